"""The best possible decoder of a small binary model: a table over all its syndromes."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, fields
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from sage_fglm.runtime.errors import TableFileError, TooLargeError
from sage_fglm.runtime.options import Options
from sage_fglm.runtime.pickles import reduced, restorer, restores
from sage_fglm.syndromes.decoders import likeliest
from sage_fglm.syndromes.decoders.choices import Choices, words_of
from sage_fglm.syndromes.decoders.effects import Effects
from sage_fglm.syndromes.files import frames
from sage_fglm.syndromes.files.contents import Contents
from sage_fglm.syndromes.model.arrays import Array, place_values
from sage_fglm.syndromes.model.noise import Noise, as_numbers, sparse_arrays, sparse_from_arrays

if TYPE_CHECKING:
    from scipy.sparse import csr_array

# What a decoder answers with: the likeliest fault set, the observables' likeliest value, or a Pauli
# correction from the likeliest class. Saved decoders hold these numbers.
FAULTS, OBSERVABLES, PAULIS = range(3)
VERSION = 3
BYTES_PER_GAP = 8
ROUNDING = 1e-12


def table_cost(noise: Noise) -> tuple[int, int] | None:
    """The bytes of a build and about its number of products, unless no machine has room for it."""
    try:
        effects = Effects(noise, noise.flips, Options())
        return effects.memory, effects.steps
    except TooLargeError:
        return None


def _outline(noise: Noise, answers: csr_array | None) -> tuple[list[object], list[float]]:
    """What a decoder's answers depend on, whatever the sequence of the places and the symbols."""
    parts = range(len(noise.probabilities)) if answers is None else as_numbers(answers)
    symbols = [*zip(as_numbers(noise.syndromes), parts, noise.probabilities.tolist(), strict=True)]
    places = sorted(sorted(symbols[a:b]) for a, b in pairwise(noise.starts.tolist()))
    shape = noise.detectors, noise.observables, None if answers is None else answers.shape[1]
    effects = [[symbol[:2] for symbol in place] for place in places]
    return [shape, effects], [chance for place in places for _, _, chance in place]


def _choices(
    effects: Effects, answers: csr_array | None, options: Options
) -> tuple[Choices, float | None]:
    """The table, and its failure rate if the build gives that."""
    model, images, rate = effects.model(), effects.images(), None
    words = [words_of([detectors for detectors, _ in images], effects.noise.detectors)]
    if answers is None:
        choices, outputs = likeliest.likeliest_faults(model, options), effects.noise.places
        stay, flip = model.weights.T
        columns = [place_values(model.moduli) @ model.rows, effects.sequence, flip > stay]
        walk = np.array(columns, np.uint64).T
    else:
        choices, rate = likeliest.likeliest_classes(model, options)
        outputs, walk = answers.shape[1], np.zeros((0, 3), np.uint64)
        words.append(words_of([answer for _, answer in images], outputs))
    maps = np.array(effects.to_index(), np.uint64), np.hstack(words)
    return Choices(outputs, model.class_digits, *maps, choices, walk), rate


@dataclass(eq=False)
class TableDecoder:
    """``answers`` has a row for each symbol, and the decoder gives their sum over errors of the
    likeliest class. Without it, each place has one fault, and it gives the likeliest set of them.
    """

    kind: int
    noise: Noise
    answers: csr_array | None
    table: Choices
    rate: float | None
    options: Options

    @classmethod
    def build(
        cls,
        noise: Noise,
        answers: csr_array | None,
        options: Options,
        path: Path | None = None,
        kind: int | None = None,
    ) -> TableDecoder:
        """A new decoder; with ``path``, the one that an earlier call left there."""
        if path is not None and path.exists():
            saved = cls.load(path, options)
            (own, chances), (other, others) = _outline(noise, answers), saved.outline
            if own != other or not np.allclose(chances, others, rtol=ROUNDING, atol=0):
                raise TableFileError(
                    f"{path} holds the decoder of another model; choose another path="
                )
            return saved
        effects = Effects(noise, answers, options)
        effects.require_room()
        table, rate = _choices(effects, answers, options)
        kind = (FAULTS if answers is None else OBSERVABLES) if kind is None else kind
        decoder = cls(kind, noise, answers, table, rate, options)
        if path is not None:
            decoder.save(path, replace=False)
        return decoder

    @property
    def outline(self) -> tuple[list[object], list[float]]:
        """What the answers depend on."""
        return _outline(self.noise, self.answers)

    def _effects(self) -> Effects:
        return Effects(self.noise, self.answers, self.options)

    @cached_property
    def _gaps(self) -> Array:
        """They take more room than the choices, so they are made when they are first asked for."""
        effects = self._effects()
        table = 16 << effects.bits if self.answers is None else effects.memory
        self.options.require_memory(table + (BYTES_PER_GAP << effects.syndrome_bits), "the gaps")
        if self.answers is None:
            return likeliest.gaps_between_sets(effects.model(), self.options)
        gaps = np.empty(1 << effects.syndrome_bits)
        likeliest.likeliest_classes(effects.model(), self.options, gaps)
        return gaps

    def decode(
        self, shots: Array, bit_packed: bool, options: Options, gaps: bool = False
    ) -> Array | tuple[Array, Array]:
        """The answers for what ``read_shots`` gives, in that form; with ``gaps``, those too."""
        answers, indices = self.table.decode(shots, bit_packed, options, gaps)
        return (answers, self._gaps[indices]) if gaps else answers

    def failure_rate(self) -> float:
        """The probability of a wrong class, or of a wrong fault set."""
        if self.rate is None:
            self.rate = likeliest.rate_of_other_sets(self._effects().model(), self.options)
        return self.rate

    def arrays(self) -> dict[str, Array]:
        """The decoder as plain arrays."""
        named = {f.name: np.asarray(getattr(self.table, f.name)) for f in fields(self.table)}
        named |= {"kind": np.array(self.kind)} | self.noise.arrays()
        named |= {} if self.rate is None else {"rate": np.array(self.rate)}
        return named | ({} if self.answers is None else sparse_arrays("answers", self.answers))

    @classmethod
    def from_arrays(
        cls, arrays: Mapping[str, ArrayLike], options: Options | None = None
    ) -> TableDecoder:
        """The inverse of ``arrays``."""
        kind, noise = int(np.asarray(arrays["kind"])), Noise.from_arrays(arrays)
        answers = None if kind == FAULTS else sparse_from_arrays("answers", arrays)
        rate = float(np.asarray(arrays["rate"])) if "rate" in arrays else None
        return cls(kind, noise, answers, Choices.from_arrays(arrays), rate, options or Options())

    def __reduce__(self) -> tuple[object, ...]:
        return reduced("table decoder", self.arrays())

    def save(self, path: Path, replace: bool = True) -> None:
        """Write the decoder, atomically."""
        arrays = self.arrays()
        choices = arrays.pop("choices")
        data = {name: array.tolist() for name, array in arrays.items()}
        description = frames.Description({"decoder": data, "key_bytes": choices.itemsize}, VERSION)
        pieces = Contents(choices.view(np.uint8)).pieces("Saving", self.options)
        frames.write(path, description, pieces, replace)

    @classmethod
    def load(cls, path: Path, options: Options) -> TableDecoder:
        """The decoder in a file of any release."""
        if not frames.is_table_file(path):
            return cls.from_arrays(restorer("decoder archive")(path, options), options)

        def restore(data: dict[str, frames.Json], contents: Contents | None) -> TableDecoder:
            if "decoder" not in data or contents is None:
                raise TableFileError(f"{path} holds a code's table; use load_representation")
            choices = contents.whole(options).view(f"u{data['key_bytes']}")
            return cls.from_arrays(data["decoder"] | {"choices": choices}, options)

        return frames.read(path, restore)


restores("table decoder")(TableDecoder.from_arrays)
