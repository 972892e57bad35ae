"""A network as a value: made again from its own fields, and described the same from a store."""

import dataclasses
import json
import pickle

import pytest

import lambdaopt as lo
from lambdaopt.model.network import keywords_of, summary_of

STATIONS = [(0, 0), (90, 0)]
SITES = lo.site_network(STATIONS, radius=80, devices=[(5, 5), (50, 0), (900, 0)], slots=8)
LOG = lo.measured_network([{"a"}, {"a", "b"}, {"c"}, set()], slots=8)
NETWORKS = [
    lo.Network(delta=9),
    lo.Network(stations=7, radius=0.3, boundary="torus", traffic="poisson"),
    lo.Network(single_station=True, population=100, channel=lo.Collision(erasure=0.1)),
    lo.Network(radius=0.4, channel=lo.Fading(shadowing=0)),
    SITES,
    dataclasses.replace(LOG, population=30),
]


@pytest.mark.parametrize("network", NETWORKS, ids=str)
def test_a_network_can_be_made_again(network):
    for copy in (
        dataclasses.replace(network),
        lo.Network(**keywords_of(network)),
        pickle.loads(pickle.dumps(network)),
    ):
        assert (copy, hash(copy), copy.summary) == (network, hash(network), network.summary)
    assert dataclasses.replace(network, slots=3).checks == 3 * network.stations


@pytest.mark.parametrize("network", NETWORKS, ids=str)
def test_a_stored_network_has_the_same_summary(network):
    for data in (network.to_dict(), network.summary.identity()):
        assert summary_of(json.loads(json.dumps(data))) == network.summary


def test_changed_keywords_keep_what_was_given_and_compute_the_rest():
    def changed(network, **changes):
        return lo.Network(**keywords_of(network) | changes)

    assert changed(lo.Network(radius=0.2), stations=10) == lo.Network(radius=0.2, stations=10)
    assert changed(lo.Network(delta=3), stations=10) == lo.Network(delta=3, stations=10)
    noisy = lo.Fading(noise=0.5)
    assert changed(lo.Network(channel="fading"), channel=noisy) == lo.Network(channel=noisy)


def test_a_population_makes_the_traffic_binomial():
    network = dataclasses.replace(lo.Network(delta=9), population=1e3)
    assert (network.traffic, network.population) == ("binomial", 1000)
    assert network.to_dict()["population"] == 1000 and "1,000 devices" in str(network)
    assert lo.Network(delta=9).to_dict()["population"] is None


@pytest.mark.parametrize("network", [SITES, LOG], ids=str)
def test_devices_that_stay_in_place_have_an_update_rate_but_no_age(network):
    assert network.summary.age_note() == ""
    summary = dataclasses.replace(network, population=8).summary
    assert summary.update_rate(4) == pytest.approx(1 - 0.5 ** (1 / 8))
    assert summary.mean_age(4, 0.1) is None and "stays in its place" in summary.age_note()


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"layout": SITES.layout, "stations": 3}, "a station list or a log sets the stations"),
        ({"layout": "sites.csv"}, "no layout.*site_network"),
        ({"layout": LOG.layout, "channel": "fading"}, "needs distances"),
        ({"delta": 3, "radius": 0.5}, "exactly one of"),
        ({"single_station": True, "stations": 2}, "one station, not 2"),
    ],
)
def test_contradictions_are_named(keywords, cause):
    with pytest.raises(ValueError, match=cause):
        lo.Network(**keywords)
