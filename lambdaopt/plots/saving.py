"""A result's standard figure as a file, with no display and without pyplot's global state."""

import os
from pathlib import Path

from lambdaopt.plots.curves import Curves, plot_plr, plot_throughput
from lambdaopt.plots.maps import plot_loss_map
from lambdaopt.plots.style import legend_entries
from lambdaopt.plots.threshold import plot_threshold
from lambdaopt.results.design import Design
from lambdaopt.results.loss_map import LossMap
from lambdaopt.results.simulation import Verification
from lambdaopt.results.threshold import Threshold

FORMATS = ("png", "pdf", "svg", "eps", "ps", "jpg", "jpeg", "tif", "tiff", "webp")


def check_format(path: str | os.PathLike[str]) -> None:
    if Path(path).suffix.lower().lstrip(".") not in FORMATS:
        raise ValueError(f"cannot tell a plot format from {path}; end it in .png, .pdf or .svg")


def save_plot(result: Curves | Threshold | LossMap, path: str | os.PathLike[str]) -> None:
    """Write the figure that ``--plot`` or ``--map`` writes. The format follows the file name."""
    from matplotlib.figure import Figure

    check_format(path)
    figure = Figure(figsize=(6.4, 5.2), layout="constrained")
    if isinstance(result, LossMap):
        plot_loss_map(result, figure.subplots())
    elif isinstance(result, Threshold) and not isinstance(result, Verification):
        plot_threshold(result, figure.subplots())
    else:
        figure.set_size_inches(11, 4.8)
        left, right = figure.subplots(1, 2)
        plot_plr(result, left, prediction=not isinstance(result, Design))
        plot_throughput(result, right, prediction=not isinstance(result, Design))
        # One legend below both panels covers no curve.
        handles, labels = legend_entries(left)
        for legend in filter(None, (left.get_legend(), right.get_legend())):
            legend.remove()
        if handles:
            figure.legend(handles, labels, loc="outside lower center", ncols=3, handlelength=3)
    figure.savefig(path, dpi=150, bbox_inches="tight")
