"""msolve's F4, for the source basis alone: its own solutions are never asked for."""

from __future__ import annotations

import os
import re

from sage_fglm.bases.programs import Invocation, Program


class Msolve(Program):
    name = title = "msolve"
    version_flag = "-V"
    oldest = (0, 8)
    hangs_over_rationals = (0, 9, 4), (0, 10, 1)
    installation = "put it on the PATH, or on passagemath install the extra sage-fglm[msolve]"

    def invocation(self, polynomials: str, names: str, p: int, threads: int) -> Invocation:
        arguments = ["-g", "2", "-l", "2", "-t", str(threads), "-f", "input"]
        # On a busy machine, threads that spin while they wait take several times as long as one.
        environment = {"OMP_WAIT_POLICY": "passive", **os.environ}
        return Invocation(f"{names}\n{p}\n{polynomials}\n", arguments, environment)

    def basis_text(self, output: bytes, names: str, p: int) -> bytes:
        start = output.index(b"[")
        header = dict(re.findall(r"#([a-z ]+):(.*)", output[:start].decode()))
        told = [header.get(key, "") for key in ("field characteristic", "variable order")]
        if ["".join(value.split()) for value in told] != [str(p), names]:
            raise ValueError("its answer is for another field, or for other variables")
        return output[start:]

    def largest_degree(self, variables: int) -> int:
        return 1 << 14
