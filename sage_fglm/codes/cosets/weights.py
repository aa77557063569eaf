"""Users' weights as numbers, and those as the positive integers that an order needs."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from numbers import Rational
from typing import TypeAlias

import numpy as np
from sage.rings.rational_field import QQ

from sage_fglm.runtime.aliases import Scalar
from sage_fglm.syndromes.building.semirings import KEY_LIMIT, TOO_FINE
from sage_fglm.syndromes.model.arrays import Array

# One of Sage's rationals; or a float, which is infinite or has yet to be rounded.
Weight: TypeAlias = Scalar
FLOAT_BITS = 40  # of the greatest weight, if all are of like size
LIKE_SIZE = 2**16
FEWEST_BITS = 20  # of any weight
MOST_SYMBOLS = 64  # in a leader
TOO_WIDE = (
    f"the weights span so many orders of magnitude that a table cannot hold {FEWEST_BITS} bits of "
    "each; make the least of them 0, or the greatest infinite"
)


def _read_weight(given: Scalar) -> Weight:
    weight = given.item() if isinstance(given, np.generic) else given
    try:
        number = QQ(weight) if isinstance(weight, Rational | str) else float(weight)
    except (TypeError, ValueError, OverflowError):
        number = math.inf if weight == "inf" else math.nan
    if number != number:
        raise TypeError(f"a weight must be a rational number, a float or oo, not {weight!r}")
    if number < 0:
        raise ValueError(f"weights must not be negative, and {weight} is")
    return number


def is_infinite(cost: Weight) -> bool:
    """Sage would round a huge rational to compare it with a float."""
    return isinstance(cost, float) and cost == math.inf


def _multiples(costs: Sequence[Weight], limit: int) -> list[int] | None:
    """Rationals in their greatest common unit, if all are then below ``limit``."""
    unit, top = QQ.zero(), max(costs)
    for cost in filter(None, costs):
        if (unit := unit.gcd(cost)) * limit <= top:
            return None
    return [int(cost / unit) if cost else 0 for cost in costs]


def read_costs(weights: Iterable[Scalar]) -> list[Weight]:
    """Nonnegative weights. Floats become rationals, if those of 40 bits do them justice."""
    given = list(map(_read_weight, weights))
    if not has_floats(given) or any(map(is_infinite, given)):
        return given
    costs = list(map(QQ, given))
    if _multiples(costs, 2**FLOAT_BITS):
        return costs
    top, are_whole = max(costs), all(cost.denominator() == 1 for cost in costs)
    if are_whole or top > LIKE_SIZE * min(filter(None, costs)):
        return given
    unit = top / 2**FLOAT_BITS
    return [unit * (cost / unit).round() for cost in costs]


def has_floats(costs: Sequence[Weight]) -> bool:
    """Whether any weight is still a float."""
    return any(isinstance(cost, float) for cost in costs)


def written(costs: Sequence[Weight]) -> list[str | float]:
    """The weights for JSON, which has no infinity. ``read_costs`` gives them back."""
    return [cost if isinstance(cost, float) and cost < math.inf else str(cost) for cost in costs]


def _by_scales(costs: Sequence[Weight], limit: int) -> list[int] | None:
    """Integers below ``limit`` whose sums compare as those of the rationals, or infinities, do.

    Weights whose common unit exceeds all lesser ones together form a scale. Sums compare by the
    greatest scale first, so the gap below each can close.
    """
    counts = Counter(costs)
    values = sorted(value for value in counts if value and not is_infinite(value))
    lesser = sum(counts[value] for value in values)
    scales, unit, members = [{math.inf: 1}] * (math.inf in counts), QQ.zero(), list[Weight]()
    while values:
        members.append(values.pop())
        unit, lesser = unit.gcd(members[-1]), lesser - counts[members[-1]]
        if unit * limit <= members[0]:
            return None
        if not values or unit > lesser * values[-1]:
            scales.append({value: int(value / unit) for value in members})
            unit, members = QQ.zero(), []
    prices, total = dict[Weight, int](), 0
    for scale in reversed(scales):
        prices |= {value: multiple * (total + 1) for value, multiple in scale.items()}
        total += sum(prices[value] * counts[value] for value in scale)
    found = [prices[cost] if cost else 0 for cost in costs]
    return found if max(found) < limit else None


def _roundings(costs: Sequence[Weight], limit: int) -> Iterator[list[Weight]]:
    """The weights as rationals: as they are, and then ever coarser."""
    yield [cost if is_infinite(cost) else QQ(cost) for cost in costs]
    finite = [float(cost) for cost in costs if cost and not is_infinite(cost)]
    room = limit // (len(finite) + 1) if math.inf in costs else limit

    def rounded(cost: float, top: float, bits: int) -> Weight:
        if cost == math.inf:
            return cost
        exponent = math.frexp(top)[1] - bits
        return round(math.ldexp(cost, -exponent)) * QQ(2) ** exponent

    bits, top = room.bit_length() - 2, max(finite, default=1.0)
    if math.log2(top) - math.log2(min(finite, default=1.0)) < bits - FEWEST_BITS:
        yield [rounded(float(cost), top, bits) for cost in costs]
    for bits in range(FLOAT_BITS, FEWEST_BITS - 1, -4):
        yield [rounded(float(cost), float(cost), bits) for cost in costs]


def positive_prices(costs: Sequence[Weight], most_factors: int) -> tuple[Array, int]:
    """Positive integers under which a cheapest word is also cheapest under ``costs``.

    A variable of weight 0 would not be above 1. So if there is one, each price is a scale times
    the cost, plus 1, and ties go to the lower degree. That scale, or 1, comes second.
    """
    scale, are_exact = 1 if all(costs) else most_factors + 1, not has_floats(costs)
    # A key holds the cost of a leader, and a step.
    limit = (
        (KEY_LIMIT >> len(costs).bit_length()) // (2 * min(len(costs), MOST_SYMBOLS) + 2) // scale
    )
    if are_exact:
        prices = _multiples(costs, KEY_LIMIT // 2 // scale) or _by_scales(costs, limit)
    else:
        prices = next(filter(None, (_by_scales(c, limit) for c in _roundings(costs, limit))), None)
    if prices is None:
        raise ValueError(TOO_FINE if are_exact else TOO_WIDE)
    return np.array(prices, dtype=np.int64) * scale + (scale > 1), scale


def cost_array(costs: Sequence[Weight]) -> Array:
    """Costs as integers if they are such and any sum of them fits, and else as floats."""
    if (
        all(not is_infinite(cost) and cost == int(cost) for cost in costs)
        and sum(costs) < KEY_LIMIT
    ):
        return np.array(list(map(int, costs)), dtype=np.int64)
    return np.array(list(map(float, costs)))
