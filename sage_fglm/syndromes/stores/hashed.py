"""The store that holds only the cosets that a run reaches, in a hash table."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Self

from sage_fglm.kernels import cosets
from sage_fglm.kernels.passes import overwrite
from sage_fglm.runtime.options import Options
from sage_fglm.syndromes.building.semirings import NO_CODEWORD
from sage_fglm.syndromes.building.workspace import Numbers, Report, Workspace, allocate
from sage_fglm.syndromes.files.contents import Contents
from sage_fglm.syndromes.model.arrays import Array
from sage_fglm.syndromes.stores.base import Findings, Keys, Store, TableJob
from sage_fglm.syndromes.stores.dense import DenseStore
from sage_fglm.syndromes.stores.reader import Reader

ENTRY_BYTES = 24


def hashed_size(cosets: int) -> int:
    """The bytes of a hashed table, which is at most five sevenths full."""
    return (cosets * 7 // 5 + 1) * ENTRY_BYTES


class HashedStore(Store):
    """It grows weight by weight, or is given the normal terms that the pattern found.

    It is offered only where it is the smallest, so it states no work.
    """

    name, method = "hashed", "hash table by weight"
    method_in_memory = method
    spreads = False

    def __init__(self, job: TableJob, keys: Keys) -> None:
        super().__init__(job, keys)
        self.size = self.unit = hashed_size(job.reached)

    @classmethod
    def offer(cls, job: TableJob) -> Self | None:
        if job.max_cost is None:
            return None
        store = cls(job, Keys(job.descent, len(job.model.weights).bit_length(), hashed=True))
        dense = DenseStore.offer(job)
        return store if dense is None or store.size < dense.size else None

    def _emptied(self, table: Array) -> tuple[cosets.HashedKeys, cosets.CosetTable]:
        overwrite(table, 0, 1)
        reader = Reader(self, Contents(table))
        assert isinstance(reader.keys, cosets.HashedKeys)
        return reader.keys, reader.kernel

    def _grow(self, table: Array, first: int, threads: int, progress: Report) -> Numbers:
        entries, kernel = self._emptied(table)
        return [entries.grow(kernel, progress)]

    def solve(self, workspace: Workspace) -> Findings:
        (least,) = workspace.update("Cosets by weight", self._grow, fresh=True)
        return Findings(None if least == NO_CODEWORD else least)

    def holding(self, terms: Sequence[Sequence[int]], options: Options) -> Array:
        """The bytes that hold these normal terms, for the descent ``"named"``."""
        table = allocate(hashed_size(len(terms)), options)
        entries, kernel = self._emptied(table)
        for term in terms:
            entries.enter(kernel, term)
        return table

    def reader(self, moduli: Sequence[int], table: cosets.TableBytes) -> cosets.StoredKeys:
        return cosets.HashedKeys(moduli, table)

    def accepts(self, size: int) -> bool:
        return size > 0 and size % ENTRY_BYTES == 0
