"""Columns that give each row its CRS or its UTM zone."""

import re
from collections.abc import Sequence

import numpy as np

from lambdaopt.common.checks import Floats, shown
from lambdaopt.files import systems
from lambdaopt.files.positions import modifiers, titles
from lambdaopt.files.positions.angles import initials
from lambdaopt.files.positions.modifiers import BAND, CRS, ZONE, filled_like, titled
from lambdaopt.files.positions.points import is_missing
from lambdaopt.files.positions.sheet import Sheet

# These datums are within a few metres of WGS 84.
_UTM = re.compile(
    r"(?:(?:wgs|etrs|nad ?83|gda|sirgas)[\W\d]*)?(?:utm)?[\W_]?(?:zone)? ?"
    r"(?P<number>0?[1-9]|[1-5]\d|60)(?:\.0)? ?(?P<letter>[c-hj-np-x]?)"
)
_MAX_SYSTEMS = 200


def row_systems(
    sheet: Sheet, indices: tuple[int, ...], rows: list[int], points: Floats
) -> Sequence[str | None]:
    """Return the CRS that the table's other columns, or its titles, give to each point.

    `indices` are the points' own columns, and `rows` their rows.
    """
    could_be_degrees = systems.in_degree_range(points).tolist()
    is_zone_given = "zone" in sheet.options.given
    if not is_zone_given:
        for index in titled(sheet.header, CRS) + filled_like(sheet, modifiers.A_CODE):
            found = [] if index in indices else _systems_in(sheet, index, rows, could_be_degrees)
            if any(found):
                return found
    if all(could_be_degrees):
        return [None] * len(rows)
    zones = _zones(sheet, rows, points)
    if zones:
        return zones
    if not is_zone_given:
        _check_no_bare_codes(sheet, indices)
    in_title = systems.crs_in_title(sheet.header[indices[0]])
    return [in_title or systems.crs_in_caption(sheet.table.caption)] * len(rows)


def _systems_in(
    sheet: Sheet, index: int, rows: list[int], could_be_degrees: list[bool]
) -> list[str | None]:
    cells = [sheet[index][row] for row in rows]
    distinct = {cell for cell in cells if not is_missing(cell)}
    if len(distinct) > _MAX_SYSTEMS:
        return []
    known = {cell: systems.known_crs(cell) for cell in distinct}
    if not {"datum", "proj"}.isdisjoint(titles.words(sheet.header[index])):
        # These are also the titles of dates and of projects, whose numbers are no codes.
        known = {cell: crs for cell, crs in known.items() if crs and not cell.isdecimal()}
    unknown = sorted(cell for cell, crs in known.items() if not crs)
    if unknown and len(known) > 1 and not all(could_be_degrees):
        raise ValueError(
            f"column {sheet.title(index)} has the unknown CRS {shown(unknown[0])}; write "
            f"EPSG codes, or use {sheet.options.advice(crs='none')} if all rows share one grid"
        )
    found = []
    for cell, is_small in zip(cells, could_be_degrees, strict=True):
        crs = known.get(cell)
        # A CRS in metres says nothing of a pair in degrees, nor a datum of a pair in metres.
        found.append(crs if crs and systems.is_geographic(crs) == is_small else None)
    return found


def _check_no_bare_codes(sheet: Sheet, indices: tuple[int, ...]) -> None:
    """Such numbers may as well be postcodes, so only the user can tell."""
    for index in filled_like(sheet, modifiers.MAYBE_A_CODE):
        codes = {cell for cell in set(sheet[index]) if not is_missing(cell)}
        if index not in indices and len(codes) > 1:
            raise ValueError(
                f"column {sheet.title(index)} may give EPSG codes; use "
                f"{sheet.options.advice(crs=sheet.typed(index))} if it does, or else "
                f"{sheet.options.advice(crs='none')}"
            )


def _zone_column(sheet: Sheet, points: Floats) -> list[str]:
    """Return the cells that give the UTM zones, if the points could be on that grid."""
    east, north = np.median(points, axis=0)
    if not (1e5 < east < 9e5 and 0 <= north <= 1e7):
        return []
    likely = titled(sheet.header, ZONE) + filled_like(sheet, modifiers.A_ZONE)
    for index in likely:
        if any(_UTM.fullmatch(initials(cell)) for cell in set(sheet[index])):
            return sheet[index]
    for index in likely + filled_like(sheet, modifiers.MAYBE_A_ZONE):
        endings = (re.search(r"(?<!\d)(\d\d)\D*$", cell[:50]) for cell in set(sheet[index]))
        numbers = {int(ending[1]) for ending in endings if ending}
        if len(numbers) > 1 and max(numbers) - min(numbers) < len(numbers):
            raise ValueError(
                f"column {sheet.title(index)} may give UTM zones; if it does, write them like 32N "
                f"and use {sheet.options.advice(zone=sheet.typed(index))}, or else use "
                f"{sheet.options.advice(zone='none')}"
            )
    return []


def _zones(sheet: Sheet, rows: list[int], points: Floats) -> list[str] | None:
    cells = sheet.setting("zone")
    if cells is None:
        cells = _zone_column(sheet, points)
    if not any(cells):
        return None
    band_columns = titled(sheet.header, BAND)
    texts = []
    for row in rows:
        text = initials(cells[row])
        band = sheet[band_columns[0]][row] if band_columns else ""
        texts.append(text + band if text.isdecimal() and len(band) == 1 else text)
    zones = {text: _UTM.fullmatch(text) for text in set(texts)}
    has_bands = any(zone and zone["letter"] not in ("", "n", "s") for zone in zones.values())
    sides = modifiers.hemispheres(sheet, "lat", {}).letters

    found = []
    for row, text, north in zip(rows, texts, points[:, 1].tolist(), strict=True):
        zone = zones[text]
        side = (sides[row] or _side_of_zone(zone["letter"], north, has_bands)) if zone else ""
        if zone and side:
            found.append(systems.utm_crs(int(zone["number"]), is_north=side == "n"))
        elif len(zones) == 1 and "zone" not in sheet.options.given:
            return None  # Whatever the one zone is, the positions share a grid.
        else:
            raise _unclear_zone(sheet, row, text, has_number=zone is not None)
    return found


def _unclear_zone(sheet: Sheet, row: int, text: str, has_number: bool) -> ValueError:
    options = sheet.options
    fix = "write it like 32N"
    if has_number:
        fix = f"use {options.advice(ns='N')} or {options.advice(ns='S')} for its hemisphere"
    return ValueError(
        f"{sheet.place(row)}: the UTM zone {shown(text)} is unclear; {fix}, or "
        f"{options.advice(zone='none')} if all rows share one grid"
    )


def _side_of_zone(letter: str, north: float, has_bands: bool) -> str:
    """Return n, s, or "" if unclear: S is the south, but also the band from 32° to 40° north."""
    if not letter:
        return ""
    if letter == "s" and not has_bands:
        return "" if 3.5e6 < north < 4.5e6 else "s"
    return "n" if letter >= "n" else "s"
