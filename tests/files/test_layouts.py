"""Rows that are typed or lined up, and the rules of xlsx, KMZ and GeoPackage files."""

import contextlib
import sqlite3
import tempfile
import zipfile

import pytest
import shapely

import lambdaopt as lo
from tests.files.helpers import assert_same, on_grid, table, workbook_of, zipped
from tests.files.test_faults import FAULTS
from tests.files.test_formats import save


@pytest.mark.parametrize(
    "text",
    [
        "lat\tlon\n47.125 8.25\n47.15\t8.275\n47.1   8.3\t\n",
        "name lat lon\na\t47.125\t8.25\nb 47.15\t8.275\nc 47.1 8.3\n",
        "name\tlat\tlon\nold mill  47.125  8.25\nb\t\t47.15\t8.275\nc\t47.1\t8.3\n",
        "name,lat,lon\na,47.125,8.25\nb,47.15,8.275\nc,47.1,8.3\nd\nPage 1/2\nAs of 1 5 2024\n",
        """site id  radio model     lat    lon
-------  -----------     ---    ---
old mill Acme Mast 8 pro 47.125 8.25
quay     Acme Mini        47.15 8.275
tower                      47.1 8.3

(3 rows affected)
""",
        """Sites of the north
site id    radio model   latitude  longitude
old mill   Acme Mast 8     47.125       8.25
quay                        47.15      8.275
the summit Mini, v2         47.1        8.3
(3 rows)
""",
        "lat     lon    site name\n47.125  8.25   old mill\n47.15   8.275\n47.1    8.3    a  b\n",
        "  site id     lat    lon\n old mill  47.125   8.25\n     quay   47.15  8.275\n"
        "            47.1     8.3\n  planned\n",
    ],
)
def test_typed_and_aligned_rows(text, write):
    assert_same(lo.read_sites(write(text)))


def test_aligned_rows_with_no_header(write):
    text = "old mill   47.125  8.25\nquay       47.15   8.275\nthe top    47.1    8.3\n"
    assert_same(lo.read_sites(write(text), columns="lat=2,lon=3"))


@pytest.mark.parametrize(
    "row",
    [
        "d;47.2;8.4",
        "d\t47.2\t8.4",
        '"d,47.2,8.4"',
        "old mill 47.2 8.4",
        "d,47.2 8.4",
        "d 47.2 8.4,,",
        "d,47.25 8.45,",
        "d,,47.25;8.45",
    ],
)
def test_a_row_that_cannot_be_split_is_not_skipped(row, write):
    with pytest.raises(ValueError, match=r"line 5\b"):
        lo.read_sites(write(table("name,lat,lon", "a,LAT,LON") + row + "\n"))


def test_a_row_of_numbers_is_no_header_of_a_list(write):
    text = "12.5 34.5\t5\n40.5\t72.5\t5\n95.5\t118.5\t5\n"
    assert len(lo.read_sites(write(text), columns="x=1,y=2")) == 3


def changed(path, member, *replacements):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name).decode() for name in archive.namelist()}
    for old, new in replacements:
        assert old in members[member]
        members[member] = members[member].replace(old, new)
    return zipped(path, members)


def merged(path, *ranges):
    cells = "".join(f'<mergeCell ref="{each}"/>' for each in ranges)
    end = "</sheetData>"
    return changed(path, "xl/0.xml", (end, f"{end}<mergeCells>{cells}</mergeCells>"))


SITES = [["lat", "lon"], [47.125, 8.25], [47.15, 8.275], [47.1, 8.3]]


def test_a_hidden_sheet_is_read_only_by_name(tmp_path):

    hide = ('name="old"', 'name="old" state="hidden"')
    book = workbook_of(tmp_path / "a.xlsx", {"old": SITES[:3], "new": SITES})
    assert_same(lo.read_sites(changed(book, "xl/workbook.xml", hide)))
    assert len(lo.read_sites(book, layer="old")) == 2
    book = workbook_of(book, {"old": SITES, "notes": [["none"]]})
    with pytest.raises(ValueError, match="hidden sheet, which --layer old reads"):
        lo.read_sites(changed(book, "xl/workbook.xml", hide))
    assert lo.measured_network(FAULTS / "hidden-sheet.xlsx", layer="old").stations == 1


def test_a_merged_cell_holds_for_its_rows_and_no_others(tmp_path):
    rows = [["gw", "message", "rssi"], ["", "", "dBm"], ["a", 1, -90], ["b"], [], ["c", "", -91]]
    rows += [["d", "", -92], ["a", 2, -93]]
    book = merged(workbook_of(tmp_path / "a.xlsx", {"log": rows}), "A1:A2", "B1:B2", "B3:B6")
    right = lo.measured_network([["a", "b", "c"], ["a"]])
    assert lo.measured_network(book).to_dict() == right.to_dict()


def test_escapes_in_a_workbook(tmp_path):
    names = ["a_x0020_b", "a b_x000D__x000a_", "_x005F_x0041_", "_x0041_", "A", "_xD83D__xDCE1_"]
    rows = [["message", "gw"], *enumerate([*names, "\N{SATELLITE ANTENNA}"])]
    assert lo.measured_network(workbook_of(tmp_path / "a.xlsx", {"log": rows})).stations == 4


def test_the_parts_of_a_workbook_may_have_any_names(tmp_path):
    with zipfile.ZipFile(FAULTS / "part-names.xlsx") as archive:
        members = {
            name.replace("xl/", "book/").replace("sharedStrings", "my text"): archive.read(name)
            .replace(b'"xl/', b'"/book/')
            .replace(b'"sharedStrings.xml', b'"../book/my%20text.xml')
            for name in archive.namelist()
        }
    assert len(lo.read_sites(zipped(tmp_path / "a.xlsx", members))) == 6


def document(places, *links):
    marks = [
        f"<Placemark><Point><coordinates>8.{k},47</coordinates></Point></Placemark>" for k in places
    ]
    marks += [f"<NetworkLink><Link><href>{link}</href></Link></NetworkLink>" for link in links]
    return f"<kml><Document>{''.join(marks)}</Document></kml>"


@pytest.mark.parametrize(
    ("name", "main", "count"),
    [
        ("a.kmz", "doc.kml", 3),
        ("a.kmz", "sites.kml", 3),
        ("a", "doc.kml", 3),
        ("a.zip", "s.kml", 4),
    ],
)
def test_a_kmz_file_shows_what_its_main_document_links_to(name, main, count, tmp_path):
    members = {
        "files/old.kml": document([9]),
        main: document([1], "files/My%20part.kml"),
        "files/my part.kml": document([2], "./more.kml", f"../{main}"),
        "files/more.kml": document([3], "more.kml"),
    }
    assert len(lo.read_sites(zipped(tmp_path / name, members))) == count


@pytest.mark.parametrize("has_view", [False, True])
def test_a_geopackage_is_read_on_other_systems(has_view, tmp_path, monkeypatch):
    """Windows has a colon in every path, and Apple's SQLite lets nobody write to the schema."""
    package = save(tmp_path / "a.gpkg", shapely.points(on_grid(4326)))
    connect = sqlite3.connect
    if has_view:
        with contextlib.closing(connect(package)) as database:
            database.execute("CREATE VIEW v AS SELECT 47.0 AS lat, 8.0 AS lon")

    def defensive(*arguments, **options):
        def judge(action, name, *rest):
            is_forbidden = action == sqlite3.SQLITE_PRAGMA and name == "writable_schema"
            return sqlite3.SQLITE_DENY if is_forbidden else sqlite3.SQLITE_OK

        database = connect(*arguments, **options)
        database.set_authorizer(judge)
        if hasattr(database, "setconfig"):
            database.setconfig(sqlite3.SQLITE_DBCONFIG_DEFENSIVE)
        return database

    folder = tmp_path / "C: my files"
    with contextlib.suppress(OSError):
        folder.mkdir()
        monkeypatch.setattr(tempfile, "tempdir", str(folder))
    monkeypatch.setattr(sqlite3, "connect", defensive)
    assert_same(lo.read_sites(package))
