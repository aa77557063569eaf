"""Formulas: what text and Sage's objects have in common, before there is a ring for them.

A leaf is a variable's name, an exact scalar or an ``Irrational``. Nothing is cancelled in a
formula, so it keeps every denominator that the user wrote. Multiplying one out is bounded, since a
few characters can stand for more than any machine holds.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple, TypeAlias

from sage.rings.rational import Rational
from sage.rings.rational_field import QQ

from sage_fglm.runtime.aliases import Polynomial, Ring, Scalar

MINUS_ONE = QQ(-1)
# Work is counted in machine words, roughly those of the terms that are formed.
WORDS_PER_TERM, EXPONENTS_PER_WORD, DIGITS_PER_WORD = 8, 4, 8


@dataclass(frozen=True, slots=True)
class Sum:
    operands: tuple[Formula, ...]


@dataclass(frozen=True, slots=True)
class Product:
    operands: tuple[Formula, ...]


@dataclass(frozen=True, slots=True)
class Power:
    base: Formula
    exponent: int  # never negative


@dataclass(frozen=True, slots=True)
class Inverse:
    base: Formula


@dataclass(frozen=True, slots=True, eq=False)
class Irrational:
    """An element of ``QQbar``, which is dear to compare, and how the user wrote it."""

    label: str
    value: Scalar


class Parameter(str):
    """The name of a variable that was met inside a coefficient."""


Formula: TypeAlias = "str | Sum | Product | Power | Inverse | Irrational | Scalar"


class Relation(Enum):
    """What is asked of a formula's value."""

    ZERO = auto()
    NONZERO = auto()
    POSITIVE = auto()
    NONNEGATIVE = auto()
    REAL = auto()
    INTEGER = auto()


class Statement(NamedTuple):
    """An equation or a side condition. ``place`` tells the user which one is meant."""

    formula: Formula
    relation: Relation
    place: str
    tokens: float = float("inf")  # the length of its text, which bounds the work it may cause


Comparison: TypeAlias = Callable[[Scalar, Scalar], object]
RELATIONS: dict[Comparison, Relation] = {
    operator.eq: Relation.ZERO,
    operator.ne: Relation.NONZERO,
    **dict.fromkeys([operator.gt, operator.lt], Relation.POSITIVE),
    **dict.fromkeys([operator.ge, operator.le], Relation.NONNEGATIVE),
}


def compared(left: Formula, comparison: Comparison, right: Formula) -> tuple[Formula, Relation]:
    """A comparison of two sides, as one of their difference with zero."""
    if comparison in (operator.lt, operator.le):
        left, right = right, left
    is_zero = isinstance(right, Rational) and not right
    return left if is_zero else Sum((left, Product((MINUS_ONE, right)))), RELATIONS[comparison]


def power(base: Formula, exponent: int) -> Formula:
    """``base`` to any whole power."""
    base = Inverse(base) if exponent < 0 else base
    return base if abs(exponent) == 1 else Power(base, abs(exponent))


def atoms(formulas: Iterable[Formula]) -> Iterator[Formula]:
    """The leaves and the inverses in some formulas, as they are written, with repeats."""
    waiting = list(formulas)[::-1]
    while waiting:
        match formula := waiting.pop():
            case Sum() | Product():
                waiting += formula.operands[::-1]
            case Power():
                waiting.append(formula.base)
            case Inverse():
                waiting.append(formula.base)
                yield formula
            case _:
                yield formula


def names_in(formulas: Iterable[Formula]) -> list[str]:
    """The variables of some formulas, in the sequence of their first appearance."""
    return list(dict.fromkeys(atom for atom in atoms(formulas) if isinstance(atom, str)))


def _in_pairs(join: Callable[..., Polynomial], operands: list[Polynomial]) -> Polynomial:
    """Joining one operand at a time would take quadratic time."""
    while len(operands) > 1:
        unpaired = operands[len(operands) // 2 * 2 :]
        operands = [*map(join, operands[::2], operands[1::2]), *unpaired]
    return operands[0]


def _digits(f: Polynomial) -> int:
    return max((len(str(c)) for c in f.coefficients()), default=0)


class Expander:
    """Makes polynomials of ``ring``, for as long as the ``room`` for work lasts.

    ``variables`` has one for each name, and for each inverse that is no constant.
    """

    def __init__(
        self,
        ring: Ring,
        variables: Mapping[Formula, Polynomial],
        scalar: Callable[[Formula], Scalar],
        room: float,
    ) -> None:
        self._ring, self._variables, self._scalar, self._room = ring, variables, scalar, room
        self._width = WORDS_PER_TERM + ring.ngens() // EXPONENTS_PER_WORD

    def polynomial(self, formula: Formula) -> Polynomial:
        """The value of ``formula``."""
        try:
            return self._expand(formula)
        except OverflowError:
            raise ValueError("an exponent is too large for Sage's polynomials") from None
        except ZeroDivisionError:
            raise ValueError(f"a denominator is zero in {self._ring.base_ring()}") from None

    def _expand(self, formula: Formula) -> Polynomial:
        match formula:
            case str():
                return self._variables[formula]
            case Power():
                return self._power(self._expand(formula.base), formula.exponent)
            case Product():
                return _in_pairs(self._times, list(map(self._expand, formula.operands)))
            case Sum():
                self._spend(len(formula.operands) * self._width)
                return _in_pairs(operator.add, list(map(self._expand, formula.operands)))
            case Inverse() if formula in self._variables:
                return self._variables[formula]
            case Inverse():
                return self._ring(~self._expand(formula.base).constant_coefficient())
            case _:
                return self._ring(self._scalar(formula))

    def _spend(self, words: float) -> None:
        self._room -= words
        if self._room < 0:
            raise ValueError(
                "the text grows too large when it is multiplied out; "
                "if that is meant, build the polynomials in Sage"
            )

    def _times(self, f: Polynomial, g: Polynomial) -> Polynomial:
        if (count := f.number_of_terms() * g.number_of_terms()) > 1:
            self._spend(count * (self._width + (_digits(f) + _digits(g)) / DIGITS_PER_WORD))
        return f * g

    def _power(self, f: Polynomial, exponent: int) -> Polynomial:
        if exponent < 2 or f.is_monomial():
            return f**exponent
        if f.number_of_terms() < 2:
            self._spend(exponent * _digits(f))
            return f**exponent
        half = self._power(f, exponent // 2)
        return self._times(half, self._times(half, f) if exponent % 2 else half)
