"""The list that ``solve_system`` returns."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple, SupportsIndex, TypeAlias

from sage.misc.converting_dict import KeyConvertingDict
from sage.misc.latex import latex
from sage.rings.integer import Integer
from sage.structure.element import Expression as SymbolicExpression

from sage_fglm.algebra.targets.base import Points, RingTarget, Value
from sage_fglm.pattern.plans import Plan
from sage_fglm.runtime.aliases import Expression, Polynomial, Ring, Scalar
from sage_fglm.runtime.pickles import reduced, restores

Printer: TypeAlias = Any  # of IPython
Variable = Polynomial | Expression
Solution = Mapping[Variable, Scalar]


@restores("solution")
class _ByName(KeyConvertingDict):
    """As in Sage's ``variety``, a name is a key too. Sage's own dicts do not unpickle."""

    def __reduce_ex__(self, protocol: SupportsIndex) -> tuple[object, ...]:
        ring: Ring = self.key_conversion_function
        return reduced("solution", ring, list(self.items()))


@restores("solutions")
class SolutionList(list[Solution | tuple[Solution, Integer]]):
    """A list of solutions that knows how they were found, and for which parameters they hold.

    EXAMPLES::

        sage: R.<x, y> = GF(101)[]
        sage: solutions = solve_system([x^2 + y^2 - 5, x*y - 2]); solutions[0]
        {y: 2, x: 1}
        sage: solutions.plan().method
        'the roots of one eliminant'
    """

    def __init__(
        self,
        solutions: Iterable[Solution | tuple[Solution, Integer]] = (),
        plan: Plan | None = None,
        parameters: Sequence[Variable] = (),
        excluded: Sequence[Variable] = (),
    ) -> None:
        super().__init__(solutions)
        self._plan, self._parameters, self._excluded = plan, tuple(parameters), tuple(excluded)

    def plan(self) -> Plan | None:
        """How the solutions were found: a plain value that prints the route, engine and proof."""
        return self._plan

    def parameters(self) -> tuple[Variable, ...]:
        """The variables that the solutions are written in."""
        return self._parameters

    def excluded(self) -> list[Variable]:
        """Polynomials in the parameters. Where none is zero, these are the solutions."""
        return list(self._excluded)

    def _repr_pretty_(self, printer: Printer, cycle: bool) -> None:
        """Sage breaks the lines only of a plain list."""
        printer.pretty(list(self))
        if self._parameters:
            printer.break_()
            printer.text(validity(self._parameters, self._excluded))

    def __repr__(self) -> str:
        tail = f"\n{validity(self._parameters, self._excluded)}" if self._parameters else ""
        return super().__repr__() + tail

    def _latex_(self) -> str:
        conditions = r",\ ".join(rf"{latex(f)} \neq 0" for f in self._excluded)
        return f"{latex(list(self))}" + (rf" \quad \text{{if }} {conditions}" if conditions else "")

    def __reduce_ex__(self, protocol: SupportsIndex) -> tuple[object, ...]:
        return reduced("solutions", list(self), self._plan, self._parameters, self._excluded)


def validity(parameters: Sequence[Variable], excluded: Sequence[Variable]) -> str:
    """For which values of the parameters an answer holds."""
    names, zeros = (", ".join(map(str, some)) for some in (parameters, excluded))
    where = f": where {zeros} {'is' if len(excluded) == 1 else 'are'} not zero" if excluded else ""
    return f"for generic {names}{where}"


class Scope(NamedTuple):
    """What an answer is about: the solutions' keys, their default ring, and any parameters.

    The ``variables`` stand for the first coordinates of a point, which determine the others.
    """

    variables: Sequence[Variable]
    ring: Ring | None = None
    parameters: Sequence[Variable] = ()
    excluded: Sequence[Variable] = ()  # the answer holds where none is zero

    def arranged(
        self,
        found: Points[Value],
        target: RingTarget[Value],
        multiplicities: bool,
        plan: Plan | None,
    ) -> SolutionList:
        """The result for users, from the target's values."""
        points = [(point[: len(self.variables)], m) for point, m in found]
        return self.listed(target.arranged(points), multiplicities, plan)

    def listed(
        self, points: Points[Scalar], multiplicities: bool, plan: Plan | None
    ) -> SolutionList:
        """A dict for each point, or a pair with its multiplicity."""
        first = self.variables[0]
        # The subs() of expressions wants plain dicts.
        make = dict if isinstance(first, SymbolicExpression) else partial(_ByName, first.parent())
        pairs = [(make(zip(self.variables, x, strict=True)), Integer(m)) for x, m in points]
        solutions = pairs if multiplicities else [solution for solution, _ in pairs]
        return SolutionList(solutions, plan, self.parameters, self.excluded)
