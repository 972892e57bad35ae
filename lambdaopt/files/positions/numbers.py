"""The numbers that one source holds, before it is known what system they are in."""

import dataclasses
import enum
import functools
import math
from collections.abc import Callable, Iterator, Sequence

from lambdaopt.common.checks import shown
from lambdaopt.files.positions import modifiers, titles
from lambdaopt.files.positions.angles import axis_of, read_degrees, without_exponent
from lambdaopt.files.positions.lengths import read_length
from lambdaopt.files.positions.points import (
    is_missing,
    is_other_shape,
    read_geometries,
    split_point,
)
from lambdaopt.files.positions.sheet import Sheet
from lambdaopt.files.positions.sources import Source, is_fine_pair, parts_of
from lambdaopt.files.tables.cells import tidy

NO_POSITION = "no position"
NOT_A_POINT = "not a point"

_OTHER_ANGLES = frozenset({"rad", "radian", "radians", "mmss", "ddmmss"})

# Reads one row into a `Numbers`, or raises a ValueError.
_RowReader = Callable[[int], None]


class Doubt(enum.Enum):
    """How far it is a guess that bare pairs have their latitude first."""

    USUAL = enum.auto()  # It does on a web map.
    UNKNOWN = enum.auto()  # It does not in GeoJSON's brackets, or beside KML's height.


@dataclasses.dataclass
class Numbers:
    """What the rows of a sheet hold in one source.

    Attributes
    ----------
    rows, points, systems
        For each point: its row, its two numbers with the east first, and any CRS of its own.
    skipped, errors
        For each row without a point, the reason or the fault.
    other_columns
        The columns that were used beside the source's own, such as minutes or hemispheres.
    incomplete
        How many coordinates had no minutes or no seconds.
    order, doubt
        How bare pairs were read, if there were any, and how far that was a guess.
    """

    rows: list[int] = dataclasses.field(default_factory=list)
    points: list[Sequence[float]] = dataclasses.field(default_factory=list)
    systems: list[str | None] = dataclasses.field(default_factory=list)
    skipped: dict[int, str] = dataclasses.field(default_factory=dict)
    errors: dict[int, str] = dataclasses.field(default_factory=dict)
    other_columns: list[int] = dataclasses.field(default_factory=list)
    incomplete: int = 0
    order: str | None = None
    doubt: Doubt | None = None

    def add(self, row: int, point: Sequence[float], crs: str | None = None) -> None:
        if not (math.isfinite(point[0]) and math.isfinite(point[1])):
            raise ValueError("a coordinate is not a finite number")
        self.rows.append(row)
        self.points.append(point)
        self.systems.append(crs)


def read_numbers(sheet: Sheet, source: Source) -> Numbers:
    """Read every row of a source."""
    found = Numbers()
    if source.kind == "degrees":
        read_row = _degrees_reader(sheet, source, found)
    elif source.kind == "metres":
        read_row = _metres_reader(sheet, source, found)
    else:
        read_row = _points_reader(sheet, source, found)
    for row, cells in enumerate(zip(*(sheet[index] for index in source.indices), strict=True)):
        if any(map(is_missing, cells)):
            pair = next(filter(is_fine_pair, cells), None)
            if pair:
                found.errors[row] = f"{shown(pair)} is in one column; give each coordinate its own"
            else:
                found.skipped[row] = NO_POSITION
            continue
        try:
            read_row(row)
        except ValueError as error:
            if _are_titles(cells, sheet, source):
                found.skipped[row] = "a repeated header"
            else:
                found.errors[row] = str(error)
    return found


def _are_titles(cells: Sequence[str], sheet: Sheet, source: Source) -> bool:
    own = [tidy(sheet.header[index]) for index in source.indices]
    if any(own):
        return own == list(cells)
    if len(cells) == 1:
        return cells[0].isidentifier() and titles.names_points(cells[0])
    axes = ("x", "y") if source.kind == "metres" else ("lon", "lat")
    read = [titles.axis_title(cell, axes) for cell in cells]
    return tuple(title.axis for title in read if title) == axes


def columns_needed(sheet: Sheet, source: Source) -> Iterator[int]:
    """Yield a source's columns, their minutes and seconds, and those that follow each."""
    for index in source.indices:
        parts = parts_of(sheet.header, sheet.sample, index) if source.kind == "degrees" else [index]
        yield from parts
        yield max(parts) + 1


def _degrees_reader(sheet: Sheet, source: Source, found: Numbers) -> _RowReader:
    parts = {}
    for axis, index in zip(("lon", "lat"), source.indices, strict=True):
        _check_is_in_degrees(sheet, index)
        parts[axis] = parts_of(sheet.header, sheet.sample, index)
    cells = {}
    sides = {}
    for axis in ("lat", "lon"):
        cells[axis] = _whole_angles(sheet, parts[axis], found)
        sides[axis], column = modifiers.hemispheres(sheet, axis, parts)
        found.other_columns.extend(parts[axis][1:])
        if column is not None:
            found.other_columns.append(column)

    def read_row(row: int) -> None:
        east = read_degrees(cells["lon"][row], "lon", sides["lon"][row])
        north = read_degrees(cells["lat"][row], "lat", sides["lat"][row])
        found.add(row, (east, north))

    return read_row


def _check_is_in_degrees(sheet: Sheet, index: int) -> None:
    units = _OTHER_ANGLES.intersection(titles.words(sheet.header[index]))
    if units and all(set(cell) <= set("0123456789.,+-") for cell in sheet[index][:50]):
        raise ValueError(
            f"column {sheet.title(index)} is in {min(units)}; write decimal degrees, "
            "under a title such as lat or lon"
        )


def _whole_angles(sheet: Sheet, columns: list[int], found: Numbers) -> list[str]:
    """Join degrees, minutes and seconds from columns of their own into one cell."""
    if len(columns) == 1:
        return sheet[columns[0]]
    angles = []
    for degrees, *others in zip(*(sheet[index] for index in columns), strict=True):
        if not is_missing(degrees) and any(map(is_missing, others)):
            found.incomplete += 1
        while others and is_missing(others[-1]):
            others.pop()
        parts = ("0" if is_missing(part) else without_exponent(part) for part in (degrees, *others))
        angles.append(" ".join(parts))
    return angles


def _metres_reader(sheet: Sheet, source: Source, found: Numbers) -> _RowReader:
    east = sheet[source.indices[0]]
    north = sheet[source.indices[1]]
    mark = sheet.decimal_mark(east + north)

    def read_row(row: int) -> None:
        found.add(row, (read_length(east[row], mark), read_length(north[row], mark)))

    return read_row


def _points_reader(sheet: Sheet, source: Source, found: Numbers) -> _RowReader:
    cells = sheet[source.indices[0]]
    title = sheet.header[source.indices[0]]
    geometries = read_geometries(cells)
    stated_order = titles.order_of(title) if source.kind == "point" else source.kind
    is_titled_xy = {"x", "y"} <= set(titles.words(title)) or "xy" in titles.words(title)

    @functools.cache
    def sides(axis: str) -> list[str]:
        return modifiers.hemispheres(sheet, axis, {}).letters

    def read_pair(row: int, parts: list[str]) -> None:
        first_axis = axis_of(parts[0])
        order = stated_order
        if first_axis:
            order = "latlon" if first_axis == "lat" else "lonlat"
        if order is None and found.doubt is not Doubt.UNKNOWN:
            is_unusual = is_titled_xy or cells[row].startswith("[") or len(parts) > 2
            found.doubt = Doubt.UNKNOWN if is_unusual else Doubt.USUAL
        found.order = order or "latlon"
        east, north = (parts[0], parts[1]) if order == "lonlat" else (parts[1], parts[0])
        longitude = read_degrees(east, "lon", sides("lon")[row])
        found.add(row, (longitude, read_degrees(north, "lat", sides("lat")[row])))

    def read_row(row: int) -> None:
        geometry = geometries[row]
        if geometry:
            for point in geometry.points:
                found.add(row, point, geometry.crs)
            return
        if is_other_shape(cells[row]):
            found.skipped[row] = NOT_A_POINT
            return
        parts = split_point(cells[row])
        if parts is None:
            raise ValueError(
                f"cannot read {shown(cells[row])} as a point; write it like 59.1, 10.4"
            )
        if stated_order == "xy":
            found.add(row, [read_length(part, ".") for part in parts[:2]])
        else:
            read_pair(row, parts)

    return read_row
