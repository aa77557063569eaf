"""N, the leading terms and the border as sorted lists that are never all in memory."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sage_fglm.codes.cosets.table import CodeTable
from sage_fglm.kernels.cosets import Kind
from sage_fglm.syndromes.model.arrays import Array, padded

PAGE_TERMS = 1 << 18
PAGES_KEPT = 4


class Page:
    """Consecutive terms, as a padded array. ``tails`` are their canonical forms."""

    def __init__(self, table: CodeTable, terms: Array, tails: Array | None = None) -> None:
        self._table, self.terms = table, terms
        if tails is not None:
            self.tails = tails

    @cached_property
    def tails(self) -> Array:
        """The canonical form of each term."""
        return self._table.kernel.normal_terms(self.terms, self._table.options.thread_count)

    @cached_property
    def places(self) -> Array:
        """Where the table keeps each term's coset."""
        return self._table.kernel.numbers(self.terms)


@dataclass(frozen=True)
class TermRange:
    """The terms whose (cost, variables) start with ``prefix`` and go on within [least, most]."""

    prefix: tuple[int, ...]
    least: int
    most: int
    count: int


class SortedTerms:
    """The terms of one kind, increasing. A page costs one scan of the table.

    A run of the pattern has them all already, and passes them as ``only_page``.
    """

    def __init__(self, table: CodeTable, kind: Kind, only_page: Page | None = None) -> None:
        self._table, self._kind = table, kind
        self._children: dict[tuple[int, ...], list[TermRange]] = {}
        self._pages: dict[TermRange, Page] = {}
        self._only_page = only_page

    def _spans(self, prefix: tuple[int, ...]) -> list[TermRange]:
        if self._only_page is not None:
            return [TermRange((), 0, 1, len(self._only_page.terms))]
        if prefix not in self._children:
            table = self._table
            if self._kind == Kind.normal and not prefix and table.variables.metric:
                counts = dict(enumerate(table.distribution()))
            else:
                counts = table.run("Counting terms", table.kernel.count_terms, self._kind, prefix)
            spans: list[TermRange] = []
            for value, count in counts.items():
                if spans and spans[-1].count + count <= PAGE_TERMS:
                    spans[-1] = TermRange(prefix, spans[-1].least, value, spans[-1].count + count)
                else:
                    spans.append(TermRange(prefix, value, value, count))
            self._children[prefix] = spans
        return self._children[prefix]

    def _is_page(self, span: TermRange) -> bool:
        return span.count <= PAGE_TERMS or self._only_page is not None

    def _page(self, span: TermRange) -> Page:
        page = self._only_page or self._pages.get(span)
        if page is None:
            table, bounds = self._table, (span.prefix, span.least, span.most)
            page = Page(
                table, table.run("Listing terms", table.kernel.sorted_terms, self._kind, *bounds)
            )
            # A new dict each time, so that threads can share the cache without a lock.
            self._pages = dict([*self._pages.items(), (span, page)][-PAGES_KEPT:])
        return page

    def count(self) -> int:
        """The number of terms."""
        return sum(span.count for span in self._spans(()))

    def pages(self, backwards: bool = False, prefix: tuple[int, ...] = ()) -> Iterator[Page]:
        """All the pages, in order. The terms within a page always increase."""
        for span in self._spans(prefix)[:: -1 if backwards else 1]:
            if self._is_page(span):
                yield self._page(span)
            else:
                yield from self.pages(backwards, (*prefix, span.least))

    def find(self, index: int, prefix: tuple[int, ...] = ()) -> tuple[Page, int]:
        """The page and the row of the term with this index."""
        for span in self._spans(prefix):
            if index < span.count:
                break
            index -= span.count
        if self._is_page(span):
            return self._page(span), index
        return self.find(index, (*prefix, span.least))

    def index(self, term: list[int]) -> int:
        """The index of a normal term, given as the table's descent lists it."""
        index, path = 0, (self._table.variables.price(term), *term)
        for depth, value in enumerate(path):
            *before, span = (span for span in self._spans(path[:depth]) if span.least <= value)
            index += sum(other.count for other in before)
            if self._is_page(span):
                break
        place = self._table.kernel.numbers(padded([term]))
        return index + int(np.flatnonzero(self._page(span).places == place)[0])
