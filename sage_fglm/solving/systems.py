"""From equations to solutions: read the input, prepare it, and run the first plan that answers."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import reduce, wraps
from itertools import chain, takewhile
from typing import ParamSpec, TypeVar, cast

from sage.rings.integer import Integer
from sage.structure.element import Element
from sage.structure.parent import Parent

from sage_fglm.algebra.errors import require_thread_for
from sage_fglm.algebra.kinds import quotient_of
from sage_fglm.algebra.lifted.solutions import replayed_quotient
from sage_fglm.algebra.quotient import Quotient
from sage_fglm.algebra.routes import (
    Approach,
    first_answer,
    from_polynomial,
    from_quotient,
    from_shape,
)
from sage_fglm.algebra.targets import target_for
from sage_fglm.algebra.targets.base import Points, RingTarget, Value, is_symbolic_ring
from sage_fglm.ideals.inputs import read_ideal
from sage_fglm.linalg.fields import field_of
from sage_fglm.pattern.plans import Plan
from sage_fglm.results.parametrization import (
    Parametrization,
    quotient_parametrization,
    shape_parametrization,
)
from sage_fglm.results.solutions import SolutionList
from sage_fglm.runtime.aliases import Option, Polynomial, Ring
from sage_fglm.runtime.holdings import frees_memory
from sage_fglm.runtime.options import Options
from sage_fglm.solving.infinite import advice_if_infinite
from sage_fglm.solving.input.equations import System, read_input
from sage_fglm.solving.input.formulas import Relation
from sage_fglm.solving.preparation import Preparation, prepare_system, with_same_ideal
from sage_fglm.sources.staircases import NotZeroDimensionalError

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def _names_variables(argument: object) -> bool:
    return isinstance(argument, Element | Iterable) and not isinstance(argument, Integer | Parent)


def _unknowns_may_follow(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """As with Sage's ``solve``, let the variables, or a list of them, follow the system."""

    @wraps(function)
    def with_unknowns(*arguments: object, **keywords: object) -> Result:
        if unknowns := list(takewhile(_names_variables, arguments[1:])):
            if keywords.get("unknowns") is not None:
                raise TypeError("the unknowns are given twice: after the system, and as unknowns=")
            arguments = (arguments[0], *arguments[1 + len(unknowns) :])
            keywords["unknowns"] = unknowns
        return cast("Callable[..., Result]", function)(*arguments, **keywords)

    return with_unknowns


@frees_memory
@_unknowns_may_follow
def solve_system(
    system: object,
    ring: Ring | None = None,
    multiplicities: bool = False,
    *,
    unknowns: object = None,
    nonzero: object = (),
    positive: object = (),
    is_groebner: bool = False,
    **options: Option,
) -> SolutionList:
    """The solutions of an algebraic system that has finitely many.

    INPUT:

    - ``system`` -- an ideal; or polynomials, their quotients, symbolic equations or strings, alone
      or in any container. ``!=`` and inequalities may stand among them. A point where a denominator
      vanishes is no solution, and a decimal is the fraction that it spells. Without parameters,
      what is assumed of symbolic unknowns counts too.
    - ``ring`` -- where the coordinates lie: an extension of the field of coefficients, an algebraic
      closure, ``AA``, ``QQbar``, or a real or complex field of any precision. By default it is the
      field of coefficients, and ``QQbar`` for symbolic equations and strings.
    - ``multiplicities`` -- give pairs ``(solution, multiplicity)``
    - ``unknowns`` -- the variables to solve for, which may also follow ``system``. The others are
      parameters, and the answer is then generic: its ``excluded()`` tells where it may fail.
    - ``nonzero``, ``positive`` -- keep only the solutions at which these are nonzero, or real and
      positive. Components on which one vanishes do not count, whatever their dimension.
    - ``is_groebner`` -- as for :func:`fglm`
    - options: ``engine``, ``proof``, ``algorithm``, ``memory_limit``, ``max_dimension``,
      ``threads``, ``progress``, ``client``

    OUTPUT: a list of dicts from the unknowns to their values, sorted by these values. Its
    ``plan()`` tells how they were found. Infinitely many solutions raise ``ValueError``.

    EXAMPLES::

        sage: R.<x, y> = QQ[]
        sage: solve_system([x^2 + y^2 - 5, x*y - 2])
        [{y: -1, x: -2}, {y: -2, x: -1}, {y: 2, x: 1}, {y: 1, x: 2}]
        sage: solve_system([x^2 - 2, y - x^3], AA, positive=[x])
        [{y: 2.828427124746190?, x: 1.414213562373095?}]
        sage: u, v, s = var("u, v, s")
        sage: solve_system([1/u + 1/v == 5/6, u*v == 6])
        [{u: 2, v: 3}, {u: 3, v: 2}]
        sage: solve_system([s*u == 1, v^2 == s], [u, v])
        [{u: 1/s, v: -sqrt(s)}, {u: 1/s, v: sqrt(s)}]
        for generic s: where s is not zero
        sage: solve_system(["x^5 = 2", "y = x^2"], GF(5), multiplicities=True)
        [({y: 4, x: 2}, 5)]
    """
    checked = Options.parse(options, "proof", "client", "engine")
    conditions = {Relation.NONZERO: nonzero, Relation.POSITIVE: positive}
    given = read_input(system, ring, unknowns, conditions, is_groebner, checked, assumes=True)
    with advice_if_infinite(given.saturated or given, checked):
        if given.scope.parameters and is_symbolic_ring(given.scope.ring):
            from sage_fglm.solving.radicals import in_radicals

            return in_radicals(given, multiplicities, checked)
        target = target_for(given.ideal.base_ring(), given.scope.ring, checked)
        points, plan = _wanted_points(given, target, multiplicities)
    return given.scope.arranged(points, target, multiplicities, plan)


def _wanted_points(
    system: System, target: RingTarget[Value], multiplicities: bool
) -> tuple[Points[Value], Plan]:
    """Those that meet the side conditions, and the plan that found them."""
    if system.has_signs and not target.has_signs:
        raise ValueError(
            f"the elements of {target.ring} have no signs, so none of them is positive"
        )
    prepared = prepare_system(system, multiplicities, target.arithmetic is not None, target.options)
    try:
        approaches = _approaches(system, prepared, target, multiplicities)
        points, plan = first_answer(approaches, prepared.notes)
    except NotZeroDimensionalError:
        if system.saturated:
            return _wanted_points(system.saturated, target, multiplicities)
        if prepared.change:  # this raises the same error, but in the user's variables
            _quotient(system, with_same_ideal(system, target.options), target.options)
        raise
    if prepared.change:
        points = [(prepared.change.old_values(point, target.value), m) for point, m in points]
    return [(point, m) for point, m in points if system.admits(point, target)], plan


def _approaches(
    system: System, prepared: Preparation, target: RingTarget[Value], multiplicities: bool
) -> Iterator[Approach[Value]]:
    """The quickest first. Each is planned once it is reached, as that takes its first basis."""
    equations, options = prepared.equations, target.options
    if prepared.cases:
        yield _by_cases(system, prepared, target)
        equations = with_same_ideal(system, options)
    if prepared.change and equations[0].parent().ngens() == 1:
        yield from_polynomial(reduce(field_of(target.field).gcd, equations), target)
    if replayed := replayed_quotient(equations, options, is_last_try=not system.saturated):
        yield from_shape(replayed.plan(), replayed.shape, target)
    yield from from_quotient(_quotient(system, equations, options), target, multiplicities)


def _quotient(system: System, equations: Sequence[Polynomial], options: Options) -> Quotient:
    """That of the ``equations``, or without any, that of the system's own ideal."""
    ideal = equations[0].parent().ideal(equations) if equations else system.ideal
    return quotient_of(read_ideal(ideal, system.is_groebner, options), options)


def _by_cases(system: System, prepared: Preparation, target: RingTarget[Value]) -> Approach[Value]:
    """Numerical values do not show that cases share a solution, but their number does."""
    distinct = _approaches(system, Preparation(prepared.equations), target, False)
    first, dimension = next(distinct), 0
    found: Points[Value] = []
    for equations, weight in prepared.cases:
        points, plan = first_answer(_approaches(system, Preparation(equations), target, True))
        found += [(point, m * weight) for point, m in points]
        dimension += plan.dimension * weight

    def merged() -> Points[Value] | None:
        if target.arithmetic:  # then equal solutions are known as such
            totals = Counter[tuple[Value, ...]]()
            for point, m in found:
                totals[point] += m
            return list(totals.items())
        if len(prepared.cases) == 1 or len(found) == len(first_answer(chain([first], distinct))[0]):
            return found
        return None

    method = "each choice of a factor of each equation"
    return Approach(replace(first.plan, method=method, dimension=dimension), merged)


@frees_memory
@_unknowns_may_follow
def parametrization(
    system: object,
    *,
    unknowns: object = None,
    nonzero: object = (),
    is_groebner: bool = False,
    **options: Option,
) -> Parametrization:
    """All solutions of a system, as fractions in the roots of one polynomial.

    INPUT: as for :func:`solve_system`, but without inequalities or assumptions

    OUTPUT: a :class:`Parametrization`. Its linear form is the last variable if that separates the
    solutions, else another variable, else a form with small coefficients. Where a small finite
    field has no such form, it lies over an extension.

    EXAMPLES::

        sage: R.<x, y> = QQ[]
        sage: P = parametrization([x^2 - 2, y^2 - 2])
        sage: P.eliminant().degree(), len(P.solutions()), len(P.solutions(AA))
        (4, 0, 4)
        sage: parametrization([x*(y^2 - 3), x*(x - 2)], nonzero=[x]).eliminant()
        t^2 - 3
    """
    checked = Options.parse(options, "proof", "client", "engine")
    given = read_input(system, None, unknowns, {Relation.NONZERO: nonzero}, is_groebner, checked)
    given = given.saturated or given
    if given.has_signs:
        raise ValueError("a parametrization holds all complex solutions, so it takes no inequality")
    require_thread_for(given.ideal.base_ring())
    # With parameters, the roots are by default those in the parameters' own field.
    scope = given.scope._replace(ring=None) if given.scope.parameters else given.scope
    equations = with_same_ideal(given, checked)
    with advice_if_infinite(given, checked):
        replayed = replayed_quotient(equations, checked)
        if replayed and (shape := replayed.shape(len(scope.variables))):
            return shape_parametrization(shape, given.ideal.ring(), scope)
        return quotient_parametrization(_quotient(given, equations, checked), scope)
