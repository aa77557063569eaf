"""Elements of a finite field, as people and algebra systems write them."""

from __future__ import annotations

import re
from decimal import Decimal
from typing import Any

from sage.rings.finite_rings.finite_field_constructor import GF

INTEGER = re.compile(r"[+-]?\d{1,40}(\.\d*)?([eE][+-]?\d{1,2})?", re.ASCII)
GAP_ROOT = r"Z\((\d{1,20})(?:\^(\d{1,3}))?\)"
TERM = re.compile(
    rf"(?:(\d{{1,20}})\*)?({GAP_ROOT}|[A-Za-z]\w*|[\w$]+\.1)(?:\^(\d{{1,20}}))?", re.ASCII
)
# What Sage, GAP and Magma call a root of the Conway polynomial, unless told otherwise.
CONWAY_NAMES = re.compile(r"a|w|z\d*|[\w$]+\.1")


class NoEntry(ValueError):
    """A word that is no field element in any notation, so perhaps part of a title."""


class Entries(dict[str, Any]):
    """Maps a word to its element, and raises ``ValueError`` for a word that has none."""

    def __init__(self, field: Any) -> None:
        super().__init__({".": field.zero()})  # GAP displays zero as a dot
        self.field, self.q = field, int(field.order())

    def __missing__(self, word: str) -> Any:
        if INTEGER.fullmatch(word):
            self[word] = self._symbol(word)
        else:
            self[word] = sum(map(self._term, word.split("+")), self.field.zero())
        return self[word]

    def _symbol(self, word: str) -> Any:
        value = Decimal(word)
        if value != int(value):
            raise ValueError(f"the entry {word} is not an integer")
        if not -self.field.characteristic() < int(value) < self.q:
            raise ValueError(f"the entry {word} is out of range: use 0 to {self.q - 1}")
        return self.field(int(value)) if value < 0 else self.field.from_integer(int(value))

    def _term(self, word: str) -> Any:
        if INTEGER.fullmatch(word):
            return self[word]
        match = TERM.fullmatch(word)
        if match is None:
            raise NoEntry(f"{word!r} is not an element of GF({self.q})")
        coefficient, name, base, power, exponent = match.groups()
        root = self._gap_root(int(base) ** int(power or 1)) if base else self._generator(name)
        return int(coefficient or 1) * root ** int(exponent or 1)

    def _generator(self, name: str) -> Any:
        if self.field.degree() > 1 and name == self.field.variable_name():
            return self.field.gen()
        if self.field.degree() == 1 or not CONWAY_NAMES.fullmatch(name):
            raise NoEntry(f"{name!r} is not an element of GF({self.q})")
        if re.fullmatch(r"z\d+", name) and int(name[1:]) != self.field.degree():
            raise ValueError(f"{name} is Sage's generator of another field than GF({self.q})")
        return self._gap_root(self.q)

    def _gap_root(self, order: int) -> Any:
        p, degree = int(self.field.characteristic()), int(self.field.degree())
        if order not in (p**d for d in range(1, degree + 1) if degree % d == 0):
            raise ValueError(f"Z({order}) is not an element of GF({self.q})")
        if order == p:
            return self.field(GF(p).multiplicative_generator())
        if not self.field.is_conway():
            raise ValueError(
                f"the file's generator is ambiguous, since the field's is {self.field.gen()} "
                "and its modulus is not the Conway polynomial; use the field GF(q)"
            )
        return self.field.gen() ** ((self.q - 1) // (order - 1))
