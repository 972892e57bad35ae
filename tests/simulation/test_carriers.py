"""Frames that are a grid of times and carriers."""

import dataclasses
import itertools
import math
from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import chisquare

import lambdaopt as lo
from lambdaopt.simulation.job import Job
from lambdaopt.simulation.kernels.randomness import SLOTS
from tests.helpers import strict_json
from tests.simulation import plain
from tests.simulation.drawn import Drawn
from tests.simulation.test_draws import splitmix


def single(slots, carriers, **more):
    return lo.Network(single_station=True, slots=slots, carriers=carriers, **more)


def slots_on_a_grid(key, number, degree, times, carriers):
    draws = [divmod(splitmix(key, (number << 20) + turn), 2**32) for turn in range(degree)]
    picks = [low * (times - turn) >> 32 for turn, (_, low) in enumerate(draws)]
    if degree <= 12:
        left = list(range(times))
        chosen = [left.pop(pick) for pick in picks]
    else:
        chosen = []
        for newest, pick in enumerate(reversed(picks), start=times - degree):
            chosen.insert(0, newest if pick in chosen else pick)
    each = zip(draws, chosen, strict=True)
    return [(high * carriers >> 32) * times + time for (high, _), time in each]


@given(
    degrees=st.sets(st.sampled_from([1, 2, 3, 8, 9, 12, 13, 256]), min_size=1, max_size=4),
    spare_times=st.sampled_from([0, 1, 200]),
    carriers=st.sampled_from([2, 7]),
    users=st.sampled_from([1, 16, 17, 100]),
    stations=st.sampled_from([1, 200]),
    seed=st.integers(0, 1000),
)
def test_each_replica_takes_one_of_the_times_that_are_left(
    degrees, spare_times, carriers, users, stations, seed
):
    times = max(degrees) + spare_times
    network = lo.Network(stations=stations, slots=times * carriers, carriers=carriers, delta=1)
    distribution = lo.DegreeDistribution(dict.fromkeys(degrees, 1 / len(degrees)))
    job = Job(network, distribution, "spatial", users, users, seed)
    key = splitmix(splitmix(job.random_key, 0), SLOTS)
    for number, sends in enumerate(Drawn(job).sends):
        assert len(sends) in degrees
        assert sends == slots_on_a_grid(key, number, len(sends), times, carriers)


def sends_of_many(network, distribution):
    job = Job(network, lo.DegreeDistribution(distribution), "temporal", 10_000, 10_000, seed=0)
    return Drawn(job).sends


def test_a_high_degree_leaves_out_any_two_times_as_often():
    sends = sends_of_many(single(38, 2), "x^17")
    seen = Counter(frozenset(range(19)) - {slot % 19 for slot in each} for each in sends)
    assert set(seen) == set(map(frozenset, itertools.combinations(range(19), 2)))
    assert chisquare(list(seen.values())).pvalue > 0.001


def test_all_patterns_are_equally_likely():
    seen = Counter(map(frozenset, sends_of_many(single(12, 3), "x^3")))
    patterns = itertools.combinations(range(12), 3)
    assert set(seen) == {frozenset(each) for each in patterns if len({s % 4 for s in each}) == 3}
    assert chisquare(list(seen.values())).pvalue > 0.001


@pytest.mark.parametrize("decoder", plain.COLLISION)
def test_the_decoders_take_a_grid_as_it_is_drawn(decoder):
    network = lo.Network(stations=12, delta=4, slots=12, carriers=3)
    frame = Drawn(Job(network, lo.DegreeDistribution("0.5x^2+0.5x^4"), decoder, 35, 35, seed=1))
    assert frame.collected == set(plain.COLLISION[decoder](frame.heard(), frame.sends))


@pytest.mark.parametrize(
    ("distribution", "network", "users", "plr", "stderr"),
    [
        ("x^3", single(192, 48), 120, 0.00041033, 8e-06),
        ("x^4", single(24, 6), 8, 0.00659, 7.1e-05),
        ("0.3x+0.7x^2", single(40, 20, traffic="poisson"), 15, 0.1053, 0.00035),
        (
            "x^3",
            lo.Network(stations=40, delta=9, boundary="torus", slots=12, carriers=4),
            80,
            0.0042192,
            4.1e-05,
        ),
    ],
)
def test_an_independent_simulator_agrees(distribution, network, users, plr, stderr):
    [point] = lo.simulate(distribution, network, users=users, frames=8_000_000 // users).points
    assert abs(point.plr - plr) < 4 * math.hypot(stderr, point.plr_stderr)


def test_without_cancellation_the_loss_has_a_closed_form():
    times, carriers, degree, users = 4, 48, 3, 10

    def misses(j):
        """The probability that another user takes none of j given slots at distinct times."""
        return sum(
            (-1) ** i * math.comb(j, i) * math.perm(degree, i) / math.perm(times, i) / carriers**i
            for i in range(j + 1)
        )

    exact = sum(
        (-1) ** j * math.comb(degree, j) * math.exp(-users * (1 - misses(j)))
        for j in range(degree + 1)
    )
    assert exact == pytest.approx(0.00372202, rel=1e-5)
    network = single(times * carriers, carriers, traffic="poisson")
    curve = lo.simulate("x^3", network, users=users, decoder="non-cooperative", frames=300_000)
    assert abs(curve.plr[0] - exact) < 4 * curve.points[0].plr_stderr


def test_only_a_grid_changes_a_networks_identity():
    line = lo.Network(delta=9)
    grid = dataclasses.replace(line, carriers=8)
    assert (line.max_degree, grid.max_degree) == (40, 5)
    assert grid.summary.identity() == line.summary.identity() | {"carriers": 8}
    assert "carriers" not in line.summary.identity()


def test_carriers_can_be_swept(cli):
    status, out, _ = cli(
        "simulate x^3 --single-station --slots 24 --users 8 --frames 50000 --json "
        "--sweep carriers=1,8"
    )
    line, grid = strict_json(out)["results"]
    assert status == 0
    assert (line["network"]["carriers"], grid["network"]["carriers"]) == (1, 8)
    assert grid["points"][0]["plr_low"] > line["points"][0]["plr_high"]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("x^2 --slots 40 --carriers 7", "such as --slots 42"),
        ("x^2 --slots 4 --carriers 48", "such as --slots 48"),
        ("x^2 --carriers 0", "--carriers must be a whole number"),
        ("irsa --slots 192 --carriers 48", "degree 8 does not fit in 4 times by 48 carriers"),
    ],
)
def test_a_grid_that_cannot_be_is_refused(cli, options, words):
    status, _, errors = cli(f"simulate --single-station --users 5 {options}")
    assert status == 2
    assert words in errors
