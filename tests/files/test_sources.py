"""Tables that a reader which stops at the first plausible answer gets wrong."""

import csv

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lambdaopt as lo
from lambdaopt.files.positions.angles import read_degrees
from tests.files.helpers import (
    EXPECTED,
    LISTS,
    advice,
    assert_same,
    distances,
    features,
    listed,
    on_grid,
    rows,
    table,
)

RIGHT = {
    "header-in-the-middle.csv": None,
    "mercator-beside-degrees.csv": None,
    "dms-in-columns.csv": None,
    "dms-dashes.csv": None,
    "dms-spaces.csv": None,
    "dms-letter-inside.csv": None,
    "joined-header.csv": None,
    "multipoint.csv": None,
    "address-on-two-lines.csv": None,
    "list.json": None,
    "keyed.json": None,
    "wrapped.json": None,
    "script-geojson.js": None,
    "points.kml": None,
    "points.gpx": None,
    "points.xlsx": None,
    "point-with-height.csv": "lonlat=where",
    "cyrillic.csv": "lat=широта,lon=долгота",
}


@pytest.mark.parametrize("name", RIGHT)
def test_the_same_four_stations(name):
    found = lo.read_sites(LISTS / name, columns=RIGHT[name])
    assert np.array_equal(found.positions, lo.read_sites(LISTS / "right.csv").positions)


@pytest.mark.parametrize(
    ("name", "right"),
    [
        ("hemisphere-column.csv", "hemisphere-column.right.csv"),
        ("two-utm-zones.csv", "two-utm-zones.right.csv"),
        ("wkt-metres.csv", "metres.csv"),
        ("numpy-header.txt", "metres.csv"),
    ],
)
def test_other_lists(name, right):
    found, expected = (distances(lo.read_sites(LISTS / each)) for each in (name, right))
    assert found == pytest.approx(expected, abs=1)


def test_a_camera_beside_the_point_is_asked_about():
    with pytest.raises(ValueError, match="disagree in line 3") as error:
        lo.read_sites(LISTS / "camera-beside-point.csv")
    camera, _, point = (
        lo.read_sites(LISTS / "camera-beside-point.csv", **a) for a in advice(error.value)
    )
    assert len(camera) == 3
    assert_same(point, lo.read_sites(LISTS / "right.csv"))


def test_a_guessed_order_names_the_way_out():
    taken, other = advice(lo.read_sites(LISTS / "coordinates-lon-first.csv"))
    assert (taken, other) == ({"columns": "latlon=coordinates"}, {"columns": "lonlat=coordinates"})
    found = lo.read_sites(LISTS / "coordinates-lon-first.csv", **other)
    assert_same(found, lo.read_sites(LISTS / "right.csv"))


def test_small_x_and_y_can_be_degrees_metres_or_kilometres():
    with pytest.raises(ValueError, match="look like degrees") as error:
        lo.read_sites(LISTS / "degrees-as-xy.csv")
    found = [lo.read_sites(LISTS / "degrees-as-xy.csv", **each) for each in advice(error.value)]
    widths = [np.ptp(each.positions[:, 0]) for each in found]
    assert widths == pytest.approx([2863, 0.05, 50], rel=0.01)


POLYGON = '"POLYGON ((' + ", ".join(["8.1 47.1"] * 30_000) + '))"'


def zoned(title, spelling):
    places = [(zone, on_grid(32600 + zone)[at]) for at, zone in enumerate((32, 31, 32))]
    return f"{title},x,y\n" + "".join(f"{spelling.format(z)},{x},{y}\n" for z, (x, y) in places)


def in_parts(header, row):
    angles = [(47, 7, 30, 8, 15, 0), (47, 9, 0, 8, 16, 30), (47, 6, 0, 8, 18, 0)]
    return "\n".join([header, *(row.format(*each) for each in angles)])


CLEAR = {
    "a huge cell": table("shape,lat,lon", POLYGON + ",LAT,LON"),
    "a huge cell beside WKT": table("shape,geom", POLYGON + ",POINT (LON LAT)"),
    "degrees twice": table("X,Y,lat,lon,geom", "LON,LAT,LAT,LON,POINT (LON LAT)"),
    "the same columns twice": table("lat,lon,lat,lon", "LAT,LON,LAT,LON"),
    "a pair in either order": table("lat;lon;coordinates", "LAT;LON;LON,LAT"),
    "errors beside": table("lat,lon,lat_error,lon_error", "LAT,LON,3,4"),
    "bounds beside": table("lat,lat_min,lat_max,lon,lon_min,lon_max", "LAT,47,48,LON,8,9"),
    "a grid beside": table("x,y,lat,lon", "EAST,NORTH,LAT,LON", code=2056),
    "mercator beside WKT": table("x,y,geom", "EAST,NORTH,POINT (LON LAT)", code=3857),
    "a column for the CRS": table("x,y,srid", "EAST,NORTH,3857", code=3857),
    "a CRS by its name": table("x,y,crs", "EAST,NORTH,WGS 84 / Pseudo-Mercator", code=3857),
    "a CRS in the title": table("X (EPSG:3857),Y (EPSG:3857)", "EAST,NORTH", code=3857),
    "X and Y in WGS 84": table("x,y,crs", "LON,LAT,EPSG:4326"),
    "a CRS that is another's": table("lat,lon,x,y,epsg", "LAT,LON,EAST,NORTH,2056", code=2056),
    "a CRS for each row": "x,y,epsg\n8.25,47.125,4326\n{},{},2056\n{},{},3857\n".format(
        *on_grid(2056)[1], *on_grid(3857)[2]
    ),
    "zones and bands": zoned("utm_zone", "{}T"),
    "zones under a joined title": zoned("zonenumber", "{} North"),
    "zones by name": zoned("grid", "ETRS89 / UTM zone {}N"),
    "codes under any title": zoned("grid", "EPSG:326{}"),
    "a CRS above the header": table("# CRS: EPSG:3857\nx,y", "EAST,NORTH", code=3857),
    "a CRS beside a list": listed('{"x": EAST, "y": NORTH}', '{"srid": 3857, "a": [', "]}", 3857),
    "a row of units": table("name,lat,lon\n,deg,deg", "a,LAT,LON"),
    "Markdown": table("| name | lat | lon |\n|---|---|---|", "| a | LAT | LON |"),
    "parts under two header lines": in_parts("lat,,,lon,,\n" + "deg,min,sec," * 2, "{}," * 6),
    "parts under a merged title": in_parts("Latitude,,,Longitude,,", "{},{},{},{},{},{}"),
    "parts between dots": in_parts("lat,lon", "{}.{:02}.{:02},{}.{:02}.{:02}"),
    "parts round a letter": in_parts("lat,lon", "{}N{:02}{:02},{:03}E{:02}{:02}"),
    "parts in a pair": in_parts("id;position", "1;{}-{}-{}N {}-{}-{}E"),
    "names after a hash": table("name,lat,lon", "#NUMBER,LAT,LON"),
    "a datum": table("datum,lat,lon", "NAD83,LAT,LON"),
    "padding": table("name,lat,lon", "a\0\0,LAT,LON").replace("4", "４"),
    "exponents": table("lat,ns,lon,ew", "LATe+00,N,LONe+00,E"),
    "rows of separators": table("WKT,name", '"POINT (LON LAT)",a') + ",\n,\n",
    "a date": table("Datum,lat,lon", "2024-01-0NUMBER,LAT,LON"),
    "an antenna's direction": table("lat,lon,direction", "LAT,LON,SW"),
    "an SRID": table("geom", "SRID=2056;POINT(EAST NORTH)", code=2056),
    "one source for each row": "lat,lon,geom\n47.125,8.25,\n,,POINT (8.275 47.15)\n47.1,8.3,\n",
    "a header at the end": table("", "a,LAT,LON") + "name,lat,lon\n",
    "a header far down": table("", "a,LAT,LON") * 40 + table("name,lat,lon", "a,LAT,LON"),
    "a numbered header": table("1,2,3\nname,lat,lon", "a,LAT,LON"),
    "a header in a comment": table("# made by hand\n# name lat lon", "a LAT LON"),
    "MATLAB's comment": table("% lat lon height", "LAT LON 12"),
    "joined titles": table("LATDEC,LONGDEC,plate", "LAT,LON,1"),
    "minutes after degrees": "lat,min,lon,min\n47,7.5,8,15\n47,9,8,16.5\n47,6,8,18\n",
    "joined parts": "LATDEG,LATMIN,LATSEC,LONDEG,LONMIN,LONSEC\n47,7,30,8,15,\n47,9,0,8,16,30\n"
    "47.0,6,0,8,18,0\n",
    "NMEA": "lat,a,lon,b\n4707.5,N,00815.0,E\n4709.0,N,00816.5,E\n4706.0,N,00818.0,E\n",
    "letters in a pair": table("id;position", "1;LON E, LAT N"),
    "several points in a cell": 'wkt\n"MULTIPOINT (8.25 47.125, 8.275 47.15)"\nPOINT (8.3 47.1)\n',
    "PostGIS": "id,geom\n"
    + "".join(
        f"1,0101000020E6100000{np.array(point, '<f8').tobytes().hex().upper()}\n"
        for point in on_grid(4326)
    ),
}


@pytest.mark.parametrize("form", CLEAR)
def test_what_is_clear_is_read(read, form):
    limit = csv.field_size_limit()
    assert_same(read(CLEAR[form]))
    assert csv.field_size_limit() == limit


@pytest.mark.parametrize(
    "text",
    [
        table("lat,lon,hemisphere", "LAT,LON,SW"),
        table("GPSLatitudeRef,GPSLongitudeRef,GPSLatitude,GPSLongitude", "South,West,LAT,LON"),
        table("N/S,lat,E/W,lon", "S,LAT,W,-LON"),
        table("lat,,lon,", "LAT,s,LON,w"),
        table("lat,lon,lat_sign,lon_sign", "LAT,LON,-1,-1"),
        table("position;hemisferio", "LAT, LON;SW"),
        table("Latitude (°S),Longitude (°W)", "LAT,LON"),
        table("lat_south,lon_west", "LAT,LON"),
        "lat_d,lat_m,lat_h,lon_d,lon_m,lon_h\n47,7.5,S,8,15,W\n47,9,S,8,16.5,W\n47,6,S,8,18,W\n",
    ],
)
def test_the_south_west(read, text):
    assert_same(read(text), read(table("lat,lon", "-LAT,-LON")))


UNCLEAR = {
    "two pairs": (table("lat,lon,mast_lat,mast_lon", "47.1,8.2,LAT,LON"), "disagree"),
    "WKT elsewhere": (table("lat,lon,geom", "47.1,LON,POINT (LON LAT)"), "disagree"),
    "a grid elsewhere": (table("lat,lon,x,y", "LAT,LON,NUMBER000,5000"), "disagree"),
    "properties elsewhere": (features(properties={"lat": 47.2, "lon": 8.1}), "disagree"),
    "a letter that may be a side": (table("lat,lon,wall", "LAT,LON,W"), "hemisphere"),
    "an untitled pair": (table("lat;lon;where", "47.1;8.2;LON,LAT,0"), "disagree"),
    "untitled angles": (in_parts("lat,lon,at", "47.1,8.2,{}°{}'{}″N {}°{}'{}″E"), "disagree"),
    "a column that starts late": (
        "lat,lon,where\n" + "47,8,\n" * 99 + table("", "47,8,POINT (LON LAT)"),
        "disagree",
    ),
    "untitled zones": (zoned("grid", "{}T"), "may give UTM zones"),
    "untitled codes": (
        "code,x,y\n"
        + "".join(
            "{},{},{}\n".format(code, *on_grid(code)[at])
            for at, code in enumerate([32632, 32631, 32632])
        ),
        "may give EPSG codes",
    ),
    "a height": (table("id;coordinates", "1;LON,LAT,12"), "comes first"),
    "odd titles": (table("Mast X (?),Mast Y (?)", "LON,LAT"), "look like degrees"),
}


@pytest.mark.parametrize("form", UNCLEAR)
def test_every_piece_of_advice_works_and_one_is_right(read, form):
    text, cause = UNCLEAR[form]
    with pytest.raises(ValueError, match=cause) as error:
        read(text)
    found = [read(text, **each).positions for each in advice(error.value)]
    assert any(np.array_equal(each, EXPECTED.positions) for each in found)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("lat,lon\n151.2,-33.9\n151.3,-33.8\n", "swapped"),
        ("id;position\n1;151.2, -33.9\n2;151.3, -33.8\n", "swapped"),
        ("geom\nPOINT (-33.9 151.2)\nPOINT (-33.8 151.3)\n", "swapped"),
        ("lat,lon\n5000,2000\n6000,2500\n", "in metres"),
        ("id;position\n1;5000, 2000\n2;6000, 2500\n", "in metres"),
        (features([(5000, 2000), (6000, 2500)]), "in metres"),
        (features([(5000, 2000), (6000, 2500)], crs="EPSG:4326"), "in metres"),
        ("zone,x,y\n32,713551,5542887\n33,286449,5542887\n", "zone '32' is unclear"),
        ("zone,x,y\n32S,713551,4000000\n33S,286449,4000000\n", "zone '32s' is unclear"),
        ("crs,x,y\nold,1000,2000\nnew,3000,2000\n", "unknown CRS"),
        ("x,y,height,unit\n1000,2000,5,ft\n3000,2000,5,ft\n", "may give the unit"),
        ("x;y\n1.400;300\n2.500;900\n", "thousands mark"),
        ("x;y\n1,400;300\n2,500;900\n", "thousands mark"),
        ("lat,lon,ew\n52.1,0.1,Ost\n52.1,0.2,Ost\n", "more than E and W"),
        ("side,n,lat,lon\nE,a,52.1,0.1\nW,b,52.1,0.2\n", "may give the hemisphere"),
        ("Positions in km\nx,y\n500,400\n600,700\n", "the file says 'in km'"),
        ("lat,lon,ew\n52.1,0.1,W\n52.1,0.2,O\n", "more than E and W"),
    ],
)
def test_other_advice_works(read, text, cause):
    with pytest.raises(ValueError, match=cause) as error:
        read(text)
    assert {len(read(text, **each)) for each in advice(error.value)} == {2}


def test_row_names_do_not_shift_the_columns(read):
    titles, row = '"id","x","y","note"', '"NUMBER",NUMBER7,EAST,NORTH,'
    with pytest.raises(ValueError, match="add a title before the others"):
        read(table(titles, row, code=32632))
    plain = read(table("x,y", "EAST,NORTH", code=32632))
    assert_same(read(table('"row",' + titles, row, code=32632)), plain)
    assert_same(read(table('"id","x","y","more"', '"NUMBER",EAST,NORTH,', code=32632)), plain)


def test_metres_on_one_true_grid_stay_as_they_are(read):
    plain = read(table("x,y", "EAST,NORTH", code=32632))
    columns = [("zone", "32T"), ("zone", "32"), ("epsg", "25832"), ("zone", "B")]
    for title, cell in [*columns, ("power", "NUMBER0W"), ("radio", "NUMBERG")]:
        assert_same(read(table(f"x,y,{title}", f"EAST,NORTH,{cell}", code=32632)), plain)
    assert_same(read(table("x,y,geom", "EAST,NORTH,POINT (LON LAT)", code=32632)), plain)


def test_a_grid_can_be_given(read):
    text = table("x,y", "EAST,NORTH", code=3857)
    [given] = advice(read(text))
    assert_same(read(text, **given))
    assert_same(read(table("x,y", "EAST,NORTH", code=32632), columns="zone=32N"))
    with pytest.raises(ValueError, match="unit= does not apply"):
        read(table("lat,lon", "LAT,LON"), columns="unit=km")


@pytest.mark.parametrize(
    "text",
    [
        "x,y,unit\n0,0,km\n1500,2000,m\n",
        "x (km) y (km) h\n0 0 9\n1.5 2 9\n",
        "x,y\nkm,km\n0,0\n1.5,2\n",
        "Rechtswert;Hochwert\n0;0\n1500;2000\n",
        "xkm,ykm\n0,0\n1.5,2\n",
    ],
)
def test_units(read, text):
    assert read(text).positions.tolist() == [[0, 0], [1500, 2000]]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("lat lon\n47.1 8.2\n# 47.2 8.3\n", "skipped line 3 (a comment)"),
        ("n,lat,lon\na,47.1,8.2\n// b,47.2,8.3\n", "skipped line 3 (a comment)"),
        ("47.2,8.3\nlat,lon,n\n47.1,8.2,a\n", "skipped line 1 (above the header)"),
        ("lat,min,lon,min\n47,,8,5\n", "took empty minutes or seconds as 0 in 1"),
        ("47.2,8.3\nlat,lon\n47.1,8.2\n", "1 of the lines stood above the header"),
        ("lat,lon,x,y\n47.1,8.2,5,6\n,,700,800\n", "line 3 (a position only in 'y' and 'x')"),
        ('wkt\nPOINT (8 47)\n"LINESTRING (8 47, 9 48)"\n', "skipped line 3 (not a point)"),
    ],
)
def test_no_position_is_dropped_in_silence(read, text, said):
    assert said in str(read(text))


def with_a_gap(zone):
    """Degrees beside the grid of zone 32, which alone has the last place."""
    *full, last = rows(f"LAT,LON,EAST,NORTH,{zone}", code=32632)
    return "\n".join(["lat,lon,easting,northing,utm zone", *full, ",," + last.split(",", 2)[2]])


def test_a_grid_fills_the_gaps_in_degrees(read):
    assert_same(read(with_a_gap("32N")))


def test_a_grid_in_a_wrong_system_fills_no_gaps(read):
    sites = read(with_a_gap("33N"))
    assert len(sites.positions) == 2
    assert "line 4 (a position only in 'northing' and 'easting')" in str(sites)


def test_a_longitude_rounded_past_180(read):
    assert_same(
        read("lat,lon\n1,-180.00000000000003\n1,179.9\n"), read("lat,lon\n1,180\n1,179.9\n")
    )


@pytest.mark.parametrize("encoding", ["cp1253", "iso8859-7", "cp737"])
def test_names_choose_the_code_page(read, encoding):
    text = table("πλάτος;μήκος", "LAT;LON").encode(encoding)
    assert_same(read(text, columns="lat=πλάτος,lon=μήκος"))


@pytest.mark.parametrize("encoding", ["cp850", "mac-roman", "cp1250", "shift-jis", "gbk"])
def test_a_degree_sign_chooses_the_code_page(read, encoding):
    assert_same(read(table("lat;lon", "LAT°;LON°").encode(encoding)))


def test_the_encoding_can_be_given(read):
    # The second byte of this character is a backslash.
    text = table("", '{"n": "表", "lat": LAT, "lon": LON}').encode("shift-jis")
    with pytest.raises(ValueError, match="--encoding"):
        read(text)
    assert_same(read(text, encoding="shift-jis"))
    with pytest.raises(ValueError, match="unknown encoding"):
        read(text, encoding="zip")


@given(
    st.sampled_from(
        [
            "{d}°{m}'{s}\"{h}",
            "{h} {d} {m} {s}",
            "{d}-{m}-{s} {h}",
            "{d}{h}{m}'{s}\"",
            "{d}:{m}:{s}{h}",
            "{d}d{m}m{s}s{h}",
            "{d:03}{m:02}{s:04.1f}{h}",
            "{d} deg {m}' {s}\" {h}",
        ]
    ),
    st.integers(0, 179),
    st.integers(0, 59),
    st.integers(0, 599),
    st.sampled_from("ew"),
)
def test_minutes_and_seconds(form, degrees, minutes, tenths, side):
    text = form.format(d=degrees, m=minutes, s=tenths / 10, h=side)
    size = degrees + minutes / 60 + tenths / 36_000
    assert read_degrees(text, "lon") == pytest.approx(size if side == "e" else -size)


@pytest.mark.parametrize("text", ["8 75 0", "8.5 10", "-8 e", "8 n", "w 8 e", "8 o", "1 2 3 4"])
def test_a_doubtful_angle_is_refused(text):
    with pytest.raises(ValueError, match="as a longitude"):
        read_degrees(text, "lon")
