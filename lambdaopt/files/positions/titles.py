"""What the title of a column says about it."""

import functools
import re
from typing import NamedTuple

from lambdaopt.files.positions.cells import METRES

AXES = {
    "lat": {"lat", "latitude", "latitud", "latitudine", "breite", "breitengrad", "breddegrad"}
    | {"широта", "緯度", "纬度", "위도"},
    "lon": {"lon", "lng", "long", "longitude", "longitud", "longitudine", "länge", "längengrad"}
    | {"lengdegrad", "долгота", "経度", "经度", "經度", "경도"},
    "x": {"x", "easting", "eastings", "rechtswert", "ostwert"},
    "y": {"y", "northing", "northings", "hochwert", "nordwert"},
}
DEGREES = {"d", "deg", "degree", "degrees", "grad", "grados"}
MINUTES = {"m", "min", "mins", "minute", "minutes", "minuten", "minutos"}
SECONDS = {"s", "sec", "secs", "second", "seconds", "sek", "sekunden", "segundos"}
SIDE = {"dir", "direction", "hem", "hemi", "hemisphere", "h", "ref", "ns", "ew", "sn", "we"}
# Columns that are about a position without being one.
ASIDE = {"error", "err", "accuracy", "acc", "precision", "sigma", "std", "sd", "stddev", "var"}
ASIDE |= {"uncertainty", "offset", "delta", "diff", "sign", "max", "span", "pixel", "px", "tile"}
ASIDE |= {"min", "minutes", "sec", "seconds", "bounds", "bbox", "viewport", "scale", "size"}

_POINT = {"point", "geopoint", "position", "location", "coordinates", "coords", "gps", "latlon"}
_POINT |= {"latlng", "latlong", "lonlat", "lnglat", "coordonnees", "geolocation", "coordinate"}
_POINT |= {"wkt", "geom", "geometry", "shape", "pos", "loc", "coord", "geo", "coordonnées"}
_STEMS = {"lat": "latitude|lat", "lon": "longitude|long|lon|lng", "x": "x", "y": "y"}
_BESIDE_XY = {"coord", "coordinate", "pos", "utm", "km", "m"}


class Title(NamedTuple):
    """`rest` is the other words. `joined` is for an axis that is only part of one: Mastlat."""

    axis: str
    rest: frozenset[str]
    joined: bool


@functools.lru_cache(maxsize=4096)
def _words(name: str) -> tuple[str, ...]:
    # A cell with a decimal number in it, such as {"lat": 47.1}, is data and names nothing.
    if re.search(r"\d\.\d", name):
        return ()
    return tuple(re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower()))


def words(name: str) -> tuple[str, ...]:
    return _words(name[:200])


def title_of(name: str, axes: tuple[str, str]) -> Title | None:
    """What makes this the title of one of the two axes, and not of the other."""
    own = frozenset(words(name))
    found = [Title(axis, own - AXES[axis], False) for axis in axes if own & AXES[axis]]
    found = found or [
        Title(axis, own - {word} | {more}, True)
        for axis in axes
        for word in own - _POINT
        if (more := _beside_stem(word, axis))
    ]
    return found[0] if len(found) == 1 else None


def _beside_stem(word: str, axis: str) -> str | None:
    stem = _STEMS[axis]
    joined = re.fullmatch(f"(?:{stem})(.+)", word) or re.fullmatch(f"(.+?)(?:{stem})", word)
    return joined[1] if joined and (len(axis) > 1 or joined[1] in _BESIDE_XY) else None


def names_points(name: str) -> bool:
    own = set(words(name))
    return bool(own & _POINT or (own & AXES["lat"] and own & AXES["lon"]))


def order_of(name: str) -> str | None:
    """latlon or lonlat, if the title of a column of pairs tells."""
    first = re.match("lat|lon|lng", "".join(w for w in words(name) if re.match("lat|lon|lng", w)))
    return first and ("latlon" if first[0] == "lat" else "lonlat")


def unit_of(name: str) -> float | None:
    """The metres in the unit that a title gives, as a word or at the end of one: rangekm."""
    units = [METRES[word] for word in words(name) if word in METRES]
    units += [1000.0 for word in words(name) if word.endswith("km")]
    return next((unit for unit in units if unit != 1), units[0] if units else None)


def side_in(name: str, axis: str) -> str:
    """The s or w of a title such as "Longitude (°W)", under which numbers have no sign."""
    plus, minus = ("north", "south") if axis == "lat" else ("east", "west")
    if {plus, plus[0]} & set(words(name)):
        return ""
    marked = re.search(rf"(?:[°º(\[]|deg\w*[ _]) ?{minus[0]}\b", name[:200].lower())
    return minus[0] if marked or minus in words(name) else ""
