"""Pictures of any Gröbner representation: its staircase, and the graph of matphi."""

from __future__ import annotations

from collections.abc import Iterable

from sage.plot.arrow import arrow2d
from sage.plot.graphics import Graphics
from sage.plot.point import point2d
from sage.plot.polygon import polygon2d
from sage.plot.text import text

from sage_fglm.pattern.loop import Term
from sage_fglm.pattern.terms import Monomials, RingTerms
from sage_fglm.pattern.traces import typeset
from sage_fglm.results.drawing import ORANGE, RED, Look, paler, whole_ticks
from sage_fglm.results.matphi_graph import draw
from sage_fglm.results.protocol import Represented
from sage_fglm.runtime.aliases import Option, Picture

FACE_PALENESS = (0.55, 0.35, 0.8)
SQUARE = (-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5)
MOST_STAIRS = 2000
MOST_VERTICES = 128


def _require_small(representation: Represented, most: int) -> None:
    if representation.dimension() > most:
        raise ValueError(
            f"this picture shows at most {most} normal terms, not {representation.dimension()}"
        )


def _flat_stairs(normal: list[Term], look: Look) -> list[Picture]:
    style = look.style(color=paler(look.colour(), 0.8), edgecolor="white", thickness=1)
    return [polygon2d([(i + a, j + b) for a, b in SQUARE], **style) for i, j in normal]


def _projected(point: Iterable[float]) -> tuple[float, float]:
    """A view from the open side of the stairs, turned a little so that no two terms coincide."""
    x, y, z = point
    return 0.92 * y - 0.68 * x, z - 0.42 * x - 0.3 * y


def _cubic_stairs(normal: list[Term], names: list[str], look: Look) -> list[Picture]:
    parts, inside = [], set(normal)
    for term in sorted(normal, key=sum):  # the farthest cubes first
        for k, share in enumerate(FACE_PALENESS):
            if tuple(e + (i == k) for i, e in enumerate(term)) not in inside:
                corners = ((*offset[:k], 0.5, *offset[k:]) for offset in SQUARE)
                face = [_projected(map(sum, zip(term, c, strict=True))) for c in corners]
                style = look.style(color=paler(look.colour(), share), thickness=1)
                parts.append(polygon2d(face, edgecolor="white", zorder=2, **style))
    if normal:  # the legend shows only points, so one lies behind the first cube
        style = look.style(color=paler(look.colour(), FACE_PALENESS[0]), size=60, marker="s")
        parts.insert(0, point2d([(0, 0)], zorder=0, **style, **look.legend("N", True)))
    ends = [max((term[k] for term in normal), default=0) + 1 for k in range(3)]
    step = 1 + max(ends) / 12  # so that labels keep their distance at any scale
    for k, name in enumerate(names):
        start, tip, label = (
            _projected(length if i == k else -0.5 for i in range(3))
            for length in (-0.5, ends[k] + step, ends[k] + 1.45 * step)
        )
        parts.append(arrow2d(start, tip, color="gray", width=1, arrowsize=2, zorder=1))
        parts.append(text(name, label, color="black", fontsize=look.get("fontsize", 13)))
    return parts


def staircase(representation: Represented, terms: RingTerms, **keywords: Option) -> Picture:
    """N as squares or cubes, with the border and the leading terms as dots."""
    ring, look = terms.ring, Look(keywords)
    if not isinstance(terms, Monomials) or ring.ngens() not in (2, 3):
        raise ValueError("a staircase needs two or three commuting variables; try kind='matphi'")
    _require_small(representation, MOST_STAIRS)
    normal = [term for f in representation.normal_basis() for term in terms.coefficients(f)]
    inside, border, leading = set(normal), set(terms.border(normal)), set(terms.corners(normal))
    names, flat = list(map(typeset, ring.gens())), ring.ngens() == 2
    size = 2500 / (20 + max(map(max, border)) ** 2)
    groups = [(border - leading, ORANGE, "border", size), (leading, RED, "leading terms", 2 * size)]
    parts = _flat_stairs(normal, look) if flat else _cubic_stairs(normal, names, look)
    for group, colour, label, area in [(inside, look.colour(), "N", size)] * flat + groups:
        if group:
            points = sorted(group) if flat else list(map(_projected, sorted(group)))
            least, marker = (25, "D") if group is leading else (4, "o")
            style = look.style(color=colour, size=min(area, 50) + least, marker=marker)
            parts.append(point2d(points, zorder=3, **style, **look.legend(label, group is inside)))
    view: dict[str, Option]
    if not flat:
        # Without axes, Sage crops a legend that lies outside the view, so the view makes room.
        box = sum(parts[-8:], Graphics()).get_minmax_data()
        room = 0.5 * max(box["xmax"] - box["xmin"], box["ymax"] - box["ymin"])
        view = {"axes": False, "aspect_ratio": 1, "xmax": box["xmax"] + room}
        return look.finish(parts, {"loc": "upper right"}, **view)
    view = {"axes": False, "frame": True, "axes_labels": names, "ticks": []}
    spans = []
    for k, axis in enumerate("xy"):
        low, high = look.limits(axis, -0.5, max(term[k] for term in border) + 0.5)
        view |= {f"{axis}min": low, f"{axis}max": max(high, low + 1)}
        view["ticks"].append(whole_ticks(low, high))
        spans.append(max(high - low, 1))
    view["aspect_ratio"] = 1 if max(spans) <= 4 * min(spans) else "automatic"
    return look.finish(parts, {"loc": (1.02, 0.7)}, **view)


def plot(
    representation: Represented, terms: RingTerms, kind: str | None, **keywords: Option
) -> Picture:
    """The picture of this kind; by default the staircase, where there is one."""
    word = keywords.pop("word", None)
    if kind is None:
        flat = isinstance(terms, Monomials) and terms.ring.ngens() in (2, 3)
        kind = "staircase" if flat and word is None else "matphi"
    if kind == "matphi":
        _require_small(representation, MOST_VERTICES)
        return draw(representation, terms, word, Look(keywords))
    if kind != "staircase":
        raise ValueError(f"there is no picture of kind {kind!r}; see the help of plot()")
    if word is not None:
        raise ValueError("word= marks a path in the graph of matphi; use kind='matphi'")
    return staircase(representation, terms, **keywords)
