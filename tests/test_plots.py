import numpy as np
import pytest
from matplotlib.figure import Figure

import lambdaopt as lo
from tests.helpers import PAPER


@pytest.fixture
def ax():
    return Figure().subplots()


def legend(ax):
    return [entry.get_text() for entry in ax.get_legend().get_texts()]


def test_curves_show_the_data_on_the_callers_axes(ax):
    curve = lo.simulate("x^2", PAPER, loads=[0.1, 0.2, 0.4], frames=200)
    assert lo.plot_plr(curve, ax) is ax and ax.get_yscale() == "log"
    assert np.array_equal(ax.lines[0].get_xydata(), np.column_stack([curve.load, curve.plr]))
    band = ax.collections[0].get_paths()[0].vertices[:, 1]
    assert (band.min(), band.max()) == (curve.plr_low.min(), curve.plr_high.max())
    assert legend(ax) == ["x²", "and-or estimate (dotted)", "uncovered share"]
    other = lo.plot_throughput(curve, Figure().subplots())
    assert other.lines[0].get_ydata() == pytest.approx(curve.throughput)


def test_one_network_has_one_line_for_its_uncovered_share(ax):
    checked = lo.verify(["x^2", "x^3"], PAPER, frames=50)
    lo.plot_plr(checked, ax, prediction=False)
    assert len(ax.lines) == 3


def test_curves_differ_without_colour(ax):
    checked = lo.verify(["x^2", "x^3", "irsa"], PAPER, frames=20)
    lo.plot_throughput(checked, ax, prediction=False)
    assert len({line.get_marker() for line in ax.lines}) == 3
    assert len({line.get_linestyle() for line in ax.lines}) == 3


def test_a_point_without_losses_is_drawn_as_its_bound(ax):
    curve = lo.simulate("x^2", lo.Network(single_station=True), users=[1, 30], frames=100)
    lo.plot_plr(curve, ax)
    [bound] = [line for line in ax.lines if "upper bound" in line.get_label()]
    assert bound.get_ydata().tolist() == [curve.plr_high[0]]


@pytest.mark.parametrize("label", [r"$\nonsense{$", "_mine", "<b>&"])
def test_a_label_stays_text(ax, label):
    lo.plot_plr(lo.simulate("x^2", PAPER, loads=0.3, frames=5), ax, label=label)
    ax.figure.draw_without_rendering()
    assert legend(ax)[0].replace(r"\$", "$").lstrip("\u200b") == label


def test_the_threshold_plot_touches_the_diagonal(ax):
    q, step = lo.plot_threshold(lo.threshold("x^2", delta=3), ax).lines[1].get_data()
    assert -1e-4 < np.max((step - q)[100:]) <= 0


def test_the_map_is_in_kilometres_and_shows_the_stations(ax):
    network = lo.site_network([(0, 0), (3000, 1000)], radius=2000, slots=5)
    lo.plot_loss_map(lo.loss_map("x^2", network, users=4, bins=20, frames=2000), ax)
    assert "km" in ax.get_xlabel() and ax.get_xlim()[0] < -2 and ax.get_xlim()[1] > 5
    assert sorted(ax.collections[-1].get_offsets().tolist()) == [[0, 0], [3, 1]]
