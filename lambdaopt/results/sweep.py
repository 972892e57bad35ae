"""The result of `sweep`: one point for each combination of values, and their rows in one table."""

import dataclasses
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

from lambdaopt.common.columns import columns_of
from lambdaopt.common.records import Plot, Result, Row, result
from lambdaopt.results.sweep_text import describe_sweep, sweep_notes
from lambdaopt.results.swept_point import SweptPoint, main_column_of


@result
class Sweep(Result):
    """A function's results at every combination of some values.

    Attributes
    ----------
    function : str
        The name of the function.
    over : dict
        Each swept keyword with its values, or with their labels if it was given a mapping.
    results : tuple
        What the function returned at each point, with the last keyword varying fastest, or None
        at a point with no answer. After Ctrl-C, it holds only the points that were finished.
    rows : tuple of dict
        The table that `to_csv` and `to_pandas` give. A row holds the swept values, the point's
        main figures, and ``error``, which is None or says why there is no answer. A curve has a
        row for each load, and with classes there is one for each class and one for all.
    notes : tuple of str
        What the points say about their figures, each sentence once.
    stopped_by : str or None
        None if every point ran. Otherwise what ended the sweep early: interrupt for Ctrl-C, or
        failure if the store or the scheduler let it down.
    version : str
        The version of lambdaopt that made the result.
    """

    function: str
    over: dict[str, tuple[object, ...]]
    results: tuple[Any, ...]
    rows: tuple[Row, ...]
    notes: tuple[str, ...]
    stopped_by: str | None
    _points: tuple[SweptPoint, ...] = dataclasses.field(compare=False)

    _plot: ClassVar[Plot | None] = Plot.SWEEP

    def _rows(self) -> list[Row]:
        return [dict(row) for row in self.rows]

    def _main_column(self) -> str | None:
        return main_column_of(self._points)

    def __repr__(self) -> str:
        failed = sum(point.error is not None for point in self._points)
        counts = f"{len(self._points):,} points, {len(self.rows):,} rows"
        if failed:
            counts += f", {failed:,} with no answer"
        return f"<Sweep of {self.function} over {', '.join(self.over)}: {counts}>"

    def __str__(self) -> str:
        return describe_sweep(self.function, list(self.over), self._points, self.notes)


def sweep_of(
    function: str,
    over: Mapping[str, Sequence[object]],
    points: Sequence[SweptPoint],
    stopped_by: str | None,
) -> Sweep:
    """Gather the finished points. Every row gets every column, with `error` as the last."""
    figures = columns_of(row for point in points for row in point.figures)
    columns = [name for name in dict.fromkeys([*over, *figures]) if name != "error"]
    rows = []
    for point in points:
        for found in point.figures or [{}]:
            # Where a figure has a swept name, the value that was asked for is the one to group by.
            row = found | point.labels
            rows.append({name: row.get(name) for name in columns} | {"error": point.error})
    return Sweep(
        function=function,
        over={name: tuple(labels) for name, labels in over.items()},
        results=tuple(point.result for point in points),
        rows=tuple(rows),
        notes=sweep_notes(over, points, stopped_by),
        stopped_by=stopped_by,
        _points=tuple(points),
    )
