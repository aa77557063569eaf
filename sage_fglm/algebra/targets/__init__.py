"""One file for each kind of ring in which coordinates may be wanted, and the choice among them."""

from __future__ import annotations

from sage.rings import abc
from sage.rings.number_field.number_field_base import NumberField

from sage_fglm.algebra.errors import UnsuitableRingError, require_ring, require_thread_for
from sage_fglm.algebra.targets.base import RingTarget
from sage_fglm.algebra.targets.finite import ClosureTarget, FiniteTarget
from sage_fglm.runtime.aliases import Ring, SageField, Scalar
from sage_fglm.runtime.options import Options


def _kinds(field: SageField) -> list[type[RingTarget[Scalar]]]:
    """Those for these coefficients, the most special first."""
    if field.is_finite():
        return [FiniteTarget, ClosureTarget, RingTarget]
    from sage_fglm.algebra.targets.complex_numbers import ComplexTarget, OrbitTarget
    from sage_fglm.algebra.targets.number_fields import NumberFieldTarget
    from sage_fglm.algebra.targets.padics import PAdicTarget

    if isinstance(field, abc.AlgebraicField_common):
        return [ComplexTarget]
    if isinstance(field, NumberField):
        return [NumberFieldTarget, OrbitTarget, PAdicTarget, RingTarget]
    return [RingTarget]


def target_for(field: SageField, ring: Ring | None, options: Options) -> RingTarget[object]:
    """The way to find roots in ``ring``, by default ``field``, of polynomials over ``field``."""
    require_ring(ring)
    ring = field if ring is None else ring
    require_thread_for(field)
    require_thread_for(ring)
    for kind in _kinds(field):
        if kind.serves(field, ring):
            return kind(field, ring, options)
    if ring.is_exact():
        raise UnsuitableRingError(f"{ring} is no extension of the field of coefficients, {field}")
    raise UnsuitableRingError(
        f"solutions over {field} cannot be given with known accuracy in {ring}; ask for an exact "
        "field"
    )
