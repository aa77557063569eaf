"""Gröbner bases that are tables of coefficients, and their conversion to Sage's objects."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import numpy as np
from sage.matrix.constructor import matrix
from sage.rings.integer import Integer
from sage.rings.rational_field import QQ

from sage_fglm.linalg.lifting import Row
from sage_fglm.linalg.primes import PRIME_LIMIT
from sage_fglm.linalg.problems import Tails
from sage_fglm.linalg.remainders import Array
from sage_fglm.pattern.loop import Run, Term
from sage_fglm.pattern.multiplication import Multiplication
from sage_fglm.pattern.representation import GroebnerRepresentation
from sage_fglm.pattern.terms import Monomials
from sage_fglm.resources import Options

ASSEMBLY_PAYS = 2000
TERMS_AT_ONCE = 1 << 15
BYTES_PER_ENTRY = 16


def word_prime(field: Any) -> int | None:
    """p, if ``field`` is GF(p) for a prime that the kernels take."""
    small = 0 < field.characteristic() < PRIME_LIMIT and field.is_finite()
    return int(field.order()) if small and field.order() == field.characteristic() else None


def as_terms(array: Array) -> list[Term]:
    """Rows of exponents as tuples."""
    return list(map(tuple, array.tolist()))


@cache
def _assemble() -> Any:
    from sage.libs.singular.function import lib, singular_function

    lib(str(Path(__file__).with_name("assemble.lib")))
    return singular_function("sage_fglm_assemble")


def polynomials(terms: Monomials, support: list[Term], table: Array) -> Iterator[Any]:
    """For each row, the polynomial with these residues on the increasing ``support``."""
    from sage.rings.polynomial.multi_polynomial_libsingular import MPolynomialRing_libsingular

    ring = terms.ring
    if table.size < ASSEMBLY_PAYS or not isinstance(ring, MPolynomialRing_libsingular):
        yield from (terms.element(dict(zip(support, row, strict=True))) for row in table.tolist())
        return
    monomials = ring.ideal([ring.monomial(*term) for term in support])
    step = 1 + TERMS_AT_ONCE // len(support)
    for start in range(0, len(table), step):
        rows = table[start : start + step]
        entries = tuple(rows.T.ravel().tolist())
        # A Ctrl-C inside Singular's interpreter can leave it broken, so it waits for this piece.
        found = list(_assemble()(monomials, entries, len(rows), ring=ring, interruptible=False))
        yield from found + [ring.zero()] * (len(rows) - len(found))


@dataclass
class Solution:
    """N, the increasing leading terms, and their tails: an array of residues, or rational rows.

    In a ``graded`` solution, a tail is on the normal terms of its own degree.
    """

    normal: Array
    leading: Array
    tails: Array | list[Row]
    graded: bool = False

    def blocks(self) -> Iterator[tuple[slice, slice]]:
        """Ranges of leading terms, each with the range of N that their tails are on."""
        if not self.graded:
            yield slice(0, len(self.leading)), slice(0, len(self.normal))
            return
        degrees = self.leading.sum(axis=1), self.normal.sum(axis=1)
        for degree in np.unique(degrees[0]):
            rows, columns = (slice(*np.searchsorted(d, [degree, degree + 1])) for d in degrees)
            yield rows, columns

    def basis(self, terms: Monomials) -> list[Any]:
        """The reduced basis, decreasing."""
        basis = []
        for rows, columns in self.blocks():
            leading, support = as_terms(self.leading[rows]), as_terms(self.normal[columns])
            if isinstance(self.tails, np.ndarray):
                tails = polynomials(terms, support, self.tails[rows, : len(support)])
                basis += [terms.monomial(w) - tail for w, tail in zip(leading, tails, strict=True)]
                continue
            for term, (numerators, denominator) in zip(leading, self.tails[rows], strict=True):
                # Integers first: Singular would reduce Sage's reduced fractions a second time.
                integral = {
                    w: QQ(Integer(-c)) for w, c in zip(support, numerators, strict=False) if c
                }
                integral[term] = QQ(Integer(denominator))
                basis.append(terms.element(integral) * ~integral[term])
        return basis[::-1]

    def run(self, field: Any) -> Run:
        """The same as the pattern would have found it."""
        if isinstance(self.tails, np.ndarray):
            tails = [{i: field(c) for i, c in enumerate(row) if c} for row in self.tails.tolist()]
        else:
            tails = [
                {i: Integer(c) / Integer(d) for i, c in enumerate(row) if c}
                for row, d in self.tails
            ]
        return Run(as_terms(self.normal), dict(zip(as_terms(self.leading), tails, strict=True)))


class ModularMultiplication(Multiplication):
    """Multiplication in a quotient over GF(p), by the compiled matrices."""

    def __init__(self, terms: Monomials, solution: Solution, options: Options) -> None:
        super().__init__(terms, Run(as_terms(solution.normal)), sparse=False)
        size, variables = solution.normal.shape
        options.require_memory(variables * size * size * BYTES_PER_ENTRY, "matphi")
        operators = Tails(as_terms(solution.leading), terms.order, variables, size)
        self.kernel = operators.source(
            np.asarray(solution.tails), int(self.space.base_ring().order())
        )

    def form(self, term: Term) -> Any:
        return (
            self._vector({self.index[term]: 1}) if term in self.index else self.form_of_term(term)
        )

    def times(self, vector: Any, k: int) -> Any:
        row = np.array([list(map(int, vector))], dtype=np.uint32)
        return self.space(self.kernel.apply(k, row)[0].tolist())

    def _build_matrix(self, k: int) -> Any:
        entries = self.kernel.matrix(k)
        return matrix(self.space.base_ring(), *entries.shape, entries.ravel().tolist())


class TableRepresentation(GroebnerRepresentation):
    """A representation that a kernel found. Sage's objects are made when they are asked for."""

    _terms: Monomials

    def __init__(self, terms: Monomials, solution: Solution, options: Options) -> None:
        self._terms, self._solution = terms, solution
        self._options = Options(memory_limit=options.memory_limit)

    @cached_property
    def _run(self) -> Run:  # type: ignore[override]
        return self._solution.run(self.ring().base_ring())

    @cached_property
    def _normal(self) -> list[Term]:
        return as_terms(self._solution.normal)

    @cached_property
    def _basis(self) -> Sequence[Any]:
        return self._solution.basis(self._terms)

    @cached_property
    def _multiplication(self) -> Multiplication:
        if isinstance(self._solution.tails, np.ndarray) and self.dimension():
            return ModularMultiplication(self._terms, self._solution, self._options)
        return Multiplication(self._terms, self._run)

    def border_basis(self) -> Sequence[Any]:
        """``w - Can(w)`` for each term ``w`` outside N with a predecessor in N, decreasing."""
        table, terms = self._multiplication, self._terms
        if not isinstance(table, ModularMultiplication):
            return super().border_basis()
        rows = {}
        for k in range(self.ring().ngens()):
            products = zip(
                (terms.times(w, k) for w in self._normal), table.kernel.matrix(k), strict=True
            )
            rows.update(
                {w: row.copy() for w, row in products if w not in table.index and w not in rows}
            )
        tails = np.array([rows[term] for term in table.border])
        return Solution(self._solution.normal, np.array(table.border), tails).basis(terms)
