"""The two tables of a sweep: all rows of all points, and one row for each point and class."""

from collections.abc import Collection, Iterable, Sequence

from lambdaopt.common.checks import is_number
from lambdaopt.common.columns import Row, columns_of, filled_columns, reason_in, subject_of
from lambdaopt.common.latex.table import latex_table
from lambdaopt.common.records import Result, printed_columns
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.model.printing import spelled_out
from lambdaopt.results.swept_point import (
    ERROR,
    SweptPoint,
    answer_columns_of,
    curve_columns_of,
    label_text,
    targets_of,
)

REASON = "reason"
"""The column that says why main values are missing."""

_WEIGHT = "weight_"


def all_rows(swept: Iterable[str], points: Sequence[SweptPoint]) -> list[Row]:
    """Every row of every point. Each has every column, with `error` as the last."""
    # Where a value has a swept name, the one that was asked for is the one to group by.
    found = [(point, row | point.labels) for point in points for row in point.rows or [{}]]
    columns = list(dict.fromkeys([*swept, *columns_of(row for _, row in found)]))
    explained = _explained_columns(points)
    shown = _shown_columns([row for _, row in found], points)
    rows = []
    for point, row in found:
        cells = {name: row.get(name) for name in columns if name not in explained}
        if explained:
            cells[REASON] = _reason(row, shown) or row.get(REASON)
        rows.append(cells | {ERROR: point.error})
    return rows


def point_rows(points: Sequence[SweptPoint]) -> list[Row]:
    """One row for each point and class, with the weights, and with `error` if it has no answer.

    A value that is missing at every point is left out, unless it was asked for.
    """
    along_curves = curve_columns_of(points)
    found = [(point, row) for point in points for row in _rows_of_point(point, along_curves)]
    shown = _shown_columns([row for _, row in found], points)
    known = columns_of(row for _, row in found)
    columns = [name for name in known if subject_of(name, known) in shown]
    distributions = [_distribution_of(point, row) for point, row in found]
    degrees = sorted({degree for each in distributions for degree in each or ()})

    rows = []
    for (point, row), distribution in zip(found, distributions, strict=True):
        weights = {
            f"{_WEIGHT}{degree}": None if distribution is None else distribution.get(degree, 0.0)
            for degree in degrees
        }
        values = {name: row.get(name) for name in columns}
        # The first two set the order of the columns, and the last two which value holds.
        rows.append(point.labels | values | weights | values | point.labels | {ERROR: point.error})
    return rows


def point_table(points: Sequence[SweptPoint]) -> list[Row]:
    """The rows of `point_rows`, with all that explains a gap gathered in one column."""
    explained = _explained_columns(points)
    return [
        {name: value for name, value in row.items() if name not in explained and name != ERROR}
        | {REASON: row[ERROR] or _reason(row, row) or row.get(REASON)}
        for row in point_rows(points)
    ]


def degree_of(column: str) -> int | None:
    """The degree whose weight the column holds, if it is such a column."""
    degree = column.removeprefix(_WEIGHT)
    return int(degree) if degree != column and degree.isdecimal() else None


def sweep_latex(
    swept: Sequence[str],
    points: Sequence[SweptPoint],
    comments: Iterable[str],
    chosen: Sequence[str] | None,
) -> str:
    """The table with a row a point, or with all rows if a `chosen` column runs along the curves."""
    if chosen is not None and curve_columns_of(points).intersection(chosen):
        rows = [row | point.labels for point in points for row in point.rows]
    else:
        rows = point_rows(points)
    for row in rows:
        row |= {name: _for_print(name, row[name]) for name in swept}
    usual = [name for point in points for name in (*point.labels, *point.printed_columns)]
    columns = printed_columns(rows, chosen, usual)
    values = [name for name in columns if name not in swept]
    for row in rows:
        if row.get(ERROR) is not None and values:
            row[f"{values[0]}_reason"] = row[ERROR]
    return latex_table(rows, columns, comments, targets_of(points), given=swept)


def _for_print(keyword: str, label: object) -> object:
    """A swept value as a number, as a distribution, or in words."""
    if keyword == "distribution":
        label = spelled_out(label)
    return label if is_number(label) or isinstance(label, DegreeDistribution) else label_text(label)


def _rows_of_point(point: SweptPoint, along_curves: Collection[str]) -> list[Row]:
    """Each load's row repeats the values of the curve as a whole, so one of a class has them."""
    rows = point.rows or [{}]
    if point.curve_columns:
        rows = list({row.get("class"): row for row in rows}.values())
    return [{name: row[name] for name in row if name not in along_curves} for row in rows]


def _distribution_of(point: SweptPoint, row: Row) -> DegreeDistribution | None:
    candidates = [row.get("distribution"), *row.values()]
    candidates += [getattr(point.result, "distribution", None), *point.labels.values()]
    return next((each for each in candidates if isinstance(each, DegreeDistribution)), None)


def _shown_columns(rows: Sequence[Row], points: Sequence[SweptPoint]) -> list[str]:
    """The values that were asked for, and then the others that some row has."""
    known = columns_of(rows)
    filled = [name for name in filled_columns(rows) if subject_of(name, known) == name]
    return list(dict.fromkeys([*answer_columns_of(points), *filled]))


def _explained_columns(points: Iterable[SweptPoint]) -> set[str]:
    """The columns in which results say why another has no value. A user's own stay as they are."""
    rows = (row for point in points if isinstance(point.result, Result) for row in point.rows)
    return {name for name in columns_of(rows) if name.endswith(f"_{REASON}")}


def _reason(row: Row, columns: Iterable[str]) -> str | None:
    """Each reason for a gap in these columns, after the first column that has it."""
    first_column: dict[str, str] = {}
    for name in columns:
        if (reason := reason_in(row, name)) is not None:
            first_column.setdefault(reason, name)
    return ". ".join(f"{name}: {reason}" for reason, name in first_column.items()) or None
