"""Equations whose top part is a power of a linear form, as those of a cipher's S-boxes are.

With the forms as variables they are sparse. The other variables can then weigh more than these,
which lowers the weighted Bézout number, and a basis for such weights is far quicker to find.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction

from sage.matrix.constructor import matrix
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing

from sage_fglm.algebra.polynomials import value_at
from sage_fglm.pattern.terms import monomials_of
from sage_fglm.runtime.aliases import Polynomial, Scalar
from sage_fglm.solving.chains import MOST_TERMS, Change, ScalarMap
from sage_fglm.solving.weights import with_weights

LEAST_SOLUTIONS = 64  # by Bézout's number; a smaller system is solved sooner than it is rewritten
LEAST_POWER = 3


def _degree(f: Polynomial) -> int:
    return int(f.degree(std_grading=True))


def _root_of_top(f: Polynomial) -> Polynomial | None:
    """The linear form of which the part of highest degree is a power, up to a constant."""
    ring, degree = f.parent(), _degree(f)
    if degree < 2 or not ring.base_ring()(degree):
        return None
    top = ring({w: c for w, c in monomials_of(ring).coefficients(f).items() if sum(w) == degree})
    x, *others = variables = top.variables()
    if not all(top.monomial_coefficient(y**degree) for y in variables):
        return None
    c = top.monomial_coefficient(x**degree)
    form = x + sum(top.monomial_coefficient(x ** (degree - 1) * y) / c / degree * y for y in others)
    return form if top == c * form**degree else None


def _at(f: Polynomial, values: Sequence[Polynomial]) -> Polynomial:
    return values[0].parent()(value_at(monomials_of(f.parent()).coefficients(f), values))


def _where_zero(f: Polynomial, form: Polynomial) -> Polynomial:
    """``f`` on the hyperplane of a form whose first coefficient is 1."""
    return _at(f, [x - form if x == form.variables()[0] else x for x in f.parent().gens()])


def _with_distinct_leads(equations: Sequence[Polynomial]) -> list[Polynomial]:
    """Linear combinations of them, without those that vanish."""
    by_lead: dict[Polynomial, Polynomial] = {}
    for f in equations:
        while f and (g := by_lead.get(f.lm())):
            f -= g * (f.lc() / g.lc())
        if f:
            by_lead[f.lm()] = f
    return list(by_lead.values())


def _bezout(equations: Sequence[Polynomial], weights: Sequence[int]) -> Fraction:
    def degree(f: Polynomial) -> int:
        return max(int(w.weighted_degree(tuple(weights))) for w in f.exponents())

    return Fraction(math.prod(map(degree, equations)), math.prod(weights))


def _best_weights(equations: Sequence[Polynomial], light: int) -> list[int]:
    """One weight for the ``light`` last variables and one for the others."""
    count, degrees = equations[0].parent().ngens(), set(map(_degree, equations))
    ratios = sorted({Fraction(a, b) for a in degrees for b in range(1, a + 1)})
    choices = ([r.numerator] * (count - light) + [r.denominator] * light for r in ratios)
    return min(choices, key=lambda weights: _bezout(equations, weights))


def _independent(forms: Sequence[Polynomial]) -> list[list[Scalar]]:
    """The coefficients of those that are independent of the earlier ones."""
    rows = [[form.monomial_coefficient(x) for x in form.parent().gens()] for form in forms]
    return [rows[i] for i in matrix(rows).pivot_rows()]


def find_change(equations: Sequence[Polynomial]) -> Change | None:
    """New variables and weights for n nonzero equations in n variables, if they pay."""
    ring, degrees = equations[0].parent(), list(map(_degree, equations))
    field, count = ring.base_ring(), ring.ngens()
    if len(equations) != count or math.prod(degrees) < LEAST_SOLUTIONS:
        return None
    roots = [(f, _root_of_top(f)) for f in equations if _degree(f) >= LEAST_POWER]
    boxes = [(f, form) for f, form in roots if form]
    if not boxes:
        return None
    # The forms under the next highest powers keep the equations sparse too.
    inner = filter(None, (_root_of_top(_where_zero(f, form)) for f, form in boxes))
    light = _independent([form for _, form in boxes])
    rows = _independent([*(form for _, form in boxes), *inner, *ring.gens()])
    back = matrix(field, rows[len(light) :] + light).inverse()

    def old_values(new: Sequence[Scalar], scalar: ScalarMap) -> tuple[Scalar, ...]:
        return tuple(sum(scalar(c) * z for c, z in zip(row, new, strict=True)) for row in back)

    plain = PolynomialRing(field, count, "z")
    values = old_values(plain.gens(), plain)
    for f, degree in zip(equations, degrees, strict=True):
        used = {z for k, e in enumerate(f.degrees()) if e for z in values[k].variables()}
        if math.comb(degree + len(used), degree) > MOST_TERMS:
            return None
    changed = _with_distinct_leads([_at(f, values) for f in equations])
    if len(changed) < count or not all(map(_degree, changed)):
        return None
    weights = _best_weights(changed, len(light))
    if _bezout(changed, weights) >= _bezout(changed, [1] * count):
        return None
    note = "linear forms that occur as powers became the variables"
    return Change(with_weights(changed, weights), old_values, note)
