"""When a simulated value is known well enough."""

import dataclasses
import itertools
import math
from collections.abc import Callable

from lambdaopt.measuring.ranking import Figure
from lambdaopt.running.runner import Run
from lambdaopt.simulation.estimates import Estimates
from lambdaopt.simulation.job import Job

# Room for the rounding of loads, in users.
_ROUNDING = 1e-6


@dataclasses.dataclass(frozen=True, kw_only=True)
class StoppingRule:
    """Stop when a value's half-width is within `precision` of it, after `least_frames`.

    A value without a usable interval has no half-width to judge. Its run waits for a number of
    frames instead, `frames_for_zero` or `patience`, and `least_frames` does not apply.

    Attributes
    ----------
    precision : float
        The half-width that is wanted, as a share of the value.
    step : float
        A half-width that is always fine enough, since the value moves in steps.
    least_frames : float
        The frames before which no half-width is trusted.
    most_frames : int or None
        The frames at which the run ends in any case.
    frames_for_zero : int
        A value that is still 0 after this many frames, such as the load at a target that is
        never met, is taken to be 0.
    patience : int
        If not 0, a value whose interval still lacks an end after this many frames is given up.
    """

    precision: float
    step: float = 0.0
    least_frames: float = 0.0
    most_frames: int | None = None
    frames_for_zero: int = 0
    patience: int = 0

    def excess(self, figure: Figure, frames: int) -> float:
        """The half-width over the one that is wanted. The run may stop once this is at most 1.

        A half-width falls as the square root of the frames, so a wait for frames counts likewise.
        """
        if self.patience and not figure.bounded:
            return math.sqrt(self.patience / frames)
        if figure.value == 0:
            return math.sqrt(self.frames_for_zero / frames)
        half_width = (figure.high - figure.low) / 2
        return max(half_width / self.wanted(figure.value), math.sqrt(self.least_frames / frames))

    def wanted(self, value: float) -> float:
        """The half-width that is fine enough for this value."""
        return max(self.precision * value, self.step)


def run_to_rule(job: Job, rule: StoppingRule, figure_of: Callable[[Run], Figure]) -> Run:
    """A run of the job that goes on until its value meets the rule."""

    def excess(estimates: Estimates) -> float:
        return rule.excess(figure_of(run), estimates.counts.frames)

    run = Run(job, rule.most_frames, excess)
    return run


def load_step(job: Job) -> float:
    """A half-width that a load at a target can always reach, however the target falls.

    Loads are known only at the user counts that the job tallies, which lie some gap apart. If the
    target falls right on one of them, the interval runs from the count before it to one user short
    of the count after it: two gaps less one user, or a half-width of a gap less half a user.
    """
    gaps = [later - earlier for earlier, later in itertools.pairwise(job.users)]
    return (max(gaps, default=1) - 0.5 + _ROUNDING) / job.network.checks
