"""The sheets of an xlsx workbook. Cells are read as they were saved, and nothing is evaluated."""

import contextlib
import datetime
import functools
import posixpath
import re
import urllib.parse
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from typing import NamedTuple
from xml.etree.ElementTree import Element

from lambdaopt.files.tables.elements import elements_in, rows_in
from lambdaopt.files.tables.grid import read_grid
from lambdaopt.files.tables.request import Request
from lambdaopt.files.tables.source import File, Source
from lambdaopt.files.tables.table import Row, Table

_USUAL_WORKBOOK = "xl/workbook.xml"
_RELATIONSHIPS = "_rels/.rels"
_MAX_SHEETS = 200
_MAX_COLUMNS = 16_384
_UNREADABLE = "this is not a spreadsheet that can be read; export it again, or save it as CSV"
# The formats for dates and times that a workbook need not define (ECMA-376, part 1, 18.8.30).
_BUILT_IN_FORMATS = {
    **dict.fromkeys([*range(14, 18), 22, *range(27, 32), 36, *range(50, 59)], "yyyy-mm-dd"),
    **dict.fromkeys([*range(18, 22), *range(32, 36), 46], "h:mm:ss"),
    **dict.fromkeys([45, 47], "mm:ss"),
}
# In a format: quoted or escaped text, and colours, conditions and locales.
_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general|am/pm|e[+-]')
# As hours, this many days are a full circle of degrees. Anything longer is a date.
_LONGEST_DURATION = 15
# A character that XML cannot hold, in a string (ECMA-376, part 1, ST_Xstring).
_ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")
_MERGED = re.compile(rb"""mergeCell\s+ref=["']\$?([A-Z]{1,3})\$?(\d{1,9}):[$A-Z]+(\d{1,9})["']""")
_LONGEST_MERGED = 100


class _Sheet(NamedTuple):
    name: str
    part: str
    is_hidden: bool


def is_workbook(members: Mapping[str, File] | None) -> bool:
    """Say whether these members of a zip archive are the parts of an Office document."""
    return members is not None and (_USUAL_WORKBOOK in members or _RELATIONSHIPS in members)


def read_workbook(members: Mapping[str, File], request: Request) -> list[Table]:
    """Return a table for each sheet."""
    request.note_unused_encoding()
    workbook = _Workbook(members, request)
    if not workbook.sheets:
        raise ValueError(_UNREADABLE)
    if len(workbook.sheets) > _MAX_SHEETS:
        raise ValueError(f"it has over {_MAX_SHEETS} sheets; export the one to read")
    tables = []
    for sheet in workbook.sheets:
        tables.append(read_grid(workbook.rows(sheet.part), "row", sheet.name, request))
        tables[-1].is_hidden = sheet.is_hidden
    return tables


class _Workbook:
    """What the sheets share: their names, their strings and their cells' formats."""

    def __init__(self, members: Mapping[str, File], request: Request) -> None:
        self._find_part = next(iter(members.values())).beside
        self._request = request
        main = self._related_to("").get("officeDocument", _USUAL_WORKBOOK)
        related = self._related_to(main)

        self.sheets: list[_Sheet] = []
        self._day_zero = datetime.datetime(1899, 12, 30)
        for element in self._elements(main, ["sheet", "workbookPr"]):
            if element.tag == "sheet":
                ids = [value for key, value in element.items() if key.endswith(":id")]
                part = related.get(ids[0], "") if ids else ""
                is_hidden = element.get("state", "visible") != "visible"
                self.sheets.append(_Sheet(_unescaped(element.get("name", "")), part, is_hidden))
            elif element.get("date1904") in ("1", "true"):
                self._day_zero = datetime.datetime(1904, 1, 1)
        strings = self._elements(related.get("sharedStrings", "xl/sharedStrings.xml"), ["si"])
        self._strings = [_text_of(each) for each in strings]
        self._time_styles = self._read_time_styles(related.get("styles", "xl/styles.xml"))

    def _related_to(self, part: str) -> dict[str, str]:
        """Return the parts that one refers to, by their ids and by the last word of their types."""
        folder, name = posixpath.split(part)
        related = {}
        for each in self._elements(posixpath.join(folder, f"_rels/{name}.rels"), ["Relationship"]):
            target = posixpath.join("/", folder, each.get("Target", "").replace("\\", "/"))
            target = posixpath.normpath(target).lstrip("/")
            if self._find_part(target) is None:
                target = urllib.parse.unquote(target)
            related[each.get("Type", "").rpartition("/")[2]] = target
            related[each.get("Id", "")] = target
        return related

    def _elements(self, part: str, tags: Collection[str]) -> Iterator[Element]:
        file = self._find_part(part)
        if file is not None:
            with Source(file, self._request) as source:
                yield from elements_in(source.blocks(), tags)

    def _read_time_styles(self, part: str) -> dict[str, Callable[[float], str]]:
        """Return a way to write the number, for each style that shows it as a date or a time."""
        formats = {str(number): code for number, code in _BUILT_IN_FORMATS.items()}
        format_of_style = []
        for element in self._elements(part, ["numFmts", "cellXfs"]):
            for child in element:
                if element.tag == "numFmts":
                    formats[child.get("numFmtId", "")] = child.get("formatCode", "")
                else:
                    format_of_style.append(child.get("numFmtId", ""))
        styles: dict[str, Callable[[float], str]] = {}
        for style, number in enumerate(format_of_style):
            letters = set(_LITERALS.sub("", formats.get(number, "").lower()))
            if letters & {"0", "#"} and not letters & {"s"}:
                continue  # A number with a unit after it.
            if letters & {"y", "d"}:
                styles[str(style)] = self._as_date
            elif letters & {"h", "s"}:
                styles[str(style)] = functools.partial(self._as_duration, "h" in letters)
        return styles

    def _as_date(self, days: float) -> str:
        moment = self._day_zero + datetime.timedelta(milliseconds=round(days * 86_400_000))
        return moment.isoformat() if days % 1 else moment.date().isoformat()

    def _as_duration(self, shows_hours: bool, days: float) -> str:
        """Write it as the sheet shows it, for an angle typed as 36:12:00 is kept as 36.2 hours."""
        if abs(days) > _LONGEST_DURATION:
            return self._as_date(days)
        minutes, microseconds = divmod(round(abs(days) * 86_400e6), 60_000_000)
        start = f"{minutes // 60:02}:{minutes % 60:02}" if shows_hours else f"{minutes:02}"
        sign = "-" if days < 0 else ""
        return f"{sign}{start}:{microseconds / 1e6:09.6f}".removesuffix(".000000")

    def rows(self, part: str) -> Iterator[Row]:
        """Yield the rows of a sheet, each up to its last cell that is not empty."""
        file = self._find_part(part)
        if file is None:
            return
        with Source(file, self._request) as source:
            merged = self._merged_downwards(source)
            rows = self._saved_rows(source)
            yield from _with_merged_cells(rows, merged) if merged else rows

    def _saved_rows(self, source: Source) -> Iterator[Row]:
        number = 0
        for row in rows_in(source.blocks()):
            try:
                number = int(row.get("r", number + 1))
                cells = self._cells(row)
            except (ValueError, IndexError):
                raise ValueError(_UNREADABLE) from None
            yield number, cells

    def _merged_downwards(self, source: Source) -> dict[int, dict[int, int]]:
        """Return the last row of each cell that is merged over rows, by its first row and column.

        A sheet lists them after all its rows, so its bytes are searched for them beforehand.
        """
        merged: dict[int, dict[int, int]] = {}
        count = 0
        text = b""
        for block in source.preview():
            text = text[-_LONGEST_MERGED:] + block
            for letters, first, last in _MERGED.findall(text):
                if int(last) > int(first):
                    merged.setdefault(int(first), {})[_column_index(letters.decode())] = int(last)
                    count += 1
            self._request.budget.check(count, "merged cells")
        return merged

    def _cells(self, row: Element) -> list[str]:
        namespace = row.tag.removesuffix("row")
        value_tag = f"{namespace}v"
        cells: list[str] = []
        index = -1
        for cell in row:
            reference = cell.get("r")
            index = _column_index(reference.rstrip("0123456789")) if reference else index + 1
            text = cell.findtext(value_tag) or ""
            kind = cell.get("t", "n")
            if kind == "inlineStr":
                text = "".join(_text_of(each, namespace) for each in cell.findall(f"{namespace}is"))
            elif text and (kind != "n" or self._time_styles):
                text = self._as_shown(text, kind, cell.get("s", "0"))
            if text:
                if index > len(cells):
                    cells.extend([""] * (index - len(cells)))
                cells.append(text)
        return cells

    def _as_shown(self, value: str, kind: str, style: str) -> str:
        if kind == "s":
            return self._strings[int(value)]
        if kind == "str":
            return _unescaped(value)
        if kind == "b":
            return "TRUE" if value == "1" else "FALSE"
        if kind == "n" and style in self._time_styles:
            with contextlib.suppress(OverflowError, ValueError):
                return self._time_styles[style](float(value))
        return value


def _with_merged_cells(rows: Iterable[Row], merged: Mapping[int, dict[int, int]]) -> Iterator[Row]:
    """Give a merged cell's value to each of its rows that has anything of its own."""
    running: list[tuple[int, int, str]] = []
    for number, saved in rows:
        running = [(column, last, text) for column, last, text in running if last >= number]
        cells = list(saved)
        for column, _, text in running if saved else ():
            cells.extend([""] * (column + 1 - len(cells)))
            cells[column] = text
        for column, last in merged.get(number, {}).items():
            if column < len(cells):
                running.append((column, last, cells[column]))
        yield number, cells


def _unescaped(text: str) -> str:
    """Return a string as it is shown, with its line ends as in a text file."""
    if "_x" not in text:
        return text
    text = _ESCAPE.sub(lambda found: chr(int(found[1], 16)), text)
    # A character past 16 bits is escaped in two halves.
    text = text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _text_of(string: Element, namespace: str = "") -> str:
    """A string is plain, or in runs of different fonts. Its phonetic guide is no part of it."""
    runs = [string, *string.findall(f"{namespace}r")]
    return _unescaped("".join(run.findtext(f"{namespace}t") or "" for run in runs))


@functools.lru_cache(maxsize=_MAX_COLUMNS)
def _column_index(letters: str) -> int:
    number = 0
    for letter in letters.upper():
        number = 26 * number + ord(letter) - ord("A") + 1
    if not 1 <= number <= _MAX_COLUMNS:
        raise ValueError(_UNREADABLE)
    return number - 1
