"""What the pictures show, read back from their primitives, and that they render quietly."""

import pytest
from sage.all import GF, QQ, FreeAlgebra, Graph, PolynomialRing, codes, graphs, matrix
from support import PAPER_CHECKS

from sage_fglm import (
    code_representation,
    groebner_representation,
    minimum_cycle_basis,
    monoid_representation,
)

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
        "leading terms": 3,
        "border": 2,
    }


def test_a_word_has_an_arrow_for_each_letter():
    rep = paper()
    _, x5, _, x3, x2, x1 = rep.ring().gens()
    picture = rep.plot("matphi", word=x1 * x2 * x3 * x5)
    assert len(kinds(picture, "CurveArrow")) == 4
    labels = zip(kinds(picture, "Circle"), kinds(picture, "Text"), strict=True)
    marked = [label.string for disc, label in labels if disc.options()["facecolor"] != "white"]
    assert marked == ["$x_{3}$"]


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
        "matphi", word=x**3
    ),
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
