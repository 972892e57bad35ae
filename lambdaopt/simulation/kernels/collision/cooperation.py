"""Which stations cooperate, for a network whose stations do so only in groups."""

from typing import NamedTuple

import numpy as np

from lambdaopt.model.placements.base import Placement
from lambdaopt.model.placements.receptions import Receptions
from lambdaopt.simulation.kernels.bits import lowest_bit
from lambdaopt.simulation.kernels.collision.segments import Segments
from lambdaopt.simulation.kernels.jit import ZERO, Array, inline
from lambdaopt.simulation.station_sets import station_places
from lambdaopt.simulation.widths import FIELD_MASK, ROW, WORD


class Cooperation(NamedTuple):
    """Both arrays are by station, and are empty if a cancellation knows no groups."""

    label: Array  # equal for the stations that cooperate
    partners: Array  # the bits of those in its own word, with its own


NO_GROUPS = Cooperation(np.zeros(0, np.int64), np.zeros(0, np.int64))


def cooperation_of(placement: Placement) -> Cooperation:
    """The placement's groups, with its stations in the order of their bits."""
    labels = placement.groups
    assert labels is not None
    if isinstance(placement, Receptions):
        labels = labels[np.argsort(station_places(placement))]
    word, bit = np.divmod(np.arange(len(labels)), WORD)
    # One number for each pair of a word and a label joins the stations that share both.
    pairs, pair_of_station = np.unique((word << 32) + labels, return_inverse=True)
    bits = np.zeros(len(pairs), np.int64)
    np.bitwise_or.at(bits, pair_of_station, 1 << bit)
    return Cooperation(labels.astype(np.int64), bits[pair_of_station])


@inline
def first_station(segments: Segments, segment: int, slots: int) -> int:
    """The station that the lowest bit of a segment stands for."""
    if segments.one_each:
        return ZERO
    return ((segments.records[segment] >> ROW) & FIELD_MASK) // slots * WORD


@inline
def partners_in(
    cooperation: Cooperation, station: int, segments: Segments, segment: int, slots: int
) -> int:
    """The bits of a segment whose stations cooperate with this one."""
    first = first_station(segments, segment, slots)
    bits = segments.bits[segment]
    while bits:
        other = first + lowest_bit(bits)
        if cooperation.label[other] == cooperation.label[station]:
            return cooperation.partners[other]
        bits &= ~cooperation.partners[other]
    return ZERO
