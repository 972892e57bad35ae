import logging
import math
import random

import numpy as np
import pytest

import lambdaopt as lo
from tests.helpers import strict_json
from tests.tasks.plain_station import decoded

SMALL = lo.Network(single_station=True, slots=10, population=20)


def single(slots, population, erasure=0):
    channel = lo.Collision(erasure=erasure)
    return lo.Network(single_station=True, slots=slots, population=population, channel=channel)


# The loss rate with its standard error, the update rate and the mean age, computed independently.
REFERENCE = [
    ("x^2", SMALL, 6, 0.300025873, 0, 0.035038905, 57.827179),
    ("irsa", single(200, 200), 150, 0.019225842, 0, 0.0069075046, 449.99747),
    ("x^3", single(100, 4000), 60, 0.0182422986, 0, 0.00015112496, 6890.9158),
    ("x^3", single(100, 4000), 80, 0.362493172, 0, 0.00020200667, 7943.3849),
    ("x^3", single(50, 100, erasure=0.1), 25, 0.0191160096, 0, 0.005737121, 253.20116),
    ("x^2", lo.Network(delta=9, population=1000), 520, 0.01781467, 8.3e-5, 0.018181907, 116.39494),
]


@pytest.mark.parametrize(("given", "network", "users", "plr", "error", "rate", "age"), REFERENCE)
def test_the_reference_values_are_met(given, network, users, plr, error, rate, age):
    [point] = lo.simulate(given, network, update_rates=rate, frames=1_000_000 // users).points
    noise = 4 * math.hypot(point.plr_stderr, error)
    assert (point.users, point.update_rate) == (users, pytest.approx(rate, rel=1e-6))
    assert point.plr == pytest.approx(plr, abs=noise)
    assert point.mean_age == pytest.approx(age, rel=noise / (1 - plr))
    assert point.mean_age_low < point.mean_age < point.mean_age_high


def ages_slot_by_slot(devices, slots, update_rate, frames):
    """The mean age in each frame of x^2, following every reading and every packet."""
    draw = random.Random(1)
    known = [0] * devices  # when each device's newest delivered reading was taken
    waiting = {}  # likewise for the readings that the next frame will carry
    ages = []
    for start in range(0, frames * slots, slots):
        sending = list(waiting.items())
        waiting = {}
        total = 0
        for now in range(start, start + slots):
            total += sum(now + 0.5 - taken for taken in known)
            for device in range(devices):
                if draw.random() < update_rate:
                    waiting[device] = now
        for user in decoded([draw.sample(range(slots), 2) for _ in sending]):
            device, taken = sending[user]
            known[device] = taken
        ages.append(total / (devices * slots))
    return np.array(ages)


@pytest.mark.parametrize("users", [3, 7])
def test_the_age_is_that_of_a_simulator_that_follows_it_slot_by_slot(users):
    network = single(slots=8, population=8)
    [point] = lo.simulate("x^2", network, users=users, frames=100_000).points
    ages = ages_slot_by_slot(8, 8, point.update_rate, 4600)[100:]
    batches = ages.reshape(30, -1).mean(axis=1)
    noise = batches.std(ddof=1) / math.sqrt(30)
    assert point.mean_age == pytest.approx(ages.mean(), abs=4 * noise)
    assert noise < 0.03 * point.mean_age


def test_the_age_of_a_lone_device_is_exactly_that_slot_by_slot():
    [point] = lo.simulate("x^2", single(slots=8, population=1), update_rates=1, frames=5).points
    assert point.mean_age == ages_slot_by_slot(1, 8, 1, 4)[-1]


def test_the_least_age_is_resolved_to_one_user_within_the_span():
    every = lo.simulate("x^2", SMALL, users=range(1, 21), frames=5000)
    best = every.points[every.mean_age.argmin()]
    ends = lo.simulate("x^2", SMALL, users=[1, 20], frames=5000)
    assert strict_json(ends.to_json())["least_age"] == {
        "users": best.users,
        "update_rate": best.update_rate,
        "mean_age": best.mean_age,
        "mean_age_low": best.mean_age_low,
        "mean_age_high": best.mean_age_high,
    }
    assert f"at update rate {best.update_rate:.4g}" in " ".join(str(ends).split())
    assert lo.simulate("x^2", SMALL, users=[1, 3], frames=5000).least_age is None
    assert lo.simulate("x^2", SMALL, users=[12, 20], frames=5000).least_age is None


def test_the_age_of_all_is_the_mean_of_the_classes_by_share():
    classes = {"alarms": 0.25, "meters": 0.75}
    curve = lo.simulate(["x^4", "x"], SMALL, users=6, classes=classes, frames=2000)
    alarms, meters = (each.points[0] for each in curve.classes)
    assert alarms.mean_age_high < meters.mean_age_low
    assert curve.mean_age[0] == pytest.approx(0.25 * alarms.mean_age + 0.75 * meters.mean_age)
    # Only the term τ / (a (1 − PLR)) differs between classes.
    gap = 10 / 0.3 * (1 / (1 - meters.plr) - 1 / (1 - alarms.plr))
    assert meters.mean_age - alarms.mean_age == pytest.approx(gap)


def test_an_age_without_a_bound_is_missing():
    curve = lo.simulate("x", single(slots=1, population=2), users=2, frames=50)
    [point] = strict_json(curve.to_json())["points"]
    assert (point["plr"], point["mean_age"], point["mean_age_high"]) == (1, None, None)
    assert point["mean_age_low"] > 1 and "at least" in str(curve)


def test_a_real_network_has_update_rates_but_no_age(caplog):
    network = lo.site_network([(0, 0), (5, 0)], radius=9, population=50)
    with caplog.at_level(logging.INFO):
        curve = lo.simulate("x^2", network, users=[2, 20], frames=50)
    assert np.all(curve.update_rate > 0) and np.all(np.isnan(curve.mean_age))
    assert curve.least_age is None and "no mean age" in caplog.text


def test_without_a_population_there_is_no_age():
    curve = lo.simulate("x^2", lo.Network(single_station=True, slots=10), frames=50)
    assert curve.least_age is curve.points[0].update_rate is curve.points[0].mean_age is None
    assert "age" not in str(curve)


def test_a_small_population_ends_the_curve_and_meets_the_target_in_full():
    network = single(slots=40, population=7)
    curve = lo.simulate("x^2", network, target_plr=0.1, frames=2000)
    [found] = curve.max_loads
    assert curve.users[-1] == curve.peak_users == 7 and curve.update_rate[-1] == 1
    assert found.users_low == found.users == found.users_high == 7
    [candidate] = lo.verify("x^2", network, target_plr=0.1, precision=0.3).candidates
    assert candidate.max_loads[0].users == 7 and candidate.simulated_plr_at_threshold is None
    assert candidate.verdict == "close"


@pytest.mark.parametrize(
    ("network", "options", "cause"),
    [
        (SMALL, {"users": 21}, "more than the population"),
        (SMALL, {"loads": 2.1}, "more than the population"),
        (SMALL, {"update_rates": 1.5}, "update rate must be"),
        (SMALL, {"update_rates": 1e-9}, "gives no users"),
        (SMALL, {"update_rates": 0.1, "loads": 0.5}, "not both"),
        (lo.Network(single_station=True), {"update_rates": 0.1}, "needs --population"),
    ],
)
def test_loads_that_a_population_cannot_have_are_refused(network, options, cause):
    with pytest.raises(ValueError, match=cause):
        lo.simulate("x^2", network, **options)


def test_update_rates_that_round_alike_give_one_row_and_a_note(caplog):
    network = lo.Network(single_station=True, slots=40, population=100)
    with caplog.at_level("INFO"):
        lo.simulate("x^2", network, update_rates=0.01, frames=5)
        assert "round" not in caplog.text
        curve = lo.simulate("x^2", network, update_rates=[0.0003, 0.00026, 0.01], frames=5)
    assert curve.users.tolist() == [1, 33]
    assert "0.0003 becomes 0.000251" in caplog.text and "0.00026 becomes" not in caplog.text
    assert len(lo.predict("x^2", network, update_rates=[0.0003, 0.00026]).points) == 1
