"""What solving asks of the ring in which coordinates are wanted."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Generic, TypeVar, cast

from sage.categories.complete_discrete_valuation import CompleteDiscreteValuationFields
from sage.categories.fields import Fields
from sage.rings.fraction_field import FractionField_generic
from sage.rings.integer_ring import ZZ
from sage.rings.real_lazy import LazyField
from sage.structure.element import Expression

from sage_fglm.algebra.errors import UnsuitableRingError
from sage_fglm.algebra.polynomials import Factors, irreducible_factors, with_monic_denominator
from sage_fglm.linalg.shape import Shape
from sage_fglm.runtime.aliases import Polynomial, Ring, SageField, Scalar
from sage_fglm.runtime.options import Options
from sage_fglm.runtime.progress import Progress

Value = TypeVar("Value")  # a coordinate as its target holds it, until ``arranged`` converts it
Points = list[tuple[tuple[Value, ...], int]]  # each with its multiplicity
RationalMap = Sequence[Polynomial]  # a denominator, and then a numerator for each coordinate


def is_symbolic_ring(ring: Ring | None) -> bool:
    """Whether ``ring`` is ``SR``, which need not be imported for that."""
    return ring is not None and isinstance(ring.zero(), Expression)


def at_root(root: Scalar, fractions: RationalMap) -> tuple[Scalar, ...]:
    """The values of the fractions."""
    scale = ~fractions[0](root)
    return tuple(g(root) * scale for g in fractions[1:])


class RingTarget(Generic[Value]):
    """Any exact ``field``, and an exact field into which it coerces and over which Sage factors."""

    has_signs = False

    def __init__(self, field: SageField, ring: Ring, options: Options) -> None:
        self.field, self.ring, self.options = field, ring, options

    @cached_property
    def arithmetic(self) -> SageField | None:
        """The field of which the values are elements; ``None`` if they are not to compute with."""
        return self.ring

    @staticmethod
    def serves(field: SageField, ring: Ring) -> bool:
        """Whether this kind takes that ring for these coefficients."""
        # Lazy numbers and series claim to be exact.
        is_lazy = isinstance(ring, LazyField) or ring in CompleteDiscreteValuationFields()
        is_exact = ring.is_exact() and not is_lazy
        return bool(is_exact and ring in Fields() and ring.has_coerce_map_from(field))

    def value(self, scalar: Scalar) -> Value:
        """An element of the field as a coordinate."""
        return cast("Value", self.ring(scalar))

    def factors(self, f: Polynomial) -> Factors:
        """The irreducible factors of ``f`` that may have roots in the ring, with exponents."""
        factors = irreducible_factors(f)
        return [(q, e) for q, e in factors if q.degree() == 1 or self.arithmetic is not self.field]

    def roots(self, f: Polynomial) -> list[tuple[Scalar, int]]:
        """Those of a polynomial over ``arithmetic``, with their multiplicities."""
        try:
            return [(-q[0], e) for q, e in irreducible_factors(f) if q.degree() == 1]
        except NotImplementedError:
            raise UnsuitableRingError(f"Sage finds no roots in {self.ring}") from None

    def conjugates(self, q: Polynomial, fractions: RationalMap) -> Iterable[tuple[Value, ...]]:
        """The fractions at each root of ``q``, one of the ``factors`` that is not linear."""
        rests = [g % q for g in fractions]
        return [at_root(root, rests) for root, _ in self.roots(q.change_ring(self.arithmetic))]

    def points(self, shape: Shape) -> Points[Value]:
        """The solutions at the roots of the eliminant, with those roots' multiplicities."""
        f, denominator, numerators = shape.polynomials()
        factors, fractions, found = self.factors(f), [denominator, *numerators], []
        with Progress("Roots", self.options.progress, len(factors)) as progress:
            for done, (q, exponent) in enumerate(factors):
                if q.degree() == 1:
                    found.append((tuple(map(self.value, at_root(-q[0], fractions))), exponent))
                else:
                    found += [(point, exponent) for point in self.conjugates(q, fractions)]
                progress(done)
        return found

    def is_zero(self, value: Value) -> bool:
        """Decided exactly."""
        return not value

    def is_integer(self, value: Value) -> bool:
        """Decided exactly, by a kind that ``has_signs``."""
        return value in ZZ

    def sign(self, value: Value) -> int | None:
        """For a kind that ``has_signs``: -1, 0 or 1; ``None`` if the value is not real."""
        raise NotImplementedError

    def arranged(self, points: Points[Value]) -> Points[Scalar]:
        """Those of the points that lie in the ring, as its elements, in their fixed sequence."""
        if isinstance(self.ring, FractionField_generic):
            points = [(tuple(map(with_monic_denominator, point)), m) for point, m in points]
        return sorted(points, key=lambda pair: list(map(str, pair[0])))
