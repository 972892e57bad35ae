"""The stopping rule alone, and the narrowing through `verify`."""

import dataclasses
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

import lambdaopt as lo
from lambdaopt.measuring.ranking import Figure
from lambdaopt.measuring.stopping import StoppingRule
from lambdaopt.running.runner import Runner

ONE_STATION = lo.Network(single_station=True, slots=100)
# Without cancellation the loss rate rises gradually, so the lowest loads need the most frames.
GRADUAL = {"decoder": "non-cooperative", "target_plr": [0.1, 0.3], "precision": 0.1}
RULE = StoppingRule(precision=0.01)


@pytest.mark.parametrize(
    ("changes", "figure", "excess"),
    [
        ({}, Figure(10, 9.8, 10.2), 2),
        ({"step": 0.4}, Figure(10, 9.8, 10.2), 0.5),
        ({"least_frames": 900}, Figure(10, 9.99, 10.01), 3),
        ({"frames_for_zero": 400}, Figure(0, 0, 0), 2),
        ({}, Figure(10, 9.8, math.inf), math.inf),
        ({"patience": 25}, Figure(10, 9.8, math.inf), 0.5),
        ({"patience": 25}, Figure(10, 9.8, 10.2), 2),
    ],
)
def test_the_excess_after_100_frames(changes, figure, excess):
    assert dataclasses.replace(RULE, **changes).excess(figure, 100) == pytest.approx(excess)


@given(st.floats(0.1, 100), st.floats(0, 0.09), st.integers(1, 10**6))
def test_a_plain_rule_stops_only_at_its_precision(value, half_width, frames):
    rule = dataclasses.replace(RULE, least_frames=1000)
    if rule.excess(Figure(value, value - half_width, value + half_width), frames) <= 1:
        assert half_width <= 0.01 * value * (1 + 1e-9) and frames >= 1000


@pytest.fixture(scope="module")
def narrowed():
    return lo.verify(["x^2", "x^3"], ONE_STATION, **GRADUAL)


def test_every_figure_of_verify_meets_the_precision(narrowed):
    assert narrowed.stopped_by == "precision"
    for each in narrowed.candidates:
        for point in each.points:
            assert (point.plr_high - point.plr_low) / 2 <= 0.1 * max(point.plr, 0.01)
        width = each.simulated_plr_at_threshold_high - each.simulated_plr_at_threshold_low
        assert width / 2 <= 0.1 * each.simulated_plr_at_threshold
        width = each.peak_throughput_high - each.peak_throughput_low
        assert width / 2 <= 0.1 * each.peak_throughput
        for found in each.max_loads:
            assert (found.users_high - found.users_low) / 2 <= max(0.1 * found.users, 0.5)


def test_low_loads_get_more_frames_and_each_point_is_that_of_a_plain_run(narrowed):
    best = narrowed.candidates[0]
    lowest, highest = best.points[0], best.points[-1]
    assert best.frames == lowest.frames > 4 * highest.frames
    for point in (lowest, highest):
        options = {"users": point.users, "frames": point.frames, "decoder": best.decoder}
        assert lo.simulate(best.distribution, best.network, **options).points == (point,)


def test_an_interrupt_in_a_narrower_span_keeps_the_whole_curve(monkeypatch):
    run = Runner.run

    def interrupted_in_the_second_round(runner, runs, until=math.inf, show=False):
        if show and runs[0].job.most < 40:
            raise KeyboardInterrupt
        run(runner, runs, until, show)

    monkeypatch.setattr(Runner, "run", interrupted_in_the_second_round)
    checked = lo.verify("x^2", ONE_STATION, **GRADUAL)
    [found] = checked.candidates
    assert checked.stopped_by == found.stopped_by == "interrupt"
    assert found.peak_throughput and all(point.frames > 0 for point in found.points)
