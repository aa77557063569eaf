"""The rational parametrization that the shape path finds, as a value of its own."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from sage_fglm.linalg.fields.protocol import Field, FieldPoints
from sage_fglm.linalg.layouts import Array
from sage_fglm.runtime.aliases import Polynomial, Scalar

Form = int | Sequence[Scalar]  # a variable's index, or a coefficient for each variable


def coefficients_of(form: Form, variables: int) -> list[Scalar]:
    """That of each variable."""
    return list(form) if isinstance(form, Sequence) else [int(k == form) for k in range(variables)]


class Shape:
    """x_k = g_k(t) / d(t) modulo f(t), where t is the linear ``form`` and d is a unit modulo f.

    The rows of ``table`` are f, d and the g_k, the constant first. f is monic, and not always
    squarefree. If its degree is the quotient's dimension, each root gives a solution of that root's
    multiplicity. With a lower one, f divides the minimal polynomial of t, and the fractions need
    not hold.
    """

    def __init__(self, field: Field, form: Form, table: Array) -> None:
        self.field, self.form, self.table, self.variables = field, form, table, len(table) - 2

    @staticmethod
    def of_polynomials(
        field: Field, form: Form, f: Polynomial, d: Polynomial, numerators: Sequence[Polynomial]
    ) -> Shape:
        """The same from Sage's polynomials, none of which has as high a degree as f."""
        return _ShapeInSage(field, form, [f, d, *numerators])

    @property
    def eliminant(self) -> Array:
        """The coefficients of f."""
        return np.asarray(self.table[0])

    def form_coefficients(self) -> list[Scalar]:
        """That of each variable in t."""
        return coefficients_of(self.form, self.variables)

    def polynomials(self) -> tuple[Polynomial, Polynomial, list[Polynomial]]:
        """f, d and the g_k as Sage's polynomials."""
        f, d, *numerators = map(self.field.polynomial, self.table)
        return f, d, numerators

    def solutions(self) -> FieldPoints:
        """The solutions with coordinates in the field, each with its multiplicity."""
        return self.field.solutions(self.table)

    def coordinates(self) -> Array:
        """Each x_k as a polynomial in t: with f, the lex basis."""
        return self._divide(times_derivative=False)

    def over_derivative(self) -> Array:
        """Each x_k f' modulo f. Unlike the g_k, these depend on no random choice."""
        return self._divide(times_derivative=True)

    def _divide(self, times_derivative: bool) -> Array:
        return self.field.divide(self.table, times_derivative)


class _ShapeInSage(Shape):
    """Its table is made only when it is read: over QQ each entry takes a gcd."""

    def __init__(self, field: Field, form: Form, parts: list[Polynomial]) -> None:
        self.field, self.form, self._parts, self.variables = field, form, parts, len(parts) - 2

    @cached_property
    def table(self) -> Array:  # type: ignore[override]
        size = self._parts[0].degree() + 1
        return np.vstack([self.field.coefficients(g, size) for g in self._parts])

    def polynomials(self) -> tuple[Polynomial, Polynomial, list[Polynomial]]:
        return self._parts[0], self._parts[1], self._parts[2:]
