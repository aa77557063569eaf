"""Arrays of symbols and of digits. Nothing here needs Sage, so any thread or worker can use it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sage_fglm.runtime.deadlines import check_time

Array = NDArray[Any]

ENTRIES_AT_ONCE = 1 << 17


def digits_of(symbols: Array, p: int, degree: int) -> Array:
    """Each symbol of the last axis, written out as its digits in base p."""
    if degree == 1:
        return symbols
    digits = symbols[..., None].astype(np.int64) // p ** np.arange(degree) % p
    return digits.reshape(*symbols.shape[:-1], symbols.shape[-1] * degree)


def symbols_of(digits: Array, p: int, degree: int) -> Array:
    """The inverse of ``digits_of``."""
    grouped = digits.reshape(*digits.shape[:-1], digits.shape[-1] // degree, degree)
    return grouped @ p ** np.arange(degree)


def place_values(moduli: Sequence[int]) -> Array:
    """What each digit counts for in a syndrome's index. The first digit is the lowest."""
    return np.cumprod([1, *moduli], dtype=np.int64)[:-1]


def product_modulo(left: Array, right: Array, modulus: int) -> Array:
    """The exact product of two matrices of residues, through BLAS where doubles hold the sums."""
    exact: type = np.float64 if len(right) * modulus**2 < 2**53 else object
    factor: Array = right.astype(exact)
    product = np.empty((len(left), right.shape[1]), np.uint32)
    step = 1 + ENTRIES_AT_ONCE // max(1, *right.shape)
    for start in range(0, len(left), step):
        if start:
            check_time()
        sums: Array = left[start : start + step].astype(exact) @ factor
        sums = sums if exact is object else sums.astype(np.int64)
        product[start : start + step] = sums & 1 if modulus == 2 else sums % modulus
    return product


def range_error(symbol: object, place: str, q: int) -> ValueError:
    """The error for an integer that names none of q symbols."""
    return ValueError(f"the symbol {symbol} {place} is out of range: use 0 to {q - 1}")


def require_symbols(rows: Array, q: int, first_row: int = 0) -> None:
    """Raise unless each entry of a two-dimensional array of integers names one of q symbols."""
    if rows.size and (rows.min() < 0 or rows.max() >= q):
        row, position = np.argwhere((rows < 0) | (rows > q - 1))[0].tolist()
        raise range_error(rows[row, position], f"in row {first_row + row}, position {position},", q)


def whole_numbers(array: Array, name: str, remedy: str = "") -> Array:
    """An array of integers or booleans as it is, and one of whole floats as integers."""
    if array.dtype.kind in "iub":
        return array
    if array.dtype.kind != "f":
        raise TypeError(f"{name} must have an integer type, not {array.dtype}")
    whole = (array == np.floor(array)) & (np.abs(array) < np.float64(2**62))
    if not whole.all():
        entry = f"{array[~whole][0]} of type {array.dtype}"
        raise TypeError(f"{name} must hold integers, not {entry}{remedy}")
    return array.astype(np.int64)


def in_pieces(function: Callable[[Array], Array], rows: Array) -> Array:
    """``function(rows)``, a few rows at a time, so that its temporary arrays stay small."""
    step = 1 + ENTRIES_AT_ONCE // max(1, rows.shape[1])
    return np.concatenate([function(rows[i : i + step]) for i in range(0, len(rows) or 1, step)])


def padded(terms: list[list[int]]) -> Array:
    """Terms as the rows of one array, padded with -1."""
    array = np.full((len(terms), max(map(len, terms), default=0)), -1, dtype=np.int32)
    for row, term in zip(array, terms, strict=True):
        row[: len(term)] = term
    return array
