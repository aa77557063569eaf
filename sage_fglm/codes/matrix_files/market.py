"""Matrix Market files, with the extensions of the GAP package QDistRnd (Pryadko et al.).

There a comment may name the field, an integer may stand for a power of a primitive element, and
the complex matrix A + iB stands for a stabilizer code's blocks (A | B). SciPy places the numbers.
"""

from __future__ import annotations

import io
import re
from collections.abc import Iterable
from inspect import signature

import numpy as np
from sage.matrix.constructor import matrix

from sage_fglm.codes.matrix_files.entries import MatrixFile, Notation, integer
from sage_fglm.runtime.aliases import SageMatrix, Scalar
from sage_fglm.runtime.text import SIZE_LIMIT, Line, blaming

BANNER = re.compile(r"(^\s*%|%%) *MatrixMarket\b", re.IGNORECASE)
KINDS = re.compile(
    r"matrix (coordinate|array) (?:unsigned-)?(integer|real|complex|pattern) "
    r"(general|symmetric|skew-symmetric)"
)
FIELD = re.compile(r"\s*%+\s*Field:", re.IGNORECASE)
MONOMIAL = r"(?:\d{1,40}\*?)?x(?:\^\d{1,3})?|\d{1,40}"
CONVENTIONS = {"additiveint": "residues", "powerint": "powers", "vectorint": "numbers"}
EXACT_DOUBLES = 2**53


def is_market(file: MatrixFile) -> bool:
    """Whether a line opens a Matrix Market file. One that has lost that line is refused."""
    if any(BANNER.search(line.text) for line in file.remarks):
        return True
    body = file.lines
    if len(body) > 3 and all(re.fullmatch(r"([1-9]\d{0,8}\s){2}\S+", text) for _, text in body):
        (height, width, count), *rows = (text.split() for _, text in body)
        places = {(i, j) for i, j, _ in rows if int(i) <= int(height) and int(j) <= int(width)}
        if count == str(len(rows)) == str(len(places)):
            raise body[0].error(
                "the file is ambiguous, as it looks like Matrix Market's coordinates without "
                "the line %%MatrixMarket; add that line, or pass format='text'"
            )
    return False


def _primitive_root(text: str | None, entries: Notation) -> Scalar:
    """The root in our field of the file's polynomial, which by default is Conway's."""
    from sage.rings.finite_rings.conway_polynomials import conway_polynomial

    field, degree, x = entries.ring, entries.alphabet.degree, entries.ring["x"].gen()
    if text is None and degree == 1:
        return field.multiplicative_generator()
    if text is None:
        polynomial = conway_polynomial(entries.alphabet.p, degree)(x)
    elif re.fullmatch(rf"[+-]?({MONOMIAL})([+-]({MONOMIAL}))*", text):
        terms = re.findall(r"([+-]?)(?=[\dx])(\d*)\*?(x?)\^?(\d*)", text)
        polynomial = sum(int(s + (c or "1")) * x ** int(e or len(v)) for s, c, v, e in terms)
    else:
        raise ValueError(f"{text[:50]!r} is no polynomial in x")
    roots = polynomial.roots(multiplicities=False) if polynomial.degree() == degree else []
    if not roots or not roots[0] or roots[0].multiplicative_order() != entries.q - 1:
        raise ValueError(f"{text} is no primitive polynomial of {entries.name}")
    if field.gen() in roots:  # as in QDistRnd, the least power of the field's generator
        return field.gen()
    return min(roots, key=lambda root: root.log(field.multiplicative_generator()))


def _announced(comment: str, entries: Notation) -> Notation:
    """What a Field comment says that the file's integers stand for."""
    records = {k.lower(): v for k, v in re.findall(r"(?<![^\s%])([\w()]+):\s*(\S+)", comment)}
    field = re.fullmatch(r"(?:GF|Z)\((\d{1,40})(?:\^(\d{1,3}))?\)", records.get("field", ""))
    if field is None:
        raise ValueError("the field must be written as GF(q) or GF(p^m)")
    if int(field[1]) ** int(field[2] or 1) != entries.q or not entries.alphabet.is_field:
        raise ValueError(f"the file is over {field[0]}, not {entries.name}; pass that field")
    written = records.get("format", "AdditiveInt" if entries.alphabet.degree == 1 else "PowerInt")
    if written.lower() not in CONVENTIONS:
        raise ValueError(f"Format: must be AdditiveInt, PowerInt or VectorInt, not {written:.50}")
    symbols = entries.symbols or CONVENTIONS[written.lower()]
    root = None if symbols == "residues" else _primitive_root(records.get("primitivep(x)"), entries)
    return Notation(entries.alphabet, symbols, root)


def _numbers(line: Line, count: int) -> list[int]:
    with blaming(f"line {line.number}"):
        if len(words := line.text.split()) != count:
            raise ValueError(f"expected {count} integers, not {line.text[:50]!r}")
        if max(map(abs, numbers := list(map(integer, words)))) >= EXACT_DOUBLES:
            raise ValueError("a number has more than 53 bits; save the matrix as text")
        return numbers


def _checked(
    body: list[Line], sparse: bool, parts: int, symmetry: str, limit: int
) -> list[list[int]]:
    """The numbers of each line. SciPy would skip stray words, add repeats and trust any sizes."""
    height, width, *listed = sizes = _numbers(body[0], 2 + sparse)
    if not 0 <= min(sizes) <= max(height, width) <= max(limit, SIZE_LIMIT) // 8:
        raise body[0].error(f"a {height} x {width} matrix is too large; raise size_limit=")
    if symmetry != "general" and height != width:
        raise body[0].error(f"a {symmetry} matrix must be square")
    triangle = height * (height + (1 if symmetry == "symmetric" else -1)) // 2
    count = listed[0] if sparse else height * width if symmetry == "general" else triangle
    if count != len(body) - 1:
        raise body[0].error(f"{count} entries are announced, but {len(body) - 1} follow")
    rows, seen = [_numbers(line, 2 * sparse + parts) for line in body[1:]], set()
    for line, (i, j, *_) in zip(body[1:], rows, strict=True) if sparse else ():
        if not (1 <= i <= height and 1 <= j <= width):
            raise line.error(f"({i}, {j}) is outside the matrix; places count from 1")
        if (i, j) in seen:
            raise line.error(f"({i}, {j}) has an entry already")
        seen |= {(i, j)} if symmetry == "general" else {(i, j), (j, i)}
    return [sizes, *rows]


def _placed(kind: str, rows: list[list[int]]) -> Iterable[tuple[tuple[int, ...], complex]]:
    """Each place with its number, listed zeros too."""
    from scipy.io import mmread

    text = f"%%MatrixMarket {kind}\n" + "".join(f"{' '.join(map(str, row))}\n" for row in rows)
    # From SciPy 1.18 on, it warns unless it is told which sparse type to give.
    choice = {"spmatrix": False} if "spmatrix" in signature(mmread).parameters else {}
    found = mmread(io.StringIO(text), **choice)
    return np.ndenumerate(found) if isinstance(found, np.ndarray) else found.todok().items()


def read_market(file: MatrixFile) -> SageMatrix:
    """The matrix; a sparse one from the coordinate format."""
    banner = next((line for line in file.remarks if BANNER.search(line.text)), Line(1, ""))
    kinds = KINDS.fullmatch(" ".join(BANNER.sub("", banner.text).lower().split()))
    if kinds is None or kinds.group(1, 2) == ("array", "pattern"):
        raise banner.error(
            "the header must be %%MatrixMarket matrix, then coordinate or array, then integer, "
            "real, complex or pattern, then general, symmetric or skew-symmetric"
        )
    (layout, kind, symmetry), entries = kinds.groups(), file.entries
    if comment := next((line for line in file.remarks if FIELD.match(line.text)), None):
        with blaming(f"line {comment.number}"):
            entries = _announced(comment.text, entries)
    if symmetry == "skew-symmetric" and (entries.alphabet.degree > 1 or entries["0"]):
        raise banner.error("only residues can be skew-symmetric; save the matrix as general")
    if not (body := [line for line in file.lines if line.number > banner.number]):
        raise banner.error("the file ends before the matrix's sizes")
    sparse, parts = layout == "coordinate", {"complex": 2, "pattern": 0}.get(kind, 1)
    rows = _checked(body, sparse, parts, symmetry, file.size_limit)
    values = {str(value) for row in rows[1:] for value in row[2 * sparse :]}
    # A zero that is listed may be an exponent.
    entries.require_stated(values, plain=[1] if sparse and parts == 1 else [0, 1])
    (height, width, *_), elements = rows[0], {}
    for (i, j), z in _placed(f"matrix {layout} {kind} {symmetry}", rows) if rows[1:] else ():
        for k, value in enumerate([z.real, z.imag][: parts or 1]):
            elements[int(i), int(j) + k * width] = entries[str(int(value))] if parts else 1
    return matrix(entries.ring, height, (parts or 1) * width, elements, sparse=sparse)
