import numpy as np
import pytest

import lambdaopt as lo
from lambdaopt.exact.frame import LossCurve
from tests.helpers import PAPER, strict_json


def single(slots, erasure=0, **more):
    channel = lo.Collision(erasure=erasure)
    return lo.Network(single_station=True, slots=slots, **{"channel": channel} | more)


# The most users that an independent search found. The benchmark has the slower cases too.
@pytest.mark.parametrize(
    ("slots", "target", "erasure", "users"),
    [(50, 1e-2, 0, 30), (50, 1e-4, 0, 21), (100, 1e-4, 0.03, 56), (200, 1e-9, 0, 89)],
)
def test_the_reference_optima_are_reached_as_printed(slots, target, erasure, users):
    best = lo.design(network := single(slots, erasure), target_plr=target)
    assert (best.evaluation, best.method) == ("exact", "gradient") and best.max_users >= users
    printed = str(best).splitlines()[0].removeprefix("Deploy ")
    counts = [best.max_users, best.max_users + 1]
    within, beyond = lo.finite_plr(printed, counts, slots=slots, channel=network.channel)
    assert best.plr_at_max_users == pytest.approx(within, rel=1e-9) and within <= target < beyond
    assert best.max_users in [point.users for point in best.points]
    assert len(best.distribution) <= 4 and "proved" not in str(best)


def test_an_exact_design_keeps_the_keys_of_a_simulated_one():
    best = lo.design(single(30), target_plr=1e-3, max_degree=4)
    found = strict_json(best.to_json())
    assert found.keys() == lo.design(single(20), budget=1, frames=20).to_dict().keys()
    for each in (found, *found["baselines"]):
        assert each["frames"] == 0 and each["max_load_low"] == each["max_load_high"]
        assert each["peak_throughput_low"] == each["peak_throughput_high"] > 0
        assert all(p["lost"] is None and p["plr_low"] == p["plr_high"] for p in each["points"])
    # Two users of x² share both slots with a chance of 1/435.
    assert (best.baselines[0].name, best.baselines[0].max_users) == ("crdsa", 1)
    assert "carry almost nothing: crdsa" in " ".join(str(best).split())
    assert lo.plot_plr(best).get_ylim()[0] > 0


def test_the_best_peak_of_two_slots():
    """Two users are both lost with a chance of w²/2 + (1 − w)², least at w = 2/3 on degree 1."""
    best = lo.design(single(2))
    assert best.peak_throughput == pytest.approx(2 / 3, rel=1e-4) and best.peak_users == 2
    assert best.distribution[1] == pytest.approx(2 / 3, abs=0.01)


def test_more_decimals_are_kept_where_they_buy_a_user():
    # Three users meet this target only near the mixture that the cap allows.
    target = float(lo.finite_plr("0.5049x^2+0.4951x^3", 3, slots=20))
    best = lo.design(single(20), target_plr=target, degrees=[2, 3], max_mean_degree=2.4953)
    assert best.max_users == 3 and best.distribution[3] > 0.495 and best.mean_degree < 2.49531


def test_a_steep_unused_degree_does_not_stop_the_climb():
    target = float(lo.finite_plr("0.85x^7+0.15x^8", 15, slots=50, channel=single(50, 0.1).channel))
    assert lo.design(single(50, 0.1), target_plr=target * 1.001).max_users >= 15


@pytest.mark.parametrize("method", ["gradient", "random", "grid"])
def test_a_named_method_is_obeyed_under_the_constraints(method):
    options = {"degrees": [1, 2, 4], "max_mean_degree": 2.5, "method": method, "budget": 60}
    best = lo.design(single(20, traffic="poisson"), target_plr=0.05, **options)
    assert (best.method, best.evaluation) == (method, "exact") and best.evaluated <= 75
    assert set(best.distribution) <= {1, 2, 4} and best.mean_degree <= 2.5 + 1e-9
    exact = lo.finite_plr(best.distribution, best.max_users, slots=20, traffic="poisson")
    assert best.plr_at_max_users == pytest.approx(exact, rel=1e-9) and exact <= 0.05
    assert all(best.max_users >= each.max_users for each in best.baselines)


@pytest.mark.parametrize(
    ("network", "options", "reason"),
    [
        (single(8), {"frames": 20}, ""),
        (single(8), {"evaluation": "simulation"}, ""),
        (single(8), {"max_rounds": 2}, "--max-rounds"),
        (single(8, channel=lo.Collision(multipacket=2)), {}, "2-packet"),
        (single(1000), {}, "limit on time"),
    ],
)
def test_simulation_takes_over(network, options, reason, caplog):
    caplog.set_level("INFO", "lambdaopt")
    best = lo.design(network, target_plr=0.1, budget=1, max_time=0.2, **options)
    assert (best.evaluation, best.method) == ("simulation", "random") and best.frames > 0
    assert reason in caplog.text and ("no exact loss rate" in caplog.text) == bool(reason)


@pytest.mark.parametrize(
    ("network", "options", "fault"),
    [
        (PAPER, {"evaluation": "exact"}, "--single-station"),
        (PAPER, {"method": "gradient"}, "too noisy"),
        (single(8), {"evaluation": "exact", "frames": 10}, "--frames"),
        (single(8), {"evaluation": "guess"}, "'guess'"),
        (single(5000), {"evaluation": "exact"}, "2,000 slots"),
    ],
)
def test_what_cannot_be_exact_is_refused(network, options, fault):
    with pytest.raises(ValueError, match=fault):
        lo.design(network, **options)


def test_a_target_under_the_erasure_floor_is_unreachable():
    with pytest.raises(lo.UnreachableTargetError, match=r"rate of 0\.0081 "):
        lo.design(single(10, 0.3), target_plr=1e-3, max_degree=4)


def test_time_and_an_interrupt_return_the_best_so_far():
    seen = []

    def interrupt(done, message):
        seen.append(done)
        if len(seen) == 30:
            raise KeyboardInterrupt

    for options, reason in (({"progress": interrupt}, "interrupt"), ({"max_time": 1e-3}, "time")):
        best = lo.design(single(50), target_plr=0.01, **options)
        assert best.stopped_by == reason and 0 < best.plr_at_max_users <= 0.01
    assert np.all(np.diff(seen) >= 0)


def test_an_interrupt_after_the_search_still_names_the_best(caplog):
    def interrupt(done, message):
        if message.startswith("the curves"):
            monkeypatch.setattr(LossCurve, "at", stop)

    def stop(*arguments):
        raise KeyboardInterrupt

    caplog.set_level("INFO", "lambdaopt")
    with pytest.MonkeyPatch.context() as monkeypatch, pytest.raises(KeyboardInterrupt):
        lo.design(single(50), target_plr=1e-4, degrees=[4, 5], progress=interrupt)
    assert "the best found is x^5" in caplog.text


def test_a_simulated_baseline_that_carries_almost_nothing_gets_words():
    printed = str(lo.design(single(50), target_plr=1e-3, budget=1, frames=2000))
    assert "?" not in printed and "carry almost nothing" in " ".join(printed.split())
