"""A column of a sweep against a swept keyword, or one curve for each point."""

import math
import numbers
import re
from collections import defaultdict
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from lambdaopt.common import checks
from lambdaopt.common.checks import Floats
from lambdaopt.common.columns import columns_of
from lambdaopt.common.records import Row
from lambdaopt.common.tables import brief
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.plots.style import (
    axes_or_new,
    finish,
    legend_entries,
    literal,
    next_style,
    once,
    polynomial,
)
from lambdaopt.results.sweep import Sweep

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_TITLES = {
    "at_plr": "Loss rate of the threshold",
    "delta": "δ (mean number of stations that hear a user)",
    "erasure": "Erasure probability ε",
    "finite_plr": "Packet loss rate in the finite frame",
    "gain": "Gain over the best baseline",
    "least_age": "Least mean age (slots)",
    "load": "Load G (users per station per slot)",
    "loads": "Load G (users per station per slot)",
    "max_degree": "Largest degree",
    "max_load": "Largest load G at the target",
    "max_mean_degree": "Cap on the mean degree",
    "max_users": "Most users per frame at the target",
    "mean_age": "Mean age (slots)",
    "mean_degree": "Mean degree (replicas per packet)",
    "multipacket": "Packets that a slot can decode, K",
    "peak_throughput": "Peak throughput (packets per station per slot)",
    "plr": "Packet loss rate",
    "plr_at_users": "Packet loss rate",
    "population": "Devices",
    "resolution": "Entries in the table of degrees",
    "sinr": "SINR needed to decode",
    "slots": "Slots per frame",
    "snr": "SNR",
    "target_plr": "Target loss rate",
    "threshold": "Threshold estimate G•",
    "throughput": "Throughput T (packets per station per slot)",
    "update_rate": "Update rate (readings per device per slot)",
    "update_rates": "Update rate (readings per device per slot)",
    "users": "Users per frame",
}
_SYMBOLS = {"delta": "δ", "erasure": "ε", "multipacket": "K"}

_LOSS_RATE = re.compile(r"(\w+_)?plr(_\w+)?")
_WITH_UNIT = re.compile(r"([+-]?[\d.]+(?:e[+-]?\d+)?) ?(km|m|db)", re.IGNORECASE)
_WIDE_RANGE = 10  # the least ratio of values that can go on a logarithmic axis
_MOST_LINES_WITH_OWN_COLOURS = 14
_NAMED_IN_A_FAMILY = 8
_MOST_TICKS = 10


class _Axis(NamedTuple):
    """Where each row lies on the horizontal axis. `ticks` names the places of words."""

    places: list[float]
    title: str
    ticks: list[str] | None = None


def plot_sweep(
    result: Sweep,
    ax: "Axes | None" = None,
    *,
    y: str | None = None,
    x: str | None = None,
    label: str | None = None,
) -> "Axes":
    """Draw one column of a sweep, with its 95% intervals.

    There is a line for each combination of the other swept keywords, and for each class. A column
    that runs along a curve, such as the loss rate of `simulate`, gives one curve for each point.
    A point with no answer leaves a gap. Loss rates go on a logarithmic axis, where a simulated
    rate of 0 shows as its upper bound.

    Parameters
    ----------
    result : Sweep
        What `sweep` returned.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. The default is those of a new pyplot figure.
    y : str, optional
        The column to draw. The default is the function's main figure.
    x : str, optional
        The column to draw it against. The default is the first swept keyword, or for curves the
        load. Numbers, also with a unit such as ``"3dB"``, lie at their values, and words in order.
    label : str, optional
        The line's name in the legend, or the start of each name if there are several.

    Returns
    -------
    matplotlib.axes.Axes
        The axes, for further changes.

    Raises
    ------
    ValueError
        If the result is not a sweep, it has no such column, or `y` does not hold numbers.
    """
    if not isinstance(result, Sweep):
        raise ValueError(f"plot_sweep draws what sweep returns, not a {type(result).__name__}")
    y = _checked_figure(result, y)
    along_curves = y in _curve_columns(result)
    if x is None:
        x = "load" if along_curves else next(iter(result.over))
    checks.one_of("column", x, columns_of(result.rows))

    rows = _rows_to_draw(result, y, every_load=along_curves or x in _curve_columns(result))
    axis = _horizontal_axis(rows, x)
    ax = axes_or_new(ax)
    has_positive_values = any(row.get(y) or row.get(f"{y}_high") for row in rows)
    is_steep_age = y == "mean_age" and _is_spread_by_ratios(_numbers(rows, y))
    if is_steep_age or (_LOSS_RATE.fullmatch(y) and has_positive_values):
        ax.set_yscale("log")

    lines = _lines(rows, _line_keys(result, x))
    for place, (name, members) in enumerate(lines.items()):
        style = next_style(ax)
        words = ": ".join(part for part in (label, name) if part)
        if words:
            style["label"] = literal(words)
        if len(lines) > _MOST_LINES_WITH_OWN_COLOURS:
            style = _in_family(style, place, len(lines))
        if axis.ticks is not None:
            style |= {"linestyle": "", "markersize": 6}
        members.sort(key=lambda index: axis.places[index])
        places = np.array([axis.places[index] for index in members])
        _draw_line(ax, places, [rows[index] for index in members], y, style)
    _mark_horizontal_axis(ax, axis)
    return finish(ax, literal(axis.title), literal(_title(y)))


def draw_sweep(result: Sweep, figure: "Figure") -> None:
    """Fill a figure with the main column, and for curves also with their throughput and age."""
    main = _checked_figure(result, None)
    panels: list[tuple[str, str | None]] = [(main, None)]
    if main in _curve_columns(result):
        # The throughput belongs to `plr`, and would mislead beside a finite frame's loss.
        if main == "plr":
            panels.append(("throughput", "load"))
        if any(row.get("mean_age") is not None for row in result.rows):
            panels.append(("mean_age", "update_rate"))
    if len(panels) == 1:
        figure.set_size_inches(6.4, 4.4)
        plot_sweep(result, figure.subplots())
        return

    figure.set_size_inches(5.5 * len(panels), 4.8)
    for ax, (y, x) in zip(figure.subplots(1, len(panels)), panels, strict=True):
        plot_sweep(result, ax, y=y, x=x)
        legend = ax.get_legend()
        if legend is not None:
            legend.remove()
    # One legend below the panels covers no curve.
    handles, labels = legend_entries(figure.axes[0])
    if handles:
        figure.legend(handles, labels, loc="outside lower center", ncols=3, handlelength=3)


def _checked_figure(result: Sweep, y: str | None) -> str:
    drawable = [name for name in columns_of(result.rows) if _holds_numbers(result.rows, name)]
    if y is None:
        y = result._main_column()
    if y is None:
        raise ValueError("no point has a main figure to draw; name a column as y")
    if y not in drawable:
        raise ValueError(
            f"the sweep has no column of numbers named {checks.shown(y)}; "
            f"choose one of {', '.join(drawable)}"
        )
    return y


def _holds_numbers(rows: Sequence[Row], name: str) -> bool:
    return name != "error" and all(isinstance(row[name], numbers.Real | None) for row in rows)


def _curve_columns(result: Sweep) -> set[str]:
    return {name for point in result._points for name in point.curve_columns}


def _rows_to_draw(result: Sweep, y: str, every_load: bool) -> list[Row]:
    """The rows of each point and class. A point with no answer has an empty row in every class."""
    points = result._points
    # A figure that all classes share, such as a design's load, needs only one line.
    is_shared = not every_load and all(
        len({row.get(y) for row in point.figures}) <= 1 for point in points
    )
    classes = dict.fromkeys(row.get("class") for point in points for row in point.figures)
    rows = []
    for point in points:
        found = point.figures or [{"class": name} for name in classes or [None]]
        if is_shared:
            found = [found[-1] | {"class": None}]
        elif point.curve_columns and not every_load:
            # Each load's row repeats the curve's own figures, so one row of a class is enough.
            found = list({row.get("class"): row for row in found}.values())
        rows += [row | point.labels for row in found]
    return rows


def _line_keys(result: Sweep, x: str) -> list[str]:
    """The columns in which the rows of one line agree."""
    swept = list(result.over)
    if x in swept:
        swept.remove(x)
    elif x not in _curve_columns(result):
        del swept[0]  # One figure is drawn against another, as the first keyword runs.
    return [*swept, "class"]


def _lines(rows: Sequence[Row], keys: Sequence[str]) -> dict[str, list[int]]:
    """Each line's name, and the indices of its rows."""
    lines = defaultdict(list)
    for index, row in enumerate(rows):
        parts = [_named(key, row[key]) for key in keys if key != "class" or row.get(key)]
        lines[", ".join(parts)].append(index)
    return lines


def _named(keyword: str, value: object) -> str:
    """A word speaks for itself, and a number needs its keyword."""
    if isinstance(value, DegreeDistribution):
        return polynomial(value)
    if isinstance(value, str) and not _WITH_UNIT.fullmatch(value):
        return value
    words = f"{value:.12g}" if isinstance(value, float) else str(value)
    return f"{_SYMBOLS.get(keyword, keyword.replace('_', ' '))} = {words}"


def _horizontal_axis(rows: Sequence[Row], x: str) -> _Axis:
    values = [row.get(x) for row in rows]
    if all(isinstance(value, numbers.Real | None) for value in values):
        return _Axis(_numbers(rows, x).tolist(), _title(x))

    amounts = [_WITH_UNIT.fullmatch(str(value)) for value in values]
    matched = [amount for amount in amounts if amount is not None]
    if len(matched) == len(values) and len({amount[2] for amount in matched}) == 1:
        return _Axis([float(amount[1]) for amount in matched], f"{_title(x)} ({matched[0][2]})")

    words = [
        polynomial(value) if isinstance(value, DegreeDistribution) else brief(value)
        for value in values
    ]
    ticks = list(dict.fromkeys(words))
    return _Axis([float(ticks.index(word)) for word in words], _title(x), ticks)


def _mark_horizontal_axis(ax: "Axes", axis: _Axis) -> None:
    from matplotlib.ticker import MaxNLocator

    places = np.unique([place for place in axis.places if math.isfinite(place)])
    if axis.ticks is not None:
        ax.set_xticks(places, [literal(tick) for tick in axis.ticks])
        ax.set_xlim(-0.5, len(places) - 0.5)
        return
    if len(places) == 0:
        return
    if _is_spread_by_ratios(places):
        ax.set_xscale("log")
        if len(places) <= _MOST_TICKS:
            ax.set_xticks(places, [f"{place:.4g}" for place in places])
            ax.set_xticks([], minor=True)
    elif np.all(places % 1 == 0):
        ax.xaxis.set_major_locator(MaxNLocator(nbins="auto", steps=[1, 2, 5, 10], integer=True))
    # A gap at an end shows only if the axis reaches it.
    ax.update_datalim([(places[0], 1), (places[-1], 1)], updatey=False)
    ax.autoscale_view()


def _is_spread_by_ratios(values: Floats) -> bool:
    """Whether positive values span a wide range, and most would crowd its lower quarter."""
    known = values[np.isfinite(values)]
    if len(known) < 3 or known.min() <= 0:
        return False
    return bool(known.max() >= _WIDE_RANGE * known.min() and np.median(known) < known.max() / 4)


def _in_family(style: dict[str, Any], place: int, count: int) -> dict[str, Any]:
    """The style of one of many lines: their colours run along a scale, and only some are named."""
    from matplotlib import colormaps

    colour = colormaps["viridis"](0.9 * place / (count - 1))
    style = style | {"color": colour, "linestyle": "-", "marker": ".", "markerfacecolor": colour}
    if place not in np.linspace(0, count - 1, _NAMED_IN_A_FAMILY).round():
        style.pop("label", None)
    return style


def _draw_line(
    ax: "Axes", places: Floats, rows: Sequence[Row], y: str, style: dict[str, Any]
) -> None:
    values = _numbers(rows, y)
    low, high = _interval(rows, y)
    if np.isnan(places).all() or np.isnan(values).all():
        return
    colour = style["color"]

    if ax.get_yscale() == "log":
        unseen = (values == 0) & (high > 0)
        if unseen.any():
            arrows = {"color": colour, "marker": "$↓$", "markersize": 8, "linestyle": ""}
            ax.plot(places[unseen], high[unseen], label=once(ax, "no loss: upper bound"), **arrows)
        values[values <= 0] = np.nan
    # Markers are thinned out only where that cannot hide a point between two gaps.
    every = 1 if np.isnan(values).any() else 1 + len(places) // 40
    ax.plot(places, values, markevery=every, **style)

    # Neighbours share a band. An interval with no neighbour gets a bar.
    has_interval = (high > low) & ~np.isnan(values)
    padded = np.pad(has_interval, 1)
    in_band = has_interval & (padded[:-2] | padded[2:]) & bool(style["linestyle"])
    alone = has_interval & ~in_band
    if in_band.any():
        ax.fill_between(
            places, low, high, where=in_band.tolist(), color=colour, alpha=0.2, linewidth=0
        )
    if alone.any():
        ax.vlines(places[alone], low[alone], high[alone], color=colour, linewidth=1.2)


def _interval(rows: Sequence[Row], y: str) -> tuple[Floats, Floats]:
    """The ends of a column's interval. That of a throughput follows from the loss rate's."""
    if y == "throughput" and "throughput_low" not in rows[0]:
        offered = _numbers(rows, "load") * np.nan_to_num(_numbers(rows, "share"), nan=1.0)
        return offered * (1 - _numbers(rows, "plr_high")), offered * (1 - _numbers(rows, "plr_low"))
    return _numbers(rows, f"{y}_low"), _numbers(rows, f"{y}_high")


def _numbers(rows: Sequence[Row], name: str) -> Floats:
    """A column as an array, with NaN where it has no value."""
    return np.array([row.get(name) for row in rows], dtype=float)


def _title(column: str) -> str:
    words = column.replace("_", " ")
    return _TITLES.get(column, words[:1].upper() + words[1:])
