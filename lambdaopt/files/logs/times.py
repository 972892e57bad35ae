"""A column of times as seconds. Only differences matter, and not the epoch."""

import contextlib
import datetime
import functools
import math
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lambdaopt.common.checks import Floats, shown
from lambdaopt.files.logs.cells import is_missing
from lambdaopt.files.tables.cells import narrowed, unwrapped
from lambdaopt.files.tables.table import converted

_EPOCH = datetime.datetime(1970, 1, 1)
_DAY = 86_400.0
_ISO_START = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:")
_CLOCK = re.compile(
    r"(?:^|(?<=[\sT_,@])|(?<=\d{4}:))(?P<hour>\d{1,3}):(?P<minute>\d\d)"
    r"(?::(?P<second>\d\d(?:[.,]\d+)?))?\s*(?:(?P<half>[ap])\.?m\b\.?)?"
    r"\s*(?:Z|UTC|GMT)?\s*(?:(?P<sign>[+-])(?P<zone_hours>\d\d?):?(?P<zone_minutes>\d\d)?)?",
    re.IGNORECASE,
)
# What stands before a time's seconds, the seconds, and what follows them.
_SECONDS = re.compile(r"([^:]*(?:\d{4}:\d\d)?:\d\d):(\d\d(?:[.,]\d+)?)(?!:)(.*)", re.DOTALL)
_UNITS = {
    "nanoseconds": (1e-9, "ns|nanos(econds)?"),
    "microseconds": (1e-6, "[uµμ]s|micros(econds)?"),
    "milliseconds": (1e-3, "ms|msec|millis(econds)?"),
    "seconds": (1.0, "s|secs?|seconds"),
    "minutes": (60.0, "min|minutes"),
    "hours": (3600.0, "h|hours"),
    "days": (_DAY, "d|days"),
}


class Seconds(NamedTuple):
    """A column's times, with NaN for an empty cell.

    A date such as 01/02/2024 is taken with its day first. If no date of the column rules out the
    month first, `month_first` holds that reading too.
    """

    values: Floats
    month_first: Floats | None = None


class TimeColumn:
    """Collects the times of one table, since their unit and order show only in the whole.

    Attributes
    ----------
    unit
        What plain numbers were taken for, once `seconds` has been called.
    has_time_of_day
        Whether any cell is finer than a date.
    """

    def __init__(self, title: str) -> None:
        self.unit = ""
        self.has_time_of_day = False
        self._title = title
        self._parts: list[Floats] = []  # one reading for each row, or the two
        self._has_numbers = False
        self._has_dates = False

    @property
    def has_rows(self) -> bool:
        return bool(self._parts)

    def add(self, cells: Sequence[str]) -> None:
        """Read more cells, or raise a ValueError that names one which is no time."""
        self._parts.append(converted(cells, self._readings))

    def _readings(self, cells: Sequence[str]) -> Floats:
        in_utc = _utc_seconds(cells)
        if in_utc is not None:
            self._has_dates = self.has_time_of_day = True
            return in_utc
        distinct = dict.fromkeys(cells)
        readings = np.array([self._read(cell) for cell in distinct]).reshape(-1, 2)
        if np.array_equal(readings[:, 0], readings[:, 1], equal_nan=True):
            readings = readings[:, 0]
        index = {cell: index for index, cell in enumerate(distinct)}
        return readings[[index[cell] for cell in cells]]

    def seconds(self) -> Seconds:
        """Return all times that were added."""
        if self._has_numbers and self._has_dates:
            raise ValueError("it mixes dates and plain numbers")
        day_first = np.concatenate([p if p.ndim == 1 else p[:, 0] for p in self._parts])
        if self._has_numbers:
            self.unit = _unit(self._title, day_first[np.isfinite(day_first)])
            return Seconds(day_first * _UNITS[self.unit][0])
        if all(part.ndim == 1 for part in self._parts):
            return Seconds(day_first)
        month_first = np.concatenate([p if p.ndim == 1 else p[:, 1] for p in self._parts])
        possible = [each for each in (day_first, month_first) if not np.isinf(each).any()]
        if not possible:
            raise ValueError("it mixes dates with the day first and with the month first")
        return Seconds(*possible)

    def _read(self, cell: str) -> tuple[float, float]:
        """Return the seconds with the day first and with the month first, or infinity for one."""
        text = cell if cell.isascii() and cell[:1].isdigit() else narrowed(unwrapped(cell))
        text = text.rstrip()
        if is_missing(text):
            return math.nan, math.nan
        if text.isdecimal():
            if len(text) == 14 and text.startswith("20"):
                text = f"{text[:8]}T{text[8:]}"
            elif len(text) == 8 and "date" in self._title.lower():
                text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
        if ":" in text or "T" in text:
            self.has_time_of_day = True
        else:
            with contextlib.suppress(ValueError):
                number = float(text.replace(",", "."))
                self._has_numbers = self.has_time_of_day = True
                return number, number
        self._has_dates = True
        readings = _date_and_time(text)
        if min(readings) == math.inf:
            raise ValueError(f"cannot read the time {shown(text)}")
        return readings


def with_date(date: str, time: str) -> str:
    """Return a time of day joined to its date. A whole time, or none, stays as it is."""
    return f"{unwrapped(date)} {unwrapped(time)}" if ":" in narrowed(unwrapped(time))[:3] else time


def _utc_seconds(texts: Sequence[str]) -> Floats | None:
    """Read ISO 8601 all at once, as NumPy can if every time is in UTC or has no zone."""
    if not texts or not _ISO_START.match(texts[0]):
        return None
    joined = ("\n".join(texts) + "\n").replace("+00:00\n", "\n").replace("Z\n", "\n")
    # NumPy would warn of any other zone, and take a bare number for a year.
    is_plain = joined.isascii() and not joined.encode().translate(None, b"0123456789-T :.\n")
    if not is_plain or joined.count("-") != 2 * len(texts) or " \n" in joined:
        return None
    try:
        moments = np.array(joined[:-1].split("\n"), "datetime64[us]")
    except ValueError:
        return None
    return moments.astype(np.int64) / 1e6 if len(moments) == len(texts) else None


def _unit(title: str, values: Floats) -> str:
    words = re.findall(r"[^\W_]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", title).lower())
    for unit, (_, spellings) in _UNITS.items():
        if len(words) > 1 and re.fullmatch(spellings, words[-1]):
            return unit
    if not len(values):
        return "seconds"
    middle = np.median(values)
    for unit, least in (("nanoseconds", 1e17), ("microseconds", 1e14), ("milliseconds", 1e11)):
        if middle >= least:
            return unit
    if 2.5e9 < values.max() < 2**32 and np.ptp(values) > 1e9:
        raise ValueError("it holds each gateway's own 32-bit counter, not a common time")
    # A spreadsheet counts days from 1900.
    in_our_years = values.min() > 40_000 and values.max() < 50_000
    return "days" if in_our_years and (np.round(values, 3) != values).any() else "seconds"


def _date_and_time(text: str) -> tuple[float, float]:
    if text[:4].isdecimal():
        with contextlib.suppress(ValueError):
            moment = datetime.datetime.fromisoformat(text)
            seconds = moment.timestamp() if moment.tzinfo else (moment - _EPOCH).total_seconds()
            return seconds, seconds
    parts = _SECONDS.match(text)
    if parts is None:
        return _to_the_minute(text[:200])
    # Many rows share a minute, which is read once.
    day_first, month_first = _to_the_minute((parts[1] + parts[3])[:200])
    seconds = float(parts[2].replace(",", "."))
    return day_first + seconds, month_first + seconds


@functools.lru_cache(maxsize=50_000)
def _to_the_minute(text: str) -> tuple[float, float]:
    seconds = 0.0
    clock = _CLOCK.search(text)
    if clock:
        hours = int(clock["hour"])
        if clock["half"]:
            hours = hours % 12 + (12 if clock["half"].lower() == "p" else 0)
        seconds = hours * 3600 + int(clock["minute"]) * 60
        seconds += float((clock["second"] or "0").replace(",", "."))
        if clock["sign"]:
            zone = int(clock["zone_hours"]) * 3600 + int(clock["zone_minutes"] or 0) * 60
            seconds -= zone if clock["sign"] == "+" else -zone
        text = f"{text[: clock.start()]} {text[clock.end() :]}"
    day_first, month_first = _days(text) if text.strip() else (0, 0)
    return day_first * _DAY + seconds, month_first * _DAY + seconds


@functools.lru_cache(maxsize=4096)
def _days(date: str) -> tuple[float, float]:
    """Return a date's days since 1970 with the day first and the month first, or infinity."""
    from dateutil import parser

    # Weekdays, zones and the words for "year" or "at" say nothing of the day.
    months = parser.parserinfo()
    numbers = re.findall(r"\d+", date)
    names = [word[:3] for word in re.findall("[A-Za-z]+", date) if months.month(word[:3])]
    is_whole = len(numbers) in (1, 2) if names else len(numbers) == 3
    if not is_whole and [len(number) for number in numbers] != [8]:
        return math.inf, math.inf
    is_in_doubt = not names and len(numbers[0]) <= 2
    text = " ".join([*names[-1:], *numbers])
    days = []
    for is_day_first in (is_in_doubt, False):
        try:
            # The system log has no year, and a leap year has every date.
            day = parser.parse(text, default=datetime.datetime(2000, 1, 1), dayfirst=is_day_first)
        except (ValueError, OverflowError):
            return math.inf, math.inf
        # If the order that it is told is not possible, dateutil takes the other.
        is_as_told = not is_in_doubt or int(numbers[0]) == (day.day if is_day_first else day.month)
        days.append((day - _EPOCH).days if is_as_told else math.inf)
    return days[0], days[1]
