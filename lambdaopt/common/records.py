"""What every result shares: frozen fields that are its JSON keys, and a printed form."""

import csv
import dataclasses
import enum
import json
import math
import os
from collections.abc import Iterable, Mapping
from typing import Any, ClassVar, TypeAlias, TypeVar, dataclass_transform

import numpy as np

from lambdaopt._version import __version__
from lambdaopt.common.checks import Floats

T = TypeVar("T")

Row: TypeAlias = dict[str, object]
"""One line of a table: for each column a number, text, a distribution, or None if missing."""


class Plot(enum.Enum):
    """The standard figures. A result names its own, and `save_plot` draws it."""

    THRESHOLD = enum.auto()
    CURVES = enum.auto()  # loss rate and throughput against the load, beside any prediction
    DESIGN = enum.auto()  # the same panels for a design and its baselines, with no prediction
    MAP = enum.auto()
    SWEEP = enum.auto()


@dataclass_transform(frozen_default=True, kw_only_default=True)
def result(cls: type[T]) -> type[T]:
    """A frozen dataclass that keeps the printed form of `Result` as its repr."""
    return dataclasses.dataclass(frozen=True, kw_only=True, repr=False)(cls)


@result
class Result:
    """The base of all results. Subclasses define ``__str__``."""

    version: str = __version__

    _plot: ClassVar[Plot | None] = None

    def to_dict(self) -> dict[str, Any]:
        """The result as the plain data that ``--json`` prints."""
        return _fields(self)

    def to_json(self) -> str:
        return json.dumps(self.to_dict(), indent=2, allow_nan=False)

    def to_csv(self, path: str | os.PathLike[str]) -> None:
        """Write the result's main table. A missing value is an empty cell."""
        rows = self._rows()
        with open(path, "w", newline="", encoding="utf-8") as file:
            columns = dict.fromkeys(key for row in rows for key in row)
            writer = csv.DictWriter(file, columns)
            writer.writeheader()
            writer.writerows(rows)

    def _rows(self) -> list[Row]:
        """The main table, which `to_csv` writes."""
        return [cells(self)]

    def _main_figures(self) -> Row:
        """What was found, in one row, under the keys of the JSON."""
        return {}

    def _main_column(self) -> str | None:
        """The key of the figure that answers the question; `_low` and `_high` name its interval."""
        return None

    def _sweep_rows(self) -> list[Row]:
        """Its rows in a sweep: the main figures, or one row for each load and class."""
        return [self._main_figures()]

    def _remarks(self) -> tuple[str, ...]:
        """Sentences that belong beside the table: the setting, and what kind of figure it holds."""
        return ()

    def __repr__(self) -> str:
        return str(self)


def cells(record: Any) -> dict[str, Any]:
    """The fields of a dataclass that fit in a spreadsheet cell."""
    values = {field.name: getattr(record, field.name) for field in dataclasses.fields(record)}
    return {
        name: value
        for name, value in values.items()
        if not isinstance(value, tuple | dict) and not dataclasses.is_dataclass(value)
    }


def column(records: Iterable[Any], name: str) -> Floats:
    """One field of each record as an array, with NaN for None."""
    return np.array([getattr(record, name) for record in records], dtype=float)


def _fields(record: Any) -> dict[str, Any]:
    return {field.name: plain(getattr(record, field.name)) for field in dataclasses.fields(record)}


def plain(value: Any) -> Any:
    """The value as strict JSON data."""
    if hasattr(value, "to_dict"):
        return value.to_dict()
    if dataclasses.is_dataclass(value):
        return _fields(value)
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return [plain(item) for item in value]
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    return value
