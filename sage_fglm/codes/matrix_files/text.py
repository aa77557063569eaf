"""Matrices written out as text: the title and labels are cut off, and then the rows are read."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable
from itertools import chain, pairwise

from sage.matrix.constructor import matrix

from sage_fglm.codes.matrix_files.entries import BRACKETS, WORD, MatrixFile, Notation
from sage_fglm.codes.matrix_files.labels import split_title, without_labels, without_row_names
from sage_fglm.runtime.aliases import SageMatrix
from sage_fglm.runtime.text import Line

Table = list[list[str]]

CLEANING: dict[re.Pattern[str], str | Callable[[re.Match[str]], str]] = {
    re.compile(r"""dtype=[\w.'"]+|["']"""): "",  # NumPy's type, and quotes
    re.compile(r"^\[?[-+=_|:,;\s]{2,}\]?$"): "",  # a rule, or an empty row
    # "H =" or "H :=" before the matrix.
    re.compile(r"^\w+\s*:?=\s*(?=[\[{]|[\w.]+\(\s*(GF|\[)|[\w.]*([Mm]atrix|array)\w*\()"): "",
    re.compile(r"Z\(([\d^]+)\)"): r"Z<\1>",
    re.compile(r" \+ "): "+",
    re.compile(r"^\|(.*)\|$"): lambda row: ",".join(map(str.strip, row[1].split("|"))),  # Markdown
}
RING = r"[A-Za-z]\w*(?:\([^()]*\))?\s*,\s*"
SIZES = r"(?P<first>\d{1,9})\s*(?:,\s*(?P<second>\d{1,9})\s*)?"
CONSTRUCTOR = re.compile(
    rf"^(?:\w+\.)?(?P<name>[Mm]atrix|array|[KR]?MatrixSpace)\(\s*(?:{RING})?"
    rf"(?:{SIZES}(?:,|(?P<closed>\)\s*!))\s*)?\\?(?=\[|$)"
)
# MATLAB and Octave show a wide matrix in blocks.
COLUMNS = re.compile(r"\s*Columns? (\d{1,9})(?: (?:through|and|to) (\d{1,9}))?:?\s*")
EMPTY_CELL = re.compile(r"(^|[^\s,;])(, *,|; *;|\t *\t)[\s,;]*[^\s,;]|^ *[,;][\s,;]*[^\s,;]")


def _cleaned(lines: list[Line], q: int) -> list[Line]:
    changes = CLEANING | {re.compile(rf"ZmodnZObj\( ?(\d+), ?{q} ?\)"): r"\1"}
    for _, text in lines:
        if legend := re.fullmatch(r"z = Z\(([\d^]{1,24})\)", text):  # of GAP's Display
            changes |= {re.compile(r"^z = .*"): "", re.compile(r"\bz\b"): f"Z<{legend[1]}>"}
    for old, new in changes.items():
        lines = [Line(number, old.sub(new, text)) for number, text in lines]
    return [line for line in lines if line.text.strip()]


def _innermost(lines: list[Line]) -> list[list[Line]]:
    """The pieces of each innermost pair of brackets."""
    pairs, outside, opened, pieces, is_inside = [], [], list[Line](), list[Line](), False
    for part in (Line(n, part) for n, text in lines for part in BRACKETS.split(text) if part):
        if part.text[0] in "([{":
            outside += pieces
            opened += [part] * len(part.text)
            pieces, is_inside = [], True
        elif part.text[0] not in ")]}":
            pieces.append(part)
        elif len(opened) < len(part.text):
            raise part.error("a bracket closes that was never opened")
        else:
            del opened[-len(part.text) :]
            if is_inside:
                pairs.append(pieces or [Line(part.number, "")])
            else:
                outside += pieces
            pieces, is_inside = [], False
    if opened:
        raise opened[-1].error("a bracket opens that is never closed; is the file cut short?")
    for piece in (piece for piece in outside + pieces if pairs and WORD.search(piece.text)):
        raise piece.error("some entries stand outside the brackets of the rows")
    return pairs


def _joined(pieces: list[Line]) -> Line:
    """A row that may run over several lines."""
    return Line(pieces[0].number, " ".join(piece.text for piece in pieces))


def _rows(lines: list[Line]) -> list[Line]:
    """Rows are lines. As in MATLAB, semicolons end them if something else separates entries."""
    parts = [Line(line.number, part) for line in lines for part in line.text.split(";")]
    ends_rows = len(parts) > len(lines) and all(len(WORD.findall(p.text)) != 1 for p in parts)
    return [row for row in (parts if ends_rows else lines) if WORD.search(row.text)]


def _cells(row: Line, q: int) -> list[str]:
    """A row's entries among ``q`` symbols, which may be digits that run together."""
    if EMPTY_CELL.search(row.text):
        raise row.error("a cell is empty; write 0 for zero")
    # A bar between runs of digits only divides the matrix into blocks, as in 1000|011.
    blocks = re.fullmatch(r"\s*\d{2,} ?\| ?\d+\s*", row.text) and q <= 10
    words = WORD.findall(re.sub(r"[ |]", "", row.text) if blocks else row.text)
    for run in (word for word in words if len(word) > 1 and word.isdigit()):
        if len(words) == 1 and q <= 10:
            return list(run)
        is_grouped = q <= 10 and not re.search("[,;\t]", row.text)
        if len(words) == 1 or is_grouped or (run[0] == "0" and len(run) > len(str(q))):
            remedy = "either run all of a row's digits together, or " * (q <= 10)
            raise row.error(f"{run:.20} is ambiguous: {remedy}separate the entries, 0 to {q - 1}")
    return words


def _table(rows: list[Line], entries: Notation) -> Table:
    """The cells of the rows, once each is known to be an entry, and no row to be ragged."""
    table = [_cells(row, entries.q) for row in rows]
    width = max(counts := Counter(map(len, table)), key=counts.__getitem__, default=0)
    for row, cells in zip(rows, table, strict=True):
        for fault in filter(None, map(entries.fault, dict.fromkeys(cells))):
            raise row.error(fault)
    for row, cells in zip(rows, table, strict=True):
        if len(cells) != width:
            raise row.error(f"the row has {len(cells)} entries, but others have {width}")
    return table


def _from_blocks(lines: list[Line], starts: list[int], entries: Notation) -> Table:
    """Join the blocks of columns, whose headings are the lines ``starts``."""
    table: Table = []
    for start, end in pairwise([*starts, len(lines)]):
        heading, block = lines[start], _table(lines[start + 1 : end], entries)
        numbers = list(map(int, re.findall(r"\d+", heading.text)))
        table = table or [[] for _ in block]
        if not block or len(block) != len(table):
            raise heading.error(f"this block has {len(block)} rows, and the first {len(table)}")
        found = len(table[0]) + 1, len(table[0]) + len(block[0])
        if found != (numbers[0], numbers[-1]):
            raise heading.error(f"the block holds columns {found[0]} through {found[1]} instead")
        for row, more in zip(table, block, strict=True):
            row += more
    return table


def _sized(call: re.Match[str], body: list[Line], in_magma: bool, entries: Notation) -> Table:
    """The rows of a constructor that gives sizes, and so may list its entries in one run."""
    first, second, pairs = int(call["first"]), call["second"], _innermost(body)
    table = _table(list(map(_joined, pairs)), entries) or [[]]
    shape = len(table), len(cells := table[0])
    if len(pairs) != 1:
        if shape != (first, int(second)) if second else first not in shape:
            raise body[0].error(f"the rows make a {shape[0]} x {shape[1]} matrix, unlike the sizes")
        return table
    width = int(second) if second else len(cells) // (first or 1)
    if first * width != len(cells) or not cells:
        raise body[0].error(f"{len(cells)} entries do not fit the sizes of the matrix")
    if not second and call["name"] == "Matrix":  # one size counts rows in Sage, columns in Magma
        if first != width and not in_magma:
            raise body[0].error(f"the size {first} is ambiguous; give the rows, then the columns")
        width = first
    return [cells[start : start + width] for start in range(0, len(cells), width)]


def _read(file: MatrixFile) -> Table:
    entries, lines = file.entries, _cleaned(file.lines, file.entries.q)
    starts = [i for i, line in enumerate(lines) if COLUMNS.fullmatch(line.text)]
    if len(starts) > 1 and not split_title(lines[: starts[0]], 0, entries)[1]:
        return _from_blocks(lines, starts, entries)
    call = next(filter(None, (CONSTRUCTOR.match(line.text) for line in lines)), None)
    lines = [Line(n, CONSTRUCTOR.sub(lambda m: "" if m["closed"] else "(", t)) for n, t in lines]
    lines, named = (lines, 0) if file.index is False else without_row_names(lines, file)
    title, body = split_title(lines, named, entries)
    if call and call["first"] and body:
        return _sized(call, body, any(":=" in line.text for line in file.lines), entries)
    # A row is a pair of brackets; where there is one pair or none, it is a line.
    pairs = _innermost(body)
    rows = list(map(_joined, pairs)) if pairs[1:] else _rows(pairs[0] if pairs else body)
    sizes = sorted(WORD.findall(rows[0].text)) if rows[1:] else []
    width = len(_cells(rows[1], entries.q)) if len(sizes) == 2 else 2
    has_sizes = width != 2 and sizes == sorted(map(str, (len(rows) - 1, width)))
    if pairs:
        table = _table(rows[has_sizes:], entries)[bool(file.header) :]
        return [row[bool(file.index and not named) :] for row in table]
    rows = rows[1:] if has_sizes or not rows else without_labels(title, rows, named, file)
    return _table(rows, entries)


def read_text(file: MatrixFile) -> SageMatrix:
    """The dense matrix that the file shows."""
    entries, table = file.entries, _read(file)
    if not table or not table[0]:
        raise ValueError(f"no line is a row of a matrix over {entries.name}")
    entries.require_stated(chain(*table))
    return matrix(entries.ring, len(table), len(table[0]), [entries[w] for w in chain(*table)])
