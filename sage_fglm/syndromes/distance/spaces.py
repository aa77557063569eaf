"""What a search needs to know of a code or a noise model."""

from __future__ import annotations

import hashlib
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from sage_fglm.kernels.distance import PackedFaults
from sage_fglm.syndromes.model.arrays import Array
from sage_fglm.syndromes.model.noise import sparse_rows

if TYPE_CHECKING:
    from scipy.sparse import csr_array


def digit_type(modulus: int) -> type[np.unsignedinteger]:
    """The type in which the kernels take digits."""
    return np.uint8 if modulus <= 256 else np.uint32


@dataclass(frozen=True, eq=False)
class Faults:
    """Errors of weight 1, sorted by place. Each has a row in each matrix.

    A word is a sum of faults at different places; or at any places, if ``may_repeat``. Some
    multiple of it starts with a fault that ``leads``.
    """

    modulus: int
    syndromes: csr_array
    flips: csr_array
    words: csr_array
    places: Array
    leads: Array
    may_repeat: bool = False

    @classmethod
    def of_code(cls, modulus: int, symbols: Array, checks: Array, observables: Array) -> Faults:
        """Each of these rows of digits, at each position. All lead."""
        from scipy.sparse import identity, kron

        length = checks.shape[1] // symbols.shape[1]
        words = sparse_rows(kron(identity(length, np.int64), symbols), modulus)
        syndromes, flips = (
            sparse_rows(words @ sparse_rows(rows.T, modulus).astype(np.int64), modulus)
            for rows in (checks, observables)
        )
        places = np.repeat(np.arange(length), len(symbols))
        return cls(modulus, syndromes, flips, words, places, places >= 0)

    def arranged(self, orbits: Array | None) -> Faults:
        """The same faults, of which fewer lead. A search then finds some image of each word.

        ``orbits`` has the first place of each place's orbit. Words must flip an observable, if
        there are any, so only the orbits that can do so lead, and they come first.
        """
        firsts = self.places if orbits is None else orbits[self.places]
        flipping = firsts[np.diff(self.flips.indptr) > 0] if self.flips.shape[1] else firsts
        is_idle = ~np.isin(firsts, flipping)
        order = np.lexsort((self.places, firsts, is_idle))
        leads = self.leads & (firsts == self.places) & ~is_idle
        names = "syndromes", "flips", "words", "places"
        return replace(self, leads=leads[order], **{n: getattr(self, n)[order] for n in names})

    def packed(self) -> PackedFaults:
        """These faults in the kernels' hands."""
        ends = np.flatnonzero(np.diff(self.places, append=-1)) + 1
        faults = np.arange(len(self.places))
        following = faults if self.may_repeat else ends[np.searchsorted(ends, faults, "right")]
        return PackedFaults(
            self.modulus, self.syndromes, self.flips, following, np.flatnonzero(self.leads)
        )

    def sums(self, lists: Array) -> Array:
        """The word of each row of faults' numbers, which is padded with -1."""
        rows, columns = np.nonzero(lists >= 0)
        entries = np.ones(len(rows), np.int64), (rows, lists[rows, columns])
        sums = type(self.words)(entries, shape=(len(lists), len(self.places))) @ self.words
        sums.data %= self.modulus
        return np.asarray(sums.astype(digit_type(self.modulus)).toarray())


class WordSpace(ABC):
    """The words with a zero syndrome that *count*: they are not zero, and if there are
    observables, they flip one.

    A word is a row of digits modulo ``modulus``, with ``width`` of them at each position.
    """

    modulus: int
    width = 1
    length: int
    heaviest: int  # the greatest weight that a word can have
    scalar_count = 1  # so many multiples of a word are alike
    check_count: int
    has_observables = False
    basis_bytes = 0  # the memory that any search needs
    fault_count: int

    @property
    def divisor(self) -> int:
        """A number that divides every weight."""
        return 1

    @property
    def faults(self) -> Faults:
        """The errors of weight 1, for the methods that list them."""
        raise NotImplementedError

    @property
    def fault_weight(self) -> float:
        """About how many checks a fault leaves unsatisfied; infinite rules out sparse methods."""
        return np.inf

    @property
    def subcode(self) -> WordSpace | None:
        """A code with some of the words, in which random information sets can look for them."""
        return None

    def from_subcode(self, words: Array) -> Array:
        """Those words of the subcode that count here, as this space writes them."""
        return words

    @property
    def is_empty(self) -> bool:
        """Whether it is known without a search that no word counts."""
        return self.first_word() is None

    @abstractmethod
    def first_word(self) -> Array | None:
        """A word that counts, if one is quickly found."""

    @abstractmethod
    def are_words(self, words: Array) -> Array:
        """For each row, whether it counts. This looks at the checks, and at no kernel's work."""

    @abstractmethod
    def arrays(self) -> list[Array]:
        """What defines the space, beside its sizes."""

    def weights(self, words: Array) -> Array:
        """The weight of each row."""
        return np.asarray(words.reshape(-1, self.length, self.width).any(axis=2).sum(axis=1))

    def lightest(self, words: Array) -> Array | None:
        """A row of the least weight, if there is a row."""
        return words[self.weights(words).argmin()] if len(words) else None

    def multiples(self, words: Array) -> Array:
        """The rows under every scalar."""
        return words

    def digest(self) -> bytes:
        """A name that only equal spaces share."""
        arrays = self.arrays()
        sizes = repr((type(self).__name__, self.modulus, self.width, [a.shape for a in arrays]))
        return hashlib.sha256(b"".join([sizes.encode(), *(a.tobytes() for a in arrays)])).digest()
