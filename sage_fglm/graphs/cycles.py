"""Minimum cycle bases and minimal cycles of a graph, block by block."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from sage.graphs.graph import Graph

from sage_fglm.graphs.bases import minimum_basis
from sage_fglm.graphs.blocks import (
    Block,
    Cycles,
    members,
    read_edges,
    split_into_blocks,
    walking_order,
)
from sage_fglm.graphs.minimal import all_minimal_cycles
from sage_fglm.runtime.aliases import Option, SageGraph
from sage_fglm.runtime.holdings import frees_memory
from sage_fglm.runtime.options import Options


def _cycles(
    graph: SageGraph,
    by_weight: bool,
    output: str,
    given: dict[str, Option],
    solve: Callable[[Block, Options], Iterable[int]],
) -> Cycles:
    weight_function = given.pop("weight_function", None)
    options = Options.parse(given)
    if output not in ("vertex", "edge"):
        raise ValueError(f"output must be 'vertex' or 'edge', not {output!r}")
    if not hasattr(graph, "to_undirected"):
        raise TypeError(f"expected an undirected Sage Graph, not {graph!r}")
    if not isinstance(graph, Graph):
        raise ValueError("expected an undirected Sage Graph, not a directed graph")
    edges, weights = read_edges(graph, by_weight, weight_function)
    cycles, blocks = split_into_blocks(edges, weights)
    blocks.sort(key=lambda block: -block.order)  # so that one that is too large fails first
    for block in blocks:
        for edge_set in solve(block, options):
            cycles.append([edge for path in members(edge_set) for edge in block.paths[path]])
    cycles.sort(key=lambda cycle: (sum(weights[e] for e in cycle), len(cycle), sorted(cycle)))
    walks = [walking_order(edges, cycle) for cycle in cycles]
    shown = [list(walk) if output == "edge" else [u for u, _, _ in walk] for walk in walks]
    return Cycles(graph, walks, shown)


@frees_memory
def minimum_cycle_basis(
    graph: SageGraph, by_weight: bool = False, output: str = "vertex", **options: Option
) -> Cycles:
    """A basis of the cycle space of least total weight.

    It takes polynomial time. ``algorithm="pattern"`` reads the same basis from the Gröbner basis
    of the cycle code, which has 2^(v - 1) cosets for a block with v vertices of degree 3 or more.

    INPUT:

    - ``graph`` -- an undirected Sage graph; loops and parallel edges are allowed
    - ``by_weight`` -- use the edge labels, nonnegative rationals, as weights; or give
      ``weight_function``, which maps an edge ``(u, v, label)`` to its weight
    - ``output`` -- ``"vertex"`` for vertices in walking order, or ``"edge"`` for edges
    - options: ``algorithm``, ``memory_limit``, ``progress``, ``trace``

    OUTPUT: a list of cycles, lightest first, with a ``plot()`` method

    EXAMPLES::

        sage: minimum_cycle_basis(graphs.HouseGraph())
        [[2, 3, 4], [0, 1, 3, 2]]
    """
    return _cycles(graph, by_weight, output, options, minimum_basis)


@frees_memory
def minimal_cycles(
    graph: SageGraph, by_weight: bool = False, output: str = "vertex", **options: Option
) -> Cycles:
    """Every cycle that belongs to some minimum cycle basis.

    INPUT and OUTPUT: as for :func:`minimum_cycle_basis`

    EXAMPLES::

        sage: G = graphs.PetersenGraph()
        sage: len(minimum_cycle_basis(G)), len(minimal_cycles(G))
        (6, 12)
    """
    return _cycles(graph, by_weight, output, options, all_minimal_cycles)
