"""One source's positions, in degrees or in metres."""

import dataclasses

import numpy as np
from numpy.typing import NDArray

from lambdaopt.common.checks import Floats
from lambdaopt.files import systems
from lambdaopt.files.positions import grids, modifiers
from lambdaopt.files.positions.numbers import Numbers, read_numbers
from lambdaopt.files.positions.sheet import Sheet
from lambdaopt.files.positions.sources import Source


@dataclasses.dataclass
class Located:
    """`points` are WGS 84 degrees if `geographic`, else metres, on the grid `crs` if known.

    `scale` is the metres in the file's unit, if it gave one. `origins` are the systems that the
    degrees were converted from.
    """

    source: Source
    numbers: Numbers
    rows: NDArray[np.int64]
    points: Floats
    geographic: bool = True
    crs: str | None = None
    scale: float | None = None
    origins: tuple[str, ...] = ()

    def keep(self, kept: NDArray[np.bool_]) -> None:
        self.rows, self.points = self.rows[kept], self.points[kept]


def option(sheet: Sheet, source: Source, kind: str, swapped: bool = False) -> str:
    """The option that reads a source's columns as this kind."""
    names = [sheet.typed(index) for index in source.indices][:: -1 if swapped else 1]
    if kind == "degrees":
        return sheet.choice.advice(lat=names[1], lon=names[0])
    roles = ("x", "y") if kind == "metres" else (kind,)
    return sheet.choice.advice(**dict(zip(roles, names, strict=True)))


def locate(sheet: Sheet, source: Source) -> Located:
    numbers = read_numbers(sheet, source)
    points = np.array(numbers.points, dtype=float).reshape(-1, 2)
    found = Located(source, numbers, np.array(numbers.rows, dtype=np.int64), points)
    if not len(points):
        return found
    planar = _is_planar(sheet, found)
    if source.kind == "latlon" and not (numbers.order or systems.in_degree_range(points).all()):
        found.points = points[:, ::-1]  # WKT that was written the wrong way round
    if planar and (units := modifiers.units(sheet, source.indices)):
        found.points = points * np.array(units)[found.rows]
        found.scale = units[found.rows[0]][0]
    stated = _stated_systems(sheet, found)
    names = stated or grids.row_systems(sheet, source.indices, numbers.rows, found.points)
    if not stated:
        # A datum within a few metres of WGS 84, such as NAD83, is taken for it.
        alike = {name for name in set(names) if name and _is_like_wgs84(name, found.points)}
        names = [systems.WGS84 if name in alike else name for name in names]
    distinct = sorted({name for name in names if name})
    # Metres on one grid that is true to scale need no converting.
    if planar and not (stated or "zone" in sheet.choice.given) and len(distinct) < 2:
        crs = distinct[0] if distinct else None
        if not crs or (systems.is_true_to_scale(crs, found.points) and _within(found, crs)):
            found.geographic, found.crs = False, crs
            return found
    _convert(sheet, found, names, distinct, planar)
    return found


def _is_like_wgs84(crs: str, points: Floats) -> bool:
    some = points[:: len(points) // 10 + 1]
    return systems.is_geographic(crs) and np.allclose(systems.converted(some, crs), some, 0, 3e-5)


def _within(found: Located, crs: str) -> bool:
    """Whether the numbers are metres already: by their title, or by the grid's unit."""
    return found.scale is not None or systems.metres_per_unit(crs) == 1


def _is_planar(sheet: Sheet, found: Located) -> bool:
    source = found.source
    if source.kind != "point" or found.numbers.order:
        return source.kind in ("metres", "xy")
    # WKT that is mostly far beyond the range of degrees is in metres. GeoJSON must say so.
    beyond = np.abs(found.points).max(axis=1) > 360
    return source.indices[0] != sheet.table.geometry and bool(beyond.mean() >= 0.5)


def _stated_systems(sheet: Sheet, found: Located) -> list[str | None] | None:
    """The CRS of each point, where the user, the cell or the format states it."""
    table, own = sheet.table, found.numbers.systems
    if (given := sheet.setting("crs")) is not None:
        own = [given[row] or None for row in found.rows.tolist()]
    elif not any(own):
        ours = found.source.indices == (table.geometry,) or (
            table.geometry is None and found.source.kind == "metres"
        )
        return [table.crs] * len(own) if ours and table.crs else None
    known = {name: systems.declared_crs(name) for name in set(own) if name}
    return [known[name] if name else None for name in own]


def _convert(
    sheet: Sheet, found: Located, names: list[str | None], distinct: list[str], planar: bool
) -> None:
    if planar and not distinct:
        found.geographic = False
        return
    null = ~found.points.any(axis=1)
    given, points, each = found.points, found.points.copy(), np.array(names, dtype=object)
    for crs in distinct:
        unit = systems.metres_per_unit(crs) if found.scale and not systems.is_geographic(crs) else 1
        points[each == crs] = systems.converted(given[each == crs] / unit, crs)
    found.origins = tuple(crs for crs in distinct if crs != systems.WGS84)
    bad = ~(systems.in_degree_range(points) | null)
    for index in np.flatnonzero(bad)[:1]:
        found.numbers.errors[found.rows[index]] = _outside(sheet, found, given[index], names[index])
    found.numbers.skipped |= dict.fromkeys(found.rows[null].tolist(), "position 0, 0")
    found.points = np.clip(points, (-180, -90), (360, 90))
    found.keep(~(bad | null))


def _outside(sheet: Sheet, found: Located, point: Floats, crs: str | None) -> str:
    source, (east, north), choice = found.source, point, sheet.choice
    pair, order = len(source.indices) == 2, found.numbers.order
    if crs and not systems.is_geographic(crs):
        return f"{east:g}, {north:g} is not on the grid of its CRS; check that, or the row"
    if found.origins and not crs:
        return "the row has no CRS, though others have; fill it in"
    problem = f"latitude {north:g} is outside -90 to 90"
    if abs(north) <= 90:
        problem = f"longitude {east:g} is outside -180 to 360"
    if systems.in_degree_range(point[None, ::-1])[0]:
        kind = "degrees" if pair else "lonlat" if order == "latlon" else "latlon"
        swapped = option(sheet, source, kind, swapped=True)
        return f"{problem}; mend the row, or if all are swapped use {swapped}"
    plain = dataclasses.replace(choice, given={**choice.given, "crs": "none"}) if crs else choice
    names = [sheet.typed(index) for index in source.indices]
    roles = dict(zip(("x", "y") if pair else ("xy",), names, strict=True))
    return (
        f"{problem}; mend the row, or if all are in metres use {plain.advice(**roles)}, "
        "with crs=EPSG:CODE as well if they are on a map grid"
    )
