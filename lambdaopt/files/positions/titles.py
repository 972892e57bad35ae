"""What the title of a list's column says about it."""

import functools
import re
from typing import NamedTuple

from lambdaopt.files.positions.lengths import METRES
from lambdaopt.files.tables.cells import narrowed


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


AXES = {
    "lat": _set(
        "lat latitude latitud latitudine breite breitengrad breddegrad широта 緯度 纬度 위도"
    ),
    "lon": _set(
        "lon lng long longitude longitud longitudine länge längengrad lengdegrad "
        "долгота 経度 经度 經度 경도"
    ),
    "x": _set("x easting eastings rechtswert ostwert"),
    "y": _set("y northing northings hochwert nordwert"),
}
MINUTES = _set("m min mins minute minutes minuten minutos")
SECONDS = _set("s sec secs second seconds sek sekunden segundos")
SIDE = _set("dir direction hem hemi hemisphere h ref ns ew sn we")
# These mark a column that is about a position without being one.
ABOUT_A_POSITION = _set(
    "error err accuracy acc precision sigma std sd stddev var uncertainty offset delta diff sign "
    "max span pixel px tile min minutes sec seconds bounds bbox viewport scale size"
)
# What shows that a code page is the right one: a degree sign, or a title that is known.
TELLING_TEXT = re.compile(
    "|".join(
        [
            r"\d ?°(?=[\x00-\x7f])",
            *(word for words in AXES.values() for word in sorted(words) if not word.isascii()),
        ]
    )
)

_POINT = _set(
    "point geopoint position location coordinates coords gps latlon latlng latlong lonlat lnglat "
    "coordonnees coordonnées geolocation coordinate wkt geom geometry shape pos loc coord geo"
)
_STEMS = {"lat": "latitude|lat", "lon": "longitude|long|lon|lng", "x": "x", "y": "y"}
_BESIDE_X_OR_Y = _set("coord coordinate pos utm km m")


class AxisTitle(NamedTuple):
    """A title that names an axis.

    Attributes
    ----------
    other_words
        Its words apart from the axis.
    is_within_word
        Whether the axis is only part of a word, as in "Mastlat".
    """

    axis: str
    other_words: frozenset[str]
    is_within_word: bool


@functools.lru_cache(maxsize=4096)
def _words(title: str) -> tuple[str, ...]:
    # A cell with a decimal number in it, such as {"lat": 47.1}, is data and names nothing.
    if re.search(r"\d\.\d", title):
        return ()
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", narrowed(title))
    return tuple(re.findall(r"[^\W\d_]+", spaced.lower()))


def words(title: str) -> tuple[str, ...]:
    """Return a title's words in lower case, also those that camelCase runs together."""
    return _words(title[:200])


def axis_title(title: str, axes: tuple[str, str] = ("lon", "lat")) -> AxisTitle | None:
    """Return what makes this the title of one of the two axes, and not of the other."""
    own = frozenset(words(title))
    found = [AxisTitle(axis, own - AXES[axis], False) for axis in axes if own & AXES[axis]]
    if not found:
        for axis in axes:
            for word in own - _POINT:
                rest = _beside_stem(word, axis)
                if rest:
                    found.append(AxisTitle(axis, own - {word} | {rest}, True))
    return found[0] if len(found) == 1 else None


def _beside_stem(word: str, axis: str) -> str | None:
    """Return the rest of a word that starts or ends with an axis."""
    stem = _STEMS[axis]
    joined = re.fullmatch(f"(?:{stem})(.+)", word) or re.fullmatch(f"(.+?)(?:{stem})", word)
    if joined is None or (axis in ("x", "y") and joined[1] not in _BESIDE_X_OR_Y):
        return None
    return joined[1]


def names_part_of(title: str, whole: AxisTitle | None, part: frozenset[str]) -> bool:
    """Say whether a title is that of `whole`, with one of the words in `part`, as in "lat_min"."""
    own = axis_title(title)
    if whole is None or own is None or own.axis != whole.axis:
        return False
    return bool(own.other_words & part) and own.other_words - part <= whole.other_words


def names_points(title: str) -> bool:
    """Say whether a title is that of a column of whole points."""
    own = set(words(title))
    return bool(own & _POINT or (own & AXES["lat"] and own & AXES["lon"]))


def order_of(title: str) -> str | None:
    """Return latlon or lonlat, if the title of a column of pairs tells."""
    for word in words(title):
        if word.startswith("lat"):
            return "latlon"
        if word.startswith(("lon", "lng")):
            return "lonlat"
    return None


def unit_of(title: str) -> float | None:
    """Return the metres in the unit that a title gives, as a word or at the end of one: rangekm."""
    units = [METRES[word] for word in words(title) if word in METRES]
    units.extend(METRES["km"] for word in words(title) if word.endswith("km"))
    if not units:
        return None
    return next((unit for unit in units if unit != 1), 1.0)


def side_in(title: str, axis: str) -> str:
    """Return the s or w of a title such as "Longitude (°W)", under which numbers have no sign."""
    positive, negative = ("north", "south") if axis == "lat" else ("east", "west")
    if positive in words(title) or positive[0] in words(title):
        return ""
    as_unit = re.search(rf"(?:[°º(\[]|deg\w*[ _]) ?{negative[0]}\b", title[:200].lower())
    return negative[0] if as_unit or negative in words(title) else ""
