"""A code's table in a file, and all that this says besides its keys: see docs/file-format.md."""

from __future__ import annotations

from pathlib import Path

from sage_fglm.codes.cosets.alphabet import alphabet_of, is_root_field
from sage_fglm.codes.cosets.checks import Checks
from sage_fglm.codes.cosets.costs import read_weights
from sage_fglm.codes.cosets.problem import CosetProblem
from sage_fglm.codes.cosets.table import CodeTable
from sage_fglm.codes.cosets.variables import BYTES_PER_VARIABLE, Variables
from sage_fglm.codes.files.sage_objects import (
    count_variables,
    describe_field,
    describe_order,
    implementation_of,
    order_of,
    restore_field,
    restore_order,
)
from sage_fglm.runtime.errors import TableFileError
from sage_fglm.runtime.options import Options, whole_number
from sage_fglm.syndromes.files import frames
from sage_fglm.syndromes.files.contents import Contents
from sage_fglm.syndromes.files.frames import Description, Json
from sage_fglm.syndromes.stores.base import Findings, Store
from sage_fglm.syndromes.stores.kinds import restore_store


def describe_job(problem: CosetProblem) -> dict[str, Json]:
    """What the keys depend on, as plain data. Equal jobs have equal tables."""
    job = {
        "field": describe_field(problem.alphabet.ring),
        "length": problem.alphabet.length,
        "check_matrix": problem.canonical_checks().tolist(),
        "order": describe_order(problem.variables.order),
        "names": problem.variables.names,
        "max_degree": problem.max_degree,
        "weights_only": problem.weights_only,
    }
    return job | problem.checks.job_entries() | problem.costs.job_entries()


def describe(problem: CosetProblem, store: Store, findings: Findings) -> Description:
    """All that a file says about a table besides its bytes."""
    checks, variables = problem.checks, problem.variables
    rings = problem.alphabet.ring, variables.base_ring
    description = {
        "job": describe_job(problem),
        "coefficients": describe_field(variables.base_ring),
        "keys": store.parameters(),
        "distance": findings.distance,
        "distribution": findings.counts,
        "rows": checks.symbols.tolist() if checks.is_given else None,
        "weights": variables.given_costs and variables.given_costs.describe(),
        "libraries": list(map(implementation_of, rings)),
    }
    entries = checks.model_entries(problem.model)
    is_later = bool(entries) or any(ring.is_finite() and is_root_field(ring) for ring in rings)
    version = max(2 if is_later else 1, problem.costs.version, store.version)
    return Description(description | entries, version)


def _require_sizes(data: dict[str, Json], options: Options) -> None:
    """Check a description's numbers before anything is made from them."""
    job = data["job"]
    length, q = whole_number(job["length"], "the length"), order_of(job["field"])
    if count_variables(job["order"]) != length * (q - 1):
        raise ValueError("the order is not on the code's variables")
    for number in (job["max_degree"], data["distance"], *(data["distribution"] or ())):
        if number is not None and (type(number) is not int or number < 0):
            raise ValueError(f"{number!r} is no count")
    options.require_memory(length * q * BYTES_PER_VARIABLE, "the saved code's variables")


def _restore_problem(data: dict[str, Json], options: Options) -> CosetProblem:
    _require_sizes(data, options)
    job, (own_library, library) = data["job"], data.get("libraries", (None, None))
    alphabet = alphabet_of(restore_field(job["field"], own_library), job["length"])
    checks = Checks.restore(alphabet, data)
    base_ring = data["coefficients"] and restore_field(data["coefficients"], library)
    costs = None if data.get("weights") is None else read_weights(alphabet, data["weights"])
    variables = Variables(alphabet, restore_order(job["order"]), job["names"], base_ring, costs)
    problem = CosetProblem(checks, variables, job["max_degree"], job["weights_only"])
    same_digits = data == data | checks.model_entries(problem.model)
    if not same_digits or problem.canonical_checks().tolist() != job["check_matrix"]:
        raise ValueError("the check matrices are not of one code")
    return problem


def save(table: CodeTable, path: Path, replace: bool = True) -> None:
    """Write a table, atomically."""
    pieces = () if table.contents is None else table.contents.pieces("Saving", table.options)
    frames.write(path, describe(table.problem, table.store, table.findings), pieces, replace)


def load(path: Path, options: Options) -> CodeTable:
    """Open a saved table."""

    def restore(data: dict[str, Json], contents: Contents | None) -> CodeTable:
        if "decoder" in data:
            raise TableFileError(f"{path} holds a look-up decoder; use LookupDecoder.load")
        problem, counts = _restore_problem(data, options), data["distribution"]
        store = restore_store(problem.job, data["keys"])
        if problem.weights_only:
            whole = sum(counts) == problem.cosets or problem.max_degree is not None
            matches = contents is None and whole
        else:
            matches = contents is not None and store.accepts(contents.size)
        if not matches:
            raise ValueError("the table does not match the code")
        return CodeTable(problem, store, contents, Findings(data["distance"], counts), options)

    return frames.read(path, restore)


def reopen(path: Path, problem: CosetProblem, options: Options) -> CodeTable:
    """The table at ``path``, with the caller's own rows, fields and costs, if it is of that job."""
    try:
        found = load(path, options)
    except TableFileError as error:
        raise TableFileError(f"{error}; it was not overwritten") from None
    if describe_job(found.problem) != describe_job(problem):
        raise TableFileError(
            f"{path} holds the table of another code, order or options; it was not overwritten"
        )
    return found.serving(problem, options)
