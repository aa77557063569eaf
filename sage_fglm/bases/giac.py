"""Giac's F4, through the program ``giac``, which conda-forge's Sage brings."""

from __future__ import annotations

import os

from sage_fglm.bases.programs import Invocation, Program

# With more variables than these, Giac keeps an exponent in one byte.
SHORT_EXPONENTS_UP_TO = 14


class Giac(Program):
    name, title = "giac", "Giac"
    version_flag = "--version"
    oldest = (1, 6)
    installation = "put the program giac on the PATH"

    def invocation(self, polynomials: str, names: str, p: int, threads: int) -> Invocation:
        system = f"[{polynomials}]" + f" % {p}" * bool(p)
        text = f"threads:={threads};\ngbasis({system},[{names}],revlex);\n"
        # The user's settings may choose another syntax.
        kept = {k: v for k, v in os.environ.items() if not k.startswith(("GIAC_", "XCAS_"))}
        return Invocation(text, ["input"], kept | {"XCAS_HOME": os.curdir})

    def basis_text(self, output: bytes, names: str, p: int) -> bytes:
        return output.partition(b",")[2]  # the first value is the number of threads

    def largest_degree(self, variables: int) -> int:
        return 1 << 13 if variables <= SHORT_EXPONENTS_UP_TO else 1 << 8
