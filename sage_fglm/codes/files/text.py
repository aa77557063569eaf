"""Matrices written out in rows: first the title is cut off, then the rows, then the entries."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

from sage.matrix.constructor import matrix

from sage_fglm.codes.files.entries import GAP_ROOT, Entries, NoEntry

WORD = re.compile(r"(?:Z\([\d^]+\)|[^\s,;|()\[\]{}])+")
BRACKET = re.compile(r"Z\([\d^]+\)|([()\[\]{}])")
# "H =", "H :=" and "matrix(GF(2)," before the first bracket, and NumPy's type after the last.
ASSIGNMENT = re.compile(r"^\w+\s*:?=\s*(?=[\[{]|[\w.]+\(\s*(GF|\[))")
CONSTRUCTOR = re.compile(r"^(?:\w+\.)?(?:[Mm]atrix|array)\(\s*(?:GF\([^)]*\)\s*,\s*)?(?=\[|$)")
DECORATION = re.compile(r""",\s*dtype=\w+|["']|^\[?[-+=_|\s]{2,}\]?$""")
GAP_LEGEND = re.compile(rf"z = ({GAP_ROOT})")
EMPTY_CELL = re.compile(r"(^|[^\s,;])(, *,|; *;|\t *\t)[\s,;]*[^\s,;]|^ *[,;][\s,;]*[^\s,;]")


class Line(NamedTuple):
    """A line of the file, or a row of the matrix, with the number of the line where it starts."""

    number: int
    text: str

    def error(self, cause: object) -> ValueError:
        return ValueError(f"line {self.number}: {cause}")


def _cleaned(line: Line) -> Line:
    text = CONSTRUCTOR.sub("(", ASSIGNMENT.sub("", DECORATION.sub("", line.text)))
    return Line(line.number, re.sub(r" +\+ +", "+", text))


def _is_entry(word: str, entries: Entries) -> bool:
    """Whether ``word`` is written as an entry is, although its value may be out of range."""
    try:
        if not word.isdigit():
            entries[word]
    except ValueError as error:
        return not isinstance(error, NoEntry)
    return True


def _split_title(lines: list[Line], entries: Entries) -> tuple[list[Line], list[Line]]:
    for i, line in enumerate(lines):
        words = WORD.findall(line.text)
        if (words or BRACKET.search(line.text)) and all(_is_entry(w, entries) for w in words):
            return lines[:i], lines[i:]
    return lines, []


def _require_no_row(title: Line, width: int, entries: Entries) -> None:
    """A first row with a typing error must not pass for a title."""
    for cells in WORD.findall(title.text), re.sub(r"[\s()\[\]]", "", title.text):
        wrong = [cell for cell in cells if not _is_entry(cell, entries)]
        if wrong and len(cells) - len(wrong) > max(len(wrong), width // 2):
            raise title.error(
                f"{wrong[0]!r} is not an element of GF({entries.q}); "
                "if this line is a title, start it with #"
            )


def _bracketed(lines: list[Line]) -> Iterator[list[Line]]:
    """The pieces of each innermost pair of brackets."""
    opened: list[Line] = []
    pieces: list[Line] | None = None
    for line in lines:
        start = 0
        for mark in [*(m for m in BRACKET.finditer(line.text) if m.group(1)), None]:
            piece = Line(line.number, line.text[start : mark.start() if mark else None])
            opens = mark is not None and mark.group() in "([{"
            if pieces is not None and not opens:
                pieces.append(piece)
            elif any(WORD.search(stray.text) for stray in [piece, *(pieces or [])]):
                raise line.error("some entries stand outside the brackets of the rows")
            if opens:
                opened, pieces = [*opened, line], []
            elif mark is not None:
                if not opened:
                    raise line.error("a bracket closes that was never opened")
                yield from [pieces] if pieces else []
                opened, pieces = opened[:-1], None
            start = mark.end() if mark else 0
    if opened:
        raise opened[-1].error("a bracket opens that is never closed; is the file cut short?")


def _rows(lines: list[Line]) -> list[Line]:
    """A row is a pair of brackets; where there is one pair or none, it is a line."""
    if any(any(BRACKET.findall(line.text)) for line in lines):
        pairs = list(_bracketed(lines))
        if len(pairs) != 1:
            return [Line(pair[0].number, " ".join(piece.text for piece in pair)) for pair in pairs]
        lines = pairs[0]
    # As in MATLAB, semicolons end rows if something else separates the entries.
    parts = [Line(line.number, part) for line in lines for part in line.text.split(";")]
    ends_rows = len(parts) > len(lines) and all(len(WORD.findall(p.text)) != 1 for p in parts)
    return [row for row in (parts if ends_rows else lines) if WORD.search(row.text)]


def _cells(row: Line, q: int) -> list[str]:
    if EMPTY_CELL.search(row.text):
        raise row.error("a cell is empty; write 0 for zero")
    # A bar between runs of digits only divides the matrix into blocks, as in 1000|011.
    blocks = re.fullmatch(r"\s*\d{2,} ?\| ?\d+\s*", row.text) and q <= 10
    words = WORD.findall(re.sub(r"[ |]", "", row.text) if blocks else row.text)
    runs = [word for word in words if len(word) > 1 and word.isdigit()]
    if len(words) == 1 and runs:
        if q > 10:
            raise row.error(f"{runs[0]:.20} is ambiguous over GF({q}); separate the entries")
        return list(runs[0])
    if runs and (q <= 10 or any(run[0] == "0" and len(run) > len(str(q)) for run in runs)):
        raise row.error(
            f"{runs[0]:.20} is ambiguous: either run all of a row's digits together, "
            f"or separate all entries, which go from 0 to {q - 1}"
        )
    return words


def _without_sizes(rows: list[Line], q: int) -> list[Line]:
    """Drop a first line that gives the numbers of rows and of columns."""
    sizes = WORD.findall(rows[0].text)
    if len(sizes) != 2 or len(rows) < 2 or (width := len(_cells(rows[1], q))) == 2:
        return rows
    return rows[1:] if sorted(sizes) == sorted(map(str, (len(rows) - 1, width))) else rows


def read_text(lines: list[Line], field: Any) -> Any:
    """The dense matrix that these lines show."""
    entries = Entries(field)
    if legends := [match for line in lines if (match := GAP_LEGEND.fullmatch(line.text))]:
        kept = [line for line in lines if not GAP_LEGEND.fullmatch(line.text)]
        lines = [Line(n, re.sub(r"\bz\b", legends[0].group(1), text)) for n, text in kept]
    title, body = _split_title(list(map(_cleaned, lines)), entries)
    rows = _rows(body)
    if not rows:
        for line in title:
            _require_no_row(line, 0, entries)
        raise ValueError(f"no line is a row of a matrix over GF({entries.q})")
    rows = _without_sizes(rows, entries.q)
    table = []
    for row in rows:
        cells = _cells(row, entries.q)
        try:
            table.append([entries[cell] for cell in cells])
        except ValueError as error:
            raise row.error(error) from None
    ((width, _),) = Counter(map(len, table)).most_common(1)
    for row, values in zip(rows, table, strict=True):
        if len(values) != width:
            raise row.error(f"the row has {len(values)} entries, but others have {width}")
    for line in title:
        _require_no_row(line, width, entries)
    return matrix(field, len(table), width, table)
