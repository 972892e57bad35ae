import math

import numpy as np
import pytest

import lambdaopt as lo
from tests.exact.enumeration import enumerated
from tests.helpers import strict_json


def predicted(spelled, slots, population, **more):
    return lo.predict(spelled, single_station=True, slots=slots, population=population, **more)


# Computed independently of this package.
@pytest.mark.parametrize(
    ("spelled", "slots", "erasure", "population", "users", "plr", "update_rate", "mean_age"),
    [
        ("x^2", 10, 0, 20, 6, 3.00025873e-01, 0.035038905, 57.827179),
        ("irsa", 200, 0, 200, 150, 1.92258420e-02, 0.0069075046, 449.99747),
        ("x^3", 100, 0, 4000, 60, 1.82422986e-02, 0.00015112496, 6890.9158),
        ("x^3", 100, 0, 4000, 80, 3.62493172e-01, 0.00020200667, 7943.3849),
        ("x^3", 50, 0.1, 100, 25, 1.91160096e-02, 0.005737121, 253.20116),
    ],
)
def test_the_reference_values(
    spelled, slots, erasure, population, users, plr, update_rate, mean_age
):
    channel = lo.Collision(erasure=erasure)
    found = predicted(spelled, slots, population, channel=channel, update_rates=update_rate)
    [point] = found.points
    assert (point.users, found.traffic, found.kinds["mean_age"]) == (users, "binomial", "exact")
    figures = point.finite_plr, point.update_rate, point.mean_age
    assert figures == pytest.approx((plr, update_rate, mean_age), rel=1e-7)


@pytest.mark.parametrize("users", [1, 3, 4])
def test_a_tiny_population_by_enumeration(users):
    active = users / 4
    lost = 0.0
    for senders in range(1, 5):
        chance = math.comb(4, senders) * active**senders * (1 - active) ** (4 - senders)
        [plr] = enumerated(["0.5x+0.5x^2"], [1], 3, senders, erasure=0.2)
        lost += chance * senders * plr
    channel = lo.Collision(erasure=0.2)
    found = lo.finite_plr("0.5x+0.5x^2", users, slots=3, population=4, channel=channel)
    assert found == pytest.approx(lost / users, rel=1e-12)


def test_the_limits_of_a_population_are_fixed_and_poisson_traffic():
    whole = lo.finite_plr("x^3", slots=40, population=25)
    assert len(whole) == 25 and whole[-1] == pytest.approx(lo.finite_plr("x^3", 25, slots=40))
    vast = lo.finite_plr("x^3", 25, slots=40, population=10**9)
    assert vast == pytest.approx(lo.finite_plr("x^3", 25, slots=40, traffic="poisson"), rel=1e-6)


def test_the_least_age_is_resolved_to_one_user_and_is_missing_at_an_end():
    every = predicted("x^3", 30, 200, users=range(5, 41))
    freshest = min(every.points, key=lambda point: point.mean_age)
    least = predicted("x^3", 30, 200, users=[40, 5]).least_age
    assert (least.users, least.update_rate) == (freshest.users, freshest.update_rate)
    assert least.mean_age == pytest.approx(freshest.mean_age)
    assert f"{least.users} users per frame" in str(every)
    assert predicted("x^3", 30, 200, users=[5, 10]).least_age is None


def test_the_age_of_all_is_the_mean_of_the_classes():
    shares = {"alarms": 0.25, "meters": 0.75}
    found = predicted(["x^6", "x"], 20, 50, users=10, classes=shares)
    alarms, meters = (each.points[0] for each in found.classes)
    # A lost packet adds a geometric wait, of τ / a slots for each further try.
    extra_tries = 1 / (1 - meters.finite_plr) - 1 / (1 - alarms.finite_plr)
    assert meters.mean_age - alarms.mean_age == pytest.approx(extra_tries * 20 / 0.2)
    mean = 0.25 * alarms.mean_age + 0.75 * meters.mean_age
    assert found.points[0].mean_age == pytest.approx(mean)


def test_where_nothing_gets_through_there_is_no_age():
    found = strict_json(predicted("x^3", 10, 10**6, users=[1, 10**6]).to_json())
    assert [point["mean_age"] is None for point in found["points"]] == [False, True]
    assert found["least_age"]["users"] < 10


def test_the_default_loads_stop_at_the_population():
    users = [point.users for point in predicted("irsa", 40, 23).points]
    assert users[-1] == 23 and np.all(np.diff(users) > 0)


def test_many_stations_have_an_update_rate_but_no_age():
    found = lo.predict("x^2", delta=9, population=1000, users=520)
    assert found.points[0].update_rate == pytest.approx(0.018181907, rel=1e-7)
    assert found.points[0].mean_age is None and "no mean age" in found.notes[0]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"population": 20, "users": 21}, "raise --population"),
        ({"population": 20, "loads": 0.6}, "raise --population"),
        ({"population": 20, "traffic": "poisson"}, "--traffic poisson"),
        ({"update_rates": 0.01}, "needs --population"),
        ({"population": 20, "update_rates": 0.01, "users": 3}, "not both"),
    ],
)
def test_what_a_population_rules_out_is_refused(options, words):
    with pytest.raises(ValueError, match=words):
        lo.predict("x^2", single_station=True, **options)


def test_the_exact_rate_stands_beside_a_simulated_one():
    network = lo.Network(single_station=True, slots=10, population=20)
    curve = lo.simulate("x^2", network, users=[6, 20], frames=100)
    assert curve.finite_plr[0] == pytest.approx(3.00025873e-01, rel=1e-8)
    band = next(line for line in lo.plot_plr(curve).lines if "exact" in line.get_label())
    assert band.get_xdata().max() == 2 and band.get_ydata()[0] == pytest.approx(0.300025873)
