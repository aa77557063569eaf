"""The passes that fill a dense table, in any semiring and wherever the table lives.

The pivots' values are read from a syndrome's digits. Each other place takes one pass,
W'(s) = sum over its symbols a of weight(a) * W(s - syndrome(a)). Passes commute.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np

from sage_fglm.syndromes.building.semirings import NO_CODEWORD, Columns, Semiring
from sage_fglm.syndromes.building.stages import plan_stages
from sage_fglm.syndromes.building.workspace import Cut, Numbers, Report, Shaped, Stage, Workspace
from sage_fglm.syndromes.model.arrays import Array
from sage_fglm.syndromes.model.model import Model

FEWEST_CHUNKS = 4  # in a tile
SMALLEST_START = 1 << 20  # bytes; below this, a call of the kernel costs more than it saves


def _part(progress: Report, start: float, share: float, done: float) -> None:
    if progress is not None:
        progress(start + share * done)


@dataclass
class _Sweep:
    """The work on one tile of a stage."""

    semiring: Semiring
    columns: Columns
    fills: bool
    chunk_digits: int

    def __call__(self, tile: Array, chunks: Array, threads: int, progress: Report) -> Numbers:
        if self.fills:
            self.semiring.fill(tile, chunks, self.chunk_digits, threads)
        least = self.semiring.apply(tile, self.columns, threads, progress)
        return [NO_CODEWORD if chunks[0] else least]


@dataclass
class _Growth:
    """A whole table grows from its start. Each pass runs as soon as its column's digits are in."""

    semiring: Semiring
    batches: dict[int, Columns]  # by the digits that they need

    def __call__(self, table: Array, chunks: Array, threads: int, progress: Report) -> Numbers:
        semiring, size = self.semiring, self.semiring.geometry.size
        costs = [size(digits) * (len(batch.slots) + 1) for digits, batch in self.batches.items()]
        least, done, known = NO_CODEWORD, 0.0, None
        for cost, (digits, columns) in zip(costs, self.batches.items(), strict=True):
            start = table[: size(digits)]
            if known is None:
                semiring.fill(start, chunks, digits, threads)
            else:
                semiring.widen(start, known, digits, threads)
            report = partial(_part, progress, done, cost / sum(costs))
            least = min(least, semiring.apply(start, columns, threads, report))
            done, known = done + cost / sum(costs), digits
        return [least]


class Passes(Shaped):
    """The passes of a model under a semiring."""

    def __init__(self, model: Model, semiring: Semiring) -> None:
        self.model, self.semiring, self.geometry = model, semiring, semiring.geometry
        self.size, self.unit = self.geometry.whole_size, self.geometry.block_size

    def _slots(self, fresh: bool) -> Array:
        is_pending = np.ones(len(self.semiring.weights), bool)
        is_pending[self.model.pivots] = not fresh
        return is_pending.nonzero()[0]

    def cut(self, tile: int, chunk: int) -> Cut:
        """Small chunks save stages, and large ones move faster; so they grow while that is free."""
        geometry, slots = self.geometry, self._slots(fresh=True)
        room = -(-self.model.degree // geometry.width)  # the digits that a column can need
        whole = max(
            geometry.digits_within(tile), min(geometry.block_digits + room, geometry.digits)
        )
        most = min(geometry.digits_within(geometry.size(whole) // FEWEST_CHUNKS), whole - room)
        digits = max(min(geometry.digits_within(chunk), most), geometry.block_digits)

        def stages(digits: int) -> int:
            return len(plan_stages(self.model, geometry, slots, digits, whole))

        fewest = stages(digits)
        while digits < most and stages(digits + 1) <= fewest:
            digits += 1
        return Cut(geometry.size(digits), geometry.size(whole))

    def _columns(self, slots: Array, digits: int) -> Columns:
        top = digits * self.geometry.width
        return Columns(self.model.moduli[:top], self.model.rows_of(slots)[:top], slots)

    def _growth(self) -> _Growth:
        geometry, slots = self.geometry, self._slots(fresh=True)
        rows, first = self.model.rows_of(slots), geometry.digits_within(SMALLEST_START)
        digit_of_row = np.arange(len(rows))[:, None] // geometry.width + 1
        needs = ((rows > 0) * digit_of_row).max(axis=0, initial=first)
        needs = needs.reshape(len(slots), self.model.degree).max(axis=1)
        levels = sorted({first, *needs.tolist(), geometry.digits})
        return _Growth(self.semiring, {d: self._columns(slots[needs == d], d) for d in levels})

    def _stages(self, cut: Cut, fresh: bool) -> list[Stage]:
        chunk, tile = map(self.geometry.digits_within, cut)
        slots, only_tile = self._slots(fresh), [np.zeros(1, np.int64)]
        if cut.chunk == self.size and fresh:
            return [Stage(self._growth(), only_tile)]
        if cut.chunk == self.size:
            sweep = _Sweep(self.semiring, self._columns(slots, chunk), False, chunk)
            return [Stage(sweep, only_tile)]
        planned = plan_stages(self.model, self.geometry, slots, chunk, tile)
        return [
            Stage(_Sweep(self.semiring, columns, fresh and not i, chunk), tiles)
            for i, (columns, tiles) in enumerate(planned)
        ]

    def run(self, workspace: Workspace, label: str, fresh: bool = True) -> int:
        """Fill the table; or, unless ``fresh``, apply every place to what it holds.

        For costs, return the least one of a codeword that was met.
        """
        return workspace.run(label, partial(self._stages, workspace.cut, fresh), min, fresh)[0]
