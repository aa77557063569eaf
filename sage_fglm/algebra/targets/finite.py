"""Coordinates in a finite field, or in its algebraic closure."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cached_property

from sage.categories.fields import Fields

from sage_fglm.algebra.polynomials import Factors, irreducible_factors
from sage_fglm.algebra.targets.base import Points, RationalMap, RingTarget, at_root
from sage_fglm.linalg.fields import field_of
from sage_fglm.linalg.shape import Shape
from sage_fglm.runtime.aliases import Polynomial, Ring, SageField, Scalar
from sage_fglm.runtime.options import Options

Inclusion = Callable[[Scalar], Scalar]


def _number(element: Scalar) -> int:
    return int(element.to_integer() if hasattr(element, "to_integer") else element)


def inclusion(field: SageField, extension: SageField) -> Inclusion:
    """A map between finite fields: Sage's own, or Conway's, or else by the modulus's least root."""
    if extension.has_coerce_map_from(field):
        return extension.coerce_map_from(field)  # type: ignore[no-any-return]
    if field.order() == field.characteristic():
        return lambda a: extension(int(a))
    modulus = field.modulus().change_ring(extension)
    root = extension.gen() ** ((extension.order() - 1) // (field.order() - 1))
    if modulus(root):
        root = min(modulus.roots(multiplicities=False), key=_number)
    return field.hom([root], extension)  # type: ignore[no-any-return]


def _orbit(
    q: Polynomial, fractions: RationalMap, extension: SageField, include: Inclusion
) -> list[tuple[Scalar, ...]]:
    """The fractions at one root of the irreducible ``q``, and their images under Frobenius."""
    field, rests = field_of(extension), (q, *(g % q for g in fractions))
    split, *fractions = (field.polynomial_ring(list(map(include, g.list()))) for g in rests)
    points = [at_root(field.roots(split)[0][0], fractions)]
    while len(points) < q.degree():
        points.append(tuple(c ** q.base_ring().order() for c in points[-1]))
    return points


class FiniteTarget(RingTarget[Scalar]):
    """A finite field, and a finite extension of it."""

    @staticmethod
    def serves(field: SageField, ring: Ring) -> bool:
        if ring is field:
            return True
        finite = ring in Fields() and ring.is_finite()
        return bool(finite and ring.order().is_power_of(field.order()))

    @cached_property
    def _include(self) -> Inclusion:
        return inclusion(self.field, self.ring)

    def value(self, scalar: Scalar) -> Scalar:
        return self._include(scalar)

    def roots(self, f: Polynomial) -> list[tuple[Scalar, int]]:
        return field_of(f.base_ring()).roots(f)

    def factors(self, f: Polynomial) -> Factors:
        t = f.parent().gen()
        if self.ring.order() == self.field.order():
            return [(t - root, e) for root, e in self.roots(f)]
        split = f.gcd(pow(t, self.ring.order(), f) - t)
        return [(q, int(f.valuation(q))) for q, _ in irreducible_factors(split)]

    def conjugates(self, q: Polynomial, fractions: RationalMap) -> Iterable[tuple[Scalar, ...]]:
        return _orbit(q, fractions, self.ring, self._include)

    def points(self, shape: Shape) -> Points[Scalar]:
        return shape.solutions() if self.ring is self.field else super().points(shape)

    def arranged(self, points: Points[Scalar]) -> Points[Scalar]:
        return sorted(points, key=lambda pair: list(map(_number, pair[0])))


class ClosureTarget(RingTarget[Scalar]):
    """A finite field and its algebraic closure. Each factor splits in a finite subfield."""

    arithmetic = None

    def __init__(self, field: SageField, ring: Ring, options: Options) -> None:
        super().__init__(field, ring, options)
        self._degree = field.order().exact_log(field.characteristic())
        self._include = inclusion(field, ring.subfield(self._degree)[0])

    @staticmethod
    def serves(field: SageField, ring: Ring) -> bool:
        from sage.rings.algebraic_closure_finite_field import AlgebraicClosureFiniteField_generic

        is_closure = isinstance(ring, AlgebraicClosureFiniteField_generic)
        return is_closure and bool(ring.characteristic() == field.characteristic())

    def value(self, scalar: Scalar) -> Scalar:
        return self.ring.subfield(self._degree)[1](self._include(scalar))

    def conjugates(self, q: Polynomial, fractions: RationalMap) -> Iterable[tuple[Scalar, ...]]:
        subfield, to_closure = self.ring.subfield(self._degree * q.degree())
        up = self.ring.inclusion(self._degree, self._degree * q.degree())
        points = _orbit(q, fractions, subfield, lambda a: up(self._include(a)))
        return [tuple(map(to_closure, point)) for point in points]

    def arranged(self, points: Points[Scalar]) -> Points[Scalar]:
        def key(value: Scalar) -> tuple[int, int]:
            subfield, element, _ = value.as_finite_field_element(minimal=True)
            return subfield.order(), _number(element)

        return sorted(points, key=lambda pair: list(map(key, pair[0])))
