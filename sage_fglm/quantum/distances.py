"""The distance of a stabilizer code or of a circuit, as a question for the search."""

from __future__ import annotations

from functools import partial
from itertools import combinations, compress

import numpy as np

from sage_fglm.quantum.stabilizer_codes import StabilizerCode, partners, spelled
from sage_fglm.quantum.stim_files import ErrorModel, StimLike, from_extra
from sage_fglm.quantum.stim_models import read_stim
from sage_fglm.runtime.options import Options
from sage_fglm.syndromes.distance.additive import BYTES_PER_DIGIT, AdditiveCode
from sage_fglm.syndromes.distance.questions import PresentedSpace, Question, noise_question
from sage_fglm.syndromes.model.arrays import Array
from sage_fglm.syndromes.model.noise import Noise, sparse_rows

BYTES_PER_PAIR = 400


def _on_qubits(letter: str, qubits: list[int], length: int, word: Array) -> str:
    support = set(compress(qubits, word))
    return "".join(letter if qubit in support else "I" for qubit in range(length))


def _distinct_columns(bits: Array) -> list[int]:
    """The first column of each kind."""
    firsts: dict[bytes, int] = {}
    for index, column in enumerate(np.packbits(bits, axis=0).T):
        firsts.setdefault(column.tobytes(), index)
    return list(firsts.values())


def stabilizer_question(code: StabilizerCode, options: Options) -> Question:
    """The lightest operator that commutes with the stabilizers, and not with all logical ones."""
    options.require_memory((2 * code.length()) ** 2 * BYTES_PER_DIGIT, "a basis of the code")
    if not code.dimension():
        raise ValueError(f"this {code} has no logical qubit, and so no distance")
    checks, flips = partners(code.stabilizer_matrix()), partners(code.logical_matrix())

    def whole() -> PresentedSpace:
        by_qubit = np.arange(2 * code.length()).reshape(2, -1).T.ravel()
        space = AdditiveCode(2, checks[:, by_qubit], flips[:, by_qubit], width=2)
        return PresentedSpace(space, lambda word: spelled(word.reshape(-1, 2).T.ravel()))

    if not code.is_css():
        return Question([whole()], whole)
    # A CSS code has a lightest logical operator with only X, or with only Z.
    parts = []
    for letter, *halves in zip("XZ", np.hsplit(checks, 2), np.hsplit(flips, 2), strict=True):
        own_checks, own_flips = (rows[rows.any(axis=1)] for rows in halves)
        # Of qubits with one effect, as along a row of Bacon and Shor's code, one is enough.
        qubits = _distinct_columns(np.vstack([own_checks, own_flips]))
        space = AdditiveCode(2, own_checks.take(qubits, 1), own_flips.take(qubits, 1))
        parts.append(PresentedSpace(space, partial(_on_qubits, letter, qubits, code.length())))
    return Question(parts, whole)


def differences(noise: Noise, options: Options) -> Noise:
    """The model in which the difference of two faults of a place is a fault of that place too.

    A decoder confuses two fault sets that have one syndrome. So what counts is at how many places
    they differ, and not how far either is from no fault: a herald that both have tells nothing.
    """
    from scipy.sparse import hstack  # slow to import

    sizes = np.diff(noise.starts)
    if sizes.max(initial=0) <= 2:
        return noise
    options.require_memory(int(sizes @ sizes) // 2 * BYTES_PER_PAIR, "the distance")
    effects = sparse_rows(hstack([noise.syndromes, noise.flips]))
    columns = [frozenset(row.tolist()) for row in np.split(effects.indices, effects.indptr[1:-1])]
    pairs, counts = list[tuple[int, int]](), list[int]()
    for first, size in zip(noise.starts.tolist(), sizes.tolist(), strict=False):
        distinct: dict[frozenset[int], tuple[int, int]] = {}
        for a, b in combinations(range(first, first + size), 2):
            distinct.setdefault(columns[a] ^ columns[b], (a, b))
        pairs += distinct.values()
        counts.append(len(distinct))
    one, other = np.array(pairs).T
    rows = (matrix[one] + matrix[other] for matrix in (noise.syndromes, noise.flips))
    return Noise.of_faults(next(rows), next(rows), noise.probabilities[other], counts)


def _as_errors(noise: Noise, symbols: Array) -> ErrorModel:
    stim = from_extra("stim")
    errors = stim.DetectorErrorModel()
    for symbol in symbols.tolist():
        targets = [
            *map(stim.target_relative_detector_id, noise.syndromes[[symbol]].indices.tolist()),
            *map(stim.target_logical_observable_id, noise.flips[[symbol]].indices.tolist()),
        ]
        errors.append("error", float(noise.probabilities[symbol]), targets)
    return errors


def circuit_question(given: StimLike, options: Options) -> Question:
    """The fewest errors that flip an observable and no detector, as Stim's error model."""
    noise = differences(read_stim(given, options), options)
    if not noise.observables:
        raise ValueError("the circuit or error model has no observable, and so no distance")
    if not len(noise.faults):
        raise ValueError("the circuit or error model has no errors, and so no distance; add noise")
    return noise_question(noise, options, partial(_as_errors, noise))
