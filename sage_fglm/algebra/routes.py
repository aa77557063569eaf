"""From a quotient to its solutions: the approaches, each with its plan, and their run."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import chain, product
from typing import Generic, NamedTuple

import numpy as np

from sage_fglm.algebra.blocks import block_quotients, independent_blocks
from sage_fglm.algebra.quotient import EXACT, ElementPowers, Quotient
from sage_fglm.algebra.separation import parametrize_by_radical
from sage_fglm.algebra.splitting import components, elements_to_try, reduced_quotient
from sage_fglm.algebra.substitution import by_substitution, suits_substitution
from sage_fglm.algebra.targets.base import Points, RingTarget, Value
from sage_fglm.linalg.fields import field_of
from sage_fglm.linalg.shape import Shape
from sage_fglm.pattern.plans import Plan
from sage_fglm.runtime.aliases import Polynomial
from sage_fglm.runtime.progress import Progress

ELIMINANT = "the roots of one eliminant"


class Approach(NamedTuple, Generic[Value]):
    """A plan, and the work that it describes. That gives ``None`` if it fails to apply."""

    plan: Plan
    work: Callable[[], Points[Value] | None]


def first_answer(
    approaches: Iterable[Approach[Value]], notes: tuple[str, ...] = ()
) -> tuple[Points[Value], Plan]:
    """The solutions as the target's values, in any sequence; and the plan that found them."""
    for plan, work in approaches:
        if (found := work()) is not None:
            return found, replace(plan, notes=notes)
        notes = *notes, f"{plan.method} was tried first"
    raise AssertionError("the last approach always answers")


def from_quotient(
    quotient: Quotient, target: RingTarget[Value], multiplicities: bool
) -> Iterator[Approach[Value]]:
    """Those that may apply, the quickest first. Multiplicities are right if they are asked for."""

    def plan(method: str, memory: int = 0) -> Plan:
        field, origin = repr(quotient.field), quotient.source.origin
        return Plan(method, field, quotient.width, memory, origin, proof=quotient.proof())

    if not quotient.width:
        yield Approach(plan("none: 1 lies in the ideal"), list)
    elif quotient.width > 1 and not quotient.options.wants_pattern:
        if len(blocks := independent_blocks(quotient)) > 1:
            work = partial(_by_blocks, quotient, blocks, target, multiplicities)
            yield Approach(plan("each independent block of variables by itself"), work)
        if suits_substitution(quotient):
            attempt = partial(by_substitution, quotient, target, multiplicities)
            yield Approach(plan("substitution, one variable after the other"), attempt)
        yield from_shape(
            plan(ELIMINANT, _matrix_bytes(quotient)),
            lambda: _read_off(quotient) or quotient.quick_shape(),
            target,
        )
        if not quotient.splits_first:
            work = partial(_by_radical, quotient, target, multiplicities)
            yield Approach(plan("the radical first", quotient.square_bytes()), work)
    work = partial(_by_splitting, quotient, target)
    yield Approach(plan("splitting into components", quotient.square_bytes()), work)


def from_shape(
    plan: Plan, find: Callable[[], Shape | None], target: RingTarget[Value]
) -> Approach[Value]:
    """By the roots of a shape's eliminant, if one is found."""
    return Approach(plan, lambda: target.points(shape) if (shape := find()) else None)


def from_polynomial(f: Polynomial, target: RingTarget[Value]) -> Approach[Value]:
    """By the roots of a nonzero polynomial in the field's t."""
    field, line = field_of(target.field), f.parent()
    target.options.require_dimension(f.degree())
    shape = Shape.of_polynomials(field, 0, f.monic(), line.one(), [line.gen() % f])
    plan = Plan(ELIMINANT, repr(field), int(f.degree()), proof=EXACT)
    return Approach(plan, lambda: target.points(shape) if f.degree() else [])


def _by_blocks(
    quotient: Quotient, blocks: list[list[int]], target: RingTarget[Value], multiplicities: bool
) -> Points[Value]:
    parts = [
        first_answer(from_quotient(part, target, multiplicities))[0]
        for part in block_quotients(quotient, blocks)
    ]
    places, found = np.argsort(list(chain(*blocks))).tolist(), []
    for pairs in product(*parts):
        values = [value for point, _ in pairs for value in point]
        found.append((tuple(values[i] for i in places), math.prod(m for _, m in pairs)))
    return found


def _read_off(quotient: Quotient) -> Shape | None:
    """That of a basis in shape position: N is the powers of one variable."""
    varying, line = np.flatnonzero(quotient.normal.any(axis=0)), quotient.field.polynomial_ring
    if len(varying) != 1:
        return None
    z, t = int(varying[0]), line.gen()
    tails = {int(np.argmax(w)): line(tail) for w, tail in quotient.source.run.relations.items()}
    values = [t if k == z else tails[k] for k in range(quotient.variables)]
    return Shape.of_polynomials(quotient.field, z, t**quotient.width - tails[z], line.one(), values)


def _matrix_bytes(quotient: Quotient) -> int:
    source, z = quotient.source, quotient.cheapest_variable
    is_alone = source.stairs.staircase.is_immediate(z) or source.is_sparse
    rows = source.stairs.staircase.dense_rows(z) if is_alone else source.dense_rows()
    return rows * quotient.width * quotient.field.entry_bytes


def _by_radical(
    quotient: Quotient, target: RingTarget[Value], multiplicities: bool
) -> Points[Value]:
    if not multiplicities and (reduced := reduced_quotient(quotient)).width < quotient.width:
        return first_answer(from_quotient(reduced, target, False))[0]
    return target.points(parametrize_by_radical(quotient, quotient.variables))


def _by_splitting(quotient: Quotient, target: RingTarget[Value]) -> Points[Value]:
    """Only the factors that have roots in the ring are followed, and no form has to separate."""
    found: Points[Value] = []
    with Progress("Splitting", quotient.options.progress, unit="solutions") as progress:
        for component in components(quotient, target.factors):
            if (residues := reduced_quotient(component)).width == 1:
                points = [tuple(map(target.value, residues.field.decode(residues.variable_rows)))]
            else:
                shapes = (ElementPowers(residues, t).shape(()) for t in elements_to_try(residues))
                points = [point for point, _ in target.points(next(filter(None, shapes)))]
            found += [(point, component.width // residues.width) for point in points]
            progress(len(found))
    return found
