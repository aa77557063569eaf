"""Syndromes in the user's rows, the forms that matrices and words come in, and what is saved."""

import pickle
from itertools import product

import numpy as np
import pytest
import scipy.sparse
from sage.all import (
    GF,
    QQ,
    ZZ,
    LinearCode,
    PolynomialRing,
    Zmod,
    codes,
    latex,
    matrix,
    polygen,
    vector,
)
from support import PAPER_CHECKS, BruteForce, random_matrix_over, systematic_checks

from sage_fglm import TableFileError, code_representation, cross_check, load_representation
from sage_fglm.syndromes.files import frames
from sage_fglm.syndromes.stores import dense

pytestmark = pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")  # from np.matrix
ROWS = [[1, 1, 0, 1, 0, 0], [1, 0, 1, 0, 1, 0], [1, 1, 1, 0, 0, 1]]


def version(path):
    return frames.PREAMBLE.unpack_from(path.read_bytes())[1]


@pytest.mark.parametrize("field", [GF(2), GF(3), GF(4)], ids=str)
@pytest.mark.parametrize("job", [{}, {"order": "deglex", "algorithm": "pattern"}], ids=str)
def test_syndromes_are_in_the_given_rows(field, job, chance, tmp_path):
    rows = random_matrix_over(field, 2, 5, chance)
    checks = rows.stack(rows[0] + field.gen() * rows[1]).stack(0 * rows[0])
    rep, truth = code_representation(check_matrix=checks, **job), BruteForce(checks)
    rep.save(tmp_path / "own")
    code_representation(check_matrix=rows.echelon_form(), path=tmp_path / "other", **job)
    everything = list(product(field, repeat=4))
    for copy in (
        rep,
        load_representation(tmp_path / "own"),
        pickle.loads(pickle.dumps(rep)),
        code_representation(check_matrix=checks, path=tmp_path / "other", **job),
    ):
        errors, costs = copy.decode_syndromes(matrix(field, everything))
        for syndrome, error, cost in zip(everything, errors, costs, strict=True):
            if syndrome in truth.leaders:
                leader = copy.decode_syndrome(syndrome)
                assert tuple(leader) in truth.leaders[syndrome] and cost == leader.hamming_weight()
                assert copy.syndrome(error) == checks * leader == vector(syndrome)
            else:
                assert cost == -1 and not error.any()
        with pytest.raises(ValueError, match="no word has the syndrome"):
            copy.decode_syndrome([0, 0, 0, 1])
    assert version(tmp_path / "own") == 1


def test_a_code_or_a_generator_matrix_has_sages_syndromes():
    for code in codes.BCHCode(GF(2), 15, 5), codes.ReedSolomonCode(GF(8), ZZ(7), ZZ(4)):
        word, plain = code.ambient_space().random_element(), LinearCode(code.generator_matrix())
        assert code_representation(code).syndrome(word) == code.parity_check_matrix() * word
        rep = code_representation(generator_matrix=code.generator_matrix())
        assert rep.check_matrix() == plain.parity_check_matrix() and rep.code() == plain
        assert rep == code_representation(code)
        assert rep.generator_matrix() == code.generator_matrix().echelon_form()


@pytest.mark.parametrize(
    "form",
    [
        list,
        np.array,
        lambda rows: np.array(rows, dtype=bool),
        lambda rows: np.asfortranarray(rows, dtype=float),
        lambda rows: tuple(map(np.array, rows)),
        scipy.sparse.csr_matrix,
        scipy.sparse.coo_array,
        lambda rows: scipy.sparse.csr_matrix(rows).todense(),
        lambda rows: matrix(ZZ, rows),
        lambda rows: matrix(Zmod(2), rows, sparse=True),
        lambda rows: matrix(GF(2), rows).numpy(),
        lambda rows: matrix(GF(2), rows).rows(),
    ],
)
def test_every_form_of_a_matrix(form):
    rep = code_representation(check_matrix=form(ROWS))
    assert rep.check_matrix() == matrix(GF(2), ROWS) and rep.minimum_distance() == 3
    assert rep.decode_syndromes(form([[1, 1, 1], [0, 0, 0]]))[1].tolist() == [1, 0]
    assert code_representation(generator_matrix=form(ROWS)).code() == LinearCode(PAPER_CHECKS)


def test_entries_are_the_numbers_of_symbols():
    a = GF(4, "a").gen()
    rep = code_representation(check_matrix=np.array([[1, 2, 3]]), base_ring=a.parent())
    assert rep.check_matrix() == matrix([[1, a, a + 1]])
    assert rep == code_representation(check_matrix=[[1, a, a + 1]])
    ternary = code_representation(check_matrix=[[1, -1]], base_ring=GF(3))
    assert ternary.check_matrix() == matrix(GF(3), [[1, 2]])


def test_a_matrix_may_change_after_the_call():
    rows = np.array(ROWS, dtype=np.uint32)
    rep = code_representation(check_matrix=rows)
    rows[:] = 0
    assert rep.check_matrix() == PAPER_CHECKS


@pytest.mark.parametrize(
    ("job", "error", "cause"),
    [
        ({"check_matrix": [[1, 2]]}, ValueError, "row 0, column 1 .*base_ring="),
        ({"check_matrix": [[1, 5]], "base_ring": GF(5)}, ValueError, "use 0 to 4"),
        ({"check_matrix": [[1, 0], [1]]}, ValueError, "row 1 of check_matrix has 1 entries"),
        ({"check_matrix": [1, 0]}, TypeError, "list of rows"),
        ({"check_matrix": np.ones(3)}, ValueError, "two dimensions"),
        ({"check_matrix": [[0.5, 1]]}, TypeError, "integers, not 0.5"),
        ({"check_matrix": [["1", "0"]]}, TypeError, "no integer"),
        ({"check_matrix": []}, ValueError, "length 1 or more"),
        ({"check_matrix": ROWS, "base_ring": QQ}, ValueError, "infinite"),
        ({"check_matrix": ROWS, "base_ring": 4}, TypeError, r"Zmod\(m\)"),
        ({"check_matrix": PAPER_CHECKS, "base_ring": GF(3)}, TypeError, "but base_ring is"),
        ({"check_matrix": ROWS, "generator_matrix": ROWS}, TypeError, "only one"),
        ({"check_matrix": ROWS, "additive": True}, TypeError, "generator_matrix="),
        ({"check_matrix": ROWS, "weights": "euclid"}, ValueError, "'lee'"),
        ({"check_matrix": ROWS, "weights": 3}, TypeError, "'lee'"),
        ({"check_matrix": ROWS, "weights": [[0, 1, 2]] * 6}, ValueError, "must have 2 costs"),
        ({"check_matrix": ROWS, "weights": [[2, 1]] * 6}, ValueError, "less than the symbol 0"),
        ({"check_matrix": ROWS, "weights": [[0, np.nan]] * 6}, TypeError, "rational"),
        ({"check_matrix": ROWS, "base_ring": GF(4), "weights": "lee"}, ValueError, "prime field"),
    ],
)
def test_bad_matrices_and_costs(job, error, cause):
    with pytest.raises(error, match=cause):
        code_representation(**job)


def test_bad_syndromes():
    rep = code_representation(check_matrix=ROWS)
    with pytest.raises(ValueError, match="length 6, but the check matrix has 3 rows"):
        rep.decode_syndrome([0] * 6)
    with pytest.raises(ValueError, match="symbol 2 in row 1, position 0"):
        rep.decode_syndromes(np.array([[0, 0, 0], [2, 0, 0]]))
    assert [part.shape for part in rep.decode_syndromes([])] == [(0, 6), (0,)]


def test_costs_come_back_in_the_users_units():
    weights = -np.log([[1 - p, p] for p in (0.1, 0.2, 0.3, 0.01, 0.02, 0.03)])
    rep = code_representation(check_matrix=ROWS, weights=weights)
    words = np.array(list(product(range(2), repeat=6)))
    totals, syndromes = weights[range(6), words].sum(axis=1), words @ np.transpose(ROWS) % 2
    least = [totals[(syndromes == syndrome).all(axis=1)].min() for syndrome in syndromes]
    assert np.allclose(rep.decode_syndromes(syndromes)[1], least, rtol=1e-9)


def test_terms_and_words(chance):
    for ring in GF(2), GF(9), Zmod(6):
        rep = code_representation(check_matrix=[[1, 1, 1, 0]], base_ring=ring)
        a, b = (vector(chance.choices(list(ring), k=4)) for _ in range(2))
        assert rep.word(rep.term(a)) == a and rep.word(rep.term(a) * rep.term(b)) == a + b
        assert rep.term(a).degree() == a.hamming_weight() and rep.term([0] * 4) == 1
        assert rep.word(rep.canonical_form(rep.term(a))) == rep.coset_leader(a)
    assert latex(rep.term([0, 5, 0, 0])) == "x_{2,5}"
    with pytest.raises(ValueError, match="no term"):
        rep.word(rep.term([0, 5, 0, 0]) + 1)


def test_another_metric_is_refused():
    code = codes.LinearRankMetricCode(matrix(GF(4), [[1, 1, 1]]))
    with pytest.raises(ValueError, match=r"rank metric.*LinearCode\(code.generator_matrix\(\)\)"):
        code_representation(code)
    assert code_representation(LinearCode(code.generator_matrix())).minimum_distance() == 3


def test_a_root_field(tmp_path):
    field = (polygen(GF(3)) ** 2 + 1).root_field("i")
    i = field.gen()
    code = LinearCode(matrix(field, [[1, i, 1 + i]]))
    rep, word = code_representation(code), vector([i, -1, i - 1])
    rep.save(tmp_path / "table")
    for copy in rep, load_representation(tmp_path / "table"), pickle.loads(pickle.dumps(rep)):
        assert copy.minimum_distance() == 3 and copy.decode(word + vector([0, i, 0])) == word
    assert code.decoder("Groebner").decode_to_code(word + vector([0, 0, i])) == word
    assert cross_check(rep, code)


def test_the_whole_space_as_a_grs_code():
    rep = code_representation(codes.GeneralizedReedSolomonCode(GF(5).list()[:3], 3))
    assert (rep.dimension(), rep.minimum_distance(), rep.syndrome([1, 2, 3]).list()) == (1, 1, [])
    assert rep.decode_syndrome([]) == 0


def test_words_from_sages_numpy():
    rep, words = code_representation(check_matrix=ROWS), matrix(GF(2), [[1, 1, 1, 0, 1, 0]])
    assert rep.decode_many(words.numpy())[0].tolist() == [[1, 1, 0, 0, 1, 0]]
    assert rep.decode(words.numpy()[0]).list() == [1, 1, 0, 0, 1, 0]


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_the_fields_library_is_kept(tmp_path):
    field = GF(9, "a", impl="pari_ffelt")
    code, path = LinearCode(matrix(field, [[1, field.gen(), 1]])), tmp_path / "table"
    word = code.basis()[0]
    for rep in code_representation(code, path=path), load_representation(path):
        decoded = rep.decode(word + vector(field, [1, 0, 0]))
        assert decoded == word and decoded.base_ring() is field
    other = LinearCode(matrix(GF(9, "a"), [[1, GF(9, "a").gen(), 1]]))
    assert code_representation(other, path=path).decode(word).base_ring() is GF(9, "a")


def test_the_coefficients_count(tmp_path):
    rings = [PolynomialRing(field, 6, "y") for field in (QQ, GF(7))]
    first, second = (
        code_representation(order=ring, check_matrix=ROWS, path=tmp_path / "t") for ring in rings
    )
    assert [first.ring(), second.ring()] == rings and first != second
    assert load_representation(tmp_path / "t") == first


def test_format_2_is_written_only_where_needed(tmp_path):
    for job in {"base_ring": Zmod(4)}, {"base_ring": GF(5), "weights": "lee"}:
        code_representation(check_matrix=ROWS, **job).save(tmp_path / "table")
        assert version(tmp_path / "table") == 2
    with pytest.raises(TableFileError, match="another code, order or options"):
        code_representation(check_matrix=ROWS, base_ring=GF(5), path=tmp_path / "table")


def test_files_of_version_2(request):
    data = request.path.parent.parent / "data"
    octacode = load_representation(data / "v2-octacode.fglm")
    assert octacode.coset_weight_distribution() == [1, 16, 120, 112, 7]
    assert octacode.decode([3, 0, 0, 0, 3, 1, 2, 1]).list() == [1, 0, 0, 0, 3, 1, 2, 1]
    mixed = load_representation(data / "v2-costs.fglm")
    assert mixed.check_matrix() == matrix(Zmod(12), [[2, 4, 6], [0, 3, 9]])
    assert mixed.decode_syndrome([4, 0]).list() == [2, 0, 0]
    additive = load_representation(data / "v2-additive.fglm")
    assert additive.decode([2, 2, 1]) == vector([GF(4).gen()] * 3)


@pytest.mark.parametrize(("q", "length"), [(2, 8), (2, 13), (2, 64), (3, 7)])
@pytest.mark.parametrize("order", ["degrevlex", "deglex"])
def test_every_route_gives_the_same_words(q, length, order, chance, monkeypatch):
    job = {"check_matrix": systematic_checks(q, length, 7 - q, chance), "order": order}
    rep = code_representation(**job)
    monkeypatch.setattr(dense, "PLAIN_STEPS", 0)
    tiled, pattern = code_representation(**job), code_representation(**job, algorithm="pattern")
    methods = [each.plan().method for each in (rep, tiled, pattern)]
    assert methods == ["plain passes", "passes in memory", "pattern"]
    assert np.array_equal(rep._table.storage, tiled._table.storage)
    words = np.random.default_rng(0).integers(q, size=(700, length), dtype=np.uint8)
    for given in words, words[::-1], words.astype(np.int8):
        assert all(map(np.array_equal, rep.decode_many(given), pattern.decode_many(given)))
    words[650, length - 1] = q
    with pytest.raises(ValueError, match=f"row 650, position {length - 1}"):
        rep.decode_many(words)


def test_a_long_check_matrix():
    checks = np.random.default_rng(0).integers(2, size=(10, 30_000))
    rep = code_representation(check_matrix=checks)
    assert len(set(map(bytes, checks.T.astype(np.uint8))) | {bytes(10)}) == 1024
    assert rep.coset_weight_distribution() == [1, 1023]
    assert rep.minimum_distance() == (2 if checks.any(axis=0).all() else 1)


@pytest.mark.parametrize(
    ("q", "length", "distance"), [(2, 15, 5), (3, 13, 4), (4, 5, 2), (2, 7, 7)]
)
def test_a_cyclic_code_keeps_the_rows_of_sage(q, length, distance):
    code = codes.BCHCode(GF(q), length, distance)
    assert code_representation(code).check_matrix() == code.parity_check_matrix()
