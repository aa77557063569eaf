"""The constants of a system, and the field that holds them all."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Container, Iterable
from typing import NamedTuple

from sage.rings import abc
from sage.rings.finite_rings.finite_field_base import FiniteField
from sage.rings.fraction_field import FractionField_generic
from sage.rings.integer import Integer
from sage.rings.number_field.number_field_base import NumberField
from sage.rings.rational_field import QQ
from sage.structure.element import Element, get_coercion_model

from sage_fglm.algebra.polynomials import unused_name
from sage_fglm.pattern.rings import require_exact_field
from sage_fglm.runtime.aliases import Ring, Scalar
from sage_fglm.solving.input.formulas import Formula, Irrational, Product, Sum, atoms

DECIMAL = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
GREATEST_POWER_OF_TEN = 4000
REAL_FLOATS = abc.RealField | abc.RealDoubleField
FLOATS = REAL_FLOATS | abc.ComplexField | abc.ComplexDoubleField


def decimal_fraction(text: str) -> Scalar:
    """The fraction that a decimal without a sign spells."""
    mantissa, _, exponent = text.lower().partition("e")
    whole, _, fraction = mantissa.partition(".")
    shift = Integer(exponent or "0", 10)
    if abs(shift) > GREATEST_POWER_OF_TEN:
        raise ValueError(f"{text:.50} has too large an exponent, above {GREATEST_POWER_OF_TEN}")
    return QQ(Integer(whole + fraction, 10)) * QQ(10) ** (shift - len(fraction))


def imaginary_unit() -> Irrational:
    """The square root of -1."""
    from sage.rings.qqbar import QQbar

    return Irrational("I", QQbar.gen())


def typed_decimal(number: Scalar) -> Formula:
    """The decimal that was typed for a float. One that arithmetic has rounded is refused."""
    ring = number.parent()
    if not isinstance(ring, REAL_FLOATS):
        real, imaginary = typed_decimal(number.real()), typed_decimal(number.imag())
        return Sum((real, Product((imaginary, imaginary_unit())))) if number.imag() else real
    from sage.rings.real_mpfr import RealField

    size = RealField(ring.precision())(abs(number))
    # Each decimal of so many digits has a float of its own.
    text = size.str(digits=max(2, int(ring.precision() * math.log10(2))))
    if not DECIMAL.fullmatch(text) or size.parent()(text) != size:
        raise ValueError(
            f"the floating-point coefficient {number.str()} is no short decimal, so it has been "
            "rounded; make it exact: compute with fractions, or write the equation as a string"
        )
    return decimal_fraction(text) * int(number.sign())


def exact_field(base: Ring) -> Ring:
    """The field in which coefficients from ``base`` count: QQ for the integers."""
    is_domain = base.is_exact() and base.is_integral_domain() and not base.is_field()
    field = base.fraction_field() if is_domain else base
    require_exact_field(field)
    return field


def generators(field: Ring) -> dict[str, Scalar]:
    """The elements of ``field`` that text may call by name."""
    named = FiniteField | NumberField | FractionField_generic | abc.AlgebraicField
    found = field.gens_dict_recursive() if isinstance(field, named) else {}
    return {name: field(value) for name, value in found.items() if name.isidentifier()}


class Scalars(NamedTuple):
    """A field, and the map to it from the constants of some formulas."""

    field: Ring
    convert: Callable[[Formula], Scalar]


def _number_field(numbers: list[Scalar], taken: Container[str]) -> tuple[Ring, list[Scalar]]:
    """The field that some elements of ``QQbar`` generate, and their images in it."""
    from sage.rings.qqbar import QQbar, number_field_elements_from_algebraics

    found, images, _ = number_field_elements_from_algebraics(numbers, minimal=True, embedded=True)
    name = unused_name("I" if QQbar(found.gen()) == QQbar.gen() else "a", taken)
    field = QQ.extension(found.polynomial(), name, embedding=found.gen_embedding())
    return field, [field(c.list()) for c in images]


def _extension(base: Ring, irrationals: list[Irrational], taken: Container[str]) -> Scalars:
    """The least field of complex numbers that holds ``base`` and the ``irrationals``."""
    from sage.rings.qqbar import QQbar

    if not QQbar.has_coerce_map_from(base):
        raise ValueError(
            f"the coefficient {irrationals[0].label} is a complex number, and those of {base} "
            "are not; give it as an element of that field"
        )
    numbered: dict[Scalar, int] = {}
    places = {c: numbered.setdefault(c.value, len(numbered)) for c in irrationals}
    numbers = list(numbered)
    try:
        field, images = base, list(map(base, numbers))
    except (TypeError, ValueError):
        if isinstance(base, NumberField):
            field, images = _number_field([*numbers, QQbar(base.gen())], taken)
        else:
            field, images = QQbar, numbers

    def convert(c: Scalar) -> Scalar:
        if isinstance(c, Irrational):
            return images[places[c]]
        coerces = field.has_coerce_map_from(c.parent())
        return field(c) if coerces else field(base(c).polynomial()(images[-1]))

    return Scalars(field, convert)


def scalars_of(formulas: Iterable[Formula], fields: list[Ring], taken: Container[str]) -> Scalars:
    """The field of some formulas and ``fields``. A new generator gets no name that is ``taken``."""
    rings, irrationals = dict.fromkeys(fields), dict[Irrational, None]()
    for atom in atoms(formulas):
        if isinstance(atom, Element):
            rings[atom.parent()] = None
        elif isinstance(atom, Irrational):
            irrationals[atom] = None
    named = [field for field in map(exact_field, rings) if field is not QQ]
    try:
        base = get_coercion_model().common_parent(*named or [QQ])
    except TypeError:
        raise TypeError("the equations have no common ring of coefficients") from None
    return _extension(base, list(irrationals), taken) if irrationals else Scalars(base, base)
