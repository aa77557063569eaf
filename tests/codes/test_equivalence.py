from itertools import permutations

import pytest
from sage.all import GF, LinearCode, Permutation, Zmod, codes, matrix
from support import random_matrix_over, rows, systematic_checks

from sage_fglm import TooLargeError, automorphism_group, permutation_equivalence


def shuffled(code, chance):
    length = code.length()
    return code.permuted_code(Permutation(chance.sample(range(1, length + 1), length)))


def count_equivalences(a, b):
    target, columns = b.generator_matrix().echelon_form(), range(a.length())
    moved = (a.generator_matrix().matrix_from_columns(p) for p in permutations(columns))
    return sum(generator.echelon_form() == target for generator in moved)


@pytest.mark.parametrize("q", [2, 3, 4, 5, 7, 8, 9])
@pytest.mark.parametrize("seed", range(8))
def test_against_all_permutations(q, seed, chance):
    length = chance.randint(2, 5)
    dimension = chance.randint(1, length)
    a, b = (LinearCode(systematic_checks(q, length, dimension, chance)) for _ in range(2))
    # Scaling a position keeps every weight, so only the labelling tells such a pair apart.
    scales = matrix.diagonal([GF(q).multiplicative_generator(), *[1] * (length - 1)], sparse=False)
    scaled = LinearCode(a.generator_matrix() * scales)
    for other in b, shuffled(scaled, chance), shuffled(a, chance):
        found = permutation_equivalence(a, other)
        assert (found is not None) == (count_equivalences(a, other) > 0)
        assert found is None or a.permuted_code(found) == other
    group = automorphism_group(a)
    assert group.order() == count_equivalences(a, a)
    assert all(a.is_permutation_automorphism(g) for g in group.gens())


@pytest.mark.parametrize(
    "code",
    [
        codes.BCHCode(GF(2), 31, 5),
        codes.BCHCode(GF(2), 63, 7),
        codes.ReedMullerCode(GF(2), 2, 5),
        codes.GolayCode(GF(3)),
        codes.HammingCode(GF(4), 3),
        codes.GeneralizedReedSolomonCode(GF(16).list(), 3),
    ],
    ids=str,
)
def test_permuted_copies(code, chance):
    copy = shuffled(code, chance)
    assert code.permuted_code(permutation_equivalence(code, copy)) == copy


def test_the_two_doubly_even_self_dual_codes():
    e8 = codes.ReedMullerCode(GF(2), 1, 3).generator_matrix()
    twice = LinearCode(matrix.block_diagonal(e8, e8))
    d16 = LinearCode(rows(*(("00" * i + "1111").ljust(16, "0") for i in range(7)), "01" * 8))
    assert twice.weight_distribution() == d16.weight_distribution()
    assert permutation_equivalence(twice, d16) is None
    # Pless, "A classification of self-orthogonal codes over GF(2)" (1972).
    assert [automorphism_group(c).order() for c in (twice, d16)] == [2 * 1344**2, 5160960]


# MacWilliams and Sloane, "The Theory of Error-Correcting Codes" (1977), chapters 8, 16 and 20:
# GL(m, 2) for the Hamming codes, the Mathieu groups for the binary Golay codes, and PSL(2, 11)
# for the permutations of the cyclic ternary one.
@pytest.mark.parametrize(
    ("code", "order"),
    [
        (codes.HammingCode(GF(2), 3), 168),
        (codes.HammingCode(GF(2), 4), 20160),
        (codes.HammingCode(GF(2), 5), 9999360),
        (codes.GolayCode(GF(2), extended=False), 10200960),
        (codes.GolayCode(GF(2)), 244823040),
        (codes.GolayCode(GF(3), extended=False), 660),
    ],
    ids=str,
)
def test_published_group_orders(code, order):
    assert automorphism_group(code).order() == order


def test_codes_that_are_simply_not_equivalent():
    a = LinearCode(rows("11", q=3))
    for other in rows("12", q=3), rows("11", q=2), rows("110", q=3), rows("10", "01", q=3):
        assert permutation_equivalence(a, LinearCode(other)) is None


def test_the_zero_code():
    zero = LinearCode(matrix.identity(GF(3), 4)).dual_code()
    assert automorphism_group(zero).order() == 24
    assert permutation_equivalence(zero, zero).size() == 4


def test_bad_input(chance):
    with pytest.raises(TypeError, match="linear code"):
        automorphism_group(matrix(Zmod(4), [[1, 2]]))
    large = LinearCode(random_matrix_over(GF(2), 60, 120, chance))
    with pytest.raises(TooLargeError, match="memory_limit"):
        permutation_equivalence(large, shuffled(large, chance))
