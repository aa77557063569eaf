"""Models that hold a graph: drop detectors until each fault has at most two.

Dropping detectors can only lower the distance, and in a graph it is the length of a shortest cycle
that flips an observable. Surface codes and their circuits have such a graph for each observable.
"""

from __future__ import annotations

import math
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np

from sage_fglm.syndromes.distance.methods.base import Aim, Method
from sage_fglm.syndromes.distance.spaces import WordSpace
from sage_fglm.syndromes.distance.tasks import Call, Task, Watcher
from sage_fglm.syndromes.model.arrays import Array

if TYPE_CHECKING:
    from scipy.sparse import csr_array

DENSEST = 8  # detectors of a fault, on average
SETUP_SECONDS, SECONDS_PER_FAULT = 0.05, 2e-6
MOST_JOINS = 256


def _matrix(entries: Array, rows: Array, columns: Array, shape: tuple[int, int]) -> csr_array:
    from scipy.sparse import csr_array

    return csr_array((entries, (rows.astype(np.int32), columns.astype(np.int32))), shape=shape)


def _graphs(syndromes: csr_array, flips: csr_array) -> list[Array]:
    """Disjoint sets of detectors. Each has at most two of any fault, and sees some observable."""
    from scipy.sparse.csgraph import connected_components

    sizes, count = np.diff(syndromes.indptr), syndromes.shape[1]
    pairs = syndromes[np.flatnonzero(sizes == 2)].indices.reshape(-1, 2)
    # A Y error at a boundary may join two graphs. It is the sum of two faults with one detector.
    is_sum = np.isin(pairs, syndromes[np.flatnonzero(sizes == 1)].indices).all(axis=1)
    tails, heads = pairs[~is_sum].T
    links = _matrix(np.ones(len(tails)), tails, heads, (count, count))
    labels = connected_components(links, directed=False)[1]

    def is_graph(detectors: Array) -> bool:
        return bool((syndromes @ detectors.astype(np.int64)).max() <= 2)

    def sees_observable(detectors: Array) -> bool:
        is_unseen = syndromes @ detectors.astype(np.int64) == 0
        return not (by_observable @ is_unseen.astype(np.int64)).all()

    by_observable = flips.T
    ends = pairs[np.unique(np.sort(labels[pairs]), axis=0, return_index=True)[1]]
    for a, b in ends[labels[ends[:, 0]] != labels[ends[:, 1]]][:MOST_JOINS].tolist():
        if is_graph(joined := (labels == labels[a]) | (labels == labels[b])):
            labels[joined] = labels[a]
    largest = np.argsort(-np.bincount(labels), kind="stable")[:MOST_JOINS]
    parts = (labels == label for label in largest)
    return [
        np.flatnonzero(part)
        for part in parts
        if part.any() and sees_observable(part) and is_graph(part)
    ]


class _Graph:
    """The faults as edges between some detectors and the boundary, which is the last vertex."""

    def __init__(self, syndromes: csr_array, detectors: Array) -> None:
        own, self._vertices = syndromes[:, detectors], len(detectors) + 1
        sizes = np.diff(own.indptr)
        self.is_edge = sizes > 0
        self._faults = np.flatnonzero(sizes)
        first = own.indices[own.indptr[self._faults]].astype(np.int64)
        last = own.indices[own.indptr[self._faults + 1] - 1].astype(np.int64)
        self._ends = first, np.where(first == last, len(detectors), last)
        # Among shortest cycles, one of faults that have no other detector is a word.
        has_others = (np.diff(syndromes.indptr) > sizes)[self._faults]
        self._lengths = 1 + has_others / (4 * self._vertices)

    def odd_cycle(self, flips: Array, limit: float, watcher: Watcher) -> Array | None:
        """The faults of a shortest cycle with an odd number of ``flips``, if it is below ``limit``.

        That is a path between the two copies of a vertex, in a graph where flips change the copy.
        """
        from scipy.sparse.csgraph import dijkstra

        size, odd, (tails, heads) = self._vertices, flips[self._faults], self._ends
        keys = 2 * (size * tails + heads) + odd
        by_length = np.argsort(self._lengths, kind="stable")
        keys, firsts = np.unique(keys[by_length], return_index=True)
        edges = by_length[firsts]
        rows = np.concatenate([tails[edges], tails[edges] + size])
        columns = np.tile(heads[edges], 2) + size * np.concatenate([odd[edges], ~odd[edges]])
        graph = _matrix(np.tile(self._lengths[edges], 2), rows, columns, (2 * size, 2 * size))
        path = None
        for start in np.unique(heads[odd])[::-1].tolist():
            watcher(0)
            lengths, before = dijkstra(graph, False, start, return_predecessors=True, limit=limit)
            if lengths[start + size] < limit:
                limit, path = lengths[start + size], [start + size]
                while path[-1] != start:
                    path.append(int(before[path[-1]]))
        if path is None:
            return None
        copies, vertices = np.divmod(path, size)
        steps = vertices[:-1], vertices[1:]
        # The boundary is always a head, and otherwise the head is the greater vertex.
        used = 2 * (size * np.minimum(*steps) + np.maximum(*steps)) + (copies[:-1] ^ copies[1:])
        return np.asarray(self._faults[edges[np.searchsorted(keys, used)]])


def _given(words: Array, call: Call) -> Array:
    return words


class ShortestCycles(Method):
    """It takes polynomial time, but settles only what its graphs show."""

    name = "shortest cycles"

    @classmethod
    def applies_to(cls, space: WordSpace) -> bool:
        return space.modulus == 2 and space.has_observables and 0 < space.fault_weight <= DENSEST

    @cached_property
    def _outcome(self) -> tuple[float, Array]:
        """A lower bound, and those of the shortest cycles that are words."""
        space, faults = self.setting.space, self.setting.space.faults
        syndromes, flips = faults.syndromes.astype(np.int64), faults.flips.tocsc()
        syndromes.sort_indices()
        graphs = [_Graph(syndromes, part) for part in _graphs(syndromes, flips)]
        bound, cycles = math.inf if graphs else 1, []
        for observable in range(flips.shape[1] * bool(graphs)):
            odd = flips[:, [observable]].toarray()[:, 0] > 0
            seeing = [graph for graph in graphs if graph.is_edge[odd].all()]
            found = [graph.odd_cycle(odd, bound + 1, self.setting.watcher) for graph in seeing]
            if all(cycle is not None for cycle in found):
                cycles += [cycle for cycle in found if cycle is not None]
                bound = min(bound, max((len(c) for c in found if c is not None), default=1))
            if bound == 1:
                break
        shortest = np.array([cycle for cycle in cycles if len(cycle) == bound], np.int64)
        words = faults.sums(shortest.reshape(len(shortest), -1 if len(shortest) else 0))
        return bound, words[space.are_words(words)]

    def plan(self, aim: Aim) -> list[Task] | None:
        setting, faults = self.setting, self.setting.space.fault_count
        seconds = setting.fault_seconds + SETUP_SECONDS + faults * SECONDS_PER_FAULT
        is_known = "_outcome" in vars(self)
        pays = is_known or (seconds < aim.to_beat and setting.fits(4 * setting.fault_bytes))
        if aim.room or not pays:
            return None
        bound, words = self._outcome
        if aim.weight < bound:
            return []
        return [Task(0, partial(_given, words))] if len(words) else None
