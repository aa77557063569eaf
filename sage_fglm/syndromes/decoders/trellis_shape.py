"""The shape of a binary model's trellis: the sequence of its places, and the checks that it keeps.

A check is open from its first place to its last. Only open checks tell states apart.
"""

from __future__ import annotations

from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from sage_fglm.runtime.options import Options
from sage_fglm.syndromes.model.noise import Noise

if TYPE_CHECKING:
    from scipy.sparse import csr_array

Indices = NDArray[np.int64]
BYTES_PER_ENTRY, BYTES_PER_SYMBOL = 160, 64  # in the kernel


def _spans(places: Indices, checks: Indices, count: int) -> tuple[Indices, Indices]:
    """The first and the last of each check's places. One with none ends before it starts."""
    first, last = np.full(count, places.max(initial=0) + 1), np.full(count, -1)
    np.minimum.at(first, checks, places)
    np.maximum.at(last, checks, places)
    return first, last


def place_sequence(noise: Noise) -> Indices:
    """The places, in a sequence that leaves few checks open at a time.

    Each place is taken at its first detector. Stim numbers detectors in time and then in space,
    which is hard to beat. For other models, Cuthill and McKee's method finds such a sweep.
    """
    from scipy.sparse import block_array, csr_array  # slow to import
    from scipy.sparse.csgraph import reverse_cuthill_mckee

    count, entries = noise.detectors, noise.syndromes.tocoo()
    if not entries.nnz:
        return np.arange(noise.places)
    pairs = noise.place_of_symbol[entries.row], entries.col
    touches = csr_array((np.ones(entries.nnz), pairs), shape=(noise.places, count))
    places, checks = touches.tocoo().row.astype(np.int64), touches.indices
    # A detector of one place, such as a herald, is never open. So it has no say.
    private = np.bincount(checks, minlength=count) == 1
    shared = np.bincount(places, ~private[checks], noise.places) > 0

    def by_first_detector(detectors: Indices) -> Indices:
        ranks = np.argsort(detectors)[checks] + count * (private[checks] & shared[places])
        first, _ = _spans(ranks, places, noise.places)
        # Light and likely faults come last, as they are the ones to mend what the others leave.
        quiet = noise.probabilities[noise.starts[:-1]]
        return np.lexsort((-quiet, -np.diff(touches.indptr), first))

    def openness(sequence: Indices) -> int:
        first, last = _spans(np.argsort(sequence)[places], checks, count)
        return int(np.maximum(last - first, 0).sum())

    graph = block_array([[None, touches.T], [touches, None]], format="csr")
    banded = reverse_cuthill_mckee(graph, symmetric_mode=True)
    banded = banded[banded < count]
    sweeps = map(by_first_detector, (np.arange(count), banded, banded[::-1]))
    return min(*sweeps, np.arange(noise.places), key=openness)


def _symbols_in(noise: Noise, sequence: Indices) -> Indices:
    return np.argsort(np.argsort(sequence)[noise.place_of_symbol], kind="stable")


def implied_checks(noise: Noise, sequence: Indices, options: Options) -> csr_array:
    """Sums of detectors, a row for each, which close earlier than their terms.

    Where two checks end at one fault, that fault cannot mend each alone: their sum must hold
    before it. With these sums as further checks, every state can still be completed. A sum that
    no fault flips must hold in the syndrome itself.
    """
    from scipy.sparse import csr_array  # slow to import

    symbols = _symbols_in(noise, sequence)
    rows, places = noise.syndromes[symbols].T.tocsr(), noise.place_of_symbol[symbols]
    rows.sort_indices()
    faults = [rows.indices[a:b] for a, b in pairwise(rows.indptr.tolist())]
    ending: dict[int, tuple[Indices, set[int]]] = {}
    sums, size = [], 0
    odd = bytearray(rows.shape[1])
    flags = np.frombuffer(odd, np.uint8)
    for check in sorted(np.flatnonzero(np.diff(rows.indptr)).tolist(), key=lambda c: -faults[c][0]):
        own, terms, last = faults[check], {check}, int(faults[check][-1])
        if last in ending:
            first, flags[own] = own[0], 1  # no earlier row starts before this one
            while last in ending:
                flags[ending[last][0]] ^= 1
                terms ^= ending[last][1]
                last = odd.rfind(1, first, last)
            own = first + np.flatnonzero(flags[first : last + 1])
            flags[own] = 0
            if last < 0 or places[last] != places[faults[check][-1]]:
                sums.append(sorted(terms))
            size += len(own) + len(terms)
            options.require_memory(size * BYTES_PER_ENTRY, "the trellis")
        if last >= 0:
            ending[last] = own, terms
    columns = np.array([check for terms in sums for check in terms], np.int64)
    parts = np.ones_like(columns), columns, np.cumsum([0, *map(len, sums)])
    return csr_array(parts, shape=(len(sums), noise.detectors))


def _check_spans(checks: csr_array, symbols: Indices) -> tuple[Indices, Indices]:
    entries = checks[symbols].tocoo()
    return _spans(entries.row.astype(np.int64), entries.col, checks.shape[1])


def require_room(checks: csr_array, noise: Noise, sequence: Indices, options: Options) -> None:
    """Refuse a trellis that the kernel cannot hold. A fault has a bit for each open check."""
    first, last = map(np.sort, _check_spans(checks, _symbols_in(noise, sequence)))
    closed = np.searchsorted(last[last >= 0], first)
    bits = int((np.arange(len(first)) - closed).max(initial=0)) + noise.observables
    each = bits // 8 + BYTES_PER_SYMBOL
    options.require_memory(checks.nnz * BYTES_PER_ENTRY + checks.shape[0] * each, "the trellis")


def state_bits(noise: Noise, checks: csr_array, sequence: Indices, most: int) -> int:
    """The greatest dimension of the states that can be reached, or ``most`` if that is less."""
    symbols = _symbols_in(noise, sequence)
    _, last = _check_spans(checks, symbols)
    # The least coordinate of a vector is the one that closes first. Observables never close.
    closing, ranks = np.sort(last).tolist(), np.argsort(np.argsort(last))
    starts = set(noise.starts.tolist())
    basis: dict[int, set[int]] = {}
    greatest = closed = 0
    for step, symbol in enumerate(symbols.tolist()):
        while symbol in starts and closed < len(closing) and closing[closed] < step:
            basis.pop(closed, None)
            closed += 1
        vector = set(ranks[checks.indices[slice(*checks.indptr[symbol : symbol + 2])]].tolist())
        flips = noise.flips.indices[slice(*noise.flips.indptr[symbol : symbol + 2])]
        vector.update((len(ranks) + flips).tolist())
        while vector and min(vector) in basis:
            vector ^= basis[min(vector)]
        if vector:
            basis[min(vector)] = vector
        if (greatest := max(greatest, len(basis))) >= most:
            break
    return greatest
