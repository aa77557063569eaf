"""Billions of cosets, files, a Dask cluster, and the time to import the package."""

from __future__ import annotations

import logging
import os
import random
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import closing
from functools import partial
from itertools import count
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple
from unittest.mock import patch

from sage.all import GF, QQ, PolynomialRing, SymmetricGroup
from sage.rings.ideal import Katsura

from benchmarks.codes import random_code
from benchmarks.measure import (
    CACHE,
    Row,
    duration,
    figure,
    require_equal,
    speedup,
    timed,
    with_peak,
)
from sage_fglm import (
    code_representation,
    fglm,
    load_representation,
    monoid_representation,
    vanishing_ideal,
)
from sage_fglm.linalg.primes import Work, primes_from
from sage_fglm.linalg.solvers import LocalSolver, open_solver
from sage_fglm.resources import Options, format_bytes

IMPORTS = """
import time
start = time.perf_counter()
import sage.all
middle = time.perf_counter()
import sage_fglm
print(middle - start, time.perf_counter() - middle)
"""


def _at_most(work: str, ours: float, name: str, base: float, bound: float) -> Row:
    peer, ratio = f"{name}: {duration(base)}", ours / base
    return Row(work, duration(ours), peer, f"{figure(ratio)}x", f"at most {bound}x", ratio <= bound)


def _cluster(workers: int) -> Any:
    from distributed import Client

    settings = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    settings["silence_logs"] = logging.ERROR
    # Even without a dashboard the scheduler opens a status port, by default on every interface.
    status = {"dashboard_address": "127.0.0.1:0", "dashboard": False}
    client = Client(n_workers=workers, scheduler_kwargs=status, **settings)
    client.run(exec, "import sage_fglm")
    return client


def largest_table() -> Iterator[Row]:
    code = random_code(2, 64, 30)
    seconds, peak, rep = with_peak(lambda: code_representation(code, weights_only=True))
    first = code_representation(code, max_degree=4).coset_weight_distribution()
    distribution = rep.coset_weight_distribution()
    require_equal([distribution[:5], sum(distribution)], [first, 2**34])
    ours, each = f"{duration(seconds)}, {format_bytes(peak)}", f"{peak / 2**34:.3f} bytes per coset"
    yield Row(
        "Weights of a [64, 30] code, 2^34 cosets", ours, "", each, "at most 9 GB", peak <= 9e9
    )


def growth() -> Iterator[Row]:
    times = {}
    for r in 24, 28, 32:
        code = random_code(2, r + 30, 30)
        times[r] = timed(partial(code_representation, code), 9 if r < 32 else 3)[0] / 2**r / 30
    for r in 28, 32:
        yield _at_most(f"Time per coset and column at 2^{r}", times[r], "at 2^24", times[24], 2)


def files() -> Iterator[Row]:
    code, budget = random_code(2, 60, 30), 2**28
    word = code.ambient_space().random_element()
    with TemporaryDirectory(dir=CACHE) as folder:
        path = Path(folder, "table.fglm")
        build = partial(code_representation, code, path=path, memory_limit=budget)
        runs = []
        for _ in range(3):
            path.unlink(missing_ok=True)
            runs.append(with_peak(build)[:2])
        on_disk, peak = sorted(runs)[1][0], max(peak for _, peak in runs)
        in_memory, rep = timed(partial(code_representation, code), 3)
        loading, decoded = timed(lambda: load_representation(path).decode(word, complete=True), 5)
        require_equal(decoded, rep.decode(word, complete=True))
        found = load_representation(path).coset_weight_distribution()
        require_equal(found, rep.coset_weight_distribution())
    work = "2^30 cosets on disk, with a quarter of the memory"
    yield _at_most(work, on_disk, "in memory", in_memory, 5)
    target = f"at most {format_bytes(budget)}"
    yield Row("The same, peak memory", format_bytes(peak), "", "", target, peak <= budget)
    yield speedup("Loading that table and decoding a word", loading, "building it", in_memory, 20)


class Lift(NamedTuple):
    """What one lift to QQ asks for: a problem, its primes, and how many of them in each round."""

    work: Work
    first_prime: int
    rounds: list[int]


def _with_lifts(action: Callable[[], Any]) -> tuple[list[Lift], Any]:
    take, lifts = LocalSolver.take, {}

    def noted(solver: LocalSolver, count: int) -> Iterator[Any]:
        answers = list(take(solver, count))
        lifts.setdefault(solver, Lift(solver.work, answers[0][0], [])).rounds.append(count)
        yield from answers

    with patch.object(LocalSolver, "take", noted):
        result = action()
    return list(lifts.values()), result


def _solve_primes(lifts: list[Lift], options: Options) -> list[Any]:
    """The same rounds with nothing between them, where a cluster could work ahead unseen."""
    answers: list[Any] = []
    for work, first_prime, rounds in lifts:
        primes = primes_from(first_prime - 1, work.values.denominator)
        with closing(open_solver(work, primes, options)) as solver:
            for size in rounds:
                answers += solver.take(size)
    return answers


def _tables(answers: list[Any]) -> list[Any]:
    return [(p, answer and answer.table.tobytes()) for p, answer in answers]


def primes_on_dask() -> Iterator[Row]:
    ideal = Katsura(PolynomialRing(QQ, 9, "x"))
    lifts, expected = _with_lifts(partial(fglm, ideal))
    tables, primes, whole = _tables(_solve_primes(lifts, Options())), {1: [], 2: []}, {}
    for workers in [1, 2] * 5:
        with _cluster(workers) as client:
            seconds, answers = timed(partial(_solve_primes, lifts, Options(client=client)))
            require_equal(_tables(answers), tables)
            primes[workers].append(seconds)
            if workers not in whole:
                whole[workers], result = timed(partial(fglm, ideal, client=client, threads=1))
                require_equal(result.gens(), expected.gens())
    work = "Katsura in 9 variables over QQ, two Dask workers: the primes"
    yield speedup(work, median(primes[2]), "one worker", median(primes[1]), 1.6)
    yield speedup("The same, the whole call", whole[2], "one worker", whole[1], 1.6)


def table_on_dask() -> Iterator[Row]:
    code = random_code(2, 62, 30)
    build = partial(code_representation, code, weights_only=True)
    here, expected = timed(build)
    with _cluster(2) as client:
        seconds, rep = timed(partial(build, client=client))
        moved = client.run(lambda dask_worker: dask_worker.transfer_outgoing_bytes_total)
    require_equal(rep.coset_weight_distribution(), expected.coset_weight_distribution())
    traffic = f"{format_bytes(sum(moved.values()))} between workers"
    work = "Weights of a [62, 30] code, 2^32 cosets, two Dask workers"
    yield Row(work, duration(seconds), f"in the process: {duration(here)}", traffic)


def _delay(job: Callable[[], Any], wait: float) -> float:
    """The seconds from a Ctrl-C, which another process sends after ``wait``, to the job's end."""
    moment, parent = time.monotonic() + wait, os.getpid()
    if not (sender := os.fork()):
        time.sleep(max(0, moment - time.monotonic()))
        os.kill(parent, signal.SIGINT)
        os._exit(0)
    try:
        job()
    except KeyboardInterrupt:
        return time.monotonic() - moment
    finally:
        os.kill(sender, signal.SIGKILL)
        os.waitpid(sender, 0)
    raise AssertionError("the job ended before its Ctrl-C")


def interruption() -> Iterator[Row]:
    katsura, plane = Katsura(PolynomialRing(QQ, 9, "x")), PolynomialRing(GF(65521), "x, y")
    katsura.groebner_basis()
    x, y = plane.gens()
    chance = random.Random(5)
    points = [(i, chance.randrange(65521)) for i in range(9000)]
    with TemporaryDirectory(dir=CACHE) as folder:
        large = partial(code_representation, random_code(2, 92, 60))
        paths = (Path(folder, str(number)) for number in count())
        jobs = {
            "a table of 2^32 cosets": large,
            "that table on disk": lambda: large(path=next(paths), memory_limit=2**29),
            "`max_degree=6`": partial(code_representation, random_code(2, 63, 23), max_degree=6),
            "`fglm` over GF(p)": partial(fglm, plane.ideal(x**200 + y + 1, y**200 + x * y + 2)),
            "`fglm` over QQ": partial(fglm, katsura),
            "9,000 points": partial(vanishing_ideal, points, plane),
            "the group S11": partial(monoid_representation, SymmetricGroup(11).gens()),
        }
        delays = {name: max(_delay(job, t) for t in (0.3, 1, 2.5)) for name, job in jobs.items()}
    name = max(delays, key=delays.__getitem__)
    work = f"Ctrl-C at three moments in each of {len(jobs)} long jobs: the longest wait"
    yield Row(work, duration(delays[name]), "", f"in {name}", "at most 1 s", delays[name] <= 1)


def importing() -> Iterator[Row]:
    runs = [subprocess.check_output([sys.executable, "-c", IMPORTS]).split() for _ in range(7)]
    sage, ours = (sorted(map(float, column))[3] for column in zip(*runs, strict=True))
    yield _at_most("`import sage_fglm`", ours, "`import sage.all`", sage, 0.2)


BENCHMARKS = [largest_table, growth, files, primes_on_dask, table_on_dask, interruption, importing]
