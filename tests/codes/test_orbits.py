"""Tables by orbits give what the dense table and the pattern give."""

import pickle
from itertools import count, pairwise
from math import comb

import numpy as np
import pytest
from sage.all import GF, ZZ, PolynomialRing, TermOrder, codes, matrix, prod
from support import ctrl_c_at

from sage_fglm import TableFileError, TooLargeError, code_representation, load_representation
from sage_fglm.kernels.orbits import cosets_of_weight
from sage_fglm.syndromes.building import disk
from sage_fglm.syndromes.stores import orbits

# q, n, and the power of a primitive element that x^n is.
RINGS = [
    *[(2, n, 0) for n in (7, 15, 17, 21, 31)],
    *[(3, 8, 0), (3, 13, 0), (4, 9, 0), (4, 15, 0), (5, 12, 0), (7, 6, 0), (8, 7, 0), (9, 8, 0)],
    *[(2, 14, 0), (2, 16, 0), (2, 28, 0), (3, 9, 0), (3, 12, 0), (4, 6, 0), (4, 10, 0), (5, 10, 0)],
    *[(3, 10, 1), (4, 15, 1), (5, 6, 1), (7, 8, 2), (8, 9, 3), (9, 5, 1), (16, 3, 3), (27, 4, 1)],
    *[(3, 12, 1), (4, 12, 2), (9, 6, 4), (67, 3, 0)],
]


@pytest.fixture
def by_orbits(monkeypatch):
    """``code_representation``, made to take the orbits however small the code is."""

    def build(*arguments, per_head=100, **job):
        with monkeypatch.context() as patch:
            patch.setattr(orbits, "FEWEST_COSETS", 2)
            patch.setattr(orbits, "PER_BINARY_ENTRY", 1e-9)
            patch.setattr(orbits, "PER_ODD_ENTRY", 1e-9)
            patch.setattr(orbits, "PER_HEAD", per_head * 1e-12)
            patch.setattr(orbits, "PER_LINK", 0)
            return code_representation(*arguments, **job)

    return build


def has_orbits(rep):
    return "orbits" in str(rep.plan())


def random_generator(q, n, twist, most, chance):
    """The shifts of a random divisor of x^n - constant, with ``most`` cosets at most."""
    field = GF(q)
    x = PolynomialRing(field, "x").gen()
    modulus = x**n - field.multiplicative_generator() ** twist
    factors = [f for f, times in modulus.factor() for _ in range(times)]
    for _ in range(100):
        drawn = (prod(chance.sample(factors, chance.randint(1, len(factors)))) for _ in range(4))
        if fitting := [g for g in drawn if g.degree() < n and q ** g.degree() <= most]:
            g = max(fitting, key=lambda g: g.degree())
            return matrix([(g * x**i).padded_list(n) for i in range(n - g.degree())])
    raise AssertionError("no divisor is small enough")


def random_words(rep, chance, rows=500):
    alphabet = rep._table.alphabet
    generator = np.random.default_rng(chance.getrandbits(32))
    return generator.integers(alphabet.q, size=(rows, alphabet.length))


def assert_alike(ours, theirs, chance):
    assert has_orbits(ours) and not has_orbits(theirs)
    assert ours.coset_weight_distribution() == theirs.coset_weight_distribution()
    assert ours.minimum_distance() == theirs.minimum_distance()
    words = random_words(ours, chance)
    assert all(map(np.array_equal, ours.decode_many(words), theirs.decode_many(words)))


@pytest.mark.parametrize(("q", "n", "twist"), RINGS)
def test_weights_and_decoding_are_those_of_the_dense_table(q, n, twist, by_orbits, chance):
    for per_head in 0, 10, 10**4:  # from the longest heads to the shortest
        job = {"generator_matrix": random_generator(q, n, twist, 2**17, chance)}
        assert_alike(by_orbits(**job, per_head=per_head), code_representation(**job), chance)


@pytest.mark.parametrize(
    ("q", "n", "twist"), [(2, 15, 0), (2, 14, 0), (3, 8, 0), (3, 6, 1), (4, 5, 0), (5, 4, 0)]
)
def test_every_answer_is_that_of_the_pattern(q, n, twist, by_orbits, chance):
    job = {"generator_matrix": random_generator(q, n, twist, 256, chance)}
    ours, theirs = by_orbits(**job), code_representation(**job, algorithm="pattern")
    assert_alike(ours, theirs, chance)
    for name in (
        *("normal_basis", "groebner_basis", "border_basis", "matphi", "deep_holes", "test_set"),
        *("all_coset_leaders", "leader_codewords", "minimum_weight_codewords"),
    ):
        assert list(getattr(ours, name)()) == list(getattr(theirs, name)()), name
    assert ours.newton_radius() == theirs.newton_radius()
    assert ours.intersection_array() == theirs.intersection_array()
    for word in random_words(ours, chance, 10).tolist():
        assert ours.canonical_form(ours.term(word)) == theirs.canonical_form(theirs.term(word))
        assert list(ours.coset_leaders(word)) == list(theirs.coset_leaders(word))


def test_soft_decoding_and_erasures(by_orbits, chance):
    code = codes.BCHCode(GF(2), 31, 7)
    ours, dense = by_orbits(code), code_representation(code)
    values = np.random.default_rng(1).normal(1, 1, size=(200, 31))
    assert has_orbits(ours) and np.array_equal(ours.decode_soft(values), dense.decode_soft(values))
    word = code.random_element()
    assert ours.decode([0] * 6 + list(word[6:]), erasures=range(6)) == word


@pytest.mark.parametrize(("q", "n"), [(2, 15), (2, 31), (2, 14), (3, 13), (4, 9), (5, 6)])
@pytest.mark.parametrize("parity_first", [False, True])
def test_extended_codes(q, n, parity_first, by_orbits, chance):
    rows = random_generator(q, n, 0, 2**15, chance)
    parity = -sum(rows.columns()).column()
    job = {"generator_matrix": parity.augment(rows) if parity_first else rows.augment(parity)}
    assert_alike(by_orbits(**job), code_representation(**job), chance)


@pytest.mark.parametrize(("q", "n", "twist"), [(5, 12, 0), (5, 10, 0), (7, 8, 3), (11, 5, 0)])
def test_the_lee_metric(q, n, twist, by_orbits, chance):
    for _ in range(3):
        job = {"generator_matrix": random_generator(q, n, twist, 2**15, chance), "weights": "lee"}
        assert_alike(by_orbits(**job), code_representation(**job), chance)


def test_the_dodecacode_is_cyclic_but_not_linear(by_orbits, chance):
    w = GF(4).gen()
    row = [w, 1, 0, 1, 0, 0, 1, 0, 0, 1, 0, 1]
    shifts = matrix([row[i:] + row[:i] for i in range(12)])
    job = {"generator_matrix": shifts, "additive": True}
    assert_alike(ours := by_orbits(**job), code_representation(**job), chance)
    assert ours.minimum_distance() == 6


def test_variables_in_another_sequence(by_orbits, chance):
    names = [f"x{i}" for i in chance.sample(range(1, 16), 15)]
    job = codes.BCHCode(GF(2), 15, 5), PolynomialRing(GF(2), names, order=TermOrder("degrevlex"))
    assert_alike(by_orbits(*job), code_representation(*job), chance)


def test_what_the_shift_does_not_keep_takes_the_dense_table(by_orbits, chance):
    code = codes.BCHCode(GF(2), 31, 5)
    checks = code.parity_check_matrix()
    changed = checks[:, [*range(30), 0]]  # beyond the columns that a shift is guessed from
    twisted = random_generator(5, 6, 1, 625, chance)
    for rep in (
        by_orbits(code, weights=[2] + [1] * 30),
        by_orbits(code, "deglex"),
        by_orbits(check_matrix=changed),
        by_orbits(check_matrix=checks[:, :25]),
        by_orbits(generator_matrix=twisted, weights="lee"),
    ):
        assert not has_orbits(rep)
    assert has_orbits(by_orbits(code, "deglex", weights_only=True))


def test_max_degree(by_orbits, chance):
    job = {"code": codes.BCHCode(GF(2), 31, 7), "max_degree": 4}
    assert_alike(by_orbits(**job), code_representation(**job), chance)


def test_bch_255_223_by_default(chance):
    code = codes.BCHCode(GF(2), 255, 9)
    rep = code_representation(code, memory_limit=2**24)
    assert rep.coset_weight_distribution()[:5] == [comb(255, w) for w in range(5)]
    assert (rep.minimum_distance(), rep.covering_radius()) == (9, 7)
    sent = np.array([code.random_element() for _ in range(20)], np.uint8)
    received = sent.copy()
    for word in received:
        word[chance.sample(range(255), 4)] ^= 1
    assert np.array_equal(rep.decode_many(received)[0], sent)
    holes = rep.deep_holes()
    assert len(holes) == rep.coset_weight_distribution()[7]
    assert rep.coset_leader(holes[-1]).hamming_weight() == 7
    with pytest.raises(TooLargeError):
        code_representation(code, memory_limit=2**20)


@pytest.mark.parametrize(
    ("n", "t", "radius"),
    [(127, 4, 7), (4095, 2, 3), pytest.param(127, 5, 9, marks=pytest.mark.long)],
)
def test_published_radii_of_bch_codes(n, t, radius):
    rep = code_representation(codes.BCHCode(GF(2), n, 2 * t + 1), weights_only=True)
    assert has_orbits(rep) and (rep.decoding_radius(), rep.covering_radius()) == (t, radius)


def test_sages_extended_code_is_one_further_from_each_word():
    code = codes.BCHCode(GF(2), 127, 9)
    counts = code_representation(code).coset_weight_distribution()
    rep = code_representation(codes.ExtendedCode(code))
    assert has_orbits(rep) and rep.minimum_distance() == 10
    assert rep.coset_weight_distribution() == list(map(sum, pairwise([0, *counts, 0])))


def test_small_codes_keep_the_dense_table():
    assert not has_orbits(code_representation(codes.BCHCode(GF(2), 63, 7)))


def test_ctrl_c_stops_a_build():
    checks = codes.BCHCode(GF(2), 1023, 9).parity_check_matrix()
    with ctrl_c_at("Weight 5"):
        code_representation(check_matrix=checks, threads=2)
    assert code_representation(codes.BCHCode(GF(2), 63, 11)).decoding_radius() == 5


def test_a_half_written_weight_grows_to_the_same_bytes(by_orbits, chance):
    table = by_orbits(codes.BCHCode(GF(2), 31, 7), per_head=10**6)._table
    whole, index, steps = table.storage, table.store._index, orbits._steps(table.store.job)
    for weight in range(1, 6):
        lost = np.random.default_rng(weight).random(len(whole)) < 0.5
        tile = np.where((whole > weight) | (whole == weight) & lost, np.uint8(255), whole)
        frontier = cosets_of_weight(tile, 0, table.store.unit, weight - 1, 1, None)
        index.grow(tile, 0, frontier, steps.syndromes, weight, 1, None)
        assert np.array_equal(tile, np.where(whole > weight, np.uint8(255), whole))


def test_reed_solomon_codes_have_the_distance_and_radius_of_theory():
    rep = code_representation(codes.ReedSolomonCode(GF(32), ZZ(31), ZZ(25)), weights_only=True)
    assert has_orbits(rep) and (rep.minimum_distance(), rep.covering_radius()) == (7, 6)


def test_saving_and_pickling(by_orbits, tmp_path, chance):
    code, path = codes.BCHCode(GF(3), 26, 6), tmp_path / "table"
    ours, dense = by_orbits(code), code_representation(code)
    ours.save(path)
    assert path.stat().st_size < ours.dimension() / 10
    words = random_words(ours, chance)
    reopened = code_representation(code, path=path)
    for copy in load_representation(path), reopened, pickle.loads(pickle.dumps(ours)):
        assert copy == dense and copy.minimum_distance() == dense.minimum_distance()
        assert np.array_equal(copy.decode_many(words)[0], dense.decode_many(words)[0])
    damaged = bytearray(path.read_bytes())
    damaged[4096 + 100] ^= 1
    (tmp_path / "damaged").write_bytes(damaged)
    with pytest.raises(TableFileError):
        load_representation(tmp_path / "damaged").decode_many(words)


def test_a_build_on_disk_resumes(tmp_path, monkeypatch, chance):
    code, transfer = codes.BCHCode(GF(2), 63, 11), disk._transfer

    def build(path, stop=-1):
        numbers = count()

        def watched(*arguments):
            transfer(*arguments)
            if next(numbers) == stop:
                raise KeyboardInterrupt

        monkeypatch.setattr(disk, "_transfer", watched)
        code_representation(code, path=path, memory_limit=800_000, threads=1)
        return next(numbers)

    whole = build(tmp_path / "whole")
    assert_alike(code_representation(code), load_representation(tmp_path / "whole"), chance)
    for stop in chance.sample(range(whole // 2, whole - 1), 4):
        with pytest.raises(KeyboardInterrupt):
            build(tmp_path / str(stop), stop)
        assert build(tmp_path / str(stop)) < 0.7 * whole
        assert (tmp_path / str(stop)).read_bytes() == (tmp_path / "whole").read_bytes()


def test_on_a_cluster(client, tmp_path, chance):
    code = codes.BCHCode(GF(2), 511, 7)
    local, spread = code_representation(code), code_representation(code, client=client)
    assert has_orbits(spread) and "cluster" in str(spread.plan())
    local.save(tmp_path / "local"), spread.save(tmp_path / "spread")
    assert (tmp_path / "local").read_bytes() == (tmp_path / "spread").read_bytes()
    words = random_words(local, chance)
    assert np.array_equal(local.decode_many(words, client=client)[0], local.decode_many(words)[0])
