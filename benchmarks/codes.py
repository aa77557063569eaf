"""Coset tables and decoding."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations
from typing import Any

import numpy as np
from sage.all import GF, ZZ, LinearCode, Zmod, codes, libgap, matrix, vector

from benchmarks.measure import (
    Clock,
    Row,
    beside,
    compared,
    digest,
    first_call,
    require_equal,
    verdict,
)
from sage_fglm import code_ideal, code_representation

WORDS = 10**6
PEER_WORDS = 2000
SMALL_CODES = 10_000
BCH_63_39 = [1, 63, 1953, 39711, 595665, 5629743, 10352769, 157311]


def random_code(q: int, n: int, k: int) -> Any:
    """The same random [n, k] code in every run."""
    entries = np.random.default_rng(1).integers(q, size=(k, n - k))
    return LinearCode(matrix(GF(q), np.hstack([np.eye(k, dtype=int), entries]).tolist()))


def lightest_cosets(code: Any, weight: int = 3) -> list[int]:
    """The cosets of each small weight over a prime field, by a plain search in NumPy."""
    p, checks = int(code.base_ring().order()), np.array(code.parity_check_matrix().rows(), int)
    steps = np.concatenate([a * checks.T % p for a in range(1, p)]).astype(np.uint8)
    values, reached = p ** np.arange(len(checks)), np.zeros((1, len(checks)), np.uint8)
    sizes = [0, 1]
    for _ in range(weight):
        reached = np.vstack([reached, *((reached + step) % p for step in steps)])
        reached = reached[np.unique(reached @ values, return_index=True)[1]]
        sizes.append(len(reached))
    return list(np.diff(sizes).tolist())


def _code(name: str) -> Any:
    return {
        "BCH [63, 39]": lambda: codes.BCHCode(GF(2), 63, 9),
        "random [63, 39]": lambda: random_code(2, 63, 39),
        "BCH [31, 16]": lambda: codes.BCHCode(GF(2), 31, 7),
        "random [26, 13]": lambda: random_code(3, 26, 13),
        "ternary Golay": lambda: codes.GolayCode(GF(3), extended=False),
        "Reed-Solomon [15, 11]": lambda: codes.ReedSolomonCode(GF(16), ZZ(15), ZZ(11)),
    }[name]()


def _table(clock: Clock, name: str) -> list[int]:
    code = _code(name)
    with clock:
        rep = code_representation(code)
    return list(map(int, rep.coset_weight_distribution()))


def _table_of_matrix(clock: Clock, name: str) -> list[int]:
    checks = _code(name).parity_check_matrix()
    with clock:
        rep = code_representation(check_matrix=checks)
    return list(map(int, rep.coset_weight_distribution()))


def _gaps_table(clock: Clock, name: str) -> list[int]:
    code = _code(name)
    checks, field = libgap(code.parity_check_matrix()), libgap(code.base_ring())
    with clock:
        leaders = libgap.CosetLeadersMatFFE(checks, field)
    weights = libgap.function_factory("l -> Collected(List(l, WeightVecFFE))")(leaders)
    return [int(count) for _, count in weights.sage()]


def _writing_once(clock: Clock) -> None:
    with clock:
        np.ones(2**24, np.uint8)


def binary_table() -> Iterator[Row]:
    name, floor = "BCH [63, 39]", ("writing 2^24 bytes once", first_call(_writing_once), 1 / 3)
    ours, of_matrix = (first_call(trial, name) for trial in (_table, _table_of_matrix))
    require_equal([ours.answer, of_matrix.answer], [BCH_63_39] * 2)
    yield compared(f"{name}, 2^24 cosets", ours, *floor)
    yield compared("from its check matrix", of_matrix, *floor)
    random = first_call(_table_of_matrix, "random [63, 39]")
    require_equal(random.answer[:4], lightest_cosets(_code("random [63, 39]")))
    yield compared("a random [63, 39] check matrix", random, *floor)
    yield beside("BCH's check matrix", of_matrix, "GAP", first_call(_gaps_table, name), 1000)


def ternary_table() -> Iterator[Row]:
    name = "random [26, 13]"
    ours, theirs = first_call(_table_of_matrix, name), first_call(_gaps_table, name, processes=1)
    yield beside(f"a {name} code", ours, "GAP", theirs, 200)


def _numbers(elements: Any) -> list[int]:
    return [int(a.to_integer() if hasattr(a, "to_integer") else a) for a in elements]


def _noisy_words(code: Any, errors: int) -> Any:
    """The same million words in every run, with up to so many errors each."""
    field, chance = code.base_ring(), np.random.default_rng(2)
    q, n = int(field.order()), int(code.length())
    messages = chance.integers(q, size=(500, int(code.dimension()))).tolist()
    sent = matrix([map(field.from_integer, row) for row in messages]) * code.generator_matrix()
    words = np.array(list(map(_numbers, sent)), np.uint8)[chance.integers(500, size=WORDS)]
    for _ in range(errors):
        words[np.arange(WORDS), chance.integers(n, size=WORDS)] = chance.integers(q, size=WORDS)
    return words


def _batch(clock: Clock, name: str, errors: int, checked: int) -> str:
    code = _code(name)
    words, rep = _noisy_words(code, errors), code_representation(code)
    with clock:
        codewords, _ = rep.decode_many(words)
    clock.seconds /= WORDS
    return digest([codewords[:checked].tobytes()])


def _numpy_batch(clock: Clock, name: str, errors: int) -> str:
    """Syndromes by one product in BLAS, and a ready array of the errors by syndrome."""
    code = _code(name)
    words, checks = _noisy_words(code, errors), np.array(code.parity_check_matrix().rows(), int)
    values, leaders = (
        1 << np.arange(len(checks)),
        np.zeros((2 ** len(checks), words.shape[1]), np.uint8),
    )
    for weight in range(1, errors + 1):
        for support in map(list, combinations(range(words.shape[1]), weight)):
            leaders[checks[:, support].sum(axis=1) % 2 @ values, support] = 1
    columns, values = checks.T.astype(np.float32), values.astype(np.uint16)
    with clock:
        codewords = words ^ leaders[((words @ columns).astype(np.uint8) & 1) @ values]
    clock.seconds /= WORDS
    return digest([codewords.tobytes()])


def _one_by_one(clock: Clock, name: str, errors: int, decoders: list[str]) -> str:
    """The fastest of these decoders."""
    code, times = _code(name), []
    field, words = code.base_ring(), _noisy_words(code, errors)[:PEER_WORDS].tolist()
    vectors = [vector(field, map(field.from_integer, word)) for word in words]
    for decoder in decoders:
        # Sage's table is slow to make, so it holds only what t errors need.
        ready = code.decoder(decoder, *[errors] * (decoder == "Syndrome"))
        with clock:
            decoded = [ready.decode_to_code(word) for word in vectors]
        times.append(clock.seconds)
    clock.seconds = min(times) / PEER_WORDS
    return digest([np.array(list(map(_numbers, decoded)), np.uint8).tobytes()])


def _uniform_words(dtype: str) -> Any:
    return np.random.default_rng(2).integers(2, size=(WORDS, 31)).astype(dtype)


def _uniform_batch(clock: Clock, dtype: str) -> list[int]:
    code, words = _code("BCH [31, 16]"), _uniform_words(dtype)
    rep, checks = code_representation(code), np.array(code.parity_check_matrix().rows(), np.uint8)
    with clock:
        codewords, _ = rep.decode_many(words)
    clock.seconds /= WORDS
    require_equal((codewords @ checks.T % 2).any(), False)
    return list((codewords != words)[:PEER_WORDS].sum(axis=1).tolist())


def _uniform_one_by_one(clock: Clock) -> list[int]:
    """Sage's table goes up to the covering radius. Ties may break otherwise, so distances count."""
    decoder = _code("BCH [31, 16]").decoder("Syndrome", 5)
    words = [vector(GF(2), word) for word in _uniform_words("u1")[:PEER_WORDS].tolist()]
    times = []
    for _ in range(5):
        with clock:
            decoded = [decoder.decode_to_code(word) for word in words]
        times.append(clock.seconds)
    clock.seconds = sorted(times)[2] / PEER_WORDS
    return [int((a - b).hamming_weight()) for a, b in zip(words, decoded, strict=True)]


def uniform_decoding() -> Iterator[Row]:
    peer, theirs = "Sage's `Syndrome`", first_call(_uniform_one_by_one, processes=1)
    work = "BCH [31, 16], uniformly random words"
    yield beside(work, first_call(_uniform_batch, "u1"), peer, theirs, 1000)
    yield beside("as 64-bit integers", first_call(_uniform_batch, "i8"), peer, theirs)


def _ready_decoder(clock: Clock, name: str) -> list[int]:
    code = _code("BCH [31, 16]")
    with clock:
        decoder = code.decoder(name)
    decoded = decoder.decode_to_code(code.basis()[3] + code.ambient_space().gen(5))
    require_equal(decoded, code.basis()[3])
    return _numbers(decoded)


def binary_decoding() -> Iterator[Row]:
    job, peer = ("BCH [31, 16]", 3), "Sage's `Syndrome`"
    ours = first_call(_ready_decoder, "Groebner")
    theirs = first_call(_ready_decoder, "Syndrome", limit=12)
    yield beside("making a decoder for BCH [31, 16]", ours, peer, theirs, 2000)
    ours, theirs = (first_call(_one_by_one, *job, [name]) for name in ("Groebner", "Syndrome"))
    yield beside("`decode_to_code`, up to 3 errors", ours, peer, theirs, 3)
    yield beside("`decode_many`", first_call(_batch, *job, PEER_WORDS), peer, theirs, 1000)
    ours = first_call(_batch, *job, WORDS)
    yield beside("`decode_many`", ours, "a NumPy look-up", first_call(_numpy_batch, *job), 5)


def other_decoding() -> Iterator[Row]:
    for name, peers in (
        ("ternary Golay", ["Syndrome"]),
        ("Reed-Solomon [15, 11]", ["Gao", "KeyEquationSyndrome", "Syndrome"]),
    ):
        ours = first_call(_batch, name, 2, PEER_WORDS)
        yield beside(name, ours, "Sage's fastest", first_call(_one_by_one, name, 2, peers), 200)


def _golay_basis(clock: Clock, by_singular: bool) -> int:
    code = codes.GolayCode(GF(2), extended=False)
    if not by_singular:
        with clock:
            basis = code_ideal(code).gens()
    ring = code_representation(code).ring()
    x = ring.gens()[::-1]
    generators = [v**2 - 1 for v in x]
    generators += [ring.prod(x[i] for i in word.support()) - 1 for word in code.basis()]
    if by_singular:
        with clock:
            basis = ring.ideal(generators).groebner_basis()
    require_equal([len(basis), any(f.reduce(basis) for f in generators)], [8878, False])
    return len(basis)


def golay_ideal() -> Iterator[Row]:
    ours, theirs = first_call(_golay_basis, False), first_call(_golay_basis, True, limit=60)
    work = "the reduced basis of Golay [23, 12]"
    yield beside(work, ours, "Singular's `std`", theirs, 500)


def checked_table(clock: Clock, q: int, n: int, k: int, weights_only: bool = False) -> None:
    """A random code's table, whose lightest cosets must be those that NumPy finds."""
    code = random_code(q, n, k)
    with clock:
        rep = code_representation(code, weights_only=weights_only)
    require_equal(rep.coset_weight_distribution()[:4], lightest_cosets(code))
    if not weights_only:
        word = code.ambient_space().random_element()
        require_equal(rep.decode(word, complete=True) in code, True)


def table_memory() -> Iterator[Row]:
    for q, n, k, bound in (2, 60, 30, 1.25), (3, 30, 12, 2.25):
        ours = first_call(checked_table, q, n, k, processes=1)
        target = verdict(f"{bound} bytes a coset", ours.peak <= bound * q ** (n - k))
        yield Row(f"a random [{n}, {k}] code, {q}^{n - k} cosets", ours.with_peak(), target=target)


def _residue_table(clock: Clock, modulus: int, rows: int, length: int) -> int:
    chance = np.random.default_rng(3)
    checks = chance.integers(modulus, size=(rows, length))
    with clock:
        rep = code_representation(check_matrix=checks, base_ring=Zmod(modulus), weights="lee")
    words = np.zeros((100, length), dtype=int)
    for _ in range(3):
        words[np.arange(100), chance.integers(length, size=100)] += 1
    syndromes = words @ checks.T % modulus
    errors, costs = rep.decode_syndromes(syndromes)
    require_equal((errors @ checks.T % modulus).tolist(), syndromes.tolist())
    require_equal(
        [costs.max() <= 3, (np.minimum(errors, modulus - errors).sum(1) == costs).all()], [True] * 2
    )
    return rep.dimension()


def lee_table() -> Iterator[Row]:
    ours, binary = first_call(_residue_table, 4, 12, 32), first_call(_residue_table, 2, 24, 64)
    require_equal([ours.answer, binary.answer], [2**24] * 2)
    yield compared("length 32 over Z4, 2^24 cosets", ours, "binary, length 64", binary, 1 / 3)


def long_codes() -> Iterator[Row]:
    short, long = (first_call(_residue_table, 2, 10, n) for n in (10**4, 10**5))
    yield compared("10 checks, length 100,000", long, "length 10,000", short, 1 / 12)


def _small_codes() -> Any:
    return np.random.default_rng(4).integers(2, size=(SMALL_CODES, 8, 16), dtype=np.uint8)


def _radii(clock: Clock) -> list[int]:
    matrices = _small_codes()
    with clock:
        radii = [code_representation(check_matrix=checks).covering_radius() for checks in matrices]
    return list(map(int, radii))


def _numpy_radii(clock: Clock) -> list[int]:
    matrices, radii = _small_codes(), []
    with clock:
        syndromes, values = np.arange(256), 1 << np.arange(8)
        for checks in matrices:
            weights = np.full(256, 99)
            weights[0] = 0
            for column in values @ checks:
                weights = np.minimum(weights, weights[syndromes ^ column] + 1)
            radii.append(weights[weights < 99].max())
    return list(map(int, radii))


def small_codes() -> Iterator[Row]:
    work = f"covering radii of {SMALL_CODES:,} random [16, 8] check matrices"
    yield beside(work, first_call(_radii), "a NumPy loop", first_call(_numpy_radii), 2)


BENCHMARKS = [
    binary_table,
    ternary_table,
    lee_table,
    long_codes,
    small_codes,
    binary_decoding,
    uniform_decoding,
    other_decoding,
    golay_ideal,
    table_memory,
]
