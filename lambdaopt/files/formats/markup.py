"""KML and GPX.

GDAL cannot be told which driver to use for these, and follows what some XML points to. So it gets a
copy that holds only the elements named here. The copy also has no folders, each of which GDAL would
take for a layer, and no number that it would read in part.
"""

import re
from html import escape
from typing import NamedTuple
from xml.parsers import expat

from lambdaopt.common.checks import shown
from lambdaopt.common.text import counted
from lambdaopt.files.formats import gis
from lambdaopt.files.opening import check_count
from lambdaopt.files.table import Table


class _Dialect(NamedTuple):
    opening: str
    closing: str
    features: set[str]
    inside: set[str]  # kept within a feature


_DIALECTS = {
    "kml": _Dialect(
        '<kml xmlns="http://www.opengis.net/kml/2.2"><Document>',
        "</Document></kml>",
        {"Placemark"},
        {"name", "description", "MultiGeometry", "Point", "LineString", "Polygon", "coordinates"}
        | {"outerBoundaryIs", "innerBoundaryIs", "LinearRing", "ExtendedData", "Data", "value"},
    ),
    "gpx": _Dialect(
        '<gpx version="1.1">',
        "</gpx>",
        {"wpt", "rte", "trk"},
        {"name", "cmt", "desc", "ele", "rtept", "trkseg", "trkpt"},
    ),
}
_NUMBER = r"[+-]?(?:\d++\.?\d*+|\.\d++)(?:[eE][+-]?\d+)?"
_TUPLES = re.compile(rf"(?:\s*+{_NUMBER}\s*,\s*{_NUMBER}(?:\s*,\s*{_NUMBER})?(?:\s+|$))*+\s*")
_POINTS = ("wpt", "rtept", "trkpt")
# GDAL picks a driver by the start of a file, where there is thus nothing of the user's.
_PADDING = " " * 2**15


def looks_like_xml(text: str) -> bool:
    return re.match(r"\s*<(?:[?!]|(?:\w+:)?(?:kml|gpx|html|OGR\w+)\b)", text[:1000]) is not None


def read_markup(*texts: str) -> list[Table]:
    """One document, or the several of a KMZ file, which make one list."""
    copy = _Copy()
    for text in texts:
        check_count(max(map(text.count, ("<Placemark", "<wpt", "<trkpt"))), "features")
        copy.add(text)
    dialect = _DIALECTS[copy.kind]
    whole = (
        f'<?xml version="1.0"?>{dialect.opening}{_PADDING}{"".join(copy.parts)}{dialect.closing}'
    )
    tables = gis.read_xml(whole.encode(), copy.kind) if copy.parts else []
    if copy.links and len(texts) == 1:
        note = f"did not follow {counted(copy.links, 'link')} to other files"
        if not tables:
            raise ValueError(f"found no placemarks, and {note}; save those, and give one of them")
        tables[0].notes.append(note)
    return tables


class _Copy:
    def __init__(self) -> None:
        self.kind, self.links = "", 0
        self.parts: list[str] = []
        self._open: list[str | None] = []  # the closing tags, with None for what is left out
        self._text: list[str] = []
        self._depth = 0  # within a feature

    def add(self, text: str) -> None:
        self._parser = parser = expat.ParserCreate("utf-8")
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler, parser.EntityDeclHandler = self._text.append, self._entity
        try:
            parser.Parse(text.lstrip().encode(), True)
        except expat.ExpatError as error:
            reason = expat.ErrorString(error.code)
            raise ValueError(f"line {error.lineno} is not valid XML: {reason}") from None

    def _entity(self, *_: object) -> None:
        raise ValueError("it declares XML entities, which are not read; export it again")

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        name = name.rpartition(":")[2]
        if not self._open:
            if name not in _DIALECTS or self.kind not in ("", name):
                raise ValueError(f"this is XML for {shown(name)}, not KML or GPX; save it as CSV")
            self.kind = name
        dialect, opening, closing = _DIALECTS[self.kind], "", None
        self._text.clear()
        self.links += name == "NetworkLink"
        if not self._depth:
            closing = f"</{name}>" if name in dialect.features else None
        elif self._open[-1] is not None:
            if name == "SimpleData":
                opening = '<Data name="{}"><value>'.format(escape(attributes.get("name", "")))
                closing = "</value></Data>"
            elif name in dialect.inside or name == "SchemaData":
                closing = "" if name == "SchemaData" else f"</{name}>"
        if closing:
            self.parts.append(opening or f"<{name}{self._attributes(name, attributes)}>")
        self._depth += bool(self._depth or closing)
        if self._depth > 50:
            raise ValueError("the XML is nested too deeply")
        self._open.append(closing)

    def _attributes(self, name: str, attributes: dict[str, str]) -> str:
        kept = ("lat", "lon") if name in _POINTS else ("name",) if name == "Data" else ()
        for key in kept if name in _POINTS else ():
            if not re.fullmatch(_NUMBER, value := attributes.get(key, "").strip()):
                raise self._unreadable(f"{key}={value}", 'lat="59.12" lon="10.48"')
        return "".join(
            ' {}="{}"'.format(key, escape(attributes.get(key, "").strip())) for key in kept
        )

    def _end(self, name: str) -> None:
        self._depth -= bool(self._depth)
        if closing := self._open.pop():
            text = "".join(self._text).strip()
            if closing == "</coordinates>":
                many = self._open[-1] == "</Point>" and text.count(",") > 2
                if many or not _TUPLES.fullmatch(text):
                    raise self._unreadable(text, "10.48,59.12")
                text = re.sub(r"\s*,\s*", ",", text)
            self.parts.append(escape(text) + closing)
        self._text.clear()

    def _unreadable(self, text: str, example: str) -> ValueError:
        return ValueError(
            f"line {self._parser.CurrentLineNumber}: cannot read {shown(text)} as coordinates; "
            f"write them like {example}"
        )
