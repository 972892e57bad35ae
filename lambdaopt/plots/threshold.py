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
    """Draw the and-or tree's step f(q) at the threshold estimate, where it touches f(q) = q.

    For a threshold at a loss rate, a dashed line marks the q that loses that much. To the left of
    it, f may cross the diagonal.

    Parameters
    ----------
    result : Threshold
        The result of `threshold` or `optimize`.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on; new ones by default.
    label : str, optional
        The curve's name in the legend; by default the distribution and its threshold.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    ValueError
        If a caller's own slot curve no longer gives valid probabilities.
    """
    ax = axes_or_new(ax)
    if not ax.lines:
        ax.plot([0, 1], [0, 1], color="0.5", linestyle=":", label="f(q) = q")
    if label is None:
        label = f"{polynomial(result.distribution)} at the estimate G = {result.threshold:.4g}"

    q = np.linspace(0, 1, 1001)
    step = and_or_step(
        result.distribution, q, load=result.threshold, delta=result.delta, channel=result.channel
    )
    style = next_style(ax)
    ax.plot(q, step, label=literal(label), markevery=0.1, **style)
    if result.at_plr is not None and result.threshold > 0:
        ax.axvline(
            _q_at_loss_rate(result, result.at_plr),
            color=style["color"],
            linewidth=0.8,
            linestyle="--",
            label=f"PLR {result.at_plr:g}",
        )
    ax.set(xlim=(0, 1), ylim=(0, 1))
    return finish(
        ax, "q (probability that an edge is unresolved)", "f(q) (the same, one step later)"
    )


def _q_at_loss_rate(result: Threshold, plr: float) -> float:
    curve = slot_curve_of(result.channel, result.delta)
    y = FixedPoints(result.distribution, result.delta, curve).tolerated(plr)
    return float(edge_polynomial(result.distribution, curve(y), delta=result.delta))
