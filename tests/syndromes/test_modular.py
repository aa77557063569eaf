"""Elimination modulo m, against Sage's over the integers."""

import numpy as np
import pytest
from sage.all import ZZ, matrix

from sage_fglm.syndromes.model.modular import howell_form, right_kernel


@pytest.mark.parametrize("modulus", [2, 3, 12, 65537, 2**30, 2**31 - 2, 2**31 - 1])
def test_howells_form_is_hermites_with_the_modulus(modulus, chance):
    extremes = [0, 1, modulus // 2, modulus - 1]
    rows = [
        [chance.choice([*extremes, chance.randrange(modulus)]) for _ in range(21)] for _ in range(7)
    ]
    hermite = matrix(ZZ, rows).stack(modulus * matrix.identity(21)).hermite_form()
    expected = [list(hermite[i]) for i in range(21) if hermite[i, i] < modulus]
    assert howell_form(np.array(rows), modulus)[0].tolist() == expected


@pytest.mark.parametrize("modulus", [2, 5, 4, 12])
@pytest.mark.parametrize("height", [0, 1, 3, 6])
def test_the_kernel_is_that_of_a_search(modulus, height, chance):
    vectors = np.indices([modulus] * 4).reshape(4, -1).T
    for _ in range(8):
        rows = vectors[[chance.randrange(len(vectors)) for _ in range(height)]]
        orthogonal = vectors[~(vectors @ rows.T % modulus).any(axis=1)]
        assert right_kernel(rows, modulus).tolist() == howell_form(orthogonal, modulus)[0].tolist()
