"""What is solved modulo each prime. A problem holds only arrays, so it travels to any worker."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple, Protocol

import numpy as np

from sage_fglm.kernels import modular
from sage_fglm.linalg.remainders import Array

Order = Sequence[Sequence[tuple[int, int]]]
Tick = Callable[[float], None] | None
NO_TERMS = np.zeros((0, 0), dtype=np.int32)


class Answer(NamedTuple):
    """A table of residues; for a run of the pattern, the tails of ``leading`` on ``normal``."""

    table: Array
    normal: Array = NO_TERMS
    leading: Array = NO_TERMS


class Problem(Protocol):
    def solve(self, values: Array, p: int, tick: Tick) -> Answer | None:
        """The answer for the residues ``values`` of the problem's numbers; ``None`` on failure."""


@dataclass
class Entries:
    """Operators by entry. A place is (variable, row, column), or (-1, 0, column) for 1."""

    width: int
    variables: int
    places: Array

    def source(self, values: Array, p: int) -> modular.Source:
        """The operators with these entries."""
        return modular.Source(self.width, self.variables, self.places, values, p)


@dataclass
class Tails:
    """A quotient given by its leading terms. ``places`` index the flattened table of tails."""

    leading: list[tuple[int, ...]]
    order: Order
    variables: int
    limit: int
    places: Array | None = field(default=None)

    def __getstate__(self) -> dict[str, Any]:
        return vars(replace(self))

    @cached_property
    def staircase(self) -> modular.Staircase:
        """N and its border."""
        return modular.Staircase(self.leading, self.order, self.variables, self.limit)

    @cached_property
    def normal(self) -> Array:
        """N, increasing."""
        return self.staircase.normal()

    def table(self, values: Array) -> Array:
        """The tails, one row for each leading term."""
        if self.places is None:
            return values
        table = np.zeros((len(self.leading), len(self.normal)), dtype=np.uint32)
        table.ravel()[self.places] = values
        return table

    def source(self, values: Array, p: int) -> modular.Quotient:
        """The quotient with these tails."""
        return modular.Quotient(self.staircase, self.table(values), p)


@dataclass
class BlockPattern:
    """The pattern's N and reduced basis. The run is graded up to ``max_degree``, unless -1."""

    operators: Entries | Tails
    order: Order
    max_degree: int = -1

    def solve(self, values: Array, p: int, tick: Tick) -> Answer:
        return self.solve_source(self.operators.source(values, p), tick)

    def solve_source(self, source: modular.Source, tick: Tick) -> Answer:
        """The answer for operators that exist already."""
        normal, leading, tails = source.block_pattern(self.order, self.max_degree, tick)
        return Answer(tails[:, : len(normal)], normal, leading)


@dataclass
class MinimalPolynomial:
    """The tail of z^dimension, for a quotient that the variable ``z`` generates."""

    operators: Tails
    z: int

    def solve(self, values: Array, p: int, tick: Tick) -> Answer | None:
        table = self.operators.source(values, p).shape(self.z, p, 1, tick)
        return None if table is None else Answer(table[:1])


@dataclass
class Division:
    """Polynomials of ``size`` coefficients, divided by the second of them modulo the first."""

    size: int

    def solve(self, values: Array, p: int, tick: Tick) -> Answer | None:
        table = modular.divide(values.reshape(-1, self.size), p)
        return None if table is None else Answer(table)
