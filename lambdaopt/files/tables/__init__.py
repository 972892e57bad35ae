"""From any file to its tables, for lists and logs alike. The content decides the format.

    file -> bytes (source) -> text -> delimited, JSON or XML -> Table
                           -> a zip archive, whose members start again; a workbook; a GIS file

A reader opens a `Source` with a `Request` that describes the reader, and gets a stream of `Table`s.
"""

import os
from collections.abc import Iterable, Iterator

from lambdaopt.files.errors import about
from lambdaopt.files.paths import is_hidden
from lambdaopt.files.tables import gis, markup, workbook
from lambdaopt.files.tables.delimited import read_delimited
from lambdaopt.files.tables.json_lists import read_lists
from lambdaopt.files.tables.json_records import read_records
from lambdaopt.files.tables.json_values import JsonValues, looks_like_json
from lambdaopt.files.tables.request import Request
from lambdaopt.files.tables.source import File, Source
from lambdaopt.files.tables.table import Table
from lambdaopt.files.tables.text import Text
from lambdaopt.files.tables.wkt import read_outlines

# A download holds more than its data. The first of these groups that has any member is read.
_DATA_ENDINGS = (
    (".csv", ".tsv", ".json", ".geojson", ".jsonl", ".ndjson", ".gpx", ".gpkg", ".wkt", ".shp"),
    (".xlsx", ".kmz", ".gz"),
    (".txt", ".dat"),
)
# Keys that stand at most once for each row of JSON, by which its size can be judged.
_JSON_ROW_MARKS = {
    "receptions": ('"gatewayId"', '"gatewayID"', '"gateway_ids"', '"rssi"'),
    "features": ('"coordinates"', '"lat"', '"latitude"', '"x"'),
}


def tables_of(source: Source) -> Iterator[Table]:
    """Yield the tables of a source. Their rows can be read for as long as it is open."""
    request = source.request
    if source.head.startswith(gis.SHAPEFILE):
        yield from gis.read_shapefile(source, request)
    elif source.head.startswith(gis.SQLITE):
        yield from gis.read_geopackage(source, request)
    elif source.members is None:
        text = Text(source)
        try:
            yield from _text_tables(text, request)
        except ValueError as error:
            error.args = (f"{error}{encoding_advice(text.guessed_encoding)}",)
            raise
    elif workbook.is_workbook(source.members):
        yield from workbook.read_workbook(source.members, request)
    else:
        yield from _archive_tables(source)


def has_layers(source: Source) -> bool:
    """Say whether a source is a workbook or a database, whose tables have names."""
    return source.head.startswith(gis.SQLITE) or workbook.is_workbook(source.members)


def archived_files(source: Source) -> list[File] | None:
    """Return the files of a zip archive that are not hidden, or None for any other source."""
    if source.members is None or workbook.is_workbook(source.members):
        return None
    return [
        file
        for name, file in source.members.items()
        if not any(is_hidden(part) for part in name.split("/") if part not in (".", ".."))
    ]


def encoding_advice(guessed: str | None) -> str:
    """Return the end of an error's message about a text whose encoding was a guess."""
    return f"; if the text is not {guessed}, give --encoding" if guessed else ""


def _text_tables(text: Text, request: Request) -> Iterable[Table]:
    if markup.looks_like_xml(text.head):
        return markup.read_markup(text, request)
    if looks_like_json(text.head, request):
        what = "receptions" if request.is_log else "features"
        marks = [mark for mark in _JSON_ROW_MARKS[what] if mark in text.head]
        text.source.survey(marks[0].encode() if marks else b"", what)
        values = JsonValues(text, request)
        if request.route_of:
            return read_records(values, request.route_of, request.notes)
        return read_lists(values, request)
    if request.wants_outlines:
        text.source.survey()
        return [read_outlines("".join(text))]
    table = read_delimited(text, request)
    table.guessed_encoding = text.guessed_encoding
    return [table]


def _archive_tables(source: Source) -> Iterator[Table]:
    files = archived_files(source) or []
    documents = [file for file in files if file.name.lower().endswith(".kml")]
    if documents:
        yield markup.read_packed_kml(source, documents)
        chosen = _ending_in(_DATA_ENDINGS[0], files)
    else:
        groups = (_ending_in(endings, files) for endings in _DATA_ENDINGS)
        chosen = next(filter(None, groups), files if len(files) == 1 else [])
        if not chosen:
            raise ValueError("this archive holds no list that can be read; unpack it")
    for file in chosen:
        with about(file.name):
            tables = list(tables_of(source.open(file)))
        stem = os.path.splitext(file.name)[0]
        for table in tables:
            table.name = f"{stem}/{table.name}" if len(tables) > 1 else stem
        yield from tables


def _ending_in(endings: tuple[str, ...], files: list[File]) -> list[File]:
    return [file for file in files if file.name.lower().endswith(endings)]
