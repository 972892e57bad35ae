import sys

import numpy as np
import pyproj
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lambdaopt as lo
from lambdaopt.files.positions import lists as files
from tests.files.helpers import EXPECTED, PLACES, crs, features, table

PLAIN = table("name,latitude,longitude", "Zürich,LAT,LON")
FORMS = {
    "plain": PLAIN,
    "register": table("ID,NOTE,LATITUDE,LONGITUDE", "7,,LAT,LON", "\r\n"),
    "old Mac": table("lat,lon", "LAT,LON", "\r"),
    "index": table(",lon,lat", "0,LON,LAT"),
    "quoted": table('"","lng","lat"', '"1","LON","LAT"'),
    "spaces": table(" Lat , Lon ", "  LAT ,\u00a0LON "),
    "tabs": table("lat\tlon", "LAT\tLON"),
    "pipes": table("lat|lon", "LAT|LON"),
    "aligned": table("lat  lon", "LAT  LON"),
    "blank rows": table("\n\nlat,lon", "LAT,LON\n,\n"),
    "comment": table("# exported, today\nlat,lon", "LAT,LON"),
    "title": table("Latitude and longitude of sites;;\n\nn;Lat (°N);Lon (°E)", "a;LAT;LON").replace(
        ".", ","
    ),
    "hint": table("sep=;\nlat;lon", "LAT;LON"),
    "decoy": table("lat_error,lat,lon", "3,LAT,LON"),
    "line break in a name": table("name,lat,lon", '"Hill\ntop",LAT,LON'),
    "formula": table("name,lat,lon", '=1/0,="LAT",\'LON'),
    "hemispheres": table("lat,lon", "LAT N,E LON"),
    "minutes": "lat,lon\n47°7'30\"N,8°15'E\n47°9'N,8°16'30\"E\n47°6'N,8°18'E\n",
    "one cell": table("name;Geo Point", "S01;LAT, LON"),
    "one cell, longitude first": table("name;lon_lat", "a;LON LAT"),
    "wkt": table("id,geom", "1,POINT (LON LAT)"),
    "wkt under a title": table("Sites\nid,geom", "1,SRID=4326;POINT Z (LON LAT 5)"),
    "python object": table("id,where", "1,\"{'lat': LAT, 'lon': LON}\""),
    "json object": table("id;where", '1;"{""lon"": LON, ""lat"": LAT}"'),
    "feature": table("id;f", '1;{"type": "Feature", "geometry": {"coordinates": [LON, LAT]}}'),
    "opencellid": table("", "LTE,228,1,500,77,0,LON,LAT,1000,3,1,1459813200,1459813200,0"),
    "geojson": features(),
    "geojson with crs": features(crs=crs("urn:ogc:def:crs:OGC:1.3:CRS84")),
    "geojson lines": table("", '{"type": "Point", "coordinates": [LON, LAT]}'),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_stations(read, form):
    assert read(FORMS[form]).positions == pytest.approx(EXPECTED.positions, abs=1e-6)


@pytest.mark.parametrize("form", ["plain", "title", "geojson"])
@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "mac-roman"]
)
def test_every_encoding(read, form, encoding):
    assert np.array_equal(read(FORMS[form].encode(encoding)).positions, EXPECTED.positions)


def test_a_projected_crs(read):
    utm = pyproj.Transformer.from_crs(4326, 32632, always_xy=True)
    places = [utm.transform(b, a)[::-1] for a, b in PLACES]
    sites = read(features(places, crs=crs("urn:ogc:def:crs:EPSG::32632")))
    assert sites.positions == pytest.approx(EXPECTED.positions, abs=1e-3)


def test_it_says_what_was_read(read):
    sites = read(PLAIN + "again,47.125,8.25\nnew,NA,NA\nnull,0,0\nTotal,141.4,24.8\n")
    assert sites.merged == 1
    assert sites.skipped == {"no position": (6,), "a summary row": (8,), "position 0, 0": (7,)}
    for part in ("3 stations", "'latitude'", "1 repeated", "line 6 (no position)"):
        assert part in str(sites)


@pytest.mark.parametrize(
    "text", ["x,y\n0,0\n1500,2000\n", "X (km);Y (km)\n0;0\n1,5;2\n", "x;y\n0;0\n1.500,0;2.000\n"]
)
def test_metres(read, text):
    assert read(text).positions.tolist() == [[0, 0], [1500, 2000]]


@pytest.mark.parametrize(
    ("text", "cause", "columns"),
    [
        (table("a,b", "LAT,LON"), "found no columns", "lat=a,lon=b"),
        (table("", "LAT,LON"), "found no columns", "lat=1,lon=2"),
        (table("tx_lat,tx_lon,rx_lat,rx_lon", "1,2,LAT,LON"), "any of", "lat=rx_lat,lon=rx_lon"),
        (table("X,Y", "LON,LAT"), "look like degrees", "lon=x,lat=y"),
        (table("id;coordinates", "1;[LON, LAT]"), "comes first", "lonlat=2"),
    ],
)
def test_unclear_columns_are_asked_about_and_then_settled(read, text, cause, columns):
    with pytest.raises(ValueError, match=f"{cause}.*--columns"):
        read(text)
    assert np.array_equal(read(text, columns=columns).positions, EXPECTED.positions)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "is empty"),
        ("lat,lon\n", "no line holds a position"),
        (PLAIN + "a,147.1,8\n", "line 5: latitude 147.1 is outside.*--columns"),
        (PLAIN + "a,47.1,8.2x\n", "line 5: cannot read '8.2x'"),
        (PLAIN + "a,40+7,8\n", "line 5: cannot read"),
        (PLAIN + "a,b,47.1,8.2\n", "line 5 has 4 cells"),
        (PLAIN.replace("Zürich", '"Zürich', 1), "line 2 opens a quotation mark"),
        (PLAIN + "a,-33.9,151.2\n", "split the list, or check latitude -33.9"),
        ("lat_rad,lon_rad\n0.82,0.14\n", "is in rad; write decimal degrees"),
        (features()[:-40], "not valid JSON"),
        (features(crs=crs("+init=/some/file")), "unknown crs"),
        ("[" * 100_000, "nested too deeply"),
        (b"PK\x03\x04....", "save it as CSV"),
    ],
    ids=lambda value: repr(value[-20:]),
)
def test_faults_are_named(read, content, cause):
    with pytest.raises(ValueError, match=cause):
        read(content)


def test_limits(read, tmp_path, monkeypatch):
    with (tmp_path / "huge").open("wb") as file:
        file.truncate(files.MAX_BYTES + 1)
    with pytest.raises(ValueError, match="limit of 200 MB"):
        lo.read_sites(tmp_path / "huge")
    with pytest.raises(ValueError, match="over 1,000,000 rows"):
        read("x,y\n" + "1,2\n" * 2_001_000)
    monkeypatch.setattr(files, "MAX_POSITIONS", 3)
    with pytest.raises(ValueError, match="over 3 rows"):
        read("x,y\n" + "1,2\n" * 100)
    assert len(read(PLAIN).positions) == 3
    with pytest.raises(ValueError, match="over 3 stations"):
        read(PLAIN + "Zug,47.2,8.5\n")


def test_a_missing_extra(read, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyproj", None)
    with pytest.raises(lo.RunError, match=r"\.\[geo\]"):
        read(PLAIN)
    assert len(read("x,y\n0,0\n1500,2000\n")) == 2


@given(
    st.sampled_from([0, 47, -78, 89.99]),
    st.sampled_from([8, 179.99, -180]),
    st.floats(0, 360),
    st.floats(1000, 200_000),
)
def test_the_projection_keeps_distances_anywhere(latitude, longitude, bearing, distance):
    east, north, _ = pyproj.Geod(ellps="WGS84").fwd(longitude, latitude, bearing, distance)
    a, b = lo.sites_from_degrees(
        latitudes=[latitude, north], longitudes=[longitude, east]
    ).positions
    assert np.linalg.norm(a - b) == pytest.approx(distance, rel=1e-4)
