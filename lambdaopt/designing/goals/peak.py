"""The goal of the highest peak throughput."""

from lambdaopt.common.checks import Floats
from lambdaopt.designing.goals.base import Goal, Located, RatioAt, Reading, Score
from lambdaopt.exact.frame import ExactFrame
from lambdaopt.measuring.ranking import Figure, peak_figure
from lambdaopt.results.curve import peak_of
from lambdaopt.results.design_data import Measured
from lambdaopt.running.runner import Run

_TOLERANCE = 1e-4


class PeakThroughput(Goal):
    """Collect the most users in a frame, at whatever load that takes. That is a plan's value."""

    name = "peak_throughput"
    curve_reach = 1.4  # A flat peak shows only once the curve has clearly fallen.

    def score(self, ratio_at: RatioAt, mean_degree: float, frame: ExactFrame) -> Score:
        peak = Score(0.0, 1, 1.0)
        users = 1
        while users == frame.traffic.capped(users):
            plr = ratio_at(users)
            collected = users * (1 - plr)
            if collected <= 0.9 * peak.value:
                break
            if collected > peak.value:
                peak = Score(collected, users, plr)
            users += 1
        return peak

    def matches(self, score: Score, other: Score) -> bool:
        return score.value >= other.value * (1 - _TOLERANCE)

    def read(self, users: Floats, ratios: Floats) -> Reading:
        collected = users * (1 - ratios)
        peak = collected.argmax()
        return Reading(max(float(collected[peak]), 0.0), float(users[peak]))

    def measured(self, run: Run) -> Figure:
        return peak_figure(peak_of(run.estimates, run.job.network.population))

    def locate(self, run: Run) -> Located | None:
        users = peak_of(run.estimates, run.job.network.population).peak_users
        return None if users is None else Located(users)

    def lies_beyond(self, whole: Run) -> bool:
        return int(whole.estimates.collected().argmax()) == whole.job.levels - 1

    def gain(self, design: Measured, baseline: Measured) -> float | None:
        if not baseline.peak_throughput:
            return None
        return (design.peak_throughput or 0.0) / baseline.peak_throughput - 1
