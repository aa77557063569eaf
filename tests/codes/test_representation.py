"""The kernel against the pattern, Singular and brute force."""

from math import comb

import numpy as np
import pytest
from sage.all import GF, QQ, RR, ZZ, LinearCode, PolynomialRing, codes, latex, matrix, vector
from sage.coding.decoder import DecodingError
from support import (
    ORDER_KINDS,
    PAPER_CHECKS,
    BruteForce,
    as_set,
    random_matrix_over,
    systematic_checks,
    term_order,
    weight,
)

from sage_fglm import TooLargeError, code_ideal, code_representation, cross_check
from sage_fglm.codes import algebra
from sage_fglm.codes.cosets import sorted_terms

# field: the longest code that brute force takes
FIELDS = {
    GF(2): 9,
    GF(3): 6,
    GF(4): 5,
    GF(5): 4,
    GF(7): 4,
    GF(8): 3,
    GF(9): 3,
    GF(8, "b", modulus=[1, 0, 1, 1]): 3,
    GF(9, "i", modulus=[1, 0, 1]): 3,
}
every_field = pytest.mark.parametrize("field", FIELDS, ids=lambda f: f"{f.order()}{f.gen()}")


def small_checks(field, chance):
    """Zero columns, repeated columns and dependent rows all occur among these."""
    length = chance.randint(max(1, FIELDS[field] - 3), FIELDS[field])
    most = 2 if field.order() > 4 else length
    return random_matrix_over(field, chance.randint(1, most), length, chance)


def assert_same(ours, theirs):
    assert list(ours.normal_basis()) == list(theirs.normal_basis())
    assert list(ours.groebner_basis()) == list(theirs.groebner_basis())
    assert list(ours.border_basis()) == list(theirs.border_basis())
    assert [m.matrix() for m in ours.matphi()] == [m.matrix() for m in theirs.matphi()]


@every_field
@pytest.mark.parametrize("order", ["degrevlex", "deglex"])
@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("seed", range(2))
def test_kernel_equals_pattern_equals_singular(field, order, weighted, seed, chance):
    checks = small_checks(field, chance)
    costs = [chance.choice([0, 1, 1, 2, QQ((7, 2)), 300]) for _ in checks.columns()]
    job = {"check_matrix": checks, "order": order, "weights": costs if weighted else None}
    rep = code_representation(**job)
    assert_same(rep, code_representation(**job, algorithm=["pattern", "linear"][seed]))
    assert cross_check(rep, checks)


@pytest.mark.parametrize("q", [2, 3])
@pytest.mark.parametrize("kind", ORDER_KINDS)
def test_any_order_agrees_with_singular(q, kind, chance):
    checks = systematic_checks(q, 10 - 2 * q, 5 - q, chance)
    order = term_order(kind, checks.ncols() * (q - 1), chance)
    rep = code_representation(check_matrix=checks, order=order)
    assert cross_check(rep, checks)
    ring, normal = rep.ring(), list(rep.normal_basis())
    ideal = ring.ideal(list(rep.groebner_basis()))
    for x, rows in zip(ring.gens(), rep.matphi(), strict=True):
        assert [normal[row.support()[0]] for row in rows] == [ideal.reduce(w * x) for w in normal]
    border = sorted({w * x for w in normal for x in ring.gens()} - set(normal), reverse=True)
    assert list(rep.border_basis()) == [w - ideal.reduce(w) for w in border]
    f = ring.random_element(degree=5)
    assert rep.canonical_form(f) == ideal.reduce(f)


@every_field
@pytest.mark.parametrize("seed", range(6))
def test_the_coset_structure_equals_brute_force(field, seed, chance):
    checks = small_checks(field, chance)
    algorithm, order = [None, None, "pattern"][seed % 3], ["degrevlex", "deglex"][seed % 2]
    rep, truth = (
        code_representation(None, order, check_matrix=checks, algorithm=algorithm),
        BruteForce(checks),
    )
    assert rep.coset_weight_distribution() == truth.distribution
    assert rep.covering_radius() == len(truth.distribution) - 1
    single = [next(iter(ties)) for ties in truth.leaders.values() if len(ties) == 1]
    assert rep.newton_radius() == max(map(weight, single))
    everyone = set().union(*truth.leaders.values())
    assert as_set(rep.all_coset_leaders()) == everyone
    assert len(rep.all_coset_leaders()) == len(everyone)
    assert as_set(rep.leader_codewords()) == truth.leader_codewords()
    assert as_set(rep.test_set()) <= set(truth.codewords)
    # The test set generates the ideal with the local relations, so it spans the code.
    span = checks.right_kernel().span(list(rep.test_set()))
    assert span == checks.right_kernel() and all(rep.test_set())
    if truth.distance is not None:
        assert rep.minimum_distance() == truth.distance
        assert rep.error_correcting_capacity() == (truth.distance - 1) // 2
        lightest = {word for word in truth.codewords if weight(word) == truth.distance}
        assert as_set(rep.minimum_weight_codewords()) == lightest
        assert len(rep.minimum_weight_codewords()) == len(lightest)
    p, failures = QQ((1, 7)), 0
    for syndrome, words in truth.cosets.items():
        word = vector(chance.choice(words))
        leader = tuple(rep.coset_leader(word))
        assert leader in truth.leaders[syndrome]
        nearest = rep.nearest_codewords(word)
        assert as_set(word - c for c in nearest) == truth.leaders[syndrome]
        assert len(nearest) == len(truth.leaders[syndrome])
        for w in map(weight, set(words) - {leader}):
            failures += (p / (field.order() - 1)) ** w * (1 - p) ** (truth.length - w)
    assert rep.word_error_rate(p) == failures


@pytest.mark.parametrize("algorithm", [None, "pattern"])
@pytest.mark.parametrize("order", ["degrevlex", "deglex"])
def test_floats_are_weights_as_a_channel_gives_them(order, algorithm, chance):
    checks = systematic_checks(2, 9, 4, chance)
    costs = np.array([0, *(chance.expovariate(1) for _ in range(8))])
    rep = code_representation(check_matrix=checks, order=order, weights=costs, algorithm=algorithm)
    truth = BruteForce(checks, costs.tolist())
    for syndrome, (word, *_) in truth.cosets.items():
        assert tuple(rep.coset_leader(word)) in truth.leaders[syndrome]


def test_exact_weights_beyond_a_key_are_refused():
    with pytest.raises(ValueError, match="62 bits"):
        code_representation(check_matrix=PAPER_CHECKS, weights=[10**30, 10**30 + 1, 2, 2, 2, 2])


@pytest.mark.parametrize("q", [2, 3, 4])
@pytest.mark.parametrize("scale", [1, 100, 10**5, 10**12])
def test_weights_give_the_cheapest_leaders(q, scale, chance):
    checks = systematic_checks(q, 9 - q, 3, chance)
    costs = [chance.randint(1, 3) * scale + chance.randint(0, 1) for _ in checks.columns()]
    rep, truth = code_representation(check_matrix=checks, weights=costs), BruteForce(checks, costs)
    for syndrome, (word, *_) in truth.cosets.items():
        error = vector(word) - rep.decode(word, complete=True)
        assert tuple(error) in truth.leaders[syndrome]
        assert as_set(rep.coset_leaders(word)) == truth.leaders[syndrome]


def breadth_first_distribution(checks):
    """The weights of all syndromes of a code over a prime field, by a plain search in NumPy."""
    p, size = int(checks.base_ring().order()), checks.nrows()
    reached, counts = np.zeros((p,) * size, dtype=bool), []
    reached[(0,) * size] = True
    while sum(counts) < reached.size:
        counts.append(int(reached.sum()) - sum(counts))
        before = reached.copy()
        for shift in {tuple(map(int, a * h)) for h in checks.columns() for a in range(1, p)}:
            flat = np.arange(reached.size)
            if p == 2:
                flat ^= int("".join(map(str, shift)), 2)
            else:
                flat = flat.reshape(reached.shape)
                for axis, step in enumerate(shift):
                    flat = np.roll(flat, step, axis)
            reached |= before.ravel()[flat.ravel()].reshape(reached.shape)
    return counts


@pytest.mark.parametrize(
    ("q", "length", "redundancy"),
    [(2, 34, 19), (2, 70, 13), (2, 300, 11), (3, 18, 11), (5, 11, 7), (7, 9, 5), (257, 4, 2)],
)
def test_tables_of_many_blocks(q, length, redundancy, chance):
    checks = systematic_checks(q, length, redundancy, chance)
    expected, distances = breadth_first_distribution(checks), set()
    words = np.random.default_rng(0).integers(q, size=(300, length))
    for options in {"threads": 1}, {"threads": 3, "order": "deglex"}, {"weights_only": True}:
        rep = code_representation(check_matrix=checks, **options)
        assert rep.coset_weight_distribution() == expected
        if "threads" in options:
            codewords, found = rep.decode_many(words)
            assert not (codewords @ np.array(checks.rows(), int).T % q).any()
            assert ((codewords != words).sum(axis=1) == found).all()
            distances.add(tuple(found))
    assert len(distances) == 1


@pytest.mark.parametrize("order", ["degrevlex", "deglex"])
@pytest.mark.parametrize(
    ("q", "length", "redundancy"),
    [(2, 16, 11), (2, 66, 5), (2, 258, 3), (3, 9, 6), (4, 7, 4), (16, 4, 2)],
)
def test_larger_tables_equal_the_pattern(q, length, redundancy, order, chance):
    job = {"check_matrix": systematic_checks(q, length, redundancy, chance), "order": order}
    kernel, pattern = code_representation(**job), code_representation(**job, algorithm="pattern")
    assert list(kernel.normal_basis()) == list(pattern.normal_basis())
    assert list(kernel.groebner_basis()) == list(pattern.groebner_basis())


@pytest.mark.parametrize("order", ["degrevlex", "deglex"])
@pytest.mark.parametrize("q", [2, 3])
def test_lazy_sequences_across_pages(q, order, chance, monkeypatch):
    job = {"check_matrix": systematic_checks(q, 16 - 3 * q, 10 - 2 * q, chance), "order": order}
    pattern = code_representation(**job, algorithm="pattern")
    normal, basis = list(pattern.normal_basis()), list(pattern.groebner_basis())
    rows = list(pattern.matphi()[1])
    monkeypatch.setattr(sorted_terms, "PAGE_TERMS", 5)
    monkeypatch.setattr(algebra, "LISTED_AT_ONCE", 0)
    rep = code_representation(**job)
    assert [rep.normal_basis()[i] for i in range(len(normal))] == normal
    assert [rep.normal_basis().index(term) for term in normal] == list(range(len(normal)))
    assert rep.groebner_basis()[::-3] == basis[::-3]
    assert list(rep.border_basis()) == list(pattern.border_basis())
    assert [rep.matphi()[1][i] for i in range(len(rows))] == rows
    assert basis[0].lm() not in rep.normal_basis()
    with pytest.raises(IndexError):
        rep.normal_basis()[len(normal)]


def test_a_ring_as_the_order():
    rep = code_representation(check_matrix=PAPER_CHECKS)
    assert code_representation(check_matrix=PAPER_CHECKS, order=rep.ring()) == rep
    for names in "x3, x1, x2, x6, x5, x4", "a, b, c, d, e, f":
        ring = PolynomialRing(QQ, names)
        rep = code_representation(check_matrix=PAPER_CHECKS, order=ring)
        x = sorted(ring.gens(), key=str)
        generators = [v**2 - 1 for v in x]
        generators += [
            ring.prod(x[i] for i in c.support()) - 1 for c in PAPER_CHECKS.right_kernel()
        ]
        assert list(rep.groebner_basis()) == list(ring.ideal(generators).groebner_basis())
        assert rep.decode([1, 1, 1, 0, 1, 0]) == vector(GF(2), [1, 1, 0, 0, 1, 0])


@pytest.mark.parametrize(("q", "length"), [(2, 19), (2, 20), (2, 26), (3, 16)])
def test_weights_above_fifteen_in_half_a_byte(q, length):
    # One word of weight 2 joins two positions, and all others are free.
    code = LinearCode(matrix(GF(q), [[1, 1] + [0] * (length - 2)]))
    rep = code_representation(code, weights_only=True)
    expected = [comb(length - 1, w) * (q - 1) ** w for w in range(length)]
    assert (rep.coset_weight_distribution(), rep.minimum_distance()) == (expected, 2)
    with pytest.raises(ValueError, match="weights_only"):
        rep.decode([0] * length)


@pytest.mark.parametrize("length", [15, 16, 17, 21])
def test_a_large_distance_in_half_a_byte(length):
    rep = code_representation(LinearCode(matrix(GF(2), [[1] * length])), weights_only=True)
    assert (rep.minimum_distance(), rep.covering_radius()) == (length, length // 2)


def test_a_few_errors_of_a_code_out_of_reach(chance):
    code = codes.BCHCode(GF(2), 63, 13)
    rep = code_representation(code, max_degree=3, memory_limit=10**7)
    assert rep.coset_weight_distribution() == [comb(63, w) for w in range(4)]
    word, error = code.random_element(), code.ambient_space().zero_vector()
    for position in chance.sample(range(63), 3):
        error[position] = 1
        assert rep.decode(word + error) == word
    error[error.list().index(0)] = 1
    with pytest.raises(DecodingError):
        rep.decode(word + error)
    assert rep.decode_many([word + error, word])[1].tolist() == [-1, 0]
    assert (rep.minimum_distance(), rep.error_correcting_capacity()) == (13, 6)
    for unknown in rep.covering_radius, rep.ideal, rep.matphi:
        with pytest.raises(ValueError, match="max_degree=3"):
            unknown()


def test_syndromes_of_more_than_128_bits(chance):
    checks = systematic_checks(2, 150, 140, chance)
    rep, word = code_representation(check_matrix=checks, max_degree=2), checks.right_kernel()[5]
    units = matrix.identity(GF(2), 150)
    assert rep.decode(word + units[3] + units[149]) == word
    assert rep.decode_many([word + units[0] + units[1] + units[2]])[1].tolist() == [-1]


@pytest.mark.parametrize("algorithm", [None, "pattern"])
@pytest.mark.parametrize("order", ["degrevlex", "deglex"])
@pytest.mark.parametrize(
    ("q", "length", "redundancy"), [(2, 9, 5), (2, 15, 12), (3, 8, 6), (4, 6, 5)]
)
def test_max_degree_gives_the_start_of_the_whole_run(
    q, length, redundancy, order, algorithm, chance
):
    checks = systematic_checks(q, length, redundancy, chance)
    whole, distance = (
        code_representation(None, order, check_matrix=checks),
        LinearCode(checks.right_kernel_matrix()).minimum_distance(),
    )
    for degree in range(4):
        rep = code_representation(
            None, order, check_matrix=checks, max_degree=degree, algorithm=algorithm
        )
        assert list(rep.normal_basis()) == [w for w in whole.normal_basis() if w.degree() <= degree]
        assert list(rep.groebner_basis()) == [
            f for f in whole.groebner_basis() if f.degree() <= degree
        ]
        assert rep.decoding_radius() == min(degree, (distance - 1) // 2)
        assert rep.minimum_distance() == distance


def test_the_ideal_over_any_field():
    for field in GF(2), GF(7), QQ, GF(9):
        ideal = code_ideal(check_matrix=PAPER_CHECKS, base_ring=field)
        assert ideal.base_ring() is field and cross_check(ideal, PAPER_CHECKS)
    assert "[6, 3]" in latex(code_representation(check_matrix=PAPER_CHECKS))


@pytest.mark.parametrize("options", [{"order": "lex"}, {"weights": [5, 1, 1, 1, 1, 1]}])
def test_only_degree_orders_know_t(options):
    rep = code_representation(check_matrix=PAPER_CHECKS, **options)
    questions = rep.error_correcting_capacity, rep.minimum_distance, rep.covering_radius
    for question in *questions, rep.coset_weight_distribution, lambda: rep.decode([0] * 6):
        with pytest.raises(ValueError, match="degree-compatible"):
            question()


@pytest.mark.parametrize(
    ("options", "error", "cause"),
    [
        ({"order": "negdegrevlex"}, ValueError, "local"),
        ({"order": QQ["x, y"]}, ValueError, "2 variables"),
        ({"order": PolynomialRing(RR, 6, "x")}, ValueError, "inexact"),
        ({"weights": [1, 2]}, ValueError, "2 weights"),
        ({"weights": [1, 1, 1, 1, 1, -1]}, ValueError, "negative"),
        ({"algorithm": "fast"}, ValueError, "algorithm"),
        ({"max_degree": -1}, ValueError, "max_degree"),
        ({"check_matrix": matrix(RR, [[1, 0]])}, ValueError, "inexact"),
        ({"check_matrix": matrix(ZZ["t"], [[1, 2]])}, ValueError, "not a field"),
        ({"check_matrix": "10"}, TypeError, "Sage matrix"),
        ({"check_matrix": None, "code": PAPER_CHECKS}, TypeError, "check_matrix="),
        ({"check_matrix": None}, TypeError, "either"),
        ({"max_dimension": 7}, TooLargeError, "max_dimension"),
    ],
)
def test_bad_jobs(options, error, cause):
    with pytest.raises(error, match=cause):
        code_representation(**{"check_matrix": PAPER_CHECKS, **options})


@pytest.mark.parametrize(
    "options", [{}, {"weights_only": True}, {"order": "lex"}, {"max_degree": 30}]
)
@pytest.mark.parametrize("redundancy", [60, 200])
def test_a_table_that_cannot_fit_is_refused(redundancy, options, chance):
    checks = systematic_checks(2, redundancy + 20, redundancy, chance)
    with pytest.raises(TooLargeError, match=r"needs .* allowed.*beyond this machine"):
        code_representation(check_matrix=checks, **options)


def test_the_memory_limit_can_be_raised():
    code = codes.BCHCode(GF(2), 31, 7)
    with pytest.raises(TooLargeError, match=r"32\.8 kB, but 20\.0 kB"):
        code_representation(code, memory_limit=20_000)
    assert code_representation(code, memory_limit=40_000).covering_radius() == 5
