"""Where the numbers of a source's operators go. A layout knows no field, and holds only arrays."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sage_fglm.kernels import modular
from sage_fglm.pattern.loop import Term
from sage_fglm.pattern.orders import Order

Array = NDArray[Any]
Reserve = Callable[[int, str], None]  # is told a size and what needs it, and raises to refuse
NO_TERMS = np.zeros((0, 0), dtype=np.int32)


class Means(NamedTuple):
    """What a kernel is lent: threads, a function to call now and then, and a check on memory."""

    threads: int = 1
    tick: Callable[[float], None] | None = None
    reserve: Reserve | None = None


class Answer(NamedTuple):
    """A table of elements; for a run of the pattern, the tails of ``leading`` on ``normal``."""

    table: Array
    normal: Array = NO_TERMS
    leading: Array = NO_TERMS

    @staticmethod
    def of_pattern(normal: Array, leading: Array, tails: Array) -> Answer:
        """From the kernel's result, whose tails are as long as the source is wide."""
        return Answer(tails[:, : len(normal)], normal, leading)


def as_terms(array: Array) -> list[Term]:
    """Rows of exponents as tuples."""
    return list(map(tuple, array.tolist()))


def tail_blocks(leading: Array, normal: Array, graded: bool) -> Iterator[tuple[slice, slice]]:
    """Ranges of leading terms, each with the range of N that their tails are on."""
    if not graded:
        yield slice(0, len(leading)), slice(0, len(normal))
        return
    degrees = leading.sum(axis=1), normal.sum(axis=1)
    for degree in sorted(set(degrees[0].tolist())):
        rows, columns = (slice(*np.searchsorted(d, [degree, degree + 1])) for d in degrees)
        yield rows, columns


@dataclass
class Entries:
    """Operators by entry. A place is (variable, row, column), or (-1, 0, column) for 1."""

    width: int
    variables: int
    places: Array

    @property
    def flat_places(self) -> Array:
        """Those in a flattened table whose rows are the image of 1, and then each matrix's."""
        k, rows, columns = self.places.T.astype(np.int64)
        return np.asarray(np.maximum(0, 1 + k * self.width + rows) * self.width + columns)

    def compiled(self) -> modular.CompiledLayout:
        """The kernel's layout, which takes values in any finite field."""
        return modular.CompiledLayout(self.width, self.variables, self.flat_places)


@dataclass
class Tails:
    """A quotient given by its leading terms, and their canonical forms on N.

    ``places`` index the flattened table of those tails. If ``None``, the values are that table.
    """

    leading: list[Term]
    order: Order
    variables: int
    limit: int
    places: Array | None = None

    def __getstate__(self) -> dict[str, object]:
        return vars(replace(self))

    @cached_property
    def staircase(self) -> modular.Staircase:
        """N and its border."""
        return modular.Staircase(self.leading, self.order, self.variables, self.limit)

    @cached_property
    def normal(self) -> Array:
        """N, increasing."""
        return self.staircase.normal()

    @property
    def width(self) -> int:
        """The dimension of the quotient."""
        return len(self.normal)

    @property
    def is_coprime(self) -> bool:
        """Whether no two leading terms share a variable. Any tails then make a Gröbner basis."""
        return all(np.count_nonzero(self.leading, axis=0) <= 1)

    def at(self, places: Array | None) -> Tails:
        """The same staircase, with the values at other places."""
        other = replace(self, places=places)
        other.staircase, other.normal = self.staircase, self.normal
        return other

    @property
    def flat_places(self) -> Array:
        """The places, which ``Operators`` finds for a whole table."""
        assert self.places is not None
        return self.places

    def compiled(self) -> modular.CompiledLayout:
        """The kernel's layout, which takes values in any finite field."""
        return modular.CompiledLayout(self.staircase, self.flat_places)


Layout = Entries | Tails
