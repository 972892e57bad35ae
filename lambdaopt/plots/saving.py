"""A result's standard figure as a file, with no display and without pyplot's global state."""

import os
import threading
from pathlib import Path
from typing import Any

from lambdaopt.common.libraries import survive_mplbackend
from lambdaopt.plots.curves import Curves, plot_plr, plot_throughput
from lambdaopt.plots.maps import plot_loss_map
from lambdaopt.plots.style import legend_entries
from lambdaopt.plots.threshold import plot_threshold
from lambdaopt.results.design import Design
from lambdaopt.results.loss_map import LossMap
from lambdaopt.results.simulation import Verification
from lambdaopt.results.threshold import Threshold

FORMATS = ("png", "pdf", "svg", "eps", "ps", "jpg", "jpeg", "tif", "tiff", "webp")

# The labels are not written for LaTeX, and publishers want embedded TrueType, which is type 42.
_SETTINGS = {
    "text.usetex": False,
    "pdf.fonttype": 42,
    "ps.fonttype": 42,
    "pdf.use14corefonts": False,
    "ps.useafm": False,
}
# matplotlib takes these only from its global settings. Two threads that each changed them and
# put back what they found could leave them changed.
_lock = threading.Lock()


def check_format(path: str | os.PathLike[str]) -> None:
    if Path(path).suffix.lower().lstrip(".") not in FORMATS:
        raise ValueError(f"cannot tell a plot format from {path}; end it in .png, .pdf or .svg")


def save_plot(result: Curves | Threshold | LossMap, path: str | os.PathLike[str]) -> None:
    """Write the figure that ``--plot`` or ``--map`` writes. The format follows the file name.

    It follows your matplotlib style, but never uses LaTeX, and embeds TrueType fonts.
    """
    check_format(path)
    survive_mplbackend()
    import matplotlib

    with _lock:
        settings: dict[Any, Any] = dict(_SETTINGS)
        if matplotlib.rcParams["text.usetex"]:
            # The fonts that such a style names are LaTeX's too.
            settings["font.family"] = "DejaVu Sans"
        with matplotlib.rc_context(settings):
            _draw(result, path)


def _draw(result: Curves | Threshold | LossMap, path: str | os.PathLike[str]) -> None:
    from matplotlib.figure import Figure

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
