"""A sweep as text: its tables, cut to the terminal's width, and its notes."""

import math
from collections.abc import Collection, Iterable, Sequence
from typing import TypeAlias

from lambdaopt.common import text
from lambdaopt.common.checks import is_number
from lambdaopt.common.columns import Row, columns_of, filled_columns, reason_in, subject_of
from lambdaopt.common.footnotes import Footnotes
from lambdaopt.common.tables import brief
from lambdaopt.results.sweep_notes import error_sentences
from lambdaopt.results.sweep_tables import degree_of, point_rows
from lambdaopt.results.swept_point import (
    ERROR,
    SweptPoint,
    answer_columns_of,
    curve_columns_of,
    label_text,
    main_column_of,
    part_columns_of,
)

_Column: TypeAlias = list[str]
"""A column's title and its cells."""

_GAP = 2  # between two columns of text.table


def describe_sweep(
    heading: str,
    points: Sequence[SweptPoint],
    notes: Iterable[str],
    with_curves: bool,
) -> str:
    """The curves if they were asked for, then a row for each point, the errors and the notes."""
    along_curves = curve_columns_of(points)
    labels = columns_of(point.labels for point in points)
    keys = [*labels, *part_columns_of(points)]

    def in_words(row: Row) -> Row:
        return row | {name: label_text(row[name]) for name in labels}

    curves = []
    if with_curves:
        on_curves = {*along_curves, *keys}
        rows = [
            in_words({name: row[name] for name in row if name in on_curves} | point.labels)
            for point in points
            for row in point.rows
        ]
        curves = _tables(rows, [*keys, "load", "users"], [main_column_of(points)], along_curves)

    wanted = {name for point in points for name in point.printed_columns}
    rows = point_rows(points)
    # The weights are in the distribution, and the errors follow the table.
    left_out = {ERROR, *filter(degree_of, columns_of(rows))} - wanted
    rows = [in_words({name: row[name] for name in row if name not in left_out}) for row in rows]
    answers = answer_columns_of(points)
    if along_curves and not with_curves:
        notes = [*notes, "The curves are in --csv and to_pandas()."]
    return text.blocks(
        text.paragraph(heading),
        *curves,
        *_tables(rows, keys, first=answers, wanted={*answers, *wanted}),
        "\n".join(map(text.paragraph, error_sentences(points))),
        "\n".join(map(text.paragraph, notes)),
    )


def _tables(
    rows: Sequence[Row],
    key_names: Sequence[str],
    first: Sequence[str | None],
    wanted: Collection[str],
) -> list[str]:
    """Tables that each start with the key columns, and sentences for what they leave out.

    The columns of `first` lead, and are printed even if they never vary. One that is not `wanted`
    is printed only if the last table has room for it.
    """
    known = columns_of(rows)
    filled = filled_columns(rows)
    footnotes = Footnotes()
    keys = [_column(rows, name, footnotes) for name in dict.fromkeys(key_names) if name in filled]
    values = [name for name in known if name not in key_names and subject_of(name, known) == name]

    varying: dict[str, _Column] = {}
    constant = []
    for name in sorted(values, key=lambda name: name not in first):
        if name not in filled and not any(reason_in(row, name) for row in rows):
            continue
        column = _column(rows, name, footnotes)
        cells = set(column[1:])
        if name not in filled and len(cells - {"-"}) == 1:
            constant.append(f"no {name} {max(cells, key=len)}")
        elif name not in first and len(rows) > 1 and len(cells) == 1:
            constant.append(f"{name} {column[1]}")
        else:
            varying[name] = column

    sentences = [f"In every row: {', '.join(constant)}."] if constant else []
    needed = [name for name in varying if name in wanted]
    brief_columns = {name: _brief_column(rows, name, varying[name]) for name in needed}
    brief_keys = [["", *key] for key in keys]
    fits_in_full = _fits([*keys, *(varying[name] for name in needed)])
    if not fits_in_full and _fits([*brief_keys, *brief_columns.values()]):
        keys = brief_keys
        groups = [list(brief_columns.values())]
        if any("+-" in cell for column in groups[0] for cell in column):
            sentences.append(
                "After +- stands the wider side of the 95% interval, if it has an end."
            )
    else:
        groups = _in_groups(keys, varying, needed)

    tables = [text.table(zip(*keys, *group, strict=True)).lstrip("\n") for group in groups]
    sentences += [f"({mark}) {reason}" for mark, reason in footnotes]
    return [*tables, "\n".join(map(text.paragraph, sentences))]


def _in_groups(
    keys: Sequence[_Column], columns: dict[str, _Column], needed: Collection[str]
) -> list[list[_Column]]:
    """The columns in groups, each of which fits in a line beside the keys."""
    groups: list[list[str]] = []
    for name in needed:
        if not groups or not _fits([*keys, *(columns[each] for each in [*groups[-1], name])]):
            groups.append([])
        groups[-1].append(name)
    last = groups[-1] if groups else []
    for name in columns:
        if name not in needed and _fits([*keys, *(columns[each] for each in [*last, name])]):
            last.append(name)
    return [
        [columns[name] for name in columns if name in group] for group in groups or [last] if group
    ]


def _fits(columns: Sequence[_Column]) -> bool:
    return sum(max(map(len, column)) + _GAP for column in columns) - _GAP <= text.WIDTH


def _column(rows: Sequence[Row], name: str, footnotes: Footnotes) -> _Column:
    return [name, *(_cell(row, name, footnotes) for row in rows)]


def _cell(row: Row, name: str, footnotes: Footnotes) -> str:
    """The value with its 95% interval if that has any width, or the letter of why it is missing."""
    if (reason := reason_in(row, name)) is not None:
        return f"({footnotes.mark(reason)})"
    value, low, high = _with_ends(row, name)
    if low == high or value is None:
        return brief(row.get(name))
    spec = ".0f" if isinstance(value, int) else ".4g"
    return f"{value:{spec}} ({text.interval(low, high, spec)})"


def _brief_column(rows: Sequence[Row], name: str, in_full: _Column) -> _Column:
    """The same column in less room: a long title takes two lines, and an interval one number."""
    cells = in_full[1:]
    for index, row in enumerate(rows):
        value, low, high = _with_ends(row, name)
        if value is not None and low != high:
            cells[index] = _plus_minus(value, low, high)
    if len(name) <= max(map(len, cells)) or "_" not in name:
        return ["", name, *cells]
    breaks = [index + 1 for index, character in enumerate(name) if character == "_"]
    middle = min(breaks, key=lambda index: abs(index - len(name) / 2))
    return [name[:middle], name[middle:], *cells]


def _plus_minus(value: float, low: float | None, high: float | None) -> str:
    """The value and the wider side of its interval, which is rounded up to one digit."""
    wider_side = math.inf if low is None or high is None else max(value - low, high - value)
    digits = str(value) if isinstance(value, int) else f"{value:.4g}"
    if not 0 < wider_side < math.inf:
        return f"{digits}+-?"
    unit = 10.0 ** math.floor(math.log10(wider_side))
    return f"{digits}+-{math.ceil(wider_side / unit - 1e-9) * unit:g}"


def _with_ends(row: Row, name: str) -> tuple[float | None, float | None, float | None]:
    """A value and the ends of its interval, each None if it is no number."""
    value, low, high = (row.get(name + ending) for ending in ("", "_low", "_high"))
    return _number(value), _number(low), _number(high)


def _number(value: object) -> float | None:
    return value if is_number(value) else None
