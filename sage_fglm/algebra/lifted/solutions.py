"""The parametrization from its images modulo primes. Only f and the numerators are lifted.

The basis need not be known exactly: each prime can replay F4's trace, and go straight on.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import chain, count
from random import Random

import numpy as np
from sage.sets.disjoint_set import DisjointSet

from sage_fglm.algebra.lifted.equations import are_checkable, vanish_at
from sage_fglm.algebra.polynomials import squarefree_part
from sage_fglm.bases import ModularBasis, modular_basis
from sage_fglm.linalg.fields import field_of
from sage_fglm.linalg.fields.rationals import RationalField
from sage_fglm.linalg.fractions import Row
from sage_fglm.linalg.layouts import Answer, Layout, Means, as_terms
from sage_fglm.linalg.lifting import LARGE_PRIMES, lift, wants_proof
from sage_fglm.linalg.primes import Work
from sage_fglm.linalg.problems import ModularProblem, Separation
from sage_fglm.linalg.shape import Shape
from sage_fglm.pattern.plans import Plan
from sage_fglm.pattern.rings import ring_like
from sage_fglm.pattern.terms import Monomials
from sage_fglm.runtime.aliases import Polynomial
from sage_fglm.runtime.options import Options
from sage_fglm.sources.staircases import NotZeroDimensionalError, find_staircase

REPLAY = "the roots of one eliminant, lifted without the basis"
WorkFor = Callable[[ModularProblem], Work]  # gives a problem the tails modulo each prime


def proof_of(options: Options, checks: str) -> str:
    """What a plan says of an answer that was lifted."""
    return f"lifted from primes, {checks if wants_proof(options) else 'not proved (proof=False)'}"


def _generator(
    layout: Layout, work_for: WorkFor, variables: int, options: Options
) -> tuple[Separation, Answer] | None:
    """With a variable, or else a small linear form, that generates the quotient modulo a prime."""
    chance, rest = Random(0), [0] * (layout.variables - variables)
    means = Means(reserve=lambda size, what: options.require_memory(size, f"{what} modulo a prime"))

    def tried(form: list[int]) -> tuple[Separation, Answer] | None:
        work = work_for(problem := Separation(layout, form + rest, layout.width))
        (answer,) = work.solve([next(work.primes(LARGE_PRIMES))], means)
        return (problem, answer) if answer else None

    def drawn(bound: int) -> list[int]:
        return [*(chance.randint(-bound, bound) for _ in range(variables - 1)), 1]

    units = ([int(j == k) for j in range(variables)] for k in reversed(range(variables)))
    if (found := tried(next(units))) or not tried(drawn(LARGE_PRIMES // 2)):
        return found
    return next(filter(None, map(tried, chain(units, (drawn(1 << i // 2) for i in count())))))


def lift_solutions(
    field: RationalField,
    layout: Layout,
    work_for: WorkFor,
    variables: int | None,
    options: Options,
    only_radical: bool = False,
) -> tuple[Shape, Row] | None:
    """A shape that is yet to be proved, and its eliminant; if some form generates the quotient.

    The form is in so many first variables, by default all. The denominator is the derivative of
    the eliminant's squarefree part, which gives the shortest numerators.
    """
    if (found := _generator(layout, work_for, variables or layout.variables, options)) is None:
        return None
    problem, answer = found
    if only_radical and answer.normal[0, 1] < layout.width:
        return None
    if (lifted := lift(work_for(problem), LARGE_PRIMES, None, options)) is None:
        return None
    whole, *numerators = map(field.row_polynomial, lifted[1])
    slope = squarefree_part(whole).derivative()
    return Shape.of_polynomials(field, problem.form, whole, slope, numerators), lifted[1][0]


@dataclass(frozen=True)
class ReplayedQuotient:
    """The staircase is that of one random prime. An unlucky one leaves ``shape`` without answer."""

    equations: Sequence[Polynomial]
    field: RationalField
    basis: ModularBasis
    layout: Layout
    options: Options

    def plan(self) -> Plan:
        """That of the roots of ``shape``."""
        source = "F4's trace, replayed modulo primes, for degrevlex"
        proof = proof_of(self.options, "checked exactly in the equations")
        return Plan(REPLAY, repr(self.field), self.layout.width, source=source, proof=proof)

    def shape(self, count: int | None = None) -> Shape | None:
        """As ``Quotient.quick_shape``. With multiple solutions, the proof needs the exact basis."""
        basis, options, proof = self.basis, self.options, wants_proof(self.options)
        if not (
            found := lift_solutions(self.field, self.layout, basis.work, count, options, proof)
        ):
            return None
        if not proof:
            return found[0] if basis.confirmed() else None
        # There are as many distinct solutions as the quotient can have.
        is_right = vanish_at(self.equations, found[0], options) and basis.bounds_dimension()
        return found[0] if is_right else None


def _falls_apart(equations: Sequence[Polynomial]) -> bool:
    """Whether they make independent blocks or a grid, whose exact basis is the quicker start."""
    sets, supports = DisjointSet(equations[0].parent().gens()), [f.variables() for f in equations]
    for support in supports:
        for x in support[1:]:
            sets.union(support[0], x)
    linked = {sets.find(s[0]) for f, s in zip(equations, supports, strict=True) if f.degree() > 1}
    alone = [f for f in equations if f.nvariables() == 1 and f.degree() > 1]
    return len(linked) > 1 or len(alone) > 1


def replayed_quotient(
    equations: Sequence[Polynomial], options: Options, is_last_try: bool = True
) -> ReplayedQuotient | None:
    """That of nonzero equations, where it is the quickest start.

    On the last try, the error for infinitely many solutions goes to the user. Where that needs a
    proof which one prime does not give, it is left to the exact basis.
    """
    if not equations or not isinstance(field := field_of(equations[0].base_ring()), RationalField):
        return None
    ring, proof = equations[0].parent(), wants_proof(options)
    if (proof and not are_checkable(equations)) or _falls_apart(equations):
        return None
    if (basis := modular_basis(ring.ideal(equations), options)) is None:
        return None
    try:
        terms = Monomials(ring_like(ring, "degrevlex"))
        stairs = find_staircase(as_terms(basis.leading), terms, options)
    except NotZeroDimensionalError:
        # With a pure power for each of m equations, the solutions modulo p have dimension n - m.
        # By Krull's theorem no component over the integers is so small, so they lift to QQbar.
        is_proved = sum(np.count_nonzero(basis.leading, axis=1) == 1) == len(equations)
        if (is_proved or not (proof and is_last_try)) and basis.confirmed():
            raise
        return None
    # With one leading term for each variable, the exact basis is short, and may be triangular.
    if len(stairs.leading) <= stairs.variables:
        return None
    return ReplayedQuotient(equations, field, basis, basis.layout(stairs), options)
