"""Lists of equations as people type them: where one ends, and the next begins."""

from __future__ import annotations

import re
from collections.abc import Mapping

from sage_fglm.runtime.text import Line, all_lines, without_comments
from sage_fglm.solving.input.formulas import Formula, Relation, Statement
from sage_fglm.solving.input.parser import Parser

COMMENT = re.compile(r"(#|(?<![^\s,;])//|^\s*%|^```).*")
OPERATORS = tuple("+-*/^=<>")
COMPARES = re.compile("[=<>≠≤≥]")
NUMBER = re.compile(r"[\s+-]*[0-9][0-9./]*\s*")


def significant_lines(text: str) -> list[Line]:
    """The lines without comments."""
    lines = without_comments(all_lines(text), COMMENT)
    return [Line(line.number, line.text.rstrip()) for line in lines]


def _without_brackets(lines: list[Line]) -> list[Line]:
    """Drop the brackets around a whole list, and the name that it is given."""
    opening = re.match(r"\s*(\w+\s*:?=\s*)?[\[{]", lines[0].text)
    if opening is None:
        return lines
    lines = [Line(lines[0].number, lines[0].text[opening.end() :]), *lines[1:]]
    last = lines[-1].text.rstrip(";:,$ ")
    if not last.endswith(("]", "}")):
        raise lines[0].error("the list's bracket is not closed at the end; is the text cut short?")
    lines[-1] = Line(lines[-1].number, last[:-1].rstrip())
    return [line for line in lines if line.text]


def _indent(line: Line) -> int:
    return len(line.text) - len(line.text.lstrip())


def _with_separators(lines: list[Line]) -> list[Line]:
    """Put a semicolon where an equation ends with its line."""
    marked, doubts, sure_of_breaks = lines[:1], [], True
    indent, depth, compares = _indent(lines[0]), 0, False
    for line in lines[1:]:
        above, text = marked[-1].text, line.text.lstrip()
        depth += above.count("(") - above.count(")")
        compares |= bool(COMPARES.search(above))
        if depth > 0 or above.endswith(OPERATORS):
            goes_on = True
        elif text.startswith(OPERATORS) and not (compares and COMPARES.search(text)):
            goes_on = text[0] != "-" or _indent(line) > indent
            doubts += [] if goes_on else [line]
        else:
            goes_on = False
        sure_of_breaks &= not goes_on
        if not goes_on:
            marked[-1] = Line(marked[-1].number, above + ";")
            indent, depth, compares = _indent(line), 0, False
        marked.append(line)
    for line in doubts:
        if not sure_of_breaks or line.text.lstrip().startswith("- ") or NUMBER.fullmatch(line.text):
            raise line.error(
                "the minus sign is ambiguous, as it may go on with the equation above or start "
                "another; end each equation with a comma"
            )
    return marked


def _require_decimal_points(lines: list[Line]) -> None:
    """Refuse commas that all stand between digits, if they need not separate equations."""
    texts = [re.sub(r"\[[0-9, ]*\]", "", line.text) for line in lines]
    whole = "\n".join(texts)
    if "," not in whole or re.search(r"(?<![0-9]),|,(?![0-9])", whole):
        return
    if len(lines) > 1 or ";" in whole or any(map(NUMBER.fullmatch, whole.split(","))):
        raise next(line for line, text in zip(lines, texts, strict=True) if "," in text).error(
            "a comma between digits is ambiguous; write decimals with a point, "
            "and put a space after a comma between equations"
        )


def read_list(
    lines: list[Line], constants: Mapping[str, Formula], relation: Relation = Relation.ZERO
) -> list[Statement]:
    """The statements of a list. Unless commas or semicolons end its lines, each line ends one."""
    if not lines or not (lines := _without_brackets(lines)):
        return []
    _require_decimal_points(lines)
    if not any(mark in ",;" for _, text in lines for mark in (text.lstrip()[0], text[-1])):
        lines = _with_separators(lines)
    return Parser(lines, constants).statements(relation)
