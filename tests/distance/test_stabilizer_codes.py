"""Stabilizer codes, subsystem codes and circuits, and their distances."""

import pickle
from itertools import product

import numpy as np
import pytest
import stim
from sage.all import GF, codes, latex
from scipy.sparse import csr_array

from sage_fglm import (
    StabilizerCode,
    distance_bounds,
    low_weight_codewords,
    minimum_distance,
    weight_distribution,
)

FIVE_QUBITS = ["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"]


def bicycle(order, third):
    def polynomial(*terms):
        x, y = np.eye(12, dtype=int), np.eye(order, dtype=int)
        return sum(np.kron(np.roll(x, i, axis=1), np.roll(y, j, axis=1)) for i, j in terms)

    a, b = polynomial((3, 0), (0, 2), (0, third)), polynomial((0, 3), (1, 0), (2, 0))
    shuffle = np.random.default_rng(1).permutation(24 * order)
    return np.hstack([a, b])[:, shuffle], np.hstack([b.T, a.T])[:, shuffle]


def weight(pauli):
    return stim.PauliString(pauli).weight


@pytest.mark.parametrize(("order", "third", "distance"), [(6, 1, 12), (12, 7, 18)])
def test_bicycle_codes(order, third, distance):
    x, z = bicycle(order, third)
    code = StabilizerCode.from_css(csr_array(x), z)
    bounds = distance_bounds(code, 10**4)
    assert (code.length(), code.dimension()) == (24 * order, 12)
    assert bounds.lower == bounds.upper == weight(bounds.word) == distance


def brute_force(generators):
    """The operators that commute with the group's centre and lie outside the group, by Stim."""
    n = len(generators[0])
    group = {"_" * n}
    for generator in generators:
        group |= {str(stim.PauliString(g) * stim.PauliString(generator))[-n:] for g in group}
    paulis = list(map(stim.PauliString, generators))
    centre = [g for g in map(stim.PauliString, group) if all(map(g.commutes, paulis))]
    others = ("".join(letters) for letters in product("_XYZ", repeat=n))
    found = [g for g in others if g not in group and all(map(stim.PauliString(g).commutes, centre))]
    return [g.replace("_", "I") for g in found]


@pytest.mark.parametrize("gauge", [False, True])
@pytest.mark.parametrize("css", [False, True])
def test_against_all_operators(gauge, css, chance):
    for _ in range(8):
        n, generators = chance.randint(2, 5), []
        for _ in range(chance.randint(1, n + 3 * (not gauge))):
            new = "".join(chance.choices(chance.choice(["IX", "IZ"]) if css else "IXYZ", k=n))
            if gauge or all(
                stim.PauliString(new).commutes(stim.PauliString(g)) for g in generators
            ):
                generators.append(new)
        code, logical = StabilizerCode(generators, gauge=gauge), brute_force(generators)
        pairs = code.logical_operators()
        flat = [stim.PauliString(name) for pair in pairs for name in pair]
        assert len(pairs) == code.dimension() and bool(pairs) == bool(logical)
        assert all(a.commutes(stim.PauliString(g)) for a in flat for g in generators)
        for (i, a), (j, b) in product(enumerate(flat), repeat=2):
            assert a.commutes(b) == (i ^ j != 1)
        if logical:
            bounds = distance_bounds(code)
            assert bounds.word in logical and bounds.lower == min(map(weight, logical))
            assert sorted(low_weight_codewords(code, n)) == sorted(logical)


def test_known_codes():
    assert minimum_distance(StabilizerCode(FIVE_QUBITS)) == 3
    hamming = codes.HammingCode(GF(2), 3).parity_check_matrix()
    assert minimum_distance(StabilizerCode.from_css(hamming, hamming)) == 3
    pairs, identity = np.eye(4, 5, dtype=int) + np.eye(4, 5, 1, dtype=int), np.eye(5, dtype=int)
    bacon_shor = StabilizerCode.from_css(np.kron(pairs, identity), np.kron(identity, pairs), True)
    assert repr(bacon_shor) == "[[25, 1]] subsystem code" and minimum_distance(bacon_shor) == 5


@pytest.mark.parametrize(("rows", "columns"), [(15, 15), (12, 17), (17, 12)])
def test_the_codes_of_bacon_and_shor(rows, columns):
    down, across = (np.eye(n - 1, n) + np.eye(n - 1, n, 1) for n in (rows, columns))
    x, z = np.kron(down, np.eye(columns)), np.kron(np.eye(rows), across)
    code = StabilizerCode.from_css(x, z, gauge=True)
    bounds = distance_bounds(code)
    assert bounds.lower == bounds.upper == min(rows, columns)
    word = np.array([letter == kind for kind in "ZX" for letter in bounds.word], int)
    assert word.sum() == bounds.upper and not (code.stabilizer_matrix() @ word % 2).any()
    assert (code.logical_matrix() @ word % 2).any()


def test_the_subsystem_surface_code_gets_local_stabilizers():
    # Bravyi, Duclos-Cianci, Poulin and Suchara, "Subsystem surface codes with three-qubit check
    # operators" (2013): on an L x L torus it is [[3 L^2, 2, L]].
    def triangles(*shifts):
        one = np.eye(12, dtype=int)
        return np.hstack([np.kron(np.roll(one, i, 1), np.roll(one, j, 1)) for i, j in shifts])

    x = np.vstack([triangles((0, 0), (0, 0), (0, 0)), triangles((1, 1), (1, 0), (0, 1))])
    z = np.vstack([triangles((0, 1), (0, 0), (0, 1)), triangles((1, 0), (1, 0), (0, 0))])
    code = StabilizerCode.from_css(x, z, gauge=True)
    assert code.stabilizer_matrix().sum(axis=1).tolist() == [6] * (2 * 12**2 - 2)
    assert (code.dimension(), minimum_distance(code)) == (2, 12)


def test_a_large_toric_code():
    size = 21
    ring = np.eye(size, dtype=int) + np.roll(np.eye(size, dtype=int), 1, axis=1)
    a, b = np.kron(ring, np.eye(size, dtype=int)), np.kron(np.eye(size, dtype=int), ring)
    assert minimum_distance(StabilizerCode.from_css(np.hstack([a, b]), np.hstack([b.T, a.T]))) == 21


def test_a_code_is_a_value():
    code = StabilizerCode(FIVE_QUBITS)
    typed = ["+XZZX_", "-I X Z Z X", stim.PauliString("XIXZZ"), "zxixz"]
    assert code == StabilizerCode(typed) == StabilizerCode(code.stabilizer_matrix()[::-1])
    assert code == StabilizerCode(np.array(FIVE_QUBITS)) == StabilizerCode(iter(FIVE_QUBITS))
    assert pickle.loads(pickle.dumps(code)) == code != StabilizerCode(FIVE_QUBITS[:3])
    assert "5, 1" in latex(code) and len({code, StabilizerCode(typed)}) == 1
    assert StabilizerCode.from_css([], [[1, 1, 0], [0, 1, 1]]) == StabilizerCode(["ZZI", "IZZ"])


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: StabilizerCode(["XI", "ZI"]), ValueError, "0 and 1, XI and ZI, do not commute"),
        (lambda: StabilizerCode(["XX", "ZQ"]), ValueError, "stabilizer 1 is 'ZQ'"),
        (lambda: StabilizerCode(["XX", "ZZZ"]), ValueError, "acts on 3 qubits"),
        (lambda: StabilizerCode([stim.PauliString("iXX")]), ValueError, "phase"),
        (lambda: StabilizerCode("XX"), TypeError, "list of strings"),
        (lambda: StabilizerCode([]), ValueError, "at least one"),
        (lambda: StabilizerCode([[1, 0, 1]]), ValueError, "two columns for each qubit"),
        (lambda: StabilizerCode([[1, 2]]), ValueError, "not 0 or 1"),
        (lambda: StabilizerCode.from_css([[1, 1]], [[1, 0]]), ValueError, "do not commute"),
        (lambda: StabilizerCode.from_css([[1, 1]], [[1]]), ValueError, "columns"),
        (lambda: minimum_distance(StabilizerCode(["XX", "ZZ"])), ValueError, "no logical qubit"),
        (lambda: minimum_distance(FIVE_QUBITS), TypeError, "with StabilizerCode"),
        (lambda: weight_distribution(StabilizerCode(["XX"])), TypeError, "classical"),
        (lambda: minimum_distance(stim.Circuit("M(0.1) 0")), ValueError, "no observable"),
        (
            lambda: minimum_distance(stim.Circuit("M 0\nOBSERVABLE_INCLUDE(0) rec[-1]")),
            ValueError,
            "no errors",
        ),
        (
            lambda: minimum_distance(stim.DetectorErrorModel("error(0.1) D0 L0")),
            ValueError,
            "no faults flip",
        ),
    ],
)
def test_bad_input(call, error, message):
    with pytest.raises(error, match=message):
        call()


def memory(name, size, rounds):
    return stim.Circuit.generated(
        name,
        distance=size,
        rounds=rounds,
        after_clifford_depolarization=0.001,
        before_measure_flip_probability=0.001,
    )


@pytest.mark.parametrize(
    ("name", "size", "rounds"),
    [
        ("surface_code:rotated_memory_z", 5, 5),
        ("surface_code:rotated_memory_x", 11, 3),
        ("surface_code:unrotated_memory_z", 3, 2),
        ("repetition_code:memory", 31, 4),
    ],
)
def test_circuits_with_a_graph(name, size, rounds):
    bounds = distance_bounds(memory(name, size, rounds), 10**4)
    assert bounds.lower == bounds.upper == bounds.word.num_errors == size
    odd = set()
    for error in bounds.word:
        odd ^= set(map(str, error.targets_copy()))
    assert odd == {"L0"}


def test_a_colour_code_against_stim():
    circuit = memory("color_code:memory_xyz", 5, 2)
    found = circuit.search_for_undetectable_logical_errors(
        dont_explore_detection_event_sets_with_size_above=6,
        dont_explore_edges_with_degree_above=99,
        dont_explore_edges_increasing_symptom_degree=False,
    )
    assert (
        minimum_distance(circuit) == minimum_distance(circuit.detector_error_model()) == len(found)
    )


def test_an_erased_qubit_counts_once():
    # A herald that both fault sets fire tells them no more apart.
    circuit = stim.Circuit("""
        HERALDED_ERASE(0.1) 0 1 2
        M 0 1 2
        DETECTOR rec[-6]
        DETECTOR rec[-5]
        DETECTOR rec[-4]
        DETECTOR rec[-3] rec[-2]
        DETECTOR rec[-2] rec[-1]
        OBSERVABLE_INCLUDE(0) rec[-1]
    """)
    assert minimum_distance(circuit) == 3


def test_a_large_model_without_a_logical_error():
    # The observable is a copy of the first detector.
    triples = np.random.default_rng(1).integers(20, size=(9000, 3)) + np.arange(0, 60, 20)
    lines = [f"error(0.1) D{a} D{b} D{c}" + " L0" * (a == 0) for a, b, c in triples.tolist()]
    with pytest.raises(ValueError, match="no faults flip"):
        minimum_distance(stim.DetectorErrorModel("\n".join(lines)))


def test_a_circuit_has_a_witness_at_once(monkeypatch):
    monkeypatch.setattr("sage_fglm.codes.distances.api.SET_UP_SECONDS", np.inf)
    bounds = distance_bounds(memory("surface_code:rotated_memory_z", 7, 7), seconds=0)
    assert bounds.lower <= 7 <= bounds.upper == bounds.word.num_errors


def test_time_is_up_while_a_circuit_is_read(monkeypatch):
    monkeypatch.setattr("sage_fglm.codes.distances.api.SET_UP_SECONDS", 0)
    bounds = distance_bounds(memory("surface_code:rotated_memory_z", 7, 7), seconds=0)
    assert repr(bounds) == "1 <= d" and bounds.word is None


def test_a_file(tmp_path):
    memory("repetition_code:memory", 5, 2).to_file(path := tmp_path / "memory.stim")
    assert minimum_distance(path) == minimum_distance(str(path)) == 5
