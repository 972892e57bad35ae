"""Columns that change what the coordinates mean: a hemisphere or a unit. See also `grids`."""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from lambdaopt.common.checks import shown
from lambdaopt.files.positions import titles
from lambdaopt.files.positions.angles import NAMES, SIDES, initials
from lambdaopt.files.positions.lengths import METRES
from lambdaopt.files.positions.points import is_missing
from lambdaopt.files.positions.sheet import Sheet
from lambdaopt.files.positions.sources import MAX_COLUMNS
from lambdaopt.files.tables.cells import tidy

# Words in the titles of such columns.
CRS = {"crs", "epsg", "srid", "srs", "wkid", "projection", "proj", "datum", "coordsys"}
ZONE = {"zone", "utmzone", "huso", "fuseau", "fuso", "sone", "zona", "utm", "gzd", "streifen"}
BAND = {"band", "letter"}
_UNIT = {"unit", "units"}
_HEMISPHERE = {
    *("hemisphere", "hemi", "hem", "ns", "ew", "sn", "we", "quadrant"),
    *("hemisferio", "hémisphère", "hemisphäre"),
}
# Cells that tell what their column is, or may be, whatever its title.
A_CODE = re.compile(r"epsg\W{0,2}\d{4,6}")
A_ZONE = re.compile(r".*utm\D{0,7}\d\d? ?[a-z]?")
MAYBE_A_ZONE = re.compile(r"[1-6]\d ?[c-hj-np-x]")
# The EPSG codes of UTM zones on WGS 84, ETRS89, NAD83 and GDA94, and of Gauss-Krüger strips.
MAYBE_A_CODE = re.compile(r"(?:32[67][0-6]\d|258[23]\d|269[0-2]\d|283[45]\d|3146[6-9])(?:\.0)?")
_A_SIDE = re.compile(r"[nsew]|north|south|east|west")

_UNIT_IN_CAPTION = re.compile(r"\b(?:in|units?\W{0,3}) ?(km|kilomet\w+|ft|feet|miles)\b", re.I)
# For each sign, the index of its letter in SIDES.
_SIGNS = {"+": 0, "1": 0, "+1": 0, "-": 1, "-1": 1}
# O is the east in German, and the west in French and Spanish.
_UNCLEAR_SIDES = {"lat": set(), "lon": {"o", "ost", "ouest", "oeste", "ovest"}}


class Hemispheres(NamedTuple):
    """Each row's letter on one axis, or "", and the column that gave them if any did."""

    letters: list[str]
    column: int | None = None


def titled(header: Sequence[str], names: Collection[str]) -> list[int]:
    """Return the columns with one of these words in their titles."""
    return [index for index, title in enumerate(header) if not _keywords(title).isdisjoint(names)]


def _keywords(title: str) -> set[str]:
    words = titles.words(title)
    joined = re.sub("coordinate(reference)?system|spatialreference", "crs", "".join(words))
    stems = re.findall("^(?:zone|epsg|srid)", joined)
    with_initials = re.sub("(?<=[nsew])(orth|outh|ast|est)", "", joined)  # North/South is ns.
    return {*words, *stems, with_initials}


def filled_like(sheet: Sheet, pattern: re.Pattern[str]) -> list[int]:
    """Return the columns that have cells in the sample, all of which match a pattern."""
    found = []
    for index in range(min(len(sheet.header), MAX_COLUMNS)):
        cells = filter(None, (tidy(row[index][:50]) for row in sheet.sample))
        if pattern.fullmatch(next(cells, "")) and all(map(pattern.fullmatch, cells)):
            found.append(index)
    return found


def possible_modifiers(sheet: Sheet) -> list[int]:
    """Return the columns that may turn out to change what the coordinates mean."""
    found = [index for index, title in enumerate(sheet.header) if titles.axis_title(title)]
    for pattern in (A_CODE, A_ZONE, MAYBE_A_ZONE, MAYBE_A_CODE, _A_SIDE):
        found.extend(filled_like(sheet, pattern))
    return found + titled(sheet.header, CRS | ZONE | _HEMISPHERE | BAND | _UNIT)


def _letters(cells: Sequence[str], axis: str) -> list[str] | None:
    """Return each cell's letter for this axis, or None if the cells are not hemispheres."""
    distinct = set(cells) - {""}
    if distinct <= _SIGNS.keys() and distinct - {"-"}:
        return [SIDES[axis][_SIGNS[cell]] if cell else "" for cell in cells]
    letter_of = {}
    for cell in set(cells):
        text = "" if is_missing(cell) else re.sub(r"\W|ern", "", cell)
        # "north" and "south" have five letters, and may run on into "east" or "west".
        text = initials(initials(text[:5]) + " " + text[5:])
        if not re.fullmatch(r"[ns]? ?[ew]? ?", text):
            return None
        letter_of[cell] = "".join(letter for letter in text if letter in SIDES[axis])
    return [letter_of[cell] for cell in cells]


def hemispheres(sheet: Sheet, axis: str, parts: Mapping[str, list[int]]) -> Hemispheres:
    """Return each row's side on an axis. `parts` has each axis's columns, if it has its own."""
    found = (
        _given_hemispheres(sheet, axis)
        or _titled_hemispheres(sheet, axis, parts)
        or _untitled_hemispheres(sheet, axis, parts)
    )
    if found:
        return found
    in_title = titles.side_in(sheet.header[parts[axis][0]], axis) if parts else ""
    return Hemispheres([in_title] * len(sheet))


def _given_hemispheres(sheet: Sheet, axis: str) -> Hemispheres | None:
    role = SIDES[axis]
    cells = sheet.setting(role)
    if cells is None:
        return None
    letters = _letters(cells, axis)
    if letters is None:
        raise ValueError(
            f"{role}={sheet.options.given[role]} does not give {role[0].upper()} or "
            f"{role[1].upper()} for every row; write those, or use {_ignoring(sheet, role)}"
        )
    return Hemispheres(letters, sheet.given_column(role))


def _titled_hemispheres(
    sheet: Sheet, axis: str, parts: Mapping[str, list[int]]
) -> Hemispheres | None:
    role = SIDES[axis]
    header = sheet.header
    own = titles.axis_title(header[parts[axis][0]]) if parts else None
    side_words = titles.SIDE | {*role, "sign"}
    columns = [i for i, title in enumerate(header) if titles.names_part_of(title, own, side_words)]
    columns.extend(i for i in titled(header, _HEMISPHERE) if not titles.axis_title(header[i]))
    for index in columns:
        letters = _letters(sheet[index], axis)
        if letters and any(letters):
            return Hemispheres(letters, index)
        sides = {*role, *_UNCLEAR_SIDES[axis]}
        if letters is None and not sides.isdisjoint(map(initials, set(sheet[index]))):
            raise ValueError(
                f"column {sheet.title(index)} holds more than {role[0].upper()} and "
                f"{role[1].upper()}; write those, or use {_ignoring(sheet, role)}"
            )
    return None


def _untitled_hemispheres(
    sheet: Sheet, axis: str, parts: Mapping[str, list[int]]
) -> Hemispheres | None:
    """Letters that follow both coordinates are their hemispheres. Any others are asked about."""
    following = {each: _letters_after(sheet, each, columns) for each, columns in parts.items()}
    own = following.get(axis)
    if own and all(following.values()):
        return own
    role = SIDES[axis]
    suspects = [own.column] if own and role[1] in own.letters else []
    # Elsewhere, only letters of both sides would change the stations' distances.
    for index in filled_like(sheet, _A_SIDE):
        if set(map(initials, set(sheet[index]))) - {""} == set(role):
            suspects.append(index)
    if suspects and suspects[0] is not None:
        raise ValueError(
            f"column {sheet.title(suspects[0])} may give the hemisphere of the {NAMES[axis]}; use "
            f"{sheet.options.advice(**{role: sheet.typed(suspects[0])})} if it does, "
            f"or else {_ignoring(sheet, role)}"
        )
    return None


def _letters_after(sheet: Sheet, axis: str, columns: list[int]) -> Hemispheres | None:
    """Return the column after an axis's own, if it has letters of that axis and no others."""
    index = max(columns) + 1
    if index == len(sheet.header):
        return None
    letters = _letters(sheet[index], axis)
    if not letters or not any(letters) or not _SIGNS.keys().isdisjoint(sheet[index]):
        return None
    other_axis = "lon" if axis == "lat" else "lat"
    return None if any(_letters(sheet[index], other_axis) or []) else Hemispheres(letters, index)


def _ignoring(sheet: Sheet, role: str) -> str:
    return sheet.options.advice(**{role: "none"})


def units(sheet: Sheet, indices: tuple[int, ...]) -> list[list[float]] | None:
    """Return the metres in a unit of x and of y in each row, if the file or the user gives any."""
    cells = sheet.setting("unit")
    if cells is None:
        in_titles = [titles.unit_of(sheet.header[index]) for index in (indices[0], indices[-1])]
        if any(in_titles):
            return [[unit or 1.0 for unit in in_titles]] * len(sheet)
        cells = _unit_column(sheet, indices)
    if cells is None:
        _check_no_unit_in_caption(sheet)
        return None
    for cell in set(cells) - METRES.keys():
        if not is_missing(cell):
            raise ValueError(f"unknown unit {shown(cell)}; write m, km, ft or mi")
    return [[METRES.get(cell, 1.0)] * 2 for cell in cells]


def _unit_column(sheet: Sheet, indices: tuple[int, ...]) -> list[str] | None:
    """Return a column of units other than metres, which must come right after a coordinate."""
    cells = None
    for index in titled(sheet.header, _UNIT):
        if all(METRES.get(cell, 1.0) == 1.0 for cell in set(sheet[index])):
            continue
        if index - 1 not in indices:
            raise ValueError(
                f"column {sheet.title(index)} may give the unit of the positions; use "
                f"{sheet.options.advice(unit=sheet.typed(index))} if it does, or else "
                f"{sheet.options.advice(unit='m')}"
            )
        cells = sheet[index]
    return cells


def _check_no_unit_in_caption(sheet: Sheet) -> None:
    said = _UNIT_IN_CAPTION.search(sheet.table.caption[:10_000])
    if said:
        raise ValueError(
            f"the file says {shown(said[0])}; use {sheet.options.advice(unit=said[1].lower())} if "
            f"that is the unit of the positions, or else {sheet.options.advice(unit='m')}"
        )
