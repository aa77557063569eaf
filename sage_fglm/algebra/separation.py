"""A linear form that separates the solutions, and the parametrization by it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, count, islice, product

from sage.rings.finite_rings.finite_field_constructor import GF

from sage_fglm.algebra.polynomials import random_forms
from sage_fglm.algebra.quotient import ElementPowers, Quotient
from sage_fglm.algebra.splitting import characteristic_polynomial, reduced_quotient
from sage_fglm.algebra.targets.finite import inclusion
from sage_fglm.linalg.fields import field_of
from sage_fglm.linalg.shape import Shape
from sage_fglm.pattern.terms import Monomials
from sage_fglm.runtime.aliases import SageField, Scalar

# So many forms, times the number of solutions, are tried before a small field is extended.
SEARCH_BUDGET, LEAST_TRIES = 2048, 4


def _mixed_forms(field: SageField, variables: int, solutions: int) -> Iterator[Sequence[Scalar]]:
    """The forms to try once no variable separates."""
    if not field.is_finite() or field.order() >= solutions**2:  # then half of all forms separate
        return random_forms(field, variables)
    tries = max(LEAST_TRIES, SEARCH_BUDGET // solutions)
    if field.order() ** (variables - 1) > tries:
        return islice(random_forms(field, variables, 64), tries)
    forms = product(field, repeat=variables)
    return (form for form in forms if [c for c in form if c][1:][-1:] == [1])


def _by_trial(reduced: Quotient, variables: int) -> Shape | None:
    """The shape of a radical quotient, by the first form whose powers span it."""
    units = ([int(j == k) for j in range(variables)] for k in reversed(range(variables)))
    for first in chain(units, _mixed_forms(reduced.field.sage, variables, reduced.width)):
        form = [*first, *[0] * (reduced.variables - variables)]
        if shape := ElementPowers(reduced, reduced.linear_element(form)).shape(form):
            return shape
    return None


def _over_extension(quotient: Quotient, size: int) -> Quotient:
    """The quotient by the same polynomials, over a larger field with at least so many elements."""
    field, terms, table = quotient.field, quotient.terms, quotient.source.table(quotient.options)
    order = next(q for d in count(2) if (q := field.sage.order() ** d) >= size)
    extension = GF(order)
    while extension.variable_name() in terms.ring.variable_names():
        extension = GF(order, extension.variable_name() + "_")
    include = inclusion(field.sage, extension)
    values = field_of(extension).encode(map(include, field.decode(table.tails)))
    terms = Monomials(terms.ring.change_ring(extension), terms.order)
    return quotient.of_table(terms, replace(table, tails=values.reshape(table.tails.shape)))


def parametrize(quotient: Quotient, variables: int) -> Shape:
    """By one of so many first variables, from the last one; or by a small form in them.

    These must determine the other variables. A small field is extended if need be.
    """
    if not quotient.width:
        line, form = quotient.field.polynomial_ring, variables - 1
        zeros = [line.zero()] * quotient.variables
        return Shape.of_polynomials(quotient.field, form, line.one(), line.zero(), zeros)
    return quotient.quick_shape(variables) or parametrize_by_radical(quotient, variables)


def parametrize_by_radical(quotient: Quotient, variables: int) -> Shape:
    """The same for a quotient that need have no generator."""
    reduced = reduced_quotient(quotient)
    is_radical = reduced.width == quotient.width
    shape = None if is_radical else reduced.quick_shape(variables)
    if not (shape := shape or _by_trial(reduced, variables)):
        # t needs a value for each solution. Failing again, the field grows on.
        return parametrize(_over_extension(quotient, reduced.width), variables)
    if is_radical:
        return shape
    f, denominator, numerators = shape.polynomials()
    if reduced.width == 1:
        whole = f**quotient.width
    else:
        t = quotient.linear_element(shape.form_coefficients())
        whole = characteristic_polynomial(ElementPowers(quotient, t))
    return Shape.of_polynomials(quotient.field, shape.form, whole, denominator, numerators)
