"""Thin staircases: long products, geometric points, minors, and the parametrization from them."""

import random

import numpy as np
import pytest
from sage.all import GF, PolynomialRing, matrix, vector

from sage_fglm.linalg import thin
from sage_fglm.linalg.choice import operators_over
from sage_fglm.linalg.correlation import GeometricPoints, correlate
from sage_fglm.linalg.fields import field_of
from sage_fglm.linalg.layouts import Means, Tails
from sage_fglm.linalg.shape import Shape
from sage_fglm.runtime.options import Options

ORDERS = [(2**31 - 1, 1), (65521, 1), (2**64 - 59, 1), (2**255 - 19, 1), (2, 64), (2, 65)]
ORDERS += [(2**31 - 1, 2), (2**61 - 1, 2), (2, 1), (7, 1), (2, 3), (3, 2)]


@pytest.fixture(params=ORDERS, ids=str)
def field(request):
    return field_of(GF(request.param, "a", proof=False))


def test_correlation(field):
    chance = random.Random(1)
    rows, series = field.random(2 * 30, chance).reshape(2, 30), field.random(45, chance)
    for row, found in zip(rows, correlate(field, rows, series), strict=True):
        product = field.polynomial(row[::-1]) * field.polynomial(series)
        assert field.decode(found) == product.padded_list(80)[29:45]


def chains(operators, z):
    return operators.field, operators.layout, operators.kernel, z


def by_chains(operators, z, seed):
    table = thin.RelationMatrix(*chains(operators, z)).project(seed, Options())
    return Shape(operators.field, z, table)


@pytest.mark.parametrize("size", [2**14 - 100, 2**14 + 100])
def test_the_largest_digits_at_the_edge_of_precision(size):
    field = field_of(GF(2**31 - 1))
    row = np.repeat(field.encode([-1]), size + 50)
    assert set(correlate(field, row[None, :size], row).ravel().tolist()) == {size}


def test_values_and_interpolation():
    field = field_of(GF(10007))
    points, f = GeometricPoints(field, field.encode([5]), 40), field.random(40, random.Random(2))
    values = points.values(points.scaled(f[None]), 0, 40)
    assert field.decode(values) == [field.polynomial(f)(5**i) for i in range(40)]
    assert (points.interpolate(values) == f).all()
    assert not GeometricPoints(field, field.encode([-1]), 40).are_distinct


@pytest.mark.parametrize("p", [2, 3, 101])
def test_minors_of_singular_systems_too(p):
    field = field_of(GF(p))
    systems = field.random(60 * 20, random.Random(p)).reshape(60, 4, 5)
    for system, found in zip(systems, field.kernel.minors(systems, 2), strict=True):
        square, column = matrix(system[:, :4].tolist()), vector(system[:, 4].tolist())
        assert field.decode(found) == [*(square.adjugate() * column), -square.det()]


def thin_operators(field, leading, density, chance):
    """Coprime leading terms in x, y, z, so any tails of lower degree will do."""
    layout = Tails(leading, [[(0, 1), (1, 1), (2, 1)], [(2, -1)], [(1, -1)]], 3, 1000)
    table = field.random(3 * layout.width, chance).reshape(3, -1)
    for row, term in zip(table, leading, strict=True):
        dropped = [sum(w) >= sum(term) or chance.random() > density for w in layout.normal]
        row[dropped] = field.zeros()
    return operators_over(field, layout, table, Options())


@pytest.mark.parametrize(
    ("degrees", "density"), [((2, 2, 70), 1), ((1, 3, 20), 0.8), ((2, 1, 9), 0)]
)
def test_the_polynomial_matrix_agrees_with_the_powers(field, degrees, density):
    leading = [tuple(row) for row in np.diag(degrees).tolist()]
    operators = thin_operators(field, leading, density, random.Random(3))
    seeds = range(1 if field.sage.order() > 1000 else 10)

    def best(project):
        shapes = []
        for seed in seeds:
            shapes.append(project(seed))
            if len(shapes[-1].eliminant) > operators.width:
                break
        return max(shapes, key=lambda shape: len(shape.eliminant))

    ours = best(lambda seed: by_chains(operators, 2, seed))
    expected = best(lambda seed: operators.project([0, 0, 1], seed))
    assert (ours.eliminant == expected.eliminant).all()
    if len(ours.eliminant) > operators.width:
        assert (ours.coordinates() == expected.coordinates()).all()
    else:
        assert density == 0 or field.sage.order() < 10


def test_only_long_chains_are_thin():
    field, chance = field_of(GF(65521)), random.Random(4)
    for degree, expected in (50, False), (2000, True):
        layout = Tails([(2, 0), (0, degree)], [[(0, 1), (1, 1)], [(1, -1)]], 2, 10**5)
        table = field.zeros(2, layout.width)
        table[0, :3], table[1, :-1] = field.random(3, chance), field.random(2 * degree - 1, chance)
        operators = operators_over(field, layout, table, Options())
        assert thin.is_thin(*chains(operators, 1), Means()) == expected
        assert not thin.is_thin(*chains(operators, 0), Means())
        f, d, (g, _) = operators.shape(1).polynomials()
        x, t = PolynomialRing(f.parent(), "x").gen(), f.parent().gen()
        c = field.decode(table[0, :3])
        assert f.degree() == 2 * degree
        assert (x**2 - c[2] * x * d - (c[1] * t + c[0]) * d**2)(g) % f == 0
