"""The paper's Algorithm 1."""

from __future__ import annotations

import heapq
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Generic, NamedTuple, TypeVar

from sage_fglm.runtime.aliases import Scalar

Term = tuple[int, ...]  # a monomial's exponents, or a word's letters
Image = TypeVar("Image")  # whatever a source has for a term
SortKey = int | tuple[int, Term]
Combination = Mapping[int, Scalar]  # the nonzero coefficients, by index in N
Multiply = Callable[[Image, int], Image]
Hook = Callable[[Image], Combination | None]


@dataclass
class Run:
    """What the pattern finds: N, increasing, and each leading term's canonical form on N."""

    normal: list[Term] = field(default_factory=list)
    relations: dict[Term, Combination] = field(default_factory=dict)


class Terms(ABC):
    """All that the loop knows about monomials, words or module terms."""

    @abstractmethod
    def first(self) -> Sequence[Term]:
        """The terms without a predecessor: 1, or a module's unit vectors."""

    @abstractmethod
    def successors(self, term: Term) -> Iterable[Term]:
        """The products of ``term`` with each generator, in the generators' sequence."""

    @abstractmethod
    def predecessors(self, term: Term) -> Iterable[Term]:
        """The greatest proper divisors of ``term``."""

    @abstractmethod
    def key(self, term: Term) -> SortKey:
        """A value that sorts as ``term`` does."""

    def stops_before(self, term: Term, run: Run) -> bool:
        """Whether the run is over although ``term`` is next."""
        return False


class Turn(NamedTuple, Generic[Image]):
    """One turn of the loop. A skipped term has no image, and a normal term no combination."""

    term: Term
    skipped: bool = False
    image: Image | None = None
    combination: Combination | None = None


class Candidates:
    """The paper's List. Each term remembers which normal term and generator put it there."""

    def __init__(self, terms: Terms) -> None:
        self._terms = terms
        self._heap: list[tuple[SortKey, Term]] = []
        self._origins: dict[Term, tuple[int | None, int]] = {}
        self._insert(terms.first(), None)

    def __bool__(self) -> bool:
        return bool(self._heap)

    def next_term(self) -> tuple[Term, int | None, int]:
        """Remove the least term; return it, its parent's index in N and the generator."""
        _, term = heapq.heappop(self._heap)
        return term, *self._origins.pop(term)

    def insert_nexts(self, term: Term, index: int) -> None:
        """Add the products of the normal term number ``index`` with each generator."""
        self._insert(self._terms.successors(term), index)

    def _insert(self, terms: Iterable[Term], parent: int | None) -> None:
        for generator, term in enumerate(terms):
            if term not in self._origins:
                self._origins[term] = (parent, generator)
                heapq.heappush(self._heap, (self._terms.key(term), term))


def run_pattern(
    terms: Terms,
    first_images: Sequence[Image],
    multiply: Multiply[Image],
    linear_dependency: Hook[Image],
    observe: Callable[[Turn[Image], Run], None],
) -> Run:
    """Find N and the reduced Gröbner basis. The comments give the paper's step numbers."""
    run, candidates = Run(), Candidates(terms)  # 1
    normal: set[Term] = set()
    images: list[Image] = []
    while candidates:  # 2
        term, parent, k = candidates.next_term()  # 3
        if terms.stops_before(term, run):
            break
        if not normal.issuperset(terms.predecessors(term)):  # 4
            observe(Turn(term, skipped=True), run)
            continue
        image = first_images[k] if parent is None else multiply(images[parent], k)  # 5
        combination = linear_dependency(image)  # 6
        if combination is not None:
            run.relations[term] = combination  # 7
        else:
            images.append(image)  # 8, 9
            normal.add(term)  # 10
            run.normal.append(term)
            candidates.insert_nexts(term, len(images) - 1)  # 11
        observe(Turn(term, image=image, combination=combination), run)
    return run  # 12
