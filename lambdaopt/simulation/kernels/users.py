"""Where the users are, and when they send.

A user has a number, which decides its random draws and its turn to be deleted, and a rank: its
place in the order of the grid's cells. Everything after placement is stored by rank, so that
neighbours in the network are neighbours in memory.

A replica is packed as rank << OWNER | slot << ROW.
"""

from typing import Any, NamedTuple

import numpy as np

from lambdaopt.model.cost import COPY_LANES, OWNER, ROW, ROW_MASK
from lambdaopt.simulation.kernels.jit import Array, inline, kernel, signed
from lambdaopt.simulation.kernels.randomness import LOW, below, draw, draw_vector
from lambdaopt.simulation.kernels.stations import Stations, cell_of, is_heard, position_mask
from lambdaopt.simulation.kernels.vectors import equal, load_short, raw, rotated, store, where

_NO_SLOTS = -1 - np.arange(COPY_LANES)


class Users(NamedTuple):
    slots: int
    degrees: Array  # the degrees in use
    steps: Array  # 63 random bits above steps[i] choose a degree after degrees[i]
    drawn: Array  # by number: the position
    rank: Array  # by number
    position: Array  # by rank; the same array as `drawn` if the grid has one cell
    degree: Array  # by rank
    number: Array  # by rank
    cell_end: Array  # the rank after each cell's last user
    first_replica: Array  # by rank, with one more at the end
    replicas: Array
    last_sender: Array  # by slot
    done: Array  # by rank: 1 once collected or deleted
    unheard: Array  # by rank: 1 if no station hears the user


class Area(NamedTuple):
    """A service area: whole triangles, or else the part of some square tiles that is covered."""

    pieces: Array  # rows of a corner's x and y, then for a triangle those of its two edges
    share: Array  # the triangles' running share of the area; empty for tiles
    tile: float  # the side of a tile


@inline
def replicas_of(users: Users, rank: int) -> tuple[int, int]:
    return signed(users.first_replica[rank]), signed(users.first_replica[rank + 1])


@inline
def all_replicas(users: Users) -> int:
    return signed(users.first_replica[len(users.done)])


@inline
def slot_of(users: Users, replica: int) -> int:
    return (users.replicas[replica] >> ROW) & ROW_MASK


@kernel
def scatter_users(users: Users, bits: int, key: int) -> None:
    position, mask = users.drawn, position_mask(bits)
    for number in range(len(position)):
        position[number] = draw(key, number) & mask


@kernel
def _point_in(area: Area, pick: int, bits: int) -> int:
    pieces = area.pieces
    u, v = (bits & LOW) / 2.0**32, ((bits >> 32) & LOW) / 2.0**32
    chance = ((pick >> 11) & (2**53 - 1)) / 2.0**53
    if len(area.share) == 0:
        piece = int(chance * len(pieces))
        x, y = pieces[piece, 0] + u * area.tile, pieces[piece, 1] + v * area.tile
    else:
        piece, last = 0, len(pieces) - 1
        while piece < last:
            middle = (piece + last) // 2
            piece, last = (middle + 1, last) if area.share[middle] <= chance else (piece, middle)
        if u + v > 1:
            u, v = 1 - u, 1 - v
        x = pieces[piece, 0] + u * pieces[piece, 2] + v * pieces[piece, 4]
        y = pieces[piece, 1] + u * pieces[piece, 3] + v * pieces[piece, 5]
    return int(x) + (int(y) << 32)


@kernel
def scatter_users_over(area: Area, users: Users, stations: Stations, key: int) -> None:
    for number in range(len(users.drawn)):
        own, attempt = draw(key, number), 0
        while True:
            position = _point_in(area, draw(own, attempt), draw(own, attempt + 1))
            if len(area.share) or is_heard(stations, position):
                break
            attempt += 2
        users.drawn[number] = position


@kernel
def rank_users(users: Users, side: int, bits: int) -> None:
    """A counting sort by cell."""
    position, ends = users.drawn, users.cell_end
    for cell in range(len(ends)):
        ends[cell] = 0
    for number in range(len(position)):
        ends[cell_of(position[number], side, bits)] += 1
    start = 0
    for cell in range(len(ends)):
        ends[cell], start = start, start + ends[cell]
    for number in range(len(position)):
        cell = cell_of(position[number], side, bits)
        rank = ends[cell]
        ends[cell] = rank + 1
        users.rank[number], users.number[rank] = rank, number
        users.position[rank] = position[number]


@kernel
def draw_degrees(users: Users, key: int) -> None:
    degree, number, degrees = users.degree, users.number, users.degrees
    lowest = degrees[0]
    for rank in range(len(degree)):
        degree[rank] = lowest
    # One pass for each further degree vectorises, which a search for each user would not.
    for index in range(len(users.steps)):
        step, rise = users.steps[index], degrees[index + 1] - degrees[index]
        for rank in range(len(degree)):
            degree[rank] += rise * (draw(key, signed(number[rank])) & (2**63 - 1) > step)


@inline
def _all_distinct(slots: Any, degree: int) -> bool:
    slots = where((1 << degree) - 1, slots, load_short(_NO_SLOTS, 0))
    near = equal(slots, rotated(slots, 1)) | equal(slots, rotated(slots, 2))
    return near | equal(slots, rotated(slots, 3)) | equal(slots, rotated(slots, 4)) == 0


@kernel
def draw_slots(users: Users, key: int) -> bool:
    """Give each user the first distinct slots of its draws. False if the replicas do not fit."""
    replicas, last_sender, slots = raw(users.replicas), raw(users.last_sender), users.slots
    for slot in range(slots):
        last_sender[slot] = -1
    top = 0
    for rank in range(len(users.number)):
        degree, attempt = signed(users.degree[rank]), signed(users.number[rank]) << 20
        end = top + degree
        if end > len(users.replicas):
            return False
        drawn = below(draw_vector(key, attempt), slots)
        if degree <= COPY_LANES and _all_distinct(drawn, degree):
            store(replicas, top, drawn * (1 << ROW) + (rank << OWNER))
            top = end
        while top < end:
            slot = below(draw(key, attempt), slots)
            attempt += 1
            if last_sender[slot] != rank:
                last_sender[slot] = rank
                replicas[top] = (rank << OWNER) | (slot << ROW)
                top += 1
        users.first_replica[rank + 1] = top
        users.done[rank] = 0
    return True
