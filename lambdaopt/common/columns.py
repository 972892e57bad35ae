"""What the names of a table's columns say about each other.

Beside a column `plr`, `plr_low` and `plr_high` hold the ends of its 95% interval, `plr_stderr` its
standard error, and `plr_reason` says why it has no value.
"""

import math
from collections.abc import Collection, Iterable, Sequence
from typing import TypeAlias

from lambdaopt.common.checks import is_number

Row: TypeAlias = dict[str, object]
"""One line of a table: for each column a number, text, a distribution, or None if missing."""

_COMPANIONS = ("low", "high", "stderr", "reason")


def columns_of(rows: Iterable[Row]) -> list[str]:
    """The names of all columns, in the order in which they first appear."""
    return list(dict.fromkeys(name for row in rows for name in row))


def filled_columns(rows: Sequence[Row]) -> list[str]:
    """The columns that have a value in some row."""
    return [name for name in columns_of(rows) if any(row.get(name) is not None for row in rows)]


def subject_of(name: str, columns: Collection[str]) -> str:
    """The column that this one is about: `plr` for `plr_low`, and for `plr` itself."""
    subject, _, ending = name.rpartition("_")
    return subject if ending in _COMPANIONS and subject in columns else name


def reason_in(row: Row, name: str) -> str | None:
    """Why the row has no value in this column, if it says so."""
    reason = row.get(f"{name}_reason")
    return reason if row.get(name) is None and isinstance(reason, str) else None


def interval_in(row: Row, name: str) -> tuple[float | None, float | None]:
    """The ends of a value's 95% interval. That of a throughput follows from the loss rate's."""
    if name == "throughput" and "throughput_low" not in row:
        return _throughput_interval(row)
    return _finite(row.get(f"{name}_low")), _finite(row.get(f"{name}_high"))


def _throughput_interval(row: Row) -> tuple[float | None, float | None]:
    load = _finite(row.get("load"))
    plr_low, plr_high = interval_in(row, "plr")
    if load is None or plr_low is None or plr_high is None:
        return None, None
    offered = load * (_finite(row.get("share")) or 1.0)
    return offered * (1 - plr_high), offered * (1 - plr_low)


def _finite(value: object) -> float | None:
    return value if is_number(value) and math.isfinite(value) else None
