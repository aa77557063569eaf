"""The structure of a code's cosets: their words' weights, the deep holes, and regularity."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache

import numpy as np
from sage.rings.integer import Integer

from sage_fglm.codes.cosets.table import CodeTable
from sage_fglm.codes.distances.questions import field_code
from sage_fglm.pattern.hooks import frozen
from sage_fglm.runtime.aliases import SageVector
from sage_fglm.runtime.sequences import LazySequence
from sage_fglm.syndromes.distance.residues import ResidueCode
from sage_fglm.syndromes.distance.weights import weight_counts
from sage_fglm.syndromes.model.arrays import Array

COSETS_PER_PAGE = 1 << 16
LEADERS_AT_ONCE = 256
FEW_PER_PAGE, MOST_LISTED = 64, 1 << 24
BYTES_PER_INDEX = 24


def weights_of_coset(table: CodeTable, symbols: Array) -> list[Integer]:
    """The counts by Hamming weight of the words in the coset of a word."""
    alphabet, checks = table.alphabet, table.problem.checks
    code = (
        field_code(checks)
        if alphabet.is_field
        else ResidueCode(alphabet.p, checks.residues(), False)
    )
    return list(map(Integer, weight_counts(code, table.options, alphabet.digits(symbols))))


def _covering_radius(table: CodeTable, what: str) -> int:
    table.require_weights(what)
    if table.contents is None:
        raise ValueError(f"{what} needs each coset's weight, but weights_only=True dropped them")
    return len(table.distribution()) - 1


def deep_holes(table: CodeTable) -> LazySequence[SageVector]:
    """The leaders of the heaviest cosets, by their syndromes' indices."""
    radius, cosets = _covering_radius(table, "finding the deep holes"), table.problem.cosets
    count, starts = table.distribution()[-1], range(0, cosets, COSETS_PER_PAGE)
    are_few = count <= min(FEW_PER_PAGE * len(starts), MOST_LISTED)

    @cache
    def listed() -> Array:
        table.options.require_memory(count * BYTES_PER_INDEX, "listing the deep holes")
        return table.run("Deep holes", table.kernel.cosets_of_cost, radius)

    def page(start: int) -> Array:
        if are_few:  # then one scan of the store is quicker than a look-up of each coset
            return listed()
        costs = table.kernel.costs_by_index(start, min(start + COSETS_PER_PAGE, cosets))
        return start + np.flatnonzero(costs == radius)

    def leaders(indices: Array) -> Iterator[SageVector]:
        for first in range(0, len(indices), LEADERS_AT_ONCE):
            rows = table.leaders_at(indices[first : first + LEADERS_AT_ONCE])
            yield from (frozen(table.alphabet.vector(row)) for row in rows)

    pages, before = starts[: 1 if are_few else None], [0]

    def item(index: int) -> SageVector:
        while before[-1] <= index:
            before.append(before[-1] + len(page(pages[len(before) - 1])))
        number = int(np.searchsorted(before, index, side="right")) - 1
        return next(leaders(page(pages[number])[index - before[number] :][:1]))

    return LazySequence(
        "deep holes",
        lambda: count,
        item,
        lambda: (leader for start in pages for leader in leaders(page(start))),
    )


def intersection_array(table: CodeTable) -> tuple[list[Integer], list[Integer]] | None:
    """The numbers of a coset's heavier and lighter neighbours, if its weight decides them."""
    radius = _covering_radius(table, "the intersection array")
    counts = table.run("Neighbours", table.kernel.neighbour_counts, radius)
    if counts is None:
        return None
    return [Integer(up) for up, _ in counts[:-1]], [Integer(down) for _, down in counts[1:]]
