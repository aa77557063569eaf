"""What a table decoder keeps of a binary model's table: each syndrome's likeliest class or set.

A model of fault sets has one fault at each place.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial, reduce

import numpy as np

from sage_fglm.runtime.options import Options
from sage_fglm.runtime.progress import Progress
from sage_fglm.syndromes.building.semirings import (
    KEY_LIMIT,
    Likelihoods,
    Logarithms,
    Losers,
    Probabilities,
    RunnersUp,
)
from sage_fglm.syndromes.model.arrays import Array, in_pieces, place_values
from sage_fglm.syndromes.model.model import Model
from sage_fglm.syndromes.stores.base import TableJob
from sage_fglm.syndromes.stores.dense import DenseStore
from sage_fglm.syndromes.stores.routes import build

# Scaled probabilities span a little more than this many powers of two.
EXPONENT_RANGE = 1900
BYTES_BY_DEFINITION = 144
Moved = Callable[[int], Array]


def _values(store: DenseStore, dtype: str, options: Options) -> Array:
    options.require_memory(store.size, "the table")
    table, _ = build(store, options)
    assert table is not None
    return table.view(dtype)


def _likelihoods(model: Model, semiring: Likelihoods, label: str, options: Options) -> Array:
    return _values(DenseStore(TableJob(model, label=label), semiring=semiring), "f8", options)


def _by_definition(
    model: Model, start: Array, next_table: Callable[[int, Moved], Array], options: Options
) -> Array:
    """What the passes compute, from the values ``start`` at 0 and elsewhere.

    ``next_table`` gets a slot, and a function that moves the table by one of its symbols.
    """
    options.require_memory(BYTES_BY_DEFINITION * model.size, "the table")
    indices, columns = np.arange(model.size), place_values(model.moduli) @ model.rows
    table: Array = np.where(indices == 0, *start)

    def moved(table: Array, generators: Array, symbol: int) -> Array:
        effect = np.bitwise_xor.reduce(generators * (symbol >> np.arange(model.degree) & 1))
        return np.asarray(table[indices ^ effect])

    for slot, generators in enumerate(columns.reshape(-1, model.degree)):
        table = next_table(slot, partial(moved, table, generators))
    return table


def _may_underflow(model: Model) -> bool:
    """Whether the least probability of a possible effect may be out of range."""
    weights, bits = model.weights, len(model.moduli)
    odds = np.log2(weights.max(axis=1)) - np.log2(np.where(weights, weights, 1).min(axis=1))
    # With two symbols to a place, any effect is at most ``bits`` faults away from the likeliest.
    counted = bits if model.degree == 1 else len(odds)
    return bool(np.sort(odds)[::-1][:counted].sum() + 2 * bits > EXPONENT_RANGE)


def likeliest_classes(
    model: Model, options: Options, gaps: Array | None = None
) -> tuple[Array, float]:
    """By (+, x): a choice for each syndrome, and the failure rate. It fills ``gaps``, if given."""
    logarithms = options.wants_pattern or _may_underflow(model)
    semiring = (Logarithms if logarithms else Probabilities)(model)
    if options.wants_pattern:

        def next_table(slot: int, moved: Moved) -> Array:
            symbols = np.flatnonzero(model.weights[slot]).tolist()
            terms = (moved(symbol) + semiring.weights[slot, symbol] for symbol in symbols)
            return np.asarray(reduce(np.logaddexp, terms))

        table = _by_definition(model, np.array([0, -np.inf]), next_table, options)
    else:
        table = _likelihoods(model, semiring, "Summing over faults", options)
    dtype = np.min_scalar_type((2 << model.class_digits) - 1)
    choices = np.empty(model.size >> model.class_digits, dtype)
    with Progress("Likeliest classes", options.progress) as progress:
        return choices, semiring.choose(table, choices, gaps, options.thread_count, progress)


def likeliest_faults(model: Model, options: Options) -> Array:
    """By (min, +), as a code's leaders: the last fault of each syndrome's likeliest set.

    A fault that is likelier than not is usual. It is assumed, and leaving it out has a cost.
    """
    (stay, flip), bits = model.weights.T, len(model.moduli)
    with np.errstate(divide="ignore"):
        costs = np.abs(np.log(stay) - np.log(flip))
    # Whole costs have exact sums, so the faults on the way back to 0 have falling numbers.
    step_bits = len(costs).bit_length()
    scale, shift = (KEY_LIMIT >> step_bits) // (2 * bits + 4), np.uint64(step_bits)
    dearest, impossible = np.sort(costs[costs < np.inf])[::-1][:bits].sum(), scale + (scale >> 8)
    whole = np.rint(np.minimum(costs * (scale / (dearest or 1)), 2 * scale)).astype(np.uint64)
    weights = np.stack([0 * whole, np.minimum(whole, np.uint64(impossible))], axis=1)
    if options.wants_pattern:

        def next_table(slot: int, moved: Moved) -> Array:
            lowered = (moved(1) >> shift) + weights[slot, 1] << shift | np.uint64(slot + 1)
            return np.asarray(np.minimum(moved(0), lowered))

        keys = _by_definition(model, np.array([0, KEY_LIMIT], np.uint64), next_table, options)
    else:
        store = DenseStore(TableJob(model.weighted(weights), "greatest", label="Likeliest faults"))
        keys = _values(store, f"u{store.keys.key_bytes}", options)

    def choices(some: Array) -> Array:
        steps, least = some & (1 << step_bits) - 1, some >> shift
        return (2 * steps + (least >= impossible)).astype(np.min_scalar_type(2 * len(costs) + 1))

    return in_pieces(choices, keys[:, None]).ravel()


def rate_of_other_sets(model: Model, options: Options) -> float:
    """The probability that the faults are not the likeliest set of their syndrome."""
    table = _likelihoods(model, Losers(model), "Summing over faults", options)
    return float(table[1::2].sum() / Losers.one)


def gaps_between_sets(model: Model, options: Options) -> Array:
    """For each syndrome, the logarithm of its likeliest fault set's probability over the next."""
    table = _likelihoods(model, RunnersUp(model), "Likeliest faults", options)
    best, second = table.reshape(-1, 2).T
    return np.asarray(np.subtract(best, second, out=np.zeros(len(best)), where=best > -np.inf))
