"""Real and complex coordinates: floats, intervals, balls, algebraic numbers and symbolic ones."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache, cached_property, partial
from itertools import chain

from sage.libs.pari import pari
from sage.rings import abc
from sage.rings.complex_arb import ComplexBallField
from sage.rings.complex_interval_field import ComplexIntervalField
from sage.rings.integer_ring import ZZ
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ
from sage.rings.real_mpfr import RealField

from sage_fglm.algebra.polynomials import Factors, cofactor, squarefree_factors
from sage_fglm.algebra.targets.base import (
    Points,
    RationalMap,
    RingTarget,
    at_root,
    is_symbolic_ring,
)
from sage_fglm.algebra.targets.embeddings import Embedding
from sage_fglm.algebra.targets.isolation import GUARD_BITS, BallPolynomial
from sage_fglm.algebra.targets.orbits import Coordinate, KnownNumber, Orbit
from sage_fglm.linalg.fields import field_of
from sage_fglm.linalg.shape import Shape
from sage_fglm.runtime.aliases import Polynomial, Ring, SageField, Scalar
from sage_fglm.runtime.options import Options
from sage_fglm.runtime.progress import Progress

SORTING_BITS = 53
LARGEST_FACTORED = 100  # above this degree, factoring takes about as long as finding real roots
FLOATS = (abc.RealField, abc.RealDoubleField, abc.ComplexField, abc.ComplexDoubleField)
INTERVALS = (abc.RealIntervalField, abc.ComplexIntervalField)
BALLS = (abc.RealBallField, abc.ComplexBallField)
REAL = (abc.AlgebraicRealField, *FLOATS[:2], INTERVALS[0], BALLS[0])


def _rounded(value: Coordinate, bits: int) -> tuple[Scalar, Scalar]:
    ball, floats = value.ball(bits + GUARD_BITS), RealField(bits)
    return floats(ball.real().mid()), floats(ball.imag().mid())


class ComplexTarget(RingTarget[Coordinate]):
    """Coefficients in AA or QQbar. Sage finds the solutions exactly, and they are rounded last."""

    arithmetic, has_signs = None, True

    @staticmethod
    def serves(field: SageField, ring: Ring) -> bool:
        kinds = (*FLOATS, *INTERVALS, *BALLS, abc.AlgebraicField_common)
        return isinstance(ring, kinds) or is_symbolic_ring(ring)

    @cached_property
    def _is_real(self) -> bool:
        return isinstance(self.ring, REAL)

    def value(self, scalar: Scalar) -> Coordinate:
        return KnownNumber(scalar)

    def conjugates(self, q: Polynomial, fractions: RationalMap) -> Iterable[tuple[Coordinate, ...]]:
        roots = [] if self._is_real else q.change_ring(QQbar).roots(multiplicities=False)
        return [tuple(map(self.value, at_root(t, fractions))) for t in roots]

    def is_zero(self, value: Coordinate) -> bool:
        return self.sign(value) == 0

    def is_integer(self, value: Coordinate) -> bool:
        return value.algebraic(QQbar) in ZZ

    def sign(self, value: Coordinate) -> int | None:
        real, imaginary = _rounded(value, SORTING_BITS)
        return None if imaginary else int(real.sign())

    def _converted(self, value: Coordinate) -> Scalar:
        ring = self.ring
        if isinstance(ring, abc.AlgebraicField_common):
            return value.algebraic(ring)
        if is_symbolic_ring(ring):
            number = value.algebraic(QQbar)
            return ring(QQ(number) if isinstance(value, KnownNumber) and number in QQ else number)
        bits = ring.precision()
        if isinstance(ring, FLOATS):
            return ring(*_rounded(value, bits)[: 1 if self._is_real else 2])
        kind = ComplexIntervalField if isinstance(ring, INTERVALS) else ComplexBallField
        enclosure = kind(bits)(value.ball(bits + GUARD_BITS))
        return ring(enclosure.real() if self._is_real else enclosure)

    def _keys(self, points: Points[Coordinate], bits: int) -> list[tuple[Scalar, ...]]:
        key, keys = cache(partial(_rounded, bits=bits)), []
        with Progress("Coordinates", self.options.progress, len(points)) as progress:
            for point, _ in points:
                keys.append(tuple(chain.from_iterable(map(key, point))))
                progress(len(keys))
        return keys

    def arranged(self, points: Points[Coordinate]) -> Points[Scalar]:
        """They are sorted by as many leading bits as tell them all apart."""
        bits = SORTING_BITS
        while len(keyed := dict(zip(self._keys(points, bits), points, strict=True))) < len(points):
            bits *= 2
        converted, found = cache(self._converted), []
        with Progress("Solutions", self.options.progress, len(points)) as progress:
            for key in sorted(keyed):
                if not (self._is_real and any(key[1::2])):
                    found.append((tuple(map(converted, keyed[key][0])), keyed[key][1]))
                progress(len(found))
        return found


class OrbitTarget(ComplexTarget):
    """Coefficients in QQ, or in a number field with an embedding. The roots are isolated here."""

    def __init__(self, field: SageField, ring: Ring, options: Options) -> None:
        super().__init__(field, ring, options)
        self._embedding, self._rational = cache(Embedding), cache(KnownNumber)
        # The orbits of one shape share its polynomials, which are rounded once.
        self._fractions: list[BallPolynomial] = []

    def value(self, scalar: Scalar) -> Coordinate:
        if scalar in QQ:
            return self._rational(QQ(scalar))
        return KnownNumber(self._embedding(self.field).algebraic(scalar))

    def factors(self, f: Polynomial) -> Factors:
        if not (self._is_real and f.base_ring() is QQ and f.degree() > LARGEST_FACTORED):
            return super().factors(f)
        found: Factors = []
        for part, exponent in squarefree_factors(f):
            linear = [f.parent().gen() - QQ(root) for root in pari.nfroots(None, part.numerator())]
            rest = cofactor(part, f.parent().prod(linear)).monic()
            found += [(q, exponent) for q in (*linear, rest) if q.degree()]
        return found

    def points(self, shape: Shape) -> Points[Coordinate]:
        f, denominator, numerators = shape.polynomials()
        parts, self._fractions = [f, denominator, *numerators], []
        if self.field is not QQ and all(c in QQ for g in parts for c in g.list()):
            f, denominator, *numerators = (g.change_ring(QQ) for g in parts)  # needs no embedding
            shape = Shape.of_polynomials(field_of(QQ), (), f, denominator, numerators)
        return super().points(shape)

    def conjugates(self, q: Polynomial, fractions: RationalMap) -> Iterable[tuple[Coordinate, ...]]:
        embedding = self._embedding(q.base_ring())
        self._fractions = self._fractions or [BallPolynomial(g, embedding.ball) for g in fractions]
        return Orbit(q, self._fractions, embedding, self.options).points(self._is_real)
