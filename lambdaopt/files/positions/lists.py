"""Going through the files of a list, and putting their positions together."""

import collections
import dataclasses
import functools
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from lambdaopt.common.checks import Floats, shown
from lambdaopt.common.text import counted
from lambdaopt.files import layers, systems
from lambdaopt.files.errors import about
from lambdaopt.files.positions import headers, ids, labels
from lambdaopt.files.positions.options import ListOptions
from lambdaopt.files.positions.reading import NoPositionsError, Reading, read_table
from lambdaopt.files.positions.titles import TELLING_TEXT
from lambdaopt.files.projection import centre_of, flattened
from lambdaopt.files.tables import tables_of
from lambdaopt.files.tables.request import Budget, Notes, Request
from lambdaopt.files.tables.source import Source, on_disk
from lambdaopt.files.tables.table import Table

MAX_BYTES = 200 * 10**6
MAX_POSITIONS = 1_000_000

# Two files may give one place to different decimals. Five of a degree are good to 0.8 m.
_SAME_PLACE = 1.5


def new_budget() -> Budget:
    """Return the limits on the files of one list."""
    return Budget(MAX_BYTES, MAX_POSITIONS, MAX_BYTES, "keep one region")


def request_for(options: ListOptions, budget: Budget, notes: Notes) -> Request:
    """Return what the formats need to know to read a list."""
    return Request(
        budget,
        notes,
        options.encoding,
        given_names=list(options.given.values()),
        telling_text=TELLING_TEXT,
        header_finders=headers.header_finders(options),
        find_late_header=functools.partial(headers.find_late_header, options),
    )


def read_lists(paths: Sequence[Path], options: ListOptions) -> Reading:
    """Return the positions of all these files, with what is in several of them once."""
    paths = list(dict.fromkeys(paths))
    reader = _FileReader(options, has_several_files=len(paths) > 1)
    readings = {}
    for path in paths:
        with about(path):
            readings[path] = reader.read(path)
    if len(reader.misfits) == len(paths):
        raise ValueError(reader.misfits[0])
    if options.layer is not None and not reader.has_used_layer:
        raise ValueError(f"no file has layers or sheets; leave out {options.layer_option}")

    reading = readings[paths[0]] if len(paths) == 1 else _joined(readings, options)
    if options.items == "stations" and reading.ids and reading.has_sure_ids:
        _settle_wandering(reading, reading.ids, options)
    reading.notes.extend(line[0].lower() + line[1:-1] for line in reader.notes.lines())
    return reading


class _FileReader:
    """Reads file after file. Among several, the options hold for those that they fit.

    Attributes
    ----------
    misfits
        For each file that was read without the position's given columns, why.
    """

    def __init__(self, options: ListOptions, has_several_files: bool) -> None:
        self.notes = Notes()
        self.misfits: list[str] = []
        self.has_used_layer = False
        self._options = options
        self._has_several_files = has_several_files
        self._budget = new_budget()

    def read(self, path: Path) -> Reading:
        used = self._budget.used.copy()
        try:
            return self._read_with(path, self._options)
        except NoPositionsError as error:
            if not (self._has_several_files and self._options.position_kind):
                raise
            self.misfits.append(f"{path}: {error}")
            self._budget.used = used
            try:
                return self._read_with(path, self._options.without_position())
            except ValueError:
                raise error from None

    def _read_with(self, path: Path, options: ListOptions) -> Reading:
        with Source(on_disk(path), request_for(options, self._budget, self.notes)) as source:
            tables = list(tables_of(source))
            names = [table.name for table in tables if not table.is_minor]
            if self._has_several_files and len(names) < 2 and options.layer not in names:
                options = dataclasses.replace(options, layer=None)
            else:
                self.has_used_layer = True
            reading = _read_one_layer(tables, options, self._budget)
        self._budget.use(len(reading.points), options.items)
        return reading


def _read_one_layer(tables: Sequence[Table], options: ListOptions, budget: Budget) -> Reading:
    """Return the positions of the layer that was chosen, or of the only one that has any."""
    names = [table.name for table in tables]
    option = options.layer_option
    found: dict[int, Reading | ValueError] = {}
    absent = NoPositionsError("it holds no positions")
    chosen, hidden = layers.visible_layers(tables, options.layer, option)
    # The minor layers come first, so that it is a main one that says why there are no positions.
    for index in sorted(chosen, key=lambda index: not tables[index].is_minor):
        try:
            found[index] = read_table(tables[index], options, budget)
        except NoPositionsError as error:
            absent = error
        except ValueError as error:
            found[index] = error
    if not found:
        raise NoPositionsError(f"{absent}; {hidden}") if hidden else absent
    main = [index for index in found if not tables[index].is_minor] or list(found)
    index = layers.only_layer(names, main, "positions", option)
    reading = found.pop(index)
    if isinstance(reading, ValueError):
        raise reading
    if names[index] and any(not t.is_minor for t in tables if t is not tables[index]):
        reading.source += f" in {shown(names[index])}"
    if hidden:
        reading.notes.append(hidden)
    for other in list(found)[: layers.MAX_NAMED]:
        reads_it = layers.layer_option(names, other, option)
        reading.notes.append(f"left out the positions that {reads_it} reads")
    return reading


def _joined(readings: dict[Path, Reading], options: ListOptions) -> Reading:
    _put_on_one_grid(readings, options)
    parts = list(readings.values())
    sources = [f"{path} ({part.source})" for path, part in readings.items()]
    if len(sources) > layers.MAX_NAMED:
        sources[layers.MAX_NAMED :] = [f"{len(sources) - layers.MAX_NAMED:,} more files"]
    joined = Reading(
        np.concatenate([part.points for part in parts]),
        parts[0].geographic,
        " and ".join(sources),
        unit=parts[0].unit if len({part.unit for part in parts}) == 1 else "row",
        crs=next(filter(None, (part.crs for part in parts)), None),
        scale=parts[0].scale if len({part.scale for part in parts}) == 1 else None,
        other_units=parts[0].other_units,
    )
    for path, part in readings.items():
        joined.skipped.update({f"{why}, in {path}": rows for why, rows in part.skipped.items()})
        joined.notes.extend(f"in {path}, {note}" for note in part.notes)
    if options.value_role in options.given:
        joined.values = np.concatenate([part.values for part in parts if part.values is not None])

    sizes = [len(part.points) for part in parts]
    joined.points = _with_one_spelling_of_each_place(joined, sizes)
    if options.items == "stations":
        joined.ids = [name for part in parts for name in _station_ids(part)]
        joined.has_sure_ids = True
        joined.labels = labels.joined_labels([part.labels for part in parts if part.labels])
    else:
        _drop_devices_listed_again(joined, parts)
    return joined


def _station_ids(part: Reading) -> list[str]:
    """Return the ids by which a station is known in another file. A name does, if unique."""
    if part.ids and part.has_sure_ids:
        return part.ids
    if part.ids and (part.geographic or part.crs):
        counts = collections.Counter(part.ids)
        return [name if counts[name] == 1 else "" for name in part.ids]
    return [""] * len(part.points)


def _put_on_one_grid(readings: dict[Path, Reading], options: ListOptions) -> None:
    """Leave metres as they are if they can share a grid, or else convert all to degrees."""
    grids = {part.crs for part in readings.values()} - {None}
    if len(grids) < 2 and not any(part.geographic for part in readings.values()):
        return
    for path, part in readings.items():
        if part.geographic:
            continue
        if part.crs is None:
            raise ValueError(
                f"{path}: its {options.items} are in metres of an unknown grid, and those of "
                "another file are not; give all in one unit, or add a column crs to it, with a "
                "code like EPSG:25832"
            )
        part.points = systems.metres_to_degrees(part.points, part.crs)
        part.geographic = True
        part.crs = None
        part.scale = None


def _with_one_spelling_of_each_place(joined: Reading, sizes: Sequence[int]) -> Floats:
    """Move each point onto the one of another file that is only a rounding away."""
    from scipy.spatial import KDTree

    points = joined.points
    metres = flattened(points, centre_of(points)) if joined.geographic else points
    # Plain metres may be those of one room.
    reach = _SAME_PLACE if joined.geographic or joined.crs else 0.01
    if not np.isfinite(metres).all():
        return points
    file = np.repeat(np.arange(len(sizes)), sizes)
    _, neighbours = KDTree(metres).query(metres, min(len(points), 8), distance_upper_bound=reach)
    # The westernmost spelling is kept, so that the order of the files does not matter.
    by_place = np.lexsort(points.T[::-1])
    rank = np.argsort(by_place)
    kept = rank
    for neighbour in neighbours.T:
        exists = neighbour < len(points)
        neighbour = np.where(exists, neighbour, 0)
        is_other_file = exists & (file[neighbour] != file)
        kept = np.where(is_other_file, np.minimum(kept, rank[neighbour]), kept)
    while not np.array_equal(kept[by_place[kept]], kept):
        kept = kept[by_place[kept]]
    return points[by_place[kept]]


def _drop_devices_listed_again(joined: Reading, parts: Sequence[Reading]) -> None:
    """Of the files that list a device at a place, keep the rows of the one that weighs it most.

    Devices at one place add up within a file, and also across files if their ids differ.
    """
    has_ids = all(part.ids is not None for part in parts)
    names = [name for part in parts for name in (part.ids or [])] if has_ids else None
    files = [file for file, part in enumerate(parts) for _ in range(len(part.points))]
    weights = np.ones(len(files)) if joined.values is None else joined.values
    devices = list(zip(map(tuple, joined.points.tolist()), names or [""] * len(files), strict=True))
    totals: dict[object, dict[int, float]] = collections.defaultdict(dict)
    for device, file, weight in zip(devices, files, weights.tolist(), strict=True):
        totals[device][file] = totals[device].get(file, 0) + weight
    best_file = {device: max(total, key=total.__getitem__) for device, total in totals.items()}
    kept = np.array([best_file[each] == file for each, file in zip(devices, files, strict=True)])
    if not kept.all():
        joined.points = joined.points[kept]
        joined.values = None if joined.values is None else joined.values[kept]
        again = counted(int((~kept).sum()), "row")
        joined.notes.append(f"left out {again} whose device another file lists too")


def _settle_wandering(reading: Reading, names: Sequence[str], options: ListOptions) -> None:
    wandering = ids.find_wandering(reading.points, names, reading.geographic)
    reading.points = wandering.points
    if wandering.settled:
        reading.notes.append(
            f"for {counted(wandering.settled, 'id')}, took the positions within {ids.WANDER} m for "
            f"one site; if each position is a station, use {options.advice(id='none')}"
        )
    if wandering.moved:
        reading.notes.append(
            f"for {counted(wandering.moved, 'id')} at several sites, each site counts as a station"
        )
