"""Saying how positions were read, and asking where that would be a guess."""

import numpy as np

from lambdaopt.files.positions.located import Located, either_order, option_for
from lambdaopt.files.positions.numbers import Doubt
from lambdaopt.files.positions.sheet import Sheet

# No town's worth of stations spans more degrees than this, nor fewer metres.
_DEGREE_SPAN = 20
_MAX_SYSTEMS_NAMED = 4
_ORDERS = {"latlon": "latitude, longitude", "lonlat": "longitude, latitude", None: "points"}


def refuse_guesses(sheet: Sheet, found: Located) -> None:
    """Ask about pairs in an unknown order, and about x and y that may be degrees."""
    source = found.source
    options = sheet.options
    if found.numbers.doubt is Doubt.UNKNOWN:
        raise ValueError(
            f"column {sheet.title(source.indices[0])} does not say whether latitude or longitude "
            f"comes first; use {either_order(sheet, source)}"
        )
    is_given = options.position_kind is not None or "crs" in options.given
    if found.geographic or found.scale or found.crs or is_given:
        return
    # GIS tools also write longitude and latitude under the names X and Y.
    points = found.points
    is_fine = np.any(points != points.round(2))
    is_close = np.any(points % 1) and np.ptp(points, axis=0).max() <= _DEGREE_SPAN
    if not is_fine and not is_close:
        return
    for swapped, limits in ((False, (180, 90)), (True, (90, 180))):
        if np.all(np.abs(points) <= limits):
            raise ValueError(
                f"columns {' and '.join(map(sheet.title, source.indices))} look like degrees; use "
                f"{option_for(sheet, source, 'degrees', swapped)} if they are, "
                f"{option_for(sheet, source, 'metres')} for metres, "
                f"or {options.advice(unit='km')} for kilometres"
            )


def describe(sheet: Sheet, found: Located) -> str:
    """Return where the positions came from, in words."""
    source = found.source
    names = [sheet.title(index) for index in source.indices]
    if source.kind == "degrees":
        text = f"columns {names[1]} (latitude) and {names[0]} (longitude)"
    elif source.kind == "metres":
        text = f"columns {names[0]} (x) and {names[1]} (y)"
    elif source.indices[0] == sheet.table.geometry:
        text = "the file's points"
    else:
        text = f"column {names[0]} ({_ORDERS[found.numbers.order]})"
    if found.numbers.other_columns:
        text += f", with {', '.join(map(sheet.title, dict.fromkeys(found.numbers.other_columns)))}"

    if not found.geographic:
        text += ", metres" if found.scale in (None, 1) else ", converted to metres"
        if found.crs:
            text += f" in {found.crs}"
    elif found.converted_from:
        codes = [crs if len(crs) < 20 else "its own CRS" for crs in found.converted_from]
        text += f", converted from {', '.join(codes[:_MAX_SYSTEMS_NAMED])}"
        if len(codes) > _MAX_SYSTEMS_NAMED:
            text += " and more"
    return text


def assumptions(sheet: Sheet, found: Located) -> list[str]:
    """Return notes on what the user may want to correct."""
    numbers = found.numbers
    notes = []
    if numbers.incomplete:
        notes.append(f"took empty minutes or seconds as 0 in {numbers.incomplete:,} of them")
    if numbers.doubt:
        notes.append(
            f"took the latitude to come first; to say which does, use "
            f"{either_order(sheet, found.source)}"
        )
    elif found.source.kind == "latlon" and not numbers.order:
        notes.append("its cells say which coordinate is which")
    if not (found.geographic or found.crs or sheet.options.given) and _is_like_mercator(found):
        notes.append(
            "if these are Web Mercator, whose metres are not those on the ground, use "
            + sheet.options.advice(crs="EPSG:3857")
        )
    return notes


def other_units(sheet: Sheet, found: Located) -> str | None:
    """Return the options that would read small numbers of metres as degrees or kilometres."""
    if found.geographic or np.abs(found.points).max() > 360:
        return None
    as_degrees = either_order(sheet, found.source)
    if len(found.source.indices) == 2:
        as_degrees = option_for(sheet, found.source, "degrees")
    as_km = sheet.options.advice(unit="km")
    return f"if they are degrees use {as_degrees}, and if kilometres {as_km}"


def _is_like_mercator(found: Located) -> bool:
    """Say whether the points are far from the origin, and outside a UTM zone."""
    east, north = np.median(found.points, axis=0)
    is_like_utm = 1e5 < east < 9e5 and north > 0
    return bool(abs(north) > 1e6 and not is_like_utm)
