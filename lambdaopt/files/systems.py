"""Coordinate reference systems, through pyproj. A system is passed around by its name."""

import functools
import re
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from lambdaopt.common.checks import Floats, shown
from lambdaopt.files.errors import geo_module

if TYPE_CHECKING:
    from pyproj import CRS

WGS84 = "EPSG:4326"

# Exports round a longitude of 180 to either side of it.
_ROUNDING = 1e-6
_WGS84 = re.compile(r".*crs[:/]?84h?|wgs[ _-]?(?:19)?84|(?:.*epsg\D[\d.]*\D|epsg.?)?(?:4326|4979)")
_CODE = re.compile(r"(?:.*(?:epsg|esri)(?:\D[\d.]*\D|\D?))?(?P<number>\d{4,6})(?:\.0)?\)?")
_UTM_NAME = re.compile(r"(?:wgs ?84\W*)?utm\W*(?:zone)?\W*(?P<zone>\d\d?) ?(?P<side>[ns])")
_NAME = re.compile(r"[a-z][\w /().+-]{2,80}", re.ASCII)
_OLD_CODES = {"900913": "3857", "102100": "3857"}
# The parts of a definition that make PROJ open files.
_POINTS_ELSEWHERE = re.compile(
    r"(?:grids|init|file) *= *(?!@null\b)|parameterfile|proj4_grids|geoidmodel|proj-based", re.I
)


def in_degree_range(points: Floats) -> NDArray[np.bool_]:
    """Return for each point whether it has a longitude from -180 to 360, and a latitude."""
    east, north = points.T
    return (abs(east - 90) <= 270 + _ROUNDING) & (abs(north) <= 90 + _ROUNDING)


def utm_crs(zone: int, is_north: bool) -> str:
    return f"EPSG:{(32600 if is_north else 32700) + zone}"


@functools.lru_cache(maxsize=512)
def known_crs(text: str) -> str | None:
    """Return a CRS by its code or its exact name. No other text is passed on to PROJ."""
    text = text[:200].strip().lower()
    if _WGS84.fullmatch(text):
        return WGS84
    crs = _looked_up(text)
    return crs.to_string() if crs and (crs.is_geographic or crs.is_projected) else None


def _looked_up(text: str) -> "CRS | None":
    code = _CODE.fullmatch(text)
    if code:
        number = _OLD_CODES.get(code["number"], code["number"])
        return _parsed(f"EPSG:{number}") or _parsed(f"ESRI:{number}")
    utm = _UTM_NAME.fullmatch(text)
    if utm:
        return _parsed(utm_crs(int(utm["zone"]), is_north=utm["side"] == "n"))
    if not _NAME.fullmatch(text) or "proj" in text:
        return None
    # PROJ answers with the nearest name, however far that is.
    crs = _parsed(text)
    is_exact = crs is not None and re.sub(r"\W", "", crs.name.lower()) == re.sub(r"\W", "", text)
    return crs if is_exact else None


def declared_crs(text: object) -> str:
    """Return the CRS that a file or the user states, which must be known."""
    crs = known_crs(str(text))
    if crs is None:
        raise ValueError(f"unknown crs {shown(text)}; give an EPSG code, or export in EPSG:4326")
    return crs


def crs_in_title(title: str) -> str | None:
    """Return the CRS that a column's title names, like "X (EPSG:3857)"."""
    title = title[:200].lower()
    code = re.search(r"epsg\D?(\d{4,6})|(?<!\d)(3857)", title)
    if code:
        return known_crs(code[1] or code[2])
    return "EPSG:3857" if re.search(r"web.?merc|(?<![a-z])merc(?:ator)?\b", title) else None


def crs_in_caption(caption: str) -> str | None:
    """Return the grid that a text names, if it names just one."""
    codes = re.findall(r"(?:epsg|srid)\W{0,3}(\d{4,6})\b", caption[:10_000].lower())
    grids = {crs for crs in map(known_crs, codes) if crs and not is_geographic(crs)}
    return grids.pop() if len(grids) == 1 else None


def check_definition(definition: str) -> None:
    """Refuse a file's own definition of a CRS if it would make PROJ open other files."""
    if _POINTS_ELSEWHERE.search(definition):
        raise ValueError("its CRS points to other files; export it in EPSG:4326")


@functools.lru_cache(maxsize=512)
def _parsed(definition: str) -> "CRS | None":
    pyproj = geo_module("pyproj")
    try:
        return pyproj.CRS.from_user_input(definition)
    except pyproj.exceptions.ProjError:
        return None


def is_on_earth(crs: str) -> bool:
    """Return False for the local and undefined systems that GIS files also declare."""
    parsed = _parsed(crs)
    if parsed is None or "undefined" in parsed.name.lower():
        return False
    return parsed.is_geographic or parsed.is_projected


@functools.lru_cache(maxsize=512)
def is_geographic(crs: str) -> bool:
    """Say whether a system is in degrees."""
    if crs == WGS84 or _is_utm(crs):
        return crs == WGS84
    parsed = _parsed(crs)
    return parsed is not None and parsed.is_geographic


def _is_utm(crs: str) -> bool:
    """These are known without pyproj, so a list in one zone can do without it."""
    return bool(re.fullmatch(r"EPSG:32[67](?:[0-5]\d|60)", crs))


def metres_per_unit(crs: str) -> float:
    parsed = None if _is_utm(crs) else _parsed(crs)
    return 1.0 if parsed is None else parsed.axis_info[0].unit_conversion_factor


def converted(points: Floats, source: str, target: str = WGS84) -> Floats:
    """Convert points with the east first, whatever order the systems define.

    A point that has no image is infinite.
    """
    if source == target:
        return points
    pyproj = geo_module("pyproj")
    try:
        transform = pyproj.Transformer.from_crs(source, target, always_xy=True).transform
    except pyproj.exceptions.ProjError:
        raise ValueError(f"cannot convert from {shown(source)}; export in EPSG:4326") from None
    return np.column_stack(transform(points[:, 0].tolist(), points[:, 1].tolist()))


def metres_to_degrees(metres: Floats, crs: str) -> Floats:
    """Convert points on a grid that are in metres, whatever the grid's own unit is."""
    return converted(metres / metres_per_unit(crs), crs)


def is_true_to_scale(crs: str, metres: Floats) -> bool:
    """Say whether lengths on this grid, around these points, are those on the ground to 0.5%."""
    if _is_utm(crs):
        return True
    if is_geographic(crs):
        return False
    corner = np.median(metres, axis=0) + np.array([(0, 0), (1000, 0), (0, 1000)])
    east, north = metres_to_degrees(corner, crs).T
    ellipsoid = geo_module("pyproj").Geod(ellps="WGS84")
    _, _, lengths = ellipsoid.inv(east[[0, 0]], north[[0, 0]], east[1:], north[1:])
    return bool(np.all(abs(lengths - 1000) < 5))
