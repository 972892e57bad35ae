"""Service areas as triangles, in the stations' metres."""

import os
from typing import Any

import numpy as np

from lambdaopt.common.checks import Floats
from lambdaopt.files import geojson
from lambdaopt.files.opening import geo_module, read_text
from lambdaopt.files.projection import project
from lambdaopt.files.reading import check_degrees

MAX_CORNERS = 200_000
# An edge is straight in degrees, and so curved on the map; it is cut into pieces of this length.
_EDGE_DEGREES = 0.02


def box_triangles(positions: Floats) -> Floats:
    (left, bottom), (right, top) = positions.min(axis=0), positions.max(axis=0)
    if min(right - left, top - bottom) < 1:
        raise ValueError("the stations' bounding box is under a metre wide; use --area covered")
    diagonal = [(left, bottom), (right, top)]
    return np.array([[*diagonal, (left, top)], [*diagonal, (right, bottom)]])


def polygon_triangles(path: str | os.PathLike[str], centre: tuple[float, float] | None) -> Floats:
    """The union of a GeoJSON file's polygons, without their holes.

    Without a `centre` the stations are in metres, and so are the polygons.
    """
    shapely = geo_module("shapely")
    if not os.path.exists(path):
        raise ValueError(
            f"the area must be covered, box or a GeoJSON file; there is no file {path}"
        )
    text = read_text(path)
    try:
        document = geojson.parse(text)
        convert = geojson.to_degrees(document) if centre else None
        polygons = _polygons(document)
        if sum(len(ring) for rings in polygons for ring in rings) > MAX_CORNERS:
            raise ValueError(f"there are over {MAX_CORNERS:,} corners, the limit; simplify it")
        shapes = []
        for rings in polygons:
            shell, *holes = (_filled(_in_metres(ring, convert, centre)) for ring in rings)
            shapes.append(shell.difference(shapely.union_all(holes)) if holes else shell)
        whole = shapely.union_all(shapes)
        if not whole.area > 0:
            raise ValueError("it holds no polygon with an area")
        triangles = shapely.constrained_delaunay_triangles(shapely.normalize(whole))
    except (ValueError, shapely.errors.ShapelyError) as error:
        raise ValueError(f"{path}: {error}") from None
    return shapely.get_coordinates(triangles).reshape(-1, 4, 2)[:, :3]


def _polygons(document: Any) -> list[list[Floats]]:
    polygons = []
    for number, kind, coordinates in geojson.geometries(document):
        if kind not in ("polygon", "multipolygon") or not coordinates:
            continue
        try:
            for rings in coordinates if kind == "multipolygon" else [coordinates]:
                polygons.append([np.array([point[:2] for point in r], float) for r in rings])
                shaped = all(r.ndim == 2 and r.shape[1] == 2 and len(r) > 2 for r in polygons[-1])
                if not (rings and shaped and all(np.isfinite(r).all() for r in polygons[-1])):
                    raise ValueError
        except (TypeError, ValueError, KeyError, OverflowError):
            raise ValueError(f"feature {number} has a ring that is not 3 or more points") from None
    return polygons


def _in_metres(
    ring: Floats, convert: geojson.ToDegrees | None, centre: tuple[float, float] | None
) -> Floats:
    if centre is None:
        return ring
    shapely = geo_module("shapely")
    ring = np.column_stack(convert(*ring.T)) if convert else ring
    for corner in (ring.min(axis=0), ring.max(axis=0)):
        check_degrees(*corner)
    project(ring, centre)  # Refuses a ring that is too wide before it is cut up.
    ring = np.vstack([ring, ring[:1]])
    # An edge that crosses 180° takes the short way round.
    turns = np.diff(ring[:, 0], prepend=ring[0, 0])
    ring[:, 0] -= 360 * np.cumsum(np.where(abs(turns) == 360, 0, np.round(turns / 360)))
    outline = shapely.segmentize(shapely.LineString(ring), _EDGE_DEGREES)
    return project(shapely.get_coordinates(outline), centre)


def _filled(ring: Floats) -> Any:
    shapely = geo_module("shapely")
    return shapely.make_valid(shapely.Polygon(ring), method="structure", keep_collapsed=False)
