"""The grammar of equations. Text is parsed, in linear time, and never evaluated.

statement = [label] sum {comparison sum}      signed = {"+" | "-"} atom ["^" signed]
sum = product {("+" | "-") product}           atom = number | name | ["sqrt"] "(" sum ")"
product = signed {["*" | "/"] signed}
"""

from __future__ import annotations

import operator
import re
from collections.abc import Mapping
from math import prod

from sage.rings.integer import Integer
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational import Rational
from sage.rings.rational_field import QQ

from sage_fglm.runtime.aliases import Scalar
from sage_fglm.runtime.text import Line
from sage_fglm.solving.input.formulas import (
    MINUS_ONE,
    Comparison,
    Expander,
    Formula,
    Inverse,
    Irrational,
    Product,
    Relation,
    Statement,
    Sum,
    atoms,
    compared,
    power,
)
from sage_fglm.solving.input.scalars import DECIMAL, decimal_fraction

NAME = re.compile(r"_{0,2}[^\W\d_]\w*(?:\[ ?[0-9]+(?: ?, ?[0-9]+)* ?\])*")
# An empty token stands where a product is written without its sign, as in 2x or (x + 1)(x - 1).
UNWRITTEN = r"(?<=[0-9)])(?=\(|[^\W\d_])"
TOKEN = re.compile(rf"{UNWRITTEN}|{DECIMAL.pattern}|{NAME.pattern}|\*\*|[<>=!:]=|<>|\S")
SUPERSCRIPTS = "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"
SIGNS = str.maketrans(
    dict(zip(SUPERSCRIPTS, "-0123456789", strict=True))
    | dict.fromkeys("\xb7\xd7\u22c5", "*")
    | {"\u2013": "-", "≠": "!=", "≤": "<=", "≥": ">="}
)
COMPARISONS: dict[str, Comparison] = {
    **dict.fromkeys(["=", "=="], operator.eq),
    **dict.fromkeys(["!=", "<>"], operator.ne),
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
END = "\n"
SEPARATORS = (",", ";", END)
DEEPEST, GREATEST_EXPONENT, GREATEST_DEGREE_OF_ROOTS, ROOM_FOR_EXPONENTS = 100, 10**6, 128, 10**4
QUOTED_TOKENS = 30


def _tokens(text: str) -> list[str]:
    return TOKEN.findall(re.sub(f"[{SUPERSCRIPTS}]+", r"^\g<0>", text).translate(SIGNS))


class Parser:
    """Reads statements between commas or semicolons. ``constants`` are the names of scalars."""

    def __init__(self, lines: list[Line], constants: Mapping[str, Formula]) -> None:
        self._tokens: list[str] = []
        self._lines: list[Line] = []
        for line in lines:
            self._tokens += _tokens(line.text)
            self._lines += [line] * (len(self._tokens) - len(self._lines))
        self._tokens += [END, END]
        self._leaves, self._at, self._depth = dict(constants), 0, 0
        self._roots: dict[tuple[Scalar, Integer], Irrational] = {}

    def statements(self, relation: Relation = Relation.ZERO) -> list[Statement]:
        """All of them. One that compares nothing has this ``relation``."""
        found = []
        while self._at < len(self._lines):
            if self._take(*SEPARATORS) is None:
                found += self._statement(relation)
        return found

    def _take(self, *tokens: str) -> str | None:
        if (token := self._tokens[self._at]) not in tokens:
            return None
        self._at += 1
        return token

    def _error(self, cause: object) -> ValueError:
        return self._lines[min(self._at, len(self._lines) - 1)].error(cause)

    def _quoted(self, start: int) -> str:
        return "".join(self._tokens[start : min(self._at, start + QUOTED_TOKENS)])[:80]

    def _term_error(self, start: int, cause: str) -> ValueError:
        return self._lines[start].error(f"{self._quoted(start)} {cause}")

    def _unexpected(self, wanted: str) -> ValueError:
        token = self._tokens[self._at]
        found = "the text ends" if token == END else f"found {token[:50]!r}"
        return self._error(f"expected {wanted}, but {found}")

    def _statement(self, relation: Relation) -> list[Statement]:
        start, place = self._at, f"line {self._lines[self._at].number}"
        if self._tokens[start + 1] in (":", ":=") and NAME.fullmatch(self._tokens[start]):
            self._at += 2
        left, claims = self._sum(), list[tuple[Formula, Relation]]()
        while sign := self._take(*COMPARISONS):
            right = self._sum()
            claims.append(compared(left, COMPARISONS[sign], right))
            left = right
        if self._tokens[self._at] not in SEPARATORS:
            raise self._unexpected("an operator such as *, or a comma")
        if len(claims) > 1 and {kind for _, kind in claims} & {Relation.ZERO, Relation.NONZERO}:
            raise self._term_error(start, "holds several equations; put commas between them")
        claims = claims or [(left, relation)]
        return [Statement(*claim, place, (self._at - start) / len(claims)) for claim in claims]

    def _sum(self) -> Formula:
        terms = [self._product()]
        while self._tokens[self._at] in ("+", "-"):
            terms.append(self._product())
        return Sum(tuple(terms)) if len(terms) > 1 else terms[0]

    def _product(self) -> Formula:
        start, factors = self._at, [self._signed()]
        while (sign := self._take("*", "/", "")) is not None:
            factor = self._signed()
            if not sign and isinstance(factors[-1], Inverse):
                raise self._term_error(start, "is ambiguous; write * or parentheses")
            factors.append(Inverse(factor) if sign == "/" else factor)
        return Product(tuple(factors)) if len(factors) > 1 else factors[0]

    def _signed(self) -> Formula:
        negative = False
        while sign := self._take("+", "-"):
            negative ^= sign == "-"
        self._depth += 1
        if self._depth > DEEPEST:
            raise self._error(f"parentheses or powers are nested more than {DEEPEST} deep")
        start, value = self._at, self._atom()
        if self._take("^", "**"):
            value = self._power(value, self._signed(), start)
        self._depth -= 1
        return Product((MINUS_ONE, value)) if negative else value

    def _atom(self) -> Formula:
        start, token = self._at, self._tokens[self._at]
        if self._take("("):
            inside = self._sum()
            if not self._take(")"):
                raise self._unexpected(f"')' for the '(' of line {self._lines[start].number}")
            return inside
        if token not in self._leaves:
            self._leaves[token] = self._leaf(token)
        self._at += 1
        if token.lstrip("_")[0].isalpha() and "(" in (
            self._tokens[self._at] or self._tokens[self._at + 1]
        ):
            return self._call(start)
        return self._leaves[token]

    def _leaf(self, token: str) -> Formula:
        if NAME.fullmatch(token) and token.partition("[")[0].isidentifier():
            return token.replace(" ", "")
        if not DECIMAL.fullmatch(token):
            raise self._unexpected("a number, a variable or '('")
        try:
            return decimal_fraction(token)
        except ValueError as error:
            raise self._error(error) from None

    def _call(self, start: int) -> Formula:
        if self._tokens[start] == "sqrt":
            return self._power(self._atom(), QQ((1, 2)), start)
        depth = 0
        while self._at < len(self._lines) and (depth or self._tokens[self._at - 1] != ")"):
            depth += {"(": 1, ")": -1}.get(self._tokens[self._at], 0)
            self._at += 1
        raise self._term_error(start, "is no polynomial, nor a quotient of two; a product needs *")

    def _rational(self, formula: Formula, start: int) -> Scalar:
        if isinstance(formula, Rational):
            return formula
        if not all(isinstance(atom, Rational | Inverse) for atom in atoms([formula])):
            raise self._term_error(start, "is no polynomial, nor a root of a rational number")
        expander = Expander(PolynomialRing(QQ, 1, "x"), {}, QQ, ROOM_FOR_EXPONENTS)
        try:
            return expander.polynomial(formula).constant_coefficient()
        except ValueError:
            raise self._term_error(start, "is too large a power, or divides by zero") from None

    def _power(self, base: Formula, exponent: Formula, start: int) -> Formula:
        value = self._rational(exponent, start)
        if abs(value.numerator()) > GREATEST_EXPONENT:
            raise self._term_error(start, f"has too large an exponent, above {GREATEST_EXPONENT}")
        if value.denominator() > 1:
            base = self._root(self._rational(base, start), value.denominator(), start)
        return power(base, int(value.numerator()))

    def _root(self, radicand: Scalar, degree: Integer, start: int) -> Formula:
        from sage.rings.qqbar import QQbar

        if radicand >= 0 and degree <= GREATEST_DEGREE_OF_ROOTS and radicand.is_nth_power(degree):
            return radicand.nth_root(degree)
        if (radicand, degree) not in self._roots:
            if degree * prod(known for _, known in self._roots) > GREATEST_DEGREE_OF_ROOTS:
                raise self._term_error(start, "makes the field of the coefficients too large")
            value = QQbar(radicand).nth_root(degree)
            self._roots[radicand, degree] = Irrational(self._quoted(start), value)
        return self._roots[radicand, degree]
