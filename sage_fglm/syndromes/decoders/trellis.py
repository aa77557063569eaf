"""Decoding a binary model of any length, by passes that keep only the open checks."""

from __future__ import annotations

import math
import warnings
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from sage_fglm.kernels import trellis as kernels
from sage_fglm.runtime.errors import TooLargeError
from sage_fglm.runtime.options import Options, real_number
from sage_fglm.runtime.progress import Progress
from sage_fglm.syndromes.decoders import trellis_shape
from sage_fglm.syndromes.decoders.trellis_pattern import decode_by_definition
from sage_fglm.syndromes.model.arrays import Array
from sage_fglm.syndromes.model.noise import Noise, sparse_rows
from sage_fglm.syndromes.model.reading import not_a_bit, packed, unpacked

if TYPE_CHECKING:
    from scipy.sparse import csr_array

# A beam b keeps at most e^(GROWTH b) states, so that a flat spread of them cannot stall a shot.
GROWTH, FEW_STATES, DEFAULT_STATES, MOST_STATE_BITS = 0.8, 1024, 2048, 28
RETRY_GROWTH = 64
# For each symbol of a place: a state has children before it is pruned, and a trail of faults.
BYTES_PER_STATE, BYTES_PER_WORD = 700, 48
BYTES_PER_RESULT = 17


class BeamDecoder:
    """It keeps the states that are at least e^-beam times as likely as the best.

    Without a beam, the kernel takes one that suits the probabilities.

    ``answers`` has a row for each symbol, and the decoder gives their sum over errors of the
    likeliest class. Without it, it gives the likeliest fault set. ``kind`` says what they mean.
    """

    def __init__(
        self,
        kind: int,
        noise: Noise,
        answers: csr_array | None,
        beam: float | None,
        options: Options,
    ) -> None:
        from scipy.sparse import eye_array, hstack  # slow to import

        self.kind, self.noise, self.answers = kind, noise, answers
        self.beam = None if beam is None else real_number(beam, "beam")
        if answers is None:
            answers = eye_array(len(noise.probabilities), format="csr")[:, noise.faults]
        self._outputs, self._sequence = answers, trellis_shape.place_sequence(noise)
        sums = trellis_shape.implied_checks(noise, self._sequence, options)
        self._checks = sparse_rows(hstack([noise.syndromes, noise.syndromes @ sums.T]))
        trellis_shape.require_room(self._checks, noise, self._sequence, options)
        self._kernel = kernels.FaultTrellis(
            self._checks,
            sums,
            noise.flips,
            answers,
            noise.starts,
            self._sequence,
            noise.probabilities,
            self.answers is not None,
        )
        self._widths(options)

    @cached_property
    def _state_bits(self) -> int:
        return trellis_shape.state_bits(self.noise, self._checks, self._sequence, most=64)

    def _widths(self, options: Options) -> tuple[int, int, int]:
        """The states to keep, those in a retry, and the threads that have room for them."""
        symbols = int(np.diff(self.noise.starts).max(initial=1))
        each = (BYTES_PER_STATE + BYTES_PER_WORD * self._kernel.words) * symbols
        room = min(options.allowed_memory() // each, 1 << MOST_STATE_BITS)
        if self.beam == math.inf or options.wants_pattern:
            states = most = 1 << self._state_bits
            what = f"an exact pass, with 2^{self._state_bits} states or more,"
            options.require_memory(states * each, what, "; or use a finite beam")
            options.require_dimension(states)
        else:
            options.require_memory(FEW_STATES * each, "the trellis")
            most = min(room, options.max_dimension or room)
            states = DEFAULT_STATES
            if self.beam is not None:
                states = max(round(math.exp(min(GROWTH * self.beam, MOST_STATE_BITS))), FEW_STATES)
            states, most = min(states, most), min(RETRY_GROWTH * states, most)
        if states > 1 << MOST_STATE_BITS:
            raise TooLargeError(f"an exact pass has {states} states; use a finite beam")
        return states, most, max(min(options.thread_count, room // most), 1)

    def decode(
        self,
        shots: Array,
        bit_packed: bool,
        options: Options,
        gaps: bool = False,
        chances: NDArray[np.float64] | None = None,
    ) -> Array | tuple[Array, Array]:
        """The answers for what ``read_shots`` gives, in that form; with ``gaps``, those too.

        ``chances`` has a row for each shot, with the probability of each fault.
        """
        outputs = self._outputs.shape[1]
        each = outputs // (8 if bit_packed else 1) + (outputs + self.noise.detectors) // 8
        options.require_memory(len(shots) * (each + BYTES_PER_RESULT), "the answers")
        rows, widths = self._packed(shots, bit_packed), self._widths(options)
        with Progress("Decoding", options.progress) as progress:
            if options.wants_pattern:
                problem = self.noise, self._outputs, self.answers is not None, self._sequence
                answers, found, outcomes = decode_by_definition(*problem, rows, chances, progress)
            else:
                answers, found, outcomes = self._kernel.decode(
                    rows, chances, self.beam, *widths, bool(gaps), progress
                )
        _report(outcomes)
        answers = answers if bit_packed else unpacked(answers, outputs)
        return (answers, found) if gaps else answers

    def _packed(self, shots: Array, bit_packed: bool) -> NDArray[np.uint8]:
        if not bit_packed:
            for row in np.flatnonzero(shots.max(axis=1, initial=0) > 1)[:1].tolist():
                raise not_a_bit(shots[row].max(), row, int(shots[row].argmax()), "the syndromes")
            return packed(shots)
        if spare := self.noise.detectors % 8:  # bits after the last detector
            _report(np.where(shots[:, -1] >> spare, kernels.UNEXPLAINED, 0))
        return shots


def _report(outcomes: Array) -> None:
    def first(outcome: int) -> list[int]:
        return list(np.flatnonzero(outcomes == outcome)[:1])

    for row in first(kernels.UNEXPLAINED):
        raise ValueError(f"no set of the model's faults has the syndrome in row {row}")
    for row in first(kernels.LOST):
        raise ValueError(
            f"no set of the model's faults was found for the syndrome in row {row}, with as many "
            "states as the beam and the limits allow; there may be none"
        )
    for row in first(kernels.IMPOSSIBLE):
        warnings.warn(
            f"only fault sets of probability 0 were found for the syndrome in row {row}, "
            "so no answer is likelier than another",
            RuntimeWarning,
            stacklevel=6,
        )
