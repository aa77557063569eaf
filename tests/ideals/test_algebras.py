from itertools import product

import pytest
from sage.all import (
    GF,
    QQ,
    CliffordAlgebra,
    DiagonalQuadraticForm,
    ExteriorAlgebra,
    FiniteDimensionalAlgebra,
    FreeAlgebra,
    QuaternionAlgebra,
    SymmetricGroup,
    dumps,
    libgap,
    loads,
    matrix,
    prod,
)
from support import random_scalar

from sage_fglm import algebra_presentation, fglm


def evaluate(element, values):
    one = values[0].parent().one()
    return sum(
        (c * prod((values[i] for i in word.to_list(indices=True)), one) for word, c in element),
        0 * one,
    )


def assert_presents(ideal, values, dimension):
    rep = ideal.representation()
    assert not any(evaluate(f, values) for f in ideal.groebner_basis())
    assert rep.dimension() == dimension
    for letters in product(ideal.ring().gens(), repeat=3):
        f = prod(letters) * (letters[0] + 2) ** 2
        form = ideal.reduce(f)
        assert evaluate(form, values) == evaluate(f, values) and f - form in ideal
        assert all(w in rep.normal_basis() for w in form.monomials())
    for x, matphi in zip(ideal.ring().gens(), rep.matphi(), strict=True):
        for w, row in zip(rep.normal_basis(), matphi, strict=True):
            assert sum(c * v for c, v in zip(row, rep.normal_basis(), strict=True)) == ideal.reduce(
                w * x
            )
    assert not any(evaluate(f, values) for f in rep.border_basis())


@pytest.mark.parametrize("field", [QQ, GF(2), GF(5), GF(4)], ids=str)
@pytest.mark.parametrize("seed", range(4))
def test_matrix_algebras(field, seed, chance):
    def entry(i, j):
        return random_scalar(field, chance) if i <= j + seed else 0

    matrices = [matrix(field, 3, 3, entry) for _ in range(2)]
    dimension = libgap.AlgebraWithOne(libgap(field), matrices).Dimension().sage()
    ideal = algebra_presentation(matrices)
    assert_presents(ideal, matrices, dimension)
    weighted = fglm(ideal, [5, 2])
    assert_presents(weighted, matrices, dimension)
    assert (
        weighted.groebner_basis() == algebra_presentation(matrices, order=[5, 2]).groebner_basis()
    )
    assert weighted == ideal == loads(dumps(ideal))
    assert fglm(weighted, "shortlex").groebner_basis() == ideal.groebner_basis()
    swapped = FreeAlgebra(field, 2, "x1, x0")
    assert fglm(ideal, swapped).gens() == algebra_presentation(matrices[::-1], swapped).gens()


@pytest.mark.parametrize(
    ("generators", "dimension"),
    [
        (QuaternionAlgebra(QQ, -1, 3).gens()[:2], 4),
        (ExteriorAlgebra(QQ, 3).gens(), 8),
        (CliffordAlgebra(DiagonalQuadraticForm(QQ, [1, -1, 2])).gens(), 8),
        (list(SymmetricGroup(3).algebra(GF(3)).algebra_generators()), 6),
        (FiniteDimensionalAlgebra(QQ, [matrix.identity(2), matrix([[0, 1], [3, 0]])]).gens(), 2),
        (QQ["t"].quotient(QQ["t"]([1, 0, 0, 1])).gens(), 3),
    ],
)
def test_sages_algebras(generators, dimension):
    assert_presents(algebra_presentation(generators), list(generators), dimension)


def test_commuting_generators_in_a_polynomial_ring():
    a = matrix(QQ, [[0, 1], [2, 0]])
    x, y = QQ["x, y"].gens()
    assert list(algebra_presentation([a, 3 * a], x.parent()).gens()) == [y**2 - 18, x - y / 3]


def test_bad_input():
    ideal = algebra_presentation([matrix(QQ, [[0, 1], [0, 0]]), matrix(QQ, [[0, 0], [1, 0]])])
    with pytest.raises(ValueError, match="lex is no well-order"):
        fglm(ideal, "lex")
    with pytest.raises(ValueError, match="1 weights for 2 letters"):
        fglm(ideal, [1])
    with pytest.raises(TypeError, match="algebra_presentation"):
        fglm(ideal.ring().ideal(ideal.ring().gens()), "shortlex")
    with pytest.raises(TypeError, match="finite-dimensional"):
        algebra_presentation(QQ["x, y"].gens())
    with pytest.raises(ValueError, match="square"):
        algebra_presentation([matrix(QQ, 2, 3)])
