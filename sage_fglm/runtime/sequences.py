"""Sequences whose items are made when they are asked for."""

from __future__ import annotations

import operator
import sys
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import SupportsIndex, TypeVar, overload

Item = TypeVar("Item")
ITEMS_SHOWN = 64


class LazySequence(Sequence[Item]):
    """A read-only sequence that compares and prints as a list, and is counted without listing.

    Give ``item`` for access by index, ``iterate`` for access in order, or both. ``locate``
    returns the index of a value, or ``None``, and spares a search.
    """

    def __init__(
        self,
        noun: str,
        count: Callable[[], int],
        item: Callable[[int], Item] | None = None,
        iterate: Callable[[], Iterator[Item]] | None = None,
        locate: Callable[[object], int | None] | None = None,
    ) -> None:
        self._noun, self._count, self._item = noun, count, item
        self._iterate, self._locate = iterate, locate
        self._length: int | None = None

    def cardinality(self) -> int:
        """The number of items. Unlike ``len``, it may exceed 2^63."""
        if self._length is None:
            self._length = int(self._count())
        return self._length

    def __len__(self) -> int:
        return self.cardinality()

    def __iter__(self) -> Iterator[Item]:
        if self._iterate is not None:
            return self._iterate()
        return map(self.__getitem__, range(self.cardinality()))

    @overload
    def __getitem__(self, index: SupportsIndex) -> Item: ...
    @overload
    def __getitem__(self, index: slice) -> list[Item]: ...
    def __getitem__(self, index: SupportsIndex | slice) -> Item | list[Item]:
        try:
            chosen = range(self.cardinality())[index]
        except IndexError:
            raise IndexError(f"no index {index} among {self.cardinality()} {self._noun}") from None
        if isinstance(chosen, int):
            return self._item(chosen) if self._item else next(islice(self, chosen, None))
        if self._item is None and chosen.step > 0:
            return list(islice(self, chosen.start, chosen.stop, chosen.step))
        return [self[i] for i in chosen]

    def index(self, value: object, start: int = 0, stop: int | None = None) -> int:
        """The index of ``value``, as for a list."""
        if self._locate is None:
            found = next((i for i, item in enumerate(self) if item == value), None)
        else:
            found = self._locate(value)
        if found is None or found not in range(self.cardinality())[start:stop]:
            raise ValueError(f"{value} is not among the {self._noun}")
        return found

    def __contains__(self, value: object) -> bool:
        return super().__contains__(value) if not self._locate else self._locate(value) is not None

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Sequence):
            return NotImplemented
        return len(self) == len(other) and all(map(operator.eq, self, other))

    def __reduce__(self) -> tuple[object, ...]:
        return list, (list(self),)

    def __repr__(self) -> str:
        if self.cardinality() <= ITEMS_SHOWN:
            return repr(list(self))
        return f"Sequence of {self.cardinality()} {self._noun}"

    def _latex_(self) -> str:
        latex = sys.modules["sage.misc.latex"].latex  # which is the caller
        return str(latex(list(self) if self.cardinality() <= ITEMS_SHOWN else repr(self)))
