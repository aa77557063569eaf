"""A graph's edges, its blocks with their paths contracted, and cycles as users see them."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from heapq import heappop, heappush

from sage.graphs.graph import Graph
from sage.misc.latex import latex

from sage_fglm.codes.cosets.weights import read_costs
from sage_fglm.runtime.aliases import Edge, Option, Picture, SageGraph, Scalar, Vertex
from sage_fglm.runtime.pickles import reduced, restores


def read_edges(
    graph: SageGraph, by_weight: bool, weight_function: Callable[[Edge], Scalar] | None
) -> tuple[list[Edge], list[Scalar]]:
    """The edges, in a sequence that is the same on every run, and their weights."""
    try:
        vertices = sorted(graph)
    except TypeError:
        vertices = sorted(graph, key=repr)
    rank = {vertex: i for i, vertex in enumerate(vertices)}
    edges = [
        (*sorted((u, v), key=rank.__getitem__), label) for u, v, label in graph.edge_iterator()
    ]
    edges.sort(key=lambda edge: (rank[edge[0]], rank[edge[1]], repr(edge[2])))
    if weight_function is not None:
        return edges, read_costs(map(weight_function, edges))
    # As in Sage, an edge without a label has weight 1.
    return edges, read_costs(
        label if by_weight and label is not None else 1 for _, _, label in edges
    )


def members(edge_set: int) -> Iterator[int]:
    """The edges of a set. Within a block, a set of edges is an integer with one bit per edge."""
    while edge_set:
        yield (edge := edge_set.bit_length() - 1)
        edge_set ^= 1 << edge


class Block:
    """A block on the vertices 0, ..., order - 1. Each edge stands for a path of the graph."""

    def __init__(
        self, order: int, ends: list[tuple[int, int]], paths: list[list[int]], weights: list[Scalar]
    ) -> None:
        self.order, self.ends, self.paths = order, ends, paths
        self.rank = len(ends) - order + 1
        scale = math.lcm(*(int(weight.denominator()) for weight in weights))
        self.weights = [int(weight * scale) for weight in weights]
        self.arcs: list[list[tuple[int, int]]] = [[] for _ in range(order)]
        for edge, (u, v) in enumerate(ends):
            self.arcs[u].append((edge, v))
            self.arcs[v].append((edge, u))

    @cached_property
    def keys(self) -> list[int]:
        """Lengths under which no two sets of edges tie, so that there is one minimum basis.

        Sets compare by weight, then by their edges in the graph, and the low bits are the set.
        """
        size, room = len(self.ends), 1 + sum(map(len, self.paths))
        return [
            (weight * room + len(path)) << size | 1 << edge
            for edge, (weight, path) in enumerate(zip(self.weights, self.paths, strict=True))
        ]

    def weight(self, edge_set: int) -> int:
        """The weight of a set of edges, in the block's own unit."""
        return sum(self.weights[edge] for edge in members(edge_set))

    def distances(self, lengths: list[int], root: int, radius: int) -> dict[int, int]:
        """Those up to ``radius``. Sage's doubles would round them, and NetworkX is slow to load."""
        found, queue, beyond = {root: 0}, [(0, root)], radius + 1
        while queue:
            distance, u = heappop(queue)
            if distance == found[u]:
                for edge, v in self.arcs[u]:
                    if (further := distance + lengths[edge]) < found.get(v, beyond):
                        found[v] = further
                        heappush(queue, (further, v))
        return found


def _incidence(edges: list[Edge], chosen: list[int]) -> dict[Vertex, list[int]]:
    at = defaultdict(list)
    for edge in chosen:
        at[edges[edge][0]].append(edge)
        at[edges[edge][1]].append(edge)
    return at


def _walk(
    edges: list[Edge], at: dict[Vertex, list[int]], start: Vertex, edge: int
) -> Iterator[tuple[Vertex, int, Vertex]]:
    """The steps (from, edge, to) along ``edge`` and on, until a fork or the start is reached."""
    here = start
    while True:
        there = edges[edge][1] if edges[edge][0] == here else edges[edge][0]
        yield here, edge, there
        if there == start or len(at[there]) > 2:
            return
        here, edge = there, sum(at[there]) - edge


def _edges_by_block(edges: list[Edge]) -> Iterable[list[int]]:
    """The edges of each block. A loop is a block of its own."""
    simple = Graph([(u, v) for u, v, _ in edges if u != v], format="list_of_edges")
    blocks_at = defaultdict(set)
    for number, vertices in enumerate(simple.blocks_and_cut_vertices()[0]):
        for vertex in vertices:
            blocks_at[vertex].add(number)
    grouped = defaultdict(list)
    for edge, (u, v, _) in enumerate(edges):
        grouped[~edge if u == v else min(blocks_at[u] & blocks_at[v])].append(edge)
    return grouped.values()


def split_into_blocks(
    edges: list[Edge], weights: list[Scalar]
) -> tuple[list[list[int]], list[Block]]:
    """The blocks that are a single cycle, as lists of edges, and the others, contracted."""
    cycles, blocks = [], []
    for chosen in _edges_by_block(edges):
        at = _incidence(edges, chosen)
        forks = {vertex: i for i, vertex in enumerate(v for v in at if len(at[v]) > 2)}
        if not forks:
            cycles += [chosen] * (len(at) == len(chosen))
            continue
        ends, paths = [], []
        for fork in forks:
            for first in at[fork]:
                steps = list(_walk(edges, at, fork, first))
                if forks[fork] < forks[steps[-1][2]]:  # each path is walked from both its ends
                    ends.append((forks[fork], forks[steps[-1][2]]))
                    paths.append([edge for _, edge, _ in steps])
        blocks.append(Block(len(forks), ends, paths, [sum(weights[e] for e in p) for p in paths]))
    return cycles, blocks


def walking_order(edges: list[Edge], cycle: list[int]) -> list[Edge]:
    """A cycle's edges, each starting where the one before it ends."""
    steps = _walk(edges, _incidence(edges, cycle), edges[min(cycle)][0], min(cycle))
    return [(u, v, edges[edge][2]) for u, edge, v in steps]


@restores("cycles")
class Cycles(list[list[Vertex | Edge]]):
    """A list of cycles, each in walking order, that can draw itself on its graph."""

    def __init__(
        self, graph: SageGraph, walks: list[list[Edge]], cycles: list[list[Vertex | Edge]]
    ) -> None:
        super().__init__(cycles)
        self._graph, self._walks = graph, walks

    def plot(self, **keywords: Option) -> Picture:
        """The graph, with each cycle drawn on it in a colour of its own.

        It takes ``pos``, ``layout``, ``vertex_labels``, and Sage's usual keywords for plots.
        """
        from sage_fglm.graphs import pictures

        return pictures.cycles(self._graph, self._walks, **keywords)

    def _latex_(self) -> str:
        return str(latex(list(self)))

    def __reduce__(self) -> tuple[object, ...]:
        return reduced("cycles", self._graph, self._walks, list(self))
