"""One point of a sweep, and what the sweep can tell from whatever the function returned there."""

import dataclasses
import functools
from collections.abc import Iterable, Mapping, Sequence

from lambdaopt.common.checks import is_number
from lambdaopt.common.columns import Row, columns_of, subject_of
from lambdaopt.common.labels import Coefficients, by_label
from lambdaopt.common.records import Result
from lambdaopt.common.tables import brief
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.model.network import summary_of

ERROR = "error"
"""The column that says why a point has no answer."""

_INTERVAL_ENDS = ("_low", "_high")


@dataclasses.dataclass(frozen=True)
class SweptPoint:
    """A point has either a `result` or an `error`.

    `labels` has the swept values, and `area_km2` if the points differ in that.
    """

    labels: Row
    result: object = None
    error: str | None = None

    @functools.cached_property
    def rows(self) -> list[Row]:
        """Its rows, without the swept values. A curve has several, and a failed point none."""
        if self.error is not None:
            return []
        if isinstance(self.result, Result):
            return self.result._sweep_rows()
        return [clear_of_error(self.own_values)]

    @functools.cached_property
    def own_values(self) -> Row:
        """What a function of the user's own returned, under its own names."""
        if self.error is not None or isinstance(self.result, Result):
            return {}
        try:
            values = by_label("the result", self.result)
        except ValueError:
            values = None  # It has no labels that could name columns.
        if isinstance(values, Mapping) and not isinstance(
            values, DegreeDistribution | Coefficients
        ):
            return {str(name): value for name, value in values.items()}
        return {"value": self.result}

    @functools.cached_property
    def curve_columns(self) -> list[str]:
        """The columns that run along a curve. There are none if it has one row for each class."""
        loads = {row.get("load") for row in self.rows} if len(self.rows) > 1 else set()
        if len(loads) < 2 or not isinstance(self.result, Result):
            return []
        of_the_whole_curve = {*self.result._main_figures(), "class", "share", "distribution"}
        return [name for name in columns_of(self.rows) if name not in of_the_whole_curve]

    @property
    def main_column(self) -> str | None:
        """The value that a plot draws. For a plain dict, it is the first number."""
        if isinstance(self.result, Result):
            return self.result._main_column()
        for row in self.rows:
            for name, value in row.items():
                is_value = name not in self.labels and not name.endswith(_INTERVAL_ENDS)
                if is_value and is_number(value):
                    return name
        return None

    @property
    def answer_columns(self) -> Sequence[str]:
        """The values that were asked for. A function of the user's own returns nothing else."""
        if isinstance(self.result, Result):
            return self.result._answer_columns()
        return [name for row in self.rows for name in row if subject_of(name, row) == name]

    @property
    def printed_columns(self) -> Sequence[str]:
        """The values that are worth printing, in their order."""
        if isinstance(self.result, Result):
            return self.result._latex_columns()
        return self.answer_columns

    @property
    def is_deployment(self) -> bool:
        """Whether its result is about a real network, whose capacity is given in users."""
        network = getattr(self.result, "network", None) if isinstance(self.result, Result) else None
        return network is not None and summary_of(network).placement.is_deployment

    @property
    def stopped_by(self) -> str | None:
        return getattr(self.result, "stopped_by", None)


def clear_of_error(values: Row) -> Row:
    """The user's own values or keywords, with `own_` before `error` and before its interval."""
    if ERROR not in values:
        return values
    prefix = "own_"
    while prefix + ERROR in values:
        prefix += "own_"
    return {
        prefix + name if subject_of(name, values) == ERROR else name: value
        for name, value in values.items()
    }


def main_column_of(points: Iterable[SweptPoint]) -> str | None:
    """The main value of the first point that has one."""
    return next(filter(None, (point.main_column for point in points)), None)


def answer_columns_of(points: Iterable[SweptPoint]) -> list[str]:
    """The values that were asked for at any point."""
    return list(dict.fromkeys(name for point in points for name in point.answer_columns))


def curve_columns_of(points: Iterable[SweptPoint]) -> set[str]:
    """The columns that run along any point's curve."""
    return {name for point in points for name in point.curve_columns}


def targets_of(points: Iterable[SweptPoint]) -> tuple[float, ...]:
    """The target loss rates, if all points with an answer have the same ones."""
    targets = {point.result._targets() for point in points if isinstance(point.result, Result)}
    return targets.pop() if len(targets) == 1 else ()


def part_columns_of(points: Iterable[SweptPoint]) -> list[str]:
    """The columns that tell the rows of one point apart at one load: a class, or a station."""
    has_names = any(len(point.rows) > 1 and "name" in point.rows[0] for point in points)
    return ["class", "name"] if has_names else ["class"]


def label_text(label: object) -> str:
    """A swept value for people to read.

    >>> [label_text(each) for each in (None, 0.25, ["G1", "G2"], [["G1", "G2"], ["G3"]])]
    ['none', '0.25', 'G1, G2', 'G1, G2; G3']
    """
    if not isinstance(label, list | tuple):
        return "none" if label is None else brief(label)
    has_lists = any(isinstance(item, list | tuple) for item in label)
    return ("; " if has_lists else ", ").join(map(label_text, label)) or "none"


def describe_labels(labels: Mapping[str, object]) -> str:
    """Such as ``slots=20, erasure=0.1``."""
    return ", ".join(f"{name}={label_text(label)}" for name, label in labels.items())
