"""Service areas as triangles, in the stations' metres."""

import os
from pathlib import Path

import numpy as np

from lambdaopt.common.checks import Floats, shown
from lambdaopt.files import placing, systems
from lambdaopt.files.areas.outlines import Outlines, outlines_in_file, outlines_in_text
from lambdaopt.files.areas.triangles import triangles_of
from lambdaopt.files.errors import about
from lambdaopt.files.paths import FilePath
from lambdaopt.files.positions.options import ListOptions
from lambdaopt.files.sites import MAX_METRES, Sites, reading_of
from lambdaopt.files.tables.geometry import Polygon
from lambdaopt.files.tables.wkt import POLYGON

# An edge is straight in degrees, and so curved on the map. It is cut into pieces of this length.
_EDGE_DEGREES = 0.02
_MAX_PIECES = 500_000
_WHAT = "the polygons"


def box_triangles(positions: Floats) -> Floats:
    """Return the two halves of the positions' bounding box."""
    left, bottom = positions.min(axis=0)
    right, top = positions.max(axis=0)
    if min(right - left, top - bottom) < 1:
        raise ValueError("the stations' bounding box is under a metre wide; use --area covered")
    diagonal = [(left, bottom), (right, top)]
    return np.array([[*diagonal, (left, top)], [*diagonal, (right, bottom)]])


def polygon_triangles(area: FilePath, options: ListOptions, sites: Sites, radius: float) -> Floats:
    """Return the union of the polygons in a file or in WKT, without their holes.

    `radius` is the stations' largest.
    """
    is_file = os.path.exists(area)
    if not is_file and not POLYGON.search(str(area)):
        raise ValueError(
            "the area must be covered, covered:2km, box, a file of polygons or WKT; "
            f"there is no file {shown(os.fspath(area))}"
        )
    with about(area if is_file else "the area"):
        if is_file:
            outlines = outlines_in_file(Path(area), options)
        else:
            outlines = outlines_in_text(str(area), options)
        polygons = _in_metres(outlines, sites, radius)
        corners = _corners(polygons)
        if not np.all(np.abs(corners) <= MAX_METRES):
            raise ValueError(f"corners must be within {MAX_METRES:g} m of the origin")
        placing.check_near(corners, sites, radius, _WHAT)
        triangles = triangles_of(polygons)
        if not len(triangles):
            raise ValueError("it holds no polygon with an area; give a file that does")
    return triangles


def _corners(polygons: list[Polygon]) -> Floats:
    return np.concatenate([ring for polygon in polygons for ring in polygon])


def _with_corners(polygons: list[Polygon], corners: Floats) -> list[Polygon]:
    """Return the same rings with other corners, which are in the order of `_corners`."""
    ends = np.cumsum([len(ring) for polygon in polygons for ring in polygon])
    rings = iter(np.split(corners, ends[:-1]))
    return [[next(rings) for _ in polygon] for polygon in polygons]


def _in_metres(outlines: Outlines, sites: Sites, radius: float) -> list[Polygon]:
    polygons, crs = outlines
    corners = _corners(polygons)
    stations_grid = reading_of(sites).crs
    own_grid = crs if crs and not systems.is_geographic(crs) else None
    # Some tools label everything as WGS 84, so the numbers must fit too.
    could_be_degrees = own_grid is None and bool(systems.in_degree_range(corners).all())
    if sites.centre is None:
        if own_grid and stations_grid in (None, own_grid):
            return _with_corners(polygons, corners * systems.metres_per_unit(own_grid))
        are_degrees = could_be_degrees and (crs is not None or stations_grid is not None)
        if own_grid is None and not are_degrees:
            unit = placing.unit_beside(corners, sites, radius, _WHAT)
            return _with_corners(polygons, corners * unit)
    if own_grid is None and not could_be_degrees:
        raise ValueError(
            "the polygons are not in degrees, as the stations are; export them in EPSG:4326, or in "
            "a format that holds their CRS"
        )
    degrees = systems.converted(corners, crs or systems.WGS84)
    placing.from_degrees(degrees, sites, _WHAT)  # Refuses what is too wide before it is cut up.
    polygons = _with_short_edges(_with_corners(polygons, degrees))
    return _with_corners(polygons, placing.from_degrees(_corners(polygons), sites, _WHAT))


def _with_short_edges(polygons: list[Polygon]) -> list[Polygon]:
    room = _MAX_PIECES
    cut: list[Polygon] = []
    for polygon in polygons:
        cut.append([])
        for ring in polygon:
            cut[-1].append(_cut(ring, room))
            room -= len(cut[-1][-1])
    return cut


def _cut(ring: Floats, room: int) -> Floats:
    """Cut each edge from its lesser end, so that its direction changes no bit of the result."""
    start = ring
    end = np.roll(ring, -1, axis=0)
    is_vertical = start[:, 0] == end[:, 0]
    is_turned = np.where(is_vertical, start[:, 1] > end[:, 1], start[:, 0] > end[:, 0])
    low = np.where(is_turned[:, None], end, start)
    high = np.where(is_turned[:, None], start, end)
    step = high - low
    # An edge that crosses 180° takes the short way round.
    step[:, 0] -= 360 * np.where(step[:, 0] == 360, 0, np.round(step[:, 0] / 360))
    lengths = np.sqrt((step**2).sum(axis=1))
    pieces = np.maximum(np.ceil(lengths / _EDGE_DEGREES), 1).astype(int)
    if pieces.sum() > room:
        raise ValueError("the outlines are too long; simplify them")

    # For each new corner: its edge, and which of that edge's pieces starts at it.
    edge = np.repeat(np.arange(len(ring)), pieces)
    piece = np.arange(len(edge)) - np.repeat(np.cumsum(pieces) - pieces, pieces)
    share = np.where(is_turned[edge], pieces[edge] - piece, piece) / pieces[edge]
    return np.where(piece[:, None] == 0, start[edge], low[edge] + share[:, None] * step[edge])
