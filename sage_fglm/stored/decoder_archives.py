"""Look-up decoders of release 1.1, which saved NumPy's ``.npz`` archives. This needs no Sage."""

from __future__ import annotations

import zipfile
import zlib
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from sage_fglm.quantum.lookup import LookupDecoder
from sage_fglm.runtime.errors import TableFileError
from sage_fglm.runtime.options import Options
from sage_fglm.runtime.pickles import restores
from sage_fglm.syndromes.decoders.table import FAULTS, PAULIS, TableDecoder
from sage_fglm.syndromes.model.arrays import Array
from sage_fglm.syndromes.model.noise import Noise, sparse_arrays, sparse_rows
from sage_fglm.syndromes.model.reading import unpacked

FORMAT = "sage_fglm_lookup"
CHOICES = ("outputs", "class_bits", "to_index", "images", "choices", "walk")


def _converted(old: Mapping[str, Array]) -> dict[str, Array]:
    """A place had no fault or fault i; or, among n qubits, I, X (fault i), Z (n + i) or Y."""
    if old[FORMAT] > 1:
        raise ValueError("a newer sage-fglm saved it; upgrade sage-fglm to load it")
    kind, chances = int(old["answer"]), old["probabilities"]
    rows = [
        unpacked(old[name], int(old[width]))
        for name, width in (("syndromes", "detectors"), ("flips", "observables"))
    ]
    if kind == PAULIS:
        halves = (np.split(faults, 2) for faults in (*rows, np.eye(len(rows[0]), dtype=np.uint8)))
        rows = [np.hstack([x, z, x ^ z]).reshape(3 * len(x), x.shape[1]) for x, z in halves]
    counts = np.full(len(chances), chances.shape[1] - 1)
    model = Noise.of_faults(rows[0], rows[1], chances[:, 1:].ravel(), counts, chances[:, 0])
    new = {name: old[name] for name in CHOICES} | model.arrays() | {"kind": np.array(kind)}
    if kind != FAULTS:
        answers = np.insert(rows[-1], np.arange(0, len(rows[-1]), chances.shape[1] - 1), 0, axis=0)
        new |= sparse_arrays("answers", sparse_rows(answers))
    return new if np.isnan(old["rate"]) else new | {"rate": old["rate"]}


@restores("lookup decoder")
def _unpickled(old: Mapping[str, Array]) -> LookupDecoder:
    return LookupDecoder._holding(TableDecoder.from_arrays(_converted(old)), Options())


@restores("decoder archive")
def _read(path: Path, options: Options) -> dict[str, Array]:
    with open(path, "rb") as file:
        try:
            with zipfile.ZipFile(file) as archive:
                size = sum(entry.file_size for entry in archive.infolist())
                options.require_memory(size, f"the decoder in {path}")
                if archive.testzip() is not None:
                    raise ValueError("it fails its checksum")
            file.seek(0)
            with np.load(file, allow_pickle=False) as arrays:
                return _converted(dict(arrays))
        except (zipfile.BadZipFile, zlib.error, KeyError, EOFError, OSError, RuntimeError):
            raise TableFileError(f"{path} is not a saved LookupDecoder, or is damaged") from None
        except ValueError as error:
            raise TableFileError(f"{path} cannot be loaded: {error}") from None
