"""Soft values as users give them: log-likelihood ratios, or a cost for each symbol."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray
from sage.structure.element import Matrix

from sage_fglm.codes.cosets.alphabet import Alphabet
from sage_fglm.runtime.aliases import MatrixLike
from sage_fglm.runtime.options import Options

Reals = NDArray[np.float64]
BYTES_PER_VALUE = 8


def as_costs(rows: Reals) -> Reals:
    """Ratios as costs of the two symbols."""
    return rows if rows.ndim == 3 else np.stack([np.zeros_like(rows), rows], axis=-1)


def as_half_ratios(costs: Reals) -> Reals:
    """Half the difference of two symbols' costs, which cannot overflow."""
    zero, one = costs[..., 0], costs[..., 1]
    with np.errstate(invalid="ignore"):  # equal infinities are a tie
        return np.where(zero == one, 0.0, one / 2 - zero / 2)


def refuse_nan(rows: Reals) -> None:
    """Name the first value that is not a number."""
    for row, position, *_ in np.argwhere(np.isnan(rows))[:1].tolist():
        raise ValueError(f"the value in row {row}, position {position} is NaN")


def _as_reals(given: MatrixLike, options: Options) -> Reals:
    if isinstance(given, Matrix):
        given = np.array(given.list(), object).reshape(given.dimensions())
    elif hasattr(given, "toarray"):
        options.require_memory(math.prod(given.shape) * BYTES_PER_VALUE, "the values as doubles")
        given = given.toarray()
    try:
        values = np.asarray(given)
        if given is None or values.dtype.kind not in "fiuO":
            raise TypeError("none were given" if given is None else f"they are {values.dtype}")
        if values.dtype.kind == "O" and any(hasattr(x, "modulus") for x in values.flat[:1]):
            raise TypeError("they are symbols, which decode() takes")
        if values.dtype != np.float64 or not values.flags.c_contiguous:
            options.require_memory(values.size * BYTES_PER_VALUE, "the values as doubles")
        return np.asarray(values, np.float64, order="C")
    except (TypeError, ValueError) as error:
        raise TypeError(f"soft values must be an array of real numbers, but {error}") from None


def read_values(given: MatrixLike, alphabet: Alphabet, options: Options) -> tuple[Reals, bool]:
    """A user's values as words x n ratios or words x n x q costs, and whether they were a batch."""
    array = _as_reals(given, options)
    shapes = [(alphabet.length,)] * (alphabet.q == 2) + [(alphabet.length, alphabet.q)]
    if array.shape[1:] in shapes:
        return array, True
    if array.shape in shapes:
        return array[None], False
    if array.shape == (0,):  # an empty list of rows has no width
        return array.reshape(0, *shapes[0]), True
    forms = " or ".join(f"(words, {', '.join(map(str, shape))})" for shape in shapes)
    raise ValueError(
        f"soft values must have the shape {forms}, or be one word alone, not {array.shape}"
    )
