"""A code's ideal from its definition, for ``cross_check``. Only Sage's own algebra is used."""

from __future__ import annotations

from itertools import combinations_with_replacement

from sage.coding.linear_code_no_metric import AbstractLinearCodeNoMetric
from sage.matrix.special import identity_matrix
from sage.rings.integer_ring import ZZ

from sage_fglm.codes.cosets.alphabet import Alphabet, require_code
from sage_fglm.codes.cosets.checks import Checks
from sage_fglm.codes.cosets.matrices import names_symbols, read_symbols
from sage_fglm.codes.representation import CodeRepresentation
from sage_fglm.results.ideals import QuotientIdeal
from sage_fglm.runtime.aliases import MatrixLike, Polynomial, Ring, SageCode, SageMatrix, SageVector
from sage_fglm.runtime.errors import CrossCheckError


def _kernel(alphabet: Alphabet, checks: SageMatrix) -> list[SageVector]:
    if alphabet.is_field:
        return list(checks.right_kernel_matrix())
    lattice = checks.change_ring(ZZ).augment(alphabet.p * identity_matrix(ZZ, checks.nrows()))
    return [alphabet.space(row[: alphabet.length]) for row in lattice.right_kernel_matrix()]


def _multiples(alphabet: Alphabet, rows: SageMatrix, degree: int) -> list[SageVector]:
    """The rows times a basis of the scalars, which have this degree over the prime field."""
    return [alphabet.element(alphabet.p**i) * row for row in rows for i in range(degree)]


def _spanning_words(
    source: SageCode | MatrixLike, checks: Checks | None
) -> tuple[Alphabet, list[SageVector]]:
    """Words whose sums are the code."""
    if isinstance(source, AbstractLinearCodeNoMetric):
        alphabet = require_code(source)
        return alphabet, _multiples(alphabet, source.generator_matrix(), alphabet.degree)
    ring = checks.alphabet.ring if checks and names_symbols(source, checks.alphabet.ring) else None
    alphabet, symbols = read_symbols(source, ring, "the source")
    matrix = alphabet.matrix(symbols)
    if checks and alphabet.space == checks.alphabet.space and checks.is_generated_by(symbols):
        return alphabet, _multiples(alphabet, matrix, checks.syndromes.degree)
    return alphabet, _multiples(alphabet, _kernel(alphabet, matrix), alphabet.degree)


def code_of_result(result: object) -> Checks | None:
    """The checks behind a code's representation or ideal; ``None`` for any other result."""
    held = result.representation() if isinstance(result, QuotientIdeal) else result
    return held._table.problem.checks if isinstance(held, CodeRepresentation) else None


def code_generators(
    source: SageCode | MatrixLike, ring: Ring, checks: Checks | None = None
) -> list[Polynomial]:
    """The addition of symbols at each position, and x^c - 1 for words c that span the code.

    ``source`` is a Sage code or a check matrix. If the result's ``checks`` were made from a
    generator matrix, it may be that. They only say how to read ``source``.
    """
    alphabet, words = _spanning_words(source, checks)
    numbers, positions = range(1, alphabet.q), range(alphabet.length)
    names = [f"x{i + 1}" + f"_{s}" * (alphabet.q > 2) for i in positions for s in numbers]
    if ring.ngens() != len(names):
        raise CrossCheckError(
            f"the result has {ring.ngens()} variables, but the code has {len(names)}"
        )
    named = set(names) == set(ring.variable_names())
    listed = iter(map(ring.gens_dict().get, names) if named else ring.gens())
    x = [[ring.one(), *(next(listed) for _ in numbers)] for _ in positions]
    pairs = list(combinations_with_replacement(numbers, 2))
    sums = alphabet.integers(alphabet.element(a) + alphabet.element(b) for a, b in pairs)
    local = [at[a] * at[b] - at[c] for at in x for (a, b), c in zip(pairs, sums, strict=True)]
    terms = (zip(x, alphabet.integers(word), strict=True) for word in words)
    return local + [ring.prod(at[symbol] for at, symbol in term) - 1 for term in terms]
