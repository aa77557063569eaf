"""Sources whose images are vectors, and the choice of the fastest way to run the pattern on one."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import gmpy2
import numpy as np
from sage.matrix.constructor import matrix
from sage.modules.free_module import VectorSpace
from sage.rings.integer import Integer
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ
from sage.structure.proof.proof import get_flag

from sage_fglm.ideals.tables import Solution, TableRepresentation, as_terms, word_prime
from sage_fglm.linalg.lifting import Row, lift
from sage_fglm.linalg.primes import Work, blas_threads, primes_from
from sage_fglm.linalg.problems import Answer, BlockPattern, Entries, Order, Tails
from sage_fglm.linalg.remainders import Array, Rationals
from sage_fglm.pattern.hooks import LinearDependency
from sage_fglm.pattern.loop import Term
from sage_fglm.pattern.observers import observed_run
from sage_fglm.pattern.representation import GroebnerRepresentation
from sage_fglm.pattern.terms import Monomials
from sage_fglm.progress import Progress
from sage_fglm.resources import Options

# Up to this width, one exact linear system is faster than many primes.
SMALL_WIDTH = 24
BYTES_PER_ELEMENT = 40
SHORT_BITS, LONG_BITS = 62, 1000


def wants_proof(options: Options) -> bool:
    """``proof=``, or else Sage's global flag for polynomials."""
    return bool(get_flag(options.proof, "polynomial"))


def over_one_denominator(values: Sequence[Any]) -> Row:
    """Sage's rationals as integers over their least common denominator."""
    fractions = [value.__mpq__() for value in values]  # a hundred times faster than gmpy2.mpq()
    denominator = gmpy2.lcm(1, *{fraction.denominator for fraction in fractions})
    return Row([f.numerator * (denominator // f.denominator) for f in fractions], denominator)


def single_piece_primes(width: int) -> int:
    """Where to start with primes, so that a product of this width fits in a double at once."""
    return max(1 << 20, min(1 << 24, math.isqrt((1 << 53) // (width + 1)) * 3 // 4))


def relations_hold(tails: list[Row], below: Any, above: Any) -> bool:
    """Whether each tail, as a combination of the rows of ``below``, is its row of ``above``."""
    count = below.nrows()
    numerators = [Integer(c) for tail in tails for c in tail.numerators[:count]]
    left = matrix(ZZ, len(tails), count, numerators)
    unbalanced = below.height().nbits() <= SHORT_BITS and left.height().nbits() > LONG_BITS
    if unbalanced and below.denominator() == 1:
        # On many rows at once FLINT works modulo primes, which gains nothing from a short factor.
        integral = below.change_ring(ZZ)
        products = ((left[i : i + 1] * integral).row(0) for i in range(len(tails)))
    else:
        products = iter(left * below)
    return all(
        product == Integer(tail.denominator) * image
        for tail, product, image in zip(tails, products, above, strict=True)
    )


class LinearSource(ABC):
    """The image of 1 in a vector space, and a commuting linear map for each variable."""

    field: Any
    width: int

    @abstractmethod
    def one(self) -> Any:
        """The image of 1, as a Sage vector."""

    @abstractmethod
    def multiply(self, image: Any, k: int) -> Any:
        """The image times variable ``k``."""

    @abstractmethod
    def operators(self) -> tuple[Entries | Tails, Any]:
        """The maps for the kernels, and their numbers: residues over GF(p), a list over QQ."""

    @abstractmethod
    def dense_rows(self) -> int:
        """How many rows the kernels store for the maps."""

    def has_kernel(self, options: Options) -> bool:
        """Whether a compiled path applies."""
        fast_field = self.field is QQ or word_prime(self.field) is not None
        return fast_field and self.width > 0 and not options.wants_pattern

    @cached_property
    def rationals(self) -> Rationals:
        """Over QQ: the numbers of ``operators``."""
        return Rationals(*over_one_denominator(self.operators()[1]))

    def images(self, *term_lists: list[Term]) -> list[Any]:
        """For each list, the matrix of its terms' images. The first list is N."""
        known: dict[Term, Any] = {}
        for term in (term for terms in term_lists for term in terms):
            # The last variable's map is the cheapest in most quotients.
            k = max((k for k, exponent in enumerate(term) if exponent), default=None)
            known[term] = (
                self.one()
                if k is None
                else self.multiply(known[*term[:k], term[k] - 1, *term[k + 1 :]], k)
            )
        return [
            matrix(self.field, len(terms), self.width, [known[t] for t in terms])
            for terms in term_lists
        ]

    def solve(self, order: Order, options: Options, max_degree: int = -1) -> Solution:
        """The pattern's result by the kernels; graded, up to ``max_degree``, unless that is -1."""
        rows = self.dense_rows() + 3 * self.width
        options.require_memory(8 * rows * self.width, f"elimination in dimension {self.width}")
        problem = BlockPattern(self.operators()[0], order, max_degree)
        if self.field is QQ:
            return self._solve_over_rationals(problem, options)
        with Progress("Elimination", options.progress) as progress, blas_threads(options.threads):
            answer = self._solve_modulo_p(problem, progress)
        return Solution(answer.normal, answer.leading, answer.table, max_degree >= 0)

    def _solve_modulo_p(self, problem: BlockPattern, progress: Progress) -> Answer:
        return problem.solve(self.operators()[1], int(self.field.order()), progress)

    def first_answer(self, problem: BlockPattern) -> Answer:
        """The answer modulo one prime. Over QQ, its staircase is almost always the right one."""
        if self.field is not QQ:
            return problem.solve(self.operators()[1], int(self.field.order()), None)
        p = next(primes_from(single_piece_primes(self.width), self.rationals.denominator))
        return problem.solve(self.rationals.modulo([p])[0], p, None)

    def _solve_directly(self, problem: BlockPattern) -> Solution | None:
        """Guess the staircase modulo one prime, and solve for the tails exactly."""
        _, normal, leading = self.first_answer(problem)
        below, above = self.images(as_terms(normal), as_terms(leading))
        try:
            tails = below.solve_left(above)
        except ValueError:
            return None
        weights = np.zeros((len(problem.order), normal.shape[1]), dtype=object)
        for i, row in enumerate(problem.order):
            for variable, weight in row:
                weights[i, variable] = weight
        keys = (normal @ weights.T).tolist()
        for key, tail in zip((leading @ weights.T).tolist(), tails.rows(), strict=True):
            if tail and keys[tail.nonzero_positions()[-1]] > key:
                return None
        return Solution(normal, leading, [over_one_denominator(tail) for tail in tails.rows()])

    def _solve_over_rationals(self, problem: BlockPattern, options: Options) -> Solution:
        graded = problem.max_degree >= 0
        if self.width <= SMALL_WIDTH and not graded and (found := self._solve_directly(problem)):
            return found

        def proves(answer: Answer, rows: list[Row]) -> bool:
            # N is independent because it is so modulo a prime. So true relations are the basis.
            below, above = self.images(as_terms(answer.normal), as_terms(answer.leading))
            blocks = Solution(answer.normal, answer.leading, rows, graded).blocks()
            return all(relations_hold(rows[i], below[j], above[i]) for i, j in blocks)

        check: Callable[[Answer, list[Row]], bool] | None = proves if wants_proof(options) else None
        lifted = lift(
            Work(problem, self.rationals), single_piece_primes(self.width), check, options
        )
        assert lifted is not None, "elimination fails for no prime"
        return Solution(lifted[0].normal, lifted[0].leading, lifted[1], graded)

    def run_pattern(
        self, terms: Monomials, options: Options, variables: Sequence[int] | None = None
    ) -> GroebnerRepresentation:
        """The generic pattern. ``variables[k]`` is our number for generator ``k`` of the ring."""
        one, numbers = self.one(), variables or range(terms.ring.ngens())
        if one.is_dense():
            size = 3 * self.width**2 * BYTES_PER_ELEMENT
            options.require_memory(size, f"the pattern in dimension {self.width}")
        hook = LinearDependency(one.parent())
        found = observed_run(
            terms, [one], lambda v, k: self.multiply(v, numbers[k]), hook, options, self.width
        )
        return GroebnerRepresentation(terms, *found)

    def representation(self, terms: Monomials, options: Options) -> GroebnerRepresentation:
        """The result for a ring whose generators are our variables, by the fastest path."""
        if not self.has_kernel(options):
            return self.run_pattern(terms, options)
        solution = self.solve(terms.order, options)
        options.require_dimension(len(solution.normal))
        return TableRepresentation(terms, solution, options)


class MatrixSource(LinearSource):
    """A source given by the nonzero entries of its vector and of its matrices."""

    def __init__(
        self, field: Any, width: int, one: dict[int, Any], entries: list[dict[tuple[int, int], Any]]
    ) -> None:
        self.field, self.width, self._one, self._entries = field, width, one, entries
        self._space = VectorSpace(field, width)

    def one(self) -> Any:
        return self._space([self._one.get(i, 0) for i in range(self.width)])

    def matrix(self, k: int) -> Any:
        """The matrix of variable ``k``."""
        return matrix(self.field, self.width, self.width, self._entries[k], sparse=False)

    def _is_dense(self, k: int) -> bool:
        return len(self._entries[k]) > 3 * self.width

    @cached_property
    def _maps(self) -> list[Any]:
        """For each variable: its matrix; or its diagonal and its few other entries."""
        return [
            self.matrix(k)
            if self._is_dense(k)
            else (
                self._space([entries.get((i, i), 0) for i in range(self.width)]),
                [(i, j, value) for (i, j), value in entries.items() if i != j],
            )
            for k, entries in enumerate(self._entries)
        ]

    def multiply(self, image: Any, k: int) -> Any:
        if self._is_dense(k):
            return (image.row() * self._maps[k]).row(0)
        diagonal, others = self._maps[k]
        product = image.pairwise_product(diagonal)
        for i, j, value in others:
            product[j] += image[i] * value
        return product

    @cached_property
    def _operators(self) -> tuple[Entries, Any]:
        places = [(-1, 0, i) for i in self._one]
        places += [(k, *place) for k, entries in enumerate(self._entries) for place in entries]
        values: Any = [*self._one.values(), *(c for part in self._entries for c in part.values())]
        if self.field is not QQ:
            values = np.array(list(map(int, values)), dtype=np.uint32)
        array: Array = np.array(places, dtype=np.int32).reshape(-1, 3)
        return Entries(self.width, len(self._entries), array), values

    def operators(self) -> tuple[Entries, Any]:
        return self._operators

    def dense_rows(self) -> int:
        return self.width * sum(map(self._is_dense, range(len(self._entries))))
