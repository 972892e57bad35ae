import math

import numpy as np
import pytest
from matplotlib.figure import Figure

import lambdaopt as lo


def drawn(study, **keywords):
    return lo.plot_sweep(study, Figure().subplots(), **keywords)


def lines(ax):
    return {line.get_label(): line.get_xydata().tolist() for line in ax.lines}


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def product(size, factor=1):
    if size == 3:
        raise lo.UnreachableTargetError("out of reach")
    return {"area": size * factor, "area_low": size * factor - 0.5, "area_high": size * factor + 1}


@pytest.fixture(scope="module")
def curves():
    keywords = {"delta": 5, "stations": 8, "slots": 10, "frames": 40}
    loads = [0.2, 0.5, 0.9]
    return lo.sweep(lo.simulate, {"erasure": [0, 0.2]}, distribution="x^2", loads=loads, **keywords)


def test_a_line_for_each_other_value_with_intervals_and_gaps():
    ax = drawn(lo.sweep(product, {"size": [4, 1, 2, 3], "factor": [1, 10]}))
    assert list(lines(ax)) == ["factor = 1", "factor = 10"]
    np.testing.assert_equal(lines(ax)["factor = 10"], [[1, 10], [2, 20], [3, math.nan], [4, 40]])
    band, bar = ax.collections[:2]
    assert {*map(tuple, band.get_paths()[0].vertices)} == {(1, 0.5), (1, 2), (2, 1.5), (2, 3)}
    assert [segment.tolist() for segment in bar.get_segments()] == [[[4, 3.5], [4, 5]]]


@pytest.mark.parametrize(("count", "named"), [(30, 30), (31, 8)])
def test_all_lines_are_named_or_of_very_many_the_first_and_the_last(count, named):
    ax = drawn(lo.sweep(product, {"size": [1, 2], "factor": range(1, count + 1)}))
    names = legend(ax)
    assert (len(ax.lines), len(names)) == (count, named)
    assert (names[0], names[-1]) == ("factor = 1", f"factor = {count}")


def test_a_gap_at_the_end_is_within_the_axis():
    assert drawn(lo.sweep(product, {"size": [1, 2, 3]})).get_xlim()[1] >= 3


def test_curves_are_drawn_one_for_each_point(curves):
    ax = drawn(curves)
    assert ax.get_yscale() == "log"
    for name, curve in zip(["ε = 0", "ε = 0.2"], curves.results, strict=True):
        assert lines(ax)[name] == [[point.load, point.plr] for point in curve.points]


def test_a_throughput_has_the_interval_of_its_loss_rate(curves):
    corners = drawn(curves, y="throughput").collections[0].get_paths()[0].vertices.tolist()
    for point in curves.results[0].points:
        for plr in (point.plr_low, point.plr_high):
            assert [point.load, point.load * (1 - plr)] in corners


def test_a_curves_own_figure_is_drawn_against_the_swept_name(curves):
    [line] = lines(drawn(curves, y="peak_throughput")).values()
    assert line == [
        [0, curves.results[0].peak_throughput],
        [0.2, curves.results[1].peak_throughput],
    ]


def test_one_figure_against_another():
    study = lo.sweep(lo.optimize, {"max_degree": [2, 3, 4]}, single_station=True)
    [line] = lines(drawn(study, x="mean_degree")).values()
    assert line == [[best.distribution.mean_degree, best.threshold] for best in study.results]


def test_values_with_a_unit_lie_at_their_numbers():
    ax = drawn(lo.sweep(lambda snr: 1.0, {"snr": ["0dB", "20dB", "5dB"]}))
    assert ax.lines[0].get_xdata().tolist() == [0, 5, 20] and ax.get_xlabel() == "SNR (dB)"


def test_users_text_stays_text():
    words = {r"$\nonsense$": 1, "_hidden": 2}
    ax = drawn(lo.sweep(product, {"size": words, "factor": words}))
    ax.figure.draw_without_rendering()  # Mathematics that makes no sense would raise.
    assert len(ax.get_legend().get_texts()) == len(ax.get_xticklabels()) == 2


def test_an_unknown_column_gets_the_choices():
    with pytest.raises(ValueError, match=r"'volume'.*area_low"):
        drawn(lo.sweep(product, {"size": [1]}), y="volume")


def test_classes_get_a_line_each_unless_they_share_the_figure():
    keywords = {"distribution": ["x^3", "x"], "single_station": True, "users": 4}
    study = lo.sweep(lo.predict, {"slots": [8, 12]}, classes={"a": 0.2, "b": 0.8}, **keywords)
    assert list(lines(drawn(study))) == ["a", "b", "all"]
    assert list(lines(drawn(study, y="load")).values()) == [[[8, 4 / 8], [12, 4 / 12]]]


@pytest.mark.parametrize(
    ("sizes", "scale"),
    [([4, 8, 16, 256], "log"), ([1e-6, 1e-4, 1e-2], "log"), (range(4, 400, 9), "linear")],
)
def test_values_that_grow_by_ratios_get_a_logarithmic_axis(sizes, scale):
    assert drawn(lo.sweep(product, {"size": sizes})).get_xscale() == scale


def test_the_weights_are_drawn_against_the_swept_value():
    study = lo.sweep(lo.optimize, {"delta": [3, 1]})
    low, high = study.results[1].distribution.values()
    assert lines(drawn(study, y="distribution")) == {
        "degree 2": [[1, low], [3, 1]],
        "degree 8": [[1, high], [3, 0]],
    }


def test_bands_can_be_turned_off(curves):
    assert len(drawn(curves).collections) == 2 and not drawn(curves, bands=False).collections


@pytest.mark.parametrize("heights", [[1, 2], [1, 2, 3, 4, 5]])
def test_colour_tells_one_thing_and_dashes_the_other(heights):
    over = {"size": [1, 2], "height": heights, "depth": [1, 2, 3]}
    ax = drawn(lo.sweep(lambda size, height, depth: size * height * depth, over))
    looks = {(line.get_color(), line.get_linestyle()) for line in ax.lines}
    assert len(looks) == len(ax.lines) == 3 * len(heights)
    for line in ax.lines:
        height, depth = line.get_label().split(", ")
        entries = dict(zip(legend(ax), ax.get_legend().legend_handles, strict=True))
        assert entries.get(line.get_label(), entries.get(height)).get_color() == line.get_color()
        dashes = entries.get(line.get_label(), entries.get(depth)).get_linestyle()
        assert dashes == line.get_linestyle()


@pytest.mark.parametrize("layout", [None, "constrained"])
@pytest.mark.parametrize("turns", [1, 9])
def test_at_a_columns_width_the_legend_covers_no_line_and_nothing_is_cut_off(layout, turns):
    over = {"size": np.linspace(0, 1, 30), "factor": [1, 2, 3]}
    study = lo.sweep(lambda size, factor: factor * math.sin(turns * size) ** 2, over)
    figure = Figure(figsize=(3.5, 2.7), layout=layout)
    ax = lo.plot_sweep(study, figure.subplots())
    figure.draw_without_rendering()
    box = ax.get_legend().get_window_extent()
    assert not any(
        box.count_contains(ax.transData.transform(line.get_xydata())) for line in ax.lines
    )
    assert figure.bbox.count_contains(box.corners()) == 4
    assert box.overlaps(ax.bbox) == (turns == 1)


def test_an_axis_names_its_target_and_a_real_networks_is_in_users():
    sites = {"sites": [(0, 0), (900, 0)], "radius": 700, "distribution": "x^2", "frames": 30}
    study = lo.sweep(lo.simulate, {"slots": [8, 9]}, target_plr=0.2, **sites)
    assert drawn(study, y="max_users").get_ylabel() == "Most users per frame at PLR 0.2"
    ax = drawn(study)
    assert ax.get_xlabel() == "Users per frame"
    assert [users for users, _ in lines(ax)["slots = 8"]] == study.results[0].users.tolist()
