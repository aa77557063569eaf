"""The minimum cycle basis of a block: by shortest paths, or from the cycle code's Gröbner basis.

Both methods offer cycles to one greedy pass. A cycle is known by the sum of its edges' keys, and
no two of those tie, so both find the same basis.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from sage.modules.free_module import VectorSpace
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing

from sage_fglm.graphs.blocks import Block, members
from sage_fglm.pattern.hooks import Membership
from sage_fglm.pattern.observers import observed_run
from sage_fglm.pattern.terms import Monomials
from sage_fglm.runtime.errors import TooLargeError
from sage_fglm.runtime.options import Options
from sage_fglm.runtime.progress import Progress

# The cycles that wait for a greedy pass, and all edge sets that are held at once, per edge.
WAITING_PER_EDGE = 4
SETS_PER_EDGE = 12
BYTES_PER_SET = 100
BYTES_PER_COSET = 500


class CycleSpan:
    """A growing subspace of the edge sets, in echelon form. Rows are numbered as they come."""

    def __init__(self, rows: Iterable[int] = ()) -> None:
        self._rows: dict[int, tuple[int, int]] = {}
        for row in rows:
            self.add(row)

    def _reduce(self, edge_set: int) -> tuple[int, int]:
        last = -1
        while (found := self._rows.get(edge_set.bit_length())) is not None:
            edge_set, last = edge_set ^ found[0], max(last, found[1])
        return edge_set, last

    def add(self, edge_set: int) -> bool:
        """Take in a set; return whether it was outside."""
        rest, _ = self._reduce(edge_set)
        if rest:
            self._rows[rest.bit_length()] = rest, len(self._rows)
        return bool(rest)

    def last_needed(self, edge_set: int) -> int:
        """The number of the last row that a member of the span is made of; -1 for no edges."""
        return self._reduce(edge_set)[1]

    def remainders(self, edge_sets: list[int]) -> list[int]:
        """The sets modulo the span, which is a linear map."""
        pivots, cleared = 0, dict[int, int]()

        def remainder(edge_set: int) -> int:
            for pivot in members(edge_set & pivots):
                edge_set ^= cleared[pivot]
            return edge_set

        for length, (row, _) in sorted(self._rows.items()):
            cleared[length - 1] = remainder(row)
            pivots |= 1 << length - 1
        return list(map(remainder, edge_sets))


def _greedy(classes: dict[int, int]) -> dict[int, int]:
    """Of the cycles' keys, each under its class, the least with independent classes."""
    span = CycleSpan()
    return {c: classes[c] for c in sorted(classes, key=classes.__getitem__) if span.add(c)}


def _chords(block: Block) -> list[int]:
    """For each edge, 0 if it lies in a spanning tree, and else its bit."""
    classes, reached, seen = [1 << edge for edge in range(len(block.ends))], [0], {0}
    for u in reached:
        for edge, v in block.arcs[u]:
            if v not in seen:
                seen.add(v)
                reached.append(v)
                classes[edge] = 0
    return classes


def _horton_cycles(block: Block, root: int, limit: int) -> Iterator[int]:
    """The keys, up to ``limit``, of the cycles of an edge and two shortest paths from a root."""
    paths, every_edge = block.distances(block.keys, root, limit // 2), (1 << len(block.ends)) - 1
    for u, left in paths.items():
        for edge, v in block.arcs[u]:
            if u < v and v in paths and not left & paths[v] & every_edge:
                key = left + paths[v] + block.keys[edge]
                if key <= limit and not (left | paths[v]) >> edge & 1:
                    yield key


def _by_shortest_paths(block: Block, options: Options) -> list[int]:
    """Horton's method, in rounds that each look twice as far.

    An edge's class is its value modulo a tree and the cycles found so far. A cycle that is still
    missing has an edge whose class is not 0, so one end of each such edge is enough for a root.
    """
    size = len(block.ends)
    set_bytes = BYTES_PER_SET + (size + max(block.weights).bit_length()) // 7
    options.require_memory(SETS_PER_EDGE * size * set_bytes, f"a block with {size} edges")
    classes, basis = _chords(block), list[int]()
    limit = 4 * sorted(block.keys)[size // 2] + (1 << size)
    with Progress("Cycles", options.progress, block.rank, "cycles") as progress:
        while len(basis) < block.rank:
            live = [edge for edge in range(size) if classes[edge]]
            support, waiting = sum(1 << edge for edge in live), dict[int, int]()
            for root in {block.ends[edge][0] for edge in live}:
                for key in _horton_cycles(block, root, limit):
                    found = 0
                    for edge in members(key & support):
                        found ^= classes[edge]
                    waiting[found] = min(key, waiting.get(found, key))
                if len(waiting) > WAITING_PER_EDGE * size:
                    waiting = _greedy(waiting)
                progress(len(basis))
            chosen = _greedy(waiting)
            basis += chosen.values()
            classes, limit = CycleSpan(chosen).remainders(classes), 2 * limit
    return [key % (1 << size) for key in basis]


def _by_pattern(block: Block, options: Options) -> list[int]:
    """The paper's method: the codewords of the reduced basis hold a minimum cycle basis."""
    size, cosets = len(block.ends), 2 ** (block.order - 1)
    columns = VectorSpace(GF(2), block.order, sparse=False)
    try:
        options.require_dimension(cosets)
        options.require_memory(cosets * BYTES_PER_COSET, "the pattern")
        ring = PolynomialRing(GF(2), size, [f"x{edge + 1}" for edge in range(size)])
        terms = Monomials(ring, (tuple(enumerate(block.keys)),))
        checks = [columns.gen(u) + columns.gen(v) for u, v in block.ends]
        run, _ = observed_run(
            terms, [columns.zero()], lambda s, k: s + checks[k], Membership(), options, cosets
        )
    except TooLargeError as error:
        raise TooLargeError(
            f"a block of the graph has {block.order} vertices of degree 3 or more, and so "
            f"2^{block.order - 1} cosets: {error}; or leave out algorithm= and trace=, "
            "for a method that takes polynomial time"
        ) from None
    keys = {}
    for term, (tail,) in run.relations.items():
        edges = [edge for edge in range(size) if (term[edge] + run.normal[tail][edge]) % 2]
        keys[sum(1 << edge for edge in edges)] = sum(block.keys[edge] for edge in edges)
    return list(_greedy(keys))


def minimum_basis(block: Block, options: Options) -> list[int]:
    """The edge sets of the minimum cycle basis, lightest first."""
    return (_by_pattern if options.wants_pattern else _by_shortest_paths)(block, options)
