"""Coordinates in a p-adic field or ring, each with all the digits that the ring holds."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from itertools import compress

from sage.rings import abc
from sage.rings.padics.padic_generic import pAdicGeneric
from sage.rings.padics.precision_error import PrecisionError

from sage_fglm.algebra.targets.base import Points, RationalMap, RingTarget, at_root
from sage_fglm.runtime.aliases import Polynomial, Ring, SageField, Scalar


class PAdicTarget(RingTarget[Scalar]):
    """Rational coefficients. The work is done with more digits, whose loss Sage keeps track of."""

    arithmetic = None

    @staticmethod
    def serves(field: SageField, ring: Ring) -> bool:
        if not isinstance(ring, pAdicGeneric) or field.absolute_degree() > 1:
            return False
        is_simple = isinstance(ring.base_ring(), abc.pAdicField | abc.pAdicRing)
        return is_simple and not ring.is_relaxed() and not ring.is_lattice_prec()

    def _wide_field(self, digits: int) -> Ring:
        return self.ring.change(field=True, type="capped-rel", prec=digits)

    def value(self, scalar: Scalar) -> Scalar:
        return self._wide_field(self.ring.precision_cap())(scalar)

    def conjugates(self, q: Polynomial, fractions: RationalMap) -> Iterable[tuple[Scalar, ...]]:
        rests, digits = [g % q for g in fractions], self.ring.precision_cap()
        while True:
            wide = self._wide_field(digits := 2 * digits)
            with suppress(PrecisionError, ZeroDivisionError):
                f, *rounded = (g.change_ring(wide) for g in (q, *rests))
                roots = f.roots(multiplicities=False, algorithm="sage", secure=True)
                points = [at_root(root, rounded) for root in roots]
                nonzero = (x for point in points for x in compress(point, rests[1:]))
                if all(x.precision_relative() >= self.ring.precision_cap() for x in nonzero):
                    return points

    def arranged(self, points: Points[Scalar]) -> Points[Scalar]:
        if not self.ring.is_field():
            points = [(point, m) for point, m in points if all(x.valuation() >= 0 for x in point)]
        return super().arranged([(tuple(map(self.ring, point)), m) for point, m in points])
