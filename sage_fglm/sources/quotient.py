"""The quotient by a zero-dimensional ideal as a source: its images are normal forms on N."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cache, cached_property

import numpy as np
from sage.arith.misc import power_mod

from sage_fglm.bases import BasisArrays
from sage_fglm.linalg.choice import operators_over
from sage_fglm.linalg.fields import field_of
from sage_fglm.linalg.layouts import Tails, as_terms
from sage_fglm.linalg.operators import Operators
from sage_fglm.linalg.shape import Shape
from sage_fglm.pattern.loop import Combination, Run, Term
from sage_fglm.pattern.multiplication import Multiplication
from sage_fglm.pattern.orders import renamed_order
from sage_fglm.pattern.sparse import Spend, has_sparse_tails
from sage_fglm.pattern.terms import Monomials, monomials_of
from sage_fglm.runtime.aliases import Polynomial, Ring, SageVector, Scalar
from sage_fglm.runtime.options import Options
from sage_fglm.sources.linear import LARGEST_ALWAYS_DENSE, LinearSource, SparseMaps
from sage_fglm.sources.staircases import find_staircase
from sage_fglm.sources.tables import BasisTable
from sage_fglm.sources.tails import NOT_GROEBNER, PolynomialTails

HeldTails = BasisTable | PolynomialTails


class QuotientSource(LinearSource):
    """A staircase, with the tails of its leading terms. ``terms`` carries the basis's order."""

    def __init__(self, terms: Monomials, stairs: Tails, tails: HeldTails, origin: str) -> None:
        super().__init__(terms.ring.base_ring(), len(stairs.normal), origin)
        self.terms, self.stairs, self.tails = terms, stairs, tails
        self.normal, self.leading = stairs.normal, stairs.leading
        self._shapes: dict[int, Shape | None] = {}

    @classmethod
    def of_polynomials(
        cls,
        ring: Ring,
        basis: Iterable[Polynomial],
        options: Options,
        origin: str,
        claimed: bool = False,
    ) -> QuotientSource:
        """The quotient by a Gröbner basis of ``ring``. One that is only ``claimed`` is tested."""
        terms = monomials_of(ring)
        tails = PolynomialTails(basis, terms, options, claimed)
        source = cls(terms, tails.stairs, tails, f"{origin}, for {ring.term_order().name()}")
        # Polynomials are a Gröbner basis exactly if the multiplications that they define commute.
        tested = claimed and source.width and not tails.stairs.is_coprime
        if tested and not source.operators(options).commutes():
            raise ValueError(f"{NOT_GROEBNER}: an S-polynomial does not reduce to zero")
        return source

    @classmethod
    def of_arrays(
        cls, ring: Ring, basis: BasisArrays, options: Options, origin: str
    ) -> QuotientSource:
        """The quotient by an engine's basis."""
        terms, leading = monomials_of(ring), basis.leading
        stairs = find_staircase(as_terms(leading), terms, options)
        in_tail, places = basis.places(stairs)
        values = field_of(ring.base_ring()).negative(basis.coefficients[in_tail])
        table = BasisTable(stairs.normal, leading, values, places)
        return cls(terms, stairs, table, f"{origin}, for {ring.term_order().name()}")

    @classmethod
    def of_table(cls, terms: Monomials, table: BasisTable, options: Options) -> QuotientSource:
        """The quotient on the N of a result."""
        known = replace(options, max_dimension=max(len(table.normal), 1))
        stairs = find_staircase(as_terms(table.leading), terms, known)
        return cls(terms, stairs, table, "the basis of an earlier result")

    def in_variables(self, ring: Ring, variables: Sequence[int]) -> QuotientSource:
        """The same quotient in ``ring``, whose generator k is our variable ``variables[k]``."""
        if list(variables) == sorted(variables):
            return self
        numbers = np.argsort(variables).tolist()
        terms = Monomials(ring, renamed_order(self.terms.order, numbers))
        leading = [tuple(term[k] for k in variables) for term in self.leading]
        stairs = Tails(leading, terms.order, len(variables), self.width)
        return QuotientSource(terms, stairs, self.tails, self.origin)

    def table(self, options: Options) -> BasisTable:
        """The basis itself."""
        places, values = self.tails.read(range(len(self.leading)), options)
        return BasisTable(self.normal, np.array(self.leading, dtype=np.int32), values, places)

    def form_of(self, coefficients: Mapping[Term, Scalar], options: Options) -> Combination:
        """The canonical form on N of the polynomial with these coefficients."""
        if not coefficients or not self.width:
            return {}
        # N is the powers of one variable exactly if that variable's exponent reaches D - 1.
        heights = self.normal.max(axis=0)
        if heights.max() == self.width - 1 > 0:
            return self._by_substitution(coefficients, int(heights.argmax()))
        return self.operators(options).form_of(coefficients)

    def _by_substitution(self, coefficients: Mapping[Term, Scalar], z: int) -> Combination:
        """In shape position the quotient is K[z] / (f), and needs no matrix."""
        terms, ring, tails = self.terms, self.arithmetic.polynomial_ring, self.run.relations
        modulus = ring.gen() ** self.width - ring(tails[terms.times(terms.one, z, self.width)])

        @cache
        def power(k: int, exponent: int) -> Polynomial:
            base = ring.gen() if k == z else ring(tails[terms.times(terms.one, k)])
            return base if exponent == 1 else power_mod(base, exponent, modulus)

        parts: dict[Term, dict[int, Scalar]] = defaultdict(dict)
        for term, value in coefficients.items():
            low = term[z] % (2 * self.width)
            parts[terms.times(term, z, -low)][low] = value
        total = ring.zero()
        for cofactor, part in parts.items():
            product = ring(part)
            for k, exponent in terms.powers(cofactor):
                product = (product % modulus) * power(k, exponent)
            total += product
        return dict((total % modulus).monomial_coefficients())

    # For the pattern

    @cached_property
    def run(self) -> Run:
        """N and the basis in Sage's elements."""
        relations = zip(self.leading, self.tails.forms(self.field), strict=True)
        return Run(as_terms(self.normal), dict(relations))

    @cached_property
    def _multiplication(self) -> Multiplication:
        return Multiplication(self.terms, self.run)

    def one(self) -> SageVector:
        return self._multiplication.vector(self._multiplication.form(self.terms.one))

    def multiply(self, image: SageVector, k: int) -> SageVector:
        return self._multiplication.vector(self._multiplication.times(image.dict(), k))

    @cached_property
    def is_sparse(self) -> bool:
        return self.width > LARGEST_ALWAYS_DENSE and has_sparse_tails(self.tails.sizes, self.width)

    def sparse_maps(self, spend: Spend) -> SparseMaps:
        return {0: self.field.one()}, Multiplication(self.terms, self.run, spend).times

    # For the kernels

    def _operators_on(self, rows: Sequence[int], options: Options) -> Operators:
        places, values = self.tails.read(rows, options)
        return operators_over(self.arithmetic, self.stairs.at(places), values, options)

    def make_operators(self, options: Options) -> Operators:
        return self._operators_on(range(len(self.leading)), options)

    def dense_rows(self) -> int:
        return sum(map(self.stairs.staircase.dense_rows, range(len(self.terms.one))))

    def shape(self, z: int, options: Options) -> Shape | None:
        """The parametrization by variable ``z``, or ``None`` unless that generates the quotient."""
        if z not in self._shapes:
            if self._operators is None and self.stairs.staircase.is_immediate(z):
                # These tails give the matrix of z and the variables' images. The rest stay unread.
                rows = [i for i, term in enumerate(self.leading) if term[z] or sum(term) == 1]
                self._shapes[z] = self._operators_on(rows, options).shape(z)
            else:
                self._shapes[z] = self.operators(options).shape(z)
        return self._shapes[z]
