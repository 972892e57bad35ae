"""KML and GPX, as tables with a column of geometry. No link in them is followed."""

import itertools
import re
from collections.abc import Iterator, Sequence
from xml.etree.ElementTree import Element

from lambdaopt.common.checks import shown
from lambdaopt.common.text import counted
from lambdaopt.files.systems import WGS84
from lambdaopt.files.tables.elements import elements_in
from lambdaopt.files.tables.request import Request
from lambdaopt.files.tables.table import RowBatch, Table
from lambdaopt.files.tables.text import Text

_MAX_COLUMNS = 2000
_BATCH_ROWS = 1000
_START = re.compile(r"\s*<(?:[?!]|(?:\w+:)?(?:kml|gpx|html|OGR\w+)\b)")
_ROOT = re.compile(r"(?:\s++|<!--.*?-->|<\?.*?>|<!\w[^>]*>|\]>)*+<(?:\w+:)?([\w.-]+)", re.DOTALL)
_NUMBER = r"[+-]?(?:\d++\.?\d*+|\.\d++)(?:[eE][+-]?\d+)?"
_ONE_NUMBER = re.compile(_NUMBER)
_TUPLE = re.compile(rf"\s*+({_NUMBER})\s*,\s*({_NUMBER})(?:\s*,\s*{_NUMBER})?(?:\s+|$)")
_TUPLES = re.compile(rf"(?:{_TUPLE.pattern})*+\s*")
# The points of a GPX file's routes and tracks are of use only if it has no waypoints.
_GPX_LAYERS = {"wpt": "waypoints", "rtept": "route_points", "trkpt": "track_points"}


def looks_like_xml(head: str) -> bool:
    return _START.match(head[:1000]) is not None


def read_markup(texts: Sequence[Text], request: Request) -> list[Table]:
    """Return the tables of one document, or of the several of a KMZ file, which make one list."""
    placemarks = _Features("", request)
    links = 0
    for text in texts:
        found = _ROOT.match(text.head)
        root = found[1] if found else ""
        if root == "gpx":
            return _read_gpx(text, request)
        if root != "kml":
            raise ValueError(f"this is XML for {shown(root)}, not KML or GPX; save it as CSV")
        text.source.survey(b"<Placemark", "features")
        for element in elements_in(_pieces(text), ("Placemark", "NetworkLink")):
            if element.tag == "Placemark":
                _add_placemark(element, placemarks)
            else:
                links += 1
    table = placemarks.finished()
    if links and len(texts) == 1:
        note = f"did not follow {counted(links, 'link')} to other files"
        if not placemarks.records:
            raise ValueError(f"found no placemarks, and {note}; save those, and give one of them")
        table.notes.append(note)
    return [table]


def _pieces(text: Text) -> Iterator[str]:
    """XML allows no space before its declaration."""
    return itertools.chain([text.head.lstrip()], itertools.islice(text, 1, None))


class _Features:
    """Gathers features, whose fields are only known once all have been seen."""

    def __init__(self, name: str, request: Request) -> None:
        self.table = Table([], [], "feature", name, geometry=0, crs=WGS84)
        self.records: list[tuple[str, dict[str, str]]] = []
        self._titles: dict[str, None] = {}
        self._budget = request.budget

    def add(self, geometry: str, fields: dict[str, str]) -> None:
        self.records.append((geometry, fields))
        self._budget.check(len(self.records), "features")
        self._titles.update(dict.fromkeys(fields))
        if len(self._titles) > _MAX_COLUMNS:
            raise ValueError(f"its features have over {_MAX_COLUMNS:,} fields; export it as CSV")

    def unreadable(self, text: str, example: str) -> ValueError:
        return ValueError(
            f"feature {len(self.records) + 1}: cannot read {shown(text)} as coordinates; "
            f"write them like {example}"
        )

    def finished(self) -> Table:
        self.table.header = ["geometry", *self._titles]
        self.table.batches = self._batches()
        return self.table

    def _batches(self) -> Iterator[RowBatch]:
        for start in range(0, len(self.records), _BATCH_ROWS):
            rows = [
                [geometry, *(fields.get(title, "") for title in self._titles)]
                for geometry, fields in self.records[start : start + _BATCH_ROWS]
            ]
            yield RowBatch(range(start + 1, start + 1 + len(rows)), rows)


def _add_placemark(placemark: Element, features: _Features) -> None:
    fields = {}
    points: list[str] = []
    polygons = []
    has_other_shape = False
    for element in placemark.iter():
        if element.tag == "Point":
            corners = _coordinates(element, features)
            if len(corners) > 1:
                raise features.unreadable(element.findtext("coordinates", ""), "10.48,59.12")
            points.extend(f"({east} {north})" for east, north in corners)
        elif element.tag == "Polygon":
            polygons.extend(_polygons(element, features))
        elif element.tag in ("LineString", "LinearRing"):
            has_other_shape = True
        elif element.tag == "Data":
            fields[element.get("name", "").strip()] = element.findtext("value", "").strip()
        elif element.tag == "SimpleData":
            fields[element.get("name", "").strip()] = (element.text or "").strip()
    titles = {title.lower() for title in fields}
    for tag in ("name", "description"):
        text = placemark.findtext(tag)
        if text and tag not in titles:
            fields[tag] = text.strip()

    if polygons:
        outline = {"type": "MultiPolygon", "coordinates": polygons}
        features.table.outlines.append((len(features.records) + 1, outline))
    # A placemark often has a point for its label, and lines or a polygon beside it.
    if points:
        features.add(f"multipoint ({', '.join(points)})", fields)
    else:
        features.add("geometrycollection" if has_other_shape else "", fields)


def _polygons(polygon: Element, features: _Features) -> list[list[list[tuple[str, str]]]]:
    """The standard has one ring in each boundary, but Google Earth writes and reads several."""
    outers, holes = (
        [_coordinates(ring, features) for ring in polygon.iterfind(f"{boundary}/LinearRing")]
        for boundary in ("outerBoundaryIs", "innerBoundaryIs")
    )
    return [[outer, *filter(None, holes)] for outer in outers if outer]


def _coordinates(shape: Element, features: _Features) -> list[tuple[str, str]]:
    text = shape.findtext("coordinates", "").strip()
    if not _TUPLES.fullmatch(text):
        raise features.unreadable(text, "10.48,59.12")
    return _TUPLE.findall(text)


def _read_gpx(text: Text, request: Request) -> list[Table]:
    text.source.survey(b" lat=", "features", marks_each=len(_GPX_LAYERS))
    layers = {tag: _Features(name, request) for tag, name in _GPX_LAYERS.items()}
    for point in elements_in(_pieces(text), layers):
        features = layers[point.tag]
        for axis in ("lat", "lon"):
            value = point.get(axis, "").strip()
            if not _ONE_NUMBER.fullmatch(value):
                raise features.unreadable(f"{axis}={value}", 'lat="59.12" lon="10.48"')
        fields = {child.tag: child.text.strip() for child in point if child.text}
        features.add(f"point ({point.get('lon')} {point.get('lat')})", fields)
    for tag, features in layers.items():
        features.table.is_minor = tag != "wpt"
    return [features.finished() for features in layers.values()]
