import gc
import threading

import numpy as np
import pytest
from sage.all import GF, QQ, PolynomialRing, codes
from sage.rings.ideal import Katsura
from support import run_python

from sage_fglm import TooLargeError, code_representation, fglm
from sage_fglm.runtime import machine, progress
from sage_fglm.runtime.holdings import frees_memory
from sage_fglm.runtime.options import Options


@pytest.fixture
def control_groups(tmp_path, monkeypatch):
    """Writes the files of a mock hierarchy, in which ``machine`` then finds this process."""
    monkeypatch.setattr(machine, "HIERARCHY", str(tmp_path))
    monkeypatch.setattr(machine, "MEMBERSHIP", str(tmp_path / "cgroup"))

    def write(membership, files):
        for name, text in {"cgroup": membership, **files}.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text)

    return write


V1, V2 = "3:cpu,cpuacct:/jobs/ours\n4:memory:/jobs/ours", "0::/jobs/ours"
V1_USE = {
    "memory/jobs/memory.usage_in_bytes": "700",
    "memory/jobs/memory.stat": "active_file 0\ntotal_inactive_file 20\ntotal_active_file 30",
}
V2_USE = {
    "jobs/memory.current": "700",
    "jobs/memory.stat": "anon 650\ninactive_file 10\nactive_file 40",
}


@pytest.mark.parametrize(
    ("membership", "files", "room"),
    [
        (V1, V1_USE | {"memory/jobs/memory.limit_in_bytes": "1000"}, 350),
        (V2, V2_USE | {"jobs/memory.max": "1000", "jobs/memory.high": "max"}, 350),
        (V2, V2_USE | {"jobs/memory.max": "max", "jobs/memory.high": "900"}, 250),
        (V2, V2_USE | {"jobs/memory.max": "1000", "jobs/memory.high": "900"}, 250),
        (V2, V2_USE | {"jobs/memory.max": "max", "jobs/ours/memory.max": "max"}, None),
    ],
)
def test_a_containers_memory_counts(membership, files, room, control_groups):
    control_groups(membership, files)
    assert min(machine._memory_rooms(10**9), default=None) == room


def test_a_limit_that_is_set_later_counts(control_groups):
    control_groups(V2, V2_USE | {"jobs/memory.max": "max"})
    assert machine.available_memory() > 10**6
    control_groups(V2, {"jobs/memory.max": "1650"})
    assert machine.available_memory() == 900


@pytest.mark.parametrize(
    ("membership", "files", "cores"),
    [
        (V2, {"jobs/cpu.max": "250000 100000", "jobs/ours/cpu.max": "max 100000"}, [3]),
        (V2, {"cpu.max": "50000 100000"}, [1]),
        (V1, {"cpu/jobs/cpu.cfs_quota_us": "200000", "cpu/jobs/cpu.cfs_period_us": "50000"}, [4]),
        (V1, {"cpu/jobs/cpu.cfs_quota_us": "-1", "cpu/jobs/cpu.cfs_period_us": "50000"}, []),
    ],
)
def test_a_containers_cpu_quota_counts(membership, files, cores, control_groups):
    control_groups(membership, files)
    assert machine._core_quotas.__wrapped__() == cores


@pytest.mark.slow
def test_ulimit_counts():
    script = """
import resource, psutil
from sage.all import GF, codes
from sage_fglm import TooLargeError, code_representation
code = codes.random_linear_code(GF(2), 63, 36)
code.parity_check_matrix()
resource.setrlimit(resource.RLIMIT_AS, (psutil.Process().memory_info().vms + 10**8, -1))
try:
    code_representation(code)
except TooLargeError as error:
    print(error)
"""
    assert "needs 134.2 MB" in run_python(script)


@pytest.mark.parametrize(
    ("show", "delay", "seen"), [(True, 0, True), (False, 0, False), (True, 60, False)]
)
def test_the_bar_appears_only_for_long_work(show, delay, seen, capsys, monkeypatch):
    monkeypatch.setattr(progress, "DELAY_SECONDS", delay)
    with progress.Progress("Counting", show) as report:
        report(0.25)
        report(0.5)
    assert ("Counting" in capsys.readouterr().err) == seen


@pytest.mark.parametrize(
    ("needed", "message"),
    [
        (2 * 10**6, "2.0 MB, but 1.0 MB are allowed; raise the limit"),
        (10**6 + 1, "1000001 bytes, but 1000000 bytes are allowed"),
        (10**18, "beyond this machine"),
    ],
)
def test_a_refusal_says_what_would_help(needed, message):
    with pytest.raises(TooLargeError, match=message):
        Options(memory_limit=10**6).require_memory(needed, "the work")


MB = 10**6
LIMITED = Options(memory_limit=100 * MB)


def take(size, what, piece=None):
    """Arrays of so many bytes in all, once the limit allows them."""
    LIMITED.require_memory(size, what)
    return [np.ones(piece or size, np.uint8) for _ in range(size // (piece or size))]


@pytest.mark.parametrize("freed_before", [0, 90 * MB])
def test_the_limit_counts_what_the_call_holds(freed_before):
    @frees_memory
    def both(second):
        return take(70 * MB, "the first"), LIMITED.allowed_memory(), take(second, "the second")

    # Small blocks stay with the allocator while one above them lives.
    blocks = take(freed_before, "earlier work", 10**4)
    del blocks[:-1]
    with pytest.raises(TooLargeError, match=r"the second, with the .* MB held already, needs"):
        both(70 * MB)
    earlier = both(30 * MB)  # the result of another call does not count
    assert 30 * MB <= earlier[1] < 50 * MB and both(30 * MB)


@pytest.mark.parametrize("piece", [None, 10**4])
def test_the_limit_does_not_count_what_is_freed(piece):
    @frees_memory
    def in_turn():
        return [take(90 * MB, what, piece)[-1 if piece else 1 :] for what in "abc"]

    assert len(in_turn()) == 3


def test_the_limit_counts_a_growing_list_once_and_not_what_others_take():
    @frees_memory
    def grow():
        held = [np.ones(150 * MB, np.uint8), take(MB, "a table"), np.ones(150 * MB, np.uint8)]
        for count in range(1, 10):
            LIMITED.require_memory(count * 11 * MB, f"a list of {count} arrays")
            held.append(np.ones(11 * MB, np.uint8))

    grow()


def test_the_calls_of_two_threads_do_not_count_for_each_other():
    others = []
    other = threading.Thread(target=frees_memory(lambda: others.append(take(90 * MB, "theirs"))))

    @frees_memory
    def ours():
        take(90 * MB, "the first")
        other.start()
        other.join()
        return take(90 * MB, "the second")

    assert ours() and others


def test_no_python_thread_works_for_us_and_the_collector_is_left_alone(monkeypatch, tmp_path):
    # Garbage can be freed on any Python thread, and PARI's objects survive only the main one.
    started, before = [], (list(gc.callbacks), gc.get_freeze_count() > 0)
    monkeypatch.setattr(threading.Thread, "start", lambda thread: started.append(thread))
    code, system = codes.BCHCode(GF(2), 63, 7), Katsura(PolynomialRing(QQ, 6, "x"))
    rep = code_representation(code, path=tmp_path / "table", memory_limit=2**22, threads=2)
    assert rep.covering_radius() == 5
    assert fglm(system, threads=2).vector_space_dimension() == 32
    assert (started, (gc.callbacks, gc.get_freeze_count() > 0)) == ([], before)
