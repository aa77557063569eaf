"""Noise as users state it: a sparse row for each fault, over any number of detectors.

It is to a decoder what a check matrix is to a code. A table is of the ``Model`` that it spans.
"""

from __future__ import annotations

import hashlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sage_fglm.runtime.pickles import reduced, restores
from sage_fglm.syndromes.model.arrays import Array

if TYPE_CHECKING:
    from scipy.sparse import csr_array


def sparse_rows(rows: ArrayLike | csr_array, modulus: int = 2) -> csr_array:
    """A new sparse matrix of residues, with sorted columns and no stored zeros."""
    from scipy.sparse import csr_array  # slow to import

    matrix = csr_array(rows, dtype=np.int64, copy=True)
    matrix.sum_duplicates()
    matrix.data = (matrix.data % modulus).astype(np.uint32)
    matrix.eliminate_zeros()
    return matrix


def as_numbers(rows: csr_array) -> Iterator[int]:
    """Each row of a binary matrix as an integer, with a bit for each column."""
    for start, end in pairwise(rows.indptr.tolist()):
        yield sum(1 << column for column in rows.indices[start:end].tolist())


def sparse_arrays(name: str, matrix: csr_array) -> dict[str, Array]:
    """A sparse matrix as plain arrays."""
    parts = matrix.shape, matrix.indptr, matrix.indices, matrix.data
    names = (f"{name}_{part}" for part in ("shape", "starts", "columns", "entries"))
    return {key: np.array(part, "<i8") for key, part in zip(names, parts, strict=True)}


def sparse_from_arrays(name: str, arrays: Mapping[str, ArrayLike], modulus: int = 2) -> csr_array:
    """The inverse of ``sparse_arrays``."""
    from scipy.sparse import csr_array

    entries, columns, starts, shape = (
        np.asarray(arrays[f"{name}_{part}"], np.int64)
        for part in ("entries", "columns", "starts", "shape")
    )
    matrix = csr_array((entries, columns, starts), shape=tuple(shape.tolist()))
    matrix.check_format()
    return sparse_rows(matrix, modulus)


@dataclass(frozen=True, eq=False)
class Noise:
    """Place i has the symbols ``starts[i]:starts[i + 1]``, of which exactly one occurs.

    Each symbol has a row of ``syndromes``, with a column for each detector, a row of ``flips``,
    with one for each observable, and a probability. Rows add modulo ``modulus``. The first symbol
    of a place is that nothing happens, and its rows are empty. The others are the *faults*.
    """

    syndromes: csr_array
    flips: csr_array
    starts: NDArray[np.int64]
    probabilities: NDArray[np.float64]
    modulus: int = 2

    def __post_init__(self) -> None:
        starts, symbols = self.starts, len(self.probabilities)
        if (
            {self.syndromes.shape[0], self.flips.shape[0], int(starts[-1])} != {symbols}
            or starts[0] != 0
            or (np.diff(starts) < 1).any()
        ):
            raise ValueError("the parts of the model do not match")

    @classmethod
    def of_faults(
        cls,
        syndromes: ArrayLike | csr_array,
        flips: ArrayLike | csr_array,
        chances: ArrayLike,
        counts: ArrayLike | None = None,
        quiet: ArrayLike | None = None,
        modulus: int = 2,
    ) -> Noise:
        """The model with a row and a chance for each fault.

        ``counts`` has the number of faults at each place, by default 1. ``quiet`` has the chance
        of no fault there, by default what the faults leave.
        """
        chances = np.asarray(chances, np.float64)
        counts = np.ones(len(chances), np.int64) if counts is None else np.asarray(counts, np.int64)
        starts = np.concatenate([[0], np.cumsum(counts + 1)])
        before = starts[:-1] - np.arange(len(counts))  # the faults before each place
        if quiet is None:
            places = np.repeat(np.arange(len(counts)), counts)
            quiet = np.maximum(1 - np.bincount(places, chances, len(counts)), 0)

        def with_empty_rows(given: ArrayLike | csr_array) -> csr_array:
            rows = sparse_rows(given, modulus)
            ends = np.insert(rows.indptr, before, rows.indptr[before])
            return type(rows)((rows.data, rows.indices, ends), (len(ends) - 1, rows.shape[1]))

        probabilities = np.insert(chances, before, quiet)
        detected, flipped = map(with_empty_rows, (syndromes, flips))
        return cls(detected, flipped, starts, probabilities, modulus)

    @property
    def places(self) -> int:
        """The number of places."""
        return len(self.starts) - 1

    @property
    def detectors(self) -> int:
        """The length of a syndrome."""
        return int(self.syndromes.shape[1])

    @property
    def observables(self) -> int:
        """The number of observables."""
        return int(self.flips.shape[1])

    @cached_property
    def place_of_symbol(self) -> NDArray[np.int64]:
        """The place of each symbol."""
        return np.repeat(np.arange(self.places), np.diff(self.starts))

    @cached_property
    def faults(self) -> NDArray[np.int64]:
        """The symbols that are not the first of their place."""
        return np.delete(np.arange(len(self.probabilities)), self.starts[:-1])

    def arrays(self) -> dict[str, Array]:
        """The model as plain arrays, for files and pickles."""
        return {
            **sparse_arrays("syndromes", self.syndromes),
            **sparse_arrays("flips", self.flips),
            "starts": self.starts.astype("<i8"),
            "probabilities": self.probabilities.astype("<f8"),
            "modulus": np.array(self.modulus, "<i8"),
        }

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, ArrayLike]) -> Noise:
        """The inverse of ``arrays``."""
        modulus = int(np.asarray(arrays["modulus"]))
        return cls(
            sparse_from_arrays("syndromes", arrays, modulus),
            sparse_from_arrays("flips", arrays, modulus),
            np.asarray(arrays["starts"], np.int64),
            np.asarray(arrays["probabilities"], np.float64),
            modulus,
        )

    def digest(self) -> str:
        """A name that equal models share."""
        return hashlib.sha256(b"".join(map(np.ndarray.tobytes, self.arrays().values()))).hexdigest()

    def __reduce__(self) -> tuple[object, ...]:
        return reduced("model", self.arrays())


restores("model")(Noise.from_arrays)
