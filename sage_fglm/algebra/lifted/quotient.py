"""A quotient over QQ or a number field."""

from __future__ import annotations

import math
from functools import partial
from itertools import islice

from sage_fglm.algebra.lifted.projection import annihilates, lifted_projection
from sage_fglm.algebra.lifted.solutions import lift_solutions, proof_of
from sage_fglm.algebra.polynomials import irreducible_factors, squarefree_part
from sage_fglm.algebra.quotient import ElementPowers, Projection, Quotient
from sage_fglm.linalg.choice import laid_out
from sage_fglm.linalg.fields.rationals import RationalField
from sage_fglm.linalg.fractions import Row
from sage_fglm.linalg.layouts import Answer
from sage_fglm.linalg.lifted_operators import LiftedOperators
from sage_fglm.linalg.lifted_shape import proved_shape
from sage_fglm.linalg.lifting import LARGE_PRIMES, lift, random_start, wants_proof
from sage_fglm.linalg.problems import MinimalPolynomial
from sage_fglm.linalg.shape import Shape
from sage_fglm.runtime.aliases import Polynomial, SageMatrix

RESIDUE_MATRIX_BYTES = 100  # for each entry, with PARI's own copies
# Below these, exact arithmetic finds a projection sooner.
LEAST_WIDTH, LEAST_DEGREE = 20, 4


def _exponents(
    field: RationalField, matrix: SageMatrix, factors: list[Polynomial]
) -> list[int] | None:
    """Those of the factors modulo a random prime; ``None`` if they have a common root there."""
    from sage.libs.pari import pari
    from sage.rings.finite_rings.finite_field_constructor import GF

    entries, size = matrix.dict(), matrix.nrows()
    numbers = [*entries.values(), *(c for q in factors for c in q.list())]
    p, residues = field.residues(field.rationals(numbers), random_start())
    stream, table, line = iter(residues.tolist()), [0] * size**2, GF(p)["t"]
    for i, j in entries:
        table[i * size + j] = next(stream)
    images = [line(list(islice(stream, q.degree() + 1))) for q in factors]
    if not line.prod(images).is_squarefree():
        return None
    whole = line(pari.matrix(size, size, table).Mod(p).charpoly())
    parts = whole.squarefree_decomposition()
    return [next(int(count) for part, count in parts if not part % q) for q in images]


class LiftedQuotient(Quotient):
    """Fractions swell on the way, so only answers are made exactly."""

    field: RationalField
    operators: LiftedOperators
    splits_first = False

    def proof(self) -> str:
        return proof_of(self.options, "checked exactly")

    def quick_minimal(self, t: ElementPowers) -> Polynomial:
        """No prime gives too high a degree. So a lifted polynomial that annihilates is minimal."""
        field, options, matrix = self.field, self.options, t.sage_matrix()
        layout, values = laid_out(field, self.width, {0: field.sage.one()}, [matrix.dict()])
        operators = LiftedOperators(field, layout, values, options)
        if not field.has_many_primes:
            tail = operators.eliminate((((0, 1),),)).table[0]
            return field.polynomial_ring.gen() ** len(tail) - field.polynomial(tail)

        def proves(answer: Answer, rows: list[Row]) -> bool:
            return annihilates(field, field.row_polynomial(rows[0]), matrix, options)

        work = field.work(MinimalPolynomial(operators.layout, [1], 0), operators.rationals)
        lifted = lift(work, LARGE_PRIMES, proves if wants_proof(options) else None, options)
        assert lifted is not None, "each prime has a minimal polynomial"
        return field.row_polynomial(lifted[1][0])

    def quick_characteristic(self, t: ElementPowers) -> Polynomial:
        """The minimal polynomial gives its factors, and one prime their exponents."""
        factors, size = [q for q, _ in irreducible_factors(t.minimal)], self.width
        if len(factors) == 1:
            return factors[0] ** (size // factors[0].degree())
        self.options.require_memory(RESIDUE_MATRIX_BYTES * size**2, f"a matrix of dimension {size}")
        while (exponents := _exponents(self.field, t.sage_matrix(), factors)) is None:
            pass
        return math.prod(q**e for q, e in zip(factors, exponents, strict=True))

    def projections(self, t: ElementPowers, divisors: list[Polynomial]) -> list[Projection]:
        is_large = self.width >= LEAST_WIDTH and all(f.degree() >= LEAST_DEGREE for f in divisors)
        if is_large and self.field.has_many_primes:
            return [lifted_projection(self.operators, t, f) for f in divisors]
        return super().projections(t, divisors)

    def _proves(self, shape: Shape, eliminant: Row) -> bool:
        """By an exact isomorphism of the quotient with K[t] / (eliminant)."""
        whole, slope, ours = shape.polynomials()
        if (exact := proved_shape(self.operators, shape.form, eliminant)) is None:
            return False
        f, (_, unit, theirs) = squarefree_part(whole), exact.polynomials()
        return not any((g * unit - h * slope) % f for g, h in zip(ours, theirs, strict=True))

    def quick_shape(self, count: int | None = None) -> Shape | None:
        field, layout, options = self.field, self.operators.layout, self.options
        if not field.has_many_primes:
            return None
        work = partial(field.work, values=self.operators.rationals)
        if not (found := lift_solutions(field, layout, work, count, options)):
            return None
        return found[0] if not wants_proof(options) or self._proves(*found) else None
