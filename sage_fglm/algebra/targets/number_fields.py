"""Coordinates in QQ or a number field, or in ZZ or an order."""

from __future__ import annotations

from sage.rings import abc
from sage.rings.integer_ring import ZZ
from sage.rings.number_field.number_field_base import NumberField
from sage.rings.rational_field import QQ

from sage_fglm.algebra.errors import UnsuitableRingError
from sage_fglm.algebra.polynomials import Factors, irreducible_factors
from sage_fglm.algebra.targets.base import Points, RingTarget
from sage_fglm.algebra.targets.embeddings import Embedding
from sage_fglm.runtime.aliases import Polynomial, Ring, SageField, Scalar
from sage_fglm.runtime.options import Options


def _rational_parts(value: Scalar) -> object:
    return value if value.parent() is QQ else list(map(_rational_parts, value.list()))


class NumberFieldTarget(RingTarget[Scalar]):
    """The roots are found in the ring's field of fractions."""

    arithmetic: SageField
    has_signs = True  # for an irrational number, ``sign`` asks for an embedding

    def __init__(self, field: SageField, ring: Ring, options: Options) -> None:
        super().__init__(field, ring, options)
        self.arithmetic = ring.fraction_field()
        if not self.arithmetic.has_coerce_map_from(field):
            raise UnsuitableRingError(
                f"{ring} is not known to contain the coefficient field, {field}"
            )

    @staticmethod
    def serves(field: SageField, ring: Ring) -> bool:
        return ring is ZZ or isinstance(ring, NumberField | abc.Order)

    def value(self, scalar: Scalar) -> Scalar:
        return self.arithmetic(scalar)

    def factors(self, f: Polynomial) -> Factors:
        degree = self.arithmetic.absolute_degree() // self.field.absolute_degree()
        return [(q, e) for q, e in irreducible_factors(f) if degree % q.degree() == 0]

    def sign(self, value: Scalar) -> int | None:
        number = QQ(value) if value in QQ else Embedding(self.arithmetic).algebraic(value)
        return None if number.imag() else int(number.real().sign())

    def arranged(self, points: Points[Scalar]) -> Points[Scalar]:
        points = sorted(points, key=lambda pair: list(map(_rational_parts, pair[0])))
        if self.ring is self.arithmetic:
            return points
        inside = ((point, m) for point, m in points if all(x in self.ring for x in point))
        return [(tuple(map(self.ring, point)), m) for point, m in inside]
