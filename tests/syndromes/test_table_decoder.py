"""The table decoder against a sum over all errors."""

import math
import pickle
from collections import defaultdict
from itertools import pairwise, product

import numpy as np
import pytest

from sage_fglm import TableFileError, TooLargeError
from sage_fglm.runtime.options import Options
from sage_fglm.syndromes.building import passes
from sage_fglm.syndromes.decoders.table import TableDecoder, table_cost
from sage_fglm.syndromes.model.noise import Noise
from sage_fglm.syndromes.model.reading import packed

BOTH_WAYS = pytest.mark.parametrize(
    "options", [Options(), Options(algorithm="pattern")], ids=["", "p"]
)


def random_model(seed, counts, detectors, observables, scale=1.0):
    chance, faults = np.random.default_rng(seed), sum(counts)
    rows = [chance.random((faults, width)) < 0.35 for width in (detectors, observables)]
    chances = [p for count in counts for p in chance.dirichlet(np.ones(count + 1))[1:] * scale]
    return Noise.of_faults(*rows, chances, counts)


def all_errors(model, by_class):
    """For each syndrome, the probability of each class, or of each fault set."""
    found, rows, flips = defaultdict(dict), model.syndromes.toarray(), model.flips.toarray()
    for symbols in map(list, product(*(range(*bounds) for bounds in pairwise(model.starts)))):
        answer = tuple(flips[symbols].sum(axis=0) % 2 if by_class else symbols - model.starts[:-1])
        masses = found[tuple(rows[symbols].sum(axis=0) % 2)]
        masses[answer] = masses.get(answer, 0) + model.probabilities[symbols].prod()
    return found


def assert_optimal(decoder, expected):
    shots = np.array(list(expected), np.uint8).reshape(len(expected), -1)
    answers, gaps = decoder.decode(shots, False, Options(), gaps=True)
    losers = 0
    for masses, answer, gap in zip(expected.values(), answers, gaps, strict=True):
        best, *others = sorted(masses.values(), reverse=True)
        assert masses[tuple(answer)] == pytest.approx(best, rel=1e-9)
        assert gap == pytest.approx(math.log(best / others[0]) if others else math.inf, abs=1e-9)
        losers += sum(others)
    assert decoder.failure_rate() == pytest.approx(losers, rel=1e-9, abs=0)
    assert np.array_equal(decoder.decode(packed(shots), True, Options()), packed(answers))


@BOTH_WAYS
@pytest.mark.parametrize("seed", range(12))
def test_exclusive_faults(seed, options):
    counts = [[1] * 8, [3, 3, 1, 2, 0, 1], [15, 4, 1, 1], [9, 7], []][seed % 5]
    model = random_model(seed, counts, [5, 0, 11][seed % 3], 1 + seed % 4, [1, 1e-6][seed % 2])
    assert_optimal(TableDecoder.build(model, model.flips, options), all_errors(model, True))


@BOTH_WAYS
@pytest.mark.parametrize("seed", range(8))
def test_fault_sets(seed, options):
    model = random_model(seed, [1] * (seed + 3), [4, 2, 9, 0][seed % 4], 0)
    assert_optimal(TableDecoder.build(model, None, options), all_errors(model, False))


@pytest.mark.parametrize("by_class", [True, False])
def test_tiles_give_what_the_definition_gives(by_class, monkeypatch):
    monkeypatch.setattr(passes, "SMALLEST_START", 1 << 10)
    model = random_model(1, [1, 3, 1, 6] * 8 if by_class else [1] * 40, 14, 2 * by_class, 0.2)
    answers, shots = model.flips if by_class else None, np.random.default_rng(0).random((999, 14))
    fast, plain = (
        TableDecoder.build(model, answers, options).decode(
            (shots < 0.5).view(np.uint8), False, Options(), gaps=True
        )
        for options in (Options(), Options(algorithm="pattern"))
    )
    assert np.array_equal(fast[0], plain[0]) and np.allclose(fast[1], plain[1])


@pytest.mark.parametrize(("counts", "detectors"), [([3, 1, 2], 4), ([1] * 5, 3), ([1], 0), ([], 2)])
def test_files_and_pickles(counts, detectors, tmp_path):
    model, path = random_model(0, counts, detectors, 2), tmp_path / "decoder"
    for answers in [model.flips] + [None] * (set(counts) <= {1}):
        path.unlink(missing_ok=True)
        built = TableDecoder.build(model, answers, Options(), path)
        reopened = TableDecoder.build(model, answers, Options(memory_limit=1000), path)
        for copy in reopened, TableDecoder.load(path, Options()), pickle.loads(pickle.dumps(built)):
            copy.options = Options()
            assert_optimal(copy, all_errors(model, answers is not None))
        other = random_model(0, [*counts, 1], detectors, 2)
        with pytest.raises(TableFileError, match="another model"):
            TableDecoder.build(other, other.flips, Options(), path)


def test_models_that_no_table_holds():
    long = Noise.of_faults(np.eye(60), np.zeros((60, 0)), [0.1] * 60)
    wide = Noise.of_faults(np.eye(17), np.zeros((17, 0)), [0.01] * 17, [17])
    for model in long, wide:
        assert table_cost(model) is None
        with pytest.raises(TooLargeError, match="TrellisDecoder"):
            TableDecoder.build(model, model.flips, Options())
    # A double for each of two classes, and a choice.
    assert (
        table_cost(Noise.of_faults(np.eye(21)[:, :20], np.eye(21)[:, 20:], [0.1] * 21))[0]
        == 20 << 20
    )


@pytest.mark.slow
@pytest.mark.xdist_group("cluster")
def test_on_a_cluster(client):
    for model in random_model(2, [3, 1, 5, 1] * 6, 13, 2, 0.3), random_model(3, [1] * 30, 13, 0):
        answers = model.flips if model.observables else None
        here, there = (
            TableDecoder.build(model, answers, Options(client=c)) for c in (None, client)
        )
        assert np.array_equal(here.table.choices, there.table.choices)
        assert here.failure_rate() == pytest.approx(there.failure_rate())
