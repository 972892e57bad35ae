"""The kernels' episodes, against plain ones and against frames without retries."""

import dataclasses
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lambdaopt as lo
from lambdaopt.simulation.batch import run_batch
from lambdaopt.simulation.episodes import counts as outcome
from lambdaopt.simulation.episodes.job import EpisodeJob, RetryRule
from lambdaopt.simulation.job import Job
from lambdaopt.simulation.kernels.entry_points import prepare
from lambdaopt.simulation.kernels.randomness import FRAMES, LOW_32_BITS
from lambdaopt.simulation.kernels.retries.entry_points import ENTRY_POINTS
from lambdaopt.simulation.kernels.retries.episodes import new_episodes
from lambdaopt.simulation.kernels.tally import counts_in, new_tally
from tests.helpers import DECODERS, ROOT
from tests.simulation.plain_retries import Run
from tests.simulation.test_draws import splitmix

NAMED = ROOT / "tests/data/measured/named.csv"
LOG = [{"a"}, {"a", "b"}, {"a", "b"}, {"b", "c"}, {"c"}, set()]
SITES = [(0, 0), (1500, 200), (700, 1300), (2600, 1500)]
GO_ON = np.zeros(1, np.uint8)


def single(slots, **more):
    return lo.Network(single_station=True, slots=slots, **more)


def job_of(network, users, rule, distribution="0.3x+0.7x^2", decoder="spatio-temporal", **more):
    more = {"seed": 0, "rule": RetryRule(*rule)} | more
    return EpisodeJob(network, lo.DegreeDistribution(distribution), decoder, users, users, **more)


def assert_plain_outcome(job, episode):
    quiet, jammed = Run(job, episode, jam=False), Run(job, episode, jam=True)
    assert quiet.sent <= jammed.sent
    assert run_batch(job, episode, 1).sums.tolist() == [
        quiet.packets,
        quiet.packets - quiet.lost,
        quiet.lost,
        jammed.lost,
        quiet.attempts - quiet.packets,
        quiet.delay,
    ]


@settings(max_examples=30)
@given(
    network=st.sampled_from(
        [
            single(8),
            single(8, traffic="poisson"),
            single(12, carriers=4),
            lo.Network(stations=4, delta=2, slots=4),
            lo.Network(stations=3, delta=2, slots=3, channel=lo.Collision(multipacket=2)),
            lo.measured_network(LOG, slots=5, traffic="poisson"),
        ]
    ),
    decoder=st.sampled_from(DECODERS),
    max_rounds=st.sampled_from([None, None, 2]),
    users=st.integers(1, 6),
    attempts=st.integers(1, 4),
    backoff=st.integers(1, 3),
    episode=st.integers(0, 1000),
)
def test_an_episode_equals_a_plain_one_whose_jam_includes_the_quiet_attempts(
    network, decoder, max_rounds, users, attempts, backoff, episode
):
    rule = attempts, backoff, 2 * (attempts - 1) * backoff + 4
    job = job_of(network, users, rule, decoder=decoder, max_rounds=max_rounds)
    assert_plain_outcome(job, episode)


def test_a_packet_keeps_its_place_where_users_are_sorted_into_cells():
    assert_plain_outcome(job_of(lo.Network(stations=120, delta=2, slots=2), 40, (3, 2, 8)), 0)


def after_one_episode(job):
    episodes = new_episodes(job, job.sizes(), 0, 1, GO_ON)
    assert ENTRY_POINTS[job.sizes().method](prepare(job, job.sizes()).arrays, episodes) == 1
    return episodes


def waiting(backlog):
    """Each attempt that is due: its list in the ring, its packet and its place."""
    lists = backlog.records.reshape(-1, backlog.room, 2)
    return {
        (due, packet, place)
        for due, length in enumerate(backlog.lengths)
        for packet, place in lists[due, :length].tolist()
    }


@pytest.mark.parametrize("frames", [16, 20, 30])
def test_while_the_starts_differ_the_jammed_run_waits_for_all_that_the_quiet_one_does(frames):
    network = lo.Network(stations=6, delta=3, slots=12, channel=lo.Collision(erasure=0.1))
    episodes = after_one_episode(job_of(network, 18, (5, 2, frames), "x^3"))
    assert set() < waiting(episodes.quiet) < waiting(episodes.jammed)


def test_the_second_run_stops_once_both_wait_for_the_same_attempts():
    episodes = after_one_episode(job_of(single(40), 10, (3, 4, 200), "x"))
    serials = [packet & LOW_32_BITS for _, packet, _ in waiting(episodes.jammed)]
    assert max(serials) < 10 * 50
    assert episodes.jammed.outcome[outcome.PACKETS] == 0
    assert (
        episodes.quiet.outcome[outcome.LOST_AFTER_JAM] == episodes.quiet.outcome[outcome.LOST] > 0
    )


@pytest.mark.parametrize(
    "network",
    [
        single(12, traffic="poisson"),
        lo.measured_network(LOG, slots=6, without=["b"], channel=lo.Collision(erasure=0.2)),
        lo.site_network(SITES, radius=1200, slots=4, without=["2"], add_sites=[(900, 600)]),
        lo.site_network(SITES, radius=1200, slots=4, carriers=2, cooperate=[["1", "2"]]),
        lo.site_network(SITES, radius=1200, slots=3, without=["4"], channel="fading"),
    ],
    ids=["single", "log", "sites", "groups", "fading"],
)
def test_one_attempt_loses_just_what_the_same_frames_lose_in_simulate(network):
    job = job_of(network, 9, (1, 1, 400))
    frames = Job(network, job.distribution, job.decoder, 9, 9, seed=0)
    key = np.uint64(splitmix(splitmix(job.random_key, 0), FRAMES)).astype(np.int64)
    sizes = frames.sizes(slack=2)
    entry_point, arrays = prepare(frames, sizes)
    tally = new_tally(frames, sizes)
    assert entry_point(arrays, tally, key, 200, 400, GO_ON) == 400
    [lost] = counts_in(tally, frames, 200).lost
    sums = run_batch(job, 0, 1).sums
    assert sums[outcome.LOST] == sums[outcome.LOST_AFTER_JAM] == lost > 0


def test_a_device_that_nobody_hears_fails_every_attempt():
    network = lo.site_network(SITES, radius=500, devices=[(0, 0), (1500, 200)], without=["2"])
    sums = run_batch(job_of(network, 1, (8, 3, 100), "x^3"), 0, 40).sums
    assert sums[outcome.LOST] / sums[outcome.PACKETS] == pytest.approx(0.5, abs=0.05)
    assert sums[outcome.RETRIES] == 7 * sums[outcome.LOST]


def test_an_episode_that_runs_out_of_room_is_repeated_with_more():
    @dataclasses.dataclass(frozen=True)
    class Cramped(EpisodeJob):
        def sizes(self, slack=1.0):
            roomy = super().sizes(slack)
            return roomy._replace(users=min(roomy.users, int(12 * slack)))

    job = job_of(single(12, traffic="poisson"), 6, (4, 3, 40))
    cramped = Cramped(job.network, job.distribution, job.decoder, 6, 6, seed=0, rule=job.rule)
    assert (run_batch(cramped, 0, 9).products == run_batch(job, 0, 9).products).all()


def test_memory_does_not_grow_with_the_episode():
    short, long = (job_of(single(100), 50, (4, 8, frames)) for frames in (48, 10**9))
    assert short.sizes()._replace(work=0) == long.sizes()._replace(work=0)


def stderr(counts, of, per):
    ratio = counts.sums[of] / counts.sums[per]
    products = counts.products
    residuals = products[of, of] - 2 * ratio * products[of, per] + ratio**2 * products[per, per]
    return math.sqrt(residuals) / counts.sums[per]


@pytest.mark.parametrize(
    ("distribution", "network", "users", "rule", "values"),
    [
        (
            "x",
            single(100, traffic="poisson"),
            30,
            (5, 20),
            [(0.0083485, 5.7e-05), (1.6065, 0.001), (6.0681, 0.0097), (0.0085075, 5.6e-05)],
        ),
        (
            "x^2",
            single(20),
            8,
            (2, 1),
            [(0.01257, 0.00012), (1.0844, 0.00037), (0.072762, 0.0003), (0.012537, 0.00012)],
        ),
        (
            "x^3",
            single(100, traffic="poisson"),
            50,
            (4, 1),
            [(0.072506, 0.0076), (1.2227, 0.023), (0.0055673, 0.00049), (0.96681, 0.00013)],
        ),
        (
            "x^3",
            lo.site_network(NAMED, radius="1500m", slots=20, traffic="poisson"),
            40,
            (4, 1),
            [(0.16728, 0.0014), (1.5434, 0.0043), (0.049851, 0.00045), (0.16942, 0.0014)],
        ),
        (
            "x^2",
            lo.Network(stations=16, delta=5, slots=20),
            80,
            (3, 4),
            [(0.03702, 0.0012), (1.1014, 0.0026), (0.070987, 0.0014), (0.079267, 0.0045)],
        ),
    ],
)
def test_an_independent_simulator_agrees(distribution, network, users, rule, values):
    counts = run_batch(job_of(network, users, (*rule, 200), distribution), 0, 500)
    ratios = [
        (outcome.LOST, outcome.PACKETS),
        (outcome.RETRIES, outcome.PACKETS),
        (outcome.DELAY, outcome.COLLECTED),
        (outcome.LOST_AFTER_JAM, outcome.PACKETS),
    ]
    for (of, per), (value, error) in zip(ratios, values, strict=True):
        ours = counts.sums[of] / counts.sums[per] + (of == outcome.RETRIES)
        assert abs(ours - value) < 4 * math.hypot(error, stderr(counts, of, per))


def test_each_attempt_under_fading_draws_a_new_gain():
    """With slots to spare, a packet fails only by Rayleigh fading, and anew at each attempt."""
    channel = lo.Fading(noise=0.7, shadowing=0)
    network = lo.site_network([(0, 0)], radius=1000, slots=400, channel=channel)
    found = lo.retries("x", network, users=1, attempts=3, backoff=2, episodes=300)
    fails = 1 - math.exp(-0.7)
    [point] = found.points
    assert point.plr == pytest.approx(fails**3, rel=0.05)
    assert point.mean_attempts == pytest.approx(1 + fails + fails**2, rel=0.01)
