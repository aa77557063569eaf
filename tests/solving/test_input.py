"""Systems as people write them, beside Sage's ``solve``, Singular's saturation and brute force."""

import pickle
import random
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from sage.all import (
    AA,
    CC,
    CDF,
    GF,
    QQ,
    RDF,
    RIF,
    RR,
    SR,
    ZZ,
    BooleanPolynomialRing,
    FreeAlgebra,
    I,
    LaurentPolynomialRing,
    PolynomialRing,
    QQbar,
    QuadraticField,
    RealNumber,
    Set,
    Zmod,
    assume,
    forget,
    matrix,
    pi,
    solve,
    sqrt,
    vector,
)
from sage.rings.ideal import Cyclic
from support import random_system

from sage_fglm import fglm, groebner_basis, parametrization, solve_system

R = PolynomialRing(QQ, "x, y")
x, y = R.gens()
u, v, s, t = map(SR.symbol, "uvst")
HALF, TENTH, ROOT = QQ(1) / 2, QQ(1) / 10, AA(2).sqrt()


def points(*arguments, **keywords):
    return [tuple(solution.values()) for solution in solve_system(*arguments, **keywords)]


def weighted_points(*arguments, **keywords):
    found = solve_system(*arguments, multiplicities=True, **keywords)
    return [(tuple(solution.values()), m) for solution, m in found]


def test_every_container_and_kind_gives_the_same():
    expected, system = [(-2, -1), (2, 1)], [x**2 - 4, x * y - 2]
    a, b = SR.var("x, y")
    integral = [f.change_ring(ZZ) for f in system]
    kinds = [
        *(make(system) for make in (tuple, iter, set, Set, vector, matrix, R.ideal)),
        [*system, 0, Fraction(0)],
        [[system[0]], (R.ideal(system[1]),)],
        np.array([a**2 - 4, a * b - 2], object),
        R.ideal(system).gens(),
        fglm(R.ideal(system)),
        integral,
        integral[0].parent().ideal(integral),
        [QQ["x"].gen() ** 2 - 4, system[1]],
        [f / (x + 7) for f in system],
        [LaurentPolynomialRing(QQ, "x, y")(x * f) for f in system],
        [f.change_ring(RDF) for f in system],
        [f.change_ring(SR) for f in system],
        {a**2 == 4, a * b - 2},
        matrix([[a**2, 0], [0, a * b]]) - matrix([[4, 0], [0, 2]]),
        [(a - 2) * (a + 2) / 3 == 0, system[1]],
        [(a**2 - 4).function(a), "x*y = 2"],
        ["x**2 == 4", system[1]],
        "x^2 = 4, y = 2/x",
    ]
    for kind in kinds:
        assert points(kind) == expected, kind
    assert points([QQ["x"].gen() - 1, ZZ["y"].gen() - 2]) == [(1, 2)]
    for alone in 2 * ZZ["x"].gen() - 1, 2 * u == 1, "2u = 1", 1 / QQ["x"].gen() - 2:
        assert points(alone) == [(HALF,)]
    for kind in system, ["x^2 = 4", "x*y = 2"]:
        assert [(found["x"], found[y]) for found in solve_system(kind)] == expected
    assert system[1].subs(solve_system(system)[0]) == 0
    assert solve_system(system)[0] in R.ideal(system).variety()


def test_sympy_equations():
    sympy = pytest.importorskip("sympy")
    z = sympy.Symbol("u")
    assert points([sympy.Eq(1 / z, sympy.Rational(1, 3)), z - 3]) == [(3,)]


def test_equations_that_name_no_field_have_all_their_solutions():
    golden = [(3 - AA(5).sqrt()) / 2, (3 + AA(5).sqrt()) / 2]
    for system in [u * v == 1, u + v == 3], ["u*v = 1", "u + v = 3"]:
        assert points(system) == [tuple(golden), tuple(golden[::-1])]
        assert parametrization(system).solutions() == solve_system(system)
        assert points(system, QQ) == []
        assert points(system, GF(11)) == [(5, 9), (9, 5)]
    assert points(u**2 + 1) == [(-I,), (I,)]
    assert points([x.change_ring(SR) ** 2 - 2, y]) == [(-ROOT, 0), (ROOT, 0)]
    assert points([x**2 - 2, "y = 0"]) == []
    field = GF(4, "a")
    assert points("a*z = 1", field) == points(["a*z = 1", field["z"](0)]) == [(~field.gen(),)]
    assert len(points("a^2 + a + 1", field, unknowns="a")) == 2


def test_symbolic_equations_keep_their_variables_and_constants():
    a, e, i, x2, x10 = map(SR.symbol, ("a", "e", "i", "x2", "x10"))
    (found,) = solve_system([x10 == 2 * e, e == SR(1).exp().log(), i**2 == 0, x2 + e == 0])
    assert list(found.items()) == [(e, 1), (i, 0), (x2, -1), (x10, 2)]
    assert (x10 - e).subs(found) == 1
    assert points([i**2 == sqrt(2)], AA) == [(-ROOT.sqrt(),), (ROOT.sqrt(),)]
    assert (
        points([i == I + 1 / sqrt(2)]) == points("i = sqrt(-1) + 2^(-1/2)") == [(QQbar(I) + ~ROOT,)]
    )
    root = QuadraticField(3, "r").gen()
    assert points([root.parent()["u"].gen() - root, v == sqrt(2) * u]) == [(root, AA(6).sqrt())]
    assert parametrization([a**2 == sqrt(2)]).base_ring().variable_name() != "a"


def test_a_zero_of_a_denominator_is_no_solution():
    expected = [(2, 3), (3, 2)]
    assert points([1 / u + 1 / v == QQ(5) / 6, u * v == 6]) == expected
    assert points([1 / x + 1 / y - QQ(5) / 6, x * y - 6]) == expected
    assert points("(x^2 - 1)/(x - 1)") == points((u**2 - 1) / (u - 1)) == [(-1,)]
    assert points("x/(1 + 1/x)") == []
    assert points([(x + y) * (x - 1) / y, y * (y - 2) / (x + y)]) == [(1, 2)]
    assert points([u * (v - 1) / (u + v), u * (u - 2), v / u * (v - 1)]) == [(2, 1)]
    assert weighted_points((u - 1) ** 3 / u**2) == [((1,), 3)]


@pytest.mark.parametrize("seed", range(6))
def test_side_conditions_beside_singulars_saturation(seed):
    chance, field = random.Random(seed), [QQ, GF(101), GF(8)][seed % 3]
    ring = PolynomialRing(field, "x, y")
    (g, h), (a, b) = random_system(ring, [1, 1], chance), random_system(ring, [2, 1], chance)
    system = [g * h * a, g * (ring.gen() - 1) ** 2 * b]
    saturation = ring.ideal(system).saturation(ring.ideal(g * h))[0]
    target = field if seed % 3 else QQbar
    expected = weighted_points(saturation, target)
    assert weighted_points(system, target, nonzero=[g, h]) == expected
    assert weighted_points([*system, f"{g} != 0"], target, nonzero=h) == expected
    assert weighted_points([f"({f})/({g * h})" for f in system] + [ring(0)], target) == expected
    found = parametrization(system, nonzero=[g, h])
    assert found.eliminant().degree() == saturation.radical().vector_space_dimension()
    assert found.solutions(target, True) == solve_system(saturation, target, True)


@pytest.mark.parametrize("seed", range(4))
def test_quotients_beside_sages_solve(seed):
    a, b, c, d = random.Random(seed).sample(range(1, 30), 4)
    system = [a / u + b / (v + c) == 1, (u - d) / (v - 1) == c]
    expected = [(QQbar(z[u]), QQbar(z[v])) for z in solve(system, [u, v], solution_dict=True)]
    expected = [point for point in expected if point[0]]  # Maxima may keep a pole
    assert expected
    assert points(system) == sorted(expected)


def test_signs_are_exact():
    assert points([x * (y - 1), x * (x - 2)], nonzero=[x]) == [(2, 1)]
    assert points([x * (y - 1), x * (x**2 - 4)], positive=x) == [(2, 1)]
    system, tiny = [x**2 - 2, y * (y - x)], QQ(10) ** -400
    for ring in AA, RDF, RIF, CC, QQbar, QuadraticField(2):
        assert len(points(system, ring, positive=[x])) == 2
        assert len(points(system, ring, positive=[x * y - 2])) == 0
        assert len(points(system, ring, positive=[x * y - 2 + tiny])) == 2
        assert len(points([*system, "x*y >= 2"], ring)) == 2
        assert len(points([*system, "y/x < 1", "y <= 0"], ring)) == 2
    cubic = u**3 == 2 * u
    assert points([cubic, u > 0]) == points([cubic, -1 / u < 0]) == [(ROOT,)]
    assert points([cubic, u >= 0]) == points([cubic, "-1 < u <= sqrt(2)"]) == [(0,), (ROOT,)]
    assert points([cubic, u != 0, u <= 1]) == points([cubic, u < 0]) == [(-ROOT,)]
    assert points([u**4 == 1, u > -2]) == [(-1,), (1,)]
    assert points([x**2 - 2, y], AA, positive=[x - sqrt(2) + tiny]) == [(ROOT, 0)]
    assert weighted_points([(x**2 - 1) ** 2, y**3], positive=[-x]) == [((-1, 0), 6)]


@pytest.mark.parametrize(
    ("domain", "roots"),
    [
        ("complex", [-2, -ROOT, -I, I, HALF, ROOT, 2]),
        ("real", [-2, -ROOT, HALF, ROOT, 2]),
        ("positive", [HALF, ROOT, 2]),
        ("integer", [-2, 2]),
    ],
)
def test_the_domain_of_an_unknown_counts(domain, roots):
    try:
        z, expected = SR.var("assumed", domain=domain), [(QQbar(root),) for root in roots]
        equation = (z**2 - 4) * (z**2 - 2) * (z**2 + 1) * (2 * z - 1) == 0
        assert points(equation) == expected
        assert points(equation, CC) == [(value.complex_exact(CC),) for (value,) in expected]
        assert points(equation, QQ) == [point for point in expected if point[0] in QQ]
        assert parametrization(equation).eliminant().degree() == 7
        assert points(z**2 == 4, GF(7)) == [(2,), (5,)] and points(s * z == 1, z) == [(1 / s,)]
    finally:
        forget()


def test_assumptions_on_the_unknowns_are_met_or_refused():
    try:
        assume(u > v, s > 0)
        assert points([u * v == 6, u + v == 5]) == [(3, 2)]
        assert points(u**2 == 4) == points("u^2 = 4") == [(-2,), (2,)]
        assume(u, "even")
        with pytest.raises(ValueError, match="u is even: it cannot be checked"):
            solve_system(u**2 == 4)
    finally:
        forget()


def test_boolean_side_conditions():
    ring = BooleanPolynomialRing(4, "b")
    a, b, c, _ = ring.gens()
    expected = [p for p in product([0, 1], repeat=3) if p[0] * p[1] == p[2] and p[0] != p[2]]
    assert points([a * b + c], [a, b, c], nonzero=[a + c]) == expected


def test_parameters_beside_sages_solve():
    system = [u + v == s, u - v == t]
    (expected,) = solve(system, [u, v], solution_dict=True)
    calls = [
        solve_system(system, [u, v]),
        solve_system(system, u, v),
        solve_system(system, unknowns="u, v"),
        solve_system(system, "u v", engine="singular"),
        solve_system(system, (u, v), ring=QQbar),
        solve_system(["u + v = s", "u - v = t"], [u, v]),
    ]
    for found in calls:
        assert found == [expected] and found.excluded() == []
        assert list(map(str, found.parameters())) == ["s", "t"]
    assert list(solve_system(system, [v, u])[0]) == [v, u]
    systems = [
        ([u**2 == s, v**2 == t], 4),
        ([u * v == s, u + v == t], 2),
        ([u**3 == s, v * u == sqrt(2)], 3),
        ([1 / u + 1 / v == s, u == t * v], 1),
        ([u**2 + v**2 == s, u == t * v, u != 0], 2),
    ]
    for system, count in systems:
        found = [
            {z: c.subs(s=3, t=5) for z, c in one.items()} for one in solve_system(system, u, v)
        ]
        special = solve_system([equation.subs(s=3, t=5) for equation in system])
        assert len(special) == count
        assert sorted(tuple(map(QQbar, one.values())) for one in found) == [
            tuple(one.values()) for one in special
        ]
    assert weighted_points((u**2 - s) ** 2, u) == [((-sqrt(s),), 2), ((sqrt(s),), 2)]
    with pytest.raises(ValueError, match="no formula"):
        solve_system(u**5 + u == s, u)
    assert parametrization(u**5 + u == t, u).eliminant().degree() == 5


@pytest.mark.parametrize(
    "system",
    [
        [s * u**2 + t * u + 1, v * u - t],
        [u**3 + s * u + t, v - u**2],
        [u**3 + s * u**2 + t, v**2 - u],
        [u**4 + s * u + t, v - 1],
        [u**4 + u**3 + s * u**2 + t, v],
        [u**6 + s * u**3 + t, v],
        [(u - t) ** 5 - s**6, v],
        [(u**2 * (t + 2) + s * v**2) / (t * u + v), t * v**2 + u],
        [v**2 - s, u**3 + (v - t) * u + 1],
        [(u**2 - s) * (t * u - 1), v**2 - s * u**2],
    ],
    ids=str,
)
def test_radicals_hold_wherever_they_are_not_excluded(system):
    found, checked = solve_system(system, [u, v]), 0
    for a, b in product([-2, 0, 1], [-1, 0, 1]):
        if all(SR(h).subs(s=a, t=b) for h in found.excluded()):
            given = [[CDF(c.subs(s=a, t=b)) for c in one.values()] for one in found]
            quotients = [R.fraction_field()(f.subs(s=a, t=b, u=SR(x), v=SR(y))) for f in system]
            poles = R.ideal(R.prod(f.denominator() for f in quotients))
            special = R.ideal([f.numerator() for f in quotients]).saturation(poles)[0]
            expected = [[CDF(one[x]), CDF(one[y])] for one in special.variety(QQbar)]
            distances = np.abs(np.array(given, complex)[:, None] - np.array(expected, complex))
            near = distances.max(axis=2) < 1e-6
            assert near.any(axis=0).all() and near.any(axis=1).all(), (a, b)
            checked += 1
    assert checked


def test_names_with_brackets_are_sages_names():
    text, ring = "x[1]*(x[2] - 1), x[1]*(x[1] - 2)", PolynomialRing(QQ, "x_1, x_2")
    ideal = ring.ideal(ring("x_1*(x_2 - 1)"), ring("x_1*(x_1 - 2)"))
    for system, name in product([text, ideal], ["x[1]", "x_1"]):
        assert points(system, nonzero=name) == [(2, 1)]
        assert points(system, f"x[2] {name}", nonzero=name) == [(1, 2)]
    hidden = SR.symbol("_z")
    assert solve_system(hidden == 2, hidden) == [{hidden: 2}]
    assert points("x[1] = 1, x_1 = 2") == [(1, 2)]


@pytest.mark.parametrize("seed", range(6))
def test_a_generic_answer_holds_wherever_it_is_not_excluded(seed):
    chance, ring = random.Random(seed), PolynomialRing(GF(7), "x, y, p, q, unused")
    X, Y, p, q, _ = ring.gens()
    a, b, c, d, e, g = (chance.choice([p, q, p + q, p * q - 1, 1, 2, 3]) for _ in range(6))
    system, condition = [(a * X - b) * (X - q), c * Y - d * X - e], X + g
    found = solve_system(system, [X, Y], nonzero=[condition])
    assert pickle.loads(pickle.dumps(found)).excluded() == found.excluded()
    checked = 0
    for values in product(GF(7), repeat=2):
        at = [dict(zip("pq", values, strict=True))[str(z)] for z in found.parameters()]
        if all(h(*at) for h in found.excluded()):
            places = [(*point, *values, 0) for point in product(GF(7), repeat=2)]
            zeros = {w[:2] for w in places if condition(*w) and not any(f(*w) for f in system)}
            assert {(one[X](*at), one[Y](*at)) for one in found} == zeros
            checked += 1
    assert checked


def test_polynomials_with_parameters_and_unused_variables():
    X, Y, Z, p = PolynomialRing(QQ, "x, y, z, p").gens()
    assert solve_system([X**2 - 1, Y - X], unknowns=[X, Y])[1] == {X: 1, Y: 1}
    assert len(points([X**2 - 2], X, AA, positive=[X])) == 1
    found = solve_system([p * X - 1, (p - 2) * Y - X], [X, Y])
    assert found == [{X: 1 / p, Y: 1 / (p * (p - 2))}]
    assert (p * X - 1).subs(found[0]) == 0
    assert repr(found).endswith("for generic p: where p, p - 2 are not zero")
    assert solve_system([X - 1, X - p], [X]).excluded() == [p - 1]
    assert points([X**2 - p], [X]) == []
    assert points([X**2 - p], [X], SR)[1] == (sqrt(SR(p)),)
    assert len(points([X**2 - 2 * p**2], [X], QuadraticField(2))) == 2
    tower = PolynomialRing(QQ["p"], "x, y")
    system = [tower("p*x^2 - x"), tower("y - p")]
    assert points(system, nonzero=tower.gen()) == [(1 / p, p)]
    assert points([tower("p*x - 1")], ["p"]) == [(1 / X,)]
    with pytest.raises(ValueError, match="infinitely many"):
        solve_system([X, Y], [X, Y, Z])


@pytest.mark.parametrize("order", ["degrevlex", "lex"])
@pytest.mark.parametrize("size", [4, 9, 2**31 - 1])
def test_fractions_that_sage_would_hand_to_singular_wrongly(size, order):
    field = GF(size, "a")["q"].fraction_field()
    ring = PolynomialRing(field, "x, y", order=order, implementation="generic")
    (X, Y), q, a = ring.gens(), field.gen(), field.base_ring().gen()
    b, c = a / q, q / (q + a)
    first, second = X - b * Y, Y**2 - c * Y
    mixed = [b * first + c * X * second, second + (a * X + q) * (b * first + c * X * second)]
    assert set(groebner_basis(ring.ideal(mixed))) == {first, second}
    for unreduced in [first + a * second, second], [a * first, second, Y * first + b * second]:
        assert set(fglm(ring.ideal(unreduced), ring).gens()) == {first, second}
    if size < 10:
        assert set(points(mixed)) == {(0, 0), (b * c, c)}


def test_a_parametrization_excludes_the_values_at_which_it_divides_by_zero():
    found = parametrization([u + v == s, u * v == t], [u, v])
    assert list(map(SR, found.excluded())) == [s**2 - 4 * t]
    assert repr(found).endswith("where f'(t_) is not zero")
    assert list(map(SR, parametrization([t * u**2 == s], u).excluded())) == [s, t]
    assert parametrization([u == s], u).excluded() == parametrization(u**2 - 2).excluded() == []


@pytest.mark.parametrize("field", [AA, QQbar, GF(2**31 - 1)], ids=str)
def test_parameters_where_sage_cannot_factor(field):
    X, p = PolynomialRing(field, "x, p").gens()
    assert points([p * X - 1], [X]) == [(1 / p,)]
    for solver in solve_system, parametrization:
        with pytest.raises(NotImplementedError, match="substitute values for the parameters"):
            solver([X**2 - p**2], [X])


def test_fractions_of_parameters_have_no_common_constant():
    field = PolynomialRing(QQ, "q, r").fraction_field()
    (X, Y), (q, r) = PolynomialRing(field, "x, y").gens(), field.gens()
    c = q / (2 * r)
    found = points([(X - c) * (X + Y - 2), (Y - c) * (Y - 1) + (X - c) * Y])
    assert (c, 1) in found and (c, c) in found and len(found) > 2
    assert all(value.denominator().lc() == 1 for point in found for value in point)


def test_side_conditions_over_a_quotient_that_is_a_field():
    field = QQ["z"].quotient(QQ["z"]([-2, 0, 1]), "a")
    (X, Y), a = PolynomialRing(field, "x, y").gens(), field.gen()
    assert points([X * (Y - 1), X * (X - a)], nonzero=X) == [(a, 1)]


def test_a_decimal_is_the_fraction_that_it_spells():
    for tenth in 0.1, RealNumber("0.1"), RDF(0.1), CDF(0.1), np.float64(0.1).item():
        for system in [u == tenth], [(u - tenth) ** 2], [QQ["x"].gen() - tenth]:
            assert points(system, QQ) == [(TENTH,)]
    assert weighted_points("x^2 - 0.2*x + 1e-2") == [((TENTH,), 2)]
    long = "0.1234567890123456789012345"
    assert points(u == RealNumber(long)) == points(f"u = {long}") == [(QQ(Fraction(long)),)]
    assert points([u == CC(0.5, -0.1)]) == [(HALF - I / 10,)]
    assert points([x - RR(0.1), y**2 - 2])[1] == (RR(0.1), RR(2).sqrt())
    for rounded in [(x - RR(0.1)) ** 2, y], [u == 0.1 + 0.2]:
        with pytest.raises(ValueError, match=r"floating-point.*exact"):
            solve_system(rounded)


def message(*arguments, **keywords):
    with pytest.raises(ValueError, match="infinitely many solutions") as caught:
        solve_system(*arguments, **keywords)
    return str(caught.value)


def test_infinitely_many_solutions_get_advice_for_that_system():
    degenerate = message([x * (y - 1), x * (x - 2)])
    assert "dimension 1" in degenerate and "nonzero=[x]" in degenerate
    for text in message([u + v == s]), message([1 / u + 1 / v == s]):
        assert "dimension 2" in text and "unknowns=[s]" in text and "2 more equations" in text
        assert "nonzero" not in text
    assert "unknowns=[x] to ignore y" in message([x**2 - 1])
    cyclic = message(Cyclic(PolynomialRing(QQ, 4, "x")))
    assert "one more equation" in cyclic and "nonzero" not in cyclic
    assert "unknowns" not in message([u + v == 1, u > 0])
    assert "dimension 2" in message([R(0)]) and "dimension 1" in message([QQ["x"](0)])
    assert "x^4 - x" in message([R.change_ring(GF(4))(x * y)])
    assert " - x" not in message([R.change_ring(GF(2**64))(x * y)])
    assert "write sqrt(-1)" in message("x^2 - I")


@pytest.mark.parametrize(
    ("system", "keywords", "cause"),
    [
        ([], {}, "no equations"),
        ("", {}, "no equations"),
        ([1], {}, "no variables"),
        ([x == y], {}, "write f - g"),
        ({x: 1}, {}, "not a dict"),
        (QQ, {}, "must hold polynomials"),
        ([FreeAlgebra(QQ, 2, "z").gen(0)], {}, "commutative polynomials"),
        ([u == 1, u.sin() + v == 0], {}, r"system\[1\]: sin\(u\) is no polynomial"),
        ([2**u == 3], {}, r"2\^u is no polynomial"),
        ([sqrt(u) == 3], {}, r"sqrt\(u\) is no polynomial"),
        ([u == 2 * pi], {}, "pi is no algebraic number"),
        ([u == sqrt(2)], {"ring": GF(7)}, r"sqrt\(2\) is a complex number"),
        ([u == QQ(1) / 7], {"ring": GF(7)}, "denominator is zero"),
        ([Zmod(6)["u"].gen()], {}, "not a field"),
        ([RIF["u"].gen() - 1], {}, "inexact"),
        ([GF(5)["u"].gen(), GF(7)["v"].gen()], {}, "no common ring"),
        ([x, y], {"ring": "real"}, "ring must be a Sage field"),
        ([x, y], {"unknowns": [x + y]}, "must be variables"),
        ([x, y], {"unknowns": []}, "no unknowns"),
        ([u], {"nonzero": [u == 1]}, "belongs in the system"),
        ([u == s], {"unknowns": [u], "ring": RR}, "functions of s"),
        ([u == s, u > 0], {"unknowns": [u]}, "signs depend on the values of s"),
        (["u"], {"ring": GF(7), "positive": ["u"]}, "sign"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_input_is_named(system, keywords, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        solve_system(system, **keywords)


def test_the_dimension_of_many_sparse_equations():
    z = PolynomialRing(GF(7), 150, "z").gens()
    assert "dimension 100;" in message([z[i] * z[50 + i] - z[100 + i] for i in range(50)])
    assert "dimension 75;" in message([z[i] * z[i + 1] for i in range(149)])
    chance = random.Random(0)
    assert " or more" in message([z[0].parent().prod(chance.sample(z, 2)) for _ in range(200)])
    ring = PolynomialRing(GF(7), 8, "z")
    for _ in range(20):
        monomials = [ring.prod(chance.choices(ring.gens(), k=3)) for _ in range(7)]
        assert f"dimension {ring.ideal(monomials).dimension()};" in message(monomials)
