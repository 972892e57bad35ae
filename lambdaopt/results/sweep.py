"""The result of `sweep`: one point for each combination of values, and their rows in one table."""

import dataclasses
from collections.abc import Collection, Mapping, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, Literal

from lambdaopt.common import checks, tables, text
from lambdaopt.common.records import Plot, Result, Row, result
from lambdaopt.results.sweep_notes import error_sentences, sweep_notes
from lambdaopt.results.sweep_tables import all_rows, point_table, sweep_latex
from lambdaopt.results.sweep_text import describe_sweep
from lambdaopt.results.swept_point import (
    SweptPoint,
    answer_columns_of,
    clear_of_error,
    curve_columns_of,
    main_column_of,
    targets_of,
)

if TYPE_CHECKING:
    import pandas

_KEYWORDS_OF_LOADS = frozenset({"loads", "users", "update_rates"})


@result
class Sweep(Result):
    """A function's results at every combination of some values.

    `to_latex` gives the table with one row for each point, as ``to_pandas(per="point")`` does.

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
        main values, and ``error``, which is None or says why there is no answer. Where a main
        value can be missing, ``reason`` says why it is. A curve has a row for each load, and with
        classes there is one for each class and one for all.
    notes : tuple of str
        What the points say about their values, each sentence once.
    stopped_by : str or None
        None if every point ran. Otherwise what ended the sweep early: interrupt for Ctrl-C,
        failure if the store or the scheduler let it down, or exception if the function raised one.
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
    # Whether the question is a curve at each point, and not one value.
    _asks_for_curves: bool = dataclasses.field(compare=False, default=True)

    _plot: ClassVar[Plot | None] = Plot.SWEEP

    def to_pandas(self, per: Literal["row", "point"] = "row") -> "pandas.DataFrame":
        """Give the sweep's table as a data frame.

        Parameters
        ----------
        per : {"row", "point"}, default "row"
            With "row", it is the table that `to_csv` writes, in which a curve has a row for each
            load. With "point", there is one row for each point and class. That holds the swept
            values, the main values, ``weight_2`` and so on for each degree in use, and ``reason``,
            which says why a main value is missing.

        Returns
        -------
        pandas.DataFrame
            Numbers are numbers, with NaN for a missing one. A distribution is text that
            `DegreeDistribution` reads back exactly.

        Raises
        ------
        ValueError
            If `per` is neither of the two.

        Examples
        --------
        >>> import lambdaopt as lo
        >>> table = lo.sweep(lo.optimize, {"delta": [1, 3]}).to_pandas(per="point")
        >>> table[["delta", "threshold", "weight_2", "weight_8"]].round(3)
           delta  threshold  weight_2  weight_8
        0      1      1.478     0.913     0.087
        1      3      0.704     1.000     0.000
        """
        if checks.one_of("per", per, ("row", "point")) == "point":
            return tables.data_frame(point_table(self._points))
        return super().to_pandas()

    @property
    def _swept(self) -> list[str]:
        """The columns of the swept values."""
        return list(clear_of_error(dict(self.over)))

    def _rows(self) -> list[Row]:
        return [dict(row) for row in self.rows]

    def _main_column(self) -> str | None:
        return main_column_of(self._points)

    def _latex(self, chosen: Sequence[str] | None) -> str:
        comments = [self._heading(), *error_sentences(self._points), *self.notes]
        return sweep_latex(self._swept, self._points, comments, chosen)

    def _repr_html_(self) -> str:
        rows = self._rows() if self._asks_for_curves else point_table(self._points)
        return tables.html_page(type(self).__name__, rows, self.notes)

    def _heading(self) -> str:
        points = text.counted(len(self._points), "point")
        heading = f"{self.function} at {points}, over {', '.join(self.over)}"
        targets = targets_of(self._points)
        if len(targets) == 1 and {"max_load", "max_users"} & {*answer_columns_of(self._points)}:
            heading += f", for PLR {targets[0]:g}"
        return f"{heading}."

    def __repr__(self) -> str:
        failed = sum(point.error is not None for point in self._points)
        counts = f"{len(self._points):,} points, {len(self.rows):,} rows"
        if failed:
            counts += f", {failed:,} with no answer"
        return f"<Sweep of {self.function} over {', '.join(self.over)}: {counts}>"

    def __str__(self) -> str:
        return describe_sweep(self._heading(), self._points, self.notes, self._asks_for_curves)


def sweep_of(
    function: str,
    over: Mapping[str, Sequence[object]],
    given: Collection[str],
    points: Sequence[SweptPoint],
    stopped_by: str | None,
) -> Sweep:
    """Gather the finished points. `given` names all keywords of the calls, swept or not."""
    return Sweep(
        function=function,
        over={name: tuple(labels) for name, labels in over.items()},
        results=tuple(point.result for point in points),
        rows=tuple(all_rows(clear_of_error(dict(over)), points)),
        notes=sweep_notes(over, points, stopped_by),
        stopped_by=stopped_by,
        _points=tuple(points),
        _asks_for_curves=_asks_for_curves(given, points),
    )


def _asks_for_curves(given: Collection[str], points: Sequence[SweptPoint]) -> bool:
    """Loads ask for curves, unless a target makes them the span in which one value is sought."""
    along_curves = curve_columns_of(points)
    if along_curves.intersection(answer_columns_of(points)):
        return True
    names_loads = not _KEYWORDS_OF_LOADS.isdisjoint(given)
    return bool(along_curves) and names_loads and "target_plr" not in given
