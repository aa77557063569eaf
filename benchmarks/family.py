"""Ideals of points, and monoids."""

from __future__ import annotations

import random
from collections.abc import Iterator
from functools import partial

from sage.all import GF, QQ, PolynomialRing

from benchmarks.measure import Row, in_child, require_equal, speedup, timed, with_peak
from benchmarks.peers import singular_call
from sage_fglm import monoid_representation, vanishing_ideal
from sage_fglm.resources import format_bytes

MAPS = [[1, 2, 3, 4, 5, 6, 0], [1, 0, 2, 3, 4, 5, 6], [0, 1, 2, 3, 4, 5, 0]]


def points() -> Iterator[Row]:
    for name, field, count, values, target in (
        ("GF(65521)", GF(65521), 1000, range(65521), 20),
        ("QQ", QQ, 100, range(-20, 21), 5),
    ):
        chance, chosen = random.Random(4), {}
        while len(chosen) < count:
            chosen[tuple(chance.choices(values, k=3))] = None
        for order in "degrevlex", "lex":
            ring = PolynomialRing(field, "x, y, z", order=order)
            ours, ideal = timed(partial(vanishing_ideal, list(chosen), ring), 5)
            theirs, expected = singular_call("timed_interpolation", sum(chosen, ()), ring, ring)
            require_equal(list(ideal.gens()), expected)
            work = f"Ideal of {count:,} points in 3 variables over {name}, {order}"
            yield speedup(work, ours, "Singular's `interpolation`", theirs, target)


def transformations() -> Iterator[Row]:
    import libsemigroups_pybind11 as peer

    def by_us() -> tuple[int, int]:
        rep = monoid_representation(MAPS)
        return rep.dimension(), len(rep.rules())

    def by_peer() -> tuple[int, int]:
        monoid = peer.FroidurePin([peer.Transf(images) for images in [list(range(7)), *MAPS]])
        return monoid.size(), monoid.number_of_rules()

    monoid_representation([[0]])  # loads Sage's free algebras
    quiet = peer.ReportGuard(False)
    ours, theirs = (
        sorted(in_child(partial(with_peak, run)) for _ in range(3))[1] for run in (by_us, by_peer)
    )
    del quiet
    # As one of the peer's generators, the identity e adds ee = e, and eg = ge = g for each g.
    require_equal(ours[2], (theirs[2][0], theirs[2][1] - 1 - 2 * len(MAPS)))
    yield speedup("All 823,543 maps of 7 points", ours[0], "libsemigroups", theirs[0], 1)
    peak, share = f"libsemigroups: {format_bytes(theirs[1])}", ours[1] / theirs[1]
    yield Row(
        "The same, peak memory", format_bytes(ours[1]), peak, f"{share:.0%}", "no more", share <= 1
    )


BENCHMARKS = [points, transformations]
