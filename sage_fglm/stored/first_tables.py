"""The tables that earlier releases pickled, as functions that give today's."""

from __future__ import annotations

from sage_fglm.codes.cosets.checks import Checks
from sage_fglm.codes.cosets.problem import CosetProblem
from sage_fglm.codes.cosets.table import CodeTable, restore_table
from sage_fglm.codes.cosets.variables import Variables
from sage_fglm.runtime.aliases import SageMatrix
from sage_fglm.runtime.pickles import restores
from sage_fglm.syndromes.model.arrays import Array
from sage_fglm.syndromes.stores.base import Keys


class FirstKeys:
    """Pickle fills it with the fields of ``Keys``."""


def checks(matrix: SageMatrix, variables: Variables) -> tuple[Checks, Variables]:
    """The first release kept only an echelon form of the user's rows."""
    alphabet = variables.alphabet
    return Checks(alphabet, alphabet.array(matrix)).in_echelon_form(), variables


def table(
    code: tuple[Checks, Variables],
    keys: FirstKeys,
    storage: Array | None,
    max_degree: int | None,
    distance: int | None,
    counts: list[int] | None,
) -> CodeTable:
    """Its keys are laid out as today's."""
    problem = CosetProblem(*code, max_degree, storage is None)
    return restore_table(problem, vars(keys), storage, distance, counts)


@restores("coset table")
def _second_table(
    problem: CosetProblem,
    keys: tuple[str, int, int, bool, int],
    storage: Array | None,
    distance: int | None,
    counts: list[int] | None,
) -> CodeTable:
    return restore_table(problem, Keys(*keys)._asdict(), storage, distance, counts)
