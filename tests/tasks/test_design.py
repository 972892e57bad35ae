import logging

import numpy as np
import pytest

import lambdaopt as lo
from lambdaopt.running.runner import Runner
from tests.helpers import PAPER, ROOT

SMALL = lo.Network(stations=10, slots=10, delta=6)
QUICK = {"budget": 30, "frames": 500}


def test_the_default_design_beats_the_paper_on_other_frames(design_store):
    best = lo.design(PAPER, target_plr=0.01, store=design_store, max_time=np.inf)
    check = lo.simulate(best.distribution, PAPER, loads=0.305, frames=100_000, seed=99)
    assert check.plr_high[0] < 0.01
    assert best.improved and best.max_load_low <= best.max_load <= best.max_load_high
    assert [b.name for b in best.baselines] == ["crdsa", "x^3", "irsa", "analytic optimum"]
    assert best.baselines[2].max_load == pytest.approx(0.25, abs=0.01)
    assert best.baselines[2].gain == pytest.approx(best.max_load / best.baselines[2].max_load - 1)


def test_degree_one_wins_at_a_loose_target():
    best = lo.design(PAPER, target_plr=0.1, max_degree=3, budget=40, frames=500)
    assert best.distribution.get(1, 0) >= 0.2 and best.max_load > 0.385


def test_the_figure_is_that_of_the_rounded_distribution_on_the_measuring_stream():
    best = lo.design(SMALL, target_plr=0.1, seed=4, **QUICK)
    span = [1, best.points[-1].users]
    again = lo.simulate(best.distribution, SMALL, users=span, target_plr=0.1, frames=500, seed=4)
    assert again.max_loads[0].load == best.max_load


@pytest.mark.parametrize("method", ["random", "nevergrad", "grid"])
def test_each_method_keeps_the_constraints_and_repeats(method):
    options = {"degrees": [1, 2, 4], "max_mean_degree": 2.2, "method": method, **QUICK}
    best = lo.design(SMALL, target_plr=0.1, workers=1, **options)
    assert set(best.distribution) <= {1, 2, 4} and best.mean_degree <= 2.2 + 1e-9
    assert [each.name for each in best.baselines] == ["crdsa", "analytic optimum"]
    assert best == lo.design(SMALL, target_plr=0.1, workers=3, **options)


def test_without_cancellation_the_best_peak_is_slotted_aloha():
    network = lo.Network(single_station=True, slots=6)
    best = lo.design(network, decoder="non-cooperative", budget=30, frames=20_000)
    assert best.distribution.get(1, 0) >= 0.9
    assert best.peak_throughput == pytest.approx((5 / 6) ** 5, abs=0.01)
    assert "irsa" not in [each.name for each in best.baselines]


@pytest.mark.parametrize(("stations", "slots"), [(8, 8), (3, 7), (7, 9), (1, 3), (11, 13)])
def test_the_curve_is_reported_where_loads_are_not_whole_users(stations, slots):
    best = lo.design(lo.Network(stations=stations, slots=slots, delta=6), budget=1, frames=50)
    assert best.points[0].users <= best.peak_users < best.points[-1].users


def test_a_peak_that_the_frames_cannot_resolve_is_said_to_be():
    best = lo.design(lo.Network(stations=1, slots=2, radius=0.3), budget=1, frames=2, seed=3)
    assert best.peak_throughput is None and "not resolved" in str(best) and "None" not in str(best)


def test_the_fading_channel():
    network = lo.Network(stations=8, slots=8, channel="fading")
    best = lo.design(network, target_plr=0.1, budget=15, frames=300)
    at_its_load = {"users": best.max_users, "frames": 2000, "seed": 9}
    assert lo.simulate(best.distribution, network, **at_its_load).plr[0] == pytest.approx(
        0.1, abs=0.03
    )
    collisions = lo.Network(stations=8, slots=8, radius=network.radius)
    assert lo.simulate(best.distribution, collisions, **at_its_load).plr[0] > 0.2


def test_a_baseline_is_recommended_when_nothing_beats_it():
    best = lo.design(SMALL, target_plr=0.1, degrees=[2, 8], **QUICK)
    assert (str(best.distribution), best.improved) == ("x^2", False)
    assert "Nothing found beats crdsa" in str(best)


def test_a_callers_optimiser_gets_the_simulator_as_its_objective():
    scores = []

    class Ends:
        def maximize(self, objective, space, *, starts, budget, seed):
            scores.extend(objective(space.weights({degree: 1})) for degree in (2, 8))
            return lo.Solution(starts[0])

    assert lo.design(SMALL, target_plr=0.1, method=Ends(), **QUICK).method == "Ends"
    assert scores[0] > 2 * scores[1] > 0


def test_a_target_below_the_uncovered_share_names_a_delta_that_would_do():
    with pytest.raises(lo.UnreachableTargetError, match=r"share of 0\.0795 .* uncovered") as caught:
        lo.design(lo.Network(delta=3), target_plr=0.01)
    enough = lo.Network(delta=float(str(caught.value).split("about ")[1].split()[0]))
    uncovered = lo.simulate("x", enough, users=200, frames=20_000).uncovered[0]
    assert uncovered == pytest.approx(0.005, rel=0.1)


def test_a_target_that_one_user_misses_is_unreachable():
    network = lo.Network(single_station=True, slots=2, channel=lo.Fading(noise=1))
    with pytest.raises(lo.UnreachableTargetError, match="even one user alone"):
        lo.design(network, target_plr=0.01, **QUICK)


def test_the_time_cap_returns_the_best_so_far():
    best = lo.design(PAPER, target_plr=0.1, max_time=1)
    assert best.stopped_by == "time" and best.max_load > 0.3


def test_an_interrupt_returns_the_best_so_far():
    seen = []

    def interrupt(done, message):
        seen.append(message)
        if len(seen) == 20:
            raise KeyboardInterrupt

    best = lo.design(SMALL, target_plr=0.1, frames=2000, progress=interrupt)
    assert best.stopped_by == "interrupt" and best.max_load > 0 and "best so far" in seen[0]


@pytest.mark.parametrize(
    ("stream", "said"),
    [
        ("pilot", "nothing was measured yet"),
        ("scout", "nothing was measured yet"),
        ("measure", "the best so far is 0."),
    ],
)
def test_an_interrupt_before_any_figure_says_what_there_is(stream, said, monkeypatch, caplog):
    run = Runner.run

    def impatient(self, runs, *arguments, **options):
        if runs[0].job.stream in (stream, "measure"):
            raise KeyboardInterrupt
        run(self, runs, *arguments, **options)

    monkeypatch.setattr(Runner, "run", impatient)
    with caplog.at_level(logging.INFO, "lambdaopt"), pytest.raises(KeyboardInterrupt):
        lo.design(SMALL, target_plr=0.1, **QUICK)
    assert caplog.messages[-1].startswith(said)


@pytest.mark.parametrize("options", [{}, {"max_rounds": 3}])
def test_a_figure_from_a_window_is_as_precise_as_asked_and_agrees_with_a_curve(options):
    network = lo.Network(stations=20, slots=30, delta=6)
    best = lo.design(network, target_plr=0.1, budget=3, max_degree=3, precision=0.01, **options)
    assert best.stopped_by == "precision"
    assert best.max_load_high - best.max_load_low <= 2 * 0.01 * best.max_load
    for each in (best, *best.baselines):
        ends = [each.max_users_low - 1, each.max_users_high + 2]
        check = lo.simulate(each.distribution, network, users=ends, frames=4000, seed=9, **options)
        assert check.plr_low[0] < 0.1 < check.plr_high[-1]


def test_a_design_from_a_log_says_who_loses():
    network = lo.measured_network(ROOT / "studies" / "uplinks.jsonl", slots=20)
    best = lo.design(network, target_plr=0.05, **QUICK)
    assert "heard by" in str(best).lower() and best.to_dict()["by_hearing"]


def test_a_design_that_its_frames_cannot_confirm_says_so():
    network = lo.Network(single_station=True, slots=50)
    words = " ".join(str(lo.design(network, target_plr=1e-6, budget=2, frames=200)).split())
    assert "cannot confirm the target" in words
    assert "cannot confirm" not in str(lo.design(SMALL, target_plr=0.1, **QUICK))


def test_a_target_that_one_user_barely_meets_gets_no_advice_on_frames():
    network = lo.Network(single_station=True, slots=2, channel=lo.Collision(erasure=0.3))
    options = {"degrees": [2], "evaluation": "simulation", "precision": 0.1}
    best = lo.design(network, target_plr=0.0905, **options)
    assert (best.max_users, best.max_users_low, best.stopped_by) == (1, None, "precision")
    [caution, _] = best._cautions()
    assert "one user alone" in caution and "frames" not in caution


def test_a_grid_keeps_to_the_degrees_that_fit_and_is_simulated(caplog):
    caplog.set_level("INFO", "lambdaopt")
    grid = lo.Network(single_station=True, slots=24, carriers=8)
    best = lo.design(grid, target_plr=0.1, budget=3, precision=0.1)
    assert (best.evaluation, best.degrees) == ("simulation", (1, 2, 3))
    assert "design simulates" in caplog.text and "carriers" in caplog.text
    assert [each.name for each in best.baselines] == ["crdsa", "x^3", "analytic optimum"]
    for options in ({"max_degree": 4}, {"degrees": [2, 4]}, {"evaluation": "exact"}):
        with pytest.raises(ValueError, match="carriers"):
            lo.design(grid, **options)


def test_the_rows_name_a_fallback_a_missing_value_and_the_table():
    network = lo.Network(single_station=True, slots=20, channel=lo.Collision(erasure=0.2))
    best = lo.design(network, target_plr=0.02, degrees=[2, 3], resolution=2)
    assert best._main_figures()["fallback"] == "x^3" and "Nothing found beats" in best._repr_html_()
    rows = best.to_pandas().set_index("name")
    assert rows.loc["design", "table"] == "3 3" and "3 3" in best._repr_html_()
    assert "misses the target" in rows.loc["crdsa"].tolist()
