import json
import math

import numpy as np
import pytest

import lambdaopt as lo
from tests.helpers import DECODERS, ROOT

TRIANGLE = np.array([(0.0, 0.0), (1200.0, 0.0), (300.0, 900.0)])


def polygon(tmp_path, *rings):
    path = tmp_path / "area.geojson"
    path.write_text(json.dumps({"type": "Polygon", "coordinates": rings}))
    return path


def square(x, y, half):
    return [[x + a * half, y + b * half] for a, b in ((-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1))]


@pytest.mark.parametrize("decoder", DECODERS)
def test_the_simulator_agrees_with_frames_drawn_by_hand(decoder):
    generator, rates = np.random.default_rng(1), []
    for _ in range(1500):
        points = generator.uniform(-800, 2000, (80, 2))
        heard = np.linalg.norm(points[:, None] - TRIANGLE, axis=2) <= 800
        heard_by = [np.flatnonzero(row) for row in heard[heard.any(axis=1)][:9]]
        slots = [generator.permutation(6)[:2] for _ in heard_by]
        rates.append(len(lo.decode_frame(heard_by, slots, decoder).lost) / 9)
    network = lo.site_network(TRIANGLE, radius=800, slots=6)
    [point] = lo.simulate("x^2", network, users=9, decoder=decoder, frames=50_000).points
    assert point.plr == pytest.approx(np.mean(rates), abs=4 * np.std(rates) / math.sqrt(1500))
    assert point.uncovered == 0


def test_two_overlapping_discs():
    sites = lo.site_network([(0, 0), (1000, 0)], radius="1km").to_dict()["sites"]
    union = 2 * math.pi - (2 * math.pi / 3 - math.sqrt(3) / 2)
    assert sites["area_km2"] == pytest.approx(union, rel=2e-3)
    assert sites["mean_hearing"] == pytest.approx(2 * math.pi / union, rel=2e-3)


def test_sites_far_apart_are_separate_aloha_cells():
    network = lo.site_network([(i * 4e6, i * 1e6) for i in range(5)], radius=100, slots=4)
    [point] = lo.simulate("x", network, users=10, frames=50_000).points
    assert point.plr == pytest.approx(1 - (1 - 1 / 20) ** 9, abs=4 * point.plr_stderr)


def test_the_bounding_box():
    network = lo.site_network([(0, 0), (4000, 2000)], radius=1000, area="box")
    covered = math.pi / 2 / 8
    assert network.to_dict()["sites"]["covered_share"] == pytest.approx(covered, abs=1e-3)
    uncovered = lo.simulate("x", network, users=50, frames=5000).uncovered[0]
    assert uncovered == pytest.approx(1 - covered, abs=0.004)
    with pytest.raises(lo.UnreachableTargetError, match="--area covered"):
        lo.design(network, target_plr=0.1)


def test_no_user_falls_in_a_hole(tmp_path):
    area = polygon(tmp_path, square(0, 0, 2000), square(1000, 1000, 500))
    network = lo.site_network([(-1000, 0)], radius=1000, area=area)
    assert network.to_dict()["sites"]["area_km2"] == pytest.approx(15)
    found = lo.loss_map("x", network, users=1, bins=20, frames=100_000)
    x, y = np.meshgrid(found.x, found.y)
    assert np.isnan(found.plr[(abs(x - 1000) < 350) & (abs(y - 1000) < 350)]).all()
    assert (found.plr[np.hypot(x + 1000, y) < 800] == 0).all()
    assert found.overall.plr == pytest.approx(1 - math.pi / 15, abs=0.006)


def test_an_area_across_180_degrees(tmp_path):
    ring = [[179.9, -0.1], [-179.9, -0.1], [-179.9, 0.1], [179.9, 0.1], [179.9, -0.1]]
    sites = lo.sites_from_degrees(latitudes=[0], longitudes=[180])
    network = lo.site_network(sites, radius="5km", area=polygon(tmp_path, ring))
    assert network.to_dict()["sites"]["area_km2"] == pytest.approx(22.264 * 22.115, rel=1e-3)


def test_one_site_with_fading_is_a_single_station():
    networks = (
        lo.site_network([(5, 5)], radius=100, slots=10, channel="fading"),
        lo.Network(single_station=True, slots=10, channel="fading"),
    )
    site, single = (lo.simulate("x^2", n, users=12, frames=20_000).points[0] for n in networks)
    assert site.plr == pytest.approx(single.plr, abs=6 * single.plr_stderr)


def test_a_store_knows_a_layout_by_its_positions(tmp_path):
    (tmp_path / "any name.csv").write_text("y;x\n900;300\n0;0\n0;1200\n")
    for sites in (TRIANGLE, tmp_path / "any name.csv", TRIANGLE * 1.001):
        network = lo.site_network(sites, radius=800)
        lo.simulate("x^2", network, users=9, frames=10, store=tmp_path / "runs.db")
    assert [run.frames for run in lo.list_runs(tmp_path / "runs.db").runs] == [10, 10]


def test_verify_speaks_of_users_and_says_which_delta_it_takes(cli):
    gateways = ROOT / "studies/gateways.csv"
    status, out, error = cli("verify x^2 --radius 2km --frames 200 --map m.png --sites", gateways)
    assert status == 0 and "read 20 stations" in error
    words = " ".join(out.split())
    assert "users per frame (" in words and "stations in range (2.74 on average)" in words
    status, _, error = cli("verify x^2 --radius 2 --sites", gateways)
    assert status == 2 and "has no unit; write --radius 1.5km" in error


@pytest.mark.parametrize("channel", ["collision", "fading"])
def test_coverage_under_fading_is_said_to_be_that_of_the_radius(channel):
    network = lo.site_network([(0, 0), (3000, 3000)], radius="1km", area="box", channel=channel)
    words = " ".join(str(lo.simulate("x", network, users=5, frames=10)).split())
    assert ("also hear beyond it" in words) == (channel == "fading")
