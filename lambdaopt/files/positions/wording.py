"""Saying how positions were read, and asking where that would be a guess."""

import numpy as np

from lambdaopt.files.positions.located import Located, option
from lambdaopt.files.positions.sheet import Sheet

# No town's worth of stations spans more degrees than this, nor fewer metres.
_DEGREE_SPAN = 20


def refuse_guesses(sheet: Sheet, found: Located) -> None:
    source, choice = found.source, sheet.choice
    if found.numbers.doubt == "unknown":
        raise ValueError(
            f"column {sheet.title(source.indices[0])} does not say whether latitude or longitude "
            f"comes first; use {option(sheet, source, 'latlon')} "
            f"or {option(sheet, source, 'lonlat')}"
        )
    if found.geographic or found.scale or found.crs or choice.places or "crs" in choice.given:
        return
    # GIS tools also write longitude and latitude under the names X and Y.
    points = found.points
    fine = np.any(points != points.round(2))
    close = np.any(points % 1) and np.ptp(points, axis=0).max() <= _DEGREE_SPAN
    for swapped in (False, True) if fine or close else ():
        if np.all(np.abs(points) <= ((90, 180) if swapped else (180, 90))):
            raise ValueError(
                f"columns {' and '.join(map(sheet.title, source.indices))} look like degrees; use "
                f"{option(sheet, source, 'degrees', swapped)} if they are, "
                f"{option(sheet, source, 'metres')} for metres, "
                f"or {choice.advice(unit='km')} for kilometres"
            )


def describe(sheet: Sheet, found: Located) -> str:
    """Where the positions came from. What the user may want to correct goes to the notes."""
    source, numbers, table = found.source, found.numbers, sheet.table
    names = [sheet.title(index) for index in source.indices]
    if source.kind == "degrees":
        text = f"columns {names[1]} (latitude) and {names[0]} (longitude)"
    elif source.kind == "metres":
        text = f"columns {names[0]} (x) and {names[1]} (y)"
    elif source.indices[0] == table.geometry:
        text = "the file's points"
    else:
        orders = {"latlon": "latitude, longitude", "lonlat": "longitude, latitude"}
        text = f"column {names[0]} ({orders.get(numbers.order or '', 'points')})"
    if numbers.helpers:
        text += f", with {', '.join(map(sheet.title, dict.fromkeys(numbers.helpers)))}"
    if not found.geographic:
        text += ", metres" if found.scale in (None, 1) else ", converted to metres"
        text += f" in {found.crs}" if found.crs else ""
    elif found.origins:
        codes = [crs if len(crs) < 20 else "its own CRS" for crs in found.origins]
        text += f", converted from {', '.join(codes[:4])}{' and more' * (len(codes) > 4)}"

    if numbers.blanks:
        table.notes.append(f"took empty minutes or seconds as 0 in {numbers.blanks:,} of them")
    if numbers.doubt:
        table.notes.append(f"if longitude comes first, use {option(sheet, source, 'lonlat')}")
    elif source.kind == "latlon" and not numbers.order:
        table.notes.append("its cells say which coordinate is which")
    if not (found.geographic or found.crs or sheet.choice.given) and _like_mercator(found):
        table.notes.append(
            "if these are Web Mercator, whose metres are not those on the ground, use "
            + sheet.choice.advice(crs="EPSG:3857")
        )
    return text


def _like_mercator(found: Located) -> bool:
    """Far from the origin, and outside a UTM zone."""
    east, north = np.median(found.points, axis=0)
    return bool(abs(north) > 1e6 and not (1e5 < east < 9e5 and north > 0))
