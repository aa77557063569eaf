"""Solutions in characteristic 0 that are lifted without the basis, beside Singular's basis."""

import random

import pytest
from sage.all import CC, QQ, NumberField, PolynomialRing, QuadraticField, next_prime, polygen
from sage.rings.ideal import Cyclic, Katsura
from support import local_cluster

from sage_fglm import parametrization, solve_system
from sage_fglm.algebra.lifted.equations import vanish_at
from sage_fglm.algebra.lifted.solutions import REPLAY, replayed_quotient
from sage_fglm.linalg.shape import Shape
from sage_fglm.runtime.options import Options

t = polygen(QQ, "t")
ROOT_TWO = QuadraticField(2, "r")
FIELDS = {
    "rationals": QQ,
    "quadratic": ROOT_TWO,
    "cubic": NumberField(2 * t**3 - t / 3 - 5, "a"),
    "relative": ROOT_TWO.extension(t**2 - 3, "s"),
    "linear": NumberField(t - 3, "c"),
}
x, y, z = PolynomialRing(QQ, "x, y, z").gens()
UNLUCKY = next_prime(1_700_000_000)


def dense_curves(ring):
    chance, a = random.Random(1), ring.base_ring().gen()
    terms = [((1 + sum(ring.gens())) ** degree).monomials() for degree in (2, 3)]
    return [
        sum((chance.randint(1, 9) * a + chance.randint(0, 9)) * w for w in some) for some in terms
    ]


def by_singular(equations):
    ideal = equations[0].parent().ideal(equations)
    ideal.groebner_basis()
    return ideal


@pytest.mark.parametrize("field", FIELDS.values(), ids=FIELDS)
@pytest.mark.parametrize("proof", [True, False])
def test_dense_systems(field, proof):
    ring = PolynomialRing(field, "u, v")
    equations = dense_curves(ring)
    equations = [f - f(field.gen(), 2) for f in equations]
    found = solve_system(equations, proof=proof)
    assert found.plan().method == REPLAY and ("not proved" in found.plan().proof) != proof
    assert (field.gen(), 2) in [tuple(point.values()) for point in found]
    expected = parametrization(equations, algorithm="pattern")
    assert parametrization(equations, proof=proof) == expected


@pytest.mark.parametrize("field", FIELDS.values(), ids=FIELDS)
def test_a_wrong_parametrization_fails_the_proof(field):
    ring = PolynomialRing(field, "u, v")
    equations = dense_curves(ring)
    shape = replayed_quotient(equations, Options()).shape()
    f, slope, (g, h) = shape.polynomials()
    assert vanish_at(equations, shape, Options())
    for wrong in g + 1, g + field.gen() * f.parent().gen() ** 5 / 10**40:
        changed = Shape.of_polynomials(shape.field, shape.form, f, slope, [wrong, h])
        assert not vanish_at(equations, changed, Options())
    assert not vanish_at([*equations, ring.gen() - 7], shape, Options())


@pytest.mark.parametrize(
    "equations",
    [
        list(Cyclic(PolynomialRing(QQ, 5, "x")).gens()),
        [x * y * z - 1, x * y + y * z - z - 2, x * z + x - y**2 + 3],
        [x * y - 2 * z, x * z - y - 1, y * z - x - 3, (x * y - 2 * z) * x],
    ],
    ids=["cyclic", "at infinity", "overdetermined"],
)
def test_solutions_at_infinity_and_further_equations(equations):
    found = solve_system(equations, CC)
    assert found.plan().method == REPLAY
    assert found == solve_system(by_singular(equations), CC) != []


def test_multiple_solutions_are_proved_by_the_exact_basis():
    u, v = PolynomialRing(QQ, "u, v").gens()
    equations = [u**2 + v**2 - 2, u * v - 1]
    for proof in True, False:
        found = solve_system(equations, None, True, proof=proof)
        assert found == [({u: -1, v: -1}, 2), ({u: 1, v: 1}, 2)]
        assert (found.plan().method == REPLAY) != proof


@pytest.mark.parametrize("proof", [True, False])
@pytest.mark.parametrize(
    "equations",
    [
        [UNLUCKY * x * y * z + x * y - z - 1, x * z + y**2 - 3 * x, y * z + x**2 - 2],
        [x**2 + y * z - 1, x * y + z**2 - 2, UNLUCKY * (y**2 + x) + x * y + z**2 - 2],
        [x**2 + y * z - 1, x * y + z**2 - 2, UNLUCKY * (y**2 + x) + x * y + z**2 - 3],
        [x**2 + y * z - 2, x * y + z**2 - 2, y**2 - x, (y**2 - x) * z + UNLUCKY * (x - 1)],
    ],
    ids=["too few", "infinitely many", "none", "too many"],
)
def test_an_unlucky_first_prime(equations, proof, monkeypatch):
    from sage_fglm.bases import replay

    starts, draw = [int(UNLUCKY) - 1], replay.random_start
    monkeypatch.setattr(replay, "random_start", lambda: starts.pop() if starts else draw())
    found = solve_system(equations, CC, proof=proof)
    assert not starts and found == solve_system(by_singular(equations), CC) != []


@pytest.mark.parametrize("solver", [solve_system, parametrization])
@pytest.mark.parametrize(
    "equations",
    [
        [x**2 + y * z - 1, x * y + z**2 - 2, UNLUCKY * (y**2 + x) + x * y + z**2 - 2],
        [x**2 + y * z - 1, x**2 + y * z - 1 + UNLUCKY],
    ],
    ids=["finitely many", "none"],
)
def test_no_primes_make_a_system_infinite(equations, solver, monkeypatch):
    """Modulo the prime of the first two runs, each system has a curve or a surface."""
    from sage_fglm.bases import replay

    starts, draw = [int(UNLUCKY) - 1] * 2, replay.random_start
    monkeypatch.setattr(replay, "random_start", lambda: starts.pop() if starts else draw())
    assert solver(equations) == solver(by_singular(equations)) and not starts


def test_one_prime_proves_that_few_equations_have_infinitely_many_solutions():
    equations = dense_curves(x.parent())
    assert by_singular(equations).dimension() == 1
    with pytest.raises(ValueError, match="not zero-dimensional"):
        replayed_quotient(equations, Options())


@pytest.mark.long
def test_the_primes_go_to_a_cluster():
    pytest.importorskip("distributed")
    equations = list(Katsura(PolynomialRing(QQ, 5, "x")).gens())
    with local_cluster(1) as client:
        found = solve_system(equations, CC, client=client)
        tasks = client.run(lambda dask_worker: dask_worker.state.executed_count)
    assert found.plan().method == REPLAY and sum(tasks.values()) > 1
    assert found == solve_system(by_singular(equations), CC)
