"""What the look-up decoder and the trellis decoder share: their models, and how they are asked."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, ClassVar, Generic, NamedTuple, Self, TypeVar

import numpy as np

from sage_fglm.quantum.differences import differences
from sage_fglm.quantum.paulis import pauli_noise
from sage_fglm.quantum.stabilizer_codes import StabilizerCode, partners, spelled
from sage_fglm.quantum.stim_files import StimLike, stim_object
from sage_fglm.quantum.stim_models import read_stim
from sage_fglm.runtime.aliases import MatrixLike, Option
from sage_fglm.runtime.options import Options, frees_memory
from sage_fglm.syndromes.decoders.effects import sizes, too_large
from sage_fglm.syndromes.decoders.table import FAULTS, OBSERVABLES, PAULIS, TableDecoder
from sage_fglm.syndromes.decoders.trellis import BeamDecoder
from sage_fglm.syndromes.distance.questions import model_distance
from sage_fglm.syndromes.model.arrays import Array
from sage_fglm.syndromes.model.noise import Noise
from sage_fglm.syndromes.model.reading import read_matrices, read_shots

if TYPE_CHECKING:
    from scipy.sparse import csr_array

Core = TypeVar("Core", TableDecoder, BeamDecoder)


class DecodingTask(NamedTuple):
    """A model, and what each symbol adds to an answer; ``None`` for the fault set itself."""

    kind: int
    model: Noise
    answers: csr_array | None


Reader = Callable[[Options], DecodingTask]


def parse_options(given: dict[str, Option]) -> Options:
    """The checked options of a decoder."""
    options = Options.parse(given)
    if options.trace:
        raise ValueError("this decoder takes no terms one by one, so it has no trace")
    return options


def of_matrices(
    checks: MatrixLike, probabilities: Any, observables: MatrixLike | None, options: Options
) -> DecodingTask:
    """Each column is a fault."""
    model = read_matrices(checks, probabilities, observables, options)
    if observables is None:
        return DecodingTask(FAULTS, model, None)
    return DecodingTask(OBSERVABLES, model, model.flips)


def _of_stim(given: StimLike, most_detectors: float, options: Options) -> DecodingTask:
    source = stim_object(given, options)
    if source.num_detectors > most_detectors:
        raise too_large(sizes(source.num_detectors, source.num_observables), options)
    model = read_stim(source, options)
    if not model.observables:
        raise ValueError(
            "the model has no observables, so there is nothing to predict; declare one with "
            "OBSERVABLE_INCLUDE in a circuit, or as L0 in an error model"
        )
    return DecodingTask(OBSERVABLES, model, model.flips)


def _of_stabilizers(
    given: StabilizerCode | Iterable[str], p: Any, options: Options
) -> DecodingTask:
    code = given if isinstance(given, StabilizerCode) else StabilizerCode(given)
    return DecodingTask(PAULIS, *pauli_noise(code, p))


class NoiseDecoder(ABC, Generic[Core]):
    """A decoder of a binary model of noise."""

    _NAME: ClassVar[str]
    _MOST_DETECTORS: ClassVar[float] = math.inf  # a larger model of Stim's is not even read
    _core: Core
    _options: Options

    @staticmethod
    @abstractmethod
    def _build(read: Reader, **keywords: Any) -> tuple[Core, Options]:
        """The decoder proper, for the constructor's keywords."""

    @classmethod
    def _holding(cls, core: Core, options: Options) -> Self:
        decoder = cls.__new__(cls)
        decoder._core, decoder._options = core, options
        return decoder

    @classmethod
    def from_stim(cls, model: StimLike, **keywords: Any) -> Self:
        """The decoder that predicts the observables of one of Stim's models.

        A circuit's heralded and exclusive noise is taken exactly. An error model cannot hold that.

        INPUT:

        - ``model`` -- a ``stim.Circuit``, a ``stim.DetectorErrorModel``, or a file of either
        - keywords -- those of the class

        EXAMPLES::

            sage: import stim
            sage: model = stim.DetectorErrorModel("error(0.1) D0 L0")
            sage: model += stim.DetectorErrorModel("error(0.2) D0")
            sage: round(LookupDecoder.from_stim(model).failure_rate(), 6)
            0.1
            sage: TrellisDecoder.from_stim(model).decode_syndrome([1]).tolist()
            [0]
        """
        return cls._holding(*cls._build(partial(_of_stim, model, cls._MOST_DETECTORS), **keywords))

    @classmethod
    def from_stabilizers(
        cls, paulis: StabilizerCode | Iterable[str], p: Any, **keywords: Any
    ) -> Self:
        """The decoder of a stabilizer code whose qubits suffer independent Pauli errors.

        Bit i of a syndrome says whether the error anticommutes with stabilizer i. An answer is a
        correction from the likeliest logical class, as n X bits and then n Z bits.

        INPUT:

        - ``paulis`` -- a :class:`StabilizerCode`, or its generators, such as ``"XZZXI"``
        - ``p`` -- the depolarizing rate, or ``(px, py, pz)``, or such a row for each qubit
        - keywords -- those of the class

        EXAMPLES::

            sage: five_qubits = ["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"]
            sage: decoder = LookupDecoder.from_stabilizers(five_qubits, 0.1)
            sage: round(decoder.failure_rate(), 7), decoder.distance()
            (0.0795081, 3)
        """
        return cls._holding(*cls._build(partial(_of_stabilizers, paulis, p), **keywords))

    def _shots(
        self, syndromes: MatrixLike, bit_packed: bool, given: dict[str, Option]
    ) -> tuple[Array, bool, Options]:
        kept = ("algorithm", "memory_limit", "max_dimension", "threads", "progress")
        options = parse_options({name: getattr(self._options, name) for name in kept} | given)
        shots = read_shots(syndromes, self._core.model.detectors, bool(bit_packed), options)
        return shots, bool(bit_packed), options

    @frees_memory
    def decode_syndromes(
        self,
        syndromes: MatrixLike,
        bit_packed: bool = False,
        *,
        gaps: bool = False,
        **options: Option,
    ) -> Array | tuple[Array, Array]:
        """An array of bytes with the answer for each row of ``syndromes``.

        A row that no fault set gives raises ``ValueError``, and one of probability 0 warns.

        INPUT:

        - ``syndromes`` -- an array, a matrix or a list of rows, with one bit for each check
        - ``bit_packed`` -- whether the rows are packed as Stim packs them; the answers then are too
        - ``gaps`` -- give ``(answers, gaps)``. A gap is the natural logarithm of the answer's
          probability over that of the next best.
        - options: ``threads``, ``progress``, ``memory_limit``

        EXAMPLES::

            sage: import numpy as np
            sage: decoder = LookupDecoder([[1, 1, 0], [0, 1, 1]], 0.1, observables=[[1, 0, 0]])
            sage: answers, gaps = decoder.decode_syndromes([[0, 0], [1, 0]], gaps=True)
            sage: answers.tolist(), np.exp(gaps).round().tolist()
            ([[0], [1]], [729.0, 9.0])
        """
        return self._core.decode(*self._shots(syndromes, bit_packed, options), gaps)

    def decode_syndrome(self, syndrome: Any) -> Array:
        """The answer for one syndrome, as an array."""
        return np.asarray(self.decode_syndromes([syndrome])[0])

    @cached_property
    def _distance(self) -> int | float:
        if self._core.kind != FAULTS and not self._core.model.observables:
            return math.inf
        model = differences(self._core.model, self._options)
        return model_distance(model, self._options) or math.inf

    @frees_memory
    def distance(self) -> int | float:
        """The least number of faults that change an observable and no check, or infinity.

        Every fault counts, whatever its probability. For stabilizers it is the code's distance,
        and without observables, that of the check matrix's code. Where faults exclude each other,
        it counts the channels in which two fault sets differ that no check tells apart.
        """
        return self._distance

    def _columns(self) -> Array:
        """The symbols that stand as columns. For qubits they are each X, and then each Z."""
        model = self._core.model
        if self._core.kind == PAULIS:
            return np.concatenate([model.starts[:-1] + 1, model.starts[:-1] + 2])
        return model.faults

    def _matrix(self, rows: csr_array) -> Array:
        columns = self._columns()
        self._options.require_memory(len(columns) * rows.shape[1], "the matrix")
        return np.asarray(rows[columns].astype(np.uint8).T.toarray())

    def check_matrix(self) -> Array:
        """The checks that each fault flips. The faults of qubits are each X, and then each Z."""
        return self._matrix(self._core.model.syndromes)

    def observables(self) -> Array:
        """The observables that each fault flips, with the columns of :meth:`check_matrix`."""
        return self._matrix(self._core.model.flips)

    def probabilities(self) -> Array:
        """The probability of each column's fault; for qubits, a row ``(px, py, pz)`` for each."""
        model = self._core.model
        return model.probabilities[self._fault_symbols()]

    def _fault_symbols(self) -> Array:
        faults = self._core.model.faults
        return faults.reshape(-1, 3)[:, [0, 2, 1]] if self._core.kind == PAULIS else faults

    def logical_operators(self) -> list[tuple[str, str]]:
        """For each logical qubit of a stabilizer code, two operators that anticommute.

        EXAMPLES::

            sage: LookupDecoder.from_stabilizers(["ZZI", "IZZ"], 0.1).logical_operators()
            [('XXX', 'ZII')]
        """
        if self._core.kind != PAULIS:
            raise ValueError("only a decoder from stabilizers has logical operators")
        names = [spelled(operator) for operator in partners(self.observables())]
        return list(zip(names[::2], names[1::2], strict=True))

    def __repr__(self) -> str:
        model = self._core.model
        if self._core.kind == PAULIS:
            code = f"[[{model.places}, {model.observables // 2}]]"
            return f"{self._NAME} for a {code} stabilizer code"
        faults = f"{len(model.faults)} fault{'s' * (len(model.faults) != 1)}"
        return f"{self._NAME} for {faults}, with {sizes(model.detectors, model.observables)}"

    def _latex_(self) -> str:
        return rf"\textnormal{{{self!r}}}"

    @abstractmethod
    def _identity(self) -> tuple[object, ...]:
        """What equal decoders share."""

    def __eq__(self, other: object) -> bool:
        return isinstance(other, type(self)) and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())
