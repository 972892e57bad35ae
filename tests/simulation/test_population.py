"""Binomial traffic: its counts, and its loss rates against closed forms and reference values."""

import dataclasses
import math

import numpy as np
import pytest
from scipy import stats

import lambdaopt as lo
from lambdaopt.simulation.batch import run_batch
from lambdaopt.simulation.estimates import Estimates
from lambdaopt.simulation.job import Job


def job_of(distribution, fewest, most, **network):
    return Job(
        lo.Network(**network),
        lo.DegreeDistribution(distribution),
        "spatio-temporal",
        fewest,
        most,
        0,
    )


def estimates_of(job, frames, first=0):
    return Estimates(run_batch(job, first, frames), job.users, job.network.checks)


@pytest.mark.parametrize("population", [1, 7, 10**9])
def test_counts_are_binomial_and_do_not_depend_on_the_span(population):
    most = min(population, 7)
    job = job_of("x", 1, most, single_station=True, population=population)
    counts = np.array([run_batch(job, frame, 1).offered[0] for frame in range(600)])
    assert np.all(np.diff(counts) >= 0)
    for mean, drawn in zip(job.users, counts.T, strict=True):
        law = stats.binom(population, mean / population)
        values = np.arange(30)
        distance = np.abs(np.mean(drawn[:, None] <= values, axis=0) - law.cdf(values)).max()
        assert distance < 1.7 / math.sqrt(600)
        assert drawn.var() == pytest.approx(law.var(), rel=0.25)
    middle = (most + 1) // 2
    alone = run_batch(dataclasses.replace(job, fewest=middle, most=middle), 0, 600)
    assert alone.offered[0, 0] == counts[:, middle - 1].sum()


def test_intervals_hold_the_closed_form():
    # A user of slotted ALOHA gets through if none of the other devices sends in its slot.
    job = job_of("x", 1, 10, single_station=True, slots=4, population=10)
    truth = 1 - (1 - np.array(job.users) / 10 / 4) ** 9
    held = []
    for trial in range(150):
        low, high = estimates_of(job, 200, first=200 * trial).interval(job.users)
        held.append((low <= truth) & (truth <= high))
    assert np.mean(held, axis=0).min() >= 0.92
    assert estimates_of(job, 200_000).plr(job.users) == pytest.approx(truth, abs=0.004)


# From an independent program: exact values, and last a simulated one with its standard error.
@pytest.mark.parametrize(
    ("distribution", "network", "users", "plr", "error"),
    [
        ("x^2", {"slots": 10, "population": 20}, 6, 0.300025873, 0),
        ("irsa", {"slots": 200, "population": 200}, 150, 0.019225842, 0),
        ("x^3", {"slots": 100, "population": 4000}, 60, 0.018242299, 0),
        ("x^3", {"slots": 100, "population": 4000}, 80, 0.362493172, 0),
        (
            "x^3",
            {"slots": 50, "population": 100, "channel": lo.Collision(erasure=0.1)},
            *(25, 0.01911601, 0),
        ),
        ("x^2", {"delta": 9, "population": 1000}, 520, 0.017814668, 8.3e-5),
    ],
)
def test_reference_values(distribution, network, users, plr, error):
    job = job_of(distribution, users, users, single_station="delta" not in network, **network)
    point = estimates_of(job, 2_000_000 // users).point(users)
    assert abs(point.plr - plr) < 4 * math.hypot(error, point.plr_stderr)


def test_a_mean_above_the_population_is_refused():
    with pytest.raises(ValueError, match=r"population of 10.*--population"):
        job_of("x", 1, 11, single_station=True, population=10)
