"""Columns that give each row its CRS or its UTM zone."""

import re

import numpy as np

from lambdaopt.common.checks import Floats, shown
from lambdaopt.files import systems
from lambdaopt.files.positions import modifiers, titles
from lambdaopt.files.positions.angles import initials
from lambdaopt.files.positions.cells import is_missing
from lambdaopt.files.positions.modifiers import BAND, CRS, ZONE, filled_like, sides, titled
from lambdaopt.files.positions.sheet import Sheet

# These datums are within a few metres of WGS 84.
_UTM = re.compile(
    r"(?:(?:wgs|etrs|nad ?83|gda|sirgas)[\W\d]*)?(?:utm)?[\W_]?(?:zone)? ?"
    r"(0?[1-9]|[1-5]\d|60)(?:\.0)? ?([c-hj-np-x]?)"
)
_MAX_SYSTEMS = 200


def row_systems(
    sheet: Sheet, indices: tuple[int, ...], rows: list[int], points: Floats
) -> list[str | None]:
    """The CRS that the table's other columns, or its titles, give to each of these points."""
    header, choice = sheet.header, sheet.choice
    degrees = systems.in_degree_range(points)
    columns = titled(header, CRS) + filled_like(sheet, modifiers.A_CODE)
    for index in [] if "zone" in choice.given else columns:
        cells = [sheet[index][row] for row in rows]
        distinct = {cell for cell in cells if not is_missing(cell)}
        if index in indices or len(distinct) > _MAX_SYSTEMS:
            continue
        known = {cell: systems.known_crs(cell) for cell in distinct}
        if not {"datum", "proj"}.isdisjoint(titles.words(header[index])):
            # These are also the titles of dates and of projects, whose numbers are no codes.
            known = {cell: crs for cell, crs in known.items() if crs and not cell.isdecimal()}
        # A CRS in metres says nothing of a pair in degrees, nor a datum of a pair in metres.
        found = [
            crs if (crs := known.get(cell)) and systems.is_geographic(crs) == fits else None
            for cell, fits in zip(cells, degrees.tolist(), strict=True)
        ]
        unknown = sorted(cell for cell, crs in known.items() if not crs)
        if unknown and len(known) > 1 and not degrees.all():
            raise ValueError(
                f"column {sheet.title(index)} has the unknown CRS {shown(unknown[0])}; write "
                f"EPSG codes, or use {choice.advice(crs='none')} if all rows share one grid"
            )
        if any(found):
            return found
    if degrees.all():
        return [None] * len(rows)
    if zones := _zones(sheet, rows, points):
        return zones
    _check_no_bare_codes(sheet, indices)
    crs = systems.crs_in_title(header[indices[0]]) or systems.crs_in_caption(sheet.table.caption)
    return [crs] * len(rows)


def _check_no_bare_codes(sheet: Sheet, indices: tuple[int, ...]) -> None:
    """Such numbers may as well be postcodes, so only the user can tell."""
    for index in [] if "zone" in sheet.choice.given else filled_like(sheet, modifiers.MAYBE_A_CODE):
        codes = {cell for cell in set(sheet[index]) if not is_missing(cell)}
        if index not in indices and len(codes) > 1:
            raise ValueError(
                f"column {sheet.title(index)} may give EPSG codes; use "
                f"{sheet.choice.advice(crs=sheet.typed(index))} if it does, or else "
                f"{sheet.choice.advice(crs='none')}"
            )


def _zone_cells(sheet: Sheet, points: Floats) -> list[str]:
    """The column that gives the UTM zones, if the points could be on that grid."""
    east, north = np.median(points, axis=0)
    if not (1e5 < east < 9e5 and 0 <= north <= 1e7):
        return []
    named = titled(sheet.header, ZONE) + filled_like(sheet, modifiers.A_ZONE)
    for index in named:
        if any(map(_UTM.fullmatch, map(initials, set(sheet[index])))):
            return sheet[index]
    for index in named + filled_like(sheet, modifiers.MAYBE_A_ZONE):
        found = (re.search(r"(?<!\d)(\d\d)\D*$", cell[:50]) for cell in set(sheet[index]))
        numbers = {int(number[1]) for number in found if number}
        if len(numbers) > 1 and max(numbers) - min(numbers) < len(numbers):
            raise ValueError(
                f"column {sheet.title(index)} may give UTM zones; if it does, write them like 32N "
                f"and use {sheet.choice.advice(zone=sheet.typed(index))}, or else use "
                f"{sheet.choice.advice(zone='none')}"
            )
    return []


def _zones(sheet: Sheet, rows: list[int], points: Floats) -> list[str | None] | None:
    choice, cells = sheet.choice, sheet.setting("zone")
    cells = _zone_cells(sheet, points) if cells is None else cells
    if not any(cells):
        return None
    bands = next((sheet[index] for index in titled(sheet.header, BAND)), [""] * len(sheet))
    texts = [initials(cells[row]) for row in rows]
    texts = [
        t + bands[r] if t.isdecimal() and len(bands[r]) == 1 else t
        for t, r in zip(texts, rows, strict=True)
    ]
    zones = {text: _UTM.fullmatch(text) for text in set(texts)}
    by_band = any(zone and zone[2] not in "ns" for zone in zones.values())
    found: list[str | None] = []
    hemispheres = sides(sheet, "lat", {})[0]
    for row, text, north in zip(rows, texts, points[:, 1].tolist(), strict=True):
        zone = zones[text]
        side = zone and (hemispheres[row] or _side_of_zone(zone[2], north, by_band))
        if zone and side:
            found.append(f"EPSG:{(32600 if side == 'n' else 32700) + int(zone[1])}")
        elif len(zones) == 1 and "zone" not in choice.given:
            return None  # Whatever the one zone is, the positions share a grid.
        else:
            fix = (
                f"use {choice.advice(ns='N')} or {choice.advice(ns='S')} for its hemisphere"
                if zone
                else "write it like 32N"
            )
            raise ValueError(
                f"{sheet.place(row)}: the UTM zone {shown(text)} is unclear; {fix}, or "
                f"{choice.advice(zone='none')} if all rows share one grid"
            )
    return found


def _side_of_zone(letter: str, north: float, by_band: bool) -> str:
    """S is the south, but also the band from 32° to 40° north."""
    if letter == "s" and not by_band:
        return "" if 3.5e6 < north < 4.5e6 else "s"
    return letter and ("n" if letter >= "n" else "s")
