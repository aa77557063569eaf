"""msolve's and Giac's bases beside Singular's, and mock programs that fail in each way."""

import os
import random
import signal
import sys
import threading
import time
from contextlib import suppress

import psutil
import pytest
from sage.all import GF, QQ, PolynomialRing
from sage.rings.ideal import Katsura
from support import random_system, singular_basis

from sage_fglm import TooLargeError, cross_check, fglm, groebner_basis, solve_system
from sage_fglm.bases import programs
from sage_fglm.bases.giac import Giac
from sage_fglm.bases.msolve import Msolve
from sage_fglm.bases.printed import read_basis
from sage_fglm.runtime.children import in_copy
from sage_fglm.runtime.errors import EngineError
from sage_fglm.runtime.options import Options

ENGINES = {"msolve": Msolve(), "giac": Giac()}
NAMES = ["e", "i", "pi", "x_1"]
HEADER = "#field characteristic: {p}\n#variable order: x0, x1\n"


def installed(name):
    try:
        ENGINES[name].program(0)
    except EngineError as error:
        pytest.skip(str(error))
    return name


@pytest.fixture
def mock(tmp_path, monkeypatch):
    """Writes shell scripts in the place of the engines, of which no other is found."""
    monkeypatch.setattr(programs, "_folders", lambda: [str(tmp_path)])

    def write(name, body, version="99.0.0"):
        path = tmp_path / name
        path.write_text(
            f'#!/bin/sh\ncase "$1" in -V|--version) echo "{version}"; exit;; esac\n{body}\n'
        )
        path.chmod(0o755)

    return write


@pytest.fixture
def ideal():
    ring = PolynomialRing(GF(7), "u, v")
    u, v = ring.gens()
    return ring.ideal(u**12 + v + 1, u**12 + v**12 + u)


@pytest.mark.parametrize("name", ENGINES)
@pytest.mark.parametrize("field", [GF(2), GF(251), GF(65521), GF(2**31 - 1), QQ], ids=str)
def test_an_engine_gives_singulars_basis_whatever_the_names(name, field):
    ring, chance = PolynomialRing(field, NAMES), random.Random(str(field))
    system = random_system(ring, [2, 2, 2, 1], chance)
    system = [f + ring.gen(k) * system[3] for k, f in enumerate(system[:3])] + [system[3] / 5, 0]
    basis = groebner_basis(ring.ideal(system), engine=installed(name))
    assert basis == singular_basis(system, ring)


@pytest.mark.parametrize("name", ENGINES)
def test_an_engine_gives_the_whole_ring_and_curves(name):
    ring = PolynomialRing(QQ, "x, y", order="lex")
    x, y = ring.gens()
    for system, expected in ([x * y - 1, x], [1]), ([2 * x * y - 2], [x * y - 1]):
        assert groebner_basis(ring.ideal(system), engine=installed(name)) == expected


FAILURES = {
    "crash": ("kill -SEGV $$", "99.0", "Segmentation fault"),
    "refusal": ("echo 'no such field' >&2; exit 1", "99.0", "no such field"),
    "silence": ("true", "99.0", "gave no basis"),
    "cut off": (f"printf '{HEADER.format(p=7)}[x0^12+x1+1,x1^12'", "99.0", "gave no basis"),
    "other field": (f"printf '{HEADER.format(p=11)}[x0,x1]'", "99.0", "another field"),
    "not reduced": (f"printf '{HEADER.format(p=7)}[x0+x1,x1]'", "99.0", "not reduced"),
    "old": ("true", "0.4.9", "too old: it has version 0.4.9"),
    "no version": ("true", "usage", "too old or broken"),
}


@pytest.mark.parametrize("failure", FAILURES)
def test_a_failing_engine_says_how_it_failed(mock, ideal, failure):
    body, version, cause = FAILURES[failure]
    mock("msolve", body, version)
    with pytest.raises(ValueError, match=f"{cause}.*leave engine= out"):
        groebner_basis(ideal, engine="msolve")
    assert groebner_basis(ideal) == ideal.groebner_basis()


@pytest.mark.parametrize("version", ["0.9.3", "0.9.4", "0.10.0", "0.10.1"])
def test_the_versions_of_msolve_that_hang_are_refused_over_the_rationals(mock, version):
    for p in 7, 0:
        mock("msolve", f"printf '{HEADER.format(p=p)}[x0,x1]'", version)
        ring = PolynomialRing(GF(p) if p else QQ, "x, y")
        if p or version in ("0.9.3", "0.10.1"):
            assert groebner_basis(ring.ideal(ring.gens()), engine="msolve") == list(ring.gens())
        else:
            with pytest.raises(ValueError, match=r"can hang over QQ, and msolve 0\.10\.1"):
                groebner_basis(ring.ideal(ring.gens()), engine="msolve")


@pytest.mark.parametrize("name", [*ENGINES, "singular"])
@pytest.mark.parametrize("field", [GF(32003), QQ], ids=str)
def test_the_public_calls_take_an_engine(name, field):
    ring = PolynomialRing(field, NAMES, order="lex")
    system, engine = Katsura(ring).gens(), name if name == "singular" else installed(name)
    assert cross_check(fglm(ring.ideal(system), engine=engine), ring.ideal(system))
    found = solve_system(system, engine=engine)
    assert sorted(list(s.values()) for s in found) == sorted(
        [s[x] for x in ring.gens()] for s in ring.ideal(system).variety()
    )


@pytest.mark.parametrize("lie", ["1", "x0-1,x1-2", "x0-x1,x1^4-1", "x0^2-1,x1^2-4"])
def test_a_wrong_basis_over_the_rationals_does_not_pass_the_proof(mock, lie):
    x, y = PolynomialRing(QQ, "x, y").gens()
    system = [x**2 + y**2 - 5, x * y - 2]
    mock("giac", f"echo '1,[{lie}]'")
    with pytest.raises(ValueError, match="another ideal"):
        solve_system(system, engine="giac")


def test_a_named_engine_says_why_it_cannot_serve(mock, ideal):
    with pytest.raises(ValueError, match="msolve is not installed"):
        groebner_basis(ideal, engine="msolve")
    for field in GF(4), GF(2**61 - 1):
        with pytest.raises(ValueError, match="giac takes QQ and GF"):
            groebner_basis(Katsura(PolynomialRing(field, 3, "x")), engine="giac")


def test_a_program_runs_only_if_named_and_sees_no_names(mock, ideal, tmp_path):
    seen = tmp_path / "seen"
    mock("msolve", f"cat input > '{seen}'; exit 1")
    groebner_basis(ideal)
    assert not seen.exists()
    with pytest.raises(ValueError, match="exit status 1"):
        groebner_basis(ideal, engine="msolve")
    assert seen.read_text() == "x0,x1\n7\n1*x0^12+1*x1^1+1,\n1*x0^12+1*x1^12+1*x0^1\n"


def test_ctrl_c_ends_the_engine_and_its_children(mock, ideal, tmp_path):
    marker = tmp_path / "pids"
    mock("msolve", f"sleep 60 & echo $$ $! > '{marker}.new'; mv '{marker}.new' '{marker}'; wait")

    def interrupt():
        while not marker.exists():
            time.sleep(0.01)
        time.sleep(0.3)  # for Popen to return
        os.kill(os.getpid(), signal.SIGINT)

    threading.Thread(target=interrupt, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        groebner_basis(ideal, engine="msolve")
    for pid in map(int, marker.read_text().split()):
        for _ in range(500):
            if not psutil.pid_exists(pid) or psutil.Process(pid).status() == "zombie":
                break
            time.sleep(0.01)
        else:
            pytest.fail("a process of the engine is left")


def test_an_engine_is_stopped_at_the_memory_limit(mock, ideal):
    mock("msolve", f"exec '{sys.executable}' -c 'import time; a = b\"a\" * 10**8; time.sleep(60)'")
    with pytest.raises(TooLargeError, match=r"msolve needs more than the 50\.0 MB"):
        groebner_basis(ideal, engine="msolve", memory_limit=50_000_000)


def test_the_reader_sorts_scales_and_takes_long_integers():
    ring = PolynomialRing(QQ, "x, y")
    x, y = ring.gens()
    text = f"[ -x1 + 3*x0^2 - {10**40},\r\n2*x1^2*x0^0 -x0]:".encode()
    assert read_basis(text, 2, 0).polynomials(ring) == [y**2 - x / 2, x**2 - (y + 10**40) / 3]
    modular = ring.change_ring(GF(7))
    assert read_basis(b"[1-3*x0,x1]", 2, 7).polynomials(modular) == [modular(y), modular(x + 2)]


@pytest.mark.parametrize(
    "text", ["", "[]", "[0]", "[x2]", "[x0*x0]", "[x0+x0]", "[1/2*x0]", "[x0^-1]", "[x0,x0]", "[y]"]
)
def test_the_reader_refuses_all_else(text):
    for p in 0, 7:
        with pytest.raises(ValueError, match=r"no list|zero|twice|not reduced"):
            read_basis(text.encode(), 2, p)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux ends a child with its parent")
def test_a_copy_ends_when_its_parent_is_killed(tmp_path):
    marker = tmp_path / "pid"

    def work():
        marker.write_text(str(os.getpid()))
        os.kill(os.getppid(), signal.SIGKILL)
        time.sleep(30)

    with pytest.raises(EngineError, match="Killed"):
        in_copy(lambda: in_copy(work, "inner", Options()), "outer", Options())
    with suppress(psutil.NoSuchProcess):
        orphan, deadline = psutil.Process(int(marker.read_text())), time.monotonic() + 10
        while orphan.status() != psutil.STATUS_ZOMBIE:
            assert time.monotonic() < deadline
            time.sleep(0.01)


def test_a_field_that_pickling_would_replace_keeps_its_elements():
    field = GF(5).algebraic_closure()
    x, y = PolynomialRing(field, "x, y").gens()
    a, b = field.gen(2), field.gen(3)
    ideal = x.parent().ideal(x * y - a, x * (y - b) - 1)
    assert set(groebner_basis(ideal)) == {x - (a - 1) / b, y - a * b / (a - 1)}
    assert solve_system(ideal) == [{x: (a - 1) / b, y: a * b / (a - 1)}]
