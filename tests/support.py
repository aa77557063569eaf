"""Inputs that many tests share, and answers by brute force or by Singular."""

import os
import re
import signal
import subprocess
import sys
from collections import Counter, defaultdict
from contextlib import contextmanager
from itertools import product

import pytest
from sage.all import GF, LinearCode, PolynomialRing, TermOrder, matrix, vector
from sage.rings.polynomial.multi_polynomial_libsingular import MPolynomialRing_libsingular

from sage_fglm.runtime.progress import Progress


def digits(text, q=2):
    return vector(GF(q), [int(c) for c in text])


def rows(*texts, q=2):
    return matrix([digits(text, q) for text in texts])


PAPER_CHECKS = rows("111", "101", "011", "100", "010", "001").transpose()


def code_of(checks):
    return LinearCode(checks.right_kernel_matrix())


def random_matrix_over(field, height, width, chance):
    elements = list(field)
    return matrix(field, height, width, [chance.choice(elements) for _ in range(height * width)])


def systematic_checks(q, length, redundancy, chance):
    """A random check matrix of full rank, with its columns shuffled."""
    field = GF(q)
    rest = random_matrix_over(field, redundancy, length - redundancy, chance)
    whole = matrix.identity(field, redundancy).augment(rest)
    return whole.matrix_from_columns(chance.sample(range(length), length))


def as_set(vectors):
    return {tuple(v) for v in vectors}


def weight(word):
    return sum(map(bool, word))


class BruteForce:
    """Everything about a small code, from a list of all words."""

    def __init__(self, checks, costs=None):
        self.checks, self.field, self.length = checks, checks.base_ring(), checks.ncols()
        self.costs = costs or [1] * self.length
        self.cosets = defaultdict(list)
        for word in product(self.field, repeat=self.length):
            self.cosets[self.syndrome(word)].append(word)
        self.leaders = {}
        for syndrome, words in self.cosets.items():
            least = min(map(self.cost, words))
            self.leaders[syndrome] = {word for word in words if self.cost(word) == least}
        self.codewords = self.cosets[self.syndrome([0] * self.length)]
        self.distance = min((weight(word) for word in self.codewords if any(word)), default=None)
        counts = Counter(weight(next(iter(ties))) for ties in self.leaders.values())
        self.distribution = [counts[w] for w in range(max(counts) + 1)]

    def cost(self, word):
        return sum(cost for cost, symbol in zip(self.costs, word, strict=True) if symbol)

    def syndrome(self, word):
        return tuple(self.checks * vector(self.field, word))

    def leader_codewords(self):
        found = set()
        for a in set().union(*self.leaders.values()):
            for i, symbol in product(range(self.length), self.field):
                if symbol and not a[i]:
                    longer = (*a[:i], symbol, *a[i + 1 :])
                    for b in self.leaders[self.syndrome(longer)]:
                        found.add(tuple(x - y for x, y in zip(longer, b, strict=True)))
        return {word for word in found if any(word)}


ORDER_KINDS = ["lex", "deglex", "degrevlex", "invlex", "weighted", "block", "matrix"]


def term_order(kind, count, chance):
    """An order of this kind on so many variables."""
    if kind == "weighted":
        weights = tuple(chance.randint(1, 4) for _ in range(count))
        return TermOrder(chance.choice(["wdeglex", "wdegrevlex"]), weights)
    if kind == "block" and count > 1:
        first = chance.randint(1, count - 1)
        names = chance.choices(["lex", "degrevlex", "deglex"], k=2)
        return TermOrder(names[0], first) + TermOrder(names[1], count - first)
    while kind == "matrix":
        entries = [chance.randint(1, 3) for _ in range(count)]
        entries += [chance.randint(-2, 2) for _ in range(count * (count - 1))]
        if matrix(count, count, entries).det():
            return TermOrder(matrix(count, count, entries))
    return TermOrder("lex" if kind == "block" else kind, count)


def random_ring(field, count, kind, chance):
    return PolynomialRing(
        field, count, list("xyzuvw"[:count]), order=term_order(kind, count, chance)
    )


def random_scalar(field, chance):
    if field.is_finite():
        return field.from_integer(chance.randrange(field.order()))
    return field(chance.randint(-5, 5)) + chance.choice([0, 0, 1]) * field.gen()


def random_system(ring, degrees, chance):
    """One polynomial per variable, whose highest form is a pure power: so finitely many roots."""
    system = []
    for x, degree in zip(ring.gens(), degrees, strict=True):
        lower = [e for e in product(range(degree), repeat=ring.ngens()) if sum(e) < degree]
        system.append(x**degree + ring({e: random_scalar(ring.base_ring(), chance) for e in lower}))
    return system


def singular_basis(generators, ring):
    """Singular's reduced basis in ``ring``, with the variables matched by name."""
    ideal = ring.ideal([ring(str(f)) for f in generators])
    # passagemath's libsingular takes primes near 2^31, and there its std may run for minutes.
    if isinstance(ring, MPolynomialRing_libsingular) and ring.characteristic() > 2**30:
        return list(ideal.groebner_basis("libsingular:slimgb"))
    return list(ideal.groebner_basis())


def local_cluster(workers=2):
    from distributed import Client

    # Even without a dashboard the scheduler opens a status port, by default on every interface.
    return Client(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0", "dashboard": False},
    )


@contextmanager
def ctrl_c_at(stage):
    """Press Ctrl-C at the first report of a stage that matches, and expect the block to stop.

    Kernels first report after 40 ms, so give them work that would take seconds.
    """
    report = Progress.__call__

    def interrupt(self, done):
        report(self, done)
        if re.search(stage, self._label):
            os.kill(os.getpid(), signal.SIGINT)

    with pytest.MonkeyPatch.context() as patch, pytest.raises(KeyboardInterrupt) as stop:
        patch.setattr(Progress, "__call__", interrupt)
        yield stop


def run_python(script, *arguments, **keywords):
    """What a script prints in a new process."""
    command = [sys.executable, "-c", script, *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300, **keywords)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


CAPS = """
import resource, time
from sage.all import *
from sage_fglm import *
from sage_fglm.runtime.machine import resident_memory

def _status(name):
    lines = open("/proc/self/status").read().splitlines()
    return 1024 * int(next(line for line in lines if line.startswith(name)).split()[1])

def refusal(call, error=TooLargeError):
    try:
        call()
    except error as raised:
        return str(raised)
    raise AssertionError("the call was not refused")

def peak_of(call):
    open("/proc/self/clear_refs", "w").write("5")
    before = resident_memory()
    call()
    return _status("VmHWM") - before

matrix(RDF, 300, 300, 1).numpy() @ matrix(RDF, 300, 300, 1).numpy()  # BLAS takes its buffers
resource.setrlimit(resource.RLIMIT_DATA, (_status("VmData") + {memory},) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (int(time.process_time()) + {seconds},) * 2)
"""


def run_capped(script, memory=2**30, seconds=60):
    """What a script prints in a new process with so many more bytes, and seconds of processor.

    The script has the names of Sage and ours; ``refusal(call, error=TooLargeError)``, the message
    of a call that must be refused; and ``peak_of(call)``, the most memory that a call adds.
    """
    return run_python(CAPS.format(memory=memory, seconds=seconds) + script)
