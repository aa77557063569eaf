"""Weights under which each of n equations leads with a power of a variable of its own.

The leading terms are then coprime, so the equations are a Gröbner basis as they stand.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np
from sage.rings.polynomial.term_order import TermOrder

from sage_fglm.linalg.layouts import Array
from sage_fglm.pattern.rings import ring_like
from sage_fglm.pattern.terms import monomials_of
from sage_fglm.runtime.aliases import Polynomial

GREATEST_WEIGHT = 1 << 20  # Singular holds weighted degrees in 31 bits
STEPS_PER_VARIABLE = 8
PurePowers = dict[int, int]  # by variable, the exponent of a pure power that may lead an equation


def _candidates(f: Polynomial) -> PurePowers:
    """The pure powers of ``f`` that divide no other of its terms."""
    exponents = np.array(f.exponents(as_ETuples=False))
    highest = exponents == exponents.max(axis=0)
    is_pure = exponents == exponents.sum(axis=1)[:, None]
    alone = (highest.sum(axis=0) == 1) & (highest & is_pure & (exponents > 0)).any(axis=0)
    return {k: int(exponents[:, k].max()) for k in np.flatnonzero(alone).tolist()}


def _matchings(
    powers: list[PurePowers], choices: dict[int, list[int]], chosen: dict[int, int]
) -> Iterator[dict[int, int] | None]:
    """A variable for each equation, or ``None`` at each dead end.

    Two equations cannot both prefer their own variable if a swap gives as high a product.
    """
    if not choices:
        yield chosen
        return
    i = min(choices, key=lambda i: len(choices[i]))
    for k in choices[i]:
        left = {
            j: [
                m
                for m in variables
                if m != k
                and powers[i][k] * powers[j][m] > powers[i].get(m, 0) * powers[j].get(k, 0)
            ]
            for j, variables in choices.items()
            if j != i
        }
        yield from _matchings(powers, left, chosen | {i: k}) if all(left.values()) else [None]


def _least_weights(exponents: list[Array], leaders: dict[int, int]) -> list[int] | None:
    """Each weight is raised until its variable's power is above the other terms."""
    weights = np.ones(len(leaders), dtype=np.int64)
    for _ in range(STEPS_PER_VARIABLE * len(leaders)):
        before = weights.copy()
        for i, k in leaders.items():
            gaps = exponents[i][:, k].max() - exponents[i][:, k]
            others = (exponents[i] @ weights - exponents[i][:, k] * weights[k])[gaps > 0]
            weights[k] = (others // gaps[gaps > 0] + 1).max(initial=weights[k])
            if weights[k] * exponents[i].max() > GREATEST_WEIGHT:
                return None
        if (weights == before).all():
            return list(weights.tolist())
    return None


def leading_weights(equations: Sequence[Polynomial]) -> list[int] | None:
    """Such weights for nonzero polynomials, if a short search finds them."""
    count, powers = len(equations), list[PurePowers]()
    if count != equations[0].parent().ngens():
        return None
    for f in equations:
        powers.append(_candidates(f))
        if not powers[-1]:
            return None
    exponents = [np.array(f.exponents(as_ETuples=False), dtype=np.int64) for f in equations]
    matchings = _matchings(powers, dict(enumerate(map(list, powers))), {})
    tried = filter(None, islice(matchings, STEPS_PER_VARIABLE * count))
    return next(filter(None, (_least_weights(exponents, leaders) for leaders in tried)), None)


def with_weights(equations: Sequence[Polynomial], weights: list[int]) -> list[Polynomial]:
    """The equations in a ring whose order has these weights."""
    terms = monomials_of(equations[0].parent())
    ring = ring_like(terms.ring, TermOrder("wdegrevlex", weights))
    return [ring(terms.coefficients(f)) for f in equations]
