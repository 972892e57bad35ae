"""The result of `loss_map`."""

import dataclasses
from typing import Any

import numpy as np

from lambdaopt.common import checks, text
from lambdaopt.common.records import Result, result
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.results.curve import describe_setting
from lambdaopt.results.simulation import RunRecord
from lambdaopt.simulation.estimates import Point


@dataclasses.dataclass(frozen=True)
class DeviceLoss:
    """How often the devices at one place sent a packet, and how often it was lost."""

    x: float
    y: float
    users: int
    lost: int


@result
class LossMap(RunRecord, Result):
    """Counts on a square grid: `cell_users[row][column]` lies at `y[row]`, `x[column]`.

    Coordinates are the cells' centres, in metres for a station list and otherwise in the unit
    square. `overall` is the whole area's loss rate; a single cell has no interval. A network with
    devices also has the counts at each of them, in `devices`; its text and table are about those.
    """

    distribution: DegreeDistribution
    overall: Point
    x: tuple[float, ...]
    y: tuple[float, ...]
    cell_users: tuple[tuple[int, ...], ...]
    cell_lost: tuple[tuple[int, ...], ...]
    devices: tuple[DeviceLoss, ...] = ()

    @property
    def plr(self) -> checks.Floats:
        """The loss rate in each cell, with NaN where no user fell."""
        users = np.array(self.cell_users)
        return np.array(self.cell_lost) / np.where(users > 0, users, np.nan)

    def _rows(self) -> list[dict[str, Any]]:
        cells = (
            (x, y, users, lost)
            for y, row, losses in zip(self.y, self.cell_users, self.cell_lost, strict=True)
            for x, users, lost in zip(self.x, row, losses, strict=True)
        )
        places = [(each.x, each.y, each.users, each.lost) for each in self.devices] or cells
        return [
            {"x": x, "y": y, "users": users, "lost": lost, "plr": lost / users}
            for x, y, users, lost in places
            if users
        ]

    def __str__(self) -> str:
        lead, place = f"{self.distribution:.6g} with ", "device" if self.devices else "cell"
        middle, worst = np.percentile([row["plr"] for row in self._rows()] or np.nan, [50, 95])
        at = "at" if self.devices else "in"
        summary = (
            f"With {self.overall.users} users per frame the PLR is {self.overall.plr:.3g} overall, "
            f"{middle:.3g} {at} the median {place}, and over {worst:.3g} {at} the worst 5% of the "
            f"{place}s."
        )
        return text.blocks(
            describe_setting(self, lead),
            text.paragraph(summary),
            self._ending(f"{self.overall.frames:,} frames"),
        )
