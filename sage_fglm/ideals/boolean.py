"""Ideals of a ``BooleanPolynomialRing``, as ideals over GF(2) that hold the field equations."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.polynomial.multi_polynomial_ring_base import BooleanPolynomialRing_base
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing


def is_boolean(ring: Any) -> bool:
    """Whether ``ring`` is a ``BooleanPolynomialRing``."""
    return isinstance(ring, BooleanPolynomialRing_base)


def cover_ring(ring: Any) -> Any:
    """The polynomial ring with a Boolean ring's variables and order."""
    return PolynomialRing(GF(2), ring.ngens(), ring.variable_names(), order=ring.term_order())


def with_field_equations(polynomials: Iterable[Any], ring: Any) -> list[Any]:
    """Boolean polynomials in the polynomial ring ``ring``, and x^2 + x for each variable."""
    lifted = []
    for f in polynomials:
        places = [ring.variable_names().index(name) for name in f.parent().variable_names()]
        supports = ({places[i] for i in monomial.iterindex()} for monomial in f)
        lifted.append(ring({tuple(int(k in s) for k in range(ring.ngens())): 1 for s in supports}))
    return lifted + [x**2 + x for x in ring.gens()]


def boolean_ideal(ring: Any, basis: Iterable[Any]) -> Any:
    """The ideal of the Boolean ring ``ring`` for a reduced basis of its cover ring."""
    from sage.rings.polynomial.pbori.pbori import GroebnerStrategy

    variables, generators = ring.gens(), []
    for f in basis:
        if max(f.lm().exponents()[0]) < 2:
            monomials = (
                ring.prod(variables[k] for k in e.nonzero_positions()) for e in f.exponents()
            )
            generators.append(sum(monomials, ring.zero()))
    ideal = ring.ideal(generators or [ring.zero()])
    strategy = GroebnerStrategy(ring)
    for f in generators:
        strategy.add_generator(f)
    # The ideal's cache is a private attribute, whose name Cython mangles in some versions.
    for name in ("__gb", "_BooleanPolynomialIdeal__gb"):
        setattr(ideal, name, strategy)
    return ideal
