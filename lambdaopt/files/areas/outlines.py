"""The polygons of a file or of a text in WKT, as rings of corners."""

import dataclasses
from pathlib import Path
from typing import NamedTuple

from lambdaopt.files.errors import about
from lambdaopt.files.layers import only_layer, visible_layers
from lambdaopt.files.positions.lists import new_budget, request_for
from lambdaopt.files.positions.options import ListOptions
from lambdaopt.files.tables import tables_of
from lambdaopt.files.tables.geometry import Polygon, polygons_of
from lambdaopt.files.tables.request import Notes
from lambdaopt.files.tables.source import Source, on_disk
from lambdaopt.files.tables.table import Table
from lambdaopt.files.tables.wkt import POLYGON, read_outlines

MAX_CORNERS = 200_000


class Outlines(NamedTuple):
    """Polygons as a file has them, and the CRS that it declares."""

    polygons: list[Polygon]
    crs: str | None


def outlines_in_file(path: Path, options: ListOptions) -> Outlines:
    """Return the polygons of the layer that was chosen, or of the only one that has any."""
    request = dataclasses.replace(request_for(options, new_budget(), Notes()), wants_outlines=True)
    with Source(on_disk(path), request) as source:
        return _of_one_layer(list(tables_of(source)), options)


def outlines_in_text(wkt: str, options: ListOptions) -> Outlines:
    """Return the polygons of a text."""
    return _of_one_layer([read_outlines(wkt)], options)


def _of_one_layer(tables: list[Table], options: ListOptions) -> Outlines:
    names = [table.name for table in tables]
    chosen, hidden = visible_layers(tables, options.layer, options.layer_option)
    found = {index: _outlines(tables[index]) for index in chosen}
    filled = [index for index in chosen if found[index].polygons]
    if not filled:
        fix = hidden or "give a file that does"
        raise ValueError(f"it holds no polygon with an area; {fix}")
    outlines = found[only_layer(names, filled, "polygons", options.layer_option)]
    if sum(len(ring) for polygon in outlines.polygons for ring in polygon) > MAX_CORNERS:
        raise ValueError(f"there are over {MAX_CORNERS:,} corners, the limit; simplify it")
    return outlines


def _outlines(table: Table) -> Outlines:
    shapes = table.outlines
    crs = table.crs
    if not shapes and table.geometry is None:
        # A sheet of nothing but WKT has its first polygon where a header would be.
        rows = [table.header, *(row for _, row in table.rows())]
        cells = [cell for row in rows for cell in row if POLYGON.search(cell)]
        if cells:
            written = read_outlines("\n".join(cells))
            shapes = written.outlines
            crs = written.crs or crs
    polygons = []
    for number, shape in shapes:
        with about(f"{table.unit} {number}"):
            polygons.extend(polygons_of(shape))
    return Outlines(polygons, crs)
