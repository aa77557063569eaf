"""Decoders that keep a list of codewords or of binomials instead of the table."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from sage_fglm.codes.representation import CodeRepresentation
from sage_fglm.codes.study.leaders import page_codewords, require_position_costs
from sage_fglm.kernels.cosets import Kind
from sage_fglm.pattern.terms import Monomials
from sage_fglm.runtime.aliases import SageVector
from sage_fglm.runtime.pickles import reduced
from sage_fglm.syndromes.model.arrays import Array


class CodewordDescent:
    """Subtracts codewords from a word until it is a leader of its coset."""

    def __init__(self, representation: CodeRepresentation) -> None:
        self._variables = representation._table.variables
        self._alphabet = self._variables.alphabet
        require_position_costs(representation._table, "decoding without the table")

    def __reduce__(self) -> tuple[object, ...]:
        method = next(name for name, kind in METHODS.items() if kind is type(self))
        state = {name: value for name, value in vars(self).items() if name != "_terms"}
        return reduced("descent", method, state)

    def _occurring(self, word: Array) -> Array:
        """For each variable, whether the word's term has it."""
        return np.ravel(word[self._variables.positions, None] == np.arange(1, self._alphabet.q))

    def step(self, error: Array) -> Array | None:
        """A lesser word of the same coset, or ``None`` if there is none."""
        raise NotImplementedError

    def leader(self, word: SageVector) -> SageVector:
        """A leader of the coset of a vector."""
        error = np.array(self._alphabet.integers(word), self._alphabet.dtype)
        while (lesser := self.step(error)) is not None:
            error = lesser
        return self._alphabet.read_word(error)


class Reduction(CodewordDescent):
    """The paper's way: replace a leading term that divides the word by its tail."""

    def __init__(self, representation: CodeRepresentation) -> None:
        super().__init__(representation)
        table, leading = representation._table, representation._ideal.of_kind(Kind.leading)
        table.options.require_memory(leading.count() * 4 * self._alphabet.length, "the basis")
        self._pages = []
        for page in leading.pages():
            # Subtraction in the field applies the relations within one position by itself.
            codewords = page_codewords(table, page)
            kept = codewords.any(axis=1)
            self._pages.append((page.terms[kept], codewords[kept]))

    def step(self, error: Array) -> Array | None:
        divides = np.append(self._occurring(error), True)  # the last entry answers for the padding
        for terms, codewords in self._pages:
            rows = np.flatnonzero(divides[terms].all(axis=1))
            if len(rows):
                return self._alphabet.subtract(error, codewords[rows[0]])
        return None


class WeightDescent(CodewordDescent):
    """With the leader codewords, going down in cost always reaches a leader."""

    def __init__(self, representation: CodeRepresentation) -> None:
        super().__init__(representation)
        self._codewords = self._list_codewords(representation)
        self._costs = self._variables.costs.prices[:, 1]

    def _list_codewords(self, representation: CodeRepresentation) -> Array:
        return self._variables.negated_words(representation._leader_codewords)

    def step(self, error: Array) -> Array | None:
        gains = (error != 0) @ self._costs - (self._codewords != error) @ self._costs
        if len(gains) and gains.max() > 0:
            return self._alphabet.subtract(error, self._codewords[gains.argmax()])
        return self._break_tie(error, self._codewords[gains == 0])

    def _break_tie(self, error: Array, codewords: Array) -> Array | None:
        return None


class OrderDescent(WeightDescent):
    """With the test set, cost alone can get stuck; going down in the term order cannot."""

    @cached_property
    def _terms(self) -> Monomials:
        return Monomials(self._variables.ring())

    def _list_codewords(self, representation: CodeRepresentation) -> Array:
        return representation._test_set

    def _key(self, word: Array) -> int:
        return self._terms.key(tuple(self._occurring(word)[self._variables.of_generator].tolist()))

    def _break_tie(self, error: Array, codewords: Array) -> Array | None:
        least = min([error, *self._alphabet.subtract(error, codewords)], key=self._key)
        return None if least is error else least


METHODS = {"reduction": Reduction, "test_set": OrderDescent, "leader_codewords": WeightDescent}
