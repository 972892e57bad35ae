"""A whole point in one cell: WKT, an object with named members, or a bare pair."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from lambdaopt.files.opening import geo_module
from lambdaopt.files.positions.angles import is_coordinate

_NUMBER = r"[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?"
_WKT = re.compile(r"(?:srid=(\d{1,9}); ?)?((?:multi)?point ?(?:zm|z|m)? ?\([-+\d.e ,()]*\))")
_WKB = re.compile(r"(?:\\x)?(01(?:01|04|e9)0[03]00[0-9a-f]{34,})")
_SHAPE = re.compile(
    r"(?:srid=\d+; ?)?(?:multi)?(?:polygon|linestring|geometrycollection)(?: ?[zm]* ?\(| empty|$)"
    r"|\{.{0,200}?['\"](?:multi)?(?:polygon|linestring)['\"]"
)
_COORDINATES = re.compile(rf"coordinates['\"]? ?: ?[\[(] ?({_NUMBER}) ?, ?({_NUMBER})")
_LONGITUDE = re.compile(rf"\b(?:lon|lng|long|longitude)['\"]? ?: ?['\"]?({_NUMBER})")
_LATITUDE = re.compile(rf"\b(?:lat|latitude)['\"]? ?: ?['\"]?({_NUMBER})")
_MAX_CELL = 5000


class Labelled(NamedTuple):
    """Points that say which coordinate is which, east first."""

    points: list[list[float]]
    crs: str | None = None


def is_labelled(cell: str) -> bool:
    return bool(_WKT.fullmatch(cell) or _WKB.fullmatch(cell) or _object(cell))


def is_other_shape(cell: str) -> bool:
    return bool(_SHAPE.match(cell))


def read_labelled(cells: Sequence[str]) -> list[Labelled | None]:
    """None for each cell that is not WKT, PostGIS's hexadecimal or an object."""
    found = [_object(cell) for cell in cells]
    texts = {row: wkt for row, cell in enumerate(cells) if (wkt := _WKT.fullmatch(cell))}
    codes = {row: wkb[1] for row, cell in enumerate(cells) if (wkb := _WKB.fullmatch(cell))}
    if not (texts or codes):
        return found
    shapely = geo_module("shapely")
    shapes = [
        *shapely.from_wkt([wkt[2] for wkt in texts.values()], on_invalid="ignore"),
        *shapely.from_wkb([*codes.values()], on_invalid="ignore"),
    ]
    rows, srids = [*texts, *codes], shapely.get_srid(shapes).tolist()
    points, owners = shapely.get_coordinates(shapes, return_index=True)
    for point, owner in zip(points.tolist(), owners.tolist(), strict=True):
        row = rows[owner]
        srid = int(texts[row][1] or 0) if row in texts else srids[owner]
        found[row] = labelled = found[row] or Labelled([], f"EPSG:{srid}" if srid else None)
        labelled.points.append(point)
    return found


def _object(cell: str) -> Labelled | None:
    if not cell.startswith("{"):
        return None
    cell = cell[:_MAX_CELL]
    pairs = _COORDINATES.findall(cell)
    easts, norths = _LONGITUDE.findall(cell), _LATITUDE.findall(cell)
    if max(len(pairs), len(norths)) > 1 or not (pairs or (easts and norths)):
        return None
    return Labelled([[*map(float, pairs[0] if pairs else (easts[0], norths[0]))]])


def split_point(cell: str) -> list[str] | None:
    """The parts of "59.1, 10.4", "(59.1 10.4)" or "59,1; 10,4", with a height if there is one."""
    inner = cell[:_MAX_CELL].strip("()[] ")
    splits = [inner.split(separator) for separator in (";", ", ", "/", " ")]
    # A bare 59,1 is one number with a decimal comma.
    splits += [inner.split(",")] if "." in inner else []
    splits += [re.split(r"(?<=[nsew]),? ", inner), re.split(r",? (?=[nsew] ?\d)", inner)]
    for split in splits:
        parts = [part.strip(" ,") for part in split]
        # Three whole numbers with spaces are degrees, minutes and seconds.
        sized = len(parts) == 2 or (len(parts) == 3 and not parts[0].lstrip("-").isdecimal())
        if sized and all(map(is_coordinate, parts)):
            return parts
    return None
