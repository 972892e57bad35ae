import numpy as np
import pytest
from matplotlib.figure import Figure

import lambdaopt as lo
from lambdaopt.results.chart import FLOOR_LABEL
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
    assert legend(ax) == ["x²", FLOOR_LABEL, "and-or estimate (dotted)"]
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
    assert as_shown(legend(ax)[0]) == label


def test_the_threshold_plot_touches_the_diagonal(ax):
    q, step = lo.plot_threshold(lo.threshold("x^2", delta=3), ax).lines[1].get_data()
    assert -1e-4 < np.max((step - q)[100:]) <= 0


def test_the_map_is_in_kilometres_and_shows_the_stations(ax):
    network = lo.site_network([(0, 0), (3000, 1000)], radius=2000, slots=5)
    lo.plot_loss_map(lo.loss_map("x^2", network, users=4, bins=20, frames=2000), ax)
    assert "km" in ax.get_xlabel() and ax.get_xlim()[0] < -2 and ax.get_xlim()[1] > 5
    assert sorted(ax.collections[-1].get_offsets().tolist()) == [[0, 0], [3, 1]]


def test_the_maps_title_and_text_give_the_interval(ax):
    found = lo.loss_map("x^2", PAPER, users=500, bins=4, frames=200)
    interval = f"({found.overall.plr_low:.3g} to {found.overall.plr_high:.3g})"
    assert interval in lo.plot_loss_map(found, ax).get_title()
    assert interval in " ".join(str(found).split())


def test_a_result_without_curves_or_ages_is_refused(ax):
    with pytest.raises(ValueError, match="no curves"):
        lo.plot_plr(lo.threshold("x^2", delta=3), ax)
    with pytest.raises(ValueError, match="population"):
        lo.plot_age(lo.simulate("x^2", PAPER, loads=0.3, frames=5), ax)


def line_called(ax, words):
    [line] = [line for line in ax.lines if words in as_shown(line.get_label())]
    return line


def as_shown(label):
    return label.replace(r"\$", "$").lstrip("\u200b")


# Names that matplotlib would take for mathematics, or hide from a legend.
ODD_CLASSES = {r"$\oops{$": 0.2, "_meters": 0.8}
SMALL = lo.Network(single_station=True, slots=10, population=30)


def test_simulated_classes_stand_beside_the_target_under_their_own_names(ax):
    options = {"classes": ODD_CLASSES, "users": [3, 6, 9], "target_plr": 0.1, "frames": 300}
    curve = lo.simulate(["x^3", "x^2"], SMALL, **options)
    lo.plot_plr(curve, ax)
    ax.figure.draw_without_rendering()
    throughput = lo.plot_throughput(curve, Figure().subplots())
    for each in curve.classes:
        drawn = line_called(ax, f"({each.name})")
        assert drawn.get_ydata().tolist() == [point.plr for point in each.points]
        drawn = line_called(throughput, f"({each.name})")
        assert drawn.get_ydata() == pytest.approx([point.throughput for point in each.points])
    assert list(line_called(ax, "target").get_ydata()) == [0.1, 0.1]


def test_predicted_classes_have_their_own_lines(ax):
    found = lo.predict(["x^3", "x^2"], single_station=True, slots=10, classes=ODD_CLASSES)
    lo.plot_plr(found, ax)
    for each in found.classes:
        drawn = line_called(ax, f"({each.name}): exact for 10 slots").get_ydata()
        assert np.nanmax(drawn) == max(point.finite_plr or 0 for point in each.points)


def test_designed_classes_have_their_targets_in_their_own_colours(ax):
    network = lo.Network(single_station=True, slots=12)
    best = lo.design(network, classes=ODD_CLASSES, target_plr=[0.01, 0.2], degrees=[1, 2, 4])
    lo.plot_plr(best, ax, prediction=False)
    ax.figure.draw_without_rendering()
    for each in best.classes:
        curve, target = [line for line in ax.lines if each.name in as_shown(line.get_label())]
        assert list(target.get_ydata()) == [each.target_plr] * 2
        assert target.get_color() == curve.get_color()


def test_a_design_for_a_given_load_marks_it(ax):
    best = lo.design(lo.Network(single_station=True, slots=10), users=4, degrees=[2, 3])
    assert list(line_called(lo.plot_plr(best, ax), "given load").get_xdata()) == [0.4, 0.4]


def test_the_age_is_drawn_against_the_update_rate_with_its_least(ax):
    curve = lo.simulate("x^2", SMALL, users=[2, 6, 14], frames=500)
    lo.plot_age(curve, ax)
    drawn = line_called(ax, "x²").get_xydata()
    assert np.array_equal(drawn, np.column_stack([curve.update_rate, curve.mean_age]))
    least = curve.least_age
    assert line_called(ax, "least age").get_xydata().tolist() == [
        [least.update_rate, least.mean_age]
    ]


def test_theory_stretches_the_axis_once_however_many_curves_there_are(ax):
    network = lo.Network(single_station=True, slots=20)
    classes = dict.fromkeys("abcd", 0.25)
    curve = lo.simulate("x^3", network, classes=classes, users=[8, 12], frames=2000)
    lowest = min(point.plr for each in curve.classes for point in each.points)
    assert lo.plot_plr(curve, ax).get_ylim()[0] == pytest.approx(lowest / 200)


def test_a_design_for_classes_shows_the_throughput_of_all_users(ax):
    network = lo.Network(single_station=True, slots=10)
    best = lo.design(network, classes={"a": 0.2, "b": 0.8}, target_plr=[0.01, 0.2], degrees=[1, 4])
    lines = lo.plot_throughput(best, ax, prediction=False).lines
    [everyone] = [line for line in lines if "(all)" in line.get_label()]
    assert list(everyone.get_ydata()) == pytest.approx(list(best.throughput))


def test_a_character_that_the_font_lacks_gets_one_note(cli):
    status, _, err = cli("predict x^2 --delta 3 --classes 警報=0.5,b=0.5 --plot a.png")
    assert status == 0
    assert err.count("font lacks") == 1
    assert "Glyph" not in err


def test_the_floor_has_its_curves_colour_and_replaces_the_trees_flat_part(ax):
    curve = lo.simulate("x^2", PAPER, loads=[0.1, 0.2, 0.4], frames=200)
    lo.plot_plr(curve, ax)
    floor = line_called(ax, "error floor")
    assert floor.get_color() == ax.lines[0].get_color()
    # It fades before the waterfall.
    assert floor.get_ydata().tolist() == curve.error_floor[:2].tolist()
    assert np.nanmin(line_called(ax, "and-or").get_ydata()) >= curve.error_floor[0]


def test_a_real_network_is_drawn_in_users_and_without_the_tree(ax):
    network = lo.site_network([(0, 0), (3000, 1000)], radius=2000, slots=5)
    curve = lo.simulate("x^2", network, users=[2, 4], frames=200)
    lo.plot_plr(curve, ax)
    assert legend(ax) == ["x²", FLOOR_LABEL] and ax.get_xlabel() == "Users per frame"
    lo.plot_plr(lo.predict("x^2", network, users=[2, 4]), ax)
    assert list(ax.lines[0].get_xdata()) == list(ax.lines[-1].get_xdata()) == [2, 4]
    collected = lo.plot_throughput(curve, Figure().subplots()).lines[0].get_ydata()
    assert collected == pytest.approx(curve.users * (1 - curve.plr))


def test_a_sweep_of_curves_has_a_colour_for_one_keyword_and_dashes_for_the_other(ax):
    over = {"distribution": {"two": "x^2", "three": "x^3"}, "slots": [10, 20]}
    study = lo.sweep(lo.simulate, over, single_station=True, loads=[0.4, 0.8], frames=50)
    lo.plot_throughput(study, ax, bands=False)
    names = [f"{name}, slots = {slots}" for name in ("two", "three") for slots in (10, 20)]
    assert legend(ax)[:4] == names and not ax.collections
    lines = [line_called(ax, name) for name in names]
    for line, curve in zip(lines, study.results, strict=True):
        assert line.get_ydata() == pytest.approx(curve.throughput)
    assert lines[0].get_color() == lines[1].get_color() != lines[2].get_color()
    assert lines[0].get_linestyle() == lines[2].get_linestyle() != lines[1].get_linestyle()
    assert "exact (pale band)" in legend(lo.plot_plr(study, Figure().subplots()))
    with pytest.raises(ValueError, match="plot_sweep"):
        lo.plot_plr(lo.sweep(lo.threshold, {"delta": [1, 2]}, distribution="x^2"))


def test_a_sweep_of_exact_curves_has_one_grey_key_for_their_asymptotic_lines(ax):
    study = lo.sweep(lo.predict, {"slots": [10, 20]}, distribution="x^2", single_station=True)
    lo.plot_plr(study, ax)
    assert legend(ax) == ["exact: slots = 10", "exact: slots = 20", "asymptotic (dotted)"]
    assert line_called(ax, "asymptotic").get_color() == "0.4"
