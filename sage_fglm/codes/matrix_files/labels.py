"""Titles, and the labels of a table's rows and columns, which are never entries.

Words are labels. So are the numbers 0, 1, 2, ... or 1, 2, 3, ... where they cannot be entries.
Where they can be either, the file is refused until the user says which.
"""

from __future__ import annotations

import re

from sage_fglm.codes.matrix_files.entries import BRACKETS, WORD, MatrixFile, Notation
from sage_fglm.runtime.text import Line

ROW_NAME = re.compile(r"[| ]*(\s*[^\W\d][\w.-]*(?: \d+(?=[,;\t:]))?)(?::\s*|[,;\t] ?| )(.+)")
INDEX_NAME = re.compile(r"(row|index|idx|id|no|nr|label|name|unnamed.*)?\.?", re.IGNORECASE)
TOTAL = re.compile(r"totals?|sums?", re.IGNORECASE)
LEAST_COUNTED = 3  # a shorter run of numbers is too common among entries


def _delimiter(line: Line) -> str | None:
    return next((mark for mark in "\t;," if mark in line.text), None)


def _cells(line: Line, mark: str | None) -> list[str]:
    if mark is None:
        return WORD.findall(line.text)
    return [cell.strip() for cell in line.text.rstrip(f"{mark} ").split(mark)]


def _counts(words: list[str]) -> bool:
    return any(all(word == str(i) for i, word in enumerate(words, start)) for start in (0, 1))


def _look_alike(names: list[str]) -> bool:
    """Whether names are made as c1, c2, c3 or A, B, C are."""
    return len({re.sub(r"\d+", "0", name) if len(name) > 1 else "" for name in names}) == 1


def without_row_names(lines: list[Line], file: MatrixFile) -> tuple[list[Line], int]:
    """The lines less the distinct names that start the last ones, and the number of those."""
    rests, width, entries = dict[str, Line](), 0, file.entries
    for line in reversed(lines):
        match = ROW_NAME.match(line.text)
        if match is None or match[1] in rests or entries.suits(match[1].strip()):
            break
        words = WORD.findall(match[2])
        suited, width = sum(map(entries.suits, words)), width or len(words)
        # A faulty row is named too, so that the error is about its cell.
        is_like = len(words) == width and (suited == width or not BRACKETS.search(line.text))
        is_next = _look_alike([next(iter(rests), ""), match[1]])
        is_numbered_next = is_next and len(match[1]) > 1 and len(words) == width
        if not is_numbered_next and (2 * suited < width or not (is_like or is_next)):
            break
        rests[match[1]] = Line(line.number, match[2])
    above, (*others, top) = lines[: len(lines) - len(rests)], list(rests) or [""]
    row = WORD.findall(above[-1].text) if above else []
    # A full row above shows that the names are mistyped entries.
    if not others or (len(row) > width and all(map(entries.suits, row))):
        return lines, 0
    if TOTAL.fullmatch(others[0]):
        raise lines[-1].error(f"the row {others[0]!r} may hold sums; delete it, or rename it")
    stands_out = not file.header and _look_alike(others) != _look_alike([*rests])
    if stands_out and _counts(WORD.findall(rests[top].text)):
        del rests[top]  # the header, with a name for the index
    return above + [*rests.values()][::-1], len(rests)


def _is_row(line: Line, entries: Notation) -> bool:
    words = WORD.findall(line.text)
    return bool(words or BRACKETS.search(line.text)) and all(map(entries.suits, words))


def split_title(lines: list[Line], named: int, entries: Notation) -> tuple[list[Line], list[Line]]:
    """The lines above the first row, and the others. A mistyped row must not pass for a title."""
    end = len(lines) - named
    start = next((i for i in range(end) if _is_row(lines[i], entries)), end)
    last = next(filter(None, (WORD.findall(line.text) for line in lines[start:][::-1])), [])
    width = len(last[0] if len(last) == 1 else last)
    for line in lines[:start]:
        words, mark = WORD.findall(line.text), _delimiter(line)
        if not words or (INDEX_NAME.fullmatch(words[0]) and _counts(words[1:])):
            continue
        is_bare = not BRACKETS.search(line.text)
        # Among runs of digits, a word with nearly as many is a run, whatever spoils it.
        least = max(width - 1, LEAST_COUNTED)
        runs = [word for word in words if len(last) == 1 and sum(map(str.isdigit, word)) >= least]
        for cells in [*filter(None, _cells(line, mark))], words, "".join(words), *runs:
            wrong = [cell for cell in cells if not entries.suits(cell)]
            suited, starts_well = len(cells) - len(wrong), is_bare and entries.suits(words[0])
            fits = len(cells) == width and (starts_well or (mark and is_bare))
            if wrong and (
                (fits and suited >= len(wrong))
                or cells in runs
                or suited > max(width // 2, len(wrong) * (2 - starts_well) - 1, 1)
            ):
                cause = f"{wrong[0][:50]!r} is not an element of {entries.name}"
                raise line.error(f"{cause}; if this line is a title, start it with #")
    return lines[:start], lines[start:]


def _are_numbered(
    words: list[str], line: Line, what: str, option: str, q: int, is_headed: bool = False
) -> bool:
    """Whether the first row or column only numbers the others."""
    if len(words) < LEAST_COUNTED or not _counts(words):
        return False
    if int(words[-1]) >= q:
        return True
    # Between mere spaces, only what pandas writes is in doubt. A typed 1 2 3 ... is a row.
    if _delimiter(line) or is_headed or (len(words) > LEAST_COUNTED and words[0] == "0"):
        raise line.error(
            f"the first {what} ({', '.join(words[:3])}, ...) is ambiguous, as it may hold labels "
            f"or entries; pass {option}=True to skip it, or {option}=False to read it"
        )
    return False


def _has_header(rows: list[Line], named: int, q: int) -> bool:
    """Whether the first row of numbers is a header."""
    words, *others = (WORD.findall(row.text) for row in rows)
    if not others or len(words) < 2 or not _counts(words):
        return False
    if named == len(others) or (rows[0].text[0] in ",;\t" and rows[1].text[0] not in ",;\t"):
        return True  # an empty corner
    if (width := len(others[0])) > len(words):
        return width == len(words) + 1 > LEAST_COUNTED and _counts([row[0] for row in others])
    return _are_numbered(words, rows[0], "row", "header", q)


def _has_index(rows: list[Line], names: list[str], q: int) -> bool:
    """Whether the first column of numbers is an index. ``names`` are the header's cells."""
    firsts, width = [WORD.findall(row.text)[0] for row in rows], len(WORD.findall(rows[0].text))
    if width < 2 or (len(names) == width and INDEX_NAME.fullmatch(names[0])):
        # A filtered or sorted table keeps its old numbers.
        distinct = len(set(filter(str.isdigit, firsts))) == len(firsts)
        return width > 1 and (distinct or not names[0])
    lacks_corner = len(names) == width - 1 and _counts(firsts)
    if _look_alike(names) and (len(names) == width or lacks_corner):
        return lacks_corner
    return _are_numbered(firsts, rows[0], "column", "index", q, bool(names))


def without_labels(title: list[Line], rows: list[Line], named: int, file: MatrixFile) -> list[Line]:
    """The rows of a table without brackets. ``named`` rows have lost their index already."""
    mark, first, q = _delimiter(rows[-1]), WORD.findall(rows[0].text), file.entries.q
    names, width = _cells(title[-1], mark) if title else [], len(first)
    # Between mere spaces, words without numbers may as well be a title.
    are_cells = mark or (file.header and not _counts(first))
    if len(names) < max(width - 1, 2) or not (are_cells or all(w[-1].isdigit() for w in names[1:])):
        names = []
    is_headed = _look_alike(names[1:]) or (are_cells and len(names) >= width)
    if not is_headed and (_has_header(rows, named, q) if file.header is None else file.header):
        names, rows = _cells(rows[0], mark), rows[1:]
    if not rows:
        return []
    if not named and (_has_index(rows, names, q) if file.index is None else file.index):
        rows = [Line(n, re.sub(r"^[ |]*[^\s,;|]* ?[,;\t|]?", "", text)) for n, text in rows]
        named = True
    if mark:  # a column that has a name must have entries
        width, cells = len(WORD.findall(rows[0].text)), rows[0].text.split(mark)
        names = list(filter(None, names[bool(named) and len(names) > width :]))
        if len(names) > width > 0 and (len(cells) >= len(names) or _look_alike(names)):
            empty = next((i for i, cell in enumerate(cells[:width]) if not cell.strip()), width)
            raise rows[0].error(
                f"the cell under the header {names[empty][:50]!r} is empty; write 0"
            )
    return rows
