"""Faugère's F4 over any finite field, and its trace for other primes."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from sage_fglm.kernels.modular import CompiledField

_Residues = NDArray[np.uint32]
# The distinct monomials; each term's row among them; and where each polynomial starts. The
# polynomials increase, and the terms of each decrease.
_Terms = tuple[NDArray[np.int32], NDArray[np.int32], NDArray[np.int64]]
# The terms of equations, as rows of exponents; where each equation starts; the order; and whether
# they are homogenized by their last variable, in which case the basis is given with that set to 1.
_Supports = tuple[NDArray[np.uint32], Sequence[int], Sequence[Sequence[tuple[int, int]]], bool]
# Is told the share of the matrix that is done, and its degree, rows and columns.
_Status = Callable[[float, int, int, int], None] | None
_Tick = Callable[[float], None] | None

class BudgetExceeded(MemoryError):
    """Its arguments are the bytes that the run would hold, and what it was about to make."""

def reduced_basis(
    supports: _Supports,
    field: CompiledField,
    coefficients: NDArray[np.generic],
    limit: int,
    threads: int,
    proof: bool,
    status: _Status,
    /,
) -> tuple[_Terms, NDArray[np.generic]]:
    """The terms and the coefficients of the reduced basis, within ``limit`` bytes.

    Without ``proof``, each matrix may miss a polynomial with a probability of about 2^-48.
    """

class RecordedRun:
    """A run modulo a prime below 2^31, with only the rows that gave a new polynomial.

    Its values are the coefficients of all its polynomials, in stages. Stage 0 is the equations,
    and step s gives stage s + 1. The last step gives nothing: it reduces the result's S-pairs and
    the equations.
    """

    terms: _Terms  # of the reduced basis; some may have the coefficient 0
    sources: NDArray[np.int64]  # for each term, the value that is minus its coefficient; or -1
    sequence: NDArray[np.int64]  # for each value of stage 0, which term of the equations it is
    falling_steps: int  # after so many, the order is graded and no lead is below its pair's degree
    peak: int  # bytes

    def __init__(
        self,
        supports: _Supports,
        field: CompiledField,
        coefficients: _Residues,
        limit: int,
        status: _Status,
        /,
    ) -> None: ...
    def stages(self) -> list[int]:
        """Where each stage starts among the values, and their number."""

    def replay(
        self,
        equations: _Residues,
        fields: Sequence[CompiledField],
        wanted: NDArray[np.int64],
        threads: int,
        tick: _Tick,
        /,
    ) -> tuple[_Residues, NDArray[np.bool_]]:
        """For each prime, from its row of stage 0: the wanted values, and whether the run fits."""

    def places(self, step: int, /) -> NDArray[np.int64]:
        """The values that a step reads or gives, increasing."""

    def check(
        self,
        step: int,
        values: _Residues,
        fields: Sequence[CompiledField],
        threads: int,
        tick: _Tick,
        /,
    ) -> NDArray[np.bool_]:
        """For each prime, from its row of those values: whether the step leaves no other row."""

    def depths(self, step: int, /) -> list[int]:
        """For each stage up to the step's, the most of its rows on one chain of reductions."""
