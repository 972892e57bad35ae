"""The exact loss rate and the error floor beside a simulation, where they hold and are quick."""

import contextlib
import dataclasses
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lambdaopt.exact.error_floor import IN_PASSING, PRECISION, check_floor_holds, error_floor
from lambdaopt.exact.frame import plr_if_cheap
from lambdaopt.exact.recursion import DeclinedError
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.model.network import Network
from lambdaopt.running.options import Settings
from lambdaopt.simulation.estimates import Point


class Theory(NamedTuple):
    """What is known of one group of users, at each number of users."""

    finite_plr: tuple[float, ...] | None = None
    error_floor: Sequence[float | None] | None = None

    def added_to(self, points: tuple[Point, ...]) -> tuple[Point, ...]:
        """Return the points, which are at the first of those numbers, with their error floors."""
        if self.error_floor is None:
            return points
        return tuple(
            dataclasses.replace(point, error_floor=floor)
            for point, floor in zip(points, self.error_floor, strict=False)
        )


def theory_beside(
    mixture: DegreeDistribution,
    classes: Sequence[DegreeDistribution],
    network: Network,
    settings: Settings,
    users: Sequence[int],
) -> list[Theory]:
    """Return the theory of all users and then of each class. Ctrl-C skips it."""
    groups = [mixture, *classes]
    found = [Theory()] * len(groups)
    with contextlib.suppress(DeclinedError, KeyboardInterrupt):
        exact = plr_if_cheap(
            mixture, network.summary, settings.decoder, settings.max_rounds, users, groups
        )
        if exact is not None:
            found = [Theory(tuple(rates)) for rates in exact.T.tolist()]
        check_floor_holds(network.receiver, network.carriers, settings.decoder)
        if exact is None:
            found = _floors(mixture, classes, network, users)
        else:
            # A single station is one cell.
            found = [Theory(each.finite_plr, each.finite_plr) for each in found]
    return found


def _floors(
    mixture: DegreeDistribution,
    classes: Sequence[DegreeDistribution],
    network: Network,
    users: Sequence[int],
) -> list[Theory]:
    """Each group's floor, up to the first load at which its standard error passes the precision."""
    floor = error_floor(
        mixture, classes, network.placement, network.slots, network.traffic_law, users, IN_PASSING
    )
    found = []
    for rates, half_widths in zip(floor.plr.T.tolist(), floor.half_width.T, strict=True):
        too_rough = np.array(users)[half_widths > 2 * PRECISION]
        end = min(too_rough.tolist(), default=np.inf)
        kept = [rate if count < end else None for count, rate in zip(users, rates, strict=True)]
        found.append(Theory(error_floor=kept))
    return found
