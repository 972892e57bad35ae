"""The and-or recursion at the threshold."""

from typing import TYPE_CHECKING

import numpy as np

from lambdaopt.analysis.fixed_points import FixedPoints
from lambdaopt.analysis.slot_curves import slot_curve_of
from lambdaopt.analysis.tree import and_or_step, edge_polynomial
from lambdaopt.plots.style import axes_or_new, finish, literal, next_style, polynomial
from lambdaopt.results.threshold import Threshold

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_threshold(
    result: Threshold, ax: "Axes | None" = None, *, label: str | None = None
) -> "Axes":
    """f(q) against q at the threshold estimate, where it touches the diagonal.

    At a loss rate, f may cross it to the left of the q that loses that much, which a line marks.
    """
    ax = axes_or_new(ax)
    q = np.linspace(0, 1, 1001)
    distribution, delta = result.distribution, result.delta
    step = and_or_step(distribution, q, load=result.threshold, delta=delta, channel=result.channel)
    if label is None:
        label = f"{polynomial(result.distribution)} at the estimate G = {result.threshold:.4g}"
    if not ax.lines:
        ax.plot([0, 1], [0, 1], color="0.5", linestyle=":", label="f(q) = q")
    ax.plot(q, step, label=literal(label), markevery=0.1, **(style := next_style(ax)))
    if result.at_plr and result.threshold:
        curve = slot_curve_of(result.channel, delta)
        p = curve(FixedPoints(distribution, delta, curve).tolerated(result.at_plr))
        tolerated = float(edge_polynomial(distribution, p, delta=delta))
        words = f"PLR {result.at_plr:g}"
        ax.axvline(tolerated, color=style["color"], linewidth=0.8, linestyle="--", label=words)
    ax.set(xlim=(0, 1), ylim=(0, 1))
    return finish(ax, "q (chance that an edge is unresolved)", "f(q) (the same, one step later)")
