"""Monoids, the cycles of graphs, and matrix files."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from pathlib import Path

from sage.all import GF, graphs

from benchmarks.measure import (
    Clock,
    Row,
    Timing,
    alone,
    beside,
    first_call,
    merged,
    require_equal,
    verdict,
)
from sage_fglm import minimum_cycle_basis, monoid_representation, read_matrix

MAPS = [[1, 2, 3, 4, 5, 6, 0], [1, 0, 2, 3, 4, 5, 6], [0, 1, 2, 3, 4, 5, 0]]
LINEAR_GROWTH = 15  # for ten times the input; a quadratic cost would give 100
RUNS = {"spaces": (" ", " "), "carriage returns": ("\r", "\r"), "brackets": ("[", "]")}


def maps_by_us(clock: Clock) -> tuple[int, list[int]]:
    """The size and the greatest normal word."""
    with clock:
        rep = monoid_representation(MAPS)
    (word,) = rep.normal_basis()[-1].support()
    return rep.dimension(), list(map(int, word.to_list(indices=True)))


def maps_by_libsemigroups(clock: Clock) -> tuple[int, list[int]]:
    import libsemigroups_pybind11 as peer

    quiet = peer.ReportGuard(False)
    with clock:
        monoid = peer.FroidurePin(list(map(peer.Transf, MAPS)))
        size = monoid.size()
    del quiet
    return size, list(peer.froidure_pin.minimal_factorisation(monoid, size - 1))


def transformations() -> Iterator[Row]:
    ours, theirs = first_call(maps_by_us), first_call(maps_by_libsemigroups)
    row = beside(
        "all 823,543 maps of 7 points, from 3 generators", ours, "libsemigroups", theirs, 1
    )
    target = f"{row.target}; {verdict('no more memory', ours.peak <= theirs.peak)}"
    yield row._replace(ours=ours.with_peak(), theirs=theirs.with_peak(), target=target)


def _tenfold(work: str, small: Timing, large: Timing) -> Row:
    """The row for an input and one ten times its size."""
    target = verdict("linear", large.seconds <= LINEAR_GROWTH * small.seconds)
    return merged(work, (alone(work, run) for run in (small, large)))._replace(target=target)


def units(clock: Clock, p: int) -> str:
    generator = GF(p).multiplicative_generator()
    with clock:
        rules = list(monoid_representation([generator]).rules())
    return str(rules)


def long_cycles() -> Iterator[Row]:
    runs = {p: first_call(units, p) for p in (10_007, 100_003)}
    for p, run in runs.items():
        require_equal(run.answer, f"[(x0^{p - 1}, 1)]")
    yield _tenfold("a generator of GF(10007)* and of GF(100003)*", *runs.values())


def ladder(clock: Clock, rungs: int, by_us: bool) -> list[int]:
    graph = graphs.CircularLadderGraph(rungs)
    with clock:
        basis = minimum_cycle_basis(graph) if by_us else graph.minimum_cycle_basis()
    return sorted(map(len, basis))


def cycles() -> Iterator[Row]:
    rows = (
        beside("", first_call(ladder, rungs, True), "Sage", first_call(ladder, rungs, False), 1 / 3)
        for rungs in (12, 120)
    )
    yield merged("a minimum basis of the circular ladder, 12 and 120 rungs", rows)


def padded_file(clock: Clock, kind: str, length: int) -> list[int]:
    before, after = (mark * length for mark in RUNS[kind])
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "matrix.txt"
        path.write_bytes(f"{before}[1 0 1]\n[0 1 1]{after}".encode())
        with clock:
            found = read_matrix(path, 2)
    return list(map(int, found.list()))


def padded_files() -> Iterator[Row]:
    for kind in RUNS:
        runs = [first_call(padded_file, kind, length) for length in (50_000, 500_000)]
        require_equal([run.answer for run in runs], [[1, 0, 1, 0, 1, 1]] * 2)
        yield _tenfold(f"50,000 and 500,000 {kind}", *runs)


BENCHMARKS = [transformations, long_cycles, cycles, padded_files]
