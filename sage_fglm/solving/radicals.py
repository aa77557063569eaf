"""Solutions that depend on parameters, written with radicals as Sage's ``solve`` writes them.

The lex basis of a maximal ideal is triangular, so each coordinate is a root of one polynomial in
those before it. The formulas hold for any branch of each radical.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from math import comb, gcd, prod

from sage.arith.functions import lcm
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ
from sage.symbolic.constants import I, pi
from sage.symbolic.ring import SR

from sage_fglm.algebra.polynomials import factors_of
from sage_fglm.ideals.conversion import fglm
from sage_fglm.results.solutions import SolutionList
from sage_fglm.runtime.aliases import Expression, Ideal, Polynomial, Scalar
from sage_fglm.runtime.options import Options
from sage_fglm.solving.input.equations import System

Known = tuple[Expression, ...]  # the values of the last variables


def _at(f: Polynomial, values: Known, convert: Callable[[Scalar], Expression]) -> Expression:
    """``f`` with ``values`` for its last variables, which are all that it has."""
    terms = f.monomial_coefficients().items()
    return SR.sum(convert(c) * SR.prod(map(pow, values[::-1], tuple(w)[::-1])) for w, c in terms)


def _symbolic(c: Scalar) -> Expression:
    """A fraction of the parameters."""
    symbols = tuple(map(SR.symbol, c.parent().variable_names()))
    return _at(c.numerator(), symbols, SR) / _at(c.denominator(), symbols, SR)


def _outside_root(c: Scalar, degree: int) -> Scalar:
    """The greatest fraction of the parameters whose power of this ``degree`` divides ``c``."""
    above, below = (
        prod(g ** (e // degree) for g, e in factors_of(f)) for f in (c.numerator(), c.denominator())
    )
    return c.parent()(above) / below


def _all_roots(value: Expression, degree: int) -> list[Expression]:
    return [(2 * pi * I * k / degree).exp() * value ** QQ((1, degree)) for k in range(degree)]


class _Component:
    """The points of a maximal ideal. They are right where none of the ``divisors`` is zero."""

    def __init__(self, prime: Ideal, count: int) -> None:
        """``prime`` has a lex basis, and its last ``count`` variables are wanted."""
        basis, minimal = sorted(prime.gens())[:count], prime.representation().minimal_polynomial
        # It vanishes for the parameters at which f is zero at one of the points.
        self._norm: Callable[[Polynomial], Scalar] = cache(
            lambda f: f.lc() if f.is_constant() else minimal(f)[0]
        )
        self.divisors = {c.denominator() for f in basis for c in f.coefficients()}
        self.points = [Known()]
        for f, x in zip(basis, basis[0].parent().gens()[::-1], strict=False):
            coefficients = [f.coefficient({x: e}) for e in range(f.degree(x) + 1)]
            try:
                self.points = [
                    (root, *known)
                    for known in self.points
                    for root in self._roots(coefficients, known)
                ]
            except NotImplementedError:
                raise ValueError(
                    f"some solutions are roots of {f}, for which there is no formula here; "
                    "use parametrization(), or substitute values for the parameters"
                ) from None

    def _roots(self, c: list[Polynomial], known: Known) -> list[Expression]:
        """Those of the monic polynomial with these coefficients, the constant one first."""
        if (degree := len(c) - 1) == 1:
            return [_at(-c[0], known, _symbolic)]
        # Without denominators, the sums below need no common divisors.
        scale = c[0].base_ring()(lcm([a.denominator() for f in c for a in f.coefficients()]))
        c = [f * scale * scale ** (degree - 1 - e) for e, f in enumerate(c)]
        centre = -c[-2] * QQ((1, degree))
        shifted = [
            sum(comb(e, k) * c[e] * centre ** (e - k) for e in range(k, degree + 1))
            for k in range(degree + 1)
        ]
        shift, below = _at(centre, known, _symbolic), _symbolic(scale)
        return [(shift + root) / below for root in self._centred_roots(shifted, known)]

    def _centred_roots(self, c: list[Polynomial], known: Known) -> list[Expression]:
        degree = len(c) - 1
        exponents = [e for e, f in enumerate(c) if f and (not e or self._norm(f))]
        if exponents == [degree]:
            return [SR.zero()] * degree
        if exponents == [0, degree]:
            outside = _outside_root(c[0].lc(), degree)
            self.divisors |= {g.denominator() for g in (c[0] / outside**degree).coefficients()}
            radicand = _at(-c[0] / outside**degree, known, _symbolic)
            return [_symbolic(outside) * root for root in _all_roots(radicand, degree)]
        if (step := gcd(*exponents)) > 1:
            return [x for power in self._roots(c[::step], known) for x in _all_roots(power, step)]
        if degree > 4:
            raise NotImplementedError
        self.divisors.add(self._norm(c[1]).numerator())  # only there do the formulas divide by zero
        return self._cardano(c, known) if degree == 3 else self._descartes(c, known)

    def _cardano(self, c: list[Polynomial], known: Known) -> list[Expression]:
        q, p = (_at(f, known, _symbolic) for f in c[:2])
        cube = -q / 2 + (q**2 / 4 + p**3 / 27).sqrt()
        return [root - p / (3 * root) for root in _all_roots(cube, 3)]

    def _descartes(self, c: list[Polynomial], known: Known) -> list[Expression]:
        r, q, p, _, one = c
        square = self._roots([-(q**2), p**2 - 4 * r, 2 * p, one], known)[0]
        q, p = (_at(f, known, _symbolic) for f in (q, p))
        return [
            (k + root) / 2
            for k in _all_roots(square, 2)
            for root in _all_roots(-square - 2 * p - 2 * q / k, 2)
        ]


def in_radicals(system: System, multiplicities: bool, options: Options) -> SolutionList:
    """All the solutions, sorted by their text."""
    ring, count = system.ideal.ring(), len(system.scope.variables)
    names = ring.variable_names()
    lex = PolynomialRing(ring.base_ring(), len(names), names[count:] + names[:count], order="lex")
    convert = partial(fglm, memory_limit=options.memory_limit, max_dimension=options.max_dimension)
    whole, found = convert(system.ideal, ring, is_groebner=True), []
    excluded = set(system.scope.excluded)
    for part in whole.primary_decomposition():
        prime = convert(part.radical(), lex)
        component = _Component(prime, count)
        excluded |= {g for f in component.divisors for g, _ in factors_of(f)}
        multiplicity = part.vector_space_dimension() // prime.vector_space_dimension()
        found += [(point, multiplicity) for point in component.points]
    scope = system.scope._replace(excluded=sorted(excluded, key=str))
    plan = replace(whole.representation().plan(), method="radicals, on each component's lex basis")
    return scope.listed(sorted(found, key=str), multiplicities, plan)
