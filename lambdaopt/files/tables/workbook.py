"""The sheets of an xlsx workbook. Cells are read as they were saved, and nothing is evaluated."""

import contextlib
import datetime
import functools
import posixpath
import re
from collections.abc import Callable, Collection, Iterator, Mapping
from xml.etree.ElementTree import Element

from lambdaopt.files.tables.elements import elements_in, rows_in
from lambdaopt.files.tables.grid import read_grid
from lambdaopt.files.tables.request import Request
from lambdaopt.files.tables.source import File, Source
from lambdaopt.files.tables.table import Row, Table

WORKBOOK = "xl/workbook.xml"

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


def read_workbook(members: Mapping[str, File], request: Request) -> list[Table]:
    """Return a table for each sheet."""
    request.note_unused_encoding()
    workbook = _Workbook(members, request)
    if not workbook.sheets:
        raise ValueError(_UNREADABLE)
    if len(workbook.sheets) > _MAX_SHEETS:
        raise ValueError(f"it has over {_MAX_SHEETS} sheets; export the one to read")
    return [read_grid(workbook.rows(part), "row", name, request) for name, part in workbook.sheets]


class _Workbook:
    """What the sheets share: their names, their strings and their cells' formats."""

    def __init__(self, members: Mapping[str, File], request: Request) -> None:
        self._members = members
        self._request = request
        targets = {}
        for relation in self._elements("xl/_rels/workbook.xml.rels", ["Relationship"]):
            target = posixpath.normpath(posixpath.join("/xl", relation.get("Target", "")))
            targets[relation.get("Id")] = target.lstrip("/")

        self.sheets: list[tuple[str, str]] = []
        self._day_zero = datetime.datetime(1899, 12, 30)
        for element in self._elements(WORKBOOK, ["sheet", "workbookPr"]):
            if element.tag == "sheet":
                ids = [value for key, value in element.items() if key.endswith(":id")]
                part = targets.get(ids[0], "") if ids else ""
                self.sheets.append((element.get("name", ""), part))
            elif element.get("date1904") in ("1", "true"):
                self._day_zero = datetime.datetime(1904, 1, 1)
        self._strings = [_text_of(each) for each in self._elements("xl/sharedStrings.xml", ["si"])]
        self._time_styles = self._read_time_styles()

    def _elements(self, part: str, tags: Collection[str]) -> Iterator[Element]:
        file = self._members[WORKBOOK].beside(part)
        if file is not None:
            with Source(file, self._request) as source:
                yield from elements_in(source.blocks(), tags)

    def _read_time_styles(self) -> dict[str, Callable[[float], str]]:
        """Return a way to write the number, for each style that shows it as a date or a time."""
        formats = {str(number): code for number, code in _BUILT_IN_FORMATS.items()}
        format_of_style = []
        for element in self._elements("xl/styles.xml", ["numFmts", "cellXfs"]):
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
        file = self._members[WORKBOOK].beside(part)
        if file is None:
            return
        number = 0
        with Source(file, self._request) as source:
            for row in rows_in(source.blocks()):
                try:
                    number = int(row.get("r", number + 1))
                    cells = self._cells(row)
                except (ValueError, IndexError):
                    raise ValueError(_UNREADABLE) from None
                yield number, cells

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
        if kind == "b":
            return "TRUE" if value == "1" else "FALSE"
        if kind == "n" and style in self._time_styles:
            with contextlib.suppress(OverflowError, ValueError):
                return self._time_styles[style](float(value))
        return value


def _text_of(string: Element, namespace: str = "") -> str:
    """A string is plain, or in runs of different fonts. Its phonetic guide is no part of it."""
    runs = [string, *string.findall(f"{namespace}r")]
    return "".join(run.findtext(f"{namespace}t") or "" for run in runs)


@functools.lru_cache(maxsize=_MAX_COLUMNS)
def _column_index(letters: str) -> int:
    number = 0
    for letter in letters.upper():
        number = 26 * number + ord(letter) - ord("A") + 1
    if not 1 <= number <= _MAX_COLUMNS:
        raise ValueError(_UNREADABLE)
    return number - 1
