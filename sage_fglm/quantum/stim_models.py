"""Stim's circuits and detector error models as our models of noise, with no approximation."""

from __future__ import annotations

import subprocess
import sys
from collections import defaultdict
from collections.abc import Iterable
from itertools import chain
from typing import NamedTuple

import numpy as np

from sage_fglm.quantum.channels import Channel, Probed
from sage_fglm.quantum.stim_files import Circuit, ErrorModel, StimLike, from_extra, stim_object
from sage_fglm.runtime.deadlines import check_time
from sage_fglm.runtime.errors import TooLargeError
from sage_fglm.runtime.options import Options
from sage_fglm.syndromes.model.noise import Noise

BYTES_PER_ERROR, BYTES_PER_DETECTOR = 800, 100
# Stim cannot be interrupted. It goes through so many targets in a few seconds.
MANY_TARGETS, TRIAL_SECONDS = 10**7, 10
TRIAL = "import stim, sys; stim.Circuit(sys.stdin.read()).detector_error_model()"

Effect = tuple[int, ...]  # sorted; detector d is d, and observable k is ~k
Parity = tuple[float, float]  # the chances of occurring an even and an odd number of times
NEVER: Parity = (1.0, 0.0)


class StimError(NamedTuple):
    """One ``error`` instruction."""

    effect: Effect
    parity: Parity
    tag: str


def _sum(parts: Iterable[int]) -> Effect:
    odd: set[int] = set()
    for part in parts:
        odd ^= {part}
    return tuple(sorted(odd))


def _both(a: Parity, b: Parity) -> Parity:
    return a[0] * b[0] + a[1] * b[1], a[1] * b[0] + a[0] * b[1]


def _repeated(parity: Parity, count: int) -> Parity:
    total = NEVER
    for digit in f"{count:b}":
        even, odd = _both(_both(total, total), parity if digit == "1" else NEVER)
        total = even / (even + odd), odd / (even + odd)  # else rounding errors double each time
    return total


def _unroll(model: ErrorModel, errors: list[StimError], shift: int, options: Options) -> int:
    """Append a model's errors, and give the shift of the detectors after it."""
    for item in model:
        check_time()
        if item.type == "error":
            (chance,) = item.args_copy()
            effect = _sum(  # the parts of a decomposed error occur together
                target.val + shift if target.is_relative_detector_id() else ~target.val
                for target in item.targets_copy()
                if not target.is_separator()
            )
            errors.append(StimError(effect, (1 - chance, chance), item.tag))
        elif item.type == "shift_detectors":
            shift += item.targets_copy()[0]
        elif item.type == "repeat" and (count := item.repeat_count):
            body: list[StimError] = []
            step = _unroll(item.body_copy(), body, shift, options) - shift
            _append_copies(body, count, step, errors, options)
            shift += count * step
    return shift


def _append_copies(
    body: list[StimError], count: int, step: int, errors: list[StimError], options: Options
) -> None:
    """An error that no shift moves stands once, for all its repetitions."""
    moving = []
    for error in body:
        if step and max(error.effect, default=-1) >= 0:
            moving.append(error)
            errors.append(error)
        else:
            errors.append(error._replace(parity=_repeated(error.parity, count)))
    total = len(errors) + len(moving) * (count - 1)
    options.require_memory(total * BYTES_PER_ERROR, f"a model with {total} errors")
    for shift in range(step, count * step, step) if moving else ():
        check_time()
        errors += [
            StimError(tuple(d + shift if d >= 0 else d for d in effect), parity, tag)
            for effect, parity, tag in moving
        ]


def _targets(circuit: Circuit) -> int:
    """How many targets the loops of a circuit have, written out."""
    bodies = [(item.repeat_count, item.body_copy()) for item in circuit if item.name == "REPEAT"]
    return sum(count * (len(str(body).split()) + 1 + _targets(body)) for count, body in bodies)


def _error_model(circuit: Circuit) -> ErrorModel:
    """Stim folds a loop once it finds a period, which may be never. So a child tries it first."""
    if (targets := _targets(circuit)) > MANY_TARGETS:
        command, text = [sys.executable, "-P", "-c", TRIAL], str(circuit).encode()
        try:
            subprocess.run(command, input=text, capture_output=True, timeout=TRIAL_SECONDS)
        except subprocess.TimeoutExpired:
            raise TooLargeError(
                f"the circuit's loops have about {targets} targets when written out, and Stim "
                f"found no period in them within {TRIAL_SECONDS} seconds; lower the REPEAT counts"
            ) from None
    return circuit.detector_error_model()


def _places(
    errors: list[StimError], channels: list[Channel]
) -> list[tuple[float, dict[Effect, float]]]:
    """For each place, the chances of no effect and of each other one."""
    probes = {error.tag: error.effect for error in errors} if channels else {}
    independent = [error[:2] for error in errors if not (channels and error.tag)]
    exclusive: list[tuple[float, dict[Effect, float]]] = []
    for channel in channels:
        chances: dict[Effect, float] = defaultdict(float)
        for numbers, chance in channel.outcomes:
            if chance:
                chances[_sum(chain(*(probes.get(str(n), ()) for n in numbers)))] += chance
        quiet = channel.quiet + chances.pop((), 0.0)
        if len(chances) > 1:
            exclusive.append((quiet, chances))
        else:
            independent += [(effect, (quiet, chance)) for effect, chance in chances.items()]
    joined: dict[Effect, Parity] = {}
    for effect, parity in independent:
        check_time()
        joined[effect] = _both(joined.get(effect, NEVER), parity)
    return [(even, {effect: odd}) for effect, (even, odd) in joined.items() if effect] + exclusive


def read_stim(given: StimLike, options: Options) -> Noise:
    """The model of a circuit, a detector error model, or a file of either.

    Independent errors with one effect are joined, where the first of them stood. After them comes
    a place for each channel whose outcomes exclude each other.
    """
    from scipy.sparse import csr_array  # slow to import

    source, channels, errors = stim_object(given, options), [], list[StimError]()
    detectors, observables = source.num_detectors, source.num_observables
    what = f"a model with {detectors} detectors and {observables} observables"
    options.require_memory((detectors + observables) * BYTES_PER_DETECTOR, what)
    if isinstance(source, from_extra("stim").Circuit):
        probed = Probed(source, options)
        source, channels = _error_model(probed.circuit), probed.channels
    _unroll(source, errors, 0, options)
    places = _places(errors, channels)
    effects = [effect for _, faults in places for effect in faults]
    if max(map(max, effects), default=-1) >= detectors:
        raise TooLargeError("the model has more than 2^64 detectors")
    columns = np.fromiter(chain(*effects), np.int64)
    columns = np.where(columns < 0, detectors + ~columns, columns)
    rows = csr_array(
        (np.ones_like(columns), columns, np.cumsum([0, *map(len, effects)])),
        shape=(len(effects), detectors + observables),
    )
    return Noise.of_faults(
        rows[:, :detectors],
        rows[:, detectors:],
        [chance for _, faults in places for chance in faults.values()],
        [len(faults) for _, faults in places],
        [quiet for quiet, _ in places],
    )
