"""All cycles of a block that are no sum of lighter ones.

Each is an edge and two lightest paths to it from the cycle's least vertex. As Vismara saw, such
cycles come in families that differ by lighter cycles, so that one member speaks for its family.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from itertools import filterfalse, product
from typing import NamedTuple

from sage_fglm.graphs.bases import CycleSpan, minimum_basis
from sage_fglm.graphs.blocks import Block, members
from sage_fglm.runtime.options import Options
from sage_fglm.runtime.progress import Progress

BYTES_PER_STEP = 200  # of a cycle, in the result
SHORTEST_CYCLE = 2
CYCLES_PER_CHECK = 256


class Path(NamedTuple):
    """A path on its way back to the root. Its edges and vertices are the bits of integers."""

    end: int
    edges: int
    vertices: int


class LightestPaths:
    """The lightest paths from a root, up to a radius, that stay on greater vertices."""

    def __init__(self, block: Block, root: int, radius: int) -> None:
        distance = block.distances(block.weights, root, radius)
        self.root, self.distance = root, distance
        self.one_path, reached = {root: 0}, [root]
        self._steps_back: dict[int, list[tuple[int, int]]] = defaultdict(list)
        for u in reached:
            for edge, v in block.arcs[u]:
                if v > root and distance[u] + block.weights[edge] == distance.get(v):
                    self._steps_back[v].append((edge, u))
                    if v not in self.one_path:
                        self.one_path[v] = self.one_path[u] | 1 << edge
                        reached.append(v)

    @cached_property
    def counts(self) -> dict[int, int]:
        """The number of paths to each vertex; under weights of 0, at most that."""
        counts = {self.root: 1}
        for v in sorted(self._steps_back, key=self.distance.__getitem__):
            nearer = (u for _, u in self._steps_back[v] if self.distance[u] < self.distance[v])
            counts[v] = sum(counts[u] for u in nearer) or 1
        return counts

    def extended(self, start: Path, weight: int = 0, avoided: int = 0) -> Iterator[Path]:
        """Each way to lead ``start`` back to the root, or until it is within half of ``weight``."""
        stack = [start]
        while stack:
            path = stack.pop()
            if path.end == self.root or 2 * self.distance[path.end] < weight:
                yield path
                continue
            for edge, u in self._steps_back[path.end]:
                if u == self.root or not (path.vertices | avoided) >> u & 1:
                    stack.append(Path(u, path.edges | 1 << edge, path.vertices | 1 << u))


def _closed_by(edge: int, paths: LightestPaths, first: Path, second: Path) -> Iterator[int]:
    """A family: the cycles through ``edge`` whose paths start as ``first`` and ``second`` do."""
    for left in paths.extended(first, avoided=second.vertices):
        for right in paths.extended(second, avoided=left.vertices):
            if left.vertices & right.vertices == 1 << paths.root:
                cycle = left.edges | right.edges
                if not cycle >> edge & 1:
                    yield cycle | 1 << edge


def _families(
    block: Block, paths: LightestPaths, span: CycleSpan, weights: list[int]
) -> Iterator[tuple[int, Path, Path]]:
    """The families of minimal cycles at one root. ``weights`` are those of the basis."""
    for u in paths.one_path:
        for edge, v in block.arcs[u]:
            if u > v or v not in paths.one_path:
                continue
            weight = paths.distance[u] + block.weights[edge] + paths.distance[v]
            if weight > weights[-1]:
                continue
            starts = (paths.extended(Path(end, 0, 1 << end), weight) for end in (u, v))
            for left, right in product(*starts):
                member = left.edges ^ right.edges ^ 1 << edge
                member ^= paths.one_path[left.end] ^ paths.one_path[right.end]
                if member and weights[span.last_needed(member)] == weight:
                    yield edge, left, right


def all_minimal_cycles(block: Block, options: Options) -> set[int]:
    """The edge sets of the cycles that belong to some minimum basis."""
    basis = minimum_basis(block, options)
    span, weights = CycleSpan(basis), list(map(block.weight, basis))
    found, steps = set[int](), 0

    def require_room(cycles: int) -> None:
        needed = (steps + SHORTEST_CYCLE * cycles) * BYTES_PER_STEP
        options.require_memory(needed, f"a list of {len(found) + cycles} or more minimal cycles")

    with Progress("Minimal cycles", options.progress, None, "cycles") as progress:
        for root in range(block.order):
            paths = LightestPaths(block, root, weights[-1] // 2)
            for edge, left, right in _families(block, paths, span, weights):
                if (size := paths.counts[left.end] * paths.counts[right.end]) > CYCLES_PER_CHECK:
                    require_room(size)
                for cycle in filterfalse(found.__contains__, _closed_by(edge, paths, left, right)):
                    found.add(cycle)
                    steps += SHORTEST_CYCLE + sum(len(block.paths[e]) for e in members(cycle))
                    if len(found) % CYCLES_PER_CHECK == 0:
                        require_room(0)
                        progress(len(found))
            progress(len(found))
    return found
