"""A column of a sweep against a swept keyword, its weights, or one curve for each point."""

import numbers
import re
from collections import defaultdict
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from lambdaopt.common import checks
from lambdaopt.common.checks import Floats
from lambdaopt.common.columns import Row, columns_of, filled_columns, interval_in
from lambdaopt.plots.style import (
    Style,
    axes_or_new,
    curve_styles,
    finish,
    literal,
    once,
    share_legend,
    value_name,
)
from lambdaopt.plots.sweep_axes import (
    horizontal_axis,
    is_spread_by_ratios,
    mark_horizontal_axis,
    numbers_in,
    title_of,
)
from lambdaopt.results.sweep import Sweep
from lambdaopt.results.sweep_tables import degree_of, point_rows
from lambdaopt.results.swept_point import (
    ERROR,
    answer_columns_of,
    curve_columns_of,
    part_columns_of,
    targets_of,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_WEIGHTS = "distribution"
_LOSS_RATE = re.compile(r"(\w+_)?plr(_\w+)?|error_floor")
_MOST_MARKERS = 40


class _Line(NamedTuple):
    """One line: a word for each thing that varies, its column, and the indices of its rows."""

    name: tuple[str, ...]
    column: str
    members: list[int]


def plot_sweep(
    result: Sweep,
    ax: "Axes | None" = None,
    *,
    y: str | None = None,
    x: str | None = None,
    label: str | None = None,
    bands: bool = True,
) -> "Axes":
    """Draw one column of a sweep with its 95% intervals, or the weights of its distributions.

    There is a line for each combination of the other swept keywords, and for each class. Where two
    things vary, the first has the colours and the second the line styles. A column that runs along
    a curve, such as the loss rate of `simulate`, gives one curve for each point. A point with no
    answer leaves a gap, and a design that fell back to a baseline is marked. Loss rates go on a
    logarithmic axis, where a simulated rate of 0 shows as its upper bound.

    Parameters
    ----------
    result : Sweep
        What `sweep` returned.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. The default is those of a new pyplot figure.
    y : str, optional
        The column to draw, or ``"distribution"`` for the weight of each degree in use. The default
        is the function's main value.
    x : str, optional
        The column to draw it against. The default is the first swept keyword, or for curves the
        load, which for a real network is in users. Numbers, also with a unit such as ``"3dB"``,
        lie at their values, and words in order.
    label : str, optional
        The line's name in the legend, or the start of each name if there are several.
    bands : bool, default True
        Whether to draw the intervals.

    Returns
    -------
    matplotlib.axes.Axes
        The axes, for further changes.

    Raises
    ------
    ValueError
        If the result is not a sweep, it has no such column, or `y` does not hold numbers.

    Examples
    --------
    >>> import lambdaopt as lo
    >>> from matplotlib.figure import Figure
    >>> optima = lo.sweep(lo.optimize, {"delta": [0.5, 1, 3]})
    >>> ax = plot_sweep(optima, Figure().subplots(), y="distribution")
    >>> [line.get_label() for line in ax.lines]
    ['degree 2', 'degree 3', 'degree 8']
    """
    if not isinstance(result, Sweep):
        raise ValueError(f"plot_sweep draws what sweep returns, not a {type(result).__name__}")
    y = _checked_column(result, y)
    along_curves = curve_columns_of(result._points)
    if x is None:
        x = _load_column(result) if y in along_curves else result._swept[0]
    if y == _WEIGHTS or degree_of(y):
        rows = _in_every_class(point_rows(result._points))
        checks.one_of("column", x, columns_of(rows))
    else:
        checks.one_of("column", x, columns_of(result.rows))
        rows = _rows_to_draw(result, y, every_load=y in along_curves or x in along_curves)

    axis = horizontal_axis(rows, x, _title(result, x))
    ax = axes_or_new(ax)
    has_positive_values = any(row.get(y) or row.get(f"{y}_high") for row in rows)
    is_steep_age = y == "mean_age" and is_spread_by_ratios(numbers_in(rows, y))
    if is_steep_age or (_LOSS_RATE.fullmatch(y) and has_positive_values):
        ax.set_yscale("log")

    lines = _lines(rows, _line_keys(result, x), part_columns_of(result._points), y)
    styles = curve_styles(ax, [line.name for line in lines], label, joined=axis.ticks is None)
    for line, style in zip(lines, styles, strict=True):
        members = sorted(line.members, key=axis.places.__getitem__)
        places = np.array([axis.places[index] for index in members])
        _draw_line(ax, places, [rows[index] for index in members], line.column, style, bands)
    mark_horizontal_axis(ax, axis)
    y_title = "Weight of the degree" if y == _WEIGHTS else _title(result, y)
    return finish(ax, literal(axis.title), literal(y_title))


def draw_sweep(result: Sweep, figure: "Figure") -> None:
    """Fill a figure with the main column. Curves also get their throughput, or their answer."""
    main = _checked_column(result, None)
    filled = filled_columns(result.rows)
    are_curves = main in curve_columns_of(result._points)
    panels: list[tuple[str, str | None]] = [(main, None)]
    answers = [name for name in answer_columns_of(result._points) if name in filled]
    has_answer = are_curves and not result._asks_for_curves and bool(answers)
    if "plr_after_jam" in filled:
        panels.append(("plr_after_jam", None))
    elif are_curves and main == "plr" and not has_answer:
        # The throughput belongs to `plr`, and would mislead beside a finite frame's loss.
        panels.append(("throughput", None))
    if are_curves and "mean_age" in filled:
        panels.append(("mean_age", "update_rate"))

    count = len(panels) + has_answer
    figure.set_size_inches((5.5 * count, 4.8) if count > 1 else (6.4, 4.4))
    axes = list(figure.subplots(1, count, squeeze=False)[0])
    if has_answer:
        plot_sweep(result, axes.pop(), y=answers[0])
    for ax, (y, x) in zip(axes, panels, strict=True):
        if y == "plr_after_jam":
            ax.sharey(axes[0])
        plot_sweep(result, ax, y=y, x=x)
    if len(axes) > 1:
        share_legend(figure, axes)


def _checked_column(result: Sweep, y: str | None) -> str:
    drawable = [name for name in columns_of(result.rows) if _holds_numbers(result.rows, name)]
    weights = [name for name in columns_of(point_rows(result._points)) if degree_of(name)]
    if weights:
        drawable += [_WEIGHTS, *weights]
    if y is None:
        y = result._main_column()
    if y is None:
        raise ValueError("no point has a main value to draw; name a column as y")
    if y not in drawable:
        raise ValueError(
            f"the sweep has no column of numbers named {checks.shown(y)}; "
            f"choose one of {', '.join(drawable)}"
        )
    return y


def _holds_numbers(rows: Sequence[Row], name: str) -> bool:
    return name != ERROR and all(isinstance(row[name], numbers.Real | None) for row in rows)


def _load_column(result: Sweep) -> str:
    is_real = all(point.is_deployment for point in result._points if point.error is None)
    return "users" if is_real else "load"


def _title(result: Sweep, column: str) -> str:
    # Beside a simulation, the threshold is not taken at the simulation's targets.
    is_unrelated = column == "threshold" and result._main_column() != "threshold"
    return title_of(column, () if is_unrelated else targets_of(result._points))


def _rows_to_draw(result: Sweep, y: str, every_load: bool) -> list[Row]:
    """The rows of each point and class, and with `every_load` of each load on its curve."""
    points = result._points
    # A value that all classes share, such as a design's load, needs only one line.
    is_shared = not every_load and all(
        len({row.get(y) for row in point.rows}) <= 1 for point in points
    )
    rows = []
    for point in points:
        found = point.rows or [{ERROR: point.error}]
        if is_shared:
            found = [found[-1] | dict.fromkeys(part_columns_of([point]))]
        elif point.curve_columns and not every_load:
            # Each load's row repeats the curve's own values, so one row of a class is enough.
            found = list({row.get("class"): row for row in found}.values())
        rows += [row | point.labels for row in found]
    return _in_every_class(rows)


def _in_every_class(rows: Sequence[Row]) -> list[Row]:
    """The rows, with that of a point with no answer repeated, so that each class has its gap."""
    classes = dict.fromkeys(row.get("class") for row in rows if row.get(ERROR) is None)
    spread = []
    for row in rows:
        is_gap = row.get(ERROR) is not None and bool(classes)
        spread += [row | {"class": name} for name in classes] if is_gap else [row]
    return spread


def _line_keys(result: Sweep, x: str) -> list[str]:
    """The swept columns in which the rows of one line agree."""
    swept = result._swept
    if x in swept:
        swept.remove(x)
    elif x not in curve_columns_of(result._points):
        del swept[0]  # One value is drawn against another, as the first keyword runs.
    return swept


def _lines(rows: Sequence[Row], keys: Sequence[str], parts: Sequence[str], y: str) -> list[_Line]:
    """A line for each combination of the keys and the parts, or for each of their degrees."""
    groups = defaultdict(list)
    for index, row in enumerate(rows):
        named = [*keys, *(part for part in parts if row.get(part) and part not in keys)]
        name = tuple(value_name(key, row[key]) for key in named)
        groups[name].append(index)
    if y != _WEIGHTS:
        return [_Line(name, y, members) for name, members in groups.items()]
    return [
        _Line((f"degree {degree_of(column)}", *name), column, members)
        for column in filter(degree_of, columns_of(rows))
        for name, members in groups.items()
        if any(rows[index][column] for index in members)
    ]


def _draw_line(
    ax: "Axes", places: Floats, rows: Sequence[Row], y: str, style: Style, bands: bool
) -> None:
    values = numbers_in(rows, y)
    low, high = np.array([interval_in(row, y) for row in rows], dtype=float).T
    if np.isnan(places).all() or np.isnan(values).all():
        # The legend still names it, so that nobody looks for it under another line.
        if style["label"] is not None:
            style["label"] += " (no value)"
        ax.plot([], [], **style)
        return
    colour = style["color"]

    if ax.get_yscale() == "log":
        unseen = (values == 0) & (high > 0)
        if unseen.any():
            arrows = {"color": colour, "marker": "$↓$", "markersize": 8, "linestyle": ""}
            ax.plot(places[unseen], high[unseen], label=once(ax, "no loss: upper bound"), **arrows)
        values[values <= 0] = np.nan
    # Markers are thinned out only where that cannot hide a point between two gaps.
    every = 1 if np.isnan(values).any() else 1 + len(places) // _MOST_MARKERS
    ax.plot(places, values, markevery=every, **style)

    fell_back = np.array([row.get("fallback") is not None for row in rows])
    if fell_back.any():
        crosses: Style = {"color": "black", "marker": "x", "markersize": 7, "linestyle": ""}
        name = once(ax, "fell back to a baseline")
        ax.plot(places[fell_back], values[fell_back], label=name, **crosses)
    if bands:
        has_interval = (high > low) & ~np.isnan(values)
        _draw_intervals(ax, places, np.where(has_interval, low, np.nan), high, style)


def _draw_intervals(ax: "Axes", places: Floats, low: Floats, high: Floats, style: Style) -> None:
    """Neighbours on a line share a band. An interval with no neighbour gets a bar."""
    colour = style["color"]
    has_interval = ~np.isnan(low)
    padded = np.pad(has_interval, 1)
    in_band = has_interval & (padded[:-2] | padded[2:]) & bool(style["linestyle"])
    alone = has_interval & ~in_band
    if in_band.any():
        ax.fill_between(
            places, low, high, where=in_band.tolist(), color=colour, alpha=0.2, linewidth=0
        )
    if alone.any():
        ax.vlines(places[alone], low[alone], high[alone], color=colour, linewidth=1.2)
