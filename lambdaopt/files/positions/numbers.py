"""The numbers that one source holds, before it is known what system they are in."""

import dataclasses
import functools
import math
from collections.abc import Callable, Iterator, Sequence

from lambdaopt.common.checks import shown
from lambdaopt.files.positions import modifiers, titles
from lambdaopt.files.positions.angles import read_degrees, side_of, without_exponent
from lambdaopt.files.positions.cells import is_missing, read_length, tidy
from lambdaopt.files.positions.points import is_other_shape, read_labelled, split_point
from lambdaopt.files.positions.sheet import Sheet
from lambdaopt.files.positions.sources import Source, parts_of

NO_POSITION, NOT_A_POINT = "no position", "not a point"
_OTHER_ANGLES = frozenset({"rad", "radian", "radians", "mmss", "ddmmss"})


@dataclasses.dataclass
class Numbers:
    """Each point with its row of the sheet and any CRS of its own; and the rows without one.

    `order` is how bare pairs were read, if there were any, and `doubt` how far that was a guess.
    """

    rows: list[int] = dataclasses.field(default_factory=list)
    points: list[Sequence[float]] = dataclasses.field(default_factory=list)
    systems: list[str | None] = dataclasses.field(default_factory=list)
    skipped: dict[int, str] = dataclasses.field(default_factory=dict)
    errors: dict[int, str] = dataclasses.field(default_factory=dict)
    helpers: list[int] = dataclasses.field(default_factory=list)  # other columns that were used
    blanks: int = 0  # coordinates with no minutes or no seconds
    order: str | None = None
    doubt: str | None = None  # usual or unknown

    def add(self, row: int, point: Sequence[float], crs: str | None = None) -> None:
        if not (math.isfinite(point[0]) and math.isfinite(point[1])):
            raise ValueError("a coordinate is not a finite number")
        self.rows.append(row)
        self.points.append(point)
        self.systems.append(crs)


def read_numbers(sheet: Sheet, source: Source) -> Numbers:
    found = Numbers()
    reader = {"degrees": _degrees, "metres": _metres}.get(source.kind, _points)
    read = reader(sheet, source, found)
    for row, cells in enumerate(zip(*(sheet[index] for index in source.indices), strict=True)):
        if any(map(is_missing, cells)):
            found.skipped[row] = NO_POSITION
            continue
        try:
            read(row)
        except ValueError as error:
            if _is_header(cells, sheet, source):
                found.skipped[row] = "a repeated header"
            else:
                found.errors[row] = str(error)
    return found


def _is_header(cells: Sequence[str], sheet: Sheet, source: Source) -> bool:
    own = [tidy(sheet.header[index]) for index in source.indices]
    if any(own):
        return own == list(cells)
    if len(cells) == 1:
        return cells[0].isidentifier() and titles.names_points(cells[0])
    axes = ("x", "y") if source.kind == "metres" else ("lon", "lat")
    return tuple(title.axis for cell in cells if (title := titles.title_of(cell, axes))) == axes


def columns_of(sheet: Sheet, source: Source) -> Iterator[int]:
    """The columns that reading a source may need, beside those of `modifiers.wanted`."""
    for index in source.indices:
        parts = parts_of(sheet.header, sheet.sample, index) if source.kind == "degrees" else [index]
        yield from (*parts, max(parts) + 1)


def _degrees(sheet: Sheet, source: Source, found: Numbers) -> Callable[[int], None]:
    parts = {
        axis: parts_of(sheet.header, sheet.sample, index)
        for axis, index in zip(("lon", "lat"), source.indices, strict=True)
    }
    for index in source.indices:
        unit = _OTHER_ANGLES.intersection(titles.words(sheet.header[index]))
        if unit and all(set(cell) <= set("0123456789.,+-") for cell in sheet[index][:50]):
            raise ValueError(
                f"column {sheet.title(index)} is in {min(unit)}; write decimal degrees, "
                "under a title such as lat or lon"
            )
    cells, sides = {}, {}
    for axis, indices in reversed(parts.items()):
        columns = [sheet[index] for index in indices]
        cells[axis] = [*map(_joined, *columns)] if indices[1:] else columns[0]
        for whole, *parts_given in zip(*columns, strict=True) if indices[1:] else ():
            found.blanks += not is_missing(whole) and any(map(is_missing, parts_given))
        sides[axis], helper = modifiers.sides(sheet, axis, parts)
        found.helpers += indices[1:] + ([] if helper is None else [helper])
    return lambda row: found.add(
        row, [read_degrees(cells[axis][row], axis, sides[axis][row]) for axis in parts]
    )


def _joined(*parts: str) -> str:
    last = max(index for index, part in enumerate(parts) if not (index and is_missing(part)))
    return " ".join(
        "0" if is_missing(part) else without_exponent(part) for part in parts[: last + 1]
    )


def _metres(sheet: Sheet, source: Source, found: Numbers) -> Callable[[int], None]:
    east, north = (sheet[index] for index in source.indices)
    mark = sheet.mark(east + north)
    return lambda row: found.add(row, (read_length(east[row], mark), read_length(north[row], mark)))


def _points(sheet: Sheet, source: Source, found: Numbers) -> Callable[[int], None]:
    cells, title = sheet[source.indices[0]], sheet.header[source.indices[0]]
    labelled = read_labelled(cells)
    told = titles.order_of(title) if source.kind == "point" else source.kind
    # Latitude comes first on a web map, but not in GeoJSON's brackets or beside KML's height.
    as_xy = {"x", "y"} <= set(titles.words(title)) or "xy" in titles.words(title)

    side = functools.cache(lambda axis: modifiers.sides(sheet, axis, {})[0])

    def read(row: int) -> None:
        if own := labelled[row]:
            for point in own.points:
                found.add(row, point, own.crs)
        elif is_other_shape(cells[row]):
            found.skipped[row] = NOT_A_POINT
        elif not (parts := split_point(cells[row])):
            raise ValueError(
                f"cannot read {shown(cells[row])} as a point; write it like 59.1, 10.4"
            )
        elif told == "xy":
            found.add(row, [read_length(part, ".") for part in parts[:2]])
        else:
            order = {"lat": "latlon", "lon": "lonlat"}.get(side_of(parts[0]), told)
            if not order and found.doubt != "unknown":
                unknown = as_xy or cells[row].startswith("[") or len(parts) > 2
                found.doubt = "unknown" if unknown else "usual"
            found.order = order or "latlon"
            east, north = parts[:2] if order == "lonlat" else parts[1::-1]
            pair = ((east, "lon"), (north, "lat"))
            found.add(row, [read_degrees(part, axis, side(axis)[row]) for part, axis in pair])

    return read
