"""Putting simulated curves in order, and saying which the data cannot tell apart."""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple, TypeVar

from lambdaopt.results.curve import Curve, Peak
from lambdaopt.simulation.estimates import MaxLoad

C = TypeVar("C", bound=Curve)


class Figure(NamedTuple):
    """A value where more is better, and its 95% interval. What was not reached counts as 0."""

    value: float
    low: float
    high: float

    @property
    def bounded(self) -> bool:
        return self.low > 0 and self.high < math.inf

    def beats(self, other: "Figure") -> bool:
        """Whether the lead is beyond noise. Common random numbers make this test cautious."""
        return self.value - other.value > math.hypot(
            self.value - self.low, other.high - other.value
        )


def load_figure(found: MaxLoad) -> Figure:
    if found.load is None:
        return Figure(0.0, 0.0, 0.0)
    return Figure(found.load, found.load_low or 0.0, found.load_high or math.inf)


def peak_figure(peak: Peak) -> Figure:
    if peak.peak_throughput is None:
        return Figure(0.0, 0.0, math.inf)
    return Figure(
        peak.peak_throughput, peak.peak_throughput_low or 0, peak.peak_throughput_high or 0
    )


def rank(curves: Sequence[C]) -> tuple[list[C], str, tuple[tuple[int, int], ...]]:
    """The curves best first, what they were ranked by, and the pairs that are within noise."""
    figures, measure = [peak_figure(curve) for curve in curves], "peak throughput"
    for at_target in zip(*(curve.max_loads for curve in curves), strict=True):
        if any(found.load for found in at_target):
            figures = [load_figure(found) for found in at_target]
            measure = f"the load at PLR {at_target[0].target_plr:g}"
            break
    order = sorted(range(len(curves)), key=lambda index: -figures[index].value)
    pairs = itertools.combinations(range(len(order)), 2)
    ties = tuple((a, b) for a, b in pairs if not figures[order[a]].beats(figures[order[b]]))
    return [curves[index] for index in order], measure, ties
