"""The seam: an engine takes equations over a field, and gives their reduced basis as arrays."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise

import numpy as np
from numpy.typing import NDArray

from sage_fglm.linalg.fields import field_of
from sage_fglm.linalg.fields.protocol import Field
from sage_fglm.linalg.layouts import Array, Tails, as_terms
from sage_fglm.pattern.rings import ring_like
from sage_fglm.pattern.terms import monomials_of
from sage_fglm.runtime.aliases import Polynomial, Ring, Scalar
from sage_fglm.runtime.options import Options


class Generators:
    """The nonzero ones of some polynomials, and the ring in whose order their basis is wanted.

    Their own ring may have another order.
    """

    def __init__(self, polynomials: Iterable[Polynomial], ring: Ring) -> None:
        self.polynomials, self.ring = [f for f in polynomials if f], ring
        self.field: Field = field_of(ring.base_ring())
        self.order = monomials_of(ring).order

    def in_degrevlex(self) -> Generators:
        """The same polynomials, for the order in which a basis is quickest to find."""
        ring = ring_like(self.ring, "degrevlex")
        return self if ring is self.ring else Generators(self.polynomials, ring)

    @cached_property
    def terms(self) -> list[tuple[int, ...]]:
        """The exponents of all terms, one polynomial after the other."""
        return [tuple(term) for f in self.polynomials for term in f.exponents(as_ETuples=False)]

    @cached_property
    def coefficients(self) -> list[Scalar]:
        """The coefficient of each term."""
        return [value for f in self.polynomials for value in f.coefficients()]

    @cached_property
    def starts(self) -> list[int]:
        """Where each polynomial starts among the terms, and their number."""
        return list(accumulate((int(f.number_of_terms()) for f in self.polynomials), initial=0))

    @cached_property
    def degrees(self) -> list[int]:
        """The total degrees, the highest first."""
        found = (max(map(sum, self.terms[start:end])) for start, end in pairwise(self.starts))
        return sorted(map(int, found), reverse=True)

    @property
    def is_graded(self) -> bool:
        """Whether the order first compares a degree, in which each variable has a weight."""
        first = self.order[0]
        return len(first) == self.ring.ngens() and all(weight > 0 for _, weight in first)

    @property
    def are_binomials(self) -> bool:
        """Whether none has over two terms. Then neither has any element of their basis."""
        return all(end - start <= 2 for start, end in pairwise(self.starts))

    def in_ring(self) -> list[Polynomial]:
        """The polynomials as elements of ``ring``."""
        if all(f.parent() is self.ring for f in self.polynomials):
            return self.polynomials
        items = list(zip(self.terms, self.coefficients, strict=True))
        return [self.ring(dict(items[start:end])) for start, end in pairwise(self.starts)]


@dataclass(frozen=True, eq=False)
class BasisArrays:
    """A reduced, monic Gröbner basis, by increasing leading term.

    Polynomial i has the terms ``starts[i]`` to ``starts[i + 1]``, the leading one first. Term j
    has the exponents ``monomials[columns[j]]`` and the coefficient ``coefficients[j]``, which is
    as the field holds it in arrays, and is not zero.
    """

    monomials: NDArray[np.int32]
    columns: NDArray[np.int32]
    starts: NDArray[np.int64]
    coefficients: Array

    @classmethod
    def of(cls, basis: Generators) -> BasisArrays:
        """The arrays of monic polynomials of ``basis.ring`` that increase."""
        monomials, columns = np.unique(np.array(basis.terms, np.int32), axis=0, return_inverse=True)
        values = basis.field.encode(basis.coefficients)
        return cls(monomials, columns.ravel().astype(np.int32), np.array(basis.starts), values)

    @property
    def leading(self) -> NDArray[np.int32]:
        """The leading terms, as rows of exponents."""
        return self.monomials[self.columns[self.starts[:-1]]]

    def places(self, stairs: Tails) -> tuple[NDArray[np.bool_], NDArray[np.int64]]:
        """Which terms lie in tails; and for those, their places in the table of tails on N."""
        in_tail = np.ones(len(self.columns), dtype=bool)
        in_tail[self.starts[:-1]] = False
        in_normal = stairs.staircase.indices(self.monomials).astype(np.int64)
        places = np.empty(len(self.columns) - len(self.starts) + 1, dtype=np.int64)
        for i, (start, end) in enumerate(pairwise(self.starts.tolist())):  # without long copies
            own = in_normal[self.columns[start + 1 : end]]
            places[start - i : end - i - 1] = i * stairs.width + own
        return in_tail, places

    def polynomials(self, ring: Ring) -> list[Polynomial]:
        """The polynomials in a ring with these variables."""
        field, terms = field_of(ring.base_ring()), as_terms(self.monomials)

        def polynomial(own: slice) -> Polynomial:
            keys = map(terms.__getitem__, self.columns[own].tolist())
            return ring(dict(zip(keys, field.decode(self.coefficients[own]), strict=True)))

        return [polynomial(slice(*ends)) for ends in pairwise(self.starts.tolist())]


class Engine(ABC):
    """A way to find Gröbner bases."""

    name: str  # as ``engine=`` has it
    title: str  # as a plan shows it
    takes_any_order = True  # otherwise only degrevlex

    @abstractmethod
    def refusal(self, generators: Generators) -> str | None:
        """Why this engine does not take the system, if it does not."""

    def is_quick_for(self, generators: Generators) -> bool:
        """Whether it should have a system that it takes, when no engine is named."""
        return True

    @abstractmethod
    def basis(self, generators: Generators, options: Options) -> BasisArrays:
        """The basis of one or more polynomials. It is proved, unless ``proof`` is off."""
