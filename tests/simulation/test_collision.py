"""Every compiled path of the collision channel against the plain decoders."""

import dataclasses
import itertools
import math
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import lambdaopt as lo
from lambdaopt.running.packing import pack
from lambdaopt.simulation import sizes
from lambdaopt.simulation.batch import run_batch
from lambdaopt.simulation.job import Job
from lambdaopt.simulation.kernels import entry_points
from lambdaopt.simulation.kernels.entry_points import prepare
from tests.helpers import DECODERS, PAPER, distributions
from tests.simulation import plain
from tests.simulation.drawn import Drawn

MIXED = lo.DegreeDistribution("0.2x+0.5x^2+0.3x^3")


def job_of(network, users, decoder="spatio-temporal", distribution=MIXED, fewest=None, seed=0):
    return Job(network, lo.DegreeDistribution(distribution), decoder, fewest or users, users, seed)


def assert_same_users(job, frame=0):
    drawn = Drawn(job, frame)
    heard = drawn.heard()
    assert drawn.collected == set(plain.COLLISION[job.decoder](heard, drawn.sends))
    assert drawn.lost[-1] == job.most - len(drawn.collected)
    assert drawn.uncovered[-1] == sum(not stations for stations in heard)
    return drawn


# Either side of: one block and two, one word and two, the cell grid, rows, and a second seeding.
@pytest.mark.parametrize("stations", [1, 2, 16, 17, 32, 33, 64, 65, 96, 97, 256, 257, 1025])
@pytest.mark.parametrize("decoder", DECODERS)
@pytest.mark.parametrize("boundary", ["square", "torus"])
def test_collects_the_same_users(stations, decoder, boundary):
    network = lo.Network(stations=stations, slots=8, delta=4, boundary=boundary)
    for frame, load in enumerate([0.2, 0.5] if stations > 200 else [0.1, 0.3, 0.45, 0.6, 1]):
        assert_same_users(job_of(network, max(1, round(load * network.checks)), decoder), frame)


@pytest.mark.parametrize("decoder", DECODERS)
@pytest.mark.parametrize("distribution", ["x", "irsa", "0.5x^8+0.5x^9", "0.9x^2+0.1x^30"])
def test_single_station(decoder, distribution):
    network = lo.Network(single_station=True, slots=30)
    for users in (1, 5, 12, 20, 27, 300):
        assert_same_users(job_of(network, users, decoder, distribution), frame=users)


def test_single_station_path_equals_the_general_one():
    own, general = (
        lo.Network(single_station=True, slots=50),
        lo.Network(stations=1, slots=50, radius=2),
    )
    first, second = (run_batch(job_of(n, 50, fewest=1), 0, 200) for n in (own, general))
    assert np.array_equal(first.lost, second.lost)
    assert np.array_equal(first.squares, second.squares)


@given(
    stations=st.integers(1, 150),
    slots=st.integers(10, 14),
    delta=st.floats(0.05, 400),
    users=st.integers(1, 150),
    boundary=st.sampled_from(["square", "torus"]),
    decoder=st.sampled_from(DECODERS),
    distribution=distributions(highest=10),
    seed=st.integers(0, 2**63 - 1),
)
def test_any_network(stations, slots, delta, users, boundary, decoder, distribution, seed):
    network = lo.Network(stations=stations, slots=slots, delta=delta, boundary=boundary)
    assert_same_users(job_of(network, users, decoder, distribution, seed=seed))


@pytest.mark.parametrize(("users", "wide"), [(65_535, False), (65_536, True)])
def test_either_side_of_the_switch_to_wide_checks(users, wide, method):
    method("rows")
    job = job_of(lo.Network(stations=3, slots=40_000, delta=1.5), users, distribution="x^2")
    drawn = assert_same_users(job)
    assert (drawn.space.graph.checks.itemsize == 8) == wide
    assert 0.05 < len(drawn.collected) / users < 0.95


def test_narrow_checks_in_a_large_network_equal_wide_ones(monkeypatch):
    job = job_of(lo.Network(stations=6000, delta=9), 80_000, fewest=60_000)
    assert [prepare(job, job.sizes(s)).arrays[-2].checks.itemsize for s in (1.0, 1.3)] == [4, 8]
    narrow = run_batch(job, 0, 2)
    monkeypatch.setattr(entry_points, "prepare", lambda job, sizes: prepare(job, job.sizes(1.3)))
    assert np.array_equal(narrow.lost, run_batch(job, 0, 2).lost)


@pytest.fixture
def method(monkeypatch):
    """Overrules the choice between the two ways to peel."""

    def choose(name):
        monkeypatch.setattr(sizes, "_MOST_STATIONS_BY_COLUMNS", 0 if name == "rows" else math.inf)
        monkeypatch.setattr(sizes, "_MOST_LEVELS_BY_COLUMNS", 1)

    return choose


@pytest.mark.parametrize("decoder", DECODERS)
@pytest.mark.parametrize(
    ("network", "most"),
    [
        (PAPER, 700),
        (lo.Network(stations=3000, slots=12, delta=5, boundary="torus", traffic="poisson"), 20_000),
        (lo.Network(stations=70, slots=5, delta=3), 20_000),  # so deep that scans end early
    ],
    ids=str,
)
def test_rows_and_columns_give_equal_counts(method, network, most, decoder):
    counts = {}
    for name in ("rows", "columns"):
        method(name)
        job = job_of(network, most, decoder, fewest=1)
        assert job.sizes().method.name == name.upper()
        counts[name] = pack(run_batch(job, 0, 40_000 // most))
    assert counts["rows"] == counts["columns"]


@pytest.mark.parametrize("decoder", DECODERS)
@pytest.mark.parametrize(
    "network",
    [
        lo.Network(stations=20, slots=5, delta=5),
        lo.Network(stations=110, slots=3, delta=2, boundary="torus"),
        lo.Network(single_station=True, slots=60),
    ],
    ids=str,
)
def test_one_pass_equals_decoding_each_load_afresh(network, decoder):
    most = 70 if network.stations < 100 else 250
    drawn = Drawn(job_of(network, most, decoder, fewest=3))
    heard, decode = drawn.heard(), plain.COLLISION[decoder]
    lost = [n - len(decode(heard[:n], drawn.sends[:n])) for n in range(3, most + 1)]
    assert drawn.lost == lost
    assert drawn.squares == [count**2 for count in lost]
    unheard = np.cumsum([not stations for stations in heard])
    assert np.array_equal(drawn.uncovered, unheard[2:])


def test_a_frame_does_not_depend_on_the_span_or_the_batch():
    network = lo.Network(stations=200, slots=10, delta=6)
    curve = run_batch(job_of(network, 1000, fewest=1), 0, 30)
    point = run_batch(job_of(network, 800), 0, 11) + run_batch(job_of(network, 800), 11, 19)
    assert (curve.lost[799], curve.squares[799]) == (point.lost[0], point.squares[0])


@pytest.mark.parametrize("decoder", DECODERS)
@pytest.mark.parametrize("channel", ["collision", "fading", lo.Collision(erasure=0.1)])
@pytest.mark.parametrize("traffic", ["fixed", "poisson"])
def test_frames_that_do_not_fit_are_drawn_again_with_more_room(
    monkeypatch, decoder, channel, traffic
):
    job = job_of(
        lo.Network(stations=120, slots=5, delta=6, channel=channel, traffic=traffic),
        200,
        decoder,
        fewest=1,
    )
    expected, usual = run_batch(job, 0, 20), Job.sizes
    calls = []

    def cramped(self, slack=1.0):
        calls.append(slack)
        return usual(self, slack / 20)

    monkeypatch.setattr(Job, "sizes", cramped)
    counts = run_batch(job, 0, 20)
    assert len(set(calls)) > 2
    assert np.array_equal(counts.lost, expected.lost)
    assert np.array_equal(counts.uncovered, expected.uncovered)


def test_degrees_slots_and_places_have_their_distributions():
    distribution = lo.DegreeDistribution("0.2x+0.5x^2+0.25x^3+0.05x^5")
    drawn = Drawn(
        job_of(lo.Network(stations=5000, slots=6, delta=1), 60_000, distribution=distribution)
    )
    assert all(len(set(slots)) == len(slots) for slots in drawn.sends)
    seen = Counter(frozenset(slots) for slots in drawn.sends)
    observed, expected = [], []
    for degree, weight in distribution.items():
        subsets = [frozenset(each) for each in itertools.combinations(range(6), degree)]
        observed += [seen[subset] for subset in subsets]
        expected += [60_000 * weight / len(subsets)] * len(subsets)
    assert stats.chisquare(observed, expected).pvalue > 1e-3
    for points in drawn.positions():
        counts = np.histogram2d(*points.T, bins=8, range=[(0, 1), (0, 1)])[0]
        assert stats.chisquare(counts.ravel()).pvalue > 1e-3


def test_seeds_and_streams_differ():
    job = job_of(PAPER, 600, fewest=1)
    jobs = [job, dataclasses.replace(job, seed=1), dataclasses.replace(job, stream="other")]
    assert len({run_batch(each, 0, 5).lost.tobytes() for each in jobs}) == 3


@given(st.data(), st.sampled_from(DECODERS))
def test_a_frame_given_by_hand_has_the_rounds_of_the_papers_algorithms(data, decoder):
    users = data.draw(st.integers(1, 12))
    subsets = st.lists(st.sets(st.integers(0, 3), max_size=3), min_size=users, max_size=users)
    heard, sends = data.draw(subsets), data.draw(subsets)
    frame = lo.decode_frame(heard, sends, decoder)
    assert frame.rounds == plain.COLLISION[decoder](heard, sends)
    assert sorted(frame.collected + frame.lost) == list(range(users))


def test_a_chain_takes_one_round_for_each_link():
    heard = {"a": "AB", "b": "BC", "c": "CD", "d": "D", "e": ""}
    frame = lo.decode_frame(heard, dict.fromkeys(heard, (1,)), "spatial")
    assert (frame.rounds, frame.lost) == ({"a": 1, "b": 2, "c": 3, "d": 4}, ("e",))
    with pytest.raises(ValueError, match="only one of"):
        lo.decode_frame(heard, {"a": [1]})
