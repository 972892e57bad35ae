"""The goal of the least loss at a given load."""

import math

from lambdaopt.designing.goals.base import LEAST_RATIO, RatioAt, Reading, Score
from lambdaopt.designing.goals.given_load import GivenLoadGoal
from lambdaopt.exact.frame import ExactFrame
from lambdaopt.model.network import Network
from lambdaopt.results.design_data import Measured, is_too_rare
from lambdaopt.simulation.job import Job

_TOLERANCE = 2e-3
# With a precision that the caller named, a run that has lost nobody after this much work ends.
_WORK_WITHOUT_LOSS = 2**33


class LeastPlr(GivenLoadGoal):
    """Lose the fewest of `users` users."""

    name = "least_plr"

    def score(self, ratio_at: RatioAt, mean_degree: float, frame: ExactFrame) -> Score:
        plr = ratio_at(self.users)
        return Score(-math.log(max(plr, LEAST_RATIO)), self.users, plr)

    def matches(self, score: Score, other: Score) -> bool:
        # Where nearly all are lost, what counts is the few that get through.
        return score.ratio <= other.ratio + _TOLERANCE * min(other.ratio, 1 - other.ratio)

    def describe(self, reading: Reading, network: Network) -> str:
        return f"PLR {1 / reading.value:.3g}"

    def frames_for_zero(self, job: Job) -> int:
        return _WORK_WITHOUT_LOSS // job.sizes().work

    def gain(self, design: Measured, baseline: Measured) -> float | None:
        """Return the share of the baseline's loss that the design saves, if both were measured."""
        if design.plr_at_users is None or not baseline.plr_at_users:
            return None
        if is_too_rare(design) or is_too_rare(baseline):
            return None
        return 1 - design.plr_at_users / baseline.plr_at_users
