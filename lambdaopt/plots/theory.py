"""The lines that theory adds to a simulated curve: the and-or estimate, and the exact loss rate."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from lambdaopt.analysis.fixed_points import FixedPoints
from lambdaopt.analysis.slot_curves import slot_curve_of
from lambdaopt.analysis.tree import and_or_iterates, node_polynomial
from lambdaopt.common.checks import Floats
from lambdaopt.exact.frame import plr_if_cheap
from lambdaopt.model.network import summary_of
from lambdaopt.plots.style import once
from lambdaopt.results.chart import Series

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# With a higher cap on the rounds, the tree's limit is drawn.
_MOST_STEPS = 5000
_ESTIMATE_POINTS = 400
_MOST_EXACT_POINTS = 2000


class Line(NamedTuple):
    """A loss rate against the load."""

    load: Floats
    plr: Floats


def estimate_of(series: Series, load: Floats) -> Line | None:
    """The and-or tree over the span of the rising `load`, or None if it does not model the run."""
    network = summary_of(series.network)
    if not network.cancels_everywhere(series.decoder) or network.why_no_slot_curve():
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


def draw_estimate(ax: "Axes", load: Floats, values: Floats, style: Mapping[str, str]) -> None:
    """Draw a dotted line, with a few small copies of its curve's marker to tell whose it is."""
    ax.plot(
        load,
        values,
        color=style["color"],
        linestyle=":",
        linewidth=1,
        marker=style["marker"],
        markersize=2.5,
        markevery=0.2,
        label=once(ax, "and-or estimate (dotted)"),
    )


def draw_exact(ax: "Axes", load: Floats, values: Floats, style: Mapping[str, str]) -> None:
    """Draw a broad and pale line, which shows under a simulated curve that agrees with it."""
    label = once(ax, "exact (pale band)")
    ax.plot(load, values, color=style["color"], alpha=0.3, linewidth=4.5, label=label, zorder=1)
