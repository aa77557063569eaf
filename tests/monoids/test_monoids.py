from dataclasses import dataclass
from itertools import product

import pytest
from sage.all import (
    GF,
    GL,
    QQ,
    ZZ,
    FiniteSetMaps,
    FreeAlgebra,
    MathieuGroup,
    Permutation,
    PolynomialRing,
    SymmetricGroup,
    Zmod,
    dumps,
    libgap,
    loads,
    matrix,
)
from support import random_matrix_over

from sage_fglm import TooLargeError, cross_check, monoid_representation


def all_maps(n):
    return [[*range(1, n), 0], [1, 0, *range(2, n)], [*range(n - 1), 0]]


def assert_equals_the_pattern(generators):
    rep = monoid_representation(generators)
    pattern = monoid_representation(generators, algorithm="pattern")
    assert list(rep.normal_basis()) == list(pattern.normal_basis())
    assert list(rep.rules()) == list(pattern.rules())
    assert rep.matphi() == pattern.matphi()
    for word in rep.normal_basis()[:50]:
        assert rep.word(rep.element(word)) == word == pattern.word(rep.element(word))
    assert all(rep.element(left) == rep.element(right) for left, right in rep.rules()[:50])
    return rep


def libsemigroups_counts(maps):
    """The elements and the rules, less the 2n + 1 rules that make a generator the identity."""
    peer = pytest.importorskip("libsemigroups_pybind11")
    quiet = peer.ReportGuard(False)  # noqa: F841
    monoid = peer.FroidurePin([peer.Transf(list(m)) for m in [range(len(maps[0])), *maps]])
    return monoid.size(), monoid.number_of_rules() - 2 * len(maps) - 1


@pytest.mark.parametrize("n", [3, 4, 5, 6, 7])
def test_all_maps_of_n_points(n):
    rep = monoid_representation(all_maps(n))
    assert rep.dimension() == n**n
    assert (rep.dimension(), len(rep.rules())) == libsemigroups_counts(all_maps(n))


@pytest.mark.parametrize("seed", range(15))
def test_random_transformations(seed, chance):
    size = chance.randint(2, 5)
    maps = [chance.choices(range(size), k=size) for _ in range(chance.randint(1, 3))]
    rep = assert_equals_the_pattern(maps)
    from_one = [[point + 1 for point in images] for images in maps]
    assert rep.dimension() == libgap.Monoid(list(map(libgap.Transformation, from_one))).Size()
    if len({tuple(range(size)), *map(tuple, maps)}) > len(maps):
        assert (rep.dimension(), len(rep.rules())) == libsemigroups_counts(maps)


@pytest.mark.parametrize("seed", range(6))
def test_permutation_groups(seed, chance):
    generators = [SymmetricGroup(6).random_element() for _ in range(chance.randint(1, 3))]
    rep = assert_equals_the_pattern(generators)
    assert rep.dimension() == libgap.Group(generators).Size()
    assert_equals_the_pattern([Permutation(g.domain()) for g in generators])


def test_a_mathieu_group():
    assert (
        monoid_representation(MathieuGroup(12).gens()).dimension() == libgap.MathieuGroup(12).Size()
    )


@pytest.mark.parametrize(("q", "size"), [(2, 3), (3, 2), (4, 2), (5, 2), (9, 1)])
@pytest.mark.parametrize("seed", range(3))
def test_matrices(q, size, seed, chance):
    generators = [random_matrix_over(GF(q), size, size, chance) for _ in range(2)]
    rep = assert_equals_the_pattern(generators)
    assert rep.dimension() == libgap.Monoid([generators[0] ** 0, *generators]).Size()


def test_other_sage_elements():
    assert assert_equals_the_pattern(GL(2, 3).gens()).dimension() == 48
    for action in "left", "right":
        maps = FiniteSetMaps(3, action=action)
        assert assert_equals_the_pattern([maps(m) for m in all_maps(3)]).dimension() == 27
    assert assert_equals_the_pattern([matrix(ZZ, [[0, -1], [1, 1]])]).dimension() == 6
    assert assert_equals_the_pattern([Zmod(24)(2), Zmod(24)(5)]).dimension() == 8


@dataclass(frozen=True)
class Capped:
    value: int

    def __mul__(self, other):
        return Capped(min(5, self.value + other.value))


def test_plain_hashable_elements():
    adjoined = monoid_representation([Capped(2), Capped(3)])
    assert adjoined.dimension() == 5 and adjoined.element("x0*x1") == Capped(5)
    assert monoid_representation([Capped(0), Capped(2)]).dimension() == 4
    assert monoid_representation([Capped(1)], one=Capped(0)).word(Capped(0)) == 1


@pytest.mark.parametrize("order", ["lex", "degrevlex"])
def test_commutative_monoids(order):
    generators, ring = (
        [Zmod(360)(a) for a in (2, 7, 15)],
        PolynomialRing(QQ, "x, y, z", order=order),
    )
    rep = monoid_representation(generators, ring)
    assert not any(ZZ["x, y, z"](f)(*generators) for f in rep.ideal().gens())
    powers = product(range(20), repeat=3)
    assert rep.dimension() == len({2**a * 7**b * 15**c % 360 for a, b, c in powers})
    assert cross_check(rep, generators) and cross_check(rep.ideal(GF(5)), generators)
    with pytest.raises(ValueError, match="do not commute"):
        monoid_representation(all_maps(3), ring)


def test_the_algebra_of_a_group():
    algebra = FreeAlgebra(GF(7), 2, "a, b")
    a, b = algebra.gens()
    group = SymmetricGroup(4)
    rep = monoid_representation([group("(1,2)"), group("(1,2,3,4)")], algebra)
    assert (a * b) ** 3 - 1 in rep.ideal() and a * b - b * a not in rep.ideal()
    assert rep.canonical_form(b**4001 + 2 * a**2) == b + 2
    assert rep.ideal(QQ).base_ring() is QQ
    graph = rep.cayley_graph()
    assert (graph.order(), graph.size()) == (24, 48)
    assert all(rep.canonical_form(u * x) == v for u, v, x in graph.edge_iterator())
    assert loads(dumps(rep)) == rep and loads(dumps(rep)).word(group("(1,2)")) == a
    heavy = monoid_representation([group("(1,2)"), group("(1,2,3,4)")], algebra, [9, 1])
    assert heavy.normal_basis()[:5] == [1, b, b**2, b**3, a]
    with pytest.raises(ValueError, match="not an element"):
        monoid_representation([group("(1,2)")]).word(group("(1,3)"))


def test_presentations():
    rep = monoid_representation(all_maps(3))
    assert list(monoid_representation(presentation=rep.rules()).rules()) == list(rep.rules())
    dihedral = monoid_representation(presentation={"aaaa": "", "bb": "", "ba": "aaab"})
    assert dihedral.dimension() == 8
    assert dihedral.word("abab") == 1


@pytest.mark.parametrize(
    ("rules", "cause"),
    [
        ({"ab": "a", "ba": "b"}, "not confluent"),
        ({"a": "b", "b": "a"}, "does not terminate"),
        ({"a": "aa"}, "does not terminate"),
        ({"": "a"}, "empty word"),
    ],
)
def test_presentations_that_are_not_convergent(rules, cause):
    with pytest.raises(ValueError, match=f"not convergent.*{cause}"):
        monoid_representation(presentation=rules)


def test_limits():
    for job in {"generators": [matrix(ZZ, [[1, 1], [0, 1]])]}, {"presentation": {"ba": "ab"}}:
        with pytest.raises(TooLargeError, match="max_dimension"):
            monoid_representation(**job, max_dimension=200)
    with pytest.raises(TooLargeError, match="max_dimension"):
        monoid_representation(all_maps(5), max_dimension=200)
    with pytest.raises(TooLargeError, match="memory_limit"):
        monoid_representation(all_maps(9), memory_limit=10**6)
    with pytest.raises(TooLargeError, match="group of order"):
        monoid_representation(SymmetricGroup(20).gens())


def test_bad_input():
    with pytest.raises(ValueError, match="no map"):
        monoid_representation([[0, 5]])
    with pytest.raises(ValueError, match="lex is no well-order"):
        monoid_representation(all_maps(3), order="lex")
    with pytest.raises(TypeError, match="either"):
        monoid_representation()
