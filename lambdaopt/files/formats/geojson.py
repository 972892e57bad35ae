"""GeoJSON's geometries, wherever they stand in a document."""

import json
from typing import Any

import numpy as np

from lambdaopt.common.checks import Floats
from lambdaopt.files.systems import declared_crs


def is_geometry(node: dict[str, Any]) -> bool:
    kind = str(node.get("type")).strip().lower().removeprefix("multi")
    return (kind in ("point", "polygon", "linestring") and "coordinates" in node) or isinstance(
        node.get("geometries"), list
    )


def crs_of(node: dict[str, Any]) -> str | None:
    """From GeoJSON's old `crs` member, or from Esri's `spatialReference`."""
    crs = node.get("crs") or node.get("spatialReference")
    if isinstance(crs, dict):
        crs = crs.get("properties", crs)
        keys = ("latestWkid", "wkid", "name", "code")
        crs = next((crs[key] for key in keys if isinstance(crs, dict) and key in crs), crs)
    return declared_crs(crs) if crs else None


def parts(geometry: dict[str, Any]) -> list[tuple[str, Any]]:
    """The type in lower case, and the coordinates, of each part that has any."""
    if isinstance(members := geometry.get("geometries"), list):
        return [part for each in members if isinstance(each, dict) for part in parts(each)]
    coordinates = geometry.get("coordinates")
    empty = not coordinates or coordinates in ([None, None], ["", ""])
    return [] if empty else [(str(geometry.get("type")).strip().lower(), coordinates)]


def as_cell(geometry: dict[str, Any]) -> str:
    """Its points as WKT, or its type if it has none."""
    found = parts(geometry)
    points = [
        point
        for kind, coordinates in found
        if kind.endswith("point")
        for point in (
            coordinates if kind != "point" and isinstance(coordinates, list) else [coordinates]
        )
    ]
    if not points:
        return "geometrycollection" if found else ""
    if not all(isinstance(point, list) and len(point) > 1 for point in points):
        return f"point {json.dumps(points[0])[:100]}"
    return f"multipoint ({', '.join(f'({point[0]} {point[1]})' for point in points)})"


def polygons(geometry: dict[str, Any]) -> list[list[Floats]]:
    """Each polygon as its rings, the outer one first."""
    try:
        return [
            [np.array([point[:2] for point in ring], float) for ring in rings]
            for kind, coordinates in parts(geometry)
            if kind.endswith("polygon")
            for rings in (coordinates if kind == "multipolygon" else [coordinates])
        ]
    except (TypeError, ValueError, KeyError, OverflowError):
        raise ValueError("a ring is not 3 or more points") from None
