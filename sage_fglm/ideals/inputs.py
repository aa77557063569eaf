"""What ``fglm`` takes: an ideal, read as a source through some Gröbner basis."""

from __future__ import annotations

from typing import cast

from sage.rings.ideal import Ideal_generic

from sage_fglm.bases import first_basis
from sage_fglm.pattern import boolean
from sage_fglm.pattern.rings import is_polynomial_ring, require_exact_field, ring_like
from sage_fglm.pattern.terms import Monomials
from sage_fglm.pattern.words import WordOrder
from sage_fglm.results.ideals import FreeAlgebraIdeal, QuotientIdeal
from sage_fglm.results.representation import GroebnerRepresentation
from sage_fglm.runtime.aliases import Ideal, Ring
from sage_fglm.runtime.options import Options
from sage_fglm.sources.quotient import QuotientSource
from sage_fglm.sources.staircases import require_few_zeros


def require_commutative_ideal(ideal: Ideal) -> None:
    """Raise, with a remedy, unless it is of a polynomial ring over a field or of a Boolean ring."""
    if not isinstance(ideal, Ideal_generic):
        raise TypeError(f"expected a Sage ideal, not a {type(ideal).__name__}; use ring.ideal(...)")
    if not (ring := ideal.ring()).is_commutative():
        raise TypeError(
            "Sage has no Gröbner basis for this noncommutative ideal; start from one made by "
            "algebra_presentation, ideal_from_matrices or monoid_representation"
        )
    if not is_polynomial_ring(ring) and not boolean.is_boolean(ring):
        raise TypeError(
            f"expected an ideal of a Sage polynomial ring, not of {ring!r}{_way_round(ring)}"
        )
    if (base := ring.base_ring()).is_exact() and not base.is_field() and base.is_integral_domain():
        raise ValueError(
            f"the base ring must be a field, and {base} is not a field; for the ideal I of R over "
            "the fractions, pass R.change_ring(R.base_ring().fraction_field()).ideal(I.gens())"
        )
    require_exact_field(base)


def _way_round(ring: Ring) -> str:
    from sage.rings.polynomial.laurent_polynomial_ring_base import LaurentPolynomialRing_generic

    if isinstance(ring, LaurentPolynomialRing_generic):
        return "; for an ideal I of a Laurent ring, pass I.polynomial_ideal()"
    if hasattr(ring, "defining_ideal") and is_polynomial_ring(ring.ambient()):
        return (
            "; for an ideal I of a quotient ring Q, pass "
            "Q.defining_ideal() + Q.ambient().ideal([f.lift() for f in I.gens()])"
        )
    return ""


def held_representation(
    ideal: Ideal, order: WordOrder, options: Options
) -> GroebnerRepresentation | None:
    """What one of our ideals holds, unless an engine is to start afresh. Raise for bad input."""
    if not isinstance(ideal, FreeAlgebraIdeal):
        require_commutative_ideal(ideal)
        if order is not None:
            raise TypeError("order= is for free algebras; give a polynomial ring's order as target")
        if options.engine or not isinstance(ideal, QuotientIdeal):
            return None
    return cast(GroebnerRepresentation, ideal.representation())


def _as_multivariate(ideal: Ideal, options: Options) -> Ideal:
    """An ideal of a multivariate ring with the same quotient."""
    ring = ideal.ring()
    if not boolean.is_boolean(ring):
        larger, terms = ring_like(ring, "degrevlex"), Monomials(ring)
        return larger.ideal([larger(terms.coefficients(f)) for f in ideal.gens()])
    require_few_zeros(ideal, options)
    cover = boolean.cover_ring(ring)
    return cover.ideal(boolean.with_field_equations(ideal.gens(), cover))


def read_ideal(ideal: Ideal, is_groebner: bool, options: Options) -> QuotientSource:
    """The quotient by ``ideal``, through the Gröbner basis that is cheapest to get."""
    if isinstance(ideal, QuotientIdeal) and options.engine is None:
        options.require_dimension(ideal.representation().dimension())
        return ideal.representation()._known.source()
    if boolean.is_boolean(ideal.ring()) or not hasattr(ideal.ring(), "term_order"):
        ideal = _as_multivariate(ideal, options)
    if is_groebner:
        return QuotientSource.of_polynomials(
            ideal.ring(), ideal.gens(), options, "the given basis", claimed=True
        )
    basis = first_basis(ideal, options)
    if basis.arrays is None:
        return QuotientSource.of_polynomials(basis.ring, basis.polynomials, options, basis.origin)
    return QuotientSource.of_arrays(basis.ring, basis.arrays, options, basis.origin)
