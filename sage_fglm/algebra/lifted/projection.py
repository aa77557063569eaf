"""The quotient by a polynomial in one element.

The value of that polynomial has far longer fractions than the quotient by it. So the projection is
found modulo primes and lifted. No prime gives too small a quotient. Hence a lifted projection is
the right one if its kernel is an ideal that holds the value.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sage_fglm.algebra.quotient import ElementPowers, Projection, tails_of_span
from sage_fglm.kernels import modular
from sage_fglm.linalg.fields.rationals import RationalField
from sage_fglm.linalg.fractions import Row
from sage_fglm.linalg.horner import IntegerMatrix
from sage_fglm.linalg.layouts import Answer, Array, Layout, Means, as_terms
from sage_fglm.linalg.lifted_operators import LiftedOperators, single_piece_primes
from sage_fglm.linalg.lifting import lift, wants_proof
from sage_fglm.linalg.operators import Batch, batches_of, multiples
from sage_fglm.linalg.problems import Answers
from sage_fglm.runtime.aliases import Polynomial, SageMatrix
from sage_fglm.runtime.options import Options


@dataclass
class Cokernel:
    """The numbers are the quotient's tails, the element t, and the polynomial's coefficients."""

    layout: Layout
    batches: list[Batch]
    count: int  # of the tails' numbers

    def solve(self, residues: Array, primes: Sequence[int], means: Means) -> Answers:
        """The tables of the dropped terms on the kept ones, which ``normal`` marks."""
        return list(map(self._modulo, residues, primes))

    def _modulo(self, values: Array, p: int) -> Answer:
        tails, t, coefficients = np.split(values, [self.count, self.count + self.layout.width])
        field, source = modular.CompiledField.prime([p]), self.layout.compiled().source(tails, p)
        times_t = multiples(t, self.batches, source.apply, np.zeros((len(t),) * 2, np.uint32))
        value = np.zeros((1, len(t)), np.uint32)
        for coefficient in coefficients[::-1].tolist():
            value = field.product(value, times_t, 1)
            value[0, 0] = (int(value[0, 0]) + coefficient) % p
        span = multiples(value[0], self.batches, source.apply, times_t)
        keeps, negated = tails_of_span(span, lambda rows: field.dependencies(rows, 1))
        return Answer((p - negated) % p, keeps[None])


def annihilates(field: RationalField, f: Polynomial, matrix: SageMatrix, options: Options) -> bool:
    """Whether f(t) is zero, for the matrix of t in a quotient."""
    columns = IntegerMatrix(field, [column.dict() for column in matrix.columns()])
    one = field.integers(field.decode(field.units([0], matrix.nrows())))[0]
    ((value, _),) = deque(columns.horner(field.integers(f.list())[0], one, options.progress), 1)
    return not value.any()


def is_projection(
    operators: LiftedOperators, projection: Projection, f: Polynomial, times_t: SageMatrix
) -> bool:
    """Whether the kernel of the map is an ideal that holds f(t)."""
    field = operators.field
    kept, images = np.flatnonzero(projection.keeps).tolist(), field.matrix(projection.images)
    for k in range(operators.variables):
        moved = operators.sage_matrix(k).dense_matrix() * images
        if moved != images * moved[kept]:
            return False
    return annihilates(field, f, times_t[kept].dense_matrix() * images, operators.options)


def lifted_projection(operators: LiftedOperators, t: ElementPowers, f: Polynomial) -> Projection:
    """Onto the quotient by f(t), for a proper divisor of t's minimal polynomial."""
    quotient, field, options = t.quotient, operators.field, operators.options

    def projection(answer: Answer, rows: list[Row]) -> Projection:
        table = field.from_rows(rows, int(answer.normal.sum()))
        reduced = field.encode(field.decode(table)).reshape(table.shape)
        return quotient.projection(answer.normal[0], reduced)

    def proves(answer: Answer, rows: list[Row]) -> bool:
        return is_projection(operators, projection(answer, rows), f, t.sage_matrix())

    quotient.require_squares()
    row = quotient.variable_rows[t.element] if isinstance(t.element, int) else t.element
    numbers = [*field.decode(operators.values), *field.decode(row), *f.list()]
    problem = Cokernel(
        operators.layout, batches_of(as_terms(quotient.normal)), len(operators.values)
    )
    work, start = field.work(problem, field.rationals(numbers)), single_piece_primes(quotient.width)
    lifted = lift(work, start, proves if wants_proof(options) else None, options)
    assert lifted is not None, "each prime has a quotient"
    return projection(*lifted)
