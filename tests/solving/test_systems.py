"""``solve_system`` and ``parametrization`` beside brute force, Singular and known answers."""

import pickle
import random
from itertools import product

import pytest
from sage.all import (
    AA,
    CBF,
    GF,
    NN,
    QQ,
    RIF,
    RR,
    SR,
    BooleanPolynomialRing,
    Frac,
    PolynomialRing,
    Primes,
    Qp,
    QQbar,
    QuadraticField,
    Zmod,
    latex,
)
from sage.rings.ideal import Cyclic, Katsura
from support import ORDER_KINDS, random_ring, random_scalar, random_system

from sage_fglm import Parametrization, TooLargeError, fglm, parametrization, solve_system

R = PolynomialRing(QQ, "x, y")
x, y = R.gens()
FIELDS = [
    GF(2),
    GF(3),
    GF(4, "a"),
    GF(65521),
    GF(2**61 - 1),
    GF(2**255 - 19),
    GF(2**40, "a"),
    GF(7**5, "a"),
    QQ,
    QuadraticField(2, "a"),
]


def points(solutions):
    return [tuple(solution.values()) for solution in solutions]


def weighted_points(system, ring=None, **options):
    return [(tuple(s.values()), m) for s, m in solve_system(system, ring, True, **options)]


def awkward_system(ring, chance):
    """Products of small factors, so that roots repeat and coordinates are shared."""
    low = [random_system(ring, [chance.randint(1, 2) for _ in ring.gens()], chance) for _ in "ab"]
    return [f ** chance.randint(1, 2) * g for f, g in zip(*low, strict=True)]


def local_dimension(system, point):
    """The multiplicity, by Singular's standard basis in the local ring."""
    ring = PolynomialRing(point[0].parent(), len(point), "z", order="negdegrevlex")
    moved = [z + a for z, a in zip(ring.gens(), point, strict=True)]
    return ring.ideal([f(*moved) for f in system]).vector_space_dimension()


@pytest.mark.parametrize("seed", range(8))
def test_small_fields_and_their_extensions_beside_brute_force(seed):
    chance = random.Random(seed)
    q, degree = [(2, 3), (3, 2), (4, 2), (5, 2), (2, 4), (7, 1)][seed % 6]
    ring = random_ring(GF(q), 3 if q**degree < 9 else 2, chance.choice(ORDER_KINDS), chance)
    system = awkward_system(ring, chance)
    found = parametrization(system)
    for field in GF(q), GF(q**degree):
        elements = [field.from_integer(i) for i in range(field.order())]
        everywhere = product(elements, repeat=ring.ngens())
        zeros = [point for point in everywhere if not any(f(*point) for f in system)]
        expected = [(point, local_dimension(system, point)) for point in zeros]
        assert weighted_points(system, field) == expected
        assert weighted_points(system, field, algorithm="pattern") == expected
        assert found.solutions(field, True) == solve_system(system, field, True)


@pytest.mark.parametrize("seed", range(5))
def test_the_closure_has_all_solutions(seed):
    chance, field = random.Random(seed), [GF(2), GF(3), GF(4), GF(5), GF(9)][seed]
    ring = PolynomialRing(field, "x, y")
    system = random_system(ring, [2, 2], chance)
    system[0] **= 2
    closure = field.prime_subfield().algebraic_closure()
    found, ideal = weighted_points(system, closure), ring.ideal(system)
    assert len({point for point, _ in found}) == ideal.radical().vector_space_dimension()
    assert sum(m for _, m in found) == 8
    assert all(c.parent() is closure for point, _ in found for c in point)
    assert not any(f.change_ring(closure)(*point) for f in system for point, _ in found)


def require_parametrizes(found, system, count):
    f, ring = found.eliminant(), found.eliminant().parent()
    assert (f.degree(), f.is_monic(), f.gcd(f.derivative()).degree()) == (count, True, 0)
    assert all(g.degree() < count for g in found.numerators())
    values = [g * f.derivative().inverse_mod(f) % f for g in found.numerators()]
    assert not any(ring(g.change_ring(found.base_ring())(*values)) % f for g in system)
    assert (found.linear_form()(*values) - ring.gen()) % f == 0


@pytest.mark.parametrize("field", FIELDS, ids=str)
def test_planted_points_over_every_field(field):
    """A grid, which no variable separates; then the same in general position."""
    chance, ring = random.Random(1), PolynomialRing(field, "x, y")
    a = random_scalar(field, chance)
    for slope in 0, random_scalar(field, chance):
        u, v = ring.gen(0), ring.gen(1) - slope * ring.gen(0)
        for e in 1, 2:
            system = [(u - a) ** e * (u - a - 1), v * (v - 1) ** (e + 1 if e > 1 else 1)]
            orders = {a: e, a + 1: 1}, {0: 1, 1: 2 * e - 1}
            expected = {
                ((s, t + slope * s), m * n)
                for (s, m), (t, n) in product(*(side.items() for side in orders))
            }
            assert set(weighted_points(system)) == expected
            found = parametrization(system)
            assert found.solutions(None, True) == solve_system(system, None, True)
            if field.order() != 2 and field.order() != 3:
                require_parametrizes(found, system, 4)


@pytest.mark.parametrize("field", FIELDS, ids=str)
def test_a_dense_system_over_every_field(field):
    chance, ring = random.Random(2), PolynomialRing(field, "x, y, z")
    point = tuple(random_scalar(field, chance) for _ in range(3))
    system = [f - f(*point) for f in random_system(ring, [3, 3, 3], chance)]
    found = points(solve_system(system))
    assert point in found
    assert not any(f(*zero) for f in system for zero in found)
    if field.is_finite():
        assert found == points(solve_system(system, algorithm="pattern"))
        assert parametrization(system).solutions() == solve_system(system)


def test_the_known_cases_over_the_rationals():
    assert points(solve_system([x**2 + y**2 - 5, x * y - 2])) == [
        (-2, -1),
        (-1, -2),
        (1, 2),
        (2, 1),
    ]
    square, r = [x**2 - 2, y**2 - 2], AA(2).sqrt()
    assert solve_system(square) == []
    assert points(solve_system(square, AA)) == list(product([-r, r], repeat=2))
    assert len(solve_system(square, QuadraticField(2, "a"))) == 4
    require_parametrizes(parametrization(square), square, 4)
    assert weighted_points([x**2, x * y, y**2]) == [((0, 0), 3)]
    katsura, cyclic = Katsura(PolynomialRing(QQ, 6, "x")), Cyclic(PolynomialRing(QQ, 5, "x"))
    for ideal, count, real in (katsura, 32, 16), (cyclic, 70, 10):
        found = parametrization(ideal)
        assert (len(found.solutions(CBF)), len(found.solutions(RIF))) == (count, real)


def test_the_known_cases_over_finite_fields():
    u, v = PolynomialRing(GF(2), "u, v").gens()
    assert points(solve_system([u**2 + u, v**2 + v])) == list(product([0, 1], repeat=2))
    found = parametrization([u**2 + u, v**2 + v])
    require_parametrizes(found, [u**2 + u, v**2 + v], 4)
    assert len(found.solutions()) == len(found.solutions(GF(8))) == 4
    for ring in PolynomialRing(GF(5), "x"), PolynomialRing(GF(5), 1, "x"), Zmod(5)["x"]:
        assert weighted_points([ring.gen() ** 5 - 2]) == [((2,), 5)]


def test_cyclic_5_modulo_p_needs_a_linear_form():
    ideal = Cyclic(PolynomialRing(GF(65521), 5, "x"))
    require_parametrizes(parametrization(ideal), ideal.gens(), 70)
    assert sorted(points(solve_system(ideal))) == sorted(
        tuple(s[v] for v in ideal.ring().gens()) for s in ideal.variety()
    )


def test_a_boolean_system_beside_brute_force():
    ring, chance = BooleanPolynomialRing(7, "b"), random.Random(0)
    pairs = [a * b for a, b in product(ring.gens(), repeat=2)]
    system = [sum(chance.sample(pairs, 9)) + k % 2 for k in range(3)]
    expected = [p for p in product(GF(2), repeat=7) if not any(f(*p) for f in system)]
    assert points(solve_system(system)) == points(solve_system(ring.ideal(system))) == expected
    assert list(solve_system(system)[0]) == list(ring.gens())
    assert len(solve_system(BooleanPolynomialRing(3, "b").ideal(0))) == 8


@pytest.mark.parametrize("field", [GF(3), GF(9), GF(2**89 - 1), QQ], ids=str)
def test_a_sheared_grid_needs_no_dense_matrix(field):
    *others, last = PolynomialRing(field, 11, "x").gens()
    system = [last**2 - 1, *(v**2 - v for v in others[1:]), (others[0] - last) ** 2 - 1]
    ends = list(product(*[[0, 1]] * 9, [1, -1]))
    expected = {(field(end[-1] + a), *map(field, end)) for end in ends for a in (1, -1)}
    found = points(solve_system(system, memory_limit=2 * 10**7))
    assert (len(found), set(found)) == (2048, expected)


def test_substitution_agrees_with_splitting_in_an_extension():
    u, v, w = PolynomialRing(GF(2), "u, v, w").gens()
    for e in 1, 2:
        system = [(w**4 + w) ** e, v**4 + v + w * (w + 1), u**3 + u * v + w]
        expected = weighted_points(system, GF(16), algorithm="pattern")
        assert weighted_points(system, GF(16)) == expected
        assert points(solve_system(system, GF(16))) == [point for point, _ in expected] != []


def test_other_exact_fields():
    for base in QQ, GF(5):
        field = Frac(base["u"])
        u, (a, b) = field.gen(), PolynomialRing(field, "a, b").gens()
        system = [(a**2 - u**2) * (a**2 - u), (b - 1) ** 2]
        assert set(weighted_points(system)) == {((u, 1), 2), ((-u, 1), 2)}
        require_parametrizes(parametrization(system), system, 4)
    with pytest.raises(NotImplementedError, match="inseparable"):
        parametrization([a**5 - u, b])
    assert points(solve_system([(a**5 - u) * (a - 1), b])) == [(1, 0)]
    a, b = PolynomialRing(AA, "a, b").gens()
    system, r = [a**4 - 2, b - a**2], AA(2).sqrt()
    assert points(solve_system(system)) == [(-r.sqrt(), r), (r.sqrt(), r)]
    assert len(solve_system(system, QQbar)) == 4
    assert points(solve_system(system, RR))[1] == (r.sqrt().real_exact(RR), RR(2).sqrt())


def test_p_adic_solutions_and_sages_other_rings():
    system = [x**2 - 2, x * y - 1]
    found = points(solve_system(system, Qp(7)))
    assert [(a**2, 2 * b - a) for a, b in found] == [(2, 0)] * 2
    assert sorted(a.residue() for a, _ in found) == [3, 4]
    assert solve_system(system, Qp(5)) == []
    assert sorted(s["x"] for s in fglm(R.ideal(system)).variety(GF(7))) == [3, 4]


def test_an_extension_without_a_coercion():
    field = GF(4, "a")
    u = field["u"].gen()
    found = [s["u"] for s in solve_system([u**2 + u + field.gen()], GF(16, "b"))]
    images = {root**2 + root for root in found}
    assert len(found) == 2
    assert [c**2 + c + 1 for c in images] == [0]


@pytest.mark.parametrize("field", [QQ, GF(7), GF(4)], ids=str)
def test_no_solutions_and_infinitely_many(field):
    ring = R.change_ring(field)
    nothing = [ring(x * y - 1), ring(x)]
    assert solve_system(nothing) == parametrization(nothing).solutions() == []
    assert parametrization(nothing).eliminant() == 1
    for many in Cyclic(PolynomialRing(field, 4, "x")), [ring(x * y)], [ring(0)]:
        with pytest.raises(ValueError, match="infinitely many solutions"):
            solve_system(many)


def test_bad_rings_are_named():
    modular = GF(9)["u"].gen()
    refused = [
        ([x, y], "real", "ring must be a Sage field"),
        ([x, y], NN, "ring must be a Sage field"),
        ([x, y], Primes(), "ring must be a Sage field"),
        ([modular], GF(27), "no extension"),
        ([modular], QQ, "no extension"),
    ]
    for system, ring, cause in refused:
        with pytest.raises((TypeError, ValueError), match=cause):
            solve_system(system, ring)


def test_work_beyond_the_limits_is_refused():
    ring = PolynomialRing(GF(3), "x, y")
    system = [ring(x**60 - x + y**2), ring((y**2 + 1) ** 10 * y)]
    for limit in {"max_dimension": 100}, {"memory_limit": 10**5}:
        with pytest.raises(TooLargeError, match=f"{next(iter(limit))}="):
            solve_system(system, **limit)


def test_a_parametrization_is_a_sage_object():
    u, v = PolynomialRing(GF(2), "u, v").gens()
    a = SR.var("a")
    systems = [x**2 - 2, (y - x) ** 2], [u**2 + u, v**2 + v], [a**2 == 4], [x, x + 1]
    found = list(map(parametrization, systems))
    for one, system in zip(found, systems, strict=True):
        again = pickle.loads(pickle.dumps(one))
        assert isinstance(again, Parametrization)
        assert [other == again for other in found] == [other is one for other in found]
        assert [other != again for other in found] == [other is not one for other in found]
        assert hash(again) == hash(one)
        assert again.solutions(multiplicities=True) == solve_system(system, multiplicities=True)
    assert repr(found[0]) == "Parametrization of 2 solutions by t = y"
    assert r"x &= \frac{4}{2 t}" in latex(found[0])
