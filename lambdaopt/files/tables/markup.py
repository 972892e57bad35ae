"""KML and GPX, as tables with a column of geometry. No link leads out of the file."""

import itertools
import posixpath
import re
import urllib.parse
from collections.abc import Iterator, Sequence
from xml.etree.ElementTree import Element

from lambdaopt.common.checks import shown
from lambdaopt.common.text import counted
from lambdaopt.files.systems import WGS84
from lambdaopt.files.tables.elements import elements_in
from lambdaopt.files.tables.request import Request
from lambdaopt.files.tables.source import File, Source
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


def read_markup(text: Text, request: Request) -> list[Table]:
    """Return the tables of one document."""
    if _root(text) == "gpx":
        return _read_gpx(text, request)
    placemarks = _Features("", request)
    links = _add_document(text, placemarks)
    return [_with_note(placemarks, len(links), unlinked=[])]


def read_packed_kml(source: Source, documents: Sequence[File]) -> Table:
    """Return the one list that the KML documents of an archive make.

    A KMZ file shows its main document, and those that it links to. That is doc.kml, or else the
    first one. In any other archive, all are main documents.
    """
    by_depth = sorted(documents, key=lambda file: file.name.count("/"))
    waiting = [file for file in by_depth if posixpath.basename(file.name).lower() == "doc.kml"]
    if source.file.name.lower().endswith(".kmz"):
        waiting = [file for file in waiting if "/" not in file.name] or by_depth[:1]
    waiting = waiting or list(documents)
    unread = {file.name.lower(): file for file in documents if file not in waiting}
    known = {file.name.lower() for file in documents}
    placemarks = _Features("", source.request)
    outside = 0
    while waiting:
        file = waiting.pop(0)
        for link in _add_document(Text(source.open(file)), placemarks):
            path = urllib.parse.unquote(link.partition("#")[0]).replace("\\", "/")
            name = posixpath.normpath(posixpath.join(posixpath.dirname(file.name), path)).lower()
            outside += name not in known
            if name in unread:
                waiting.append(unread.pop(name))
    return _with_note(placemarks, outside, [file.name for file in unread.values()])


def _root(text: Text) -> str:
    found = _ROOT.match(text.head)
    return found[1] if found else ""


def _add_document(text: Text, placemarks: "_Features") -> list[str]:
    """Add the placemarks of a KML document, and return what it links to."""
    if _root(text) != "kml":
        raise ValueError(f"this is XML for {shown(_root(text))}, not KML or GPX; save it as CSV")
    text.source.survey(b"<Placemark", "features")
    links = []
    for element in elements_in(_pieces(text), ("Placemark", "NetworkLink")):
        if element.tag == "Placemark":
            _add_placemark(element, placemarks)
        else:
            links.append(element.findtext("*/href", "").strip())
    return links


def _with_note(placemarks: "_Features", links: int, unlinked: Sequence[str]) -> Table:
    table = placemarks.finished()
    if links:
        table.notes.append(f"did not follow {counted(links, 'link')} to other files")
    if unlinked:
        table.notes.append(
            f"left out {counted(len(unlinked), 'document')} that the main one does not link to, "
            f"such as {shown(unlinked[0])}"
        )
    if table.notes and not placemarks.records:
        raise ValueError(
            f"found no placemarks, and {table.notes[-1]}; save those, and give one of them"
        )
    return table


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
