"""A code's variables and their order.

The kernels number the variables slot by slot, where slots are the positions in a sequence that
suits the order: variable ``slot * (q - 1) + s - 1`` is the symbol ``s`` at that slot.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property, lru_cache

import numpy as np
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.polynomial.term_order import TermOrder
from sage.rings.rational_field import QQ

from sage_fglm.codes.cosets.alphabet import Alphabet
from sage_fglm.codes.cosets.costs import Costs, PositionCosts, read_weights
from sage_fglm.compat import set_latex_names
from sage_fglm.pattern.orders import as_term_order, order_rows, order_weights
from sage_fglm.pattern.rings import is_polynomial_ring, require_polynomial_ring
from sage_fglm.runtime.aliases import Option, Polynomial, Ring, SageField, SageOrder, SageVector
from sage_fglm.runtime.options import Options
from sage_fglm.runtime.pickles import reduced, restores
from sage_fglm.syndromes.model.arrays import Array

KERNEL_ORDERS = {
    "degrevlex": "least",
    "wdegrevlex": "least",
    "deglex": "greatest",
    "wdeglex": "greatest",
}
BYTES_PER_VARIABLE = 130
SINGULAR_VARIABLES = 32767
SINGULAR_WEIGHT = 2**31 - 1


@restores("variables")
class Variables:
    """The ring of a code, built on demand, and what its order means for the table.

    If ``by_cost``, the order compares the prices of ``costs`` first. Without ``costs``, they are
    read from the order. ``descent`` says how the kernel finds a normal term; it is ``"named"`` if
    it cannot.
    """

    def __init__(
        self,
        alphabet: Alphabet,
        order: SageOrder,
        names: Sequence[str] | None = None,
        base_ring: SageField = None,
        costs: Costs | None = None,
    ) -> None:
        self.alphabet, self.order, self._base_ring = alphabet, order, base_ring
        self.symbols = alphabet.q - 1
        self.count = alphabet.length * self.symbols
        self.names = None if names is None or [*names] == self._own_names[::-1] else [*names]
        self.positions, self.of_generator, in_slots = self._arrange()
        self.given_costs = costs
        self.costs, self.by_cost = (costs, True) if costs else self._costs_of_order()
        self.metric = self.costs.metric if self.by_cost else None
        self.by_degree = self.metric == "Hamming"
        self.descent = KERNEL_ORDERS.get(order.name(), "named")
        if not (in_slots and self.by_cost):
            self.descent = "named"

    def __reduce__(self) -> tuple[object, ...]:
        return reduced(
            "variables", self.alphabet, self.order, self.names, self._base_ring, self.given_costs
        )

    def _arrange(self) -> tuple[list[int], Array, bool]:
        """Each slot's position, each generator's variable, and whether slots keep together."""
        variables, positions = np.arange(self.count)[::-1], list(range(self.alphabet.length))
        if self.names is None:
            return positions, variables, True
        # For each generator of the ring: position * (q - 1) + symbol - 1.
        numbers, plain = {name: i for i, name in enumerate(self._own_names)}, variables[::-1]
        if set(self.names) == set(numbers):
            plain = np.array([numbers[name] for name in self.names])
        grid = plain[::-1].reshape(self.alphabet.length, self.symbols)
        if (grid == grid[:, :1] // self.symbols * self.symbols + np.arange(self.symbols)).all():
            return (grid[:, 0] // self.symbols).tolist(), variables, True
        return positions, plain, False

    def _costs_of_order(self) -> tuple[Costs, bool]:
        if self.order.name() in ("degrevlex", "deglex"):
            return Costs(self.alphabet), True
        if self.order.name() == "lex" and self.count > 1:
            return Costs(self.alphabet), False
        row = dict(order_rows(self.order, self.count)[0])
        first = np.array([row.get(i, 0) for i in range(self.count)], dtype=object)
        degrees = first[np.argsort(self.of_generator)].reshape(-1, self.symbols)
        if not ((degrees > 0).all() and (degrees == degrees[:, :1]).all()):
            return Costs(self.alphabet), False
        if (degrees == 1).all():
            return Costs(self.alphabet), True
        weights = degrees[np.argsort(self.positions), 0]
        return PositionCosts(self.alphabet, list(map(QQ, weights))), True

    @cached_property
    def columns(self) -> Array | None:
        """For each digit of each slot, its number among a word's digits; ``None`` if the same."""
        if self.positions == sorted(self.positions):
            return None
        degree = self.alphabet.degree
        return np.add.outer(np.multiply(self.positions, degree), np.arange(degree)).ravel()

    def _by_slot(self, rows: Array) -> Array:
        return (rows if self.columns is None else rows[self.positions]).astype(np.uint64)

    @cached_property
    def weights(self) -> Array:
        """Those of the model."""
        return self._by_slot(self.costs.closure)

    @cached_property
    def spellings(self) -> tuple[Array, Array] | None:
        """As in a ``TableJob``."""
        found = self.costs.spellings
        return found and (self._by_slot(self.costs.prices), self._by_slot(found[1]))

    @cached_property
    def prices(self) -> list[int]:
        """The price of each variable."""
        return list(self.costs.prices[self.positions, 1:].ravel().tolist())

    def price(self, term: Iterable[int]) -> int:
        """The sum of the prices of a term's variables."""
        return sum(self.prices[variable] for variable in term)

    @property
    def order_name(self) -> str:
        """The order as the user named it, and the costs."""
        if self.given_costs is None:
            return str(self.order.name())
        return str(self.order.name()).removeprefix("w") + self.costs.label

    @property
    def base_ring(self) -> SageField:
        """The field of the ring's coefficients."""
        return self.alphabet.prime_field if self._base_ring is None else self._base_ring

    def over(self, base_ring: SageField) -> Variables:
        """The same variables, with coefficients in another field."""
        return Variables(self.alphabet, self.order, self.names, base_ring, self.given_costs)

    @cached_property
    def _own_names(self) -> list[str]:
        suffixes = [""] if self.symbols == 1 else [f"_{s + 1}" for s in range(self.symbols)]
        return [f"x{i + 1}{suffix}" for i in range(self.alphabet.length) for suffix in suffixes]

    def ring(self, order: SageOrder = None) -> Ring:
        """The polynomial ring; with another order, if one is given."""
        order = self.order if order is None else order
        if self.count > SINGULAR_VARIABLES or max(order_weights(order) or [1]) > SINGULAR_WEIGHT:
            raise ValueError(
                f"Sage's rings hold at most {SINGULAR_VARIABLES} variables, with integer weights "
                "below 2^31, so this table has no ring; it still decodes"
            )
        names = self.names or self._own_names[::-1]
        ring = PolynomialRing(self.base_ring, self.count, names, order=order)
        if self.names is None and self.symbols > 1:
            set_latex_names(ring, [f"x_{{{name[1:].replace('_', ',')}}}" for name in names])
        return ring

    def generators(self, ring: Ring) -> list[Polynomial]:
        """The generators of ``ring``, by the kernels' numbers."""
        generators = ring.gens()
        return [generators[i] for i in np.argsort(self.of_generator).tolist()]

    def term_of_exponents(self, exponents: Iterable[int]) -> list[int]:
        """The variables of a monomial of the ring, each as often as its exponent says."""
        return [int(self.of_generator[i]) for i, e in enumerate(exponents) if e for _ in range(e)]

    def exponents(self, terms: Array) -> list[tuple[int, ...]]:
        """The exponents in the ring of each term of a padded array."""
        counts = np.zeros((len(terms), self.count + 1), dtype=np.int32)
        for column in terms.T:
            counts[np.arange(len(terms)), column] += 1
        return list(map(tuple, counts[:, self.of_generator].tolist()))

    def term_of_symbols(self, symbols: Sequence[int]) -> list[int]:
        """The variables of a word: one for each nonzero symbol."""
        found = ((slot, symbols[position]) for slot, position in enumerate(self.positions))
        return [slot * self.symbols + symbol - 1 for slot, symbol in found if symbol]

    def word(self, term: Iterable[int]) -> SageVector:
        """The immutable vector of a term. Padding is ignored."""
        word = self.alphabet.space.zero_vector()
        for variable in term:
            if variable >= 0:
                slot, symbol = divmod(variable, self.symbols)
                word[self.positions[slot]] += self.alphabet.element(symbol + 1)
        word.set_immutable()
        return word

    def negated_words(self, terms: Array) -> Array:
        """For a padded array of terms, the symbols of minus each term's vector."""
        words = np.zeros((len(terms), self.alphabet.length), self.alphabet.dtype)
        positions = np.array(self.positions)
        for column in terms.T:
            rows = np.flatnonzero(column >= 0)
            slots, symbols = np.divmod(column[rows], self.symbols)
            places = rows, positions[slots]
            words[places] = self.alphabet.subtract(words[places], symbols + 1)
        return words

    def words(self, terms: Array) -> Array:
        """For a padded array of terms, the symbols of each term's vector."""
        negated = self.negated_words(terms)
        return self.alphabet.subtract(np.zeros_like(negated), negated).astype(negated.dtype)


def _variables(alphabet: Alphabet, order: SageOrder, weights: Option) -> Variables:
    count = alphabet.length * (alphabet.q - 1)
    names = base_ring = None
    if is_polynomial_ring(order):
        require_polynomial_ring(order)
        if order.ngens() != count:
            raise ValueError(f"the ring has {order.ngens()} variables, but the code has {count}")
        names, base_ring = order.variable_names(), order.base_ring()
        order = order.term_order() if hasattr(order, "term_order") else "lex"
    plain = Variables(alphabet, as_term_order(order, count), names, base_ring)
    if weights is None:
        return plain
    costs = read_weights(alphabet, weights)
    if plain.order.name() not in ("degrevlex", "deglex"):
        raise ValueError(f"weights= needs the order degrevlex or deglex, not {plain.order}")
    if costs.describe() is None:
        return plain
    degrees = costs.prices[plain.positions, 1:].ravel()[plain.of_generator]
    weighted = TermOrder("w" + plain.order.name(), tuple(degrees.tolist()))
    return Variables(alphabet, weighted, names, base_ring, costs)


_named_variables = lru_cache(maxsize=8)(_variables)


def read_variables(
    alphabet: Alphabet, order: SageOrder, weights: Option, options: Options
) -> Variables:
    """The variables for a user's ``order=`` and ``weights=``. Searches through codes share them."""
    size = alphabet.length * alphabet.q * BYTES_PER_VARIABLE
    options.require_memory(size, "the code's variables")
    by_name = isinstance(order, str) and (weights is None or isinstance(weights, str))
    return (_named_variables if by_name else _variables)(alphabet, order, weights)
