from itertools import islice

import numpy as np
import pytest

from sage_fglm.linalg.primes import primes_from
from sage_fglm.linalg.remainders import Rationals, Remainders


@pytest.mark.parametrize("count", [1, 2, 63, 64, 65, 200, 1300])
@pytest.mark.parametrize("start", [2**20, 2**31 - 10**5])
def test_there_and_back(start, count, chance):
    primes = list(islice(primes_from(start, 1), count))
    basis = Remainders(primes)
    half = int(basis.modulus) // 2
    numbers = [0, 1, -1, half, -half, *(chance.randint(-half, half) for _ in range(5))]
    residues = Rationals(numbers, 77).modulo(primes)
    assert residues.tolist() == [[n * pow(77, -1, p) % p for n in numbers] for p in primes]
    assert basis.combine(residues.astype(np.int64), 77) == numbers
