"""Cooperation in groups, against the decoders at its two ends and against a plain one."""

import numpy as np
import pytest

import lambdaopt as lo
from lambdaopt.simulation.batch import run_batch
from lambdaopt.simulation.job import Job
from tests.simulation import plain
from tests.simulation.drawn import Drawn

MIXED = lo.DegreeDistribution("0.2x+0.5x^2+0.3x^3")
RECEIVERS = [
    (lo.Collision(), None),
    (lo.Collision(multipacket=2), None),
    (lo.Collision(erasure=0.2), None),
    (lo.Collision(), 2),
]


def network_of(kind, stations, **keywords):
    """Stations named 1, 2, 3 and so on, of which about four hear a user."""
    generator = np.random.default_rng(stations)
    places = generator.uniform(0, 900 * stations**0.5, (stations, 2))
    if kind == "list":
        return lo.site_network(places, radius=1000, slots=5, **keywords)
    users = np.vstack([places, generator.uniform(0, places.max(), (300, 2))])
    distances = np.linalg.norm(users[:, None] - places, axis=2)
    log = [np.flatnonzero(row < 1000) + 1 for row in distances]
    return lo.measured_network(log, slots=5, **keywords)


def losses(network, decoder, max_rounds):
    """Each frame's losses at each number of users."""
    most = 3 * network.stations
    job = Job(network, MIXED, decoder, most - 8, most, 0, max_rounds=max_rounds)
    return [run_batch(job, frame, 1).lost.tolist() for frame in range(6)]


@pytest.mark.parametrize(("channel", "max_rounds"), RECEIVERS)
@pytest.mark.parametrize("stations", [12, 150])
@pytest.mark.parametrize("kind", ["list", "log"])
def test_one_group_is_full_cooperation_and_groups_of_one_are_none(
    kind, stations, channel, max_rounds
):
    names = range(1, stations + 1)
    free = network_of(kind, stations, channel=channel)
    together = network_of(kind, stations, channel=channel, cooperate=[names])
    apart = network_of(kind, stations, channel=channel, cooperate=[[name] for name in names])
    for decoder, alone in [("spatio-temporal", "temporal"), ("spatial", "non-cooperative")]:
        assert losses(together, decoder, max_rounds) == losses(free, decoder, max_rounds)
        assert losses(apart, decoder, max_rounds) == losses(free, alone, max_rounds)
    assert losses(free, "spatio-temporal", max_rounds) != losses(free, "temporal", max_rounds)


@pytest.mark.parametrize("decoder", ["spatio-temporal", "spatial"])
@pytest.mark.parametrize(("multipacket", "max_rounds"), [(1, None), (2, None), (1, 2)])
@pytest.mark.parametrize("stations", [12, 150])
@pytest.mark.parametrize("kind", ["list", "log"])
def test_a_user_is_collected_if_any_group_collects_it(
    kind, stations, multipacket, max_rounds, decoder
):
    groups = [range(1, stations + 1, 3), range(2, stations + 1, 3)]
    channel = lo.Collision(multipacket=multipacket)
    network = network_of(kind, stations, channel=channel, cooperate=groups, without=[4])
    layout = network.layout
    names = np.array(layout.names.shown, dtype=int)
    if kind == "list":
        place_of = dict(zip(map(tuple, layout.all_stations().positions), names, strict=True))
        names = np.array([place_of[tuple(place)] for place in layout.positions])
    alone = [[name] for name in range(3, stations + 1, 3)]

    fewest = 2 * stations * multipacket
    drawn = Drawn(Job(network, MIXED, decoder, fewest, fewest + 9, 0, max_rounds=max_rounds))
    heard = drawn.checks()[:fewest]
    expected = set()
    for group in [*groups, *alone]:
        reached = [
            {(station, slot) for station, slot in checks if names[station] in group}
            for checks in heard
        ]
        expected |= plain.in_rounds(reached, decoder, multipacket, max_rounds)
    assert 0 < len(expected) < fewest
    assert {user for user in drawn.collected if user < fewest} == expected
