"""Columns that change what the coordinates mean: a hemisphere or a unit; see also `grids`."""

import re
from collections.abc import Sequence

from lambdaopt.common.checks import shown
from lambdaopt.files.positions import titles
from lambdaopt.files.positions.angles import NAMES, SIDES, initials
from lambdaopt.files.positions.cells import METRES, is_missing, tidy
from lambdaopt.files.positions.sheet import Sheet
from lambdaopt.files.positions.sources import is_part

CRS = {"crs", "epsg", "srid", "srs", "wkid", "projection", "proj", "datum", "coordsys"}
ZONE = {"zone", "utmzone", "huso", "fuseau", "fuso", "sone", "zona", "utm", "gzd", "streifen"}
_HEMISPHERE = {"hemisphere", "hemi", "hem", "ns", "ew", "sn", "we", "quadrant"}
_HEMISPHERE |= {"hemisferio", "hémisphère", "hemisphäre"}
BAND = {"band", "letter"}
_UNIT = {"unit", "units"}
# Cells that tell what their column is, whatever its title.
A_CODE = re.compile(r"epsg\W{0,2}\d{4,6}")
A_ZONE = re.compile(r".*utm\D{0,7}\d\d? ?[a-z]?")
MAYBE_A_ZONE = re.compile(r"[1-6]\d ?[c-hj-np-x]")
# The EPSG codes of UTM zones on WGS 84, ETRS89, NAD83 and GDA94, and of Gauss-Krüger strips.
MAYBE_A_CODE = re.compile(r"(?:32[67][0-6]\d|258[23]\d|269[0-2]\d|283[45]\d|3146[6-9])(?:\.0)?")
_A_SIDE = re.compile(r"[nsew]|north|south|east|west")
_TELLING = (A_CODE, A_ZONE, MAYBE_A_ZONE, MAYBE_A_CODE, _A_SIDE)
_UNIT_ABOVE = re.compile(r"\b(?:in|units?\W{0,3}) ?(km|kilomet\w+|ft|feet|miles)\b", re.I)
_SIGNS = {"+": 0, "1": 0, "+1": 0, "-": 1, "-1": 1}


def titled(header: Sequence[str], names: set[str]) -> list[int]:
    def words(name: str) -> set[str]:
        joined = "".join(titles.words(name))
        joined = re.sub("coordinate(reference)?system|spatialreference", "crs", joined)
        stems = re.findall("^(?:zone|epsg|srid)", joined)
        return {*titles.words(name), *stems, re.sub("(?<=[nsew])(orth|outh|ast|est)", "", joined)}

    return [index for index, name in enumerate(header) if words(name) & names]


def filled_like(sheet: Sheet, pattern: re.Pattern[str]) -> list[int]:
    """The columns whose first cells all match."""

    def fits(index: int) -> bool:
        cells = filter(None, (tidy(row[index][:50]) for row in sheet.sample if index < len(row)))
        return bool(pattern.fullmatch(next(cells, ""))) and all(map(pattern.fullmatch, cells))

    return [*filter(fits, range(min(len(sheet.header), 2000)))]


def wanted(sheet: Sheet) -> list[int]:
    """The columns that may turn out to be modifiers."""
    found = [i for i, name in enumerate(sheet.header) if titles.title_of(name, ("lon", "lat"))]
    found += [i for cells in _TELLING for i in filled_like(sheet, cells)]
    return found + titled(sheet.header, CRS | ZONE | _HEMISPHERE | BAND | _UNIT)


def _letters(cells: Sequence[str], axis: str) -> list[str] | None:
    """Each cell's letter for this axis, or None if the cells are not hemispheres."""
    if (distinct := set(cells) - {""}) <= _SIGNS.keys() and distinct - {"-"}:
        return [cell and SIDES[axis][_SIGNS[cell]] for cell in cells]
    own = {}
    for cell in set(cells):
        text = "" if is_missing(cell) else re.sub(r"\W|ern", "", cell)
        text = initials(initials(text[:5]) + " " + text[5:])
        if not re.fullmatch(r"[ns]? ?[ew]? ?", text):
            return None
        own[cell] = "".join(letter for letter in text if letter in SIDES[axis])
    return [own[cell] for cell in cells]


def sides(sheet: Sheet, axis: str, parts: dict[str, list[int]]) -> tuple[list[str], int | None]:
    """Each row's hemisphere on an axis, or "", and the column that gave it."""
    role, header, choice = SIDES[axis], sheet.header, sheet.choice
    if (given := sheet.setting(role)) is not None:
        if (letters := _letters(given, axis)) is None:
            raise ValueError(
                f"{role}={choice.given[role]} does not give {role[0].upper()} or "
                f"{role[1].upper()} for every row; write those, or use "
                f"{choice.advice(**{role: 'none'})}"
            )
        return letters, sheet.given(role)
    own = titles.title_of(header[parts[axis][0]], ("lon", "lat")) if parts else None
    named = [
        i for i, name in enumerate(header) if is_part(name, own, titles.SIDE | {*role, "sign"})
    ]
    named += [
        i for i in titled(header, _HEMISPHERE) if not titles.title_of(header[i], ("lon", "lat"))
    ]
    for index in named:
        letters = _letters(sheet[index], axis)
        if letters and any(letters):
            return letters, index
        # O is the east in German, and the west in French and Spanish.
        telling = {*role, *(("o", "ost", "ouest", "oeste", "ovest") if axis == "lon" else ())}
        if letters is None and not telling.isdisjoint(map(initials, set(sheet[index]))):
            raise ValueError(
                f"column {sheet.title(index)} holds more than {role[0].upper()} and "
                f"{role[1].upper()}; write those, or use {choice.advice(**{role: 'none'})}"
            )
    # Without a title to tell, letters that follow both coordinates are their hemispheres.
    after = {a: max(p) + 1 for a, p in parts.items() if max(p) + 1 < len(header)}
    beside = {
        each: found
        for each, index in after.items()
        if any(found := _letters(sheet[index], each) or [])
        and not _SIGNS.keys() & sheet[index]
        and not any(_letters(sheet[index], "lon" if each == "lat" else "lat") or [])
    }
    if len(beside) == 2:
        return beside[axis], after[axis]
    # Elsewhere, only letters of both sides would change the stations' distances.
    suspects = [after[axis]] if role[1] in beside.get(axis, []) else []
    for index in filled_like(sheet, _A_SIDE):
        suspects += [index] if {*map(initials, set(sheet[index]))} - {""} == {*role} else []
    for index in suspects:
        raise ValueError(
            f"column {sheet.title(index)} may give the hemisphere of the {NAMES[axis]}; use "
            f"{choice.advice(**{role: sheet.typed(index)})} if it does, "
            f"or else {choice.advice(**{role: 'none'})}"
        )
    return [titles.side_in(header[parts[axis][0]], axis) if parts else ""] * len(sheet), None


def units(sheet: Sheet, indices: tuple[int, ...]) -> list[list[float]] | None:
    """The metres in a unit of x and of y in each row, if the file or the user gives a unit."""
    cells, choice = sheet.setting("unit"), sheet.choice
    in_titles = [titles.unit_of(sheet.header[index]) for index in (indices[0], indices[-1])]
    if cells is None and any(in_titles):
        return [[unit or 1.0 for unit in in_titles]] * len(sheet)
    for index in titled(sheet.header, _UNIT) if cells is None else []:
        found = {METRES.get(cell) for cell in set(sheet[index]) if not is_missing(cell)}
        if found - {1.0, None}:
            if index - 1 not in indices:
                raise ValueError(
                    f"column {sheet.title(index)} may give the unit of the positions; use "
                    f"{choice.advice(unit=sheet.typed(index))} if it does, or else "
                    f"{choice.advice(unit='m')}"
                )
            cells = sheet[index]
    if cells is None:
        if said := _UNIT_ABOVE.search(sheet.table.caption[:10_000]):
            raise ValueError(
                f"the file says {shown(said[0])}; use {choice.advice(unit=said[1].lower())} if "
                f"that is the unit of the positions, or else {choice.advice(unit='m')}"
            )
        return None
    for cell in set(cells) - METRES.keys():
        if not is_missing(cell):
            raise ValueError(f"unknown unit {shown(cell)}; write m, km, ft or mi")
    return [[METRES.get(cell, 1.0)] * 2 for cell in cells]
