"""A user's code: a Sage code, a check matrix or a generator matrix."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from sage_fglm.codes.cosets.alphabet import Alphabet, require_code
from sage_fglm.codes.cosets.checks.base import Checks
from sage_fglm.codes.cosets.checks.kinds import Guard, checks_of_code, checks_of_generator, kind_of
from sage_fglm.codes.cosets.matrices import read_symbols
from sage_fglm.codes.keywords import GivenCode
from sage_fglm.runtime.aliases import MatrixLike, SageCode, SageField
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


class OpenedCode(NamedTuple):
    """The check matrix is made last, and only if the guard accepts the number of cosets."""

    alphabet: Alphabet
    checks: Callable[[Guard], Checks]


def checks_bytes(alphabet: Alphabet, cosets: int) -> int:
    """The memory for the check matrix of a code with so many cosets."""
    rows = cosets.bit_length() // (alphabet.p.bit_length() - 1)
    return rows * alphabet.length * alphabet.degree * BYTES_PER_CHECK_ENTRY


def given_code(
    code: SageCode,
    check_matrix: MatrixLike,
    generator_matrix: MatrixLike,
    base_ring: SageField,
    additive: bool,
    options: Options,
) -> OpenedCode:
    """Whichever of the three was given."""
    if (code is not None) + (check_matrix is not None) + (generator_matrix is not None) != 1:
        raise TypeError("give either a code, or check_matrix=, or generator_matrix=, and only one")
    if additive and generator_matrix is None:
        raise TypeError("additive=True takes the span of the rows of generator_matrix=; give that")
    if check_matrix is not None:
        alphabet, rows = read_symbols(check_matrix, base_ring, "check_matrix", options)
        given = OpenedCode(alphabet, lambda _: kind_of(alphabet)(alphabet, rows))
    elif generator_matrix is not None:
        alphabet, rows = read_symbols(generator_matrix, base_ring, "generator_matrix", options)
        given = OpenedCode(alphabet, partial(checks_of_generator, alphabet, rows, bool(additive)))
    else:
        alphabet = require_code(code)
        given = OpenedCode(alphabet, partial(checks_of_code, alphabet, code))
        if base_ring is not None and base_ring != code.base_ring():
            raise TypeError(
                f"base_ring= is the ring of a matrix's entries; the code has {alphabet.ring}"
            )
    if not alphabet.length:
        raise ValueError("a code must have length 1 or more")
    return given


def read_code(
    code: SageCode,
    check_matrix: MatrixLike,
    generator_matrix: MatrixLike,
    base_ring: SageField,
    additive: bool,
    options: Options,
) -> Checks:
    """The checks of a user's code, for a question that needs no table."""
    alphabet, checks = given_code(
        code, check_matrix, generator_matrix, base_ring, additive, options
    )
    return checks(
        lambda cosets: options.require_memory(checks_bytes(alphabet, cosets), "the check matrix")
    )


def open_code(given: GivenCode, options: Options) -> OpenedCode:
    """Check what was given."""
    return given_code(*given, options)


def read_checks(given: GivenCode, options: Options) -> Checks:
    """The checks of a user's code, for a question that needs no table."""
    return read_code(*given, options)
