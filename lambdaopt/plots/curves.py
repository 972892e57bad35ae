"""Loss rate and throughput against load, and the figure that holds both."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from lambdaopt.common.checks import Floats
from lambdaopt.common.records import Result, column
from lambdaopt.plots.age import has_ages, plot_age
from lambdaopt.plots.charts import (
    chart_of,
    draw_interval,
    draw_line,
    formula_label,
    in_rising_load,
    series_label,
)
from lambdaopt.plots.style import axes_or_new, finish, legend_entries, literal, once
from lambdaopt.plots.theory import draw_estimate, draw_exact, estimate_of, exact_of
from lambdaopt.results.chart import Chart, Formula, Series

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_LOAD = "Load G (users per station per slot)"
# The tree's loss rate falls towards 0 below its threshold, and an axis cannot follow it there.
_LOWEST_ESTIMATE = 1e-9
# Theory may stretch the axis to this share of the lowest simulated loss rate.
_ROOM_FOR_THEORY = 0.01


def plot_plr(
    result: Result,
    ax: "Axes | None" = None,
    *,
    label: str | None = None,
    prediction: bool = True,
    uncovered: bool = True,
) -> "Axes":
    """Draw the loss rate against the load on a log axis, with 95% bands.

    A point without losses shows as its upper bound. Each class of users has a curve of its own,
    beside its target.

    Parameters
    ----------
    result : Result
        A result of `simulate`, `verify`, `design`, `export_runs` or `predict`.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default, in a new figure. Curves of earlier calls stay.
    label : str, optional
        The name in the legend, as plain text; by default, the distribution.
    prediction : bool
        Whether to add the and-or estimate and a single station's exact curve, where they apply.
    uncovered : bool
        Whether to add the share of the users whom no station hears.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    ValueError
        If the result has no curves.
    """
    chart = chart_of(result)
    ax = axes_or_new(ax)
    ax.set_yscale("log")
    earlier_bottom = ax.get_ylim()[0] if ax.lines else 1.0

    lowest = _lowest_of_formulas(chart.formulas)
    for formula in chart.formulas:
        draw_line(ax, formula.load, _above_zero(formula.plr), formula_label(formula, label))
    lowest_of_theory = 1.0
    for series in chart.series:
        style, lowest_point = _draw_losses(ax, series, series_label(series, chart, label))
        lowest = min(lowest, lowest_point)
        if prediction and series.with_theory:
            lowest_of_theory = min(lowest_of_theory, _draw_theory(ax, series, style))
    lowest = min(lowest, max(lowest_of_theory, lowest * _ROOM_FOR_THEORY))
    if uncovered:
        lowest = min(lowest, _draw_uncovered_shares(ax, chart.series))
    for target in chart.targets:
        ax.axhline(target, color="black", linewidth=0.8, linestyle=":", label=once(ax, "target"))
        lowest = min(lowest, target)
    _draw_given_load(ax, chart)

    ax.set_ylim(min(earlier_bottom, lowest / 2), 1.3)
    return finish(ax, _LOAD, "Packet loss rate")


def plot_throughput(
    result: Result, ax: "Axes | None" = None, *, label: str | None = None, prediction: bool = True
) -> "Axes":
    """Draw the throughput against the load, with 95% bands.

    Parameters
    ----------
    result : Result
        A result of `simulate`, `verify`, `design`, `export_runs` or `predict`.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default, in a new figure. Curves of earlier calls stay.
    label : str, optional
        The name in the legend, as plain text; by default, the distribution.
    prediction : bool
        Whether to add the and-or estimate and a single station's exact curve, where they apply.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    ValueError
        If the result has no curves.
    """
    chart = chart_of(result)
    ax = axes_or_new(ax)
    for formula in chart.formulas:
        throughput = formula.share * formula.load * (1 - formula.plr)
        draw_line(ax, formula.load, throughput, formula_label(formula, label))
    for series in chart.series:
        _draw_throughput(ax, series, series_label(series, chart, label), prediction)
    _draw_given_load(ax, chart)

    ax.set_ylim(0, None, auto=True)
    return finish(ax, _LOAD, "Throughput T (packets per station per slot)")


def draw_panels(result: Result, figure: "Figure", *, prediction: bool) -> None:
    """Fill an empty figure with the loss rate, the throughput and, if there is one, the age."""
    with_age = has_ages(chart_of(result))
    figure.set_size_inches(15 if with_age else 11, 4.8)
    panels = figure.subplots(1, 3 if with_age else 2)
    plot_plr(result, panels[0], prediction=prediction)
    plot_throughput(result, panels[1], prediction=prediction)
    if with_age:
        plot_age(result, panels[2])

    # One legend below the panels covers no curve. A curve has the same style in each panel.
    handles: dict[str, Artist] = {}
    for ax in panels:
        for handle, label in zip(*legend_entries(ax), strict=True):
            handles.setdefault(label, handle)
        if ax.get_legend() is not None:
            ax.get_legend().remove()
    if handles:
        figure.legend(
            handles.values(), list(handles), loc="outside lower center", ncols=3, handlelength=3
        )


def _draw_losses(ax: "Axes", series: Series, label: str) -> tuple[Mapping[str, str], float]:
    """Draw one curve of loss rates, and return its style and the lowest rate to show."""
    points = in_rising_load(series.points)
    load = column(points, "load")
    plr = column(points, "plr")
    high = column(points, "plr_high")
    style = draw_line(ax, load, _above_zero(plr), label)
    colour = style["color"]
    draw_interval(ax, load, column(points, "plr_low"), high, colour)

    lossless = (plr == 0) & (high > 0)
    if lossless.any():
        name = once(ax, "no loss: upper bound")
        ax.plot(load[lossless], high[lossless], color=colour, marker="$↓$", ms=8, ls="", label=name)
    lowest = _lowest_above_zero(np.where(lossless, high, plr))

    if series.target_plr is not None:
        name = once(ax, literal(f"target ({series.name})"))
        ax.axhline(series.target_plr, color=colour, linewidth=1, linestyle=":", label=name)
        lowest = min(lowest, series.target_plr)
    return style, lowest


def _draw_theory(ax: "Axes", series: Series, style: Mapping[str, str]) -> float:
    """Add the exact and the estimated loss rates to a curve, and return the lowest of them."""
    lowest = 1.0
    exact = exact_of(series)
    if exact is not None:
        exact_load, exact_plr = exact
        draw_exact(ax, exact_load, _above_zero(exact_plr), style)
        lowest = _lowest_above_zero(exact_plr)
    estimate = estimate_of(series, column(in_rising_load(series.points), "load"))
    if estimate is not None:
        tree_load, tree_plr = estimate
        # A rate of 0 would end the line, where it should run off the foot of the axes.
        draw_estimate(ax, tree_load, np.maximum(tree_plr, 1e-300), style)
        lowest = min(lowest, tree_plr.min())
    return lowest


def _draw_throughput(ax: "Axes", series: Series, label: str, prediction: bool) -> None:
    def throughput(load: Floats, plr: Floats) -> Floats:
        return series.share * load * (1 - plr)

    points = in_rising_load(series.points)
    load = column(points, "load")
    style = draw_line(ax, load, throughput(load, column(points, "plr")), label)
    low = throughput(load, column(points, "plr_high"))
    high = throughput(load, column(points, "plr_low"))
    draw_interval(ax, load, low, high, style["color"])
    if not (prediction and series.with_theory):
        return

    estimate = estimate_of(series, load)
    if estimate is not None:
        tree_load, tree_plr = estimate
        draw_estimate(ax, tree_load, throughput(tree_load, tree_plr), style)
    exact = exact_of(series)
    if exact is not None:
        exact_load, exact_plr = exact
        draw_exact(ax, exact_load, throughput(exact_load, exact_plr), style)


def _draw_uncovered_shares(ax: "Axes", curves: Sequence[Series]) -> float:
    """Draw one line for each network, whose curves differ in it only by noise. Gives the lowest."""
    marked = []
    lowest = 1.0
    for series in curves:
        share = in_rising_load(series.points)[-1].uncovered
        # A class has fewer users than everyone, so its share is the noisier one.
        if share > 0 and series.network not in marked and series.mixture is None:
            marked.append(series.network)
            ax.axhline(share, color="0.55", linewidth=0.8, label=once(ax, "uncovered share"))
            lowest = min(lowest, share)
    return lowest


def _draw_given_load(ax: "Axes", chart: Chart) -> None:
    if chart.given_load is not None:
        label = once(ax, "given load")
        ax.axvline(chart.given_load, color="black", linewidth=0.8, linestyle="--", label=label)


def _lowest_of_formulas(formulas: Sequence[Formula]) -> float:
    """The lowest loss rate to show of a prediction: all of a finite frame's, and the tree's."""
    estimate = 1.0
    exact = np.inf
    for formula in formulas:
        if not formula.finite_frame:
            estimate = min(estimate, np.nanmin(formula.plr, initial=1.0))
        elif np.any(formula.plr > 0):
            exact = min(exact, _lowest_above_zero(formula.plr))
    if exact == np.inf:
        return max(estimate, _LOWEST_ESTIMATE)
    if estimate > _LOWEST_ESTIMATE:
        return min(exact / 10, estimate)
    return exact / 10


def _above_zero(plr: Floats) -> Floats:
    """A log axis cannot show 0, so that becomes a gap."""
    return np.where(plr > 0, plr, np.nan)


def _lowest_above_zero(plr: Floats) -> float:
    return float(plr.min(initial=1.0, where=plr > 0))
