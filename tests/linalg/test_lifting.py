from concurrent.futures import ThreadPoolExecutor

import pytest
from gmpy2 import mpq, mpz, next_prime
from sage.all import QQ, PolynomialRing
from sage.rings.ideal import Katsura

from sage_fglm import fglm
from sage_fglm.linalg.lifting import _fraction_by_euclid, _fraction_by_pari


@pytest.mark.parametrize("find", [_fraction_by_pari, _fraction_by_euclid])
@pytest.mark.parametrize(("top_bits", "bottom_bits"), [(1, 1), (200, 200), (400, 30), (5, 300)])
def test_fractions_come_back(find, top_bits, bottom_bits, chance):
    modulus = next_prime(mpz(1) << top_bits + bottom_bits + 3)
    for sign in [1, -1] * 10:
        value = mpq(sign * chance.randint(1, 2**top_bits), chance.randint(1, 2**bottom_bits))
        residue = sign * (sign * value.numerator * pow(value.denominator, -1, modulus) % modulus)
        assert find(residue, modulus, 2**bottom_bits) == (value.numerator, value.denominator)


@pytest.mark.parametrize("order", ["lex", "deglex"])
def test_lifting_outside_the_main_thread(order):
    ideal = Katsura(PolynomialRing(QQ, 6, "x"))
    expected = fglm(ideal, order)
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(fglm, ideal, order).result().gens() == expected.gens()
