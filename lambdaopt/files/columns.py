"""Finding the columns that hold the positions."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from lambdaopt.common.checks import shown
from lambdaopt.files.cells import read_labelled_point, split_pair, tidy

FIX = "name them, like --columns lat=NAME,lon=NAME or x=2,y=3 or latlon=NAME"

_LATITUDE = {"lat", "latitude", "latitud", "latitudine", "breite", "breitengrad"}
_LONGITUDE = {"lon", "lng", "long", "longitude", "longitud", "longitudine", "länge", "längengrad"}
_X, _Y = {"x", "easting"}, {"y", "northing"}
_POINT = {"point", "geopoint", "position", "location", "coordinates", "coords", "gps", "latlon"}
_POINT |= {"latlng", "latlong", "lonlat", "lnglat", "coordonnees", "geolocation"}
_POINT |= {"wkt", "geom", "geometry", "shape"}
METRES = {"km": 1000.0, "ft": 0.3048, "feet": 0.3048, "mi": 1609.344, "cm": 0.01, "mm": 0.001}
METRES |= {"kilometres": 1000.0, "kilometers": 1000.0, "miles": 1609.344}
_RADIO_TYPES = {"gsm", "umts", "lte", "cdma", "nr"}
_CHOICES = (("lon", "lat"), ("x", "y"), ("latlon",), ("lonlat",))


class Columns(NamedTuple):
    """`kind` is degrees or metres for two columns (east first), or latlon or lonlat for one."""

    kind: str
    indices: tuple[int, ...]
    scales: tuple[float, ...] = (1.0, 1.0)


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name[:200]).lower())


def _title_words(name: str) -> set[str]:
    """A cell with a decimal number in it, such as {"lat": 47.1}, is data and names nothing."""
    return set() if re.search(r"\d\.\d", name) else set(_words(name))


def _pair(header: Sequence[str], east: set[str], north: set[str]) -> tuple[int, int] | None:
    words = [_title_words(name) for name in header]
    easts = [i for i, w in enumerate(words) if w & east and not w & north]
    norths = [i for i, w in enumerate(words) if w & north and not w & east]
    if not (easts and norths):
        return None
    # A column named by the word alone wins over one such as lat_error.
    easts = [i for i in easts if words[i] <= east] or easts
    norths = [i for i in norths if words[i] <= north] or norths
    if len(easts) > 1 or len(norths) > 1:
        names = ", ".join(shown(header[i]) for i in sorted(easts + norths)[:6])
        raise ValueError(f"the position could be in any of the columns {names}; {FIX}")
    return easts[0], norths[0]


def unit_of(name: str) -> float:
    return next((METRES[word] for word in _words(name) if word in METRES), 1.0)


def _metres(header: Sequence[str], indices: tuple[int, ...]) -> Columns:
    units = [_words(header[index]) if index < len(header) else [] for index in indices]
    scales = (next((METRES[word] for word in words if word in METRES), 1.0) for words in units)
    return Columns("metres", indices, tuple(scales))


def from_header(header: Sequence[str]) -> Columns | None:
    """Two columns named as coordinates. Degrees win over metres where a file has both."""
    if pair := _pair(header, _LONGITUDE, _LATITUDE):
        return Columns("degrees", pair)
    return _metres(header, pair) if (pair := _pair(header, _X, _Y)) else None


def names_points(name: str) -> bool:
    words = _title_words(name)
    return bool(words & _POINT or (words & _LATITUDE and words & _LONGITUDE))


def from_content(header: Sequence[str], row: Sequence[str]) -> Columns | None:
    """One column of points, judged by a row and by the header above it, which may be empty."""
    cells = [tidy(cell) for cell in row]
    if len(cells) == 14 and cells[0] in _RADIO_TYPES and not header:
        return Columns("degrees", (6, 7))  # OpenCelliD
    # Columns that hold the same point leave nothing to choose between.
    found: dict[object, Columns] = {
        point: Columns("lonlat", (index,))
        for index, cell in enumerate(cells)
        if (point := read_labelled_point(cell))
    } or {
        cell: Columns(_order(name, cell, index), (index,))
        for index, (name, cell) in enumerate(zip(header, cells, strict=False))
        if names_points(name) and split_pair(cell)
    }
    if len(found) > 1:
        raise ValueError(f"more than one column holds points; {FIX}")
    return next(iter(found.values()), None)


def _order(name: str, cell: str, index: int) -> str:
    """Latitude comes first, as on a web map, unless the header says otherwise."""
    if first := re.search("lat|lon|lng", " ".join(w for w in _words(name) if w.startswith("l"))):
        return "latlon" if first[0] == "lat" else "lonlat"
    if cell.startswith("[") or {"x", "y"} <= set(_words(name)) or "xy" in _words(name):
        raise ValueError(
            f"column {shown(name)} does not say whether latitude or longitude comes first; "
            f"add --columns latlon={index + 1} or lonlat={index + 1}"
        )
    return "latlon"


def parse_choice(choice: str) -> dict[str, str]:
    """The text of --columns, as a mapping from role to a column's name or number."""
    pairs = [item.partition("=") for item in choice.split(",")]
    chosen = {role.strip().lower(): name.strip() for role, _, name in pairs}
    for roles in _CHOICES:
        if set(roles) == chosen.keys() and len(set(chosen.values()) - {""}) == len(pairs):
            return {role: chosen[role] for role in roles}
    raise ValueError(f"cannot read the columns {shown(choice)}; {FIX}")


def from_choice(chosen: dict[str, str], header: Sequence[str]) -> Columns | None:
    names, indices = [tidy(name) for name in header], []
    for wanted in chosen.values():
        if wanted.isdecimal() and 1 <= int(wanted) <= len(header):
            indices.append(int(wanted) - 1)
        elif names.count(tidy(wanted)) == 1:
            indices.append(names.index(tidy(wanted)))
        else:
            return None
    role = next(iter(chosen))
    if role == "x":
        return _metres(header, tuple(indices))
    return Columns("degrees" if role == "lon" else role, tuple(indices))
