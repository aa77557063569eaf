"""Characteristic 0: lex bases over QQ and a number field, real roots, and the steps of lifting."""

from __future__ import annotations

import random
from collections.abc import Iterator
from contextlib import closing
from itertools import islice, product
from typing import Any
from unittest.mock import patch

from sage.all import GF, QQ, RIF, ZZ, NumberField, PolynomialRing, polygen, primes
from sage.arith.multi_modular import MultiModularBasis
from sage.rings.ideal import Katsura

from benchmarks.measure import (
    Clock,
    Row,
    beside,
    digest,
    first_call,
    require_equal,
    with_gens,
)
from benchmarks.peers import local_cluster, singular_call
from sage_fglm import fglm, groebner_representation, parametrization, solve_system
from sage_fglm.linalg.fractions import find_fraction
from sage_fglm.linalg.lifting import LARGE_PRIMES
from sage_fglm.linalg.primes import primes_from
from sage_fglm.linalg.remainders import Rationals, Remainders
from sage_fglm.linalg.solvers import LocalSolver, open_solver
from sage_fglm.runtime.options import Options

PEER_SECONDS = 30
DIGITS = 9  # of the real roots that are compared


def _katsura(count: int) -> Any:
    return Katsura(PolynomialRing(QQ, count, "x"))


def _over_cubic_field(degree: int) -> Any:
    """Three dense polynomials, with small random integers of the field as coefficients."""
    field, chance = NumberField(polygen(QQ) ** 3 - polygen(QQ) - 1, "a"), random.Random(1)
    ring = PolynomialRing(field, "x, y, z")
    terms = [e for e in product(range(degree + 1), repeat=3) if sum(e) <= degree]
    return ring.ideal(
        [ring({e: field(chance.choices(range(-3, 4), k=3)) for e in terms}) for _ in range(3)]
    )


def _require_right_modulo_a_prime(ideal: Any, result: Any) -> None:
    """Singular is cut off in characteristic 0, but modulo a prime it converts the basis at once."""
    modulus = ideal.base_ring().polynomial()
    root = next(r for p in primes(30_000, 31_000) for r, _ in modulus.roots(GF(p)))
    ring, lex = (given.ring().change_ring(root.parent()) for given in (ideal, result))

    def reduced(f: Any, into: Any) -> Any:
        terms = f.monomial_coefficients().items()
        return into({w: root.parent()["t"](c.list())(root) for w, c in terms})

    basis = ring.ideal([reduced(f, ring) for f in ideal.gens()]).groebner_basis()
    _, expected = singular_call("timed_fglm", ring.ideal(basis), ring, lex)
    require_equal([reduced(f, lex) for f in result.gens()], expected)


def _to_lex(clock: Clock, make: Any, size: int, with_polynomials: bool) -> str:
    ideal = make(size)
    ideal.groebner_basis()
    with clock:
        result = fglm(ideal)
        if with_polynomials:
            result.gens()
    _require_right_modulo_a_prime(ideal, result)
    return digest(result.gens())


def _singulars_lex(clock: Clock, make: Any, size: int) -> str:
    ideal = make(size)
    ring, basis = ideal.ring(), ideal.groebner_basis()
    with clock:
        found = singular_call("timed_fglm", ring.ideal(basis), ring, ring.change_ring(order="lex"))
    clock.seconds = found[0]
    return digest(found[1])


def _beside_singular(work: str, make: Any, size: int, target: int) -> Row:
    held = first_call(_to_lex, make, size, False, processes=3)
    read = first_call(_to_lex, make, size, True, processes=1)
    limit = min(140, 1.2 * target * held.seconds)
    theirs = first_call(_singulars_lex, make, size, limit=limit, processes=1)
    return with_gens(work, held, read, "Singular's `fglm`", theirs, target)


def katsura() -> Iterator[Row]:
    yield _beside_singular("Katsura-8 to lex, D = 128", _katsura, 8, 100)


def cubic_field() -> Iterator[Row]:
    yield _beside_singular("three dense quartics to lex, D = 64", _over_cubic_field, 4, 10)


def _rounded(points: Any) -> list[tuple[float, ...]]:
    return sorted(tuple(round(float(x), DIGITS) for x in point) for point in points)


def _real_roots(clock: Clock, count: int) -> Any:
    ideal = _katsura(count)
    with clock:
        solutions = solve_system(ideal, RIF)
    points = [list(point.values()) for point in solutions]
    require_equal(all(f(*x).contains_zero() for f in ideal.gens() for x in points), True)
    return _rounded([c.center() for c in x] for x in points)


def _sages_roots(clock: Clock, count: int) -> Any:
    ideal = _katsura(count)
    try:
        with clock:
            solutions = ideal.variety(RIF)
    except NotImplementedError:  # as on smaller systems, once it needs the roots
        return None
    return _rounded([point[x].center() for x in ideal.ring().gens()] for point in solutions)


def few_real_roots() -> Iterator[Row]:
    ours, theirs = first_call(_real_roots, 7), first_call(_sages_roots, 7, limit=PEER_SECONDS)
    theirs = theirs._replace(cut_off=theirs.answer is None)
    require_equal(len(set(ours.answer)), 32)  # as msolve finds
    yield beside("Katsura-7", ours, "Sage's `variety(RIF)`", theirs, 100)


def _remainders(clock: Clock, is_ours: bool) -> str:
    primes, chance = list(islice(primes_from(LARGE_PRIMES, 1), 5000)), random.Random(1)
    residues = Rationals([chance.getrandbits(149_000) for _ in range(256)]).modulo(primes)
    with clock:
        if is_ours:
            numbers = Remainders(primes).combine(residues.astype("int64"))
        else:
            numbers = list(map(MultiModularBasis(primes).crt, residues.T.tolist()))
    return digest(number % (1 << 64) for number in numbers)


def _fraction(clock: Clock, is_ours: bool) -> str:
    chance, modulus = random.Random(1), ZZ(2) ** 300_100
    residue = ZZ(chance.getrandbits(150_000)) / (chance.getrandbits(150_000) | 1) % modulus
    with clock:
        if is_ours:
            found = find_fraction(residue, modulus)
        else:
            found = residue.rational_reconstruction(modulus).as_integer_ratio()
    return digest(number % (1 << 64) for number in found)


def lifting_steps() -> Iterator[Row]:
    for work, trial, peer in (
        ("Chinese remainders of 256 numbers, 5,000 primes", _remainders, "`MultiModularBasis`"),
        ("a fraction from 300,000 bits, by PARI", _fraction, "`rational_reconstruction`"),
    ):
        ours, theirs = (first_call(trial, is_ours, processes=1) for is_ours in (True, False))
        yield beside(work, ours, f"Sage's {peer}", theirs)


def _whole_call(clock: Clock, count: int, workers: int) -> str:
    ideal = groebner_representation(_katsura(count), proof=False).ideal()
    with local_cluster(workers) as client, clock:
        result = fglm(ideal, client=client, threads=1)
    return digest(result.gens()[-1:])


def _primes_alone(clock: Clock, count: int, workers: int) -> str:
    """The call's rounds of primes with nothing between them, where a cluster could work ahead."""
    take, rounds, tables = LocalSolver.take, {}, []

    def noted(solver: LocalSolver, size: int) -> Any:
        rounds.setdefault(solver.work, []).append(size)
        return take(solver, size)

    with patch.object(LocalSolver, "take", noted):
        fglm(_katsura(count), proof=False)
    with local_cluster(workers) as client, clock:
        for work, sizes in rounds.items():
            chosen = work.primes(LARGE_PRIMES)
            with closing(open_solver(work, chosen, Options(client=client))) as solver:
                tables += [answer.table for size in sizes for _, answer in solver.take(size)]
    return digest(table.sum() for table in tables)


def _parametrized(clock: Clock, count: int, workers: int) -> str:
    ideal = _katsura(count)
    with local_cluster(workers) as client, clock:
        found = parametrization(ideal, client=client, threads=1)
    return digest([found.eliminant()])


def solving_on_dask() -> Iterator[Row]:
    two, one = (first_call(_parametrized, 10, workers, processes=1) for workers in (2, 1))
    yield beside("parametrizing Katsura-10 on two workers", two, "one worker", one)


def primes_on_dask() -> Iterator[Row]:
    work = "the primes of Katsura-9 on two workers"
    for title, trial in (work, _primes_alone), ("the whole call", _whole_call):
        two, one = (first_call(trial, 9, workers, processes=1) for workers in (2, 1))
        yield beside(title, two, "one worker", one, 1.6)


BENCHMARKS = [katsura, cubic_field, few_real_roots, lifting_steps, solving_on_dask, primes_on_dask]
