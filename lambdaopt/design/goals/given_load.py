"""What the goals at a given load share: their search looks at one number of users."""

import math

from lambdaopt.design.goals.base import Effort, Goal, Score
from lambdaopt.simulation.estimates import Estimates


class GivenLoadGoal(Goal):
    """A goal whose score is some loss rate over the one that is found with `users` users."""

    # A loss rate takes far more frames than a load for the same relative precision.
    effort = Effort(precision=0.025, work=30 * 2**20, per_call=0.016, survey=19)
    users: int

    def window(self, score: Score) -> tuple[float, float]:
        return self.users, self.users

    def _ratio(self, allowed: float, plr: float, stderr: float, estimates: Estimates) -> Score:
        """Return `allowed` over `plr`. Frames that lose nobody count as losing half a user."""
        offered = self.users * estimates.counts.frames
        plr = max(plr, 0.5 / offered)
        # A few losses say little about their own spread, which is at least that of a count.
        relative_error = max(stderr / plr, 1 / math.sqrt(plr * offered))
        return Score(allowed / plr, allowed / plr * relative_error, self.users)
