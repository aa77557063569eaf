"""What all kernels share: the choice of instructions, and Ctrl-C."""

import os

import pytest
from support import run_python

pytestmark = pytest.mark.slow

ANSWERS = """
import hashlib
from sage.all import *
from sage_fglm import *
from sage_fglm.kernels.cosets import vector_bytes
print(vector_bytes())
for code in codes.BCHCode(GF(2), 63, 7), codes.BCHCode(GF(3), 26, 6):
    for job in {}, {"order": "deglex"}, {"weights": range(100, 100 + code.length())}:
        print(hashlib.sha256(code_representation(code, **job)._table.storage).hexdigest())
    print(code_representation(code, weights_only=True).coset_weight_distribution())
for p in 2, 251, 65521, 2**31 - 1:
    for system in sage.rings.ideal.Katsura, sage.rings.ideal.Cyclic:
        ideal = system(PolynomialRing(GF(p), 8 if system.__name__ == "Katsura" else 6, "x"))
        if ideal.dimension() == 0:
            print(hashlib.sha256(str(list(fglm(ideal).gens())).encode()).hexdigest())
"""


def test_every_vector_width_gives_the_same_answers():
    answers = set()
    for width in 16, 32, 64:
        used, found = run_python(
            ANSWERS, env=os.environ | {"SAGE_FGLM_VECTOR_BYTES": str(width)}
        ).split("\n", 1)
        assert int(used) <= width
        answers.add(found)
    assert len(answers) == 1


# The signal comes from the first progress report, which each job would outlast by far. The
# benchmark `interruption` measures the delay.
INTERRUPTED = """
from sage.all import *
import os, random, signal, tempfile, time, psutil
from sage_fglm import *
from sage_fglm.runtime.progress import Progress

ring, chance = GF(65521)["x, y"], random.Random(0)
x, y = ring.gens()
table = code_representation(codes.BCHCode(GF(2), 63, 9))
large, folder = codes.BCHCode(GF(2), 63, 11), tempfile.TemporaryDirectory()
path, points = folder.name + "/table", [(i, chance.randrange(9999)) for i in range(6000)]
katsura = sage.rings.ideal.Katsura(PolynomialRing(QQ, 7, "x"))
jobs = {
    "Coset table": lambda: code_representation(check_matrix=random_matrix(GF(2), 28, 3000)),
    "Coset table on disk": lambda: code_representation(large, path=path, memory_limit=10**7),
    "Cosets by weight": lambda: code_representation(codes.BCHCode(GF(2), 63, 13), max_degree=5),
    "Counting terms": lambda: len(table.groebner_basis()),
    "Counting leaders": lambda: len(table.all_coset_leaders()),
    "FGLM pattern": lambda: code_representation(codes.GolayCode(GF(2)), algorithm="pattern"),
    "Elimination": lambda: vanishing_ideal(points, ring),
    "Powers of the last variable": lambda: fglm(ring.ideal(x**220 + y + 1, y**220 + x + 2)),
    "Primes": lambda: fglm(katsura, threads=2),
    "Monoid": lambda: monoid_representation(SymmetricGroup(10).gens()),
}

def interrupt(self, done):
    if self._label == label:
        os.kill(os.getpid(), signal.SIGINT)

vanishing_ideal([(i, i**5) for i in range(500)], ring)  # BLAS starts its own threads
Progress.__call__, process = interrupt, psutil.Process()
for label, job in jobs.items():
    threads, memory = process.num_threads(), process.memory_info().rss
    try:
        job()
    except KeyboardInterrupt:
        pass
    else:
        raise AssertionError(label + " was not interrupted")
    for _ in range(1000):  # the system lists a joined thread for a moment longer
        if process.num_threads() > threads:
            time.sleep(0.01)
    assert process.num_threads() <= threads, label
    assert process.memory_info().rss < memory + 10**8, label
label = None
print(len(jobs), code_representation(codes.GolayCode(GF(2))).covering_radius())
"""


def test_ctrl_c_leaves_nothing_behind():
    assert run_python(INTERRUPTED) == "10 4\n"


INTERRUPTED_EDGE = """
from sage.all import *
from cysignals.alarm import alarm
import numpy as np
from sage_fglm.sources.tables import polynomials
from sage_fglm.pattern.terms import Monomials

ring = GF(65521)["x, y"]
x, y = ring.gens()
support, table = [(0, i) for i in range(1000)], np.ones((100, 1000), dtype=np.uint32)
list(polynomials(Monomials(ring), support, table))
for i in range(100):
    try:
        alarm(0.002 + i / 5000)
        while True:
            list(polynomials(Monomials(ring), support, table))
    except KeyboardInterrupt:
        assert ring.ideal(x * y - 1, y**2 - i - 1).groebner_basis()[-1] == x - y / (i + 1)
print(i)
"""


def test_ctrl_c_while_polynomials_are_made_leaves_singular_usable():
    assert run_python(INTERRUPTED_EDGE) == "99\n"
