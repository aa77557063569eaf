"""A table under construction. Its builder gives steps on tiles, and never asks where they run.

The table is cut into *chunks*. A *tile* is some chunks, side by side in one array. A *stage* visits
each chunk once, a tile at a time.
"""

from __future__ import annotations

import operator
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import NamedTuple, Self, TypeVar

import numpy as np

from sage_fglm.runtime.errors import TooLargeError
from sage_fglm.runtime.options import Options
from sage_fglm.runtime.progress import Progress
from sage_fglm.syndromes.files.contents import joined
from sage_fglm.syndromes.model.arrays import Array

CACHE_LINE, HUGE_PAGE = 64, 1 << 21
TILE_SHARE = 0.6  # of the budget of a build on disk; the rest is for the kernel and the bookkeeping
Result = TypeVar("Result")
Report = Callable[[float], None] | None
Numbers = list[int]
Combine = Callable[[int, int], int]
# Gets a tile, its chunks' numbers, the threads to use and a progress bar. Workers get it pickled.
TileWork = Callable[[Array, Array, int, Report], Result]


class Cut(NamedTuple):
    """The bytes of a chunk, and of the largest tile."""

    chunk: int
    tile: int


class Stage(NamedTuple):
    """Work that changes each tile in place. On one that was half written, it should end alike."""

    work: TileWork[Numbers]
    tiles: Iterable[Array]


class Shaped:
    """The bytes of a table, which can be cut at the multiples of ``unit``.

    Its build takes ``scratch`` bytes besides.
    """

    size: int
    unit: int
    scratch = 0

    def cut(self, tile: int, chunk: int) -> Cut:
        """A cut into tiles and chunks of these sizes at most, or else the finest one."""
        units = self.size // self.unit
        most = max(min(chunk, tile) // self.unit, 1)
        chunk = self.unit * next(count for count in range(most, 0, -1) if units % count == 0)
        return Cut(chunk, min(max(tile // chunk, 1) * chunk, self.size))


def _from_unit(
    function: Callable[..., Result],
    units: int,
    shared: tuple[object, ...],
    tile: Array,
    chunks: Array,
    threads: int,
    progress: Report,
) -> Result:
    return function(tile, int(chunks[0]) * units, *shared, threads, progress)


def _itself(tile: Array, *_: object) -> Array:
    return tile


def combined(combine: Combine, first: Numbers | None, second: Numbers) -> Numbers:
    """Two tiles' results as one."""
    return list(map(int, second if first is None else map(combine, first, second)))


class Workspace(ABC):
    """In memory, in a file or on a cluster; a context manager."""

    def __init__(self, table: Shaped, cut: Cut, options: Options) -> None:
        self.size, self.cut, self.options = table.size, cut, options
        self._units = cut.chunk // table.unit

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        return None

    @abstractmethod
    def run(
        self, label: str, stages: Callable[[], Sequence[Stage]], combine: Combine, fresh: bool
    ) -> Numbers:
        """One step: the stages in turn, with their tiles' results combined entry by entry.

        With ``fresh``, the first stage gets tiles of any content. A build that resumes calls
        ``stages`` only for the steps that are not done yet.
        """

    @abstractmethod
    def visit(self, label: str, work: TileWork[Result]) -> Iterator[Result]:
        """The results of work that changes nothing, from the table's start to its end."""

    def once(self, action: Callable[[], Numbers]) -> Numbers:
        """``action()``, which a build that resumes remembers."""
        return action()

    def in_sequence(self) -> list[Array]:
        """The tiles of consecutive chunks."""
        count, step = self.size // self.cut.chunk, self.cut.tile // self.cut.chunk
        return [np.arange(start, min(start + step, count)) for start in range(0, count, step)]

    def update(
        self,
        label: str,
        function: Callable[..., Numbers],
        shared: Callable[[], tuple[object, ...]] = tuple,
        fresh: bool = False,
    ) -> Numbers:
        """The sums of ``function(tile, first unit, *shared(), threads, progress)``, in place."""

        def stages() -> list[Stage]:
            return [Stage(partial(_from_unit, function, self._units, shared()), self.in_sequence())]

        return self.run(label, stages, operator.add, fresh)

    def read(
        self, label: str, function: Callable[..., Result], *shared: object
    ) -> Iterator[Result]:
        """As ``update``, for a function that changes nothing; each tile's result in turn."""
        return self.visit(label, partial(_from_unit, function, self._units, shared))

    def pieces(self, label: str) -> Iterator[Array]:
        """The table from start to end. A piece is good until the next one is asked for."""
        return self.visit(label, _itself)

    def whole(self) -> Array:
        """The table in one array."""
        return joined(self.pieces("Fetching the table"), allocate(self.size, self.options))


class MemoryWorkspace(Workspace):
    """The whole table is one chunk."""

    def __init__(self, table: Shaped, options: Options) -> None:
        super().__init__(table, Cut(table.size, table.size), options)
        self._array, self._chunks = allocate(table.size, options), np.zeros(1, np.int64)

    def run(
        self, label: str, stages: Callable[[], Sequence[Stage]], combine: Combine, fresh: bool
    ) -> Numbers:
        total = None
        for stage in stages():
            total = combined(combine, total, next(self.visit(label, stage.work)))
        return total or []

    def visit(self, label: str, work: TileWork[Result]) -> Iterator[Result]:
        with Progress(label, self.options.progress) as progress:
            return iter([work(self._array, self._chunks, self.options.thread_count, progress)])

    def whole(self) -> Array:
        return self._array


def allocate(size: int, options: Options) -> Array:
    """``size`` bytes of any content, or ``TooLargeError`` before anything is allocated."""
    options.require_memory(size, "the coset table")
    # NumPy aligns to 16 bytes only. Then every other vector would span two cache lines, and threads
    # that fill a large table would wait for each other's page faults.
    boundary = HUGE_PAGE if size >= 2 * HUGE_PAGE else CACHE_LINE
    try:
        spare = np.empty(size + boundary, dtype=np.uint8)
        return spare[-spare.__array_interface__["data"][0] % boundary :][:size]
    except (MemoryError, ValueError) as error:
        raise TooLargeError(f"the system refused the {size} bytes of the table") from error
