"""Ideals of points, beside Singular's ``interpolation``."""

from __future__ import annotations

import random
from collections.abc import Iterator
from typing import Any

from sage.all import GF, QQ, PolynomialRing

from benchmarks.measure import (
    Clock,
    Row,
    alone,
    digest,
    first_call,
    require_equal,
    with_gens,
)
from benchmarks.peers import singular_call
from sage_fglm import vanishing_ideal


def _problem(p: int, count: int, order: str) -> tuple[list[tuple[int, ...]], Any]:
    chance, chosen = random.Random(4), {}
    while len(chosen) < count:
        chosen[tuple(chance.choices(range(p) if p else range(-20, 21), k=3))] = None
    return list(chosen), PolynomialRing(GF(p) if p else QQ, "x, y, z", order=order)


def _ours(clock: Clock, with_polynomials: bool, *problem: Any) -> str:
    chosen, ring = _problem(*problem)
    with clock:
        ideal = vanishing_ideal(chosen, ring)
        if with_polynomials:
            ideal.gens()
    return digest(ideal.gens())


def _singulars(clock: Clock, *problem: Any) -> str:
    chosen, ring = _problem(*problem)
    with clock:
        seconds, basis = singular_call("timed_interpolation", sum(chosen, ()), ring, ring)
    clock.seconds = seconds
    return digest(basis)


def points() -> Iterator[Row]:
    for name, p, count, target in ("GF(65521)", 65521, 1000, 30), ("QQ", 0, 100, 5):
        for order in "degrevlex", "lex":
            held, read = (first_call(_ours, flag, p, count, order) for flag in (False, True))
            work, theirs = (
                f"{count:,} over {name}, {order}",
                first_call(_singulars, p, count, order),
            )
            yield with_gens(work, held, read, "Singular's `interpolation`", theirs, target)


def _fat_point(clock: Clock, multiplicity: int) -> None:
    ring = PolynomialRing(GF(65521), "x")
    with clock:
        generator = vanishing_ideal([3], ring, multiplicity).gen()
    require_equal(generator, (ring.gen() - 3) ** multiplicity)


def fat_point() -> Iterator[Row]:
    for multiplicity, target in (5000, 1), (50_000, None):
        yield alone(f"multiplicity {multiplicity:,}", first_call(_fat_point, multiplicity), target)


BENCHMARKS = [points, fat_point]
