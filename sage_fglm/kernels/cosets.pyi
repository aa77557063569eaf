"""Reading coset tables, and growing hashed ones.

``rows`` has a row for each of the ``moduli``, and a column for the syndrome of each of the symbols
1, p, p^2, ... of each slot. ``progress`` gets the share of the work that is done. A term is a list
of variables, and an array of terms is padded with -1. A search that would take more than ``memory``
bytes raises ``OverBudget``.
"""

from collections.abc import Callable, Sequence
from typing import Any, ClassVar, overload

from numpy.typing import NDArray

_Array = NDArray[Any]
_Progress = Callable[[float], None] | None

class DamagedTable(ValueError): ...
class OverBudget(MemoryError): ...

class Descent:
    least: ClassVar[Descent]
    greatest: ClassVar[Descent]
    named: ClassVar[Descent]

class Kind:
    normal: ClassVar[Kind]
    leading: ClassVar[Kind]
    border: ClassVar[Kind]

def vector_bytes() -> int: ...

class Ties:
    """The cheapest words of cosets, by number. A count stops at 2^64 - 1."""

    def __init__(self, table: CosetTable, memory: int, /) -> None: ...
    def count(self, term: Sequence[int], /) -> int: ...
    def word(self, term: Sequence[int], index: int, /) -> list[int]: ...
    def count_codewords(self, distance: int, progress: _Progress, /) -> list[int]:
        """For each variable, the number of codewords of the minimum weight that start with it."""

    def codeword(self, distance: int, first: int, index: int, /) -> list[int]: ...

class TableBytes:
    @overload
    def __init__(self, array: _Array, /) -> None: ...
    @overload
    def __init__(
        self, descriptor: int, offset: int, fetch: Callable[[int], bytes], size: int, memory: int, /
    ) -> None:
        """``fetch(i)`` gives the i-th 64 KiB of the table in an open file, after checking them."""

class StoredKeys:
    def numbers(self) -> int:
        """Each coset that is kept has a number of its own below this."""

def dense_store(table: TableBytes, moduli: Sequence[int], key_bytes: int, /) -> StoredKeys: ...

class HashedKeys(StoredKeys):
    def __init__(self, moduli: Sequence[int], table: TableBytes, /) -> None: ...
    def enter(self, table: CosetTable, term: Sequence[int], /) -> None:
        """Enter a normal term, for ``Descent.named``."""

    def grow(self, table: CosetTable, progress: _Progress, /) -> int:
        """Fill the empty store up to ``max_cost``; return the least codeword weight met."""

class CosetTable:
    def __init__(
        self,
        store: StoredKeys,
        step_bits: int,
        descent: Descent,
        rows: _Array,
        p: int,
        degree: int,
        prices: _Array,
        closure: _Array,
        tops: _Array,
        tie_scale: int,
        positions: Sequence[int],
        max_cost: int,
        /,
    ) -> None: ...
    def costs_by_index(self, begin: int, end: int, /) -> _Array: ...
    def cosets_of_cost(self, cost: int, threads: int, progress: _Progress, /) -> _Array:
        """Their indices, increasing."""

    def neighbour_counts(
        self, radius: int, threads: int, progress: _Progress, /
    ) -> list[tuple[int, int]] | None:
        """For each weight, the steps of weight 1 that go up and down, if all cosets agree."""

    def error_of(self, word: list[Any], memory: int, /) -> list[tuple[int, int]] | None: ...
    def decode(
        self,
        words: _Array,
        codewords: _Array,
        distances: _Array,
        weighed: bool,
        memory: int,
        threads: int,
        progress: _Progress,
        /,
    ) -> int:
        """Fill the outputs. Return the first row with a bad symbol, or the number of rows."""

    def leaders_of(
        self,
        digits: _Array,
        errors: _Array,
        distances: _Array,
        weighed: bool,
        memory: int,
        threads: int,
        progress: _Progress,
        /,
    ) -> None:
        """Write the leader of each row's syndrome into ``errors``, which is zero."""

    def survey_ties(self, memory: int, threads: int, progress: _Progress, /) -> tuple[int, int]:
        """The number of all cheapest words, and the greatest cost of a coset with only one."""

    def normal_terms(self, terms: _Array, threads: int, /) -> _Array: ...
    def numbers(self, terms: _Array, /) -> _Array:
        """The store's number for each term's coset."""

    def ways_down(self, term: Sequence[int], /) -> list[int]:
        """The variables that occur in some leader of the term's coset."""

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
    ) -> _Array: ...
    def newton_radius(self, threads: int, progress: _Progress, /) -> int: ...
    def count_leaders(self, threads: int, progress: _Progress, /) -> tuple[int, list[int]]:
        """The number of all leaders, and of those through each position."""

    def leader_codewords(self, budget: int, threads: int, progress: _Progress, /) -> _Array: ...
    def count_minimum_words(self, distance: int, threads: int, progress: _Progress, /) -> int: ...
    def minimum_words(self, distance: int, threads: int, progress: _Progress, /) -> _Array: ...
