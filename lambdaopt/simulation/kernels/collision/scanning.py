"""Finding the checks that can decode, in the layout of `columns`."""

from typing import Any

from lambdaopt.model.cost import COPY_LANES
from lambdaopt.simulation.kernels.collision.columns import Columns
from lambdaopt.simulation.kernels.jit import Array, inline
from lambdaopt.simulation.kernels.lists import append_unset
from lambdaopt.simulation.kernels.vectors import above, equal, load_short, store

# After this many cells, a scan looks whether the rest of a very deep group can still matter.
_STRETCH = 128 * COPY_LANES


@inline
def _over_one(cells: Array, cell: int, end: int, opened: Any) -> Any:
    """The checks with more than one user, from two running sets: heard once, and heard twice."""
    once = twice = opened & 0
    while cell < end and equal(twice | opened, -1) != 255:
        stop = min(end, cell + _STRETCH)
        while cell < stop:
            row = load_short(cells, cell)
            once, twice, cell = once | row, twice | (once & row), cell + COPY_LANES
    return twice


@inline
def _add(digit: Any, carry: Any) -> tuple[Any, Any]:
    return digit ^ carry, digit & carry


@inline
def _over_several(cells: Array, cell: int, end: int, opened: Any, several: int) -> Any:
    """The checks with more than `several` users, from a counter of eight bits for each.

    A vector holds one binary digit of all the counters, which start at 255 − `several`.
    """
    over = opened & 0
    a, b = over + ((several & 1) - 1), over + ((several >> 1 & 1) - 1)
    c, d = over + ((several >> 2 & 1) - 1), over + ((several >> 3 & 1) - 1)
    e, f = over + ((several >> 4 & 1) - 1), over + ((several >> 5 & 1) - 1)
    g, h = over + ((several >> 6 & 1) - 1), over + ((several >> 7 & 1) - 1)
    while cell < end and (cell % _STRETCH or equal(over | opened, -1) != 255):
        a, carry = _add(a, load_short(cells, cell))
        b, carry = _add(b, carry)
        if several > 3:
            c, carry = _add(c, carry)
            d, carry = _add(d, carry)
            e, carry = _add(e, carry)
            f, carry = _add(f, carry)
            g, carry = _add(g, carry)
            h, carry = _add(h, carry)
        over, cell = over | carry, cell + COPY_LANES
    return over


@inline
def scan(
    columns: Columns, group: int, multipacket: int, opened: Array, found: Array, top: int
) -> int:
    """Open the group's checks that have few enough users, and list the cells heard in them.

    `opened` holds by column the checks that were opened before. Returns the list's new top.
    """
    cells, before = columns.cells, load_short(opened, group * COPY_LANES)
    cell, end = columns.first_cell[group], columns.end[group]
    if multipacket == 1:
        new = (_over_one(cells, cell, end, before) | before) ^ -1
    else:
        new = (_over_several(cells, cell, end, before, multipacket) | before) ^ -1
    if above(new, 0):
        store(opened, group * COPY_LANES, before | new)
        first = (load_short(found, 0) & 0) + cell
        while cell < end:
            top = append_unset(found, top, equal(load_short(cells, cell) & new, 0), first)
            cell, first = cell + COPY_LANES, first + COPY_LANES
    return top
