"""What is solved modulo each prime. A problem holds only arrays, so it travels to any worker."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from sage_fglm.kernels import modular
from sage_fglm.linalg.layouts import Answer, Array, Layout, Means
from sage_fglm.pattern.orders import Order

Answers = Sequence[Answer | None]  # one for each prime; None where a prime fails


class ModularProblem(Protocol):
    def solve(self, residues: Array, primes: Sequence[int], means: Means) -> Answers:
        """The answers, from one row of the problem's numbers for each prime.

        Only a kernel may use ``means.threads``: a thread of Python's might free PARI's objects.
        """


@dataclass
class BlockPattern:
    """The pattern's N and reduced basis. The run is graded up to ``max_degree``, unless -1."""

    operators: Layout
    order: Order
    max_degree: int = -1

    def solve(self, residues: Array, primes: Sequence[int], means: Means) -> Answers:
        layout = self.operators.compiled()
        runs = layout.block_patterns(residues, primes, self.order, self.max_degree, means)
        return [Answer.of_pattern(*run) for run in runs]


@dataclass
class MinimalPolynomial:
    """That of a linear form with integer coefficients, unless its degree is below ``degree``."""

    operators: Layout
    form: Sequence[int]
    degree: int

    def _shapes(self, residues: Array, primes: Sequence[int], means: Means) -> list[Array | None]:
        forms = np.array([[c % p for c in self.form] for p in primes], dtype=np.uint32)
        shapes = self.operators.compiled().parametrizations(residues, primes, forms, means)
        return [rows if rows.shape[1] > self.degree else None for rows in shapes]

    def solve(self, residues: Array, primes: Sequence[int], means: Means) -> Answers:
        shapes = self._shapes(residues, primes, means)
        return [None if rows is None else Answer(rows[:1].copy()) for rows in shapes]


def _modulo_squarefree_part(rows: Array, p: int) -> Array:
    """The squarefree part of the first polynomial, and the others modulo that."""
    field = modular.CompiledField.prime([p])
    slope = np.roll(rows[0] * np.arange(rows.shape[1]) % p, -1).astype(np.uint32)
    if (common := field.gcd(rows[0], slope)).size == 1:
        return rows
    f = field.long_division(rows[0], common)[0, common.size - 1 :]
    rests = [np.append(field.long_division(g, f)[0, : len(f) - 1], 0) for g in rows[1:]]
    return np.array([f, *rests], dtype=np.uint32)


class Separation(MinimalPolynomial):
    """That polynomial; and below it each x_k f' modulo its squarefree part f, padded with zeros."""

    def solve(self, residues: Array, primes: Sequence[int], means: Means) -> Answers:
        shapes = dict(enumerate(self._shapes(residues, primes, means)))
        found = {i: rows for i, rows in shapes.items() if rows is not None}
        reduced = [_modulo_squarefree_part(rows, primes[i]) for i, rows in found.items()]
        moduli, answers = [primes[i] for i in found], dict[int, Answer]()
        divided = modular.divisions(reduced, moduli, True, means)
        for (i, rows), numerators in zip(found.items(), divided, strict=True):
            if numerators is not None:
                table = np.zeros((len(rows) - 1, rows.shape[1]), dtype=np.uint32)
                table[0], table[1:, : numerators.shape[1]] = rows[0], numerators
                # Primes at which roots meet must not be mixed with the others.
                answers[i] = Answer(table, np.array([numerators.shape]))
        return list(map(answers.get, shapes))


@dataclass
class Division:
    """Polynomials of ``size`` coefficients, divided by the second of them modulo the first, f.

    With ``times_derivative``, the quotients are multiplied by the derivative of the monic f.
    """

    size: int
    times_derivative: bool = False

    def solve(self, residues: Array, primes: Sequence[int], means: Means) -> Answers:
        rows = residues.reshape(len(primes), -1, self.size)
        tables = modular.divisions(rows, primes, self.times_derivative, means)
        return [None if table is None else Answer(table) for table in tables]
