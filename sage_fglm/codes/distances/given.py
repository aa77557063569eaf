"""The questions of users' codes: Sage's codes, matrices over its rings, and representations."""

from __future__ import annotations

import math

from sage.coding.bch_code import BCHCode
from sage.coding.extended_code import ExtendedCode
from sage.coding.grs_code import GeneralizedReedSolomonCode
from sage.coding.linear_code import AbstractLinearCode
from sage.coding.reed_muller_code import BinaryReedMullerCode
from sage.rings.finite_rings.finite_field_base import FiniteField
from sage.rings.integer import Integer
from sage.structure.element import Matrix

from sage_fglm.codes.cosets.given import open_code, read_checks, table_of
from sage_fglm.codes.cosets.matrices import LARGEST_ALPHABET, LargeAlphabetError, read_symbols
from sage_fglm.codes.distances.large_fields import large_field_question
from sage_fglm.codes.distances.questions import code_question
from sage_fglm.codes.keywords import GivenCode
from sage_fglm.runtime.aliases import SageCode
from sage_fglm.runtime.options import Options
from sage_fglm.syndromes.distance.questions import DistanceBounds, Question

FEW_ROWS = 16  # Sage's entries are slow to read


def _known_bound(code: SageCode) -> int:
    """The lower bound that a theorem gives for the code's family."""
    if isinstance(code, ExtendedCode):
        return _known_bound(code.original_code())
    if isinstance(code, GeneralizedReedSolomonCode):
        return int(code.length() - code.dimension()) + 1
    if isinstance(code, BinaryReedMullerCode):
        return int(2 ** (code.number_of_variables() - code.order()))
    return int(code.designed_distance()) if isinstance(code, BCHCode) else 1


def _by_generators(given: GivenCode, options: Options) -> GivenCode:
    """A Sage code as its generator matrix, from which we find the checks sooner than Sage does."""
    code = given.code
    if not isinstance(code, AbstractLinearCode) or set(given.matrix_keywords) - {"base_ring"}:
        return given
    open_code(given, options)  # it refuses another base_ring
    pays = 0 < code.dimension() <= code.length() * 3 / 4
    is_large = code.base_ring().order() > LARGEST_ALPHABET
    return GivenCode(generator_matrix=code.generator_matrix()) if pays or is_large else given


def given_question(given: GivenCode, options: Options) -> Question:
    """A representation keeps its metric."""
    if (table := table_of(given)) is not None:
        return code_question(table.problem.checks, table.variables.metric == "Lee")
    lower, given = _known_bound(given.code), _by_generators(given, options)
    try:
        return code_question(read_checks(given, options), lower=lower)
    except LargeAlphabetError as error:
        if not isinstance(field := error.ring, FiniteField):
            raise
    return large_field_question(given, field, lower, options)


def given_bounds(given: GivenCode, options: Options) -> DistanceBounds:
    """What is known with no elimination: the bound of the code's family, and a generator."""
    lower, rows = Integer(_known_bound(given.code)), _by_generators(given, options).generator_matrix
    if rows is not None:
        rows = rows[:FEW_ROWS] if isinstance(rows, Matrix) else rows
        alphabet, symbols = read_symbols(rows, given.base_ring, "generator_matrix", options)
        for word in map(alphabet.vector, symbols[symbols.any(axis=1)][:1]):
            return DistanceBounds(lower, Integer(word.hamming_weight()), word)
    return DistanceBounds(lower, math.inf, None)
