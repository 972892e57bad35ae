"""Geometries as GeoJSON and Esri's JSON write them. The other formats are put in GeoJSON's form."""

import json
from collections.abc import Mapping, Sequence

import numpy as np

from lambdaopt.common.checks import Floats
from lambdaopt.files.errors import geo_module
from lambdaopt.files.systems import declared_crs

# A polygon is its outer ring and then its holes.
Polygon = list[Floats]

_BAD_RING = "a ring is not 3 or more points; mend it, or export the file again"
_TYPES = {"point", "polygon", "linestring", "multipoint", "multipolygon", "multilinestring"}


def _type_of(node: Mapping[str, object]) -> str:
    return str(node.get("type")).strip().lower()


def is_geometry(node: Mapping[str, object]) -> bool:
    """Say whether an object is a geometry of GeoJSON, or a polygon of Esri's."""
    if "coordinates" in node and _type_of(node) in _TYPES:
        return True
    if "geometries" in node:
        return isinstance(node["geometries"], list)
    rings = node.get("rings") or node.get("curveRings")
    return isinstance(rings, list) and isinstance(rings[0], list)


def is_point(geometry: Mapping[str, object]) -> bool:
    return _type_of(geometry).endswith("point")


def crs_of(node: Mapping[str, object]) -> str | None:
    """Return the CRS of GeoJSON's old `crs` member, or of Esri's `spatialReference`."""
    crs = node.get("crs") or node.get("spatialReference")
    if isinstance(crs, dict):
        crs = crs.get("properties", crs)
    if isinstance(crs, dict):
        keys = [key for key in ("latestWkid", "wkid", "name", "code") if key in crs]
        if keys:
            crs = crs[keys[0]]
    return declared_crs(crs) if crs else None


def _parts(geometry: Mapping[str, object]) -> list[tuple[str, object]]:
    """Return the type and the coordinates of each part that has any."""
    members = geometry.get("geometries")
    if isinstance(members, list | tuple):
        return [part for each in members if isinstance(each, dict) for part in _parts(each)]
    for key in ("rings", "curveRings"):
        if geometry.get(key):
            return [(key, geometry[key])]
    coordinates = geometry.get("coordinates")
    if not coordinates or coordinates in ([None, None], ["", ""]):
        return []
    return [(_type_of(geometry), coordinates)]


def as_cell(geometry: Mapping[str, object]) -> str:
    """Return a geometry's points as WKT, or a word for other shapes if it has no points."""
    point: object = geometry.get("coordinates")
    is_one_point = geometry.get("type") == "Point"
    if is_one_point and isinstance(point, list) and len(point) > 1 and isinstance(point[0], float):
        return f"point ({point[0]} {point[1]})"
    parts = _parts(geometry)
    points: list[object] = []
    for kind, coordinates in parts:
        if kind == "multipoint" and isinstance(coordinates, list):
            points.extend(coordinates)
        elif kind.endswith("point"):
            points.append(coordinates)
    if not points:
        return "geometrycollection" if parts else ""
    pairs = []
    for point in points:
        if not isinstance(point, list) or len(point) < 2:
            return f"point {json.dumps(point)[:100]}"
        pairs.append(f"({point[0]} {point[1]})")
    return f"multipoint ({', '.join(pairs)})"


def polygons_of(outline: object) -> list[Polygon]:
    """Return the polygons of a JSON geometry, or of a shapely object."""
    geometry = outline if isinstance(outline, dict) else getattr(outline, "__geo_interface__", {})
    polygons = []
    for kind, coordinates in _parts(geometry):
        if kind == "polygon":
            polygons.append(_rings(coordinates))
        elif kind == "multipolygon":
            polygons.extend(_rings(each) for each in _listed(coordinates))
        elif kind == "rings":
            polygons.extend(_nested(_rings(coordinates)))
        elif kind == "curveRings":
            raise ValueError("it has curved polygons; export them with straight edges")
    return polygons


def _listed(value: object) -> Sequence[object]:
    if not isinstance(value, list | tuple) or not value:
        raise ValueError(_BAD_RING)
    return value


def _rings(coordinates: object) -> list[Floats]:
    rings = []
    for ring in _listed(coordinates):
        try:
            corners = np.array([_listed(point)[:2] for point in _listed(ring)], dtype=float)
        except (TypeError, ValueError, OverflowError):
            raise ValueError(_BAD_RING) from None
        if corners.shape[1:] != (2,) or len(corners) < 3 or not np.isfinite(corners).all():
            raise ValueError(_BAD_RING)
        rings.append(corners)
    return rings


def _nested(rings: Sequence[Floats]) -> list[Polygon]:
    """Sort Esri's rings, which come in any order, into polygons.

    Outer rings run clockwise and holes the other way, though some programs swap the two. So a ring
    is a hole if it runs against the smallest ring around it, and that is no hole itself.
    """
    shapely = geo_module("shapely")
    shapes = [shapely.Polygon(ring) for ring in rings]
    areas = [shape.area for shape in shapes]
    tree = shapely.STRtree(shapes)
    polygons: dict[int, Polygon] = {}
    for index in sorted(range(len(rings)), key=lambda index: -areas[index]):
        corners = shapely.points(rings[index])
        around = [
            other
            for other in tree.query(shapes[index]).tolist()
            # A hole may touch its outer ring, and rounding may put that corner outside.
            if areas[other] > areas[index] and shapely.covers(shapes[other], corners).mean() > 0.5
        ]
        outer = min(around, key=areas.__getitem__, default=-1)
        if outer in polygons and shapes[outer].exterior.is_ccw != shapes[index].exterior.is_ccw:
            polygons[outer].append(rings[index])
        else:
            polygons[index] = [rings[index]]
    return list(polygons.values())
