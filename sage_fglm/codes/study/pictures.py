"""Pictures of a code: its cosets by weight, its error rates, and its Tanner graph."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial

import numpy as np
from sage.plot.line import line2d
from sage.plot.point import point2d
from sage.plot.polygon import polygon2d
from sage.plot.text import text

from sage_fglm.codes.cosets.table import CodeTable
from sage_fglm.codes.study.channel import Simulation, Tally, word_error_rate
from sage_fglm.codes.study.charts import FRAME, SHORTEST_LOGARITHMIC, CodeCurves, Curve, RateChart
from sage_fglm.results.drawing import ORANGE, RED, Look, paler, text_width, whole_ticks
from sage_fglm.runtime.aliases import Option, Picture, SageVector

FRAME_POINTS = 370  # its width
SAGE_INCHES = 6.4, 4.8
CURVE_POINTS = 60
SIMULATED_POINTS = 8
LEAST_FAILURES = 20  # a rate with fewer expected failures is mostly noise
PILOT_SAMPLES = 200
MOST_DECIBELS = 30
MOST_NODES = 128  # in a row of a Tanner graph
NODE_INCHES, LEAST_INCHES, MOST_INCHES, HEIGHT_INCHES = 0.36, 5, 16, 3.4
NODE_POINTS = 16
GREY = (0.68, 0.68, 0.68)
Span = tuple[float, float]


def weights(table: CodeTable, **keywords: Option) -> Picture:
    """The number of cosets of each weight, as bars."""
    table.require_metric("the coset weight distribution")
    counts, look = table.distribution(), Look(keywords)
    low, high = look.limits("x", -0.6, len(counts) - 0.4)
    shown = {w: count for w, count in enumerate(counts) if low <= w <= high and count}
    if not shown:
        raise ValueError(f"no coset has a weight from xmin to xmax; use 0 to {len(counts) - 1}")
    logarithmic = look.get("scale") == "semilogy"
    base, top, size = 0.5 * logarithmic, max(shown.values()), look.get("fontsize", 9)
    pitch, widest = FRAME_POINTS / (high - low), text_width(f"{top:,}", size)
    upright = widest + 4 < pitch
    label: dict[str, Option] = {"color": "black", "vertical_alignment": "bottom"}
    label |= {"rotation": 0 if upright else 90, "fontsize": size * look.shrinkage(*SAGE_INCHES)}

    def above(count: int, share: float) -> float:
        return float(count * (2 * top) ** share if logarithmic else count + top * share)

    parts: list[Picture] = []
    for weight, count in shown.items():
        left, right = weight - 0.4, weight + 0.4
        corners = [(left, base), (right, base), (right, count), (left, count)]
        style = look.style(color=look.colour()) | (look.legend(main=True) if not parts else {})
        parts.append(polygon2d(corners, **style))
        if pitch > size + 1 and left >= low and right <= high:
            parts.append(text(f"{count:,}", (weight, above(count, 0.012)), **label))
    view = {"xmin": low, "xmax": high, "ymin": base, "axes_pad": 0, "aspect_ratio": "automatic"}
    view |= {"ymax": above(top, 0.09 if upright else 0.08 + widest / 180)}
    view |= {"axes_labels": ["weight", "cosets"], "ticks": [whole_ticks(low, high), None]}
    return look.finish(parts, ticks_integer=True, **FRAME, **view)


def _exact_rate(table: CodeTable) -> Callable[[float], float] | None:
    """The word error rate as a function, if the cosets' Hamming weights are known."""
    try:
        table.require_hamming("the word error rate")
    except ValueError:
        return None
    return lambda p: float(word_error_rate(table.alphabet, table.distribution(), float(p)))


def _measurable(rate: Callable[[float], float], samples: int) -> Span:
    """The symbol error rates at which decoding mostly fails, and at which it hardly ever does."""
    grid = np.geomspace(0.5, 1e-7, 60).tolist()
    high = next((p for p in grid if rate(p) < 0.8), 0.5)
    low = next((p for p in grid if rate(p) * samples < LEAST_FAILURES), grid[-1])
    return min(low, high / 4), high


def _simulated(label: str, tallies: dict[float, Tally], line: dict[str, Option] | None) -> Curve:
    failed = {noise: tally for noise, tally in tallies.items() if tally.failures}
    points = [(noise, tally.rate) for noise, tally in failed.items()]
    return Curve(label, points, [tally.interval() for tally in failed.values()], line)


def _symmetric(table: CodeTable, simulation: Simulation, look: Look) -> tuple[list[Curve], Span]:
    """The exact rate as a curve and simulations as dots, as far as the table gives each."""
    exact, samples = _exact_rate(table), simulation.samples
    if exact is not None and not exact(0.5):
        raise ValueError("this code never fails, so it has no word error rate to draw")
    rate = exact or (lambda p: simulation.symmetric(p, PILOT_SAMPLES).rate)
    least, high = _measurable(rate, samples)
    if look.get("xmin") is not None and look.get("xmax") is None:
        high = max(high, min(1, 4 * float(look.get("xmin"))))
    high = look.limits("x", 0, high)[1]
    least = look.limits("x", min(least, high / 4), high)[0]
    if not 0 <= least < high <= 1:
        raise ValueError(f"xmin and xmax are probabilities, not {least} and {high}")
    is_long = 0 < least * SHORTEST_LOGARITHMIC <= high
    spaced = partial(np.geomspace if is_long else np.linspace, least or high / 100, high)
    curves = []
    if exact is not None:
        points = [(p, exact(p)) for p in spaced(CURVE_POINTS).tolist()]
        curves.append(Curve("exact", points, [], {"linestyle": "-"}))
    if table.contents is not None:
        tallies = {p: simulation.symmetric(p, samples) for p in spaced(SIMULATED_POINTS).tolist()}
        curves.append(_simulated(f"simulated, {samples:,} words each", tallies, None))
    return curves, (least, high)


def _gaussian(simulation: Simulation, look: Look) -> tuple[list[Curve], Span]:
    """Soft against hard decoding, on the same noise."""
    start = look.limits("x", min(0, look.limits("x", 0, math.inf)[1] - 4), math.inf)[0]
    if look.get("xmax") is None:
        levels = (start + np.arange(MOST_DECIBELS)).tolist()
    else:
        levels = np.linspace(start, float(look.get("xmax")), SIMULATED_POINTS + 1).tolist()
    hard, soft = dict[float, Tally](), dict[float, Tally]()
    for level in levels:
        hard[level], soft[level] = simulation.gaussian(level)
        is_rare = hard[level].failures < LEAST_FAILURES
        if look.get("xmax") is None and level >= start + 3 and is_rare:
            break
    curves = [
        _simulated("hard decisions", hard, {"marker": "s", "linestyle": "--", "markersize": 4}),
        _simulated("soft decisions", soft, {"marker": "o", "linestyle": "-", "markersize": 4}),
    ]
    return curves, (start, max(hard))


def error_rates(
    table: CodeTable,
    samples: int = 50_000,
    seed: int = 0,
    channel: str = "symmetric",
    **keywords: Option,
) -> Picture:
    """The word error rate of complete decoding, with simulations of ``samples`` words each."""
    if channel not in ("symmetric", "bsc", "awgn"):
        raise ValueError(f"channel must be 'symmetric' or 'awgn', not {channel!r}")
    simulation, look, by_p = Simulation(table, samples, seed), Look(keywords), channel != "awgn"
    curves, span = _symmetric(table, simulation, look) if by_p else _gaussian(simulation, look)
    if not (curves := [curve for curve in curves if curve.points]):
        raise ValueError("no word failed, so there is no rate to draw; raise samples=")
    code, main = table.problem.parameters, 0 if by_p else len(curves) - 1
    noise = "symbol error rate" if by_p else "$E_b/N_0$ (dB)"
    return RateChart([CodeCurves(code, curves, main, look, noise, span, by_p)])


def tanner_graph(table: CodeTable, error: SageVector = None, **keywords: Option) -> Picture:
    """Positions above and checks below, both counted from 0. The values of an error stand above
    its positions, and those of its syndrome below the checks that it violates."""
    alphabet, checks, look = table.alphabet, table.problem.checks, Look(keywords)
    length, height = alphabet.length, len(checks.symbols)
    if (nodes := max(length, height)) > MOST_NODES:
        raise ValueError(f"a Tanner graph can show {MOST_NODES} positions or checks, not {nodes}")
    word = np.array([0] * length if error is None else alphabet.read_symbols(error))
    syndrome = checks.syndromes_of(word[None])[0]
    # An additive code has several columns for each position.
    meets = checks.symbols.reshape(height, length, checks.symbols.shape[1] // length).any(axis=2)
    inches = min(max(nodes * NODE_INCHES, LEAST_INCHES), MOST_INCHES)
    scale = min(1, inches / nodes / NODE_INCHES) * look.shrinkage(inches, HEIGHT_INCHES)
    above, below = ([(i + 0.5) / count for i in range(count)] for count in (length, height))

    parts = []
    for check, position in np.argwhere(meets).tolist():
        style = {"color": GREY, "thickness": 0.8, "zorder": 1}
        if word[position]:
            style = {"color": RED, "thickness": 1.6, "zorder": 2}
        parts.append(line2d([(above[position], 1), (below[check], 0)], **look.style(**style)))
    label = {"color": "black", "fontsize": 9 * scale, "zorder": 4}
    for places, y, values, ring, marker, mark, names in (
        (above, 1, word, alphabet, "o", RED, ("position", "error")),
        (below, 0, syndrome, checks.syndromes, "s", ORANGE, ("check", "violated check")),
    ):
        for is_marked, colour in enumerate((look.colour(), mark)):
            dots = [(x, y) for x, a in zip(places, values, strict=True) if bool(a) == is_marked]
            style = look.style(color=paler(colour, 0.3 if is_marked else 0.8), marker=marker)
            style |= {"size": (NODE_POINTS * scale) ** 2, "markeredgecolor": colour, "zorder": 3}
            parts += [point2d(dots, **style, **look.legend(names[is_marked]))] if dots else []
        for number, (x, value) in enumerate(zip(places, values.tolist(), strict=True)):
            parts.append(text(str(number), (x, y), **label))
            if value and alphabet.q > 2:
                parts.append(text(str(ring.element(value)), (x, 1.28 * y - 0.14), **label))
    view = {"xmin": 0, "xmax": 1, "ymin": -0.42, "ymax": 1.2, "aspect_ratio": "automatic"}
    legend = {"loc": "lower center", "ncol": 4, "markerscale": 0.6 / scale, "font_size": 9}
    return look.finish(parts, legend, axes=False, figsize=(inches, HEIGHT_INCHES), **view)


KINDS: dict[str | None, Callable[..., Picture]] = {
    "weights": weights,
    "word_error_rate": error_rates,
    "tanner": tanner_graph,
}
