"""Service areas as triangles, in the stations' metres."""

import os

import numpy as np

from lambdaopt.common.checks import Floats, shown
from lambdaopt.files import sense, systems
from lambdaopt.files.areas.outlines import Polygons, read_polygons
from lambdaopt.files.areas.triangles import triangles_of
from lambdaopt.files.choice import Choice
from lambdaopt.files.formats.wkt import POLYGON
from lambdaopt.files.opening import FilePath, about
from lambdaopt.files.sites import MAX_METRES, Sites, origin

# An edge is straight in degrees, and so curved on the map; it is cut into pieces of this length.
_EDGE_DEGREES = 0.02
_MAX_PIECES = 500_000
_WHAT = "the polygons"


def box_triangles(positions: Floats) -> Floats:
    (left, bottom), (right, top) = positions.min(axis=0), positions.max(axis=0)
    if min(right - left, top - bottom) < 1:
        raise ValueError("the stations' bounding box is under a metre wide; use --area covered")
    diagonal = [(left, bottom), (right, top)]
    return np.array([[*diagonal, (left, top)], [*diagonal, (right, bottom)]])


def polygon_triangles(area: FilePath, choice: Choice, sites: Sites, radius: float) -> Floats:
    """The union of the polygons in a file or in WKT, without their holes."""
    is_file = os.path.exists(area)
    if not (is_file or POLYGON.search(str(area))):
        raise ValueError(
            "the area must be covered, box, a file of polygons or WKT; "
            f"there is no file {shown(os.fspath(area))}"
        )
    with about(area if is_file else "the area"):
        polygons, crs = read_polygons(area, choice, is_file)
        polygons = _in_metres(polygons, crs, sites, radius)
        corners = _corners(polygons)
        if not np.all(np.abs(corners) <= MAX_METRES):
            raise ValueError(f"corners must be within {MAX_METRES:g} m of the origin")
        sense.check_near(corners, sites, radius, _WHAT)
        if not len(triangles := triangles_of(polygons)):
            raise ValueError("it holds no polygon with an area")
    return triangles


def _corners(polygons: Polygons) -> Floats:
    return np.concatenate([ring for rings in polygons for ring in rings])


def _with_corners(polygons: Polygons, corners: Floats) -> Polygons:
    ends = np.cumsum([len(ring) for rings in polygons for ring in rings])
    moved = iter(np.split(corners, ends[:-1]))
    return [[next(moved) for _ in rings] for rings in polygons]


def _in_metres(polygons: Polygons, crs: str | None, sites: Sites, radius: float) -> Polygons:
    corners, grid = _corners(polygons), origin(sites).crs
    in_range = bool(systems.in_degree_range(corners).all())
    # Some tools label everything as WGS 84.
    projected = bool(crs and not systems.is_geographic(crs))
    if not (sites.centre or (in_range and not projected and (crs or grid))):
        if not (crs and projected):
            return _with_corners(
                polygons, corners * sense.unit_beside(corners, sites, radius, _WHAT)
            )
        if grid in (None, crs):
            return _with_corners(polygons, corners * systems.metres_per_unit(crs))
    if not (projected or in_range):
        raise ValueError(
            "the polygons are not in degrees, as the stations are; export them in EPSG:4326, or in "
            "a format that holds their CRS"
        )
    degrees = systems.converted(corners, crs or systems.WGS84)
    sense.from_degrees(degrees, sites, _WHAT)  # Refuses what is too wide before it is cut up.
    room = _MAX_PIECES
    polygons = _with_corners(polygons, degrees)
    for rings in polygons:
        for index, ring in enumerate(rings):
            rings[index] = _cut(ring, room)
            room -= len(rings[index])
    return _with_corners(polygons, sense.from_degrees(_corners(polygons), sites, _WHAT))


def _cut(ring: Floats, room: int) -> Floats:
    """Each edge is cut from its lesser end, so that its direction does not move a bit."""
    start, end = ring, np.roll(ring, -1, axis=0)
    turned = np.where(start[:, 0] == end[:, 0], start[:, 1] > end[:, 1], start[:, 0] > end[:, 0])
    low, high = np.where(turned[:, None], end, start), np.where(turned[:, None], start, end)
    step = high - low
    # An edge that crosses 180° takes the short way round.
    step[:, 0] -= 360 * np.where(step[:, 0] == 360, 0, np.round(step[:, 0] / 360))
    counts = np.maximum(np.ceil(np.sqrt((step**2).sum(axis=1)) / _EDGE_DEGREES), 1).astype(int)
    if counts.sum() > room:
        raise ValueError("the outlines are too long; simplify them")
    edge = np.repeat(np.arange(len(ring)), counts)
    nth = np.arange(len(edge)) - np.repeat(np.cumsum(counts) - counts, counts)
    share = np.where(turned[edge], counts[edge] - nth, nth) / counts[edge]
    return np.where(nth[:, None] == 0, start[edge], low[edge] + share[:, None] * step[edge])
