"""Stabilizer and subsystem codes. An operator is n X bits and n Z bits, without a sign."""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from sage_fglm.runtime.aliases import MatrixLike
from sage_fglm.runtime.deadlines import check_time
from sage_fglm.runtime.options import Options
from sage_fglm.runtime.pickles import reduced, restores
from sage_fglm.syndromes.distance.additive import BYTES_PER_DIGIT, inner_products, null_space, rank
from sage_fglm.syndromes.model.modular import howell_form, right_kernel
from sage_fglm.syndromes.model.reading import read_bits

Bits = NDArray[np.uint8]

LETTERS_BY_BITS = "IXZY"  # at x + 2z


def partners(operators: Bits) -> Bits:
    """The rows whose product with an operator tells whether it anticommutes with these."""
    return np.roll(operators, operators.shape[-1] // 2, axis=-1)


def spelled(operator: Bits) -> str:
    """An operator in letters."""
    x, z = np.split(operator, 2)
    return "".join(LETTERS_BY_BITS[letter] for letter in (x + 2 * z).tolist())


def spelled_pairs(operators: Bits) -> list[tuple[str, str]]:
    """Operators in letters, two by two."""
    return [(spelled(a), spelled(b)) for a, b in zip(operators[::2], operators[1::2], strict=True)]


def _is_pauli(entry: object) -> bool:
    return isinstance(entry, str) or hasattr(entry, "pauli_indices")  # Stim's PauliString


def _read_paulis(paulis: list[object], noun: str) -> Bits:
    rows: list[list[int]] = []
    for i, pauli in enumerate(paulis):
        text = "".join(str(pauli).split())
        if re.fullmatch("[+-]?i[IXYZ_]*[IXYZ][IXYZ_]*", text):
            raise ValueError(f"{noun} {i} is {pauli!r}; its phase i makes it no observable")
        text = text.lstrip("+-").replace("_", "I").upper()
        if not text or set(text) - set(LETTERS_BY_BITS):
            raise ValueError(f"{noun} {i} is {pauli!r}; write it with the letters I, X, Y, Z")
        if rows and len(text) != len(rows[0]):
            raise ValueError(
                f"{noun} {i} acts on {len(text)} qubits, but {noun} 0 on {len(rows[0])}"
            )
        rows.append([LETTERS_BY_BITS.index(letter) for letter in text])
    letters = np.array(rows, np.uint8)
    return np.hstack([letters & 1, letters >> 1])


def _read_operators(given: Iterable[str] | MatrixLike, noun: str) -> Bits:
    is_matrix = hasattr(given, "nrows") or getattr(given, "ndim", 1) == 2
    if not is_matrix:
        if _is_pauli(given) or not isinstance(given, Iterable):
            raise TypeError(
                f'the {noun}s are a list of strings such as "XZZXI", or a binary matrix (X | Z), '
                f"not {given!r}"
            )
        if not (given := list(given)):
            raise ValueError(f"there must be at least one {noun}")
        if any(map(_is_pauli, given)):
            return _read_paulis(given, noun)
    rows = read_bits(given, f"the {noun}s", Options())
    if rows.shape[1] % 2 or not rows.shape[1]:
        raise ValueError(f"a matrix (X | Z) has two columns for each qubit, not {rows.shape[1]}")
    return rows


def _centre(generators: Bits) -> Bits:
    """A basis of the products that commute with all generators.

    Few generators go into most, so a local code gets local stabilizers, which searches need.
    """
    Options().require_memory(len(generators) ** 2 * BYTES_PER_DIGIT, "the stabilizers")
    factors = null_space(inner_products(generators, partners(generators), 2), 2)
    rows = inner_products(factors, generators.T, 2)
    by_weight = np.argsort(rows.sum(axis=1), kind="stable")
    return rows[np.sort(by_weight[howell_form(rows[by_weight].T, 2)[1]])]


def _logical_pairs(generators: Bits) -> Bits:
    """Pairs that anticommute, among the operators that commute with the generators."""
    width = generators.shape[1]
    Options().require_memory(width * width * BYTES_PER_DIGIT, "the logical operators")
    rows = right_kernel(partners(generators), 2).astype(np.uint8)
    products = inner_products(rows, partners(rows), 2).astype(bool)
    pairs = []
    for first in range(len(rows)):
        if products[first].any():
            check_time()
            second = int(products[first].argmax())
            pairs += [rows[first].copy(), rows[second].copy()]
            with_first, with_second = products[first].copy(), products[second].copy()
            rows[with_first] ^= pairs[-1]
            rows[with_second] ^= pairs[-2]
            products[with_first] ^= with_second
            products[with_second] ^= with_first
    return np.array(pairs, np.uint8).reshape(-1, width)


@restores("stabilizer code")
class StabilizerCode:
    """A stabilizer code, or a subsystem code. It needs no Sage.

    Signs are ignored, and the generators may be dependent.

    INPUT:

    - ``generators`` -- Pauli strings such as ``"XZZXI"``, or Stim's; or a binary matrix (X | Z)
    - ``gauge`` -- whether they generate the gauge group of a subsystem code, and so need not
      commute. Its distance is the dressed one.

    OUTPUT: a code for :func:`minimum_distance` and for the decoders' ``from_stabilizers``

    EXAMPLES::

        sage: code = StabilizerCode(["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"]); code
        [[5, 1]] stabilizer code
        sage: minimum_distance(code)
        3
        sage: StabilizerCode(["XXII", "IIXX", "ZIZI", "IZIZ"], gauge=True)
        [[4, 1]] subsystem code
    """

    def __init__(self, generators: Iterable[str] | MatrixLike, gauge: bool = False) -> None:
        rows = _read_operators(generators, "generator" if gauge else "stabilizer")
        self._generators, self._is_gauge = rows, bool(gauge)
        rows.flags.writeable = False
        if not gauge:
            for i, j in np.argwhere(inner_products(rows, partners(rows), 2))[:1].tolist():
                raise ValueError(
                    f"the stabilizers {i} and {j}, {spelled(rows[i])} and {spelled(rows[j])}, do "
                    "not commute; for a subsystem code, use StabilizerCode(..., gauge=True)"
                )

    @classmethod
    def from_css(
        cls, x_checks: MatrixLike, z_checks: MatrixLike, gauge: bool = False
    ) -> StabilizerCode:
        """The code with an X generator for each row of one matrix, and a Z for each of the other.

        EXAMPLES::

            sage: H = codes.HammingCode(GF(2), 3).parity_check_matrix()
            sage: StabilizerCode.from_css(H, H)
            [[7, 1]] stabilizer code
        """
        x = read_bits(x_checks, "x_checks", Options())
        z = read_bits(z_checks, "z_checks", Options())
        # An empty list of rows has no width.
        x, z = (a if a.shape != (0, 0) else b[:0] for a, b in ((x, z), (z, x)))
        if x.shape[1] != z.shape[1]:
            raise ValueError(f"x_checks has {x.shape[1]} columns, but z_checks has {z.shape[1]}")
        if not gauge:
            for i, j in np.argwhere(inner_products(x, z, 2))[:1].tolist():
                raise ValueError(
                    f"row {i} of x_checks and row {j} of z_checks do not commute, since they share "
                    "an odd number of qubits; for a subsystem code, pass gauge=True"
                )
        return cls(np.block([[x, 0 * x], [0 * z, z]]), gauge)

    def length(self) -> int:
        """n, the number of qubits."""
        return int(self._generators.shape[1]) // 2

    def dimension(self) -> int:
        """k, the number of logical qubits. Gauge qubits do not count."""
        return len(self._logicals) // 2

    @cached_property
    def _logicals(self) -> Bits:
        return _logical_pairs(self._generators)

    def stabilizer_matrix(self) -> Bits:
        """The rows (X | Z) of the stabilizers as given; for a subsystem code, of a basis."""
        return _centre(self._generators) if self._is_gauge else self._generators.copy()

    def logical_matrix(self) -> Bits:
        """The rows (X | Z) of :meth:`logical_operators`, pair after pair."""
        return self._logicals.copy()

    def logical_operators(self) -> list[tuple[str, str]]:
        """For each logical qubit, two operators that anticommute. A subsystem code's are bare.

        EXAMPLES::

            sage: StabilizerCode(["ZZI", "IZZ"]).logical_operators()
            [('XXX', 'ZII')]
        """
        return spelled_pairs(self._logicals)

    def is_css(self) -> bool:
        """Whether operators with only X and operators with only Z generate the same group."""
        halves = np.hsplit(self._generators, 2)
        if not (halves[0].any(axis=1) & halves[1].any(axis=1)).any():
            return True
        return sum(rank(half, 2) for half in halves) == rank(self._generators, 2)

    @cached_property
    def _group(self) -> tuple[int, bytes]:
        return self.length(), howell_form(self._generators, 2)[0].tobytes()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, StabilizerCode) and self._group == other._group

    def __hash__(self) -> int:
        return hash(self._group)

    def __reduce__(self) -> tuple[object, ...]:
        return reduced("stabilizer code", self._generators, self._is_gauge)

    def __repr__(self) -> str:
        kind = "subsystem" if self._is_gauge else "stabilizer"
        return f"[[{self.length()}, {self.dimension()}]] {kind} code"

    def _latex_(self) -> str:
        return rf"[\![{self.length()}, {self.dimension()}]\!]"
