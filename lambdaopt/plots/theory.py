"""The lines that theory adds to a simulated curve: the estimate, the exact loss and the floor."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from lambdaopt.analysis.fixed_points import FixedPoints
from lambdaopt.analysis.slot_curves import slot_curve_of
from lambdaopt.analysis.tree import and_or_iterates, node_polynomial
from lambdaopt.common.checks import Floats
from lambdaopt.common.records import column
from lambdaopt.exact.frame import plr_if_cheap
from lambdaopt.model.network import summary_of
from lambdaopt.plots.charts import in_rising_load
from lambdaopt.plots.style import Style, once
from lambdaopt.results.chart import FLOOR_LABEL, Series

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# With a higher cap on the rounds, the tree's limit is drawn.
_MOST_STEPS = 5000
_ESTIMATE_POINTS = 400
_MOST_EXACT_POINTS = 2000
# A floor fades from where the simulated loss rate is surely this many times as high.
_WATERFALL = 2
_GREY = "0.4"


class Line(NamedTuple):
    """A loss rate against the load."""

    load: Floats
    plr: Floats


def estimate_of(series: Series, load: Floats) -> Line | None:
    """The and-or tree over the span of the rising `load`, or None if it does not model the run."""
    network = summary_of(series.network)
    if not network.cancels_everywhere(series.decoder) or network.why_no_slot_curve():
        return None
    if network.placement.is_deployment:
        # The tree's line would be that of a random network.
        return None
    # A single load gets a short stretch of line around it.
    margin = 0.0 if load[0] < load[-1] else 0.1 * load[0]
    fine_load = np.linspace(load[0] - margin, load[-1] + margin, _ESTIMATE_POINTS)

    mixture = series.mixture or series.distribution
    delta = network.placement.delta
    if series.max_rounds is None or series.max_rounds > _MOST_STEPS:
        tree = FixedPoints(mixture, delta, slot_curve_of(network.receiver, delta))
        missed = tree.missed(fine_load)
    else:
        # A round of the decoder is a step of the tree.
        iterates = and_or_iterates(
            mixture, fine_load, delta=delta, steps=series.max_rounds, channel=network.receiver
        )
        missed = iterates.p[-1]
    return Line(fine_load, node_polynomial(series.distribution, missed, delta=delta))


def exact_of(series: Series) -> Line | None:
    """The exact loss rate over the span that was simulated, or None unless that is cheap."""
    network = summary_of(series.network)
    simulated = [point.users for point in series.points if point.frames > 0]
    if not simulated:
        return None
    margin = 0 if min(simulated) < max(simulated) else 1 + simulated[0] // 10
    fewest = max(min(simulated) - margin, 1)
    most = network.traffic_law.capped(max(simulated) + margin)
    users = np.unique(np.linspace(fewest, most, _MOST_EXACT_POINTS).round())

    mixture = series.mixture or series.distribution
    rates = plr_if_cheap(
        mixture, network, series.decoder, series.max_rounds, users, [series.distribution]
    )
    if rates is None:
        return None
    return Line(users / network.slots, rates[:, 0])


def floor_of(series: Series) -> Line | None:
    """The points' error floors, with NaN for a missing one, or None if all are missing."""
    points = in_rising_load(series.points)
    floor = column(points, "error_floor")
    return None if np.isnan(floor).all() else Line(column(points, "load"), floor)


def above_floor(estimate: Line, floor: Line, from_the_floor: bool = False) -> Line:
    """The estimate with NaN in its flat part, and wherever the floor proves it too low.

    A finely drawn line may start `from_the_floor`, so that its jump shows.
    """
    known = ~np.isnan(floor.plr)
    if not known.any():
        return estimate
    least = np.interp(estimate.load, floor.load[known], floor.plr[known])
    is_level = np.isclose(estimate.plr, estimate.plr[0], rtol=1e-6, atol=0) & (estimate.plr < 0.5)
    is_flat = is_level & (is_level.sum() > 1)
    is_shown = (estimate.plr >= least) & ~is_flat
    if from_the_floor:
        is_shown[:-1] |= is_shown[1:]
    return Line(estimate.load, np.where(is_shown, np.maximum(estimate.plr, least), np.nan))


def draw_floor(
    ax: "Axes", x: Floats, floor: Floats, style: Style, simulated: Floats | None = None
) -> None:
    """Draw a thin line without markers, which fades once the `simulated` rates have left it."""
    in_waterfall = np.zeros(len(x), bool) if simulated is None else simulated > _WATERFALL * floor
    end = max(int(in_waterfall.argmax()), 1) if in_waterfall.any() else len(x)
    look: Style = {"color": style["color"], "linewidth": 0.9, "markersize": 12, "zorder": 1.5}
    marker = "_" if x[0] == x[end - 1] else ""
    _draw_keyed(ax, x[:end], floor[:end], FLOOR_LABEL, look | {"marker": marker})
    if end < len(x):
        ax.plot(x[end - 1 :], floor[end - 1 :], alpha=0.3, **look)


def draw_estimate(
    ax: "Axes", load: Floats, values: Floats, style: Style, label: str = "and-or estimate (dotted)"
) -> None:
    """Draw a dotted line, with a few small copies of its curve's marker to tell whose it is."""
    look = {"linestyle": ":", "linewidth": 1, "markersize": 2.5, "markevery": 0.2}
    _draw_keyed(ax, load, values, label, {key: style[key] for key in ("color", "marker")} | look)


def draw_exact(ax: "Axes", load: Floats, values: Floats, style: Style) -> None:
    """Draw a broad and pale line, which shows under a simulated curve that agrees with it."""
    look = {"color": style["color"], "alpha": 0.3, "linewidth": 4.5, "zorder": 1}
    _draw_keyed(ax, load, values, "exact (pale band)", look)


def _draw_keyed(ax: "Axes", x: Floats, y: Floats, label: str, look: Style) -> None:
    """Draw a kind of line that has one key in the legend, which turns grey with a second colour."""
    ax.plot(x, y, label=once(ax, label), **look)
    key = next(line for line in ax.lines if line.get_label() == label)
    if key.get_color() not in (look["color"], _GREY):
        key.set_label("_drawn")
        grey: Style = {"color": _GREY, "marker": "", "markevery": None}
        ax.plot([], [], label=label, **look | grey)
