"""What the engines that are other programs share: finding one, writing its input, running it."""

from __future__ import annotations

import os
import re
import shutil
import subprocess
import sys
import tempfile
from abc import abstractmethod
from collections.abc import Iterator
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from sage_fglm.bases.engine import BasisArrays, Engine, Generators
from sage_fglm.bases.printed import read_basis
from sage_fglm.bases.replay import LiftedF4
from sage_fglm.linalg.lifting import wants_proof
from sage_fglm.linalg.primes import PRIME_LIMIT
from sage_fglm.runtime.aliases import Polynomial
from sage_fglm.runtime.children import cause_of, watch
from sage_fglm.runtime.errors import EngineError
from sage_fglm.runtime.options import Options

VERSION_SECONDS = 20
QUOTED_CHARACTERS = 200
Version = tuple[int, ...]


def _folders() -> Iterator[str]:
    """The PATH, this Python's programs, and those that passagemath's wheels bring."""
    yield from os.get_exec_path()
    yield str(Path(sys.executable).parent)
    if (wheels := find_spec("sage_wheels")) is not None:
        yield from (str(Path(place, "bin")) for place in wheels.submodule_search_locations or ())


def _as_text(f: Polynomial) -> str:
    """A multiple of ``f`` with integer coefficients, in the variables x0, x1, ..."""
    integral = f if f.parent().characteristic() else f * f.denominator()
    terms = (
        str(value) + "".join(f"*x{k}^{e}" for k, e in exponents.sparse_iter())
        for exponents, value in zip(integral.exponents(), integral.coefficients(), strict=True)
    )
    return "+".join(terms).replace("+-", "-")


@cache
def _version(program: str, flag: str, modified: int) -> Version:
    """The version that a program prints, or nothing. ``modified`` renews the cache."""
    with tempfile.TemporaryDirectory(prefix="sage-fglm-") as folder:
        done = subprocess.run(
            [program, flag],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            cwd=folder,
            timeout=VERSION_SECONDS,
            check=False,
        )
    found = re.search(rb"\d+(\.\d+)+", done.stdout)
    return tuple(map(int, found[0].split(b"."))) if found else ()


def _dotted(version: Version) -> str:
    return ".".join(map(str, version))


class Invocation(NamedTuple):
    """One run of a program, in a folder of its own."""

    text: str  # of the file ``input``
    arguments: list[str]
    environment: dict[str, str]


def _output_of(program: str, invocation: Invocation, title: str, options: Options) -> bytes:
    with tempfile.TemporaryDirectory(prefix="sage-fglm-") as name:  # Giac leaves files
        folder = Path(name)
        (folder / "input").write_text(invocation.text)
        with (folder / "output").open("wb") as output, (folder / "log").open("wb") as log:
            process = subprocess.Popen(
                [program, *invocation.arguments],
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=log,
                cwd=folder,
                env=invocation.environment,
            )
            process.returncode = 0  # ``watch`` waits for it, so Popen must not
            status = watch(process.pid, title, options)
        if status:
            said = (folder / "log").read_text(errors="replace")[-QUOTED_CHARACTERS:].strip()
            raise EngineError(
                f"{Path(program).name} failed ({cause_of(status)}){': ' * bool(said)}{said}"
            )
        return (folder / "output").read_bytes()


class Program(Engine):
    """A program that finds bases for degrevlex, over QQ and over GF(p) for p < 2^31."""

    takes_any_order = False
    version_flag: str
    oldest: Version
    hangs_over_rationals: tuple[Version, Version] = (), ()  # from the first until the second
    installation: str

    @abstractmethod
    def invocation(self, polynomials: str, names: str, p: int, threads: int) -> Invocation:
        """How to make the program print the basis. Commas part the polynomials and the names."""

    @abstractmethod
    def basis_text(self, output: bytes, names: str, p: int) -> bytes:
        """The part of the output that starts with the basis; ``ValueError`` if there is none."""

    @abstractmethod
    def largest_degree(self, variables: int) -> int:
        """How far the degrees of a system may add up, for the program's exponents to be safe."""

    def program(self, p: int) -> str:
        """The path of a program whose version works in characteristic ``p``."""
        found = shutil.which(self.name, path=os.pathsep.join(_folders()))
        if found is None:
            raise EngineError(f"{self.name} is not installed ({self.installation})")
        found = os.path.abspath(found)
        version = _version(found, self.version_flag, os.stat(found).st_mtime_ns)
        (broken, mended), own = self.hangs_over_rationals, _dotted(version)
        if version < self.oldest:
            state = f"is too old: it has version {own}" if own else "is too old or broken"
            least = self.oldest
        elif not p and broken <= version < mended:
            state, least = f"has version {own}, which can hang over QQ", mended
        else:
            return found
        raise EngineError(f"{found} {state}, and {self.name} {_dotted(least)} or later is needed")

    def refusal(self, generators: Generators) -> str | None:
        field, count = generators.field.sage, generators.ring.ngens()
        if not field.is_prime_field() or field.characteristic() >= PRIME_LIMIT:
            return f"{self.name} takes QQ and GF(p) for p < 2^31, and not {field}"
        if sum(generators.degrees[:count]) > self.largest_degree(count):
            return f"{self.name} does not take such degrees in so many variables"
        return None

    def basis(self, generators: Generators, options: Options) -> BasisArrays:
        found, ring = self._ask(generators, options), generators.ring
        # Over QQ the programs are probabilistic.
        if not ring.characteristic() and wants_proof(options):
            proved = LiftedF4().basis(generators, options)
            if found.polynomials(ring) != proved.polynomials(ring):
                raise EngineError(f"{self.name} gave a basis of another ideal")
        return found

    def _ask(self, generators: Generators, options: Options) -> BasisArrays:
        """The program's answer. Users' names do not reach it."""
        count, p = generators.ring.ngens(), int(generators.ring.characteristic())
        names = ",".join(f"x{k}" for k in range(count))
        polynomials = ",\n".join(map(_as_text, generators.polynomials))
        invocation = self.invocation(polynomials, names, p, options.thread_count)
        try:
            output = _output_of(self.program(p), invocation, self.title, options)
            return read_basis(self.basis_text(output, names, p), count, p)
        except EngineError:
            raise
        except (OSError, subprocess.TimeoutExpired) as error:
            raise EngineError(f"{self.name} could not be run: {error}") from error
        except ValueError as error:
            raise EngineError(f"{self.name} gave no basis: {error}") from error
