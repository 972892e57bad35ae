"""Who hears whom, as sets of bits.

A *patch* is a block of 16 stations or a word of 64, which lie close together. A user has a
*segment* for each patch in which some station hears it: the bits of those stations, and the record

    rank << OWNER | (patch * slots) << ROW | the lowest 16 of the bits

Segments come from the distances, in `hearing`, or from the messages of a log, in `logs`.
"""

from typing import NamedTuple

import numpy as np

from lambdaopt.simulation.kernels.jit import Array
from lambdaopt.simulation.sizes import Sizes
from lambdaopt.simulation.widths import LANES, OWNER

# `Users.hearing` has one byte for each user.
MOST_HEARING = 255


class Segments(NamedTuple):
    """The segments of all users, user after user."""

    patch_bits: int  # 4 for blocks, 6 for words
    one_each: bool  # if one word holds all stations, a user's segment is its rank, even if empty
    records: Array
    bits: Array
    first: Array  # by rank, with one more at the end


def new_segments(sizes: Sizes, patch_size: int, one_each: bool) -> Segments:
    """Room for the segments of a frame."""
    if one_each:
        records = np.arange(sizes.users + 2 * LANES, dtype=np.int64) << OWNER
    else:
        records = np.empty(sizes.segments, np.int64)
    return Segments(
        patch_bits=patch_size.bit_length() - 1,
        one_each=one_each,
        records=records,
        bits=np.empty_like(records),
        first=np.arange(sizes.users + 1, dtype=np.uint32),
    )
