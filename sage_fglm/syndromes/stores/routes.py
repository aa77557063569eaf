"""Builds any store: in memory, in a file or on a cluster."""

from __future__ import annotations

import hashlib
import json
import math
from collections.abc import Callable
from pathlib import Path

from sage_fglm.runtime.options import Options
from sage_fglm.syndromes.building.workspace import TILE_SHARE, Workspace
from sage_fglm.syndromes.files import frames
from sage_fglm.syndromes.model.arrays import Array
from sage_fglm.syndromes.stores.base import Findings, Store


def route_of(store: Store, has_path: bool, options: Options) -> tuple[str, int]:
    """How and where the store is built, in words, and the bytes that this takes in this process."""
    if store.spreads and options.client is not None:
        is_fetched = not has_path and not store.job.weights_only
        return f"{store.method} on a cluster", store.scratch + store.size * is_fetched
    if store.spreads and has_path:
        return f"{store.method} on disk", store.scratch + math.ceil(store.unit / TILE_SHARE)
    return store.method_in_memory, store.scratch + store.size


def _on_cluster(store: Store, options: Options) -> Workspace:
    from sage_fglm.syndromes.building.cluster import ClusterWorkspace  # it needs Dask

    return ClusterWorkspace(store, options)


def build(store: Store, options: Options) -> tuple[Array | None, Findings]:
    """The table's bytes, unless only its weights are wanted and a cluster has counted them."""
    options.require_memory(route_of(store, False, options)[1], "the coset table")
    if options.client is None or not store.spreads:
        return store.in_memory(options)
    with _on_cluster(store, options) as workspace:
        findings = store.solve(workspace)
        return None if store.job.weights_only else workspace.whole(), findings


def build_in_file(
    store: Store, path: Path, describe: Callable[[Findings], frames.Description], options: Options
) -> None:
    """Leave a store that spreads at ``path``. It is never whole in this process."""
    from sage_fglm.syndromes.building.disk import build_on_disk, require_disk  # slow to import

    options.require_memory(route_of(store, True, options)[1], "the coset table")
    is_kept = not store.job.weights_only

    def solve(workspace: Workspace) -> tuple[frames.Description, bool]:
        return describe(store.solve(workspace)), is_kept

    if options.client is None:
        data = describe(Findings()).data
        job = hashlib.sha256(json.dumps([data["job"], data["keys"]]).encode()).hexdigest()
        build_on_disk(store, job, solve, path, options)
        return
    require_disk(store.size * is_kept, path)
    with _on_cluster(store, options) as workspace:
        description, _ = solve(workspace)
        pieces = workspace.pieces("Fetching the table") if is_kept else ()
        frames.write(path, description, pieces, replace=False)
