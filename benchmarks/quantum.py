"""Decoding Stim's circuits, beside PyMatching, Tesseract and BP-OSD. All run on one thread.

SAGE_FGLM_BENCHMARK_DATA names a folder with ``colour-d5.stim`` and ``bicycle-72.stim``: a
superdense colour code and the [[72, 12, 6]] code under SI1000 noise with p = 0.002. They are from
the test data of github.com/quantumlib/tesseract-decoder.
"""

from __future__ import annotations

import math
import os
import time
from collections.abc import Callable, Iterator
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import stim

from benchmarks.measure import (
    Clock,
    Row,
    Timing,
    compared,
    counted,
    duration,
    first_call,
    require_equal,
    verdict,
)
from sage_fglm import LookupDecoder, TrellisDecoder

DATA_VARIABLE = "SAGE_FGLM_BENCHMARK_DATA"
NOISE = (
    "after_clifford_depolarization",
    "after_reset_flip_probability",
    "before_measure_flip_probability",
    "before_round_data_depolarization",
)
Decode = Callable[[Any], Any]  # from shots to predictions


def _surface_code(distance: int, rounds: int | None = None) -> stim.Circuit:
    size = {"distance": distance, "rounds": rounds or distance}
    noise = dict.fromkeys(NOISE, 0.003)
    return stim.Circuit.generated("surface_code:rotated_memory_z", **size, **noise)


def _ours(kind: Any, circuit: stim.Circuit, packed: bool = True) -> Decode:
    decoder = kind.from_stim(circuit, threads=1, progress=False)
    return partial(decoder.decode_syndromes, bit_packed=packed)


def _matching(correlated: bool, circuit: stim.Circuit, packed: bool = True) -> Decode:
    from pymatching import Matching

    model = circuit.detector_error_model(decompose_errors=True)
    mode = {"enable_correlations": correlated}
    form = {"bit_packed_shots": packed, "bit_packed_predictions": packed}
    return partial(Matching.from_detector_error_model(model, **mode).decode_batch, **mode, **form)


def _tesseract(preset: str, circuit: stim.Circuit) -> Decode:
    from tesseract_decoder import make_tesseract_sinter_decoders_dict

    decoder = make_tesseract_sinter_decoders_dict()[f"tesseract-short-beam-sparsify-{preset}-like"]
    compiled = decoder.compile_decoder_for_dem(dem=circuit.detector_error_model())
    return lambda shots: compiled.decode_shots_bit_packed(bit_packed_detection_event_data=shots)


def _bp_osd(circuit: stim.Circuit) -> Decode:
    """On the detectors of the measured basis alone: the others make it slower and worse."""
    from ldpc import BpOsdDecoder
    from ldpc.ckt_noise import detector_error_model_to_check_matrices

    coordinates = circuit.get_detector_coordinates()  # the last is 0, 1 or 2 in the first basis
    own = np.array([coordinates[d][3] < 3 for d in range(circuit.num_detectors)])
    kept, flags = stim.Circuit(), iter(own)
    for instruction in circuit.flattened():
        if instruction.name != "DETECTOR" or next(flags):
            kept.append(instruction)
    model = detector_error_model_to_check_matrices(kept.detector_error_model(), True)
    method = {"bp_method": "ms", "ms_scaling_factor": 0, "osd_method": "osd_cs", "osd_order": 7}
    decoder = BpOsdDecoder(
        model.check_matrix, error_channel=list(model.priors), max_iter=1000, **method
    )

    def decode(shots: Any) -> Any:
        rows = np.unpackbits(shots, axis=1, count=len(own), bitorder="little")[:, own]
        faults = np.array([decoder.decode(row) for row in rows])
        return np.packbits(faults @ model.observables_matrix.T % 2, axis=1, bitorder="little")

    return decode


class Decoder(NamedTuple):
    name: str
    library: str  # it is imported before the clocks start
    build: Callable[..., Decode]


TABLE = Decoder("", "scipy.sparse", partial(_ours, LookupDecoder))
TRELLIS = Decoder("", "scipy.sparse.csgraph", partial(_ours, TrellisDecoder))
MATCHING = Decoder("PyMatching", "pymatching", partial(_matching, False))
CORRELATED = Decoder("correlated PyMatching", "pymatching", partial(_matching, True))
TESSERACT = Decoder("Tesseract", "tesseract_decoder", partial(_tesseract, "surface-code"))
TESSERACT_FOR_COLOUR = Decoder(
    "Tesseract, colour", "tesseract_decoder", partial(_tesseract, "color-code")
)
BP_OSD = Decoder("`ldpc`'s BP-OSD", "ldpc.ckt_noise", _bp_osd)


class Run(NamedTuple):
    """The shots that a decoder got wrong, and its times for each shot and to be built."""

    failed: frozenset[int]
    count: int
    each: Timing
    build: float

    def __str__(self) -> str:
        return f"{counted(len(self.failed), self.count)}, {self.each}, {duration(self.build)}"


def _trial(clock: Clock, decoder: Decoder, text: str, count: int, packed: bool) -> Any:
    __import__(decoder.library)
    circuit = stim.Circuit(text)
    sampler = circuit.compile_detector_sampler(seed=1)
    shots, flips = sampler.sample(count, separate_observables=True, bit_packed=packed)
    start = time.perf_counter()
    decode = decoder.build(circuit) if packed else decoder.build(circuit, packed)
    build = time.perf_counter() - start
    with clock:
        predictions = decode(shots)
    return frozenset(np.flatnonzero((predictions != flips).any(axis=1)).tolist()), build


@cache
def _run(decoder: Decoder, text: str, count: int, packed: bool = True) -> Run:
    timing = first_call(_trial, decoder, text, count, packed, processes=1)
    return Run(timing.answer[0], count, timing.per(count), timing.answer[1])


class Target(NamedTuple):
    """A bound on our failures, given the peer's."""

    text: str
    holds: Callable[[frozenset[int], frozenset[int]], bool]


def _fewer(percent: int) -> Target:
    return Target(f"{percent}% fewer", lambda a, b: len(a) <= len(b) * (1 - percent / 100))


FEWER = Target("fewer", lambda a, b: len(a) < len(b))
NO_MORE = Target("no more", lambda a, b: len(a) <= len(b))
# Two standard deviations, over the shots that only one of the two gets wrong.
AS_FEW = Target("as few", lambda a, b: len(a) - len(b) <= 2 * len(a ^ b) ** 0.5)


def _beside(
    circuit: stim.Circuit,
    count: int,
    peer: Decoder,
    target: Target | None = None,
    speed: float | None = None,
    own: Decoder = TRELLIS,
) -> Row:
    """The row for two decoders on the same shots. The speed is that of a shot."""
    ours, theirs = (_run(decoder, str(circuit), count) for decoder in (own, peer))
    row = compared(f"{count:,} shots", ours.each, peer.name, theirs.each, speed)
    failures = target and verdict(target.text, target.holds(ours.failed, theirs.failed))
    targets = "; ".join(filter(None, [failures, row.target]))
    return row._replace(ours=str(ours), theirs=str(theirs), target=targets)


def _build_table(clock: Clock) -> float:
    __import__(TABLE.library)
    circuit = _surface_code(3)
    with clock:
        decoder = LookupDecoder.from_stim(circuit)
    require_equal([decoder.check_matrix().shape, decoder.distance()], [(24, 219), 3])
    return decoder.failure_rate()


def _plain_passes(clock: Clock) -> None:
    table = np.ones(2**25)
    with clock:
        for _ in range(219):
            table *= 0.997


def surface_code_3() -> Iterator[Row]:
    circuit, count, build = _surface_code(3), 10**6, first_call(_build_table, processes=3)
    failures, expected = len(_run(TABLE, str(circuit), count).failed), build.answer * count
    if abs(failures - expected) > 4 * math.sqrt(expected):
        raise AssertionError(f"{failures} failures do not agree with the rate {build.answer}")
    yield _beside(circuit, count, MATCHING, _fewer(15), 5, TABLE)
    ours, theirs = (_run(decoder, str(circuit), count, False) for decoder in (TABLE, MATCHING))
    yield compared("with a byte for each bit", ours.each, MATCHING.name, theirs.each, 5)
    yield _beside(circuit, count, CORRELATED, own=TABLE)
    work, floor = "its table of 2^25 entries, on all cores", first_call(_plain_passes, processes=1)
    yield compared(work, build, "219 passes of NumPy", floor, 1 / 3)


def surface_code_5() -> Iterator[Row]:
    yield _beside(_surface_code(5), 10**6, CORRELATED, _fewer(25))
    yield _beside(_surface_code(5), 100_000, TESSERACT, AS_FEW, 10)


def surface_code_7() -> Iterator[Row]:
    yield _beside(_surface_code(7), 200_000, CORRELATED, FEWER)
    yield _beside(_surface_code(7), 8000, TESSERACT, speed=10)


def surface_code_9() -> Iterator[Row]:
    yield _beside(_surface_code(9), 50_000, CORRELATED)
    yield _beside(_surface_code(9), 1000, TESSERACT)


def many_rounds() -> Iterator[Row]:
    for rounds in 50, 500, 2500:
        run = _run(TRELLIS, str(_surface_code(5, rounds)), 200)
        work = f"d = 5, per round of {rounds:,}"
        yield Row(work, f"{run.each.per(rounds)}, {duration(run.build / rounds)}")


def _from_file(name: str, *comparisons: tuple[Any, ...]) -> Iterator[Row]:
    path = Path(os.environ.get(DATA_VARIABLE, ""), name)
    if DATA_VARIABLE not in os.environ or not path.is_file():
        yield Row("skipped", f"set `{DATA_VARIABLE}` to a folder with `{name}`")
        return
    for comparison in comparisons:
        yield _beside(stim.Circuit.from_file(path), *comparison)


def colour_code() -> Iterator[Row]:
    # The second preset is not meant for this code. It is quicker, and fails far more often.
    comparisons = (3000, TESSERACT_FOR_COLOUR, AS_FEW, 10), (10_000, TESSERACT)
    return _from_file("colour-d5.stim", *comparisons)


def bicycle_code() -> Iterator[Row]:
    comparisons = (2000, BP_OSD, NO_MORE), (100, TESSERACT_FOR_COLOUR)
    return _from_file("bicycle-72.stim", *comparisons)


BENCHMARKS = [
    surface_code_3,
    surface_code_5,
    surface_code_7,
    surface_code_9,
    many_rounds,
    colour_code,
    bicycle_code,
]
