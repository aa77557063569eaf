"""One file for each kind of coefficient, behind ``protocol.Field``; and the choice among them."""

from __future__ import annotations

from functools import lru_cache

from sage_fglm.linalg.fields.binary import BinaryField
from sage_fglm.linalg.fields.extensions import ExtensionField
from sage_fglm.linalg.fields.number_fields import NumberField
from sage_fglm.linalg.fields.primes import PrimeField
from sage_fglm.linalg.fields.protocol import Field
from sage_fglm.linalg.fields.rationals import RationalField
from sage_fglm.runtime.aliases import SageField


def field_of(sage: SageField) -> Field:
    """The fastest arithmetic for an exact field of Sage."""
    # Equal fields may differ in how they hold their elements.
    return _field_of(sage, id(sage))


@lru_cache(maxsize=32)
def _field_of(sage: SageField, identity: int) -> Field:
    from sage.rings.abc import IntegerModRing
    from sage.rings.finite_rings.finite_field_base import FiniteField
    from sage.rings.number_field import number_field_base
    from sage.rings.rational_field import QQ

    if isinstance(sage, number_field_base.NumberField):
        return RationalField(sage) if sage is QQ else NumberField(sage)
    if isinstance(sage, IntegerModRing):
        return PrimeField(sage)
    if isinstance(sage, FiniteField) and sage.degree() > 1:
        return BinaryField(sage) if sage.characteristic() == 2 else ExtensionField(sage)
    return Field(sage)
