"""The distance over fields of 2^31 elements or more, whose symbols have no numbers in arrays."""

from __future__ import annotations

import math
from functools import partial
from itertools import combinations

import numpy as np
from sage.matrix.constructor import matrix
from sage.modules.free_module_element import vector
from sage.rings.integer import Integer
from sage.rings.integer_ring import ZZ
from sage.structure.element import Matrix

from sage_fglm.codes.cosets.alphabet import alphabet_of
from sage_fglm.codes.keywords import GivenCode
from sage_fglm.runtime.aliases import MatrixLike, SageField, SageMatrix
from sage_fglm.runtime.options import Options
from sage_fglm.syndromes.distance.methods.base import Aim, Method
from sage_fglm.syndromes.distance.questions import PresentedSpace, Question
from sage_fglm.syndromes.distance.spaces import WordSpace
from sage_fglm.syndromes.distance.tasks import Call, Task, as_float
from sage_fglm.syndromes.model.arrays import Array
from sage_fglm.syndromes.model.reading import read_entries

RANK_SECONDS = 2e-4


class LargeFieldCode(WordSpace):
    """Its words are arrays of Sage's elements."""

    def __init__(self, checks: SageMatrix) -> None:
        self.checks = checks
        self.length = self.heaviest = checks.ncols()
        self.modulus = int(checks.base_ring().characteristic())

    def words_on(self, positions: list[int]) -> Array:
        """A basis of the words that vanish at all other positions."""
        kernel = self.checks.matrix_from_columns(positions).right_kernel_matrix()
        words = np.full((kernel.nrows(), self.length), self.checks.base_ring().zero(), object)
        for (row, column), entry in kernel.dict().items():
            words[row, positions[column]] = entry
        return words

    def first_word(self) -> Array | None:
        return self.lightest(self.words_on(list(range(self.length))))

    def weights(self, words: Array) -> Array:
        return np.asarray((words != 0).sum(axis=1))

    def are_words(self, words: Array) -> Array:
        syndromes = matrix(self.checks.base_ring(), words.tolist()) * self.checks.T
        return np.array([any(w) and not s for w, s in zip(words, syndromes, strict=True)])

    def arrays(self) -> list[Array]:
        field = self.checks.base_ring()
        return [np.array([*map(str, [field, field.modulus(), self.length, *self.checks.list()])])]


def _dependent_columns(code: LargeFieldCode, size: int, call: Call) -> Array:
    total = as_float(math.comb(code.length, size))
    for done, positions in enumerate(map(list, combinations(range(code.length), size))):
        if done % call.shares == call.share:
            if code.checks.matrix_from_columns(positions).rank() < size:
                return code.words_on(positions)
            call.watcher(done / total)
    return np.zeros((0, code.length), object)


class ColumnRanks(Method):
    """The method of ``DependentColumns``, on Sage's matrices."""

    name = "supports"

    def plan(self, aim: Aim) -> list[Task]:
        code = self.setting.space
        assert isinstance(code, LargeFieldCode)
        seconds = as_float(math.comb(code.length, aim.weight)) * RANK_SECONDS
        return [Task(seconds, partial(_dependent_columns, code, aim.weight))]


def _read_matrix(given: MatrixLike, field: SageField, name: str, options: Options) -> SageMatrix:
    """A user's matrix. As over small fields, an integer is the number of a symbol."""
    if isinstance(given, Matrix) and (own := given.base_ring()) is not ZZ:
        if not field.has_coerce_map_from(own):
            raise TypeError(f"{name} is over {own}, but base_ring is {field}")
        return given.change_ring(field)
    # Only the shape will do, since ``read_entries`` cuts large integers short.
    shape = read_entries(given, name, options).shape
    if hasattr(given, "toarray"):
        given = given.toarray()
    rows = given.tolist() if isinstance(given, np.ndarray) else list(map(list, given))
    if field.degree() == 1:  # -1 is a usual way to write p - 1
        rows = [[field(a) if isinstance(a, int | Integer) else a for a in row] for row in rows]
    alphabet = alphabet_of(field, shape[1])
    return matrix(field, *shape, [alphabet.read_word(row) for row in rows])


def large_field_question(
    given: GivenCode, field: SageField, lower: int, options: Options
) -> Question:
    """The lightest nonzero word of a matrix's code, where none weighs less than ``lower``."""
    if given.additive:
        raise ValueError("an additive code must have fewer than 2^31 symbols")
    if given.check_matrix is None:
        generators = _read_matrix(given.generator_matrix, field, "generator_matrix", options)
        checks = generators.right_kernel_matrix()
    else:
        checks = _read_matrix(given.check_matrix, field, "check_matrix", options)
    part = PresentedSpace(LargeFieldCode(checks), lambda word: vector(field, word.tolist()))
    return Question([part], integer=Integer, lower=lower, methods=[ColumnRanks])
