"""The binary passes in place, against their definition in NumPy."""

import numpy as np
import pytest

from sage_fglm import code_representation


def by_definition(columns, costs, digits):
    """Each syndrome's least cost, and that of a nonzero codeword."""
    syndromes, table, least = np.arange(2**digits), np.full(2**digits, 10**6), 10**6
    table[0] = 0
    for column, cost in zip(columns, costs, strict=True):
        least = min(least, table[column] + cost)
        table = np.minimum(table, table[syndromes ^ column] + cost)
    return table, least


@pytest.mark.parametrize(("digits", "count"), [(6, 200), (7, 99), (10, 17), (14, 9), (21, 14)])
@pytest.mark.parametrize("dearest", [1, 5])
@pytest.mark.parametrize("tangled", [False, True])
def test_binary_passes(digits, count, dearest, tangled, chance):
    others = [chance.randrange(1, 2**digits) for _ in range(count)]
    if tangled:  # a repeat, a sum, and columns that differ only within a vector
        others[1], others[3] = others[0], others[0] ^ others[2]
        others[5], others[6], others[7] = others[4] ^ 37, 21, 0
    columns = [1 << i for i in range(digits)] + others
    costs = [chance.randint(1, dearest) for _ in columns]
    checks = np.array(columns) >> np.arange(digits)[:, None] & 1
    rep = code_representation(check_matrix=checks, weights=costs if dearest > 1 else None)
    table, least = by_definition(columns, costs, digits)
    sample = np.array([chance.randrange(2**digits) for _ in range(5000)])
    _, found = rep.decode_syndromes(sample[:, None] >> np.arange(digits) & 1)
    assert found.tolist() == table[sample].tolist()
    if dearest == 1:
        assert rep.coset_weight_distribution() == np.bincount(table).tolist()
        assert rep.minimum_distance() == least
