"""Linear algebra modulo a prime below 2^31. Arrays hold residues, and terms are rows of exponents.

An order is a sequence of rows, each a sequence of (variable, weight) pairs.
"""

from collections.abc import Callable, Sequence
from typing import Any

from numpy.typing import NDArray

_Order = Sequence[Sequence[tuple[int, int]]]
_Progress = Callable[[float], None] | None

class TooManyTerms(MemoryError): ...

def divide(rows: NDArray[Any], p: int, /) -> NDArray[Any] | None:
    """Rows 2, 3, ... divided by row 1 modulo row 0, as polynomials; ``None`` if that fails."""

class Staircase:
    def __init__(
        self, leading: Sequence[Sequence[int]], order: _Order, variables: int, limit: int, /
    ) -> None: ...
    def normal(self) -> NDArray[Any]: ...
    def indices(self, terms: list[tuple[int, ...]], /) -> NDArray[Any]:
        """Each term's index in N, or -1."""

    def dense_rows(self, k: int, /) -> int: ...
    def is_immediate(self, k: int, /) -> bool:
        """Whether matrix ``k`` can be read off the basis, without the other matrices."""

class Source:
    def __init__(
        self, width: int, variables: int, places: NDArray[Any], values: NDArray[Any], p: int, /
    ) -> None:
        """A place is (variable, row, column). The variable -1 stands for the image of 1."""

    def block_pattern(
        self, order: _Order, max_degree: int, progress: _Progress, /
    ) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]]:
        """N, the leading terms and their tails. The run is graded unless ``max_degree`` is -1."""

    def apply(self, k: int, rows: NDArray[Any], /) -> NDArray[Any]: ...
    def matrix(self, k: int, /) -> NDArray[Any]: ...

class Quotient(Source):
    def __init__(self, staircase: Staircase, tails: NDArray[Any], p: int, /) -> None: ...
    def commutes(self, work: float, /) -> bool:
        """Whether the matrices commute, as far as about ``work`` products can tell."""

    def shape(self, z: int, seed: int, threads: int, progress: _Progress, /) -> NDArray[Any] | None:
        """z^dimension and each variable as polynomials in variable ``z``; ``None`` on failure."""
