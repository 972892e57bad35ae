"""Which columns of a wide table may be stations, and which value means "not heard"."""

import math
import re
from collections.abc import Sequence

import numpy as np

from lambdaopt.common import checks
from lambdaopt.files.logs import cells, headers

# No receiver hears anything at the floor, and few other quantities lie below the ceiling.
FLOOR, CEILING = -170, -35

_QUANTITY = re.compile(
    r"\b(snr|sinr|esp(?! (32|8266))|noise|lat|latitude|lon|lng|longitude|easting|northing|"
    r"temp|temperature|hdop|altitude|elevation|offset|timestamp)\b"
)
_LEVEL = {"rssi", "rss", "db", "dbm", "signal", "level", "power", "strength"}
_SUMMARY = {"mean", "avg", "average", "median", "max", "min", "best", "strongest", "weakest"}
_OTHER = {"channel", "long", "gps", "pos", "alt", "depth", "rx", "tx", "deg", "sensitivity"}
_AXES = {"x", "y", "z", "m"}


def named_columns(header: Sequence[str], names: str) -> list[int]:
    found: set[int] = set()
    for part in names.split("+"):
        ends = [part] if part.strip() in header else part.split(":", 1)
        places = [headers.position(header, end.strip()) for end in ends]
        found.update(range(min(places), max(places) + 1))
    return sorted(found)


def possible_columns(header: Sequence[str]) -> list[int]:
    """The columns whose names do not say that they hold something else."""
    lettered = "w" in map(str.lower, header) or "l" in map(str.lower, header)
    described = _LEVEL | _SUMMARY | _OTHER | (set() if lettered else _AXES)

    def possible(name: str) -> bool:
        words = re.findall(r"[^\W\d_]+|\d+", re.sub("(?<=[a-z])(?=[A-Z])", " ", name).lower())
        summary = _SUMMARY.intersection(words) and _LEVEL.intersection(words)
        return not (summary or described.issuperset(words) or _QUANTITY.search(" ".join(words)))

    return [at for at, name in enumerate(header) if possible(name)]


def sentinel_in(values: checks.Floats, given: headers.Given) -> float:
    """The value that stands for "not heard", or NaN if only empty cells do."""
    if "unheard" in given:
        if (level := cells.level_in(given["unheard"])) == cells.UNREADABLE:
            raise ValueError(f"unheard must be a number, not {checks.shown(given['unheard'])}")
        return level
    # Columns of other numbers must not outvote the stations.
    negative = (values <= CEILING).any(axis=0)
    values = values[:, negative] if negative.any() else values
    levels, counts = np.unique(values[values < cells.UNREADABLE], return_counts=True)
    if not len(levels):
        return math.nan
    if (low := levels <= FLOOR).any():
        return float(levels[low][counts[low].argmax()])
    if set(levels) == {0, 1}:
        return 0.0
    common = float(levels[counts.argmax()])
    lowest = common == levels[0] and common <= -100 and not np.isnan(values).any()
    apart = lowest or common in (0, -1) or common >= 99
    return common if apart and counts.max() > max(2, values.size / 5) else math.nan
