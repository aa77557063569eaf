"""Work on a real Dask cluster, on the loopback interface."""

import os
import signal
import threading
import time
from collections import Counter

import dask
import dask.array as da
import numpy as np
import pytest
from distributed import get_task_stream
from sage.all import GF, QQ, PolynomialRing, Zmod, codes
from sage.rings.ideal import Katsura
from support import local_cluster, systematic_checks

from sage_fglm import code_representation, fglm, vanishing_ideal

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("cluster")]


@pytest.mark.parametrize(
    ("q", "length", "redundancy"),
    [
        pytest.param(2, 34, 20, marks=pytest.mark.long),
        (2, 20, 19),
        pytest.param(3, 18, 11, marks=pytest.mark.long),
        (4, 5, 2),
    ],
)
@pytest.mark.parametrize("job", [{}, {"order": "deglex"}, {"weights_only": True}], ids=str)
def test_tables(q, length, redundancy, job, client, tmp_path, chance):
    job = {"check_matrix": systematic_checks(q, length, redundancy, chance), **job}
    expected = code_representation(**job)
    for path in None, tmp_path / "table":
        rep = code_representation(**job, client=client, path=path)
        assert rep.coset_weight_distribution() == expected.coset_weight_distribution()
        assert rep.minimum_distance() == expected.minimum_distance()
        assert np.array_equal(rep._table.storage, expected._table.storage)


def test_other_groups_and_costs(client):
    checks = (
        np.random.default_rng(0).integers(12, size=(6, 9)) * [[1], [1], [1], [2], [4], [6]] % 12
    )
    field_rows = np.random.default_rng(0).integers(4, size=(7, 11))
    for job in (
        {"check_matrix": checks, "base_ring": Zmod(12), "weights": "lee"},
        {
            "generator_matrix": field_rows,
            "base_ring": GF(4),
            "additive": True,
            "weights": [[0, 1, 5, 2]] * 11,
        },
    ):
        rep, expected = code_representation(**job, client=client), code_representation(**job)
        assert np.array_equal(rep._table.storage, expected._table.storage)
        words = np.random.default_rng(1).integers(4, size=(50, rep.generator_matrix().ncols()))
        assert all(
            map(np.array_equal, rep.decode_many(words, client=client), rep.decode_many(words))
        )
    words[43, 2] = 9
    with pytest.raises(ValueError, match="row 43, position 2"):
        rep.decode_many(words, client=client)


@pytest.mark.parametrize("saved", [False, True])
def test_decoding(saved, client, tmp_path):
    code = codes.BCHCode(GF(2), 63, 7)
    rep = code_representation(code, path=tmp_path / "table" if saved else None)
    words = np.random.default_rng(0).integers(2, size=(5000, 63), dtype=np.uint8)
    expected = rep.decode_many(words)
    for given, options in (da.from_array(words, (700, 20)), {}), (words, {"client": client}):
        for found in rep.decode_many(given, **options), rep.decode_many(given, client=client):
            assert isinstance(found[0], type(given))
            assert all(map(np.array_equal, map(np.asarray, found), expected))
    with pytest.raises(ValueError, match="length 63"):
        rep.decode_many(da.zeros((4, 5), dtype=int), client=client)


def test_primes(client, chance):
    ideal = Katsura(PolynomialRing(QQ, 6, "x"))
    assert fglm(ideal, client=client).gens() == fglm(ideal).gens()
    points = [chance.choices(range(-9, 9), k=2) for _ in range(40)]
    ring = QQ["x, y"]
    assert (
        vanishing_ideal(points, ring, client=client).gens() == vanishing_ideal(points, ring).gens()
    )


@pytest.mark.long
def test_workers_share_the_tiles_equally():
    # Without stealing, which would move tiles as the machine's load has it.
    with (
        dask.config.set({"distributed.scheduler.work-stealing": False}),
        local_cluster() as client,
        get_task_stream(client) as stream,
    ):
        code_representation(codes.BCHCode(GF(2), 63, 9), weights_only=True, client=client)
    tiles = Counter(task["worker"] for task in stream.data if task["key"].startswith("_run_tile"))
    first, second = tiles.values()
    assert first == second


def test_a_cluster_that_has_no_workers_until_there_is_work():
    with local_cluster(workers=0) as client:
        client.cluster.adapt(minimum=0, maximum=1, wait_count=1000)
        rep = code_representation(codes.GolayCode(GF(2)), client=client)
    assert rep.coset_weight_distribution() == [1, 24, 276, 2024, 1771]


@pytest.mark.long
def test_a_worker_is_killed_in_the_middle(chance):
    checks = systematic_checks(2, 63, 27, chance)  # a cyclic code would have few tiles, by orbits
    held = []

    def kill_one(client):
        deadline = time.monotonic() + 120
        while not held and time.monotonic() < deadline:
            for worker, keys in client.has_what().items():
                if len(keys) > 40 and not held:
                    held.append(len(keys))
                    os.kill(processes[worker], signal.SIGKILL)
            time.sleep(0.005)

    with local_cluster() as client:
        processes = client.run(os.getpid)
        killer = threading.Thread(target=kill_one, args=[client])
        killer.start()
        rep = code_representation(check_matrix=checks, client=client)
        killed_in_time = bool(held)
        killer.join()
    assert killed_in_time
    assert np.array_equal(
        rep._table.storage, code_representation(check_matrix=checks)._table.storage
    )
