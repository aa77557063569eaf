"""A user's code: a Sage code, a check matrix or a generator matrix."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from sage.coding.cyclic_code import CyclicCode

from sage_fglm.codes.cosets.alphabet import Alphabet, require_code
from sage_fglm.codes.cosets.checks import Checks, Guard
from sage_fglm.codes.cosets.matrices import read_symbols
from sage_fglm.codes.keywords import GivenCode
from sage_fglm.runtime.aliases import SageCode
from sage_fglm.runtime.options import Options

if TYPE_CHECKING:
    from sage_fglm.codes.cosets.table import CodeTable

BYTES_PER_CHECK_ENTRY = 24


class TableHolder:
    """A ``CodeRepresentation``. To import its own class would take longer than most searches."""

    _table: CodeTable


def table_of(given: GivenCode) -> CodeTable | None:
    """The table, if the user gave a representation and nothing else."""
    is_held = isinstance(given.code, TableHolder) and not given.matrix_keywords
    return given.code._table if is_held else None


def checks_bytes(alphabet: Alphabet, cosets: int) -> int:
    """The memory for the check matrix of a code with so many cosets."""
    rows = cosets.bit_length() // (alphabet.p.bit_length() - 1)
    return rows * alphabet.length * alphabet.degree * BYTES_PER_CHECK_ENTRY


def _checks_of_code(alphabet: Alphabet, code: SageCode, guard: Guard) -> Checks:
    """A Sage code's own check matrix."""
    length, redundancy = alphabet.length, alphabet.length - int(code.dimension())
    guard(alphabet.q**redundancy)
    if not redundancy:  # some of Sage's classes fail to make an empty matrix
        return Checks(alphabet, np.zeros((0, length), np.uint32))
    maker = next(kind for kind in type(code).__mro__ if "parity_check_matrix" in vars(kind))
    if maker is CyclicCode:
        # The same rows, sooner: the shifts of the reversed check polynomial.
        first = alphabet.integers(code.check_polynomial().list())[::-1]
        rows = np.zeros((redundancy, length), np.uint32)
        for shift, row in enumerate(rows):
            row[shift : shift + len(first)] = first
        return Checks(alphabet, rows)
    matrix = code.parity_check_matrix()
    if matrix.base_ring() != code.base_ring():  # a few classes give one over a larger field
        return Checks.of_generator(alphabet, alphabet.array(code.generator_matrix()), False, guard)
    return Checks(alphabet, alphabet.array(matrix))


def open_code(given: GivenCode, options: Options) -> tuple[Alphabet, Callable[[Guard], Checks]]:
    """The alphabet, and a function that makes the checks if its guard accepts their size."""
    code, check_matrix, generator_matrix, base_ring, additive = given
    if (code is not None) + (check_matrix is not None) + (generator_matrix is not None) != 1:
        raise TypeError("give either a code, or check_matrix=, or generator_matrix=, and only one")
    if additive and generator_matrix is None:
        raise TypeError("additive=True takes the span of the rows of generator_matrix=; give that")
    if check_matrix is not None:
        alphabet, rows = read_symbols(check_matrix, base_ring, "check_matrix", options)
    elif generator_matrix is not None:
        alphabet, rows = read_symbols(generator_matrix, base_ring, "generator_matrix", options)
    else:
        alphabet = require_code(code)
        if base_ring is not None and base_ring != code.base_ring():
            raise TypeError(
                f"base_ring= is the ring of a matrix's entries; the code has {alphabet.ring}"
            )
    if not alphabet.length:
        raise ValueError("a code must have length 1 or more")
    if check_matrix is not None:
        return alphabet, lambda _: Checks(alphabet, rows)
    if generator_matrix is not None:
        return alphabet, partial(Checks.of_generator, alphabet, rows, bool(additive))
    return alphabet, partial(_checks_of_code, alphabet, code)


def read_checks(given: GivenCode, options: Options) -> Checks:
    """The checks of a user's code, for a question that needs no table."""
    alphabet, checks = open_code(given, options)
    return checks(
        lambda cosets: options.require_memory(checks_bytes(alphabet, cosets), "the check matrix")
    )
