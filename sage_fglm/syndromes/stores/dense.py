"""The store with a value for every syndrome, at its index: a key, a weight, or a probability."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import zip_longest
from typing import Self

import numpy as np

from sage_fglm.kernels import cosets
from sage_fglm.kernels import passes as kernels
from sage_fglm.runtime.options import Options
from sage_fglm.syndromes.building.geometry import Geometry
from sage_fglm.syndromes.building.passes import Passes
from sage_fglm.syndromes.building.semirings import NIBBLE_MAX, NO_CODEWORD, LeastCosts, Semiring
from sage_fglm.syndromes.building.workspace import Cut, Numbers, Report, Workspace
from sage_fglm.syndromes.files.contents import Contents
from sage_fglm.syndromes.model.arrays import Array, symbols_of
from sage_fglm.syndromes.model.model import Model
from sage_fglm.syndromes.model.modular import right_kernel
from sage_fglm.syndromes.stores.base import Findings, Keys, Store, TableJob

MOST_INDEXED = 2**62
PLAIN_STEPS = 1 << 13  # up to so many cosets times variables, tiles gain nothing
# Nanoseconds: for a byte of new memory, and for an entry in one pass, by the parity of p.
PER_BYTE, PER_ENTRY = 0.5, (0.03, 0.09)
RESTART_STEP = 1 << 16
# With dearer symbols, a code with a small table could have a distance above 15 and many words.
DEAREST_IN_NIBBLES = 4
RECENT_KEPT = 8
_RECENT: dict[tuple[object, ...], tuple[LeastCosts, Keys, Array]] = {}


def _least_costs(job: TableJob, nibbles: bool) -> tuple[LeastCosts, Keys]:
    """They do not depend on the model's rows, so searches through codes share them."""
    model = job.model
    pivots = len(model.pivots) if job.in_metric and job.descent == "least" else tuple(model.pivots)
    shape = id(model.weights), model.moduli, pivots, job.descent, nibbles
    if (known := _RECENT.get(shape)) is None:
        if len(_RECENT) >= RECENT_KEPT:
            _RECENT.clear()
        costs = LeastCosts(model, job.descent == "greatest" and not nibbles, nibbles)
        keys = Keys(job.descent, costs.step_bits, costs.geometry.value_bytes)
        known = _RECENT[shape] = costs, keys, model.weights  # so no other array gets that id
    return known[:2]


def _count(tile: Array, _: int, geometry: Geometry, threads: int, progress: Report) -> Numbers:
    return kernels.count_weights(tile, geometry.layout(), threads, progress)


def _totals(counts: Iterable[Numbers]) -> Numbers:
    return list(map(sum, zip_longest(*counts, fillvalue=0)))


def _restart(tile: Array, *_: object) -> Numbers:
    """Set every nibble below 15 to 0, so that passes measure from those cosets."""
    values = np.arange(256, dtype=np.uint8)
    zeroed = np.where(values & 15 == 15, 15, 0) | np.where(values >> 4 == 15, 240, 0)
    for start in range(0, len(tile), RESTART_STEP):
        piece = tile[start : start + RESTART_STEP]
        piece[:] = zeroed[piece]
    return []


def _lightest_codeword(model: Model) -> int:
    """d, from a list of all codewords."""
    words, p = np.zeros((1, model.rows.shape[1]), dtype=np.int16), model.p
    for row in right_kernel(model.residues, p).astype(np.int16):
        factors = range(p // int(row[row != 0][0]))
        words = np.concatenate([(words + factor * row) % p for factor in factors])
    return int(model.weights[0][symbols_of(words[1:], p, model.degree)].sum(axis=1).min())


class DenseStore(Store):
    """Made by the passes of ``semiring``, by default (min, +). Only that gives keys to read."""

    name, method = "dense", "passes"

    def __init__(
        self, job: TableJob, keys: Keys | None = None, semiring: Semiring | None = None
    ) -> None:
        model, is_whole = job.model, job.max_cost is None
        slots, q = model.weights.shape
        self._nibbles = is_whole and job.weights_only and model.dearest <= DEAREST_IN_NIBBLES
        self._is_small = is_whole and not semiring and model.size * slots * (q - 1) <= PLAIN_STEPS
        self._semiring, own = (semiring, Keys()) if semiring else _least_costs(job, self._nibbles)
        super().__init__(job, keys or own)
        geometry = self._semiring.geometry
        self.unit, self.size = geometry.block_size, geometry.whole_size
        self.spreads = self._nibbles or not job.weights_only  # else the keys are soon dropped
        entries = model.size * (slots - len(model.pivots))
        self.work = PER_BYTE * self.size + PER_ENTRY[model.p % 2] * entries

    @classmethod
    def offer(cls, job: TableJob) -> Self | None:
        return cls(job) if job.model.size <= MOST_INDEXED else None

    @cached_property
    def _passes(self) -> Passes:
        return Passes(self.job.model, self._semiring)

    def cut(self, tile: int, chunk: int) -> Cut:
        return self._passes.cut(tile, chunk)

    def solve(self, workspace: Workspace) -> Findings:
        job, least = self.job, self._passes.run(workspace, self.job.label)
        if not self._nibbles:
            return Findings(least if least != NO_CODEWORD and job.in_metric else None)

        def count() -> Numbers:
            return _totals(workspace.read("Weights", _count, self._semiring.geometry))

        *distribution, beyond = workspace.once(count)
        while beyond:
            # A nibble stops at 15. The distance from the cosets below is the rest of the weight.
            workspace.update("Weights above 15", _restart)
            self._passes.run(workspace, "Weights above 15", fresh=False)
            _, *counts, beyond = workspace.once(count)
            distribution += counts
        distance, (slots, q) = None, job.model.weights.shape
        if q**slots > job.model.size:
            # A distance above 15, with a table that fits anywhere, leaves room for few codewords.
            distance = least if least <= NIBBLE_MAX else _lightest_codeword(job.model)
        return Findings(distance, [count for count in distribution if count])

    @property
    def method_in_memory(self) -> str:
        return "plain passes" if self._is_small else super().method_in_memory

    def in_memory(self, options: Options) -> tuple[Array, Findings]:
        if not self._is_small:
            return super().in_memory(options)
        model, costs = self.job.model, self._semiring
        if self._nibbles or not isinstance(costs, LeastCosts):
            costs, _ = _least_costs(self.job, False)
        places = model.moduli, model.rows, model.weights, model.p, model.degree
        keys, least, counts = kernels.plain_table(costs.layout, *places, self.job.in_metric)
        return keys, Findings(least if counts and least != NO_CODEWORD else None, counts)

    def reader(self, moduli: Sequence[int], table: cosets.TableBytes) -> cosets.StoredKeys:
        return cosets.dense_store(table, moduli, self.keys.key_bytes)

    def accepts(self, size: int) -> bool:
        return size == self.job.model.size * self.keys.key_bytes

    def count(self, contents: Contents, options: Options) -> list[int] | None:
        key_bytes, threads = self.keys.key_bytes, options.thread_count
        if key_bytes > 1 and self.job.model.dearest > 1:  # the kernel counts weights below 256
            return None
        layout = Geometry((), 1, key_bytes).layout(self.keys.step_bits)
        pieces = contents.pieces("Weights", options)
        return _totals(kernels.count_weights(piece, layout, threads, None) for piece in pieces)

    def costs(self, contents: Contents, options: Options) -> Array:
        if shift := self.keys.step_bits:
            options.require_memory(contents.size, "the cosets' weights")
        keys = contents.whole(options).view(f"u{self.keys.key_bytes}")
        return keys >> shift if shift else keys
