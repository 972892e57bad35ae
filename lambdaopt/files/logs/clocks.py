"""Gateways whose clocks are wrong, which would split every message that they hear.

A wrong clock shows as one counter at two times, heard by different stations, again and again with
the same gap. A counter that has come round looks the same but for one thing: there, some station
hears it both times. One device that is restarted under other stations looks just the same, so
that case is left to the user.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lambdaopt.common.checks import Floats, shown
from lambdaopt.files.logs.cells import Flags, Indices
from lambdaopt.files.logs.grouping import SAME_TIME, linked, run_starts, split_by_time
from lambdaopt.files.logs.options import GivenColumns
from lambdaopt.files.tables.request import Notes

# Gaps within so many seconds of each other are the same.
_TOLERANCE = 30
_YEAR = 365.25 * 86_400
_DURATIONS = {"years": _YEAR, "days": 86_400, "hours": 3600, "minutes": 60}


class Counted(NamedTuple):
    """The rows that have a counter: its key, the time, the station, and 8 bits of the device."""

    key: Indices
    seconds: Floats
    station: NDArray[np.int32]
    device: NDArray[np.uint8]


class WrongClock(NamedTuple):
    """A station, and about how many seconds its clock is ahead, or seems to be."""

    name: str
    offset: float
    may_be_a_restart: bool = False

    def question(self, given: GivenColumns) -> str:
        """Return what was seen, and the options that settle it."""
        clock = f"the clock of {shown(self.name)}"
        offset = _in_words(self.offset)
        if self.may_be_a_restart:
            return (
                f"either {clock} is {offset} the others, or a device started its counter anew "
                f"under other stations; if the clock is wrong use {given.advice(time='none')}, "
                f"and if it is right use {given.advice(clocks='right')}"
            )
        return (
            f"{clock} is at times {offset} the others, which splits its messages; name a column "
            "of the server's times with time=NAME, or go by the counters alone with "
            f"{given.advice(time='none')}"
        )


def split_with_right_clocks(
    rows: Counted, names: Sequence[str], notes: Notes
) -> tuple[Indices, WrongClock | None]:
    """Number the rows as `split_by_time` does, after taking out any clock's steady offset.

    Also return a clock that cannot be mended, or that may be right after all, if there is one.
    """
    message = split_by_time(rows.key, rows.seconds)
    gaps = _Gaps(rows, message)
    if not gaps.is_apart.any():
        return message, None
    offsets, in_doubt = _steady_offsets(gaps, names, notes)
    if offsets.any():
        seconds = rows.seconds - np.where(rows.station >= 0, offsets[rows.station], 0)
        rows = Counted(rows.key, seconds, rows.station, rows.device)
        message = split_by_time(rows.key, rows.seconds)
        gaps = _Gaps(rows, message)
    return message, in_doubt or _wrong_at_times(gaps, names)


class _Gaps:
    """The messages whose counters come more than once, and the gap from each to the next.

    Attributes
    ----------
    key, start, device
        For each message: its counter, its first time and its device.
    gap
        The time to the next message, if that has the same counter; or else NaN.
    is_apart
        Whether there is such a next message, and no station heard both.
    periods
        The gaps after which one station hears a counter again, in rising order.
    station, message
        Each reception of any message.
    """

    def __init__(self, rows: Counted, message: Indices) -> None:
        is_heard = (rows.station >= 0) & (message >= 0) & ~np.isnan(rows.seconds)
        kept: Flags | slice = slice(None) if is_heard.all() else is_heard
        self.station = rows.station[kept]
        self.message = message[kept]
        count = int(message.max()) + 1
        self.key = np.zeros(count, np.int64)
        self.key[self.message] = rows.key[kept]
        self.device = np.zeros(count, np.uint8)
        self.device[self.message] = rows.device[kept]
        self.start = np.full(count, np.nan)
        np.fmin.at(self.start, self.message, rows.seconds[kept])
        # Messages are numbered by their counter's key, and then by their time.
        self.gap = np.append(np.diff(self.start), np.nan)
        self.gap[:-1][self.key[1:] != self.key[:-1]] = np.nan
        self.is_apart = ~np.isnan(self.gap)
        self.periods = np.zeros(0)
        if self.is_apart.any():
            self._find_periods(count)

    def _find_periods(self, count: int) -> None:
        """Find the gaps after which one station hears a counter again."""
        in_order = self.station.astype(np.int64)
        in_order *= count
        in_order += self.message
        in_order.sort()
        is_same_station = ~run_starts(in_order // count)[1:]
        in_order %= count
        key = self.key[in_order]
        is_again = is_same_station & (key[1:] == key[:-1]) & (in_order[1:] != in_order[:-1])
        earlier = in_order[:-1][is_again]
        later = in_order[1:][is_again]
        self.is_apart[earlier[later == earlier + 1]] = False
        self.periods = np.sort(self.start[later] - self.start[earlier])

    def periods_on(self, clock_of_message: Indices) -> Floats:
        """Return the periods, with the gaps after which a counter comes again on one clock."""
        is_again = self.is_apart[:-1] & (clock_of_message[1:] == clock_of_message[:-1])
        return np.sort(np.append(self.periods, self.gap[:-1][is_again]))

    def is_one_device(self, messages: Indices) -> bool:
        """Say whether these messages all come from one device, as far as its 8 bits tell."""
        devices = self.device[messages]
        return bool(devices.min() == devices.max())


def _steady_offset(gaps: Floats, periods: Floats, least: int) -> float | None:
    """Return the gap that most of these share, unless counters come round after that time."""
    middle = float(np.sort(gaps)[len(gaps) // 2])
    sharing = np.count_nonzero(abs(gaps - middle) <= _TOLERANCE)
    if sharing < least or 2 * sharing <= len(gaps) or abs(middle) <= SAME_TIME:
        return None
    low, high = np.searchsorted(periods, (abs(middle) - _TOLERANCE, abs(middle) + _TOLERANCE))
    # It is a counter's period if one comes again after it, in over 1% of the cases.
    return None if 100 * (high - low) > sharing else middle


def _steady_offsets(
    gaps: _Gaps, names: Sequence[str], notes: Notes
) -> tuple[Floats, WrongClock | None]:
    """Return how far each station's clock is ahead, and any clock that the user must decide on.

    Stations that ever hear a message at one time share a clock, which goes by the first of them.
    For each counter, the clock with the most receptions is taken to be right. The user decides if
    a clock is years off unsteadily, or if a restart would explain its offset as well.
    """
    clock_of_row = linked(gaps.station.astype(np.int64), gaps.message)
    sizes = np.bincount(clock_of_row, minlength=len(names))
    offsets = np.zeros(len(names))
    if np.count_nonzero(sizes) == 1:
        return offsets, None
    clock_of_station = np.arange(len(names))
    clock_of_station[gaps.station] = clock_of_row
    clock_of_message = np.zeros(len(gaps.key), np.int64)
    clock_of_message[gaps.message] = clock_of_row
    periods = gaps.periods_on(clock_of_message)
    by_rank = np.argsort(-sizes, kind="stable")
    rank = np.argsort(by_rank)[clock_of_message]

    # The first message of each counter on each clock, with the best clock first.
    heard = np.flatnonzero(~np.isnan(gaps.start))
    heard = heard[np.lexsort((rank[heard], gaps.key[heard]))]
    heard = heard[run_starts(gaps.key[heard]) | run_starts(rank[heard])]
    is_best = run_starts(gaps.key[heard])
    best = heard[is_best][np.cumsum(is_best) - 1][~is_best]
    other = heard[~is_best]

    in_doubt = None
    for rows in _groups(rank[other] * len(names) + rank[best], least=2):
        clock = by_rank[rank[other[rows[0]]]]
        right_clock = by_rank[rank[best[rows[0]]]]
        if offsets[clock]:
            continue
        differences = gaps.start[other[rows]] - gaps.start[best[rows]]
        offset = _steady_offset(differences, periods, least=2)
        steady = rows[abs(differences - (offset or 0)) <= _TOLERANCE]
        if offset is not None and _may_be_a_restart(gaps, best[steady], other[steady], offset):
            in_doubt = WrongClock(names[clock], offset, may_be_a_restart=True)
        elif offset is not None:
            offsets[clock] = offset + offsets[right_clock]
            notes.remark(
                f"The clock of {shown(names[clock])} is {_in_words(offset)} that of "
                f"{shown(names[right_clock])}; its times were moved to match."
            )
        elif len(rows) > 2 and abs(np.median(differences)) > _YEAR:
            in_doubt = WrongClock(names[clock], float(np.median(differences)))
    return offsets[clock_of_station], in_doubt


def _may_be_a_restart(gaps: _Gaps, first: Indices, second: Indices, offset: float) -> bool:
    """Say whether these messages, paired by counter, could be two runs of one device.

    One run must end before the other starts. An offset of over a year is taken for a clock's.
    """
    if not gaps.is_one_device(first) or abs(offset) > _YEAR:
        return False
    earlier, later = (first, second) if offset > 0 else (second, first)
    return bool(gaps.start[earlier].max() < gaps.start[later].min())


def _wrong_at_times(gaps: _Gaps, names: Sequence[str]) -> WrongClock | None:
    """Find a station that is alone at a steady gap, though its clock is right at other times."""
    lowest = np.full(len(gaps.key), len(names), np.int32)
    np.minimum.at(lowest, gaps.message, gaps.station)
    highest = np.full(len(gaps.key), -1, np.int32)
    np.maximum.at(highest, gaps.message, gaps.station)
    earlier = np.flatnonzero(gaps.is_apart)
    message = np.concatenate([earlier, earlier + 1])
    ahead = np.concatenate([-gaps.gap[earlier], gaps.gap[earlier]])
    is_alone = lowest[message] == highest[message]
    message, ahead = message[is_alone], ahead[is_alone]

    for rows in sorted(_groups(lowest[message], least=3), key=len, reverse=True):
        offset = _steady_offset(ahead[rows], gaps.periods, least=3)
        if offset is None:
            continue
        # One device that was restarted somewhere else would look the same.
        if not gaps.is_one_device(message[rows][abs(ahead[rows] - offset) <= _TOLERANCE]):
            return WrongClock(names[lowest[message[rows[0]]]], offset)
    return None


def _groups(keys: NDArray[np.integer], least: int) -> Iterator[Indices]:
    """Yield the indices of each key that comes at least so often, in the keys' order."""
    order = np.argsort(keys, kind="stable")
    bounds = np.append(np.flatnonzero(run_starts(keys[order])), len(keys))
    for group in np.flatnonzero(np.diff(bounds) >= least).tolist():
        yield order[bounds[group] : bounds[group + 1]]


def _in_words(offset: float) -> str:
    unit = next((unit for unit, size in _DURATIONS.items() if abs(offset) >= 2 * size), None)
    amount = (
        f"{abs(offset) / _DURATIONS[unit]:.3g} {unit}" if unit else f"{abs(offset):.0f} seconds"
    )
    return f"{amount} {'ahead of' if offset > 0 else 'behind'}"
