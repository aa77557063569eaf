"""Variables that an equation gives as a polynomial in earlier ones, as a cipher's rounds do.

Over a finite field, where no coefficient grows, they are substituted if that lowers Bézout's
number or leaves one unknown.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing

from sage_fglm.algebra.polynomials import value_at
from sage_fglm.linalg.fields import field_of
from sage_fglm.pattern.loop import Term
from sage_fglm.pattern.terms import monomials_of
from sage_fglm.runtime.aliases import Polynomial, Scalar
from sage_fglm.runtime.options import Options
from sage_fglm.sources.staircases import DEFAULT_DIMENSION

Coefficients = Mapping[Term, Scalar]
Definitions = dict[int, Coefficients]  # by variable, each in free or earlier ones
ScalarMap = Callable[[Scalar], Scalar]  # from the coefficients to some ring
MOST_TERMS = 20_000  # of a polynomial in several unknowns
PRODUCT_COPIES = 8


class Change(NamedTuple):
    """Nonzero equations in new variables. ``old_values`` gives the old variables from the new."""

    equations: list[Polynomial]
    old_values: Callable[[Sequence[Scalar], ScalarMap], tuple[Scalar, ...]]
    note: str


class _Equation(NamedTuple):
    """``linear`` has the variables that occur only in one term c x, and that term."""

    coefficients: Coefficients
    variables: set[int]
    linear: dict[int, Term]

    @classmethod
    def of(cls, coefficients: Coefficients) -> _Equation:
        occurrences: dict[int, list[Term]] = {}
        for term in coefficients:
            for k in (k for k, exponent in enumerate(term) if exponent):
                occurrences.setdefault(k, []).append(term)
        linear = {k: w for k, (w, *others) in occurrences.items() if not others and sum(w) == 1}
        return cls(coefficients, set(occurrences), linear)

    def solved_for(self, k: int) -> Coefficients:
        scale = -~self.coefficients[self.linear[k]]
        return {w: scale * c for w, c in self.coefficients.items() if not w[k]}


def _degree(coefficients: Coefficients, degrees: Mapping[int, int]) -> int:
    """A bound on the degree, once each variable is a polynomial of its own degree."""
    return max((sum(e * degrees[k] for k, e in enumerate(w) if e) for w in coefficients), default=0)


def _values(
    free: list[int], definitions: Definitions, given: Sequence[Scalar], scalar: ScalarMap
) -> tuple[Scalar, ...]:
    """Those of all the variables, from those of the ``free`` ones."""
    values: list[Scalar] = [None] * (len(free) + len(definitions))
    for k, value in zip(free, given, strict=True):
        values[k] = value
    for k, coefficients in definitions.items():
        values[k] = scalar(0) + value_at({w: scalar(c) for w, c in coefficients.items()}, values)
    return tuple(values)


def _longest_chain(count: int, equations: list[_Equation]) -> tuple[Definitions, dict[int, int]]:
    """A chain with few free variables, and each variable's degree in them.

    The equations that become definitions leave the list.
    """
    definitions, degrees = Definitions(), dict[int, int]()
    while len(degrees) < count:
        unknown = [equation.variables - degrees.keys() for equation in equations]
        solved = [
            (_degree(equation.solved_for(k), degrees), i, k)
            for i, (equation, variables) in enumerate(zip(equations, unknown, strict=True))
            for k in (variables & equation.linear.keys() if len(variables) == 1 else ())
        ]
        if solved:
            degree, i, k = min(solved)
            definitions[k], degrees[k] = equations.pop(i).solved_for(k), degree
            continue
        # A variable that no equation gives must be free in any case.
        given = {k for equation in equations for k in equation.linear}
        choices = [
            (k in given, len(variables), k in equation.linear, k)
            for equation, variables in zip(equations, unknown, strict=True)
            for k in variables
        ]
        k = min(choices)[-1] if choices else min(set(range(count)) - degrees.keys())
        degrees[k] = 1
    return definitions, degrees


def find_chain(polynomials: Sequence[Polynomial], options: Options) -> Change | None:
    """The other equations in the free variables, if that pays; for one, in the field's t."""
    if not any(1 in f.degrees() for f in polynomials):
        return None
    ring = polynomials[0].parent()
    field, terms = field_of(ring.base_ring()), monomials_of(ring)
    equations = [_Equation.of(terms.coefficients(f)) for f in polynomials]
    definitions, degrees = _longest_chain(ring.ngens(), equations)
    free = [k for k in degrees if k not in definitions]
    after = [_degree(equation.coefficients, degrees) for equation in equations]
    if not definitions or not 0 < len(free) <= len(after):
        return None
    highest, names = max(*after, *degrees.values()), [ring.variable_names()[k] for k in free]
    if len(free) == 1:
        size = PRODUCT_COPIES * sum([*after, *degrees.values()]) * field.entry_bytes
        most = max(options.max_dimension or 0, DEFAULT_DIMENSION)
        pays = highest <= most and size <= options.allowed_memory()
    else:
        before = math.prod(int(f.degree(std_grading=True)) for f in polynomials)
        pays = math.prod(after) < before and math.comb(highest + len(free), highest) <= MOST_TERMS
    if not pays:
        return None
    new = PolynomialRing(field.sage, names) if len(free) > 1 else field.polynomial_ring
    old_values = partial(_values, free, definitions)
    values = old_values(new.gens(), new)
    left = [f for equation in equations if (f := new(value_at(equation.coefficients, values)))]
    note = f"{len(definitions)} of {ring.ngens()} variables were substituted"
    return Change(left, old_values, note) if left else None
