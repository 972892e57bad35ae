"""Exact designs for a given load, for classes, within limits and within a time cap."""

import itertools
import types

import numpy as np
import pytest

import lambdaopt as lo
from lambdaopt.designing.exact import clock as clock_module
from lambdaopt.designing.exact import curves
from lambdaopt.exact import frame
from tests.exact.test_design import single

ALARMS = {"alarms": 0.2, "meters": 0.8}


def deployed(best):
    """The distribution as the text gives it."""
    return str(best).splitlines()[0].removeprefix("Deploy ")


# Found independently of this package, by a local search.
@pytest.mark.parametrize(
    ("slots", "users", "least", "method"),
    [
        (100, 60, 3.9881e-4, "gradient"),
        (50, 15, 1.0145e-6, "gradient"),
        (50, 15, 1.0145e-6, "grid"),
    ],
)
def test_the_reference_least_losses_are_reached_as_printed(slots, users, least, method):
    best = lo.design(single(slots), users=users, method=method)
    assert (best.goal, best.evaluation, best.max_users) == ("least_plr", "exact", None)
    assert best.plr_at_users == pytest.approx(least, rel=0.004)
    printed = lo.finite_plr(deployed(best), users, slots=slots)
    assert best.plr_at_users == pytest.approx(printed, rel=1e-9)


@pytest.mark.parametrize(
    ("slots", "erasure", "users", "target", "least", "method"),
    [
        (100, 0, 60, 1e-3, 3.2145, "gradient"),
        (100, 0, 40, 1e-2, 2.2697, "gradient"),
        (50, 0.05, 20, 1e-3, 3.4406, "random"),
    ],
)
def test_the_reference_least_energies_are_reached_as_printed(
    slots, erasure, users, target, least, method
):
    network = single(slots, erasure)
    best = lo.design(network, users=users, target_plr=target, method=method)
    assert best.goal == "least_energy" and best.mean_degree == pytest.approx(least, abs=0.003)
    assert lo.finite_plr(deployed(best), users, slots=slots, channel=network.channel) <= target


def test_two_users_in_two_slots_have_closed_forms():
    """Both are lost with a chance of w²/2 + (1 − w)², where w is the weight of degree 1."""
    assert lo.design(single(2), users=2).plr_at_users == pytest.approx(1 / 3, rel=2e-3)
    thrifty = lo.design(single(2), users=2, target_plr=0.36)
    assert thrifty.mean_degree == pytest.approx(2 - 0.8, abs=0.003)
    with pytest.raises(lo.UnreachableTargetError, match=r"least loss .* 0\.333"):
        lo.design(single(2), users=2, target_plr=0.3)


@pytest.mark.parametrize("users", [1, 10**9])
def test_a_load_at_which_all_distributions_are_alike_still_has_an_answer(users):
    assert lo.design(single(8), users=users).plr_at_users == (0 if users == 1 else 1)


@pytest.fixture(scope="module")
def every_table():
    """The loss rates and mean degrees of all tables of 6 entries from degrees 1 to 5."""
    picks = itertools.combinations_with_replacement(range(5), 6)
    tables = [lo.DegreeDistribution(np.bincount(each, minlength=5) / 6) for each in picks]
    return tables, np.array([lo.finite_plr(each, slots=16) for each in tables])


@pytest.mark.parametrize(("method", "max_terms"), [("gradient", None), ("random", 2)])
def test_the_best_table_is_that_of_an_enumeration(every_table, method, max_terms):
    allowed = [len(each) <= (max_terms or 6) for each in every_table[0]]
    plr = every_table[1][allowed]
    energy = np.array([each.mean_degree for each in every_table[0]])[allowed]
    limits = {"max_degree": 5, "resolution": 6, "max_terms": max_terms, "method": method}

    most = lo.design(single(16), target_plr=0.05, budget=100, **limits)
    assert most.max_users == np.max(np.sum(plr <= 0.05, axis=1))
    least = lo.design(single(16), users=9, budget=100, **limits)
    assert least.plr_at_users == pytest.approx(plr[:, 8].min())
    thrifty = lo.design(single(16), users=6, target_plr=0.04, budget=100, **limits)
    assert thrifty.mean_degree == pytest.approx(energy[plr[:, 5] <= 0.04].min())
    for best in (most, least, thrifty):
        assert lo.DegreeDistribution(deployed(best)) == best.distribution in every_table[0]
        assert len(best.table) == 6 and len(best.distribution) <= (max_terms or 6)


def test_the_best_pair_of_degrees_is_that_of_a_grid():
    pairs = itertools.combinations([2, 3, 5, 8], 2)
    grid = [{a: w / 10, b: 1 - w / 10} for a, b in pairs for w in range(11)]
    least = min(lo.finite_plr(each, 26, slots=40) for each in grid)
    best = lo.design(single(40), users=26, degrees=[2, 3, 5, 8], max_terms=2)
    assert len(best.distribution) == 2 and best.plr_at_users <= least * 1.002


def class_losses(best, users):
    distributions = [each.distribution for each in best.classes]
    found = lo.predict(
        distributions, classes=ALARMS, single_station=True, slots=best.network.slots, users=users
    )
    return np.array([each.points[0].finite_plr for each in found.classes])


def test_the_reference_design_for_classes():
    best = lo.design(single(50), classes=ALARMS, target_plr=[1e-4, 0.1])
    assert (best.baselines[0].name, best.baselines[0].max_users) == ("one for all", 21)
    assert best.max_users >= 25 and best.improved
    losses = class_losses(best, best.max_users)
    assert [each.plr_at_max_users for each in best.classes] == pytest.approx(losses, rel=1e-9)
    assert np.all(losses <= [1e-4, 0.1])
    assert np.any(class_losses(best, best.max_users + 1) > [1e-4, 0.1])


def test_classes_with_one_target_gain_nothing_and_lose_nothing():
    options = {"degrees": [2, 3, 4], "method": "random", "budget": 60}
    best = lo.design(single(20), classes=ALARMS, target_plr=[0.02, 0.02], **options)
    assert best.max_users == lo.design(single(20), target_plr=0.02, **options).max_users
    assert not best.improved and all(
        each.distribution == best.distribution for each in best.classes
    )


def test_the_least_energy_of_classes_is_that_of_an_enumeration():
    """No one distribution meets the strict target here."""
    options = {"classes": ALARMS, "users": 7, "degrees": [1, 2, 6], "target_plr": [8e-3, 0.25]}
    best = lo.design(single(16), resolution=3, **options)
    picks = itertools.combinations_with_replacement([1, 2, 6], 3)
    tables = [{degree: pick.count(degree) / 3 for degree in pick} for pick in picks]
    energies = []
    for pair in itertools.product(tables, repeat=2):
        found = lo.predict(pair, classes=ALARMS, single_station=True, slots=16, users=7)
        alarms, meters = (each.points[0].finite_plr for each in found.classes)
        if alarms <= 8e-3 and meters <= 0.25:
            energies.append(found.distribution.mean_degree)
    assert best.mean_degree == pytest.approx(min(energies))
    assert [len(each.table) for each in best.classes] == [3, 3] and best.baselines[0].gain is None
    free = lo.design(single(16), **options)
    assert free.mean_degree < best.mean_degree and np.all(class_losses(free, 7) <= [8e-3, 0.25])


def test_the_limits_hold_for_the_mixture_of_classes():
    limits = {"max_terms": 2, "max_mean_degree": 2.5, "max_degree": 5}
    best = lo.design(single(16), classes=ALARMS, target_plr=[1e-3, 0.2], **limits)
    assert len(best.distribution) <= 2 and best.mean_degree <= 2.5 + 1e-9
    assert max(each.distribution.mean_degree for each in best.classes) > 2.5


def test_a_class_under_its_erasure_floor_is_named():
    with pytest.raises(lo.UnreachableTargetError, match=r"'alarms'.* 0\.0081 "):
        lo.design(single(10, 0.3), classes=ALARMS, target_plr=[1e-3, 0.1], max_degree=4)


def test_a_design_stops_at_the_population():
    few = lo.design(single(30, population=8), target_plr=0.05, degrees=[2, 3])
    assert few.max_users == few.peak_users == few.points[-1].users == 8
    many = lo.design(single(20, population=30), target_plr=0.05, degrees=[2, 3])
    counts = [many.max_users, many.max_users + 1]
    within, beyond = lo.finite_plr(many.distribution, counts, slots=20, population=30)
    assert many.plr_at_max_users == pytest.approx(within) and within <= 0.05 < beyond
    assert all(point.mean_age > 20 for point in many.points)


@pytest.fixture
def slow_clock(monkeypatch):
    """A clock that moves only with the recursion, by a millisecond for a step of degree 8."""
    clock = types.SimpleNamespace(now=0.0)
    clock.monotonic = lambda: clock.now
    loss_rates = frame.loss_rates

    def slow_rates(mixture, classes, slots, most):
        degree = len(mixture) - 1
        for rates in loss_rates(mixture, classes, slots, most):
            work = slots * (slots + 40) * (degree + 2) * (degree + 3) * (1 + len(classes)) / 2
            clock.now += (work + 2e5) / 6e8
            yield rates

    monkeypatch.setattr(frame, "loss_rates", slow_rates)
    monkeypatch.setattr(clock_module, "time", clock)
    monkeypatch.setattr(curves, "time", clock)
    return clock


@pytest.mark.parametrize("max_time", [0.3, 1.5])
@pytest.mark.parametrize(
    "goal",
    [{}, {"users": 20, "resolution": 16}, {"classes": ALARMS, "target_plr": [1e-3, 0.1]}],
)
def test_the_curves_and_the_rounding_count_into_the_time_cap(slow_clock, goal, max_time):
    best = lo.design(single(40), max_time=max_time, **goal)
    assert best.stopped_by == "time" and 0.3 * max_time < slow_clock.now <= max_time


def test_baselines_that_the_time_cap_leaves_out_are_named(slow_clock, caplog):
    caplog.set_level("INFO", "lambdaopt")
    best = lo.design(single(90), max_time=0.01)
    assert [each.name for each in best.baselines] == ["crdsa", "x^3"]
    assert "--max-time" in caplog.text and "irsa, analytic optimum" in caplog.text
