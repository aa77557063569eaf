"""Each field's arithmetic and operators, against Sage's own."""

import pickle
import random

import numpy as np
import pytest
from sage.all import GF, PolynomialRing, Zmod, matrix, next_prime, previous_prime, vector

from sage_fglm.linalg.choice import operators_over
from sage_fglm.linalg.compiled_operators import CompiledOperators
from sage_fglm.linalg.fields import field_of
from sage_fglm.linalg.fields.protocol import Field
from sage_fglm.linalg.layouts import Entries, Tails
from sage_fglm.linalg.shape import Shape, coefficients_of
from sage_fglm.runtime.options import Options

EDGES = [near(2**bits) for bits in (31, 53, 63, 64) for near in (previous_prime, next_prime)]
PRIMES = [2, 65521, next_prime(2**26), *EDGES, previous_prime(2**128), next_prime(2**128)]
PRIMES += [2**255 - 19, previous_prime(2**256), 2**521 - 1]
FIELDS = {f"p={p}"[:24]: lambda p=p: GF(p, proof=False) for p in PRIMES}
FIELDS |= {f"2^{n}": lambda n=n: GF((2, n), "a") for n in (2, 8, 16, 17, 64, 65, 128, 129)}
FIELDS |= {
    f"{p}^{k}"[-24:]: lambda p=p, k=k: GF((p, k), "a")
    for p, k in [(3, 2), (3, 13), (2**31 - 1, 2), (2**61 - 1, 3), (2**89 - 1, 2)]
}
FIELDS |= {
    "Zmod": lambda: Zmod(101),
    "dense modulus": lambda: GF((2, 82), "a", modulus=[1] * 83),
    "pari": lambda: GF(2**20, "a", impl="pari_ffelt"),
    "logarithms": lambda: GF(25, "a", repr="log"),
    "generic": lambda: PolynomialRing(GF(103), "a")([1, 0, 1]).root_field("i"),
}


@pytest.fixture(params=FIELDS)
def field(request):
    return field_of(FIELDS[request.param]())


def random_elements(sage, count, chance):
    """Random elements, among them the largest residues, which make the longest carries."""
    p, degree = int(sage.characteristic()), sage.degree()
    powers = [sage.gen() ** i for i in range(min(degree, 3))] + [sage.gen() ** (degree - 1)]
    pool = [sage(0), sage(1), sage(-1), sage(p // 2), sage(p // 2 + 1)]
    pool += [sum(chance.randrange(p) * a for a in powers) ** 77 for _ in range(20)]
    return chance.choices(pool, k=count)


def random_table(field, height, width, chance):
    entries = random_elements(field.sage, height * width, chance)
    return field.encode(entries).reshape(height, width), matrix(field.sage, height, width, entries)


def test_only_a_quotient_ring_lacks_a_kernel(field):
    assert field.has_kernel == ("Quotient" not in type(field.sage).__name__)
    assert type(pickle.loads(pickle.dumps(field))) is type(field)


def test_arithmetic_by_entries(field):
    chance = random.Random(1)
    xs, ys = (random_elements(field.sage, 60, chance) for _ in range(2))
    a, b = field.encode(xs), field.encode(ys)
    assert field.decode(a) == xs
    assert field.decode(field.encode([0, 1, -1])) == [0, 1, -1]
    assert field.nonzero(a).tolist() == list(map(bool, xs))
    assert field.decode(field.add(a, b)) == [x + y for x, y in zip(xs, ys, strict=True)]
    assert field.decode(field.multiply(a, b)) == [x * y for x, y in zip(xs, ys, strict=True)]
    assert field.decode(field.multiply(a[::2], b[3:4])) == [x * ys[3] for x in xs[::2]]
    assert field.decode(field.negative(a)) == [-x for x in xs]
    if field.has_kernel:
        assert field.decode(field.inverse(a[field.nonzero(a)])) == [~x for x in xs if x]
        with pytest.raises(ValueError, match="no inverse"):
            field.inverse(field.zeros(1))


@pytest.mark.parametrize("sizes", [(1, 1, 1), (3, 17, 9), (2, 0, 3), (0, 2, 2), (33, 40, 35)])
def test_products(field, sizes):
    chance = random.Random(2)
    (a, left), (b, right) = (random_table(field, *sizes[i : i + 2], chance) for i in (0, 1))
    probe = random_table(field, sizes[2], 3, chance)[1]
    assert field.matrix(field.product(a, b)) * probe == left * (right * probe)


@pytest.mark.parametrize("sizes", [(0, 0, 3), (3, 0, 0), (9, 4, 6), (5, 3, 12), (8, 5, 5)])
def test_dependencies(field, sizes):
    chance = random.Random(3)
    rows = random_table(field, *sizes[:2], chance)[1] * random_table(field, *sizes[1:], chance)[1]
    independent, table = field.dependencies(field.encode(rows.list()).reshape(rows.dimensions()))
    kept, others = np.flatnonzero(independent).tolist(), np.flatnonzero(~independent).tolist()
    assert tuple(kept) == rows.pivot_rows()
    assert field.matrix(table) * rows.matrix_from_rows(kept) == rows.matrix_from_rows(others)


def test_roots(field):
    t, (a, b) = field.polynomial_ring.gen(), (field.sage(1), field.sage.gen() - 1)
    f = (t - a) ** 4 * (t - b) * (t**3 + t + field.sage.gen())
    found = dict(field.roots(f))
    assert found[a] >= 4 and b in found
    assert found == dict(f.roots())
    assert field.roots((t - b) ** 13) == [(b, 13)] and field.roots(t**0) == []
    rows = [field.coefficients(g, f.degree() + 1) for g in (f, -(t**0), t, t**2 + 1)]
    shape = Shape(field, 0, np.array(rows))
    assert dict(shape.solutions()) == {(-x, -x * x - 1): m for x, m in found.items()}


def two_quadrics(field, chance):
    """x^2 and y^2 in degrevlex have the staircase 1, y, x, xy."""
    layout = Tails([(0, 2), (2, 0)], [[(0, 1), (1, 1)], [(1, -1)]], 2, 100)
    table = field.zeros(2, 4)
    table[:, :3] = random_table(field, 2, 3, chance)[0]
    table[0, 2] = field.encode([1])[0]
    x, y = PolynomialRing(field.sage, "x, y", implementation="generic").gens()
    tails = field.matrix(table) * vector([1, y, x, x * y])
    return layout, table, [y**2 - tails[0], x**2 - tails[1]]


@pytest.mark.parametrize("twin", [False, True])
def test_operators_satisfy_their_relations(field, twin):
    field = Field(field.sage) if twin else field
    layout, table, relations = two_quadrics(field, random.Random(4))
    operators = operators_over(field, layout, table, Options())
    matrices = [operators.sage_matrix(k) for k in range(2)]
    assert matrices == [field.matrix(operators.matrix(k)) for k in range(2)]
    assert all(f(*matrices) == 0 for f in relations)
    assert field.decode(operators.apply(0, operators.one()[None])) == [0, 0, 1, 0]
    seeds = range(1 if field.sage.order() > 10**4 else 12)
    for form in (1, [0, -1], [1, 1]) if isinstance(operators, CompiledOperators) else ():
        shape = max((operators.project(form, s) for s in seeds), key=lambda s: len(s.eliminant))
        t = sum(c * m for c, m in zip(coefficients_of(form, 2), matrices, strict=True))
        f = field.polynomial(shape.eliminant)
        assert f(t) == 0 and f.is_monic()
        assert form == [1, 1] or f.degree() == 4
        if f.degree() == 4:
            assert [field.polynomial(g)(t) for g in shape.coordinates()] == matrices
            scaled = [field.polynomial(g)(t) for g in shape.over_derivative()]
            assert scaled == [m * f.derivative()(t) for m in matrices]


@pytest.mark.parametrize("twin", [False, True])
def test_only_the_tails_of_a_basis_commute(field, twin):
    """x^2, xy and y^2 lead the ideal of the points (0, 0), (1, 0) and (0, 1)."""
    field = Field(field.sage) if twin else field
    layout = Tails([(0, 2), (1, 1), (2, 0)], [[(0, 1), (1, 1)], [(1, -1)]], 2, 100)
    for constant in 0, 1:
        table = field.encode([0, 1, 0, constant, 0, 0, 0, 0, 1]).reshape(3, 3)
        assert operators_over(field, layout, table, Options()).commutes() == (constant == 0)


def test_operators_by_entries(field):
    places = np.array([(0, 2, 0), (-1, 0, 1), (0, 1, 2), (0, 1, 0)], dtype=np.int32)
    values = random_elements(field.sage, 4, random.Random(5))
    operators = operators_over(field, Entries(3, 1, places), field.encode(values), Options())
    assert field.decode(operators.one()) == [0, values[1], 0]
    assert field.decode(operators.matrix(0)) == [0, 0, 0, values[3], 0, values[2], values[0], 0, 0]


def test_weights_of_any_size():
    huge = [[(0, 2**70 + 1), (1, 2**70)], [(0, -(2**40)), (1, 1)]]
    assert Tails([(2, 0), (0, 3)], huge, 2, 10).normal.tolist() == [
        [0, 0], [0, 1], [1, 0], [0, 2], [1, 1], [1, 2],
    ]  # fmt: skip
