"""A call for a table. It refuses one that cannot fit, and names only remedies that work for it."""

from __future__ import annotations

import os
import shutil
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from sage_fglm.codes.building.by_pattern import pattern_bytes
from sage_fglm.codes.cosets.given import checks_bytes
from sage_fglm.codes.cosets.variables import Variables
from sage_fglm.runtime.errors import TooLargeError
from sage_fglm.runtime.options import Options, whole_number
from sage_fglm.syndromes.stores.base import TableJob
from sage_fglm.syndromes.stores.dense import MOST_INDEXED
from sage_fglm.syndromes.stores.hashed import hashed_size
from sage_fglm.syndromes.stores.kinds import choose_store, fits

HIGHEST_ADVISED_DEGREE = 64


class Request:
    """A user's call, checked as far as it is known before there is a check matrix."""

    def __init__(
        self,
        variables: Variables,
        max_degree: int | None,
        weights_only: bool,
        path: str | os.PathLike[str] | None,
        options: Options,
    ) -> None:
        if max_degree is not None:
            max_degree = whole_number(max_degree, "max_degree", 0)
        if (weights_only or max_degree is not None) and variables.metric is None:
            has_weights = variables.given_costs is not None
            raise ValueError(
                "weights_only= and max_degree= count errors, and so need a degree-compatible order "
                "or the Lee metric; "
                + ("leave them out, or leave out weights=" if has_weights else "use degrevlex")
            )
        self.variables, self.max_degree, self.weights_only = variables, max_degree, weights_only
        self.path, self.options = None if path is None else Path(path), options
        self.by_pattern = options.wants_pattern or variables.descent == "named"
        # What is read from the table later is not bound by the budget of a build on disk.
        self.for_reading = options
        if options.client is not None or options.trace or path is not None:
            budget = options.memory_limit if path is None else None
            self.for_reading = replace(options, client=None, trace=False, memory_limit=budget)

    def guard(self, cosets: int) -> None:
        """Raise if a code of so many cosets is out of reach, before its check matrix is made."""
        if cosets <= MOST_INDEXED:
            return
        try:
            if self.max_degree is None:
                size = cosets // 2 if self.weights_only else cosets
                self.options.require_memory(size, "the coset table")
                raise TooLargeError("no table can have more than 2^62 cosets")
            size = checks_bytes(self.variables.alphabet, cosets)
            self.options.require_memory(size, "the check matrix")
        except TooLargeError as error:
            raise self.advised(error, cosets) from None

    def _degree_that_fits(self, cosets: int, allowed: int) -> int:
        highest = HIGHEST_ADVISED_DEGREE
        if self.max_degree is not None:
            highest = min(highest, self.max_degree - 1)
        for degree in range(1, highest + 1):
            reached = self.variables.costs.most_cosets(cosets, degree)
            size = (
                pattern_bytes(self.variables, reached) if self.by_pattern else hashed_size(reached)
            )
            if size > allowed or reached == cosets:
                return degree - 1
        return highest

    def _other_tables(self, job: TableJob) -> Iterator[str]:
        """The changes to the call after which a kernel has room for the same cosets."""

        def has_room(job: TableJob, has_path: bool = self.path is not None) -> bool:
            store = choose_store(job, has_path, self.options)
            folder = Path() if self.path is None else self.path.absolute().parent
            has_disk = not has_path or store.size <= shutil.disk_usage(folder).free
            return fits(store, has_path, self.options) and has_disk

        if self.variables.descent == "named":
            if has_room(job._replace(descent="least")):
                yield 'order="degrevlex", which has a compiled kernel'
        elif self.by_pattern:
            if has_room(job):
                yield "the compiled kernel, without algorithm= and trace="
        else:
            may_count = self.variables.metric is not None and not job.weights_only
            if may_count and has_room(job._replace(weights_only=True)):
                yield "weights_only=True"
            if self.path is None and has_room(job, has_path=True):
                yield "path= to build on disk"

    def advised(
        self, error: TooLargeError, cosets: int, job: TableJob | None = None
    ) -> TooLargeError:
        """``error`` with the ways out."""
        allowed, variables = self.options.allowed_memory(), self.variables
        ways = [] if job is None else list(self._other_tables(job))
        bounded = variables.metric and checks_bytes(variables.alphabet, cosets) <= allowed
        if bounded and (degree := self._degree_that_fits(cosets, allowed)) > 0:
            ways.append(f"max_degree={degree} or less")
        return TooLargeError(str(error) + (", or use " + ", or ".join(ways) if ways else ""))
