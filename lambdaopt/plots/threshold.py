"""The and-or recursion at the threshold."""

from typing import TYPE_CHECKING

import numpy as np

from lambdaopt.analysis.tree import and_or_step
from lambdaopt.plots.style import axes_or_new, finish, literal, next_style, polynomial
from lambdaopt.results.threshold import Threshold

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_threshold(
    result: Threshold, ax: "Axes | None" = None, *, label: str | None = None
) -> "Axes":
    """f(q) against q at the threshold estimate, where it touches the diagonal."""
    ax = axes_or_new(ax)
    q = np.linspace(0, 1, 1001)
    step = and_or_step(result.distribution, q, load=result.threshold, delta=result.delta)
    if label is None:
        label = f"{polynomial(result.distribution)} at the estimate G = {result.threshold:.4g}"
    if not ax.lines:
        ax.plot([0, 1], [0, 1], color="0.5", linestyle=":", label="f(q) = q")
    ax.plot(q, step, label=literal(label), markevery=0.1, **next_style(ax))
    ax.set(xlim=(0, 1), ylim=(0, 1))
    return finish(ax, "q (chance that an edge is unresolved)", "f(q) (the same, one step later)")
