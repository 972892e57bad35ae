"""Finding the checks that can decode, in the layout of `columns`.

Each vector here holds the eight columns of a group, and so one bit for each of its 512 checks.
"""

from typing import Any

from lambdaopt.simulation.kernels.collision.columns import Columns
from lambdaopt.simulation.kernels.jit import Array, inline, kernel
from lambdaopt.simulation.kernels.lists import append_unset
from lambdaopt.simulation.kernels.vectors import above, equal, load_short, store
from lambdaopt.simulation.widths import SHORT_LANES

# After this many cells, a scan looks whether the rest of a very deep group can still matter.
_STRETCH = 128 * SHORT_LANES
_ALL_BITS = -1
_ALL_COLUMNS = 2**SHORT_LANES - 1


@inline
def scan(
    columns: Columns, group: int, multipacket: int, opened: Array, found: Array, top: int
) -> int:
    """Open the group's checks that have few enough users, and list the cells heard in them.

    `opened` holds by column the checks that were opened before. Returns the list's new top.
    """
    before = load_short(opened, group * SHORT_LANES)
    cell = columns.first_cell[group]
    end = columns.end[group]
    if multipacket == 1:
        crowded = _over_one(columns.cells, cell, end, before)
    else:
        crowded = _over_several(columns.cells, cell, end, before, multipacket)
    new = (crowded | before) ^ _ALL_BITS
    if above(new, 0):
        store(opened, group * SHORT_LANES, before | new)
        cell_in_each_lane = (load_short(found, 0) & 0) + cell
        while cell < end:
            unheard = equal(load_short(columns.cells, cell) & new, 0)
            top = append_unset(found, top, unheard, cell_in_each_lane)
            cell += SHORT_LANES
            cell_in_each_lane = cell_in_each_lane + SHORT_LANES
    return top


@inline
def _over_one(cells: Array, cell: int, end: int, opened: Any) -> Any:
    """The checks with more than one user, from two running sets: heard once, and heard twice."""
    once = opened & 0
    twice = once
    while cell < end and equal(twice | opened, _ALL_BITS) != _ALL_COLUMNS:
        stop = min(end, cell + _STRETCH)
        while cell < stop:
            heard = load_short(cells, cell)
            twice = twice | (once & heard)
            once = once | heard
            cell += SHORT_LANES
    return twice


@inline
def _add(digit: Any, carry: Any) -> tuple[Any, Any]:
    """A half adder: the new digit, and the carry to the next."""
    return digit ^ carry, digit & carry


# Not inlined: its counters would push the vectors of the usual case out of their registers.
@kernel
def _over_several(cells: Array, cell: int, end: int, opened: Any, several: int) -> Any:
    """The checks with more than `several` users, from a counter of eight bits for each.

    A vector holds one binary digit of all the counters. They start at 255 − `several`, whose digits
    are the opposite of those of `several`, so that one user too many makes them overflow.
    """
    over = opened & 0
    digit_0 = over + ((several & 1) - 1)
    digit_1 = over + (((several >> 1) & 1) - 1)
    digit_2 = over + (((several >> 2) & 1) - 1)
    digit_3 = over + (((several >> 3) & 1) - 1)
    digit_4 = over + (((several >> 4) & 1) - 1)
    digit_5 = over + (((several >> 5) & 1) - 1)
    digit_6 = over + (((several >> 6) & 1) - 1)
    digit_7 = over + (((several >> 7) & 1) - 1)
    while cell < end:
        if cell % _STRETCH == 0 and equal(over | opened, _ALL_BITS) == _ALL_COLUMNS:
            break
        digit_0, carry = _add(digit_0, load_short(cells, cell))
        digit_1, carry = _add(digit_1, carry)
        # Otherwise the higher digits are all 1, and would only pass the carry on.
        if several > 3:
            digit_2, carry = _add(digit_2, carry)
            digit_3, carry = _add(digit_3, carry)
            digit_4, carry = _add(digit_4, carry)
            digit_5, carry = _add(digit_5, carry)
            digit_6, carry = _add(digit_6, carry)
            digit_7, carry = _add(digit_7, carry)
        over = over | carry
        cell += SHORT_LANES
    return over
