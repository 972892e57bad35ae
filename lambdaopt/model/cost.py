"""The widths of the kernels' records, and the room and work that one frame needs."""

import math
from typing import NamedTuple

from lambdaopt.model.distribution import DegreeDistribution

LANES = 16
WORD = 64
ALL_LANES = 2**LANES - 1
COPY_LANES = 8
# A replica is owner << OWNER | slot << ROW, with 24 bits for each of owner and slot.
ROW, OWNER = 16, 40
ROW_MASK = 2**24 - 1
GAIN_STEP_BITS = 6

MAX_COUNT = 16_000_000
MEMORY_LIMIT = 4 * 10**9


class Sizes(NamedTuple):
    """How many of each record there is room for (see `simulation.kernels`), and what that takes."""

    users: int
    blocks: int
    rows: int
    replicas: int
    nodes: int  # the most records that need an index of 24 bits
    memory: int  # bytes
    work: int  # in units of a few nanoseconds; it sets the batches' lengths
    segments: int = 0
    links: int = 0
    cells: int = 0  # of the columns; without any, collisions are decoded by rows


class Shape(NamedTuple):
    """What a frame's cost depends on. `slack` scales the room for what varies between frames."""

    stations: int
    slots: int
    users: int
    hearing: float
    distribution: DegreeDistribution
    decoder: str
    slack: float
    levels: int  # the user counts that are tallied
    capped: bool  # whether rounds are counted

    def counts(self) -> tuple[int, int, int]:
        """The blocks, the rows, and room for the replicas of nearly every frame."""
        blocks, most = -(-self.stations // LANES), self.distribution.max_degree
        likely = self.users * self.distribution.mean_degree + 3 * most * math.sqrt(self.users)
        return blocks, blocks * self.slots, min(self.users * most, int(likely * self.slack))
