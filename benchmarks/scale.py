"""Billions of cosets, files, a Dask cluster, and the time to import the package."""

from __future__ import annotations

import os
import random
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import nullcontext
from functools import partial
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from sage.all import GF, QQ, PolynomialRing, SymmetricGroup, codes
from sage.rings.ideal import Katsura

from benchmarks.codes import checked_table, random_code
from benchmarks.measure import (
    CACHE,
    Clock,
    Row,
    Timing,
    alone,
    beside,
    compared,
    digest,
    first_call,
    merged,
    require_equal,
    verdict,
)
from benchmarks.peers import local_cluster
from sage_fglm import (
    code_representation,
    fglm,
    load_representation,
    minimum_distance,
    monoid_representation,
    solve_system,
    vanishing_ideal,
)
from sage_fglm.runtime.options import format_bytes

IMPORTS = """
import time
start = time.perf_counter()
import sage.all
middle = time.perf_counter()
import sage_fglm
print(middle - start, time.perf_counter() - middle)
"""


def largest_table() -> Iterator[Row]:
    run = first_call(checked_table, 2, 64, 30, True, processes=1)
    target = verdict("9 GB", run.peak <= 9e9)
    yield Row("weights of a [64, 30] code, 2^34 cosets", run.with_peak(), target=target)


def growth() -> Iterator[Row]:
    def step(r: int) -> Timing:
        run = first_call(checked_table, 2, r + 30, 30, processes=3 if r == 24 else 1)
        return run.per(2**r * 30)

    small = step(24)
    rows = (compared("", step(r), "at 2^24", small, 1 / 2) for r in (28, 32))
    yield merged("per coset and column, at 2^28 and 2^32", rows)


def _answers(rep: Any) -> list[Any]:
    return [rep.decode([1, 0, 1] * 20, complete=True).list(), rep.coset_weight_distribution()]


def _build(clock: Clock, options: dict[str, Any]) -> str:
    code = random_code(2, 60, 30)
    with clock:
        rep = code_representation(code, **options)
    return digest(_answers(rep))


def _load(clock: Clock, path: Path) -> str:
    with clock:
        rep = load_representation(path)
        rep.decode([1, 0, 1] * 20, complete=True)
    return digest(_answers(rep))


def files() -> Iterator[Row]:
    budget, in_memory = 2**28, first_call(_build, {}, processes=1)
    with TemporaryDirectory(dir=CACHE) as folder:
        path = Path(folder, "table.fglm")
        on_disk = first_call(_build, {"path": path, "memory_limit": budget}, processes=1)
        loading = first_call(_load, path, processes=1)
    row = beside("2^30 cosets on disk", on_disk, "building in memory", in_memory, 1 / 5)
    target = f"{row.target}; {verdict(format_bytes(budget), on_disk.peak <= budget)}"
    yield row._replace(ours=on_disk.with_peak(), target=target)
    yield beside("loading it and decoding a word", loading, row.peer, in_memory, 20)


def _weights(clock: Clock, workers: int) -> tuple[list[int], int]:
    code, moved = random_code(2, 62, 30), {}
    with local_cluster(workers) if workers else nullcontext() as client:
        with clock:
            rep = code_representation(code, weights_only=True, client=client)
        if client:
            moved = client.run(lambda dask_worker: dask_worker.transfer_outgoing_bytes_total)
    return list(map(int, rep.coset_weight_distribution())), sum(moved.values())


def table_on_dask() -> Iterator[Row]:
    here, spread = (first_call(_weights, workers, processes=1) for workers in (0, 2))
    require_equal(spread.answer[0], here.answer[0])
    work = f"weights of 2^32 cosets on two workers, which exchange {format_bytes(spread.answer[1])}"
    yield compared(work, spread, "in the process", here)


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
        large = partial(code_representation, random_code(2, 93, 60))
        paths = (Path(folder, str(number)) for number in count())
        jobs = {
            "a table of 2^33 cosets": large,
            "that table on disk": lambda: large(path=next(paths), memory_limit=2**29),
            "`max_degree=6`": partial(code_representation, random_code(2, 63, 23), max_degree=6),
            "`fglm` over GF(p)": partial(fglm, plane.ideal(x**200 + y + 1, y**200 + x * y + 2)),
            "`fglm` over QQ": partial(fglm, katsura),
            "9,000 points": partial(vanishing_ideal, points, plane),
            "the group S11": partial(monoid_representation, SymmetricGroup(11).gens()),
            "F4": partial(solve_system, Katsura(PolynomialRing(GF(65521), 15, "x"))),
            "a distance": partial(minimum_distance, random_code(2, 300, 150)),
            "a table by orbits": partial(code_representation, codes.BCHCode(GF(2), 255, 11)),
        }
        delays = {name: max(_delay(job, t) for t in (0.1, 0.4, 1)) for name, job in jobs.items()}
    name = max(delays, key=delays.__getitem__)
    work = f"the longest wait for Ctrl-C, at three moments of {len(jobs)} long jobs ({name})"
    yield alone(work, Timing(delays[name]), 1)


def importing() -> Iterator[Row]:
    runs = [subprocess.check_output([sys.executable, "-c", IMPORTS]).split() for _ in range(7)]
    sage, ours = (Timing(sorted(map(float, column))[3]) for column in zip(*runs, strict=True))
    yield compared("`sage_fglm`", ours, "`sage.all`", sage, 5)


BENCHMARKS = [largest_table, growth, files, table_on_dask, interruption, importing]
