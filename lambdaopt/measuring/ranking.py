"""Putting simulated curves in order, and saying which the data cannot tell apart."""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

from lambdaopt.results.curve import Peak
from lambdaopt.results.verification import Candidate
from lambdaopt.simulation.estimates import MaxLoad


class Figure(NamedTuple):
    """A value where more is better, and its 95% interval. What was not reached counts as 0."""

    value: float
    low: float
    high: float

    @property
    def bounded(self) -> bool:
        """Whether the data gives both ends of the interval."""
        return self.low > 0 and self.high < math.inf

    def beats(self, other: "Figure") -> bool:
        """Whether the lead is beyond noise. Common random numbers make this test cautious."""
        noise = math.hypot(self.value - self.low, other.high - other.value)
        return self.value - other.value > noise


class Ranking(NamedTuple):
    """Candidates with the best first, the figure that ordered them, and the pairs within noise."""

    candidates: tuple[Candidate, ...]
    ranked_by: str
    inseparable: tuple[tuple[int, int], ...]


def load_figure(found: MaxLoad) -> Figure:
    """The load at a target as a figure. An end that the data does not give is 0 or infinity."""
    if found.load is None:
        return Figure(0.0, 0.0, 0.0)
    return Figure(found.load, found.load_low or 0.0, found.load_high or math.inf)


def peak_figure(peak: Peak) -> Figure:
    """The peak throughput as a figure. One that lies outside the span may be anything."""
    if peak.peak_throughput is None:
        return Figure(0.0, 0.0, math.inf)
    low = peak.peak_throughput_low or 0.0
    high = peak.peak_throughput_high or 0.0
    return Figure(peak.peak_throughput, low, high)


def rank(candidates: Sequence[Candidate]) -> Ranking:
    """Order by the load at the first target that any candidate meets, or else by the peak."""
    figures, ranked_by = _figures_to_rank_by(candidates)
    order = sorted(range(len(candidates)), key=lambda index: -figures[index].value)
    inseparable = tuple(
        (better, worse)
        for better, worse in itertools.combinations(range(len(order)), 2)
        if not figures[order[better]].beats(figures[order[worse]])
    )
    return Ranking(tuple(candidates[index] for index in order), ranked_by, inseparable)


def _figures_to_rank_by(candidates: Sequence[Candidate]) -> tuple[list[Figure], str]:
    for at_target in zip(*(candidate.max_loads for candidate in candidates), strict=True):
        if any(found.load is not None for found in at_target):
            name = f"the load at PLR {at_target[0].target_plr:g}"
            return [load_figure(found) for found in at_target], name
    return [peak_figure(candidate) for candidate in candidates], "peak throughput"
