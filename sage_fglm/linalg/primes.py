"""The primes, and a problem in characteristic 0 modulo each of them."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence

import gmpy2
import numpy as np

from sage_fglm.kernels import modular
from sage_fglm.linalg.layouts import Answer, Array, Means
from sage_fglm.linalg.problems import Answers, ModularProblem
from sage_fglm.linalg.remainders import Rationals

PRIME_LIMIT = 2**31
RESIDUES_AT_ONCE = 1 << 20
PRIMES_AT_ONCE = 64


def primes_from(start: int, denominator: int) -> Iterator[int]:
    """The primes above ``start`` that do not divide ``denominator``."""
    prime = start
    while (prime := int(gmpy2.next_prime(prime))) < PRIME_LIMIT:
        if denominator % prime:
            yield prime
    raise ArithmeticError("the result has more digits than all primes below 2^31 together")


def staircase_of(answer: Answer) -> Hashable:
    """What the answers modulo all lucky primes have in common."""
    return answer.normal.tobytes(), answer.leading.tobytes(), answer.table.shape


class Work:
    """A problem with its rational input."""

    def __init__(self, problem: ModularProblem, values: Rationals) -> None:
        self.problem, self.values = problem, values

    def primes(self, start: int) -> Iterator[int]:
        """The primes above ``start`` that ``solve`` takes."""
        return primes_from(start, self.values.denominator)

    def solve(self, primes: Sequence[int], means: Means) -> Answers:
        """The answer modulo each prime."""
        fitting = max(1, RESIDUES_AT_ONCE // (len(self.values) + 1))
        step = min(PRIMES_AT_ONCE, fitting) * means.threads
        shares = (primes[start : start + step] for start in range(0, len(primes), step))
        reduced = ((self.values.modulo(some, means.threads), some) for some in shares)
        return [answer for share in reduced for answer in self._solve(*share, means)]

    def _solve(self, residues: Array, primes: Sequence[int], means: Means) -> Answers:
        return self.problem.solve(residues, primes, means)


def splits(modulus: Sequence[int], p: int) -> bool:
    """Whether a monic polynomial has as many distinct roots modulo ``p`` as its degree."""
    linear = modular.CompiledField.prime([p]).linear_part(np.array([c % p for c in modulus]), None)
    return linear.size == len(modulus)


def powers_of_roots(modulus: Sequence[int], p: int) -> Array:
    """For each root of a polynomial modulo ``p``, its powers below the degree."""
    (roots,) = modular.CompiledField.prime([p]).roots(np.array([c % p for c in modulus])).tolist()
    return np.array([[pow(root, j, p) for j in range(len(modulus) - 1)] for root in roots])


def compiled_product(a: Array, b: Array, p: int) -> Array:
    """That of two matrices modulo a prime, which may be too large for sums in doubles."""
    return modular.CompiledField.prime([p]).product(a, b, 1)


class SplitWork(Work):
    """A problem over QQ[b] / (modulus), solved at every root of the modulus modulo each prime.

    The values, and each row of an answer, list all coefficients of 1, then all of b, and so on.
    """

    def __init__(self, problem: ModularProblem, values: Rationals, modulus: Sequence[int]) -> None:
        super().__init__(problem, values)
        self.modulus = modulus

    def primes(self, start: int) -> Iterator[int]:
        return (p for p in super().primes(start) if splits(self.modulus, p))

    def _solve(self, residues: Array, primes: Sequence[int], means: Means) -> Answers:
        degree, powers = len(self.modulus) - 1, [powers_of_roots(self.modulus, p) for p in primes]
        parts = residues.reshape(len(primes), degree, -1)
        images = np.vstack(list(map(compiled_product, powers, parts, primes)))
        answers = self.problem.solve(images, [p for p in primes for _ in range(degree)], means)
        at_roots = (answers[start : start + degree] for start in range(0, len(answers), degree))
        return list(map(_interpolated, powers, at_roots, primes))


def _interpolated(powers: Array, answers: Answers, p: int) -> Answer | None:
    """The answer on the powers of b, from those at the roots, if these are all alike."""
    found = list(filter(None, answers))
    if len(found) < len(answers) or len(set(map(staircase_of, found))) > 1:
        return None
    rows = np.vstack([powers, np.eye(len(powers), dtype=np.int64)])
    _, inverse = modular.CompiledField.prime([p]).dependencies(rows, 1)
    parts = compiled_product(inverse, np.array([answer.table.ravel() for answer in found]), p)
    tables = parts.reshape(len(found), *found[0].table.shape)
    return found[0]._replace(table=np.hstack(list(tables)))
