"""The pattern on a monoid: images are elements, and dependence is equality."""

from __future__ import annotations

import operator
from collections.abc import Iterable, Sequence
from functools import cached_property, reduce
from typing import Any

from sage.algebras.free_algebra import FreeAlgebra
from sage.matrix.constructor import matrix
from sage.rings.rational_field import QQ

from sage_fglm.monoids.enumeration import Enumeration, enumerate_monoid
from sage_fglm.monoids.monoid import Monoid, Presented, read_generators
from sage_fglm.monoids.rewriting import guess_names, letter_numbers, read_rules
from sage_fglm.pattern.loop import Run, Term
from sage_fglm.pattern.representation import GroebnerRepresentation
from sage_fglm.pattern.rings import is_polynomial_ring, require_commuting, require_exact_field
from sage_fglm.pattern.terms import RingTerms
from sage_fglm.pattern.words import Words, terms_of
from sage_fglm.resources import Options, frees_memory
from sage_fglm.sequences import LazySequence


class MonoidRepresentation(GroebnerRepresentation):
    """A finite monoid: a normal word for each element. See :func:`monoid_representation`.

    Long results are lazy sequences.

    EXAMPLES::

        sage: G = SymmetricGroup(3)
        sage: rep = monoid_representation([G("(1,2)"), G("(2,3)")], FreeAlgebra(QQ, 2, "a, b"))
        sage: rep.normal_basis()
        [1, a, b, a*b, b*a, a*b*a]
        sage: rep.rules()
        [(a^2, 1), (b^2, 1), (b*a*b, a*b*a)]
        sage: rep.word(G("(1,3)")), rep.element("ab")
        (a*b*a, (1,3,2))
    """

    def __init__(self, terms: RingTerms, monoid: Monoid, found: Enumeration) -> None:
        self._terms, self._monoid, self._found, self._trace = terms, monoid, found, found.trace

    def _term(self, index: int) -> Term:
        letters = []
        while index:
            index, letter = self._found.parents[index].tolist()
            letters.append(letter)
        return reduce(self._terms.times, reversed(letters), self._terms.one)

    def _monomial(self, index: int) -> Any:
        return self._terms.monomial(self._term(index))

    def _rule(self, number: int) -> tuple[Term, int]:
        prefix, letter = self._found.rules[number].tolist()
        return self._terms.times(self._term(prefix), letter), int(self._found.right[prefix, letter])

    def _index(self, term: Term) -> int:
        index = 0
        for letter, exponent in self._terms.powers(term):
            visited: dict[int, int] = {}
            while exponent:
                if index in visited:  # the powers have come round, so whole turns can be skipped
                    exponent, visited = exponent % (visited[index] - exponent), {}
                    continue
                visited[index] = exponent
                index, exponent = int(self._found.right[index, letter]), exponent - 1
        return index

    @cached_property
    def _run(self) -> Run:  # type: ignore[override]
        normal, one = [self._terms.one], self.ring().base_ring().one()
        for prefix, letter in self._found.parents[1:].tolist():
            normal.append(self._terms.times(normal[prefix], letter))
        rules = map(self._rule, range(len(self._found.rules)))
        return Run(normal, {term: {index: one} for term, index in rules})

    def dimension(self) -> int:
        """The number of elements."""
        return len(self._found.parents)

    def normal_basis(self) -> Sequence[Any]:
        """The normal words, increasing."""
        return LazySequence("normal words", self.dimension, self._monomial)

    def rules(self) -> Sequence[tuple[Any, Any]]:
        """The reduced convergent rules, as pairs of monomials, by increasing left side."""

        def rule(number: int) -> tuple[Any, Any]:
            term, index = self._rule(number)
            return self._terms.monomial(term), self._monomial(index)

        return LazySequence("rules", lambda: len(self._found.rules), rule)

    def groebner_basis(self) -> Sequence[Any]:
        """The rules as binomials, by decreasing leading word."""
        rules = self.rules()
        return LazySequence("binomials", rules.__len__, lambda i: operator.sub(*rules[-1 - i]))

    def canonical_form(self, element: Any) -> Any:
        """The one combination of normal words that equals ``element`` in the monoid's algebra."""
        terms = self._terms.coefficients(self._element(element)).items()
        return sum(
            (value * self._monomial(self._index(term)) for term, value in terms), self.ring().zero()
        )

    def matphi(self) -> Sequence[Any]:
        """For each generator, the sparse adjacency matrix of its edges in the Cayley graph."""
        field, size = self.ring().base_ring(), self.dimension()
        targets = self._found.right.T.tolist()
        return [
            matrix(field, size, size, dict.fromkeys(enumerate(row), 1), sparse=True)
            for row in targets
        ]

    def ideal(self, base_ring: Any = None) -> Any:
        """The ideal of the monoid's algebra, over any field; by default over that of ``ring()``."""
        if base_ring is None:
            return super().ideal()
        require_exact_field(base_ring)
        ring = self.ring()
        if isinstance(self._terms, Words):
            terms = terms_of(
                FreeAlgebra(base_ring, ring.ngens(), ring.variable_names()), self._terms.order
            )
        else:
            terms = terms_of(ring.change_ring(base_ring))
        return MonoidRepresentation(terms, self._monoid, self._found).ideal()

    def word(self, element: Any) -> Any:
        """The normal word of an element of the monoid, as a monomial of ``ring()``."""
        index = self._found.index(self._monoid, element)
        if index is None:
            raise ValueError(f"{element!r} is not an element of the monoid")
        return self._monomial(index)

    def element(self, word: Any) -> Any:
        """The element that a word multiplies to; for a presentation, its normal word.

        The word is a monomial of ``ring()``, a string, or a list of generators' numbers.
        """
        letters = letter_numbers(word, self.ring().variable_names())
        image = reduce(self._monoid.multiply, letters, self._monoid.one)
        return self._monoid.export(image, self._terms)

    def cayley_graph(self) -> Any:
        """The right Cayley graph: a ``DiGraph`` on the normal words, labelled by generators."""
        from sage.graphs.digraph import DiGraph

        words, letters = list(self.normal_basis()), self.ring().gens()
        edges = [
            (word, words[target], letter)
            for word, targets in zip(words, self._found.right.tolist(), strict=True)
            for target, letter in zip(targets, letters, strict=True)
        ]
        return DiGraph([words, edges], format="vertices_and_edges", loops=True, multiedges=True)

    def _repr_(self) -> str:
        sizes = f"{self.dimension()} elements and {len(self._found.rules)} rules"
        return f"Gröbner representation of a monoid with {sizes}"


@frees_memory
def monoid_representation(
    generators: Iterable[Any] | None = None,
    ring: Any = None,
    order: Any = "shortlex",
    *,
    presentation: Any = None,
    one: Any = None,
    **options: Any,
) -> MonoidRepresentation:
    """The normal words, the rewriting rules and the Cayley graph of a finite monoid or group.

    INPUT:

    - ``generators`` -- permutations, matrices, or any hashable elements with a product ``*``;
      or transformations as lists of images, which are applied from left to right
    - ``ring`` -- a ``FreeAlgebra``, by default over QQ on x0, x1, ...; or a polynomial ring, if the
      generators commute
    - ``order`` -- ``"shortlex"``, or a weight for each letter; the first generator is least
    - ``presentation`` -- instead of generators: convergent rules, as pairs of words or as a dict.
      A word is a string such as ``"aab"``, a list of generators' numbers, or a monomial.
    - ``one`` -- the identity. By default it is looked for, and adjoined if there is none.
    - options: ``algorithm``, ``memory_limit``, ``progress``, ``trace``, and ``max_dimension``,
      which is 500,000 by default for a monoid that may be infinite

    OUTPUT: a :class:`MonoidRepresentation`

    EXAMPLES::

        sage: monoid_representation([[1, 2, 0], [1, 0, 2], [0, 0, 2]])
        Gröbner representation of a monoid with 27 elements and 13 rules
        sage: monoid_representation(presentation={"aa": "", "bb": "b", "ba": "ab"}).normal_basis()
        [1, a, b, a*b]
    """
    checked = Options.parse(options)
    if (generators is None) == (presentation is None):
        raise TypeError("give either generators or presentation=, and not both")
    if generators is None:
        rules = read_rules(presentation)
        names = guess_names(rules) if ring is None else ring.variable_names()
        monoid: Monoid = Presented(rules, names)
    else:
        monoid = read_generators(list(generators), one)
        names = [f"x{i}" for i in range(monoid.count)]
    if ring is None:
        ring = FreeAlgebra(QQ, len(names), names)
    commutative = is_polynomial_ring(ring)
    terms = terms_of(ring, None if commutative and order == "shortlex" else order)
    if ring.ngens() != monoid.count:
        raise ValueError(f"{monoid.count} generators were given for {ring.ngens()} variables")
    if commutative:
        require_commuting(ring, lambda j, k: reduce(monoid.multiply, (j, k), monoid.one))
    return MonoidRepresentation(terms, monoid, enumerate_monoid(monoid, terms, checked))
