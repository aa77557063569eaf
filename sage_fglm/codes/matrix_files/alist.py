"""MacKay's alist format for sparse matrices.

It holds the numbers of columns and rows, the greatest weights, each column's weight, each row's
weight, and then the ones of each column and of each row, counted from 1. Zeros are padding.
A non-binary alist has the field's order after the sizes, and a value after each place.
"""

from __future__ import annotations

import re
from itertools import dropwhile

from sage.matrix.constructor import matrix

from sage_fglm.codes.matrix_files.entries import MatrixFile, Notation, integer
from sage_fglm.runtime.aliases import SageMatrix
from sage_fglm.runtime.text import Line, blaming

NUMBERS = re.compile(r"\s*(?:[0-9]{1,18}(?:\s+|$))+")


def _after_title(file: MatrixFile) -> list[Line]:
    return list(dropwhile(lambda line: not NUMBERS.fullmatch(line.text), file.lines))


def is_alist(file: MatrixFile) -> bool:
    """Whether the first lines are an alist's two sizes, two bounds, and weights of the columns."""
    if len(head := _after_title(file)) < 3 or not all(NUMBERS.fullmatch(t) for _, t in head[:3]):
        return False
    sizes, bounds, weights = (list(map(int, line.text.split())) for line in head[:3])
    if sizes[:-1] == [len(bounds), len(weights)] and len(bounds) > 3 and head[3:]:
        raise head[0].error(
            "this looks like a non-binary alist in the Kaiserslautern format, which does not "
            "say whose powers its values are; convert it to Matrix Market, with a Field comment"
        )
    fits = (sizes[0], len(bounds)) == (len(weights), 2) and max(weights) <= bounds[0]
    if fits and len({len(line.text.split()) for line in head}) == 1 and file.entries.q > 2:
        raise head[0].error(
            "the file is ambiguous, as it starts like an alist but all its lines have one "
            "length; pass format='alist' or format='text'"
        )
    return fits and len(sizes) in (2, 3)


def _lists(lines: list[Line], q: int, valued: bool) -> tuple[int, int, dict[tuple[int, int], int]]:
    """The sizes, and the value at each place. The lists by column and by row must agree."""
    words, line = ((line, word) for line in lines for word in line.text.split()), lines[0]

    def take(what: str, most: float = float("inf"), padded: bool = False) -> int:
        nonlocal line
        for line, word in words:
            with blaming(f"line {line.number}"):
                if not 0 <= (number := integer(word)) <= most:
                    raise ValueError(f"{what} is {number}, but must be from 0 to {most}")
            if number or not padded:
                return number
        raise line.error(f"the alist ends where {what} should follow")

    width, height = take("the number of columns"), take("the number of rows")
    if len(lines[0].text.split()) == 3 and (order := take("the order")) != q:
        raise line.error(f"the non-binary alist is over GF({order}), not over {q} symbols")
    bounds, values = [take("a greatest weight") for _ in range(2)], {}
    column_weights = [take("a column's weight", bounds[0]) for _ in range(width)]
    row_weights = [take("a row's weight", bounds[1]) for _ in range(height)]
    for j in (j for j, weight in enumerate(column_weights) for _ in range(weight)):
        if (i := take(f"a row of column {j + 1}", height, padded=True) - 1, j) in values:
            raise line.error(f"column {j + 1} lists row {i + 1} twice")
        values[i, j] = take("a value", q - 1) if valued else 1
    unseen = dict(values)
    for i in (i for i, weight in enumerate(row_weights) for _ in range(weight)):
        j = take(f"a column of row {i + 1}", width, padded=True) - 1
        if unseen.pop((i, j), None) != (take("a value", q - 1) if valued else 1):
            raise line.error(f"row {i + 1} lists column {j + 1}, unlike the columns' lists")
    if (extra := next((line for line, word in words if word.strip("0")), None)) or unseen:
        raise (extra or line).error("the lists of the alist do not match its weights")
    return height, width, values


def read_alist(file: MatrixFile) -> SageMatrix:
    """The sparse matrix."""
    lines, q = _after_title(file), file.entries.q
    if not lines or len(lines[0].text.split()) not in (2, 3):
        raise ValueError("an alist starts with a line that gives its sizes")
    try:
        height, width, values = _lists(lines, q, len(lines[0].text.split()) == 3)
    except ValueError as error:
        try:  # some non-binary alists leave out the order
            height, width, values = _lists(lines, q, True)
        except ValueError:
            raise error from None
    used, symbols = set(values.values()), file.entries.symbols
    # Among so few symbols, the usual conventions agree or the values show which one holds.
    if symbols is None and q <= 4 and (0 in used) != (q - 1 in used):
        symbols = "powers" if 0 in used else "numbers"
    entries = Notation(file.entries.alphabet, symbols)
    entries.require_stated(map(str, used), plain=[1])
    if not all(entries[str(value)] for value in used):
        raise ValueError("the alist lists a value that is read as zero; pass symbols='powers'")
    elements = {place: entries[str(value)] for place, value in values.items()}
    return matrix(entries.ring, height, width, elements, sparse=True)
