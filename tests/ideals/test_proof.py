"""The exact test that a lifted table must pass."""

import pytest
from sage.all import QQ, ZZ, matrix, random_matrix

from sage_fglm.ideals.sources import over_one_denominator, relations_hold


@pytest.mark.parametrize("tail_bits", [10, 2000])
@pytest.mark.parametrize("scale", [1, 2**100, QQ((1, 7))], ids=["short", "long", "fractions"])
def test_one_wrong_coefficient_is_found(tail_bits, scale, chance):
    below = scale * matrix(QQ, random_matrix(ZZ, 12, 15, x=1, y=1000))
    tails = random_matrix(ZZ, 5, 12, x=-(2**tail_bits), y=2**tail_bits) / ZZ(3**tail_bits)
    rows = [over_one_denominator(tail) for tail in tails]
    assert relations_hold(rows, below, tails * below)
    rows[chance.randrange(5)].numerators[chance.randrange(12)] += 1
    assert not relations_hold(rows, below, tails * below)
