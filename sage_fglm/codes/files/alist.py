"""MacKay's alist format for sparse matrices of zeros and ones.

It holds the numbers of columns and rows, the greatest weights, each column's weight, each row's
weight, and then the ones of each column and of each row, counted from 1. Zeros are padding.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import dropwhile
from typing import Any

from sage.matrix.constructor import matrix

from sage_fglm.codes.files.text import Line


def _is_number(word: str) -> bool:
    return word.isascii() and word.isdigit() and len(word) < 19


def _after_title(lines: list[Line]) -> list[Line]:
    return list(dropwhile(lambda line: not all(map(_is_number, line.text.split())), lines))


def looks_like_alist(lines: list[Line]) -> bool:
    """Whether the first lines are an alist's two sizes, two bounds, and weights of the columns."""
    rows = [line.text.split() for line in _after_title(lines)[:3]]
    if len(rows) < 3 or len(rows[0]) != 2 or len(rows[1]) != 2:
        return False
    if not all(_is_number(word) for row in rows for word in row):
        return False
    return int(rows[0][0]) == len(rows[2]) and max(map(int, rows[2])) <= int(rows[1][0])


class Numbers:
    """The file's numbers, one at a time. ``line`` is where the last one stood."""

    def __init__(self, lines: list[Line]) -> None:
        self.line = 1
        self._words = ((line.number, word) for line in lines for word in line.text.split())

    def error(self, cause: str) -> ValueError:
        return ValueError(f"line {self.line}: {cause}")

    def rest(self) -> Iterator[int]:
        for self.line, word in self._words:  # noqa: B020
            if not _is_number(word):
                raise self.error(f"an alist holds only whole numbers, not {word!r}")
            yield int(word)

    def take(self, what: str, most: int | None = None, padded: bool = False) -> int:
        number = next((number for number in self.rest() if number or not padded), None)
        if number is None:
            raise self.error(f"the alist ends where {what} should follow")
        if most is not None and number > most:
            raise self.error(f"{what} is {number}, but can be at most {most}")
        return number


def read_alist(lines: list[Line], field: Any) -> Any:
    """The sparse matrix. The lists by column and by row must agree."""
    lines = _after_title(lines)
    numbers = Numbers(lines)
    width, height = numbers.take("the number of columns"), numbers.take("the number of rows")
    if len(lines[0].text.split()) != 2:
        raise numbers.error("a binary alist starts with a line of two numbers, its sizes")
    bounds = [numbers.take("a greatest weight") for _ in range(2)]
    column_weights = [numbers.take("a column's weight", bounds[0]) for _ in range(width)]
    row_weights = [numbers.take("a row's weight", bounds[1]) for _ in range(height)]
    ones = set()
    for j, weight in enumerate(column_weights):
        for _ in range(weight):
            i = numbers.take(f"a row of column {j + 1}", height, padded=True) - 1
            if (i, j) in ones:
                raise numbers.error(f"column {j + 1} lists row {i + 1} twice")
            ones.add((i, j))
    unseen = set(ones)
    for i, weight in enumerate(row_weights):
        for _ in range(weight):
            j = numbers.take(f"a column of row {i + 1}", width, padded=True) - 1
            if (i, j) not in unseen:
                raise numbers.error(f"row {i + 1} lists column {j + 1}, unlike the columns' lists")
            unseen.remove((i, j))
    if unseen or any(numbers.rest()):
        raise numbers.error("the lists of the alist do not match its weights")
    return matrix(field, height, width, dict.fromkeys(ones, 1), sparse=True)
