"""A look at the equations before any basis: what can be substituted, dropped or read off."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise, product
from typing import NamedTuple

from sage.rings.polynomial.multi_polynomial_ring_base import MPolynomialRing_base

from sage_fglm.bases.looks import have_coprime_leads
from sage_fglm.compat import cached_groebner_basis
from sage_fglm.pattern.rings import divides_soundly, is_polynomial_ring
from sage_fglm.results.ideals import QuotientIdeal
from sage_fglm.runtime.aliases import Polynomial
from sage_fglm.runtime.options import Options
from sage_fglm.solving.chains import Change, find_chain
from sage_fglm.solving.input.equations import System
from sage_fglm.solving.powers_of_forms import find_change
from sage_fglm.solving.weights import leading_weights, with_weights

MOST_CASES = 256
# A squarefree factor of each of n equations in n variables, and the product of their exponents.
# A solution's multiplicity is the sum of those in the cases, each times that product.
Case = tuple[Sequence[Polynomial], int]


class Preparation(NamedTuple):
    """The nonzero equations to solve; none if the work starts from a basis that the system holds.

    After a ``change`` of variables they are in the new ones. The ``notes`` say what was done.
    If there are ``cases``, they give the multiplicities of the solutions.
    """

    equations: Sequence[Polynomial]
    notes: tuple[str, ...] = ()
    change: Change | None = None
    cases: Sequence[Case] = ()


def prepare_system(
    system: System, multiplicities: bool, may_change: bool, options: Options
) -> Preparation:
    """The one that should be quickest to solve."""
    if not (given := _bare_equations(system, options)):
        return Preparation(given)
    if given[0].base_ring().is_finite() and may_change:
        if change := find_chain(given, options):
            if change.equations[0].parent().ngens() == 1:
                return Preparation(change.equations, (change.note,), change)
            return _in_best_order(change.equations, change.note)._replace(change=change)
        if not have_coprime_leads(given) and (change := find_change(given)):
            return Preparation(change.equations, (change.note,), change)
    if (equations := list(map(_without_repeats, given))) == given:
        return _in_best_order(given)
    if not multiplicities:
        return _in_best_order(equations, "repeated factors were dropped")
    whole = _in_best_order(given)
    if have_coprime_leads(whole.equations) or not (cases := _cases(given)):
        return whole
    return Preparation(equations, ("repeated factors were taken one by one",), cases=cases)


def with_same_ideal(system: System, options: Options) -> Sequence[Polynomial]:
    """The equations of a preparation that keeps the variables and the multiplicities."""
    return _in_best_order(_bare_equations(system, options)).equations


def _bare_equations(system: System, options: Options) -> list[Polynomial]:
    ideal, ring = system.ideal, system.ideal.ring()
    if options.wants_pattern or system.is_groebner or isinstance(ideal, QuotientIdeal):
        return []
    is_plain = is_polynomial_ring(ring) and isinstance(ring, MPolynomialRing_base)
    if not is_plain or cached_groebner_basis(ideal) is not None:
        return []
    return [f for f in ideal.gens() if f]


def _in_best_order(equations: Sequence[Polynomial], *notes: str) -> Preparation:
    """In an order for which they are a Gröbner basis, if one is found."""
    if have_coprime_leads(equations) or not (weights := leading_weights(equations)):
        return Preparation(equations, notes)
    note = f"the equations are a Gröbner basis for the weights {weights}"
    return Preparation(with_weights(equations, weights), (*notes, note))


def _without_repeats(f: Polynomial) -> Polynomial:
    """In characteristic 0, where repeats make a basis's fractions far longer: each factor once."""
    if f.base_ring().characteristic() or not divides_soundly(f.parent()) or f.is_constant():
        return f
    common = f
    for x in f.variables():
        if (common := common.gcd(f.derivative(x))).is_constant():
            return f
    return f // common


def _by_exponent(f: Polynomial) -> list[tuple[Polynomial, int]]:
    """The product of the factors with each exponent that occurs."""
    layers = []
    while not f.is_constant():
        layers.append(_without_repeats(f))
        f //= layers[-1]
    parts = (a // b for a, b in pairwise([*layers, f]))
    return [(part, e) for e, part in enumerate(parts, 1) if not part.is_constant()]


def _cases(equations: Sequence[Polynomial]) -> list[Case]:
    """Each choice of factors, if there are n equations in n variables, and few choices."""
    if len(equations) != equations[0].parent().ngens():
        return []
    factors = list(map(_by_exponent, equations))
    if math.prod(map(len, factors)) > MOST_CASES:
        return []
    return [([f for f, _ in case], math.prod(e for _, e in case)) for case in product(*factors)]
