"""The polygons of a file, as rings of corners."""

from typing import Any

import numpy as np

from lambdaopt.common.checks import Floats
from lambdaopt.files.choice import Choice
from lambdaopt.files.formats import geojson, read_tables
from lambdaopt.files.formats.wkt import POLYGON, read_outlines
from lambdaopt.files.layers import chosen_layers, only_layer
from lambdaopt.files.opening import FilePath, about
from lambdaopt.files.table import Table

MAX_CORNERS = 200_000

# Each polygon is its outer ring and then its holes.
Polygons = list[list[Floats]]


def read_polygons(area: FilePath, choice: Choice, is_file: bool) -> tuple[Polygons, str | None]:
    """The polygons of the one layer that has any, or of the chosen one, and their CRS."""
    tables = read_tables(area, choice, outlines=True) if is_file else [read_outlines(str(area))]
    found = {index: _polygons(tables[index]) for index in chosen_layers(tables, choice)}
    if not (filled := [index for index, polygons in found.items() if polygons]):
        raise ValueError("it holds no polygon with an area")
    index = only_layer(tables, filled, "polygons", choice)
    if sum(len(ring) for rings in found[index] for ring in rings) > MAX_CORNERS:
        raise ValueError(f"there are over {MAX_CORNERS:,} corners, the limit; simplify it")
    return found[index], tables[index].crs


def _polygons(table: Table) -> Polygons:
    if not table.outlines and table.geometry is None:
        cells = [cell for _, row in table.rows for cell in row if POLYGON.search(cell)]
        if cells:
            written = read_outlines("\n".join(cells))
            table.outlines, table.crs = written.outlines, written.crs or table.crs
    polygons = []
    for number, outline in table.outlines:
        with about(f"{table.unit} {number}"):
            for rings in (
                geojson.polygons(outline) if isinstance(outline, dict) else _rings(outline)
            ):
                shaped = all(r.ndim == 2 and r.shape[1] == 2 and len(r) > 2 for r in rings)
                if not (rings and shaped and all(np.isfinite(ring).all() for ring in rings)):
                    raise ValueError("a ring is not 3 or more points")
                polygons.append(rings)
    return polygons


def _rings(shape: Any) -> Polygons:
    if hasattr(shape, "geoms"):
        return [rings for part in shape.geoms for rings in _rings(part)]
    if shape.geom_type != "Polygon" or shape.is_empty:
        return []
    return [[np.array(ring.coords)[:, :2] for ring in (shape.exterior, *shape.interiors)]]
