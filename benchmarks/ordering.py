"""Change of ordering, from degrevlex to lex. The source basis is ready beforehand."""

from __future__ import annotations

import random
from collections.abc import Iterator
from functools import partial
from itertools import combinations_with_replacement
from typing import Any

from sage.all import GF, QQ, PolynomialRing
from sage.libs.singular.function import singular_function
from sage.rings.ideal import Cyclic, Katsura

from benchmarks.measure import Row, duration, in_child, require_equal, speedup, timed, with_peak
from benchmarks.peers import msolve_fglm, singular_call, with_msolve_basis
from sage_fglm import fglm
from sage_fglm.ideals.quotient import QuotientSource
from sage_fglm.ideals.shape import solve_shape
from sage_fglm.pattern.terms import Monomials
from sage_fglm.resources import Options, format_bytes

FIELD = GF(65521)


def quadrics(count: int, field: Any = FIELD) -> Any:
    """The same dense random quadrics in every run. They have 2^count solutions."""
    ring, chance = PolynomialRing(field, count, "x"), random.Random(count)
    monomials = [a * b for a, b in combinations_with_replacement([*ring.gens(), ring.one()], 2)]
    bound = field.characteristic() or 100
    return ring.ideal([sum(chance.randrange(1, bound) * m for m in monomials) for _ in ring.gens()])


def _ready_quadrics(count: int) -> Any:
    return with_msolve_basis(quadrics(count), f"quadrics-{count}")


def _beside_singular(work: str, ideal: Any, target: int) -> Row:
    basis = ideal.ring().ideal(ideal.groebner_basis())
    ours, result = timed(lambda: fglm(ideal), 3)
    theirs, expected = singular_call("timed_fglm", basis, ideal.ring(), result.ring())
    require_equal(list(result.gens()), expected)
    return speedup(work, ours, "Singular's `fglm`", theirs, target)


def dense_quadrics() -> Iterator[Row]:
    yield _beside_singular("10 quadrics over GF(65521), D = 1,024", _ready_quadrics(10), 100)


def algebra_alone() -> Iterator[Row]:
    ideal = _ready_quadrics(11)
    lex = Monomials(ideal.ring(), Monomials(ideal.ring().change_ring(order="lex")).order)
    for threads in 1, 2:
        options = Options(threads=threads)
        basis = ideal.groebner_basis()
        sources = [QuotientSource(Monomials(ideal.ring()), basis, options) for _ in range(3)]
        for source in sources:
            source.operators()  # reads the coefficients out of Sage
        ours, found = timed(lambda: solve_shape(sources.pop(), lex, options), 3)  # noqa: B023
        theirs, eliminant = msolve_fglm(ideal, threads)
        require_equal([*(-FIELD(c) for c in found.tails[0].tolist()), 1], eliminant)
        work = f"11 quadrics, D = 2,048, without the Sage edges, `threads={threads}`"
        yield speedup(work, ours, "msolve's FGLM stage", theirs, 2)


def cyclic() -> Iterator[Row]:
    ideal = Cyclic(PolynomialRing(FIELD, 7, "x"))
    yield _beside_singular("Cyclic-7 over GF(65521), D = 924", ideal, 10)


def katsura() -> Iterator[Row]:
    ideal = Katsura(PolynomialRing(QQ, 8, "x"))
    yield _beside_singular("Katsura in 8 variables over QQ, D = 128, verified", ideal, 50)


def small_systems() -> Iterator[Row]:
    systems = {
        f"{n} quadrics over {name}": quadrics(n, field)
        for name, field in (("GF(65521)", FIELD), ("QQ", QQ))
        for n in (2, 4)
    }
    systems["Katsura in 5 variables over QQ"] = Katsura(PolynomialRing(QQ, 5, "x"))
    for name, ideal in systems.items():
        ring, basis = ideal.ring(), ideal.ring().ideal(ideal.groebner_basis())
        ours, result = timed(partial(fglm, ideal), 101)
        direct, _ = timed(partial(singular_function("timed_fglm"), basis, ring=ring), 101)
        interface, expected = timed(partial(basis.transformed_basis, "fglm"), 5)
        require_equal(list(result.gens()), sorted((f / f.lc() for f in expected), reverse=True))
        theirs, work = min(direct, interface), f"{name}, D = {ideal.vector_space_dimension()}"
        gap = f"{duration(abs(ours - theirs))} {'slower' if ours > theirs else 'faster'}"
        peer = f"Singular's `fglm`: {duration(theirs)}"
        yield Row(work, duration(ours), peer, gap, "at most 1 ms slower", ours - theirs <= 1e-3)


def _doubling_row(count: int) -> Row:
    ideal, size = _ready_quadrics(count), 2**count
    fglm(quadrics(5))  # loads the libraries
    seconds, peak, result = with_peak(lambda: fglm(ideal))
    require_equal(result.gens()[-1].degree(), size)
    ratio = f"peak is {peak / (8 * size**2):.2f} D x D matrices of doubles"
    work = f"{count} quadrics, D = {size:,}"
    return Row(work, f"{duration(seconds)}, {format_bytes(peak)}", "", ratio)


def doubling() -> Iterator[Row]:
    for count in range(8, 13):
        yield in_child(partial(_doubling_row, count))


BENCHMARKS = [dense_quadrics, algebra_alone, cyclic, katsura, small_systems, doubling]
