"""Kernels for soft decisions. Each gives its answers, and an outcome for each row."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

_Reals = NDArray[np.float64]
_Symbols = NDArray[np.unsignedinteger]
_Outcomes = NDArray[np.uint8]
_Progress = Callable[[float], None] | None

PROVED: int
OVER_BUDGET: int
BEYOND_LIMIT: int
NOT_A_NUMBER: int
IMPOSSIBLE: int
MOST_LOW_STATES: int

class SoftChecks:
    """``rows`` takes a word's digits modulo p to its syndrome, in the group of the moduli.

    ``weights`` has each coset's Hamming weight.
    """

    def __init__(
        self, p: int, degree: int, moduli: Sequence[int], rows: _Symbols, weights: _Symbols | None
    ) -> None: ...
    def search(
        self,
        values: _Reals,
        size: int,
        budget: int,
        limit: float,
        gives_up: bool,
        threads: int,
        progress: _Progress,
    ) -> tuple[_Symbols, _Outcomes]:
        """The ``size`` cheapest codewords that ``budget`` steps find, below the cost ``limit``.

        ``values`` has ratios (two axes) or costs (three). With ``gives_up``, the first row
        over the budget ends the call.
        """

class CodeTrellis:
    """A sweep keeps ``room`` weights at most, beside one layer for each halving of the length."""

    states: list[float]
    def __init__(self, checks: SoftChecks) -> None: ...
    def cheapest(
        self, costs: _Reals, size: int, limit: float, room: float, threads: int, progress: _Progress
    ) -> tuple[_Symbols, _Outcomes]:
        """The ``size`` cheapest codewords for each row. The code must have so many."""
    def posteriors(
        self, costs: _Reals, room: float, threads: int, progress: _Progress
    ) -> tuple[_Reals, _Outcomes]:
        """Each symbol's cost given the whole row: minus the logarithm of its probability."""
