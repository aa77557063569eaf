"""The one reader of users' matrices: Sage's, NumPy's, SciPy's, and lists of rows."""

from __future__ import annotations

from functools import cache

import numpy as np
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.integer_ring import ZZ
from sage.structure.element import Element, Matrix

from sage_fglm.codes.cosets.alphabet import Alphabet, alphabet_of
from sage_fglm.runtime.aliases import MatrixLike, SageField, SageMatrix
from sage_fglm.runtime.errors import TooLargeError
from sage_fglm.runtime.options import Options
from sage_fglm.syndromes.model.arrays import Array, range_error
from sage_fglm.syndromes.model.reading import BYTES_PER_ENTRY, PLAIN_NUMBERS, read_entries

LARGEST_ALPHABET = 2**31 - 1


class LargeAlphabetError(TooLargeError):
    """The symbols of ``ring`` have no numbers in arrays."""

    def __init__(self, ring: SageField) -> None:
        super().__init__(ring)
        self.ring = ring

    def __str__(self) -> str:
        return f"a code has a variable for each symbol, and {self.ring} has too many"


@cache
def _binary_field() -> SageField:
    return GF(2)


def _alphabet(ring: SageField, length: int) -> Alphabet:
    alphabet = alphabet_of(ring, length)
    if alphabet.q > LARGEST_ALPHABET:
        raise LargeAlphabetError(ring)
    return alphabet


def _from_numbers(array: Array, ring: SageField, name: str) -> tuple[Alphabet, Array]:
    alphabet = _alphabet(_binary_field() if ring is None else ring, array.shape[1])
    # On a small matrix, min() and max() take several times as long as this.
    if not array.size or 0 <= array.item(array.argmin()) <= array.item(array.argmax()) < alphabet.q:
        return alphabet, array.astype(np.uint32)
    # Modulo m, -1 is a usual way to write m - 1.
    least = 1 - alphabet.q if alphabet.degree == 1 and ring is not None else 0
    for row, column in np.argwhere((array < least) | (array >= alphabet.q))[:1].tolist():
        place = f"in row {row}, column {column} of {name}"
        if ring is None:
            raise ValueError(
                f"the entry {array[row, column]} {place} is not 0 or 1; "
                "name the field or ring, as in base_ring=GF(5) or base_ring=Zmod(4)"
            )
        raise range_error(array[row, column], place, alphabet.q)
    return alphabet, (array.astype(np.int64) % alphabet.q).astype(np.uint32)


def _from_sage(given: SageMatrix, ring: SageField, name: str) -> tuple[Alphabet, Array]:
    own = given.base_ring()
    alphabet = _alphabet(own if ring is None else ring, given.ncols())
    if ring is not None and own is not ring:
        if own.is_exact() and own.characteristic() == alphabet.p and ring.has_coerce_map_from(own):
            return alphabet, alphabet.array(given.change_ring(ring))
        try:
            alphabet.require_field(own)
        except TypeError:
            raise TypeError(f"{name} is over {own}, but base_ring is {ring}") from None
    return alphabet, alphabet.array(given)


def _from_elements(rows: Array, ring: SageField, name: str) -> tuple[Alphabet, Array]:
    first = next(entry for entry in rows.flat if not isinstance(entry, PLAIN_NUMBERS))
    if not isinstance(first, Element):
        raise TypeError(f"the entry {first!r} of {name} is no integer and no Sage element")
    alphabet = _alphabet(first.parent() if ring is None else ring, rows.shape[1])
    return alphabet, alphabet.read_array(rows, f"row of {name}").astype(np.uint32)


def read_symbols(
    given: MatrixLike,
    base_ring: SageField = None,
    name: str = "check_matrix",
    options: Options | None = None,
) -> tuple[Alphabet, Array]:
    """The alphabet of a matrix's rows, and a new array of its symbols' numbers.

    Without ``base_ring``, a matrix of integers must be binary. ``name`` is for the messages.
    """
    options = options or Options()
    if isinstance(given, Matrix) and given.base_ring() is not ZZ:
        options.require_memory(given.nrows() * given.ncols() * BYTES_PER_ENTRY, name)
        return _from_sage(given, base_ring, name)
    entries = read_entries(given, name, options)
    return (_from_elements if entries.dtype == object else _from_numbers)(entries, base_ring, name)


def names_symbols(given: MatrixLike, ring: SageField) -> bool:
    """Whether this matrix needs a ring for its entries, and ``ring`` could be that."""
    has_own = isinstance(given, Matrix) and given.base_ring() is not ZZ
    return not has_own and hasattr(ring, "is_finite") and bool(ring.is_finite())
