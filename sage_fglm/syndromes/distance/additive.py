"""Codes that are vector spaces over GF(p): linear codes, additive ones, and logical operators."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np

from sage_fglm.kernels.distance import PackedCode, binary_products
from sage_fglm.syndromes.distance.spaces import Faults, WordSpace, digit_type
from sage_fglm.syndromes.distance.tasks import Call
from sage_fglm.syndromes.model.arrays import Array, digits_of, product_modulo
from sage_fglm.syndromes.model.modular import howell_form, right_kernel

BYTES_PER_DIGIT = 12  # while the generators and the checks are made
LONG_FROM = 1 << 11  # digits


def _packed_bits(rows: Array) -> Array:
    packed = np.zeros((len(rows), -(-rows.shape[1] // 64)), np.uint64)
    packed.view(np.uint8)[:, : -(-rows.shape[1] // 8)] = np.packbits(rows, axis=1)
    return packed


def inner_products(left: Array, right: Array, p: int) -> Array:
    """The product of each row of one matrix with each row of the other."""
    if p == 2:
        return binary_products(_packed_bits(left), _packed_bits(right), Call())
    return product_modulo(left, right.T, p)


def null_space(rows: Array, p: int) -> Array:
    """The vectors orthogonal to all rows, in digits. If the rows are reduced, it takes no work."""
    return np.flip(right_kernel(rows[:, ::-1], p)).astype(digit_type(p))


def rank(rows: Array, p: int) -> int:
    """The dimension of the rows' span."""
    return len(howell_form(rows, p)[1])


class RowSpan:
    """The span of some rows."""

    def __init__(self, rows: Array, p: int) -> None:
        echelon, self._pivots = howell_form(rows, p)
        self._free = np.setdiff1d(np.arange(rows.shape[1]), self._pivots, assume_unique=True)
        self._p, self._columns = p, np.ascontiguousarray(echelon[:, self._free].T, digit_type(p))

    def holds(self, rows: Array) -> bool:
        """Whether all these rows lie in it."""
        expected = inner_products(rows[:, self._pivots], self._columns, self._p)
        return np.array_equal(expected, rows[:, self._free])


class AdditiveCode(WordSpace):
    """The words orthogonal to the rows of ``checks``.

    If the code is linear over GF(p^width), ``field`` has the matrix by which each element of a
    basis of that field multiplies a symbol's digits. Over GF(p), every code is linear.
    """

    def __init__(
        self,
        p: int,
        checks: Array,
        observables: Array | None = None,
        width: int = 1,
        field: Array | None = None,
    ) -> None:
        self.modulus, self.width, self.checks = p, width, checks.astype(digit_type(p), copy=False)
        self.observables = self.checks[:0] if observables is None else observables
        self.field = np.ones((1, 1, 1), np.int64) if width == 1 else field
        self.check_count, digits = checks.shape
        self.length = self.heaviest = digits // width
        self.has_observables = len(self.observables) > 0
        self.symbol_count: int = p**width - 1
        self.fault_count = self.length * self.symbol_count
        self.scalar_count = 1 if self.field is None else self.symbol_count
        # A long code's generators would take far more room than its checks, and are not made.
        self.is_long = digits > max(LONG_FROM, 4 * len(checks)) and not self.has_observables
        self._subcode_digits = digits
        if self.is_long:
            self._subcode_digits = max(LONG_FROM, 2 * len(checks)) // width * width
        self.basis_bytes = self._subcode_digits**2 * BYTES_PER_DIGIT

    @property
    def subcode(self) -> AdditiveCode:
        return self._shortened if self.is_long else self

    @cached_property
    def _shortened(self) -> AdditiveCode:
        return self.with_checks(self.checks[:, : self._subcode_digits])

    def from_subcode(self, words: Array) -> Array:
        return np.pad(words, ((0, 0), (0, self.checks.shape[1] - words.shape[1])))

    def with_checks(self, checks: Array, observables: Array | None = None) -> AdditiveCode:
        """Another code with the same symbols and scalars."""
        return AdditiveCode(self.modulus, checks, observables, self.width, self.field)

    def dual(self) -> AdditiveCode:
        """The span of the checks."""
        field = None if self.field is None else self.field.transpose(0, 2, 1)
        return AdditiveCode(self.modulus, self.generators, None, self.width, field)

    @cached_property
    def generators(self) -> Array:
        """A basis over GF(p) of all words, whether they count or not."""
        return null_space(self.checks, self.modulus)

    @cached_property
    def _generators_and_flips(self) -> Array:
        flips = inner_products(self.generators, self.observables, self.modulus)
        flips = np.pad(flips, ((0, 0), (0, -flips.shape[1] % self.width)))
        return np.hstack([self.generators, flips.astype(self.generators.dtype)])

    def packed(self) -> PackedCode:
        """This code in the kernels' hands."""
        rows, is_linear = self._generators_and_flips, self.field is not None
        return PackedCode(rows, self.modulus, self.width, self.length, is_linear)

    @cached_property
    def divisor(self) -> int:
        """Where the weight modulo a number is a quadratic form, a basis and its pairs decide."""
        if self.is_long:  # it is not self-orthogonal
            ones = np.ones_like(self.checks, shape=(1, self.checks.shape[1]))
            return 2 if self.symbol_count == 1 and RowSpan(self.checks, 2).holds(ones) else 1
        rows, weights = self.generators, self.weights(self.generators)

        def is_orthogonal_to(others: Array) -> bool:
            return not inner_products(rows, others, self.modulus).any()

        if self.symbol_count == 1 and not (weights % 2).any():
            return 4 if not (weights % 4).any() and is_orthogonal_to(rows) else 2
        if self.symbol_count == 2 and not (weights % 3).any() and is_orthogonal_to(rows):
            return 3
        if self.symbol_count == 3 and not (weights % 2).any():
            return 2 if is_orthogonal_to(rows[:, np.arange(rows.shape[1]) ^ 1]) else 1
        return 1

    @property
    def symbols(self) -> Array:
        """The digits of each nonzero symbol."""
        return digits_of(np.arange(1, self.symbol_count + 1)[:, None], self.modulus, self.width)

    @cached_property
    def faults(self) -> Faults:
        faults = Faults.of_code(self.modulus, self.symbols, self.checks, self.observables)
        is_one = np.arange(self.fault_count) % self.symbol_count == 0
        return faults if self.field is None else replace(faults, leads=is_one)

    @cached_property
    def fault_weight(self) -> float:
        # The mean over the entries, since an echelon form has many columns with only one.
        weights = np.count_nonzero(self.checks, axis=0)
        return float(weights @ weights / max(weights.sum(), 1))

    def first_word(self) -> Array | None:
        if self.is_long:
            word = self.subcode.first_word()
            return None if word is None else self.from_subcode(word[None])[0]
        flips = self._generators_and_flips[:, self.checks.shape[1] :]
        return self.lightest(self.generators[flips.any(axis=1)] if flips.size else self.generators)

    def are_words(self, words: Array) -> Array:
        effects = words
        if self.has_observables:
            effects = inner_products(words, self.observables, self.modulus)
        is_detected = inner_products(words, self.checks, self.modulus).any(axis=1)
        return np.asarray(effects.any(axis=1) & ~is_detected)

    def arrays(self) -> list[Array]:
        return [self.checks, self.observables]

    def multiples(self, words: Array) -> Array:
        if self.field is None or self.scalar_count == 1 or not len(words):
            return words
        scalars = np.tensordot(self.symbols, self.field.astype(np.int64), 1) % self.modulus
        symbols = words.reshape(-1, self.width).astype(np.int64)
        products = [(symbols @ scalar % self.modulus).astype(words.dtype) for scalar in scalars]
        return np.concatenate(products).reshape(-1, words.shape[1])
