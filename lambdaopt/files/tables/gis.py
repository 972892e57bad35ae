"""GeoPackages and shapefiles, which GDAL reads through pyogrio.

GDAL picks a driver by a file's content, and some drivers open other files and URLs. SQLite writes
to a database even to read it. So both are only given a checked copy, alone in a folder.
"""

import contextlib
import os
import re
import sqlite3
import tempfile
import warnings
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from lambdaopt.common.checks import shown
from lambdaopt.files import systems
from lambdaopt.files.errors import geo_module
from lambdaopt.files.tables.request import Request
from lambdaopt.files.tables.source import Source
from lambdaopt.files.tables.table import ColumnBatch, Table

SQLITE = b"SQLite format 3\0"
SHAPEFILE = b"\0\0\x27\x0a"

_MAX_LAYERS = 200
# These are shapely's numbers for the types of geometry.
_NO_GEOMETRY = -1
_POINT_TYPES = (0, 4)
_COLLECTION = 7
_HARMLESS = re.compile(
    r"create (?:table|(?:unique )?index|trigger)\b"
    r"|create virtual table (?:\"[^\"]*\"|'[^']*'|\w+) using rtree ?\(",
    re.IGNORECASE,
)


def read_geopackage(source: Source, request: Request) -> list[Table]:
    """Return a table for each layer, with the changes that are still in the files beside it."""
    request.note_unused_encoding()
    parts = {".gpkg": source.read()}
    # While a program has the database open, its latest rows are only in the write-ahead log.
    for ending in ("-wal", "-journal"):
        data = _read_beside(source, source.file.name + ending)
        if data:
            parts[f".gpkg{ending}"] = data
    with _copied(parts, "GeoPackage") as path:
        # GDAL splits this at each colon that is not quoted, such as a drive's on Windows.
        quoted = re.sub(r'(["\\])', r"\\\1", _with_only_tables(path).as_posix())
        dataset = f'GPKG:"{quoted}"'
        names = [name for name, _ in geo_module("pyogrio").list_layers(dataset)]
        if len(names) > _MAX_LAYERS:
            raise ValueError(f"it has over {_MAX_LAYERS} layers; export the one to read")
        return [_layer(dataset, name, request) for name in names]


def read_shapefile(source: Source, request: Request) -> list[Table]:
    """Return the table of a .shp file and of the parts beside it."""
    stem = os.path.splitext(source.file.name)[0]
    parts = {".shp": source.read()}
    for ending in (".shx", ".dbf", ".prj", ".cpg"):
        data = _read_beside(source, stem + ending) or _read_beside(source, stem + ending.upper())
        if data:
            parts[ending] = data
    if ".shx" not in parts:
        raise ValueError("a shapefile needs its .shx file beside it, and its .prj and .dbf too")
    systems.check_definition(parts.get(".prj", b"").decode("latin-1"))
    with _copied(parts, "shapefile") as path:
        try:
            table = _layer(str(path), None, request, request.encoding)
        except UnicodeDecodeError:
            table = _layer(str(path), None, request, "latin1")
    table.name = os.path.basename(stem)
    return [table]


def _read_beside(source: Source, name: str) -> bytes:
    file = source.file.beside(name)
    return source.open(file).read() if file else b""


@contextlib.contextmanager
def _copied(parts: Mapping[str, bytes], what: str) -> Iterator[Path]:
    """Write the parts under their endings, and give the first one's path while GDAL needs it."""
    errors = geo_module("pyogrio.errors")
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        # GDAL warns of what it mends, such as a ring that is not closed.
        warnings.simplefilter("ignore")
        paths = [Path(folder, f"copy{ending}") for ending in parts]
        for path, data in zip(paths, parts.values(), strict=True):
            path.write_bytes(data)
        try:
            yield paths[0]
        except (errors.DataSourceError, errors.DataLayerError, sqlite3.Error):
            raise ValueError(
                f"this is not a {what} that can be read; export it again, or save it as CSV"
            ) from None


def _with_only_tables(path: Path) -> Path:
    """Check a database, and return it, or a copy without what is more than a table.

    A view runs the file's own SQL, and a virtual table can be another file. GDAL would also open
    those that the file does not list as layers. They cannot be dropped: that takes a virtual
    table's module, or a write to the schema, which SQLite's defensive mode forbids.
    """
    with contextlib.closing(sqlite3.connect(path)) as database:
        listed = database.execute("SELECT name, sql FROM sqlite_master WHERE sql != ''")
        schema = [(str(name), str(sql).lower()) for name, sql in listed]
        unsafe = {name.lower() for name, sql in schema if not _HARMLESS.match(sql)}
        if not unsafe.isdisjoint(("gpkg_contents", "gpkg_spatial_ref_sys")):
            raise sqlite3.DatabaseError("a table of the standard is no table")
        for (name,) in database.execute("SELECT table_name FROM gpkg_contents"):
            if str(name).lower() in unsafe:
                raise ValueError(
                    f"its layer {shown(name)} is a view or a virtual table, which is not run; "
                    "export the layer that you need alone"
                )
        for system in database.execute("SELECT * FROM gpkg_spatial_ref_sys"):
            systems.check_definition(" ".join(map(str, system)))
        if not unsafe:
            return path
        copy = path.with_stem("tables")
        tables = [name for name, sql in schema if sql.startswith("create table")]
        _copy_tables(database, [name for name in tables if not name.startswith("sqlite_")], copy)
        return copy


def _copy_tables(database: sqlite3.Connection, tables: list[str], path: Path) -> None:
    """Copy the tables' columns and rows to a new database, with none of the file's own SQL."""
    database.execute("ATTACH ? AS copy", [str(path)])
    for mark in ("application_id", "user_version"):
        [(value,)] = database.execute(f"PRAGMA main.{mark}")
        database.execute(f"PRAGMA copy.{mark} = {value:d}")
    with database:
        for table in map(_quoted, tables):
            columns = database.execute(f"PRAGMA main.table_info({table})").fetchall()
            names = [_quoted(name) for _, name, *_ in columns]
            parts = [f"{_quoted(name)} {_quoted(kind)}" for _, name, kind, *_ in columns]
            keys = [_quoted(name) for _, name, *_, is_key in columns if is_key]
            if keys:
                parts.append(f"PRIMARY KEY ({', '.join(keys)})")
            database.execute(f"CREATE TABLE copy.{table} ({', '.join(parts)})")
            database.execute(
                f"INSERT INTO copy.{table} SELECT {', '.join(names)} FROM main.{table}"
            )


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _layer(dataset: str, name: str | None, request: Request, encoding: str | None = None) -> Table:
    about, ids, shapes, fields = geo_module("pyogrio.raw").read(
        dataset,
        layer=name,
        encoding=encoding,
        max_features=request.budget.max_count + 1,
        force_2d=True,
        return_fids=True,
        datetime_as_string=True,
    )
    request.budget.check(len(ids), "rows")
    table = Table(list(about["fields"]), [], "feature", name or "")
    columns = [_as_cells(field) for field in fields]
    if about["crs"]:
        systems.check_definition(about["crs"])
        table.crs = about["crs"] if systems.is_on_earth(about["crs"]) else None
    if shapes is not None:
        table.header = ["geometry", *table.header]
        table.geometry = 0
        columns.insert(0, _geometry_cells(shapes, table))
    if columns:
        table.batches = [ColumnBatch(range(1, len(ids) + 1), columns)]
    return table


def _as_cells(values: NDArray[np.generic]) -> list[str]:
    return ["" if value is None else str(value) for value in values.tolist()]


def _geometry_cells(binary: NDArray[np.object_], table: Table) -> list[str]:
    """Return the points as WKT, and put all other shapes among the table's outlines."""
    shapely = geo_module("shapely")
    shapes = shapely.from_wkb(binary, on_invalid="fix")
    types = shapely.get_type_id(shapes)
    for index in np.flatnonzero(~np.isin(types, (_NO_GEOMETRY, *_POINT_TYPES))).tolist():
        table.outlines.append((index + 1, shapes[index]))
        points = []
        if types[index] == _COLLECTION:
            parts = shapely.get_parts(shapes[index])
            is_point = np.isin(shapely.get_type_id(parts), _POINT_TYPES)
            points = shapely.get_coordinates(parts[is_point]).tolist()
        shapes[index] = shapely.multipoints(points) if points else shapely.Polygon()
    return _as_cells(shapely.to_wkt(shapes, rounding_precision=-1))
