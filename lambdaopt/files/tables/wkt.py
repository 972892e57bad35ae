"""Polygons in well-known text, alone or in the cells of a table."""

import re

from lambdaopt.files.errors import geo_module
from lambdaopt.files.systems import declared_crs
from lambdaopt.files.tables.table import Table

POLYGON = re.compile(
    r"\b(?:multi)?polygon\s*(?:zm|z|m)?\s*\([\d\s.,()e+-]*", re.IGNORECASE | re.ASCII
)
_SRID = re.compile(r"srid=(\d+);", re.IGNORECASE)


def read_outlines(text: str) -> Table:
    """Return a table with no rows, whose outlines are the polygons anywhere in a text."""
    shapely = geo_module("shapely")
    if re.search("curvepolygon", text, re.IGNORECASE):
        raise ValueError("it has curved polygons; export them with straight edges")
    systems = {declared_crs(srid) for srid in set(_SRID.findall(text)) - {"0"}}
    if len(systems) > 1:
        raise ValueError("its polygons have different SRIDs; export them all in EPSG:4326")
    table = Table([], [], "polygon", crs=systems.pop() if systems else None)
    for number, found in enumerate(POLYGON.finditer(text), start=1):
        try:
            shape = shapely.from_wkt(_up_to_last_bracket(found[0]), on_invalid="fix")
        except shapely.errors.ShapelyError:
            shape = None
        if shape is None:
            raise ValueError(
                f"polygon {number} is not valid WKT; write it like POLYGON ((0 0, 9 0, 0 9, 0 0))"
            )
        table.outlines.append((number, shape))
    return table


def _up_to_last_bracket(wkt: str) -> str:
    """What follows the polygon's own last bracket belongs to a collection or to a table."""
    wkt = wkt[: wkt.rfind(")") + 1] or wkt
    for _ in range(min(wkt.count(")") - wkt.count("("), 10)):
        wkt = wkt[: wkt.rfind(")")]
    return wkt
