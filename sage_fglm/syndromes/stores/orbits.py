"""The store of a cyclic code, which keeps about one weight for each orbit of its symmetries.

kernels/src/orbits/index.hpp says how the weights lie in rows, and levels.hpp how they grow.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property, partial
from operator import mul
from typing import NamedTuple, Self

import numpy as np

from sage_fglm.kernels import cosets, orbits
from sage_fglm.kernels.passes import overwrite
from sage_fglm.syndromes.building.workspace import Numbers, Report, Workspace
from sage_fglm.syndromes.files.frames import Json
from sage_fglm.syndromes.model.arrays import Array, digits_of, symbols_of
from sage_fglm.syndromes.model.symmetry import (
    Automorphism,
    Residues,
    Steps,
    Symmetry,
    cyclic_symmetry,
    inverse_matrix,
)
from sage_fglm.syndromes.stores.base import Findings, Keys, Store, TableJob

# A dense table of fewer cosets, for a code up to this length, is soon built and quicker to read.
FEWEST_COSETS, USUAL_LENGTH = 1 << 26, 256
MOST_HEADS, MOST_TAILS, MOST_STEPS = 1 << orbits.HEAD_BITS, 1 << orbits.TAIL_BITS, 1 << 20
BYTES_PER_HEAD, BYTES_PER_ROW, BYTES_PER_STEP, USUAL_THREADS = 12, 80, 400, 8
# Nanoseconds of a build, as measured on two cores.
PER_BINARY_ENTRY, PER_ODD_ENTRY, PER_HEAD, PER_LINK = 15, 35, 100, 500


class OrbitRows(orbits.OrbitIndex):
    """The kernel's index, which travels to workers as the few numbers that it is made from."""

    def __init__(self, p: int, head_digits: int, symmetry: Symmetry) -> None:
        self._arguments, (into, generators) = (p, head_digits, symmetry), symmetry
        super().__init__(p, head_digits, into, inverse_matrix(into, p), generators)

    def __reduce__(self) -> tuple[object, ...]:
        return OrbitRows, self._arguments


def _unit_symbols(job: TableJob) -> Residues:
    """The digits of the symbols of weight 1, in rows."""
    symbols = np.flatnonzero(job.model.weights[0] == 1)
    return digits_of(symbols[:, None], job.model.p, job.model.degree)


def _steps(job: TableJob) -> Steps:
    model, slots = job.model, np.argsort(job.positions)
    columns = model.rows_of(slots).astype(np.int64).reshape(-1, len(slots), model.degree)
    return Steps(columns, _unit_symbols(job), model.p)


def _step_count(job: TableJob) -> int:
    return int(np.count_nonzero(job.model.weights == 1))


def _suits(job: TableJob) -> bool:
    """Whether the weights alone give what is asked for, and the job is within the bounds."""
    model = job.model
    return (
        model.size * max(1, len(job.positions) // USUAL_LENGTH) >= FEWEST_COSETS
        and 1 < model.size <= MOST_HEADS * MOST_TAILS
        and job.in_metric
        and (job.weights_only or job.descent == "least")
        and model.dearest * len(model.pivots) < orbits.UNREACHED
        and _step_count(job) <= MOST_STEPS
    )


def _work(job: TableJob, heads: int, rows: float) -> float:
    per_entry = PER_BINARY_ENTRY if job.model.p == 2 else PER_ODD_ENTRY
    per_row = job.model.size // heads * per_entry + _step_count(job) * PER_LINK
    return heads * PER_HEAD + rows * per_row


def _start(tile: Array, first_row: int, threads: int, progress: Report) -> Numbers:
    overwrite(tile, orbits.UNREACHED, threads)
    if first_row == 0:
        tile[0] = 0
    return []


class _Sphere(NamedTuple):
    """The words of one weight, the steps from one of them to another, and a bound on each's."""

    words: int
    steps: int
    most_steps: int


def _sphere(job: TableJob, weight: int) -> _Sphere:
    p, degree, weights = job.model.p, job.model.degree, job.model.weights[0]
    # In both metrics, symbols of equal weight have alike neighbours, so one stands for all.
    _, examples, counts = np.unique(weights, return_index=True, return_counts=True)
    moved = (digits_of(examples[:, None], p, degree)[:, None] + _unit_symbols(job)) % p
    level = (weights[symbols_of(moved, p, degree)[..., 0]] == weights[examples, None]).sum(axis=1)
    length, sizes, rest = len(job.model.weights), counts.tolist(), [1]
    for k in range(1, weight + 1):  # the words on all positions but one, from the heaviest down
        terms = enumerate(map(mul, sizes[1:], rest), 1)
        rest.insert(0, sum((j * length - k) * term for j, term in terms) // k)
    steps = length * sum(map(mul, (counts * level).tolist(), rest))
    shares = (weight * each // j for j, each in enumerate(level[1 : weight + 1].tolist(), 1))
    return _Sphere(sum(map(mul, sizes, rest)), steps, max(shares, default=0))


class OrbitStore(Store):
    """For cyclic and constacyclic codes and their extensions, in the Hamming or the Lee metric."""

    name, method, version = "orbits", "orbits", 3

    def __init__(self, job: TableJob, head_digits: int, symmetry: Symmetry) -> None:
        super().__init__(job, Keys())
        self._head_digits, self._symmetry = head_digits, symmetry
        p, digits = job.model.p, len(job.model.moduli)
        rows, heads = orbits.count_rows(p, digits, head_digits, symmetry.generators), p**head_digits
        self.unit = job.model.size // heads
        self.size, self.work = rows * self.unit, _work(job, heads, rows)
        # The last weight's cosets, as bits and as lists, and as much for the threads' own rows.
        sets = 16 * -(-self.unit // 64) * (rows + min(rows, USUAL_THREADS))
        index = heads * BYTES_PER_HEAD + rows * BYTES_PER_ROW + _step_count(job) * BYTES_PER_STEP
        self.scratch = sets + index

    def __reduce__(self) -> tuple[object, ...]:
        return OrbitStore, (self.job, self._head_digits, self._symmetry)

    @cached_property
    def _index(self) -> OrbitRows:
        return OrbitRows(self.job.model.p, self._head_digits, self._symmetry)

    @classmethod
    def offer(cls, job: TableJob) -> Self | None:
        if not _suits(job) or job.products is None:
            return None
        if (found := cyclic_symmetry(_steps(job), job.products.astype(np.int64))) is None:
            return None
        symmetry, lengths = found
        orders, best = [order for _, order in symmetry.generators], None
        if sum(map(orbits.exponent_bits, orders)) > orbits.ELEMENT_BITS:
            return None
        for digits in lengths:  # longer heads waste less, but take longer to sort
            heads = job.model.p**digits
            if best is not None and _work(job, heads, heads / math.prod(orders)) >= best.work:
                break
            if heads <= MOST_HEADS and job.model.size <= heads * MOST_TAILS:
                store = cls(job, digits, symmetry)
                best = store if best is None or store.work < best.work else best
        return best

    def solve(self, workspace: Workspace) -> Findings:
        job, index, steps = self.job, self._index, _steps(self.job).syndromes

        def from_weight(weight: int, argument: int) -> tuple[object, ...]:
            tiles = workspace.read(f"Weight {weight}", orbits.cosets_of_weight, self.unit, weight)
            return np.concatenate([*tiles]), steps, argument

        workspace.update(job.label, _start, fresh=True)
        counts = [1]
        while missing := job.model.size - sum(counts):
            weight = len(counts)
            frontier = partial(from_weight, weight - 1, weight)
            (left,) = workspace.update(f"Weight {weight}", index.grow, frontier)
            counts.append(missing - left)
        t = next(w for w, count in enumerate([*counts, 0]) if count < _sphere(job, w).words) - 1
        # d is 2t + 1 if a step joins two cosets of weight t, and not their leaders.
        leaders = _sphere(job, t)
        frontier = partial(from_weight, t, leaders.most_steps)
        (inner,) = workspace.update("Distance", index.inner_steps, frontier)
        kept = counts if job.max_cost is None else counts[: job.max_cost + 1]
        return Findings(2 * t + (1 if inner > leaders.steps else 2), kept)

    def reader(self, moduli: Sequence[int], table: cosets.TableBytes) -> cosets.StoredKeys:
        return orbits.OrbitKeys(self._index, table)

    def parameters(self) -> dict[str, Json]:
        return {
            "store": self.name,
            "head_digits": self._head_digits,
            "basis": self._symmetry.into.tolist(),
            "generators": [[matrix.tolist(), order] for matrix, order in self._symmetry.generators],
        }

    @classmethod
    def restore(cls, job: TableJob, parameters: dict[str, Json]) -> Self:
        into, digits = np.array(parameters["basis"], np.int64), len(job.model.moduli)
        if into.shape != (digits, digits):
            raise ValueError("the basis of the orbits does not suit the code")
        maps = [Automorphism(np.array(m, np.int64), n) for m, n in parameters["generators"]]
        return cls(job, parameters["head_digits"], Symmetry(into, maps))
