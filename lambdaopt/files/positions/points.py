"""A whole point in one cell: WKT, an object with named members, or a bare pair."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from lambdaopt.files.errors import geo_module
from lambdaopt.files.positions.angles import is_coordinate
from lambdaopt.files.tables import cells as plain_cells

_NUMBER = r"[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?"
_WKT = re.compile(
    r"(?:srid=(?P<srid>\d{1,9}); ?)?(?P<wkt>(?:multi)?point ?(?:zm|z|m)? ?\([-+\d.e ,()]*\))"
)
_WKB = re.compile(r"(?:\\x)?(01(?:01|04|e9)0[03]00[0-9a-f]{34,})")
_OTHER_SHAPE = re.compile(
    r"(?:srid=\d+; ?)?(?:multi)?(?:polygon|linestring|geometrycollection)(?: ?[zm]* ?\(| empty|$)"
    r"|\{.{0,200}?['\"](?:multi)?(?:polygon|linestring)['\"]"
)
_COORDINATES = re.compile(rf"coordinates['\"]? ?: ?[\[(] ?({_NUMBER}) ?, ?({_NUMBER})")
_LONGITUDE = re.compile(rf"\b(?:lon|lng|long|longitude)['\"]? ?: ?['\"]?({_NUMBER})")
_LATITUDE = re.compile(rf"\b(?:lat|latitude)['\"]? ?: ?['\"]?({_NUMBER})")
_MISSING = plain_cells.MISSING | {"point empty", "multipoint empty", "[]", "{}"}
_MAX_CELL = 5000


class Geometry(NamedTuple):
    """The points of a cell that says which coordinate is which, each with the east first."""

    points: list[list[float]]
    crs: str | None = None


def is_missing(cell: str) -> bool:
    """Say whether a tidy cell stands for no value or no point."""
    return cell in _MISSING


def is_geometry(cell: str) -> bool:
    """Say whether a tidy cell holds points as WKT, as PostGIS's hexadecimal, or as an object."""
    return bool(_WKT.fullmatch(cell) or _WKB.fullmatch(cell) or _object(cell))


def is_other_shape(cell: str) -> bool:
    return bool(_OTHER_SHAPE.match(cell))


def read_geometries(cells: Sequence[str]) -> list[Geometry | None]:
    """Return the points of each cell that is a geometry, and None for any other."""
    found = [_object(cell) for cell in cells]
    as_text: dict[int, str] = {}
    as_binary: dict[int, str] = {}
    stated_srids: dict[int, int] = {}
    for row, cell in enumerate(cells):
        wkt = _WKT.fullmatch(cell)
        wkb = None if wkt else _WKB.fullmatch(cell)
        if wkt:
            as_text[row] = wkt["wkt"]
            if wkt["srid"]:
                stated_srids[row] = int(wkt["srid"])
        elif wkb:
            as_binary[row] = wkb[1]
    if not as_text and not as_binary:
        return found

    shapely = geo_module("shapely")
    rows = [*as_text, *as_binary]
    shapes = [
        *shapely.from_wkt(list(as_text.values()), on_invalid="ignore"),
        *shapely.from_wkb(list(as_binary.values()), on_invalid="ignore"),
    ]
    srids = shapely.get_srid(shapes).tolist()
    points, shape_of_point = shapely.get_coordinates(shapes, return_index=True)
    for point, shape in zip(points.tolist(), shape_of_point.tolist(), strict=True):
        row = rows[shape]
        geometry = found[row]
        if geometry is None:
            srid = stated_srids.get(row, srids[shape])
            geometry = found[row] = Geometry([], f"EPSG:{srid}" if srid else None)
        geometry.points.append(point)
    return found


def _object(cell: str) -> Geometry | None:
    if not cell.startswith("{"):
        return None
    cell = cell[:_MAX_CELL]
    pairs = _COORDINATES.findall(cell)
    easts = _LONGITUDE.findall(cell)
    norths = _LATITUDE.findall(cell)
    if len(pairs) > 1 or len(norths) > 1:
        return None
    if pairs:
        return Geometry([[float(pairs[0][0]), float(pairs[0][1])]])
    if easts and norths:
        return Geometry([[float(easts[0]), float(norths[0])]])
    return None


def split_point(cell: str) -> list[str] | None:
    """Return the parts of "59.1, 10.4", "(59.1 10.4)" or "59,1; 10,4", with any height."""
    inner = cell[:_MAX_CELL].strip("()[] ")
    splits = [inner.split(separator) for separator in (";", ", ", "/", " ")]
    if "." in inner:  # A bare 59,1 is one number with a decimal comma.
        splits.append(inner.split(","))
    splits.append(re.split(r"(?<=[nsew]),? ", inner))
    splits.append(re.split(r",? (?=[nsew] ?\d)", inner))
    for split in splits:
        parts = [part.strip(" ,") for part in split]
        # Three numbers that start with a whole one are degrees, minutes and seconds.
        has_height = len(parts) == 3 and not parts[0].lstrip("-").isdecimal()
        if (len(parts) == 2 or has_height) and all(map(is_coordinate, parts)):
            return parts
    return None
