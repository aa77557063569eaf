"""Elements of a finite field or of ``Zmod(m)``, as people and algebra systems write them."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal

from sage.rings.finite_rings.finite_field_constructor import GF

from sage_fglm.codes.cosets.alphabet import Alphabet
from sage_fglm.runtime.aliases import Scalar
from sage_fglm.runtime.text import Line

WORD = re.compile(r"[^\s,;|()\[\]{}]+")
BRACKETS = re.compile(r"([(\[{]+|[)\]}]+)")
NUMBER = re.compile(r"[+-]?(\d{1,40}(\.\d*)?|\.\d+)([eE][+-]?0?\d{1,2})?", re.ASCII)
# GAP's Z(4), once its parentheses are told apart from those around rows.
GAP_ROOT = r"Z<(\d{1,20})(?:\^(\d{1,3}))?>"
TERM = re.compile(
    rf"(?:(\d{{1,20}})\*)?({GAP_ROOT}|[A-Za-z]\w*|[\w$]+\.1)(?:\^(\d{{1,20}}))?", re.ASCII
)
# What Sage, GAP and Magma call a root of the Conway polynomial, unless told otherwise.
CONWAY_NAMES = re.compile(r"a|w|z\d*|[\w$]+\.1")
# For each way to write powers of a generator as integers: the integer for 0, and that for 1.
POWERS = {"powers": (-1, 0), "powers+1": (0, 1), "log": (0, 0)}
SYMBOLS = ("numbers", *POWERS)
# GAP displays zero as a dot, and NumPy's comparisons give truth values.
TRUTHS = {".": 0, "False": 0, "True": 1, "FALSE": 0, "TRUE": 1}


class NoEntry(ValueError):
    """A word that is no field element in any notation, so perhaps part of a title."""


def integer(word: str) -> int:
    """The whole number that a word such as 1, +1.0 or 1e0 spells."""
    if not NUMBER.fullmatch(word) or (value := Decimal(word)) != int(value):
        raise ValueError(f"the entry {word:.50} is not an integer")
    return int(value)


class Notation(dict[str, Scalar]):
    """Maps a word to its element, and raises ``ValueError`` for a word that has none.

    ``symbols`` says what an integer stands for; ``root`` is the file's generator, if it has one.
    """

    def __init__(self, alphabet: Alphabet, symbols: str | None, root: Scalar = None) -> None:
        self.alphabet, self.ring, self.q = alphabet, alphabet.ring, alphabet.q
        self.name, self.symbols, self._root = alphabet.name, symbols, root
        if symbols in POWERS and root is None:
            if not alphabet.is_field:
                raise ValueError(f"symbols={symbols!r} needs a field, and {self.name} is none")
            self._root = self.ring.multiplicative_generator()
        super().__init__({word: self.ring(value) for word, value in TRUTHS.items()})

    def __missing__(self, word: str) -> Scalar:
        if NUMBER.fullmatch(word):
            return self.setdefault(word, self._of_integer(integer(word)))
        return self.setdefault(word, sum(map(self._term, word.split("+")), self.ring.zero()))

    def fault(self, word: str) -> ValueError | None:
        """Why ``word`` has no element."""
        try:
            self[word]
        except ValueError as error:
            return error
        return None

    def suits(self, word: str) -> bool:
        """Whether ``word`` is written as an entry is, although its value may be out of range."""
        return word.isdigit() or not isinstance(self.fault(word), NoEntry)

    def require_stated(self, words: Iterable[str], plain: Iterable[int] = (0, 1)) -> None:
        """Raise if an integer but the ``plain`` ones may be a symbol's number or a power."""
        if self.symbols or self.alphabet.degree == 1:
            return
        words, plain = set(words), set(plain if str(self.ring.one()) == "1" else ())
        numbers = list(filter(NUMBER.fullmatch, words))
        # Beside the generator's name, small integers are the elements of the prime field.
        bound = self.alphabet.p if words - {*TRUTHS, *numbers} else 0
        for value in sorted(map(integer, numbers)):
            if value not in plain and abs(value) >= bound:
                raise ValueError(
                    f"the file does not say what its integers stand for over {self.name}, so "
                    f"{value} is ambiguous; pass symbols='numbers' (digits in base p), symbols="
                    "'powers' (of the field's generator), symbols='powers+1' or symbols='log'"
                )

    def _of_integer(self, value: int) -> Scalar:
        if self.symbols == "residues":  # only a Matrix Market file can say so
            return self.ring(value)
        p, (zero, one) = self.alphabet.p, POWERS.get(self.symbols or "", (0, None))
        if not (1 - p if one is None else zero) <= value < self.q:
            raise ValueError(f"the entry {value} is out of range: use {zero} to {self.q - 1}")
        if one is not None:
            return self.ring.zero() if value == zero else self._root ** (value - one)
        if value < 0 or self._root is None:
            return self.ring(value) if value < 0 else self.alphabet.element(value)
        return sum(value // p**i % p * self._root**i for i in range(self.alphabet.degree))

    def _term(self, word: str) -> Scalar:
        if NUMBER.fullmatch(word):
            return self.ring(integer(word))
        if word == "...":
            raise ValueError("'...' shows that the matrix was printed with gaps; save all of it")
        if (match := TERM.fullmatch(word)) is None:
            raise NoEntry(f"{word[:50]!r} is not an element of {self.name}")
        coefficient, name, base, power, exponent = match.groups()
        root = self._gap_root(int(base) ** int(power or 1)) if base else self._generator(name)
        return int(coefficient or 1) * root ** int(exponent or 1)

    def _generator(self, name: str) -> Scalar:
        degree = self.alphabet.degree
        if degree > 1 and name == self.ring.variable_name():
            return self.ring.gen()
        if degree == 1 or not CONWAY_NAMES.fullmatch(name):
            raise NoEntry(f"{name[:50]!r} is not an element of {self.name}")
        if re.fullmatch(r"z\d+", name) and name[1:] != str(degree):
            raise ValueError(f"{name:.50} is Sage's generator of another field than {self.name}")
        return self._gap_root(self.q)

    def _gap_root(self, order: int) -> Scalar:
        p, degree = self.alphabet.p, self.alphabet.degree
        orders = (p**d for d in range(1, degree + 1) if degree % d == 0)
        if order not in orders or not self.alphabet.is_field:
            shown = order if order < 10**20 else "..."
            raise ValueError(f"Z({shown}) is not an element of {self.name}")
        if order == p:
            return self.ring(GF(p).multiplicative_generator())
        if not hasattr(self.ring, "is_conway") or not self.ring.is_conway():
            raise ValueError(
                f"the file's generator is ambiguous, since the field's is {self.ring.gen()} "
                "and its modulus is not the Conway polynomial; use the field GF(q)"
            )
        return self.ring.gen() ** ((self.q - 1) // (order - 1))


@dataclass(frozen=True)
class MatrixFile:
    """A file, and what the user has said of it. ``None`` leaves a matter to its content."""

    lines: list[Line]  # without comments
    remarks: list[Line]  # those with a %, as they stand
    entries: Notation
    header: bool | None
    index: bool | None
    size_limit: int
