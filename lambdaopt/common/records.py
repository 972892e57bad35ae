"""What every result shares: frozen fields that are its JSON keys, and a printed form."""

import csv
import dataclasses
import json
import math
import os
from collections.abc import Iterable, Mapping
from typing import Any, TypeVar, dataclass_transform

import numpy as np

from lambdaopt._version import __version__
from lambdaopt.common.checks import Floats

T = TypeVar("T")


@dataclass_transform(frozen_default=True, kw_only_default=True)
def result(cls: type[T]) -> type[T]:
    """A frozen dataclass that keeps the printed form of `Result` as its repr."""
    return dataclasses.dataclass(frozen=True, kw_only=True, repr=False)(cls)


@result
class Result:
    """The base of all results. Subclasses define ``__str__``."""

    version: str = __version__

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

    def _rows(self) -> list[dict[str, Any]]:
        return [cells(self)]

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
