"""The plan, each of its methods, and what a result answers from what it holds."""

import pickle
import shutil
from itertools import combinations

import pytest
from sage.all import (
    GF,
    QQ,
    RIF,
    ZZ,
    BooleanPolynomialRing,
    LaurentPolynomialRing,
    PolynomialRing,
    TermOrder,
    Zmod,
    next_prime,
    prod,
)
from sage.rings.ideal import Katsura
from sage.rings.polynomial.multi_polynomial_ideal import MPolynomialIdeal
from support import random_scalar, random_system, run_capped, singular_basis

from sage_fglm import TooLargeError, fglm, groebner_representation
from sage_fglm.runtime.options import Options
from sage_fglm.sources import route

FIELDS = [GF(65521), QQ, GF(next_prime(2**64)), GF(2**16)]


def plain(ideal):
    """The same generators in an ideal of Sage's own, which holds nothing."""
    return ideal.ring().ideal(list(ideal.gens()))


def symmetric(ring):
    variables = ring.gens()
    return [sum(map(prod, combinations(variables, d + 1))) for d in range(len(variables))]


def without(monkeypatch, *methods):
    for method in methods:
        name = next(name for name, value in vars(route).items() if value is method)
        monkeypatch.setattr(route, name, method._replace(run=None))


@pytest.mark.parametrize("field", FIELDS, ids=str)
def test_the_shape_path_is_taken_when_it_applies(field, chance, monkeypatch):
    ring = PolynomialRing(field, "x, y")
    ideal = ring.ideal(random_system(ring, [5, 6], chance))
    expected = fglm(ideal, algorithm="pattern")
    assert [f.degrees()[0] for f in expected.gens()] == [1, 0]
    without(monkeypatch, route.BLOCKS, route.PATTERN, route.SPARSE)
    result = fglm(ideal)
    assert result.gens() == expected.gens()
    assert (result.plan().method, expected.plan().method) == ("shape position", "pattern")


def test_the_plan_tells_what_ran():
    x, y = GF(101)["x, y"].gens()
    ideal = x.parent().ideal(x**6 + y + x, y**6 + x**2)
    ideal = ideal * x.parent().ideal(x, y) ** 2
    plan = fglm(ideal).plan()
    assert (plan.method, plan.dimension) == ("block elimination", ideal.vector_space_dimension())
    assert "shape position was tried first" in repr(plan) and "size 101" in repr(plan)
    assert pickle.loads(pickle.dumps(plan)) == plan


@pytest.mark.parametrize("field", [*FIELDS, QQ["t"].fraction_field()], ids=str)
@pytest.mark.parametrize("names", ["x, y, z", "z, x, y"])
def test_a_basis_whose_leading_terms_stay_is_kept(field, names):
    source, ring = field["x, y, z"], PolynomialRing(field, names, order="lex")
    a, b, c = map(source, ring.variable_names())
    ideal = source.ideal(a**4 - b - c**2, b**3 - c * b - 1, c**5 - c - 1)
    rep = groebner_representation(ideal, ring)
    assert rep.plan().method == "same leading terms"
    assert rep.groebner_basis() == singular_basis(ideal.gens(), ring)
    assert rep.normal_basis() == sorted(rep.normal_basis()) and rep.dimension() == 60
    assert rep.matphi() == groebner_representation(ideal, ring, algorithm="pattern").matphi()


@pytest.mark.parametrize("field", [QQ, GF(7)], ids=str)
@pytest.mark.parametrize("order", ["lex", "invlex"])
def test_sparse_quotients_stay_sparse(field, order, chance):
    ring = PolynomialRing(field, 6, "x")
    rep = groebner_representation(ring.ideal(symmetric(ring)), order)
    assert rep.plan().method == ("same leading terms" if order == "lex" else "sparse elimination")
    basis = singular_basis(symmetric(ring), rep.ring())
    assert rep.groebner_basis() == basis
    normal = rep.normal_basis()
    for x, matphi in zip(rep.ring().gens(), rep.matphi(), strict=True):
        assert matphi.is_sparse()
        for i in chance.sample(range(720), 20):
            row = sum(c * normal[j] for j, c in matphi.row(i).dict().items())
            assert row == (x * normal[i]).reduce(basis)
    f = rep.ring().random_element(degree=12, terms=20)
    assert rep.canonical_form(f) == f.reduce(basis)


def test_sparse_tails_that_fill_in_go_to_the_kernel():
    x, y, z = GF(65521)["x, y, z"].gens()
    ideal = x.parent().ideal(x**7 + y**6 + z + 1, y**7 + z**6 + x + 2, z**7 + x**6 + y + 3)
    order = TermOrder("wdeglex", (40, 3, 1))
    result = fglm(ideal, order)
    assert result.plan().method == "block elimination"
    assert result.plan().notes == ("sparse elimination was tried first",)
    assert result.gens() == fglm(ideal, order, algorithm="pattern").gens()


@pytest.mark.parametrize("field", [*FIELDS, GF(2)], ids=str)
@pytest.mark.parametrize("order", ["degrevlex", "lex"])
def test_canonical_forms_of_long_polynomials(field, order, chance):
    ring = PolynomialRing(field, "x, y")
    ideal = ring.ideal(random_system(ring, [3, 4], chance))
    rep = groebner_representation(ideal, order)
    f = sum(random_scalar(field, chance) * w for w in groebner_representation(ideal).normal_basis())
    for g in f**3, ring.zero(), f * ring.gen(0) ** 40 + ring.gen(1) ** 90:
        form = rep.canonical_form(g)
        assert set(form.monomials()) <= set(rep.normal_basis())
        assert not ideal.reduce(ring(form) - g)
    by_pattern = groebner_representation(ideal, order, algorithm="pattern")
    assert rep.canonical_form(f**2) == by_pattern.canonical_form(f**2)


@pytest.mark.parametrize("names", ["x0, x1, x2, x3", "x3, x0, x1, x2"])
def test_our_ideal_answers_from_what_it_holds(names, monkeypatch):
    ideal = Katsura(PolynomialRing(QQ, 4, "x"))
    ring = PolynomialRing(QQ, names, order="lex")
    result = fglm(ideal, ring)
    sages, f = plain(result), ring(ideal.gen(2)) * ring.gen(1) ** 2
    normal, rest = sages.normal_basis(), sages.reduce(f + ring.gen(0) ** 2)
    for name in "_groebner_basis_libsingular", "_groebner_strategy", "_normal_basis_libsingular":
        monkeypatch.setattr(MPolynomialIdeal, name, None)
    without(monkeypatch, route.BLOCKS, route.PATTERN, route.SHAPE)
    assert f in result and f + 1 not in result and result.reduce(f + ring.gen(0) ** 2) == rest
    assert result.normal_basis() == normal
    assert (result.dimension(), result.vector_space_dimension()) == (0, 8)
    assert fglm(result, ideal.ring()).gens() == ideal.groebner_basis()


def test_our_ideal_behaves_as_one_of_sages():
    ring = PolynomialRing(GF(101), "x, y, z")
    x, y, z = ring.gens()
    ideal = ring.ideal(x**3, y**3 - z, z**2, x**2 * y * z)
    result = fglm(ideal, "degrevlex")
    assert result == ideal and ideal == result and result + ring.ideal(x) == ideal + ring.ideal(x)
    assert result.normal_basis() == ideal.normal_basis()
    assert result.normal_basis(3) == ideal.normal_basis(3)
    assert (result.ngens(), result.gen(1)) == (
        len(ideal.groebner_basis()),
        ideal.groebner_basis()[1],
    )
    assert ring.quotient(result)(y**3 - z) == 0 and result.groebner_basis.is_in_cache()
    again = pickle.loads(pickle.dumps(result))
    assert again.gens() == result.gens() and again.plan() == result.plan()
    whole = fglm(ring.ideal(x, x + 1))
    assert (whole.dimension(), whole.vector_space_dimension(), x in whole) == (-1, 0, True)


@pytest.mark.parametrize(
    "order", ["lp", "Dp", TermOrder("degrevlex", (1, 5)), "lp(1),dp(1)"], ids=repr
)
def test_orders_as_sage_reads_them(order):
    x, y = QQ["x, y"].gens()
    generators = [x**2 - y, y**2 - 1]
    result = fglm(x.parent().ideal(generators), order)
    assert list(result.gens()) == singular_basis(generators, result.ring())
    assert y**2 - 1 in result


@pytest.mark.parametrize("weight", [2**31 - 1, 2**40, 2**70])
def test_very_large_weights(weight):
    field, order = GF(next_prime(2**64)), TermOrder("wdeglex", (weight, weight // 4, 1))
    ring = PolynomialRing(field, "x, y, z", order=order, implementation="generic")
    x, y, z = ring.gens()
    generators = [x**3 - y**11 - z - 1, y**3 - z**20 + y + 2, z**4 + z + 5]
    expected = singular_basis(generators, PolynomialRing(field, "x, y, z", order="lex"))
    result = fglm(ring.ideal(generators))
    assert list(result.gens()) == expected
    back = fglm(plain(result), order)
    assert back.gens() == fglm(plain(result), order, algorithm="pattern").gens()
    assert [f.lm() for f in back.gens()] == [x**3, y**3, z**4]


def test_a_field_that_singular_only_warns_about(capfd, chance):
    field = GF((2**31 - 1) ** 2, "a")
    ring = PolynomialRing(field, "x, y")
    x, y = ring.gens()
    a, b, c, d = (random_scalar(field, chance) for _ in range(4))
    # The zeros are (a, b) and (c, d), and the generators are no basis.
    line = (x - a) * (d - b) - (y - b) * (c - a)
    result = fglm(ring.ideal(line * (x + 1) + (y - b) * (y - d), line * x + (y - b) * (y - d)))
    assert len(result.gens()) == 2 and result.vector_space_dimension() == 2
    terms = [f.monomial_coefficients().items() for f in result.gens()]
    for u, v in (a, b), (c, d):
        assert not any(sum(k * u ** e[0] * v ** e[1] for e, k in f) for f in terms)
    assert line in result and x not in result
    assert capfd.readouterr() == ("", "")


def test_an_eliminant_beyond_singulars_exponents(monkeypatch):
    ring = PolynomialRing(GF(101), "x, y, z, t")
    x, y, z, t = ring.gens()
    ideal = ring.ideal(x**2 - y - 1, y**2 - z - 1, z**2 - t - 1, t**8193 - x - 1)
    without(monkeypatch, route.SHAPE, route.SPARSE, route.BLOCKS)
    with pytest.raises(TooLargeError, match="implementation='generic'"):
        fglm(ideal, ring.change_ring(order="lex"))
    x, y, z, t = PolynomialRing(GF(101), "x, y, z, t", implementation="generic").gens()
    generators = [x - 1, y - 2, z - 3, t**65600 - t - 1]
    assert list(map(str, fglm(x.parent().ideal(generators)).gens())) == list(map(str, generators))


@pytest.mark.long
def test_a_long_eliminant_lies_in_a_generic_ring():
    x, y, z, t = GF(101)["x, y, z, t"].gens()
    result = fglm(x.parent().ideal(x**17 - 2, y**16 - x, z**16 - y, t**16 - z))
    x, y, z, t = result.ring().gens()
    assert list(result.gens()) == [x - t**4096, y - t**256, z - t**16, t**69632 - 2]


def test_a_false_claim_is_found_anywhere_in_a_sparse_basis():
    x, y = GF(101)["x, y"].gens()
    basis = [x**150 - 1, y**150, x**149 * y**149]
    with pytest.raises(ValueError, match="not a Gröbner basis"):
        fglm(x.parent().ideal(basis), is_groebner=True)
    basis[0] += 1
    assert fglm(x.parent().ideal(basis), is_groebner=True).vector_space_dimension() == 150**2 - 1


@pytest.mark.parametrize("kind", ["integers", "quotient", "Laurent"])
def test_other_rings_are_told_the_way_round(kind):
    R = {
        "integers": ZZ["x, y"],
        "quotient": QQ["x, y"].quotient("x^2 - 4", names="x, y"),
        "Laurent": LaurentPolynomialRing(QQ, "x, y"),
    }[kind]
    x, y = R.gens()
    ideal = R.ideal([x**2 - 4, x * y - 1])
    with pytest.raises((TypeError, ValueError), match=", pass ") as refusal:
        fglm(ideal)
    remedy = eval(str(refusal.value).partition(", pass ")[2], {"I": ideal, "R": R, "Q": R})
    assert str(list(fglm(remedy).gens())) == "[x - 4*y, y^2 - 1/4]"


@pytest.mark.parametrize("order", ["lex", "deglex", "degneglex", "lp", "deglex(2),deglex(2)"])
def test_boolean_ideals_in_every_order(order):
    a, b, c, d = BooleanPolynomialRing(4, "a, b, c, d").gens()
    generators = [a * b + c + d, b * c + a + 1]
    result = fglm(a.parent().ideal(generators), order)
    ring = result.ring()
    assert set(result.gens()) == set(ring.ideal(list(map(ring, generators))).groebner_basis())


LIMITS = """
from itertools import combinations
ring = PolynomialRing(GF(2), 1000, "x")
squares = ring.ideal([x**2 for x in ring.gens()])
print(refusal(lambda: fglm(squares, memory_limit=10**8)))
print(refusal(lambda: fglm(squares, max_dimension=2**1000)))
x = BooleanPolynomialRing(60, "x").gens()
quadric = sum(a * b for a, b in combinations(x, 2) if (a.lm().index() * b.lm().index()) % 3)
print(refusal(lambda: fglm(x[0].parent().ideal(quadric + x[0]))))
print(refusal(lambda: fglm(x[0].parent().ideal(prod(x[:50]) + x[51] * x[52]))))
ring = PolynomialRing(QQ, 6, "x")
*lower, top = [sum(map(prod, combinations(ring.gens(), d + 1))) for d in range(6)]
print(peak_of(lambda: fglm(ring.ideal(*lower, top**3), memory_limit=200 << 20).gens()))
"""


@pytest.mark.slow
def test_limits_hold():
    *refusals, peak = run_capped(LIMITS, 10**9, 60).splitlines()
    assert len(refusals) == 4 and all("memory_limit" in line for line in refusals)
    assert int(peak) < 50 << 20


@pytest.mark.parametrize("outside", [0, 1, -1, 5])
def test_long_tails_are_read_right_even_if_unreduced(outside, chance):
    ring = PolynomialRing(GF(65521), "x, y")
    x, y = ring.gens()

    def dense(f):
        return ring({w: chance.choice([1, -1, chance.randrange(1, 65521)]) for w in f.exponents()})

    lower, top = (x + y + 1) ** 11, x * y * (x + y) ** 10
    # A term outside N takes the place of a normal one, so the number of terms does not show it.
    last = outside * y**12 if outside else x * y**11
    generators = [x**12 + dense(lower + top - x * y**11) + last, y**12 + dense(lower)]
    result = fglm(ring.ideal(generators), "invlex")
    assert result.vector_space_dimension() == 144
    assert not any(ring(f).reduce(generators) for f in result.gens())


@pytest.mark.parametrize("field", [QQ, GF(65521)], ids=str)
def test_an_engines_basis_goes_in_as_arrays(field):
    if not shutil.which("giac"):
        pytest.skip("Giac is not installed")
    ideal = Katsura(PolynomialRing(field, 4, "x", order="lex"))
    result = fglm(ideal, engine="giac")
    assert result.plan().source.startswith("Giac") and not ideal.groebner_basis.is_in_cache()
    assert result.gens() == ideal.groebner_basis()


def test_the_way_round_for_a_univariate_quotient():
    u = QQ["u"].gen()
    ring = u.parent().quotient(u**3 - u)
    ideal = ring.ideal(ring(u**2 + u - 2))
    with pytest.raises(TypeError, match=", pass ") as refusal:
        fglm(ideal)
    remedy = eval(str(refusal.value).partition(", pass ")[2], {"I": ideal, "Q": ring})
    assert fglm(remedy).gen() == u - 1


def test_a_result_without_proof_can_be_solved():
    if not shutil.which("giac"):
        pytest.skip("Giac is not installed")
    ideal = Katsura(PolynomialRing(QQ, 6, "x"))
    assert len(fglm(ideal, engine="giac", proof=False).variety(RIF)) == 16


@pytest.mark.parametrize(
    "field", [GF(2), GF(65521), GF(2**29 - 3), GF(2**31 - 1), Zmod(65521)], ids=str
)
@pytest.mark.parametrize("implementation", ["singular", "generic"])
def test_long_tails_are_read_as_sage_reads_them(field, implementation, chance):
    ring = PolynomialRing(field, "x, y", implementation=implementation)
    lower = {(i, j) for i in range(17) for j in range(17 - i)}
    basis = [x**17 + ring({w: chance.getrandbits(40) for w in lower}) for x in ring.gens()]
    found = groebner_representation(ring.ideal([-f for f in basis]), is_groebner=True)
    assert found.groebner_basis() == basis


def test_matphi_counts_the_matrices_that_it_holds(chance, monkeypatch):
    ring = PolynomialRing(GF(65521), 12, "x", order="lex")
    *others, z = ring.gens()
    tails = [sum(chance.randrange(65521) * z**e for e in range(20)) for _ in ring.gens()]
    ideal = ring.ideal([w - tail for w, tail in zip([*others, z**20], tails, strict=True)])
    rep, asked = groebner_representation(ideal, memory_limit=10**8), {}
    monkeypatch.setattr(Options, "require_memory", lambda _, size, what: asked.update({what: size}))
    *earlier, _ = rep.matphi()
    assert asked["the matrices of matphi"] == 8 * sum(len(matrix.list()) for matrix in earlier)
