"""Loss rate and throughput against load."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np

from lambdaopt.analysis.fixed_points import and_or_plr
from lambdaopt.analysis.tree import and_or_iterates
from lambdaopt.common.checks import Floats
from lambdaopt.common.records import column, plain
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.model.network import channel_in
from lambdaopt.plots.style import axes_or_new, finish, literal, next_style, polynomial
from lambdaopt.results.curve import Curve
from lambdaopt.results.design import Design
from lambdaopt.results.prediction import Prediction
from lambdaopt.results.runs import StoredRuns
from lambdaopt.results.simulation import Verification

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Curves: TypeAlias = Curve | Verification | Design | StoredRuns | Prediction
Scale: TypeAlias = Callable[[Floats, Floats], Floats]

_LOAD = "Load G (users per station per slot)"
_UNCOVERED = "uncovered share"
_MOST_STEPS = 5000


class _Series(NamedTuple):
    label: str
    points: tuple[Any, ...]
    distribution: DegreeDistribution
    network: Mapping[str, Any]
    decoder: str
    max_rounds: int | None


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
    and-or estimate where it applies, and `uncovered` the share that no station hears.
    """
    ax = axes_or_new(ax)
    ax.set_yscale("log")
    earlier = ax.get_ylim()[0] if ax.lines else 1.0
    least = 1.0
    if isinstance(result, Prediction):
        _draw_prediction(ax, result, label, lambda load, plr: np.where(plr > 0, plr, np.nan))
        least = max(np.nanmin([1.0, *result.plr, *result.plr_lower_bound]), 1e-9)
    for series in _series(result, label):
        load, plr, low, high, unheard = _columns(series)
        style = _draw(ax, series, load, np.where(plr > 0, plr, np.nan), low, high)
        if np.any(plr == 0):
            bound = {"color": style["color"], "marker": "$↓$", "markersize": 8, "linestyle": ""}
            ax.plot(
                load[plr == 0], high[plr == 0], label=_once(ax, "no loss: upper bound"), **bound
            )
        least = min(least, np.where(plr > 0, plr, high).min())
        if prediction and (estimate := _estimate(series, load)):
            _draw_estimate(ax, estimate[0], np.maximum(estimate[1], 1e-300), style)
            least = min(least, max(estimate[1].min(), least / 100))
        if uncovered and unheard[-1] > 0:
            ax.axhline(unheard[-1], color="0.55", linewidth=0.8, label=_once(ax, _UNCOVERED))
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
        _draw_prediction(ax, result, label, lambda load, plr: load * (1 - plr))
    for series in _series(result, label):
        load, plr, low, high, _ = _columns(series)
        style = _draw(ax, series, load, load * (1 - plr), load * (1 - high), load * (1 - low))
        if prediction and (estimate := _estimate(series, load)):
            _draw_estimate(ax, estimate[0], estimate[0] * (1 - estimate[1]), style)
    ax.set_ylim(0, None, auto=True)
    return finish(ax, _LOAD, "Throughput T (packets per station per slot)")


def _series(result: Curves, label: str | None) -> list[_Series]:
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
    elif isinstance(result, Verification | Curve):
        each_curve = result.candidates if isinstance(result, Verification) else [result]
        named = [("", curve, curve) for curve in each_curve]
    else:
        raise ValueError(f"a {type(result).__name__} has no curves against load")
    found = []
    for name, curve, setting in named:
        own = polynomial(curve.distribution) + (f" ({name})" if name else "")
        words = own if label is None else label if len(named) == 1 else f"{label}: {own}"
        network = plain(setting.network)
        decoding = setting.decoder, getattr(setting, "max_rounds", None)
        found.append(_Series(words, curve.points, curve.distribution, network, *decoding))
    return found


def _columns(series: _Series) -> list[Floats]:
    points = sorted(series.points, key=lambda point: point.load)
    return [column(points, name) for name in ("load", "plr", "plr_low", "plr_high", "uncovered")]


def _once(ax: "Axes", label: str) -> str | None:
    return None if label in ax.get_legend_handles_labels()[1] else label


def _draw(
    ax: "Axes", series: _Series, load: Floats, values: Floats, low: Floats, high: Floats
) -> dict[str, Any]:
    style = next_style(ax)
    ax.plot(load, values, label=literal(series.label), markevery=1 + len(load) // 40, **style)
    if load[0] == load[-1]:
        ax.vlines(load, low, high, color=style["color"])
    else:
        ax.fill_between(load, low, high, color=style["color"], alpha=0.2, linewidth=0)
    return style


def _estimate(series: _Series, load: Floats) -> tuple[Floats, Floats] | None:
    network = series.network
    modelled = series.decoder == "spatio-temporal" or (
        series.decoder == "temporal" and network["single_station"]
    )
    channel = channel_in(network)
    if not modelled or channel.without_slot_curve(network["single_station"]):
        return None
    spread = 0.0 if load[0] < load[-1] else 0.1 * load[0]
    fine = np.linspace(load[0] - spread, load[-1] + spread, 400)
    setting: dict[str, Any] = {"delta": network["delta"], "channel": channel}
    if series.max_rounds is None or series.max_rounds > _MOST_STEPS:
        return fine, and_or_plr(series.distribution, fine, **setting)
    # A round of the decoder is a step of the tree.
    return fine, and_or_iterates(series.distribution, fine, steps=series.max_rounds, **setting).plr[
        -1
    ]


def _draw_estimate(ax: "Axes", load: Floats, values: Floats, style: dict[str, Any]) -> None:
    """Dotted, with a few small copies of its curve's marker to tell whose it is."""
    marks = {"marker": style["marker"], "markersize": 2.5, "markevery": 0.2}
    label = _once(ax, "and-or estimate (dotted)")
    ax.plot(load, values, color=style["color"], linestyle=":", linewidth=1, label=label, **marks)


def _draw_prediction(ax: "Axes", result: Prediction, label: str | None, scale: Scale) -> None:
    points = sorted(result.points, key=lambda point: point.load)
    load, name = column(points, "load"), polynomial(result.distribution) if label is None else label
    for key, words in (
        ("plr", result.kinds.get("plr")),
        ("plr_mean_area", "mean-area approximation"),
        ("plr_lower_bound", "best case (bound)"),
        ("plr_upper_bound", "worst case (bound)"),
    ):
        if key in result.kinds:
            style = next_style(ax)
            style["markevery"] = 1 + len(load) // 40
            ax.plot(
                load, scale(load, column(points, key)), label=literal(f"{name}: {words}"), **style
            )
