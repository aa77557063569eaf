"""Error bars, sums of charts and the Tanner graph, read back from their primitives."""

import pickle

import numpy as np
import pytest
from sage.all import GF, Graphics, codes, matrix, text, vector
from scipy.stats import binomtest

from sage_fglm import code_representation
from sage_fglm.codes.study.channel import Tally


def kinds(picture, name):
    return [part for part in picture if type(part).__name__ == name]


def hamming(redundancy):
    return code_representation(codes.HammingCode(GF(2), redundancy))


@pytest.mark.parametrize(("failures", "sent"), [(1, 1000), (400, 512), (7, 7)])
def test_wilsons_interval(failures, sent):
    expected = binomtest(failures, sent).proportion_ci(method="wilson")
    assert Tally(failures, sent).interval() == pytest.approx(tuple(expected), rel=1e-3)


def test_error_bars_hold_the_true_rate():
    picture = hamming(3).plot("word_error_rate", samples=3000)
    bars = [part.vertices for part in kinds(picture, "BezierPath")]
    held = [low < 1 - (1 - p) ** 7 - 7 * p * (1 - p) ** 6 < high for (p, low), (_, high) in bars]
    assert len(bars) == 8 and sum(held) >= 7


@pytest.mark.parametrize("start", [0, Graphics()], ids=["0", "empty"])
def test_a_sum_of_charts_has_room_and_a_colour_for_each(start, tmp_path):
    charts = [
        hamming(r).plot("word_error_rate", channel="awgn", samples=samples, xmin=-r, xmax=9 - r)
        for r, samples in ((4, 3000), (3, 300), (2, 100))
    ]
    total = pickle.loads(pickle.dumps(sum([charts[0], text("a", (1, 0.1)), *charts[1:]], start)))
    lines, view, box = kinds(total, "Line"), total._extra_kwds, total.get_minmax_data()
    looks = {(str(line.options()["rgbcolor"]), line.options()["linestyle"]) for line in lines}
    assert len(looks) == len({line.options()["legend_label"] for line in lines}) == 6
    assert lines[1].options()["legend_label"] == "[15, 11], soft decisions"
    assert (view["xmin"], view["xmax"], len(kinds(total, "Text"))) == (-4, 7, 1)
    assert view["ymin"] < box["ymin"] and box["ymax"] < view["ymax"]
    total.save(tmp_path / "chart.png")


def test_the_tanner_graph(tmp_path):
    a = GF(4, "a").gen()
    checks = matrix([[1, 0, a, 1, 0], [0, 1, 1, a, 0], [0, 0, 1, 1, a]])
    error = vector([0, 0, a, a, 0])
    picture = code_representation(check_matrix=checks).plot("tanner", error=error)
    edges = [(int(3 * line.xdata[1]), int(5 * line.xdata[0])) for line in kinds(picture, "Line")]
    assert edges == checks.nonzero_positions()
    dots = {
        part.options()["legend_label"]: np.array(part.xdata) for part in kinds(picture, "Point")
    }
    assert (5 * dots["error"]).astype(int).tolist() == error.support()
    assert (3 * dots["violated check"]).astype(int).tolist() == (checks * error).support() == [0, 1]
    below = [label.string for label in kinds(picture, "Text") if label.y < 0]
    assert below == [str(entry) for entry in checks * error if entry]
    picture.save(tmp_path / "graph.png")
    additive = code_representation(generator_matrix=checks, additive=True)
    assert len(kinds(additive.plot(error=error), "Line")) >= 7
    assert not kinds(code_representation(generator_matrix=[[1]]).plot("tanner"), "Line")
    with pytest.raises(ValueError, match="128 positions"):
        hamming(8).plot("tanner")
