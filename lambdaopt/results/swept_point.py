"""One point of a sweep, and what the sweep can tell from whatever the function returned there."""

import dataclasses
import functools
from collections.abc import Iterable, Mapping

from lambdaopt.common.records import Result, Row
from lambdaopt.common.tables import brief

_INTERVAL_ENDS = ("_low", "_high")


@dataclasses.dataclass(frozen=True)
class SweptPoint:
    """`labels` has the swept values. A point has either a `result` or an `error`."""

    labels: Row
    result: object = None
    error: str | None = None

    @functools.cached_property
    def figures(self) -> list[Row]:
        """Its rows, without the swept values. A curve has several, and a failed point none."""
        if self.error is not None:
            return []
        if isinstance(self.result, Result):
            return self.result._sweep_rows()
        if type(self.result) is dict:
            return [{str(name): value for name, value in self.result.items()}]
        return [{"value": self.result}]

    @functools.cached_property
    def curve_columns(self) -> list[str]:
        """The columns that run along a curve. There are none if it has one row for each class."""
        loads = {row.get("load") for row in self.figures} if len(self.figures) > 1 else set()
        if len(loads) < 2 or not isinstance(self.result, Result):
            return []
        of_the_whole_curve = {*self.result._main_figures(), "class", "share", "distribution"}
        return [name for name in self.figures[0] if name not in of_the_whole_curve]

    @property
    def main_column(self) -> str | None:
        """The figure that answers the question. For a plain dict, it is the first number."""
        if isinstance(self.result, Result):
            return self.result._main_column()
        for name, value in self.figures[0].items():
            is_figure = name not in self.labels and not name.endswith(_INTERVAL_ENDS)
            if is_figure and isinstance(value, int | float):
                return name
        return None

    @property
    def stopped_by(self) -> str | None:
        return getattr(self.result, "stopped_by", None)


def main_column_of(points: Iterable[SweptPoint]) -> str | None:
    """The main figure of the first point that has one."""
    for point in points:
        if point.error is None and point.main_column is not None:
            return point.main_column
    return None


def describe_labels(labels: Mapping[str, object]) -> str:
    """Such as ``slots=20, erasure=0.1``."""
    return ", ".join(f"{name}={brief(label)}" for name, label in labels.items())
