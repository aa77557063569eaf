"""Distances and weights without a table."""

from __future__ import annotations

import random
import subprocess
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import stim
from sage.all import GF, LinearCode, Permutation, codes, matrix

import sage_fglm
from benchmarks.measure import (
    CACHE,
    Clock,
    Row,
    alone,
    beside,
    first_call,
    require_equal,
)
from sage_fglm import (
    StabilizerCode,
    automorphism_group,
    canonical_code,
    minimum_distance,
    permutation_equivalence,
)
from sage_fglm.runtime.aliases import SageCode, SageMatrix

SAGES_LIMIT = 10
NOISE = (
    "after_clifford_depolarization",
    "after_reset_flip_probability",
    "before_measure_flip_probability",
    "before_round_data_depolarization",
)


def _right_half(q: int, k: int) -> SageMatrix:
    """The first invertible one of a seeded sequence, so that the halves are information sets."""
    chance, field = np.random.default_rng(1), GF(q)
    while True:
        entries = map(field.from_integer, chance.integers(q, size=k * k).tolist())
        if (half := matrix(field, k, k, list(entries))).is_invertible():
            return half


def _random_code(q: int, k: int) -> SageCode:
    return LinearCode(matrix.identity(GF(q), k).augment(_right_half(q, k)))


def _invariant(clock: Clock, name: str, is_ours: bool, q: int, k: int) -> str:
    """Our function of this name, or Sage's method."""
    code = _random_code(q, k)
    call = partial(getattr(sage_fglm, name), code) if is_ours else getattr(code, name)
    with clock:
        found = call()
    return str(found)


def _plain_distance(clock: Clock, k: int) -> str:
    program, half = CACHE / "plain_distance", _right_half(2, k)
    source = Path(__file__).with_name("plain_distance.cpp")
    subprocess.run(["c++", "-O3", "-march=native", source, "-o", program], check=True)
    rows = [int("".join(map(str, row)), 2) for row in half.stack(half.inverse())]
    text = " ".join(map(str, [k, *rows]))
    answer = subprocess.run([program], input=text, text=True, capture_output=True, check=True)
    distance, seconds = answer.stdout.split()
    clock.seconds = float(seconds)
    return distance


def random_distances() -> Iterator[Row]:
    distance = partial(first_call, _invariant, "minimum_distance")
    ours, theirs = distance(True, 2, 64), first_call(_plain_distance, 64)
    work = f"[128, 64, {ours.answer}] over GF(2)"
    yield beside(work, ours, "Brouwer-Zimmermann in plain C++", theirs, 5)
    for q, k, target in (2, 28, None), (3, 18, 100), (4, 14, 100), (8, 9, 100):
        ours, theirs = distance(True, q, k), distance(False, q, k, limit=SAGES_LIMIT)
        yield beside(f"[{2 * k}, {k}, {ours.answer}] over GF({q})", ours, "Sage", theirs, target)


def _shuffled_distance(clock: Clock, length: int) -> int:
    if length == 104:  # the shifts of the quadratic residues
        rows = np.array(
            [np.isin(range(103), (np.arange(1, 103) ** 2 + i) % 103) for i in range(103)]
        )
    else:
        rows = np.array(codes.BCHCode(GF(2), 127, 21).generator_matrix().rows(), int)
    rows = np.hstack([rows, rows.sum(axis=1, keepdims=True) % 2])
    rows = matrix(GF(2), rows[:, np.random.default_rng(1).permutation(length)].tolist())
    with clock:
        return int(minimum_distance(generator_matrix=rows))


def _bicycle_distance(clock: Clock, order: int) -> int:
    def polynomial(*terms: tuple[int, int]) -> np.ndarray:
        x, y = np.eye(12, dtype=int), np.eye(order, dtype=int)
        return sum(np.kron(np.roll(x, i, axis=1), np.roll(y, j, axis=1)) for i, j in terms)

    a = polynomial((3, 0), (0, 2), (0, 7) if order == 12 else (0, 1))
    b = polynomial((0, 3), (1, 0), (2, 0))
    with clock:
        return minimum_distance(StabilizerCode.from_css(np.hstack([a, b]), np.hstack([b.T, a.T])))


def _circuit_distance(clock: Clock, size: int) -> int:
    circuit = stim.Circuit.generated(
        "surface_code:rotated_memory_z", distance=size, rounds=size, **dict.fromkeys(NOISE, 0.001)
    )
    with clock:
        return minimum_distance(circuit)


def known_distances() -> Iterator[Row]:
    for name, trial, size, distance, limit in (
        ("extended QR [104, 52, 20], shuffled", _shuffled_distance, 104, 20, 300),
        ("extended BCH [128, 64, 22], shuffled", _shuffled_distance, 128, 22, 300),
        ("bicycle code [[144, 12, 12]]", _bicycle_distance, 6, 12, None),
        ("bicycle code [[288, 12, 18]]", _bicycle_distance, 12, 18, 10),
        ("surface code's circuit, d = 5", _circuit_distance, 5, 5, 10),
        ("surface code's circuit, d = 15", _circuit_distance, 15, 15, None),
    ):
        ours = first_call(trial, size)
        require_equal(ours.answer, distance)
        yield alone(name, ours, limit)


def weights() -> Iterator[Row]:
    ours, theirs = (
        first_call(_invariant, "weight_distribution", is_ours, 2, 28) for is_ours in (True, False)
    )
    yield beside("the distribution of a random [56, 28] code", ours, "Sage", theirs, 10)


def _permuted_pair(length: int, distance: int) -> tuple[SageCode, SageCode]:
    """Of a BCH code; or without a designed distance, of a random one."""
    a = codes.BCHCode(GF(2), length, distance) if distance else _random_code(2, length // 2)
    a, images = LinearCode(a.generator_matrix()), range(1, length + 1)
    return a, a.permuted_code(Permutation(random.Random(3).sample(images, length)))


def _our_equivalence(clock: Clock, *parameters: int) -> bool:
    a, b = _permuted_pair(*parameters)
    with clock:
        found = permutation_equivalence(a, b)
    return bool(a.permuted_code(found) == b)


def _sages_equivalence(clock: Clock, *parameters: int) -> bool:
    a, b = _permuted_pair(*parameters)
    with clock:
        return bool(a.dual_code().is_permutation_equivalent(b.dual_code()))


def _canonical_forms(clock: Clock) -> bool:
    a, b = _permuted_pair(72, 0)
    with clock:
        form = canonical_code(a)
    return bool(form == canonical_code(b))


def _group_order(clock: Clock, is_ours: bool) -> int:
    entries = np.random.default_rng(1).integers(3, size=(13, 13))
    code = LinearCode(matrix(GF(3), np.hstack([np.eye(13, dtype=int), entries]).tolist()))
    with clock:
        if is_ours:
            group = automorphism_group(code, "monomial")
            generators, order = group.gens(), group.order()
        else:
            generators, order = code.automorphism_group_gens("linear")
    # -1 is always one, so there is a generator to try.
    require_equal({g * word in code for g in generators for word in code.basis()}, {True})
    return int(order)


def equivalence() -> Iterator[Row]:
    for n, k, distance in (31, 21, 5), (63, 45, 7):
        ours = first_call(_our_equivalence, n, distance)
        require_equal(ours.answer, True)
        theirs = first_call(_sages_equivalence, n, distance, limit=SAGES_LIMIT)
        yield beside(f"BCH [{n}, {k}]", ours, "Sage, on the duals", theirs, 2)
    for work, ours in (
        ("a random [72, 36] code", first_call(_our_equivalence, 72, 0)),
        ("its `canonical_code`", first_call(_canonical_forms)),
    ):
        require_equal(ours.answer, True)
        yield alone(work, ours, 10)
    work = "monomial automorphisms of a random ternary [26, 13] code"
    theirs = first_call(_group_order, False, limit=SAGES_LIMIT)
    yield beside(work, first_call(_group_order, True), "Sage", theirs, 1)


BENCHMARKS = [random_distances, known_distances, weights, equivalence]
