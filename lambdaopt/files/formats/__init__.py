"""From a file to its tables. The content decides the format, never the name."""

from pathlib import Path

from lambdaopt.files.choice import Choice
from lambdaopt.files.formats import archives, gis, markup, records
from lambdaopt.files.formats.decoding import checked_encoding, decoded, note_unicode
from lambdaopt.files.formats.delimited import read_delimited
from lambdaopt.files.formats.documents import looks_like_json
from lambdaopt.files.formats.wkt import read_outlines
from lambdaopt.files.opening import FilePath, about, read_bytes
from lambdaopt.files.table import NoPositionsError, Table

_SHAPE_PARTS = (".shx", ".dbf", ".prj", ".cpg")
_LISTS = (".csv", ".tsv", ".json", ".geojson", ".jsonl", ".ndjson", ".gpx", ".gpkg", ".wkt")


def read_tables(path: FilePath, choice: Choice, outlines: bool = False) -> list[Table]:
    """With `outlines`, plain text is searched for polygons and not for columns."""
    checked_encoding(choice.encoding)
    file = Path(path)
    data = read_bytes(file)
    if data.startswith(gis.SHAPEFILE):
        beside = (file.with_suffix(each) for end in _SHAPE_PARTS for each in (end, end.upper()))
        parts = {each.suffix.lower(): read_bytes(each) for each in beside if each.is_file()}
        return gis.read_shapefile({".shp": data, **parts}, file.stem, choice)
    if data.startswith(archives.GZIP):
        data = archives.gunzipped(data)
    if data.startswith(archives.ZIP):
        return _archive(data, choice, outlines)
    return _single(data, choice, outlines)


def _single(data: bytes, choice: Choice, outlines: bool) -> list[Table]:
    if data.startswith(gis.SQLITE):
        note_unicode(choice)
        return gis.read_geopackage(data)
    text, guessed = decoded(data, choice)
    if markup.looks_like_xml(text):
        return markup.read_markup(text)
    try:
        if looks_like_json(text):
            return records.read_json(text, choice)
        return [read_outlines(text) if outlines else read_delimited(text, choice)]
    except ValueError as error:
        if not guessed:
            raise
        raise type(error)(f"{error}; if the text is not {guessed}, give --encoding") from None


def _archive(data: bytes, choice: Choice, outlines: bool) -> list[Table]:
    members = archives.unzipped(data)
    if "xl/workbook.xml" in members:
        note_unicode(choice)
        return gis.read_workbook(members, choice)
    names = {name.lower(): name for name in members}
    tables = []
    if documents := [members[name] for low, name in names.items() if low.endswith(".kml")]:
        tables += markup.read_markup(*(decoded(each, choice)[0] for each in documents))
    lists = [name for low, name in names.items() if low.endswith((*_LISTS, ".shp"))]
    if not (tables or lists):
        lists = [name for low, name in names.items() if low.endswith((".txt", ".dat"))]
    for name in lists:
        stem = name.rpartition(".")[0]
        with about(name):
            if members[name].startswith(gis.SHAPEFILE):
                beside = {end: names.get(stem.lower() + end) for end in (".shp", *_SHAPE_PARTS)}
                parts = {end: members[each] for end, each in beside.items() if each}
                tables += gis.read_shapefile(parts, stem, choice)
                continue
            try:
                found = _single(members[name], choice, outlines)
            except NoPositionsError:
                if len(lists) == 1 and not tables:
                    raise
                continue
        for table in found:
            table.name = f"{stem}/{table.name}" if len(found) > 1 else stem
        tables += found
    if not tables:
        raise ValueError(
            "this archive holds no list that can be read; unpack it, or save it as CSV"
        )
    return tables
