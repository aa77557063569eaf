"""The distance of a model whose faults exclude each other.

A decoder confuses two fault sets that have one syndrome. So what counts is at how many places they
differ, and not how far either is from no fault: a herald that both have tells nothing.
"""

from __future__ import annotations

from itertools import combinations

import numpy as np

from sage_fglm.runtime.options import Options
from sage_fglm.syndromes.model.noise import Noise, sparse_rows

BYTES_PER_PAIR = 400


def differences(model: Noise, options: Options) -> Noise:
    """The model in which the difference of two faults of a place is a fault of that place too."""
    from scipy.sparse import hstack  # slow to import

    sizes = np.diff(model.starts)
    if sizes.max(initial=0) <= 2:
        return model
    options.require_memory(int(sizes @ sizes) // 2 * BYTES_PER_PAIR, "the distance")
    effects = sparse_rows(hstack([model.syndromes, model.flips]))
    columns = [frozenset(row.tolist()) for row in np.split(effects.indices, effects.indptr[1:-1])]
    pairs, counts = list[tuple[int, int]](), list[int]()
    for first, size in zip(model.starts.tolist(), sizes.tolist(), strict=False):
        distinct: dict[frozenset[int], tuple[int, int]] = {}
        for a, b in combinations(range(first, first + size), 2):
            distinct.setdefault(columns[a] ^ columns[b], (a, b))
        pairs += distinct.values()
        counts.append(len(distinct))
    one, other = np.array(pairs).T
    rows = (matrix[one] + matrix[other] for matrix in (model.syndromes, model.flips))
    return Noise.of_faults(next(rows), next(rows), model.probabilities[other], counts)
