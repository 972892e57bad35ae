"""What a batch of frames gives: sums that add."""

import dataclasses
from typing import Any

import numpy as np
from numpy.typing import NDArray


@dataclasses.dataclass(frozen=True)
class Counts:
    """Sums over frames. The last index of all but `cells` follows the job's `users`."""

    frames: int
    lost: NDArray[np.int64]
    squares: NDArray[Any]  # of each frame's losses
    uncovered: NDArray[np.int64]
    cells: NDArray[np.int64]  # for a map: [users or losses, row, column]
    offered: NDArray[Any] | None = None  # where counts vary: [users, their squares, users × losses]

    def __add__(self, other: "Counts") -> "Counts":
        return Counts(
            self.frames + other.frames,
            self.lost + other.lost,
            _sum(self.squares, other.squares),
            self.uncovered + other.uncovered,
            self.cells + other.cells,
            None if self.offered is None else _sum(self.offered, other.offered),
        )


def _sum(first: Any, second: Any) -> NDArray[Any]:
    """The squares of one batch fit in 64 bits, but those of a long run may not."""
    exact = (
        np.result_type(first, second) == np.int64 and int(first.max()) + int(second.max()) < 2**63
    )
    return np.add(first, second, dtype=np.int64 if exact else float)
