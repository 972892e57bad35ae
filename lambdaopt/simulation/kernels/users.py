"""Where the users are, and when they send.

A user has a number, which decides its random draws and its turn to be deleted, and a rank: its
place in the order of the grid's cells. Everything after placement is stored by rank, so that
neighbours in the network are neighbours in memory.

A replica is packed as rank << OWNER | slot << ROW.
"""

from typing import NamedTuple

from lambdaopt.model.cost import OWNER, ROW, ROW_MASK
from lambdaopt.simulation.kernels.jit import Array, inline, kernel
from lambdaopt.simulation.kernels.randomness import below, draw
from lambdaopt.simulation.kernels.stations import cell_of, position_mask


class Users(NamedTuple):
    slots: int
    total: Array  # one number: the users of this frame
    degrees: Array  # the degrees in use
    steps: Array  # 63 random bits above steps[i] choose a degree after degrees[i]
    drawn: Array  # by number: the position
    spot: Array  # by number: the piece of an area, or the set of a log, that was drawn
    rank: Array  # by number
    position: Array  # by rank; the same array as `drawn` if the grid has one cell
    degree: Array  # by rank
    number: Array  # by rank
    cell_end: Array  # the rank after each cell's last user
    first_replica: Array  # by rank, with one more at the end
    replicas: Array
    latest: Array  # by slot: the rank that drew it last
    scratch: Array  # 0, 1, 2 and so on at first, and for good if there is one degree
    done: Array  # by rank: 1 once collected or deleted
    hearing: Array  # by rank: the stations that hear it, up to 255; 1 if the channel has no range


@inline
def count_of(users: Users) -> int:
    return users.total[0]


@inline
def replicas_of(users: Users, rank: int) -> tuple[int, int]:
    return users.first_replica[rank], users.first_replica[rank + 1]


@inline
def all_replicas(users: Users) -> int:
    return users.first_replica[count_of(users)]


@inline
def slot_of(users: Users, replica: int) -> int:
    return (users.replicas[replica] >> ROW) & ROW_MASK


@kernel
def scatter_users(users: Users, bits: int, key: int) -> None:
    position, mask = users.drawn, position_mask(bits)
    for number in range(count_of(users)):
        position[number] = draw(key, number) & mask


@kernel
def rank_users(users: Users, side: int, bits: int) -> None:
    """A counting sort by cell."""
    position, ends = users.drawn, users.cell_end
    for cell in range(len(ends)):
        ends[cell] = 0
    for number in range(count_of(users)):
        ends[cell_of(position[number], side, bits)] += 1
    start = 0
    for cell in range(len(ends)):
        ends[cell], start = start, start + ends[cell]
    for number in range(count_of(users)):
        cell = cell_of(position[number], side, bits)
        rank = ends[cell]
        ends[cell] = rank + 1
        users.rank[number], users.number[rank] = rank, number
        users.position[rank] = position[number]


@kernel
def draw_degrees(users: Users, key: int) -> bool:
    """False if the replicas do not fit."""
    degree, bits, total = users.degree, users.scratch, count_of(users)
    for rank in range(total):
        degree[rank], users.done[rank] = users.degrees[0], 0
    for rank in range(total if len(users.steps) else 0):
        bits[rank] = draw(key, users.number[rank]) & (2**63 - 1)
    # One pass for each further degree vectorises, which a search for each user would not.
    for index in range(len(users.steps)):
        step, rise = users.steps[index], users.degrees[index + 1] - users.degrees[index]
        for rank in range(total):
            degree[rank] += rise * (bits[rank] > step)
    top = 0
    for rank in range(total):
        top = users.first_replica[rank + 1] = top + degree[rank]
    return top <= len(users.replicas)


@kernel
def _draw_pairs(users: Users, key: int, count: int) -> None:
    """What `_draw_listed` gives for degree 2, the commonest, in a quarter less time."""
    for index in range(count):
        rank = users.scratch[index]
        top, attempt = users.first_replica[rank], users.number[rank] << 20
        first = below(draw(key, attempt), users.slots)
        second = below(draw(key, attempt + 1), users.slots)
        while second == first:
            attempt += 1
            second = below(draw(key, attempt + 1), users.slots)
        users.replicas[top] = (rank << OWNER) | (first << ROW)
        users.replicas[top + 1] = (rank << OWNER) | (second << ROW)


@kernel
def _draw_listed(users: Users, key: int, degree: int, count: int) -> None:
    for index in range(count):
        rank = users.scratch[index]
        top, attempt = users.first_replica[rank], users.number[rank] << 20
        end = top + degree
        while top < end:
            slot = below(draw(key, attempt), users.slots)
            attempt += 1
            if users.latest[slot] != rank:
                users.replicas[top] = (rank << OWNER) | (slot << ROW)
                top, users.latest[slot] = top + 1, rank


@kernel
def draw_slots(users: Users, key: int) -> None:
    """Give each user the first distinct slots of its draws.

    Users of one degree go together, so that the end of the innermost loop can be predicted.
    """
    ranks, mixed = users.scratch, len(users.steps)
    for slot in range(users.slots):
        users.latest[slot] = -1
    for kind in range(len(users.degrees)):
        degree, count = users.degrees[kind], 0 if mixed else count_of(users)
        for rank in range(count_of(users) if mixed else 0):
            ranks[count] = rank
            count += users.degree[rank] == degree
        if degree == 2:
            _draw_pairs(users, key, count)
        else:
            _draw_listed(users, key, degree, count)
