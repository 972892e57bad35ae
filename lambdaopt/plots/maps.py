"""The loss rate across the area."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from lambdaopt.common.checks import Floats
from lambdaopt.common.records import column
from lambdaopt.model.placements.sites import Layout
from lambdaopt.plots.map_parts import (
    COLOUR_MAP,
    METRES_PER_KM,
    POINTS_PER_INCH,
    draw_names,
    draw_scale,
    draw_stations_down,
    finish_map,
    set_limits,
)
from lambdaopt.plots.style import axes_or_new, polynomial
from lambdaopt.results.loss_map import DeviceLoss, LossMap, describe_plr

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.collections import Collection
    from matplotlib.colors import LogNorm


_MOST_STATIONS_NAMED = 80


def plot_loss_map(result: LossMap, ax: "Axes | None" = None) -> "Axes":
    """Draw the loss rate of each bin or device, dark where it is high, with the stations.

    The title gives the overall loss rate and its 95% interval. Stations have their names where
    those fit.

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
    layout = result.network.layout
    unit = 1 if layout is None else METRES_PER_KM
    x = np.array(result.x) / unit
    y = np.array(result.y) / unit
    if result.devices:
        draw_scale(ax, _draw_devices(ax, result.devices), "Packet loss rate at each device")
    else:
        draw_scale(ax, _draw_bins(ax, x, y, result), "Packet loss rate")

    ax.ticklabel_format(useOffset=False, style="plain")
    ax.set_title(
        f"{polynomial(result.distribution)}, {result.overall.users} users per frame\n"
        f"overall loss rate {describe_plr(result.overall)}",
        fontsize="medium",
    )
    bins_with_users = np.column_stack([x[columns], y[rows]])
    margin = 2 * (x[1] - x[0])
    if isinstance(layout, Layout):
        positions = layout.all_stations().positions / METRES_PER_KM
        set_limits(ax, np.vstack([bins_with_users, positions]), margin)
        _draw_stations(ax, layout, among_dots=bool(result.devices))
    else:
        set_limits(ax, bins_with_users, margin)
        ax.set(xlabel="x", ylabel="y")
    return ax


def _colour_scale(plr: Floats, most_users: int) -> "LogNorm":
    """A log scale for all but the extreme loss rates, which spans at least a factor of 3."""
    from matplotlib.colors import LogNorm

    seen = plr[plr > 0] if np.any(plr > 0) else [1 / most_users]
    low, high = np.percentile(seen, [1, 99.5])
    return LogNorm(min(low, high / 3), high)


def _draw_bins(ax: "Axes", x: Floats, y: Floats, result: LossMap) -> "Collection":
    users = np.array(result.cell_users)
    # A bin that the area barely touches sees too few users to lose one, and would look its best.
    plr = np.where(users >= np.median(users[users > 0]) / 3, result.plr, np.nan)
    scale = _colour_scale(plr, users.max())
    values = np.maximum(plr, scale.vmin or 0)
    return ax.pcolormesh(x, y, values, norm=scale, cmap=COLOUR_MAP, rasterized=True)


def _draw_devices(ax: "Axes", devices: Sequence[DeviceLoss]) -> "Collection":
    """The worst are drawn last, so that no other hides them."""
    drawn = [device for device in devices if device.users > 0]
    drawn.sort(key=lambda device: device.lost / device.users)
    plr = column(drawn, "lost") / column(drawn, "users")
    scale = _colour_scale(plr, max(device.users for device in drawn))
    return ax.scatter(
        column(drawn, "x") / METRES_PER_KM,
        column(drawn, "y") / METRES_PER_KM,
        s=float(np.clip(12_000 / len(drawn), 1.5, 40)),
        c=np.maximum(plr, scale.vmin or 0),
        norm=scale,
        cmap=COLOUR_MAP,
        linewidths=0,
        rasterized=True,
    )


def _draw_stations(ax: "Axes", layout: Layout, among_dots: bool) -> None:
    """Markers as large as the gaps between them allow, which leave the bins to be seen."""
    from scipy.spatial import KDTree

    stations = layout.positions / METRES_PER_KM
    radius = float(np.median(layout.radii)) / METRES_PER_KM
    # Lengths are in points from here on.
    pixels_per_km = min(ax.bbox.size / np.ptp([ax.get_xlim(), ax.get_ylim()], axis=1))
    points_per_km = pixels_per_km * POINTS_PER_INCH / ax.figure.dpi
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
    draw_stations_down(ax, layout)
    finish_map(ax, marker_scale=1 if layout.what_if.down else 6 / widths.max())
    if len(stations) <= _MOST_STATIONS_NAMED:
        names = layout.what_if.all_names(layout.names).shown
        draw_names(ax, layout.all_stations().positions / METRES_PER_KM, names, widths.max())
