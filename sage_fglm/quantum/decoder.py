"""What the look-up decoder and the trellis decoder share: their models, and how they are asked."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable
from functools import cached_property
from typing import TYPE_CHECKING, ClassVar, Generic, Self, TypeVar

import numpy as np

from sage_fglm.quantum.distances import differences
from sage_fglm.quantum.paulis import Rates, pauli_noise
from sage_fglm.quantum.stabilizer_codes import StabilizerCode, partners, spelled_pairs
from sage_fglm.quantum.stim_files import StimLike, stim_object
from sage_fglm.quantum.stim_models import read_stim
from sage_fglm.runtime.aliases import MatrixLike, Option, SageVector, Scalar
from sage_fglm.runtime.holdings import frees_memory
from sage_fglm.runtime.options import Options
from sage_fglm.syndromes.decoders.effects import sizes, too_large
from sage_fglm.syndromes.decoders.table import FAULTS, OBSERVABLES, PAULIS, TableDecoder
from sage_fglm.syndromes.decoders.trellis import BeamDecoder
from sage_fglm.syndromes.distance.questions import noise_question
from sage_fglm.syndromes.model.arrays import Array
from sage_fglm.syndromes.model.noise import Noise
from sage_fglm.syndromes.model.reading import read_matrices, read_shots

if TYPE_CHECKING:
    from scipy.sparse import csr_array

Core = TypeVar("Core", TableDecoder, BeamDecoder)


def parse_options(given: dict[str, Option]) -> Options:
    """The checked options of a decoder."""
    options = Options.parse(given)
    if options.trace:
        raise ValueError("this decoder takes no terms one by one, so it has no trace")
    return options


class NoiseDecoder(ABC, Generic[Core]):
    """A decoder of a binary model of noise."""

    _NAME: ClassVar[str]
    _KEYWORD: ClassVar[str]  # the one that its constructors take beside the options
    _MOST_DETECTORS: ClassVar[float] = math.inf  # a larger model of Stim's is not even read
    _core: Core
    _options: Options

    @frees_memory
    def __init__(
        self,
        checks: MatrixLike,
        probabilities: Scalar | SageVector,
        observables: MatrixLike | None,
        **keywords: Option,
    ) -> None:
        own, options = keywords.pop(self._KEYWORD), parse_options(keywords)
        noise = read_matrices(checks, probabilities, observables, options)
        kind, answers = (FAULTS, None) if observables is None else (OBSERVABLES, noise.flips)
        self._core, self._options = self._build(kind, noise, answers, own, options), options

    @staticmethod
    @abstractmethod
    def _build(
        kind: int, noise: Noise, answers: csr_array | None, own: Option, options: Options, /
    ) -> Core:
        """The decoder proper. ``answers`` has what each symbol adds to an answer, if classes do."""

    @classmethod
    def _holding(cls, core: Core, options: Options) -> Self:
        decoder = cls.__new__(cls)
        decoder._core, decoder._options = core, options
        return decoder

    @classmethod
    @frees_memory
    def from_stim(cls, model: StimLike, **keywords: Option) -> Self:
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
        own, options = keywords.pop(cls._KEYWORD, None), parse_options(keywords)
        source = stim_object(model, options)
        if source.num_detectors > cls._MOST_DETECTORS:
            raise too_large(sizes(source.num_detectors, source.num_observables), options)
        noise = read_stim(source, options)
        if not noise.observables:
            raise ValueError(
                "the model has no observables, so there is nothing to predict; declare one with "
                "OBSERVABLE_INCLUDE in a circuit, or as L0 in an error model"
            )
        return cls._holding(cls._build(OBSERVABLES, noise, noise.flips, own, options), options)

    @classmethod
    @frees_memory
    def from_stabilizers(
        cls, paulis: StabilizerCode | Iterable[str], p: Rates, **keywords: Option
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
        own, options = keywords.pop(cls._KEYWORD, None), parse_options(keywords)
        code = paulis if isinstance(paulis, StabilizerCode) else StabilizerCode(paulis)
        return cls._holding(cls._build(PAULIS, *pauli_noise(code, p), own, options), options)

    def _shots(
        self, syndromes: MatrixLike, bit_packed: bool, given: dict[str, Option]
    ) -> tuple[Array, bool, Options]:
        options = parse_options(self._options.passed_on() | given)
        shots = read_shots(syndromes, self._core.noise.detectors, bool(bit_packed), options)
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

    def decode_syndrome(self, syndrome: SageVector) -> Array:
        """The answer for one syndrome, as an array."""
        return np.asarray(self.decode_syndromes([syndrome])[0])

    @cached_property
    def _distance(self) -> int | float:
        if self._core.kind != FAULTS and not self._core.noise.observables:
            return math.inf
        noise = differences(self._core.noise, self._options)
        return noise_question(noise, self._options).distance(self._options) or math.inf

    @frees_memory
    def distance(self) -> int | float:
        """The least number of faults that change an observable and no check, or infinity.

        Every fault counts, whatever its probability. For stabilizers it is the code's distance,
        and without observables, that of the check matrix's code. Where faults exclude each other,
        it counts the channels in which two fault sets differ that no check tells apart.
        """
        return self._distance

    def _matrix(self, rows: csr_array) -> Array:
        columns = self._core.noise.faults
        if self._core.kind == PAULIS:  # each X, and then each Z
            columns = columns.reshape(-1, 3)[:, :2].T.ravel()
        self._options.require_memory(len(columns) * rows.shape[1], "the matrix")
        return np.asarray(rows[columns].astype(np.uint8).T.toarray())

    def check_matrix(self) -> Array:
        """The checks that each fault flips. The faults of qubits are each X, and then each Z."""
        return self._matrix(self._core.noise.syndromes)

    def observables(self) -> Array:
        """The observables that each fault flips, with the columns of :meth:`check_matrix`."""
        return self._matrix(self._core.noise.flips)

    def probabilities(self) -> Array:
        """The probability of each column's fault; for qubits, a row ``(px, py, pz)`` for each."""
        return self._core.noise.probabilities[self._fault_symbols()]

    def _fault_symbols(self) -> Array:
        faults = self._core.noise.faults
        return faults.reshape(-1, 3)[:, [0, 2, 1]] if self._core.kind == PAULIS else faults

    def logical_operators(self) -> list[tuple[str, str]]:
        """For each logical qubit of a stabilizer code, two operators that anticommute.

        EXAMPLES::

            sage: LookupDecoder.from_stabilizers(["ZZI", "IZZ"], 0.1).logical_operators()
            [('XXX', 'ZII')]
        """
        if self._core.kind != PAULIS:
            raise ValueError("only a decoder from stabilizers has logical operators")
        return spelled_pairs(partners(self.observables()))

    def __repr__(self) -> str:
        noise = self._core.noise
        if self._core.kind == PAULIS:
            code = f"[[{noise.places}, {noise.observables // 2}]]"
            return f"{self._NAME} for a {code} stabilizer code"
        faults = f"{len(noise.faults)} fault{'s' * (len(noise.faults) != 1)}"
        return f"{self._NAME} for {faults}, with {sizes(noise.detectors, noise.observables)}"

    def _latex_(self) -> str:
        return rf"\textnormal{{{self!r}}}"

    @abstractmethod
    def _identity(self) -> tuple[object, ...]:
        """What equal decoders share."""

    def __eq__(self, other: object) -> bool:
        return isinstance(other, type(self)) and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())
