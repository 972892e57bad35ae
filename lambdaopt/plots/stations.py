"""A ranking of stations: on a map, or in a chart for a log, which has no positions."""

from typing import TYPE_CHECKING

import numpy as np

from lambdaopt.common.records import column
from lambdaopt.model.placements.sites import Layout
from lambdaopt.plots.map_parts import (
    COLOUR_MAP,
    METRES_PER_KM,
    draw_names,
    draw_scale,
    draw_stations_down,
    finish_map,
    set_limits,
)
from lambdaopt.plots.style import literal, polynomial
from lambdaopt.results.station_ranking import Case, StationRanking, interval_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_IN_A_CHART = 30
_LARGEST_MARKER = 11
_IN_RANGE = "0.92"


def draw_ranking(result: StationRanking, figure: "Figure") -> None:
    """Fill an empty figure."""
    ax = figure.subplots()
    ax.set_title(
        f"{polynomial(result.distribution)}, {result.users} users per frame\n"
        f"loss rate of the network as it is: {result.plr:.3g}",
        fontsize="medium",
    )
    layout = result.network.layout
    if isinstance(layout, Layout):
        _draw_map(ax, result, layout)
    else:
        _draw_chart(ax, result)


def _draw_map(ax: "Axes", result: StationRanking, layout: Layout) -> None:
    from matplotlib.collections import EllipseCollection
    from matplotlib.colors import LogNorm

    cases: list[Case] = [*result.stations, *result.candidates]
    places = np.array([case._place for case in cases]) / METRES_PER_KM
    plr = np.append(column(result.stations, "plr_without"), column(result.candidates, "plr_with"))
    least = plr[plr > 0].min(initial=max(result.plr, result.plr_high / 10))
    scale = LogNorm(least, max(plr.max(), 2 * least))
    radii = layout.radii / METRES_PER_KM
    set_limits(
        ax, np.vstack([places, layout.all_stations().positions / METRES_PER_KM]), radii.max()
    )

    ranges = EllipseCollection(
        2 * radii,
        2 * radii,
        np.zeros(len(radii)),
        units="xy",
        offsets=layout.positions / METRES_PER_KM,
        offset_transform=ax.transData,
        facecolors=_IN_RANGE,
        edgecolors="none",
    )
    ax.add_collection(ranges, autolim=False)
    ax.scatter([], [], 64, _IN_RANGE, label="in range")

    width = float(np.clip(100 / np.sqrt(len(cases)), 4, _LARGEST_MARKER))
    is_station = np.arange(len(cases)) < len(result.stations)
    kinds = [(is_station, "^", "station, if down"), (~is_station, "o", "candidate, if added")]
    for is_kind, marker, label in kinds:
        if is_kind.any():
            # The first in rank are drawn last, so that no other hides them.
            x, y = places[is_kind][::-1].T
            colours = np.maximum(plr[is_kind][::-1], least)
            dots = ax.scatter(x, y, width**2, colours, marker=marker, norm=scale, cmap=COLOUR_MAP)
            dots.set(edgecolor="black", linewidth=0.5)
            ax.scatter([], [], 36, "white", marker=marker, edgecolors="black", label=label)
    draw_scale(ax, dots, "Packet loss rate in that case")
    draw_stations_down(ax, layout)
    finish_map(ax)
    draw_names(ax, places, [case.name for case in cases], width)


def _draw_chart(ax: "Axes", result: StationRanking) -> None:
    stations = result.stations[:_MOST_IN_A_CHART]
    plr = column(stations, "plr_without")
    errors = np.abs(np.array([interval_of(station) for station in stations]).T - plr)
    rows = np.arange(len(stations))
    ax.errorbar(plr, rows, xerr=errors, fmt="o", markersize=4, label="with 95% interval")
    ax.axvline(result.plr, color="0.4", linestyle=":", label="as it is")
    ax.set_yticks(rows, [literal(station.name) for station in stations], fontsize="small")
    ax.invert_yaxis()
    ax.set_xlabel("Packet loss rate while the station is down")
    if len(stations) < len(result.stations):
        ax.set_ylabel(f"The {len(stations)} costliest of {len(result.stations)} stations")
    ax.grid(True, color="0.9")
    ax.legend(fontsize="small")
