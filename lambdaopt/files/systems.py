"""Coordinate reference systems, through pyproj."""

import functools
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lambdaopt.common.checks import Floats, shown
from lambdaopt.files.opening import geo_module

WGS84 = "EPSG:4326"
# Exports round a longitude of 180 to either side of it.
ROUNDING = 1e-6

_WGS84 = re.compile(r".*crs[:/]?84h?|wgs[ _-]?(?:19)?84|(?:.*epsg\D[\d.]*\D|epsg.?)?(?:4326|4979)")
_CODE = re.compile(r"(?:.*(epsg|esri)(?:\D[\d.]*\D|\D?))?(\d{4,6})(?:\.0)?\)?")
_NAME = re.compile(r"[a-z][\w /().+-]{2,80}", re.ASCII)
# The parts of a definition that make PROJ open files.
_POINTS_ELSEWHERE = re.compile(
    r"(?:grids|init|file) *= *(?!@null\b)|parameterfile|proj4_grids|geoidmodel|proj-based", re.I
)


def in_degree_range(points: Floats) -> NDArray[np.bool_]:
    east, north = points.T
    return (abs(east - 90) <= 270 + ROUNDING) & (abs(north) <= 90 + ROUNDING)


@functools.lru_cache(maxsize=512)
def known_crs(text: str) -> str | None:
    """A CRS by its code or its exact name. No other text is passed on to PROJ."""
    text = text[:200].strip().lower()
    if _WGS84.fullmatch(text):
        return WGS84
    if code := _CODE.fullmatch(text):
        aliases = {"900913": "3857", "102100": "3857"}
        number = aliases.get(code[2], code[2])
        crs = _parsed(f"EPSG:{number}") or _parsed(f"ESRI:{number}")
    elif zone := re.fullmatch(r"(?:wgs ?84\W*)?utm\W*(?:zone)?\W*(\d\d?) ?([ns])", text):
        crs = _parsed(f"EPSG:{(32600 if zone[2] == 'n' else 32700) + int(zone[1])}")
    else:
        crs = _parsed(text) if _NAME.fullmatch(text) and "proj" not in text else None
        # PROJ answers with the nearest name, however far that is.
        crs = (
            crs if crs and re.sub(r"\W", "", crs.name.lower()) == re.sub(r"\W", "", text) else None
        )
    return crs.to_string() if crs and (crs.is_geographic or crs.is_projected) else None


def declared_crs(text: object) -> str:
    if crs := known_crs(str(text)):
        return crs
    raise ValueError(f"unknown crs {shown(text)}; give an EPSG code, or export in EPSG:4326")


def crs_in_title(title: str) -> str | None:
    if code := re.search(r"epsg\D?(\d{4,6})|(?<!\d)(3857)", title[:200].lower()):
        return known_crs(code[1] or code[2])
    return "EPSG:3857" if re.search(r"web.?merc|(?<![a-z])merc(?:ator)?\b", title.lower()) else None


def crs_in_caption(caption: str) -> str | None:
    """The one grid that a text names."""
    codes = re.findall(r"(?:epsg|srid)\W{0,3}(\d{4,6})\b", caption[:10_000].lower())
    grids = {crs for crs in map(known_crs, codes) if crs and not is_geographic(crs)}
    return grids.pop() if len(grids) == 1 else None


def checked_definition(definition: str) -> str:
    if _POINTS_ELSEWHERE.search(definition):
        raise ValueError("its CRS points to other files; export it in EPSG:4326")
    return definition


@functools.lru_cache(maxsize=512)
def _parsed(definition: str) -> Any:
    pyproj = geo_module("pyproj")
    try:
        return pyproj.CRS.from_user_input(definition)
    except pyproj.exceptions.ProjError:
        return None


def is_on_earth(crs: str) -> bool:
    """False for the local and undefined systems that GIS files also declare."""
    parsed = _parsed(crs)
    return bool(parsed and "ndefined" not in parsed.name) and (
        parsed.is_geographic or parsed.is_projected
    )


@functools.lru_cache(maxsize=512)
def is_geographic(crs: str) -> bool:
    return crs == WGS84 or (not _is_utm(crs) and _parsed(crs).is_geographic)


def _is_utm(crs: str) -> bool:
    return bool(re.fullmatch(r"EPSG:32[67](?:[0-5]\d|60)", crs))


def metres_per_unit(crs: str) -> float:
    return 1.0 if _is_utm(crs) else _parsed(crs).axis_info[0].unit_conversion_factor


def converted(points: Floats, source: str, target: str = WGS84) -> Floats:
    """East first, whatever order the systems define. A point that has no image is infinite."""
    if source == target:
        return points
    pyproj = geo_module("pyproj")
    try:
        transform = pyproj.Transformer.from_crs(source, target, always_xy=True).transform
    except pyproj.exceptions.ProjError:
        raise ValueError(f"cannot convert from {shown(source)}; export in EPSG:4326") from None
    return np.column_stack(transform(points[:, 0].tolist(), points[:, 1].tolist()))


def is_true_to_scale(crs: str, metres: Floats) -> bool:
    """Whether lengths on this grid, around these points, are those on the ground to 0.5%."""
    if _is_utm(crs) or is_geographic(crs):
        return _is_utm(crs)
    corner = np.median(metres, axis=0) + np.array([(0, 0), (1000, 0), (0, 1000)])
    east, north = converted(corner / metres_per_unit(crs), crs).T
    ellipsoid = geo_module("pyproj").Geod(ellps="WGS84")
    lengths = ellipsoid.inv(east[[0, 0]], north[[0, 0]], east[1:], north[1:])[2]
    return bool(np.all(abs(lengths - 1000) < 5))
