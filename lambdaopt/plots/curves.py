"""Loss rate and throughput against load, and the figure that holds both."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from lambdaopt.common.checks import Floats
from lambdaopt.common.records import Result, column
from lambdaopt.plots.age import has_ages, plot_age
from lambdaopt.plots.charts import (
    Curves,
    Source,
    curves_of,
    draw_curve,
    draw_interval,
    in_rising_load,
)
from lambdaopt.plots.style import Style, axes_or_new, finish, literal, once, share_legend
from lambdaopt.plots.theory import (
    Line,
    above_floor,
    draw_estimate,
    draw_exact,
    draw_floor,
    estimate_of,
    exact_of,
    floor_of,
)
from lambdaopt.results.chart import Formula, Series

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_LOAD = "Load G (users per station per slot)"
_ASYMPTOTIC = "asymptotic (dotted)"
_USERS = "Users per frame"
# The tree's loss rate falls towards 0 below its threshold, and an axis cannot follow it there.
_LOWEST_ESTIMATE = 1e-9
# A rate of 0 would end a line, where it should run off the foot of the axes.
_OFF_THE_AXES = 1e-300
# Theory may stretch the axis to this share of the lowest simulated loss rate.
_ROOM_FOR_THEORY = 0.01


def plot_plr(
    result: Result,
    ax: "Axes | None" = None,
    *,
    label: str | None = None,
    prediction: bool = True,
    uncovered: bool = True,
    bands: bool = True,
) -> "Axes":
    """Draw the loss rate against the load on a log axis, with 95% bands.

    A point without losses shows as its upper bound. Each class of users has a curve of its own,
    beside its target. A station list or a log is drawn against its users per frame.

    The error floor is a thin line in its curve's colour. It fades where the simulation has left
    it, since it says nothing of the waterfall, and the and-or estimate is drawn only above it.

    Parameters
    ----------
    result : Result
        A result of `simulate`, `verify`, `design`, `export_runs` or `predict`, or a `sweep` of
        one of them.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default, in a new figure. Curves of earlier calls stay.
    label : str, optional
        The name in the legend, as plain text; by default, the distribution.
    prediction : bool
        Whether to add the error floor, the and-or estimate and a single station's exact curve,
        where they apply.
    uncovered : bool
        Whether to add the share of the users whom no station hears, unless an error floor is drawn.
    bands : bool
        Whether to draw the 95% intervals.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    ValueError
        If the result has no curves.
    """
    curves = curves_of(result, label)
    ax = axes_or_new(ax)
    ax.set_yscale("log")
    earlier_bottom = ax.get_ylim()[0] if ax.lines else 1.0
    in_users = _is_in_users(ax, curves)

    lowest = _lowest_of_formulas([each for chart in curves.charts for each in chart.formulas])
    lowest_of_theory = 1.0
    without_floor = []
    for (source, _, floor, asymptotic), style in curves.styled(ax):
        scale = source.checks if in_users else 1
        if isinstance(source, Formula):
            _draw_formula(ax, source, floor, style, scale)
            if asymptotic is not None and prediction:
                plr = np.maximum(asymptotic.plr, _OFF_THE_AXES)
                draw_estimate(ax, asymptotic.load, plr, style, _ASYMPTOTIC)
            continue
        lowest = min(lowest, _draw_losses(ax, source, style, scale, bands))
        has_theory = prediction and source.with_theory
        if has_theory:
            lowest_of_theory = min(lowest_of_theory, _draw_theory(ax, source, style, scale))
        if not has_theory or floor_of(source) is None:
            without_floor.append(source)
    lowest = min(lowest, max(lowest_of_theory, lowest * _ROOM_FOR_THEORY))
    if uncovered:
        lowest = min(lowest, _draw_uncovered_shares(ax, without_floor))
    for target in dict.fromkeys(target for chart in curves.charts for target in chart.targets):
        name = once(ax, f"target {target:g}")
        ax.axhline(target, color="black", linewidth=0.8, linestyle=":", label=name)
        lowest = min(lowest, target)
    _draw_given_loads(ax, curves, in_users)

    ax.set_ylim(min(earlier_bottom, lowest / 2), 1.3)
    return finish(ax, _USERS if in_users else _LOAD, "Packet loss rate")


def plot_throughput(
    result: Result,
    ax: "Axes | None" = None,
    *,
    label: str | None = None,
    prediction: bool = True,
    bands: bool = True,
) -> "Axes":
    """Draw the throughput against the load, with 95% bands.

    A station list or a log is drawn in users per frame, on both axes.

    Parameters
    ----------
    result : Result
        A result of `simulate`, `verify`, `design`, `export_runs` or `predict`, or a `sweep` of
        one of them.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default, in a new figure. Curves of earlier calls stay.
    label : str, optional
        The name in the legend, as plain text; by default, the distribution.
    prediction : bool
        Whether to add the and-or estimate and a single station's exact curve, where they apply.
    bands : bool
        Whether to draw the 95% intervals.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    ValueError
        If the result has no curves.
    """
    curves = curves_of(result, label)
    if curves.named and not _has_throughput(curves):
        raise ValueError("an error floor says nothing of the throughput; simulate the network")
    ax = axes_or_new(ax)
    in_users = _is_in_users(ax, curves)
    for (source, _, _, asymptotic), style in curves.styled(ax):
        scale = source.checks if in_users else 1
        if isinstance(source, Series):
            _draw_throughput(ax, source, style, scale, bands, prediction and source.with_theory)
        elif not source.is_floor:
            draw_curve(ax, *_throughput(source, Line(source.load, source.plr), scale), style)
        if asymptotic is not None and prediction:
            line = Line(asymptotic.load, asymptotic.plr)
            draw_estimate(ax, *_throughput(asymptotic, line, scale), style, _ASYMPTOTIC)
    _draw_given_loads(ax, curves, in_users)

    ax.set_ylim(0, None, auto=True)
    if in_users:
        return finish(ax, _USERS, "Users collected per frame")
    return finish(ax, _LOAD, "Throughput T (packets per station per slot)")


def draw_panels(result: Result, figure: "Figure", *, prediction: bool) -> None:
    """Fill an empty figure with the loss rate and, where there are any, throughput and age."""
    curves = curves_of(result)
    if not _has_throughput(curves):
        plot_plr(result, figure.subplots(), prediction=prediction)
        return
    with_age = has_ages(curves)
    figure.set_size_inches(15 if with_age else 11, 4.8)
    panels = figure.subplots(1, 3 if with_age else 2)
    plot_plr(result, panels[0], prediction=prediction)
    plot_throughput(result, panels[1], prediction=prediction)
    if with_age:
        plot_age(result, panels[2])
    share_legend(figure, panels)


def _has_throughput(curves: Curves) -> bool:
    return any(isinstance(each.source, Series) or not each.source.is_floor for each in curves.named)


def _is_in_users(ax: "Axes", curves: Curves) -> bool:
    """Real networks are drawn against their users. Axes with earlier curves keep their unit."""
    earlier = " ".join(ax.get_xlabel().split())
    if ax.lines and earlier in (_USERS, _LOAD):
        return earlier == _USERS
    return bool(curves.named) and all(curve.source.is_deployment for curve in curves.named)


def _draw_formula(
    ax: "Axes", formula: Formula, floor: Formula | None, style: Style, scale: int
) -> None:
    line = Line(formula.load, formula.plr)
    if floor is not None:
        floor_line = Line(floor.load, _above_zero(floor.plr))
        draw_floor(ax, scale * floor_line.load, floor_line.plr, style)
        line = above_floor(line, floor_line)
    draw_curve(ax, scale * line.load, _above_zero(line.plr), style)


def _draw_losses(ax: "Axes", series: Series, style: Style, scale: int, bands: bool) -> float:
    """Draw one curve of loss rates, and return the lowest rate to show."""
    points = in_rising_load(series.points)
    x = scale * column(points, "load")
    plr = column(points, "plr")
    high = column(points, "plr_high")
    draw_curve(ax, x, _above_zero(plr), style)
    colour = style["color"]
    if bands:
        draw_interval(ax, x, column(points, "plr_low"), high, colour)

    lossless = (plr == 0) & (high > 0)
    if lossless.any():
        name = once(ax, "no loss: upper bound")
        ax.plot(x[lossless], high[lossless], color=colour, marker="$↓$", ms=8, ls="", label=name)
    lowest = _lowest_above_zero(np.where(lossless, high, plr))

    if series.target_plr is not None:
        name = once(ax, literal(f"target {series.target_plr:g} ({series.name})"))
        ax.axhline(series.target_plr, color=colour, linewidth=1, linestyle=":", label=name)
        lowest = min(lowest, series.target_plr)
    return lowest


def _draw_theory(ax: "Axes", series: Series, style: Style, scale: int) -> float:
    """Add the exact loss rate or the floor, and the estimate, and return the lowest of them."""
    points = in_rising_load(series.points)
    estimate = estimate_of(series, column(points, "load"))
    exact = exact_of(series)
    floor = floor_of(series)
    lowest = 1.0
    if exact is not None:
        draw_exact(ax, scale * exact.load, _above_zero(exact.plr), style)
        lowest = _lowest_above_zero(exact.plr)
    elif floor is not None:
        simulated = column(points, "plr_low")
        draw_floor(ax, scale * floor.load, _above_zero(floor.plr), style, simulated)
        lowest = _lowest_above_zero(floor.plr)
        if estimate is not None:
            estimate = above_floor(estimate, floor, from_the_floor=True)
    if estimate is not None and not np.isnan(estimate.plr).all():
        draw_estimate(ax, scale * estimate.load, np.maximum(estimate.plr, _OFF_THE_AXES), style)
        lowest = min(lowest, np.nanmin(estimate.plr))
    return lowest


def _throughput(source: Source, line: Line, scale: int) -> tuple[Floats, Floats]:
    x = scale * line.load
    return x, source.share * x * (1 - line.plr)


def _draw_throughput(
    ax: "Axes", series: Series, style: Style, scale: int, bands: bool, with_theory: bool
) -> None:
    points = in_rising_load(series.points)
    load = column(points, "load")
    draw_curve(ax, *_throughput(series, Line(load, column(points, "plr")), scale), style)
    if bands:
        x, low = _throughput(series, Line(load, column(points, "plr_high")), scale)
        _, high = _throughput(series, Line(load, column(points, "plr_low")), scale)
        draw_interval(ax, x, low, high, style["color"])
    if not with_theory:
        return

    estimate = estimate_of(series, load)
    if estimate is not None:
        draw_estimate(ax, *_throughput(series, estimate, scale), style)
    exact = exact_of(series)
    if exact is not None:
        draw_exact(ax, *_throughput(series, exact, scale), style)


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


def _draw_given_loads(ax: "Axes", curves: Curves, in_users: bool) -> None:
    for chart in curves.charts:
        if chart.given_load is not None:
            x = chart.given_load * (chart.series[0].checks if in_users else 1)
            label = once(ax, "given load")
            ax.axvline(x, color="black", linewidth=0.8, linestyle="--", label=label)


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
    if any(formula.is_floor for formula in formulas):
        return exact
    if estimate > _LOWEST_ESTIMATE:
        return min(exact / 10, estimate)
    return exact / 10


def _above_zero(plr: Floats) -> Floats:
    """A log axis cannot show 0, so that becomes a gap."""
    return np.where(plr > 0, plr, np.nan)


def _lowest_above_zero(plr: Floats) -> float:
    return float(plr.min(initial=1.0, where=plr > 0))
