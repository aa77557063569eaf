"""The tails of a Gröbner basis that Sage holds, as coefficients on N."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property

import numpy as np

from sage_fglm.compat import residue_reader
from sage_fglm.linalg.fields import field_of
from sage_fglm.linalg.layouts import Array, as_terms
from sage_fglm.pattern.loop import Combination
from sage_fglm.pattern.orders import generic_ring
from sage_fglm.pattern.rings import is_singular_ring, remainder, singular_is_sound
from sage_fglm.pattern.terms import Monomials
from sage_fglm.runtime.aliases import Polynomial, SageField
from sage_fglm.runtime.options import Options
from sage_fglm.runtime.progress import Progress
from sage_fglm.sources.staircases import NotZeroDimensionalError, find_staircase

BYTES_PER_PLACE = 16
LONG_TAIL = 64
NOT_GROEBNER = "the generators are not a Gröbner basis in their ring's order"


def _monic_and_sorted(basis: Iterable[Polynomial], terms: Monomials) -> list[Polynomial]:
    """The nonzero polynomials, in a ring whose arithmetic can be trusted."""
    if not (polynomials := [f for f in basis if f]):
        raise NotZeroDimensionalError(
            "the zero ideal is not zero-dimensional: its quotient is the whole ring"
        )
    if not singular_is_sound(terms.ring.base_ring()) and is_singular_ring(terms.ring):
        polynomials = list(map(generic_ring(terms.ring), map(terms.coefficients, polynomials)))
    monic = [f if f.lc().is_one() else f * ~f.lc() for f in polynomials]
    return sorted(monic, key=lambda f: f.lm())


class PolynomialTails:
    """The staircase of a basis, which need not be reduced, and its tails as a ``BasisTable`` has.

    Reading a polynomial costs more than using it, so each waits until it is asked for.
    """

    def __init__(
        self, basis: Iterable[Polynomial], terms: Monomials, options: Options, claimed: bool
    ) -> None:
        polynomials = _monic_and_sorted(basis, terms)
        leading = [tuple(f.lm().exponents(as_ETuples=False)[0]) for f in polynomials]
        doubt = ", or the generators are not a Gröbner basis" * claimed
        self.stairs = find_staircase(leading, terms, options, doubt)
        minimal = self.stairs.staircase.minimal()
        self._polynomials = [polynomials[i] for i in minimal]
        if others := sorted(set(range(len(leading))).difference(minimal)):
            for f in map(polynomials.__getitem__, others):
                if remainder(f, self._polynomials):
                    raise ValueError(
                        f"{NOT_GROEBNER}: the one led by {f.lm()} does not reduce to zero by the "
                        "others"
                    )
            self.stairs = find_staircase([leading[i] for i in minimal], terms, options)
        self.sizes = [f.number_of_terms() - 1 for f in self._polynomials]  # before any reduction
        self._terms, self._field = terms, field_of(terms.ring.base_ring())
        self._columns: dict[int, Array] = {}
        self._values: dict[int, Array] = {}

    def columns(self, i: int) -> Array:
        """The indices in N of the terms of tail ``i``, which is reduced if it has others."""
        while i not in self._columns:
            f = self._polynomials[i]
            found = self.stairs.staircase.indices(f.exponents(as_ETuples=False)[1:])
            if -1 in found:
                self._polynomials[i] = f.lt() + remainder(f - f.lt(), self._polynomials)
            else:
                self._columns[i] = found
        return self._columns[i]

    def forms(self, field: SageField) -> Iterator[Combination]:
        """The tails in Sage's elements."""
        for i in range(len(self.sizes)):
            columns = self.columns(i).tolist()
            yield dict(zip(columns, (-self._polynomials[i]).coefficients()[1:], strict=True))

    def read(self, rows: Sequence[int], options: Options) -> tuple[Array, Array]:
        """The places and values of these tails."""
        unread = [i for i in rows if i not in self._values]
        size = sum(self.sizes[i] for i in unread) * (BYTES_PER_PLACE + self._field.entry_bytes)
        options.require_memory(size, "the coefficients of the basis")
        with Progress("Reading the basis", options.progress, len(unread)) as progress:
            for done, i in enumerate(unread):
                self._read_row(i)
                progress(done)
        columns, end = [self._columns[i] for i in rows], 0
        places = np.concatenate(columns, dtype=np.int64)
        for i, size in zip(rows, map(len, columns), strict=True):
            places[end : end + size] += i * self.stairs.width
            end += size
        return places, self._field.negative(np.concatenate([self._values[i] for i in rows]))

    def _read_row(self, i: int) -> None:
        """The residues of a tail that has all the terms it can have need no exponents."""
        long = self._field.small_integers and self.sizes[i] >= LONG_TAIL and i not in self._columns
        if long and self._may_be_full(i):
            residues = self._coefficients(i)
            if self._lies_in_normal(i, residues):
                self._columns[i], self._values[i] = self._descending[-len(residues) :], residues
                return
        self.columns(i)
        self._values[i] = self._coefficients(i)

    def _coefficients(self, i: int) -> Array:
        if self._read_residues:
            return self._read_residues(self._polynomials[i])[1:]
        return self._field.encode(self._polynomials[i].coefficients()[1:])

    @cached_property
    def _read_residues(self) -> Callable[[Polynomial], Array] | None:
        pays = self._field.small_integers and max(self.sizes) >= LONG_TAIL
        return residue_reader(self._terms.ring) if pays else None

    def _may_be_full(self, i: int) -> bool:
        """Whether tail ``i`` has as many terms as N has below its leading term."""
        size, normal, key = self.sizes[i], self.stairs.normal, self._terms.key
        return size == len(normal) or (
            size < len(normal) and key(normal[size].tolist()) > key(self.stairs.leading[i])
        )

    def _lies_in_normal(self, i: int, residues: Array) -> bool:
        """Add all of N: that cancels the terms with coefficient -1, and one outside N stays."""
        cancelled = np.count_nonzero(residues == int(self._field.sage.order()) - 1)
        total = self._polynomials[i] + self._sum_of_normal_terms
        return bool(total.number_of_terms() == self.stairs.width + 1 - cancelled)

    @cached_property
    def _sum_of_normal_terms(self) -> Polynomial:
        normal = as_terms(self.stairs.normal)
        return self._terms.element(dict.fromkeys(normal, self._field.sage.one()))

    @cached_property
    def _descending(self) -> Array:
        return np.arange(self.stairs.width)[::-1]
