"""Loss rate and throughput against load."""

from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from lambdaopt.common.checks import Floats
from lambdaopt.common.records import column, plain
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.plots.style import axes_or_new, finish, literal, next_style, once, polynomial
from lambdaopt.plots.theory import (
    Series,
    draw_estimate,
    draw_exact,
    draw_prediction,
    estimate_of,
    exact_of,
)
from lambdaopt.results.curve import Curve
from lambdaopt.results.design import Design
from lambdaopt.results.prediction import Prediction
from lambdaopt.results.runs import StoredRuns
from lambdaopt.results.simulation import Verification

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Curves: TypeAlias = Curve | Verification | Design | StoredRuns | Prediction

_LOAD = "Load G (users per station per slot)"
_UNCOVERED = "uncovered share"


def plot_plr(
    result: Curves,
    ax: "Axes | None" = None,
    *,
    label: str | None = None,
    prediction: bool = True,
    uncovered: bool = True,
) -> "Axes":
    """The loss rate on a log axis, with 95% bands. A point without losses shows as a bound.

    `result` comes from simulate, verify, design, export_runs or predict. `prediction` adds the
    and-or estimate and a single station's exact curve where they apply, and
    `uncovered` the share that no station hears.
    """
    ax = axes_or_new(ax)
    ax.set_yscale("log")
    earlier = ax.get_ylim()[0] if ax.lines else 1.0
    least = 1.0
    if isinstance(result, Prediction):
        draw_prediction(ax, result, label, lambda load, plr: np.where(plr > 0, plr, np.nan))
        least = max(np.nanmin([1.0, *result.plr, *result.plr_lower_bound]), 1e-9)
        if np.any(result.finite_plr > 0):
            least = min(
                result.finite_plr[result.finite_plr > 0].min() / 10, least if least > 1e-9 else 1
            )
    marked = []
    for series in _series(result, label):
        load, plr, low, high, unheard = _columns(series)
        style = _draw(ax, series, load, np.where(plr > 0, plr, np.nan), low, high)
        if np.any(unseen := (plr == 0) & (high > 0)):
            bound = {"color": style["color"], "marker": "$↓$", "markersize": 8, "linestyle": ""}
            ax.plot(load[unseen], high[unseen], label=once(ax, "no loss: upper bound"), **bound)
        least = min(least, np.where(plr > 0, plr, high).min(initial=1, where=high > 0))
        if prediction and (exact := exact_of(series)):
            draw_exact(ax, exact[0], np.where(exact[1] > 0, exact[1], np.nan), style)
            least = min(least, max(exact[1].min(initial=1, where=exact[1] > 0), least / 100))
        if prediction and (estimate := estimate_of(series, load)):
            draw_estimate(ax, estimate[0], np.maximum(estimate[1], 1e-300), style)
            least = min(least, max(estimate[1].min(), least / 100))
        if uncovered and unheard[-1] > 0 and series.network not in marked:
            marked.append(series.network)  # Its curves differ in this share only by noise.
            ax.axhline(unheard[-1], color="0.55", linewidth=0.8, label=once(ax, _UNCOVERED))
            least = min(least, unheard[-1])
    if isinstance(result, Design) and result.target_plr:
        ax.axhline(result.target_plr, color="black", linewidth=0.8, linestyle=":", label="target")
    ax.set_ylim(min(earlier, least / 2), 1.3)
    return finish(ax, _LOAD, "Packet loss rate")


def plot_throughput(
    result: Curves, ax: "Axes | None" = None, *, label: str | None = None, prediction: bool = True
) -> "Axes":
    """The throughput, with 95% bands. The arguments are those of `plot_plr`."""
    ax = axes_or_new(ax)
    if isinstance(result, Prediction):
        draw_prediction(ax, result, label, lambda load, plr: load * (1 - plr))
    for series in _series(result, label):
        load, plr, low, high, _ = _columns(series)
        style = _draw(ax, series, load, load * (1 - plr), load * (1 - high), load * (1 - low))
        if prediction and (estimate := estimate_of(series, load)):
            draw_estimate(ax, estimate[0], estimate[0] * (1 - estimate[1]), style)
        if prediction and (exact := exact_of(series)):
            draw_exact(ax, exact[0], exact[0] * (1 - exact[1]), style)
    ax.set_ylim(0, None, auto=True)
    return finish(ax, _LOAD, "Throughput T (packets per station per slot)")


def _series(result: Curves, label: str | None) -> list[Series]:
    named: list[tuple[str, Any, Any]]
    if isinstance(result, Prediction):
        return []
    if isinstance(result, Design):
        names = {result.distribution: ["design"]}
        curves: dict[DegreeDistribution, Any] = {result.distribution: result}
        for each in result.baselines:
            names.setdefault(each.distribution, []).extend([each.name] * (each.name != "x^3"))
            curves.setdefault(each.distribution, each)
        named = [(", ".join(names[key]), curve, result) for key, curve in curves.items()]
    elif isinstance(result, StoredRuns):
        named = [(f"job {run.job[:6]}", run, run) for run in result.runs]
    elif isinstance(result, Verification):
        named = [(", ".join(each.names), each, each) for each in result.candidates]
    elif isinstance(result, Curve):
        named = [("", result, result)]
    else:
        raise ValueError(f"a {type(result).__name__} has no curves against load")
    found = []
    for name, curve, setting in named:
        own = polynomial(curve.distribution) + (f" ({name})" if name else "")
        words = own if label is None else label if len(named) == 1 else f"{label}: {own}"
        network = plain(setting.network)
        decoding = setting.decoder, setting.max_rounds
        found.append(Series(words, curve.points, curve.distribution, network, *decoding))
    return found


def _columns(series: Series) -> list[Floats]:
    points = sorted(series.points, key=lambda point: point.load)
    return [column(points, name) for name in ("load", "plr", "plr_low", "plr_high", "uncovered")]


def _draw(
    ax: "Axes", series: Series, load: Floats, values: Floats, low: Floats, high: Floats
) -> dict[str, Any]:
    style = next_style(ax)
    ax.plot(load, values, label=literal(series.label), markevery=1 + len(load) // 40, **style)
    if load[0] == load[-1]:
        ax.vlines(load, low, high, color=style["color"])
    else:
        ax.fill_between(load, low, high, color=style["color"], alpha=0.2, linewidth=0)
    return style
