"""A whole JSON document as tables: each list of records in it is one."""

import collections
from collections.abc import Iterable, Iterator, Sequence

from lambdaopt.files.tables import geometry
from lambdaopt.files.tables.grid import read_grid
from lambdaopt.files.tables.json_columns import Nested, Object, as_cell, columns_of, is_flat_list
from lambdaopt.files.tables.json_values import Run
from lambdaopt.files.tables.request import Request
from lambdaopt.files.tables.table import Batch, ColumnBatch, Table

_MAX_COLUMNS = 2000
_MAX_LISTS = 2000
_MAX_CAPTION = 10_000
_BATCH_RECORDS = 1000
_GEOMETRY = "geometry"


def read_lists(runs: Iterable[Run], request: Request) -> list[Table]:
    """Return a table for each list of records, named by its dotted path."""
    finder = _Finder(request)
    try:
        finder.search(_document(list(runs)), "", None)
        for records in list(finder.lists.values()):
            finder.flatten(records)
    except RecursionError:
        raise ValueError("the JSON is nested too deeply; export it again") from None
    tables = [records.finished() for records in finder.lists.values()]
    tables.extend(finder.grids)
    for table in tables:
        table.caption += finder.caption
    return tables


def _document(runs: Sequence[Run]) -> object:
    """Several values are a list, or an object if a script gives them different names."""
    values = [value for run in runs for value in run.values]
    if len(values) == 1:
        return values[0]
    names = [run.name for run in runs]
    if values and None not in names and len(set(names)) == len(values):
        return dict(zip(names, values, strict=True))
    return values


class _Records:
    """The records that stand at one path of the document.

    They wait as objects, and are turned into columns a batch at a time.
    """

    def __init__(self, name: str, crs: str | None, is_minor: bool) -> None:
        self.table = Table([], [], "record", name, crs=crs, is_minor=is_minor)
        self.count = 0
        self.waiting: list[Object] = []
        self.parts: list[tuple[range, dict[str, list[str]]]] = []
        self.titles: dict[str, None] = {}

    def finished(self) -> Table:
        header = list(self.titles)
        if self.table.unit == "feature":
            if _GEOMETRY not in header:
                header.append(_GEOMETRY)
            self.table.geometry = header.index(_GEOMETRY)
        self.table.header = header
        self.table.batches = self._batches(header)
        return self.table

    def _batches(self, header: Sequence[str]) -> Iterator[Batch]:
        for numbers, columns in self.parts:
            empty = [""] * len(numbers)
            if header:
                yield ColumnBatch(numbers, [columns.get(title, empty) for title in header])


class _Finder:
    """Gathers a document's lists of records, its lists of rows, and the values beside them."""

    def __init__(self, request: Request) -> None:
        self.request = request
        self.lists: dict[tuple[str, str | None], _Records] = {}
        self.grids: list[Table] = []
        self.caption = ""

    def search(self, node: object, path: str, crs: str | None) -> None:
        """Look for records in a part of the document that is not itself inside one."""
        if isinstance(node, list):
            if len(node) == 1 and isinstance(node[0], dict) and is_keyed(node[0], 2):
                node = list(node[0].values())
            self._add(node, path, crs)
        elif isinstance(node, dict):
            self._search_object(node, path, crs)

    def _search_object(self, node: Object, path: str, crs: str | None) -> None:
        if node.get("type") == "Topology":
            raise ValueError("this is TopoJSON, whose numbers are packed; export it as GeoJSON")
        if _is_feature(node) or geometry.is_geometry(node):
            self._add([node], path, geometry.crs_of(node) or crs)
            return
        records = self._transposed(node)
        if records:
            self._add(records, path, crs)
        elif is_keyed(node, 2):
            self._add([each for each in node.values() if isinstance(each, dict | list)], path, crs)
        else:
            self._search_wrapper(node, path, geometry.crs_of(node) or crs)

    def _search_wrapper(self, node: Object, path: str, crs: str | None) -> None:
        own = {key: value for key, value in node.items() if not _is_nested(value)}
        self._add([own], path, crs, is_minor=True)
        if len(self.caption) < _MAX_CAPTION:
            self.caption += "".join(f" {key}: {value}" for key, value in own.items())
        titles = node.get("columns", node.get("fields"))
        for key, value in node.items():
            if key in ("data", "rows") and is_flat_list(titles) and _is_list_of_lists(value):
                value = [titles, *_members(value)]
            if _is_nested(value):
                self.search(value, f"{path}.{key}".lstrip("."), crs)

    def _transposed(self, node: Object) -> list[object]:
        """Return the records of an object with a list for each column, as a data frame has."""
        if len(node) > _MAX_COLUMNS:
            return []
        columns: dict[str, Object] = {}
        for key, value in node.items():
            if isinstance(value, dict) and is_flat_list(list(value.values())):
                columns[key] = value
            elif is_flat_list(value):
                columns[key] = {str(index): cell for index, cell in enumerate(value)}
        if len(columns) < 2 or not self._is_header(list(columns)):
            return []
        index = max((list(column) for column in columns.values()), key=len)
        if self._is_header(index):
            return []  # These are stations that happen to be called x and y.
        return [{key: column.get(row) for key, column in columns.items()} for row in index]

    def _is_header(self, titles: Sequence[str]) -> bool:
        return any(find([(1, titles)]) for find in self.request.header_finders)

    def _add(
        self, items: Sequence[object], path: str, crs: str | None, is_minor: bool = False
    ) -> None:
        self.request.budget.check(len(items), "records")
        if items and all(map(is_flat_list, items)):
            rows = ([as_cell(cell) for cell in _members(item)] for item in items)
            self.grids.append(read_grid(enumerate(rows, start=1), "row", path, self.request))
            return
        if (path, crs) not in self.lists:
            if len(self.lists) == _MAX_LISTS:
                raise ValueError(f"it holds over {_MAX_LISTS:,} lists; keep the one to read")
            self.lists[path, crs] = _Records(path, crs, is_minor)
        records = self.lists[path, crs]
        for item in items:
            is_collection = isinstance(item, dict) and "features" in item and not is_minor
            if isinstance(item, list) or is_collection:
                self.search(item, path, crs)
                continue
            records.waiting.append(_as_record(item, records.table))
            if len(records.waiting) >= _BATCH_RECORDS:
                self.flatten(records)

    def flatten(self, records: _Records) -> None:
        """Turn the waiting records into columns, and the lists inside them into further tables."""
        table = records.table
        objects, records.waiting = records.waiting, []
        numbers = range(records.count + 1, records.count + 1 + len(objects))
        records.count += len(objects)
        inner_lists: dict[str, list[object]] = {}
        # The lists among a feature's properties are not other lists of places.
        has_inner_lists = table.unit != "feature"

        def read_nested(name: str, row: int, value: Nested) -> str | None:
            if isinstance(value, dict) and geometry.is_geometry(value):
                if not geometry.is_point(value):
                    table.outlines.append((numbers[row], value))
                    table.crs = table.crs or geometry.crs_of(value)
                return geometry.as_cell(value)
            if is_flat_list(value):
                return as_cell(value[:4])
            if isinstance(value, dict) and not (has_inner_lists and is_keyed(value, 5)):
                return None
            if has_inner_lists:
                inner = [each for each in _members(value) if isinstance(each, dict)]
                inner_lists.setdefault(name, []).extend(inner)
            return ""

        columns = columns_of(objects, read_nested=read_nested)
        records.parts.append((numbers, columns))
        records.titles.update(dict.fromkeys(columns))
        if len(records.titles) > _MAX_COLUMNS:
            raise ValueError(f"its records have over {_MAX_COLUMNS:,} fields; export it as CSV")
        for name, inner in inner_lists.items():
            if inner:
                path = f"{table.name}.{name}".lstrip(".")
                self._add(inner, path, table.crs)
                self.flatten(self.lists[path, table.crs])


def _as_record(item: object, table: Table) -> Object:
    """A feature's properties stand beside its geometry, as a GIS shows them."""
    if not isinstance(item, dict):
        return {}
    if geometry.is_geometry(item):
        table.unit = "feature"
        return {_GEOMETRY: item}
    if _is_feature(item):
        table.unit = "feature"
        properties = item.get("properties")
        if isinstance(properties, dict):
            return {**properties, _GEOMETRY: item.get(_GEOMETRY)}
    return item


def _is_feature(node: Object) -> bool:
    shape = node.get(_GEOMETRY)
    return node.get("type") == "Feature" or (
        isinstance(shape, dict) and geometry.is_geometry(shape)
    )


def _is_nested(node: object) -> bool:
    return isinstance(node, dict | list) and not is_flat_list(node)


def _is_list_of_lists(node: object) -> bool:
    return isinstance(node, list) and all(isinstance(each, list) for each in node)


def _members(node: object) -> Iterable[object]:
    if isinstance(node, dict):
        return node.values()
    return node if isinstance(node, list) else ()


def is_keyed(node: Object, least: int) -> bool:
    """Say whether an object holds at least so many records by name: objects alike, or pairs."""
    if len(node) < least:
        return False
    members = [each for each in node.values() if each and isinstance(each, dict | list)]
    if len(members) < least:
        return False
    if all(is_flat_list(each) and len(each) in (2, 3) for each in node.values()):
        return True
    objects = [each for each in members if isinstance(each, dict) and "features" not in each]
    keys = collections.Counter(key for each in objects for key in each)
    # Objects that are keyed in their turn share few of their keys.
    shared = sum(count for count in keys.values() if count > 1)
    return len(objects) == len(members) and 2 * shared > keys.total()
