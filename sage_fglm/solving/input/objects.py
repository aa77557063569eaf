"""Sage's polynomials, fractions, numbers and symbolic expressions as formulas."""

from __future__ import annotations

import operator
import os
from collections.abc import Callable, Container, Iterable, Iterator, Mapping
from typing import TypeAlias

import numpy as np
from sage.categories.commutative_rings import CommutativeRings
from sage.categories.rings import Rings
from sage.rings.fraction_field import FractionField_generic
from sage.rings.ideal import Ideal_generic
from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.laurent_polynomial_ring_base import LaurentPolynomialRing_generic
from sage.rings.quotient_ring import QuotientRing_nc
from sage.rings.rational_field import QQ
from sage.structure.coerce import py_scalar_to_element
from sage.structure.element import Element, Expression, Matrix, Vector

from sage_fglm.pattern.boolean import cover_ring, is_boolean, lifted
from sage_fglm.pattern.rings import is_polynomial_ring
from sage_fglm.runtime.aliases import Polynomial, Ring, Scalar
from sage_fglm.runtime.text import blaming
from sage_fglm.solving.input.formulas import (
    Formula,
    Inverse,
    Irrational,
    Parameter,
    Power,
    Product,
    Relation,
    Statement,
    Sum,
    compared,
    power,
)
from sage_fglm.solving.input.scalars import FLOATS, typed_decimal

Naming = Callable[[str], str]
TextOrElement: TypeAlias = "str | Element"


def items(given: object, what: str) -> Iterator[TextOrElement]:
    """The strings and the elements of Sage in one item, or in containers of any depth."""
    if isinstance(given, bool | np.bool_):
        raise TypeError(
            f"{what} holds {given}: between polynomials or vectors, a comparison is decided at "
            "once; write f - g for f == g, nonzero=[f - g] for f != g, positive=[f - g] for f > g"
        )
    given = py_scalar_to_element(given)
    if isinstance(given, Ideal_generic | Matrix | Vector):
        yield from items(given.gens() if isinstance(given, Ideal_generic) else given.list(), what)
    elif isinstance(given, Element) and given.parent() not in CommutativeRings():
        raise TypeError(f"{what} must hold commutative polynomials, not those of {given.parent()}")
    elif isinstance(given, str | Element):
        yield given
    elif isinstance(given, Iterable) and not (
        isinstance(given, Mapping | bytes) or given in Rings()
    ):
        for item in given:
            yield from items(item, what)
    elif hasattr(given, "_sage_") and isinstance(converted := given._sage_(), Element):  # SymPy's
        yield converted
    else:
        hint = "; read_system reads a file" * isinstance(given, os.PathLike)
        raise TypeError(
            f"{what} must hold polynomials, symbolic expressions or strings, "
            f"not a {type(given).__name__}{hint}"
        )


def ring_of_variables(ring: Ring) -> Ring | None:
    """The polynomial ring whose variables the elements of ``ring`` are written in, if any."""
    if isinstance(ring, FractionField_generic):
        return ring_of_variables(ring.ring())
    if isinstance(ring, LaurentPolynomialRing_generic):
        return ring.polynomial_ring()
    return ring if is_boolean(ring) or is_polynomial_ring(ring) else None


def _is_exact(constant: Expression) -> bool:
    if constant.is_numeric():
        return bool(py_scalar_to_element(constant.pyobject()).parent().is_exact())
    return all(map(_is_exact, constant.operands()))


def _irrational(constant: Expression) -> Irrational:
    from sage.rings.qqbar import QQbar

    try:
        if _is_exact(constant):
            return Irrational(repr(constant), QQbar(constant))
    except (TypeError, ValueError, NotImplementedError):
        pass
    raise ValueError(
        f"the coefficient {constant} is no algebraic number that Sage knows; replace it by a "
        "fraction or a parameter, or give polynomials over a field that holds it"
    )


def _of_expression(expression: Expression, naming: Naming) -> Formula:
    from sage.symbolic.operators import add_vararg, mul_vararg

    operation, operands = expression.operator(), expression.operands()
    if expression.is_symbol():
        return naming(repr(expression))
    if operation in (add_vararg, mul_vararg):
        kind = Sum if operation is add_vararg else Product
        return kind(tuple(_of_expression(operand, naming) for operand in operands))
    if operation is operator.pow and operands[1].is_numeric() and operands[1].pyobject() in ZZ:
        return power(_of_expression(operands[0], naming), int(operands[1]))
    if expression.variables():
        is_root = operation is operator.pow and operands[1].is_numeric()
        hint = "; make the root an unknown, with an equation for its power" * is_root
        raise ValueError(f"{expression} is no polynomial, nor a quotient of two{hint}")
    if expression.is_numeric():
        number = py_scalar_to_element(expression.pyobject())
        ring = number.parent()
        if QQ.has_coerce_map_from(ring) or ring.characteristic() or not ring.is_exact():
            return formula_of(number, naming)
    return _irrational(expression)


def _of_polynomial(f: Polynomial, naming: Naming) -> Formula:
    ring = f.parent()
    names = list(map(naming, ring.variable_names()))
    if f in ring.gens() and not isinstance(ring, LaurentPolynomialRing_generic):
        return names[ring.gens().index(f)]
    terms: list[Formula] = []
    for exponents, c in f.monomial_coefficients().items():
        pairs = exponents.sparse_iter() if hasattr(exponents, "sparse_iter") else [(0, exponents)]
        terms.append(Product((formula_of(c, Parameter), *(power(names[k], e) for k, e in pairs))))
    if isinstance(ring, LaurentPolynomialRing_generic):  # its variables are never zero
        terms += (Product((QQ.zero(), Power(Inverse(str(x)), 0))) for x in f.variables())
    return Sum(tuple(terms)) if terms else QQ.zero()


def formula_of(element: Element | Scalar, naming: Naming = str) -> Formula:
    """The formula of anything but a comparison. ``naming`` makes the leaves for its variables."""
    ring = element.parent()
    if isinstance(element, Expression):
        return _of_expression(element, naming)
    if isinstance(ring, FLOATS):
        return typed_decimal(element)
    is_residue = isinstance(ring, QuotientRing_nc) and ring_of_variables(ring.cover_ring())
    if is_residue and naming is not Parameter:  # a coefficient's ring may be a field
        raise TypeError(f"{element} lies in a quotient ring; give its lift(), and the relations")
    if ring_of_variables(ring) is None:
        return QQ(element) if ring is ZZ else element
    if isinstance(ring, FractionField_generic):
        above, below = element.numerator(), element.denominator()
        return Product((formula_of(above, naming), Inverse(formula_of(below, naming))))
    plain = lifted(element, cover_ring(ring)) if is_boolean(ring) else element
    return _of_polynomial(plain, naming)


def claim_of(element: Element, relation: Relation) -> tuple[Formula, Relation]:
    """What an element says. Unless it compares two sides, it has this ``relation``."""
    if isinstance(element, Expression) and element.is_relational():
        return compared(formula_of(element.lhs()), element.operator(), formula_of(element.rhs()))
    return formula_of(element), relation


def assumed(unknowns: Container[str]) -> Iterator[Statement]:
    """What ``assume`` and ``domain=`` have told Sage of these variables alone."""
    from sage.symbolic.assumptions import assumptions

    for fact in assumptions():
        place, (name, _, kind) = f"the assumption {fact}", str(fact).partition(" is ")
        with blaming(place):
            if isinstance(fact, Expression):
                if all(repr(x) in unknowns for x in fact.variables()):
                    yield Statement(*claim_of(fact, Relation.ZERO), place)
            elif name in unknowns and kind in ("real", "integer"):
                yield Statement(name, Relation[kind.upper()], place)
            elif name in unknowns and kind != "complex":
                raise ValueError("it cannot be checked here; forget() it, and sift the solutions")
