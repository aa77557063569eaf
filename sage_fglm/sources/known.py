"""What a run has found: a quotient's N and reduced basis, and its arithmetic on Sage's elements."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cached_property, partial

import numpy as np

from sage_fglm.linalg.fields import field_of
from sage_fglm.linalg.layouts import as_terms
from sage_fglm.pattern.loop import Combination, Run, Term
from sage_fglm.pattern.multiplication import Multiplication
from sage_fglm.pattern.plans import Plan
from sage_fglm.pattern.rings import divides_soundly
from sage_fglm.pattern.sparse import FilledIn, Meter, has_sparse_tails
from sage_fglm.pattern.terms import Monomials, RingTerms
from sage_fglm.pattern.traces import Trace
from sage_fglm.runtime.aliases import Polynomial, SageMatrix
from sage_fglm.runtime.options import Options
from sage_fglm.runtime.pickles import reduced
from sage_fglm.sources.quotient import QuotientSource
from sage_fglm.sources.tables import BasisTable

BYTES_PER_COEFFICIENT = 40
DIVIDED_DEGREES = 4  # beyond a product of so many normal forms, powers of matrices are quicker


class KnownQuotient:
    """The pattern's result. ``terms`` and ``run`` may be functions, called when first needed."""

    def __init__(
        self,
        terms: RingTerms | Callable[[], RingTerms],
        run: Run | Callable[[], Run],
        trace: Trace | None = None,
        plan: Plan | None = None,
    ) -> None:
        self._terms, self._run, self.trace, self.plan = terms, run, trace, plan

    @cached_property
    def terms(self) -> RingTerms:
        """The ring's terms, in the order of N."""
        return self._terms() if callable(self._terms) else self._terms

    @cached_property
    def run(self) -> Run:
        """N and the tails, in Sage's elements."""
        return self._run() if callable(self._run) else self._run

    @cached_property
    def multiplication(self) -> Multiplication:
        """The pattern's own multiplication."""
        return Multiplication(self.terms, self.run)

    @cached_property
    def normal(self) -> list[Term]:
        """N, increasing."""
        return self.run.normal

    @property
    def dimension(self) -> int:
        """The size of N."""
        return len(self.normal)

    @cached_property
    def basis(self) -> Sequence[Polynomial]:
        """The reduced basis, decreasing."""
        return [self._relation(*relation) for relation in reversed(self.run.relations.items())]

    def _relation(self, term: Term, tail: Combination) -> Polynomial:
        negated = {self.normal[i]: -value for i, value in tail.items()}
        return self.terms.element({term: self.terms.ring.base_ring().one()} | negated)

    def _border_basis(self, table: Multiplication) -> Sequence[Polynomial]:
        return [self._relation(term, table.form(term)) for term in reversed(table.border)]

    def border_basis(self) -> Sequence[Polynomial]:
        """Each border term minus its canonical form, decreasing."""
        return self._border_basis(self.multiplication)

    def matrix(self, k: int) -> SageMatrix:
        """The immutable matrix of generator ``k``."""
        return self.multiplication.matrix(k)

    def element(self, given: object) -> Polynomial:
        """A user's input as an element of the ring."""
        try:
            return self.terms.ring(given)
        except (TypeError, ValueError, NameError) as error:
            raise TypeError(f"{given!r} is not an element of {self.terms.ring}") from error

    def combination(self, form: Combination) -> Polynomial:
        """The element with these coefficients on N."""
        return self.terms.element({self.normal[i]: c for i, c in form.items()})

    def form_of(self, f: Polynomial) -> Combination:
        """The coefficients on N of the canonical form of ``f``."""
        return self.multiplication.form_of(self.terms.coefficients(self.element(f)))

    def canonical_form(self, f: Polynomial) -> Polynomial:
        """The combination of N that equals ``f``."""
        return self.combination(self.form_of(f))

    def quick_membership(self, f: Polynomial) -> bool | None:
        """Whether ``f`` lies in the ideal, if there is a quicker way than its canonical form."""
        return None

    def suits_division(self) -> bool:
        """Whether dividing by the basis is at least as quick as our own canonical forms."""
        return True

    @cached_property
    def _own_source(self) -> QuotientSource:
        if not isinstance(self.terms, Monomials):
            raise TypeError(f"this needs commuting variables, and {self.terms.ring} has none")
        table = BasisTable.of_run(self.run, self.terms)
        return QuotientSource.of_table(self.terms, table, Options())

    def source(self, own: bool = False) -> QuotientSource:
        """The quotient as a source: the one that it came from, or with ``own`` that on its N."""
        return self._own_source

    def pickled(self) -> tuple[object, ...]:
        """What ``__reduce__`` of its representation returns."""
        normal, relations = self.run.normal, self.run.relations
        return reduced("representation", self.terms, normal, relations, self.trace, self.plan)


class TableQuotient(KnownQuotient):
    """The same in arrays, with the field's arithmetic. ``origin`` gives the source's quotient."""

    terms: Monomials

    def __init__(
        self,
        terms: Monomials,
        table: BasisTable,
        options: Options,
        plan: Plan | None = None,
        origin: Callable[[], QuotientSource] | None = None,
    ) -> None:
        super().__init__(terms, partial(table.run, terms.ring.base_ring()), plan=plan)
        self._table, self._origin, self._field = table, origin, field_of(terms.ring.base_ring())
        self._options = Options(
            memory_limit=options.memory_limit, threads=options.threads, progress=options.progress
        )
        self._matrices: dict[int, SageMatrix] = {}
        # Where entries grow, a change of ordering makes them far longer than the source's.
        self._origin_is_shorter = origin is not None and self._field.entries_grow

    @cached_property
    def normal(self) -> list[Term]:
        return as_terms(self._table.normal)

    @property
    def dimension(self) -> int:
        return len(self._table.normal)

    @cached_property
    def basis(self) -> Sequence[Polynomial]:
        size = self._table.tails.size * (BYTES_PER_COEFFICIENT + 2 * len(self.terms.one))
        self._options.require_memory(size, "the basis as Sage's polynomials")
        return self._table.basis(self.terms)

    @cached_property
    def _own_source(self) -> QuotientSource:
        return QuotientSource.of_table(self.terms, self._table, self._options)

    @cached_property
    def _first_source(self) -> QuotientSource:
        return self._own_source if self._origin is None else self._origin()

    def source(self, own: bool = False) -> QuotientSource:
        return self._own_source if own else self._first_source

    def border_basis(self) -> Sequence[Polynomial]:
        if self._own_source.is_sparse or not self.dimension:
            with suppress(FilledIn):
                meter = Meter(self.dimension, self._options)
                return self._border_basis(Multiplication(self.terms, self.run, meter))
        terms, inside, rows = self.terms, set(self.normal), {}
        operators = self._own_source.operators(self._options)
        for k in range(len(terms.one)):
            pairs = zip((terms.times(w, k) for w in self.normal), operators.matrix(k), strict=True)
            rows.update({w: row.copy() for w, row in pairs if w not in inside and w not in rows})
        border = sorted(rows, key=terms.key)
        tails = np.stack([rows[term] for term in border])
        return BasisTable(self._table.normal, np.array(border), tails).basis(terms)

    def matrix(self, k: int) -> SageMatrix:
        if not self.dimension:
            return super().matrix(k)
        if k not in self._matrices:
            if self._options.memory_limit:  # else the free memory has shrunk by them already
                dense = sum(matrix.is_dense() for matrix in self._matrices.values())
                held = dense * self.dimension**2 * self._field.entry_bytes
                self._options.require_memory(held, "the matrices of matphi")
            self._matrices[k] = self._own_source.operators(self._options).sage_matrix(k)
        return self._matrices[k]

    def _form_in(self, source: QuotientSource, f: Polynomial) -> Combination:
        return source.form_of(self.terms.coefficients(self.element(f)), self._options)

    def form_of(self, f: Polynomial) -> Combination:
        return self._form_in(self._own_source, f)

    def canonical_form(self, f: Polynomial) -> Polynomial:
        if self._is_for_division(f := self.element(f)):
            return f.reduce(self.basis)
        if self._origin_is_shorter and self.quick_membership(f):
            return self.terms.ring.zero()
        return super().canonical_form(f)

    def quick_membership(self, f: Polynomial) -> bool:
        return not self._form_in(self.source(own=not self._origin_is_shorter), f)

    def _is_by_degree(self) -> bool:
        """Under such an order, no degree swells in a division."""
        first = self.terms.order[0]
        return len(first) == len(self.terms.one) and len({weight for _, weight in first}) == 1

    def _is_for_division(self, f: Polynomial) -> bool:
        """Where entries grow no kernel multiplies, and Singular divides far sooner."""
        ring, top = self.terms.ring, int(self._table.leading.sum(axis=1).max())
        if not (self._field.entries_grow and divides_soundly(ring) and self._is_by_degree()):
            return False
        return bool(f.degree(std_grading=True) <= DIVIDED_DEGREES * top * ring.ngens())

    def suits_division(self) -> bool:
        return self._is_by_degree() or (
            not self._origin_is_shorter
            and has_sparse_tails(self._own_source.tails.sizes, self.dimension)
        )

    def pickled(self) -> tuple[object, ...]:
        table, field = self._table, self._field
        values = table.tails.ravel() if field.small_integers else field.decode(table.tails)
        arrays = table.normal, table.leading, table.places, values
        return reduced("table", self.terms, *arrays, self._options.memory_limit, self.plan)
