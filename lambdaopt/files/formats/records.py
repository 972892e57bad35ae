"""JSON as tables: each list of records is one, with columns such as location.lat."""

import collections
from collections.abc import Iterable
from typing import Any

from lambdaopt.files.choice import Choice
from lambdaopt.files.formats import geojson
from lambdaopt.files.formats.documents import parse
from lambdaopt.files.formats.headers import read_grid
from lambdaopt.files.opening import check_count
from lambdaopt.files.positions import sources
from lambdaopt.files.table import Table

_MAX_COLUMNS = 2000
_MAX_LISTS = 2000
_GEOMETRY = "geometry"

Record = dict[str, str]


def read_json(text: str, choice: Choice) -> list[Table]:
    finder = _Finder(choice)
    try:
        finder.search(parse(text), "", None)
    except RecursionError:
        raise ValueError("the JSON is nested too deeply") from None
    tables = [*(each.finished() for each in finder.lists.values()), *finder.grids]
    for table in tables:
        table.caption += finder.caption
    return tables


class _List:
    """The records that stand at one path of the document."""

    def __init__(self, name: str, crs: str | None, minor: bool) -> None:
        self.table = Table([], [], "record", name, crs=crs, minor=minor)
        self.records: list[Record] = []

    def finished(self) -> Table:
        table, keys = self.table, collections.Counter(k for each in self.records for k in each)
        if len(keys) > _MAX_COLUMNS:
            raise ValueError(f"its records have over {_MAX_COLUMNS:,} fields; export it as CSV")
        table.header = header = [*keys]
        table.rows = (
            (number, [record.get(key, "") for key in header])
            for number, record in enumerate(self.records, start=1)
        )
        if table.unit == "feature":
            table.geometry = header.index(_GEOMETRY)
        return table


class _Finder:
    def __init__(self, choice: Choice) -> None:
        self.choice = choice
        self.lists: dict[tuple[str, str | None], _List] = {}
        self.grids: list[Table] = []
        self.caption = ""  # the members that stand beside the lists

    def search(self, node: Any, path: str, crs: str | None) -> None:
        """Looks for records in a part of the document that is not itself inside one."""
        if isinstance(node, list):
            if len(node) == 1 and isinstance(node[0], dict) and _is_keyed(node[0], 2):
                node = [*node[0].values()]
            self._add_all(node, path, crs)
        elif node.get("type") == "Topology":
            raise ValueError("this is TopoJSON, whose numbers are packed; export it as GeoJSON")
        elif _is_feature(node) or geojson.is_geometry(node):
            self._add_all([node], path, geojson.crs_of(node) or crs)
        elif rows := _transposed(node):
            self._add_all(rows, path, crs)
        elif _is_keyed(node, 2):
            self._add_all([v for v in node.values() if isinstance(v, dict | list)], path, crs)
        else:
            crs = geojson.crs_of(node) or crs
            own = {key: value for key, value in node.items() if not _is_nested(value)}
            self._add_all([own], path, crs, minor=True)
            if len(self.caption) < 10_000:
                self.caption += "".join(f" {key}: {value}" for key, value in own.items())
            titles = node.get("columns", node.get("fields"))
            for key, value in node.items():
                if key in ("data", "rows") and _is_flat(titles) and isinstance(value, list):
                    value = [titles, *value] if all(isinstance(v, list) for v in value) else value
                if _is_nested(value):
                    self.search(value, f"{path}.{key}".lstrip("."), crs)

    def _add_all(self, items: list[Any], path: str, crs: str | None, minor: bool = False) -> None:
        check_count(len(items), "records")
        if items and all(map(_is_flat, items)):
            self.grids.append(_grid(items, path, self.choice))
            return
        if (path, crs) not in self.lists:
            if len(self.lists) == _MAX_LISTS:
                raise ValueError(f"it holds over {_MAX_LISTS:,} lists; keep the one to read")
            self.lists[path, crs] = _List(path, crs, minor)
        into = self.lists[path, crs]
        for item in items:
            if isinstance(item, list) or (isinstance(item, dict) and "features" in item):
                self.search(item, path, crs)
            else:
                into.records.append({})
                if isinstance(item, dict):
                    self._fill(into.records[-1], item, into)

    def _fill(self, record: Record, item: dict[str, Any], into: _List) -> None:
        if geojson.is_geometry(item):
            item = {"type": "Feature", _GEOMETRY: item}
        if feature := _is_feature(item):
            into.table.unit, record[_GEOMETRY] = "feature", ""
            if isinstance(properties := item.get("properties"), dict):
                item = {**properties, _GEOMETRY: item.get(_GEOMETRY)}
        self._flatten(record, item, "", into, not feature)

    def _flatten(
        self, record: Record, node: dict[str, Any], prefix: str, into: _List, deep: bool
    ) -> None:
        for key, value in node.items():
            name = prefix + key
            if not isinstance(value, dict | list):
                record[name] = "" if value is None else str(value)
            elif isinstance(value, dict) and geojson.is_geometry(value):
                record[name] = geojson.as_cell(value)
                if "point" not in str(value.get("type")).lower():
                    into.table.outlines.append((len(into.records), value))
            elif isinstance(value, dict) and not (deep and _is_keyed(value, 5)):
                self._flatten(record, value, f"{name}.", into, deep)
            elif _is_flat(value):
                record[name] = f"[{', '.join(map(str, value[:4]))}]"
            elif deep:
                members = value.values() if isinstance(value, dict) else value
                if inner := [each for each in members if isinstance(each, dict)]:
                    self._add_all(inner, f"{into.table.name}.{name}".lstrip("."), into.table.crs)


def _is_feature(node: dict[str, Any]) -> bool:
    geometry = node.get(_GEOMETRY)
    return node.get("type") == "Feature" or (
        isinstance(geometry, dict) and geojson.is_geometry(geometry)
    )


def _is_flat(node: Any) -> bool:
    return isinstance(node, list) and not any(isinstance(each, dict | list) for each in node)


def _is_nested(node: Any) -> bool:
    return isinstance(node, dict | list) and not _is_flat(node)


def _is_keyed(node: dict[str, Any], least: int) -> bool:
    """Whether the members are records under their names: objects alike, or pairs."""
    members = [each for each in node.values() if each and isinstance(each, dict | list)]
    if len(members) < least:
        return False
    if all(_is_flat(each) and len(each) in (2, 3) for each in node.values()):
        return True
    objects = [each for each in members if isinstance(each, dict) and "features" not in each]
    keys = collections.Counter(key for each in objects for key in each)
    # Objects keyed in their turn share few of their keys.
    shared = sum(count for count in keys.values() if count > 1)
    return len(objects) == len(members) and 2 * shared > keys.total()


def _transposed(node: dict[str, Any]) -> list[dict[str, Any]]:
    """The records of an object that holds a list for each column, as a data frame is written."""
    columns = {
        key: value if isinstance(value, dict) else dict(enumerate(value))
        for key, value in (node.items() if len(node) <= _MAX_COLUMNS else ())
        if isinstance(value, dict | list) and _is_flat([*_members(value)])
    }
    if not (found := sources.named([*columns])):
        return []
    index = columns[[*columns][found[0].indices[0]]]
    if sources.named([str(key) for key in index]):
        return []  # Stations that happen to be called x and y.
    return [{key: column.get(row) for key, column in columns.items()} for row in index]


def _members(node: dict[str, Any] | list[Any]) -> Iterable[Any]:
    return node.values() if isinstance(node, dict) else node


def _grid(items: list[list[Any]], path: str, choice: Choice) -> Table:
    rows = [["" if cell is None else str(cell) for cell in item] or [""] for item in items]
    return read_grid([*enumerate(rows, start=1)], "row", path, choice)
