"""Saved tables, and tables built on disk."""

import errno
import json
import os
import pickle
import signal
import subprocess
import sys
import zlib
from pathlib import Path

import numpy as np
import pytest
from sage.all import GF, QQ, LinearCode, PolynomialRing, TermOrder, codes, load, matrix, save
from sage.version import version
from support import PAPER_CHECKS, digits, random_matrix_over, systematic_checks

from sage_fglm import TableFileError, TooLargeError, code_representation, load_representation
from sage_fglm.codes.files.storage import describe
from sage_fglm.syndromes.building import disk
from sage_fglm.syndromes.files import contents, frames

DATA = Path(__file__).parent.parent / "data"
JOBS = [
    {},
    {"order": "deglex"},
    {"order": "lex"},
    {"algorithm": "pattern"},
    {"algorithm": "pattern", "order": "deglex"},
    {"weights": [1, 2, 300, QQ((1, 2)), 1]},
    {"max_degree": 1},
]


def words_for(checks, count=2000):
    return np.random.default_rng(0).integers(
        int(checks.base_ring().order()), size=(count, checks.ncols())
    )


@pytest.mark.parametrize("field", [GF(2), GF(3), GF(4), GF(9, "i", modulus=[1, 0, 1])], ids=str)
@pytest.mark.parametrize("job", JOBS, ids=str)
def test_a_saved_table_is_the_same(field, job, tmp_path, chance):
    checks = random_matrix_over(field, 2 if field.order() > 4 else 3, 5, chance)
    rep, word = code_representation(check_matrix=checks, **job), checks.row(0)
    rep.save(tmp_path / "table")
    save(rep, str(tmp_path / "sage"))
    loaded = load_representation(tmp_path / "table")
    loaded.save(tmp_path / "table")  # over the file that it reads from
    copies = [loaded, load_representation(str(tmp_path / "table")), load(str(tmp_path / "sage"))]
    copies += [
        pickle.loads(pickle.dumps(loaded)),
        code_representation(check_matrix=checks, path=tmp_path / "built", **job),
    ]
    for copy in copies:
        assert copy == rep and copy.ring() is rep.ring() and copy.code().base_ring() is field
        assert list(copy.groebner_basis()) == list(rep.groebner_basis())
        assert list(copy.normal_basis()) == list(rep.normal_basis())
        assert "max_degree" in job or copy.coset_leader(word) == rep.coset_leader(word)


def test_rings_and_weights_only(tmp_path):
    order = TermOrder("degrevlex", 2) + TermOrder("wdeglex", (1, 2, 3, 4))
    ring = PolynomialRing(QQ, "a, b, c, d, e, f", order=order)
    code_representation(check_matrix=PAPER_CHECKS, order=ring).save(tmp_path / "ring")
    assert load_representation(tmp_path / "ring").ring() is ring
    code_representation(check_matrix=PAPER_CHECKS, weights_only=True).save(tmp_path / "weights")
    loaded = load_representation(tmp_path / "weights")
    assert (loaded.coset_weight_distribution(), loaded.minimum_distance()) == ([1, 6, 1], 3)


@pytest.mark.skipif(version == "10.5", reason="the pickle is from a later Sage")
def test_files_of_version_1():
    for rep in load_representation(DATA / "v1-paper.fglm"), load(str(DATA / "v1-paper.sobj")):
        assert rep.decode(digits("111010")) == digits("110010") and len(rep.groebner_basis()) == 20
    hamming, repetition = codes.HammingCode(GF(4), 2), LinearCode(matrix(GF(4), [[1] * 7]))
    for name, code in ("deglex", hamming), ("pattern", hamming), ("hashed", repetition):
        rep, word = load_representation(DATA / f"v1-{name}.fglm"), code.basis()[0]
        for unit in code.ambient_space().gens():
            assert rep.decode(word + GF(4).gen() * unit) == word
    assert load_representation(DATA / "v1-weights.fglm").coset_weight_distribution() == [1, 6, 1]


def test_flipped_and_cut_bytes(tmp_path, chance):
    checks, path = systematic_checks(2, 24, 18, chance), tmp_path / "table"
    rep, words = code_representation(check_matrix=checks), words_for(checks)
    rep.save(path)
    good, expected = path.read_bytes(), rep.decode_many(words)[0]
    places = [*range(40), *range(4085, 4100), *range(len(good) - 1400, len(good), 9)]
    for place in places + chance.sample(range(len(good)), 100):
        damaged = bytearray(good)
        damaged[place] ^= 1 << chance.randrange(8)
        path.unlink()
        path.write_bytes(damaged)
        with pytest.raises(TableFileError, match=r"corrupted|not a sage-fglm table"):
            load_representation(path).decode_many(words)
        try:
            assert rep.decode_many(words[:1])[0].tolist() == [
                load_representation(path).decode(words[0], True).list()
            ]
        except TableFileError as error:
            assert str(path) in str(error)
        path.unlink()
        path.write_bytes(good[:place])
        with pytest.raises(TableFileError, match="truncated" if place else "empty"):
            load_representation(path)
    path.write_bytes(good)
    assert (load_representation(path).decode_many(words)[0] == expected).all()


def test_damage_is_not_passed_on(tmp_path, chance):
    path = tmp_path / "table"
    code_representation(check_matrix=systematic_checks(2, 24, 18, chance)).save(path)
    with open(path, "r+b") as file:
        file.seek(200_000)
        file.write(b"\xff")
    rep = load_representation(path)
    for use in rep.covering_radius, lambda: rep.save(tmp_path / "copy"), lambda: pickle.dumps(rep):
        with pytest.raises(TableFileError, match="block 2"):
            use()


@pytest.mark.parametrize("is_copied", [True, False])
@pytest.mark.parametrize("other", ["shorter", "empty", "as long"])
def test_a_file_is_copied_over_a_loaded_table(other, is_copied, tmp_path, chance, monkeypatch):
    if not is_copied:  # as for a table that is larger than the memory
        monkeypatch.setattr(contents, "ALWAYS_FITS", 0)
        monkeypatch.setattr(contents, "COPIED_SHARE", 0)
    checks, path = systematic_checks(2, 24, 18, chance), tmp_path / "table"
    rep, words = code_representation(check_matrix=checks), words_for(checks, 300)
    rep.save(path)
    untouched, used, expected = *map(load_representation, [path] * 2), rep.decode_many(words)[0]
    assert (used.decode_many(words)[0] == expected).all()
    source = PAPER_CHECKS if other == "shorter" else systematic_checks(2, 24, 18, chance)
    code_representation(check_matrix=source).save(tmp_path / "other")
    path.write_bytes(b"" if other == "empty" else (tmp_path / "other").read_bytes())
    for loaded in [untouched] + [used] * (not is_copied):
        with pytest.raises(TableFileError, match="after it was loaded"):
            loaded.decode_many(words)
    assert not is_copied or (used.decode_many(words)[0] == expected).all()


def with_header(path, **changes):
    """Rewrite fields of the header, with a right checksum."""
    data = path.read_bytes()
    names = "magic", "version", "size", "text", "sum"
    fields = dict(zip(names, frames.PREAMBLE.unpack_from(data), strict=True)) | changes
    page = frames.PREAMBLE.pack(*fields.values()).ljust(4092, b"\0")
    path.write_bytes(page + zlib.crc32(page).to_bytes(4, "little") + data[4096:])


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"version": 4}, "newer format"),
        ({"size": 2**62}, "truncated"),
        ({"text": 2**62}, "truncated"),
    ],
)
def test_headers_are_checked(changes, cause, tmp_path):
    code_representation(check_matrix=PAPER_CHECKS).save(tmp_path / "table")
    with_header(tmp_path / "table", **changes)
    with pytest.raises(TableFileError, match=cause):
        load_representation(tmp_path / "table")


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ('"length": 6', '"length": 6000000000000'),
        ('"variables": 6', '"variables": 6000000000000'),
        ('"key_bytes": 1', '"key_bytes": 8'),
        ('"step_bits": 0', '"step_bits": 70'),
        ('"distance": 3', '"distance": "3"'),
        ('"max_degree": null', '"max_degree": -4'),
        ('"degrevlex"', '"__import__(1)"'),
        ('{"p": 2}', '{"p": 6}'),
        ("[[1, 0, 0,", "[[7, 0, 0,"),
    ],
)
def test_descriptions_are_checked(old, new, tmp_path):
    table = code_representation(check_matrix=PAPER_CHECKS)._table
    text = json.dumps(describe(table.problem, table.store, table.findings).data)
    assert old in text
    frames.write(
        tmp_path / "table",
        frames.Description(json.loads(text.replace(old, new, 1)), 1),
        [table.storage],
    )
    with pytest.raises(TableFileError, match="bad description"):
        load_representation(tmp_path / "table")


def test_nonsense_with_right_checksums_ends(tmp_path, chance):
    checks = systematic_checks(2, 14, 9, chance)
    for order in "degrevlex", "deglex":
        table = code_representation(None, order, check_matrix=checks)._table
        noise = np.frombuffer(chance.randbytes(table.storage.nbytes), np.uint8)
        frames.write(
            tmp_path / order, describe(table.problem, table.store, table.findings), [noise]
        )
        with pytest.raises(ValueError, match="damaged"):
            load_representation(tmp_path / order).decode_many(words_for(checks))


def test_other_files_are_neither_opened_nor_overwritten(tmp_path):
    other, notes = tmp_path / "other", tmp_path / "notes"
    code_representation(codes.HammingCode(GF(2), 3)).save(other)
    notes.write_bytes(pickle.dumps("my notes"))
    for path, cause in (other, "another code"), (notes, "not a sage-fglm table"):
        before = path.read_bytes()
        with pytest.raises(TableFileError, match=f"{cause}.*not overwritten"):
            code_representation(check_matrix=PAPER_CHECKS, path=path)
        assert path.read_bytes() == before


def test_a_full_disk_leaves_the_old_file(tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    old = code_representation(check_matrix=PAPER_CHECKS)
    old.save(tmp_path / "table")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match="No space"):
        code_representation(codes.HammingCode(GF(2), 3)).save(tmp_path / "table")
    assert load_representation(tmp_path / "table") == old and os.listdir(tmp_path) == ["table"]


def table_bytes(rep):
    return np.asarray(rep._table.storage).tobytes()


@pytest.mark.parametrize(
    ("q", "length", "redundancy"), [(2, 40, 20), (3, 22, 12), (4, 16, 10), (2, 6, 3), (2, 20, 20)]
)
@pytest.mark.parametrize("job", [{}, {"order": "deglex"}, {"weights_only": True}], ids=str)
def test_a_build_on_disk_equals_one_in_memory(q, length, redundancy, job, tmp_path, chance):
    job = {"check_matrix": systematic_checks(q, length, redundancy, chance), **job}
    expected = code_representation(**job)
    for _ in range(2):  # the second call opens the finished file
        rep = code_representation(**job, path=tmp_path / "table", memory_limit=100_000)
        assert rep.coset_weight_distribution() == expected.coset_weight_distribution()
        assert rep.minimum_distance() == expected.minimum_distance()
        assert "weights_only" in job or table_bytes(rep) == table_bytes(expected)
    assert os.listdir(tmp_path) == ["table"]


@pytest.mark.parametrize("job", [{}, {"order": "deglex"}, {"weights_only": True}], ids=str)
def test_a_build_goes_on_after_any_interruption(job, tmp_path, chance, monkeypatch):
    job = {
        "check_matrix": systematic_checks(2, 26 - 6 * ("weights_only" in job), 19, chance),
        **job,
    }
    expected, transfer, allowance, stops = code_representation(**job), disk._transfer, [0], 0

    def interrupted(*arguments):
        allowance[0] -= 1
        if allowance[0] < 0:
            raise KeyboardInterrupt
        transfer(*arguments)

    monkeypatch.setattr(disk, "_transfer", interrupted)
    while not (tmp_path / "table").exists() and stops < 500:
        allowance[0] = chance.randint(1, 70)
        try:
            rep = code_representation(
                **job, path=tmp_path / "table", memory_limit=100_000, threads=1
            )
        except KeyboardInterrupt:
            stops += 1
    assert 3 < stops < 500
    assert rep.coset_weight_distribution() == expected.coset_weight_distribution()
    assert rep.minimum_distance() == expected.minimum_distance()
    assert "weights_only" in job or table_bytes(rep) == table_bytes(expected)


KILLED_BUILD = """
import os, signal, sys
from sage.all import GF, codes
from sage_fglm import code_representation

write, writes = os.pwritev, iter(range(int(sys.argv[2]), -1, -1))
def fatal_write(*arguments):
    if not next(writes):
        os.kill(os.getpid(), signal.SIGKILL)
    return write(*arguments)
os.pwritev = fatal_write
code_representation(codes.BCHCode(GF(2), 63, 9), path=sys.argv[1], memory_limit=2**22)
"""


@pytest.mark.slow
def test_a_killed_build_resumes(tmp_path):
    path, code = tmp_path / "table", codes.BCHCode(GF(2), 63, 9)
    for writes in 700, 1500:
        done = subprocess.run([sys.executable, "-c", KILLED_BUILD, path, str(writes)], timeout=200)
        assert done.returncode == -signal.SIGKILL and not path.exists()
    with pytest.raises(TableFileError, match="another code"):
        code_representation(check_matrix=PAPER_CHECKS, path=path)
    resumed = code_representation(code, path=path, memory_limit=2**22)
    assert table_bytes(resumed) == table_bytes(code_representation(code))
    assert resumed.minimum_distance() == 9


def test_a_table_larger_than_the_disk(tmp_path, chance):
    with pytest.raises(TooLargeError, match="of disk"):
        code_representation(check_matrix=systematic_checks(2, 70, 60, chance), path=tmp_path / "t")
    assert not os.listdir(tmp_path)
