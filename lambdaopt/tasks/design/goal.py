"""What a design maximises: the load at a target loss rate, or the peak throughput."""

import dataclasses
import math
from typing import NamedTuple

import numpy as np

from lambdaopt.common.checks import Floats
from lambdaopt.common.errors import UnreachableTargetError
from lambdaopt.model.network import Network
from lambdaopt.results.curve import peak_of
from lambdaopt.simulation.estimates import Estimates
from lambdaopt.tasks.ranking import Figure, load_figure, peak_figure


class Score(NamedTuple):
    """In users per frame, with a standard error, and the user count at which it is reached."""

    value: float
    noise: float
    users: float


@dataclasses.dataclass(frozen=True)
class Goal:
    target_plr: float | None

    def score(self, estimates: Estimates) -> Score:
        """A smooth stand-in for `figure`, from a curve that starts at one user."""
        users = estimates.users
        errors = estimates.stderr(users)
        if self.target_plr is None:
            collected = estimates.collected()
            best = int(collected.argmax())
            return Score(float(collected[best]), float(errors[best] * users[best]), best + 1)
        plr = estimates.plr(users)
        low, middle, high = (_crossing(plr + z * errors, self.target_plr) for z in (1, 0, -1))
        return Score(middle, (high - low) / 2, middle)

    def room(self, users: float) -> int:
        """How far a curve must go to show a score that is reached at `users`."""
        return math.ceil(users * (1.12 if self.target_plr else 1.25)) + 2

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


def _crossing(plr: Floats, target: float) -> float:
    """The last user count within the target, interpolated. Under 1, it says how near it came."""
    within = np.flatnonzero(plr <= target)
    if len(within) == 0:
        return float(target / plr.min())
    last = int(within[-1])
    if last + 1 == len(plr):
        return float(len(plr))
    return last + 1 + float((target - plr[last]) / (plr[last + 1] - plr[last]))
