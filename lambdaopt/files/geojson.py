"""GeoJSON: points as stations, and polygons as a service area."""

import json
import re
from collections.abc import Callable, Iterator
from typing import Any

from lambdaopt.common.checks import shown
from lambdaopt.files.opening import check_count, geo_module
from lambdaopt.files.reading import Reading

ToDegrees = Callable[[Any, Any], tuple[Any, Any]]
_DEGREE_SYSTEMS = re.compile(r"crs:?84|\b4326\b|\b4979\b", re.IGNORECASE)


def looks_like_json(text: str) -> bool:
    return re.match(r'\s*(\{\s*["}\']|\[\s*[{\[\]])', text[:1000]) is not None


def parse(text: str) -> Any:
    """One document, or one to a line."""
    check_count(text.count('"coordinates"'), "features")
    decoder, documents, text = json.JSONDecoder(), [], text.strip()
    gap, position = re.compile(r"[\s\x1e]*"), 0
    try:
        while position < len(text):
            document, position = decoder.raw_decode(text, position)
            documents.append(document)
            position = gap.match(text, position).end()  # type: ignore[union-attr]
    except json.JSONDecodeError as error:
        raise ValueError(f"line {error.lineno} is not valid JSON: {error.msg}") from None
    except RecursionError:
        raise ValueError("the JSON is nested too deeply to be GeoJSON") from None
    return documents[0] if len(documents) == 1 else documents


def to_degrees(document: Any) -> ToDegrees | None:
    """The conversion that the old `crs` member calls for, if any."""
    crs = document.get("crs") if isinstance(document, dict) else None
    if not crs:
        return None
    properties = crs.get("properties") if isinstance(crs, dict) else {"name": crs}
    name = properties.get("name", properties.get("code")) if isinstance(properties, dict) else None
    if _DEGREE_SYSTEMS.search(str(name)):
        return None
    # Only a code is passed on: a full definition could make PROJ open files.
    if code := re.fullmatch(r"(?:.*epsg\D[\d.]*\D|epsg:)?(\d{4,6})", str(name)[:200].lower()):
        pyproj = geo_module("pyproj")
        try:
            return pyproj.Transformer.from_crs(int(code[1]), 4326, always_xy=True).transform
        except pyproj.exceptions.ProjError:
            pass
    raise ValueError(f"unknown crs {shown(name)}; export the file in EPSG:4326")


def geometries(document: Any) -> Iterator[tuple[int, str, Any]]:
    """Each part's feature number from 1, its type in lower case, and its coordinates."""
    features = document.get("features", [document]) if isinstance(document, dict) else document
    if not isinstance(features, list):
        raise ValueError("this is not GeoJSON: it has no list of features")
    for number, feature in enumerate(features, start=1):
        parts = [feature.get("geometry", feature) if isinstance(feature, dict) else feature]
        while parts:
            part = parts.pop()
            if part is not None and not (isinstance(part, dict) and "type" in part):
                raise ValueError(f"feature {number} is not a GeoJSON feature or geometry")
            if part and isinstance(part.get("geometries"), list):
                parts += part["geometries"]
            else:
                yield number, str((part or {}).get("type")).lower(), (part or {}).get("coordinates")


def read_points(text: str) -> Reading:
    document = parse(text)
    convert, reading = to_degrees(document), Reading(True, "GeoJSON points", "feature")
    for number, kind, coordinates in geometries(document):
        if not coordinates or coordinates in ([None, None], ["", ""]):
            reading.skip(number, "no position")
        elif kind not in ("point", "multipoint"):
            reading.skip(number, "not a point")
        else:
            many = kind == "multipoint" and isinstance(coordinates, list)
            for point in coordinates if many else [coordinates]:
                try:
                    east, north = _numbers(point)
                    moved = convert and (east or north)
                    reading.add(
                        number, *(convert(east, north) if convert and moved else (east, north))
                    )
                except ValueError as error:
                    raise ValueError(f"feature {number}: {error}") from None
    return reading


def _numbers(point: Any) -> tuple[float, float]:
    try:
        if isinstance(point, list) and not any(isinstance(value, bool) for value in point):
            return float(point[0]), float(point[1])
    except (TypeError, ValueError, IndexError, OverflowError):
        pass
    raise ValueError(f"cannot read {shown(point)} as [longitude, latitude]")
