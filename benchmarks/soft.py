"""Soft decisions, with a table and without one."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from typing import Any

import numpy as np
from sage.all import GF, codes, matrix

from benchmarks.measure import (
    Clock,
    Row,
    Timing,
    compared,
    counted,
    digest,
    figure,
    first_call,
    require_equal,
    verdict,
)
from sage_fglm import code_representation, decode_soft, posteriors
from sage_fglm.runtime.aliases import SageCode

SOFT_WORDS, SWEPT_WORDS, SWEEP_ORDER = 100_000, 20_000, 10
LONG_JOB, BUDGET, FULL_SWEEP = (128, 3, 2_000), 10_000, 64


def _code(length: int) -> SageCode:
    if length == 128:
        return codes.ExtendedCode(codes.BCHCode(GF(2), 127, 21))
    return codes.GolayCode(GF(2)) if length == 24 else codes.BCHCode(GF(2), length, 7)


def _bits(rows: Any) -> Any:
    return np.array(rows.rows(), np.uint8)


def _transmission(code: SageCode, decibels: float, count: int) -> tuple[Any, Any]:
    """Random codewords, and their ratios after Gaussian noise at this Eb/N0."""
    chance, generator = np.random.default_rng(5), _bits(code.generator_matrix())
    sent = chance.integers(2, size=(count, len(generator)), dtype=np.uint8) @ generator % 2
    variance = 1 / (2 * float(len(generator) / code.length()) * 10 ** (decibels / 10))
    return sent, 2 / variance * chance.normal(1 - 2.0 * sent, math.sqrt(variance))


def _ratios(code: SageCode, decibels: float, count: int) -> Any:
    return _transmission(code, decibels, count)[1]


def _costs(code: SageCode, words: Any, ratios: Any) -> Any:
    require_equal((words @ _bits(code.parity_check_matrix()).T % 2).any(), False)
    return (words * ratios).sum(axis=1)


def _our_soft(clock: Clock, length: int, decibels: float, count: int) -> Any:
    code = _code(length)
    rep, ratios = code_representation(code), _ratios(code, decibels, count)
    with clock:
        words = rep.decode_soft(ratios)
    return _costs(code, words, ratios)


def _ordered_statistics(
    clock: Clock, length: int, decibels: float, count: int, order: int = SWEEP_ORDER
) -> Any:
    from ldpc import BpOsdDecoder

    code = _code(length)
    checks, ratios = _bits(code.parity_check_matrix()), _ratios(code, decibels, count)
    # One round of propagation is the least that the package allows, and so its fastest.
    decoder = BpOsdDecoder(checks, error_rate=0.1, max_iter=1, osd_method="osd_cs", osd_order=order)
    with clock:
        words, chances = (ratios < 0).astype(np.uint8), 1 / (1 + np.exp(np.abs(ratios)))
        for word, syndrome, chance in zip(words, words @ checks.T % 2, chances, strict=True):
            decoder.update_channel_probs(chance)
            word ^= decoder.decode(syndrome)
    return _costs(code, words, ratios)


def _all_codewords(clock: Clock, length: int, decibels: float, count: int) -> Any:
    code = _code(length)
    listed, ratios = _bits(matrix(code.list())), _ratios(code, decibels, count)
    columns = listed.T.astype(float, order="C")
    with clock:  # in blocks that stay in the cache
        best = [(ratios[i : i + 256] @ columns).argmin(axis=1) for i in range(0, count, 256)]
        words = listed[np.concatenate(best)]
    return _costs(code, words, ratios)


def _worst_word(clock: Clock, length: int, decibels: float, count: int) -> None:
    code = _code(length)
    rep, ratios = code_representation(code), _ratios(code, decibels, count)

    def seconds(row: int) -> float:
        start = time.perf_counter()
        rep.decode_soft(ratios[row : row + 1])
        return time.perf_counter() - start

    with clock:
        slowest = np.argsort([seconds(row) for row in range(count)])[-200:]
    clock.seconds = max(min(seconds(row) for _ in range(3)) for row in slowest)


def soft_decisions() -> Iterator[Row]:
    job = 63, 3, SWEPT_WORDS
    ours, theirs = (first_call(f, *job).per(SWEPT_WORDS) for f in (_our_soft, _ordered_statistics))
    require_equal((ours.answer > theirs.answer + 1e-9).sum(), 0)
    likelier = (ours.answer < theirs.answer - 1e-9).mean()
    work = f"BCH [63, 45], where {figure(100 * likelier)}% of our words are likelier"
    yield compared(work, ours, f"OSD-CS of order {SWEEP_ORDER}", theirs, 100)
    job = 24, 2, SOFT_WORDS
    ours, theirs = (first_call(f, *job).per(SOFT_WORDS) for f in (_our_soft, _all_codewords))
    require_equal(digest(ours.answer), digest(theirs.answer))
    yield compared("Golay [24, 12] at 2 dB", ours, "NumPy, with all codewords", theirs, 5)
    job = 127, 3, SOFT_WORDS
    mean, worst = first_call(_our_soft, *job), first_call(_worst_word, *job, processes=1)
    work = f"BCH [127, 106], the mean and the slowest of {SOFT_WORDS:,}"
    yield Row(work, f"{mean.per(SOFT_WORDS)}; {worst}")


def _without_a_table(
    clock: Clock, length: int, decibels: float, count: int, budget: int | None
) -> Any:
    code = _code(length)
    checks, ratios = _bits(code.parity_check_matrix()), _ratios(code, decibels, count)
    with clock:
        found = decode_soft(check_matrix=checks, values=ratios, max_steps=budget, threads=1)
    return _costs(code, found if budget is None else found[0], ratios)


def _errors(run: Timing) -> int:
    """The word errors. A word with the sent one's cost is that word."""
    length, decibels, count = LONG_JOB
    code = _code(length)
    return int((abs(run.answer - _costs(code, *_transmission(code, decibels, count))) > 1e-9).sum())


def long_soft_decisions() -> Iterator[Row]:
    count = LONG_JOB[2]

    def figures(run: Timing) -> str:
        return f"{counted(_errors(run), count)} errors, {run}"

    ours = first_call(_without_a_table, *LONG_JOB, BUDGET).per(count)
    for order in SWEEP_ORDER, FULL_SWEEP:
        theirs = first_call(_ordered_statistics, *LONG_JOB, order).per(count)
        row = compared(f"`max_steps={BUDGET}`", ours, f"OSD-CS of order {order}", theirs, 1)
        target = f"{verdict('fewer', _errors(ours) < _errors(theirs))}; {row.target}"
        yield row._replace(ours=figures(ours), theirs=figures(theirs), target=target)
    exact = first_call(_without_a_table, *LONG_JOB, None).per(count)
    yield Row("each word proved likeliest", figures(exact))


def _posteriors(clock: Clock, length: int, count: int) -> None:
    code = _code(length)
    ratios = _ratios(code, 3, count)
    with clock:
        posteriors(code, ratios)


def symbol_posteriors() -> Iterator[Row]:
    for name, length, count in ("Golay [24, 12]", 24, 10_000), ("BCH [63, 45]", 63, 20):
        yield Row(name, str(first_call(_posteriors, length, count).per(count)))


BENCHMARKS = (soft_decisions, long_soft_decisions, symbol_posteriors)
