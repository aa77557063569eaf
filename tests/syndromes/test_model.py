"""The model, and the readers of users' matrices and shots."""

import pickle

import numpy as np
import pytest
import scipy.sparse
from sage.all import GF, QQ, ZZ, Zmod, matrix

from sage_fglm.runtime.options import Options
from sage_fglm.syndromes.model.noise import Noise
from sage_fglm.syndromes.model.reading import read_bits, read_matrices, read_shots, read_sparse_bits

ROWS = [[1, 1, 0], [0, 1, 1]]
FORMS = [
    list,
    np.array,
    lambda rows: np.array(rows, float),
    lambda rows: np.array(rows, bool),
    lambda rows: np.array(rows, object),
    scipy.sparse.csc_matrix,
    scipy.sparse.coo_array,
    lambda rows: matrix(ZZ, rows),
    lambda rows: matrix(GF(2), rows),
    lambda rows: matrix(Zmod(2), rows, sparse=True),
    lambda rows: matrix(GF(2), rows).rows(),
]


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_a_matrix(form):
    assert read_bits(form(ROWS), "H", Options()).tolist() == ROWS
    assert read_sparse_bits(form(ROWS), "H", Options()).toarray().tolist() == ROWS


@pytest.mark.parametrize("read", [read_bits, read_sparse_bits])
@pytest.mark.parametrize(
    ("given", "message"),
    [
        ([[0, 1], [2, 0]], "entry 2 in row 1, column 0 of H is not 0 or 1"),
        (scipy.sparse.csr_array([[0, -1]]), "entry -1 in row 0, column 1"),
        (matrix(ZZ, [[0, 10**400]]), "row 0, column 1"),
        (matrix(GF(3), [[1]]), "must be over Finite Field of size 2"),
        (matrix(QQ, [[1]]), "must be over Finite Field of size 2"),
        ([[0.5]], "must hold integers"),
        ([["1"]], "no integer"),
        ([[1], [1, 0]], "row 1 of H has 2 entries"),
        ([1, 0], "list of rows"),
        (np.zeros(3), "two dimensions"),
        ({}, "not a dict"),
    ],
)
def test_bad_matrices(read, given, message):
    with pytest.raises((TypeError, ValueError), match=message):
        read(given, "H", Options())


def test_exclusive_faults_share_a_place():
    model = Noise.of_faults(
        [[1, 0], [1, 1], [0, 1]], [[0], [1], [0]], [0.1, 0.2, 0.4], counts=[2, 0, 1]
    )
    assert (model.places, model.detectors, model.observables) == (3, 2, 1)
    assert model.starts.tolist() == [0, 3, 4, 6] and model.faults.tolist() == [1, 2, 5]
    assert model.probabilities.tolist() == pytest.approx([0.7, 0.1, 0.2, 1, 0.6, 0.4])
    assert model.syndromes.toarray().tolist() == [[0, 0], [1, 0], [1, 1], [0, 0], [0, 0], [0, 1]]
    assert model.flips.toarray().ravel().tolist() == [0, 0, 1, 0, 0, 0]
    assert pickle.loads(pickle.dumps(model)).digest() == model.digest()


def test_a_large_sparse_model_stays_sparse():
    checks = scipy.sparse.eye_array(100_000, dtype=np.uint8)
    model = read_matrices(checks, 0.01, None, Options(memory_limit=10**7))
    assert (model.places, model.syndromes.nnz, model.observables) == (100_000, 100_000, 0)


def test_packed_shots_are_never_guessed():
    shots = np.zeros((3, 2), np.uint8)
    assert read_shots(shots, 12, True, Options()).shape == (3, 2)
    with pytest.raises(ValueError, match="pass bit_packed=True"):
        read_shots(shots, 12, False, Options())
