"""``LookupDecoder``: the best possible decoder for a small model of noise."""

from __future__ import annotations

import os
import pickle
import zlib
from pathlib import Path
from typing import TYPE_CHECKING, Self

from sage_fglm.quantum.decoder import NoiseDecoder, parse_options
from sage_fglm.runtime import atomic
from sage_fglm.runtime.aliases import MatrixLike, Option, SageVector, Scalar
from sage_fglm.runtime.holdings import frees_memory
from sage_fglm.runtime.options import Options
from sage_fglm.runtime.pickles import reduced, restores
from sage_fglm.syndromes.decoders.table import TableDecoder
from sage_fglm.syndromes.model.noise import Noise

if TYPE_CHECKING:
    from scipy.sparse import csr_array

FilePath = str | os.PathLike[str]


class LookupDecoder(NoiseDecoder[TableDecoder]):
    """The optimal decoder for a small model of binary faults, as a table over all syndromes.

    The build takes 8 bytes for each of the 2^b effects, for b independent checks and observables.

    INPUT:

    - ``check_matrix`` -- column j has the checks that fault j flips: a Sage matrix over GF(2), a
      NumPy array, a SciPy sparse matrix or a list of rows
    - ``probabilities`` -- that of each fault, or one for all
    - ``observables`` -- a matrix with the same columns. The decoder then answers with their
      likeliest value, summed over all fault sets. Without it, it gives the likeliest fault set.
    - ``path`` -- keep the decoder in this file; the same call then loads it
    - options: ``algorithm``, ``memory_limit``, ``max_dimension``, ``threads``, ``progress``

    EXAMPLES:

    Three copies of a bit, of which the first is unreliable::

        sage: H = [[1, 1, 0], [0, 1, 1]]
        sage: LookupDecoder(H, [0.4, 0.1, 0.2]).decode_syndromes([[1, 0], [1, 1]]).tolist()
        [[1, 0, 0], [1, 0, 1]]
        sage: decoder = LookupDecoder(H, 1/10, observables=[[1, 0, 0]]); decoder
        Look-up decoder for 3 faults, with 2 detectors and 1 observable
        sage: round(decoder.failure_rate(), 6), decoder.distance()
        (0.028, 3)
    """

    _NAME, _KEYWORD, _MOST_DETECTORS = "Look-up decoder", "path", 1024

    def __init__(
        self,
        check_matrix: MatrixLike,
        probabilities: Scalar | SageVector,
        observables: MatrixLike | None = None,
        *,
        path: FilePath | None = None,
        **options: Option,
    ) -> None:
        super().__init__(check_matrix, probabilities, observables, path=path, **options)

    @staticmethod
    def _build(
        kind: int, noise: Noise, answers: csr_array | None, path: FilePath | None, options: Options
    ) -> TableDecoder:
        kept = None if path is None else Path(path)
        return TableDecoder.build(noise, answers, options, kept, kind)

    @classmethod
    def load(cls, path: FilePath, **options: Option) -> Self:
        """The decoder that :meth:`save` or ``path=`` wrote; ``TableFileError`` if it is damaged."""
        checked = parse_options(options)
        return cls._holding(TableDecoder.load(Path(path), checked), checked)

    def save(self, path: FilePath) -> None:
        """Write the decoder to ``path``, atomically, for :meth:`load`.

        A name that ends with ``.sobj`` gets a pickle for Sage's ``load`` instead.
        """
        if Path(path).suffix == ".sobj":
            with atomic.writing(Path(path), True) as file:
                file.write(zlib.compress(pickle.dumps(self)))
        else:
            self._core.save(Path(path))

    @frees_memory
    def failure_rate(self) -> float:
        """The probability of a wrong answer, summed over all faults and not sampled.

        A correction is wrong if its logical class is. Without observables, any fault set but the
        true one is wrong.
        """
        return self._core.failure_rate()

    def _identity(self) -> tuple[object, ...]:
        return self._core.kind, repr(self._core.outline)

    def __reduce__(self) -> tuple[object, ...]:
        return reduced("look-up decoder with a table", self._core)


@restores("look-up decoder with a table")
def _restore(core: TableDecoder) -> LookupDecoder:
    return LookupDecoder._holding(core, Options())
