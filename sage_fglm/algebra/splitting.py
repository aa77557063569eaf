"""The radical and the primary components, from minimal polynomials.

See Abbott, Bigatti, Palezzato and Robbiano, arXiv 1702.07262. No trace is taken, so every
characteristic works. Random elements only steer the search: each answer is exact.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice
from random import Random

from sage_fglm.algebra.polynomials import (
    Factors,
    drawn,
    irreducible_factors,
    random_forms,
    squarefree_part,
)
from sage_fglm.algebra.quotient import Element, ElementPowers, Quotient
from sage_fglm.bases import Generators, reduced_polynomials
from sage_fglm.pattern.rings import divides_soundly
from sage_fglm.runtime.aliases import Polynomial
from sage_fglm.sources.quotient import QuotientSource


def _with_equation(quotient: Quotient, k: int, f: Polynomial) -> ElementPowers:
    """By a new Gröbner basis, which stays sparse where matrices would not."""
    terms, options = quotient.terms, replace(quotient.options, max_dimension=quotient.width)
    powers = f.monomial_coefficients().items()
    equation = terms.element({terms.times(terms.one, k, e): c for e, c in powers})
    generators = Generators([*quotient.polynomials(), equation], terms.ring)
    basis = reduced_polynomials(generators, replace(options, engine=None))
    source = QuotientSource.of_polynomials(terms.ring, basis, options, "a new basis")
    return ElementPowers(type(quotient)(source, quotient.options), k)


def _divided(powers: ElementPowers, divisors: list[Polynomial]) -> list[ElementPowers]:
    """t in the quotient by a divisor of its minimal polynomial, or by two coprime cofactors."""
    quotient, t = powers.quotient, powers.element
    if isinstance(t, int) and divides_soundly(quotient.terms.ring) and powers.sparse_minimal:
        return [_with_equation(quotient, t, f) for f in divisors]
    pairs = zip(quotient.projections(powers, divisors), divisors, strict=True)
    return [powers.projected(projection, f.degree()) for projection, f in pairs]


def reduced_quotient(quotient: Quotient) -> Quotient:
    """The quotient by the radical; one of the same dimension if the ideal is radical.

    By Seidenberg's lemma it is enough that each variable's minimal polynomial is squarefree.
    """
    reduced = quotient.reduced or quotient
    for k in reversed(range(quotient.variables)):
        if reduced.width <= 1:
            break
        powers = ElementPowers(reduced, k)
        if (part := squarefree_part(powers.minimal)) != powers.minimal:
            reduced = _divided(powers, [part])[0].quotient
            quotient.reduced, reduced.minimal_polynomials[k] = reduced, part
        if part.degree() == reduced.width:
            break
    return reduced


def elements_to_try(quotient: Quotient, start: int = 0) -> Iterator[Element]:
    """The variables from the last one, then random elements; the first ``start`` are skipped."""
    yield from islice(reversed(range(quotient.variables)), start, None)
    field, chance = quotient.field.sage, Random(start)
    while field.is_finite():  # it may have too few linear forms
        yield quotient.field.encode([drawn(field, field.order(), chance) for _ in quotient.normal])
    forms, tried = random_forms(field, quotient.variables), max(0, start - quotient.variables)
    yield from map(quotient.linear_element, islice(forms, tried, None))


def split(
    powers: ElementPowers, factors: list[Polynomial], minimal: Polynomial
) -> Iterator[Quotient]:
    """The quotient by each of ``factors``, at t: coprime divisors of t's ``minimal`` polynomial.

    Halving keeps the whole cost cubic, however many factors there are.
    """
    quotient, ring = powers.quotient, minimal.parent()
    if len(factors) == 1 and factors[0] == minimal:
        yield quotient
        return
    if sum(f.degree() for f in factors) < minimal.degree():
        halves = [factors]
    else:
        halves = [factors[: len(factors) // 2], factors[len(factors) // 2 :]]
    products = [ring.prod(half) for half in halves]
    for part, half, product in zip(_divided(powers, products), halves, products, strict=True):
        yield from split(part, half, product)


def components(
    quotient: Quotient,
    factor: Callable[[Polynomial], Factors] = irreducible_factors,
    start: int = 0,
) -> Iterator[Quotient]:
    """The quotients by the primary components. ``factor`` may leave out unwanted factors."""
    degree = 0  # of the last element's minimal polynomial, without its repeats
    for tried, t in enumerate(elements_to_try(quotient, start), start + 1):
        is_late = tried > quotient.variables
        # Modulo its radical, a primary quotient is a field.
        if quotient.width == 1 or (is_late and reduced_quotient(quotient).width in (1, degree)):
            yield quotient
            return
        powers = ElementPowers(quotient, t)
        factors = factor(powers.minimal)
        primary = [q**e for q, e in factors]
        if primary != [powers.minimal] or powers.minimal.degree() == quotient.width:
            parts = split(powers, primary, powers.minimal) if primary else []
            for f, part in zip(primary, parts, strict=True):
                yield from [part] if f.degree() == part.width else components(part, factor, tried)
            return
        degree = factors[0][0].degree()


def characteristic_polynomial(powers: ElementPowers) -> Polynomial:
    """That of t. A factor's exponent is read from the dimension of its part of the quotient."""
    quotient, minimal = powers.quotient, powers.minimal
    if minimal.degree() == quotient.width:
        return minimal
    if found := quotient.quick_characteristic(powers):
        return found
    factors = irreducible_factors(minimal)
    parts = split(powers, [q**e for q, e in factors], minimal)
    return minimal.parent().prod(
        q ** (part.width // q.degree()) for (q, _), part in zip(factors, parts, strict=True)
    )
