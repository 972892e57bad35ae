"""A stream of JSON records as tables, however the records are wrapped.

The reader says which objects are records, and by which `Route` their rows are reached. Each
stretch of records on one route becomes a table of its own, so a field that first shows late in a
file is a column like any other.
"""

import itertools
import json
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

from lambdaopt.files.tables.json_columns import Object, as_cell, columns_of, selection_of
from lambdaopt.files.tables.json_values import Value
from lambdaopt.files.tables.request import Notes
from lambdaopt.files.tables.table import ColumnBatch, Route, Table

_STRETCH = 200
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
    values: Iterable[Value],
    route_of: Callable[[Mapping[str, object]], Route | None],
    notes: Notes,
) -> Iterator[Table]:
    """Yield the tables of all records among the values, or raise NoRecordsError."""
    finder = _Finder(route_of)
    sample: list[object] = []
    try:
        for value in values:
            if not finder.count and len(sample) < _SAMPLE:
                sample.append(value.content)
            if value.is_record:
                finder.take_record(value.content)
            else:
                finder.search(value.content)
            if finder.waiting >= _STRETCH:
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
    count, waiting
        How many records were found in all, and how many of them are not in a table yet.
    others
        How many lines, or neighbours of records in a list, held no record.
    """

    def __init__(self, route_of: Callable[[Mapping[str, object]], Route | None]) -> None:
        self.count = 0
        self.waiting = 0
        self.others = 0
        self._route_of = route_of
        self._records: dict[Route, list[Object]] = {}

    def take_record(self, node: object) -> None:
        if isinstance(node, list):
            for element in node:
                self.take_record(element)
        elif not self.search(node):
            self.others += 1

    def search(self, node: object) -> bool:
        """Take the records anywhere in a node, and say whether there were any."""
        if isinstance(node, dict):
            route = self._route_of(node)
            if route is None or route.is_last_resort:
                found_inside = [self.search(member) for member in node.values()]
                if route is None or any(found_inside):
                    return any(found_inside)
            self._records.setdefault(route, []).append(node)
            self.count += 1
            self.waiting += 1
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
            for start in range(0, len(records), _STRETCH):
                stretch = records[start : start + _STRETCH]
                yield _table(stretch, route, first_number=self.count - self.waiting + 1)
                self.waiting -= len(stretch)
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
    owners, columns = _rows(records, route.path, "", route.columns)
    numbers = [first_number + owner for owner in owners]
    batch = ColumnBatch(numbers, list(columns.values()))
    return Table(list(columns), [batch], "record", route=route)


def _rows(
    objects: list[Object], path: str, prefix: str, wanted: tuple[str, ...] | None
) -> tuple[Sequence[int], dict[str, list[str]]]:
    """Follow a path from some objects. Return each row's object, and the rows' columns.

    A row has the values of every object on its way, so those of a record repeat in all its rows.
    """
    step = next(((k, rest) for k, rest in _steps(path) if any(k in each for each in objects)), None)
    if not path or step is None:
        selection = None if wanted is None else selection_of(wanted)
        return range(len(objects)), columns_of(objects, prefix, selection)
    key, rest = step
    groups = [_as_list(each.get(key)) for each in objects]
    children = list(itertools.chain.from_iterable(groups))
    owners = [index for index, group in enumerate(groups) for _ in group]

    inside = f"{key}."
    wanted_below = None
    if wanted is None:
        beside = [{k: v for k, v in each.items() if k != key} for each in objects]
        own = columns_of(beside, prefix)
    else:
        wanted_below = tuple(name[len(inside) :] for name in wanted if name.startswith(inside))
        wanted_here = tuple(name for name in wanted if not name.startswith(inside))
        own = columns_of(objects, prefix, selection_of(wanted_here))

    if set(map(type, children)) == {dict}:
        inner: list[Object] = children  # type: ignore[assignment]
        child_of_row, columns = _rows(inner, rest, prefix + inside, wanted_below)
    else:
        inner = [child if isinstance(child, dict) else {} for child in children]
        child_of_row, columns = _rows(inner, rest, prefix + inside, wanted_below)
        columns[prefix + key] = [as_cell(children[child]) for child in child_of_row]
    if child_of_row != range(len(children)):
        owners = [owners[child] for child in child_of_row]
    if len(owners) > len(objects):
        own = {name: [cells[owner] for owner in owners] for name, cells in own.items()}
    return owners, own | columns


def _as_list(value: object) -> list[object]:
    """A lone value stands for a list of one, and every object keeps at least one row."""
    return value if isinstance(value, list) and value else [value]
