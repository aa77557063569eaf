"""What the pictures show, read back from their primitives, and that they render quietly."""

import math
from itertools import combinations, pairwise

import numpy as np
import pytest
from sage.all import (
    GF,
    QQ,
    FreeAlgebra,
    Graph,
    PolynomialRing,
    Zmod,
    codes,
    graphs,
    latex,
    matrix,
    vector,
)
from support import PAPER_CHECKS, rows

from sage_fglm import (
    code_representation,
    groebner_representation,
    minimum_cycle_basis,
    monoid_representation,
)
from sage_fglm.results.matphi_graph import REACHED

PLANE = PolynomialRing(QQ, "x, y")
x, y = PLANE.gens()


def kinds(picture, name):
    return [part for part in picture if type(part).__name__ == name]


def dots(picture):
    return {
        part.options()["legend_label"]: set(zip(part.xdata, part.ydata, strict=True))
        for part in kinds(picture, "Point")
    }


def paper():
    return code_representation(check_matrix=matrix(GF(2), PAPER_CHECKS))


def test_a_flat_staircase():
    assert dots(groebner_representation(PLANE.ideal(x**2, x * y, y**3)).plot()) == {
        "N": {(0, 0), (1, 0), (0, 1), (0, 2)},
        "leading terms": {(2, 0), (1, 1), (0, 3)},
        "border": {(1, 2)},
    }


def test_a_staircase_of_cubes():
    a, b, c = PolynomialRing(QQ, "a, b, c").gens()
    picture = groebner_representation(a.parent().ideal(a**2, b, c)).plot()
    assert len(kinds(picture, "Polygon")) == 5  # two cubes in a row hide one face
    assert {name: len(found) for name, found in dots(picture).items()} == {
        "N": 1,
        "leading terms": 3,
        "border": 2,
    }


def marked(picture):
    texts = kinds(picture, "Text")
    return [label.string for label in texts if label.options().get("background_color") == REACHED]


def test_a_word_has_a_panel_for_each_letter():
    rep = paper()
    _, x5, _, x3, x2, x1 = rep.ring().gens()
    picture = rep.plot("matphi", word=x1 * x2 * x3 * x5)
    assert marked(picture) == ["$1$", "$x_{1}$", "$x_{5}$", "$x_{6}$", "$x_{3}$"]
    bold = [line for line in kinds(picture, "Line") if line.options()["thickness"] > 2]
    assert len(bold) == 4 and all(a.ydata[1] == b.ydata[0] for a, b in pairwise(bold))


def test_the_edges_are_the_entries_of_matphi():
    rep = groebner_representation(PLANE.ideal(x**2 + y**2 - 5, x * y - 2))
    picture = rep.plot("matphi")
    lines = kinds(picture, "Line")
    panels = sorted({line.xdata[0] for line in lines})
    heights = sorted({height for line in lines for height in line.ydata}, reverse=True)
    found = {(panels.index(line.xdata[0]), *map(heights.index, line.ydata)) for line in lines}
    assert found == {(1 - k, *place) for k, m in enumerate(rep.matphi()) for place in m.dict()}
    assert {"5", "-1", "2", "-2"} <= {label.string for label in kinds(picture, "Text")}


def test_the_bars_are_the_weights():
    picture = code_representation(codes.GolayCode(GF(2))).plot()
    assert [max(bar.ydata) for bar in kinds(picture, "Polygon")] == [1, 24, 276, 2024, 1771]


@pytest.mark.parametrize(("q", "n"), [(2, 7), (4, 5)])
def test_simulated_and_exact_error_rates(q, n):
    code = codes.HammingCode(GF(q), 3 if q == 2 else 2)
    picture, samples = code_representation(code).plot("word_error_rate"), 50_000

    def rate(p):
        return 1 - (1 - p) ** n - n * p * (1 - p) ** (n - 1)

    (curve,), (simulated,) = kinds(picture, "Line"), dots(picture).values()
    assert list(curve.ydata) == pytest.approx([rate(p) for p in curve.xdata])
    assert len(simulated) == 8
    assert all(abs(found - rate(p)) < 5 * (rate(p) / samples) ** 0.5 for p, found in simulated)


def test_each_cycle_has_its_colour():
    picture = minimum_cycle_basis(graphs.HouseGraph()).plot()
    colours = [str(part.options()["rgbcolor"]) for part in kinds(picture, "BezierPath")]
    assert sorted(map(colours.count, set(colours))) == [3, 4, 6]


def square():
    return monoid_representation([[1, 2, 3, 0], [3, 2, 1, 0]], FreeAlgebra(QQ, 2, "a, b"))


PICTURES = {
    "staircase": lambda: groebner_representation(PLANE.ideal(x**3 - y, y**2 - x), "lex").plot(),
    "unit ideal": lambda: groebner_representation(PLANE.ideal(1)).plot(),
    "path": lambda: groebner_representation(PLANE.ideal(x**2 - x - y, y**2)).plot(
        "matphi", word=x**3, alpha=0.5
    ),
    "long word": lambda: square().plot(word="ab" * 20),
    "no terms": lambda: groebner_representation(PLANE.ideal(1)).plot("matphi"),
    "code": lambda: paper().plot("matphi"),
    "monoid": lambda: square().plot(word=square().ring().gen(0) ** 5),
    "weights": lambda: paper().plot(),
    "error rate": lambda: paper().plot("word_error_rate", samples=1000),
    "loops": lambda: minimum_cycle_basis(
        Graph([(0, 0), (0, 1), (0, 1), (1, 2), (2, 0)], loops=True, multiedges=True)
    ).plot(),
}


@pytest.mark.parametrize("name", PICTURES)
def test_it_renders_quietly(name, tmp_path, capsys, caplog):
    PICTURES[name]().save(str(tmp_path / "picture.png"))
    assert (tmp_path / "picture.png").read_bytes().startswith(b"\x89PNG")
    assert (*capsys.readouterr(), caplog.text) == ("", "", "")


def test_pictures_that_cannot_be_drawn():
    with pytest.raises(ValueError, match="two or three"):
        paper().plot("staircase")
    with pytest.raises(ValueError, match="at most 128"):
        code_representation(codes.GolayCode(GF(2))).plot("matphi")
    with pytest.raises(ValueError, match="no picture of kind 'pie'"):
        groebner_representation(PLANE.ideal(x, y)).plot("pie")
    with pytest.raises(ValueError, match="single term"):
        groebner_representation(PLANE.ideal(x, y)).plot("matphi", word=x + y)
    with pytest.raises(TypeError, match="unknown keyword 'colour'"):
        paper().plot(colour="red")
    with pytest.raises(ValueError, match="xmin must be below xmax"):
        paper().plot("word_error_rate", xmin=0.2, xmax=0.1)
    with pytest.raises(ValueError, match="channel must be"):
        paper().plot("word_error_rate", channel="pigeon")


def drawn(picture):
    """Matplotlib's axes, laid out as Sage's save() does it."""
    from matplotlib.backends.backend_agg import FigureCanvasAgg

    options = picture.SHOW_OPTIONS | picture._extra_kwds
    for name in "dpi", "transparent", "fig_tight":
        del options[name]
    figure = picture.matplotlib(**options)
    FigureCanvasAgg(figure)
    figure.tight_layout()
    return figure.axes[0]


def test_colours_and_limits():
    red, rep = (1, 0, 0), paper()
    for picture, kind in [
        (rep.plot(color="red", xmin=0.5, xmax=3, title="bars"), "Polygon"),
        (rep.plot("word_error_rate", samples=100, rgbcolor=red, thickness=4), "Line"),
        (rep.plot("matphi", color="red", alpha=0.5), "Line"),
        (groebner_representation(PLANE.ideal(x**2, y)).plot(color="red"), "Point"),
    ]:
        assert tuple(kinds(picture, kind)[0].options()["rgbcolor"]) == red
    assert [label.string for label in kinds(rep.plot(xmin=0.5), "Text")] == ["6", "1"]
    cycles = minimum_cycle_basis(graphs.HouseGraph()).plot(color=["red", "blue"])
    assert {red, (0, 0, 1)} < {part.options()["rgbcolor"] for part in kinds(cycles, "BezierPath")}


@pytest.mark.parametrize(
    "limits", [{}, {"xmin": 1e-6, "xmax": 1e-3}, {"xmin": 0.3}, {"xmin": 0, "xmax": 0.05}]
)
def test_the_error_rate_fills_its_frame(limits):
    rep = code_representation(codes.GolayCode(GF(2)), weights_only=True)
    axes = drawn(rep.plot("word_error_rate", **limits))
    (curve,) = axes.lines
    ends = (axes.transData + axes.transAxes.inverted()).transform(curve.get_xydata()[[0, -1]])
    assert (ends[1] - ends[0] > 0.7).all() and (abs(ends - 0.5) <= 0.5).all()
    assert curve.get_xdata()[-1] == pytest.approx(limits.get("xmax", curve.get_xdata()[-1]))


def test_a_word_may_be_a_vector():
    rep = paper()
    _, x5, _, x3, x2, x1 = rep.ring().gens()
    expected = marked(rep.plot(word=x1 * x2 * x3 * x5))
    for word in vector(GF(2), [1, 1, 1, 0, 1, 0]), np.array([1, 1, 1, 0, 1, 0]):
        assert marked(rep.plot(word=word)) == expected
    plane = groebner_representation(PLANE.ideal(x**2 - y, y**2 - 1))
    assert marked(plane.plot(word=vector([1, 1]))) == ["$1$", "$y$", "$x y$"]
    assert square().plot(word="abab")._extra_kwds["title"] == r"$a b a b$ $\mapsto$ $1$"


def test_a_heading_names_each_variable():
    picture = code_representation(codes.HammingCode(GF(4), 2)).plot("matphi")
    headings = [label for label in kinds(picture, "Text") if "times" in label.string]
    names = [rf"$\times\,x_{{{i},{s}}}$" for i in range(1, 6) for s in (1, 2, 3)]
    assert [label.string for label in headings] == names
    assert len({label.options()["rgbcolor"] for label in headings}) == 15


@pytest.mark.parametrize(
    "make",
    [
        lambda: code_representation(codes.ParityCheckCode(GF(2), 19).dual_code()).plot(),
        lambda: groebner_representation(PLANE.ideal(x**4 - y, y**3)).plot("matphi"),
        lambda: monoid_representation([[1, 2, 0], [0, 0, 0]]).plot(),
        lambda: minimum_cycle_basis(graphs.Grid2dGraph(2, 9)).plot(),
    ],
)
def test_labels_do_not_overprint(make):
    boxes = [label.get_window_extent() for label in drawn(make()).texts]
    assert len(boxes) > 5 and not any(a.overlaps(b) for a, b in combinations(boxes, 2))


def test_soft_and_hard_decisions_on_a_repetition_code():
    """Soft decisions add up the signals, and so fare as one bit sent with all the energy."""
    rep = code_representation(check_matrix=rows("110", "011"))
    hard, soft = kinds(rep.plot("word_error_rate", channel="awgn", xmin=-2, xmax=2), "Line")
    for level, by_hard, by_soft in zip(hard.xdata, hard.ydata, soft.ydata, strict=True):
        p = math.erfc(math.sqrt(10 ** (level / 10) / 3)) / 2
        assert by_hard == pytest.approx(3 * p**2 - 2 * p**3, rel=0.2)
        assert by_soft == pytest.approx(math.erfc(math.sqrt(10 ** (level / 10))) / 2, rel=0.2)


def test_a_lee_code():
    """Over Zmod(4) its signals are two bits each, so two repetition codes run side by side."""
    rep = code_representation(generator_matrix=matrix(Zmod(4), [[1, 1]]), weights="lee")
    assert [max(bar.ydata) for bar in kinds(rep.plot(), "Polygon")] == [1, 2, 1]
    assert len(marked(rep.plot(word=[1, 3]))) == 3
    (simulated,) = dots(rep.plot("word_error_rate", samples=2000)).values()
    assert all(p / 3 < rate < 3 * p for p, rate in simulated)
    _, soft = kinds(rep.plot("word_error_rate", channel="awgn", xmin=0, xmax=2), "Line")
    for level, rate in zip(soft.xdata, soft.ydata, strict=True):
        bit = math.erfc(math.sqrt(10 ** (level / 10))) / 2
        assert rate == pytest.approx(1 - (1 - bit) ** 2, rel=0.2)


@pytest.mark.parametrize("q", [2, 3])
def test_the_trace_is_typeset_with_the_signs_of_the_basis(q):
    rep = code_representation(check_matrix=rows("11", q=q), trace=True)
    added = [row[3].removesuffix(" to G") for row in rep.trace().rows() if "to G" in row[3]]
    assert added[::-1] == list(map(str, rep.groebner_basis()))
    rule = {2: "x_{2} + x_{1}", 3: "x_{2,1} - x_{1,1}"}[q].replace(" ", "")
    assert rf"\({rule}\)" in rep.trace()._repr_html_().replace(" ", "")
    assert f"${rule}$" in str(latex(rep.trace())).replace(" ", "")
