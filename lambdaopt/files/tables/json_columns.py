"""JSON objects as columns of text, where nesting gives dotted names such as location.lat."""

import functools
import itertools
from collections.abc import Callable, Sequence
from typing import TypeAlias, TypeGuard

Object: TypeAlias = dict[str, object]
Nested: TypeAlias = dict[str, object] | list[object]
# Keys to take, each with the keys to take below it.
Selection: TypeAlias = dict[str, "Selection"]
# Given a column's name, a row's index and a nested value, it returns a cell, or None to go inside.
NestedReader: TypeAlias = Callable[[str, int, Nested], str | None]

_NO_OBJECT: Object = {}
_NONE = type(None)
# Levels and counters take few values.
_integer_text = functools.lru_cache(maxsize=4096)(str)


def is_flat_list(value: object) -> TypeGuard[list[object]]:
    """Say whether a value is a list that holds no list or object."""
    return isinstance(value, list) and not any(isinstance(each, dict | list) for each in value)


def as_cell(value: object) -> str:
    """Return a value as text. A list of plain values is written out, and any other is empty."""
    if is_flat_list(value):
        return f"[{', '.join(map(str, value))}]" if value else ""
    if value is None or isinstance(value, dict | list):
        return ""
    return str(value)


@functools.lru_cache(maxsize=256)
def selection_of(paths: tuple[str, ...]) -> Selection:
    """Return dotted paths as a tree of keys."""
    tree: Selection = {}
    for path in paths:
        branch = tree
        for key in path.split("."):
            branch = branch.setdefault(key, {})
    return tree


def columns_of(
    objects: Sequence[Object],
    prefix: str = "",
    selection: Selection | None = None,
    read_nested: NestedReader | None = None,
) -> dict[str, list[str]]:
    """Return a column for each path to a value, with one cell for each object.

    The work is done a column at a time, which is several times quicker than a record at a time.

    >>> columns_of([{"id": 1, "at": {"lat": 47.5}}, {"id": 2}])
    {'id': ['1', '2'], 'at.lat': ['47.5', '']}
    """
    if selection is None:
        keys = list(dict.fromkeys(itertools.chain.from_iterable(objects)))
    else:
        present = set().union(*objects)
        keys = [key for key in selection if key in present]
    columns: dict[str, list[str]] = {}
    for key in keys:
        name = prefix + key
        values = list(map(dict.get, objects, itertools.repeat(key)))
        types = set(map(type, values))
        if types.isdisjoint((dict, list)):
            columns[name] = _plain_cells(values, types)
            continue
        cells, inner = _split_nested(name, values, types, read_nested)
        if any(cells):
            columns[name] = cells
        below = None if selection is None else selection[key]
        columns.update(columns_of(inner, f"{name}.", below, read_nested))
    return columns


def _plain_cells(values: list[object], types: set[type]) -> list[str]:
    if types == {str}:
        return values  # type: ignore[return-value]
    if types == {int}:
        return list(map(_integer_text, values))
    if _NONE in types:
        return ["" if value is None else str(value) for value in values]
    return list(map(str, values))


def _split_nested(
    name: str, values: list[object], types: set[type], read_nested: NestedReader | None
) -> tuple[list[str], list[Object]]:
    """Return a column's own cells, and the objects whose members make further columns."""
    if types == {dict} and read_nested is None:
        return [], values  # type: ignore[return-value]
    cells = []
    inner = []
    for row, value in enumerate(values):
        cell = None
        if read_nested and isinstance(value, dict | list):
            cell = read_nested(name, row, value)
        if cell is None and isinstance(value, dict):
            cells.append("")
            inner.append(value)
        else:
            cells.append(as_cell(value) if cell is None else cell)
            inner.append(_NO_OBJECT)
    return cells, inner
