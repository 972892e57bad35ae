"""A time column as seconds. Only differences of about a minute matter, not the epoch."""

import datetime
import functools
import math
import re
from collections.abc import Sequence

import numpy as np

from lambdaopt.common import checks
from lambdaopt.files.logs.cells import MISSING, PADDING, Memo, name_in

_EPOCH = datetime.datetime(1970, 1, 1)
_DAY = 86400.0
_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()  # noqa: SIM905
_CLOCK = re.compile(
    r"(?:^|(?<=[\sT_,@])|(?<=\d{4}:))(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))?\s*(?:([ap])\.?m\b\.?)?"
    r"\s*(?:Z|UTC|GMT)?\s*(?:([+-])(\d\d?):?(\d\d)?)?",
    re.IGNORECASE,
)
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


class Times:
    """Collects a column. A date such as 01/02/2024 is kept both ways until all are seen."""

    def __init__(self, header: str) -> None:
        self.header, self.unit = header, ""
        self._parts: list[checks.Floats] = []
        self._minutes = Memo(_spelled)
        self._numbers = self._dates = self.finer_than_days = False

    def add(self, cells: Sequence[str]) -> None:
        known = {cell: self._read(cell) for cell in set(cells)}
        self._parts.append(np.array([known[cell] for cell in cells]))

    def _read(self, cell: str) -> tuple[float, float]:
        """Seconds with the day first, and with the month first; infinite if there is none."""
        text = name_in(cell)
        if text in MISSING:
            return math.nan, math.nan
        if len(text) == 14 and text.isdecimal() and text.startswith("20"):
            text = f"{text[:8]}T{text[8:]}"
        elif len(text) == 8 and text.isdecimal() and "date" in self.header.lower():
            text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
        if ":" not in text and "T" not in text:
            try:
                number = float(text.replace(",", "."))
            except ValueError:
                pass
            else:
                self._numbers = self.finer_than_days = True
                return number, number
        self._dates = True
        self.finer_than_days = self.finer_than_days or ":" in text or "T" in text
        if text[:4].isdecimal():
            try:
                moment = datetime.datetime.fromisoformat(text)
            except ValueError:
                pass
            else:
                at = moment.timestamp() if moment.tzinfo else (moment - _EPOCH).total_seconds()
                return at, at
        # Many rows share a minute, which is read once.
        if parts := _SECONDS.match(text):
            first, second = self._minutes[parts[1] + parts[3]]
            seconds = float(parts[2].replace(",", "."))
            found = first + seconds, second + seconds
        else:
            found = self._minutes[text]
        if min(found) == math.inf:
            raise ValueError(f"cannot read the time {checks.shown(text)}")
        return found

    def seconds(self) -> checks.Floats | None:
        """NaN for an empty cell, and None if the column has nothing else."""
        both = np.concatenate(self._parts)
        if self._numbers and self._dates:
            raise ValueError("it mixes dates and plain numbers")
        if self._numbers:
            self.unit = _unit(self.header, both[:, 0][np.isfinite(both[:, 0])])
            return both[:, 0] * _UNITS[self.unit][0]
        if not self._dates:
            return None
        possible = [way for way in both.T if not np.isinf(way).any()]
        if not possible:
            raise ValueError("it mixes dates with the day first and with the month first")
        # The ways differ only for a message that spans midnight. Swapped, days lie months apart.
        return min(possible, key=lambda way: np.nanmax(way) - np.nanmin(way))


def with_date(date: str, time: str) -> str:
    """A time of day joined to its date. A whole time, or none, stays as it is."""
    return f"{date} {time}" if ":" in time.lstrip(PADDING)[:3] else time


def _unit(header: str, values: checks.Floats) -> str:
    words = re.findall(r"[^\W_]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", header).lower())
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
    spreadsheet = values.min() > 40_000 and values.max() < 50_000
    return "days" if spreadsheet and (np.round(values, 3) != values).any() else "seconds"


def _spelled(text: str) -> tuple[float, float]:
    seconds = 0.0
    if clock := _CLOCK.search(text):
        hour, minute, second, half, sign, zone_hours, zone_minutes = clock.groups("")
        hours = int(hour) % 12 + 12 * (half in "pP") if half else int(hour)
        seconds = hours * 3600 + int(minute) * 60 + float(second.replace(",", ".") or 0)
        if sign:
            seconds -= int(sign + "1") * (int(zone_hours) * 3600 + int(zone_minutes or 0) * 60)
        text = f"{text[: clock.start()]} {text[clock.end() :]}"
    days = _days(text[:80]) if text.strip() else (0, 0)
    return days[0] * _DAY + seconds, days[1] * _DAY + seconds


@functools.lru_cache(maxsize=4096)
def _days(date: str) -> tuple[float, float]:
    numbers = re.findall(r"\d+", date)
    words = re.findall("[a-z]+", date.lower())
    months = [_MONTHS.index(word[:3]) + 1 for word in words if word[:3] in _MONTHS]
    if months and len(numbers) in (1, 2):
        # The system log has no year; a leap year has every date.
        day, year = sorted([*numbers, "2000"][:2], key=lambda number: len(number) > 2)
        return (_day(year, months[0], day),) * 2
    if len(numbers) == 1 and len(numbers[0]) == 8:
        numbers = [numbers[0][:4], numbers[0][4:6], numbers[0][6:]]
    if len(numbers) != 3:
        return math.inf, math.inf
    first, second, third = numbers
    if len(first) == 4:
        return (_day(first, second, third),) * 2
    return _day(third, second, first), _day(third, first, second)


def _day(year: str, month: str | int, day: str) -> float:
    try:
        date = datetime.datetime(int(year) + 2000 * (len(year) < 3), int(month), int(day))
    except (ValueError, OverflowError):
        return math.inf
    return (date - _EPOCH).days
