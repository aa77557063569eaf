"""The kinds of stores: which one a job takes, and which one a file names."""

from __future__ import annotations

from sage_fglm.runtime.options import Options
from sage_fglm.syndromes.files.frames import Json
from sage_fglm.syndromes.stores.base import Store, TableJob
from sage_fglm.syndromes.stores.dense import DenseStore
from sage_fglm.syndromes.stores.hashed import HashedStore
from sage_fglm.syndromes.stores.orbits import OrbitStore
from sage_fglm.syndromes.stores.routes import route_of

KINDS: tuple[type[Store], ...] = (DenseStore, HashedStore, OrbitStore)


def fits(store: Store, has_path: bool, options: Options) -> bool:
    """Whether the call has the memory to build it."""
    return route_of(store, has_path, options)[1] <= options.allowed_memory()


def choose_store(job: TableJob, has_path: bool, options: Options) -> Store:
    """The quickest store that fits; if none does, the smallest."""
    stores = []
    for kind in KINDS:
        if store := kind.offer(job):
            if not store.work and fits(store, has_path, options):
                return store  # a later offer may take a search, and is no quicker
            stores.append(store)
    if len(stores) == 1:
        return stores[0]
    stores.sort(key=lambda store: (store.work, store.size))
    fitting = (store for store in stores if fits(store, has_path, options))
    return next(fitting, min(stores, key=lambda store: store.size))


def restore_store(job: TableJob, data: dict[str, Json]) -> Store:
    """The store that has these parameters. The first two kinds do not name themselves."""
    name = data.get("store", "hashed" if data.get("hashed") else "dense")
    return {kind.name: kind for kind in KINDS}[name].restore(job, data)
