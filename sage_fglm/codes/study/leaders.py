"""All the leaders of a coset, ties included, and lists of codewords."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from itertools import accumulate

import numpy as np

from sage_fglm.codes.cosets.sorted_terms import Page, SortedTerms
from sage_fglm.codes.cosets.table import CodeTable
from sage_fglm.kernels import cosets
from sage_fglm.runtime.aliases import SageVector
from sage_fglm.runtime.progress import Progress
from sage_fglm.runtime.sequences import LazySequence
from sage_fglm.syndromes.model.arrays import Array, padded
from sage_fglm.syndromes.stores.reader import within_memory

BYTES_PER_COUNT = 8
BYTES_PER_LEADER = 96
BYTES_PER_WORD = 160
TOO_MANY = 2**64 - 1


class ByDescent:
    """The leaders under strict, positive costs: each way down from a coset is part of one."""

    def __init__(self, table: CodeTable) -> None:
        self._table, self._variables = table, table.variables

    def _over(self, term: list[int], variable: int) -> list[int]:
        """The term times the opposite symbol at the same position."""
        slot, symbol = divmod(variable, self._variables.symbols)
        opposite = self._table.alphabet.subtract(np.array(0), np.array(symbol + 1))
        return [*term, slot * self._variables.symbols + int(opposite) - 1]

    def each(self, term: list[int], first_slot: int = 0) -> Iterator[list[int]]:
        """The leaders of a term's coset that start at ``first_slot`` or later, as terms."""
        ways = self._table.kernel.ways_down(term)
        if not ways:
            yield []
        for variable in ways:
            slot = variable // self._variables.symbols
            if slot >= first_slot:
                for rest in self.each(self._over(term, variable), slot + 1):
                    yield [variable, *rest]

    def count(self, term: list[int]) -> int:
        """How many leaders a term's coset has. Each is reached through each of its variables."""
        kernel, known = self._table.kernel, {}

        def count(term: list[int]) -> tuple[int, int]:
            place = int(kernel.numbers(padded([term]))[0])
            if place not in known:
                total = cost = 0
                for variable in kernel.ways_down(term):
                    price = self._variables.prices[variable]
                    below, lower_cost = count(self._over(term, variable))
                    total, cost = total + price * below, lower_cost + price
                known[place] = (total // cost if cost else 1), cost
            return known[place]

        return count(term)[0]

    def count_all(self) -> int:
        """The number of leaders of all cosets."""
        return count_all_leaders(self._table)[0]


def _counted(count: int) -> int:
    if count == TOO_MANY:
        raise OverflowError("there are 2^64 such words or more")
    return count


def _search_memory(table: CodeTable) -> int:
    return min(table.options.allowed_memory(), TOO_MANY)


class BySearch:
    """The leaders under any costs."""

    def __init__(self, table: CodeTable) -> None:
        self._table, self._ties = table, cosets.Ties(table.kernel, _search_memory(table))

    def each(self, term: list[int]) -> Iterator[list[int]]:
        """The leaders of a term's coset, as terms."""
        for index in range(within_memory(self._ties.count, term)):
            yield within_memory(self._ties.word, term, index)

    def count(self, term: list[int]) -> int:
        """How many leaders a term's coset has."""
        return _counted(within_memory(self._ties.count, term))

    def survey(self) -> tuple[int, int]:
        """The number of all leaders, and the greatest cost of a coset that has only one."""
        table = self._table
        return table.run("Counting leaders", table.kernel.survey_ties, _search_memory(table))

    def count_all(self) -> int:
        """The number of leaders of all cosets."""
        return _counted(self.survey()[0])

    def minimum_words(self, distance: int) -> LazySequence[SageVector]:
        """The codewords of the minimum weight."""

        @cache
        def starts() -> list[int]:
            with Progress("Counting codewords", self._table.options.progress) as progress:
                counts = within_memory(self._ties.count_codewords, distance, progress)
            return [0, *accumulate(counts)]

        def item(index: int) -> SageVector:
            first = bisect_right(starts(), index) - 1
            term = within_memory(self._ties.codeword, distance, first, index - starts()[first])
            return self._table.variables.word(term)

        return LazySequence("codewords", lambda: starts()[-1], item)


def _lister(table: CodeTable) -> ByDescent | BySearch:
    """The fastest way to all cheapest words that the table's costs allow."""
    costs = table.problem.costs
    return ByDescent(table) if not costs.spellings and costs.tie_scale == 1 else BySearch(table)


def of_coset(
    table: CodeTable, word: SageVector, convert: Callable[[SageVector], SageVector]
) -> LazySequence[SageVector]:
    """``convert(leader)`` for each leader of the word's coset."""
    variables, lister = table.variables, _lister(table)
    normal = table.reached_term(variables.term_of_symbols(table.alphabet.read_symbols(word)))
    return LazySequence(
        "words",
        lambda: lister.count(normal),
        iterate=lambda: (convert(variables.word(each)) for each in lister.each(normal)),
    )


def of_all_cosets(table: CodeTable, normal: SortedTerms) -> LazySequence[SageVector]:
    """Every leader, with the cosets in the sequence of their normal terms."""
    lister = _lister(table)

    def each() -> Iterator[SageVector]:
        for row in (row for page in normal.pages() for row in page.terms):
            yield from map(table.variables.word, lister.each(row.tolist()))

    return LazySequence("leaders", lister.count_all, iterate=each)


def newton_radius(table: CodeTable) -> int:
    """The greatest weight of a coset that has only one leader."""
    if table.problem.costs.spellings:
        return BySearch(table).survey()[1]
    return table.run("Newton radius", table.kernel.newton_radius)


def require_position_costs(table: CodeTable, what: str) -> None:
    """Raise unless all nonzero symbols of a position cost the same."""
    if not table.problem.costs.by_position:
        raise ValueError(
            f"{what} needs the Hamming metric or a cost for each position; "
            "build without weights=, or with one number for each position"
        )


def count_all_leaders(table: CodeTable) -> tuple[int, list[int]]:
    """The number of leaders of all cosets, and of those through each position."""
    table.options.require_memory(
        table.reader.keys.numbers() * BYTES_PER_COUNT, "counting the leaders"
    )
    return table.run("Counting leaders", table.kernel.count_leaders)


def leader_codewords(table: CodeTable) -> Array:
    """The set L as an array of terms, by weight."""
    leaders = (count_all_leaders(table)[0] + table.size) * BYTES_PER_LEADER
    table.options.require_memory(leaders, "listing the leaders")
    budget = max(0, _search_memory(table) - leaders)
    return table.run("Leader codewords", table.kernel.leader_codewords, budget)


def minimum_words(table: CodeTable, distance: int) -> LazySequence[SageVector]:
    """The codewords of the minimum weight."""
    if distance > 2 * table.reach:
        raise ValueError(
            f"the codewords of weight {distance} need max_degree={(distance + 1) // 2}, but the "
            f"run stopped at {table.max_degree}; low_weight_codewords lists them with no table"
        )
    if table.problem.costs.spellings:
        return BySearch(table).minimum_words(distance)

    @cache
    def count() -> int:
        return table.run("Counting codewords", table.kernel.count_minimum_words, distance)

    @cache
    def terms() -> Array:
        table.options.require_memory(count() * (BYTES_PER_WORD + 8 * distance), "the codewords")
        return table.run("Listing codewords", table.kernel.minimum_words, distance)

    return LazySequence("codewords", count, lambda i: table.variables.word(terms()[i].tolist()))


def page_codewords(table: CodeTable, page: Page) -> Array:
    """For each binomial of a page, the symbols of its leading term's vector minus its tail's."""
    variables = table.variables
    return variables.alphabet.subtract(
        variables.negated_words(page.tails), variables.negated_words(page.terms)
    ).astype(variables.alphabet.dtype)


def _distinct(pieces: Iterable[Array]) -> Array:
    """The distinct rows of the arrays, in the sequence in which they first come."""
    words = np.ascontiguousarray(np.concatenate(list(pieces)))
    rows = words.view(np.dtype((np.void, words.strides[0] or words.itemsize * words.shape[1])))
    return words[np.sort(np.unique(rows.ravel(), return_index=True)[1])]


def basis_codewords(table: CodeTable, leading: SortedTerms) -> Array:
    """The test set T as an array of symbols, by the least leading term that gives each word."""
    alphabet = table.alphabet
    row_bytes = alphabet.length * alphabet.dtype.itemsize
    table.options.require_memory(leading.count() * (3 * row_bytes + 24), "the test set")
    none = np.zeros((0, alphabet.length), alphabet.dtype)
    pieces = (page_codewords(table, page) for page in leading.pages())
    return _distinct([none, *(_distinct([words[words.any(axis=1)]]) for words in pieces)])


def lazy_rows(
    rows: Callable[[], Array], vector: Callable[[list[int]], object]
) -> LazySequence[SageVector]:
    """Codewords that stay in a compact array until one is asked for."""
    return LazySequence("codewords", lambda: len(rows()), lambda i: vector(rows()[i].tolist()))
