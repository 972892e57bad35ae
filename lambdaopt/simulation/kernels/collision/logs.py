"""Segments from a log: each user takes the set of stations that heard one of its messages."""

import functools
from typing import NamedTuple

import numpy as np

from lambdaopt.model.placements.receptions import Receptions
from lambdaopt.simulation.kernels.areas import Shares, choose_spots, shares_of
from lambdaopt.simulation.kernels.collision.segments import MOST_HEARING, Segments
from lambdaopt.simulation.kernels.jit import ZERO, Array, kernel
from lambdaopt.simulation.kernels.lists import append, append_changed
from lambdaopt.simulation.kernels.users import Users
from lambdaopt.simulation.station_sets import sets_as_bits
from lambdaopt.simulation.widths import ALL_LANES, OWNER, ROW, SHORT_LANES


class Log(NamedTuple):
    """The distinct sets of stations in a log."""

    shares: Shares
    sets: Segments  # with `first` by set, and each record as that of the user with rank 0
    hearing: Array  # by set: its number of stations


@functools.lru_cache(maxsize=2)
def log_of(receptions: Receptions, slots: int, patch_bits: int) -> Log:
    """A placement's sets of stations, for a kernel."""
    first, patches, bits = sets_as_bits(receptions, 1 << patch_bits)
    records = ((patches * slots) << ROW) | (bits & ALL_LANES)
    sets = Segments(
        patch_bits=patch_bits,
        one_each=False,
        records=np.pad(records, (0, SHORT_LANES)),
        bits=np.pad(bits, (0, SHORT_LANES)),
        first=first.astype(np.uint32),
    )
    hearing = np.minimum(np.diff(receptions.first), MOST_HEARING).astype(np.uint8)
    return Log(shares_of(receptions.weights), sets, hearing)


@kernel
def draw_segments(segments: Segments, log: Log, users: Users) -> bool:
    """Give each user the stations of the message that its `drawn` chooses. False without room."""
    choose_spots(log.shares, users)

    # There is no grid, so a user's rank is its number.
    top = ZERO
    for rank in range(users.total[0]):
        chosen = users.spot[rank]
        start = log.sets.first[chosen]
        end = log.sets.first[chosen + 1]
        if top + end - start + SHORT_LANES > len(segments.records):
            return False
        append_changed(segments.records, top, log.sets.records, start, end, -1, rank << OWNER)
        top = append(segments.bits, top, log.sets.bits, start, end)
        segments.first[rank + 1] = top
        users.hearing[rank] = log.hearing[chosen]
    return True
