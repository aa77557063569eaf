"""A code's symbols as integers, and the reading of users' words.

The symbols are the elements of a finite field or of ``Zmod(m)``. A symbol's number has ``degree``
digits in base ``p``, the characteristic, and symbols add digit by digit.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cached_property, lru_cache

import numpy as np
from sage.coding.linear_code import AbstractLinearCode
from sage.coding.linear_code_no_metric import AbstractLinearCodeNoMetric
from sage.matrix.constructor import matrix
from sage.modules.free_module import FreeModule
from sage.rings.finite_rings.finite_field_base import FiniteField
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.finite_rings.integer_mod_ring import IntegerModRing_generic
from sage.rings.integer import Integer
from sage.rings.integer_ring import ZZ
from sage.structure.element import Element, Matrix, Vector

from sage_fglm.runtime.aliases import (
    MatrixLike,
    SageCode,
    SageField,
    SageMatrix,
    SageSpace,
    SageVector,
    Scalar,
)
from sage_fglm.runtime.deadlines import check_time
from sage_fglm.runtime.pickles import reduced, restores
from sage_fglm.syndromes.model.arrays import (
    ENTRIES_AT_ONCE,
    Array,
    digits_of,
    range_error,
    whole_numbers,
)

INTEGERS = (int, Integer, np.integer, np.bool_)
FLOATS = (float, np.floating)
KEPT_ELEMENTS = 256


def is_root_field(ring: SageField) -> bool:
    """Whether a finite field is a quotient of a polynomial ring, as ``root_field`` makes them."""
    return not isinstance(ring, FiniteField | IntegerModRing_generic)


def numbering(ring: SageField) -> tuple[Callable[[Scalar], int], Callable[[int], Scalar]]:
    """The maps from the elements of a ring of symbols to their numbers, and back."""
    if is_root_field(ring):
        (number, element), base = numbering(ring.base_ring()), int(ring.base_ring().order())
        scales = [base**i for i in range(ring.degree())]
        return (
            lambda a: sum(number(c) * scale for c, scale in zip(a.list(), scales, strict=True)),
            lambda n: ring([element(n // scale % base) for scale in scales]),
        )
    if ring.order() == ring.characteristic():
        return int, ring
    return lambda a: int(a.to_integer()), ring.from_integer


def _symbol_ring(ring: SageField) -> SageField:
    """``ring``, if it can hold a code's symbols; for a prime, the field in place of ``Zmod``."""
    if isinstance(ring, FiniteField):
        return ring
    if not hasattr(ring, "is_field"):
        raise TypeError(f"base_ring must be a finite field or Zmod(m), not {ring!r}")
    if isinstance(ring, IntegerModRing_generic) and ring.order() > 1:
        return ring.field() if ring.is_field() else ring
    if not ring.is_field():
        fault = "not a field"
    elif not ring.is_finite():
        fault = "infinite" if ring.is_exact() else "inexact"
    elif not hasattr(ring, "modulus"):
        fault = "of an unknown kind; use GF(q)"
    else:
        return ring
    raise ValueError(f"a code must be over a finite field or Zmod(m), and {ring} is {fault}")


@restores("alphabet")
class Alphabet:
    """The words of one length over a finite field or ``Zmod(m)``."""

    def __init__(self, ring: SageField, length: int) -> None:
        self.ring = _symbol_ring(ring)
        self.length, self.p, self.q = length, int(ring.characteristic()), int(ring.order())
        self.degree, self.is_field = int(Integer(self.q).exact_log(self.p)), bool(ring.is_field())
        self.name = f"GF({self.q})" if self.is_field else f"Zmod({self.q})"
        self.dtype = np.min_scalar_type(self.q - 1)  # the narrowest for arrays of symbols
        self._number, element = numbering(self.ring)
        self.element = lru_cache(KEPT_ELEMENTS)(lambda number: element(number))
        self.converts_to_int = self._number is int

    def __reduce__(self) -> tuple[object, ...]:
        return reduced("alphabet", self.ring, self.length)

    @cached_property
    def space(self) -> SageSpace:
        """The Sage module of the words."""
        return FreeModule(self.ring, self.length)

    @cached_property
    def prime_field(self) -> SageField:
        """GF(p); for ``Zmod(m)``, that of the least prime in m."""
        return GF(Integer(self.p).prime_divisors()[0])

    def integers(self, elements: Iterable[Scalar]) -> list[int]:
        """The numbers of elements of the ring."""
        return list(map(self._number, elements))

    def array(self, entries: SageMatrix) -> Array:
        """The symbols of a Sage matrix over the ring."""
        symbols = np.zeros((entries.nrows(), entries.ncols()), dtype=np.uint32)
        if entries.is_sparse():
            for place, entry in entries.dict().items():
                symbols[place] = self._number(entry)
        else:
            step = 1 + ENTRIES_AT_ONCE // max(1, entries.ncols())
            for start in range(0, len(symbols), step):
                if start:
                    check_time()
                rows = entries if step >= len(symbols) else entries[start : start + step]
                symbols[start : start + step].ravel()[:] = self.integers(rows.list())
        return symbols

    def matrix(self, symbols: Array) -> SageMatrix:
        """The Sage matrix of an array of symbols."""
        values, places = np.unique(symbols, return_inverse=True)
        elements = [self.element(value) for value in values.tolist()]
        return matrix(self.ring, *symbols.shape, [elements[i] for i in places.ravel().tolist()])

    def vector(self, symbols: Array | list[int]) -> SageVector:
        """The Sage vector of a row of symbols."""
        numbers = symbols if isinstance(symbols, list) else symbols.tolist()
        elements = {number: self.element(number) for number in set(numbers)}
        return self.space([elements[number] for number in numbers])

    def digits(self, symbols: Array) -> Array:
        """Each symbol of the last axis, written out as its digits."""
        return digits_of(symbols, self.p, self.degree)

    @cached_property
    def _basis_products(self) -> Array:
        basis = [self.element(self.p**i) for i in range(self.degree)]
        return self.digits(np.array([self.integers(a * b for b in basis) for a in basis]))

    @cached_property
    def products(self) -> Array | None:
        """In a field: at ``[i, j]``, the digits of the symbol p^i times the symbol p^j."""
        return self._basis_products.reshape([self.degree] * 3) if self.is_field else None

    def multiples(self, symbols: Array) -> Array:
        """At ``[..., i, j]``, digit j of a symbol times the symbol whose number is p^i."""
        products = self.digits(symbols[..., None]) @ self._basis_products % self.p
        return np.asarray(products).reshape(*symbols.shape, self.degree, self.degree)

    def subtract(self, a: Array, b: Array) -> Array:
        """``a - b`` in the ring, on arrays of symbols."""
        if self.p == 2:
            return np.bitwise_xor(a, b)
        a, b = a.astype(np.int64), b.astype(np.int64)
        scales = [self.p**i for i in range(self.degree)]
        return np.sum([(a // scale - b // scale) % self.p * scale for scale in scales], axis=0)

    def require_field(self, ring: SageField, noun: str = "word") -> None:
        """Raise unless elements of ``ring`` are symbols of this alphabet."""
        if ring is self.ring or ring == self.ring:
            return
        if self.degree == 1:
            same = isinstance(ring, IntegerModRing_generic) and ring.order() == self.q
        else:  # one field on two of Sage's libraries
            kinds = [
                (field.variable_name(), field.modulus().list(), field.order())
                for field in (ring, self.ring)
                if isinstance(field, FiniteField)
            ]
            same = len(kinds) == 2 and kinds[0] == kinds[1]
        if not same:
            kind = "field" if self.is_field else "ring"
            raise TypeError(
                f"the {noun} is over {ring}, but the code is over the {kind} {self.ring}"
            )

    def _read_symbol(self, entry: Scalar, place: str, noun: str) -> int:
        if isinstance(entry, INTEGERS) or (isinstance(entry, FLOATS) and float(entry).is_integer()):
            if not 0 <= int(entry) < self.q:
                raise range_error(entry, place, self.q)
            return int(entry)
        if not isinstance(entry, Element):
            raise TypeError(
                f"the entry {entry!r} {place} is neither an integer nor an element of {self.ring}"
            )
        self.require_field(entry.parent(), noun)
        return self._number(entry)

    def read_symbols(self, word: SageVector, noun: str = "word", row: str = "at") -> list[int]:
        """The symbols of a user's vector, list, tuple or array."""
        if isinstance(word, Vector) and word.parent() is self.space:
            return self.integers(word.list())
        if not hasattr(word, "__len__") or isinstance(word, str) or getattr(word, "ndim", 1) != 1:
            raise TypeError(
                f"a {noun} is a vector, a list or a one-dimensional array, not {word!r}"
            )
        if len(word) != self.length:
            whole = "the check matrix has {} rows" if noun == "syndrome" else "the code has {}"
            raise ValueError(f"the {noun} has length {len(word)}, but {whole.format(self.length)}")
        entries = word.tolist() if isinstance(word, np.ndarray) else word
        if all(type(a) is int and 0 <= a < self.q for a in entries):
            return list(entries)
        return [self._read_symbol(a, f"{row} position {i}", noun) for i, a in enumerate(word)]

    def read_word(self, word: SageVector) -> SageVector:
        """A vector, list, tuple or array as a vector of ``space``; perhaps ``word`` itself."""
        if isinstance(word, Vector) and word.parent() is self.space:
            return word
        return self.vector(self.read_symbols(word))

    def read_array(self, words: MatrixLike, noun: str = "word") -> Array:
        """A batch as an array of integers. The entries of a NumPy array are not checked here."""
        if hasattr(words, "toarray"):
            words = words.toarray()
        elif hasattr(words, "__array__") and not isinstance(words, Element):
            words = np.asarray(words)
        if isinstance(words, Matrix) and words.base_ring() is not ZZ:
            self.require_field(words.base_ring(), noun)
            array = self.array(words)
        elif isinstance(words, np.ndarray) and (words.dtype != object or words.ndim != 2):
            array = words
        else:
            rows = [self.read_symbols(word, noun, f"in row {i},") for i, word in enumerate(words)]
            array = np.array(rows, dtype=np.int64).reshape(len(rows), self.length)
        if array.ndim != 2 or array.shape[1] != self.length:
            raise ValueError(
                f"expected one {noun} of length {self.length} per row, not shape {array.shape}"
            )
        remedy = "; decode_soft takes reliabilities" * (noun == "word")
        return whole_numbers(array, f"{noun}s", remedy)


_RECENT: dict[tuple[int, int], tuple[SageField, Alphabet]] = {}
RECENT_KEPT = 32


def alphabet_of(ring: SageField, length: int) -> Alphabet:
    """``Alphabet(ring, length)``, shared by the calls of a search through many codes."""
    # By identity, since rings that Sage calls equal may differ in their elements' type.
    key = id(ring), length
    known = _RECENT.get(key)
    if known is None:
        if len(_RECENT) >= RECENT_KEPT:
            _RECENT.clear()
        known = _RECENT[key] = ring, Alphabet(ring, length)
    return known[1]


def require_code(code: SageCode) -> Alphabet:
    """The alphabet of a Sage linear code under the Hamming metric."""
    if not isinstance(code, AbstractLinearCodeNoMetric):
        is_matrix = isinstance(code, Matrix | list) or hasattr(code, "shape")
        hint = "; pass a matrix as check_matrix= or generator_matrix=" if is_matrix else ""
        raise TypeError(f"expected a Sage linear code, not a {type(code).__name__}{hint}")
    if not isinstance(code, AbstractLinearCode) and code.metric() != "Hamming":
        raise ValueError(
            f"this code has the {code.metric()} metric, which coset tables do not measure; for "
            "the answer in the Hamming metric, pass LinearCode(code.generator_matrix())"
        )
    return alphabet_of(code.base_ring(), int(code.length()))
