"""Our decoders as sinter's. Importing this module needs sinter."""

from __future__ import annotations

import fcntl
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from sinter import CompiledDecoder, Decoder

from sage_fglm.quantum.decoder import parse_options
from sage_fglm.quantum.stim_files import ErrorModel
from sage_fglm.quantum.stim_models import read_stim
from sage_fglm.runtime.aliases import Option
from sage_fglm.runtime.errors import TooLargeError
from sage_fglm.runtime.options import Options
from sage_fglm.runtime.pickles import reduced
from sage_fglm.syndromes.decoders.table import OBSERVABLES, TableDecoder, table_cost
from sage_fglm.syndromes.decoders.trellis import BeamDecoder
from sage_fglm.syndromes.model.arrays import Array
from sage_fglm.syndromes.model.noise import Noise

# A table within these bounds is built in the time that the trellis needs for a million shots.
TABLE_BYTES, TABLE_STEPS = 1 << 29, 1 << 33


@dataclass
class CompiledForSinter(CompiledDecoder):
    """The decoder of one model."""

    core: TableDecoder | BeamDecoder
    options: Options

    def decode_shots_bit_packed(self, *, bit_packed_detection_event_data: Array) -> Array:
        """The packed predictions."""
        return np.asarray(self.core.decode(bit_packed_detection_event_data, True, self.options))


@dataclass(eq=False)
class SinterDecoder(Decoder):
    """Makes a decoder for each model, in the way that ``name`` stands for."""

    folder: str | None
    options: dict[str, Option]
    name: str
    beam: float | None

    def compile_decoder_for_dem(self, *, dem: ErrorModel) -> CompiledForSinter:
        """The decoder of a detector error model."""
        options = parse_options(self.options)
        return CompiledForSinter(self._core(read_stim(dem, options), options), options)

    def _core(self, noise: Noise, options: Options) -> TableDecoder | BeamDecoder:
        if self.name == "fglm-lookup":
            return self._table(noise, options)
        cost = table_cost(noise) if self.name == "fglm" else None
        if cost is not None and cost[0] <= TABLE_BYTES and cost[1] <= TABLE_STEPS:
            with suppress(TooLargeError):
                return self._table(noise, options)
        return BeamDecoder(OBSERVABLES, noise, noise.flips, self.beam, options)

    def _table(self, noise: Noise, options: Options) -> TableDecoder:
        path = None if self.folder is None else Path(self.folder, f"{noise.digest()}.fglm")
        if path is None or path.exists():
            return TableDecoder.build(noise, noise.flips, options, path)
        path.parent.mkdir(parents=True, exist_ok=True)
        # One worker builds and the others wait. The lock only saves work: writing is atomic.
        with open(path.with_suffix(".lock"), "a") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            try:
                return TableDecoder.build(noise, noise.flips, options, path)
            finally:
                Path(lock.name).unlink(missing_ok=True)

    def __reduce__(self) -> tuple[object, ...]:
        return reduced("named sinter decoder", self.folder, self.options, self.name, self.beam)
