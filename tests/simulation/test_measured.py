"""Logs, devices and a radius for each station."""

import dataclasses
import math
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import lambdaopt as lo
from lambdaopt.model.placements.sites import Layout
from lambdaopt.simulation.job import Job
from lambdaopt.simulation.station_sets import sets_as_bits
from tests.helpers import DECODERS, ROOT, strict_json
from tests.simulation import plain
from tests.simulation.drawn import Drawn

MIXED = lo.DegreeDistribution("0.2x+0.5x^2+0.3x^3")
DATA = ROOT / "tests/data/measured"
# From an independent simulator, for x^2 with 24 users in 20 slots.
REFERENCE = [
    ("--receptions long.csv", 0.03167, 0.00024),
    ("--receptions long.csv --min-rssi -105", 0.40502, 0.00042),
    ("--sites sites.csv --columns radius=range_m", 0.11506, 0.00050),
    ("--sites sites.csv --radius 1200m --devices devices.csv", 0.17651, 0.00036),
    (
        "--sites sites.csv --columns radius=range_m --devices devices.csv "
        "--device-columns weight=messages",
        0.09610,
        0.00042,
    ),
]


def varied(stations, devices=None):
    """Radii from 100 m to 10 km."""
    generator = np.random.default_rng(stations)
    positions = generator.uniform(0, 2000 * stations**0.5, (stations, 2))
    radii = 100 * 100 ** np.linspace(0, 1, stations) ** 8
    return Layout(positions, radii, "covered" if devices is None else "devices", None, devices)


def logged(stations, messages=400):
    generator = np.random.default_rng(stations)
    near = generator.integers(stations, size=(messages, 1)) + generator.integers(
        9, size=(messages, 5)
    )
    return [{f"s{s % stations}" for s in row[: row[0] % 6]} for row in near]


@pytest.mark.parametrize(("options", "plr", "error"), REFERENCE)
def test_reference_values(cli, options, plr, error):
    words = [DATA / word if word.endswith(".csv") else word for word in options.split()]
    found = strict_json(cli("simulate x^2 --slots 20 --users 24 --frames 40000 --json", *words)[1])
    [point] = found["points"]
    assert abs(point["plr"] - plr) < 4 * math.hypot(error, point["plr_stderr"])
    groups = found["by_hearing"]["groups"]
    assert sum(g["lost"] for g in groups) / sum(g["users"] for g in groups) == pytest.approx(
        plr, rel=0.05
    )
    mean = np.average([g["stations"] for g in groups], weights=[g["users"] for g in groups])
    assert mean == pytest.approx(found["network"]["delta"], rel=0.01)


@pytest.mark.parametrize("decoder", DECODERS)
@pytest.mark.parametrize("stations", [5, 70, 400])
@pytest.mark.parametrize("kind", ["radii", "devices", "log"])
def test_collects_the_same_users(kind, stations, decoder):
    if kind == "log":
        network = lo.measured_network(logged(stations), slots=5)
    else:
        devices = np.random.default_rng(0).uniform(1, 2000 * stations**0.5, (300, 3))
        network = lo.Network(
            slots=5, layout=varied(stations, devices if kind == "devices" else None)
        )
    most = min(3 * stations, 300)
    for fewest in (most, most // 2):  # by columns, and by rows
        drawn = Drawn(Job(network, MIXED, decoder, fewest, most, 0))
        expected = plain.COLLISION[decoder](drawn.heard()[:fewest], drawn.sends[:fewest])
        assert {user for user in drawn.collected if user < fewest} == set(expected)


def test_users_are_uniform_over_discs_of_unequal_radii():
    layout = Layout(
        np.array([(0, 0), (5e4, 0), (9e4, 0)]), np.array([1e4, 1e3, 100]), "covered", None
    )
    assert layout.area == pytest.approx(math.pi * (1e8 + 1e6 + 1e4), rel=2e-3)
    heard = Drawn(Job(lo.Network(layout=layout), MIXED, "spatial", 60_000, 60_000, 0)).heard()
    seen = np.bincount([station for [station] in heard])
    assert stats.chisquare(seen, 60_000 * layout.radii**2 / np.sum(layout.radii**2)).pvalue > 1e-3


def test_a_map_has_the_losses_at_each_device(tmp_path):
    devices = [(10, 0, 1), (10, 0, 2), (900, 0, 6), (5000, 0, 1)]
    network = lo.site_network([(0, 0), (1000, 0)], radius=400, devices=devices, slots=4)
    found = lo.loss_map("x", network, users=3, frames=20_000)
    assert [each.x for each in found.devices] == [10, 900, 5000]
    assert [each.users / 60_000 for each in found.devices] == pytest.approx(
        [0.3, 0.6, 0.1], abs=0.01
    )
    # Two others must each avoid the user's station or its slot.
    expected = [1 - (1 - 0.3 / 4) ** 2, 1 - (1 - 0.6 / 4) ** 2, 1]
    assert [each.lost / each.users for each in found.devices] == pytest.approx(expected, abs=0.01)
    assert found.overall.uncovered == pytest.approx(0.1, abs=0.01)
    assert np.sum(found.cell_lost) == found.overall.lost
    assert len(lo.plot_loss_map(found).collections[0].get_offsets()) == 3


@given(st.lists(st.sets(st.sampled_from("abcdef")), min_size=1).filter(any), st.randoms())
def test_a_log_is_known_by_its_content(log, random):
    network = lo.measured_network(log)
    assert network == lo.measured_network(random.sample(log, len(log)))
    assert network != lo.measured_network([*log, {"a"}])
    assert network.delta == pytest.approx(np.mean([len(each) for each in log]))
    assert pickle.loads(pickle.dumps(network)) == dataclasses.replace(network)


def test_neighbours_in_a_large_log_share_words():
    receptions = lo.measured_network(logged(1000, 20_000)).layout
    first, _, _ = sets_as_bits(receptions, 64)
    # A message's stations lie within 9 of each other on a ring, and a word holds 64.
    assert np.diff(first).mean() < 1 + 8 / 64


@pytest.mark.parametrize(
    "options", ["--channel fading", "--map m.png", "--delta 3", "--radius 1km", "--sites s.csv"]
)
@pytest.mark.parametrize("command", ["simulate x^2", "verify x^2", "design", "optimize --verify"])
def test_what_a_log_cannot_give_is_refused_before_any_work(cli, command, options):
    status, output, error = cli(f"{command} {options} --receptions", DATA / "long.csv")
    assert (status, output) == (2, "") and options.split()[0] in error and "--receptions" in error
