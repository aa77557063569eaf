"""The public questions, on Sage's codes and on matrices."""

import math
import os
import pickle
import tracemalloc
from itertools import combinations, product

import numpy as np
import pytest
from sage.all import GF, ZZ, Integer, LinearCode, Zmod, codes, latex, matrix, next_prime, vector
from scipy.sparse import csr_array
from support import ctrl_c_at, random_matrix_over, run_python

from sage_fglm import (
    TooLargeError,
    code_representation,
    distance_bounds,
    generalized_weights,
    low_weight_codewords,
    minimum_distance,
    weight_distribution,
)
from sage_fglm.codes.distances import api
from sage_fglm.runtime.options import Options
from sage_fglm.syndromes.distance import hierarchy, listing, tasks
from sage_fglm.syndromes.distance.additive import AdditiveCode, null_space
from sage_fglm.syndromes.distance.parts import Part

OCTACODE = [list(map(int, row)) for row in ("10003121", "01001231", "00103332", "00012311")]


def random_rows(n, k, seed=1):
    entries = np.random.default_rng(seed).integers(2, size=(k, n - k))
    return np.hstack([np.eye(k, dtype=int), entries])


def residue_rows(p):
    """For p = 7 modulo 8, the shifts of this idempotent span the quadratic residue code."""
    idempotent = np.isin(np.arange(p), np.arange(1, p) ** 2 % p).astype(int)
    return np.array([np.roll(idempotent, i) for i in range(p)])


def shuffled_extension(rows):
    rows = np.array(list(rows), int)
    rows = np.hstack([rows, rows.sum(axis=1, keepdims=True) % 2])
    return rows[:, np.random.default_rng(1).permutation(rows.shape[1])]


@pytest.mark.parametrize(("length", "distance"), [(47, 12), (71, 12), (79, 16), (103, 20)])
def test_quadratic_residue_codes(length, distance):
    rows = residue_rows(length)
    assert minimum_distance(generator_matrix=shuffled_extension(rows)) == distance
    assert length > 100 or minimum_distance(LinearCode(matrix(GF(2), rows))) == distance - 1


@pytest.mark.long
def test_the_extended_bch_code_of_length_128():
    rows = shuffled_extension(codes.BCHCode(GF(2), 127, 21).generator_matrix())
    assert minimum_distance(generator_matrix=rows) == 22


@pytest.mark.parametrize(
    ("code", "distance"),
    [
        (LinearCode(matrix(GF(2), [[1] * 40])), 40),
        (LinearCode(matrix.identity(GF(5), 3)), 1),
        (LinearCode(codes.BCHCode(GF(2), 255, 7).generator_matrix()), 7),
        (codes.BCHCode(GF(2), 255, 15), 15),
        (codes.ExtendedCode(codes.BCHCode(GF(2), 255, 15)), 16),
        (codes.BCHCode(GF(2), 23, 5), 7),
        (codes.ReedMullerCode(GF(2), 3, 8), 32),
        (LinearCode(codes.ReedMullerCode(GF(2), 1, 7).generator_matrix()), 64),
        (codes.HammingCode(GF(8), 3), 3),
        (codes.ReedSolomonCode(GF(256), ZZ(255), ZZ(223)), 33),
        (LinearCode(codes.ReedSolomonCode(GF(256), ZZ(15), ZZ(7)).generator_matrix()), 9),
        (LinearCode(codes.ReedSolomonCode(GF(65537), ZZ(16), ZZ(8)).generator_matrix()), 9),
    ],
    ids=lambda value: str(value)[:40],
)
def test_known_distances(code, distance):
    bounds = distance_bounds(code, math.inf)
    assert bounds.lower == bounds.upper == bounds.word.hamming_weight() == distance
    assert bounds.word in code and isinstance(bounds.lower, Integer)


@pytest.mark.parametrize(("q", "length"), [(2, 21), (3, 13), (4, 15), (4, 9), (9, 10)])
def test_the_bch_bound_is_never_too_high(q, length, chance):
    for _ in range(3):
        code = codes.BCHCode(GF(q), length, chance.randint(2, 5), offset=chance.randrange(3))
        assert minimum_distance(code) == minimum_distance(generator_matrix=code.generator_matrix())


def subcode_sizes(code):
    """Wei's weights, from the rank of every set of columns."""
    rows, n, sizes = code.generator_matrix(), code.length(), {}
    for size in range(n + 1):
        for outside in combinations(range(n), n - size):
            sizes.setdefault(code.dimension() - rows.matrix_from_columns(outside).rank(), size)
    return [sizes[r] for r in range(1, code.dimension() + 1)]


@pytest.mark.parametrize("q", [2, 3, 4, 5, 8, 9, 16, 27])
def test_against_all_words(q, chance):
    for _ in range(4):
        k = chance.randint(1, int(math.log(800, q)))
        rows = random_matrix_over(GF(q), k, k + chance.randint(0, 4), chance)
        if not rows:
            continue
        code = LinearCode(rows)
        words = [word for word in code if word]
        weights = [word.hamming_weight() for word in words]
        assert minimum_distance(code) == minimum_distance(code, algorithm="pattern") == min(weights)
        assert minimum_distance(generator_matrix=rows.stack(rows)) == min(weights)
        counts = [1, *map(weights.count, range(1, code.length() + 1))]
        assert weight_distribution(code) == counts
        listed = low_weight_codewords(code, min(weights) + 1)
        light = [word for word in words if word.hamming_weight() <= min(weights) + 1]
        assert sorted(listed) == sorted(light) and listed[0].hamming_weight() == min(weights)


@pytest.mark.parametrize("method", ["supports", "chains"])
@pytest.mark.parametrize("q", [2, 3, 4])
def test_generalized_weights_by_each_method(q, method, chance, monkeypatch):
    seconds = math.inf if method == "supports" else -1
    monkeypatch.setattr(hierarchy._End, "_by_listing", lambda _: seconds)
    for _ in range(6):
        n = chance.randint(4, 10)
        rows = random_matrix_over(GF(q), chance.randint(2, n - 1), n, chance)
        for _ in range(n):
            rows[chance.randrange(rows.nrows()), chance.randrange(n)] = 0
        if rows:
            expected = subcode_sizes(code := LinearCode(rows))
            assert generalized_weights(code) == expected
            count = chance.randint(0, len(expected))
            assert generalized_weights(code, count=count) == expected[:count]


def test_published_generalized_weights():
    assert generalized_weights(codes.HammingCode(GF(2), 3)) == [3, 5, 6, 7]
    assert generalized_weights(codes.GolayCode(GF(3))) == [6, 8, 9, 10, 11, 12]
    # Wei, "Generalized Hamming weights for linear codes" (1991).
    assert generalized_weights(codes.GolayCode(GF(2))) == [8, 12, 14, 15, 16, *range(18, 25)]
    assert generalized_weights(LinearCode(matrix.identity(GF(2), 3))) == [1, 2, 3]


@pytest.mark.parametrize(
    "field", [GF(2**31 - 1), GF(next_prime(2**70)), GF(2**64), GF(3**30)], ids=str
)
def test_large_fields(field, chance):
    points = [field.gen() ** i + i for i in range(1, 8)]
    rows = matrix(field, [[point**i for point in points] for i in range(3)])
    assert minimum_distance(LinearCode(rows)) == 5
    rows = matrix([[0, 0, 1, points[2], 0, 0, 0], *map(list, rows[1:])])
    bounds = distance_bounds(check_matrix=rows.right_kernel_matrix())
    assert bounds.upper == bounds.word.hamming_weight() == 2 and bounds.word in rows.row_space()


@pytest.mark.parametrize("field", [GF(next_prime(2**70)), GF(2**64), GF(3**40)], ids=str)
def test_integers_name_the_symbols_of_a_large_field(field):
    numbers = [[1, 2, 3, 2**62 + 1]]
    word = vector([field.from_integer(number) for number in numbers[0]])
    for rows in numbers, np.array(numbers), csr_array(numbers), matrix(ZZ, numbers):
        bounds = distance_bounds(generator_matrix=rows, base_ring=field)
        assert bounds.lower == 4 and bounds.word / bounds.word[0] == word
    assert minimum_distance(generator_matrix=[word]) == 4
    assert minimum_distance(check_matrix=[[0, *word]]) == 1
    with pytest.raises(TypeError, match="check_matrix="):
        minimum_distance(matrix([word]))
    with pytest.raises(TypeError, match="but base_ring is"):
        minimum_distance(check_matrix=matrix(GF(5), [[1, 2]]), base_ring=field)


def test_residues_with_few_words_or_a_large_modulus():
    given = {"generator_matrix": [[1] * 40], "base_ring": Zmod(4)}
    assert list(map(list, low_weight_codewords(**given, weight=40))) == [
        [symbol] * 40 for symbol in (1, 2, 3)
    ]
    assert (
        code_representation(
            **given | {"generator_matrix": [[1] * 30]}, weights="lee", max_degree=1
        ).minimum_distance()
        == 30
    )
    row = [1, 5, 25, 125, 7, 11]
    lee = code_representation(generator_matrix=matrix(GF(257), row), weights="lee", max_degree=1)
    weights = (sum(min(a * b % 257, -a * b % 257) for b in row) for a in range(1, 257))
    assert minimum_distance(lee) == min(weights)
    tracemalloc.start()
    try:
        assert minimum_distance(generator_matrix=[[1, 2, 3]], base_ring=Zmod(2**26)) == 2
        assert tracemalloc.get_traced_memory()[1] < 2**26
    finally:
        tracemalloc.stop()


def test_no_words_are_sought_below_a_known_bound():
    code = codes.ReedSolomonCode(GF(64), ZZ(63), ZZ(40))
    assert low_weight_codewords(code, 23) == []
    assert generalized_weights(code) == list(range(24, 64))


def test_a_short_listing_of_many_words(monkeypatch):
    monkeypatch.setattr(listing, "ALWAYS_FITS", 10**4)
    assert len(low_weight_codewords(codes.GolayCode(GF(2)), 8)) == 759


def test_additive_codes_and_residues():
    w = GF(4).gen()
    row = [w, 1, 0, 1, 0, 0, 1, 0, 0, 1, 0, 1]
    given = {"generator_matrix": matrix([row[i:] + row[:i] for i in range(12)]), "additive": True}
    assert minimum_distance(**given) == minimum_distance(code_representation(**given)) == 6
    # Calderbank, Rains, Shor and Sloane, "Quantum error correction via codes over GF(4)" (1998).
    assert weight_distribution(**given)[::2] == [1, 0, 0, 396, 1485, 1980, 234]
    given = {"generator_matrix": OCTACODE, "base_ring": Zmod(4)}
    words = [vector(Zmod(4), x) * matrix(Zmod(4), OCTACODE) for x in product(range(4), repeat=4)]
    weights = [word.hamming_weight() for word in words]
    assert distance_bounds(**given).word in words and minimum_distance(**given) == 4
    assert weight_distribution(**given) == list(map(weights.count, range(9)))
    lee = code_representation(**given, weights="lee", max_degree=1)
    assert minimum_distance(lee) == lee.minimum_distance() == 6
    assert len(low_weight_codewords(lee, 6)) == 112
    assert minimum_distance(check_matrix=[[2, 3, 1], [0, 1, 1]], base_ring=Zmod(6)) == 1


def test_bounds_when_time_is_up(monkeypatch):
    monkeypatch.setattr(api, "SET_UP_SECONDS", math.inf)
    rows = random_rows(400, 200)
    for seconds in 0, 0.2:
        bounds = distance_bounds(generator_matrix=rows, seconds=seconds)
        assert 1 <= bounds.lower < bounds.upper == bounds.word.sum()
        assert (bounds.word[:200] @ rows % 2 == bounds.word).all()
    assert pickle.loads(pickle.dumps(bounds)) == bounds
    assert repr(bounds) == f"{bounds.lower} <= d <= {bounds.upper}" and r"\le d" in latex(bounds)


@pytest.mark.parametrize(("q", "k"), [(2, 4000), (5, 2000)])
@pytest.mark.parametrize("name", ["generator_matrix", "check_matrix"])
def test_time_is_up_while_a_large_code_is_set_up(name, q, k, monkeypatch):
    monkeypatch.setattr(api, "SET_UP_SECONDS", 0)
    rows = np.random.default_rng(1).integers(q, size=(k, 2 * k), dtype=np.uint8)
    bounds = distance_bounds(**{name: rows}, base_ring=GF(q) if q > 2 else None, seconds=0)
    assert bounds.lower == 1
    if name == "check_matrix":
        assert bounds.word is None and bounds.upper == math.inf
    else:
        assert list(bounds.word) == rows[0].tolist() and bounds.upper == np.count_nonzero(rows[0])


def test_a_sage_code_has_a_word_and_its_known_bound_before_it_is_set_up(monkeypatch):
    monkeypatch.setattr(api, "SET_UP_SECONDS", 0)
    code = codes.ReedSolomonCode(GF(1201), ZZ(1200), ZZ(600))
    bounds = distance_bounds(code, seconds=0)
    assert 601 == bounds.lower <= bounds.upper == bounds.word.hamming_weight()
    assert bounds.word in code.generator_matrix().rows()


def test_ctrl_c_keeps_the_bounds(monkeypatch):
    monkeypatch.setattr(api, "SET_UP_SECONDS", math.inf)
    rows = random_rows(300, 150, seed=2)
    with ctrl_c_at(r"Distance \d\d <= d") as stop:
        minimum_distance(generator_matrix=rows)
    assert stop.match(r"\d+ <= d <= \d+") and stop.value.bounds.lower >= 10
    assert distance_bounds(generator_matrix=rows, seconds=0) == stop.value.bounds


def test_the_progress_bar_shows_both_bounds(capsys, monkeypatch):
    monkeypatch.setattr("sage_fglm.runtime.progress.DELAY_SECONDS", 0)
    with ctrl_c_at(" <= d <= "):
        minimum_distance(generator_matrix=random_rows(400, 200, seed=3), progress=True)
    assert " <= d <= " in capsys.readouterr().err


def test_a_generator_matrix_gives_up_its_sparse_checks_and_its_symmetry():
    first = np.zeros((3, 31), int)
    first[0, [0, 1, 3]] = first[1, [0, 5, 12]] = first[2, [0, 4, 13]] = 1
    shifts = [np.roll(first, i, axis=1) for i in range(31)]
    checks = np.array([s[:2].ravel() for s in shifts])
    checks = np.hstack([checks, np.array([s[2] for s in shifts])])
    checks = checks[:, np.random.default_rng(1).permutation(93)]
    dense = np.random.default_rng(1).integers(2, size=(50, 31)) @ checks % 2
    part = Part(AdditiveCode(2, null_space(null_space(dense, 2), 2)), Options(), lambda _: None)
    assert part.study(100)
    assert sorted(map(tuple, part.setting.space.checks)) == sorted(map(tuple, checks))
    assert len(set(part.setting.orbits)) <= 3


@pytest.mark.parametrize(("data_bits", "distance"), [(268, 6), (269, 5), (2974, 5), (2975, 4)])
def test_the_crc_of_ethernet(data_bits, distance):
    # Koopman, "32-bit cyclic redundancy codes for Internet applications" (2002).
    remainders = [1]
    while len(remainders) < data_bits + 32:
        remainders.append(remainders[-1] << 1 ^ (remainders[-1] >> 31) * 0x104C11DB7)
    checks = np.array(remainders) >> np.arange(32)[:, None] & 1
    assert minimum_distance(check_matrix=checks) == distance


def test_small_memory():
    checks = codes.BCHCode(GF(2), 127, 9).parity_check_matrix()
    assert minimum_distance(check_matrix=checks, memory_limit=10**6) == 9
    with pytest.raises(TooLargeError, match="memory_limit"):
        low_weight_codewords(generator_matrix=random_rows(100, 50), weight=40)
    with pytest.raises(TooLargeError, match="memory_limit"):
        low_weight_codewords(codes.GolayCode(GF(2)), 12, memory_limit=10**5)
    with pytest.raises(TooLargeError, match=r"2\^100 steps"):
        weight_distribution(generator_matrix=random_rows(200, 100))


def test_bad_input():
    code, identity = codes.HammingCode(GF(2), 3), np.eye(3, dtype=int)
    for given in identity, matrix.identity(GF(9), 3):
        with pytest.raises(ValueError, match="no nonzero word"):
            minimum_distance(check_matrix=given)
        assert weight_distribution(check_matrix=given) == [1, 0, 0, 0]
        assert low_weight_codewords(check_matrix=given, weight=3) == []
        assert generalized_weights(check_matrix=given) == []
    for call, error, message in [
        (lambda: minimum_distance(), TypeError, "give either"),
        (lambda: minimum_distance(identity), TypeError, "check_matrix="),
        (lambda: minimum_distance(code, check_matrix=identity), TypeError, "only one"),
        (lambda: minimum_distance(check_matrix=2 * identity), ValueError, "base_ring"),
        (lambda: minimum_distance(code, method="fast"), TypeError, "unknown option"),
        (lambda: distance_bounds(code, -1), ValueError, "at least 0"),
        (lambda: distance_bounds(code, math.nan), ValueError, "at least 0"),
        (lambda: distance_bounds(code, "5"), TypeError, "real number"),
        (lambda: low_weight_codewords(code, 2.5), TypeError, "integer"),
        (lambda: generalized_weights(code, count=5), ValueError, "dimension 4"),
        (lambda: generalized_weights(check_matrix=[[2]], base_ring=Zmod(4)), TypeError, "field"),
    ]:
        with pytest.raises(error, match=message):
            call()


@pytest.mark.slow
def test_without_sage():
    script = """
import sys
sys.modules["sage"] = None
import stim
from sage_fglm import StabilizerCode, distance_bounds, minimum_distance, weight_distribution
print(minimum_distance(StabilizerCode(["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"])),
      distance_bounds(stim.DetectorErrorModel("error(0.1) D0 L0\\nerror(0.1) D0")),
      weight_distribution(check_matrix=[[1, 1, 1]]))
try:
    minimum_distance(check_matrix=[[1, 2]])
except ImportError as error:
    print(str(error).split(",")[0])
"""
    answers, refusal = run_python(script).splitlines()
    assert answers == "3 d = 2 [1, 0, 3, 0]" and refusal.endswith("needs SageMath")


@pytest.mark.slow
def test_on_a_cluster(client, monkeypatch):
    monkeypatch.setattr(tasks, "CLUSTER_PAYS_FROM", 2e-4)
    rows = shuffled_extension(residue_rows(47))
    # MacWilliams and Sloane, "The Theory of Error-Correcting Codes" (1977), chapter 19.
    assert weight_distribution(generator_matrix=rows, client=client)[12] == 17296
    assert minimum_distance(generator_matrix=residue_rows(79), client=client) == 15


@pytest.mark.slow
def test_a_cluster_that_loses_a_worker(client, monkeypatch, tmp_path):
    marker = tmp_path / "lost"

    def die_once(run, shares, threads, share):
        if share == shares // 2 and not marker.exists():
            marker.touch()
            os._exit(1)
        return run((share, shares, threads, None))

    monkeypatch.setattr(tasks, "CLUSTER_PAYS_FROM", 0)
    monkeypatch.setattr(tasks, "_run_share", die_once)
    rows = shuffled_extension(residue_rows(47))
    assert len(low_weight_codewords(generator_matrix=rows, weight=12, client=client)) == 17296
    assert marker.exists()
