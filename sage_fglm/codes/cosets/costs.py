"""What symbols cost: a price for each symbol of each position, and the reading of ``weights=``."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Set
from functools import cached_property
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike
from sage.rings.integer_ring import ZZ
from sage.sets.set import Set_object
from sage.structure.element import Element

from sage_fglm.codes.cosets.alphabet import Alphabet
from sage_fglm.codes.cosets.weights import (
    Weight,
    cost_array,
    has_floats,
    is_infinite,
    positive_prices,
    read_costs,
    written,
)
from sage_fglm.runtime.aliases import Option
from sage_fglm.runtime.pickles import reduced, restores
from sage_fglm.syndromes.files.frames import Json
from sage_fglm.syndromes.model.arrays import Array, in_pieces

FORMS = "'lee', a cost for each position, or a row of costs for each position"


class Costs:
    """The costs of the words over an alphabet. In this class each nonzero symbol costs 1.

    ``prices`` has a row of q integers for each position: 0 for the symbol 0, and else the weight of
    the symbol's variable in the order. Ties between words break as the order has it. A price is the
    user's cost in a unit that makes it whole; if ``tie_scale`` is above 1, it is that times the
    cost, plus 1.

    ``metric`` names the metric in which a word's price is its weight, if there is one. Only then
    are there t, d and a covering radius.
    """

    # Whether all nonzero symbols of a position cost the same.
    by_position: ClassVar[bool] = True
    metric: str | None = "Hamming"
    tie_scale = 1
    version = 1  # of the file format whose readers get ``describe`` right
    label = ""  # what a representation's name says after its order

    def __init__(self, alphabet: Alphabet, prices: Array | None = None) -> None:
        if prices is None:
            prices = np.ones((alphabet.length, alphabet.q), dtype=np.int64)
            prices[:, 0] = 0
        self.alphabet, self.prices = alphabet, prices

    def __reduce__(self) -> tuple[object, ...]:
        return reduced("costs", self.alphabet, self.describe())

    def describe(self) -> Json:
        """The ``weights=`` that gives these costs, as plain data."""
        return None

    def job_entries(self) -> dict[str, Json]:
        """What a file must say besides the order, to tell these costs from others."""
        return {} if self.by_position else {"costs": self.metric or "symbols"}

    def of_words(self, words: Array, distances: Array) -> Array:
        """The user's cost of each row of symbols. ``distances`` are as decoding counts them."""
        return distances

    def words_within(self, weight: int) -> int:
        """With a metric: the number of words of at most this weight."""
        total = count = 1
        for w in range(min(weight, self.alphabet.length)):
            count = count * (self.alphabet.length - w) * (self.alphabet.q - 1) // (w + 1)
            total += count
        return total

    def most_cosets(self, cosets: int, max_degree: int | None) -> int:
        """A bound on the number of cosets that a run finds."""
        return cosets if max_degree is None else min(self.words_within(max_degree), cosets)

    @cached_property
    def spellings(self) -> tuple[Array, Array] | None:
        """How terms make each symbol at the least price: that price, and their least top symbol.

        ``None`` says that the costs are *strict*: each symbol is cheaper than any sum that makes
        it. A normal term then has one variable at most for each position.
        """
        if self.by_position or self._is_strict():
            return None
        least = np.where(self.prices > 0, self.prices.max() + 1, 0)
        tops, symbols = np.zeros_like(least), np.arange(self.alphabet.q)
        for symbol in symbols[1:]:
            before, step, price = least, symbol, self.prices[:, symbol, None]
            for _ in range(self.alphabet.p.bit_length()):  # the symbol once, twice, four times...
                least = np.minimum(least, least[:, self._minus(symbols, step)] + price)
                step = self._minus(step, self._minus(symbols[0], step))
                price = np.minimum(2 * price, self.prices.max() + 1)
            tops[least < before] = symbol
        return least, tops

    def _minus(self, a: ArrayLike, b: ArrayLike) -> Array:
        return self.alphabet.subtract(np.asarray(a), np.asarray(b))

    def _is_strict(self) -> bool:
        prices, symbols = self.prices, np.arange(self.alphabet.q)
        for part in symbols[1:]:
            sums = prices[:, self._minus(symbols, part)] + prices[:, part, None]
            if ((sums <= prices) & (symbols != part)).any():
                return False
        return True

    @property
    def closure(self) -> Array:
        """The least price of a term that makes each symbol. Tables are made of these."""
        return self.prices if self.spellings is None else self.spellings[0]

    @cached_property
    def is_closed(self) -> bool:
        """Whether no symbol is dearer than a sum that makes it."""
        return self.spellings is None or bool((self.closure == self.prices).all())

    @cached_property
    def dearest(self) -> list[int]:
        """For each position, the most that a normal term can spend there."""
        return list(self.closure.max(axis=1).tolist())


class LeeCosts(Costs):
    """Over ``Zmod(m)`` or a prime field, the residue a costs min(a, m - a)."""

    by_position, metric, version = False, "Lee", 2
    label = " in the Lee metric"

    def __init__(self, alphabet: Alphabet) -> None:
        if alphabet.degree > 1:
            raise ValueError(
                f"the Lee metric needs Zmod(m) or a prime field, not {alphabet.name}; "
                f"give weights= a row of {alphabet.q} costs for each position"
            )
        symbols = np.arange(alphabet.q)
        row = np.minimum(symbols, alphabet.q - symbols)
        super().__init__(alphabet, np.tile(row, (alphabet.length, 1)))

    def describe(self) -> Json:
        return "lee"

    @cached_property
    def spellings(self) -> tuple[Array, Array] | None:
        # Up to m / 2, ones make a symbol. Beyond, all the other parts have greater numbers.
        symbols = np.arange(self.alphabet.q)
        tops = np.where(2 * symbols <= self.alphabet.q, symbols > 0, symbols)
        return self.prices, np.tile(tops, (self.alphabet.length, 1))

    def words_within(self, weight: int) -> int:
        length = self.alphabet.length
        if weight >= length * (self.alphabet.q // 2):
            return int(self.alphabet.q**length)
        enumerator = ZZ["z"](np.bincount(self.prices[0]).tolist())
        return int(enumerator.power_trunc(length, weight + 1)(1))


class PositionCosts(Costs):
    """A cost for each position. If all are equal, they measure as Hamming weight does."""

    label = " with a cost for each position"

    def __init__(self, alphabet: Alphabet, weights: list[Weight]) -> None:
        prices, self.tie_scale = positive_prices(weights, alphabet.length)
        super().__init__(alphabet, np.outer(prices, np.arange(alphabet.q) > 0))
        self._weights, self.version = weights, 3 if has_floats(weights) else 1
        self.metric = "Hamming" if prices.max() == 1 else None

    def describe(self) -> Json:
        return written(self._weights)

    def of_words(self, words: Array, distances: Array) -> Array:
        weights = cost_array(self._weights)
        return in_pieces(lambda rows: np.where(rows, weights, 0).sum(axis=1), words)


class SymbolCosts(Costs):
    """There are q ``weights`` for each position in turn.

    Only what a symbol costs beyond the symbol 0 of its position goes into the order.
    """

    by_position, metric = False, None
    label = " with a cost for each symbol"

    def __init__(self, alphabet: Alphabet, weights: list[Weight]) -> None:
        length, q = alphabet.length, alphabet.q
        if any(map(is_infinite, weights[::q])):
            raise ValueError("the symbol 0 stands for no error, and so needs a finite cost")
        extras = [weights[i] - weights[i - i % q] for i in range(length * q) if i % q]
        for i, extra in enumerate(extras):
            if extra < 0:
                raise ValueError(
                    f"at position {i // (q - 1)} the symbol {i % (q - 1) + 1} costs less than the "
                    "symbol 0, which stands for no error; for costs that depend on the received "
                    "word, build without weights= and use decode_soft"
                )
        # A cheapest term makes each symbol from fewer than q others.
        prices, self.tie_scale = positive_prices(extras, length * (q - 1))
        super().__init__(alphabet, np.pad(prices.reshape(length, q - 1), ((0, 0), (1, 0))))
        self._weights, self.version = weights, 3 if has_floats(weights) else 2

    def describe(self) -> Json:
        texts, q = written(self._weights), self.alphabet.q
        return [texts[start : start + q] for start in range(0, len(texts), q)]

    def of_words(self, words: Array, distances: Array) -> Array:
        weights, starts = cost_array(self._weights), np.arange(words.shape[1]) * self.alphabet.q
        return in_pieces(lambda rows: weights[rows + starts].sum(axis=1), words)


def _is_row(item: object) -> bool:
    return hasattr(item, "__len__") and not isinstance(item, str)


def _in_sequence(given: Option, count: int, name: str, key: str) -> list[Option]:
    """The items of a sequence, or the values of a dictionary with the keys 0 to ``count - 1``."""
    if isinstance(given, Set | Set_object):
        raise TypeError(f"{name} is a set, which has no order; give a list, by {key}")
    if isinstance(given, Mapping):
        if set(given) != set(range(count)):
            raise ValueError(f"the keys of {name} must be the {key}s from 0 to {count - 1}")
        return [given[i] for i in range(count)]
    is_array = hasattr(given, "__array__") and not isinstance(given, Element)
    return list(np.asarray(given) if is_array else given)


@restores("costs")
def read_weights(alphabet: Alphabet, weights: Option) -> Costs:
    """The costs that ``weights=`` names."""
    if weights is None:
        return Costs(alphabet)
    if isinstance(weights, str):
        if weights.lower() not in ("hamming", "lee"):
            raise ValueError(f"weights= must be {FORMS}, not {weights!r}")
        is_lee = weights.lower() == "lee" and alphabet.q > 3
        return LeeCosts(alphabet) if is_lee else Costs(alphabet)
    if not isinstance(weights, Iterable) and not _is_row(weights):
        raise TypeError(f"weights= must be {FORMS}, not {weights!r}")
    items = _in_sequence(weights, alphabet.length, "weights=", "position")
    by_symbol = any(map(_is_row, items))
    if len(items) != alphabet.length:
        noun = "rows of weights" if by_symbol else "weights"
        raise ValueError(f"{len(items)} {noun} were given for length {alphabet.length}")
    if not by_symbol:
        return PositionCosts(alphabet, read_costs(items))
    for i, row in enumerate(items):
        if not _is_row(row) or len(row) != alphabet.q:
            raise ValueError(
                f"row {i} of weights= must have {alphabet.q} costs, one for each symbol from 0 on, "
                f"not {row!r}"
            )
    rows = (_in_sequence(row, alphabet.q, "a row of weights=", "symbol number") for row in items)
    return SymbolCosts(alphabet, read_costs(cost for row in rows for cost in row))
