"""The mean age of information against the update rate."""

from typing import TYPE_CHECKING

import numpy as np

from lambdaopt.common.records import Result, column
from lambdaopt.plots.charts import (
    Curves,
    Source,
    curves_of,
    draw_curve,
    draw_interval,
    in_rising_load,
)
from lambdaopt.plots.style import Style, axes_or_new, finish, once
from lambdaopt.results.age import LeastAge
from lambdaopt.results.chart import Formula, Series
from lambdaopt.results.sweep import Sweep

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# An axis is logarithmic where its largest value is over this many times its smallest.
_WIDE_RATES = 100
_WIDE_AGES = 5
# Past the threshold the age grows without bound. The axis ends at this multiple of the least age.
_TALLEST = 100


def plot_age(
    result: Result, ax: "Axes | None" = None, *, label: str | None = None, bands: bool = True
) -> "Axes":
    """Draw the mean age of information against the update rate, and mark the least age.

    A simulated curve has a 95% band, and each class of users has a curve of its own.

    Parameters
    ----------
    result : Result
        A result of `simulate`, `verify`, `design`, `export_runs` or `predict` for a network with
        a finite population, or a `sweep` of one of them.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default, in a new figure. Curves of earlier calls stay.
    label : str, optional
        The name in the legend, as plain text; by default, the distribution.
    bands : bool
        Whether to draw the 95% intervals.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    ValueError
        If the result has no ages.
    """
    curves = curves_of(result, label)
    if not has_ages(curves):
        raise ValueError(
            f"this {type(result).__name__} has no ages; they need a network with a population, "
            "and a single station or random placement"
        )
    ax = axes_or_new(ax)
    if isinstance(result, Sweep):
        curves = curves._replace(named=[each for each in curves.named if _has_ages(each.source)])
    for (source, *_), style in curves.styled(ax):
        if isinstance(source, Series):
            _draw_series(ax, source, style, bands)
        else:
            _draw_formula(ax, source, style)
    _scale_axes(ax)
    return finish(ax, "Update rate (per device per slot)", "Mean age of information (slots)")


def has_ages(curves: Curves) -> bool:
    """Whether `plot_age` has anything to draw."""
    return any(_has_ages(curve.source) for curve in curves.named)


def _has_ages(source: Source) -> bool:
    if isinstance(source, Formula):
        return source.mean_age is not None
    return any(point.mean_age is not None for point in source.points)


def _draw_formula(ax: "Axes", formula: Formula, style: Style) -> None:
    if formula.update_rate is None or formula.mean_age is None:
        # Later curves keep the styles that they have in a plot of the loss rate.
        draw_curve(ax, np.empty(0), np.empty(0), style | {"label": None})
        return
    draw_curve(ax, formula.update_rate, formula.mean_age, style)
    _mark_least(ax, formula.least_age, style["color"])


def _draw_series(ax: "Axes", series: Series, style: Style, bands: bool) -> None:
    points = in_rising_load(series.points)
    rate = column(points, "update_rate")
    draw_curve(ax, rate, column(points, "mean_age"), style)
    if bands:
        low = column(points, "mean_age_low")
        high = column(points, "mean_age_high")
        draw_interval(ax, rate, low, high, style["color"])
    _mark_least(ax, series.least_age, style["color"])


def _mark_least(ax: "Axes", least: LeastAge | None, colour: str) -> None:
    if least is not None:
        label = once(ax, "least age (star)")
        ax.plot(least.update_rate, least.mean_age, "*", color=colour, markersize=11, label=label)


def _scale_axes(ax: "Axes") -> None:
    """Choose scales for all lines on the axes, those of earlier calls too."""
    from matplotlib.ticker import LogLocator, NullFormatter

    lines = [np.asarray(line.get_xydata(), dtype=float).reshape(-1, 2) for line in ax.lines]
    lines = [line[np.isfinite(line).all(axis=1)] for line in lines]
    rates, ages = np.concatenate(lines).T
    if rates.max() > _WIDE_RATES * rates.min():
        ax.set_xscale("log")
    elif ax.get_xscale() == "linear":
        # Labels such as 0.000175 would run into each other.
        ax.ticklabel_format(axis="x", scilimits=(-2, 3), useMathText=True)
    if ages.max() > _WIDE_AGES * ages.min():
        ax.set_yscale("log")
        ax.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        ax.yaxis.set_major_formatter("{x:,.0f}")
        ax.yaxis.set_minor_formatter(NullFormatter())
        highest_least = max(line[:, 1].min() for line in lines if len(line))
        ax.set_ylim(ages.min() / 1.3, 1.3 * min(ages.max(), _TALLEST * highest_least))
