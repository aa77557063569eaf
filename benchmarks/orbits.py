"""Tables of cyclic codes by orbits. The peer is our dense table, of the shuffled code."""

from __future__ import annotations

from collections.abc import Iterator
from math import comb

import numpy as np
from sage.all import GF, codes

from benchmarks.measure import (
    Clock,
    Row,
    Timing,
    beside,
    compared,
    digest,
    first_call,
    merged,
    require_equal,
    verdict,
)
from sage_fglm import CodeRepresentation, code_representation
from sage_fglm.runtime.aliases import SageCode

WORDS = 10**5
# By length and errors corrected, from Advances in Mathematics of Communications 11 (2017), 329-338.
PUBLISHED_RADII = {(127, 3): 5, (127, 4): 7, (127, 5): 9, (255, 3): 5, (255, 4): 7}


def _shuffled(n: int) -> list[int]:
    return list(np.random.default_rng(1).permutation(n).tolist())


def _table(code: SageCode, dense: bool, weights_only: bool = False) -> CodeRepresentation:
    if not dense:
        rep = code_representation(code, weights_only=weights_only)
    else:
        checks = code.parity_check_matrix()[:, _shuffled(int(code.length()))]
        rep = code_representation(check_matrix=checks, weights_only=weights_only)
    require_equal("orbits" in rep.plan().method, not dense)
    return rep


def _checked_counts(rep: CodeRepresentation, code: SageCode, t: int) -> list[int]:
    """The cosets of each weight, which must agree with the BCH bound and the published radius."""
    n, counts = int(code.length()), list(map(int, rep.coset_weight_distribution()))
    require_equal(counts[: t + 1], [comb(n, weight) for weight in range(t + 1)])
    require_equal(sum(counts), 2 ** (n - code.dimension()))
    require_equal(rep.minimum_distance() > 2 * t, True)
    require_equal(rep.covering_radius(), PUBLISHED_RADII.get((n, t), len(counts) - 1))
    return counts


def _weights(clock: Clock, n: int, t: int, dense: bool = False) -> list[int]:
    code = codes.BCHCode(GF(2), n, 2 * t + 1)
    with clock:
        rep = _table(code, dense, weights_only=True)
    return _checked_counts(rep, code, t)


def _decoder(clock: Clock, n: int, t: int) -> list[int]:
    code = codes.BCHCode(GF(2), n, 2 * t + 1)
    with clock:
        rep = _table(code, False)
    chance, generator = np.random.default_rng(2), np.array(code.generator_matrix().rows(), np.uint8)
    sent = chance.integers(2, size=(100, len(generator)), dtype=np.uint8) @ generator % 2
    errors = chance.permuted(np.tile(np.arange(n) < t, (len(sent), 1)), axis=1)
    require_equal(np.array_equal(rep.decode_many(sent ^ errors)[0], sent), True)
    return _checked_counts(rep, code, t)


def _within(work: str, run: Timing, seconds: int, gigabytes: int) -> Row:
    met = run.seconds <= seconds and run.peak <= gigabytes * 10**9
    target = verdict(f"{seconds} s, {gigabytes} GB", met)
    return Row(f"{work}: {_radius(run)}", run.with_peak(), target=target)


def _radius(run: Timing) -> str:
    return f"covering radius {len(run.answer) - 1}, {run.answer[-1]:,} deep holes"


def bch_255_223() -> Iterator[Row]:
    ours, dense = first_call(_weights, 255, 4), first_call(_weights, 255, 4, True)
    yield beside(f"weights of 2^32 cosets: {_radius(ours)}", ours, "dense", dense, 20)


def bch_511_475() -> Iterator[Row]:
    run = first_call(_decoder, 511, 4)
    yield _within("a decoder for 2^36 cosets", run, 60, 2)


def bch_255_215() -> Iterator[Row]:
    run = first_call(_weights, 255, 5, processes=1)
    yield _within("weights of 2^40 cosets", run, 300, 6)


def _build_and_decode(clock: Clock, q: int, n: int, d: int, dense: bool) -> tuple[float, str]:
    """It times the decoding, and returns the time of the build beside the distances."""
    code, words = codes.BCHCode(GF(q), n, d), np.random.default_rng(3).integers(q, size=(WORDS, n))
    words = np.ascontiguousarray(words[:, _shuffled(n)] if dense else words, np.uint8)
    with clock:
        rep = _table(code, dense)
    building = clock.seconds
    with clock:
        distances = rep.decode_many(words)[1]
    return building, digest(distances.tolist())


def decoding_by_orbits() -> Iterator[Row]:
    for name, *code in [
        ("BCH [63, 36]", 2, 63, 11),
        ("BCH [127, 99]", 2, 127, 9),
        ("ternary BCH [26, 8]", 3, 26, 9),
    ]:
        ours, dense = (first_call(_build_and_decode, *code, d, processes=1) for d in (False, True))
        require_equal(ours.answer[1], dense.answer[1])
        building = compared(name, Timing(ours.answer[0]), "dense", Timing(dense.answer[0]), 1)
        yield merged(name, [building, compared(name, ours, "dense", dense)])


BENCHMARKS = [bch_255_223, bch_511_475, bch_255_215, decoding_by_orbits]
