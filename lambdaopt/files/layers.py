"""Choosing one of a file's layers, sheets or lists. `option` is the one that does, like --layer."""

import shlex
from collections.abc import Sequence

from lambdaopt.common.checks import shown
from lambdaopt.files.tables.table import Table

MAX_NAMED = 6


def chosen_layers(names: Sequence[str], layer: str | None, option: str) -> list[int]:
    """Return the indices of all layers, or of the one given by its name or its number from 1."""
    if layer is None:
        return list(range(len(names)))
    wanted = str(layer)
    if wanted in names:
        return [names.index(wanted)]
    in_lower_case = [name.lower() for name in names]
    if wanted.lower() in in_lower_case:
        return [in_lower_case.index(wanted.lower())]
    numbers = [str(index + 1) for index in range(len(names))]
    if wanted in numbers:
        return [numbers.index(wanted)]
    if not any(names):
        raise ValueError(f"it has no layers or sheets; leave out {option}")
    listed = ", ".join(shown(name) for name in list(filter(None, names))[:MAX_NAMED])
    raise ValueError(f"it has no layer {shown(wanted)}; choose one of {listed}")


def visible_layers(
    tables: Sequence[Table], layer: str | None, option: str
) -> tuple[list[int], str]:
    """Return the chosen layers without the hidden ones, unless named, and a remark on those."""
    names = [table.name for table in tables]
    chosen = chosen_layers(names, layer, option)
    hidden = [index for index in chosen if tables[index].is_hidden and layer is None]
    if not hidden:
        return chosen, ""
    options = " or ".join(layer_option(names, index, option) for index in hidden[:MAX_NAMED])
    remark = f"left out each hidden sheet, which {options} reads"
    if hidden == chosen:
        raise ValueError(f"all its sheets are hidden; choose one with {options}")
    return [index for index in chosen if index not in hidden], remark


def only_layer(names: Sequence[str], found: Sequence[int], what: str, option: str) -> int:
    """Return the one layer in which something was found, or ask which of several is meant."""
    if len(found) > 1:
        options = [layer_option(names, index, option) for index in sorted(found)[:MAX_NAMED]]
        raise ValueError(
            f"{len(found)} of its layers hold {what}; choose one with {' or '.join(options)}"
        )
    return found[0]


def layer_option(names: Sequence[str], index: int, option: str) -> str:
    """Return what to type for a layer: its name if that is easy, or else its number."""
    name = names[index]
    is_typable = name.isascii() and name.isprintable() and not name.startswith("-")
    if name and is_typable and names.count(name) == 1:
        return f"{option} {shlex.quote(name)}"
    return f"{option} {index + 1}"
