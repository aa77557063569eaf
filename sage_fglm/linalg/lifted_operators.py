"""Operators over QQ or a number field: the kernels run modulo primes, and exact rows prove."""

from __future__ import annotations

import math
import secrets
from functools import cached_property, partial

import numpy as np
from sage.rings.integer_ring import ZZ

from sage_fglm.linalg.exact_operators import ExactOperators
from sage_fglm.linalg.fields.rationals import RationalField
from sage_fglm.linalg.fractions import Row
from sage_fglm.linalg.horner import IntegerMatrix
from sage_fglm.linalg.layouts import Answer, Means, as_terms, tail_blocks
from sage_fglm.linalg.lifted_shape import proved_shape
from sage_fglm.linalg.lifting import LARGE_PRIMES, lift, random_start, wants_proof
from sage_fglm.linalg.operators import SAFETY_BITS, commute_on
from sage_fglm.linalg.problems import BlockPattern, MinimalPolynomial
from sage_fglm.linalg.relations import RationalSpan
from sage_fglm.linalg.remainders import Rationals
from sage_fglm.linalg.shape import Form, Shape, coefficients_of
from sage_fglm.pattern.loop import Combination, Term
from sage_fglm.pattern.orders import Order
from sage_fglm.pattern.terms import last_factor
from sage_fglm.runtime.aliases import Scalar

# Up to this dimension over QQ, one exact linear system is faster than many primes.
SMALL_WIDTH = 24
PRIME_BITS = 22  # the random primes are one of more than 2^PRIME_BITS
DENSE_ROW = 8  # entries on average, from which a product in integers saves most of the gcds


def single_piece_primes(width: int) -> int:
    """Where to start with primes, so that a product of this width fits in a double at once."""
    return max(1 << 20, min(1 << 24, math.isqrt((1 << 53) // (width + 1)) * 3 // 4))


class LiftedOperators(ExactOperators):
    """N is independent because it is so modulo a prime. So true relations are the reduced basis."""

    field: RationalField

    @cached_property
    def rationals(self) -> Rationals:
        """The values, ready to be reduced."""
        return self.field.rationals(self.field.decode(self.values), self.reserve)

    @cached_property
    def _transposes(self) -> dict[int, IntegerMatrix | None]:
        return {}

    def _transpose(self, k: int) -> IntegerMatrix | None:
        """That of matrix ``k``, unless the matrix is sparse."""
        if k not in self._transposes:
            rows = [self.row(k, i) for i in range(self.width)]
            entries, self._transposes[k] = sum(map(len, rows)), None
            if entries >= DENSE_ROW * self.width:
                self.reserve_entries(entries, "a matrix")
                columns: list[dict[int, Scalar]] = [{} for _ in rows]
                for i, row in enumerate(rows):
                    for j, c in row.items():
                        columns[j][i] = c
                self._transposes[k] = IntegerMatrix(self.field, columns)
        return self._transposes[k]

    def times(self, row: Combination, k: int) -> Combination:
        is_dense = 2 * len(row) > self.width > SMALL_WIDTH
        if not is_dense or (matrix := self._transpose(k)) is None:
            return super().times(row, k)
        zero = self.field.sage.zero()
        column, denominator = self.field.integers([row.get(j, zero) for j in range(self.width)])
        product = Row(list((matrix @ column).ravel()), denominator * matrix.denominator)
        return self.field.nonzero_entries(self.field.from_rows([product], self.width)[0])

    def _commutes_modulo_a_prime(self) -> bool:
        p, residues = self.field.residues(self.rationals, random_start())
        source = self.layout.compiled().source(residues, p)
        means = Means(self.options.thread_count, reserve=self.reserve)
        self.reserve(8 * self.variables**2 * self.width, "testing the basis")
        row = np.frombuffer(secrets.token_bytes(4 * self.width), np.uint32)
        return commute_on(row[None], self.variables, partial(source.apply, means=means))

    def commutes(self) -> bool:
        return all(self._commutes_modulo_a_prime() for _ in range(0, SAFETY_BITS, PRIME_BITS))

    def shape(self, form: Form) -> Shape | None:
        coefficients, found = coefficients_of(form, self.variables), []
        if not (self.field.has_many_primes and self.width and all(c in ZZ for c in coefficients)):
            return None

        def annihilates(answer: Answer, rows: list[Row]) -> bool:
            found.append(proved_shape(self, form, rows[0]))
            return found[-1] is not None

        problem = MinimalPolynomial(self.layout, [int(ZZ(c)) for c in coefficients], self.width)
        work = self.field.work(problem, self.rationals)
        return found[-1] if lift(work, LARGE_PRIMES, annihilates, self.options) else None

    def _images(self, answer: Answer) -> tuple[list[Combination], list[Combination]]:
        """Those of N and of the leading terms."""
        known: dict[Term, Combination] = {}
        entries = reserved = 0
        for term in as_terms(answer.normal) + as_terms(answer.leading):
            if any(term):
                k, divisor = last_factor(term)
            known[term] = self.times(known[divisor], k) if any(term) else self.sparse_one()
            if (entries := entries + len(known[term])) > reserved:
                reserved = entries * 5 // 4
                self.reserve_entries(reserved, "the proof")
        images = list(known.values())
        return images[: len(answer.normal)], images[len(answer.normal) :]

    def _first(self, row: Row, size: int) -> Row:
        """The coordinates of the first so many elements of a row."""
        step = len(row.numerators) // self.field.degree
        numerators = [c for i, c in enumerate(row.numerators) if i % step < size]
        return Row(numerators, row.denominator)

    def _proves(self, answer: Answer, rows: list[Row], graded: bool = False) -> bool:
        """Whether ``rows`` are the tails of the answer's leading terms."""
        below, above = self._images(answer)
        return all(
            RationalSpan(self.field, below[j], self.width, self.options).gives(
                [self._first(row, len(below[j])) for row in rows[i]], above[i]
            )
            for i, j in tail_blocks(answer.leading, answer.normal, graded)
        )

    def _solve_directly(self, answer: Answer, problem: BlockPattern) -> list[Row] | None:
        """The tails for the staircase of one prime; ``None`` if that prime was unlucky."""
        below, above = self._images(answer)
        normal, leading = (
            [[sum(term[k] * w for k, w in row) for row in problem.order] for term in terms.tolist()]
            for terms in (answer.normal, answer.leading)
        )
        rows = []
        for i, j in tail_blocks(answer.leading, answer.normal, problem.max_degree >= 0):
            span, keys = RationalSpan(self.field, below[j], self.width, self.options), normal[j]
            tails = span.solve(above[i])
            if tails is None or any(
                c and keys[place % len(keys)] > lead
                for lead, tail in zip(leading[i], tails, strict=True)
                for place, c in enumerate(tail.numerators)
            ):
                return None
            rows += tails
        return rows

    def _tails(self, problem: BlockPattern) -> tuple[Answer, list[Row]]:
        start, graded = single_piece_primes(self.width), problem.max_degree >= 0
        small = self.width * self.field.degree <= SMALL_WIDTH and not graded
        while True:
            if small or not self.field.has_many_primes:
                p, residues = self.field.residues(self.rationals, start)
                (answer,) = problem.solve(residues[None], [p], Means(reserve=self.reserve))
                assert answer is not None, "elimination fails for no prime"
                if (rows := self._solve_directly(answer, problem)) is not None:
                    return answer, rows
            elif lifted := lift(
                self.field.work(problem, self.rationals),
                start,
                partial(self._proves, graded=graded) if wants_proof(self.options) else None,
                self.options,
            ):
                return lifted
            start = random_start()

    def eliminate(self, order: Order, max_degree: int = -1) -> Answer:
        answer, rows = self._tails(BlockPattern(self.layout, order, max_degree))
        width = min(self.width, len(answer.normal))
        return answer._replace(table=self.field.from_rows(rows, width))
