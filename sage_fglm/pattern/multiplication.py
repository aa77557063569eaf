"""Multiplication in the quotient, from N and the reduced basis alone.

This is the definition, on Sage's elements. The kernels' matrices are tested equal to it.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property

from sage.modules.free_module import VectorSpace

from sage_fglm.pattern.loop import Combination, Run, Term
from sage_fglm.pattern.sparse import Spend, add_multiple, has_sparse_tails, matrix_of_rows
from sage_fglm.pattern.terms import LetterPowers, RingTerms
from sage_fglm.runtime.aliases import SageMatrix, SageSpace, SageVector, Scalar

# A sum of so many entries, from rows that are filled to this share, is quicker in Sage's vectors.
DENSE_WORK, DENSE_SHARE = 2000, 0.25


def _free(amount: int) -> None:
    pass


class Multiplication:
    """Canonical forms, by their nonzero entries on N. No polynomial is ever divided.

    ``spend`` is told how many products each sum costs, and ``reserve`` how many entries are held.
    """

    def __init__(
        self, terms: RingTerms, run: Run, spend: Spend = _free, reserve: Spend = _free
    ) -> None:
        self._terms, self._run, self._spend, self._reserve = terms, run, spend, reserve
        self._field, self._commutative = terms.ring.base_ring(), terms.ring.is_commutative()
        self.index = {term: i for i, term in enumerate(run.normal)}
        self._forms, self._unit = dict(run.relations), self._field.one()
        self._vectors: dict[Term, SageVector] = {}
        self._matrices: dict[int, SageMatrix] = {}
        self._filled = self._held = self._reserved = 0

    @cached_property
    def space(self) -> SageSpace:
        """The vectors on N. The first space over a field takes Sage some milliseconds."""
        sizes, width = list(map(len, self._run.relations.values())), len(self.index)
        return VectorSpace(self._field, width, sparse=has_sparse_tails(sizes, width))

    def vector(self, form: Combination, dense: bool = False) -> SageVector:
        """A canonical form in ``space``, or in its dense twin."""
        vector = (self.space.dense_module() if dense else self.space).zero_vector()
        for i, value in form.items():
            vector[i] = value
        return vector

    @cached_property
    def border(self) -> list[Term]:
        """The terms outside N with some predecessor in N, increasing."""
        return self._terms.border(self._run.normal)

    def form(self, term: Term) -> Combination:
        """The canonical form of a term of N or of its border."""
        if term in self.index:
            return {self.index[term]: self._unit}
        if term not in self._forms:
            self._fill_up_to(term)
        return self._forms[term]

    def row(self, k: int, i: int) -> Combination:
        """Row ``i`` of the matrix of generator ``k``."""
        return self.form(self._terms.times(self._run.normal[i], k))

    def times(self, form: Combination, k: int) -> Combination:
        """The product of a canonical form with generator ``k``, on the right."""
        normal, times = self._run.normal, self._terms.times
        return self._sum([(times(normal[i], k), value) for i, value in form.items()], self.form)

    def matrix(self, k: int) -> SageMatrix:
        """The immutable matrix of generator ``k``, acting on rows."""
        if k not in self._matrices:
            rows = [self.row(k, i) for i in range(len(self.index))]
            self._matrices[k] = matrix_of_rows(self._field, rows)
        return self._matrices[k]

    def form_of(self, coefficients: Mapping[Term, Scalar]) -> Combination:
        """The canonical form of any element, by Horner's rule.

        Products that still lack the same factors go on as one.
        """
        by_degree: dict[int, dict[LetterPowers, dict[int, Scalar]]] = defaultdict(dict)

        def add(lacking: LetterPowers, value: Scalar, form: Combination) -> None:
            level = by_degree[sum(exponent for _, exponent in lacking)]
            add_multiple(level.setdefault(lacking, {}), value, form)

        for term, value in coefficients.items() if self.index else ():
            if term in self.index:
                add((), value, self.form(term))
            else:
                add(tuple(self._terms.powers(term)), value, self.form(self._terms.one))
        while degree := max(by_degree, default=0):
            for ((k, exponent), *rest), form in by_degree.pop(degree).items():
                if exponent > len(self.index) * exponent.bit_length():
                    power = self.vector(form) * self.matrix(k) ** exponent
                    add(tuple(rest), self._unit, power.dict())
                else:
                    lacking = ((k, exponent - 1), *rest) if exponent > 1 else tuple(rest)
                    add(lacking, self._unit, self.times(form, k))
        return by_degree[0].get((), {})

    def _fill_up_to(self, goal: Term) -> None:
        # A border word needs only smaller ones, so words are filled from the least up.
        while not self._commutative and goal not in self._forms:
            self._fill(self.border[self._filled])
            self._filled += 1
        waiting = [goal]
        while waiting:
            if needed := self._needed_for(waiting[-1]):
                waiting += needed
            else:
                self._fill(waiting.pop())

    def _needed_for(self, term: Term) -> list[Term]:
        """The border monomials that have to be filled before ``term``."""
        if term in self._forms:
            return []
        k, divisor = self._terms.split(term, self.index)
        if divisor not in self._forms:
            return [divisor]
        products = self._left_products(k, divisor)
        return [w for w, _ in products if w not in self.index and w not in self._forms]

    def _left_products(self, k: int, divisor: Term) -> list[tuple[Term, Scalar]]:
        normal, times = self._run.normal, self._terms.left_times
        return [(times(k, normal[i]), value) for i, value in self._forms[divisor].items()]

    def _fill(self, term: Term) -> None:
        """A border term that leads nothing is a generator times a lesser border term."""
        if term not in self._forms:
            products = self._left_products(*self._terms.split(term, self.index))
            self._forms[term] = self._sum(products, self._filled_form)
            self._held += len(self._forms[term])
            if self._held > self._reserved:
                self._reserved = self._held * 5 // 4
                self._reserve(self._reserved)

    def _filled_form(self, term: Term) -> Combination:
        """A word times a letter on the left may lie beyond the border."""
        return self._forms[term] if term in self._forms else self.form_of({term: self._unit})

    def _sum(
        self, parts: Iterable[tuple[Term, Scalar]], form: Callable[[Term], Combination]
    ) -> Combination:
        """The canonical form of a combination of distinct terms."""
        total, outside, work = {}, [], 0
        for term, value in parts:
            if term in self.index:
                total[self.index[term]] = value
            else:
                outside.append((term, value, row := form(term)))
                work += len(row)
        self._spend(len(total) + work)
        if work > DENSE_WORK and work > DENSE_SHARE * len(outside) * len(self.index):
            dense = self.vector(total, dense=True)
            for term, value, row in outside:
                if term not in self._vectors:
                    self._vectors[term] = self.vector(row, dense=True)
                dense += value * self._vectors[term]
            return dict(dense.dict())
        for _, value, row in outside:
            add_multiple(total, value, row)
        return total
