"""What the maps share: their limits, their scale of colours, and the stations' names."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from lambdaopt.common.checks import Floats
from lambdaopt.model.placements.sites import Layout
from lambdaopt.plots.style import literal

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.collections import Collection

METRES_PER_KM = 1000
POINTS_PER_INCH = 72
COLOUR_MAP = "viridis_r"

_NAME_POINTS = 7
_MOST_NAMES = 80
_LONGEST_NAME = 24
# Where a name may stand, in order: the direction from its marker, and the name's alignment.
_SIDES = [
    ((1, 0), "left", "center"),
    ((-1, 0), "right", "center"),
    ((0, 1), "center", "bottom"),
    ((0, -1), "center", "top"),
]


def set_limits(ax: "Axes", shown: Floats, margin: float) -> None:
    """Show these places at one scale in x and y."""
    middle = (shown.min(axis=0) + shown.max(axis=0)) / 2
    half_sides = np.ptp(shown, axis=0) / 2
    # However narrow the area, the axes stay wide and tall enough for their labels.
    half_sides = np.maximum(half_sides, 0.6 * half_sides.max()) + margin
    xlim, ylim = np.column_stack([middle - half_sides, middle + half_sides])
    ax.set(xlim=xlim, ylim=ylim, aspect="equal")


def draw_scale(ax: "Axes", coloured: "Collection", label: str) -> None:
    """Add a bar for colours on a log scale."""
    from matplotlib.ticker import FormatStrFormatter, LogLocator, NullFormatter

    beside = ax.inset_axes((1.03, 0, 0.04, 1))
    bar = ax.figure.colorbar(coloured, cax=beside, label=label, extend="both")
    low, high = coloured.get_clim()
    bar.ax.yaxis.set_major_locator(LogLocator(subs=_ticks_in_a_decade(high / low)))
    bar.ax.yaxis.set_major_formatter(FormatStrFormatter("%g"))
    bar.ax.yaxis.set_minor_formatter(NullFormatter())


def _ticks_in_a_decade(ratio: float) -> tuple[float, ...]:
    """The smaller the ratio of a scale's ends, the more ticks each decade needs."""
    if ratio < 10:
        return (1, 1.5, 2, 3, 5, 7)
    if ratio < 1000:
        return (1, 2, 5)
    return (1,)


def draw_stations_down(ax: "Axes", layout: Layout) -> None:
    """Cross out the places of the stations that are down."""
    if layout.what_if.down:
        x, y = layout.all_stations().positions[sorted(layout.what_if.down)].T / METRES_PER_KM
        ax.scatter(
            x, y, 40, "#D55E00", marker="X", edgecolors="white", linewidths=0.5, label="down"
        )


def finish_map(ax: "Axes", marker_scale: float = 1) -> None:
    """Label the axes of a station list's map, and put the legend under them."""
    ax.set(xlabel="x, east (km)", ylabel="y, north (km)")
    ax.legend(
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        borderaxespad=4,
        columnspacing=1,
        handletextpad=0.2,
        ncols=4,
        frameon=False,
        fontsize="small",
        markerscale=marker_scale,
    )


def draw_names(ax: "Axes", places: Floats, names: Sequence[str], marker_width: float) -> None:
    """Write the names in order, wherever one covers nothing and is plainly its own marker's."""
    from matplotlib.patheffects import withStroke
    from matplotlib.transforms import Bbox

    for _ in range(2):  # A layout with a fixed aspect takes two passes to settle.
        ax.figure.draw_without_rendering()  # type: ignore[union-attr]
    half = marker_width / 2 * ax.figure.dpi / POINTS_PER_INCH
    centres = ax.transData.transform(places)
    taken = [Bbox([centre - half, centre + half]) for centre in centres]
    for index, name in enumerate(names[:_MOST_NAMES]):
        if len(name) > _LONGEST_NAME:
            name = name[: _LONGEST_NAME - 1] + "…"
        for direction, across, along in _SIDES:
            label = ax.annotate(
                literal(name),
                places[index],
                tuple(np.multiply(direction, marker_width / 2 + 1.5)),
                textcoords="offset points",
                horizontalalignment=across,
                verticalalignment=along,
                fontsize=_NAME_POINTS,
                path_effects=[withStroke(linewidth=1.8, foreground="white")],
                in_layout=False,
                usetex=False,
            )
            box = label.get_window_extent()
            is_inside = ax.bbox.count_contains(box.corners()) == 4
            is_own = np.hypot(*(centres - box.corners().mean(axis=0)).T).argmin() == index
            if is_inside and is_own and box.count_overlaps(taken) == 0:
                taken.append(box.padded(half / 2))
                break
            label.remove()
