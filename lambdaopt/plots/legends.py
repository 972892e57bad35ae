"""Placing a legend so that it covers no curve."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from lambdaopt.common.checks import Floats

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.lines import Line2D

# matplotlib's places inside the axes, each with the share of the free room to its left and below.
_PLACES: dict[Any, tuple[float, float]] = {
    "upper right": (1, 1),
    "upper left": (0, 1),
    "lower right": (1, 0),
    "lower left": (0, 0),
    "center right": (1, 0.5),
    "center left": (0, 0.5),
    "lower center": (0.5, 0),
    "upper center": (0.5, 1),
}
_LOOK: dict[str, Any] = {"fontsize": "small", "handlelength": 3, "columnspacing": 1.2}
# The figure is not laid out yet, so the legend is taken for this much larger than it is now.
_SPARE = 1.12
_MOST_COLUMNS = 5
_SAMPLES_OF_A_SEGMENT = 25


def place_legend(ax: "Axes", handles: Sequence["Artist"], labels: Sequence[str]) -> None:
    """Put the legend where it covers no curve: inside the axes if it can be, or else below them."""
    legend = ax.legend(handles, labels, loc="upper right", **_LOOK)
    box = legend.get_window_extent()
    margins = 2 * legend.borderaxespad * legend.prop.get_size_in_points() * ax.figure.dpi / 72
    size = _SPARE * (np.array(box.size) + margins) / ax.bbox.size
    place = _free_place(ax, size) if size.max() <= 1 else None
    if place is None:
        _place_below(ax, handles, labels, float(box.width))
    else:
        legend.set_loc(place)


def _free_place(ax: "Axes", size: Floats) -> Any:
    """Of the places that no curve enters, one that the fewest guides cross, such as a target."""
    ax.get_xlim()  # This brings the limits up to date with the lines.
    drawn = [(line.get_transform() is ax.transData, _samples(ax, line)) for line in ax.lines]
    guides_crossed = {}
    for place, shares in _PLACES.items():
        corner = np.array(shares) * (1 - size)
        entering = [
            is_curve
            for is_curve, samples in drawn
            if ((samples >= corner) & (samples <= corner + size)).all(axis=1).any()
        ]
        if not any(entering):
            guides_crossed[place] = len(entering)
    return min(guides_crossed, key=guides_crossed.__getitem__, default=None)


def _samples(ax: "Axes", line: "Line2D") -> Floats:
    """Points all along a line, as shares of the axes' width and height."""
    on_screen = line.get_transform().transform(np.reshape(line.get_xydata(), (-1, 2)))
    # A line that runs far off the axes must still be sampled finely within them.
    corners = np.clip((on_screen - ax.bbox.min) / ax.bbox.size, -0.5, 1.5)
    if line.get_linestyle() == "None":
        return corners
    steps = np.linspace(0, 1, _SAMPLES_OF_A_SEGMENT).reshape(-1, 1, 1)
    between = corners[:-1] + steps * np.diff(corners, axis=0)
    return np.concatenate([corners, between.reshape(-1, 2)])


def _place_below(
    ax: "Axes", handles: Sequence["Artist"], labels: Sequence[str], column_width: float
) -> None:
    from matplotlib.transforms import ScaledTranslation

    figure = ax.figure
    under_axis = ax.xaxis.get_tightbbox()
    inches = 0 if under_axis is None else (ax.bbox.y0 - under_axis.y0) / figure.dpi
    below: dict[str, Any] = {
        "loc": "upper center",
        "bbox_to_anchor": (0.5, 0),
        "bbox_transform": ax.transAxes + ScaledTranslation(0, -inches, figure.dpi_scale_trans),
        "frameon": False,
    }
    # Most columns are narrower than the widest, so one more than surely fits is worth a try.
    room_across = _SPARE * ax.bbox.width
    columns = int(min(room_across // column_width + 1, _MOST_COLUMNS))
    legend = ax.legend(handles, labels, ncols=columns, **below, **_LOOK)
    if columns > 1 and legend.get_window_extent().width > room_across:
        legend = ax.legend(handles, labels, ncols=columns - 1, **below, **_LOOK)

    cell = ax.get_subplotspec()
    if ax.figure.figure.get_layout_engine() is None and cell is not None:
        # Nothing else will make room for the legend, so the axes give it, up to half their height.
        left, bottom, width, height = cell.get_position(figure.figure).bounds
        overhang = max(inches * figure.dpi / figure.bbox.height - bottom, 0)
        needed = overhang + legend.get_window_extent().height / figure.bbox.height + 0.03
        room = min(needed, height / 2)
        ax.set_position((left, bottom + room, width, height - room))
        ax.set_in_layout(True)
