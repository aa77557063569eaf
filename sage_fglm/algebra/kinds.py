"""The kind of quotient for each field, and the quick methods of the finite ones."""

from __future__ import annotations

from sage_fglm.algebra.lifted.quotient import LiftedQuotient
from sage_fglm.algebra.polynomials import random_forms
from sage_fglm.algebra.quotient import ElementPowers, Quotient
from sage_fglm.linalg.fields.finite import FiniteField
from sage_fglm.linalg.fields.rationals import RationalField
from sage_fglm.linalg.shape import Shape
from sage_fglm.runtime.aliases import Polynomial
from sage_fglm.runtime.options import Options
from sage_fglm.sources.quotient import QuotientSource

# Up to this dimension the powers themselves, which most callers need anyway, are as quick.
SHAPE_PAYS_FROM = 200
# Above this one, another variable goes before the last one if its matrix is sparser.
LARGE_DIMENSION = 1000
# In a smaller field, a linear form that takes distinct values on this many solutions is unlikely.
ELEMENTS_PER_SOLUTION = 4


class FiniteQuotient(Quotient):
    """Over a finite field, the kernels find all the solutions from one sequence of 2D powers."""

    def quick_minimal(self, t: ElementPowers) -> Polynomial | None:
        if not isinstance(t.element, int) or self.width < SHAPE_PAYS_FROM:
            return None
        shape = self.source.shape(t.element, self.options)
        return shape and self.field.polynomial(shape.eliminant)

    def quick_characteristic(self, t: ElementPowers) -> None:
        """Splitting, in the kernels, is quicker than Sage's matrices."""

    def quick_shape(self, count: int | None = None) -> Shape | None:
        z, size = self.cheapest_variable, self.field.sage.order()
        if count and (self.width <= LARGE_DIMENSION or z >= count):
            z = count - 1
        shape = self.source.shape(z, self.options)
        if shape or count or size <= ELEMENTS_PER_SOLUTION * self.width:
            return shape
        return self.operators.shape(next(random_forms(self.field.sage, self.variables, size)))


KINDS = {FiniteField: FiniteQuotient, RationalField: LiftedQuotient}


def quotient_of(source: QuotientSource, options: Options) -> Quotient:
    """The algebra of a source, with its field's quick methods unless the pattern is asked for."""
    for field, kind in KINDS.items() if not options.wants_pattern else ():
        if isinstance(source.arithmetic, field):
            return kind(source, options)
    return Quotient(source, options)
