"""The formats that GDAL reads, through pyogrio.

GDAL picks a driver by a file's content, and some drivers open other files and URLs. It is therefore
only given a checked copy, alone in a folder, and with the driver's prefix where there is one.
"""

import contextlib
import io
import re
import sqlite3
import tempfile
import warnings
import zipfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from lambdaopt.common.checks import shown
from lambdaopt.files import opening, systems
from lambdaopt.files.choice import Choice
from lambdaopt.files.formats.headers import read_grid
from lambdaopt.files.opening import check_count, geo_module
from lambdaopt.files.table import Row, Table

SQLITE, SHAPEFILE = b"SQLite format 3\0", b"\0\0\x27\x0a"

_MAX_LAYERS = 200
_POINT_TYPES, _COLLECTION = (0, 4), 7
_HARMLESS = re.compile(
    r"create (?:table|(?:unique )?index|trigger)\b"
    r"|create virtual table (?:\"[^\"]*\"|'[^']*'|\w+) using rtree ?\(",
    re.I,
)
# Formatting leaves empty cells and rows up to a sheet's far corner, which GDAL refuses.
_EMPTY = [re.compile(rb'<%s r="\w+"[^<>]*(?:/>|></%s>)' % (tag, tag)) for tag in (b"c", b"row")]
# Only the points of a GPX file's routes and tracks are of use, and only if it has no others.
_GPX_LAYERS = {"waypoints": False, "route_points": True, "track_points": True}


def read_geopackage(data: bytes) -> list[Table]:
    with _copied({".gpkg": data}, "GeoPackage") as path:
        _disarm(path)
        return [_layer(f"GPKG:{path}", name) for name in _layers(f"GPKG:{path}")]


def read_shapefile(parts: Mapping[str, bytes], name: str, choice: Choice) -> list[Table]:
    if ".shx" not in parts:
        raise ValueError("a shapefile needs its .shx file beside it, and its .prj and .dbf too")
    systems.checked_definition(parts.get(".prj", b"").decode("latin-1"))
    with _copied(dict(sorted(parts.items(), key=lambda p: p[0] != ".shp")), "shapefile") as path:
        try:
            table = _layer(str(path), 0, encoding=choice.encoding)
        except UnicodeDecodeError:
            table = _layer(str(path), 0, encoding="latin1")
    table.name = name
    return [table]


def read_xml(data: bytes, kind: str) -> list[Table]:
    with _copied({f".{kind}": data}, f"{kind.upper()} file") as path:
        tables = []
        for name, minor in (_GPX_LAYERS if kind == "gpx" else {"": False}).items():
            tables.append(table := _layer(str(path), name or 0))
            table.name, table.minor = name, minor
        return tables


def read_workbook(members: Mapping[str, bytes], choice: Choice) -> list[Table]:
    """Packed anew, so that GDAL finds only the members whose size was checked."""
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name, data in members.items():
            for pattern in _EMPTY if name.startswith("xl/worksheets/") else ():
                data = pattern.sub(b"", data)
            archive.writestr(name, data)
    with _copied({".xlsx": packed.getvalue()}, "spreadsheet") as path:
        source = f"XLSX:{path}"
        return [read_grid(_sheet(source, name), "row", name, choice) for name in _layers(source)]


def _sheet(source: str, name: str) -> list[Row]:
    about, numbers, _, columns = _read(source, name, HEADERS="DISABLE", FIELD_TYPES="STRING")
    # GDAL takes the first row of some sheets for their header all the same.
    first = ["" if re.fullmatch(r"Field\d+", title) else title for title in about["fields"]]
    rows = zip(numbers.tolist(), zip(*map(_texts, columns), strict=True), strict=False)
    return [row for row in [(1, first), *rows] if any(row[1])]


@contextlib.contextmanager
def _copied(parts: Mapping[str, bytes], what: str) -> Iterator[Path]:
    """The path of the first part, for as long as GDAL needs it."""
    errors = geo_module("pyogrio.errors")
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        # GDAL warns of what it mends, such as a ring that is not closed.
        warnings.simplefilter("ignore")
        for ending, data in parts.items():
            Path(folder, f"copy{ending}").write_bytes(data)
        try:
            yield Path(folder, f"copy{next(iter(parts))}")
        except (errors.DataSourceError, errors.DataLayerError, sqlite3.Error):
            raise ValueError(
                f"this is not a {what} that can be read; export it again, or save it as CSV"
            ) from None


def _disarm(path: Path) -> None:
    """Leaves only tables: a view runs the file's own SQL, and a virtual table can be another file.

    GDAL would also open those that the file does not list as layers.
    """
    with contextlib.closing(sqlite3.connect(path, isolation_level=None)) as database:
        listed = database.execute("SELECT rowid, name, sql FROM sqlite_master WHERE sql != ''")
        active = {
            row: str(name).lower() for row, name, sql in listed if not _HARMLESS.match(str(sql))
        }
        database.execute("PRAGMA writable_schema = ON")
        database.executemany("DELETE FROM sqlite_master WHERE rowid = ?", zip(active))
    with contextlib.closing(sqlite3.connect(path)) as database:
        for (name,) in database.execute("SELECT table_name FROM gpkg_contents"):
            if str(name).lower() in active.values():
                raise ValueError(
                    f"its layer {shown(name)} is a view or a virtual table, which is not run; "
                    "export the layer that you need alone"
                )
        for system in database.execute("SELECT * FROM gpkg_spatial_ref_sys"):
            systems.checked_definition(" ".join(map(str, system)))


def _layers(source: str) -> list[str]:
    names = [name for name, _ in geo_module("pyogrio").list_layers(source)]
    if len(names) > _MAX_LAYERS:
        raise ValueError(f"it has over {_MAX_LAYERS} layers or sheets; export the one to read")
    return names


def _read(source: str, layer: str | int, **options: Any) -> Any:
    found = geo_module("pyogrio.raw").read(
        source,
        layer=layer,
        max_features=opening.MAX_STATIONS + 100,
        force_2d=True,
        return_fids=True,
        datetime_as_string=True,
        **options,
    )
    check_count(len(found[1]) - 99, "rows")
    return found


def _texts(column: Any) -> list[str]:
    return ["" if value is None else str(value) for value in column.tolist()]


def _layer(source: str, name: str | int, **options: Any) -> Table:
    about, _, binary, columns = _read(source, name, **options)
    table = Table([*about["fields"]], [], "feature", str(name))
    cells = [*map(_texts, columns)]
    if about["crs"] and systems.is_on_earth(systems.checked_definition(about["crs"])):
        table.crs = about["crs"]
    if binary is not None:
        shapely = geo_module("shapely")
        shapes = shapely.from_wkb(binary, on_invalid="fix")
        kinds = shapely.get_type_id(shapes)
        others = np.flatnonzero(~np.isin(kinds, (-1, *_POINT_TYPES))).tolist()
        table.outlines = [(index + 1, shapes[index]) for index in others]
        for index in others:
            # A placemark often has a point for its label, and lines or a polygon beside it.
            parts = shapely.get_parts(shapes[index]) if kinds[index] == _COLLECTION else shapes[:0]
            points = shapely.get_coordinates(
                parts[np.isin(shapely.get_type_id(parts), _POINT_TYPES)]
            )
            shapes[index] = shapely.multipoints(points) if len(points) else shapely.Polygon()
        table.header, table.geometry = ["geometry", *table.header], 0
        cells.insert(0, _texts(shapely.to_wkt(shapes, rounding_precision=-1)))
    table.rows = enumerate(zip(*cells, strict=True), start=1)
    return table
