"""Stations that are down or added, their names, and the users who stay where they are."""

import math
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lambdaopt as lo
from lambdaopt.simulation.job import Job
from tests.helpers import ROOT, strict_json
from tests.simulation.drawn import Drawn

DATA = ROOT / "tests/data/measured"
NAMED = DATA / "named.csv"
LIST = "x^3 --sites named.csv --radius 1500m --slots 20 --users 40"
# From an independent simulator: the loss rate, and its standard error.
REFERENCE = [
    (LIST, 0.013339, 0.00014),
    (f"{LIST} --without Quarry", 0.21668, 0.00021),
    (f"{LIST} --without Mill,Farm", 0.2153, 0.00023),
    (f"{LIST} --without Mill --without Farm", 0.2153, 0.00023),
    (f"{LIST} --add-sites candidates.csv", 0.0061767, 8.3e-05),
    (f"{LIST} --area covered:1800m", 0.20388, 0.00021),
    (f"{LIST} --cooperate Quarry,Mill,Depot", 0.031579, 0.00019),
    (
        f"{LIST} --cooperate Quarry,Mill,Depot --cooperate Tower,School,Bridge,Harbour,Farm "
        "--without School",
        0.077058,
        0.00019,
    ),
    ("x^2 --receptions long.csv --slots 20 --users 16 --without birch", 0.15858, 0.00033),
]


def words(options):
    return [DATA / word if word.endswith(".csv") else word for word in options.split()]


def named(**keywords):
    return lo.site_network(NAMED, **{"radius": 1500, "slots": 20} | keywords)


def job_of(network):
    return Job(network, lo.DegreeDistribution("x^2"), "spatio-temporal", 200, 200, 0)


def users_in_metres(network):
    users, _ = Drawn(job_of(network)).positions()
    return users * network.layout.side + network.layout.corner


@pytest.mark.parametrize(("options", "plr", "error"), REFERENCE)
def test_reference_values(cli, options, plr, error):
    found = strict_json(cli("simulate --frames 30000 --json", *words(options))[1])
    [point] = found["points"]
    assert abs(point["plr"] - plr) < 4 * math.hypot(error, point["plr_stderr"])
    assert point["load"] == point["users"] / (20 * (8 if "--sites" in options else 4))
    assert point["uncovered"] == pytest.approx(
        1 - (found["network"]["sites"] or found["network"]["receptions"])["covered_share"], abs=3e-3
    )


@pytest.mark.parametrize("area", [None, "box", "covered:1km"])
@pytest.mark.parametrize(
    "change", [{"without": "Farm"}, {"add_sites": [(-3900, -1200)]}, {"cooperate": [["Mill"]]}]
)
def test_a_what_if_meets_the_same_users(area, change):
    before, after = named(area=area), named(area=area, **change)
    assert users_in_metres(after) == pytest.approx(users_in_metres(before), abs=1e-3)
    assert after.layout.area == before.layout.area
    assert job_of(after).identity != job_of(before).identity
    copied = pickle.loads(pickle.dumps(after))
    assert Drawn(job_of(copied)).collected == Drawn(job_of(after)).collected


def test_a_covered_area_of_its_own_stays_while_the_radius_changes():
    short = named(radius=700, area="covered:1500m")
    assert users_in_metres(short) == pytest.approx(users_in_metres(named()), abs=1e-3)
    assert job_of(named(area="covered:1.5km")).identity == job_of(named()).identity
    alone = lo.site_network([(0, 0)], radius=500, area="covered:1km")
    assert alone.layout.covered_share == pytest.approx(0.25, rel=2e-3)
    assert alone.layout.area == pytest.approx(math.pi * 1e6, rel=2e-3)


@given(st.sets(st.integers(1, 9), max_size=5), st.integers(0, 3), st.integers(0, 99))
def test_coverage_is_that_of_the_stations_that_work(down, added, seed):
    generator = np.random.default_rng(seed)
    places = generator.uniform(0, 3000, (9 + added, 2))
    devices = np.vstack([places, generator.uniform(0, 3000, (200, 2))])
    more = places[9:] if added else None
    network = lo.site_network(places[:9], radius=800, devices=devices, without=down, add_sites=more)
    working = np.delete(places, [name - 1 for name in down], axis=0)
    hearing = np.sum(np.linalg.norm(devices[:, None] - working, axis=2) <= 800, axis=1)
    assert network.stations == 9
    assert network.delta == pytest.approx(hearing.mean())
    assert network.layout.covered_share == pytest.approx(np.mean(hearing > 0))


def test_under_fading_a_station_that_is_down_is_as_if_never_listed():
    places = np.array([(0, 0), (900, 0), (0, 900)])
    common = {"radius": 600, "devices": [(10, 10), (800, 50), (400, 400)], "channel": "fading"}
    down = lo.site_network(places, without=[1], slots=4, **common)
    unlisted = lo.site_network(places[1:], slots=4, **common)
    curves = [lo.simulate("x^2", each, users=6, frames=2000) for each in (down, unlisted)]
    assert curves[0].points[0].lost == curves[1].points[0].lost > 0


@pytest.mark.parametrize(
    ("content", "names"),
    [
        ("name,x,y\nB,900,0\nA,0,0\n", ("A", "B")),
        ("x,y,id\n900,0,007\n0,0,12\n", ("12", "007")),
        ("x,y\n900,0\n,\n0,0\n", ("2", "1")),
        ("note,x,y\na,900,0\nb,,\nc,0,0\n", ("3", "1")),
        ("id,name,x,y\n7,Mill,900,0\n8,,0,0\n", ("8", "Mill")),
        ("name,x,y\nA,0,0\nA2,0,0\nB,900,0\n", ("A", "B")),
    ],
)
def test_names_go_with_their_positions(tmp_path, content, names):
    (tmp_path / "list.csv").write_text(content)
    sites = lo.read_sites(tmp_path / "list.csv")
    assert sites.positions.tolist() == [[0, 0], [900, 0]]
    assert sites.names == names
    assert lo.site_network(sites, radius=500, without=names[1]).layout.positions.tolist() == [
        [0, 0]
    ]


def test_a_station_answers_to_each_name_and_a_shared_name_means_all(tmp_path, caplog):
    (tmp_path / "list.csv").write_text(
        "id,name,x,y\nAA:BB:CC:01,Roof,0,0\n2,Annex,0,0\n3,Mast,900,0\n4,Mast,0,900\n"
    )

    def working(name):
        network = lo.site_network(tmp_path / "list.csv", radius=500, without=[name])
        return sorted(network.layout.positions.tolist())

    for name in ["Roof", "Annex", 2, "aabbcc01"]:
        assert working(name) == [[0, 900], [900, 0]]
    with caplog.at_level("INFO"):
        assert working("Mast") == [[0, 0]]
    assert "'Mast' names 2 stations" in caplog.text


def test_names_are_no_part_of_an_identity_but_are_in_the_json():
    numbered = lo.site_network(lo.read_sites(NAMED).positions, radius=1500, slots=20, without=[1])
    assert job_of(numbered).identity == job_of(named(without="Farm")).identity
    assert named(without="Farm").to_dict()["without"] == ["Farm"]
    assert named(add_sites=[(5, 5), (1, 1)]).to_dict()["add_sites"] == ["+1", "+2"]


def test_added_sites_in_degrees_land_in_the_metres_of_the_list(tmp_path):
    (tmp_path / "list.csv").write_text("n,e,range\n47,3.5,900\n47.02,3.52,700\n47.01,3.6,800\n")
    (tmp_path / "two.csv").write_text("n,e,range\n47,3.5,900\n47.02,3.52,700\n")
    (tmp_path / "third.csv").write_text("n,e,range\n47.01,3.6,800\n")
    (tmp_path / "plain.csv").write_text("lat,lon\n47.01,3.6\n")
    common = {"columns": "lat=n,lon=e,radius=range", "area": "covered:5km"}

    def gaps_and_radii(layout):
        order = np.argsort(layout.radii)
        return np.append(np.hypot(*np.diff(layout.positions[order], axis=0).T), layout.radii[order])

    whole = gaps_and_radii(lo.site_network(tmp_path / "list.csv", **common).layout)
    for more in [
        {"add_sites": tmp_path / "third.csv"},
        {"add_sites": tmp_path / "plain.csv", "radius": "800m"},
        {"add_sites": lo.sites_from_degrees(latitudes=[47.01], longitudes=[3.6]), "radius": 800},
    ]:
        layout = lo.site_network(tmp_path / "two.csv", **common, **more).layout
        assert gaps_and_radii(layout) == pytest.approx(whole, abs=0.01)
    with pytest.raises(ValueError, match="an added site has none"):
        lo.site_network(tmp_path / "two.csv", **common, add_sites=tmp_path / "plain.csv")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (f"{LIST} --without Quary", "the nearest names are 'Quarry'"),
        (f"{LIST} --cooperate Mill,Farm --cooperate Farm,Depot", "'Farm' is in two groups"),
        (
            f"{LIST} --without Quarry,Mill,Depot,Tower --without School,Bridge,Harbour,Farm",
            "every station down",
        ),
        (f"{LIST} --cooperate Mill,Farm --channel fading", "needs the collision channel"),
        (f"{LIST} --area covered:far", "write --area covered:1.5km"),
        (f"{LIST} --without Mill,,Farm", "spare comma"),
        ("x --delta 3 --without 1", "--without needs --sites or --receptions"),
        ("x --receptions long.csv --add-sites candidates.csv", "--add-sites needs --sites"),
    ],
)
def test_bad_input_is_refused(cli, options, message):
    status, _, errors = cli("simulate", *words(options))
    assert status == 2
    assert message in errors


def test_a_flat_list_is_not_taken_for_groups_of_one():
    with pytest.raises(ValueError, match="give a list of groups"):
        named(cooperate=["Mill", "Farm"])


def test_a_name_with_a_comma_is_quoted(cli, tmp_path):
    (tmp_path / "list.csv").write_text('name,x,y\n"Mill, north",0,0\nFarm,900,0\n')
    command = "simulate x --sites list.csv --radius 1km --users 2 --frames 2 --json --without"
    assert "double quotes" in cli(command, "Mill, north")[2]
    assert strict_json(cli(command, '"Mill, north"')[1])["network"]["without"] == ["Mill, north"]


@pytest.mark.parametrize(
    ("options", "note"),
    [
        ("x --receptions long.csv --users 5 --min-rssi -105", "also stops interfering"),
        (f"{LIST} --channel fading", "the radius matters little"),
        (f"{LIST} --cooperate Mill,Farm --decoder temporal", "--cooperate changes nothing"),
    ],
)
def test_notes(cli, options, note):
    assert note in cli("simulate --frames 5", *words(options))[2]


def test_a_site_far_from_every_user_gets_a_note_and_changes_nothing(caplog):
    with caplog.at_level("INFO"):
        networks = [named(), named(add_sites=[(90_000, 0)])]
    assert "km from every user, out of range" in caplog.text
    before, after = (lo.simulate("x^2", each, users=30, frames=300).plr[0] for each in networks)
    assert before == after > 0


def test_a_store_keeps_what_ifs_apart_and_lists_them(tmp_path):
    store = tmp_path / "runs.db"
    networks = [
        named(),
        named(without="Mill"),
        named(without="Farm", cooperate=[["Mill", "Depot"]]),
    ]
    lost = [lo.simulate("x^2", each, users=30, frames=300, store=store).plr[0] for each in networks]
    stored = lo.export_runs(store)
    assert sorted(run.points[0].plr for run in stored.runs) == sorted(lost)
    assert "1 station down, cooperation only in 1 group" in " ".join(str(stored).split())
