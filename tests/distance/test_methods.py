"""Each method on its own against brute force, since a lower bound that is too high looks right."""

import math
from itertools import combinations, product

import numpy as np
import pytest
from support import run_python

from sage_fglm.runtime.options import Options
from sage_fglm.syndromes.distance import additive
from sage_fglm.syndromes.distance.additive import AdditiveCode, null_space
from sage_fglm.syndromes.distance.fault_sets import FaultSets, needed_faults
from sage_fglm.syndromes.distance.listing import WordListing
from sage_fglm.syndromes.distance.methods import every_word, information_sets
from sage_fglm.syndromes.distance.methods.base import Aim, Setting
from sage_fglm.syndromes.distance.methods.clusters import Clusters
from sage_fglm.syndromes.distance.methods.cycles import ShortestCycles
from sage_fglm.syndromes.distance.methods.every_word import EveryWord
from sage_fglm.syndromes.distance.methods.information_sets import InformationSets
from sage_fglm.syndromes.distance.methods.meeting import Meeting, _meet
from sage_fglm.syndromes.distance.methods.supports import DependentColumns
from sage_fglm.syndromes.distance.parts import Part
from sage_fglm.syndromes.distance.questions import noise_question
from sage_fglm.syndromes.distance.residues import ResidueCode
from sage_fglm.syndromes.distance.sampling import Sampler
from sage_fglm.syndromes.distance.search import Search
from sage_fglm.syndromes.distance.sectors import sectors
from sage_fglm.syndromes.distance.symmetry import Orbits, lightest_words
from sage_fglm.syndromes.distance.tasks import Call, Goal
from sage_fglm.syndromes.distance.weights import weight_counts
from sage_fglm.syndromes.model.noise import Noise

# Multiplication by x modulo x^2 + x + 1, x^3 + x + 1 and x^2 + 1.
ROOTS = {4: [[0, 1], [1, 1]], 8: [[0, 1, 0], [0, 0, 1], [1, 1, 0]], 9: [[0, 1], [2, 0]]}


@pytest.fixture
def rng(chance):
    return np.random.default_rng(chance.getrandbits(32))


def field_of(q):
    if q not in ROOTS:
        return q, np.ones((1, 1, 1), int)
    p, root = 3 if q == 9 else 2, np.array(ROOTS[q])
    return p, np.array([np.linalg.matrix_power(root, i) % p for i in range(len(root))])


def linear_code(q, symbols, observables=0, rng=None):
    """The span of rows of symbols, each given by its digits."""
    p, field = field_of(q)
    rows = np.concatenate([symbols @ scalar % p for scalar in field])
    rows = rows.reshape(len(rows), -1)
    flips = np.concatenate([rng.integers(p, size=(1, rows.shape[1]))]) if observables else None
    if observables:  # scalars must keep the words without an effect
        blocks = flips.reshape(-1, len(field))
        flips = np.array([(blocks @ scalar.T % p).ravel() for scalar in field])
    return AdditiveCode(p, null_space(rows, p), flips, len(field), field)


def random_code(kind, rng):
    if kind == "additive":
        n = int(rng.integers(3, 9))
        rows = rng.integers(2, size=(int(rng.integers(2, min(2 * n, 11))), 2 * n))
        flips = rng.integers(2, size=(int(rng.integers(3)), 2 * n))
        return AdditiveCode(2, null_space(rows, 2), flips, 2)
    if kind == "sparse":
        n = int(rng.integers(10, 22))
        checks = (rng.random((n - int(rng.integers(2, 8)), n)) < 0.2).astype(int)
        return AdditiveCode(2, checks, rng.integers(2, size=(int(rng.integers(3)), n)))
    p, field = field_of(kind)
    k = int(rng.integers(1, math.log(5000, kind) + 1))
    n = k + int(rng.integers(0, 1 + math.log(10**5, kind)))
    return linear_code(kind, rng.integers(p, size=(k, n, len(field))), rng.integers(3) == 0, rng)


def all_words(code):
    """The words that count, and their weights."""
    p, basis = code.modulus, code.generators.astype(int)
    words = np.indices([p] * len(basis)).reshape(len(basis), p ** len(basis)).T @ basis % p
    assert not (words @ code.checks.T % p).any()
    effects = words @ code.observables.T % p if len(code.observables) else words
    words = words[effects.any(axis=1)]
    return words, words.reshape(len(words), code.length, code.width).any(axis=2).sum(axis=1)


def setting_of(space, orbits=None, **options):
    return Setting(space, Options(threads=1, **options), lambda _: None, orbits)


def found_by(tasks, shares=1):
    calls = [Call(share, shares, 1 + shares % 2) for share in range(shares)]
    return [word for task in tasks for call in calls for word in task.run(call)]


def assert_decides(method, space, distance, rng, most=7):
    """A word comes exactly where there is one."""
    for weight in range(1, min(distance + 1, space.heaviest, most) + 1):
        words = found_by(method.plan(Aim(weight)), int(rng.integers(1, 4)))
        assert bool(words) == (weight >= distance), weight
        if words:
            assert space.are_words(np.array(words)).all()
            assert space.weights(np.array(words)).max() <= weight


KINDS = [2, 3, 4, 5, 8, 9, 31, "additive", "sparse"]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("method", [InformationSets, Meeting, Clusters, DependentColumns])
def test_a_method_decides_and_lists(method, kind, rng):
    for _ in range(8):
        code = random_code(kind, rng)
        words, weights = all_words(code)
        if not len(words) or (method is DependentColumns and not DependentColumns.applies_to(code)):
            continue
        most = 24 if method in (InformationSets, DependentColumns) or code.symbol_count == 1 else 4
        assert_decides(method(setting_of(code)), code, weights.min(), rng, most)
        if method is not DependentColumns:
            weight = min(int(weights.min() + rng.integers(4)), code.length, most)
            found = found_by(method(setting_of(code)).plan(Aim(weight, room=10**6)), 2)
            listed = code.multiples(np.array(found)) if found else []
            assert set(map(tuple, listed)) == set(map(tuple, words[weights <= weight]))


@pytest.mark.parametrize("kind", [2, 3, 4, "additive", "sparse"])
@pytest.mark.parametrize("sets", [2, 3, 5])
def test_any_number_of_information_sets(kind, sets, rng, monkeypatch):
    monkeypatch.setattr(InformationSets, "_seconds", lambda self, count, _: 1 + (count != sets))
    for _ in range(8):
        code = random_code(kind, rng)
        words, weights = all_words(code)
        if len(words):
            assert_decides(InformationSets(setting_of(code)), code, weights.min(), rng, 99)
            weight = int(rng.integers(weights.min(), code.length + 1))
            listed = WordListing(code, Options(), methods=[InformationSets]).words(weight)
            assert sorted(map(tuple, listed)) == sorted(map(tuple, words[weights <= weight]))


@pytest.mark.parametrize(("q", "n", "k"), [(2, 150, 13), (2, 40, 17), (3, 70, 8), (4, 80, 6)])
def test_long_words_and_long_messages(q, n, k, rng):
    p, field = field_of(q)
    code = linear_code(q, rng.integers(p, size=(k, n, len(field))))
    weights = np.bincount(all_words(code)[1], minlength=n + 1)
    assert weight_counts(code, Options()) == [1, *weights[1:]]
    weight = int(np.searchsorted(weights.cumsum(), 300))
    task = information_sets._enumerate(code, np.arange(n), k, Goal(weight, 0, 10**6), Call())
    assert len(task) * (q - 1) == weights[: weight + 1].sum()


@pytest.mark.slow
@pytest.mark.parametrize("size", [16, 32])
def test_narrower_vectors(size, monkeypatch):
    monkeypatch.setenv("SAGE_FGLM_VECTOR_BYTES", str(size))
    script = """
import numpy as np
from sage_fglm import low_weight_codewords, weight_distribution
from sage_fglm.runtime.options import Options
from sage_fglm.syndromes.distance.additive import AdditiveCode
from sage_fglm.syndromes.distance.methods.clusters import Aim, Call, Clusters, Setting
for n in 50, 100:
    rows = np.random.default_rng(1).integers(2, size=(15, n))
    weights = (np.indices([2] * 15).reshape(15, -1).T @ rows % 2).sum(axis=1)
    counts = np.bincount(weights, minlength=n + 1)
    assert weight_distribution(generator_matrix=rows) == counts.tolist()
    listed = low_weight_codewords(generator_matrix=rows, weight=n // 3)
    assert len(listed) == (weights <= n // 3).sum() - 1 > 0
# The words of weight 4 of a complete bipartite graph's cycle space, which clusters list.
checks = np.vstack([np.kron(np.eye(18), np.ones(18)), np.kron(np.ones(18), np.eye(18))])
setting = Setting(AdditiveCode(2, checks), Options(), lambda _: None)
[task] = Clusters(setting).plan(Aim(4, room=10**6))
assert len(task.run(Call())) == (18 * 17 // 2) ** 2
print("equal")
"""
    assert "equal" in str(run_python(script))


def test_meeting_in_small_tables_and_many_tasks(rng):
    for q in 2, 3, 4:
        p, field = field_of(q)
        code = linear_code(q, rng.integers(p, size=(6, 11, len(field))))
        words, weights = all_words(code)
        faults = code.faults.arranged(None)
        for plan in product([2, 3], [2], [False, True], [0, 3], [5, 1000]):
            found = code.multiples(_meet(faults, plan, Goal(9, 0, 10**6), Call(threads=2)))
            assert set(map(tuple, found)) == set(map(tuple, words[weights == plan[0] + plan[1]]))


def quasi_cyclic(q, size, blocks, rng):
    """A code that some shifts keep, with its positions shuffled and scaled."""
    p, field = field_of(q)
    row = rng.integers(p, size=(blocks, size, len(field)))
    rows = np.array([np.roll(row, i, axis=1).reshape(-1, len(field)) for i in range(size)])
    scalars = field[rng.integers(len(field), size=size * blocks)] * rng.integers(1, p)
    return linear_code(
        q, np.einsum("rni,nij->rnj", rows, scalars)[:, rng.permutation(size * blocks)] % p
    )


@pytest.mark.parametrize(("q", "size", "blocks"), [(2, 11, 2), (2, 9, 3), (3, 7, 2), (4, 5, 3)])
def test_symmetry_of_a_shuffled_code(q, size, blocks, rng):
    joined = 0
    for _ in range(4):
        code = quasi_cyclic(q, size, blocks, rng)
        words, weights = all_words(code)
        orbits = Orbits(code)
        for side in code, code.dual():
            light = lightest_words(side, setting_of(side), 1)
            orbits.try_words(light, side is not code, setting_of(code), 1)
        orbits.try_words(words[weights <= np.sort(weights)[4 * size]], False, setting_of(code), 1)
        joined += orbits.count <= blocks
        # Positions of one orbit lie in equally many words of each weight.
        uses = words.reshape(len(words), -1, code.width).any(axis=2).T @ (
            weights[:, None] == np.arange(99)
        ).astype(int)
        assert (uses == uses[orbits.firsts]).all()
        for method in InformationSets, Meeting, Clusters:
            most = 99 if method is InformationSets else 16 // q
            assert_decides(method(setting_of(code, orbits.firsts)), code, weights.min(), rng, most)
    assert joined >= 2


@pytest.mark.parametrize("width", [1, 2])
def test_symmetry_with_observables(width, rng):
    symmetric = 0
    for turn in range(10):
        size = int(rng.integers(3, 7))
        shuffle = rng.permutation(2 * size)

        def shifts(count, size=size, shuffle=shuffle):
            row = rng.integers(2, size=(2, size, width))
            rows = np.array([np.roll(row, i, axis=1).reshape(-1, width) for i in range(count)])
            return rows[:, shuffle].reshape(count, -1)

        checks = np.vstack([shifts(size) for _ in range(width)])
        code = AdditiveCode(2, checks, shifts(size if turn % 3 else 1), width)
        part, weights = Part(code, Options(), lambda _: None), all_words(code)[1]
        part.study(1)
        symmetric += part.setting.orbits is not None
        for method in (InformationSets, Meeting, Clusters) if len(weights) else ():
            assert_decides(method(part.setting), code, weights.min(), rng)
    assert symmetric >= 3


@pytest.mark.parametrize("q", [2, 3, 4])
def test_long_codes_need_no_generators(q, rng, monkeypatch):
    p, field = field_of(q)
    for turn in range(6):
        rows = rng.integers(p, size=(4, 17, len(field)))
        rows[0] = 1 if turn % 2 else rows[0]
        short = linear_code(q, rows).dual()
        expected = weight_counts(short, Options())
        with monkeypatch.context() as patch:
            patch.setattr(additive, "LONG_FROM", 10 * len(field))
            code = short.with_checks(short.checks)
            assert code.is_long and code.divisor == (1 if any(expected[1::2]) else 2)
            assert Search([code], Options()).run().upper == np.flatnonzero(expected)[1]
            assert len(WordListing(code, Options()).words(3)) == sum(expected[1:4])
        assert "generators" not in vars(code)


def test_a_false_symmetry_is_not_used():
    # The checks allow every shift, but the observable does not.
    checks = np.array([np.roll([1, 0, 1, 0, 0, 0], i) for i in range(6)])
    orbits = Orbits(AdditiveCode(2, checks, np.array([[1, 0, 0, 0, 0, 0]])))
    orbits.try_shifts()
    assert orbits.firsts.tolist() == [0, 1, 0, 1, 0, 1]


@pytest.mark.parametrize("kind", [2, 3, 4, "additive", "sparse"])
def test_divisors_weights_and_the_whole_search(kind, rng):
    for _ in range(40):
        code = random_code(kind, rng)
        weights = all_words(code)[1]
        assert not (weights % code.divisor).any()
        search = Search([code], Options()).run()
        assert search.lower == search.upper == min(weights, default=math.inf)
        if not code.has_observables:
            counts = np.bincount(weights, minlength=code.length + 1)
            assert weight_counts(code, Options()) == [1, *counts[1:]]


def test_random_sets_find_the_lightest_word(rng):
    code = linear_code(2, rng.integers(2, size=(16, 60, 1)))
    task = Sampler(code, setting_of(code)).task(Goal(60, 0), 0.005)
    assert code.weights(task.run(Call())).tolist() == [all_words(code)[1].min()]


@pytest.mark.parametrize("is_lee", [False, True])
@pytest.mark.parametrize(("modulus", "length"), [(4, 6), (5, 5), (6, 5), (9, 4), (12, 3)])
def test_residues(modulus, length, is_lee, rng, monkeypatch):
    monkeypatch.setattr(every_word, "ENTRIES_AT_ONCE", 100)
    everything = np.indices([modulus] * length).reshape(length, -1).T
    for _ in range(5):
        checks = rng.integers(modulus, size=(int(rng.integers(1, length)), length))
        words = everything[~(everything @ checks.T % modulus).any(axis=1)][1:]
        hamming = (words > 0).sum(axis=1)
        weights = np.minimum(words, modulus - words).sum(axis=1) if is_lee else hamming
        code = ResidueCode(modulus, checks, is_lee)
        for method in Meeting, EveryWord:
            assert_decides(method(setting_of(code)), code, weights.min(), rng)
            listed = WordListing(code, Options(), methods=[method]).words(4)
            assert sorted(map(tuple, listed)) == sorted(map(tuple, words[weights <= 4]))
        assert Search([code], Options()).run().upper == weights.min()
        assert (
            weight_counts(code, Options())[1:]
            == np.bincount(hamming, minlength=length + 1)[1:].tolist()
        )


def random_model(rng, observables):
    """Places with one fault, with a group of three, and with outcomes that exclude each other."""
    detectors, places = int(rng.integers(3, 9)), []
    for _ in range(int(rng.integers(3, 9))):
        rows = (rng.random((3, detectors + observables)) < 0.3).astype(int)
        kind = rng.integers(4)
        rows[2] = rows[0] ^ rows[1] if kind == 0 else rows[2]
        places.append(rows[: max(1, kind) if kind else 3])
    rows = np.vstack(places)
    chances, counts = np.full(len(rows), 0.1), list(map(len, places))
    return Noise.of_faults(rows[:, :detectors], rows[:, detectors:], chances, counts), places


def brute_force(places, detectors):
    lightest = {(0,) * places[0].shape[1] + (False,): 0}
    for rows in places:
        for state, weight in list(lightest.items()):
            for row in rows:
                key = (*(row ^ state[:-1]).tolist(), True)
                lightest[key] = min(lightest.get(key, 99), weight + 1)
    silent = [(s[detectors:-1], w) for s, w in lightest.items() if s[-1] and not any(s[:detectors])]
    return min((w for flips, w in silent if any(flips) or not flips), default=None)


@pytest.mark.parametrize("observables", [0, 1, 2])
def test_models_with_exclusive_faults(observables, rng):
    for _ in range(25):
        model, places = random_model(rng, observables)
        distance = brute_force(places, model.detectors)
        space = FaultSets(model, needed_faults(model), Options())
        assert noise_question(model, Options()).distance(Options()) == distance
        for method in (Meeting, Clusters) if space.length else ():
            assert_decides(method(setting_of(space)), space, distance or 99, rng)


def test_sectors(rng):
    split = 0
    for turn in range(20):
        # Two rings of five detectors with an observable each, and some sums of a fault of each.
        ring = np.eye(5, 6, dtype=int) + np.roll(np.eye(5, dtype=int), 1, axis=1) @ np.eye(
            5, 6, dtype=int
        )
        x, z = (np.vstack([ring, rng.random((2, 6)) < 0.5]) for _ in range(2))
        x[0, 5] = z[0, 5] = 1
        pure = np.block([[x, 0 * x], [0 * z, z]])[:, [*range(5), *range(6, 11), 5, 11]]
        mixed = pure[rng.integers(7, size=4)] ^ pure[7 + rng.integers(7, size=4)]
        # Without some pure faults, the lightest word may need mixed ones.
        rows = np.vstack([pure[rng.random(14) > turn % 2 / 5], mixed])
        counts = [1] * (len(rows) - 2) + ([1, 1] if turn % 3 else [2])
        rows = rows[rng.permutation(len(rows))]
        model = Noise.of_faults(rows[:, :10], rows[:, 10:], np.full(len(rows), 0.1), counts)
        split += len(sectors(model, needed_faults(model))) == 2
        places = np.split(rows, np.cumsum(counts)[:-1])
        assert noise_question(model, Options()).distance(Options()) == brute_force(places, 10)
    assert 3 <= split < 18


@pytest.mark.parametrize(("length", "heaviest"), [(70, 3), (600, 4), (600, 11)])
def test_clusters_of_many_faults_and_heavy_ones(length, heaviest, rng):
    checks = np.zeros((24, length), int)
    for fault in range(length):
        checks[rng.choice(24, rng.integers(2, heaviest + 1), replace=False), fault] = 1
    keys = (2 ** np.arange(24) @ checks).tolist()
    expected = {(i, j) for j in range(length) for i in range(j) if keys[i] == keys[j]}
    places = {key: np.flatnonzero(np.equal(keys, key)).tolist() for key in keys}
    for i, j in combinations(range(length), 2):
        expected |= {(i, j, k) for k in places.get(keys[i] ^ keys[j], ()) if k > j}
    found = found_by(Clusters(setting_of(AdditiveCode(2, checks))).plan(Aim(3, room=10**6)))
    assert {tuple(np.flatnonzero(word)) for word in found} == expected != set()


def test_shortest_cycles(rng):
    exact = 0
    for turn in range(60):
        vertices, count = int(rng.integers(4, 12)), int(rng.integers(8, 17))
        checks = np.zeros((vertices + 1, count), int)
        for fault in range(count):  # every other model is a graph; the last vertex is the boundary
            size = 2 + (turn % 2 and rng.integers(6) == 0)
            checks[rng.choice(vertices + 1, size, replace=False), fault] = 1
        code = AdditiveCode(2, checks[:-1], (rng.random((2, count)) < 0.2).astype(int))
        distance, method = min(all_words(code)[1], default=99), ShortestCycles(setting_of(code))
        for weight in range(1, count + 1):
            if (tasks := method.plan(Aim(weight))) is not None:
                words = found_by(tasks)
                assert bool(words) == (weight >= distance)
                assert not words or code.weights(np.array(words)).max() == distance
                exact += weight == distance
    assert exact >= 25
