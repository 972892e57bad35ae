"""A log's sets of stations as bits, with the stations in an order that keeps the sets compact.

A *patch* is a run of stations in that order whose bits share one integer. A set has a *segment* for
each patch that it meets, and the kernels' work grows with the number of segments.
"""

import functools
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lambdaopt.model.placements.receptions import Receptions
from lambdaopt.simulation.widths import WORD

# Only this many stations of each set link it to the others, so that large sets cost no square.
_LINKING_STATIONS = 8


class SetsAsBits(NamedTuple):
    """The segments of all sets, set after set."""

    first: NDArray[np.int64]  # by set, with one more at the end
    patches: NDArray[np.int64]  # by segment
    bits: NDArray[np.int64]  # by segment


def sets_as_bits(receptions: Receptions, patch_size: int) -> SetsAsBits:
    """Cut each set into its segments."""
    sets = len(receptions.weights)
    set_of_member = _set_of_member(receptions)
    places = station_places(receptions)
    patch, bit = np.divmod(places[receptions.members], patch_size)

    # One number for each pair of a set and a patch sorts the segments, and joins their members.
    pairs, segment_of_member = np.unique((set_of_member << 32) + patch, return_inverse=True)
    bits = np.zeros(len(pairs), np.int64)
    np.bitwise_or.at(bits, segment_of_member, 1 << bit)
    first = np.searchsorted(pairs >> 32, np.arange(sets + 1))
    return SetsAsBits(first, pairs & 0xFFFFFFFF, bits)


def _set_of_member(receptions: Receptions) -> NDArray[np.int64]:
    return np.repeat(np.arange(len(receptions.weights)), np.diff(receptions.first))


@functools.lru_cache(maxsize=2)
def station_places(receptions: Receptions) -> NDArray[np.int64]:
    """A place for each station, such that stations that hear the same messages share a word.

    A word grows by the station that shares the most messages with those already in it.
    """
    stations = receptions.stations
    if stations <= WORD:
        return np.arange(stations)
    first_neighbour, neighbours, messages = _shared_messages(receptions)

    places = [-1] * stations
    in_turn = iter(range(stations))
    pull: dict[int, int] = {}  # For each station without a place, its messages with this word.
    for place in range(stations):
        if pull:
            station = max(pull, key=lambda candidate: (pull[candidate], -candidate))
            del pull[station]
        else:
            station = next(candidate for candidate in in_turn if places[candidate] < 0)
        places[station] = place
        if place % WORD == 0:
            pull.clear()
        own = slice(first_neighbour[station], first_neighbour[station + 1])
        for other, count in zip(neighbours[own].tolist(), messages[own].tolist(), strict=True):
            if places[other] < 0:
                pull[other] = pull.get(other, 0) + count
    return np.array(places)


def _shared_messages(
    receptions: Receptions,
) -> tuple[NDArray[np.int64], NDArray[np.int64], NDArray[np.int64]]:
    """A sparse table of the messages that two stations share: row starts, columns and values."""
    from scipy.sparse import csr_array

    shape = len(receptions.weights), receptions.stations
    members = receptions.members
    set_of_member = _set_of_member(receptions)
    place_in_set = np.arange(len(members)) - receptions.first[set_of_member]
    links = place_in_set < _LINKING_STATIONS
    messages = receptions.weights[set_of_member]
    linking = csr_array((messages[links], (set_of_member[links], members[links])), shape)
    hearing = csr_array((np.ones_like(members), (set_of_member, members)), shape)
    shared = linking.T @ hearing
    symmetric = csr_array(shared + shared.T)
    return symmetric.indptr, symmetric.indices, symmetric.data
