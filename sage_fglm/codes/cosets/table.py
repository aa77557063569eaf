"""A code's finished table, in any store, and what each question needs of it."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import TypeVar

import numpy as np
from sage.coding.decoder import DecodingError

from sage_fglm.codes.cosets.problem import CosetProblem
from sage_fglm.kernels import cosets
from sage_fglm.runtime.aliases import SageField
from sage_fglm.runtime.options import Options
from sage_fglm.runtime.pickles import reduced, restores
from sage_fglm.runtime.progress import Progress
from sage_fglm.syndromes.building.semirings import KEY_LIMIT
from sage_fglm.syndromes.files.contents import Contents
from sage_fglm.syndromes.files.frames import Json
from sage_fglm.syndromes.model.arrays import Array, padded, place_values
from sage_fglm.syndromes.model.modular import right_kernel
from sage_fglm.syndromes.stores.base import Findings, Store
from sage_fglm.syndromes.stores.kinds import restore_store
from sage_fglm.syndromes.stores.reader import Reader, within_memory

MOST_LOOKED_UP = 1 << 22  # cosets whose costs are worth a look-up each, to have them in an array
BYTES_PER_DIGIT = 16
Result = TypeVar("Result")


class CodeTable:
    """Without ``contents``, it has only what its build found, as for ``weights_only=True``."""

    def __init__(
        self,
        problem: CosetProblem,
        store: Store,
        contents: Contents | None,
        findings: Findings,
        options: Options,
    ) -> None:
        self.problem, self.store, self.contents, self.options = problem, store, contents, options
        self.distance, self._counts = findings
        self.variables, self.alphabet = problem.variables, problem.alphabet
        self.max_degree = problem.max_degree

    def __reduce__(self) -> tuple[object, ...]:
        store = self.store.parameters()
        return reduced("code table", self.problem, store, self.storage, *self.findings)

    def serving(self, problem: CosetProblem, options: Options) -> CodeTable:
        """The same keys, for a problem that differs at most in its rows and its coefficients."""
        return CodeTable(problem, self.store, self.contents, self.findings, options)

    def over(self, base_ring: SageField) -> CodeTable:
        """The same table, for a ring with coefficients in another field."""
        old = self.problem
        new = CosetProblem(
            old.checks, old.variables.over(base_ring), old.max_degree, old.weights_only
        )
        return self.serving(new, self.options)

    @property
    def findings(self) -> Findings:
        """d and the weight distribution, as far as they are known."""
        return Findings(self.distance, self._counts)

    @property
    def storage(self) -> Array | None:
        """All the bytes, in memory."""
        return None if self.contents is None else self.contents.whole(self.options)

    @cached_property
    def reader(self) -> Reader:
        """The table without its Sage objects."""
        if self.contents is None:
            raise ValueError("this needs the coset leaders, but weights_only=True dropped them")
        # Only a search can take much, and asking the system costs more than a small job.
        options, searches = self.options, not self.problem.costs.is_closed
        memory = options.allowed_memory() if searches else options.memory_limit or KEY_LIMIT
        return Reader(self.store, self.contents, min(memory, KEY_LIMIT))

    @property
    def kernel(self) -> cosets.CosetTable:
        """The compiled table."""
        return self.reader.kernel

    def run(self, label: str, method: Callable[..., Result], *arguments: object) -> Result:
        """Call a threaded method of the kernel, under a progress bar."""
        with Progress(label, self.options.progress) as progress:
            return within_memory(method, *arguments, self.options.thread_count, progress)

    def distribution(self) -> list[int]:
        """Under a metric: the number of cosets of each weight that the table holds."""
        if self._counts is None:
            counts = self.store.count(self.reader.contents, self.options) or list(
                self.run("Weights", self.kernel.count_terms, cosets.Kind.normal, []).values()
            )
            last = None if self.max_degree is None else self.max_degree + 1
            self._counts = [count for count in counts[:last] if count]
        return self._counts

    def hamming_weights(self) -> Array | None:
        """Each coset's Hamming weight, by index, if the table has them all at hand."""
        if self.contents is None or not self.variables.by_degree or self.size < self.problem.cosets:
            return None
        costs = self.store.costs(self.reader.contents, self.options)
        if costs is None and self.problem.cosets <= MOST_LOOKED_UP:
            return self.kernel.costs_by_index(0, self.problem.cosets)
        return costs

    @property
    def size(self) -> int:
        """The number of cosets that the table holds."""
        return self.problem.cosets if self.max_degree is None else sum(self.distribution())

    @property
    def heaviest(self) -> int:
        """The greatest weight of a word."""
        return sum(self.problem.costs.dearest)

    @property
    def reach(self) -> int:
        """The weight up to which the table holds every coset."""
        return self.heaviest if self.max_degree is None else self.max_degree

    @property
    def knows_distance(self) -> bool:
        """Whether the run went far enough to prove ``distance`` the least."""
        return self.distance is not None and self.distance <= 2 * self.reach

    @cached_property
    def radius(self) -> int:
        """The errors that the table corrects: t, or ``max_degree`` if that is less."""
        self.require_metric("decoding up to t errors", "decode with complete=True")
        return self.reach if self.distance is None else min(self.reach, (self.distance - 1) // 2)

    def spanning_words(self) -> Array:
        """The Howell form of the digits of all codewords."""
        size = (self.alphabet.length * self.alphabet.degree) ** 2 * BYTES_PER_DIGIT
        self.options.require_memory(size, "a generator matrix of the code")
        return right_kernel(self.problem.checks.residues(), self.alphabet.p)

    def leaders_at(self, indices: Array) -> Array:
        """The symbols of the leaders of the syndromes with these indices, one per row."""
        moduli = self.problem.model.moduli
        digits = (
            np.asarray(indices, np.int64)[:, None] // place_values(moduli) % np.array(moduli, int)
        )
        return self.reader.leaders(digits, self.options.thread_count)[0]

    def normal_term(self, term: list[int]) -> list[int] | None:
        """The canonical form of a term, or ``None`` if the run stopped before its coset."""
        try:
            found: list[int] = self.kernel.normal_terms(padded([term]), 1)[0].tolist()
        except IndexError:
            return None
        if self.reader.is_shortened:
            first, second = self.variables.negated_words(padded([term, found]))
            if not self.reader.are_codewords(self.alphabet.subtract(first, second)[None])[0]:
                return None
        return found

    def reached_term(self, term: list[int]) -> list[int]:
        """The canonical form of a term, or ``DecodingError``."""
        if (found := self.normal_term(term)) is None:
            raise self.beyond_the_run()
        return found

    def beyond_the_run(self) -> Exception:
        """The error for a coset that the table lacks."""
        error: Exception = DecodingError(
            f"the coset's leader is heavier than max_degree={self.max_degree}, "
            "where the run stopped"
        )
        return error

    def require_complete(self, what: str) -> None:
        """Raise unless the table holds every coset."""
        if self.size < self.problem.cosets:
            raise ValueError(
                f"{what} needs every coset, but the run stopped at max_degree={self.max_degree}"
            )

    def require_whole_basis(self, what: str) -> None:
        """Raise if ``max_degree`` has cut the basis off."""
        limit, step = self.max_degree, self.problem.costs.dearest[0]
        if limit is not None and limit < len(self.distribution()) - 1 + step:
            raise ValueError(f"{what} needs the whole run, but it stopped at max_degree={limit}")

    def require_costs(self, what: str) -> None:
        """Raise unless normal terms are of least cost."""
        if not self.variables.by_cost:
            raise ValueError(
                f"{what} needs a degree-compatible order, such as degrevlex, because only then are "
                f"canonical forms coset leaders; the order {self.variables.order.name()} is not"
            )

    def require_leaders(self, what: str) -> None:
        """Raise unless every coset has its leader here."""
        self.require_costs(what)
        self.require_complete(what)

    def require_metric(self, what: str, remedy: str = "") -> None:
        """Raise unless a cost is a weight in a metric."""
        if self.variables.metric is None:
            self.require_costs(what)
            if self.variables.given_costs is None:
                cause, remedy = "the order has unequal weights", remedy or "build with degrevlex"
            else:
                cause, remedy = "weights= gives unequal costs", remedy or "build without weights="
            raise ValueError(
                f"{what} counts errors, and so needs a degree-compatible order or the Lee metric, "
                f"but {cause}; {remedy}"
            )

    def require_weights(self, what: str) -> None:
        """Raise unless the table has every coset's weight in a metric."""
        self.require_metric(what)
        self.require_complete(what)

    def require_hamming(self, what: str) -> None:
        """Raise unless those weights are Hamming's."""
        if self.variables.metric not in (None, "Hamming"):
            raise ValueError(
                f"{what} needs the Hamming metric, not the {self.variables.metric} metric; "
                "build without weights="
            )
        self.require_weights(what)


@restores("code table")
def restore_table(
    problem: CosetProblem,
    store: dict[str, Json],
    storage: Array | None,
    distance: int | None,
    counts: list[int] | None,
) -> CodeTable:
    """The table of a pickle."""
    contents = None if storage is None else Contents(storage)
    findings = Findings(distance, counts)
    return CodeTable(problem, restore_store(problem.job, store), contents, findings, Options())
