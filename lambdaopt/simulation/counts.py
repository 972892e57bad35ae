"""What a batch of frames gives: sums that add."""

import dataclasses
from typing import Any, Protocol, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

# The sums of one batch are whole numbers. Those of a long run become floats if they outgrow them.
Sums: TypeAlias = NDArray[np.int64] | NDArray[np.float64]

# The rows of `Counts.by_class`. Each sums a frame's weight lost, its weight offered, or a product.
LOST, OFFERED, LOST_SQUARED, OFFERED_SQUARED, LOST_TIMES_OFFERED = range(5)
CLASS_SUMS = 5


class BatchCounts(Protocol):
    """All that the runner and the store know of a job's sums: `Counts`, or `EpisodeCounts`."""

    @property
    def frames(self) -> int:
        """How many of the job's independent units were summed."""

    def __add__(self, other: Any) -> Self:
        """Join the sums of two batches of one job."""


@dataclasses.dataclass(frozen=True)
class Counts:
    """Sums over frames. A level is one of the job's user counts, in rising order.

    Attributes
    ----------
    frames : int
        How many frames were summed.
    lost, squares : ndarray
        By level, the users lost in a frame, and the square of that number.
    uncovered : ndarray
        By level, the users whom no station hears.
    cells : ndarray
        For a map at the highest level: [users or losses, row, column].
    offered : ndarray or None
        If the number of users varies: [users, their square, users × losses] by level.
    by_class : ndarray or None
        For a job with classes: [one of the five rows named above, class, level], in the units of
        `lambdaopt.simulation.weights`.
    """

    frames: int
    lost: NDArray[np.int64]
    squares: Sums
    uncovered: NDArray[np.int64]
    cells: NDArray[np.int64]
    offered: Sums | None = None
    by_class: Sums | None = None

    def __add__(self, other: "Counts") -> "Counts":
        return Counts(
            frames=self.frames + other.frames,
            lost=self.lost + other.lost,
            squares=_sum(self.squares, other.squares),
            uncovered=self.uncovered + other.uncovered,
            cells=self.cells + other.cells,
            offered=_sum_if_kept(self.offered, other.offered),
            by_class=_sum_if_kept(self.by_class, other.by_class),
        )


def _sum(first: Sums, second: Sums) -> Sums:
    """The exact sum as long as it fits in 64 bits, and from then on a float."""
    are_whole = np.result_type(first, second) == np.int64
    if are_whole and int(first.max()) + int(second.max()) < 2**63:
        return np.add(first, second, dtype=np.int64)
    return np.add(first, second, dtype=np.float64)


def _sum_if_kept(first: Sums | None, second: Sums | None) -> Sums | None:
    if first is None or second is None:
        return None
    return _sum(first, second)
