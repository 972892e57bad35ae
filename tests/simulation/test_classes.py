"""The tally by class and by degree, against decoded frames and a simulator that draws classes."""

import dataclasses
import functools
import itertools
import math
import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lambdaopt as lo
from lambdaopt.model.classes import checked_classes
from lambdaopt.simulation import counts as rows
from lambdaopt.simulation.batch import run_batch
from lambdaopt.simulation.estimates import Estimates
from lambdaopt.simulation.job import Job
from lambdaopt.simulation.weights import FULL_WEIGHT, coarse_shift
from tests.helpers import DECODERS, PAPER
from tests.simulation import plain
from tests.simulation.drawn import Drawn

# Five degrees take two passes of four.
FIVE = lo.DegreeDistribution("0.2x+0.3x^2+0.2x^3+0.2x^4+0.1x^6")
SITES = [(0, 0), (900, 100), (500, 800), (1500, 900)]
PLACEMENTS = {
    "square": functools.partial(lo.Network, stations=12, delta=4),
    "grid of cells": functools.partial(lo.Network, stations=110, delta=3, boundary="torus"),
    "single": functools.partial(lo.Network, single_station=True),
    "sites": functools.partial(lo.site_network, SITES, radius=800),
    "log": functools.partial(lo.measured_network, [set(s) for s in ("ab", "bc", "c", "", "acd")]),
}
TRAFFIC = [{}, {"traffic": "poisson"}, {"population": 400}]


def job_of(network, shares, distributions, fewest, most=None, seed=0):
    named = {f"class {index}": share for index, share in enumerate(shares)}
    classes = checked_classes(named).with_distributions(distributions)
    return Job(
        network, classes.mixture, "spatio-temporal", fewest, most or fewest, seed, classes=classes
    )


def estimates_of(job, frames, first=0):
    return Estimates(run_batch(job, first, frames), job.users, job.network.checks)


def class_points(job, frames, first=0):
    estimates = estimates_of(job, frames, first)
    shares = enumerate(job.classes.shares)
    return [estimates.of_class(index, share).point(job.most) for index, share in shares]


def assert_losses_by_degree(drawn, collected_among):
    """`collected_among(n)` decodes the frame's first n users afresh."""
    degrees = np.array([len(slots) for slots in drawn.sends])
    lost, offered = drawn.counts.by_class[[rows.LOST, rows.OFFERED]] / FULL_WEIGHT
    for level, present in enumerate(drawn.present):
        lost_users = sorted(set(range(present)) - set(collected_among(present)))
        assert lost[:, level].tolist() == [np.sum(degrees[lost_users] == s) for s in FIVE]
        assert offered[:, level].tolist() == [np.sum(degrees[:present] == s) for s in FIVE]


@pytest.mark.parametrize("decoder", DECODERS)
@pytest.mark.parametrize("placement", PLACEMENTS)
def test_each_level_has_the_losses_of_each_degree(placement, decoder):
    usual = PLACEMENTS[placement](slots=8)
    most = round(usual.checks / usual.hearing)
    receivers = [(lo.Collision(), None), (lo.Collision(erasure=0.2, multipacket=2), 2)]
    for frame, (traffic, (channel, rounds)) in enumerate(itertools.product(TRAFFIC, receivers)):
        network = dataclasses.replace(usual, channel=channel, **{"traffic": None} | traffic)
        # Few levels go by columns, and many by rows.
        stride = most // 3 if placement in ("square", "grid of cells") and frame % 4 else 1
        fewest = most - 40 if stride == 1 and most > 50 else 1
        job = Job(network, FIVE, decoder, fewest, most, 0, max_rounds=rounds, stride=stride)
        drawn = Drawn(dataclasses.replace(job, by_degree=True), frame)
        reached = Drawn(job, frame).checks()

        def collected_among(users, reached=reached, channel=channel, rounds=rounds):
            return plain.in_rounds(reached[:users], decoder, channel.multipacket, rounds)

        assert_losses_by_degree(drawn, collected_among)


@pytest.mark.parametrize("decoder", DECODERS)
def test_each_level_has_the_losses_of_each_degree_under_fading(decoder):
    network = lo.Network(stations=6, slots=6, radius=0.4, channel="fading", traffic="poisson")
    job = Job(network, FIVE, decoder, 1, 30, 0, by_degree=True)
    drawn = Drawn(job)

    def collected_among(users):
        # A frame's first users do not depend on the others, so this is the same frame, cut short.
        fixed = dataclasses.replace(network, traffic="fixed")
        alone = dataclasses.replace(job, network=fixed, fewest=users, most=users)
        return Drawn(alone).collected if users else set()

    assert_losses_by_degree(drawn, collected_among)


def test_the_sums_of_a_class_are_those_of_its_weights():
    network = lo.Network(single_station=True, slots=20, traffic="poisson")
    job = job_of(network, [0.1, 0.9], ["0.5x^2+0.5x^6", "0.3x+0.7x^2"], 10, 16)
    by_degree = dataclasses.replace(job, classes=None, by_degree=True)
    frames = np.array([run_batch(by_degree, frame, 1).by_class for frame in range(60)])
    estimates = estimates_of(job, 60)

    # π_c Λ^c_s / Λ_s for the degrees 1, 2 and 6.
    for index, weights in enumerate(np.array([[0, 5 / 68, 1], [1, 63 / 68, 0]])):
        lost = weights @ frames[:, rows.LOST]
        offered = weights @ frames[:, rows.OFFERED]
        plr = lost.sum(axis=0) / offered.sum(axis=0)
        variance = np.sum((lost - plr * offered) ** 2, axis=0) / offered.sum(axis=0) ** 2
        own = estimates.of_class(index, 0.5)
        assert own.plr(job.users) == pytest.approx(plr, rel=1e-8)
        assert own.stderr(job.users) == pytest.approx(np.sqrt(variance * 60 / 59), rel=1e-3)


@given(st.integers(1, 39), st.integers(0, 2**63 - 1))
def test_counts_do_not_depend_on_the_batches_and_leave_the_mixtures_alone(cut, seed):
    network = lo.Network(single_station=True, slots=20, population=30)
    job = job_of(network, [1 / 3, 2 / 3], ["0.3x^2+0.7x^5", "x^2"], 1, 25, seed)
    whole = run_batch(job, 0, 40)
    joined = run_batch(job, 0, cut) + run_batch(job, cut, 40 - cut)
    assert joined.by_class.dtype == np.int64
    assert np.array_equal(whole.by_class, joined.by_class)
    assert np.array_equal(whole.lost, run_batch(dataclasses.replace(job, classes=None), 0, 40).lost)


@pytest.mark.parametrize("users", [1, 2, 63, 500, 10**5, 15 * 10**6])
def test_the_squares_of_the_longest_batch_fit(users):
    job = job_of(lo.Network(single_station=True, slots=1), [0.5, 0.5], "x", users)
    longest = max(batch.frames for batch in itertools.islice(job.batches(None), 100))
    all_lost = users * FULL_WEIGHT >> coarse_shift(users)
    assert all_lost < 2**31 and longest * all_lost**2 <= 2**62


# From an independent program, with its standard errors. The first is an enumeration.
@pytest.mark.parametrize(
    ("network", "users", "shares", "distributions", "rates", "errors"),
    [
        (
            lo.Network(single_station=True, slots=4),
            *(3, [0.25, 0.75], ["x^3", "0.5x+0.5x^2"], [0.2265625, 0.242675781], [0, 0]),
        ),
        (
            lo.Network(single_station=True, slots=100),
            *(60, [0.1, 0.9], ["x^8", "0.6x^2+0.4x^3"], [2.134527e-4, 1.869585e-2], [0, 0]),
        ),
        (
            lo.Network(single_station=True, slots=50, channel=lo.Collision(erasure=0.1)),
            *(25, [0.2, 0.3, 0.5], ["x^6", "0.5x^2+0.5x^3", "x^2"]),
            *([1.536631e-3, 4.113483e-2, 6.133507e-2], [0, 0, 0]),
        ),
        (PAPER, 540, [0.1, 0.9], ["x^8", "0.35x+0.65x^2"], [0.0040114, 0.035784], [45e-6, 71e-6]),
    ],
)
def test_reference_values(network, users, shares, distributions, rates, errors):
    points = class_points(job_of(network, shares, distributions, users), 2_000_000 // users)
    for point, share, plr, error in zip(points, shares, rates, errors, strict=True):
        assert abs(point.plr - plr) < 4 * math.hypot(error, point.plr_stderr)
        assert point.lost is None
        assert point.throughput == pytest.approx(share * point.load * (1 - point.plr))


def test_against_a_simulator_that_draws_classes():
    sets = [set(stations) for stations in ("ab", "bc", "c", "", "ac", "a")]
    shares, distributions = [0.2, 0.8], [{2: 0.3, 4: 0.7}, {1: 0.5, 2: 0.5}]
    generator = random.Random(0)
    lost, offered = np.zeros((2, 2500, 2))
    for frame in range(2500):
        users = sum(generator.random() < 8 / 12 for _ in range(12))
        classes = generator.choices([0, 1], shares, k=users)
        sends = []
        for own in classes:
            [degree] = generator.choices(*zip(*distributions[own].items(), strict=True))
            sends.append(generator.sample(range(6), degree))
        collected = plain.spatio_temporal(generator.choices(sets, k=users), sends)
        for user, own in enumerate(classes):
            offered[frame, own] += 1
            lost[frame, own] += user not in collected
    rates = lost.sum(axis=0) / offered.sum(axis=0)
    errors = np.sqrt(np.sum((lost - rates * offered) ** 2, axis=0)) / offered.sum(axis=0)

    network = lo.Network(layout=lo.measured_network(sets).layout, slots=6, population=12)
    points = class_points(job_of(network, shares, distributions, 8), 100_000)
    assert abs(rates[0] - rates[1]) > 4 * errors.max()
    assert np.all(np.abs([point.plr for point in points] - rates) < 3.5 * errors)


@pytest.mark.parametrize("frames", [10, 300])
@pytest.mark.parametrize(
    ("small", "others", "users"),
    [
        ("x^6", "x^2", 18),  # a degree of its own, with rare losses
        ("0.5x+0.5x^3", "x^3", 12),  # most of its losses in a degree of its own
        ("0.9x^3+0.1x", "x^3", 10),  # and in one that it seldom draws
        ("x^2", "0.5x^2+0.5x^3", 20),  # no degree of its own
    ],
)
def test_coverage_for_a_class_of_one_user_in_a_hundred(small, others, users, frames):
    job = job_of(lo.Network(single_station=True, slots=30), [0.01, 0.99], [small, others], users)
    truth = estimates_of(job, 150_000, first=10**6).of_class(0, 0.01).plr(users)
    held = 0
    for trial in range(150):
        low, high = estimates_of(job, frames, trial * frames).of_class(0, 0.01).interval(users)
        held += low <= truth <= high
    assert held >= 0.92 * 150


def test_the_interval_allows_for_a_degree_that_was_not_seen():
    # Half of the class has degree 1, which hardly a frame holds. Everyone has its other degree.
    network = lo.Network(single_station=True, channel=lo.Collision(erasure=0.3))
    job = job_of(network, [1e-5, 1 - 1e-5], ["0.5x+0.5x^3", "x^3"], 1)
    point = class_points(job, 2000)[0]
    # A user alone is lost if all of its replicas are erased.
    assert point.plr == pytest.approx(0.3**3, rel=0.4)
    assert point.plr_low < (0.3 + 0.3**3) / 2 < point.plr_high


def test_a_class_that_never_sent_gives_no_bound():
    job = job_of(lo.Network(single_station=True), [1e-9, 1 - 1e-9], ["x^4", "x^2"], 5)
    point = class_points(job, 10)[0]
    assert (point.plr, point.plr_low, point.plr_high) == (0, 0, 1)


def test_losses_by_degree_add_up_to_those_of_all():
    job = Job(PAPER, FIVE, "spatio-temporal", 300, 400, 0, stride=50, by_degree=True)
    estimates = estimates_of(job, 50)
    offered = estimates.users_by_degree(job.users)
    assert offered.sum(axis=0).tolist() == [50 * users for users in job.users]
    lost = offered * estimates.plr_by_degree(job.users)
    assert lost.sum(axis=0) == pytest.approx(estimates.counts.lost)
