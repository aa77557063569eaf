"""Monoids whose elements are words: by convergent rules, by relations, or as Sage's groups."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property, reduce
from itertools import groupby

from sage_fglm.monoids.actions import Member
from sage_fglm.monoids.growth import InfiniteMonoid, count_irreducible_words, require_no_grading
from sage_fglm.monoids.monoid import Monoid
from sage_fglm.monoids.normal_words import monomial_of
from sage_fglm.monoids.relations import cayley_table
from sage_fglm.monoids.rewriting import WAY_ROUND, RewritingSystem, Rules, letter_numbers
from sage_fglm.pattern.observers import OPEN_ENDED_DIMENSION
from sage_fglm.pattern.terms import RingTerms
from sage_fglm.runtime.aliases import Polynomial
from sage_fglm.runtime.errors import TooLargeError
from sage_fglm.runtime.options import Options, dimension_error
from sage_fglm.runtime.pickles import reduced, restores

BYTES_PER_COSET_ENTRY = 64
# GAP's coset enumeration, which answers ``fail`` at the limit instead of asking the user.
COSET_TABLE = """function(group, limit)
    return CosetTableFromGensAndRels(
        FreeGeneratorsOfFpGroup(group), RelatorsOfFpGroup(group), [] : max := limit, silent);
end"""


def _monomial(terms: RingTerms, letters: Sequence[int]) -> Polynomial:
    return monomial_of(terms, [(letter, len(list(run))) for letter, run in groupby(letters)])


@restores("monoid of rules")
class Presented(Monoid):
    """The normal forms of a rewriting system."""

    def __init__(self, rules: Rules, names: Sequence[str]) -> None:
        self._system, self._names = RewritingSystem(rules, names), names
        self.count, self.one = len(names), ""

    def _rules(self) -> list[tuple[list[int], ...]]:
        return [tuple(map(self._system.numbers, rule)) for rule in self._system.rules]

    def __reduce__(self) -> tuple[object, ...]:
        return reduced("monoid of rules", self._rules(), list(self._names))

    def multiply(self, image: Member, k: int) -> Member:
        return self._system.multiply(image, k)

    def read(self, element: Member) -> Member:
        return self.product(letter_numbers(element, self._names))

    def export(self, image: Member, terms: RingTerms) -> Member:
        return _monomial(terms, self._system.numbers(image))

    def size_bounds(self) -> tuple[int, int | None]:
        count = count_irreducible_words([left for left, _ in self._rules()], self._names)
        return count, count

    def revise(self, images: list[Member]) -> bool:
        # Rules that lower shortlex terminate. For others, the finished table must obey each rule.
        if all((len(a), a) > (len(b), b) for a, b in self._system.rules):
            return False
        for rule, sides in zip(self._system.rules, self._rules(), strict=True):
            for image in images:
                if len({reduce(self.multiply, side, image) for side in sides}) > 1:
                    left, right = map(self._system.show, rule)
                    raise ValueError(
                        "the presentation is not convergent: its normal forms break "
                        f"{left} = {right}; {WAY_ROUND}"
                    )
        return False


@restores("monoid of a table")
class Tabled(Monoid):
    """The vertices of a right Cayley graph, in which the identity is 0."""

    def __init__(self, table: list[list[int]], names: Sequence[str]) -> None:
        self._table, self._names = table, list(names)
        self.count, self.one = len(names), 0

    def __reduce__(self) -> tuple[object, ...]:
        return reduced("monoid of a table", self._table, self._names)

    @cached_property
    def _parents(self) -> dict[int, tuple[int, int]]:
        parents, reached = {0: (0, 0)}, [0]
        for image in reached:
            for letter, product in enumerate(self._table[image][: self.count]):
                if product not in parents:
                    parents[product] = image, letter
                    reached.append(product)
        return parents

    def _letters(self, image: int) -> list[int]:
        """The least word of an element under shortlex."""
        letters = []
        while image:
            image, letter = self._parents[image]
            letters.append(letter)
        return letters[::-1]

    def multiply(self, image: Member, k: int) -> Member:
        return self._table[image][k]

    def read(self, element: Member) -> Member:
        return self.product(letter_numbers(element, self._names))

    def export(self, image: Member, terms: RingTerms) -> Member:
        return _monomial(terms, self._letters(image))

    def size_bounds(self) -> tuple[int, int | None]:
        return len(self._parents), len(self._parents)


@restores("monoid of a presented group")
class PresentedGroup(Tabled):
    """Elements of a finitely presented group, whose hashes in Sage tell only their spelling.

    After the generators' columns, the table has two for each letter of the group: its own, and
    its inverse's.
    """

    def __init__(self, table: list[list[int]], generators: list[Member]) -> None:
        super().__init__(table, list(map(str, generators)))
        self._generators, self._group = generators, generators[0].parent()

    def __reduce__(self) -> tuple[object, ...]:
        return reduced("monoid of a presented group", self._table, self._generators)

    def read(self, element: Member) -> Member:
        return self.product(self.count + c for c in _columns(self._group(element)))

    def export(self, image: Member, terms: RingTerms) -> Member:
        factors = (self._generators[k] for k in self._letters(image))
        return math.prod(factors, start=self._group.one())


def _columns(element: Member) -> list[int]:
    """The columns of GAP's coset table that spell an element."""
    return [2 * abs(int(letter)) - 1 - (letter > 0) for letter in element.Tietze()]


def from_relations(rules: Rules, names: Sequence[str], options: Options) -> Monoid:
    """The monoid with these defining relations."""
    relations = [[letter_numbers(side, names) for side in rule] for rule in rules]
    require_no_grading(relations, names)
    return Tabled(cayley_table(relations, len(names), options), names)


def from_presented_group(generators: list[Member], options: Options) -> Monoid:
    """The subgroup that elements of a finite, finitely presented group generate."""
    from sage.libs.gap.libgap import libgap

    group = generators[0].parent()
    if 0 in group.abelian_invariants():
        raise InfiniteMonoid(f"{group!s:.100} has an infinite cyclic quotient")
    most = max(OPEN_ENDED_DIMENSION, options.max_dimension or 0)
    fitting = options.allowed_memory() // (BYTES_PER_COSET_ENTRY * (1 + 3 * group.ngens()))
    found = libgap.function_factory(COSET_TABLE)(group.gap(), max(1, min(most, fitting)))
    if not found.IsList() and most <= fitting:
        raise dimension_error(most)
    if not found.IsList():
        raise TooLargeError(
            f"the group is infinite, or it takes more than the {fitting} cosets that fit; "
            "raise the limit with memory_limit= (in bytes)"
        )
    rows = [[int(coset) - 1 for coset in row] for row in zip(*found, strict=True)] or [[]]
    words = list(map(_columns, generators))
    table = [
        [reduce(lambda coset, column: rows[coset][column], word, i) for word in words] + row
        for i, row in enumerate(rows)
    ]
    return PresentedGroup(table, generators)
