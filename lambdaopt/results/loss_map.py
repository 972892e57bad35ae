"""The result of `loss_map`."""

import dataclasses
import math
from collections.abc import Sequence
from typing import ClassVar

import numpy as np

from lambdaopt.common import text
from lambdaopt.common.checks import Floats
from lambdaopt.common.records import Plot, Result, Row, result
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.model.printing import printed
from lambdaopt.results.run_record import RunRecord
from lambdaopt.results.run_text import describe_setting, ending_sentence, setting_sentences
from lambdaopt.simulation.estimates import Point


@dataclasses.dataclass(frozen=True)
class DeviceLoss:
    """How the devices at one place fared.

    Attributes
    ----------
    x, y : float
        The place, in metres.
    users, lost : int
        How often they sent a packet, and how often it was lost.
    """

    x: float
    y: float
    users: int
    lost: int


@result
class LossMap(RunRecord, Result):
    """Users and losses, counted in the bins of a square grid. A single bin has no interval.

    Attributes
    ----------
    distribution : DegreeDistribution
        The distribution that was simulated.
    overall : Point
        The values of the whole area, with their interval.
    x, y : tuple of float
        The bins' centres: in metres for a station list, and otherwise in the unit square.
    cell_users, cell_lost : tuple of tuple of int
        The counts over all frames; ``cell_users[row][column]`` lies at ``y[row]``, ``x[column]``.
    devices : tuple of DeviceLoss
        For a network with devices, the counts at each; the text and the table are then about these.
    network : Network
        The network that was simulated.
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
    overall: Point
    x: tuple[float, ...]
    y: tuple[float, ...]
    cell_users: tuple[tuple[int, ...], ...]
    cell_lost: tuple[tuple[int, ...], ...]
    devices: tuple[DeviceLoss, ...] = ()

    _plot: ClassVar[Plot | None] = Plot.MAP

    @property
    def plr(self) -> Floats:
        """The loss rate in each bin, with NaN where no user fell."""
        users = np.array(self.cell_users)
        return np.array(self.cell_lost) / np.where(users > 0, users, np.nan)

    def __str__(self) -> str:
        return text.blocks(
            describe_setting(self, f"{printed(self.distribution)} with "),
            text.paragraph(_summary(self)),
            text.paragraph(_ending(self)),
        )

    def _rows(self) -> list[Row]:
        """One row for each device's place, or else each bin, that had a user."""
        if self.devices:
            places = [(each.x, each.y, each.users, each.lost) for each in self.devices]
        else:
            places = [
                (x, y, self.cell_users[row][column], self.cell_lost[row][column])
                for row, y in enumerate(self.y)
                for column, x in enumerate(self.x)
            ]
        return [
            {"x": x, "y": y, "users": users, "lost": lost, "plr": lost / users}
            for x, y, users, lost in places
            if users > 0
        ]

    def _main_figures(self) -> Row:
        return {
            "users": self.overall.users,
            "plr": self.overall.plr,
            "plr_low": self.overall.plr_low,
            "plr_high": self.overall.plr_high,
        }

    def _main_column(self) -> str | None:
        return "plr"

    def _latex_rows(self) -> list[Row]:
        return [{"distribution": self.distribution, **self._main_figures()}]

    def _latex_columns(self) -> Sequence[str]:
        return ["distribution", "users", "plr"]

    def _remarks(self) -> tuple[str, ...]:
        setting = setting_sentences(self, f"Simulated: {printed(self.distribution)} with ")
        return (*setting, _summary(self), _ending(self))


def describe_plr(point: Point) -> str:
    """A loss rate with its interval, such as "0.0143 (0.0139 to 0.0147)"."""
    return f"{point.plr:.3g} ({text.interval(point.plr_low, point.plr_high, '.3g')})"


def _summary(found: LossMap) -> str:
    if found.devices:
        preposition, place = "at", "device"
        rates = np.array([each.lost / each.users for each in found.devices if each.users > 0])
    else:
        preposition, place = "in", "bin"
        rates = found.plr[~np.isnan(found.plr)]
    median, worst = np.percentile(rates, [50, 95]) if len(rates) else (math.nan, math.nan)
    return (
        f"With {found.overall.users} users per frame the PLR is {describe_plr(found.overall)} "
        f"overall, {median:.3g} {preposition} the median {place}, and over {worst:.3g} "
        f"{preposition} the worst 5% of the {place}s."
    )


def _ending(found: LossMap) -> str:
    return ending_sentence(found, f"{found.overall.frames:,} frames")
