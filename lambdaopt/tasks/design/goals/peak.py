"""The goal of the highest peak throughput."""

import dataclasses

from lambdaopt.results.design import Measured
from lambdaopt.tasks.design.goals.base import Goal


@dataclasses.dataclass(frozen=True)
class PeakThroughput(Goal):
    """Collect the most users in a frame, at whatever load that takes."""

    name = "peak_throughput"
    users = None
    targets = None

    def gain(self, design: Measured, baseline: Measured) -> float | None:
        if not baseline.peak_throughput:
            return None
        return (design.peak_throughput or 0.0) / baseline.peak_throughput - 1
