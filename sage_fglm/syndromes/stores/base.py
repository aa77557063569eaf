"""What a table is a table of, and what a store must give: its size, its steps and its reader."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import ClassVar, NamedTuple, Self

from sage_fglm.kernels import cosets
from sage_fglm.runtime.options import Options
from sage_fglm.syndromes.building.workspace import MemoryWorkspace, Shaped, Workspace
from sage_fglm.syndromes.files.contents import Contents
from sage_fglm.syndromes.files.frames import Json
from sage_fglm.syndromes.model.arrays import Array
from sage_fglm.syndromes.model.model import Model


class TableJob(NamedTuple):
    """A model, how ties between its words break, and how much to keep. It holds nothing of Sage's.

    A code's model weighs a symbol by the cheapest sum that makes it. Unless each symbol is cheaper
    than all such sums, ``spellings`` has its own price, and the least top symbol of a cheapest sum.
    """

    model: Model
    descent: str = "least"  # as in docs/file-format.md
    in_metric: bool = False  # whether a word's cost is its weight in a metric
    max_cost: int | None = None
    reached: int = 0  # a bound on the cosets within ``max_cost``
    weights_only: bool = False
    positions: Sequence[int] = ()  # of each slot, in a word
    tie_scale: int = 1  # as in ``Costs``
    spellings: tuple[Array, Array] | None = None
    products: Array | None = None  # in a field: at [i, j], the digits of the symbol p^i times p^j
    label: str = "Coset table"


class Keys(NamedTuple):
    """The form of a key, ``cost << step_bits | step``. docs/file-format.md describes it."""

    descent: str = "least"
    step_bits: int = 0
    key_bytes: int = 8
    hashed: bool = False
    seed: int = 0  # of the map that shortens wide syndromes


class Findings(NamedTuple):
    """What a build met, under a metric: the least weight of a nonzero codeword, if any, and the
    number of cosets of each weight, if it counted them."""

    distance: int | None = None
    counts: list[int] | None = None


class Store(Shaped, ABC):
    """One way to keep a value for the syndromes of ``job``.

    Its build takes about ``work`` nanoseconds. Unless it ``spreads``, it is built in memory,
    whatever ``path=`` and ``client=`` say.
    """

    name: ClassVar[str]
    method: ClassVar[str]
    version: ClassVar[int] = 1  # of the file format that brought it
    work = 0.0
    spreads = True

    def __init__(self, job: TableJob, keys: Keys) -> None:
        self.job, self.keys = job, keys

    @classmethod
    @abstractmethod
    def offer(cls, job: TableJob) -> Self | None:
        """The store of this job's least costs, if it suits it."""

    @abstractmethod
    def solve(self, workspace: Workspace) -> Findings:
        """Build the table. One that spreads, and is for the weights only, counts them too."""

    @abstractmethod
    def reader(self, moduli: Sequence[int], table: cosets.TableBytes) -> cosets.StoredKeys:
        """The kernels' store, on the finished bytes."""

    def parameters(self) -> dict[str, Json]:
        """What a file or a pickle holds besides the job."""
        return self.keys._asdict()

    @classmethod
    def restore(cls, job: TableJob, parameters: dict[str, Json]) -> Self:
        """The inverse of ``parameters``; ``ValueError`` if they do not suit the job."""
        keys = Keys(**parameters)
        known = keys.descent in ("named", job.descent) and keys.key_bytes in (1, 2, 4, 8)
        if not (known and 0 <= keys.step_bits < 8 * keys.key_bytes):
            raise ValueError("the table does not match the code")
        return cls(job, keys)

    def accepts(self, size: int) -> bool:
        """Whether a saved table can have so many bytes."""
        return size == self.size

    @property
    def method_in_memory(self) -> str:
        """What the plan says of ``in_memory``."""
        return f"{self.method} in memory"

    def in_memory(self, options: Options) -> tuple[Array, Findings]:
        """The bytes, built in this process."""
        workspace = MemoryWorkspace(self, options)
        return workspace.whole(), self.solve(workspace)

    def count(self, contents: Contents, options: Options) -> list[int] | None:
        """The number of cosets of each weight, if there is a quicker way than the kernel's scan."""
        return None

    def costs(self, contents: Contents, options: Options) -> Array | None:
        """Each coset's cost, by index, if the bytes are nearly that."""
        return None
