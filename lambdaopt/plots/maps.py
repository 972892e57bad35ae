"""The loss rate across the area."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from lambdaopt.common.checks import Floats
from lambdaopt.common.records import column
from lambdaopt.plots.style import axes_or_new, polynomial
from lambdaopt.results.loss_map import DeviceLoss, LossMap

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_loss_map(result: LossMap, ax: "Axes | None" = None) -> "Axes":
    """The loss rate of each cell or device, dark where it is high, with the stations."""
    ax, layout = axes_or_new(ax), result.network.layout
    unit = 1000 if layout else 1
    x, y, users = np.array(result.x) / unit, np.array(result.y) / unit, np.array(result.cell_users)
    if result.devices:
        _draw_scale(ax, _draw_devices(ax, result.devices), "Packet loss rate at each device")
    else:
        _draw_scale(ax, _draw_cells(ax, x, y, result), "Packet loss rate")

    rows, columns = np.nonzero(users)
    shown = np.column_stack([x[columns], y[rows]])
    ax.set(xlabel="x", ylabel="y")
    if layout:
        shown = np.vstack([shown, layout.positions / unit])
    middle, half = (shown.min(axis=0) + shown.max(axis=0)) / 2, np.ptp(shown, axis=0) / 2
    # However narrow the area, the axes stay wide and tall enough for their labels.
    half = np.maximum(half, 0.6 * half.max()) + 2 * (x[1] - x[0])
    xlim, ylim = np.column_stack([middle - half, middle + half])
    ax.set(xlim=xlim, ylim=ylim, aspect="equal")
    if layout:
        radius = float(np.median(layout.radii)) / unit
        _draw_stations(ax, layout.positions / unit, radius, among_dots=bool(result.devices))
    ax.ticklabel_format(useOffset=False, style="plain")
    ax.set_title(
        f"{polynomial(result.distribution)}\n{result.overall.users} users per frame, "
        f"overall loss rate {result.overall.plr:.3g}",
        fontsize="medium",
    )
    return ax


def _coloured(plr: Floats, most_users: int) -> tuple[Floats, dict[str, Any]]:
    from matplotlib.colors import LogNorm

    low, high = np.percentile(plr[plr > 0] if np.any(plr > 0) else [1 / most_users], [1, 99.5])
    low = min(low, high / 3)
    return np.maximum(plr, low), {
        "norm": LogNorm(low, high),
        "cmap": "viridis_r",
        "rasterized": True,
    }


def _draw_cells(ax: "Axes", x: Floats, y: Floats, result: LossMap) -> Any:
    users = np.array(result.cell_users)
    # A cell that the area barely touches sees too few users to lose one, and would look its best.
    plr = np.where(users >= np.median(users[users > 0]) / 3, result.plr, np.nan)
    values, style = _coloured(plr, users.max())
    return ax.pcolormesh(x, y, values, **style)


def _draw_devices(ax: "Axes", devices: Sequence[DeviceLoss]) -> Any:
    """The worst are drawn last, so that no other hides them."""
    drawn = sorted(
        (each for each in devices if each.users), key=lambda each: each.lost / each.users
    )
    x, y, users, lost = (column(drawn, name) for name in ("x", "y", "users", "lost"))
    values, style = _coloured(lost / users, int(users.max()))
    size = float(np.clip(12_000 / len(drawn), 1.5, 40))
    return ax.scatter(x / 1000, y / 1000, size, values, linewidths=0, **style)


def _draw_scale(ax: "Axes", mesh: Any, label: str) -> None:
    from matplotlib.ticker import FormatStrFormatter, LogLocator, NullFormatter

    low, high = mesh.norm.vmin, mesh.norm.vmax
    beside = ax.inset_axes((1.03, 0, 0.04, 1))
    bar = ax.figure.colorbar(mesh, cax=beside, label=label, extend="both")
    steps = (1, 1.5, 2, 3, 5, 7) if high < 10 * low else (1, 2, 5) if high < 1000 * low else (1,)
    bar.ax.yaxis.set_major_locator(LogLocator(subs=steps))
    bar.ax.yaxis.set_major_formatter(FormatStrFormatter("%g"))
    bar.ax.yaxis.set_minor_formatter(NullFormatter())


def _draw_stations(ax: "Axes", stations: Floats, radius: float, among_dots: bool) -> None:
    """Markers as large as the gaps between them allow, which leave the cells to be seen."""
    from scipy.spatial import KDTree

    # Lengths are in points from here on.
    scale = min(ax.bbox.size / np.ptp([ax.get_xlim(), ax.get_ylim()], axis=1)) * 72 / ax.figure.dpi
    # The fourth neighbour tells how crowded the map is, even where masts stand in pairs.
    gaps, reach = scale * KDTree(stations).query(stations, [5])[0][:, 0], scale * radius
    widths = np.clip(np.minimum(0.35 * gaps, 0.7 * reach), 2 if reach > 2 else 1.5, 7)
    style: dict[str, Any]
    if reach < 5 and np.median(gaps) > 20:
        # A filled marker would be as large as all that its station covers.
        widths = np.full(len(stations), max(2 * reach + 6, 11))
        style = {"facecolors": "none", "linewidths": 0.6}
    else:
        # White inside black shows on every colour. A small triangle is only a smudge.
        marker = "^" if np.median(widths) >= (2.5 if among_dots else 4) else "o"
        style = {"marker": marker, "facecolors": "white", "linewidths": 0.3 + widths / 20}
    x, y = stations.T
    ax.scatter(x, y, widths**2, label="station", edgecolors="black", **style)
    below: dict[str, Any] = {"loc": "upper right", "bbox_to_anchor": (1, -0.06), "frameon": False}
    ax.legend(fontsize="small", markerscale=6 / widths.max(), **below)
    ax.set(xlabel="x, east (km)", ylabel="y, north (km)")
