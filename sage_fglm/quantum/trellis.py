"""``TrellisDecoder``: a decoder for long models, which is as good as its beam is wide."""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sage_fglm.quantum.decoder import NoiseDecoder
from sage_fglm.runtime.aliases import MatrixLike, Option, SageVector, Scalar
from sage_fglm.runtime.holdings import frees_memory
from sage_fglm.runtime.options import Options
from sage_fglm.runtime.pickles import reduced, restores
from sage_fglm.syndromes.decoders.table import FAULTS
from sage_fglm.syndromes.decoders.trellis import BeamDecoder
from sage_fglm.syndromes.model.arrays import Array
from sage_fglm.syndromes.model.noise import Noise, sparse_arrays, sparse_from_arrays

ROUNDING = 1e-12
BYTES_PER_CHANCE = 24


class TrellisDecoder(NoiseDecoder[BeamDecoder]):
    """A decoder that needs no table, for real circuits and long codes.

    It takes the faults in turn, and sums over the fault sets that leave the same checks
    unsatisfied. Its time is linear in the number of rounds.

    INPUT:

    - ``check_matrix``, ``probabilities``, ``observables`` -- as for :class:`LookupDecoder`
    - ``beam`` -- drop the states that are less likely than e^-beam times the best. With an infinite
      beam, the answers and the gaps are exact. The default is 9, and more for rare faults
      and wide codes.
    - options: ``algorithm``, ``memory_limit``, ``max_dimension`` (of states), ``threads``,
      ``progress``

    EXAMPLES:

    A thousand copies of a bit, of which the first three have flipped::

        sage: import numpy as np
        sage: H = np.eye(999, 1000) + np.eye(999, 1000, 1)
        sage: decoder = TrellisDecoder(H, 0.1); decoder
        Trellis decoder for 1000 faults, with 999 detectors and 0 observables
        sage: decoder.decode_syndrome(H[:, :3].sum(axis=1) % 2).nonzero()
        (array([0, 1, 2]),)
    """

    _NAME, _KEYWORD = "Trellis decoder", "beam"
    _build = staticmethod(BeamDecoder)

    def __init__(
        self,
        check_matrix: MatrixLike,
        probabilities: Scalar | SageVector,
        observables: MatrixLike | None = None,
        beam: float | None = None,
        **options: Option,
    ) -> None:
        super().__init__(check_matrix, probabilities, observables, beam=beam, **options)

    @frees_memory
    def decode_syndromes(
        self,
        syndromes: MatrixLike,
        bit_packed: bool = False,
        *,
        gaps: bool = False,
        probabilities: MatrixLike | None = None,
        **options: Option,
    ) -> Array | tuple[Array, Array]:
        """As for :class:`LookupDecoder`. Gaps take a second pass, with a wider beam.

        INPUT:

        - ``probabilities`` -- for each shot, a row of its own in the form of :meth:`probabilities`.
          A qubit may also have a depolarizing rate.

        EXAMPLES::

            sage: decoder = TrellisDecoder([[1, 1, 0], [0, 1, 1]], 0.1)
            sage: priors = [[0.1, 0.1, 0.1], [0.01, 0.4, 0.4]]
            sage: decoder.decode_syndromes([[1, 0], [1, 0]], probabilities=priors).tolist()
            [[1, 0, 0], [0, 1, 1]]
        """
        shots, packed, checked = self._shots(syndromes, bit_packed, options)
        chances = None
        if probabilities is not None:
            chances = self._read_chances(probabilities, len(shots), checked)
        return self._core.decode(shots, packed, checked, gaps, chances)

    def _read_chances(self, given: MatrixLike, shots: int, options: Options) -> NDArray[np.float64]:
        """A row for each shot, with the faults in the model's sequence."""
        noise, symbols = self._core.noise, self._fault_symbols()
        options.require_memory(shots * symbols.size * BYTES_PER_CHANCE, "the probabilities")
        given = list(map(list, given.rows())) if hasattr(given, "nrows") else given
        given = np.asarray(given.toarray() if hasattr(given, "toarray") else given)
        if given.dtype.kind not in "biufO":
            raise TypeError(f"probabilities must be real numbers, not of the type {given.dtype}")
        chances, shape = given.astype(np.float64, copy=False), (shots, *symbols.shape)
        if chances.shape not in (shape, shape[:2]) and (shots or chances.size):
            raise ValueError(
                f"probabilities must have a row for each shot, and so the shape {shape}, "
                f"not {chances.shape}"
            )
        for index in np.argwhere(~((chances >= 0) & (chances <= 1)))[:1].tolist():
            value = chances[tuple(index)]
            raise ValueError(f"probabilities{index} is {value}, but a probability is from 0 to 1")
        if chances.ndim < len(shape):
            share = math.prod(shape[2:])
            chances = np.repeat(chances / share, share)
        chances = chances.reshape(shots, symbols.size)[:, np.argsort(symbols, axis=None)]
        if len(noise.faults) > noise.places:
            sums = np.add.reduceat(chances, noise.starts[:-1] - np.arange(noise.places), axis=1)
            for shot, place in np.argwhere(sums > 1 + ROUNDING)[:1].tolist():
                raise ValueError(
                    f"in row {shot} of the probabilities, faults that exclude each other add up to "
                    f"{sums[shot, place]}, but a probability is at most 1"
                )
        return np.asarray(chances)

    def _identity(self) -> tuple[object, ...]:
        return self._core.kind, self._core.noise.digest(), self._core.beam

    def __reduce__(self) -> tuple[object, ...]:
        core = self._core
        answers = {} if core.answers is None else sparse_arrays("answers", core.answers)
        return reduced("trellis decoder", core.kind, core.noise, answers, core.beam)


@restores("trellis decoder")
def _restore(
    kind: int, noise: Noise, arrays: Mapping[str, ArrayLike], beam: float | None
) -> TrellisDecoder:
    answers = None if kind == FAULTS else sparse_from_arrays("answers", arrays)
    return TrellisDecoder._holding(BeamDecoder(kind, noise, answers, beam, Options()), Options())
