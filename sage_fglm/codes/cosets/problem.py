"""What a table is a table of: a code, an order with its costs, and how much to keep."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property

import numpy as np

from sage_fglm.codes.cosets.checks import Checks
from sage_fglm.codes.cosets.variables import Variables
from sage_fglm.runtime.pickles import reduced, restores
from sage_fglm.syndromes.model.arrays import Array, product_modulo
from sage_fglm.syndromes.model.modular import howell_form, solve_left
from sage_fglm.syndromes.stores.base import TableJob


@restores("coset problem")
class CosetProblem:
    """``model`` depends on the code and the order alone, and not on the rows of ``checks``."""

    def __init__(
        self,
        checks: Checks,
        variables: Variables,
        max_degree: int | None = None,
        weights_only: bool = False,
        progress: Callable[[float], None] | None = None,
    ) -> None:
        self.checks, self.variables = checks, variables
        self.alphabet, self.costs = variables.alphabet, variables.costs
        self.max_degree, self.weights_only = max_degree, weights_only
        rows, columns = checks.residues(), variables.columns
        by_slot = rows if columns is None else rows[:, columns]
        self._echelon, pivots = howell_form(by_slot, self.alphabet.p, progress)
        self.model = checks.model(self._echelon, pivots, variables.weights)
        self.cosets = self.model.size
        self.job = TableJob(
            self.model,
            variables.descent,
            variables.metric is not None,
            max_degree,
            self.costs.most_cosets(self.cosets, max_degree),
            weights_only,
            variables.positions,
            self.costs.tie_scale,
            variables.spellings,
            self.alphabet.products,
        )

    def __reduce__(self) -> tuple[object, ...]:
        arguments = self.checks, self.variables, self.max_degree, self.weights_only
        return reduced("coset problem", *arguments)

    @property
    def codewords(self) -> int:
        """The number of words of the code."""
        return int(self.alphabet.q**self.alphabet.length // self.cosets)

    @property
    def parameters(self) -> str:
        """The code's usual brackets."""
        return self.checks.parameters(self.codewords)

    def by_position(self, rows: Array) -> Array:
        """A matrix that has its columns by slot, with them in a word's sequence."""
        columns = self.variables.columns
        return rows if columns is None else rows[:, np.argsort(columns)]

    def canonical_checks(self) -> Array:
        """The symbols of the one check matrix that all equal problems share."""
        return self.checks.from_residues(self.by_position(self._echelon))

    @cached_property
    def _translation(self) -> Array:
        """From the digits of a user's syndrome to our residues, then to zeros if it occurs."""
        targets = self.by_position(self.model.residues)
        return np.vstack(solve_left(self.checks.residues(), targets, self.alphabet.p)).T

    def translate(self, syndromes: Array) -> tuple[Array, Array]:
        """The table's digits of syndromes in the user's rows, and which of them any word has."""
        given, count = self.checks.syndromes.digits(syndromes), len(self.model.moduli)
        residues = product_modulo(given, self._translation, self.alphabet.p)
        digits, scales = residues[:, :count], self.model.scales
        return digits // scales if (scales > 1).any() else digits, ~residues[:, count:].any(axis=1)
