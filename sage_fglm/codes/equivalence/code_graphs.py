"""A code as a coloured graph, whose isomorphisms are exactly the equivalences of codes.

A code and its dual have the same equivalences, with inverse scalars. Each light word that helps to
span the smaller of the two is a vertex, joined to a vertex for each of its symbols. With
``algorithm="pattern"``, the coset leaders of the larger also colour the positions; they are
invariants, but cost more to count than they save in the labelling. Each map that a graph proposes
is tried on the code before it is returned.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple, TypeVar

import numpy as np
from sage.graphs.graph import Graph

from sage_fglm.codes.api import code_representation
from sage_fglm.codes.cosets.alphabet import Alphabet
from sage_fglm.codes.cosets.given import read_checks
from sage_fglm.codes.distances.questions import field_code
from sage_fglm.codes.keywords import GivenCode
from sage_fglm.codes.study.leaders import count_all_leaders
from sage_fglm.codes.study.minimal import primitive_powers
from sage_fglm.compat import canonical_labels
from sage_fglm.runtime.aliases import SageGraph, SageMatrix, Scalar
from sage_fglm.runtime.options import Options
from sage_fglm.syndromes.distance.listing import spanning_words
from sage_fglm.syndromes.model.arrays import Array, symbols_of

REFINEMENT_STEPS = 1 << 25
BYTES_PER_EDGE = 300
FEW_EDGES = 1 << 12
Result = TypeVar("Result")


class MonomialMap(NamedTuple):
    """The map that takes a word c to the word with ``scalars[j] * c[sources[j]]`` at j."""

    sources: list[int]
    scalars: list[Scalar]


class CodeGraph:
    """The invariants and the graph of the code with a generator matrix in reduced echelon form.

    With ``scaling``, an isomorphism may multiply each position by a scalar.
    """

    def __init__(
        self, alphabet: Alphabet, generator: SageMatrix, scaling: bool, options: Options
    ) -> None:
        self.alphabet, self._scaling, self._options = alphabet, scaling, options
        options.require_memory(
            3 * alphabet.q * alphabet.length * BYTES_PER_EDGE, "the code's graph"
        )
        # At rate 1/2 it is the dual, since sparse checks are light words of that.
        self.generator, self._is_dual = generator, 2 * generator.nrows() >= alphabet.length

    @cached_property
    def _colours(self) -> list[tuple[int, ...]]:
        """For each position, how many coset leaders and lightest leader codewords use it."""
        length, q, rows = self.alphabet.length, self.alphabet.q, self.generator.nrows()
        checks = min(rows, length - rows)
        steps = q**checks * length * (q - 1)
        if not self._options.wants_pattern or steps > REFINEMENT_STEPS or not checks:
            return [()] * length
        small = self.generator.right_kernel_matrix() if self._is_dual else self.generator
        table = code_representation(check_matrix=small, **self._options.passed_on())._table
        try:
            leaders = count_all_leaders(table)[1]
        except OverflowError:
            leaders = [0] * length
        lightest = table.run("Listing codewords", table.kernel.minimum_words, table.distance)
        uses = np.count_nonzero(table.variables.words(lightest), axis=0)
        return list(zip(leaders, uses.tolist(), strict=True))

    @cached_property
    def _classes(self) -> list[Array]:
        """The symbols of the light words, by weight."""
        alphabet, options = self.alphabet, replace(self._options, algorithm=None)
        role = "check_matrix" if self._is_dual else "generator_matrix"
        given = GivenCode(**{role: self.generator})
        classes = spanning_words(field_code(read_checks(given, options)), options)
        return [symbols_of(words, alphabet.p, alphabet.degree) for words in classes]

    @property
    def _invariants(self) -> object:
        sizes = [(len(words), np.count_nonzero(words[0])) for words in self._classes]
        return sizes, Counter(self._colours)

    def _scalar_edges(self) -> tuple[list[tuple[int, int]], list[list[int]]]:
        """What ties a position's symbols together, and the classes of any vertices that this adds.

        Without scaling, the symbols have a colour each. With it they are alike, and multiplication
        by a primitive element is an arrow: a path through two more colours.
        """
        alphabet = self.alphabet
        n, size = alphabet.length, (alphabet.q - 1) * alphabet.length
        if not self._scaling or alphabet.q <= 3:
            return [(vertex % n, vertex) for vertex in range(n, size)], []
        powers = (primitive_powers(alphabet) - 1).tolist()
        edges = [
            (v + layer * size, v + (layer + 1) * size) for v in range(size) for layer in (0, 1)
        ]
        for symbol, following in zip(powers, np.roll(powers, -1).tolist(), strict=True):
            edges += [(2 * size + symbol * n + i, following * n + i) for i in range(n)]
        return edges, [list(range(layer * size, (layer + 1) * size)) for layer in (1, 2)]

    def _graph(self) -> tuple[SageGraph, list[list[int]]]:
        """The graph and its colour classes. Symbol s at position i is the vertex (s - 1) n + i."""
        length, symbols = self.alphabet.length, self.alphabet.q - 1
        classes: dict[tuple[int, tuple[int, ...]], list[int]] = {}
        for vertex in range(symbols * length):
            colour = 0 if self._scaling else vertex // length, self._colours[vertex % length]
            classes.setdefault(colour, []).append(vertex)
        edges, more = self._scalar_edges()
        cells = [classes[colour] for colour in sorted(classes)] + more
        size = sum(map(len, cells))
        for words in self._classes:
            rows, positions = np.nonzero(words)
            ends = (words[rows, positions].astype(np.int64) - 1) * length + positions
            edges += zip((rows + size).tolist(), ends.tolist(), strict=True)
            cells.append(list(range(size, size + len(words))))
            size += len(words)
        return Graph([range(size), edges], format="vertices_and_edges"), cells

    def _searched(self, search: Callable[[SageGraph, list[list[int]]], Result]) -> Result:
        """Sage's searches in graphs ignore Ctrl-C, so a long one runs in a copy of the process."""
        vertices = (self.alphabet.q - 1) * self.alphabet.length
        edges = 3 * vertices + int(sum(map(np.count_nonzero, self._classes)))
        self._options.require_memory(edges * BYTES_PER_EDGE, "the code's graph")
        if edges <= FEW_EDGES:
            return search(*self._graph())
        from sage_fglm.runtime.children import in_copy  # slow to import

        goal = "labelling of the code's graph"
        return in_copy(lambda: search(*self._graph()), "Sage", self._options, goal=goal)

    @cached_property
    def _canonical_vertices(self) -> list[int]:
        """One symbol of each position, in a sequence that makes equivalent codes equal."""
        labels = self._searched(canonical_labels)
        n, label = self.alphabet.length, labels.__getitem__
        end = (self.alphabet.q - 1 if self._scaling else 1) * n
        return sorted((min(range(i, end, n), key=label) for i in range(n)), key=label)

    def _monomial(self, vertices: Iterable[int], images: Iterable[int]) -> MonomialMap:
        n, element = self.alphabet.length, self.alphabet.element
        found = MonomialMap([0] * n, [self.alphabet.ring.one()] * n)
        for vertex, image in zip(vertices, images, strict=True):
            found.sources[image % n] = vertex % n
            if vertex // n != image // n:
                ratio = element(image // n + 1) / element(vertex // n + 1)
                found.scalars[image % n] = 1 / ratio if self._is_dual else ratio
        return found

    def _image(self, found: MonomialMap) -> SageMatrix:
        """The echelon form of the code's image under a map."""
        rows = self.generator.matrix_from_columns(found.sources)
        for position, scalar in enumerate(found.scalars if self._scaling and rows.nrows() else ()):
            rows.rescale_col(position, scalar)
        return rows.echelon_form()

    def map_onto(self, other: CodeGraph) -> MonomialMap | None:
        """A map that takes this code to the other, if there is one."""
        shapes = {(graph.alphabet.ring, graph.generator.dimensions()) for graph in (self, other)}
        if len(shapes) > 1 or self._invariants != other._invariants:
            return None
        found = self._monomial(self._canonical_vertices, other._canonical_vertices)
        return found if self._image(found) == other.generator else None

    def canonical_generator(self) -> SageMatrix:
        """The echelon form of the code's image in the canonical labelling."""
        return self._image(self._monomial(self._canonical_vertices, range(self.alphabet.length)))

    def conjugate(self, power: int) -> CodeGraph:
        """The graph of the code under this power of Frobenius' map."""
        if not power:
            return self
        exponent, ring = self.alphabet.p**power, self.alphabet.ring
        rows = self.generator.apply_map(lambda x: x**exponent, ring)
        return CodeGraph(self.alphabet, rows, self._scaling, self._options)

    def automorphisms(self) -> tuple[list[MonomialMap], int]:
        """Generators of the code's group, and with ``scaling`` its order, which can take long."""
        positions = range(self.alphabet.length)

        def search(graph: SageGraph, cells: list[list[int]]) -> tuple[list[list[int]], int]:
            group = graph.automorphism_group(partition=cells)
            images = [[int(g(i)) for i in positions] for g in group.gens()]
            return images, int(group.order()) if self._scaling else 0

        images, order = self._searched(search)
        maps = [self._monomial(positions, image) for image in images]
        if any(self._image(found) != self.generator for found in maps):
            raise ArithmeticError("an automorphism of the code's graph is none of the code")
        return maps, order
