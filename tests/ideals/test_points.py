from itertools import product

import numpy as np
import pytest
from sage.all import GF, QQ, RR, PolynomialRing, QuadraticField, vector
from support import ORDER_KINDS, random_ring, random_scalar

from sage_fglm import (
    TooLargeError,
    cross_check,
    hilbert_function,
    interpolate,
    separators,
    vanishing_ideal,
)

every_field = pytest.mark.parametrize(
    "field", [QQ, GF(2), GF(5), GF(65521), GF(2**31 - 1), GF(9), QuadraticField(2)], ids=str
)


def random_points(ring, count, chance):
    return [
        tuple(random_scalar(ring.base_ring(), chance) for _ in ring.gens()) for _ in range(count)
    ]


def test_known_answers():
    ring = PolynomialRing(QQ, "x, y", order="lex")
    x, y = ring.gens()
    points, expected = [(1, 2), (3, 4), (5, 6)], [x - y + 1, y**3 - 12 * y**2 + 44 * y - 48]
    named = [{x: a, y: b} for a, b in points]
    for given in points, points * 2, np.array(points), map(vector, points), named:
        assert list(vanishing_ideal(given, ring).gens()) == expected
    for projective in False, True:
        assert list(vanishing_ideal([], ring, projective=projective).gens()) == [1]
    t = QQ["t"].gen()
    assert vanishing_ideal([1, 2], t.parent(), [2, 1]).gen() == (t - 1) ** 2 * (t - 2)


@every_field
@pytest.mark.parametrize("kind", ORDER_KINDS)
@pytest.mark.parametrize("projective", [False, True])
def test_against_singular_and_the_pattern(field, kind, projective, chance):
    ring = random_ring(field, chance.randint(2, 3), kind, chance)
    points = [p for p in random_points(ring, chance.randint(1, 5), chance) if any(p)]
    job = {"multiplicities": chance.choices([1, 1, 2, 3], k=len(points)), "projective": projective}
    ideal = vanishing_ideal(points, ring, **job)
    assert ideal.gens() == vanishing_ideal(points, ring, algorithm="pattern", **job).gens()
    assert cross_check(ideal, points, **job)


@pytest.mark.parametrize(
    ("field", "count"), [(QQ, 40), (GF(7), 300), (GF(2**31 - 1), 300)], ids=str
)
@pytest.mark.parametrize("order", ["lex", "degrevlex"])
def test_many_points(field, count, order, chance):
    ring = PolynomialRing(field, "x, y, z", order=order)
    points = set(random_points(ring, count, chance))
    basis = vanishing_ideal(points, ring).gens()
    assert not any(f(*point) for f in basis for point in points)
    assert ring.ideal([f.lm() for f in basis]).vector_space_dimension() == len(points)
    assert basis == vanishing_ideal(points, ring, proof=False).gens()


@pytest.mark.parametrize("order", ["lex", "degrevlex"])
def test_all_points_of_a_projective_plane(order):
    # No linear form avoids all of them, which stopping rules often assume.
    ring = PolynomialRing(GF(3), "x, y, z", order=order)
    points = [p for p in product(range(3), repeat=3) if any(p)]
    assert cross_check(vanishing_ideal(points, ring, projective=True), points, projective=True)


@every_field
def test_the_hilbert_function(field, chance):
    ring = PolynomialRing(field, "x, y, z")
    points = [p for p in random_points(ring, 6, chance) if any(p)]
    values = hilbert_function(points, ring, 2)
    ideal = ring.ideal(list(vanishing_ideal(points, ring, 2, projective=True).gens()))
    expected = [len(ideal.normal_basis(degree)) for degree in range(len(values) + 2)]
    assert values + values[-1:] * 2 == expected and values[-2] < values[-1]


@every_field
@pytest.mark.parametrize("kind", ["lex", "degrevlex", "matrix"])
def test_separators_and_interpolation(field, kind, chance):
    ring = random_ring(field, 2, kind, chance)
    points = list(dict.fromkeys(random_points(ring, 9, chance)))
    ideal, found = vanishing_ideal(points, ring), separators(points, ring)
    assert [[f(*p) for p in points] for f in found] == [[p == q for p in points] for q in points]
    values = [random_scalar(field, chance) for _ in points]
    f = interpolate(points, values, ring)
    assert [f(*p) for p in points] == values
    assert all(ideal.reduce(g) == g for g in [f, *found])


@pytest.mark.parametrize(
    ("points", "options", "error", "cause"),
    [
        ([(1, 2, 3)], {}, ValueError, r"\(1, 2, 3\) has length 3"),
        ([(1, 1), (0, 0)], {"projective": True}, ValueError, r"\(0, 0\) is zero"),
        ([(0.1, 2)], {}, ValueError, "inexact"),
        ([(RR(1), 2)], {}, ValueError, "inexact"),
        ([(GF(5)(1), 2)], {}, ValueError, "not over"),
        ([(1, 2)], {"multiplicities": [0]}, ValueError, "at least 1"),
        ([(1, 2)], {"multiplicities": [1, 1]}, ValueError, "2 multiplicities"),
        ([(1, 2)], {"multiplicities": 10**5}, TooLargeError, "memory_limit"),
    ],
)
def test_bad_points(points, options, error, cause):
    with pytest.raises(error, match=cause):
        vanishing_ideal(points, QQ["x, y"], **options)


def test_bad_values():
    with pytest.raises(ValueError, match="two values"):
        interpolate([(0, 0), (0, 0)], [1, 2], QQ["x, y"])
