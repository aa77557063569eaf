"""A CSS circuit has X detectors and Z detectors, and a lightest word needs faults of only one kind.

A *sector* is a set of detectors, and a fault is *pure* if it has no others. Suppose that each fault
does to the sector, and to some observables, what a pure fault does, or nothing. Then a word that
flips one of those observables can be made of pure faults, and is no heavier.
"""

from __future__ import annotations

from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from sage_fglm.runtime.deadlines import check_time
from sage_fglm.syndromes.model.arrays import Array
from sage_fglm.syndromes.model.noise import Noise

if TYPE_CHECKING:
    from scipy.sparse import csr_array

MOST_DETECTORS = 10  # a fault with more is taken to be a sum
MOST_SECTORS = 4


def row_hashes(matrix: csr_array) -> tuple[Array, Array]:
    """A random number for each column, and the XOR of those of each row's entries."""
    hashes = np.random.default_rng(0).integers(2**64, size=matrix.shape[1], dtype=np.uint64)
    running = np.bitwise_xor.accumulate(np.insert(hashes[matrix.indices], 0, 0))
    return hashes, running[matrix.indptr[1:]] ^ running[matrix.indptr[:-1]]


def _likely_sectors(syndromes: csr_array) -> Array:
    """A label for each detector. A fault joins its own, unless it splits as Y into X and Z."""
    from scipy.sparse.csgraph import connected_components

    sizes, (hashes, keys) = np.diff(syndromes.indptr), row_hashes(syndromes)
    known, whole = np.sort(keys), [np.flatnonzero(sizes == 1)]

    def is_known(some: Array) -> Array:
        return np.asarray(known[np.searchsorted(known, some) % len(known)] == some)

    for size in range(2, MOST_DETECTORS + 1):
        faults = np.flatnonzero(sizes == size)
        parts = np.zeros(len(faults), np.uint64)
        for turn in range(1, 2 ** (size - 1) if len(faults) else 0):  # a Gray code
            check_time()
            entry = (turn & -turn).bit_length()
            parts ^= hashes[syndromes.indices[syndromes.indptr[faults] + entry]]
            is_whole = ~(is_known(parts) & is_known(parts ^ keys[faults]))
            faults, parts = faults[is_whole], parts[is_whole]
        whole.append(faults)
    links = syndromes[np.concatenate(whole)].astype(np.int64)
    return np.asarray(connected_components(links.T @ links, directed=False)[1])


def _rows(matrix: csr_array) -> set[bytes]:
    indices = matrix.sorted_indices().indices.astype(np.int64)
    return {indices[start:end].tobytes() for start, end in pairwise(matrix.indptr.tolist())}


def sectors(noise: Noise, symbols: Array) -> list[Array]:
    """Subsets of these faults of a binary model, one of which holds a lightest word of them all."""
    from scipy.sparse import hstack

    if not (noise.observables and noise.detectors and len(symbols)):
        return [symbols]
    syndromes, flips = noise.syndromes[symbols], noise.flips[symbols]
    places = noise.place_of_symbol[symbols]
    is_alone = np.bincount(places)[places] == 1
    labels, found, is_seen = _likely_sectors(syndromes), [], np.zeros(noise.observables, bool)
    for label in np.argsort(-np.bincount(labels), kind="stable")[:MOST_SECTORS]:
        own = syndromes[:, np.flatnonzero(labels == label)]
        sizes = np.diff(own.indptr)
        unseen = flips[np.flatnonzero(sizes == 0)].indices
        observables = np.setdiff1d(np.flatnonzero(~is_seen), unseen)
        if len(observables):
            effects = hstack([own, flips[:, observables]], format="csr")
            pure = np.flatnonzero((sizes == np.diff(syndromes.indptr)) & is_alone)
            if _rows(effects) <= _rows(effects[pure]) | {b""}:
                found.append(symbols[pure])
                is_seen[observables] = True
    return found if is_seen.all() else [symbols]
