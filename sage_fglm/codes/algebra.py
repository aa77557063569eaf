"""A code's ideal, read from its table: N, the bases, matphi and canonical forms."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property

import numpy as np
from sage.matrix.constructor import matrix
from sage.modules.free_module import VectorSpace

from sage_fglm.codes.building.by_pattern import SyndromeRun, pattern_bytes
from sage_fglm.codes.cosets.sorted_terms import Page, SortedTerms
from sage_fglm.codes.cosets.table import CodeTable
from sage_fglm.kernels.cosets import Kind
from sage_fglm.pattern.loop import Run
from sage_fglm.pattern.terms import Monomials
from sage_fglm.runtime.aliases import Option, Polynomial, SageMatrix, SageVector, Scalar
from sage_fglm.runtime.progress import Progress
from sage_fglm.runtime.sequences import LazySequence
from sage_fglm.syndromes.model.arrays import Array

LISTED_AT_ONCE = 1 << 18
BYTES_PER_BINOMIAL, BYTES_PER_TARGET, BYTES_PER_ENTRY = 250, 56, 250


class MatphiView(LazySequence[SageVector]):
    """The rows of one variable's matrix, as sparse Sage vectors with a single 1."""

    def __init__(self, table: CodeTable, normal: SortedTerms, variable: int) -> None:
        super().__init__("matphi rows", lambda: table.size, self._row, self._rows)
        self._table, self._normal, self._variable = table, normal, variable
        self._space = VectorSpace(table.variables.base_ring, table.size, sparse=True)

    @cached_property
    def _targets(self) -> Array:
        table = self._table
        table.options.require_memory(table.size * BYTES_PER_TARGET, "listing matphi")
        places, products = [], []
        for page in self._normal.pages():
            places.append(page.places)
            longer = np.pad(page.terms, ((0, 0), (0, 1)), constant_values=self._variable)
            products.append(table.kernel.numbers(longer))
        sources = np.concatenate(places)
        ranks = np.argsort(sources)
        return ranks[np.searchsorted(sources, np.concatenate(products), sorter=ranks)]

    def target(self, index: int) -> int:
        """The index in N of the canonical form of ``N[index]`` times the variable."""
        if self._table.size <= LISTED_AT_ONCE:
            return int(self._targets[index])
        page, row = self._normal.find(range(self._table.size)[index])
        product = self._table.normal_term([*page.terms[row].tolist(), self._variable])
        return self._normal.index(product or [])

    def _row(self, index: int) -> SageVector:
        return self._space({self.target(index): 1})

    def _rows(self) -> Iterator[SageVector]:
        return (self._space({int(target): 1}) for target in self._targets)

    def __getitem__(self, index: Option) -> SageVector | Scalar:
        return self[index[0]][index[1]] if isinstance(index, tuple) else super().__getitem__(index)

    def matrix(self) -> SageMatrix:
        """The whole matrix, as a sparse Sage matrix."""
        size = self._table.size
        self._table.options.require_memory(size * BYTES_PER_ENTRY, "the matrix")
        entries = dict.fromkeys(enumerate(self._targets.tolist()), 1)
        return matrix(self._space.base_ring(), size, size, entries, sparse=True)


class CodeAlgebra:
    """The ring and each list of terms are made when they are first asked for."""

    def __init__(self, table: CodeTable, pattern: SyndromeRun | None) -> None:
        self._table, self._variables, self.pattern = table, table.variables, pattern
        self._sorted: dict[Kind, SortedTerms] = {}

    @cached_property
    def terms(self) -> Monomials:
        """The monomials of the code's ring."""
        return Monomials(self._variables.ring())

    def of_kind(self, kind: Kind) -> SortedTerms:
        """The terms of one kind, increasing."""
        table = self._table
        if kind not in self._sorted:
            page = None
            if table.store.keys.descent == "named" and table.contents is not None:
                if self.pattern is None:  # a loaded table does not hold its order's sequence
                    self.pattern = SyndromeRun(table.problem, table.size, table.options)
                page = self.pattern.page(table, kind)
            self._sorted[kind] = SortedTerms(table, kind, page)
        return self._sorted[kind]

    def run(self) -> Run:
        """What the pattern would have found."""
        table, variables = self._table, self._variables
        table.require_whole_basis("the quotient algebra")
        table.options.require_memory(pattern_bytes(variables, table.size), "the quotient algebra")
        run, one = Run(), variables.base_ring.one()
        for page in self.of_kind(Kind.normal).pages():
            run.normal += variables.exponents(page.terms)
        indices = {term: i for i, term in enumerate(run.normal)}
        for page in self.of_kind(Kind.leading).pages():
            pairs = zip(*map(variables.exponents, (page.terms, page.tails)), strict=True)
            run.relations.update((term, {indices[tail]: one}) for term, tail in pairs)
        return run

    @cached_property
    def monomial(self) -> Callable[[Iterable[int]], Polynomial]:
        """From the kernels' variables, perhaps padded, to their product in the ring."""
        generators, one = self._variables.generators(self.terms.ring), self.terms.ring.one()
        return lambda term: math.prod([generators[v] for v in term if v >= 0], start=one)

    def binomials(self, kind: Kind) -> LazySequence[Polynomial]:
        """Each term of this kind minus its canonical form, decreasing."""
        terms, monomial = self.of_kind(kind), self.monomial

        def binomial(page: Page, row: int) -> Polynomial:
            return monomial(page.terms[row].tolist()) - monomial(page.tails[row].tolist())

        def decreasing() -> Iterator[Polynomial]:
            for page in terms.pages(backwards=True):
                yield from (binomial(page, row) for row in reversed(range(len(page.terms))))

        return LazySequence(
            "binomials",
            terms.count,
            lambda i: binomial(*terms.find(terms.count() - 1 - i)),
            decreasing,
        )

    def listed_basis(self) -> list[Polynomial]:
        """The whole reduced basis, in memory."""
        self._table.require_whole_basis("the ideal")
        basis, options, polynomials = self.binomials(Kind.leading), self._table.options, []
        size = len(basis) * (BYTES_PER_BINOMIAL + 4 * self._variables.count)
        options.require_memory(size, f"an ideal with {len(basis)} generators")
        with Progress("Binomials", options.progress, len(basis)) as progress:
            for binomial in basis:
                polynomials.append(binomial)
                progress(len(polynomials))
        return polynomials

    def normal_basis(self) -> LazySequence[Polynomial]:
        """N, increasing."""
        terms, monomial, ring = self.of_kind(Kind.normal), self.monomial, self.terms.ring

        def item(index: int) -> Polynomial:
            page, row = terms.find(index)
            return monomial(page.terms[row].tolist())

        def locate(value: object) -> int | None:
            if value not in ring or not ring(value).is_monomial():
                return None
            (exponents,) = self.terms.coefficients(ring(value))
            normal = self._table.normal_term(self._term(exponents))
            return None if normal is None or monomial(normal) != value else terms.index(normal)

        return LazySequence(
            "normal terms",
            lambda: self._table.size,
            item,
            lambda: (monomial(row.tolist()) for page in terms.pages() for row in page.terms),
            locate,
        )

    def matphi(self) -> list[MatphiView]:
        """A view of each generator's matrix."""
        self._table.require_complete("matphi")
        normal = self.of_kind(Kind.normal)
        return [MatphiView(self._table, normal, v) for v in self._variables.of_generator.tolist()]

    def _term(self, exponents: Iterable[int]) -> list[int]:
        p = self._table.alphabet.p
        return self._variables.term_of_exponents(power % p for power in exponents)

    def canonical_form(self, polynomial: Polynomial) -> Polynomial:
        """That of an element of the ring."""
        terms, normal = self.terms.coefficients(polynomial), self._table.reached_term
        forms = (c * self.monomial(normal(self._term(term))) for term, c in terms.items())
        return sum(forms, self.terms.ring.zero())

    def word(self, term: Polynomial) -> SageVector:
        """The vector of a term of the ring."""
        coefficients = self.terms.coefficients(term)
        if list(coefficients.values()) != [1]:
            raise ValueError(f"{term} is no term: a product of variables, with no coefficient")
        return self._variables.word(self._term(*coefficients)).__copy__()
