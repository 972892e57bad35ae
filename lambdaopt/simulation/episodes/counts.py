"""What a batch of episodes gives, and the means with their 95% intervals that follow from it.

Each value of a result is a ratio of two sums over episodes, such as packets lost over packets born.
Scaled to lie between 0 and 1, it gets the interval that `intervals` gives a loss rate, with the
episode as the sample. So each end allows for one more episode: a jammed one, or one with no loss.
"""

import dataclasses
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from lambdaopt.simulation.intervals import unequal_frames

# An episode's outcome, over the packets that it counts: how many were collected and lost from the
# quiet start, and lost after the jam; their attempts after the first; and the frames of delay.
PACKETS, COLLECTED, LOST, LOST_AFTER_JAM, RETRIES, DELAY = range(6)
OUTCOMES = 6


class Mean(NamedTuple):
    """A simulated mean, and the ends of its 95% interval."""

    value: float
    low: float
    high: float


@dataclasses.dataclass(frozen=True, eq=False)
class EpisodeCounts:
    """Sums over episodes. They are Python's integers, since a long episode's squares pass 2⁶³."""

    frames: int  # the episodes, which are the frames of an `EpisodeJob`
    sums: NDArray[np.object_]  # by outcome
    products: NDArray[np.object_]  # by pair of outcomes

    @classmethod
    def of(cls, outcomes: NDArray[np.int64]) -> Self:
        """Add up a table with a row for each episode."""
        exact = outcomes.astype(object)
        return cls(len(exact), exact.sum(axis=0), exact.T @ exact)

    def __add__(self, other: Self) -> Self:
        return type(self)(
            self.frames + other.frames, self.sums + other.sums, self.products + other.products
        )

    def mean(self, outcome: int, per: int, most: int = 1, in_a_jam: float | None = None) -> Mean:
        """One outcome's sum over another's, where each unit of that adds from 0 to `most`.

        The worst episode has the mean `most`, or with `in_a_jam` one that much above the others'.
        """
        if most == 0:
            return Mean(0.0, 0.0, 0.0)
        total = max(self.sums[per], 1)
        value = self.sums[outcome] / total
        sample = unequal_frames(
            plr=np.asarray(value / most),
            offered=np.asarray(total, float),
            lost_squared=np.asarray(self.products[outcome, outcome] / most**2),
            offered_squared=np.asarray(self.products[per, per], float),
            lost_times_offered=np.asarray(self.products[outcome, per] / most),
        )
        worst = most if in_a_jam is None else min(value + in_a_jam, most)
        low, high = sample.interval(worst / most)
        return Mean(value, most * float(low), most * float(high))
