"""Pictures of any Gröbner representation: its staircase, and the graph of matphi."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterable
from typing import Any

from sage.misc.latex import latex
from sage.plot.arrow import arrow2d
from sage.plot.bezier_path import bezier_path
from sage.plot.circle import circle
from sage.plot.colors import Color
from sage.plot.graphics import Graphics
from sage.plot.line import line2d
from sage.plot.point import point2d
from sage.plot.polygon import polygon2d
from sage.plot.text import text

from sage_fglm.pattern.loop import Term
from sage_fglm.pattern.terms import Monomials, RingTerms

# Okabe and Ito's palette, which colour-blind readers can tell apart.
COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#999933", "#000000")
BLUE, ORANGE, RED = COLOURS[0], COLOURS[1], COLOURS[5]
FACE_COLOURS = ("#8fc1e3", "#5a9fd0", "#cfe5f4")
MOST_STAIRS = 2000
MOST_VERTICES = 128


def finished(parts: Iterable[Any], keywords: dict[str, Any], **defaults: Any) -> Any:
    """One graphic, which ``show`` and ``save`` draw with these keywords."""
    picture = Graphics()
    for part in parts:
        picture._objects += part._objects
        picture._legend_colors += part._legend_colors
        picture._show_legend |= part._show_legend
    # Matplotlib's own font lacks Sage's default weight for legends, and warns of that.
    settings = {"legend_font_weight": "normal"} | defaults | keywords
    # Sage's show() takes these keywords, but its save() takes them only as legend options.
    legend = [name for name in settings if name.startswith("legend_")]
    picture.set_legend_options(
        **{name.removeprefix("legend_"): settings.pop(name) for name in legend}
    )
    picture._set_extra_kwds(settings)
    return picture


def xy(point: complex) -> tuple[float, float]:
    """A complex number as a point of the plane."""
    return point.real, point.imag


def _require_small(representation: Any, most: int) -> None:
    if representation.dimension() > most:
        raise ValueError(
            f"this picture shows at most {most} normal terms, not {representation.dimension()}"
        )


def _flat_stairs(normal: list[Term]) -> list[Any]:
    corners = (-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5)
    squares = ([(i + a, j + b) for a, b in corners] for i, j in normal)
    return [polygon2d(square, color=FACE_COLOURS[2], edgecolor="white") for square in squares]


def _projected(point: Iterable[float]) -> tuple[float, float]:
    """A view from the open side of the stairs, turned a little so that no two terms coincide."""
    x, y, z = point
    return 0.92 * y - 0.68 * x, z - 0.42 * x - 0.3 * y


def _cubic_stairs(normal: list[Term], names: list[str]) -> list[Any]:
    parts, inside = [], set(normal)
    for term in sorted(normal, key=sum):  # the farthest cubes first
        for k, colour in enumerate(FACE_COLOURS):
            if tuple(e + (i == k) for i, e in enumerate(term)) not in inside:
                offsets = (-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5)
                corners = ((*offset[:k], 0.5, *offset[k:]) for offset in offsets)
                face = [_projected(map(sum, zip(term, c, strict=True))) for c in corners]
                parts.append(polygon2d(face, color=colour, edgecolor="white", zorder=2))
    for k, name in enumerate(names):
        end = max((term[k] for term in normal), default=0) + 2
        start, tip, label = (
            _projected(length if i == k else -0.5 for i in range(3))
            for length in (-0.5, end, 1.03 * end + 0.3)
        )
        parts.append(arrow2d(start, tip, color="gray", width=1, arrowsize=2, zorder=1))
        parts.append(text(name, label, color="black", fontsize=13))
    return parts


def staircase(representation: Any, terms: RingTerms, **keywords: Any) -> Any:
    """N as squares or cubes, with the border and the leading terms as dots."""
    ring = terms.ring
    if not isinstance(terms, Monomials) or ring.ngens() not in (2, 3):
        raise ValueError("a staircase needs two or three commuting variables; try kind='matphi'")
    _require_small(representation, MOST_STAIRS)
    normal = [term for f in representation.normal_basis() for term in terms.coefficients(f)]
    inside = set(normal)
    border = {w for term in normal for w in terms.successors(term)}.union([terms.one]) - inside
    leading = {w for w in border if inside.issuperset(terms.predecessors(w))}
    names, flat = [f"${latex(x)}$" for x in ring.gens()], ring.ngens() == 2
    size = 2500 / (20 + max(map(max, border)) ** 2)
    groups = [(border - leading, ORANGE, "border", size), (leading, RED, "leading terms", 2 * size)]
    parts = _flat_stairs(normal) if flat else _cubic_stairs(normal, names)
    for group, colour, label, area in [(inside, BLUE, "N", size)] * flat + groups:
        if group:
            points = sorted(group) if flat else list(map(_projected, sorted(group)))
            marker = "D" if group is leading else "o"
            style = {"color": colour, "size": min(area, 70) + 4, "marker": marker, "zorder": 3}
            parts.append(point2d(points, legend_label=label, legend_color="black", **style))
    if not flat:
        return finished(parts, keywords, axes=False, aspect_ratio=1, legend_loc="upper right")
    ends = [max(term[k] for term in border) for k in range(2)]
    ticks = [list(range(0, end + 1, 1 + end // 12)) for end in ends]
    view = {"xmin": -0.5, "ymin": -0.5, "xmax": ends[0] + 0.5, "ymax": ends[1] + 0.5}
    view |= {"axes": False, "frame": True, "axes_labels": names, "ticks": ticks}
    view |= {"aspect_ratio": 1 if max(ends) <= 4 * min(ends) else "automatic"}
    return finished(parts, keywords, legend_loc=(1.02, 0.7), **view)


def _edge(start: complex, end: complex, bend: float, radius: float, **style: Any) -> Any:
    """A curve between the rims of two vertices; with an arrow, unless ``bend`` is negative."""
    if start == end:
        size = radius * (0.6 + 2 * abs(bend))
        return circle(xy(start * (1 + radius / 2 + size)), size, **style)
    middle = (start + end) / 2 + 1j * (end - start) * bend
    first, last = (z + radius * (middle - z) / abs(middle - z) for z in (start, end))
    path = [[xy(first), xy(middle), xy(last)]]
    if bend <= 0:
        return bezier_path(path, **style)
    return arrow2d(path=path, width=style.pop("thickness"), arrowsize=2.5, **style)


def _path(representation: Any, terms: RingTerms, word: Any, edges: list[Any]) -> tuple[Any, Any]:
    """The edges that carry 1 to the canonical form of ``word``, and the terms of that form."""
    found = terms.coefficients(representation._element(word))
    if len(found) != 1:
        raise ValueError(f"word= must be a single term, not {word}")
    index = {term: i for i, term in enumerate(representation.normal_basis())}
    used, support, prefix = set(), {0}, terms.one
    powers = list(terms.powers(*found))
    # Commuting variables go from the least up, as in the paper.
    for k, exponent in powers[::-1] if isinstance(terms, Monomials) else powers:
        for _ in range(exponent):
            used |= {(k, i, j) for i, j in edges[k] if i in support}
            prefix = terms.times(prefix, k)
            form = terms.coefficients(representation.canonical_form(terms.monomial(prefix)))
            support = {index[terms.monomial(term)] for term in form}
    return used, support


def matphi_graph(representation: Any, terms: RingTerms, word: Any = None, **keywords: Any) -> Any:
    """N on a circle, with an edge in each variable's colour for each nonzero entry of matphi."""
    _require_small(representation, MOST_VERTICES)
    normal, ring = list(representation.normal_basis()), terms.ring
    edges = [
        {(i, j) for i, row in enumerate(rows) for j in row.nonzero_positions()}
        for rows in representation.matphi()
    ]
    used, reached = (set(), set()) if word is None else _path(representation, terms, word, edges)
    places = [1j * cmath.exp(-2j * math.pi * i / len(normal)) for i in range(len(normal))]
    radius, parts = min(0.17, 2.2 / (len(normal) + 1)), []
    drawn: dict[tuple[int, int], int] = {}
    for k, pairs in enumerate(edges):
        colour = COLOURS[k % len(COLOURS)]
        if ring.ngens() <= len(COLOURS):
            label = {"legend_label": f"${latex(ring.gen(k))}$", "legend_color": "black"}
            parts.append(line2d([(0, 0), (0, 0)], color=colour, thickness=2, **label))
        for i, j in sorted(pairs):
            # An edge that goes both ways is drawn once, without arrows.
            mutual, marked = (j, i) in pairs, (k, i, j) in used
            if marked or not mutual or (i <= j and (k, j, i) not in used):
                count = drawn[i, j] = drawn.get((i, j), -1) + 1
                bend = 0.09 * (count + 1) if marked or not mutual else -0.09 * count
                style = {"color": colour, "thickness": 3.5 if marked else 1, "zorder": 1 + marked}
                if used and not marked:
                    style["color"] = Color(colour).blend(Color("white"), 0.6)
                parts.append(_edge(places[i], places[j], bend, radius, **style))
    for i, (term, place) in enumerate(zip(normal, places, strict=True)):
        fill = {"facecolor": "#ffe9a8" if i in reached else "white", "edgecolor": "gray"}
        parts.append(circle(xy(place), radius, fill=True, zorder=4, **fill))
        size = max(4, min(12, 160 / len(normal)))
        parts.append(text(f"${latex(term)}$", xy(place), color="black", fontsize=size, zorder=5))
    # Without axes, Sage crops a legend that lies outside the view.
    view: dict[str, Any] = {"xmax": 1.9, "legend_loc": "center right"}
    view |= {"axes": False, "aspect_ratio": 1}
    if word is not None:
        word = representation._element(word)
        view["title"] = rf"${latex(word)} \mapsto {latex(representation.canonical_form(word))}$"
    return finished(parts, keywords, **view)
