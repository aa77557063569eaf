"""A code's monomial or semilinear automorphisms. Sage has such maps, but no subgroups of them."""

from __future__ import annotations

from typing import Any, TypeAlias

from sage.groups.perm_gps.permgroup import PermutationGroup
from sage.rings.integer import Integer
from sage.structure.sage_object import SageObject

from sage_fglm.codes.cosets.alphabet import alphabet_of, is_root_field
from sage_fglm.runtime.aliases import SageField, SageGroup, SageMatrix
from sage_fglm.runtime.pickles import reduced, restores

Isometry: TypeAlias = Any  # an element of Sage's SemimonomialTransformationGroup


def transformations(field: SageField, length: int) -> SageGroup:
    """Sage's group of all semilinear isometries."""
    from sage.groups.semimonomial_transformations.semimonomial_transformation_group import (
        SemimonomialTransformationGroup,
    )

    if is_root_field(field):
        raise TypeError(f"Sage has no monomial maps over {field}; make the code over GF(q) instead")
    return SemimonomialTransformationGroup(field, Integer(length))


@restores("monomial group")
class MonomialGroup(SageObject):
    """All monomial, or all semilinear, maps that take the row space of ``generator`` to itself."""

    def __init__(
        self, kind: str, generator: SageMatrix, generators: list[Isometry], order: int
    ) -> None:
        self._kind, self._generator = kind, generator
        self._generators, self._order = tuple(generators), Integer(order)
        self._alphabet = alphabet_of(generator.base_ring(), generator.ncols())

    def order(self) -> Integer:
        """The number of maps."""
        return self._order

    cardinality = order

    def ambient(self) -> SageGroup:
        """The ``SemimonomialTransformationGroup`` in which the maps lie."""
        return transformations(self._alphabet.ring, self._alphabet.length)

    def gens(self) -> tuple[Isometry, ...]:
        """Maps that generate the group. They act on words as ``g * c``."""
        return self._generators or (self.ambient().one(),)

    def as_permutation_group(self) -> SageGroup:
        """The action on words of weight 1. Symbol s at position i is the point (s-1) n + i + 1."""
        alphabet, n = self._alphabet, self._alphabet.length
        symbols = [alphabet.element(s) for s in range(1, alphabet.q)]

        def images(g: Isometry) -> list[int]:
            targets, scalars = [int(j) - 1 for j in g.get_perm().inverse()], g.get_v_inverse()
            moved = [y * scalars[j] for y in map(g.get_autom(), symbols) for j in targets]
            numbers = alphabet.integers(moved)
            return [(s - 1) * n + targets[i % n] + 1 for i, s in enumerate(numbers)]

        return PermutationGroup(
            list(map(images, self.gens())), domain=range(1, len(symbols) * n + 1)
        )

    def __contains__(self, element: Isometry) -> bool:
        if element not in self.ambient():
            return False
        element, x = self.ambient()(element), self._alphabet.ring.gen()
        if self._kind != "semilinear" and element.get_autom()(x) != x:
            return False
        rows = self._generator
        return not rows.nrows() or bool((element * rows).echelon_form() == rows)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, MonomialGroup)
            and (self.ambient(), self._order) == (other.ambient(), other._order)
            and all(element in other for element in self._generators)
        )

    def __hash__(self) -> int:
        return hash((self._alphabet.length, self._order))

    def __reduce__(self) -> tuple[object, ...]:
        generators = list(self._generators)
        return reduced("monomial group", self._kind, self._generator, generators, self._order)

    def _repr_(self) -> str:
        return (
            f"{self._kind.capitalize()} automorphism group of order {self._order} of a "
            f"[{self._alphabet.length}, {self._generator.nrows()}] code over {self._alphabet.name}"
        )

    def _latex_(self) -> str:
        name = r"\Gamma\mathrm{Aut}" if self._kind == "semilinear" else r"\mathrm{MAut}"
        return rf"{name}(C_{{[{self._alphabet.length}, {self._generator.nrows()}]}})"
