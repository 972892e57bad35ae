"""The traffic laws, against SciPy's distributions and a simulation of the age slot by slot."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import lambdaopt as lo
from lambdaopt.model.traffic import checked_traffic


@pytest.mark.parametrize(
    ("law", "users", "others"),
    [
        (checked_traffic(), 6, stats.randint(5, 6)),
        (checked_traffic(), 60, stats.randint(59, 60)),
        (checked_traffic("poisson"), 25, stats.poisson(25)),
        (checked_traffic(population=20), 6, stats.binom(19, 6 / 20)),
        (checked_traffic(population=20), 20, stats.randint(19, 20)),
        (checked_traffic(population=1), 1, stats.randint(0, 1)),
        (checked_traffic(population=31), 29, stats.binom(30, 29 / 31)),
        (checked_traffic(population=10**9), 25, stats.binom(10**9 - 1, 25e-9)),
    ],
)
def test_the_others_that_a_user_meets(law, users, others):
    chances, tail = law.others(users, 30)
    assert chances == pytest.approx(others.pmf(np.arange(30)), rel=1e-11, abs=0)
    assert tail == pytest.approx(others.sf(29), rel=1e-9, abs=0)


@pytest.mark.parametrize(
    ("slots", "population", "users", "plr", "update_rate", "mean_age"),
    [
        (10, 20, 6, 0.300025873, 0.035038905, 57.827179),
        (200, 200, 150, 0.019225842, 0.0069075046, 449.99747),
        (100, 4000, 80, 0.362493172, 0.00020200667, 7943.3849),
    ],
)
def test_independently_computed_ages(slots, population, users, plr, update_rate, mean_age):
    summary = lo.Network(single_station=True, slots=slots, population=population).summary
    assert summary.update_rate(users) == pytest.approx(update_rate, rel=1e-7)
    assert summary.mean_age(users, plr) == pytest.approx(mean_age, rel=1e-7)


@pytest.mark.parametrize(("users", "plr"), [(3, 0.4), (10, 0.0)])
def test_the_age_of_devices_that_are_followed_slot_by_slot(users, plr):
    law, slots, devices = checked_traffic(population=10), 4, 2000
    rate, random = law.update_rate(users, slots), np.random.default_rng(0)
    known, waiting, ages = np.zeros(devices), np.full(devices, np.nan), []
    for start in range(0, 2000, slots):
        sent, waiting = waiting, np.full(devices, np.nan)
        for now in range(start, start + slots):
            waiting[random.random(devices) < rate] = now
            ages.append(np.mean(now + 0.5 - known))
        arrives = ~np.isnan(sent) & (random.random(devices) >= plr)
        known[arrives] = sent[arrives]
    assert np.mean(ages[400:]) == pytest.approx(law.mean_age(users, plr, slots), rel=0.01)


def test_a_device_that_never_gets_through_has_no_finite_age():
    assert checked_traffic(population=10).mean_age(5, 1.0, 4) == math.inf


@given(st.integers(1, 10**9), st.floats(0, 1), st.integers(1, 10**6))
def test_an_update_rate_gives_its_users_back(population, share, slots):
    law, users = checked_traffic(population=population), max(1, round(share * population))
    assert law.users_at_update_rate(law.update_rate(users, slots), slots) == users


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: checked_traffic("poisson", 50), "--population.*--traffic poisson; drop"),
        (lambda: checked_traffic("binomial"), "needs --population"),
        (lambda: checked_traffic("bursty"), "'bursty'.*poisson"),
        (lambda: checked_traffic(population=0), "--population.*not 0"),
        (lambda: checked_traffic(population=2.5), "--population.*not 2.5"),
        (lambda: checked_traffic(population=50).check_users([3, 51]), "51.*50.*raise --population"),
        (lambda: checked_traffic().users_at_update_rate(0.1, 10), "needs --population"),
        (lambda: checked_traffic(population=50).users_at_update_rate(1.5, 10), "not 1.5"),
        (
            lambda: checked_traffic(population=50).users_at_update_rate(1e-5, 10),
            "no users.*0.00202",
        ),
    ],
)
def test_errors_name_the_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


def test_fixed_traffic_beside_a_population_gets_a_note(caplog):
    caplog.set_level("INFO", "lambdaopt")
    assert checked_traffic(None, 50).name == "binomial" and not caplog.messages
    assert checked_traffic("fixed", 50).name == "binomial"
    assert "--traffic fixed changes nothing" in caplog.text
