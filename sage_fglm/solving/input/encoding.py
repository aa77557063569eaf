"""Statements as equations. Each denominator and side condition becomes one more variable.

A condition on g is one on a variable w = g, which the solver checks at each solution. A denominator
g is replaced by a z with z*g = 1, after Rabinowitsch. That *saturates*: it removes every component
on which g vanishes, and keeps the multiplicities elsewhere. As z has the sign of g, it also serves
for g != 0 and g > 0, at a higher cost than w.
"""

from __future__ import annotations

import re
from collections.abc import Container, Iterable, Mapping

from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.polynomial.term_order import TermOrder

from sage_fglm.algebra.polynomials import unused_name
from sage_fglm.runtime.aliases import Ideal
from sage_fglm.runtime.text import blaming
from sage_fglm.solving.input.formulas import (
    Expander,
    Formula,
    Inverse,
    Product,
    Relation,
    Statement,
    atoms,
    names_in,
)
from sage_fglm.solving.input.scalars import Scalars, generators

# The work that text may cause, in the expander's words.
ROOM_FOR_ANY_TEXT, ROOM_PER_TOKEN = 5 * 10**7, 50
MOST_VARIABLES = 10_000
STRICT = (Relation.NONZERO, Relation.POSITIVE)
SideConditions = list[tuple[Relation, int]]  # what is asked of the variables with these numbers


def in_natural_order(names: Iterable[str]) -> list[str]:
    """Names sorted so that x2 comes before x10."""
    return sorted(names, key=lambda name: re.sub("[0-9]+", lambda run: run[0].zfill(20), name))


def sage_name(name: str) -> str:
    """A name as Sage can spell it: x[1] is x_1, and Maple's _x is x."""
    return re.sub(r"[\[,]", "_", name).replace("]", "").lstrip("_")


def sage_names(names: list[str]) -> dict[str, str]:
    """Sage's spellings, kept apart where one text has both x[1] and x_1."""
    spelled = {name: name for name in names if sage_name(name) == name}
    taken = set(spelled)
    for name in (name for name in names if name not in spelled):
        spelled[name] = unused_name(sage_name(name), taken)
        taken.add(spelled[name])
    return spelled


def saturating(statements: list[Statement]) -> list[Statement]:
    """The same statements, with each strict condition put on the inverse."""
    return [
        s._replace(formula=Inverse(s.formula)) if s.relation in STRICT else s for s in statements
    ]


def _helpers(statements: list[Statement]) -> dict[Formula, str]:
    """What needs a variable of its own, and the place where it first stands."""
    places: dict[Formula, str] = {}
    for formula, relation, place, _ in statements:
        for atom in atoms([formula]):
            if isinstance(atom, Inverse) and names_in([atom]):
                places.setdefault(atom, place)
        if relation is not Relation.ZERO and not isinstance(formula, str):
            places.setdefault(formula, place)
    return places


def _numerator(formula: Formula, helpers: Container[Formula]) -> Formula:
    """Without the factors that are inverses: they vanish nowhere, and would raise the degree."""
    if not isinstance(formula, Product):
        return formula
    kept = [f for f in formula.operands if not (isinstance(f, Inverse) and f in helpers)]
    return Product(tuple(kept)) if kept else formula


def encode(
    statements: list[Statement],
    unknowns: list[str],
    parameters: list[str],
    scalars: Scalars,
    spelled: Mapping[str, str],
) -> tuple[Ideal, SideConditions]:
    """The statements in the unknowns, then the helper variables, then the parameters.

    ``spelled`` has the ring's name for each of the formulas'.
    """
    helpers = _helpers(statements)
    taken = {*unknowns, *parameters, *generators(scalars.field)}
    names = [*unknowns, *(unused_name(f"helper{k}", taken) for k in range(len(helpers)))]
    if not unknowns:
        raise ValueError("the equations have no variables")
    if len(names) > MOST_VARIABLES:
        raise ValueError(f"there are more than {MOST_VARIABLES} variables and denominators")
    order = TermOrder("degrevlex", len(names))
    order = order + TermOrder("degrevlex", len(parameters)) if parameters else order
    ring = PolynomialRing(scalars.field, len(names + parameters), names + parameters, order=order)

    numbers = {name: k for k, name in enumerate(names + parameters)}
    slots: dict[Formula, int] = {f: numbers[name] for f, name in spelled.items() if name in numbers}
    slots |= {f: k for k, f in enumerate(helpers, len(unknowns))}
    variables = {f: ring.gen(k) for f, k in slots.items()}
    room = ROOM_FOR_ANY_TEXT + ROOM_PER_TOKEN * sum(statement.tokens for statement in statements)
    expand, equations = Expander(ring, variables, scalars.convert, room).polynomial, []
    for formula, relation, place, _ in statements:
        if relation is Relation.ZERO:
            with blaming(place):
                equations.append(expand(_numerator(formula, helpers)))
    for formula, place in helpers.items():
        with blaming(place):
            z = variables[formula]
            if isinstance(formula, Inverse):
                equations.append(z * expand(formula.base) - 1)
            else:
                equations.append(z - expand(formula))
    asked = (s for s in statements if s.relation is not Relation.ZERO)
    return ring.ideal(equations), [(s.relation, slots[s.formula]) for s in asked]
