"""The terms of a ring as plain tuples, with the conversions from and to Sage's elements."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from functools import cached_property, lru_cache
from operator import mul

from sage.structure.parent import Parent

from sage_fglm.pattern import boolean
from sage_fglm.pattern.loop import Term, Terms
from sage_fglm.pattern.orders import Order, ring_order
from sage_fglm.pattern.rings import require_polynomial_ring
from sage_fglm.runtime.aliases import Polynomial, Ring, Scalar
from sage_fglm.runtime.pickles import reduced, restores

EXPONENT_BITS = 40

LetterPowers = Sequence[tuple[int, int]]  # a term as a product of (generator, exponent) pairs


def last_factor(monomial: Term) -> tuple[int, Term]:
    """Its last variable, whose matrix is the cheapest in most quotients, and the cofactor."""
    k = max(k for k, exponent in enumerate(monomial) if exponent)
    return k, (*monomial[:k], monomial[k] - 1, *monomial[k + 1 :])


class RingTerms(Terms):
    """The terms of a Sage ring: what the loop needs, and what a result needs on top."""

    ring: Ring
    order: Order | tuple[int, ...]  # a matrix, or the letters' weights
    one: Term

    def first(self) -> Sequence[Term]:
        return [self.one]

    def successors(self, term: Term) -> Iterable[Term]:
        return [self.times(term, k) for k in range(self.ring.ngens())]

    def border(self, normal: Sequence[Term]) -> list[Term]:
        """The terms outside ``normal`` that come first or have a predecessor in it, increasing."""
        products = {product for term in normal for product in self.successors(term)}
        return sorted(products.union(self.first()).difference(normal), key=self.key)

    def corners(self, normal: Sequence[Term]) -> list[Term]:
        """The terms of the border whose predecessors are all normal: the leading terms."""
        inside = set(normal)
        return [term for term in self.border(normal) if inside.issuperset(self.predecessors(term))]

    @abstractmethod
    def times(self, term: Term, k: int) -> Term:
        """The product of ``term`` with generator ``k``, on the right."""

    @abstractmethod
    def powers(self, term: Term) -> LetterPowers:
        """``term`` as a product of (generator, exponent) pairs."""

    @abstractmethod
    def split(self, term: Term, normal: Container[Term]) -> tuple[int, Term]:
        """For a border term that leads nothing: (k, border term w) with term = x_k * w."""

    @abstractmethod
    def left_times(self, k: int, term: Term) -> Term:
        """The product of ``term`` with generator ``k``, on the left."""

    @abstractmethod
    def element(self, coefficients: Mapping[Term, Scalar]) -> Polynomial:
        """The Sage element with these coefficients."""

    @abstractmethod
    def coefficients(self, element: Polynomial) -> dict[Term, Scalar]:
        """The nonzero coefficients of a Sage element, by term."""

    def exported(self, element: Polynomial) -> Polynomial:
        """An element of ``ring`` in the ring that the user gave."""
        return element

    def monomial(self, term: Term) -> Polynomial:
        """``term`` as a Sage element."""
        return self.element({term: self.ring.base_ring().one()})


@restores("monomials")
class Monomials(RingTerms):
    """The monomials of a polynomial ring, as tuples of exponents. ``order`` replaces the ring's.

    For a Boolean ring, which is kept as ``given``, ``ring`` is the polynomial ring that covers it.
    """

    order: Order

    def __init__(self, ring: Ring, order: Order | None = None) -> None:
        self.given = ring
        if boolean.is_boolean(ring):
            ring = boolean.cover_ring(ring)
        require_polynomial_ring(ring)
        self.ring = ring
        self.order = ring_order(ring) if order is None else order
        self.one = (0,) * ring.ngens()
        self._univariate = not hasattr(ring, "term_order")

    def __reduce__(self) -> tuple[object, ...]:
        return reduced("monomials", self.given, self.order)

    def __setstate__(self, released: dict[str, Ring | Order]) -> None:
        Monomials.__init__(self, released["ring"], released["order"])

    @cached_property
    def _ranks(self) -> list[int]:
        """The order's rows, folded into the digits of one big weight for each variable."""
        ranks = [0] * len(self.one)
        shift = 0
        for row in reversed(self.order):
            for variable, weight in row:
                ranks[variable] += weight << shift
            shift += EXPONENT_BITS + sum(abs(weight) for _, weight in row).bit_length()
        return ranks

    def key(self, term: Term) -> int:
        return sum(map(mul, term, self._ranks))

    def times(self, term: Term, k: int, exponent: int = 1) -> Term:
        exponents = list(term)
        exponents[k] += exponent
        return tuple(exponents)

    def left_times(self, k: int, term: Term) -> Term:
        return self.times(term, k)

    def predecessors(self, term: Term) -> Iterator[Term]:
        return (self.times(term, k, -1) for k, _ in self.powers(term))

    def powers(self, term: Term) -> list[tuple[int, int]]:
        return [(k, exponent) for k, exponent in enumerate(term) if exponent]

    def split(self, term: Term, normal: Container[Term]) -> tuple[int, Term]:
        divisors = ((k, self.times(term, k, -1)) for k, _ in self.powers(term))
        return next((k, divisor) for k, divisor in divisors if divisor not in normal)

    def element(self, coefficients: Mapping[Term, Scalar]) -> Polynomial:
        if self._univariate:
            by_degree = {term[0]: value for term, value in coefficients.items()}
            if self.ring.is_sparse():
                return self.ring(by_degree)
            # From a dict, Sage's dense polynomials modulo p take quadratic time.
            return self.ring([by_degree.get(e, 0) for e in range(max(by_degree, default=0) + 1)])
        return self.ring(coefficients)

    def coefficients(self, element: Polynomial) -> dict[Term, Scalar]:
        if self._univariate:
            return {(int(e),): value for e, value in element.monomial_coefficients().items()}
        if boolean.is_boolean(element.parent()):
            element = boolean.lifted(element, self.ring)
        return dict(zip(element.exponents(as_ETuples=False), element.coefficients(), strict=True))

    def exported(self, element: Polynomial) -> Polynomial:
        if self.given is self.ring:
            return element
        return boolean.boolean_polynomial(self.given, element)


def monomials_of(ring: Ring) -> Monomials:
    """``Monomials(ring)``, which checks the ring and reads its order only the first time."""
    # Equal rings may differ in how they hold their elements.
    return _monomials_of(ring, id(ring)) if isinstance(ring, Parent) else Monomials(ring)


@lru_cache(maxsize=32)
def _monomials_of(ring: Ring, identity: int) -> Monomials:
    return Monomials(ring)
