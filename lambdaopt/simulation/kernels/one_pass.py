"""One frame at every level, in one pass. All decoders share this loop.

Removing a user never stops another from being decoded. So a frame is decoded at its highest level,
its last users are deleted, and decoding goes on from where it stopped. The state is then that of a
frame with fewer users.

A decoder is a tuple of arrays and two kernels, which hand on how much work is `waiting`:

    delete(decoder, users, rank, waiting) -> waiting
        takes a user out of the checks, or lists it for that
    decode(decoder, users, present, waiting, settled) -> settled
        decodes until nothing changes, and calls `settle` for each user that it collects

The first call to `decode` comes before any deletion, and has `WHOLE_FRAME` waiting.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

from lambdaopt.simulation.kernels.jit import ZERO, Array, inline
from lambdaopt.simulation.kernels.users import Users, settle

WHOLE_FRAME = ZERO - 1  # No amount of work is negative.

Decoder = TypeVar("Decoder")


class Levels(NamedTuple):
    """One frame at each level, from the lowest."""

    present: Array  # its users, which are those with the lowest numbers
    lost: Array  # how many of those are lost


@inline
def decode_every_level(
    decoder: Decoder,
    delete: Callable[[Decoder, Users, int, int], int],
    decode: Callable[[Decoder, Users, int, int, int], int],
    users: Users,
    levels: Levels,
) -> None:
    """Fill `levels.lost`, and leave in `users.order` who was settled when."""
    total = users.total[0]
    for rank in range(total):
        users.done[rank] = 0
    present = total
    settled = ZERO
    waiting = WHOLE_FRAME
    for level in range(len(levels.present) - 1, -1, -1):
        while present > levels.present[level]:
            present -= 1
            rank = users.rank[present]
            waiting = delete(decoder, users, rank, waiting)
            settled = settle(users, rank, settled)
        settled = decode(decoder, users, present, waiting, settled)
        levels.lost[level] = total - settled
        waiting = ZERO
