"""Erasures, multi-packet reception, capped rounds and Poisson traffic against plain twins."""

import dataclasses
import functools
import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import lambdaopt as lo
from lambdaopt.simulation.batch import run_batch
from lambdaopt.simulation.job import Job
from tests.helpers import DECODERS, PAPER, distributions, strict_json
from tests.simulation import plain
from tests.simulation.drawn import Drawn

MIXED = lo.DegreeDistribution("0.2x+0.5x^2+0.3x^3")
SITES = [(0, 0), (900, 100), (500, 800), (1500, 900)]
PLACEMENTS = {
    "square": lambda **more: lo.Network(stations=12, delta=4, **more),
    "torus of two words": lambda **more: lo.Network(
        stations=110, delta=3, boundary="torus", **more
    ),
    "single": lambda **more: lo.Network(single_station=True, **more),
    "sites": lambda **more: lo.site_network(SITES, radius=800, **more),
    "log": lambda **more: lo.measured_network(
        [set(s) for s in ("ab", "bc", "c", "", "acd", "ab")], **more
    ),
}
# From an independent simulator: the command line, the loss rate and its standard error.
REFERENCE = [
    ("1x^2 --single-station --multipacket 2 --slots 100 --users 150", 0.04135, 0.00076),
    (
        "0.5x^2+0.28x^3+0.22x^8 --single-station --max-rounds 20 --slots 200 --users 160",
        0.04348,
        0.00069,
    ),
    ("1x^3 --single-station --max-rounds 3 --slots 100 --users 60", 0.21056, 0.00095),
    (
        "0.66x^2+0.16x^3+0.18x^4 --single-station --channel fading --shadowing 0 "
        "--snr 20dB --sinr 3dB --slots 100 --users 150",
        0.09325,
        0.00150,
    ),
    ("1x^2 --delta 9 --erasure 0.2 --stations 40 --slots 40 --users 480", 0.00489, 0.00022),
    ("1x^2 --delta 9 --multipacket 2 --stations 40 --slots 40 --users 900", 0.00991, 0.00177),
    ("1x^2 --delta 9 --stations 40 --traffic poisson --slots 40 --users 520", 0.01957, 0.00088),
    ("1x^2 --delta 9 --stations 40 --max-rounds 4 --slots 40 --users 480", 0.47481, 0.00167),
    (
        "1x^2 --delta 4 --erasure 0.1 --multipacket 2 --stations 20 --decoder temporal "
        "--slots 20 --users 150",
        0.07316,
        0.00088,
    ),
    (
        "1x^1 --delta 4 --erasure 0.1 --multipacket 2 --stations 20 --decoder spatial "
        "--max-rounds 2 --slots 20 --users 150",
        0.09702,
        0.00088,
    ),
]


def assert_equals_decoding_afresh(job, frame=0):
    drawn, multipacket = Drawn(job, frame), job.network.receiver.multipacket
    reached, present = drawn.checks(), drawn.present
    collected = [
        plain.in_rounds(reached[:n], job.decoder, multipacket, job.max_rounds) for n in present
    ]
    assert drawn.lost == [n - len(users) for n, users in zip(present, collected, strict=True)]
    assert {user for user in drawn.collected if user < present[0]} == collected[0]
    unheard = np.cumsum([0] + [not stations for stations in drawn.heard()])
    assert drawn.uncovered == unheard[present].tolist()


@pytest.mark.parametrize("decoder", DECODERS)
@pytest.mark.parametrize("placement", PLACEMENTS)
def test_every_combination_collects_the_same_users(decoder, placement):
    kinds = itertools.product([0, 0.3], [1, 2], [None, 2], ["fixed", "poisson"])
    networks = functools.cache(PLACEMENTS[placement])
    for frame, (erasure, multipacket, rounds, traffic) in enumerate(kinds):
        channel = lo.Collision(erasure=erasure, multipacket=multipacket)
        network = dataclasses.replace(networks(slots=6), channel=channel, traffic=traffic)
        most = round(0.9 * multipacket * network.checks / network.hearing)
        job = Job(network, MIXED, decoder, max(1, most - 5), most, 0, max_rounds=rounds)
        assert_equals_decoding_afresh(job, frame)


@given(
    stations=st.integers(1, 80),
    erasure=st.sampled_from([0, 0.05, 0.5]),
    multipacket=st.sampled_from([1, 1, 2, 3, 4, 7, 20]),
    rounds=st.none() | st.integers(1, 6),
    traffic=st.sampled_from(["fixed", "poisson"]),
    decoder=st.sampled_from(DECODERS),
    distribution=distributions(highest=9),
    most=st.integers(1, 60),
    seed=st.integers(0, 2**63 - 1),
)
def test_a_whole_curve_equals_decoding_each_load_afresh(
    stations, erasure, multipacket, rounds, traffic, decoder, distribution, most, seed
):
    channel = lo.Collision(erasure=erasure, multipacket=multipacket)
    network = lo.Network(stations=stations, slots=9, delta=3, channel=channel, traffic=traffic)
    assert_equals_decoding_afresh(
        Job(network, distribution, decoder, 1, most, seed, max_rounds=rounds)
    )


@pytest.mark.parametrize("multipacket", [2, 3, 4, 15, 16, 100, 255])
def test_a_slot_decodes_exactly_up_to_its_packets(multipacket):
    network = lo.Network(
        single_station=True, slots=1, channel=lo.Collision(multipacket=multipacket)
    )
    users = [multipacket, multipacket + 1, 600]
    assert lo.simulate("x", network, users=users, frames=3).plr.tolist() == [0, 1, 1]


@pytest.mark.parametrize("erasure", [0.003, 0.25, 0.7])
def test_erasures_are_independent_and_have_their_chance(erasure):
    network = lo.Network(stations=100, slots=2, radius=2, channel=lo.Collision(erasure=erasure))
    reached = Drawn(Job(network, lo.DegreeDistribution("x^2"), "spatial", 800, 800, 0)).checks()
    kept = np.array([[[(s, t) in pairs for s in range(100)] for t in (0, 1)] for pairs in reached])
    assert stats.binomtest(int(kept.sum()), kept.size, 1 - erasure).pvalue > 1e-3
    for axis, step in ((0, 1), (1, 1), (2, 1), (2, 64)):
        assert abs(np.corrcoef(kept.ravel(), np.roll(kept, step, axis).ravel())[0, 1]) < 0.015


def test_counts_are_poisson_and_do_not_depend_on_the_span():
    network = lo.Network(single_station=True, slots=8, traffic="poisson")
    job = Job(network, MIXED, "temporal", 1, 6, 0)
    counts = np.array([run_batch(job, frame, 1).offered[0] for frame in range(1500)])
    for mean in (1, 6):
        seen = np.bincount(np.minimum(counts[:, mean - 1], mean + 3))
        chances = np.diff(stats.poisson.cdf(range(-1, mean + 3), mean), append=1)
        assert stats.chisquare(seen, 1500 * chances).pvalue > 1e-3
    alone = run_batch(dataclasses.replace(job, fewest=4, most=4), 0, 1500)
    assert (alone.offered[0, 0], alone.lost[0]) == (
        counts[:, 3].sum(),
        run_batch(job, 0, 1500).lost[3],
    )


@pytest.mark.parametrize("channel", ["collision", lo.Fading(noise=0, sinr=1e12)], ids=str)
def test_poisson_intervals_hold_the_closed_form(channel):
    # A user of slotted ALOHA gets through if none of Poisson(n / slots) others joins it.
    network = lo.Network(single_station=True, slots=4, channel=channel, traffic="poisson")
    users = np.array([1, 3, 12])
    truth, runs = (
        -np.expm1(-users / 4),
        [lo.simulate("x", network, users=users, frames=200, seed=s, workers=1) for s in range(150)],
    )
    held = np.mean([(run.plr_low <= truth) & (truth <= run.plr_high) for run in runs], axis=0)
    assert held.min() >= 0.92
    errors = np.mean([[point.plr_stderr for point in run.points] for run in runs], axis=0)
    assert errors == pytest.approx(np.std([run.plr for run in runs], axis=0), rel=0.2)


def test_frames_with_nobody_in_them_give_no_bound():
    network = lo.Network(delta=9, traffic="poisson")
    points = [lo.simulate("x^2", network, users=1, frames=1, seed=s).points[0] for s in range(9)]
    assert (0, 0, 1) in [(p.plr, p.plr_low, p.plr_high) for p in points]


@pytest.mark.parametrize(("line", "plr", "error"), REFERENCE)
def test_reference_values(cli, line, plr, error):
    frames = 4000 if "single" in line else 1500
    [point] = strict_json(cli(f"simulate {line} --frames {frames} --json")[1])["points"]
    assert abs(point["plr"] - plr) < 4 * math.hypot(error, point["plr_stderr"])


def test_a_capped_sweep_brackets_the_load_between_the_counts_tallied():
    run = {"target_plr": 0.1, "frames": 150, "max_rounds": 8}
    [wide] = lo.simulate("x^2", PAPER, users=[1, 1280], **run).max_loads
    [narrow] = lo.simulate("x^2", PAPER, users=[wide.users - 50, wide.users + 50], **run).max_loads
    assert wide.users <= narrow.users < wide.users + 10
    assert wide.users_low <= narrow.users_low and narrow.users_high <= wide.users_high


@pytest.mark.parametrize(
    ("options", "named"),
    [
        ("--channel fading --erasure 0.1", ["--erasure", "fading"]),
        ("--channel fading --multipacket 2", ["--multipacket", "fading"]),
        ("--channel fading --max-rounds 3", ["--max-rounds", "fading"]),
        ("--shadowing 0", ["--shadowing", "collision"]),
        ("--channel fading --snr 3 --noise 1", ["--snr", "--noise"]),
        ("--channel fading --sinr -3", ["--sinr", "-3dB"]),
        ("--channel fading --snr loud", ["--snr", "loud"]),
        ("--erasure 1", ["--erasure 1"]),
        ("--multipacket 0", ["--multipacket", "0"]),
        ("--max-rounds 0", ["--max-rounds", "0"]),
        ("--traffic bursty", ["bursty", "poisson"]),
    ],
)
def test_what_has_no_meaning_is_refused(cli, options, named):
    status, _, error = cli(f"simulate x^2 --delta 9 --frames 1 {options}")
    assert status == 2 and all(word in error for word in named)


def test_decibels():
    channel = lo.Fading(snr="20dB", sinr="-3 dB", residual="-10DB", shadowing="8dB")
    values = channel.noise, channel.sinr, channel.residual, channel.shadowing
    assert values == pytest.approx((0.01, 0.501187, 0.1, 1.842068), rel=1e-6)
