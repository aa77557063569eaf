import pytest
from support import run_python

from sage_fglm import progress, resources


@pytest.mark.parametrize(
    ("membership", "folder", "names"),
    [
        ("0::/jobs/ours", "", ("memory.max", "memory.current")),
        (
            "3:cpu:/\n4:memory:/jobs/ours",
            "memory",
            ("memory.limit_in_bytes", "memory.usage_in_bytes"),
        ),
    ],
)
def test_container_limits_count(membership, folder, names, tmp_path):
    (tmp_path / "cgroup").write_text(membership)
    for group, limit in ("jobs", "1000"), ("jobs/ours", "max"):
        place = tmp_path / folder / group
        place.mkdir(parents=True)
        for name, text in zip(
            [*names, "memory.stat"], [limit, "700", "inactive_file 50"], strict=True
        ):
            (place / name).write_text(text)
    assert list(resources._cgroup_room(tmp_path, tmp_path / "cgroup")) == [350]


@pytest.mark.slow
def test_ulimit_counts():
    script = """
import resource, psutil
from sage.all import GF, codes
from sage_fglm import TooLargeError, code_representation
code = codes.BCHCode(GF(2), 63, 11)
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
