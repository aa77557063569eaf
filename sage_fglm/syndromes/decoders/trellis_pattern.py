"""What the trellis kernel computes with an infinite beam, in plain Python."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sage_fglm.kernels.trellis import IMPOSSIBLE, UNEXPLAINED
from sage_fglm.syndromes.model.noise import Noise, as_numbers

if TYPE_CHECKING:
    from scipy.sparse import csr_array

Bytes = NDArray[np.uint8]
Reals = NDArray[np.float64]


class _Errors(NamedTuple):
    """The errors with one effect: their cost, the answer of one, and its lead on the next."""

    cost: float
    answer: int
    lead: float


def _merged(a: _Errors, b: _Errors, by_class: bool) -> _Errors:
    a, b = sorted((a, b))
    if by_class:
        return a._replace(cost=a.cost - math.log1p(math.exp(a.cost - b.cost)))
    return a._replace(lead=min(a.lead, b.cost - a.cost))


def decode_by_definition(
    noise: Noise,
    outputs: csr_array,
    by_class: bool,
    sequence: NDArray[np.int64],
    shots: Bytes,
    chances: Reals | None,
    progress: Callable[[float], None],
) -> tuple[Bytes, Reals, Bytes]:
    """The packed answers, the gaps and the outcomes."""
    matrices = noise.syndromes, noise.flips, outputs
    syndromes, flips, parts = (list(as_numbers(rows)) for rows in matrices)
    places = [range(*noise.starts[i : i + 2]) for i in sequence]
    still_open = [0]  # from the last place to the first
    for place in reversed(places):
        still_open.append(still_open[-1])
        for symbol in place:
            still_open[-1] |= syndromes[symbol]

    def classes(syndrome: int, probabilities: Reals) -> list[_Errors]:
        states = {} if syndrome & ~still_open[-1] else {(syndrome, 0): _Errors(0, 0, math.inf)}
        for place, later in zip(places, still_open[-2::-1], strict=True):
            before, states = states, {}
            for (residual, logical), (cost, answer, lead) in before.items():
                for a in place:
                    key = residual ^ syndromes[a], logical ^ flips[a]
                    if probabilities[a] and not key[0] & ~later:
                        new = _Errors(cost - math.log(probabilities[a]), answer ^ parts[a], lead)
                        states[key] = _merged(states[key], new, by_class) if key in states else new
        return sorted(states.values())

    answers = np.zeros((len(shots), -(-outputs.shape[1] // 8)), np.uint8)
    gaps, outcomes = np.zeros(len(shots)), np.full(len(shots), UNEXPLAINED, np.uint8)
    for row, shot in enumerate(shots):
        own = noise.probabilities.copy()
        if chances is not None:
            own[noise.starts[:-1]], own[noise.faults] = 0, chances[row]
            own[noise.starts[:-1]] = np.maximum(1 - np.bincount(noise.place_of_symbol, own), 0)
        syndrome = int.from_bytes(shot.tobytes(), "little")
        if found := classes(syndrome, own):
            outcomes[row] = 0
            gaps[row] = min([found[0].lead, *(rival.cost - found[0].cost for rival in found[1:])])
        elif found := classes(syndrome, np.maximum(own, sys.float_info.min)):
            outcomes[row] = IMPOSSIBLE
        for best in found[:1]:
            answers[row] = list(best.answer.to_bytes(answers.shape[1], "little"))
        progress(row / len(shots))
    return answers, gaps, outcomes
