"""The loss rate across the area."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from lambdaopt.common.checks import Floats
from lambdaopt.common.records import column
from lambdaopt.plots.style import axes_or_new, polynomial
from lambdaopt.results.loss_map import DeviceLoss, LossMap
from lambdaopt.results.loss_map_text import describe_plr

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.collections import Collection
    from matplotlib.colors import LogNorm

_METRES_PER_KM = 1000
_POINTS_PER_INCH = 72
_COLOUR_MAP = "viridis_r"


def plot_loss_map(result: LossMap, ax: "Axes | None" = None) -> "Axes":
    """Draw the loss rate of each cell or device, dark where it is high, with the stations.

    The title gives the overall loss rate and its 95% interval.

    Parameters
    ----------
    result : LossMap
        A result of `loss_map`.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default, in a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    ValueError
        If the result is no map, or no user fell in it.
    """
    if not isinstance(result, LossMap):
        raise ValueError(f"a {type(result).__name__} is no map; make one with loss_map")
    rows, columns = np.nonzero(np.array(result.cell_users))
    if len(rows) == 0:
        raise ValueError("no frame of this map had a user; simulate more frames")

    ax = axes_or_new(ax)
    stations = result.network.placement.fixed_stations()
    unit = 1 if stations is None else _METRES_PER_KM
    x = np.array(result.x) / unit
    y = np.array(result.y) / unit
    if result.devices:
        _draw_scale(ax, _draw_devices(ax, result.devices), "Packet loss rate at each device")
    else:
        _draw_scale(ax, _draw_cells(ax, x, y, result), "Packet loss rate")

    cells_with_users = np.column_stack([x[columns], y[rows]])
    margin = 2 * (x[1] - x[0])
    if stations is None:
        _set_limits(ax, cells_with_users, margin)
        ax.set(xlabel="x", ylabel="y")
    else:
        positions = stations.positions / unit
        _set_limits(ax, np.vstack([cells_with_users, positions]), margin)
        radius = float(np.median(stations.radii)) / unit
        _draw_stations(ax, positions, radius, among_dots=bool(result.devices))
        ax.set(xlabel="x, east (km)", ylabel="y, north (km)")

    ax.ticklabel_format(useOffset=False, style="plain")
    ax.set_title(
        f"{polynomial(result.distribution)}, {result.overall.users} users per frame\n"
        f"overall loss rate {describe_plr(result.overall)}",
        fontsize="medium",
    )
    return ax


def _set_limits(ax: "Axes", shown: Floats, margin: float) -> None:
    """Show these places at one scale in x and y."""
    middle = (shown.min(axis=0) + shown.max(axis=0)) / 2
    half_sides = np.ptp(shown, axis=0) / 2
    # However narrow the area, the axes stay wide and tall enough for their labels.
    half_sides = np.maximum(half_sides, 0.6 * half_sides.max()) + margin
    xlim, ylim = np.column_stack([middle - half_sides, middle + half_sides])
    ax.set(xlim=xlim, ylim=ylim, aspect="equal")


def _colour_scale(plr: Floats, most_users: int) -> "LogNorm":
    """A log scale for all but the extreme loss rates, which spans at least a factor of 3."""
    from matplotlib.colors import LogNorm

    seen = plr[plr > 0] if np.any(plr > 0) else [1 / most_users]
    low, high = np.percentile(seen, [1, 99.5])
    return LogNorm(min(low, high / 3), high)


def _draw_cells(ax: "Axes", x: Floats, y: Floats, result: LossMap) -> "Collection":
    users = np.array(result.cell_users)
    # A cell that the area barely touches sees too few users to lose one, and would look its best.
    plr = np.where(users >= np.median(users[users > 0]) / 3, result.plr, np.nan)
    scale = _colour_scale(plr, users.max())
    values = np.maximum(plr, scale.vmin or 0)
    return ax.pcolormesh(x, y, values, norm=scale, cmap=_COLOUR_MAP, rasterized=True)


def _draw_devices(ax: "Axes", devices: Sequence[DeviceLoss]) -> "Collection":
    """The worst are drawn last, so that no other hides them."""
    drawn = [device for device in devices if device.users > 0]
    drawn.sort(key=lambda device: device.lost / device.users)
    plr = column(drawn, "lost") / column(drawn, "users")
    scale = _colour_scale(plr, max(device.users for device in drawn))
    return ax.scatter(
        column(drawn, "x") / _METRES_PER_KM,
        column(drawn, "y") / _METRES_PER_KM,
        s=float(np.clip(12_000 / len(drawn), 1.5, 40)),
        c=np.maximum(plr, scale.vmin or 0),
        norm=scale,
        cmap=_COLOUR_MAP,
        linewidths=0,
        rasterized=True,
    )


def _draw_scale(ax: "Axes", coloured: "Collection", label: str) -> None:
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


def _draw_stations(ax: "Axes", stations: Floats, radius: float, among_dots: bool) -> None:
    """Markers as large as the gaps between them allow, which leave the cells to be seen."""
    from scipy.spatial import KDTree

    # Lengths are in points from here on.
    pixels_per_km = min(ax.bbox.size / np.ptp([ax.get_xlim(), ax.get_ylim()], axis=1))
    points_per_km = pixels_per_km * _POINTS_PER_INCH / ax.figure.dpi
    reach = points_per_km * radius
    # The fourth neighbour tells how crowded the map is, even where masts stand in pairs. The
    # nearest of all is the station itself.
    distances, _ = KDTree(stations).query(stations, k=[5])
    gaps = points_per_km * distances[:, 0]

    style: dict[str, Any]
    if reach < 5 and np.median(gaps) > 20:
        # A filled marker would be as large as all that its station covers.
        widths = np.full(len(stations), max(2 * reach + 6, 11))
        style = {"facecolors": "none", "linewidths": 0.6}
    else:
        least_width = 2 if reach > 2 else 1.5
        widths = np.clip(np.minimum(0.35 * gaps, 0.7 * reach), least_width, 7)
        # White inside black shows on every colour. A small triangle is only a smudge.
        least_triangle = 2.5 if among_dots else 4
        marker = "^" if np.median(widths) >= least_triangle else "o"
        style = {"marker": marker, "facecolors": "white", "linewidths": 0.3 + widths / 20}
    x, y = stations.T
    ax.scatter(x, y, widths**2, label="station", edgecolors="black", **style)
    ax.legend(
        loc="upper right",
        bbox_to_anchor=(1, -0.06),
        frameon=False,
        fontsize="small",
        markerscale=6 / widths.max(),
    )
