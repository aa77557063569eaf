"""Sage's groups and monoids as input: their generators, and their order where they know it."""

from __future__ import annotations

from contextlib import suppress

from sage.categories.additive_magmas import AdditiveMagmas
from sage.categories.groups import Groups
from sage.categories.magmas import Magmas
from sage.categories.rings import Rings
from sage.categories.sets_cat import Sets
from sage.rings.infinity import Infinity
from sage.structure.element import parent as parent_of
from sage.structure.parent import Parent

from sage_fglm.monoids.actions import Member
from sage_fglm.monoids.growth import UNANSWERED, InfiniteMonoid
from sage_fglm.monoids.monoid import Monoid, read_generators
from sage_fglm.monoids.presented import from_presented_group
from sage_fglm.pattern.hooks import frozen
from sage_fglm.pattern.observers import Limits
from sage_fglm.runtime.aliases import Ring, SageGroup
from sage_fglm.runtime.options import Options

LEAST_BYTES = 64  # of an element, on any route


def _is_presented_group(parent: SageGroup) -> bool:
    """Whether ``parent`` is a quotient of a free group by relations, and no braid group."""
    return hasattr(parent, "free_group") and not hasattr(parent, "strands")


def _order(structure: SageGroup) -> int | None:
    """The order, unless that takes a search that may never end."""
    with suppress(*UNANSWERED):
        if not _is_presented_group(structure):
            if not structure.is_finite() or structure.cardinality() is Infinity:
                raise InfiniteMonoid(f"{structure!s:.100} has infinitely many elements")
            return int(structure.cardinality())
    return None


def _few_generators(elements: SageGroup, options: Options) -> list[Member]:
    """Each element in turn that those before it do not generate."""
    generators: list[Member] = []
    reached: set[Member] = {frozen(elements.one())} if hasattr(elements, "one") else set()
    limits = Limits(options, bounded=True)
    for element in map(frozen, elements):
        if element not in reached:
            generators.append(element)
            fresh = [element, *(frozen(old * element) for old in reached)]
            while fresh:
                if (product := fresh.pop()) not in reached:
                    reached.add(product)
                    limits(len(reached))
                    fresh += [frozen(product * generator) for generator in generators]
    return generators


def _named_generators(structure: SageGroup) -> list[Member] | None:
    """The generators that a structure names. Those of a ring need sums too."""
    from sage.sets.finite_set_maps import FiniteSetEndoMaps_N

    if isinstance(structure, FiniteSetEndoMaps_N) and len(points := list(structure.domain())) > 2:
        a, b, *rest = points  # a cycle, a transposition, and a map that loses one point
        maps = [b, *rest, a], [b, a, *rest], [a, a, *rest]
        if hasattr(structure, "from_dict"):  # its points are not 0, ..., n - 1
            return [structure.from_dict(dict(zip(points, m, strict=True))) for m in maps]
        return [structure(list(map(int, images))) for images in maps]
    names = ["monoid_generators", "semigroup_generators", "gens"] * (structure not in Rings())
    for name in ["gens", "group_generators"] if structure in Groups() else names:
        with suppress(*UNANSWERED):
            return list(getattr(structure, name)())
    return None


def _generators_of(
    given: SageGroup, ring: Ring, options: Options
) -> tuple[list[Member], int | None]:
    """The generators that the user means, and the order of what they generate if that is known."""
    if hasattr(given, "IsMagmaWithOne") and given.IsMagmaWithOne():  # it is GAP's
        if given.IsFpGroup():
            return _generators_of(given.sage(), ring, options)
        if not given.IsFinite():
            raise InfiniteMonoid(f"{given!s:.100} has infinitely many elements")
        listed = given.GeneratorsOfGroup() if given.IsGroup() else given.GeneratorsOfMonoid()
        return list(listed) or [given.One()], None
    if not isinstance(given, Parent):
        return list(given), None
    if given not in Magmas():
        if given in AdditiveMagmas() or given in Sets().Infinite():
            raise TypeError(
                f"{given} is no monoid under *; give a list of generators that multiply"
            )
        return list(given), None
    order = _order(given)
    if order is not None:
        options.require_dimension(order)
        kind = "group" if given in Groups() else "monoid"
        options.require_memory(order * LEAST_BYTES, f"a {kind} of order {order}")
    named, variables = _named_generators(given), getattr(ring, "ngens", lambda: None)()
    if order is not None and variables == order != len(named or ()):  # a variable for each element
        return list(given), None
    if order is not None and (named is None or len(named) == order > 2):
        named = _few_generators(given, options)
    if named is None:
        raise TypeError(f"{given} names no generators; give a list of them")
    return named or [given.one()], order


def generated_monoid(given: SageGroup, ring: Ring, one: Member, options: Options) -> Monoid:
    """The monoid that a list of generators, or a structure of Sage or GAP, stands for."""
    generators, order = _generators_of(given, ring, options)
    if generators and _is_presented_group(parent_of(generators[0])):
        return from_presented_group(generators, options)
    return read_generators(generators, one, order)
