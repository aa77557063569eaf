"""The whole job, from equations to solutions by our own F4, beside msolve's program at its best."""

from __future__ import annotations

import ast
import math
import os
import re
import select
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cache
from itertools import product
from operator import methodcaller
from pathlib import Path
from typing import NamedTuple

import numpy as np
from sage.all import GF, QQ, RR

from benchmarks import systems
from benchmarks.measure import (
    Clock,
    Row,
    Timing,
    compared,
    first_call,
    require_equal,
)
from benchmarks.peers import msolve_program
from sage_fglm import solve_system
from sage_fglm.runtime.options import Options

P = 1073741827
BN254 = 21888242871839275222246405745257275088548364400416034343698204186575808495617
GOLDILOCKS = 2**64 - 2**32 + 1
FIELDS = {
    0: "QQ",
    GOLDILOCKS: "a 64-bit prime",
    BN254: "BN254",
    2**8: "GF(2^8)",
    2**64: "GF(2^64)",
}
LOOK_SECONDS = 0.01  # between two looks at msolve's memory
REPEATED_SECONDS = 3  # msolve's best settings run again if they take less
Points = list[tuple[float, ...]]


class Work(NamedTuple):
    """A system of ``systems``, and the order of its field, or 0."""

    name: str
    make: Callable[..., systems.Equations]
    sizes: tuple[int, ...]
    order: int = P

    def equations(self) -> systems.Equations:
        if self.make in (systems.stewart, systems.arm, systems.critical_points):
            return self.make(*self.sizes)
        return self.make(GF(self.order, "a") if self.order else QQ, *self.sizes)

    def __str__(self) -> str:
        return f"{self.name} over {FIELDS[self.order]}" if self.order in FIELDS else self.name


def _quadrics(count: int, order: int = P) -> Work:
    return Work(f"{count} quadrics", systems.quadrics, (count,), order)


def _ours(clock: Clock, work: Work) -> Points:
    equations = work.equations()
    with clock:
        solutions = solve_system(equations) if work.order else solve_system(equations, RR)
    points = [tuple(solution.values()) for solution in solutions]
    if not work.order:
        return [tuple(map(float, x)) for x in points]
    require_equal(any(f(x) for f in equations for x in points), False)
    number = int if equations[0].base_ring().is_prime_field() else methodcaller("to_integer")
    return sorted(tuple(map(number, x)) for x in points)


def _run_msolve(folder: Path, threads: int, elimination: str, limit: float) -> Timing:
    """One run. Its peak is read from /proc, since a child's own figure includes our memory."""
    command = [msolve_program(), "-f", "in", "-o", "out", "-t", str(threads), "-l", elimination]
    peak, start = 0, time.perf_counter()
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE) as child:
        assert child.stdout is not None
        status, output = Path(f"/proc/{child.pid}/status"), child.stdout.fileno()
        while not select.select([output], [], [], LOOK_SECONDS)[0] or os.read(output, 1 << 16):
            peak = max([peak, *map(int, re.findall(r"VmHWM:\s+(\d+)", status.read_text()))])
            if time.perf_counter() - start > limit:
                child.kill()
                return Timing(math.inf)
    seconds = time.perf_counter() - start
    require_equal(child.returncode, 0)
    return Timing(seconds, 1024 * peak, (folder / "out").read_text().strip().rstrip(":"))


def _points_modulo(printed: str, names: tuple[str, ...]) -> Points:
    """The solutions in GF(p) of msolve's parametrization, whose last variable is the parameter."""
    p, _, _, listed, _, (_, (eliminant, divisor, numerators)) = ast.literal_eval(printed)[1]
    parts = eliminant, divisor, *(numerator[0] for numerator in numerators)
    f, d, *others = (GF(p)["t"](coefficients) for _, coefficients in parts)
    roots = f.gcd(pow(f.parent().gen(), p, f) - f.parent().gen()).roots(multiplicities=False)
    points = (dict(zip(listed, [*(-g(t) / d(t) for g in others), t], strict=True)) for t in roots)
    return sorted(tuple(int(point[name]) for name in names) for point in points)


def _real_points(printed: str) -> Points:
    def decimal(found: re.Match[str]) -> str:
        return repr(float(Fraction(int(found[1]), 1 << int(found[2]))))

    boxes = ast.literal_eval(re.sub(r"(\d+) / 2\^(\d+)", decimal, printed))[1][1]
    return [tuple(low for low, _ in box) for box in boxes]


@cache
def msolve_job(work: Work, is_long: bool = False) -> Timing:
    """msolve's best run, of those with either elimination, and with one thread or all."""
    equations, cores = work.equations(), Options().thread_count
    names = equations[0].parent().variable_names()
    whole = (f if work.order else f * f.denominator() for f in equations)
    text = ",\n".join(map(str, whole)).replace(" ", "")
    eliminations = ["44", "2"] if work.order else ["2", "44"]  # the likely winner first
    settings = list(product([cores, 1], eliminations))[: 1 if is_long else None]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "in").write_text(f"{','.join(names)}\n{work.order}\n{text}\n")
        best, chosen = Timing(math.inf), settings[0]
        for setting in settings:
            if (run := _run_msolve(folder, *setting, best.seconds)).seconds < best.seconds:
                best, chosen = run, setting
        if best.seconds < REPEATED_SECONDS:
            best = min(best, _run_msolve(folder, *chosen, best.seconds))
    points = _points_modulo(best.answer, names) if work.order else _real_points(best.answer)
    return best._replace(answer=points)


def _require_same_points(ours: Points, theirs: Points) -> None:
    require_equal(len(ours), len(theirs))
    for point in theirs:
        require_equal(any(np.allclose(point, x, rtol=1e-10, atol=1e-12) for x in ours), True)


def _row(work: Work, speed: float | None = None, is_long: bool = False) -> Row:
    """Over a field that msolve does not take, it solves the same kind of system modulo p."""
    peers = work._replace(order=work.order and P)
    ours, theirs = first_call(_ours, work), msolve_job(peers, is_long)
    if peers != work:
        require_equal(bool(ours.answer), True)  # one is planted
    elif work.order:
        require_equal(ours.answer, theirs.answer)
    else:
        _require_same_points(ours.answer, theirs.answer)
    row = compared(str(work), ours, "msolve" + " modulo p" * (peers != work), theirs, speed)
    return row._replace(ours=ours.with_peak(), theirs=theirs.with_peak())


def small_prime() -> Iterator[Row]:
    yield _row(_quadrics(11), 1.5)
    yield _row(Work("Katsura-12", systems.katsura, (12,)), 1.5)
    yield _row(Work("eco-12", systems.eco, (12,)), 1)


def large_fields() -> Iterator[Row]:
    for order, bound in (GOLDILOCKS, 5), (BN254, 40), (2**8, 3), (2**64, 6):
        yield _row(_quadrics(10, order), 1 / bound)


def ciphers() -> Iterator[Row]:
    name = "Poseidon with 2 full and 2 partial rounds"
    yield _row(Work(name, systems.poseidon, (2, 2), BN254), 1 / 4)
    yield _row(Work("Anemoi with 4 rounds", systems.anemoi, (4,), BN254), 1 / 20)


def katsura_roots() -> Iterator[Row]:
    yield _row(Work("Katsura-10", systems.katsura, (10,), 0), 1.5)


def at_infinity() -> Iterator[Row]:
    for work in (
        Work("the Stewart platform", systems.stewart, (), 0),
        Work("a robot arm", systems.arm, (), 0),
        Work("a quartic's critical points in 4 variables", systems.critical_points, (4, 4), 0),
        Work("eco-10", systems.eco, (10,), 0),
    ):
        yield _row(work, 1 / 10)


def growth() -> Iterator[Row]:
    for count in 10, 12, 13:
        yield _row(_quadrics(count), is_long=count > 11)


BENCHMARKS = [small_prime, growth, large_fields, ciphers, katsura_roots, at_infinity]
