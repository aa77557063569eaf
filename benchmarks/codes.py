"""Coset tables, decoding and equivalence."""

from __future__ import annotations

import random
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from sage.all import GF, ZZ, LinearCode, Permutation, codes, libgap, matrix, vector

from benchmarks.measure import (
    Row,
    bytes_per_coset,
    duration,
    figure,
    in_child,
    require_equal,
    speedup,
    timed,
    with_peak,
)
from sage_fglm import code_ideal, code_representation, permutation_equivalence

WORDS = 10**6
PEER_WORDS = 2000


def random_code(q: int, n: int, k: int) -> Any:
    """The same random [n, k] code in every run."""
    entries = np.random.default_rng(1).integers(q, size=(k, n - k))
    return LinearCode(matrix(GF(q), np.hstack([np.eye(k, dtype=int), entries]).tolist()))


def bch(length: int, distance: int) -> Any:
    """A new code object, on which nothing is cached."""
    return codes.BCHCode(GF(2), length, distance)


def _beside_gap(work: str, make: Any, target: int) -> tuple[Row, float]:
    fresh = [make() for _ in range(10)]
    ours, rep = timed(lambda: code_representation(fresh.pop()), 9)
    code = fresh.pop()

    def peer() -> tuple[float, list[int]]:
        checks, field = libgap(code.parity_check_matrix()), libgap(code.base_ring())
        seconds, leaders = timed(lambda: libgap.CosetLeadersMatFFE(checks, field))
        weights = libgap.function_factory("l -> Collected(List(l, WeightVecFFE))")(leaders)
        return seconds, [count for _, count in weights.sage()]

    theirs, distribution = in_child(peer)
    require_equal(rep.coset_weight_distribution(), distribution)
    return speedup(work, ours, "GAP", theirs, target), ours


def binary_table() -> Iterator[Row]:
    row, ours = _beside_gap("Table of BCH [63, 39], 2^24 cosets", lambda: bch(63, 9), 1000)
    yield row
    kept = []  # so that each array is new memory, as a table is
    floor, _ = timed(lambda: kept.append(np.ones(2**24, np.uint8)), 9)
    peer = f"writing 2^24 bytes once: {duration(floor)}"
    yield Row(
        "The same, against the floor", duration(ours), peer, f"{figure(ours / floor)}x slower"
    )


def ternary_table() -> Iterator[Row]:
    work = "Table of a random [26, 13] code over GF(3)"
    yield _beside_gap(work, lambda: random_code(3, 26, 13), 200)[0]


def _noisy_words(code: Any, errors: int) -> tuple[Any, list[Any]]:
    """A million words with so many errors each, and the first of them as Sage's vectors."""
    field, chance = code.base_ring(), np.random.default_rng(2)
    q, n = int(field.order()), int(code.length())
    sent = np.array([[list(field).index(a) for a in code.random_element()] for _ in range(500)])
    symbols = np.array([int(a) if field.degree() == 1 else a.to_integer() for a in field], np.uint8)
    words = symbols[sent][chance.integers(len(sent), size=WORDS)]
    for _ in range(errors):
        words[np.arange(WORDS), chance.integers(n, size=WORDS)] = chance.integers(q, size=WORDS)
    return words, _vectors(field, words[:PEER_WORDS])


def _vectors(field: Any, words: Any) -> list[Any]:
    return [vector(field, map(field.from_integer, word)) for word in words.tolist()]


def _per_word(decoder: Any, words: list[Any]) -> tuple[float, list[Any]]:
    seconds, decoded = timed(lambda: [decoder.decode_to_code(word) for word in words], 3)
    return seconds / len(words), decoded


def binary_decoding() -> Iterator[Row]:
    fresh = [bch(31, 7) for _ in range(10)]
    ours, decoder = timed(lambda: fresh.pop().decoder("Groebner"), 9)
    code = fresh.pop()
    theirs, syndrome = timed(lambda: codes.decoders.LinearCodeSyndromeDecoder(code))
    words, vectors = _noisy_words(code, 3)
    peer_time, expected = _per_word(syndrome, vectors)
    one_time, decoded = _per_word(decoder, vectors)
    many_time, (codewords, _) = timed(lambda: decoder.decode_many(words), 5)
    require_equal(decoded, expected)
    require_equal(_vectors(GF(2), codewords[:PEER_WORDS]), expected)
    peer = "Sage's `Syndrome`"
    yield speedup("A ready decoder for BCH [31, 16]", ours, peer, theirs, 2000)
    yield speedup("`decode_many`, BCH [31, 16], per word", many_time / WORDS, peer, peer_time, 300)
    yield speedup("`decode_to_code`, one word of it", one_time, peer, peer_time, 3)


def other_decoding() -> Iterator[Row]:
    golay = codes.GolayCode(GF(3), extended=False)
    solomon = codes.ReedSolomonCode(GF(16), ZZ(15), ZZ(11))
    for name, code, peers in (
        ("ternary Golay", golay, ["Syndrome", "NearestNeighbor"]),
        ("Reed-Solomon [15, 11]", solomon, ["BerlekampWelch", "Gao", "KeyEquationSyndrome"]),
    ):
        words, vectors = _noisy_words(code, 2)
        rep = code_representation(code)
        ours, (codewords, _) = timed(partial(rep.decode_many, words), 5)
        decoders = {peer: code.decoder(peer) for peer in peers}
        if code is solomon:  # its table is slow to make, so it holds only what t errors need
            decoders["Syndrome"] = codes.decoders.LinearCodeSyndromeDecoder(code, 2)
        best = min(decoders, key=lambda peer: _per_word(decoders[peer], vectors[:20])[0])
        theirs, expected = _per_word(decoders[best], vectors)
        require_equal(_vectors(code.base_ring(), codewords[:PEER_WORDS]), expected)
        work = f"`decode_many`, {name}, per word"
        yield speedup(work, ours / WORDS, f"Sage's `{best}`", theirs, 200)


def golay_ideal() -> Iterator[Row]:
    code = codes.GolayCode(GF(2), extended=False)
    ours, ideal = timed(lambda: code_ideal(code), 5)
    x, limit = ideal.ring().gens()[::-1], 100
    generators = [v**2 - 1 for v in x]
    generators += [ideal.ring().prod(x[i] for i in word.support()) - 1 for word in code.basis()]
    finished = in_child(lambda: timed(ideal.ring().ideal(generators).groebner_basis)[0], limit)
    require_equal([len(ideal.gens()), all(f in ideal for f in generators)], [8878, True])
    work = "Reduced basis of the Golay [23, 12] code, as an ideal"
    yield speedup(work, ours, "Singular's `std`", finished or limit, 500, cut_off=not finished)


def table_memory() -> Iterator[Row]:
    for q, n, k, target in (2, 60, 30, 1.25), (3, 30, 12, 2.25):
        seconds, peak, rep = with_peak(partial(code_representation, random_code(q, n, k)))
        require_equal(sum(rep.coset_weight_distribution()), q ** (n - k))
        work = f"Table of a random [{n}, {k}] code over GF({q}), {q}^{n - k} cosets"
        yield bytes_per_coset(work, seconds, peak, q ** (n - k), target)


def equivalence() -> Iterator[Row]:
    for length, distance in (31, 5), (63, 7):
        a, limit = LinearCode(bch(length, distance).generator_matrix()), 60
        b = a.permuted_code(Permutation(random.Random(3).sample(range(1, length + 1), length)))
        peer = partial(a.dual_code().is_permutation_equivalent, b.dual_code())
        finished = in_child(partial(timed, peer), limit)
        ours, found = timed(partial(permutation_equivalence, a, b), 5)
        require_equal([a.permuted_code(found), not finished or finished[1]], [b, True])
        work = f"`permutation_equivalence`, BCH [{length}, {a.dimension()}]"
        theirs = finished[0] if finished else limit
        yield speedup(work, ours, "Sage, on the duals", theirs, 2, cut_off=not finished)


BENCHMARKS = [
    binary_table,
    ternary_table,
    binary_decoding,
    other_decoding,
    golay_ideal,
    table_memory,
    equivalence,
]
