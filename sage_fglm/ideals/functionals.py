"""Linear combinations of values and derivatives at points."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from sage.rings.integer import Integer

from sage_fglm.pattern.loop import Term
from sage_fglm.pattern.terms import Monomials
from sage_fglm.runtime.aliases import Polynomial, Ring, Scalar
from sage_fglm.runtime.options import whole_number
from sage_fglm.runtime.pickles import reduced, restores
from sage_fglm.sources.coordinates import Point, PointLike, read_element, read_point

# Up to this order, a derivative's factorials are multiplied out at once.
SMALL_ORDER = 1000


class Derivative(NamedTuple):
    """``scale`` times the Taylor coefficient of (x - point)^orders; or times that derivative."""

    scale: Scalar
    point: PointLike
    orders: Term  # empty for a value, in any number of variables
    hasse: bool = True

    def __repr__(self) -> str:
        call = f"derivative_at({self.point}, {self.orders}{', hasse=True' * self.hasse})"
        factor = "" if self.scale == 1 else f"{self.scale}*"
        return factor + (call if self.orders else f"evaluation_at({self.point})")

    def weight(self) -> Scalar:
        """What multiplies the Taylor coefficient."""
        factorials = () if self.hasse else map(math.factorial, self.orders)
        return self.scale * math.prod(factorials)


@restores("functional")
class Functional:
    """A linear combination of derivatives at points. It can be added, scaled and called."""

    def __init__(self, parts: Iterable[tuple[Scalar, ...]]) -> None:
        self.parts = [
            Derivative(c, point, orders or (), *rest) for c, point, orders, *rest in parts
        ]

    def __reduce__(self) -> tuple[object, ...]:
        return reduced("functional", list(map(tuple, self.parts)))

    def __setstate__(self, released: dict[str, list[tuple[Scalar, ...]]]) -> None:
        Functional.__init__(self, released["parts"])

    def read(self, ring: Ring) -> list[Derivative]:
        """The parts over the field of ``ring``: alike ones joined, and none that is zero."""
        field = ring.base_ring()
        scales: dict[tuple[Point, Term, bool], Scalar] = defaultdict(field.zero)
        for scale, point, orders, hasse in self.parts:
            orders = orders or (0,) * ring.ngens()
            if len(orders) != ring.ngens():
                raise ValueError(f"the orders {orders} are not for {ring.ngens()} variables")
            if hasse or not 0 < field.characteristic() <= max(orders):
                scales[read_point(point, ring), orders, hasse] += read_element(scale, field)
        return [Derivative(scale, *place) for place, scale in scales.items() if scale]

    def __call__(self, f: Polynomial) -> Scalar:
        terms = Monomials(f.parent())
        total, coefficients = terms.ring.base_ring().zero(), terms.coefficients(f)
        for scale, point, orders, hasse in self.read(terms.ring):
            choices = math.comb if hasse else math.perm
            for term, value in coefficients.items():
                triples = list(zip(term, orders, point, strict=True))
                if all(e >= o for e, o, _ in triples):
                    factors = (choices(e, o) * a ** (e - o) for e, o, a in triples)
                    total += scale * value * math.prod(factors)
        return total

    def __add__(self, other: Functional | int) -> Functional:
        if isinstance(other, Functional):
            return Functional(self.parts + other.parts)
        return self if other == 0 else NotImplemented  # sum() starts from 0

    __radd__ = __add__

    def __mul__(self, scalar: Scalar) -> Functional:
        if isinstance(scalar, Functional):
            return NotImplemented
        return Functional(part._replace(scale=scalar * part.scale) for part in self.parts)

    __rmul__ = __mul__

    def __truediv__(self, scalar: Scalar) -> Functional:
        return self.__mul__(Integer(1) / scalar)

    def __neg__(self) -> Functional:
        return self * -1

    def __sub__(self, other: Functional | int) -> Functional:
        return self.__add__(-other)

    def __rsub__(self, other: Functional | int) -> Functional:
        return (-self).__add__(other)

    def __repr__(self) -> str:
        return " + ".join(map(repr, self.parts))


def evaluation_at(point: PointLike) -> Functional:
    """The functional f -> f(point).

    INPUT: ``point`` -- a sequence of coordinates

    OUTPUT: a functional for :func:`ideal_from_functionals`

    EXAMPLES::

        sage: R.<x, y> = QQ[]
        sage: (2*evaluation_at((1, 2)) - evaluation_at((0, 0)))(x*y + 1)
        5
    """
    return Functional([(1, point, ())])


def derivative_at(point: PointLike, orders: Iterable[int], hasse: bool = False) -> Functional:
    """The functional that differentiates ``orders[k]`` times by variable k, and evaluates.

    INPUT:

    - ``point`` -- a sequence of coordinates
    - ``orders`` -- one nonnegative integer for each variable
    - ``hasse`` -- divide by the factorials, as is needed in characteristic p

    OUTPUT: a functional for :func:`ideal_from_functionals`

    EXAMPLES::

        sage: R.<x, y> = QQ[]
        sage: derivative_at((1, 2), (2, 0))(x^3*y)
        12
    """
    counts = tuple(whole_number(order, "the order of a derivative", 0) for order in orders)
    if not counts:
        raise ValueError("a derivative needs an order for each variable")
    part = Derivative(1, point, counts, bool(hasse))
    return Functional(
        [Derivative(part.weight(), point, counts) if sum(counts) <= SMALL_ORDER else part]
    )
