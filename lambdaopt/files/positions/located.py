"""One source's positions, in degrees or in metres."""

import dataclasses
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from lambdaopt.common.checks import Floats
from lambdaopt.files import systems
from lambdaopt.files.positions import grids, modifiers
from lambdaopt.files.positions.numbers import Numbers, read_numbers
from lambdaopt.files.positions.sheet import Sheet
from lambdaopt.files.positions.sources import Source

# About 3 m.
_SAME_DATUM = 3e-5


@dataclasses.dataclass
class Located:
    """The positions of one source, each with its row of the sheet.

    Attributes
    ----------
    points
        WGS 84 degrees if `geographic`; or else metres, on the grid `crs` if that is known.
    scale
        The metres in the file's unit, if it gave one.
    converted_from
        The systems from which the degrees were converted.
    """

    source: Source
    numbers: Numbers
    rows: NDArray[np.int64]
    points: Floats
    geographic: bool = True
    crs: str | None = None
    scale: float | None = None
    converted_from: tuple[str, ...] = ()


def option_for(sheet: Sheet, source: Source, kind: str, swapped: bool = False) -> str:
    """Return the option that reads a source's columns as this kind."""
    names = [sheet.typed(index) for index in source.indices]
    if swapped:
        names.reverse()
    if kind == "degrees":
        return sheet.options.advice(lat=names[1], lon=names[0])
    if kind == "metres":
        return sheet.options.advice(x=names[0], y=names[1])
    return sheet.options.advice(**{kind: names[0]})


def either_order(sheet: Sheet, source: Source) -> str:
    """Return both options for a column of pairs whose order is in doubt."""
    return f"{option_for(sheet, source, 'latlon')} or {option_for(sheet, source, 'lonlat')}"


def locate(sheet: Sheet, source: Source) -> Located:
    """Read a source, and apply whatever the table or the user says of its unit and its CRS."""
    numbers = read_numbers(sheet, source)
    points = np.array(numbers.points, dtype=float).reshape(-1, 2)
    found = Located(source, numbers, np.array(numbers.rows, dtype=np.int64), points)
    if not len(points):
        return found
    is_planar = _is_planar(sheet, found)
    if source.kind == "latlon" and not (numbers.order or systems.in_degree_range(points).all()):
        found.points = points[:, ::-1]  # WKT that was written the wrong way round
    units = modifiers.units(sheet, source.indices) if is_planar else None
    if units:
        found.points = points * np.array(units)[found.rows]
        found.scale = units[found.rows[0]][0]

    stated = _stated_systems(sheet, found)
    row_systems = stated or _implied_systems(sheet, found)
    distinct = sorted({crs for crs in row_systems if crs})
    may_stay = not stated and "zone" not in sheet.options.given
    if is_planar and not distinct:
        found.geographic = False
    elif is_planar and may_stay and len(distinct) == 1 and _is_ground(found, distinct[0]):
        found.geographic = False
        found.crs = distinct[0]
    else:
        _convert_to_degrees(sheet, found, row_systems, distinct)
    return found


def _is_planar(sheet: Sheet, found: Located) -> bool:
    source = found.source
    if source.kind != "point" or found.numbers.order:
        return source.kind in ("metres", "xy")
    # WKT that is mostly far beyond the range of degrees is in metres. GeoJSON must say so.
    is_beyond = np.abs(found.points).max(axis=1) > 360
    return source.indices[0] != sheet.table.geometry and bool(is_beyond.mean() >= 0.5)


def _is_ground(found: Located, crs: str) -> bool:
    """Say whether the numbers are already metres on the ground, which need no converting."""
    if not systems.is_true_to_scale(crs, found.points):
        return False
    return found.scale is not None or systems.metres_per_unit(crs) == 1


def _stated_systems(sheet: Sheet, found: Located) -> Sequence[str | None] | None:
    """Return the CRS of each point, where the user, the cell or the format states it."""
    table = sheet.table
    given = sheet.setting("crs")
    if given is not None:
        names = [given[row] or None for row in found.rows.tolist()]
    elif any(found.numbers.systems):
        names = found.numbers.systems
    else:
        is_own_geometry = found.source.indices == (table.geometry,)
        is_only_x_and_y = table.geometry is None and found.source.kind == "metres"
        applies = table.crs is not None and (is_own_geometry or is_only_x_and_y)
        return [table.crs] * len(found.rows) if applies else None
    known = {name: systems.declared_crs(name) for name in set(names) if name}
    return [known[name] if name else None for name in names]


def _implied_systems(sheet: Sheet, found: Located) -> Sequence[str | None]:
    """Return the CRS that other columns give. A datum as near as NAD83 is taken for WGS 84."""
    names = grids.row_systems(sheet, found.source.indices, found.numbers.rows, found.points)
    some = found.points[:: len(found.points) // 10 + 1]
    alike = {
        crs
        for crs in set(names)
        if crs and systems.is_geographic(crs)
        if np.allclose(systems.converted(some, crs), some, rtol=0, atol=_SAME_DATUM)
    }
    return [systems.WGS84 if crs in alike else crs for crs in names]


def _convert_to_degrees(
    sheet: Sheet, found: Located, row_systems: Sequence[str | None], distinct: list[str]
) -> None:
    given = found.points
    degrees = given.copy()
    system_of_row = np.array(row_systems, dtype=object)
    for crs in distinct:
        is_in_metres = found.scale is not None and not systems.is_geographic(crs)
        unit = systems.metres_per_unit(crs) if is_in_metres else 1
        degrees[system_of_row == crs] = systems.converted(given[system_of_row == crs] / unit, crs)
    found.converted_from = tuple(crs for crs in distinct if crs != systems.WGS84)

    is_zero = ~given.any(axis=1)
    is_outside = ~systems.in_degree_range(degrees) & ~is_zero
    if is_outside.any():
        first = int(is_outside.argmax())
        fault = _why_outside(sheet, found, given[first], row_systems[first])
        found.numbers.errors[found.rows[first]] = fault
    found.numbers.skipped.update(dict.fromkeys(found.rows[is_zero].tolist(), "position 0, 0"))
    kept = ~is_outside & ~is_zero
    found.rows = found.rows[kept]
    found.points = np.clip(degrees, (-180, -90), (360, 90))[kept]


def _why_outside(sheet: Sheet, found: Located, point: Floats, crs: str | None) -> str:
    source = found.source
    east, north = point
    if crs and not systems.is_geographic(crs):
        return f"{east:g}, {north:g} is not on the grid of its CRS; check that, or the row"
    if found.converted_from and not crs:
        return "the row has no CRS, though others have; fill it in"
    problem = f"latitude {north:g} is outside -90 to 90"
    if abs(north) <= 90:
        problem = f"longitude {east:g} is outside -180 to 360"

    is_two_columns = len(source.indices) == 2
    if systems.in_degree_range(np.array([[north, east]]))[0]:
        other_order = "lonlat" if found.numbers.order == "latlon" else "latlon"
        kind = "degrees" if is_two_columns else other_order
        swapped = option_for(sheet, source, kind, swapped=True)
        return f"{problem}; mend the row, or if all are swapped use {swapped}"
    names = [sheet.typed(index) for index in source.indices]
    roles = {"crs": "none"} if crs else {}
    roles.update(zip(("x", "y") if is_two_columns else ("xy",), names, strict=True))
    return (
        f"{problem}; mend the row, or if all are in metres use {sheet.options.advice(**roles)}, "
        "with crs=EPSG:CODE as well if they are on a map grid"
    )
