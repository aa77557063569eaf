"""The plan for a code's table: the pattern or a store, and where that is built."""

from __future__ import annotations

from functools import lru_cache, partial

from sage_fglm.codes.building.by_pattern import SyndromeRun, pattern_bytes, table_by_pattern
from sage_fglm.codes.building.limits import Request
from sage_fglm.codes.cosets.problem import CosetProblem
from sage_fglm.codes.cosets.sorted_terms import SortedTerms
from sage_fglm.codes.cosets.table import CodeTable
from sage_fglm.codes.files import storage
from sage_fglm.codes.study.leaders import basis_codewords
from sage_fglm.kernels.cosets import Kind
from sage_fglm.pattern.plans import Plan
from sage_fglm.runtime.errors import TooLargeError
from sage_fglm.syndromes.files.contents import Contents
from sage_fglm.syndromes.stores.base import Findings, Store
from sage_fglm.syndromes.stores.hashed import HashedStore
from sage_fglm.syndromes.stores.kinds import choose_store
from sage_fglm.syndromes.stores.routes import build, build_in_file, route_of

_shared_plan = lru_cache(maxsize=8)(Plan)  # for searches through many small codes


def summary(problem: CosetProblem, method: str = "saved table", memory: int = 0) -> Plan:
    """A plan as the user sees it."""
    return _shared_plan(method, problem.alphabet.name, problem.cosets, memory)


def make_plan(problem: CosetProblem, request: Request) -> tuple[Plan, Store | None]:
    """The fastest method that the call allows, and its store, if a kernel is to build one."""
    options, job, has_path = request.options, problem.job, request.path is not None
    if request.path is not None and request.path.exists():
        return summary(problem), None
    if problem.max_degree is None:
        request.guard(problem.cosets)
    options.require_dimension(job.reached)
    if request.by_pattern:
        return summary(problem, "pattern", pattern_bytes(problem.variables, job.reached)), None
    store = choose_store(job, has_path, options)
    return summary(problem, *route_of(store, has_path, options)), store


def _merges_cosets(table: CodeTable) -> bool:
    """Whether shortening the syndromes has made a relation of a word that is no codeword."""
    if not table.problem.model.is_wide or table.distance is None:
        return False
    relations = basis_codewords(table, SortedTerms(table, Kind.leading))
    return not table.reader.are_codewords(relations).all()


def _by_store(problem: CosetProblem, store: Store, request: Request) -> CodeTable:
    while True:
        array, findings = build(store, request.options)
        contents = None if array is None else Contents(array)
        table = CodeTable(problem, store, contents, findings, request.for_reading)
        if not _merges_cosets(table):
            return table
        store = HashedStore(problem.job, store.keys._replace(seed=store.keys.seed + 1))


def run_plan(
    plan: Plan, store: Store | None, problem: CosetProblem, request: Request
) -> tuple[CodeTable, SyndromeRun | None]:
    """The table, with only what the caller asked for, and the pattern's run if there was one."""
    table, run, path = None, None, request.path
    try:
        if plan.method == "pattern":
            table, run = table_by_pattern(problem, request.options, request.for_reading)
        elif store and store.spreads and path:
            build_in_file(store, path, partial(storage.describe, problem, store), request.options)
        elif store:
            table = _by_store(problem, store, request)
    except TooLargeError as error:
        raise request.advised(error, problem.cosets, problem.job) from None
    if table and problem.weights_only:
        findings = Findings(table.distance, table.distribution())
        table = CodeTable(problem, table.store, None, findings, table.options)
    if path:
        if table and not path.exists():
            storage.save(table, path, replace=False)
        table = storage.reopen(path, problem, request.for_reading)
    assert table is not None
    return table, run
