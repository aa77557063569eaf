"""``read_matrix``: opens a file, and tells its format."""

from __future__ import annotations

import os
import re

from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.integer import Integer

from sage_fglm.codes.cosets.alphabet import Alphabet
from sage_fglm.codes.matrix_files.alist import is_alist, read_alist
from sage_fglm.codes.matrix_files.entries import SYMBOLS, MatrixFile, Notation
from sage_fglm.codes.matrix_files.market import is_market, read_market
from sage_fglm.codes.matrix_files.text import read_text
from sage_fglm.runtime.aliases import SageField, SageMatrix
from sage_fglm.runtime.text import SIZE_LIMIT, Line, all_lines, blaming, file_text, without_comments

# A spreadsheet's error, such as #N/A or #DIV/0!, starts no comment. Markdown's fence does.
COMMENT = re.compile(r"(?:#(?!N/A|NAME\?|(DIV/0|VALUE|REF|NUM|NULL|SPILL|CALC)!)|//|%|```).*")
# Each format's test and its reader. The first that recognizes a file reads it.
FORMATS = {
    "mtx": (is_market, read_market),
    "alist": (is_alist, read_alist),
    "text": (lambda file: True, read_text),
}


def _require_choice(name: str, value: object, *choices: object) -> None:
    if value is not None and not (value in choices and isinstance(value, str | bool)):
        raise ValueError(f"{name} must be {' or '.join(map(repr, choices))}, not {value!r}")


def read_matrix(
    path: str | os.PathLike[str],
    field: SageField,
    *,
    format: str | None = None,
    size_limit: int = SIZE_LIMIT,
    header: bool | None = None,
    index: bool | None = None,
    symbols: str | None = None,
) -> SageMatrix:
    """Read a check or generator matrix from text, from an alist or from a Matrix Market file.

    Entries are digits run together, or are separated by spaces, commas, semicolons or tabs. Rows
    may stand in brackets, as Sage, GAP, Magma, NumPy and MATLAB write them. A title, labels, blank
    lines and comments (``#``, ``//``, ``%``) are skipped. A ragged or ambiguous file raises
    ``ValueError``, with the line and the cause.

    INPUT:

    - ``path`` -- the file
    - ``field`` -- a finite field or its order, or ``Zmod(m)``. Entries are integers, or such as
      ``a + 1``, ``w^2`` and ``Z(4)^2``.
    - ``format`` -- ``"text"``, ``"alist"`` or ``"mtx"``; by default the content decides
    - ``size_limit`` -- the largest file that is read, in bytes; 16 MB by default
    - ``header``, ``index`` -- whether the first row, and the first column, hold labels. Only
      numbered labels that could be entries too need these.
    - ``symbols`` -- what an integer k stands for: ``"numbers"`` (``from_integer(k)``); or, with the
      field's ``multiplicative_generator()`` g, ``"powers"`` (g^k, and -1 is zero), ``"powers+1"``
      (g^(k - 1), and 0 is zero) or ``"log"`` (g^k, and 0 is zero, as in Sage's ``repr="log"``).
      Over an extension field it is needed unless the file says which.

    OUTPUT: a Sage matrix; a sparse one from a sparse format. A complex Matrix Market matrix
    A + iB gives (A | B).

    EXAMPLES::

        sage: path = tmp_filename()
        sage: with open(path, "w") as file:
        ....:     for line in "A small code", "110100", "101010  # a comment":
        ....:         print(line, file=file)
        sage: read_matrix(path, GF(2))
        [1 1 0 1 0 0]
        [1 0 1 0 1 0]
    """
    if isinstance(field, int | Integer):
        if field > 1 and not Integer(field).is_prime_power():
            raise ValueError(f"no field has the order {field}; for residues, pass Zmod({field})")
        field = GF(field)
    if not hasattr(field, "is_field"):
        raise TypeError(f"expected a finite field, its order or Zmod(m), not {field!r}")
    _require_choice("format", format, *FORMATS)
    _require_choice("symbols", symbols, *SYMBOLS)
    _require_choice("header", header, True, False)
    _require_choice("index", index, True, False)
    entries = Notation(Alphabet(field, 0), symbols)
    # Each format looks through the text, so padding goes first.
    lines = all_lines(re.sub("  +", " ", file_text(path, size_limit)))
    format = format or ("alist" if str(path).lower().endswith(".alist") else None)
    with blaming(path):
        body = [Line(number, text.strip(" ")) for number, text in without_comments(lines, COMMENT)]
        if all(line.text[0] == "\t" for line in body):  # an indent, and no column
            body = [Line(number, text[1:].lstrip(" ")) for number, text in body]
        remarks = [line for line in lines if "%" in line.text]
        file = MatrixFile(body, remarks, entries, header, index, size_limit)
        known = (kind for kind in FORMATS.values() if kind[0](file))
        _, read = FORMATS[format] if format else next(known)
        return read(file)
