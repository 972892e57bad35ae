"""A sweep as text: its tables, cut to the terminal's width, and its notes."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from lambdaopt.common import text
from lambdaopt.common.columns import columns_of
from lambdaopt.common.records import Result, Row
from lambdaopt.common.tables import brief
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.model.printing import printed
from lambdaopt.results.swept_point import SweptPoint, describe_labels, main_column_of

_MOST_POINTS_NAMED = 3
_GAP = 2  # between two columns of text.table

_CUT_SHORT: dict[str | None, str] = {
    "time": "The time cap stopped the run short of its goal; --max-time is for each point.",
    "store": "The store failed, which stopped the run short of its goal.",
    "scheduler": "The scheduler was lost, which stopped the run short of its goal.",
}
_ENDINGS = {
    "interrupt": "Interrupted",
    "failure": "The store or the scheduler failed",
}


def sweep_notes(
    over: Mapping[str, Sequence[object]], points: Sequence[SweptPoint], stopped_by: str | None
) -> tuple[str, ...]:
    """The remarks that all points share, each caution with its points, and an early end."""
    answered = [point for point in points if point.error is None]
    results = [point.result for point in answered if isinstance(point.result, Result)]
    notes = []
    if results:
        remarks = [result._remarks() for result in results]
        notes += [remark for remark in remarks[0] if all(remark in each for each in remarks)]

    is_simulated = any(getattr(result, "frames", 0) for result in results)
    if is_simulated and not any("95%" in note for note in notes):
        notes.append("Simulated figures have 95% intervals.")

    cautioned = defaultdict(list)
    for point in answered:
        if isinstance(point.result, Result):
            for caution in point.result._cautions():
                cautioned[caution].append(point)
        if point.stopped_by in _CUT_SHORT:
            cautioned[_CUT_SHORT[point.stopped_by]].append(point)
    for caution, where in cautioned.items():
        notes.append(caution if len(where) == len(answered) else f"At {_places(where)}: {caution}")

    if stopped_by is not None:
        planned = math.prod(len(values) for values in over.values())
        notes.append(f"{_ENDINGS[stopped_by]} after {len(points):,} of {planned:,} points.")
    return tuple(dict.fromkeys(notes))


def describe_sweep(
    function: str, swept: Sequence[str], points: Sequence[SweptPoint], notes: Iterable[str]
) -> str:
    """The curves if there are any, then each point's figures, the errors and the notes."""
    along_curves = {name for point in points for name in point.curve_columns}
    curve_rows = []
    point_rows: list[Row] = []
    for point in points:
        by_class: dict[object, Row] = {}
        for row in point.figures or [{}]:
            own = {name: value for name, value in row.items() if name not in along_curves}
            by_class.setdefault(row.get("class"), own | point.labels)
            if point.figures and along_curves:
                kept = {name: row[name] for name in row if name in along_curves or name == "class"}
                curve_rows.append(kept | point.labels)
        # Without curves, nothing is repeated, so every row is shown.
        if along_curves or not point.figures:
            point_rows += by_class.values()
        else:
            point_rows += [row | point.labels for row in point.figures]

    main = main_column_of(points)
    heading = f"{function} at {text.counted(len(points), 'point')}, over {', '.join(swept)}."
    return text.blocks(
        text.paragraph(heading),
        *_tables(curve_rows, [*swept, "class", "load", "users"], main),
        *_tables(point_rows, [*swept, "class"], main),
        "\n".join(map(text.paragraph, _errors(points))),
        "\n".join(map(text.paragraph, notes)),
    )


def _errors(points: Iterable[SweptPoint]) -> list[str]:
    failed = defaultdict(list)
    for point in points:
        if point.error is not None:
            failed[point.error].append(point)
    return [f"No answer at {_places(where)}: {error}" for error, where in failed.items()]


def _places(points: Sequence[SweptPoint]) -> str:
    named = "; ".join(describe_labels(point.labels) for point in points[:_MOST_POINTS_NAMED])
    unnamed = len(points) - _MOST_POINTS_NAMED
    return f"{named} and {unnamed:,} more" if unnamed > 0 else named


def _tables(rows: Sequence[Row], key_names: Sequence[str], main: str | None) -> list[str]:
    """Tables that each start with the key columns, and a sentence for what never varies."""
    filled = [name for name in columns_of(rows) if any(row.get(name) is not None for row in rows)]
    keys = [_column(rows, name) for name in dict.fromkeys(key_names) if name in filled]
    figures = [name for name in filled if name not in key_names and not _is_spread(name, filled)]

    varying = []
    constant = []
    for name in sorted(figures, key=lambda name: name != main):
        cells = _column(rows, name)
        if name != main and len(rows) > 1 and len(set(cells[1:])) == 1:
            constant.append(f"{name} {cells[1]}")
        else:
            varying.append(cells)

    tables = [text.table(zip(*keys, *group, strict=True)) for group in _fitting(keys, varying)]
    if constant:
        tables.append(text.paragraph(f"In every row: {', '.join(constant)}."))
    return tables


def _fitting(keys: Sequence[list[str]], columns: Iterable[list[str]]) -> list[list[list[str]]]:
    """The columns in groups, each of which fits in a line beside the keys."""
    groups: list[list[list[str]]] = []
    for column in columns:
        if groups and _width([*keys, *groups[-1], column]) <= text.WIDTH:
            groups[-1].append(column)
        else:
            groups.append([column])
    return groups


def _width(columns: Sequence[list[str]]) -> int:
    return sum(max(map(len, column)) + _GAP for column in columns) - _GAP


def _is_spread(name: str, columns: Sequence[str]) -> bool:
    """Whether the column is the uncertainty of another, whose interval already shows that."""
    figure, _, end = name.rpartition("_")
    return end in ("low", "high", "stderr") and figure in columns


def _column(rows: Sequence[Row], name: str) -> list[str]:
    """A column's title and its cells."""
    return [name, *(_cell(row, name) for row in rows)]


def _cell(row: Row, name: str) -> str:
    """The value, with its 95% interval if it has one of any width."""
    value = row.get(name)
    if isinstance(value, DegreeDistribution):
        return printed(value)
    low = row.get(f"{name}_low")
    high = row.get(f"{name}_high")
    if not isinstance(low, int | float | None) or not isinstance(high, int | float | None):
        return brief(value)
    if low == high or not isinstance(value, int | float):
        return brief(value)
    spec = ".0f" if isinstance(value, int) else ".4g"
    return f"{value:{spec}} ({text.interval(low, high, spec)})"
