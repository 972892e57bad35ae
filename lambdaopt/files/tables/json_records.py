"""A stream of JSON records as tables, however the records are wrapped.

The reader says which objects are records, and by which `Route` their rows are reached. Each
stretch of records on one route becomes a table of its own, so a field that first shows late in a
file is a column like any other.
"""

import collections
import functools
import itertools
import json
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import cast

import numpy as np
from numpy.typing import NDArray

from lambdaopt.files.tables.json_columns import Object, as_cell, columns_of, selection_of
from lambdaopt.files.tables.json_values import Run
from lambdaopt.files.tables.request import Notes
from lambdaopt.files.tables.table import ColumnBatch, Repeated, Route, Table

_STRETCH = 600
_LONGEST_STRETCH = 1000
_SAMPLE = 200


class NoRecordsError(ValueError):
    """No object of a file is a record. `sample` holds its first values."""

    def __init__(self, sample: Sequence[object]) -> None:
        super().__init__("it holds no records that can be read")
        self.sample = sample


def has_path(node: object, path: str) -> bool:
    """Say whether a dotted path leads from a node to a value, through any lists on the way."""
    if isinstance(node, list):
        return any(has_path(element, path) for element in node)
    if not path:
        return node is not None and not isinstance(node, dict)
    if not isinstance(node, dict):
        return False
    return any(has_path(node[key], rest) for key, rest in _steps(path) if key in node)


def _steps(path: str) -> Iterator[tuple[str, str]]:
    """Yield each key with which a path may start, and its rest. A key may itself hold dots."""
    for index, character in enumerate(path):
        if character == ".":
            yield path[:index], path[index + 1 :]
    yield path, ""


def read_records(
    runs: Iterable[Run],
    route_of: Callable[[Mapping[str, object]], Route | None],
    notes: Notes,
) -> Iterator[Table]:
    """Yield the tables of all records among the values, or raise NoRecordsError."""
    finder = _Finder(route_of)
    sample: list[object] = []
    try:
        for run in runs:
            if not finder.count:
                sample.extend(run.values[: _SAMPLE - len(sample)])
            if run.are_records:
                finder.take_records(run.values)
            else:
                finder.search(run.values[0])
            if finder.count - finder.in_tables >= _STRETCH:
                yield from finder.tables()
        yield from finder.tables()
    except RecursionError:
        raise ValueError("the JSON is nested too deeply; export it again") from None
    if not finder.count:
        raise NoRecordsError(sample)
    notes.skip("event", "with no receptions", finder.others)


class _Finder:
    """Gathers records by their routes.

    Attributes
    ----------
    count, in_tables
        How many records were found in all, and how many of them have been handed on in tables.
    others
        How many lines, or neighbours of records in a list, held no record.
    """

    def __init__(self, route_of: Callable[[Mapping[str, object]], Route | None]) -> None:
        self.count = 0
        self.in_tables = 0
        self.others = 0
        self._route_of = route_of
        self._records: dict[Route, list[Object]] = collections.defaultdict(list)

    def take_records(self, nodes: Iterable[object]) -> None:
        for node in nodes:
            if isinstance(node, list):
                self.take_records(node)
            elif not self.search(node):
                self.others += 1

    def search(self, node: object) -> bool:
        """Take the records anywhere in a node, and say whether there were any."""
        if isinstance(node, dict):
            route = self._route_of(node)
            if route is None or route.is_last_resort:
                count_before = self.count
                for member in node.values():
                    self.search(member)
                if route is None or self.count > count_before:
                    return self.count > count_before
            self._records[route].append(node)
            self.count += 1
            return True
        if isinstance(node, list):
            found = sum(self.search(element) for element in node)
            if found:
                self.others += len(node) - found
            return found > 0
        return self.search(embedded_json(node)) if isinstance(node, str) else False

    def tables(self) -> Iterator[Table]:
        """Yield the waiting records as tables."""
        for route, records in self._records.items():
            for start in range(0, len(records), _LONGEST_STRETCH):
                stretch = records[start : start + _LONGEST_STRETCH]
                yield _table(stretch, route, first_number=self.in_tables + 1)
                self.in_tables += len(stretch)
        self._records.clear()


def embedded_json(text: str) -> object:
    """Return what a string holds as JSON, as an archive keeps each payload; or else None."""
    if not text.startswith(("{", "[")):
        return None
    try:
        return json.loads(text)
    except ValueError:
        return None


def _table(records: list[Object], route: Route, first_number: int) -> Table:
    record_of_row, columns, lists = _rows(records, route.path, "", route.columns, route.unpaired)
    batch = ColumnBatch((first_number + record_of_row).tolist(), list(columns.values()))
    return Table(list(columns), [batch], "record", route=route, lists=lists)


def _rows(
    objects: list[Object],
    path: str,
    prefix: str,
    wanted: tuple[str, ...] | None,
    unpaired: tuple[str, ...],
) -> tuple[NDArray[np.int64], dict[str, Sequence[str]], tuple[str, ...]]:
    """Follow a path from some objects. Return each row's object, the columns, and the lists met.

    A row has the values of every object on its way, so those of a record repeat in all its rows.
    """
    steps = [(key, rest) for key, rest in _steps(path) if key and any(key in o for o in objects)]
    if not steps:
        selection = None if wanted is None else selection_of(wanted)
        return np.arange(len(objects)), dict(columns_of(objects, prefix, selection)), ()
    key, rest = steps[0]
    wanted_below = None
    if wanted is None:
        others = [{name: each[name] for name in each if name != key} for each in objects]
        own = columns_of(others, prefix)
    else:
        wanted_here, wanted_below = _split_at(key, wanted)
        own = columns_of(objects, prefix, selection_of(wanted_here))

    children = [each.get(key) for each in objects]
    object_of_child = np.arange(len(objects))
    is_list = list in set(map(type, children))
    if is_list:
        groups = list(map(_as_list, children))
        children = list(itertools.chain.from_iterable(groups))
        object_of_child = np.repeat(object_of_child, list(map(len, groups)))
    are_objects = set(map(type, children)) == {dict}
    inner = children if are_objects else [c if isinstance(c, dict) else {} for c in children]
    child_of_row, columns, lists = _rows(
        cast(list[Object], inner), rest, f"{prefix}{key}.", wanted_below, unpaired
    )
    if not are_objects:
        columns[prefix + key] = Repeated(list(map(as_cell, children)), child_of_row)
    object_of_row = object_of_child[child_of_row]
    shared = {name: Repeated(cells, object_of_row) for name, cells in own.items()}
    # An outer list of one is only a wrapper.
    if is_list and (len(children) > len(objects) or not lists):
        lists = (prefix + key, *lists)
    if is_list and wanted is None:
        for name, cells in own.items():
            if name not in unpaired and "[" in "".join(cells):
                shared[name] = Repeated(_paired(cells, groups), child_of_row)
    return object_of_row, shared | columns, lists


def _paired(cells: Sequence[str], groups: Sequence[Sequence[object]]) -> list[str]:
    """Return a cell for each member of the groups: its own value of a list as long as its group."""
    paired = []
    for cell, group in zip(cells, groups, strict=True):
        values = cell[1:-1].split(", ") if cell.startswith("[") else []
        paired.extend(values if len(values) == len(group) else [cell] * len(group))
    return paired


@functools.lru_cache(maxsize=256)
def _split_at(key: str, paths: tuple[str, ...]) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Return the paths that do not go through a key, and the rest of each that does."""
    start = f"{key}."
    beside = tuple(path for path in paths if not path.startswith(start))
    return beside, tuple(path.removeprefix(start) for path in paths if path.startswith(start))


def _as_list(value: object) -> list[object]:
    """A lone value stands for a list of one, and every object keeps at least one row."""
    return value if isinstance(value, list) and value else [value]
