"""The pattern on a monoid: images are elements, and dependence is equality."""

from __future__ import annotations

import math
import operator
from collections.abc import Iterable, Sequence
from functools import partial
from typing import TypedDict

from sage.algebras.free_algebra import FreeAlgebra
from sage.matrix.constructor import matrix
from sage.rings.rational_field import QQ

from sage_fglm.monoids.actions import Member
from sage_fglm.monoids.enumeration import enumerate_monoid
from sage_fglm.monoids.growth import InfiniteMonoid
from sage_fglm.monoids.monoid import Monoid
from sage_fglm.monoids.normal_words import Enumeration, monomial_of
from sage_fglm.monoids.presented import Presented, from_relations
from sage_fglm.monoids.rewriting import (
    Presentation,
    Spelling,
    guess_names,
    letter_numbers,
    read_rules,
)
from sage_fglm.monoids.structures import generated_monoid
from sage_fglm.pattern.boolean import is_boolean
from sage_fglm.pattern.plans import Plan
from sage_fglm.pattern.rings import require_commuting, require_exact_field
from sage_fglm.pattern.terms import RingTerms
from sage_fglm.pattern.traces import Trace
from sage_fglm.pattern.words import WordOrder, Words, terms_of
from sage_fglm.results.representation import GroebnerRepresentation
from sage_fglm.runtime.aliases import (
    Ideal,
    Option,
    Picture,
    Polynomial,
    Ring,
    SageField,
    SageGraph,
    SageMatrix,
)
from sage_fglm.runtime.errors import TooLargeError
from sage_fglm.runtime.holdings import frees_memory
from sage_fglm.runtime.options import Options
from sage_fglm.runtime.pickles import reduced, restores
from sage_fglm.runtime.sequences import LazySequence
from sage_fglm.sources.known import KnownQuotient


class _ReleasedState(TypedDict):
    """What the first release pickled."""

    _terms: RingTerms
    _monoid: Monoid
    _found: Enumeration
    _trace: Trace | None


@restores("monoid")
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

    def __init__(
        self,
        terms: RingTerms,
        monoid: Monoid,
        found: Enumeration,
        trace: Trace | None = None,
        plan: Plan | None = None,
    ) -> None:
        super().__init__(KnownQuotient(terms, partial(found.as_run, terms), trace, plan))
        self._monoid, self._found = monoid, found

    def __reduce__(self) -> tuple[object, ...]:
        known = self._known
        return reduced("monoid", known.terms, self._monoid, self._found, known.trace, known.plan)

    def __setstate__(self, released: _ReleasedState) -> None:
        terms, monoid, found = released["_terms"], released["_monoid"], released["_found"]
        MonoidRepresentation.__init__(self, terms, monoid, found, released["_trace"])

    def _monomial(self, index: int, letter: int | None = None) -> Polynomial:
        return monomial_of(self._terms, self._found.powers(index, letter))

    def dimension(self) -> int:
        """The number of elements."""
        return len(self._found.parents)

    def normal_basis(self) -> Sequence[Polynomial]:
        """The normal words, increasing."""
        return LazySequence("normal words", self.dimension, self._monomial)

    def rules(self) -> Sequence[tuple[Polynomial, Polynomial]]:
        """The reduced convergent rules, as pairs of monomials, by increasing left side."""

        def rule(number: int) -> tuple[Polynomial, Polynomial]:
            prefix, letter = self._found.rules[number].tolist()
            product = self._found.right.item(prefix, letter)
            return self._monomial(prefix, letter), self._monomial(product)

        return LazySequence("rules", lambda: len(self._found.rules), rule)

    def groebner_basis(self) -> Sequence[Polynomial]:
        """The rules as binomials, by decreasing leading word."""
        rules = self.rules()
        return LazySequence("binomials", rules.__len__, lambda i: operator.sub(*rules[-1 - i]))

    def canonical_form(self, element: Polynomial) -> Polynomial:
        """The one combination of normal words that equals ``element`` in the monoid's algebra."""
        terms = self._terms.coefficients(self._known.element(element)).items()
        forms = (c * self._monomial(self._found.follow(self._terms.powers(w))) for w, c in terms)
        return sum(forms, self.ring().zero())

    def matphi(self) -> Sequence[SageMatrix]:
        """For each generator, the sparse adjacency matrix of its edges in the Cayley graph."""
        field, size = self.ring().base_ring(), self.dimension()
        targets = self._found.right.T.tolist()
        return [
            matrix(field, size, size, dict.fromkeys(enumerate(row), 1), sparse=True)
            for row in targets
        ]

    def ideal(self, base_ring: SageField = None) -> Ideal:
        """The ideal of the monoid's algebra, over any field; by default over that of ``ring()``."""
        if base_ring is None:
            return super().ideal()
        require_exact_field(base_ring)
        ring = self.ring()
        if isinstance(self._terms, Words):
            algebra = FreeAlgebra(base_ring, ring.ngens(), ring.variable_names())
            terms = terms_of(algebra, self._terms.order)
        else:
            terms = terms_of(ring.change_ring(base_ring))
        return MonoidRepresentation(terms, self._monoid, self._found).ideal()

    def word(self, element: Member) -> Polynomial:
        """The normal word of an element of the monoid, as a monomial of ``ring()``."""
        index = self._found.index(self._monoid, element)
        if index is None:
            raise ValueError(f"{element!r} is not an element of the monoid")
        return self._monomial(index)

    def element(self, word: Spelling) -> Member:
        """The element that a word multiplies to; for a presentation, its normal word.

        The word is a monomial of ``ring()``, a string, or a list of generators' numbers.
        """
        letters = letter_numbers(word, self.ring().variable_names())
        return self._monoid.export(self._monoid.product(letters), self._terms)

    def cayley_graph(self) -> SageGraph:
        """The right Cayley graph: a ``DiGraph`` on the normal words, labelled by generators."""
        from sage.graphs.digraph import DiGraph

        words, letters = list(self.normal_basis()), self.ring().gens()
        edges = [
            (word, words[target], letter)
            for word, targets in zip(words, self._found.right.tolist(), strict=True)
            for target, letter in zip(targets, letters, strict=True)
        ]
        return DiGraph([words, edges], format="vertices_and_edges", loops=True, multiedges=True)

    def plot(self, kind: str | None = None, **keywords: Option) -> Picture:
        """A Sage graphic, as for any representation; ``word`` is a word as for :meth:`element`."""
        if isinstance(keywords.get("word"), str | list | tuple):
            letters = letter_numbers(keywords["word"], self.ring().variable_names())
            keywords["word"] = math.prod(map(self.ring().gen, letters), start=self.ring().one())
        return super().plot(kind, **keywords)

    def _repr_(self) -> str:
        sizes = f"{self.dimension()} elements and {len(self._found.rules)} rules"
        return f"Gröbner representation of a monoid with {sizes}"


def _terms_for(monoid: Monoid, ring: Ring, order: WordOrder) -> RingTerms:
    """The ring's terms, if the generators obey the laws that its variables obey."""
    terms = terms_of(ring, None if isinstance(order, str) and order == "shortlex" else order)
    if ring.ngens() != monoid.count:
        raise ValueError(f"{monoid.count} generators were given for {ring.ngens()} variables")
    if not isinstance(terms, Words):
        require_commuting(ring, lambda *letters: monoid.product(letters))
    for k, name in enumerate(ring.variable_names() if is_boolean(ring) else ()):
        if monoid.product([k, k]) != monoid.product([k]):
            raise ValueError(
                f"{name}^2 = {name} in a Boolean ring, but the generator for {name} is not "
                "idempotent; use a PolynomialRing over GF(2)"
            )
    return terms


@frees_memory
def monoid_representation(
    generators: Iterable[Member] | None = None,
    ring: Ring = None,
    order: WordOrder = "shortlex",
    *,
    presentation: Presentation = None,
    relations: Presentation = None,
    one: Member = None,
    **options: Option,
) -> MonoidRepresentation:
    """The normal words, the rewriting rules and the Cayley graph of a finite monoid or group.

    INPUT:

    - ``generators`` -- permutations, matrices, or any hashable elements with a product ``*``;
      or transformations as lists of images, which are applied from left to right; or a finite
      group or monoid of Sage, which stands for its generators
    - ``ring`` -- a ``FreeAlgebra``, by default over QQ on x0, x1, ...; or a polynomial ring, if the
      generators commute
    - ``order`` -- ``"shortlex"``, or a weight for each letter; the first generator is least
    - ``presentation`` -- instead of generators: convergent rules, as pairs of words or as a dict.
      A word is a string such as ``"aab"``, a list of generators' numbers, or a monomial.
    - ``relations`` -- instead of generators: any defining relations, in the same form
    - ``one`` -- the identity. By default it is looked for, and adjoined if there is none.
    - options: ``algorithm``, ``memory_limit``, ``progress``, ``trace``, and ``max_dimension``,
      which is 500,000 by default for a monoid that may be infinite

    OUTPUT: a :class:`MonoidRepresentation`

    EXAMPLES::

        sage: monoid_representation([[1, 2, 0], [1, 0, 2], [0, 0, 2]])
        Gröbner representation of a monoid with 27 elements and 13 rules
        sage: monoid_representation(presentation={"aa": "", "bb": "b", "ba": "ab"}).normal_basis()
        [1, a, b, a*b]
        sage: monoid_representation(SymmetricGroup(6)).dimension()
        720
    """
    checked = Options.parse(options)
    if [generators is None, presentation is None, relations is None].count(False) != 1:
        raise TypeError("give either generators, presentation= or relations=, and only one of them")
    try:
        monoid: Monoid
        if generators is None:
            rules = read_rules(relations if presentation is None else presentation)
            names = guess_names(rules) if ring is None else terms_of(ring).ring.variable_names()
            if presentation is None:
                monoid = from_relations(rules, names, checked)
            else:
                monoid = Presented(rules, names)
        else:
            monoid = generated_monoid(generators, ring, one, checked)
            names = [f"x{i}" for i in range(monoid.count)]
        ring = FreeAlgebra(QQ, len(names), names) if ring is None else ring
        terms = _terms_for(monoid, ring, order)
        method, (found, trace) = enumerate_monoid(monoid, terms, checked)
    except InfiniteMonoid as reason:
        limit = checked.max_dimension
        above = "" if limit is None else f", and so above max_dimension={limit}"
        raise TooLargeError(f"the monoid is infinite{above}: {reason}") from None
    plan = Plan(method, str(terms.ring.base_ring()), len(found.parents), source="a monoid")
    return MonoidRepresentation(terms, monoid, found, trace, plan)
