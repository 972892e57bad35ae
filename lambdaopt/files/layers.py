"""Choosing one of a file's layers, sheets or lists."""

import dataclasses
import shlex
from collections.abc import Sequence

import numpy as np

from lambdaopt.common.checks import shown
from lambdaopt.files.choice import Choice
from lambdaopt.files.formats import read_tables
from lambdaopt.files.opening import FilePath, about
from lambdaopt.files.positions.reading import Reading, read_table
from lambdaopt.files.table import NoPositionsError, Table

_NAMED = 6


def read_points(paths: Sequence[FilePath], choice: Choice) -> Reading:
    """The positions of all these files together."""
    first, *others = (_read_file(path, choice) for path in paths)
    for other in others:
        if (other.geographic, other.crs) != (first.geographic, first.crs):
            raise ValueError("the files are not on one grid; export them all in EPSG:4326")
        first.points = np.vstack([first.points, other.points])
        if first.amounts is not None and other.amounts is not None:
            first.amounts = np.append(first.amounts, other.amounts)
    return first


def _read_file(path: FilePath, choice: Choice) -> Reading:
    """The positions of the one layer that has any, or of the layer that was chosen."""
    with about(path):
        tables = read_tables(path, choice)
        found: dict[int, Reading | ValueError] = {}
        absent = NoPositionsError("it holds no positions")
        for index in sorted(chosen_layers(tables, choice), key=lambda i: not tables[i].minor):
            try:
                found[index] = read_table(tables[index], choice)
            except NoPositionsError as error:
                absent = error
            except ValueError as error:
                found[index] = error
        if not found:
            raise absent
        major = [index for index in found if not tables[index].minor] or [*found]
        index = only_layer(tables, major, "positions", choice)
        if isinstance(reading := found.pop(index), ValueError):
            raise reading
    if tables[index].name and any(not t.minor for t in tables if t is not tables[index]):
        reading.source += f" in {shown(tables[index].name)}"
    left = [f"left out the positions that {_option(tables, i, choice)} reads" for i in found]
    return dataclasses.replace(reading, notes=(*reading.notes, *left[:_NAMED]))


def chosen_layers(tables: Sequence[Table], choice: Choice) -> list[int]:
    """All layers, or the one that the user gave by its name or by its number from 1."""
    if choice.layer is None:
        return list(range(len(tables)))
    wanted, names = str(choice.layer), [table.name for table in tables]
    found = [index for index, name in enumerate(names) if name == wanted]
    found = found or [index for index, name in enumerate(names) if name.lower() == wanted.lower()]
    found = found or [index for index in range(len(names)) if str(index + 1) == wanted]
    if found:
        return found[:1]
    if not any(names):
        raise ValueError(f"it has no layers or sheets; leave out {choice.prefix}layer")
    listed = ", ".join(map(shown, [*filter(None, names)][:_NAMED]))
    raise ValueError(f"it has no layer {shown(wanted)}; choose one of {listed}")


def only_layer(tables: Sequence[Table], found: list[int], what: str, choice: Choice) -> int:
    if len(found) > 1:
        options = " or ".join(_option(tables, index, choice) for index in sorted(found)[:_NAMED])
        raise ValueError(f"{len(found)} of its layers hold {what}; choose one with {options}")
    return found[0]


def _option(tables: Sequence[Table], index: int, choice: Choice) -> str:
    name = tables[index].name
    easy = name and name.isascii() and name.isprintable() and not name.startswith("-")
    easy = easy and [table.name for table in tables].count(name) == 1
    return f"{choice.prefix}layer {shlex.quote(name) if easy else index + 1}"
