"""Codes with known answers. The paper is Borges-Quintana, Borges-Trenard and Martínez-Moro's."""

import pytest
from sage.all import GF, QQ, ZZ, Infinity, LinearCode, codes, matrix, vector
from support import PAPER_CHECKS, code_of, digits, rows

from sage_fglm import code_ideal, code_representation, cross_check

PAPER_BINOMIALS = """
    x1*x2-x5 x1*x3-x4 x1*x4-x3 x1*x5-x2 x2*x3-x1*x6 x2*x4-x6 x2*x5-x1
    x2*x6-x4 x3*x4-x1 x3*x5-x6 x3*x6-x5 x4*x5-x1*x6 x4*x6-x2 x5*x6-x3
"""
TEN_FOUR = rows("1000100000", "1011010000", "1101001000", "1110000100", "1111000010", "1111000001")
ALGORITHMS = [None, "pattern", "linear"]


def cyclic(length, octal):
    generator = GF(2)["x"](ZZ(int(octal, 8)).digits(2))
    return codes.CyclicCode(length=length, generator_pol=generator)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_the_papers_example(algorithm):
    rep = code_representation(check_matrix=PAPER_CHECKS, algorithm=algorithm)
    ring = rep.ideal(QQ).ring()
    expected = [x**2 - 1 for x in ring.gens()] + list(map(ring, PAPER_BINOMIALS.split()))
    assert list(rep.ideal(QQ).gens()) == sorted(expected, reverse=True)
    assert list(rep.normal_basis()) == list(
        map(rep.ring(), ["1", "x1", "x2", "x3", "x4", "x5", "x6", "x1*x6"])
    )
    assert (rep.minimum_distance(), rep.error_correcting_capacity()) == (3, 1)
    assert rep.canonical_form(rep.ring()("x1*x2*x3*x5")) == rep.ring()("x3")
    assert rep.decode(digits("111010")) == digits("110010")
    assert cross_check(rep, code_of(PAPER_CHECKS))


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_the_papers_example_under_other_orders(algorithm):
    rep = code_representation(check_matrix=PAPER_CHECKS, order="deglex", algorithm=algorithm)
    assert rep.normal_basis()[-1] == rep.ring()("x2*x3")
    costs = [5, 1, 1, 1, 1, 1]
    rep = code_representation(check_matrix=PAPER_CHECKS, weights=costs, algorithm=algorithm)
    assert rep.canonical_form(rep.ring()("x1")) == rep.ring()("x2*x5")


@pytest.mark.parametrize(
    ("code", "distribution", "counts"),
    [
        (code_of(PAPER_CHECKS), [1, 6, 1], (10, 20, 6, 7)),
        (codes.HammingCode(GF(2), 3), [1, 7], (8, 28, 7, 7)),
        (code_of(TEN_FOUR), [1, 10, 30, 23], (118, 46, 10, 14)),
        (cyclic(15, "721"), [1, 15, 105, 135], (396, 355, 62, 63)),
        (codes.GolayCode(GF(2), extended=False), [1, 23, 253, 1771], (2048, 8878, 253, 253)),
    ],
)
def test_sizes(code, distribution, counts):
    rep = code_representation(code)
    assert rep.coset_weight_distribution() == distribution
    sets = rep.all_coset_leaders(), rep.groebner_basis(), rep.test_set(), rep.leader_codewords()
    assert tuple(map(len, sets)) == counts
    assert tuple(len(list(items)) for items in sets) == counts


@pytest.mark.parametrize("weights_only", [False, True])
def test_large_distributions(weights_only):
    bch = code_representation(codes.BCHCode(GF(2), 63, 9), weights_only=weights_only)
    expected = [1, 63, 1953, 39711, 595665, 5629743, 10352769, 157311]
    assert (bch.coset_weight_distribution(), bch.minimum_distance()) == (expected, 9)
    muller = code_representation(codes.ReedMullerCode(GF(2), 2, 5), weights_only=weights_only)
    assert muller.coset_weight_distribution() == [1, 32, 496, 4960, 17515, 27776, 14756]


def test_cosets_with_a_single_leader():
    rep = code_representation(check_matrix=TEN_FOUR)
    ties = [len(rep.coset_leaders(word)) for word in rep.all_coset_leaders()]
    assert (ties.count(1), rep.newton_radius()) == (30, 3)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_the_first_binomial_does_not_decide_d(algorithm):
    checks = rows("0101", "1001", "1111", "0011", "0111", "1000").transpose()
    assert code_representation(check_matrix=checks, algorithm=algorithm).minimum_distance() == 3


@pytest.mark.parametrize("method", ["table", "reduction", "test_set", "leader_codewords"])
def test_descent_does_not_get_stuck(method):
    decoder = LinearCode(rows("100011", "111100")).decoder("Groebner", complete=True, method=method)
    assert digits("011010") - decoder.decode_to_code(digits("011010")) == digits("000101")


def test_a_cyclic_code():
    rep = code_representation(cyclic(7, "15"))
    assert rep.decode(digits("0111001")) == digits("0110001")
    assert rep.decode(digits("1000001")) == digits("1000101")


def test_dependent_rows_change_nothing():
    doubled = PAPER_CHECKS.stack(PAPER_CHECKS[0] + PAPER_CHECKS[1]).stack(0 * PAPER_CHECKS[0])
    generator = PAPER_CHECKS.right_kernel_matrix()
    clean = code_ideal(check_matrix=PAPER_CHECKS).gens()
    assert code_ideal(check_matrix=doubled).gens() == clean
    assert code_ideal(LinearCode(generator.stack(generator[0]))).gens() == clean


def test_the_test_set_misses_some_lightest_words():
    rep = code_representation(codes.HammingCode(GF(2), 3).extended_code())
    assert sum(word.hamming_weight() == 4 for word in rep.test_set()) == 7
    assert len(rep.minimum_weight_codewords()) == 14


def test_a_code_over_gf4():
    field = GF(4, "a")
    a = field.gen()
    generator = matrix(field, [[1, 0, 0, a**2, a], [0, 1, 0, 1, 1], [0, 0, 1, a, a**2]])
    rep = code_representation(LinearCode(generator))
    assert (rep.minimum_distance(), rep.covering_radius()) == (3, 1)
    assert rep.decode(vector([1, 0, 0, a, 1])) == vector([a**2, 0, 0, a, 1])


def test_the_ternary_golay_code():
    rep = code_representation(codes.GolayCode(GF(3), extended=False))
    assert (rep.coset_weight_distribution(), rep.minimum_distance()) == ([1, 22, 220], 5)
    assert len(rep.groebner_basis()) == 1353


# Cohen, Honkala, Litsyn and Lobstein, "Covering Codes" (1997), collect these radii. Those of the
# BCH codes are due to Gorenstein, Peterson and Zierler (two errors), van der Horst and Berger,
# Assmus and Mattson, and Helleseth (three); RM(1, 5) to Berlekamp and Welch.
@pytest.mark.parametrize(
    ("code", "radius"),
    [
        (codes.GolayCode(GF(2), extended=False), 3),
        (codes.GolayCode(GF(2)), 4),
        (codes.GolayCode(GF(3), extended=False), 2),
        (codes.GolayCode(GF(3)), 3),
        *((codes.BCHCode(GF(2), n, 5), 3) for n in (15, 31, 63, 127, 255)),
        *((codes.BCHCode(GF(2), n, 7), 5) for n in (15, 31, 63, 127)),
        (codes.ReedMullerCode(GF(2), 1, 4), 6),
        (codes.ReedMullerCode(GF(2), 1, 5), 12),
        (codes.ReedMullerCode(GF(2), 2, 5), 6),
        (codes.ReedSolomonCode(GF(16), ZZ(15), ZZ(11)), 4),
        (codes.ReedSolomonCode(GF(8), ZZ(7), ZZ(2)), 5),
        (codes.ReedSolomonCode(GF(13), ZZ(12), ZZ(7)), 5),
    ],
    ids=str,
)
def test_published_covering_radii(code, radius):
    assert code_representation(code).covering_radius() == radius


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("q", [2, 3])
def test_the_zero_code_and_the_full_space(q, algorithm):
    zero = code_representation(check_matrix=matrix.identity(GF(q), 3), algorithm=algorithm)
    assert (zero.minimum_distance(), zero.error_correcting_capacity()) == (Infinity, 3)
    assert zero.decode([1, 1, 1]) == 0 and zero.covering_radius() == 3
    full = code_representation(LinearCode(matrix.identity(GF(q), 3)), algorithm=algorithm)
    assert (full.minimum_distance(), full.covering_radius(), full.dimension()) == (1, 0, 1)
    assert full.decode([1, 0, 1]) == digits("101", q)
    assert set(full.groebner_basis()) == {x - 1 for x in full.ring().gens()}
