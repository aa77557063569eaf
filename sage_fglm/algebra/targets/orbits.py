"""The coordinates of solutions, as balls of any accuracy and as algebraic numbers.

The real and the imaginary part of a coordinate each get the bits that are asked for. A part that
is zero would never get them, so exact tests recognise it.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property

from sage.rings.complex_arb import ComplexBallField
from sage.rings.complex_interval_field import ComplexIntervalField
from sage.rings.qqbar import AA, QQbar
from sage.rings.rational_field import QQ
from sage.rings.real_mpfi import RealIntervalField

from sage_fglm.algebra.polynomials import cofactor
from sage_fglm.algebra.targets.embeddings import Embedding
from sage_fglm.algebra.targets.isolation import FIRST_PRECISION, Ball, BallPolynomial, Root, isolate
from sage_fglm.compat import algebraic_on_demand
from sage_fglm.runtime.aliases import Polynomial, Ring, Scalar
from sage_fglm.runtime.options import Options

SHORT_FRACTION_BITS = 40
DOUBTING_BITS = 400  # up to these, more precision is cheaper than a minimal polynomial


class _Divisor:
    """A divisor of a squarefree polynomial."""

    def __init__(self, divisor: Polynomial, whole: Polynomial, embedding: Embedding) -> None:
        self._own, self._rest = (
            BallPolynomial(g, embedding.ball) for g in (divisor, cofactor(whole, divisor))
        )

    def vanishes_at(self, root: Root) -> bool:
        """Decided exactly, for a root of the whole."""
        precision = FIRST_PRECISION
        while self._own(ball := root.ball(precision)).contains_zero():
            if not self._rest(ball).contains_zero():
                return True
            precision *= 2
        return False


class Orbit:
    """The solutions x_k = numerators[k] / denominator at the roots of one factor of the eliminant.

    It is irreducible, unless it is rational and only its real roots are wanted.
    """

    def __init__(
        self,
        factor: Polynomial,
        fractions: Sequence[BallPolynomial],
        embedding: Embedding,
        options: Options,
    ) -> None:
        """``fractions`` lists the denominator, and then the numerators."""
        self.factor, (self.denominator, *self.numerators) = factor, fractions
        self.embedding, self.over_rationals = embedding, embedding.rational_multiple(factor)
        self._options = options
        self._equal: dict[tuple[int, Scalar], _Divisor] = {}
        self._minimal: dict[int, BallPolynomial] = {}

    def has_value(self, k: int, value: Scalar, root: Root) -> bool:
        """Whether x_k is this rational at the root."""
        if (k, value) not in self._equal:
            difference = self.numerators[k].exact - value * self.denominator.exact
            common = difference.gcd(self.factor)
            self._equal[k, value] = _Divisor(common, self.factor, self.embedding)
        return self._equal[k, value].vanishes_at(root)

    def is_on_axis(self, k: int, ball: Ball, real: bool) -> bool:
        """Whether the value of x_k in ``ball`` is seen to be ``real``, or else purely imaginary.

        It is if its mirror image is a root of its minimal polynomial, which takes no value twice
        on a rectangle around both.
        """
        if k not in self._minimal:
            if ball.accuracy() < DOUBTING_BITS:
                return False
            found = self.embedding.minimal_polynomial(
                self.numerators[k].exact, self.denominator.exact, self.factor, self._options
            )
            self._minimal[k] = BallPolynomial(found.derivative())
        slope = self._minimal[k]
        if not real and any(slope.exact.list()[::2]):
            return False
        return not slope(ball.union(ball.conjugate() * (1 if real else -1))).contains_zero()

    def points(self, real: bool) -> Iterator[tuple[Coordinate, ...]]:
        """The solutions at all the roots, or at the ``real`` ones."""
        whole, roots = self.factor.parent()(self.over_rationals), isolate(self.over_rationals, real)
        if whole.degree() > self.factor.degree():  # it has the roots of the factor's conjugates too
            roots = list(filter(_Divisor(self.factor, whole, self.embedding).vanishes_at, roots))
        for root in roots:
            solution = _Solution(self, root)
            yield tuple(OrbitCoordinate(solution, k) for k in range(len(self.numerators)))


def _at(coefficients: list[Scalar], powers: list[Scalar]) -> Scalar:
    """A polynomial's value from the point's repeated squares. Horner's tree would be too deep."""
    for power in powers:
        pairs = zip(coefficients[::2], [*coefficients[1::2], 0], strict=False)
        coefficients = [low + high * power if high != 0 else low for low, high in pairs]
    return coefficients[0]


class _Solution:
    """One root of an orbit, at the precision that its coordinates have needed so far."""

    def __init__(self, orbit: Orbit, root: Root) -> None:
        self.orbit, self.root, self.precision = orbit, root, FIRST_PRECISION // 2
        self.raise_precision()

    def raise_precision(self) -> None:
        self.precision *= 2
        self.ball = self.root.ball(self.precision)
        self.denominator = self.orbit.denominator(self.ball)
        self.values: dict[int, Ball] = {}

    @cached_property
    def exact(self) -> Scalar:
        """The root in AA or QQbar."""
        f = self.orbit.over_rationals
        slope = BallPolynomial(f.derivative())
        while True:
            interval = ComplexIntervalField(self.precision)(self.ball)
            # Where the slope has no zero, the interval holds no second root.
            if not slope(self.ball.parent()(interval)).contains_zero():
                break
            self.raise_precision()
        if self.ball.imag().is_zero():
            return AA.polynomial_root(f, interval.real())
        return QQbar.polynomial_root(f, interval)


class OrbitCoordinate:
    """x_k at one root of an orbit."""

    def __init__(self, solution: _Solution, k: int) -> None:
        self._solution, self._k = solution, k

    def _try_ball(self, bits: int) -> Ball | None:
        solution, orbit, k = self._solution, self._solution.orbit, self._k
        if solution.denominator.accuracy() < bits:
            return None
        if k not in solution.values:
            solution.values[k] = orbit.numerators[k](solution.ball) / solution.denominator
        value = solution.values[k]
        if value.contains_zero() and orbit.has_value(k, 0, solution.root):
            return value.parent().zero()
        if value.accuracy() < bits:
            return None
        parts = [value.real(), value.imag()]
        for i, part in enumerate(parts):
            if part.accuracy() < bits:
                if not (part.contains_zero() and orbit.is_on_axis(k, value, real=i == 1)):
                    return None
                parts[i] = 0
        solution.values[k] = value.parent()(*parts)
        return solution.values[k]

    def ball(self, bits: int) -> Ball:
        """Each of its two parts is exactly zero or has so many correct bits."""
        while (ball := self._try_ball(bits)) is None:
            self._solution.raise_precision()
        return ball

    def _expression(self, exact: bool) -> Scalar:
        """By Sage's arithmetic on the root, which is done in a number field if ``exact``."""
        orbit, powers = self._solution.orbit, [self._solution.exact]
        if exact:
            powers[0].exactify()
        while 1 << len(powers) < orbit.factor.degree():
            powers.append(powers[-1] * powers[-1])
        top, bottom = (
            _at(list(map(orbit.embedding.algebraic, (g.exact % orbit.factor).list())), powers)
            for g in (orbit.numerators[self._k], orbit.denominator)
        )
        return QQbar(top) / bottom

    def algebraic(self, ring: Ring) -> Scalar:
        """The number in AA or QQbar."""
        solution, ball = self._solution, self.ball(2 * SHORT_FRACTION_BITS + 16)
        if real := ball.imag().is_zero():
            guess = RealIntervalField(solution.precision)(ball.real()).simplest_rational()
            is_short = guess.height().nbits() <= SHORT_FRACTION_BITS
            if is_short and solution.orbit.has_value(self._k, guess, solution.root):
                return ring(QQ(guess))

        def interval(bits: int) -> Scalar:
            found = ComplexIntervalField(bits)(self.ball(bits))
            return found.real() if real else found

        return algebraic_on_demand(ring, real, interval, self._expression)


class KnownNumber:
    """A rational or an element of AA or QQbar, with the methods of an ``OrbitCoordinate``."""

    def __init__(self, number: Scalar) -> None:
        self._number = number

    def ball(self, bits: int) -> Ball:
        intervals, parts = RealIntervalField(bits + 4), (self._number.real(), self._number.imag())
        return ComplexBallField(bits + 4)(*(intervals(x if x.sign() else 0) for x in parts))

    def algebraic(self, ring: Ring) -> Scalar:
        return ring(self._number)


Coordinate = OrbitCoordinate | KnownNumber
