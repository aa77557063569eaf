"""Coset tables of linear codes.

``generators`` has one row of digits in base p for each column h and each power a^i of the field's
generator: the syndrome a^i h. ``progress`` gets the share of the work that is done. A term is a
list of variables, and an array of terms is padded with -1.
"""

from collections.abc import Callable, Sequence
from typing import Any, ClassVar

from numpy.typing import NDArray

_Progress = Callable[[float], None] | None

class DamagedTable(ValueError): ...
class OverBudget(MemoryError): ...

class Layout:
    def __init__(
        self,
        p: int,
        degree: int,
        block_digits: int,
        step_bits: int,
        key_bytes: int,
        nibbles: bool,
        /,
    ) -> None: ...

class Descent:
    least: ClassVar[Descent]
    greatest: ClassVar[Descent]
    named: ClassVar[Descent]

class Kind:
    normal: ClassVar[Kind]
    leading: ClassVar[Kind]
    border: ClassVar[Kind]

def vector_bytes() -> int: ...
def bits_per_digit(p: int, /) -> int: ...
def fill(
    table: NDArray[Any],
    layout: Layout,
    outer: Sequence[int],
    middle: Sequence[int],
    inner: Sequence[int],
    threads: int,
    /,
) -> None:
    """Set each entry to the join of one key from each list; ``inner`` varies fastest."""

def apply_columns(
    table: NDArray[Any],
    layout: Layout,
    generators: NDArray[Any],
    costs: Sequence[int],
    steps: Sequence[int],
    threads: int,
    progress: _Progress,
    /,
) -> int:
    """Allow these columns too. With unit costs, return the least weight of a new codeword."""

def count_weights(
    table: NDArray[Any], layout: Layout, threads: int, progress: _Progress, /
) -> list[int]: ...

class CosetTable:
    def __init__(
        self,
        storage: NDArray[Any],
        layout: Layout,
        hashed: bool,
        descent: Descent,
        generators: NDArray[Any],
        costs: Sequence[int],
        positions: Sequence[int],
        max_cost: int,
        verify: Callable[[int], None] | None,
        /,
    ) -> None:
        """``verify(i)`` runs before the first read from the i-th 64 KiB of ``storage``."""

    def check(self, begin: int, end: int, /) -> None: ...
    def error_of(self, word: list[Any], /) -> list[tuple[int, int]] | None: ...
    def decode(
        self,
        words: NDArray[Any],
        codewords: NDArray[Any],
        distances: NDArray[Any],
        threads: int,
        progress: _Progress,
        /,
    ) -> int:
        """Fill the outputs. Return the first row with a bad symbol, or the number of rows."""

    def normal_terms(self, terms: NDArray[Any], threads: int, /) -> NDArray[Any]: ...
    def places(self, terms: NDArray[Any], /) -> NDArray[Any]:
        """Where each term's coset lies in the storage."""

    def store(self, term: Sequence[int], /) -> None:
        """Enter a normal term in a hashed table with ``Descent.named``."""

    def ways_down(self, term: Sequence[int], /) -> list[int]:
        """The variables that occur in some leader of the term's coset."""

    def grow(self, threads: int, progress: _Progress, /) -> int:
        """Fill an empty hashed table up to ``max_cost``; return the least codeword weight met."""

    def count_terms(
        self, kind: Kind, prefix: Sequence[int], threads: int, progress: _Progress, /
    ) -> dict[int, int]: ...
    def sorted_terms(
        self,
        kind: Kind,
        prefix: Sequence[int],
        least: int,
        most: int,
        threads: int,
        progress: _Progress,
        /,
    ) -> NDArray[Any]: ...
    def newton_radius(self, threads: int, progress: _Progress, /) -> int: ...
    def count_leaders(self, threads: int, progress: _Progress, /) -> tuple[int, list[int]]:
        """The number of all leaders, and of those through each position."""

    def leader_codewords(
        self, budget: int, threads: int, progress: _Progress, /
    ) -> NDArray[Any]: ...
    def count_minimum_words(self, distance: int, threads: int, progress: _Progress, /) -> int: ...
    def minimum_words(
        self, distance: int, threads: int, progress: _Progress, /
    ) -> NDArray[Any]: ...
