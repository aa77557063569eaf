"""Users' matrices, probabilities and shots, as arrays. Sage's matrices go by their methods."""

from __future__ import annotations

from collections.abc import Sequence
from numbers import Integral
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from sage_fglm.runtime.aliases import MatrixLike, Option, SageField, Scalar
from sage_fglm.runtime.options import Options
from sage_fglm.syndromes.model.arrays import Array, whole_numbers
from sage_fglm.syndromes.model.noise import Noise, sparse_rows

if TYPE_CHECKING:
    from scipy.sparse import csr_array

BYTES_PER_ENTRY = 16
LARGEST_ENTRY = 2**52  # no symbol has such a number, and a double holds it
PLAIN_NUMBERS = (Integral, np.bool_, float, np.floating)


def _listed_entries(
    given: MatrixLike, name: str, width: int
) -> tuple[list[Scalar], tuple[int, int]]:
    """The entries of a sequence of rows, and its shape. ``width`` is for one with no rows."""
    rows = list(given)
    for i, row in enumerate(rows):
        if isinstance(row, str) or not hasattr(row, "__len__"):
            raise TypeError(f"{name} must be a list of rows, but its row {i} is {row!r}")
        if len(row) != len(rows[0]):
            raise ValueError(f"row {i} of {name} has {len(row)} entries, and row 0 {len(rows[0])}")
    return [entry for row in rows for entry in row], (len(rows), len(rows[0]) if rows else width)


def read_entries(given: MatrixLike, name: str, options: Options) -> Array:
    """A matrix as an array of integers; or of objects, if an entry is no plain number."""
    if type(given) is np.ndarray and given.ndim == 2 and given.dtype.kind != "O":
        return whole_numbers(given, name)
    width = 0
    if hasattr(given, "nrows"):
        options.require_memory(given.nrows() * given.ncols() * BYTES_PER_ENTRY, name)
        given, width = given.rows(), given.ncols()
    elif hasattr(given, "toarray"):
        options.require_memory(int(np.prod(given.shape, dtype=object)) * BYTES_PER_ENTRY, name)
        given = given.toarray()
    if hasattr(given, "__array__"):
        given = np.asarray(given)
        if given.ndim != 2:
            raise ValueError(f"{name} must have two dimensions, not the shape {given.shape}")
        if given.dtype != object:
            return whole_numbers(given, name)
        width = given.shape[1]
    elif not isinstance(given, list | tuple):
        raise TypeError(
            f"{name} must be a Sage matrix, a NumPy array, a SciPy sparse matrix or a list of "
            f"rows, not a {type(given).__name__}"
        )
    entries, shape = _listed_entries(given, name, width)
    if all(issubclass(kind, PLAIN_NUMBERS) for kind in set(map(type, entries))):
        clipped = np.array(entries, object).clip(-LARGEST_ENTRY, LARGEST_ENTRY)
        return whole_numbers(clipped.astype(np.float64).reshape(shape), name)
    return np.fromiter(entries, object, len(entries)).reshape(shape)


def _require_binary_ring(ring: SageField, name: str) -> None:
    if not (ring.is_finite() and ring.cardinality() == 2):
        raise TypeError(f"{name} must be over Finite Field of size 2, not over {ring}")


def _bit(entry: Scalar, name: str) -> Scalar:
    if isinstance(entry, PLAIN_NUMBERS):
        return entry
    if not hasattr(entry, "parent"):
        raise TypeError(f"the entry {entry!r} of {name} is no integer and no Sage element")
    _require_binary_ring(entry.parent(), name)
    return int(entry)


def not_a_bit(entry: object, row: int, column: int, name: str) -> ValueError:
    """The error for an entry of a binary matrix."""
    return ValueError(f"the entry {entry} in row {row}, column {column} of {name} is not 0 or 1")


def _is_over_a_ring(given: MatrixLike) -> bool:
    """Whether this is one of Sage's matrices, with entries that are not plain integers."""
    return hasattr(given, "nrows") and not isinstance(given.base_ring().one(), Integral)


def read_bits(given: MatrixLike, name: str, options: Options) -> NDArray[np.uint8]:
    """A user's binary matrix."""
    if _is_over_a_ring(given):
        given = read_sparse_bits(given, name, options)
    array = read_entries(given, name, options)
    if array.dtype == object:
        array = read_entries([[_bit(a, name) for a in row] for row in array], name, options)
    if array.size and (array.min() < 0 or array.max() > 1):
        row, column = np.argwhere((array < 0) | (array > 1))[0].tolist()
        raise not_a_bit(array[row, column], row, column, name)
    return array.astype(np.uint8)


def read_sparse_bits(given: MatrixLike, name: str, options: Options) -> csr_array:
    """A user's binary matrix. One that is sparse is never written out."""
    from scipy.sparse import coo_array, issparse  # slow to import

    if hasattr(given, "nrows"):
        if _is_over_a_ring(given):
            _require_binary_ring(given.base_ring(), name)
        entries = given.dict()
        values = np.array([min(int(value), LARGEST_ENTRY) for value in entries.values()], float)
        places = np.array(list(entries), np.int64).reshape(-1, 2).T
        given = coo_array((values, tuple(places)), shape=(given.nrows(), given.ncols()))
    if not issparse(given) or given.ndim != 2:
        return sparse_rows(read_bits(given, name, options))
    matrix = coo_array(given, copy=True)
    matrix.sum_duplicates()
    values = whole_numbers(matrix.data, name)
    for i in np.flatnonzero((values < 0) | (values > 1))[:1].tolist():
        raise not_a_bit(values[i], matrix.row[i], matrix.col[i], name)
    return sparse_rows(matrix)


def read_probability(value: Scalar, name: str) -> float:
    """A real number from 0 to 1."""
    try:
        if isinstance(value, str | bytes):
            raise TypeError
        number = float(value)
    except (TypeError, ValueError):
        raise TypeError(f"{name} must be a real number, not {value!r}") from None
    if not 0 <= number <= 1:
        raise ValueError(f"{name} is {value}, but a probability is from 0 to 1")
    return number


def _both_ways(value: Scalar, name: str) -> tuple[float, float]:
    """1 - p and p. The difference is taken first, since an exact p can be closer to 1."""
    chance = read_probability(value, name)
    return 1 - chance if isinstance(value, np.generic) else max(float(1 - value), 0.0), chance


def _read_chances(given: Option, count: int) -> NDArray[np.float64]:
    chances: Sequence[tuple[float, float]]
    if isinstance(given, str) or np.ndim(given) == 0:
        chances = [_both_ways(given, "probabilities")] * count
    else:
        chances = [_both_ways(p, f"probabilities[{j}]") for j, p in enumerate(given)]
    if len(chances) != count:
        raise ValueError(
            f"there are {len(chances)} probabilities, but check_matrix has {count} columns"
        )
    return np.array(chances).reshape(-1, 2)


def read_matrices(
    checks: MatrixLike, probabilities: Option, observables: MatrixLike, options: Options
) -> Noise:
    """The model in which each column is a fault at a place of its own."""
    syndromes = read_sparse_bits(checks, "check_matrix", options).T
    count = syndromes.shape[0]
    flips: Array | csr_array = np.zeros((count, 0), np.uint8)
    if observables is not None:
        flips = read_sparse_bits(observables, "observables", options).T
        if flips.shape[0] != count:
            raise ValueError(
                f"observables has {flips.shape[0]} columns, but check_matrix has {count}"
            )
    quiet, chances = _read_chances(probabilities, count).T
    return Noise.of_faults(syndromes, flips, chances, quiet=quiet)


def read_shots(
    given: MatrixLike, detectors: int, bit_packed: bool, options: Options
) -> NDArray[np.uint8]:
    """A row of bytes for each shot: packed as Stim packs them, or one for each detector.

    An array of bytes is passed on as it is, so the caller looks for entries above 1.
    """
    dtype, width = getattr(given, "dtype", None), -(-detectors // 8)
    is_array = isinstance(given, np.ndarray)
    if bit_packed and not (is_array and dtype == np.uint8):
        raise TypeError("bit-packed syndromes must be a NumPy array of the type uint8")
    if is_array and dtype in (np.uint8, np.bool_):
        shots: NDArray[np.uint8] = np.asarray(given).view(np.uint8)
    elif isinstance(given, list | tuple) and not given:
        shots = np.zeros((0, detectors), np.uint8)
    else:
        shots = read_bits(given, "the syndromes", options)
    if shots.shape[1:] != (width if bit_packed else detectors,):
        unit = f"{width} packed bytes" if bit_packed else f"{detectors} bits"
        hint = "; if the rows are packed, pass bit_packed=True" * (shots.shape[1:] == (width,))
        raise ValueError(f"expected one syndrome of {unit} per row, not shape {shots.shape}{hint}")
    return shots


def packed(bits: Array) -> NDArray[np.uint8]:
    """Rows of bits, packed as Stim packs them."""
    return np.ascontiguousarray(np.packbits(bits.astype(np.uint8), axis=1, bitorder="little"))


def unpacked(rows: Array, count: int) -> NDArray[np.uint8]:
    """The first ``count`` bits of packed rows."""
    return np.unpackbits(rows, axis=1, count=count, bitorder="little")
