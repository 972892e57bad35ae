"""The goal of the highest peak throughput."""

import dataclasses

from lambdaopt.design.goals.base import Effort, Goal, Score
from lambdaopt.design.plans import Plan
from lambdaopt.measuring.ranking import Figure, peak_figure
from lambdaopt.model.network import Network
from lambdaopt.results.curve import peak_of
from lambdaopt.results.design import Measured
from lambdaopt.running.runner import Run
from lambdaopt.simulation.estimates import Estimates

_STANDARD_ERRORS = 1.5


@dataclasses.dataclass(frozen=True)
class PeakThroughput(Goal):
    """Collect the most users in a frame, at whatever load that takes.

    The best peaks lie on a flat ridge, along which a race alone cannot tell plans apart. So the
    race is short, and a survey follows.
    """

    name = "peak_throughput"
    effort = Effort(precision=0.005, work=36 * 2**20, per_call=0.015, survey=17)
    users = None
    targets = None

    def gain(self, design: Measured, baseline: Measured) -> float | None:
        if not baseline.peak_throughput:
            return None
        return (design.peak_throughput or 0.0) / baseline.peak_throughput - 1

    def score(self, plan: Plan, estimates: Estimates) -> Score:
        """Return the most users collected in a frame."""
        collected = estimates.collected()
        users = int(estimates.users[collected.argmax()])
        return Score(float(collected.max()), float(estimates.stderr(users) * users), users)

    def window(self, score: Score) -> tuple[float, float]:
        """A frame collects no more users than it has, so a peak that lies lower is lower too."""
        margin = _STANDARD_ERRORS * score.noise
        return 0.99 * (score.value - margin), 1.05 * (score.users + margin)

    def describe(self, score: Score, network: Network) -> str:
        return f"{score.value / network.checks:.4g}"

    def figure(self, run: Run) -> Figure:
        return peak_figure(peak_of(run.estimates, run.job.network.population))
