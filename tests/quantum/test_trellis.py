"""The trellis beyond brute force: against the table, against matching, and at its limits."""

import math
import os
import pickle

import numpy as np
import pymatching
import pytest
import scipy.sparse
import stim
from noise_models import REPEATED, SURFACE, circuit, sample
from sage.all import RR, load, matrix, save
from support import ctrl_c_at, run_capped, run_python

from sage_fglm import LookupDecoder, StabilizerCode, TooLargeError, TrellisDecoder


def chain(n):
    return scipy.sparse.eye_array(n - 1, n) + scipy.sparse.eye_array(n - 1, n, k=1)


def toric_code(size):
    ring, one = np.eye(size, dtype=int) + np.roll(np.eye(size, dtype=int), 1, 0), np.eye(size)
    a, b = np.kron(ring, one), np.kron(one, ring)
    return StabilizerCode.from_css(np.hstack([a, b]), np.hstack([b.T, a.T]))


def assert_same(decoder, other, shots, **keywords):
    (answers, gaps), (expected, others) = (
        decoder.decode_syndromes(shots, gaps=True, **keywords),
        other.decode_syndromes(shots, gaps=True),
    )
    assert gaps == pytest.approx(others, abs=1e-8)
    assert (answers == expected)[others > 1e-8].all()


def test_an_infinite_beam_equals_the_table_on_a_circuit():
    memory = circuit(SURFACE, 3, 2, 0.02)
    decoder = TrellisDecoder.from_stim(memory, beam=math.inf)
    assert_same(decoder, LookupDecoder.from_stim(memory), sample(memory, 200)[0])


@pytest.mark.parametrize("observables", [0, 3])
@pytest.mark.parametrize("seed", range(4))
def test_an_infinite_beam_equals_the_table_on_dense_checks(seed, observables):
    random = np.random.default_rng(seed)
    checks, chances = random.integers(2, size=(9, 80)), random.uniform(0, 0.7, 80)
    model = checks, chances, random.integers(2, size=(observables, 80)) if observables else None
    shots = random.integers(2, size=(40, 9))
    assert_same(TrellisDecoder(*model, math.inf), LookupDecoder(*model), shots)


def test_a_place_with_very_many_outcomes(chance):
    text = ""
    for gate in (["E"] + ["ELSE_CORRELATED_ERROR"] * 99) * 2:
        targets = " ".join(f"X{q}" for q in chance.sample(range(8), chance.randint(1, 5)))
        text += f"{gate}({chance.uniform(0, 0.01)}) {targets}\n"
    text += "M 0 1 2 3 4 5 6 7\nOBSERVABLE_INCLUDE(0) rec[-8]\n"
    model = stim.Circuit(text + "".join(f"DETECTOR rec[-{k}]\n" for k in range(1, 8)))
    for beam in math.inf, 60:
        decoder = TrellisDecoder.from_stim(model, beam=beam)
        assert_same(decoder, LookupDecoder.from_stim(model), sample(model, 200)[0])


def test_the_surface_code_beats_correlated_matching_and_its_gaps_are_calibrated():
    memory = circuit(SURFACE, 5, 5, 0.005)
    shots, flips = sample(memory, 15_000)
    answers, gaps = TrellisDecoder.from_stim(memory).decode_syndromes(shots, gaps=True)
    failed, model = (answers != flips)[:, 0], memory.detector_error_model(decompose_errors=True)
    matching = pymatching.Matching.from_detector_error_model(model, enable_correlations=True)
    assert failed.sum() < (matching.decode_batch(shots, enable_correlations=True) != flips).sum()
    for least, most in (0, 1), (1, 3), (3, 6), (6, math.inf):
        within = (least <= gaps) & (gaps < most)
        predicted = (1 / (1 + np.exp(gaps[within]))).sum()
        assert abs(failed[within].sum() - predicted) < 4 * math.sqrt(predicted) + 2


def test_a_finite_beam_does_not_inflate_the_gaps():
    memory = circuit(SURFACE, 3, 2, 0.005)
    decoder, (shots, _) = TrellisDecoder.from_stim(memory), sample(memory, 3000)
    answers, gaps = decoder.decode_syndromes(shots, gaps=True)
    exact = LookupDecoder.from_stim(memory).decode_syndromes(shots, gaps=True)[1]
    assert np.abs(gaps - exact)[exact < 5].mean() < 0.02
    assert (answers == decoder.decode_syndromes(shots)).all()


@pytest.mark.parametrize("has_observables", [True, False])
def test_a_rival_that_the_beam_drops_still_counts_in_the_gap(has_observables):
    memory = circuit("color_code:memory_xyz", 3, 4, 0.005)
    table, (shots, _) = LookupDecoder.from_stim(memory), sample(memory, 3000)
    model = table.check_matrix(), table.probabilities(), table.observables()
    model = model if has_observables else model[:2]
    exact = LookupDecoder(*model).decode_syndromes(shots, gaps=True)[1]
    gaps = TrellisDecoder(*model, beam=5).decode_syndromes(shots, gaps=True)[1]
    assert (gaps == 5).sum() > 100 and exact[gaps == 5].min() > 5


def test_the_default_beam_widens_where_faults_are_rare():
    shots, _ = sample(circuit(SURFACE, 3, 2, 0.01), 3000)
    memory = circuit(SURFACE, 3, 2, 1e-6)
    best, gaps = LookupDecoder.from_stim(memory).decode_syndromes(shots, gaps=True)

    def mistakes(beam):
        answers = TrellisDecoder.from_stim(memory, beam=beam).decode_syndromes(shots)
        return (answers != best)[gaps > 1].sum()

    assert mistakes(None) == 0 < mistakes(9)


def test_the_default_beam_corrects_light_errors_of_a_dense_code():
    checks = np.random.default_rng(1).integers(2, size=(18, 63))
    shots = np.vstack([checks.T, checks.T ^ np.roll(checks.T, 5, axis=0)])
    weights = TrellisDecoder(checks, 0.001).decode_syndromes(shots).sum(axis=1)
    assert (weights[:63] == 1).all() and (weights[63:] == 2).sum() >= 59


def test_it_orders_shuffled_faults_itself():
    memory, random = circuit(REPEATED, 7, 25, 0.05), np.random.default_rng(1)
    decoder = TrellisDecoder.from_stim(memory, beam=math.inf)
    checks, (shots, _) = decoder.check_matrix(), sample(memory, 20)
    rows, columns = map(random.permutation, checks.shape)
    model = checks[rows][:, columns], decoder.probabilities()[columns]
    shuffled = TrellisDecoder(
        *model, decoder.observables()[:, columns], math.inf, max_dimension=2**12
    )
    gaps = shuffled.decode_syndromes(shots[:, rows], gaps=True)[1]
    assert gaps == pytest.approx(decoder.decode_syndromes(shots, gaps=True)[1])


def test_a_long_code_votes():
    n = 30_001
    errors = np.random.default_rng(1).random((3, n)) < 0.2
    decoder = TrellisDecoder(chain(n), 0.2)
    assert (decoder.decode_syndromes(errors[:, 1:] ^ errors[:, :-1]) == errors).all()


@pytest.mark.parametrize("keywords", [{"beam": 0}, {"beam": 3}, {"max_dimension": 2}])
def test_the_narrowest_search_still_explains_the_syndrome(keywords):
    decoder = TrellisDecoder.from_stabilizers(toric_code(7), 0.05, **keywords)
    checks = decoder.check_matrix().astype(int)
    shots = (np.random.default_rng(1).random((30, checks.shape[1])) < 0.2) @ checks.T % 2
    assert (decoder.decode_syndromes(shots) @ checks.T % 2 == shots).all()
    shots[17, 0] ^= 1  # a lone defect on a torus
    with pytest.raises(ValueError, match=r"no set of the model's faults has .* row 17"):
        decoder.decode_syndromes(shots)


@pytest.mark.parametrize("seed", range(30))
def test_any_beam_finds_faults_that_can_occur(seed):
    random = np.random.default_rng(seed)
    checks = (random.random((random.integers(1, 14), 50)) < random.uniform(0.05, 0.5)).astype(int)
    priors = random.choice([0, 0, 1, 0.5, 0.9, 0.1, 1e-3, 1e-40], (8, 50))
    shots = (random.random(priors.shape) < priors) @ checks.T % 2
    for beam in 0, 2, None:
        found = TrellisDecoder(checks, 0.1, beam=beam).decode_syndromes(shots, probabilities=priors)
        assert (found @ checks.T % 2 == shots).all()
        assert np.where(found, priors, 1 - priors).all()


def test_a_shot_whose_states_all_die_is_retried():
    # The likely way to fire detector 0 leaves work for two faults that exclude each other.
    text = "E(0.1) X0 X1\nE(1e-30) X0 X3\nE(0.1) X1\nELSE_CORRELATED_ERROR(0.1) X2\nM 0 1 2 3\n"
    text += "DETECTOR rec[-4]\nDETECTOR rec[-3]\nDETECTOR rec[-2]\nOBSERVABLE_INCLUDE(0) rec[-1]"
    decoder = TrellisDecoder.from_stim(stim.Circuit(text), beam=1)
    assert decoder.decode_syndromes([[1, 0, 0], [1, 0, 1]]).tolist() == [[0], [1]]


@pytest.mark.parametrize("algorithm", [None, "pattern"])
def test_probabilities_for_each_shot(algorithm):
    random = np.random.default_rng(1)
    checks, observables = random.integers(2, size=(5, 12)), random.integers(2, size=(2, 12))
    priors = random.choice([0, 1, 0.5, 0.9, 0.1, 0.02, 0.03], (20, 12))
    shots = (random.random(priors.shape) < priors) @ checks.T % 2
    decoder = TrellisDecoder(checks, 0.1, observables, math.inf, algorithm=algorithm)
    for shot, prior in zip(shots, priors, strict=True):
        expected = LookupDecoder(checks, prior, observables)
        assert_same(decoder, expected, [shot], probabilities=matrix(RR, [prior]))
    together = decoder.decode_syndromes(shots, gaps=True, probabilities=priors)[1]
    assert together[-1] == pytest.approx(expected.decode_syndromes([shot], gaps=True)[1][0])


def test_probabilities_for_each_qubit_of_each_shot():
    code, random = StabilizerCode(["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"]), np.random.default_rng(1)
    decoder = TrellisDecoder.from_stabilizers(code, 0.1, beam=math.inf)
    rates, shots = random.uniform(0, 0.3, (5, 3)), random.integers(2, size=(8, 4))
    for given, p in (rates, rates), (rates[:, 0], np.repeat(rates[:, :1] / 3, 3, axis=1)):
        gaps = decoder.decode_syndromes(shots, gaps=True, probabilities=[given] * 8)[1]
        expected = LookupDecoder.from_stabilizers(code, p).decode_syndromes(shots, gaps=True)[1]
        assert gaps == pytest.approx(expected)
    for given, cause in (0.4, "add up to 1.2"), (math.nan, "is nan"), (-1, r"\[0, 0, 0\] is -1"):
        with pytest.raises(ValueError, match=cause):
            decoder.decode_syndromes(shots, probabilities=np.full((8, 5, 3), given))
    with pytest.raises(ValueError, match=r"shape \(8, 5, 3\), not \(5, 3\)"):
        decoder.decode_syndromes(shots, probabilities=rates)


def test_erasures_are_filled_in_by_their_priors():
    decoder, random = TrellisDecoder.from_stabilizers(toric_code(8), 0.1), np.random.default_rng(1)
    checks, observables = decoder.check_matrix().astype(int), decoder.observables().astype(int)
    erased = random.random((50, 128)) < 0.2
    errors = np.tile(erased, 2) * random.integers(2, size=(50, 256))
    found = decoder.decode_syndromes(errors @ checks.T % 2, probabilities=0.75 * erased)
    assert not (found & ~np.tile(erased, 2)).any()
    assert ((found ^ errors) @ observables.T % 2).any(axis=1).sum() <= 1


def test_pickles_keep_the_model_and_the_beam(tmp_path):
    for decoder in (
        TrellisDecoder(chain(3), [0.1, 0.2, 0.3], beam=7),
        TrellisDecoder(chain(3), 0.1, [[1, 0, 0]], math.inf),
        TrellisDecoder.from_stabilizers(["ZZI", "IZZ"], 0.1),
    ):
        save(decoder, str(tmp_path / "saved"))
        for copy in pickle.loads(pickle.dumps(decoder)), load(str(tmp_path / "saved")):
            assert copy == decoder and hash(copy) == hash(decoder)
            assert_same(copy, decoder, [[0, 1], [1, 1]])
        assert decoder.decode_syndromes([], probabilities=[]).shape[0] == 0
    assert TrellisDecoder(chain(3), 0.1, beam=7) != TrellisDecoder(chain(3), 0.1)


def test_ctrl_c_stops_one_long_shot():
    memory = circuit(SURFACE, 7, 7, 0.003)
    decoder, (shots, _) = TrellisDecoder.from_stim(memory, beam=40), sample(memory, 2)
    with ctrl_c_at("Decoding"):
        decoder.decode_syndromes(shots)


def test_an_exact_pass_that_cannot_fit_is_refused():
    with pytest.raises(TooLargeError, match="finite beam"):
        TrellisDecoder.from_stim(circuit(SURFACE, 7, 7, 0.003), beam=math.inf)


@pytest.mark.slow
def test_memory_stays_within_its_limit():
    script = """
import numpy as np
random = np.random.default_rng(1)
checks, shots = random.integers(2, size=(40, 120)), random.integers(2, size=(2, 40))
decoder = TrellisDecoder(checks, 0.4, beam=100, memory_limit=3 * 10**7)
assert peak_of(lambda: decoder.decode_syndromes(shots)) < 3 * 10**7
"""
    run_capped(script)


@pytest.mark.slow
def test_every_vector_width_and_thread_count_gives_the_same():
    script = """
import hashlib, stim, sys, sage_fglm
memory = stim.Circuit.generated(
    "surface_code:rotated_memory_z", distance=5, rounds=3, after_clifford_depolarization=0.01)
shots = memory.compile_detector_sampler(seed=1).sample(500)
decoder = sage_fglm.TrellisDecoder.from_stim(memory, threads=int(sys.argv[1]))
answers, gaps = decoder.decode_syndromes(shots, gaps=True)
print(hashlib.sha256(answers.tobytes() + gaps.round(6).tobytes()).hexdigest())
"""
    outputs = {
        run_python(script, size // 16, env=os.environ | {"SAGE_FGLM_VECTOR_BYTES": str(size)})
        for size in (16, 32, 64)
    }
    assert len(outputs) == 1
