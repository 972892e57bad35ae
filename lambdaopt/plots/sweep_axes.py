"""The axes of a sweep's plot: their titles, and where each row lies."""

import math
import numbers
import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from lambdaopt.common.checks import Floats
from lambdaopt.common.columns import Row
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.plots.style import WITH_UNIT, literal, value_name
from lambdaopt.results.swept_point import label_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_TITLES = {
    "at_plr": "Loss rate of the threshold",
    "area_km2": "Area (km²)",
    "attempts": "Most attempts R",
    "backoff": "Longest wait W (frames)",
    "delta": "δ (mean number of stations in range)",
    "erasure": "Erasure probability ε",
    "finite_plr": "Packet loss rate in the finite frame",
    "gain": "Gain over the best baseline",
    "least_age": "Least mean age (slots)",
    "load": "Load G (users per station per slot)",
    "loads": "Load G (users per station per slot)",
    "max_degree": "Largest degree",
    "max_mean_degree": "Cap on the mean degree",
    "mean_age": "Mean age (slots)",
    "mean_attempts": "Mean attempts per packet",
    "mean_degree": "Mean degree (replicas per packet)",
    "mean_delay": "Mean delay (frames)",
    "multipacket": "Packets that a slot can decode, K",
    "peak_throughput": "Peak throughput (packets per station per slot)",
    "plr": "Packet loss rate",
    "plr_after_jam": "Packet loss rate after a jam",
    "plr_at_users": "Packet loss rate",
    "plr_with": "Packet loss rate with the site",
    "plr_without": "Packet loss rate without the station",
    "population": "Devices",
    "resolution": "Entries in the table of degrees",
    "sinr": "SINR needed to decode",
    "slots": "Slots per frame",
    "snr": "SNR",
    "target_plr": "Target loss rate",
    "threshold": "Threshold estimate G•",
    "throughput": "Throughput T (packets per station per slot)",
    "update_rate": "Update rate (readings per device per slot)",
    "update_rates": "Update rate (readings per device per slot)",
    "users": "Users per frame",
    "without": "Stations that are down",
}
_TITLES_AT_A_TARGET = {
    "max_load": "Largest load G",
    "max_load_after_jam": "Largest load G after a jam",
    "max_users": "Most users per frame",
    "max_users_after_jam": "Most users per frame after a jam",
}
_AT_ITS_OWN_TARGET = re.compile(r"(\w+)_at_([\d.e-]+)")
_WIDE_RANGE = 10  # the least ratio of values that can go on a logarithmic axis
_MOST_TICKS = 10


class Axis(NamedTuple):
    """Where each row lies on the horizontal axis. `ticks` names the places of words."""

    places: list[float]
    title: str
    ticks: list[str] | None = None


def title_of(column: str, targets: Sequence[float] = ()) -> str:
    """The title of a column's axis. `targets` are the loss rates that all points are for."""
    own = _AT_ITS_OWN_TARGET.fullmatch(column)
    if own and own[1] in _TITLES_AT_A_TARGET:
        return f"{_TITLES_AT_A_TARGET[own[1]]} at PLR {own[2]}"
    at_targets = f"at PLR {' and '.join(f'{target:g}' for target in targets)}"
    if column in _TITLES_AT_A_TARGET:
        return f"{_TITLES_AT_A_TARGET[column]} {at_targets if targets else 'at the target'}"
    if column == "threshold" and targets:
        return f"{_TITLES[column]} {at_targets}"
    words = column.replace("_", " ")
    return _TITLES.get(column, words[:1].upper() + words[1:])


def horizontal_axis(rows: Sequence[Row], x: str, title: str) -> Axis:
    """Numbers lie at their values, also if they all have the same unit, and words in order."""
    values = [row.get(x) for row in rows]
    if all(isinstance(value, numbers.Real | None) for value in values):
        return Axis(numbers_in(rows, x).tolist(), title)

    amounts = [WITH_UNIT.fullmatch(str(value)) for value in values]
    matched = [amount for amount in amounts if amount is not None]
    if len(matched) == len(values) and len({amount[2] for amount in matched}) == 1:
        return Axis([float(amount[1]) for amount in matched], f"{title} ({matched[0][2]})")

    words = [
        value_name(x, value)
        if x == "distribution" or isinstance(value, DegreeDistribution)
        else label_text(value)
        for value in values
    ]
    ticks = list(dict.fromkeys(words))
    return Axis([float(ticks.index(word)) for word in words], title, ticks)


def mark_horizontal_axis(ax: "Axes", axis: Axis) -> None:
    """Set its scale and its ticks."""
    from matplotlib.ticker import MaxNLocator

    places = np.unique([place for place in axis.places if math.isfinite(place)])
    if axis.ticks is not None:
        ax.set_xticks(places, [literal(tick) for tick in axis.ticks])
        ax.set_xlim(-0.5, len(places) - 0.5)
        return
    if len(places) == 0:
        return
    if is_spread_by_ratios(places):
        ax.set_xscale("log")
        if len(places) <= _MOST_TICKS:
            ax.set_xticks(places, [f"{place:.4g}" for place in places])
            ax.set_xticks([], minor=True)
    elif np.all(places % 1 == 0):
        ax.xaxis.set_major_locator(MaxNLocator(nbins="auto", steps=[1, 2, 5, 10], integer=True))
    # A gap at an end shows only if the axis reaches it.
    ax.update_datalim([(places[0], 1), (places[-1], 1)], updatey=False)
    ax.autoscale_view()


def is_spread_by_ratios(values: Floats) -> bool:
    """Whether positive values span a wide range, and most would crowd its lower quarter."""
    known = values[np.isfinite(values)]
    if len(known) < 3 or known.min() <= 0:
        return False
    return bool(known.max() >= _WIDE_RANGE * known.min() and np.median(known) < known.max() / 4)


def numbers_in(rows: Sequence[Row], name: str) -> Floats:
    """A column as an array, with NaN where it has no value."""
    return np.array([row.get(name) for row in rows], dtype=float)
