"""What a design maximises: the load at a target loss rate, or the peak throughput."""

import dataclasses
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lambdaopt.common.checks import Floats
from lambdaopt.common.errors import UnreachableTargetError
from lambdaopt.model.network import Network
from lambdaopt.results.curve import peak_of
from lambdaopt.simulation.estimates import Estimates
from lambdaopt.tasks.ranking import Figure, load_figure, peak_figure

_NOISES = 1.5


class Score(NamedTuple):
    """In users per frame, with a standard error, and the user count at which it is reached."""

    value: float
    noise: float
    users: float


@dataclasses.dataclass(frozen=True)
class Goal:
    target_plr: float | None

    def score(self, estimates: Estimates) -> Score:
        """A smooth stand-in for `figure`. Below the span, it only says how near it came."""
        users = estimates.users
        errors = estimates.stderr(users)
        if self.target_plr is None:
            collected = estimates.collected()
            best = int(collected.argmax())
            return Score(
                float(collected[best]), float(errors[best] * users[best]), int(users[best])
            )
        plr = estimates.plr(users)
        low, middle, high = (
            _crossing(users, plr + z * errors, self.target_plr) for z in (1, 0, -1)
        )
        return Score(middle, (high - max(low, min(middle, users[0]))) / 2, middle)

    def window(self, scores: Sequence[Score]) -> tuple[int, int]:
        """The user counts that show these scores, and any that comes near them.

        A throughput cannot exceed its load, so a peak that lies lower is lower too.
        """
        fewest = min(score.value - _NOISES * score.noise for score in scores)
        most = max(score.users + _NOISES * score.noise for score in scores)
        room = 1.02 if self.target_plr else 1.05
        return max(1, math.floor(0.99 * fewest) - 1), math.ceil(room * most) + 2

    def room(self, users: float) -> int:
        """How far a reported curve goes, to show a figure that is reached at about `users`."""
        return math.ceil(users * (1.23 if self.target_plr else 1.38)) + 2

    def figure(self, estimates: Estimates) -> Figure:
        if self.target_plr is None:
            return peak_figure(peak_of(estimates))
        return load_figure(estimates.max_load(self.target_plr))

    def check_coverage(self, network: Network) -> None:
        """Refuse a target below the uncovered share, which no distribution changes."""
        target = self.target_plr
        if target is None or network.receiver.hears_all:
            return
        uncovered, fix = network.placement.uncovered(target)
        if uncovered >= target:
            raise UnreachableTargetError(
                f"PLR {target:g} is out of reach: a share of {uncovered:.3g} of the users is "
                f"uncovered; {fix}"
            )


def _crossing(users: Floats, plr: Floats, target: float) -> float:
    """The last user count within the target, interpolated."""
    within = np.flatnonzero(plr <= target)
    if len(within) == 0:
        return float(users[0] * target / plr.min())
    last = int(within[-1])
    ends = slice(last, last + 2)
    scale = np.log if plr[last] > 0 else np.asarray
    return float(np.interp(scale(target), scale(plr[ends]), users[ends]))
