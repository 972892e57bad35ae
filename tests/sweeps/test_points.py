"""A sweep's table with one row a point, its reasons, and functions of the user's own."""

import functools
import logging
import math

import numpy as np
import pandas as pd
import pytest

import lambdaopt as lo
from tests.cli.test_commands import assert_fits_any_terminal
from tests.helpers import ROOT

ALOHA = {"distribution": "x", "single_station": True, "frames": 200}


def rows_of(study, *starts):
    """The printed lines that start with a swept value."""
    return [line for line in str(study).splitlines() if line.split(" ")[0] in starts]


def test_a_part_that_is_also_a_parameter_reaches_both():
    def task(network, slots, erasure, area):
        return network, slots, erasure, area

    [found] = lo.sweep(task, {"slots": [12]}, delta=3, erasure=0.1, area="mine").results
    network = lo.Network(delta=3, slots=12, channel=lo.Collision(erasure=0.1))
    assert found == (network, 12, 0.1, "mine")

    bound = functools.partial(lambda network, slots, noise: (network, noise), network=network)
    [(changed, noise)] = lo.sweep(bound, {"slots": [9]}, noise=0.5).results
    assert (changed.slots, changed.channel, noise) == (9, network.channel, 0.5)

    both = lo.sweep(lambda channel, erasure: (channel, erasure), {"erasure": [0.2]})
    assert both.results == ((lo.Collision(erasure=0.2), 0.2),)


def test_an_own_value_named_error_is_kept(caplog):
    caplog.set_level(logging.INFO, "lambdaopt")
    study = lo.sweep(lambda size: {"error": size / 8, "error_low": 0.1}, {"size": [2, 4]})
    assert study.rows[1] == {"size": 4, "own_error": 0.5, "own_error_low": 0.1, "error": None}
    assert study.to_pandas(per="point").own_error.tolist() == [0.25, 0.5]
    assert caplog.text.count("own_error") == 1 and "own_error" in study.notes[0]
    assert lo.plot_sweep(study, bands=False).lines[0].get_ydata().tolist() == [0.25, 0.5]

    swept = lo.sweep(lambda error: 2 * error, {"error": [3]})
    assert swept.rows == ({"own_error": 3, "value": 6, "error": None},)


def test_another_exception_names_its_point_and_keeps_those_before():
    with pytest.raises(ZeroDivisionError, match="size=0") as caught:
        lo.sweep(lambda size: 1 / size, {"size": [2, 4, 0, 8]})
    finished = caught.value.sweep
    assert (finished.results, finished.stopped_by) == ((0.5, 0.25), "exception")
    assert "after 2 of 4 points" in str(finished)


def test_a_series_names_the_values_unless_it_has_only_row_numbers():
    def rows(values):
        study = lo.sweep(lambda size: pd.Series({"twice": 2 * size}), {"size": values})
        return [(row["size"], row["twice"]) for row in study.rows]

    assert rows(pd.Series({"small": 1, "large": 9})) == [("small", 2), ("large", 18)]
    assert rows(pd.Series([1, 5, 9])[1:]) == [(5, 10), (9, 18)]
    with pytest.raises(ValueError, match="one column"):
        rows(pd.DataFrame([[1, 5]]))


def test_a_swept_polynomial_has_its_weights_and_fits_a_line():
    study = lo.sweep(lo.threshold, {"distribution": [np.poly1d([0.4, 0.6, 0, 0])]}, delta=3)
    [row] = study.to_pandas(per="point").to_dict("records")
    assert (row["weight_2"], row["weight_3"]) == (0.6, 0.4)
    assert lo.DegreeDistribution(row["distribution"]) == study.results[0].distribution


@pytest.mark.parametrize(
    ("function", "fixed"),
    [
        (lo.optimize, {"delta": 1}),
        (lo.optimize, {"delta": 1, "degrees": [2, 3]}),
        (lo.design, {"single_station": True, "slots": 6, "degrees": [2, 3], "budget": 1}),
    ],
)
def test_a_limit_that_nothing_meets_is_a_row_with_no_answer(function, fixed):
    study = lo.sweep(function, {"max_mean_degree": [3, 2, 1.5]}, **fixed)
    table = study.to_pandas(per="point")
    assert table.reason.notna().tolist() == [False, False, True]
    assert table.reason[2] == study.rows[2]["error"]
    assert table.weight_2[1] == 1 and math.isnan(table.weight_2[2])


def test_the_weights_are_those_of_each_point_and_class():
    over = {"distribution": {"ours": ["x^4", "0.5x+0.5x^2"], "plain": "x^2"}}
    keywords = {"classes": {"a": 0.2, "b": 0.8}, "single_station": True, "slots": 8}
    table = lo.sweep(lo.predict, over, users=[2, 4, 6], **keywords).to_pandas(per="point")
    assert table["class"].tolist() == ["a", "b", "all"] * 2 and "load" not in table
    weights = table.filter(like="weight_")
    assert list(weights) == ["weight_1", "weight_2", "weight_4"]
    assert weights.to_numpy().tolist() == [
        [0, 0, 1],
        [0.5, 0.5, 0],
        [0.4, 0.4, 0.2],
        *[[0, 1, 0]] * 3,
    ]


def test_a_missing_value_keeps_its_reason():
    # Without SIC, n users in 50 slots lose 1 − 0.98^(n − 1): from 0.08 to 0.32 here.
    study = lo.sweep(
        lo.simulate, {"target_plr": [0.01, 0.2, 0.6]}, users=[5, 20], slots=50, **ALOHA
    )
    table = study.to_pandas(per="point")
    assert table.max_load.isna().tolist() == table.reason.notna().tolist() == [True, False, True]
    assert table.max_users[1] == pytest.approx(1 + math.log(0.8) / math.log(0.98), abs=2)
    assert "not met" in table.reason[0] and "still met" in table.reason[2]
    assert [row["reason"] for row in study.rows[::4]] == [table.reason[0], table.reason[2]]
    for view in (str(study), study.to_latex(), study._repr_html_()):
        assert "not met" in view and "still met" in view


def test_a_design_that_fell_back_says_so():
    keywords = {"single_station": True, "target_plr": 0.05, "degrees": [3], "budget": 1}
    study = lo.sweep(lo.design, {"slots": [6, 10]}, **keywords)
    table = study.to_pandas(per="point")
    assert table.improved.tolist() == [False, False] and table.fallback.tolist() == ["x^3"] * 2
    assert "Nothing found beats x^3" in str(study) and "Fell back to" in study.to_latex()
    assert "fell back to a baseline" in lo.plot_sweep(study).get_legend_handles_labels()[1]


@pytest.mark.parametrize(
    ("question", "rows"),
    [({}, 1), ({"target_plr": 0.3}, 1), ({"users": 4}, 1), ({"users": [1, 2, 3]}, 3)],
)
def test_one_value_a_point_is_one_printed_row(question, rows):
    study = lo.sweep(lo.simulate, {"slots": [111, 222]}, **ALOHA, **question)
    lines = rows_of(study, "111", "222")
    per_point = len(lines) / 2
    assert per_point == 1 if rows == 1 else per_point >= rows
    assert not any(set(cells) == {"-"} for cells in zip(*map(str.split, lines), strict=False))
    assert_fits_any_terminal(str(study))


@pytest.mark.parametrize("function", [lo.threshold, lo.optimize, lo.predict])
def test_analysis_gets_a_network_or_else_the_parts(function):
    fixed = {} if function is lo.optimize else {"distribution": "x^2"}
    [alone] = lo.sweep(function, {"delta": [3]}, **fixed).results
    assert alone == function(delta=3, **fixed)

    network = lo.Network(delta=6, stations=9, slots=6)
    [changed] = lo.sweep(function, {"delta": [3]}, network=network, **fixed).results
    assert changed == function(network=lo.Network(delta=3, stations=9, slots=6), **fixed)

    log = ROOT / "tests/data/measured/long.csv"
    [real] = lo.sweep(function, {"slots": [9]}, receptions=log, **fixed).results
    assert real == function(network=lo.measured_network(log, slots=9), **fixed)
