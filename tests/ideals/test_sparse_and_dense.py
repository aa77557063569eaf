"""The two ends of the pattern's arithmetic, each against Singular."""

from sage.all import GF, QQ, matrix, vector

from sage_fglm import groebner_representation, ideal_from_matrices


def test_large_sparse_matrices():
    size, field = 400, GF(101)
    shift = matrix(field, size, size, {(i, (i + 1) % size): 1 for i in range(size)})
    ring = field["x, y"]
    x, y = ring.gens()
    found = ideal_from_matrices([shift, shift**7], vector(field, size, {0: 1}), ring)
    assert "sparse elimination" in repr(found.plan())
    assert list(found.gens()) == list(ring.ideal(x**size - 1, y - x**7).groebner_basis())


def test_canonical_forms_with_dense_tails(chance):
    ring = QQ["x, y"]
    lower = (sum(ring.gens(), 1) ** 8).monomials()
    ideal = ring.ideal([x**9 + sum(chance.randint(1, 9) * m for m in lower) for x in ring.gens()])
    f = sum(ring.gens(), 1) ** 20
    assert groebner_representation(ideal, algorithm="pattern").canonical_form(f) == ideal.reduce(f)
