"""``read_system``: msolve's files, PHCpack's, and plain lists."""

from __future__ import annotations

import os
import re

from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.integer import Integer
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.polynomial.term_order import TermOrder
from sage.rings.rational_field import QQ

from sage_fglm.algebra.errors import require_main_thread
from sage_fglm.ideals.groebner import groebner_basis
from sage_fglm.pattern.rings import require_exact_field
from sage_fglm.runtime.aliases import Ideal, SageField
from sage_fglm.runtime.text import SIZE_LIMIT, Line, blaming, file_text
from sage_fglm.solving.input.encoding import encode, in_natural_order, sage_names, saturating
from sage_fglm.solving.input.formulas import Relation, Statement, names_in
from sage_fglm.solving.input.lists import read_list, significant_lines
from sage_fglm.solving.input.parser import NAME, Parser
from sage_fglm.solving.input.scalars import generators, imaginary_unit, scalars_of

WHOLE = re.compile(r"\s*([0-9]{1,1000})\s*,?")
COUNTS = re.compile(r"\s*([0-9]{1,9})(?:\s+([0-9]{1,9}))?")
QUICKLY_PROVED_BITS = 800
# What a file holds: statements, their variables, and the field if the file or the user names one.
Listing = tuple[list[Statement], list[str], SageField | None]


def _characteristic_field(line: Line, field: SageField | None) -> SageField:
    p = Integer(line.text.strip(" \t,"), 10)
    if p and not p.is_pseudoprime():
        raise line.error(f"the characteristic must be 0 or a prime, not {p}")
    if field is not None and p not in (0, field.characteristic()):
        raise line.error(f"the file has the characteristic {p}, unlike {field}")
    if field is not None or not p:
        return QQ if field is None else field
    return GF(p, proof=None if p.nbits() <= QUICKLY_PROVED_BITS else False)


def _msolve(lines: list[Line], field: SageField | None) -> Listing | None:
    """The variables, the characteristic, and then polynomials between commas."""
    size = next((i + 1 for i, line in enumerate(lines) if not line.text.endswith(",")), 0)
    size = 1 if lines[1:] and WHOLE.fullmatch(lines[1].text) else size
    head = " ".join(line.text for line in lines[:size])
    if size == len(lines) or not WHOLE.fullmatch(lines[size].text):
        return None
    if not (names := NAME.findall(head)) or NAME.sub("", head).strip(", \t"):
        return None
    names = [name.replace(" ", "") for name in names]
    field = _characteristic_field(lines[size], field)
    declared = set(names)
    if len(declared) < len(names):
        raise lines[0].error("a variable is listed twice")
    constants = {name: c for name, c in generators(field).items() if name not in declared}
    statements = Parser(lines[size + 1 :], constants).statements()
    for statement in statements:
        for name in names_in([statement.formula]):
            if name not in declared:
                raise ValueError(f"{statement.place}: {name:.50} is not among the variables")
    return statements, names, field


def _phcpack(lines: list[Line], field: SageField | None) -> Listing | None:
    """The numbers of equations and of variables, polynomials that end with semicolons, remarks."""
    if not lines[1:] or (counts := COUNTS.fullmatch(lines[0].text)) is None:
        return None
    body, missing, rest = [], int(counts[1]), iter(lines[1:])
    while missing > 0 and (line := next(rest, None)):
        body.append(Line(line.number, line.text[: line.text.rfind(";") + 1] or line.text))
        if (missing := missing - line.text.count(";")) > 0:
            body[-1] = line
    if missing > 0:
        raise lines[0].error(
            f"{counts[1]} polynomials are announced, each ending with ';', "
            f"but only {int(counts[1]) - missing} follow"
        )
    # Remarks may hold polynomials too, but do not both start and end with one.
    if missing or (
        re.fullmatch(r"[^:]*;", next(rest, lines[0]).text) and lines[-1].text[-1] == ";"
    ):
        raise lines[0].error(f"more polynomials follow than the {counts[1]} announced")
    if commas := [line for line in body if "," in NAME.sub("", line.text)]:
        raise commas[0].error("a polynomial has a comma; write decimals with a point")
    constants = dict.fromkeys("iI", imaginary_unit()) | generators(field)
    statements = Parser(body, constants).statements()
    names = names_in(statement.formula for statement in statements)
    if counts[2] and int(counts[2]) != len(names):
        raise lines[0].error(f"{counts[2]} variables are announced, but there are {len(names)}")
    return statements, names, field


def _plain(lines: list[Line], field: SageField | None) -> Listing:
    statements = read_list(lines, generators(field))
    return statements, in_natural_order(names_in(s.formula for s in statements)), field


def _in_first_variables(ideal: Ideal, count: int) -> Ideal:
    """The elements that have only the first ``count`` variables, as an ideal of their ring."""
    names, field = ideal.ring().variable_names(), ideal.base_ring()
    order = TermOrder("degrevlex", len(names) - count) + TermOrder("degrevlex", count)
    turned = PolynomialRing(field, len(names), names[count:] + names[:count], order=order)
    smaller, last = PolynomialRing(field, count, names[:count]), set(turned.gens()[-count:])
    basis = groebner_basis(turned.ideal([turned(f) for f in ideal.gens()]))
    return smaller.ideal([smaller(f) for f in basis if last.issuperset(f.variables())] or [0])


def _ideal(statements: list[Statement], names: list[str], field: SageField | None) -> Ideal:
    if not statements:
        raise ValueError("the file has no equations")
    for statement in statements:
        if statement.relation in (Relation.POSITIVE, Relation.NONNEGATIVE):
            raise ValueError(
                f"{statement.place}: an ideal cannot hold an inequality; "
                "give the text itself to solve_system"
            )
    spelled = sage_names(names)
    names = [spelled[name] for name in names]
    formulas = [statement.formula for statement in statements]
    scalars = scalars_of(formulas, [] if field is None else [field], names)
    if field is not None and scalars.field is not field:
        raise ValueError(f"some coefficients are not in {field}; leave out the field")
    ideal, _ = encode(saturating(statements), names, [], scalars, spelled)
    return ideal if ideal.ring().ngens() == len(names) else _in_first_variables(ideal, len(names))


def read_system(
    path: str | os.PathLike[str], field: SageField | None = None, *, size_limit: int = SIZE_LIMIT
) -> Ideal:
    """Read a polynomial system in msolve's format, in PHCpack's, or as a plain list.

    The content tells the format. The text is parsed and never evaluated, and a fault raises
    ``ValueError``, with the line and the cause. A decimal is the fraction that it spells.

    INPUT:

    - ``path`` -- the file
    - ``field`` -- an exact field for the coefficients, whose generator the text may name. By
      default it is the one that an msolve file gives, or else QQ with the roots that occur.
    - ``size_limit`` -- the largest file that is read, in bytes; 16 MB by default

    OUTPUT: an ideal, whose generators are the file's polynomials. If the file has denominators or
    ``!=``, it is their saturation. A name such as ``x[1]`` becomes ``x_1``.

    EXAMPLES::

        sage: path = tmp_filename()
        sage: with open(path, "w") as file:
        ....:     for line in "x, y", "65521", "x^2 + y^2 - 5,", "x*y - 2":
        ....:         print(line, file=file)
        sage: I = read_system(path); I.gens(), I.base_ring()
        ([x^2 + y^2 - 5, x*y - 2], Finite Field of size 65521)
        sage: len(solve_system(I))
        4
    """
    require_main_thread("reading a system")
    if field is not None:
        require_exact_field(field)
    text = file_text(path, size_limit)
    with blaming(path):
        lines = significant_lines(text)
        return _ideal(*(_msolve(lines, field) or _phcpack(lines, field) or _plain(lines, field)))
