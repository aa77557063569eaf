"""Gröbner bases in any global order and any dimension."""

from __future__ import annotations

from contextlib import suppress

from sage_fglm.bases.choice import engine_for, reduced_polynomials, stays_in_own_order
from sage_fglm.bases.engine import Generators
from sage_fglm.bases.polybori import PolyBoRi, boolean_basis
from sage_fglm.ideals.conversion import fglm
from sage_fglm.ideals.inputs import require_commutative_ideal
from sage_fglm.pattern import boolean
from sage_fglm.pattern.rings import ideal_with_basis
from sage_fglm.pattern.terms import Monomials
from sage_fglm.results.ideals import FreeAlgebraIdeal
from sage_fglm.runtime.aliases import Ideal, Option, Polynomial
from sage_fglm.runtime.errors import TooLargeError
from sage_fglm.runtime.holdings import frees_memory
from sage_fglm.runtime.options import Options
from sage_fglm.sources.staircases import NotZeroDimensionalError


def _reduced_basis(ideal: Ideal, given: dict[str, Option], options: Options) -> list[Polynomial]:
    generators = Generators(ideal.gens(), ideal.ring())
    listed = generators.polynomials
    # Where the quotient is finite, the way through degrevlex is far shorter.
    if len(listed) >= ideal.ring().ngens() and not (
        generators.is_graded or stays_in_own_order(generators, options)
    ):
        with suppress(NotZeroDimensionalError, TooLargeError):
            return list(fglm(ideal, ideal.ring(), **given).gens())
    return reduced_polynomials(generators, options)


@frees_memory
def groebner_basis(ideal: Ideal, **options: Option) -> list[Polynomial]:
    """The reduced Gröbner basis of an ideal of any dimension, in the order of its ring.

    INPUT:

    - ``ideal`` -- an ideal of a polynomial ring over an exact field, with a global order; or an
      ideal of a Boolean ring
    - options: ``engine``, ``proof``, ``memory_limit``, ``threads``, ``progress``, ``client``

    OUTPUT: the list that ``ideal.groebner_basis()`` gives

    EXAMPLES::

        sage: R.<x, y, z> = GF(2^64 - 2^32 + 1)[]
        sage: groebner_basis(R.ideal(x^2 + y, x*y + z))
        [x^2 + y, x*y + z, y^2 + 18446744069414584320*x*z]
        sage: S.<t, u, v> = PolynomialRing(QQ, order="lex")
        sage: groebner_basis(S.ideal(u - t^2, v - t^3))[-1]
        u^3 - v^2
    """
    checked = Options.parse(options, "proof", "client", "engine")
    if isinstance(ideal, FreeAlgebraIdeal):
        raise TypeError("groebner_basis takes commutative ideals; for a free algebra, use fglm")
    require_commutative_ideal(ideal)
    ring = ideal.ring()
    terms = Monomials(ring)
    if boolean.is_boolean(ring):
        cover = terms.ring.ideal(boolean.with_field_equations(ideal.gens(), terms.ring))
        if isinstance(engine_for(Generators(cover.gens(), terms.ring), checked), PolyBoRi):
            basis = boolean_basis(ideal, checked)
        else:
            basis = _reduced_basis(cover, options, checked)
    elif not hasattr(ring, "term_order"):
        return ideal.groebner_basis()  # type: ignore[no-any-return]  # a common divisor
    else:
        basis = _reduced_basis(ideal, options, checked)
    return ideal_with_basis(ring, basis).groebner_basis()  # type: ignore[no-any-return]
