"""A result's standard figure as a file, with no display and without pyplot's global state."""

import io
import logging
import os
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from lambdaopt.common.libraries import survive_mplbackend
from lambdaopt.common.output_files import write_whole
from lambdaopt.common.records import Plot, Result
from lambdaopt.plots.curves import draw_panels
from lambdaopt.plots.formats import check_format
from lambdaopt.plots.maps import plot_loss_map
from lambdaopt.plots.retries import draw_retries
from lambdaopt.plots.stations import draw_ranking
from lambdaopt.plots.sweep import draw_sweep
from lambdaopt.plots.threshold import plot_threshold

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# For each kind of plot, what fills an empty figure from a result that names that kind.
_PAINTERS: dict[Plot, Callable[[Any, "Figure"], object]] = {
    Plot.THRESHOLD: lambda result, figure: plot_threshold(result, figure.subplots()),
    Plot.CURVES: lambda result, figure: draw_panels(result, figure, prediction=True),
    Plot.DESIGN: lambda result, figure: draw_panels(result, figure, prediction=False),
    Plot.MAP: lambda result, figure: plot_loss_map(result, figure.subplots()),
    Plot.STATIONS: draw_ranking,
    Plot.RETRIES: draw_retries,
    Plot.SWEEP: draw_sweep,
}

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

_MISSING_GLYPH = "Glyph "

logger = logging.getLogger(__name__)


def save_plot(result: Result, path: str | os.PathLike[str]) -> None:
    """Write a result's standard figure, as ``--plot`` and ``--map`` do.

    It follows your matplotlib style, but never uses LaTeX, and embeds TrueType fonts. It needs no
    display, and leaves pyplot alone.

    Parameters
    ----------
    result : result
        What `threshold`, `optimize`, `predict`, `simulate`, `verify`, `design`, `loss_map`,
        `rank_stations`, `retries`, `export_runs` or `sweep` returned.
    path : str or path
        The file to write. Its ending, such as .png, .pdf or .svg, gives the format. It is
        replaced whole or not at all.

    Raises
    ------
    ValueError
        If the ending is no known format, or the result has no figure.
    OSError
        If the file cannot be written.
    """
    file_format = check_format(path)
    if not isinstance(result, Result) or result._plot is None:
        raise ValueError(
            f"a {type(result).__name__} has no curves or other figure; give one result of "
            "threshold, optimize, predict, simulate, verify, design, loss_map, retries or sweep"
        )
    survive_mplbackend()
    import matplotlib
    from matplotlib.figure import Figure

    content = io.BytesIO()
    with _lock:
        settings: dict[Any, object] = dict(_SETTINGS)
        if matplotlib.rcParams["text.usetex"]:
            # The fonts that such a style names are LaTeX's too.
            settings["font.family"] = "DejaVu Sans"
        with matplotlib.rc_context(settings), _noting_missing_glyphs():
            figure = Figure(figsize=(6.4, 5.2), layout="constrained")
            _PAINTERS[result._plot](result, figure)
            figure.savefig(content, format=file_format, dpi=150, bbox_inches="tight")
    write_whole(path, content.getvalue())


@contextmanager
def _noting_missing_glyphs() -> Iterator[None]:
    """Turn matplotlib's warnings of characters that its font lacks into one note."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.filterwarnings("always", _MISSING_GLYPH)
        yield
    others = [each for each in caught if not str(each.message).startswith(_MISSING_GLYPH)]
    for each in others:
        warnings.showwarning(each.message, each.category, each.filename, each.lineno)
    if len(others) < len(caught):
        logger.info(
            "the figure shows boxes for characters that its font lacks; name a font that has them "
            "as font.family in your matplotlibrc"
        )
