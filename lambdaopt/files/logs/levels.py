"""Which columns of a wide table are stations, and which value in them means "not heard"."""

import itertools
import math
import operator
import os
import re
from collections.abc import Sequence

import numpy as np

from lambdaopt.common.checks import Floats, shown
from lambdaopt.files.logs import titles
from lambdaopt.files.logs.cells import UNREADABLE, Flags, Indices, Memo, level_in
from lambdaopt.files.logs.options import WIDE_FIX, GivenColumns
from lambdaopt.files.logs.titles import Header
from lambdaopt.files.tables.table import Batch

# No receiver hears anything at the floor, and few other quantities lie below the ceiling.
_FLOOR = -170
_CEILING = -35

_QUANTITY = re.compile(
    r"\b(snr|sinr|esp(?! (32|8266))|noise|lat|latitude|lon|lng|longitude|easting|northing|"
    r"temp|temperature|hdop|altitude|elevation|offset|timestamp)\b"
)
_LEVEL = {"rssi", "rss", "db", "dbm", "signal", "level", "power", "strength"}
_SUMMARY = {"mean", "avg", "average", "median", "max", "min", "best", "strongest", "weakest"}
_OTHER = {"channel", "long", "gps", "pos", "alt", "depth", "rx", "tx", "deg", "sensitivity"}
_AXES = {"x", "y", "z", "m"}


class LevelColumns:
    """The columns that may be stations, chosen from the first rows and confirmed by all.

    Attributes
    ----------
    indices
        Their places in the header.
    unheard
        The value for "not heard", or NaN if only an empty cell means that.
    filler
        That value as the table spells it, if it need not be told from an empty cell any more.
    shows_unheard
        For each column, whether it has shown that value so far.
    """

    def __init__(
        self, header: Header, first: Batch, given: GivenColumns, levels: Memo[str, float]
    ) -> None:
        self._header = header
        self._levels = levels
        self._are_given = given.stations is not None
        self._faults: dict[int, str] = {}
        self.indices = candidate_columns(header, given)
        is_sure = np.array(
            [self._are_given or titles.is_numbered_station(header[at]) for at in self.indices]
        )
        values = self._values(first)
        self.unheard = _unheard_value(values[:, is_sure] if is_sure.any() else values, given)
        wanted = is_sure | self._look_like_levels(values)
        if not wanted.any():
            raise titles.unclear(header, "the stations", WIDE_FIX)

        self.indices = list(itertools.compress(self.indices, wanted))
        self._is_sure = is_sure[wanted]
        values = values[:, wanted]
        self.shows_unheard = self._show_unheard(values)
        self.filler = ""
        places = np.argwhere(values == self.unheard)
        if len(places) and (self._is_sure | self.shows_unheard).all():
            self.filler = first.rows[places[0, 0]][self.indices[places[0, 1]]]

    def _values(self, batch: Batch) -> Floats:
        """Only the cells that are filled are read, since most of a wide table is empty."""
        rows = batch.rows
        cells = list(itertools.chain.from_iterable(rows))
        is_filled = np.frombuffer(bytes(map(operator.truth, cells)), bool).reshape(len(rows), -1)
        row, column = np.nonzero(is_filled[:, self.indices])
        places = row * is_filled.shape[1] + np.array(self.indices)[column]
        values = np.full((len(rows), len(self.indices)), np.nan)
        values[row, column] = self._levels.floats([cells[place] for place in places.tolist()])
        return values

    def _is_heard(self, values: Floats) -> Flags:
        return (values > _FLOOR) & (values != self.unheard)

    def _show_unheard(self, values: Floats) -> Flags:
        is_empty = np.isnan(values)
        is_unheard = is_empty if math.isnan(self.unheard) else ~is_empty & ~self._is_heard(values)
        return np.asarray(is_unheard.any(axis=0))

    def _look_like_levels(self, values: Floats) -> Flags:
        is_heard = self._is_heard(values)
        too_high = (is_heard & (values > _CEILING)).sum(axis=0)
        mostly_low = 2 * too_high <= is_heard.sum(axis=0)
        # A few strong levels at the start do not rule a station out.
        may_yet_be = (too_high < 100) & self._show_unheard(values)
        # Any level below the floor means "not heard", but another quantity has many such values.
        has_one_floor = [len(set(column[column <= _FLOOR])) < 4 for column in values.T]
        return (mostly_low | may_yet_be) & has_one_floor

    def receptions(self, batch: Batch, unit: str) -> tuple[Indices, Indices, Floats]:
        """Return the row, the place among these columns, and the level of each cell that heard."""
        values = self._values(batch)
        if not self.shows_unheard.all():
            self.shows_unheard |= self._show_unheard(values)
        row, column = np.nonzero(self._is_heard(values))
        rssi = values[row, column]
        for at in np.flatnonzero(rssi == UNREADABLE).tolist():
            if column[at] not in self._faults:
                index = self.indices[column[at]]
                cell = shown(batch.rows[row[at]][index])
                place = f"{unit} {batch.numbers[row[at]]:,}"
                self._faults[column[at]] = f"{place}: {cell} under {shown(self._header[index])}"
        return row, column, rssi

    def are_stations(self, column: Indices, rssi: Floats, row_count: int) -> Flags:
        """Decide for each of these columns, from all that `receptions` returned."""
        names = [self._header[index] for index in self.indices]
        heard = np.bincount(column, minlength=len(names))
        is_like = 2 * np.bincount(column, rssi > _CEILING, len(names)) <= heard
        found = self._is_sure | (is_like & self.shows_unheard)
        # An empty column may be anything, but one full of "not heard" is a station.
        is_telling = is_like & (heard > 0) if math.isnan(self.unheard) else is_like
        is_plausible = self._is_sure.any() or is_telling.sum() > 1
        if not self._are_given and not (is_plausible and self.shows_unheard[found].any()):
            raise titles.unclear(self._header, "the stations", WIDE_FIX)

        # A station that heard everything never shows "not heard", but may be named like the others.
        known = list(itertools.compress(names, found & (heard > 0)))
        shared = os.path.commonprefix(known)  # noqa: RUF071 (these are not paths)
        if len(shared) > 1:
            found |= is_like & [name.startswith(shared) for name in names]
        doubtful = list(itertools.compress(names, is_like & ~found & (heard == row_count)))
        if doubtful and not self._is_sure.any():
            raise ValueError(
                f"cannot tell whether {titles.listed(doubtful)} is a station that heard "
                f"everything; use {WIDE_FIX} or stations=A+B+C"
            )
        for at, fault in self._faults.items():
            if found[at]:
                raise ValueError(f"{fault} is no RSSI; correct it, or use {WIDE_FIX}")
        return found


def candidate_columns(header: Header, given: GivenColumns) -> list[int]:
    """Return the columns that the user named, or those whose titles name nothing else."""
    if given.stations:
        return _named_columns(header, given.stations)
    # Where stations go by letters, x and y are two of them.
    are_letters = not {"w", "l"}.isdisjoint(map(str.lower, header))
    other_words = _LEVEL | _SUMMARY | _OTHER | (set() if are_letters else _AXES)
    found = []
    for index, title in enumerate(header):
        words = re.findall(r"[^\W\d_]+|\d+", re.sub("(?<=[a-z])(?=[A-Z])", " ", title).lower())
        is_summary = not _SUMMARY.isdisjoint(words) and not _LEVEL.isdisjoint(words)
        if not (is_summary or other_words.issuperset(words) or _QUANTITY.search(" ".join(words))):
            found.append(index)
    if not found:
        raise titles.unclear(header, "the stations", WIDE_FIX)
    return found


def _named_columns(header: Sequence[str], names: str) -> list[int]:
    found: set[int] = set()
    for part in names.split("+"):
        ends = [part] if part.strip() in header else part.split(":", 1)
        indices = [titles.named_column(tuple(header), end.strip()) for end in ends]
        found.update(range(min(indices), max(indices) + 1))
    return sorted(found)


def _unheard_value(values: Floats, given: GivenColumns) -> float:
    """Return the value that stands for "not heard", or NaN if only empty cells do.

    That is the commonest level below the floor. Failing any, it is the commonest value of all if
    that stands apart: 0, -1, 99 or more, or the lowest and at most -100.
    """
    if given.unheard is not None:
        level = level_in(given.unheard)
        if level == UNREADABLE:
            raise ValueError(f"unheard must be a number, not {shown(given.unheard)}")
        return level
    # Columns of other numbers must not outvote the stations.
    has_levels = (values <= _CEILING).any(axis=0)
    if has_levels.any():
        values = values[:, has_levels]
    levels, counts = np.unique(values[values < UNREADABLE], return_counts=True)
    if not len(levels):
        return math.nan
    is_low = levels <= _FLOOR
    if is_low.any():
        return float(levels[is_low][counts[is_low].argmax()])
    if set(levels) == {0, 1}:
        return 0.0
    commonest = float(levels[counts.argmax()])
    is_lowest = commonest == levels[0] and commonest <= -100 and not np.isnan(values).any()
    stands_apart = is_lowest or commonest in (0, -1) or commonest >= 99
    return commonest if stands_apart and counts.max() > max(2, values.size / 5) else math.nan
