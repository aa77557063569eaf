"""From equations to solutions, radicals and components. Each time includes the source basis."""

from __future__ import annotations

import random
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import product, starmap
from typing import Any

from sage.all import CC, GF, QQ, RR, PolynomialRing, prod

from benchmarks.measure import (
    Clock,
    Row,
    Timing,
    alone,
    beside,
    digest,
    first_call,
    merged,
    require_equal,
    verdict,
)
from benchmarks.ordering import quadrics
from benchmarks.peers import singular_call
from sage_fglm import TooLargeError, groebner_representation, solve_system

PEER_SECONDS, SMALL_PEER_SECONDS = 25, 3
Make = Callable[[int], list[Any]]  # equations of a size


def _planted(count: int) -> Any:
    """Dense quadrics that have at least one solution in the field."""
    ideal = quadrics(count)
    return ideal.ring().ideal([f - f(*range(1, count + 1)) for f in ideal.gens()])


def _solved(clock: Clock, count: int) -> list[tuple[int, ...]]:
    ideal = _planted(count)
    with clock:
        solutions = solve_system(ideal)
    return [tuple(map(int, solution.values())) for solution in solutions]


def _sages_basis(clock: Clock, count: int) -> list[tuple[int, ...]]:
    ideal = _planted(count)
    with clock:
        basis = ideal.groebner_basis()
    ring = ideal.ring()
    *lines, last = singular_call(
        "timed_fglm", ring.ideal(basis), ring, ring.change_ring(order="lex")
    )[1]
    return sorted(
        (*(int(-f(*[0] * (count - 1), root)) for f in lines), int(root))
        for root in last.univariate_polynomial().roots(multiplicities=False)
    )


def beside_sage() -> Iterator[Row]:
    ours, theirs = first_call(_solved, 9), first_call(_sages_basis, 9)
    work = "solving 9 quadrics over GF(65521)"
    yield beside(work, ours, "Sage's `groebner_basis()` alone", theirs, 10)


def _not_radical(p: int) -> Any:
    """f^2, g h and k in three variables, of the degrees 4, 5 and 5."""
    ring, chance = PolynomialRing(GF(p) if p else QQ, "x, y, z"), random.Random(1)

    def dense(degree: int) -> Any:
        terms = (e for e in product(range(degree + 1), repeat=3) if sum(e) <= degree)
        return ring({e: chance.randrange(p) if p else chance.randint(-3, 3) for e in terms})

    return ring.ideal(dense(2) ** 2, dense(2) * dense(3), dense(5))


def _decomposed(clock: Clock, p: int, method: str, is_ours: bool) -> list[str]:
    ideal = _not_radical(p)
    with clock:
        found = getattr(groebner_representation(ideal) if is_ours else ideal, method)()
        generators = [part.gens() for part in (found if isinstance(found, list) else [found])]
    parts = [ideal.ring().ideal(list(part)) for part in generators]
    # For a peer that is cut off: each part holds the ideal, and the components share out D.
    require_equal(all(f in part for part in parts for f in ideal.gens()), True)
    if isinstance(found, list):
        require_equal(sum(part.vector_space_dimension() for part in parts), 100)
    return sorted(digest(part.groebner_basis()) for part in parts)


def decompositions() -> Iterator[Row]:
    for (name, p), method in product(
        [("GF(32003)", 32003), ("QQ", 0)], ["radical", "primary_decomposition"]
    ):
        ours = first_call(_decomposed, p, method, True)
        theirs = first_call(_decomposed, p, method, False, limit=PEER_SECONDS)
        yield beside(f"`{method}` over {name}, D = 100", ours, "Singular", theirs, 10)


def _independent(degree: int) -> list[Any]:
    a, b, c = QQ["a, b, c"].gens()
    return [a**degree - a - 1, b ** (degree - 1) - 3 * b + 1, c ** (degree - 2) + c - 5]


def _square_roots(count: int) -> list[Any]:
    return [x**2 - 2 for x in PolynomialRing(QQ, count, "x").gens()]


def _triangular(degree: int) -> list[Any]:
    a, b, c, t = QQ["a, b, c, t"].gens()
    values = (
        (t + 2) ** (degree - 1),
        (2 * t - 1) ** (degree - 2),
        (t**2 + t + 3) ** (degree // 2 - 1),
    )
    return [t**degree - 3 * t - 1, *(x - f for x, f in zip((a, b, c), values, strict=True))]


def _fat_point(degree: int) -> list[Any]:
    return [x**degree for x in QQ["x, y"].gens()]


def _double_planes(count: int, is_triangular: bool = False) -> list[Any]:
    """Each equation is a double plane and a simple one, with coefficients of 100 bits."""
    variables, chance = PolynomialRing(QQ, count, "x").gens(), random.Random(1)

    def plane(k: int) -> Any:
        return sum(chance.getrandbits(100) * x for x in [*variables[k * is_triangular :], 1])

    return [plane(k) ** 2 * plane(k) for k in range(count)]


def _triangular_planes(count: int) -> list[Any]:
    return _double_planes(count, is_triangular=True)


def _summary(points: list[dict[Any, Any]]) -> tuple[int, str]:
    """The number of points, and four digits of their total size. Sage rounds on the way."""
    return len(points), f"{float(sum(abs(c) for x in points for c in x.values())):.3e}"


def _points(clock: Clock, make: Make, size: int, ring: Any, is_counted: bool) -> tuple[int, str]:
    equations = make(size)
    with clock:
        found = solve_system(equations, ring, is_counted)
    if is_counted:  # in these systems, all solutions are rational
        require_equal(sum(m for _, m in found), prod(f.degree() for f in equations))
    return _summary([point for point, _ in found] if is_counted else found)


def _sages_points(clock: Clock, make: Make, size: int, ring: Any) -> tuple[int, str]:
    equations = make(size)
    with clock:
        found = equations[0].parent().ideal(equations).variety(ring)
    return _summary(found)


def _radical(clock: Clock, degree: int, is_ours: bool) -> str:
    ideal = QQ["x, y"].ideal(_fat_point(degree))
    with clock:
        found = (groebner_representation(ideal) if is_ours else ideal).radical().gens()
    return str(sorted(found))


def _within_a_second(ours: Timing, theirs: Timing) -> Row:
    return beside("", ours, "Sage", theirs)._replace(target=verdict("1 s", ours.seconds < 1))


def _small_system(make: Make, size: int, ring: Any) -> Row:
    ours = first_call(_points, make, size, ring, ring is QQ, processes=1)
    theirs = first_call(_sages_points, make, size, ring, processes=1, limit=SMALL_PEER_SECONDS)
    return _within_a_second(ours, theirs)


def small_inputs() -> Iterator[Row]:
    for work, make, sizes, ring in (
        ("three independent equations of degree up to {}, over `CC`", _independent, (6, 12), CC),
        ("{} equations x^2 - 2, over `RR`", _square_roots, (9, 12), RR),
        ("a triangular system of degree {}, over `RR`", _triangular, (20, 40), RR),
        ("multiplicities of (x^n, y^n), n = {}", _fat_point, (50, 100), QQ),
        ("of {} triangular double planes, 100-bit coefficients", _triangular_planes, (4, 5), QQ),
        ("of {} general ones", _double_planes, (4, 5), QQ),
    ):
        rows = (_small_system(make, size, ring) for size in sizes)
        yield merged(work.format(" and ".join(map(str, sizes))), rows)
    pairs = (
        (first_call(_radical, n, own, processes=1) for own in (True, False)) for n in (40, 100)
    )
    yield merged("the radical of (x^n, y^n), n = 40 and 100", starmap(_within_a_second, pairs))


def _refusal(clock: Clock, degree: int) -> None:
    ring = PolynomialRing(GF(65521), 4, "x")
    x = ring.gens()
    ideal = ring.ideal([v**degree + (sum(x) + k) ** 3 for k, v in enumerate(x)])
    quotient = groebner_representation(ideal)
    with clock, suppress(TooLargeError):
        quotient.relations([x[0] + x[1], x[2] * x[3]], GF(65521)["s, p"], memory_limit=8 * 10**9)
        raise AssertionError("the relations were not refused")


def refused_relations() -> Iterator[Row]:
    runs = (Timing(first_call(_refusal, degree, processes=1).seconds) for degree in (12, 16))
    yield merged("D = 20,736 and 65,536, given 8 GB", (alone("", run, 1) for run in runs))


BENCHMARKS = [beside_sage, decompositions, small_inputs, refused_relations]
