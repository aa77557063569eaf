"""Stabilizer codes under Pauli noise. Each qubit is a place, with the symbols I, X, Z and Y."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
from numpy.typing import NDArray

from sage_fglm.quantum.stabilizer_codes import StabilizerCode, partners
from sage_fglm.runtime.aliases import MatrixLike, Scalar
from sage_fglm.syndromes.model.noise import Noise, sparse_rows
from sage_fglm.syndromes.model.reading import read_probability

if TYPE_CHECKING:
    from scipy.sparse import csr_array

Rates: TypeAlias = Scalar | MatrixLike  # one for all qubits, (px, py, pz), or such a row for each
ROUNDING = 1e-15


def _read_triple(p: Rates, where: str) -> list[float]:
    """The probabilities of I, X, Z and Y."""
    if len(p) != 3:
        raise ValueError(
            "p is the depolarizing rate, or (px, py, pz), or such a row for each qubit, but it has "
            f"{len(p)} entries{where}"
        )
    px, py, pz = (read_probability(a, f"p{xyz}{where}") for a, xyz in zip(p, "xyz", strict=True))
    rest = math.fsum([1, -px, -py, -pz])
    if rest < -ROUNDING:
        raise ValueError(f"px + py + pz{where} is {px + py + pz}, but a probability is at most 1")
    return [max(rest, 0.0), px, pz, py]


def _is_row(given: Rates) -> bool:
    return hasattr(given, "__len__") and not isinstance(given, str) and np.ndim(given) > 0


def _read_rates(p: Rates, qubits: int) -> NDArray[np.float64]:
    p = p.rows() if hasattr(p, "nrows") else p
    if not isinstance(p, list | tuple) and not _is_row(p):
        rate = read_probability(p, "p")
        return np.tile([1 - rate, rate / 3, rate / 3, rate / 3], (qubits, 1))
    if not all(map(_is_row, p)):
        return np.tile(_read_triple(p, ""), (qubits, 1))
    if len(p) != qubits:
        raise ValueError(f"p has {len(p)} rows, but the code has {qubits} qubits")
    return np.array([_read_triple(row, f" for qubit {i}") for i, row in enumerate(p)])


def pauli_noise(code: StabilizerCode, p: Rates) -> tuple[Noise, csr_array]:
    """The model in which qubits suffer errors independently, and each symbol as bits (X | Z)."""
    from scipy.sparse import eye_array, hstack, kron  # slow to import

    qubits = code.length()
    rates = _read_rates(p, qubits)
    halves = [kron(eye_array(qubits), np.c_[bits]) for bits in ([0, 1, 0, 1], [0, 0, 1, 1])]
    errors = sparse_rows(hstack(halves))
    syndromes, flips = (
        sparse_rows(errors @ sparse_rows(partners(operators)).T)
        for operators in (code.stabilizer_matrix(), code.logical_matrix())
    )
    return Noise(syndromes, flips, 4 * np.arange(qubits + 1), rates.ravel()), errors
