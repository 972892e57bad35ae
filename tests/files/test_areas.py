import json

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import lambdaopt as lo
from lambdaopt.files.areas.triangles import triangles_of
from tests.files.helpers import EXPECTED, LISTS, advice, on_grid, table

# On so small a grid, edges keep touching, crossing and lying on one another.
RINGS = st.lists(st.tuples(st.integers(0, 5), st.integers(0, 5)), min_size=3, max_size=6)
POLYGONS = st.lists(st.lists(RINGS, min_size=1, max_size=3), min_size=1, max_size=3)
SPOTS = np.random.default_rng(0).uniform(0, 5000, (300, 2))


def in_metres(polygons):
    return [[1000.0 * np.array(ring) for ring in rings] for rings in polygons]


def encloses(ring):
    """Whether the angles that the edges subtend at each spot add up to a whole turn or more."""
    rays = (ring - SPOTS[:, None]) @ [1, 1j]
    return abs(np.angle(np.roll(rays, -1, axis=1) / rays).sum(axis=1)) > 1


@settings(max_examples=150)
@given(POLYGONS)
def test_the_triangles_cover_the_area_once(polygons):
    inside = np.zeros(len(SPOTS), bool)
    for shell, *holes in in_metres(polygons):
        inside |= encloses(shell) & ~np.any([encloses(hole) for hole in holes], axis=0)
    covering = sum(map(encloses, triangles_of(in_metres(polygons))), np.zeros(len(SPOTS)))
    assert np.array_equal(covering, inside)


@settings(max_examples=150)
@given(POLYGONS, st.randoms())
def test_the_triangles_ignore_how_the_area_is_written(polygons, random):
    def rewritten(ring):
        ring = np.roll(ring, random.randrange(6), axis=0)[:: random.choice([1, -1])]
        return np.vstack([ring[:1], ring[:2].mean(axis=0), ring[1:], ring[:1]])

    given = in_metres(polygons)
    other = [[*map(rewritten, [shell, *holes[::-1]])] for shell, *holes in given[::-1] + given[:1]]
    assert triangles_of(other).tobytes() == triangles_of(given).tobytes()


def test_parts_make_the_same_triangles_as_their_union():
    parts = [[[(0, 0), (2, 0), (2, 2), (0, 2)]], [[(1, 0), (4, 0), (4, 2), (1, 2)]]]
    assert (triangles_of(in_metres(parts)) / 1000).tolist() == [
        [[0, 0], [4, 0], [4, 2]],
        [[0, 0], [4, 2], [0, 2]],
    ]


def test_a_ragged_outline_has_its_area_and_few_triangles():
    angles = np.linspace(0, 2 * np.pi, 5000, endpoint=False)
    radii = np.random.default_rng(1).uniform(5000, 10_000, len(angles))
    ring = np.column_stack([radii * np.cos(angles), radii * np.sin(angles)])
    triangles = triangles_of([[ring]])
    area = shapely.area(shapely.polygons(triangles)).sum()
    assert area == pytest.approx(shapely.Polygon(ring).area, rel=1e-5)
    assert len(triangles) < 2 * len(ring)


def test_a_job_in_degrees_ignores_where_a_ring_starts(write):
    ring = [[10.4, 59.1], [10.53, 59.09], [10.47, 59.12], [10.5, 59.15], [10.41, 59.16]]
    found = []
    for each in (ring, ring[::-1], ring[2:] + ring[:3]):
        area = write(json.dumps({"type": "Polygon", "coordinates": [each]}))
        found.append(lo.site_network(LISTS / "right.csv", radius="1km", area=area).to_dict())
    assert found[0] == found[1] == found[2]


def square(side, corner=0):
    return shapely.box(corner, corner, corner + side, corner + side).wkt


@pytest.mark.parametrize("side", [2, 2000])
def test_stations_in_kilometres_take_polygons_in_either_unit(write, side):
    sites = write("x_km,y_km\n0,0\n1.5,0.2\n0.7,1.3\n")
    expected = lo.site_network(LISTS / "metres.csv", radius=900, area=square(2000))
    assert lo.site_network(sites, radius=900, area=square(side)) == expected


@pytest.mark.parametrize("far", ["1.5,0.2", "40,70"])
def test_stations_in_kilometres_refuse_polygons_in_degrees(write, far):
    sites = write(f"x_km,y_km\n0,0\n{far}\n")
    with pytest.raises(ValueError, match=r"seem to be in degrees.*the stations' unit"):
        lo.site_network(sites, radius="2km", area=LISTS / "area-degrees.geojson")
    assert lo.site_network(sites, radius="2km", area=square(2)).layout.area == 2000**2


def test_a_small_area_that_could_be_in_degrees_gets_a_note(caplog):
    caplog.set_level("INFO", "lambdaopt")
    lo.site_network(LISTS / "metres.csv", radius=500, area=square(40))
    assert "span only 40 m" in caplog.text


def test_a_polygon_job_has_one_identity_in_every_release():
    holed = "POLYGON ((0 0, 1200 0, 1200 300, 400 900, 0 900, 0 0), (99 99, 200 99, 99 200, 99 99))"
    layout = lo.site_network([(0, 0), (900, 0)], radius=800, area=holed).layout
    assert layout.area == shapely.from_wkt(holed).area
    assert layout.digest[:16] == "a400190da0d0e02a"


def test_stations_on_a_known_grid_take_polygons_in_degrees(write):
    sites = write(table("x,y,zone", "EAST,NORTH,32T", code=32632))
    area = shapely.box(8.2, 47.05, 8.35, 47.2).wkt
    found = lo.site_network(sites, radius=2000, area=area).to_dict()["sites"]
    assert found["area_km2"] == pytest.approx(11.38 * 16.676, rel=2e-3)


@pytest.mark.parametrize(
    ("sites", "area", "cause"),
    [
        ("metres.csv", LISTS / "area-degrees.geojson", "seem to be in degrees"),
        ("metres.csv", square(2), "kilometres"),
        ("metres.csv", "SRID=4326;" + square(1, 10), "in degrees, and the stations in metres"),
        ("metres.csv", square(2000, 500_000), "km from the stations"),
        ("right.csv", square(2000), "not in degrees"),
        ("right.csv", square(2), "km from the stations"),
        ("right.csv", "POLYGON ((10 59, 11", "not valid WKT"),
        ("right.csv", LISTS / "points.kml", "no polygon"),
    ],
)
def test_an_area_that_makes_no_sense(sites, area, cause):
    with pytest.raises(ValueError, match=cause):
        lo.site_network(LISTS / sites, radius="1km", area=area)


@pytest.mark.parametrize(("header", "columns"), [("x,y", None), ("a,b", "x=a,y=b")])
def test_stations_all_but_at_one_place(write, header, columns):
    sites = write(f"{header}\n10,59\n11,59\n10,60\n")
    with pytest.raises(ValueError, match="all 3 stations lie within 1 m") as error:
        lo.site_network(sites, radius="2km", columns=columns)
    found = [lo.site_network(sites, radius="2km", **each) for each in advice(error.value)]
    heights = [np.ptp(each.layout.positions[:, 1]) for each in found]
    assert heights == pytest.approx([111_400, 1000], rel=0.01)


@pytest.mark.parametrize("area_code", [4326, 2056, 3857])
@pytest.mark.parametrize("code", [4326, 2056, 32632])
def test_stations_and_polygons_on_any_two_grids(write, code, area_code):
    sites = write(table("x,y,epsg", f"EAST,NORTH,{code}", code=code))
    area = f"SRID={area_code};{shapely.Polygon(on_grid(area_code)).wkt}"
    found = lo.site_network(sites, radius=100, area=area).layout
    assert found.area == pytest.approx(shapely.Polygon(EXPECTED.positions).area, rel=2e-3)
    # The stations are the corners, whose angles add up to half a disc.
    assert found.covered_share * found.area == pytest.approx(np.pi * 100**2 / 2, rel=0.05)


def test_naming_the_stations_grid_lets_them_meet_polygons_in_degrees(write):
    sites = write(table("x,y", "EAST,NORTH", code=25832))
    options = {"radius": 100, "area": f"SRID=4326;{shapely.Polygon(on_grid(4326)).wkt}"}
    with pytest.raises(ValueError, match="grid to --columns, like crs=EPSG:25832"):
        lo.site_network(sites, **options)
    found = lo.site_network(sites, columns="crs=EPSG:25832", **options).layout
    assert found.covered_share * found.area == pytest.approx(np.pi * 100**2 / 2, rel=0.05)
