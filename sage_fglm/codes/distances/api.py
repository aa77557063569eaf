"""Questions about the weights of a code, which need no table.

Binary matrices, stabilizer codes and circuits need no Sage either, so its side is imported late.
"""

from __future__ import annotations

import math
import time
from collections.abc import Sequence
from os import PathLike
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from sage_fglm.codes.keywords import GivenCode, take_code
from sage_fglm.compat import start_sage
from sage_fglm.quantum.distances import circuit_question, stabilizer_question
from sage_fglm.quantum.stabilizer_codes import StabilizerCode
from sage_fglm.quantum.stim_files import StimLike, is_stim
from sage_fglm.runtime.aliases import Option, SageCode
from sage_fglm.runtime.deadlines import until
from sage_fglm.runtime.holdings import frees_memory
from sage_fglm.runtime.options import Options, real_number, whole_number
from sage_fglm.runtime.sequences import LazySequence
from sage_fglm.syndromes.distance.additive import BYTES_PER_DIGIT, AdditiveCode
from sage_fglm.syndromes.distance.hierarchy import weight_hierarchy
from sage_fglm.syndromes.distance.listing import WordListing
from sage_fglm.syndromes.distance.questions import DistanceBounds, PresentedSpace, Question, Word
from sage_fglm.syndromes.distance.residues import ResidueCode
from sage_fglm.syndromes.distance.weights import weight_counts
from sage_fglm.syndromes.model.arrays import Array
from sage_fglm.syndromes.model.modular import right_kernel
from sage_fglm.syndromes.model.reading import read_entries

if TYPE_CHECKING:
    from sage_fglm.codes.representation import CodeRepresentation

AnyCode: TypeAlias = "SageCode | CodeRepresentation | StabilizerCode | StimLike"
SET_UP_SECONDS = 2  # however short the time, so that all but very large codes get a word


def _read_call(code: AnyCode, keywords: dict[str, Option]) -> tuple[GivenCode, Options]:
    given = take_code(code, keywords)
    return given, Options.parse(keywords, "client")


def _is_quantum(code: AnyCode) -> bool:
    return isinstance(code, StabilizerCode | str | PathLike) or is_stim(code)


def _binary_rows(given: GivenCode, options: Options) -> Array | None:
    """The matrix, if nothing else was given, it is not Sage's, and it has only zeros and ones."""
    if given.code is None and given.matrix_keywords in (["check_matrix"], ["generator_matrix"]):
        (name,) = given.matrix_keywords
        if not hasattr(matrix := getattr(given, name), "nrows"):
            rows = read_entries(matrix, name, options)
            if rows.dtype != object and rows.shape[1] and ((rows == 0) | (rows == 1)).all():
                return rows
    return None


def _question(given: GivenCode, options: Options) -> Question:
    if _is_quantum(code := given.code):
        for name in given.matrix_keywords[:1]:
            raise TypeError(f"{name}= is for classical codes, and not for a {type(code).__name__}")
        ask = stabilizer_question if isinstance(code, StabilizerCode) else circuit_question
        return ask(code, options)
    if isinstance(code, list | tuple) and any(isinstance(entry, str) for entry in code):
        raise TypeError("make a code of Pauli strings with StabilizerCode(...)")
    if (rows := _binary_rows(given, options)) is None:
        start_sage("a code that is not a binary array")
        from sage_fglm.codes.distances.given import given_question

        return given_question(given, options)
    if given.check_matrix is None:
        options.require_memory(rows.shape[1] ** 2 * BYTES_PER_DIGIT, "the check matrix")
        rows = right_kernel(rows, 2)
    whole = PresentedSpace(AdditiveCode(2, rows), np.copy)
    return Question([whole], lambda: whole)


def _bounds_at_sight(given: GivenCode, options: Options) -> DistanceBounds:
    """What is known if time is up before the search begins. Any generator is a word."""
    if (rows := _binary_rows(given, options)) is None and not _is_quantum(given.code):
        from sage_fglm.codes.distances.given import given_bounds

        return given_bounds(given, options)
    if rows is not None and given.check_matrix is None:
        for word in rows[rows.any(axis=1)][:1].astype(np.uint8):
            return DistanceBounds(1, int(word.sum()), word)
    return DistanceBounds(1, math.inf, None)


def _all_words(question: Question, what: str) -> PresentedSpace:
    if question.whole is None:
        raise TypeError(f"{what} is not for circuits, nor for fields of 2^31 elements or more")
    return question.whole()


@frees_memory
def minimum_distance(code: AnyCode = None, **options: Option) -> int:
    """The minimum distance d, proved, with no table of cosets.

    After Ctrl-C, the exception shows the bounds so far and has them as ``bounds``, and the same
    call goes on from them.

    INPUT:

    - ``code`` -- a Sage linear code, a :class:`CodeRepresentation`, a :class:`StabilizerCode`, or a
      Stim circuit or error model or its file. Or give ``check_matrix`` or ``generator_matrix``,
      with ``base_ring`` and ``additive``, as to :func:`code_representation`.
    - options: ``algorithm``, ``memory_limit``, ``threads``, ``progress``, ``client``

    OUTPUT: the least weight of a nonzero codeword or of a logical operator; for a circuit, the
    fewest errors that flip an observable and no detector

    EXAMPLES::

        sage: minimum_distance(codes.BCHCode(GF(2), 127, 9))
        9
        sage: minimum_distance(StabilizerCode(["XXXX", "ZZZZ"]))
        2
    """
    given, checked = _read_call(code, options)
    question = _question(given, checked)
    if (distance := question.distance(checked)) is None:
        raise ValueError(question.absence)
    return distance


@frees_memory
def distance_bounds(code: AnyCode = None, seconds: float = 10, **options: Option) -> DistanceBounds:
    """What can be learnt of the minimum distance in some time.

    INPUT:

    - ``code`` and the options -- as for :func:`minimum_distance`
    - ``seconds`` -- about the most time to take. Setting a large code up gets at least 2.

    OUTPUT: a value whose ``lower`` is proved, and whose ``word`` has the weight ``upper``. That is
    a Sage vector; or a NumPy array, for a binary matrix that is not Sage's; or a Pauli string; or
    an error model of Stim with so many errors. It is ``None`` if time was up before any was known.

    EXAMPLES::

        sage: bounds = distance_bounds(codes.GolayCode(GF(3)), seconds=5); bounds
        d = 6
        sage: bounds.lower, bounds.upper, bounds.word.hamming_weight()
        (6, 6, 6)
    """
    start, seconds = time.monotonic(), real_number(seconds, "seconds")
    given, checked = _read_call(code, options)
    with until(start + max(seconds, SET_UP_SECONDS)):
        return _question(given, checked).bounds(checked, start + seconds)
    return _bounds_at_sight(given, checked)


@frees_memory
def low_weight_codewords(
    code: AnyCode = None, weight: int | None = None, **options: Option
) -> Sequence[Word]:
    """The nonzero codewords of at most some weight, the lightest first.

    INPUT:

    - ``code`` and the options -- as for :func:`minimum_distance`, but no circuit. A stabilizer code
      gives its logical operators.
    - ``weight`` -- the greatest weight

    OUTPUT: a sequence of words, of the kind that :func:`distance_bounds` gives

    EXAMPLES::

        sage: low_weight_codewords(codes.HammingCode(GF(2), 2), 3)
        [(1, 1, 1)]
        sage: len(low_weight_codewords(codes.GolayCode(GF(2)), 8))
        759
    """
    bound = whole_number(weight, "weight", 0)
    given, checked = _read_call(code, options)
    question = _question(given, checked)
    space, present = _all_words(question, "low_weight_codewords")
    words = WordListing(space, checked, question.lower).words(bound)
    return LazySequence("codewords", words.__len__, lambda index: present(words[index]))


@frees_memory
def weight_distribution(code: AnyCode = None, **options: Option) -> list[int]:
    """How many codewords have each Hamming weight. It lists the smaller of the code and its dual.

    INPUT:

    - ``code`` and the options -- as for :func:`minimum_distance`, for a classical code

    OUTPUT: the n + 1 counts

    EXAMPLES::

        sage: weight_distribution(codes.HammingCode(GF(2), 3))
        [1, 0, 0, 7, 7, 0, 0, 1]
    """
    given, checked = _read_call(code, options)
    question = _question(given, checked)
    space = _all_words(question, "weight_distribution").space
    if not isinstance(space, AdditiveCode | ResidueCode) or isinstance(code, StabilizerCode):
        raise TypeError("weight_distribution is for classical codes")
    return list(map(question.integer, weight_counts(space, checked)))


@frees_memory
def generalized_weights(
    code: AnyCode = None, count: int | None = None, **options: Option
) -> list[int]:
    """Wei's hierarchy: d_r is the fewest positions that hold a subcode of dimension r.

    INPUT:

    - ``code`` and the options -- as for :func:`minimum_distance`, for a linear code over a field
    - ``count`` -- give only so many; the first ones take the least time

    OUTPUT: the list d_1, ..., d_k

    EXAMPLES::

        sage: generalized_weights(codes.HammingCode(GF(2), 3))
        [3, 5, 6, 7]
        sage: generalized_weights(codes.BCHCode(GF(2), 63, 7), count=2)
        [7, 11]
    """
    given, checked = _read_call(code, options)
    question = _question(given, checked)
    space = _all_words(question, "generalized_weights").space
    if not isinstance(space, AdditiveCode) or space.field is None or space.has_observables:
        raise TypeError("generalized_weights is for linear codes over a field, in Hamming's metric")
    checked.require_memory(space.checks.shape[1] ** 2 * BYTES_PER_DIGIT, "a basis of the code")
    dimension = len(space.generators) // space.width
    wanted = dimension if count is None else whole_number(count, "count", 0)
    if wanted > dimension:
        raise ValueError(f"count is {wanted}, but a code of dimension {dimension} has only so many")
    return list(map(question.integer, weight_hierarchy(space, wanted, checked, question.lower)))
