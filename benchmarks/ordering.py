"""Change of ordering, from degrevlex to lex. The source basis is ready beforehand."""

from __future__ import annotations

import random
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import combinations, combinations_with_replacement
from math import prod
from typing import Any

from sage.all import GF, QQ, PolynomialRing
from sage.libs.singular.function import singular_function
from sage.rings.ideal import Cyclic, Katsura

from benchmarks.measure import (
    Clock,
    Row,
    alone,
    beside,
    digest,
    first_call,
    merged,
    require_equal,
    verdict,
    with_gens,
)
from benchmarks.peers import msolve_fglm, singular_call, with_saved_basis
from sage_fglm import fglm, groebner_representation

FIELD = GF(65521)


def quadrics(count: int, field: Any = FIELD) -> Any:
    """The same dense random quadrics in every run. They have 2^count solutions."""
    ring, chance = PolynomialRing(field, count, "x"), random.Random(count)
    monomials = [a * b for a, b in combinations_with_replacement([*ring.gens(), ring.one()], 2)]
    bound = field.characteristic() or 100
    return ring.ideal([sum(chance.randrange(1, bound) * m for m in monomials) for _ in ring.gens()])


def _system(name: str, count: int, field: Any = FIELD) -> Any:
    """A system with its degrevlex basis cached."""
    if name == "quadrics":
        ideal = quadrics(count, field)
    else:
        ideal = {"Cyclic": Cyclic, "Katsura": Katsura}[name](PolynomialRing(field, count, "x"))
    if field is FIELD and count > 6:
        return with_saved_basis(ideal, f"{name}-{count}")
    ideal.groebner_basis()
    return ideal


def _ours(clock: Clock, with_polynomials: bool, *system: Any) -> str:
    ideal = _system(*system)
    with clock:
        result = fglm(ideal)
        if with_polynomials:
            result.gens()
    return digest(result.gens())


def _singulars(clock: Clock, *system: Any) -> str:
    ideal = _system(*system)
    ring = ideal.ring()
    basis, lex = ring.ideal(ideal.groebner_basis()), ring.change_ring(order="lex")
    with clock:
        seconds, found = singular_call("timed_fglm", basis, ring, lex)
    clock.seconds = seconds
    return digest(found)


def _beside_singular(work: str, target: int, *system: Any) -> Row:
    held, read = (first_call(_ours, flag, *system) for flag in (False, True))
    return with_gens(work, held, read, "Singular", first_call(_singulars, *system), target)


def dense_quadrics() -> Iterator[Row]:
    yield _beside_singular("10 quadrics, D = 1,024", 300, "quadrics", 10)


def cyclic() -> Iterator[Row]:
    yield _beside_singular("Cyclic-7, D = 924", 15, "Cyclic", 7)


def _our_eliminant(
    clock: Clock, count: int, threads: int, with_polynomials: bool = False
) -> list[int]:
    ideal = _system("quadrics", count)
    with clock:
        result = fglm(ideal, threads=threads)
        if with_polynomials:
            result.gens()
    return list(map(int, result.gens()[-1].univariate_polynomial()))


def _msolves_eliminant(clock: Clock, count: int, threads: int) -> list[int]:
    with clock:
        seconds, eliminant = msolve_fglm(quadrics(count), threads)
    clock.seconds = seconds
    return eliminant


def beside_msolve() -> Iterator[Row]:
    for threads in 1, 2:
        held, read = (first_call(_our_eliminant, 11, threads, flag) for flag in (False, True))
        theirs = first_call(_msolves_eliminant, 11, threads)
        work = f"11 quadrics, `threads={threads}`"
        yield with_gens(work, held, read, "msolve's FGLM stage", theirs, 2)


def _singulars_whole_call(clock: Clock, *system: Any) -> str:
    """Singular's clock is too coarse for small systems, so this times the call from Sage."""
    ideal = _system(*system)
    ring = ideal.ring()
    basis, lex = ring.ideal(ideal.groebner_basis()), ring.change_ring(order="lex")
    with clock:
        singular_function("timed_fglm")(basis, ring=ring)
    return digest(singular_call("timed_fglm", basis, ring, lex)[1])


def small_systems() -> Iterator[Row]:
    systems = [("quadrics", count, field) for field in (FIELD, QQ) for count in (2, 4)]
    for name, count, field in *systems, ("Katsura", 5, QQ):
        ours = first_call(_ours, True, name, count, field)
        theirs = first_call(_singulars_whole_call, name, count, field)
        work = f"{count} quadrics" if name == "quadrics" else f"{name}-{count}"
        row = beside(work + " over QQ" * (field is QQ), ours, "Singular", theirs)
        yield row._replace(target=verdict("1 ms more", ours.seconds - theirs.seconds <= 1e-3))


def _square_reduced(clock: Clock, degree: int, ours: bool) -> str:
    ring, chance = PolynomialRing(FIELD, "x, y, z"), random.Random(degree)
    lower = (sum(ring.gens(), 1) ** (degree - 1)).monomials()

    def dense(monomials: Any) -> Any:
        return ring({m.exponents()[0]: chance.randrange(1, FIELD.order()) for m in monomials})

    ideal = ring.ideal([x**degree + dense(lower) for x in ring.gens()])
    f = dense(ideal.normal_basis())
    reduce: Callable[[Any], Any] = groebner_representation(ideal).canonical_form
    if not ours:
        reduce = ideal.reduce
    square = f * f
    with clock:
        form = reduce(square)
    return digest([form])


def canonical_forms() -> Iterator[Row]:
    for degree in 7, 15:
        ours, theirs = (
            first_call(_square_reduced, degree, flag, limit=20) for flag in (True, False)
        )
        yield beside(f"a dense square, D = {degree**3:,}", ours, "Sage's `reduce`", theirs, 1)


def _lex_already(clock: Clock, degree: int) -> None:
    x, y = PolynomialRing(FIELD, "x, y").gens()
    generators = [x**degree - y - 1, y**degree - 1]
    with clock:
        basis = fglm(x.parent().ideal(generators)).gens()
    require_equal(digest(basis), digest(generators))


def _coinvariants(clock: Clock, count: int, with_matphi: bool) -> None:
    ring = PolynomialRing(QQ, count, "x")
    variables = ring.gens()
    ideal = ring.ideal([sum(map(prod, combinations(variables, d + 1))) for d in range(count)])
    with clock:
        result = fglm(ideal)
        basis = result.gens()
        matphi = result.representation().matphi() if with_matphi else []
    # The basis is known: the complete symmetric polynomials of degree k in the last variables.
    last = (result.ring().gens()[k:] for k in range(count))
    known = [sum(map(prod, combinations_with_replacement(v, k + 1))) for k, v in enumerate(last)]
    require_equal(list(basis), known)
    if with_matphi:  # the sum of the variables is in the ideal
        total: Counter[Any] = Counter()
        for matrix in matphi:
            total.update(matrix.dict())
        require_equal(set(total.values()), {0})


def sparse_quotients() -> Iterator[Row]:
    for degree, target in (95, 0.1), (300, None):
        work = f"x^{degree} - y - 1, y^{degree} - 1"
        yield alone(work, first_call(_lex_already, degree, processes=1), target)
    for count, target in (7, 0.2), (8, None):
        work = f"coinvariants of S{count} over QQ"
        yield alone(work, first_call(_coinvariants, count, False, processes=1), target)
    yield alone("S7 with `matphi()`", first_call(_coinvariants, 7, True, processes=1))


def _from_lex(clock: Clock, count: int, job: str) -> None:
    ideal = _system("Katsura", count, QQ)
    result = fglm(ideal)
    f = result.ring()(ideal.gen(1) * ideal.gen(2))
    with clock:
        answer = (f in result, f + 1 in result) if job == "in" else fglm(result, "degrevlex").gens()
    require_equal(answer, (True, False) if job == "in" else ideal.groebner_basis())


def held_results() -> Iterator[Row]:
    for job, work in (
        ("back", "Katsura-7 and Katsura-8 over QQ, from our lex result to degrevlex"),
        ("in", "`f in J` twice, on those results"),
    ):
        smaller, larger = (first_call(_from_lex, count, job, processes=1) for count in (7, 8))
        yield merged(work, [alone(work, smaller, 1), alone(work, larger)])


def doubling() -> Iterator[Row]:
    runs = {count: first_call(_our_eliminant, count, 2, processes=1) for count in range(8, 13)}
    for count, run in runs.items():
        require_equal(len(run.answer), 2**count + 1)
    yield merged("8 to 12 quadrics, D = 256 to 4,096", (alone("", run) for run in runs.values()))


BENCHMARKS = [
    dense_quadrics,
    beside_msolve,
    cyclic,
    small_systems,
    doubling,
    canonical_forms,
    sparse_quotients,
    held_results,
]
