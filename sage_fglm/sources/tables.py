"""Gröbner bases that are tables of coefficients, and their conversion to Sage's polynomials."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from pathlib import Path

import numpy as np

from sage_fglm.linalg.fields import field_of
from sage_fglm.linalg.layouts import Array, as_terms
from sage_fglm.pattern.loop import Combination, Run, Term
from sage_fglm.pattern.rings import is_singular_ring
from sage_fglm.pattern.terms import Monomials
from sage_fglm.runtime.aliases import Ideal, Polynomial, SageField
from sage_fglm.runtime.options import Options

ASSEMBLY_PAYS = 2000
TERMS_AT_ONCE = 1 << 15


@cache
def _assemble() -> Callable[..., Ideal]:
    from sage.libs.singular.function import lib, singular_function

    lib(str(Path(__file__).with_name("assemble.lib")))
    return singular_function("sage_fglm_assemble")  # type: ignore[no-any-return]


def polynomials(terms: Monomials, support: list[Term], table: Array) -> Iterator[Polynomial]:
    """For each row, the polynomial of Singular's with these residues on ``support``."""
    ring = terms.ring
    monomials = ring.ideal([ring.monomial(*term) for term in support])
    step = 1 + TERMS_AT_ONCE // len(support)
    for start in range(0, len(table), step):
        rows = table[start : start + step]
        entries = tuple(rows.T.ravel().tolist())
        # A Ctrl-C inside Singular's interpreter can leave it broken, so it waits for this piece.
        found = list(_assemble()(monomials, entries, len(rows), ring=ring, interruptible=False))
        yield from found + [ring.zero()] * (len(rows) - len(found))


@dataclass
class BasisTable:
    """N, the increasing leading terms, and their tails in the field's values.

    A tail is the canonical form of its leading term, and ``tails`` has a row for each. With
    ``places``, it lists only the entries at those places of the flattened table, row after row.
    """

    normal: Array
    leading: Array
    tails: Array
    places: Array | None = None

    @classmethod
    def of_run(cls, run: Run, terms: Monomials) -> BasisTable:
        """The pattern's result in arrays."""
        field, width, tails = terms.ring.base_ring(), len(run.normal), run.relations.values()
        places = [i * width + j for i, tail in enumerate(tails) for j in tail]
        return cls(
            np.array(run.normal, dtype=np.int32).reshape(width, len(terms.one)),
            np.array(list(run.relations), dtype=np.int32),
            field_of(field).encode([value for tail in tails for value in tail.values()]),
            np.array(places, dtype=np.int64),
        )

    def in_variables(self, variables: list[int]) -> BasisTable:
        """The same with the variables in this sequence."""
        return replace(self, normal=self.normal[:, variables], leading=self.leading[:, variables])

    def rearranged(self, rows: Array, columns: Array) -> BasisTable:
        """The same with the leading terms ``rows`` and the normal terms ``columns``, in turn."""
        normal, leading = self.normal[columns], self.leading[rows]
        if self.places is None:
            return BasisTable(normal, leading, self.tails[rows][:, columns])
        old_rows, old_columns = np.divmod(self.places, max(len(normal), 1))
        places = np.argsort(rows)[old_rows] * len(normal) + np.argsort(columns)[old_columns]
        sequence = np.argsort(places)
        return BasisTable(normal, leading, self.tails[sequence], places[sequence])

    @cached_property
    def _starts(self) -> list[int]:
        """Where each row starts among the places, and their number."""
        assert self.places is not None
        firsts = np.arange(len(self.leading) + 1) * len(self.normal)
        return list(self.places.searchsorted(firsts).tolist())

    def _tail(self, i: int) -> tuple[Array, Array]:
        """The indices in N of the terms of tail ``i``, and their values."""
        if self.places is None:
            columns = np.flatnonzero(self.tails[i])
            return columns, self.tails[i, columns]
        own = slice(*self._starts[i : i + 2])
        return self.places[own] - i * len(self.normal), self.tails[own]

    def columns(self, i: int) -> Array:
        """The indices in N of the terms of tail ``i``."""
        return self._tail(i)[0]

    @cached_property
    def sizes(self) -> list[int]:
        """How many terms each tail has."""
        return [len(self.columns(i)) for i in range(len(self.leading))]

    def read(self, rows: Sequence[int], options: Options) -> tuple[Array | None, Array]:
        """The places and values of at least these tails: here, of all."""
        return self.places, self.tails

    def forms(self, field: SageField) -> Iterator[Combination]:
        """The tails in Sage's elements."""
        decode = field_of(field).decode
        for columns, values in map(self._tail, range(len(self.leading))):
            yield dict(zip(columns.tolist(), decode(values), strict=True))

    def run(self, field: SageField) -> Run:
        """The same as the pattern would have found it."""
        relations = zip(as_terms(self.leading), self.forms(field), strict=True)
        return Run(as_terms(self.normal), dict(relations))

    def basis(self, terms: Monomials) -> list[Polynomial]:
        """The reduced basis, decreasing."""
        field, leading = field_of(terms.ring.base_ring()), as_terms(self.leading)
        large = self.places is None and self.tails.size >= ASSEMBLY_PAYS
        if large and field.small_integers and is_singular_ring(terms.ring):
            tails = polynomials(terms, as_terms(self.normal), self.tails)
            return [terms.monomial(w) - f for w, f in zip(leading, tails, strict=True)][::-1]
        basis = []
        for i, lead in enumerate(leading):
            columns, values = self._tail(i)
            # Without denominators first: Singular would reduce each fraction a second time.
            numbers, scale = field.cleared(field.negative(values))
            coefficients = dict(zip(as_terms(self.normal[columns]), numbers, strict=True))
            f = terms.element(coefficients | {lead: ~field.sage(scale)})
            basis.append(f if scale == 1 else f * scale)
        return basis[::-1]
