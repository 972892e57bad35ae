import contextlib
import gzip
import json
import sqlite3
import sys
import zipfile

import numpy as np
import pytest
import shapely
from pyogrio import raw

import lambdaopt as lo
from lambdaopt.files.positions import lists
from tests.files.helpers import (
    EXPECTED,
    LISTS,
    PLACES,
    advice,
    assert_same,
    features,
    listed,
    on_grid,
    table,
    zipped,
)

RECORD = '{"id": "gNUMBER", "lat": LAT, "lon": LON}'
MARK = "<Placemark><Point><coordinates>LON,LAT,0</coordinates></Point></Placemark>"
SHEET = "xl/worksheets/sheet1.xml"
SQUARE = [(8.2, 47.05), (8.35, 47.05), (8.35, 47.2), (8.2, 47.2), (8.2, 47.05)]


def kml(body):
    return f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{body}</Document></kml>'


TEXTS = {
    "list": listed(RECORD),
    "lines": table("", RECORD),
    "strings": listed('{"Latitude": "LAT", "Longitude": "LON"}'),
    "keyed": listed('"gNUMBER": {"lat": LAT, "lng": LON}', "{", "}"),
    "keyed twice by one name": listed('"g": {"lat": LAT, "lng": LON}', "{", "}"),
    "keyed under a wrapper": listed(f'"gNUMBER": {RECORD}', '{"meta": {"n": 3}, "data": {', "}}"),
    "wrapped twice": listed(
        RECORD, '{"ok": true, "result": {"tags": [{"a": 1}], "items": [', "]}}"
    ),
    "a centre beside": listed(RECORD, '{"center": {"lat": 47, "lon": 8}, "items": [', "]}"),
    "pages": table("", f'{{"page": NUMBER, "items": [{RECORD}]}}'),
    "antennas": listed(
        '{"id": 1, "antennas": [{"location": {"latitude": LAT, "longitude": LON}}]}'
    ),
    "a nested point": listed('{"id": 1, "location": {"type": "Point", "coordinates": [LON, LAT]}}'),
    "a pair in text": listed('{"id": 1, "position": "LAT, LON"}'),
    "ways and nodes": '[{"lat": 47.125, "lon": 8.25}, {"center": {"lat": 47.15, "lon": 8.275}},'
    '{"lat": 47.1, "lon": 8.3}]',
    "columns": '{"lat": [47.125, 47.15, 47.1], "lon": [8.25, 8.275, 8.3]}',
    "a data frame": '{"lat": {"0": 47.125, "1": 47.15, "2": 47.1},'
    '"lon": {"0": 8.25, "1": 8.275, "2": 8.3}}',
    "rows": listed("[LAT, LON]", '{"columns": ["lat", "lon"], "data": [', "]}"),
    "Esri": listed(
        '{"attributes": {"id": 1}, "geometry": {"x": EAST, "y": NORTH}}',
        '{"spatialReference": {"wkid": 102100}, "features": [',
        "]}",
        code=3857,
    ),
    "a script": f"// masts\nexport const masts = {listed(RECORD)};\n",
    "JavaScript": listed("{id: 'a:b', lat: LAT, lng: LON,} // one\n", "var masts = [", "];"),
    "Python": listed("{'on': True, 'lat': LAT, 'lon': LON}"),
    "a callback": f"done({features()});",
    "wrapped GeoJSON": f'{{"status": "ok", "data": {features()}}}',
    "KML folders": kml(table("", f"<Folder><name>f</name><Folder>{MARK}</Folder></Folder>")),
    "KML with a camera": kml(
        table("", MARK.replace("<Point>", "<LookAt><latitude>1</latitude></LookAt><gx:a/><Point>"))
    ),
    "KML with a line": kml(
        table(
            "",
            "<Placemark><MultiGeometry><Point><coordinates> LON, LAT </coordinates></Point>"
            "<LineString><coordinates>1,2 3,4</coordinates></LineString>"
            "</MultiGeometry></Placemark>",
        )
    ),
    "GPX with a track": table('<gpx version="1.0">', '<wpt lat="LAT" lon="LON"/>')
    + '<trk><trkseg><trkpt lat="1" lon="2"/></trkseg></trk></gpx>',
    "a GPX route": table("<gpx><rte>", '<rtept lat="LAT" lon="LON"/>') + "</rte></gpx>",
}


@pytest.mark.parametrize("form", TEXTS)
def test_text_formats(read, form):
    assert_same(read(TEXTS[form]))


@pytest.mark.parametrize(("form", "count"), [("a centre beside", 1), ("GPX with a track", 1)])
def test_positions_that_are_left_out_are_named(read, form, count):
    [other] = advice(read(TEXTS[form]))
    assert len(read(TEXTS[form], **other)) == count


def save(path, shapes, code=4326, layer=None, **columns):
    values = [np.array(column) for column in columns.values()]
    about = {} if shapes is None else {"crs": f"EPSG:{code}", "geometry_type": shapes[0].geom_type}
    binary = None if shapes is None else shapely.to_wkb(shapes)
    raw.write(path, binary, values, [*columns], layer=layer, **about)
    return path


def shapefile(tmp_path, shapes, code, **columns):
    save(tmp_path / "masts.shp", shapes, code, **columns)
    parts = {f"a/{part.name.upper()}": part.read_bytes() for part in tmp_path.glob("masts.*")}
    return zipped(tmp_path / "download", {**parts, "__MACOSX/a/._masts.shp": "?", "read.txt": "!"})


@pytest.mark.parametrize("code", [4326, 2056, 3857])
def test_gis_files_bring_their_crs_and_their_columns(tmp_path, code):
    points, radii = shapely.points(on_grid(code)), [1.0, 2.0, np.nan]
    package = save(tmp_path / "a.gpkg", points, code, range_km=radii).rename(tmp_path / "a!b")
    for path in (
        package,
        shapefile(tmp_path, points, code, range_km=radii),
        tmp_path / "masts.shp",
    ):
        sites = lo.read_sites(path, columns="radius=range_km")
        assert_same(sites)
        assert sites.radii == pytest.approx([1000, 2000, np.nan], nan_ok=True)


def test_archives(tmp_path, read):
    assert_same(
        lo.read_sites(zipped(tmp_path / "a", {"doc.kml": TEXTS["KML folders"], "a.png": ""}))
    )
    assert_same(lo.read_sites(zipped(tmp_path / "b", {"list.csv": table("lat,lon", "LAT,LON")})))
    assert_same(read(gzip.compress(TEXTS["lines"].encode())))


@pytest.mark.parametrize(
    "data",
    [
        '<Data name="range"><value>NUMBER km</value></Data>',
        '<SchemaData schemaUrl="#s"><SimpleData name="range">NUMBER000</SimpleData></SchemaData>',
    ],
)
def test_a_radius_in_kml(read, data):
    text = kml(table("", MARK.replace("<Point>", f"<ExtendedData>{data}</ExtendedData><Point>")))
    assert read(text, columns="radius=range").radii.tolist() == [1000, 2000, 3000]


def test_a_sheet_with_a_title(tmp_path):
    first, second = ["Masts", "", "lat", "47.125", "47.15", "47.1", ""], ["", "", "lon"]
    save(tmp_path / "a.xlsx", None, a=first, b=[*second, "8,25", "8.275", "8°18'", "9"])
    sites = lo.read_sites(tmp_path / "a.xlsx")
    assert_same(sites)
    assert "skipped row 8 (no position)" in str(sites)


def test_a_sheet_after_one_of_notes():
    found = lo.read_sites(LISTS / "later-sheet.xlsx")
    assert_same(found, lo.read_sites(LISTS / "right.csv"))


def test_several_layers_are_asked_about(tmp_path, write):
    points = shapely.points(on_grid(4326))
    save(tmp_path / "a.gpkg", points, layer="the masts")
    save(tmp_path / "a.gpkg", [shapely.Polygon(SQUARE)], layer="town")
    assert_same(lo.read_sites(tmp_path / "a.gpkg"))
    save(tmp_path / "a.gpkg", points[:1], layer="meters")
    lists = write(f'{{"masts": {listed(RECORD)}, "meters": [{{"lat": 47, "lon": 8}}]}}')
    script = write(f'var a = {listed(RECORD)};\nvar b = [{{"lat": 47, "lon": 8}}];', "script")
    for path in (tmp_path / "a.gpkg", lists, script):
        with pytest.raises(ValueError, match="2 of its layers hold positions") as error:
            lo.read_sites(path)
        assert sorted(len(lo.read_sites(path, **each)) for each in advice(error.value)) == [1, 3]
        with pytest.raises(ValueError, match="no layer 'other'"):
            lo.read_sites(path, layer="other")


def test_the_layers_of_an_area_and_of_devices_are_asked_about(tmp_path):
    path, square = tmp_path / "a.gpkg", shapely.Polygon(SQUARE)
    for size in (1, 2):
        save(path, [square.buffer(0.01 * size)], layer=f"area {size}")
        save(path, shapely.points(on_grid(4326))[:size], layer=f"devices {size}")
    for role in ("area", "devices"):
        options = {"radius": "2km", role: path}
        with pytest.raises(ValueError, match="2 of its layers hold") as error:
            lo.site_network(EXPECTED, **options)
        assert len({lo.site_network(EXPECTED, **options, **a) for a in advice(error.value)}) == 2


def test_an_area_in_every_format(tmp_path, write):
    square, sites = shapely.Polygon(SQUARE), write(features())
    ring = " ".join(f"{x},{y}" for x, y in SQUARE)
    outline = f"<outerBoundaryIs><LinearRing><coordinates>{ring}</coordinates></LinearRing>"
    marked = kml(f"<Placemark><Polygon>{outline}</outerBoundaryIs></Polygon></Placemark>")
    areas = [
        write(shapely.to_geojson(square), "json"),
        write(json.dumps([{"name": "a", "outline": square.wkt}]), "records"),
        write(f"SRID=4326;GEOMETRYCOLLECTION (POINT (1 2), {square.wkt})", "wkt"),
        write(f'name,wkt,n\na,"{square.wkt}",3\n', "csv"),
        square.wkt,
        write(marked, "kml"),
        zipped(tmp_path / "kmz", {"doc.kml": marked}),
        save(tmp_path / "a.gpkg", [square]),
        save(tmp_path / "a.xlsx", None, outline=[square.wkt]),
        shapefile(tmp_path, [square], 4326),
    ]
    found = [lo.site_network(sites, radius="2km", area=area).to_dict()["sites"] for area in areas]
    assert all(each == found[0] for each in found)
    assert found[0]["area_km2"] == pytest.approx(11.38 * 16.676, rel=1e-3)


def test_devices_and_their_weights_in_every_format(tmp_path, write):
    points, weights = shapely.points(on_grid(4326)), [1, 2, 3]
    data = '<ExtendedData><Data name="cmt"><value>NUMBER</value></Data></ExtendedData><Point>'
    marked = kml(table("", MARK.replace("<Point>", data)))
    point = '{"type": "Point", "coordinates": [LON, LAT]}'
    texts = [
        table("lat,lon,cmt", "LAT,LON,NUMBER"),
        listed('"dNUMBER": {"location": {"lat": LAT, "lon": LON}, "cmt": NUMBER}', "{", "}"),
        table("", f'{{"type": "Feature", "geometry": {point}, "properties": {{"cmt": NUMBER}}}}'),
        marked,
        table("<gpx>", '<wpt lat="LAT" lon="LON"><cmt>NUMBER</cmt></wpt>') + "</gpx>",
    ]
    lat, lon = np.transpose(PLACES).copy()
    for devices in (
        *(write(text, str(index)) for index, text in enumerate(texts)),
        zipped(tmp_path / "kmz", {"doc.kml": marked}),
        save(tmp_path / "a.gpkg", points, cmt=weights),
        save(tmp_path / "a.xlsx", None, lat=lat, lon=lon, cmt=weights),
        shapefile(tmp_path, shapely.points(on_grid(2056)), 2056, cmt=weights),
    ):
        found = lo.site_network(
            EXPECTED, radius="1km", devices=devices, device_columns="weight=cmt"
        )
        assert found.layout.devices[:, :2] == pytest.approx(EXPECTED.positions, abs=0.005)
        assert found.layout.devices[:, 2] == pytest.approx([1 / 6, 2 / 6, 3 / 6])


def test_no_file_opens_another(tmp_path, read):
    other = tmp_path / "other.geojson"
    other.write_text(features([(47.0, 8.0)]))
    source = f"<OGRVRTLayer name='other'><SrcDataSource>{other}</SrcDataSource></OGRVRTLayer>"
    pointer = f"<OGRVRTDataSource>{source}</OGRVRTDataSource>"
    link = f"<NetworkLink><Link><href>{other}</href></Link></NetworkLink>"
    for content, cause in [
        (pointer, "not KML or GPX"),
        (kml(link), "did not follow 1 link"),
        (f'<!DOCTYPE kml [<!ENTITY a SYSTEM "{other}">]>{kml("&a;")}', "entities"),
        (b"SQLite format 3\0" + pointer.encode(), "not a GeoPackage"),
        (zipped(tmp_path / "a", {"a.shp": pointer, "a.shx": ""}).read_bytes(), "not KML or GPX"),
        (zipped(tmp_path / "b", {"xl/workbook.xml": pointer}).read_bytes(), "not a spreadsheet"),
    ]:
        with pytest.raises(ValueError, match=cause):
            read(content)
    assert_same(read(kml(f"<!--{pointer}-->{pointer}{link}{table('', MARK)}")))


@pytest.mark.parametrize(
    ("kind", "page", "sql"),
    [
        ("view", 0, "CREATE VIEW v AS SELECT 47.0 AS lat, 8.0 AS lon"),
        ("table", 0, 'CREATE VIRTUAL TABLE v USING VirtualOGR("OTHER")'),
        ("table", 2, 'CREATE VIRTUAL TABLE v USING VirtualOGR("OTHER")'),
    ],
)
def test_a_geopackage_runs_nothing_of_its_own(tmp_path, write, kind, page, sql):
    def change(statement, *values):
        with contextlib.closing(sqlite3.connect(package, isolation_level=None)) as database:
            database.execute("PRAGMA writable_schema = ON")
            database.execute(statement, values)

    package = save(tmp_path / "a.gpkg", shapely.points(on_grid(4326)))
    sql = sql.replace("OTHER", str(write("lat,lon\n47,8\n", "other.csv")))
    change("INSERT INTO sqlite_master VALUES (?, 'v', 'v', ?, ?)", kind, page, sql)
    before = package.read_bytes()
    assert_same(lo.read_sites(package))
    assert package.read_bytes() == before
    change("INSERT INTO gpkg_contents (table_name, data_type) VALUES ('V', 'attributes')")
    with pytest.raises(ValueError, match="'V' is a view or a virtual table"):
        lo.read_sites(package)


def test_a_crs_opens_no_file(tmp_path):
    save(tmp_path / "a.shp", shapely.points(on_grid(4326)))
    definition = (tmp_path / "a.prj").read_text()[:-1]
    (tmp_path / "a.prj").write_text(f'{definition},EXTENSION["PROJ4","+nadgrids={tmp_path}/a"]]')
    with pytest.raises(ValueError, match="its CRS points to other files"):
        lo.read_sites(tmp_path / "a.shp")


def workbook(path, member, old, new):
    with zipfile.ZipFile(LISTS / "points.xlsx") as archive:
        members = {name: archive.read(name).decode() for name in archive.namelist()}
    assert old in members[member]
    return zipped(path, members | {member: members[member].replace(old, new)})


def test_a_spreadsheet_opens_no_sheet_outside_it(tmp_path, write):
    with zipfile.ZipFile(LISTS / "points.xlsx") as archive:
        outside = write(archive.read(SHEET), "sheet.xml")
    for target in (str(outside), "../" * 20 + str(outside)[1:]):
        path = workbook(tmp_path / "a", "xl/_rels/workbook.xml.rels", f"/{SHEET}", target)
        with pytest.raises(ValueError, match="no columns with positions"):
            lo.read_sites(path)


def test_a_sheet_formatted_to_its_far_corner(tmp_path):
    far = '<row r="90000" s="1"/><row r="1048576"><c r="XFD1048576" s="1"/></row></sheetData>'
    found = lo.read_sites(workbook(tmp_path / "a", SHEET, "</sheetData>", far))
    assert_same(found, lo.read_sites(LISTS / "right.csv"))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (kml(MARK.replace("LON,LAT,0", "8,25,47,125")), "cannot read '8,25,47,125'"),
        ('<gpx><wpt lat="47,1" lon="8.2"/></gpx>', "cannot read 'lat=47,1'"),
        (TEXTS["KML folders"][:-20], "not valid XML"),
        (gzip.compress(b"lat,lon\n" * 99)[:-9], "damaged"),
        ('[{"id": 1, "a": 47.1, "b": 8.2}]', "no columns with positions among 'id, a, b'"),
        (features([(47, "east")]), "feature 1: cannot read"),
        ('{"type": "Topology", "objects": {}}', "TopoJSON"),
        (b"BZh91AY&SY", "bzip2"),
        (b"\0\0\x27\x0a" + bytes(96), "needs its .shx"),
    ],
    ids=lambda value: repr(value[-20:]),
)
def test_faults_are_named(read, content, cause):
    with pytest.raises(ValueError, match=cause):
        read(content)


def test_the_size_limit_holds_for_what_is_unpacked(tmp_path, read, monkeypatch):
    monkeypatch.setattr(lists, "MAX_BYTES", 10**6)
    text = b"lat,lon\n" + b"47,8\n" * 10**6
    halves = {"doc.kml": text[:600_000], "b.kml": text[:600_000]}
    archives = ({"a.csv": text}, halves, {"xl/workbook.xml": "", SHEET: text})
    for data in (gzip.compress(text), *(zipped(tmp_path / "a", a).read_bytes() for a in archives)):
        with pytest.raises(ValueError, match="over the limit of 1 MB, unpacked"):
            read(data)


def test_an_archive_that_understates_a_size_is_not_unpacked(tmp_path, read):
    text = b"lat,lon\n" + b"47,8\n" * 10**5
    data = zipped(tmp_path / "a", {"a.csv": text}).read_bytes()
    with pytest.raises(ValueError, match="damaged"):
        read(data.replace(len(text).to_bytes(4, "little"), (13).to_bytes(4, "little")))


def test_a_missing_extra(read, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyogrio.errors", None)
    with pytest.raises(lo.RunError, match=r"needs pyogrio.*\.\[geo\]"):
        read(b"SQLite format 3\0")
