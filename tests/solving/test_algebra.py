"""The quotient as an algebra, beside Singular on seeded random ideals."""

import random

import pytest
from sage.all import (
    AA,
    GF,
    QQ,
    BooleanPolynomialRing,
    FreeAlgebra,
    LinearCode,
    PolynomialRing,
    QuadraticField,
    TermOrder,
    matrix,
    vector,
)
from support import ORDER_KINDS, random_ring, random_scalar, random_system

from sage_fglm import (
    TooLargeError,
    code_representation,
    fglm,
    groebner_representation,
    monoid_representation,
    vanishing_ideal,
)
from sage_fglm.algebra.lifted import projection
from sage_fglm.algebra.lifted.quotient import LEAST_WIDTH

FIELDS = [GF(2), GF(3), GF(4, "a"), GF(32003), GF(25, "a"), QQ, QuadraticField(-1, "a")]


def basis(ideal):
    """The reduced basis, by Singular."""
    return list(ideal.ring().ideal(list(ideal.gens())).groebner_basis())


@pytest.fixture(scope="module", params=range(9))
def case(request):
    """Singular's ideal in degrevlex, our representation in another order, and two elements."""
    chance, field = random.Random(request.param), FIELDS[request.param % len(FIELDS)]
    target = random_ring(field, 3 if field.is_finite() else 2, chance.choice(ORDER_KINDS), chance)
    ring = target.change_ring(order="degrevlex")
    u, v, *rest = random_system(ring, [2, 2, 1][: ring.ngens()], chance)
    a, b = (x - random_scalar(field, chance) for x in ring.gens()[-2:])
    ideal = [
        ring.ideal(u**2, v, *rest),
        ring.ideal(u, v, *rest) * ring.ideal(a, b, *ring.gens()[:-2]) ** 2,
        ring.ideal(u * (u + 1), v, *rest),
        ring.ideal(a**3 * (a + 1), b**2 + b + 1, *ring.gens()[:-2]),
    ][request.param % 4]
    elements = random_system(ring, [2] * ring.ngens(), chance)[:2]
    return ideal, groebner_representation(ideal, target), elements


def moved(ideal, ring):
    return basis(ring.ideal([ring(f) for f in ideal.gens()]))


def singular_relations(ideal, elements, ring):
    source = ideal.ring()
    order = TermOrder("degrevlex", source.ngens()) + TermOrder("degrevlex", ring.ngens())
    both = PolynomialRing(ring.base_ring(), [*source.gens(), *ring.gens()], order=order)
    graph = [both(s) - both(f) for s, f in zip(ring.gens(), elements, strict=True)]
    kernel = both.ideal(graph + [both(f) for f in ideal.gens()])
    return moved(kernel.elimination_ideal(both.gens()[: source.ngens()]), ring)


def test_matrices_and_polynomials_of_an_element(case):
    ideal, rep, elements = case
    ring, normal = rep.ring(), rep.normal_basis()
    reduced, line = moved(ideal, ring), PolynomialRing(ring.base_ring(), 1, "t")
    for f in map(ring, [*elements, ring.gen(), 0, 1]):
        rows = [[(w * f).reduce(reduced).monomial_coefficient(v) for v in normal] for w in normal]
        assert rep.coordinates(f) == vector(rows[0])
        assert rep.multiplication_matrix(f) == matrix(rows)
        assert rep.characteristic_polynomial(f) == matrix(rows).charpoly("t")
        assert [line(rep.minimal_polynomial(f))] == singular_relations(ideal, [f], line)
        if ring.ideal([*reduced, f]).is_one():
            inverse = rep.inverse(f)
            assert ((inverse * f).reduce(reduced), inverse.reduce(reduced)) == (1, inverse)
        else:
            with pytest.raises(ZeroDivisionError, match="zero divisor"):
                rep.inverse(f)


def test_the_radical_and_the_socle(case):
    ideal, rep, _ = case
    ring, radical = rep.ring(), ideal.radical()
    assert list(rep.radical().gens()) == list(rep.ideal().radical().gens()) == moved(radical, ring)
    count = radical.vector_space_dimension()
    assert (rep.number_of_solutions(), rep.is_radical()) == (count, radical == ideal)
    colon, socle = ideal.quotient(radical), rep.socle()
    assert moved(colon, ring) == basis(ring.ideal([*rep.groebner_basis(), *socle]))
    size = rep.dimension() - colon.vector_space_dimension()
    assert len(socle) == matrix(map(rep.coordinates, socle)).rank() == size


def test_the_primary_decomposition(case):
    ideal, rep, _ = case
    pairs = ideal.complete_primary_decomposition("gtz")
    expected = {tuple(tuple(moved(part, rep.ring())) for part in pair) for pair in pairs}
    found = rep.ideal().complete_primary_decomposition()
    assert {tuple(tuple(part.gens()) for part in pair) for pair in found} == expected
    assert len(found) == len(expected)
    assert rep.primary_decomposition() == [primary for primary, _ in found]
    assert rep.ideal().primary_decomposition("gtz") == rep.primary_decomposition()
    assert rep.ideal().associated_primes() == [prime for _, prime in found]


def test_elimination_and_relations(case):
    ideal, rep, elements = case
    variables, ring = ideal.ring().gens(), rep.ring()
    for removed in variables[:1], variables[1:], variables[-1:], variables:
        expected = moved(ideal.elimination_ideal(removed), ring)
        assert list(rep.elimination_ideal(removed).gens()) == expected
        assert rep.ideal().elimination_ideal(list(map(ring, removed))).ring() is ring
    assert rep.elimination_ideal([]) == rep.ideal()
    for order in "lex", "degrevlex":
        plane = PolynomialRing(ring.base_ring(), "s, t", order=order)
        assert list(rep.relations(elements, plane).gens()) == singular_relations(
            ideal, elements, plane
        )


def test_sages_methods_on_our_ideals(case):
    ideal, rep, _ = case
    ours, plain = rep.ideal(), rep.ring().ideal(moved(ideal, rep.ring()))
    assert list(ours.normal_basis()) == list(plain.normal_basis())
    assert (ours.dimension(), ours.vector_space_dimension()) == (0, ideal.vector_space_dimension())
    found, expected = (
        [tuple(s[name] for name in rep.ring().variable_names()) for s in solutions]
        for solutions in (ours.variety(), ideal.variety())
    )
    assert sorted(found) == sorted(expected)
    assert rep.solutions() == rep.parametrization().solutions() == ours.variety(proof=False)
    assert rep.change_order("degrevlex").groebner_basis() == basis(ideal)


@pytest.mark.parametrize("field", [GF(2), GF(2**89 - 1), GF(2**33, "a"), QQ], ids=str)
def test_components_that_no_variable_tells_apart(field):
    """Both variables are roots of one irreducible quadric: they are equal, or conjugate."""
    ring = PolynomialRing(field, "x, y")
    x, y = ring.gens()
    c = next(c for c in range(1, 99) if field["t"]([c, 1, 1]).is_irreducible())
    rep = groebner_representation(ring.ideal((x**2 + x + c) ** 2, y**2 + y + c))
    primes = {tuple(prime.gens()) for prime in rep.ideal().associated_primes()}
    assert primes == {(y**2 + y + c, x - y), (y**2 + y + c, x + y + 1)}
    assert [part.vector_space_dimension() for part in rep.primary_decomposition()] == [4, 4]


def test_a_large_quotient_of_known_points():
    """Large enough for powers in blocks, and for the shape of a variable."""
    chance, field = random.Random(0), GF(65521)
    ring, t = PolynomialRing(field, "x, y"), field["t"].gen()
    points = list(zip(*(chance.sample(range(65521), 210) for _ in "xy"), strict=True))
    orders = [2] * 3 + [1] * 207
    rep = vanishing_ideal(points, ring, multiplicities=orders).representation()
    f = ring("x^2*y + x + 1")
    values = [t - f(*point) for point in points]
    assert rep.minimal_polynomial(f) == t.parent().prod(values + values[:3])
    assert rep.characteristic_polynomial(f) == t.parent().prod(values + 2 * values[:3])
    assert rep.radical() == vanishing_ideal(points, ring)
    expected = sorted(zip(points, [3] * 3 + [1] * 207, strict=True))
    assert [(tuple(s.values()), m) for s, m in rep.solutions(multiplicities=True)] == expected


@pytest.mark.parametrize("field", [QQ, QuadraticField(3, "a")], ids=str)
def test_lifted_components_of_a_product_of_ideals(field):
    chance, ring = random.Random(1), PolynomialRing(field, "x, y")
    (f, h), (g, _) = (random_system(ring, [degree, 3], chance) for degree in (2, 3))
    rep = groebner_representation(ring.ideal(f**2 * g, h))
    parts = [basis(ring.ideal(g, h)), basis(ring.ideal(f**2, h))]
    assert rep.dimension() >= LEAST_WIDTH
    for options in {}, {"proof": False}, {"algorithm": "pattern"}:
        assert list(rep.radical(**options).gens()) == basis(ring.ideal(f * g, h))
        assert [list(part.gens()) for part in rep.primary_decomposition(**options)] == parts


def test_the_proof_of_a_lifted_projection_can_fail(monkeypatch):
    x, y = PolynomialRing(QQ, "x, y").gens()
    verdicts, proves = [], projection.is_projection

    def doubting(operators, found, f, times_t):
        wrong = found._replace(images=found.images.copy())
        wrong.images[~found.keeps] *= 2
        verdicts.append(proves(operators, wrong, f, times_t))
        verdicts.append(proves(operators, found, f + 1, times_t))
        return proves(operators, found, f, times_t)

    monkeypatch.setattr(projection, "is_projection", doubting)
    rep = groebner_representation(x.parent().ideal(x**2 - y, (y**5 - y - 1) ** 2))
    assert (rep.number_of_solutions(), verdicts) == (10, [False, False])


def test_the_whole_ring():
    ring = PolynomialRing(QQ, "x, y")
    rep, x = groebner_representation(ring.ideal(1)), ring.gen()
    assert (len(rep.coordinates(x)), rep.multiplication_matrix(x).dimensions()) == (0, (0, 0))
    assert (rep.minimal_polynomial(x), rep.characteristic_polynomial(x), rep.inverse(x)) == (
        1,
        1,
        0,
    )
    assert rep.socle() == rep.solutions(AA) == rep.primary_decomposition() == []
    assert (rep.number_of_solutions(), rep.is_radical()) == (0, True)
    assert all(
        i.is_one() for i in (rep.radical(), rep.elimination_ideal(x), rep.relations([x], QQ["s"]))
    )


def test_univariate_boolean_and_permuted_rings():
    t = QQ["u"].gen()
    rep = groebner_representation(t.parent().ideal(t**3 * (t**2 + 1)))
    assert (rep.radical().gen(), rep.inverse(t + 1) * (t + 1) % rep.ideal().gen()) == (t**3 + t, 1)
    assert [part.gen() for part in rep.primary_decomposition()] == [t**2 + 1, t**3]
    assert rep.solutions(multiplicities=True) == [({t: 0}, 3)]
    boolean = BooleanPolynomialRing(2, "a, b")
    a, b = boolean.gens()
    rep = groebner_representation(boolean.ideal(a * b))
    assert [(s[a], s[b]) for s in rep.solutions()] == [(0, 0), (0, 1), (1, 0)]
    assert rep.minimal_polynomial(a + b).list() == [0, 1, 1]
    assert len(rep.primary_decomposition()) == 3
    x, y = PolynomialRing(GF(7), "x, y").gens()
    ours = fglm(
        x.parent().ideal((x - 1) ** 2, y - 2 * x), PolynomialRing(GF(7), "y, x", order="lex")
    )
    assert [(s["x"], s["y"]) for s in ours.variety()] == [(1, 2)]
    assert str(ours.radical().gens()) == "[y - 2, x - 1]"


def test_a_codes_quotient_is_a_group_algebra():
    code = LinearCode(matrix(GF(2), [[1, 1, 1]]))
    assert code_representation(code).number_of_solutions() == 1
    assert len(code_representation(code).socle()) == 1


def test_bad_arguments_are_named():
    ring = PolynomialRing(QQ, "x, y")
    x, y = ring.gens()
    rep = groebner_representation(ring.ideal(x**2, y**2))
    refused = [
        (lambda: rep.inverse(QQ["z"].gen()), "not an element"),
        (lambda: rep.elimination_ideal([x * y]), "not a ring variable"),
        (lambda: rep.relations([x], ring), "1 elements were given for 2"),
        (lambda: rep.relations([x], GF(2)["s"]), "must be over Rational"),
        (lambda: rep.radical(speed=1), "unknown option"),
        (lambda: rep.ideal().variety(algorithm="guess"), "unknown algorithm"),
        (monoid_representation([[1, 0], [0, 0]], FreeAlgebra(QQ, 2, "r")).radical, "must commute"),
    ]
    for call, cause in refused:
        with pytest.raises((TypeError, ValueError), match=cause):
            call()


@pytest.mark.parametrize("field", [QQ, GF(101)], ids=str)
def test_sparse_quotients_need_no_dense_matrix(field):
    ring, limit = PolynomialRing(field, "x, y"), {"memory_limit": 10**7}
    x, y = ring.gens()
    rep = groebner_representation(ring.ideal(x**60, y**60, x**40 * y**30))
    assert list(rep.radical(**limit).gens()) == [x, y]
    assert rep.solutions(multiplicities=True, **limit) == [({x: 0, y: 0}, 3000)]
    ideal = ring.ideal(x**40 - x**38, y**30 - x * y**28)
    rep = groebner_representation(ideal)
    assert list(rep.radical(**limit).gens()) == basis(ideal.radical())
    expected = {tuple(basis(part)) for part in ideal.primary_decomposition("gtz")}
    assert {tuple(part.gens()) for part in rep.primary_decomposition(**limit)} == expected


def test_relations_are_refused_before_any_matrix_is_made(monkeypatch):
    ring = PolynomialRing(GF(101), "x, y")
    x, y = ring.gens()
    rep = groebner_representation(ring.ideal(x**20 - y, y**20 - x - 1))
    monkeypatch.setattr("sage_fglm.algebra.elements.ElementPowers", None)
    with pytest.raises(TooLargeError, match="dimension 400"):
        rep.relations([x + y, x * y], GF(101)["s, p"], memory_limit=10**7)
