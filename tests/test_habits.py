"""Sage's habits, on one result of each kind: printing, LaTeX, equality, hashing and copies."""

import copy

import pytest
from released.results import RESULTS
from sage.all import GF, ZZ, TermOrder, codes, latex, load, matrix, save

import sage_fglm as fglm

VALUES = ("quotient", "ideal", "code", "monoid", "trace", "cycles", "parametrization", "lookup")
HAMMING = codes.HammingCode(GF(2), 3)
MAKERS = {name: make for name, make in RESULTS.items() if name.startswith(VALUES)} | {
    "bounds": lambda: fglm.distance_bounds(HAMMING),
    "monomial-group": lambda: fglm.automorphism_group(codes.HammingCode(GF(3), 2), "monomial"),
    "plan": lambda: fglm.code_representation(HAMMING).plan(),
    "stabilizer-code": lambda: fglm.StabilizerCode(["ZZI", "IZZ"]),
    "trellis": lambda: fglm.TrellisDecoder.from_stabilizers(["ZZI", "IZZ"], 0.1),
    "long-sequence": lambda: fglm.code_representation(codes.GolayCode(GF(2))).deep_holes(),
}


@pytest.mark.parametrize("name", MAKERS)
def test_two_runs_give_one_value(name):
    first, second = MAKERS[name](), MAKERS[name]()
    assert first == second == copy.copy(first) and first != name
    assert repr(first) == repr(second) and " at 0x" not in repr(first)
    assert latex(first) == latex(second) != ""
    if type(first).__hash__ is not None:
        assert hash(first) == hash(second)


def test_sages_save_and_load(tmp_path):
    rep = fglm.code_representation(HAMMING)
    save(rep, str(tmp_path / "table"))
    assert load(str(tmp_path / "table")).coset_weight_distribution() == [1, 7]


def test_a_codes_table_equals_the_quotient_by_its_ideal(tmp_path):
    order = TermOrder(matrix(ZZ, 7, 7, lambda i, j: int(i + j < 7)))
    fglm.code_representation(HAMMING, order).save(tmp_path / "table")
    rep = fglm.load_representation(tmp_path / "table")
    assert fglm.cross_check(rep, HAMMING.parity_check_matrix())
    assert rep == fglm.groebner_representation(rep.ring().ideal(list(rep.groebner_basis())))
