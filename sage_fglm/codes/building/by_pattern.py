"""The paper's Algorithm 2: the pattern on the monoid of syndromes."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from itertools import count

import numpy as np
from sage.modules.free_module import VectorSpace
from sage.rings.polynomial.term_order import TermOrder

from sage_fglm.codes.cosets.problem import CosetProblem
from sage_fglm.codes.cosets.sorted_terms import Page
from sage_fglm.codes.cosets.table import CodeTable
from sage_fglm.codes.cosets.variables import Variables
from sage_fglm.kernels.cosets import Kind
from sage_fglm.pattern.hooks import LinearDependency, Membership, frozen
from sage_fglm.pattern.loop import Run, Term
from sage_fglm.pattern.multiplication import Multiplication
from sage_fglm.pattern.observers import observed_run
from sage_fglm.pattern.orders import order_rows
from sage_fglm.pattern.terms import Monomials
from sage_fglm.runtime.aliases import SageVector
from sage_fglm.runtime.options import Options
from sage_fglm.syndromes.building.semirings import KEY_LIMIT, TOO_FINE
from sage_fglm.syndromes.files.contents import Contents
from sage_fglm.syndromes.model.arrays import padded
from sage_fglm.syndromes.stores.base import Findings, Keys
from sage_fglm.syndromes.stores.hashed import HashedStore

# Measured: what Python holds for one term of N, and for each of its exponents.
BYTES_PER_TERM = 600
BYTES_PER_EXPONENT = 12


class MonomialsUpTo(Monomials):
    """A code's monomials, for a run that stops after a weight."""

    def __init__(self, variables: Variables, max_degree: int | None) -> None:
        # Sage's rings cannot hold huge weights, so the order is given beside the ring.
        ring = variables.ring(order=TermOrder("degrevlex", variables.count))
        super().__init__(ring, order_rows(variables.order, variables.count))
        self._variables, self._max_degree = variables, max_degree

    def stops_before(self, term: Term, run: Run) -> bool:
        variables, limit = self._variables, self._max_degree
        return limit is not None and variables.price(variables.term_of_exponents(term)) > limit


def pattern_bytes(variables: Variables, size: int) -> int:
    """The memory of a run that finds so many cosets."""
    term_bytes = BYTES_PER_TERM + BYTES_PER_EXPONENT * variables.count
    return size * term_bytes * (1 + variables.count // 4)


class SyndromeRun:
    """A run of the pattern on the syndromes in the user's rows; it finds up to ``size`` cosets."""

    def __init__(self, problem: CosetProblem, size: int, options: Options) -> None:
        variables, checks = problem.variables, problem.checks
        options.require_memory(pattern_bytes(variables, size), "the pattern")
        self._variables, self._terms = variables, MonomialsUpTo(variables, problem.max_degree)
        words = variables.words(variables.of_generator[:, None])
        columns = list(map(checks.syndromes.vector, checks.syndromes_of(words)))
        zero = frozen(0 * columns[0])
        hook: LinearDependency | Membership
        if options.algorithm == "linear":
            # One basis vector per coset: the monoid algebra.
            space = VectorSpace(variables.base_ring, problem.cosets, sparse=True)
            syndromes, numbers = [zero], {zero: 0}

            def multiply(image: SageVector, k: int) -> SageVector:
                syndrome = frozen(syndromes[image.support()[0]] + columns[k])
                if numbers.setdefault(syndrome, len(numbers)) == len(syndromes):
                    syndromes.append(syndrome)
                return space({numbers[syndrome]: 1})

            one, hook = space({0: 1}), LinearDependency(space)
        else:

            def multiply(image: SageVector, k: int) -> SageVector:
                return image + columns[k]

            one, hook = zero, Membership()
        self._run, self.trace = observed_run(self._terms, [one], multiply, hook, options, size)

    @cached_property
    def normal(self) -> list[list[int]]:
        """N, with the kernels' variables."""
        return [self._variables.term_of_exponents(term) for term in self._run.normal]

    def relations(self) -> Iterator[tuple[list[int], list[int]]]:
        """Each leading term with its tail, increasing, with the kernels' variables."""
        for exponents, (tail,) in self._run.relations.items():
            yield self._variables.term_of_exponents(exponents), self.normal[tail]

    def distance(self) -> int | None:
        """d under a metric: the least weight of a leading term with a tail of another word."""
        variables, pairs = self._variables, list(self.relations())
        terms, tails = (
            variables.negated_words(padded([pair[i] for pair in pairs])) for i in (0, 1)
        )
        differing = np.flatnonzero((terms != tails).any(axis=1)).tolist()
        return min((sum(map(variables.price, pairs[i])) for i in differing), default=None)

    def page(self, table: CodeTable, kind: Kind) -> Page:
        """All terms of one kind, as the pattern found them."""
        if kind == Kind.normal:
            return Page(table, padded(self.normal))
        if kind == Kind.border:
            border = Multiplication(self._terms, self._run).border
            return Page(table, padded(list(map(self._variables.term_of_exponents, border))))
        pairs = list(self.relations())
        return Page(table, padded([term for term, _ in pairs]), padded([tail for _, tail in pairs]))


def table_by_pattern(
    problem: CosetProblem, options: Options, for_reading: Options
) -> tuple[CodeTable, SyndromeRun]:
    """Run the pattern, and enter its N in a hashed table for decoding."""
    variables, run = problem.variables, SyndromeRun(problem, problem.job.reached, options)
    findings = Findings(run.distance() if variables.metric else None)
    step_bits = variables.count.bit_length()
    if max(map(variables.price, run.normal)) << step_bits >= KEY_LIMIT:
        raise ValueError(TOO_FINE)
    for seed in count():
        store = HashedStore(problem.job, Keys("named", step_bits, hashed=True, seed=seed))
        contents = Contents(store.holding(run.normal, options))
        table = CodeTable(problem, store, contents, findings, for_reading)
        if not problem.model.is_wide or table.size == len(run.normal):
            break
    return table, run
