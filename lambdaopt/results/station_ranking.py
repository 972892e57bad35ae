"""The result of `rank_stations`."""

import dataclasses
import itertools
from collections.abc import Sequence
from typing import ClassVar

from lambdaopt.common import text
from lambdaopt.common.records import Plot, Result, Row, cells, result
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.model.printing import printed
from lambdaopt.results.run_record import RunRecord
from lambdaopt.results.run_text import describe_setting, ending_sentence, setting_sentences

Place = tuple[float, float]

_TIED = "~"
_MOST_TIES_NAMED = 4


@dataclasses.dataclass(frozen=True)
class RankedStation:
    """A station that works, and the network without it.

    Attributes
    ----------
    name : str
        Its name.
    heard, heard_alone : float
        The shares of the users who are in its range, and in that of no other station.
    plr_without, plr_without_low, plr_without_high : float
        The loss rate while it is down, and its 95% interval.
    """

    name: str
    heard: float
    heard_alone: float
    plr_without: float
    plr_without_low: float
    plr_without_high: float
    _place: Place | None = dataclasses.field(default=None, repr=False)


@dataclasses.dataclass(frozen=True)
class RankedSite:
    """A candidate site, and the network with it.

    Attributes
    ----------
    name : str
        Its name.
    plr_with, plr_with_low, plr_with_high : float
        The loss rate with this one site added, and its 95% interval.
    """

    name: str
    plr_with: float
    plr_with_low: float
    plr_with_high: float
    _place: Place | None = dataclasses.field(default=None, repr=False)


Case = RankedStation | RankedSite


@result
class StationRanking(RunRecord, Result):
    """Which station's failure costs most, and which candidate site helps most.

    Attributes
    ----------
    distribution : DegreeDistribution
        The distribution that was simulated.
    load : float
        The load, per listed station and slot.
    users : int
        The users per frame.
    frames : int
        The frames of each case. If the run was cut short, some cases have more.
    plr, plr_low, plr_high : float
        The loss rate of the network as it is, and its 95% interval.
    stations : tuple of RankedStation
        The stations that work, the costliest failure first. Each has a `name`; `heard` and
        `heard_alone`, the shares of the users in its range and in its range only; and
        `plr_without`, with `plr_without_low` and `plr_without_high`.
    candidates : tuple of RankedSite
        The added sites, the most useful first. Each has a `name`, and `plr_with`, with
        `plr_with_low` and `plr_with_high`.
    network : Network
        The network as it is.
    decoder : str
        The decoder's name.
    max_rounds : int or None
        The cap on the decoder's rounds.
    seed : int
        The seed of the random numbers.
    precision : float or None
        The relative half-width that was asked for, or None if a number of frames was.
    max_time : float or None
        The time cap in seconds.
    stopped_by : str
        What ended the run: frames, precision, time, interrupt, store or scheduler.
    version : str
        The version of lambdaopt.
    """

    distribution: DegreeDistribution
    load: float
    users: int
    frames: int
    plr: float
    plr_low: float
    plr_high: float
    stations: tuple[RankedStation, ...]
    candidates: tuple[RankedSite, ...]

    _plot: ClassVar[Plot | None] = Plot.STATIONS

    def __str__(self) -> str:
        return text.blocks(
            describe_setting(self, f"{printed(self.distribution)} with "),
            text.paragraph(self._summary()),
            _station_table(self.stations),
            _candidate_table(self.candidates),
            text.paragraph(self._ties()),
            text.paragraph(self._ending()),
        )

    def _rows(self) -> list[Row]:
        """One row for each station and candidate, beside the loss rate of the network as it is."""
        as_it_is = {"plr": self.plr, "plr_low": self.plr_low, "plr_high": self.plr_high}
        return [cells(case) | as_it_is for case in (*self.stations, *self.candidates)]

    def _main_figures(self) -> Row:
        figures: Row = {"plr": self.plr, "plr_low": self.plr_low, "plr_high": self.plr_high}
        figures["costliest"] = self.stations[0].name
        figures["plr_without"] = self.stations[0].plr_without
        return figures

    def _main_column(self) -> str | None:
        return "plr"

    def _latex_columns(self) -> Sequence[str]:
        return ["name", "heard", "heard_alone", "plr_without", "plr_with"]

    def _sweep_rows(self) -> list[Row]:
        return self._rows()

    def _remarks(self) -> tuple[str, ...]:
        setting = setting_sentences(self, f"Simulated: {printed(self.distribution)} with ")
        return tuple(filter(None, (*setting, self._summary(), self._ties(), self._ending())))

    def _summary(self) -> str:
        interval = text.interval(self.plr_low, self.plr_high, ".3g")
        return (
            f"With {text.counted(self.users, 'user')} per frame, the network as it is has a "
            f"simulated PLR of {self.plr:.3g} ({interval})."
        )

    def _ties(self) -> str:
        orders: list[Sequence[Case]] = [self.stations, self.candidates]
        pairs = [
            f"{first.name} and {second.name}"
            for cases in orders
            for first, second in itertools.pairwise(cases)
            if _overlap(first, second)
        ]
        if not pairs:
            return ""
        if len(pairs) > _MOST_TIES_NAMED:
            pairs[_MOST_TIES_NAMED - 1 :] = [f"{len(pairs) - _MOST_TIES_NAMED + 1} more pairs"]
        return (
            f"Where an interval overlaps the next ({_TIED}), the two may be in either order: "
            f"{'; '.join(pairs)}. More frames would tell more of them apart."
        )

    def _ending(self) -> str:
        return ending_sentence(self, f"All cases meet the same users. {self.frames:,} frames each")


def interval_of(case: Case) -> tuple[float, float]:
    """The 95% interval of a case's loss rate."""
    if isinstance(case, RankedStation):
        return case.plr_without_low, case.plr_without_high
    return case.plr_with_low, case.plr_with_high


def _overlap(first: Case, second: Case) -> bool:
    lows, highs = zip(interval_of(first), interval_of(second), strict=True)
    return max(lows) <= min(highs)


def _intervals(cases: Sequence[Case]) -> list[str]:
    """Each interval as text, marked if it overlaps the next."""
    intervals = [text.interval(*interval_of(case), ".3g") for case in cases]
    for index, pair in enumerate(itertools.pairwise(cases)):
        if _overlap(*pair):
            intervals[index] += f" {_TIED}"
    return intervals


def _station_table(stations: Sequence[RankedStation]) -> str:
    rows = [
        [each.name, f"{each.heard:.1%}", f"{each.heard_alone:.1%}", f"{each.plr_without:.3g}", span]
        for each, span in zip(stations, _intervals(stations), strict=True)
    ]
    return text.table(
        [["Station", "Users heard", "By it alone", "PLR without it", "Interval"], *rows]
    )


def _candidate_table(candidates: Sequence[RankedSite]) -> str:
    if not candidates:
        return ""
    rows = [
        [each.name, f"{each.plr_with:.3g}", span]
        for each, span in zip(candidates, _intervals(candidates), strict=True)
    ]
    return text.table([["Candidate", "PLR with it", "Interval"], *rows])
