"""The lines that theory adds to a figure: the and-or estimate, the exact curve, the bounds."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np

from lambdaopt.analysis.fixed_points import and_or_plr
from lambdaopt.analysis.tree import and_or_iterates
from lambdaopt.common.checks import Floats
from lambdaopt.common.records import column
from lambdaopt.exact.frame import plr_if_cheap
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.model.network import channel_in
from lambdaopt.plots.style import literal, next_style, once, polynomial
from lambdaopt.results.prediction import Prediction

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Scale: TypeAlias = Callable[[Floats, Floats], Floats]

_MOST_STEPS = 5000


class Series(NamedTuple):
    label: str
    points: tuple[Any, ...]
    distribution: DegreeDistribution
    network: Mapping[str, Any]
    decoder: str
    max_rounds: int | None


def estimate_of(series: Series, load: Floats) -> tuple[Floats, Floats] | None:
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
    iterates = and_or_iterates(series.distribution, fine, steps=series.max_rounds, **setting)
    return fine, iterates.plr[-1]


def draw_estimate(ax: "Axes", load: Floats, values: Floats, style: dict[str, Any]) -> None:
    """Dotted, with a few small copies of its curve's marker to tell whose it is."""
    marks = {"marker": style["marker"], "markersize": 2.5, "markevery": 0.2}
    label = once(ax, "and-or estimate (dotted)")
    ax.plot(load, values, color=style["color"], linestyle=":", linewidth=1, label=label, **marks)


def draw_prediction(ax: "Axes", result: Prediction, label: str | None, scale: Scale) -> None:
    points = sorted(result.points, key=lambda point: point.load)
    load, name = column(points, "load"), polynomial(result.distribution) if label is None else label
    for key, words in (
        ("plr", "endless frames" if result.delta is None else result.kinds.get("plr")),
        ("finite_plr", f"exact for {result.slots} slots"),
        ("plr_mean_area", "mean-area approximation"),
        ("plr_lower_bound", "best case (bound)"),
        ("plr_upper_bound", "worst case (bound)"),
    ):
        if key in result.kinds and (key != "finite_plr" or result.delta is None):
            style = next_style(ax)
            style["markevery"] = 1 + len(load) // 40
            # The exact value is that of a whole number of users.
            at = column(points, "users") / result.slots if key == "finite_plr" else load
            ax.plot(at, scale(at, column(points, key)), label=literal(f"{name}: {words}"), **style)


def exact_of(series: Series) -> tuple[Floats, Floats] | None:
    """At every number of users in a simulated span."""
    counts = [point.users for point in series.points if point.frames]
    if not (counts and series.network["single_station"]):
        return None
    spread = 0 if min(counts) < max(counts) else 1 + counts[0] // 10
    users = np.unique(np.linspace(max(min(counts) - spread, 1), max(counts) + spread, 2000).round())
    decoding = series.decoder, series.max_rounds
    plr = plr_if_cheap(series.distribution, series.network, *decoding, users)
    return None if plr is None else (users / series.network["slots"], plr)


def draw_exact(ax: "Axes", load: Floats, values: Floats, style: dict[str, Any]) -> None:
    """Broad and pale, so that it shows under a simulated curve that agrees with it."""
    label = once(ax, "exact (pale band)")
    ax.plot(load, values, color=style["color"], alpha=0.3, linewidth=4.5, label=label, zorder=1)
