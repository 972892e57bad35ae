"""Lists in several files, stations whose positions wander, and the formats' own rules."""

import json

import numpy as np
import pytest

import lambdaopt as lo
from lambdaopt.files.positions import lists
from tests.files.helpers import EXPECTED, PLACES, advice, assert_same, features, table, workbook_of


@pytest.fixture
def files(write):
    return lambda *contents: [write(text, f"list{k}") for k, text in enumerate(contents)]


def test_files_add_up_in_any_form_and_order(files):
    rounded = features([(47.150004, 8.275004), PLACES[2]])
    paths = files("lat,lon\n47.125,8.25\n47.15,8.275\n,8\n", rounded)
    for each in (paths, paths[::-1]):
        assert_same(lo.read_sites(each))
    assert lo.read_sites(paths).skipped == {f"no position, in {paths[0]}": (4,)}


def test_files_on_different_grids(files):
    grids = [table("x,y,epsg", f"EAST,NORTH,{code}", code=code) for code in (32632, 2056)]
    found = lo.read_sites(files(*grids))
    assert found.positions == pytest.approx(EXPECTED.positions, abs=0.05)
    with pytest.raises(ValueError, match=r"list1: .*unknown grid.*column crs"):
        lo.read_sites(files(features(), "x,y\n0,0\n1500,2000\n"))


def test_columns_hold_for_the_files_that_have_them(files):
    paths = files("a,b\n47.125,8.25\n", features(PLACES[1:]))
    assert_same(lo.read_sites(paths, columns="lat=a,lon=b"))
    with pytest.raises(ValueError, match="found no columns"):
        lo.read_sites(files(features(), features()), columns="lat=a,lon=b")
    with pytest.raises(ValueError, match="leave out --layer"):
        lo.read_sites(files(features(), features()), layer="masts")


def test_the_limit_holds_for_all_files_together(files, monkeypatch):
    monkeypatch.setattr(lists, "MAX_POSITIONS", 5)
    with pytest.raises(ValueError, match="over 5 stations"):
        lo.read_sites(files(features(), table("lat,lon", "LAT,LON")))


@pytest.mark.parametrize(
    ("title", "second", "weights"),
    [("other", "a,0,0,2\nc,900,0,1", [2, 3, 1]), ("device", "a,0,0,2\nc,500,0,1", [2, 4])],
)
def test_a_device_in_two_files_counts_once(files, title, second, weights):
    paths = files(f"{title},x,y,n\na,0,0,2\nb,500,0,3\n", f"{title},x,y,n\n{second}\n")
    found = lo.site_network([(0, 0)], radius=1000, devices=paths, device_columns="weight=n")
    assert found.layout.devices[:, 2] == pytest.approx(np.divide(weights, 6))


def wandering(title):
    steps = (0, 1e-4, -1e-4, 2e-4, -2e-4)
    rows = [f"g{k},{a + step},{b}\n" for step in steps for k, (a, b) in enumerate(PLACES)]
    return f"{title},lat,lon\n" + "".join(rows)


def test_a_gateway_that_wanders_is_one_site(read):
    found = read(wandering("Gateway EUI"))
    assert_same(found)
    [other] = advice(found)
    assert len(read(wandering("Gateway EUI"), **other)) == 15
    moved = read(wandering("gateway") + "g0,47.2,8.25\n")
    assert len(moved) == 4 and "1 id at several sites" in str(moved)


def test_another_file_may_have_a_station_a_few_metres_off(files):
    register = table("name,lat,lon", "mast NUMBER,LAT,LON")
    survey = table("name,lat,lon", "mast NUMBER,LAT,LON").replace("47.15,", "47.1502,")
    assert len(lo.read_sites(files(register, survey))) == 3
    assert len(lo.read_sites(files(register, survey.replace("mast", "roof")))) == 4
    nearby = features([(north + 5e-5, east) for north, east in PLACES])
    assert_same(lo.read_sites(files(wandering("gateway"), nearby)))


def test_a_name_that_wanders_is_asked_about(read):
    with pytest.raises(ValueError, match="stands at 5 positions") as error:
        read(wandering("name"))
    assert [len(read(wandering("name"), **each)) for each in advice(error.value)] == [3, 15]
    assert_same(read(table("name,lat,lon", "mast,LAT,LON")))


@pytest.mark.parametrize(
    ("code", "degrees_in_one"),
    [("[h]:mm:ss", 24), ('[hh]°mm"m"ss.0', 24), ("0.000 &quot;deg&quot;", 1), ("0.00E+00", 1)],
)
def test_degrees_are_read_as_a_sheet_shows_them(tmp_path, code, degrees_in_one):
    rows = [[(each / degrees_in_one, code) for each in place] for place in PLACES]
    assert_same(lo.read_sites(workbook_of(tmp_path / "a", {"masts": [["lat", "lon"], *rows]})))


def square(x, half, is_clockwise):
    ring = [[x + a * half, b * half] for a, b in ((-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1))]
    return ring[::-1] if is_clockwise else ring


@pytest.mark.parametrize("outer", [True, False])
def test_esri_rings_in_any_order(write, outer):
    # An island in a hole, that hole, a second polygon, and the first.
    sizes = [(0, 500, outer), (0, 1000, not outer), (5000, 1000, outer), (0, 2000, outer)]
    feature = {"attributes": {"id": 1}, "geometry": {"rings": [square(*each) for each in sizes]}}
    area = write(json.dumps({"geometryType": "esriGeometryPolygon", "features": [feature]}))
    found = lo.site_network([(0, 0)], radius=1000, area=area)
    assert found.to_dict()["sites"]["area_km2"] == pytest.approx(1 - 4 + 4 + 16)


def test_a_header_may_start_like_a_comment(read):
    sites = read(table("# name,wkt,range", "a,POINT (LON LAT),NUMBER00"), columns="radius=range")
    assert sites.radii.tolist() == [100, 200, 300]


def test_a_population_reaches_the_network():
    assert lo.site_network([(0, 0)], radius=100, population=50).traffic == "binomial"
    assert lo.measured_network([{"a"}], population=50).population == 50
