from dataclasses import dataclass
from itertools import product

import pytest
from sage.all import (
    GF,
    GL,
    QQ,
    SL,
    ZZ,
    AbelianGroup,
    BooleanPolynomialRing,
    BraidGroup,
    CoxeterGroup,
    FiniteSetMaps,
    FreeAlgebra,
    FreeGroup,
    FreeMonoid,
    FunctionField,
    MathieuGroup,
    MatrixSpace,
    Permutation,
    Permutations,
    PolynomialRing,
    QuadraticField,
    Semigroups,
    SymmetricGroup,
    WeylGroup,
    Zmod,
    dumps,
    libgap,
    loads,
    matrix,
    polygen,
)
from support import random_matrix_over, run_capped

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


@pytest.mark.parametrize("algorithm", [None, "pattern"])
@pytest.mark.parametrize("sizes", [(2, 3), (5, 3), (1, 4, 2)])
def test_permutations_of_different_sizes(sizes, algorithm):
    cycles = [Permutation([*range(2, size + 1), 1]) for size in sizes]
    rep = monoid_representation(cycles, algorithm=algorithm)
    assert rep.dimension() == libgap.Group([libgap.PermList(list(g)) for g in cycles]).Size()
    last = rep.ring().gens()[-1]
    longer = Permutation([*cycles[-1], *range(sizes[-1] + 1, 9)])
    assert rep.word(cycles[-1]) == rep.word(longer) == last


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


A, B = FreeGroup("a, b").gens()
T = polygen(GF(2), "t")
I = QuadraticField(-1, "i").gen()  # noqa: E741


@pytest.mark.parametrize(
    ("make", "order", "most_generators"),
    [
        (lambda: SymmetricGroup(6), 720, 2),
        (lambda: SymmetricGroup(1), 1, 1),
        (lambda: GL(2, 3), 48, 2),
        (lambda: AbelianGroup([2, 6]), 12, 2),
        (lambda: WeylGroup(["B", 3]), 48, 3),
        (lambda: Permutations(4), 24, 3),
        (lambda: FiniteSetMaps(4), 256, 3),
        (lambda: FiniteSetMaps("abc"), 27, 3),
        (lambda: Zmod(24), 24, 6),
        (lambda: MatrixSpace(GF(2), 2), 16, 8),
        (lambda: A.parent() / [A**2, B**3, (A * B) ** 5], 60, 2),
        (lambda: libgap.SymmetricGroup(4), 24, 2),
        (lambda: libgap.FullTransformationMonoid(3), 27, 3),
        (lambda: Semigroups().Finite().example(alphabet="abc"), 16, 3),
    ],
)
def test_sages_groups_and_monoids(make, order, most_generators):
    structure = make()
    rep = monoid_representation(structure)
    assert rep.dimension() == order and rep.ring().ngens() <= most_generators
    assert all(rep.word(rep.element(word)) == word for word in rep.normal_basis()[1:30])


def test_a_variable_for_each_element_of_a_group():
    rep = monoid_representation(SymmetricGroup(3), FreeAlgebra(QQ, 6, "g"))
    assert [rep.element([k]) for k in range(6)] == list(SymmetricGroup(3))


def test_a_presented_group_knows_equal_words():
    group = A.parent() / [A**2, B**3, (A * B) ** 4]
    a, b = group.gens()
    rep = monoid_representation(group, FreeAlgebra(QQ, 2, "a, b"))
    assert str(rep.word(a * b**-1 * a**3)) == "a*b^2*a" and rep.element("bbbba") == b * a
    assert monoid_representation([a * b]).dimension() == 4
    assert loads(dumps(rep)).word(b**-1) == rep.word(b**2)


@pytest.mark.parametrize(
    "make",
    [
        lambda: [2],
        lambda: [ZZ(2)],
        lambda: [2.0],
        lambda: [(3 + 4 * I) / 5],
        lambda: [T],
        lambda: [FunctionField(GF(3), "s").gen()],
        lambda: [QQ["s"].quotient("(s - 1)^2").gen()],
        lambda: [matrix(ZZ, [[1, 1], [0, 1]])],
        lambda: [matrix(ZZ, [[0, -1], [1, 0]]), matrix(ZZ, [[0, -1], [1, 1]])],
        lambda: [matrix([[1, T], [0, 1]]), matrix([[1, 0], [T, 1]])],
        lambda: SL(2, ZZ),
        lambda: SL(2, ZZ).gens(),
        lambda: CoxeterGroup([[1, 7, 2], [7, 1, 3], [2, 3, 1]]).gens(),
        lambda: AbelianGroup([2, 0]).gens(),
        lambda: FreeMonoid(2, "a, b").gens(),
        lambda: BraidGroup(3).gens(),
        lambda: [A],
        lambda: A.parent() / [A**2],
    ],
)
@pytest.mark.parametrize("algorithm", [None, "pattern"])
def test_infinite_monoids_are_seen_to_be(make, algorithm):
    with pytest.raises(TooLargeError, match="the monoid is infinite, and so above"):
        monoid_representation(make(), algorithm=algorithm, max_dimension=300)


def test_finite_monoids_over_infinite_rings():
    for generators, order in [
        ([-1, 0], 3),
        ([I], 4),
        ([matrix(ZZ, [[0, 1, 0], [0, 0, 0], [0, 0, -1]])], 4),
        ([matrix([[1, T], [0, 1]])], 2),
        ([g.matrix() for g in CoxeterGroup(["H", 3]).gens()], 120),
    ]:
        assert monoid_representation(generators).dimension() == order


@pytest.mark.parametrize("seed", range(40))
def test_forbidden_words(seed, chance):
    """Rules that send words to a zero z leave the words that avoid them."""
    banned = {"".join(chance.choices("ab", k=chance.randint(2, 3))) for _ in range(6)}
    rules = dict.fromkeys([*banned, "az", "bz", "za", "zb", "zz"], "z")
    words, count = [""], 1
    for _ in range(8):  # a word this long repeats a pair of letters, and so can be pumped
        count += len(words)
        words = [w + c for w in words for c in "ab" if not any(b in w + c for b in banned)]
    if words:
        with pytest.raises(TooLargeError, match="infinite: no rule applies"):
            monoid_representation(presentation=rules)
    else:
        assert monoid_representation(presentation=rules, max_dimension=count).dimension() == count
        with pytest.raises(TooLargeError, match=f"dimension {count},"):
            monoid_representation(presentation=rules, max_dimension=count - 1)


def test_the_way_round_for_rules_that_are_not_convergent():
    rules = {"aa": "", "bbb": "", "ab" * 5: ""}
    with pytest.raises(ValueError, match=r"not confluent.*relations="):
        monoid_representation(presentation=rules)
    rep = monoid_representation(relations=rules)
    assert rep.dimension() == 60 and rep.element("abaabb") == rep.word("a") == rep.ring().gen(0)
    assert monoid_representation(presentation=rep.rules()) == rep == loads(dumps(rep))
    assert monoid_representation(relations={"ab": "a", "ba": "b"}).dimension() == 3
    with pytest.raises(TooLargeError, match="infinite: the powers of a"):
        monoid_representation(relations={"aba": "bab"})


@pytest.mark.parametrize("seed", range(8))
def test_relations_give_back_the_monoid(seed, chance):
    rep = monoid_representation([chance.choices(range(4), k=4) for _ in range(2)])
    turned = [rule[:: chance.choice([1, -1])] for rule in rep.rules()]
    assert monoid_representation(relations=turned, ring=rep.ring()) == rep


def test_a_long_cycle():
    rep = monoid_representation([GF(10007)(5)])
    (x,) = rep.ring().gens()
    assert list(rep.ideal().gens()) == [x**10006 - 1]
    assert rep.word(GF(10007)(5) ** 9000) == rep.normal_basis()[9000] == x**9000
    assert rep.canonical_form(x**10010) == x**4


def test_a_boolean_ring():
    ring, idempotents = BooleanPolynomialRing(2, "u, v"), [Zmod(6)(3), Zmod(6)(0)]
    u, v = ring.gens()
    assert monoid_representation(idempotents, ring).ideal() == ring.ideal(u * v + v)
    with pytest.raises(ValueError, match="u is not idempotent"):
        monoid_representation([Zmod(6)(2), Zmod(6)(3)], ring)


@pytest.mark.slow
def test_every_route_keeps_the_memory_limit():
    script = """
limit = 10**7
maps = [[*range(1, 9), 0], [1, 0, *range(2, 9)], [*range(8), 0]]
triangle = {"aa": "", "bbb": "", "ab" * 7: ""}
units = [Zmod(1009 * 1013)(a) for a in (11, 12, 13)]
for job in [
    dict(generators=maps),
    dict(generators=maps, algorithm="pattern"),
    dict(generators=units),
    dict(generators=units, ring=QQ["x, y, z"]),
    dict(generators=[GF(10007)(5)], algorithm="pattern"),
    dict(generators=[matrix(GF(509), 2, [1, 1, 0, 1]), matrix(GF(509), 2, [0, 1, 2, 0])]),
    dict(presentation={"a^20000": ""}),
    dict(relations=triangle),
]:
    refused = []
    call = lambda: refused.append(refusal(lambda: monoid_representation(**job, memory_limit=limit)))
    assert peak_of(call) < 1.2 * limit and "memory_limit" in refused[0], job
assert peak_of(lambda: monoid_representation([GF(10007)(5)], memory_limit=limit).ideal()) < limit
"""
    run_capped("monoid_representation([[0]]); matrix(GF(509), 2, 2) ** 2" + script, 2 * 10**9, 100)
