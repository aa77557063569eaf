"""What to tell the user of a system that has infinitely many solutions."""

from __future__ import annotations

import resource
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import islice

from sage_fglm.pattern.rings import divides_soundly
from sage_fglm.runtime.aliases import Polynomial
from sage_fglm.runtime.children import in_copy
from sage_fglm.runtime.errors import EngineError, TooLargeError
from sage_fglm.runtime.options import Options
from sage_fglm.solving.input.equations import System
from sage_fglm.sources.staircases import NotZeroDimensionalError

GREATEST_FIELD_EQUATION = 64
SECONDS_FOR_ADVICE, SEARCH_STEPS = 1, 10**6
CONSTANTS = {"I": "sqrt(-1)", "pi": "a fraction"}


def _free_variables(leading: Sequence[Sequence[int]], count: int) -> tuple[list[int], bool]:
    """A set of variables in which no leading term lies, and whether none is larger.

    Later variables are preferred. The search is NP-hard, so only its best states are followed.
    """
    supports = {frozenset(k for k, e in enumerate(term) if e) for term in leading}
    forced = {k for support in supports if len(support) == 1 for k in support}
    left = frozenset(support for support in supports if not support & forced)
    sequence = dict.fromkeys(k for support in sorted(map(sorted, left)) for k in support)
    most = max(1, SEARCH_STEPS // (1 + len(sequence) * len(left)))
    # For the supports that still need a bound variable: the best choice of those so far.
    states, is_largest = {left: sorted(forced)}, True
    for k in sequence:
        choices = []
        for unmet, bound in states.items():
            choices.append((frozenset(s for s in unmet if k not in s), sorted([*bound, k])))
            if frozenset([k]) not in unmet:
                choices.append((frozenset(s - {k} if k in s else s for s in unmet), bound))
        states = {}
        for unmet, bound in sorted(choices, key=lambda choice: (len(choice[1]), choice[1])):
            states.setdefault(unmet, bound)
        is_largest &= len(states) <= most
        states = dict(islice(states.items(), most))
    return sorted(set(range(count)).difference(*states.values())), is_largest


def _separators(system: System) -> list[str] | None:
    """What ``_degenerate`` gives, from the components. This runs in a process of its own."""
    resource.setrlimit(resource.RLIMIT_CPU, (SECONDS_FOR_ADVICE, SECONDS_FOR_ADVICE))
    primes = system.ideal.minimal_associated_primes()
    points, chosen = [prime for prime in primes if not prime.dimension()], list[Polynomial]()
    if not points:
        return []
    helpers = system.ideal.ring().gens()[len(system.scope.variables) :]
    for prime in (prime for prime in primes if prime.dimension()):
        if not any(g in prime for g in chosen):
            own = prime.elimination_ideal(helpers) if helpers else prime
            chosen.append(min(own.gens(), key=lambda g: (sum(g in p for p in points), g)))
    spares_one = any(all(g not in point for g in chosen) for point in points)
    return list(map(str, chosen)) if spares_one else None


def _degenerate(system: System, options: Options) -> list[str] | None:
    """Polynomials that vanish on all infinite components, but spare an isolated solution.

    There are none if no solution is isolated; ``None`` says that this is not known.
    """
    ring = system.ideal.ring()
    if sum(map(bool, system.ideal.gens())) < ring.ngens():
        return []
    if divides_soundly(ring):
        with suppress(EngineError, TooLargeError):
            return in_copy(lambda: _separators(system), "Singular", options)
    return None


def _listed(things: Sequence[object]) -> str:
    return f"[{', '.join(map(str, things))}]"


def _remedies(system: System, free: list[int], unused: list[int], options: Options) -> list[str]:
    variables, field, remedies = system.scope.variables, system.ideal.base_ring(), []
    bound = [x for k, x in enumerate(variables) if k not in free]
    may_solve = free == unused or not system.has_signs
    if bound and len(bound) + len(free) == len(variables) and may_solve:
        effect = "ignore" if free == unused else "solve in terms of"
        others = ", ".join(str(variables[k]) for k in free)
        remedies.append(f"pass unknowns={_listed(bound)} to {effect} {others}")
    if (degenerate := [] if unused else _degenerate(system, options)) is None:
        remedies.append(
            "if most are degenerate, pass as nonzero= a polynomial that vanishes on those"
        )
    elif degenerate:
        remedies.insert(0, f"pass nonzero={_listed(degenerate)} to keep only isolated solutions")
    remedies.append(
        "add one more equation" if len(free) == 1 else f"add {len(free)} more equations"
    )
    if field.is_finite() and field.order() <= GREATEST_FIELD_EQUATION:
        remedies.append(f"for those in the field, add x^{field.order()} - x for each variable x")
    return remedies


def _message(system: System, leading: Sequence[Sequence[int]], options: Options) -> str:
    """The dimension and the remedies, from the ``leading`` terms of a basis for any order."""
    ring = system.ideal.ring()
    # The helper variables come last, and are the first to be bound.
    turn = [*range(len(system.scope.variables), ring.ngens()), *range(len(system.scope.variables))]
    places, is_largest = _free_variables([[w[k] for k in turn] for w in leading], len(turn))
    free = [turn[k] for k in places]
    used = {str(x) for f in system.ideal.gens() if f for x in f.variables()}
    unused = [k for k, name in enumerate(ring.variable_names()) if name not in used]
    notes = [
        f" ({name} is a variable here; for the constant, write {text})"
        for name, text in CONSTANTS.items()
        if name in used
    ]
    return (
        "the system has infinitely many solutions over the algebraic closure: a set of "
        f"dimension {len(free)}{' or more' * (not is_largest)}{''.join(notes)}; "
        + "; or ".join(_remedies(system, free, unused, options))
    )


@contextmanager
def advice_if_infinite(system: System, options: Options) -> Iterator[None]:
    """Give the error for infinitely many solutions their dimension, and the remedies."""
    try:
        yield
    except NotZeroDimensionalError as error:
        raise NotZeroDimensionalError(_message(system, error.leading, options)) from None
