"""One step of the exact recursion for a single station (see `lambdaopt.exact.recursion`).

A state is (z₀, z₁, z₂): the slots with no replica, with one, and with more. Each state has `depth`
values. The first is W, the state's probability. Each of the others is g for one class of users:
that probability times the mean number of users lost, as if every user fared like that class.

`cells` has a row for each z₂, in which the values of a state start at place `depth` × z₀. All of
them follow one recursion, so the tables hold each factor `depth` times, and one vector serves them
all. Every table has rows of `width` places, which end in zeros.
"""

from typing import NamedTuple

from lambdaopt.simulation.kernels.jit import Array, entry, inline
from lambdaopt.simulation.kernels.vectors import load, store
from lambdaopt.simulation.widths import LANES


class Frame(NamedTuple):
    """The states, and the factors of a user who sends in a empty slots and in b single ones."""

    slots: int
    degree: int  # the largest
    depth: int
    width: int
    empties: Array  # row a, by the new z₀: a C(z₀ + a, a)
    singles: Array  # row b, by z₀ + z₂: C(z₁, b)
    inverses: Array  # by z₀ + z₂: 1 / z₁, or 0 where there is no single slot
    mixes: Array  # by value, z₂ and a + b: Σ Λ_s C(z₂, s − a − b) / C(τ, s), with that value's Λ
    cells: Array
    firsts: Array  # each row's first z₀ in use; the cells before it are 0
    ends: Array  # the z₀ after each row's last in use; the cells from there on are 0
    sources: Array  # scratch, row b: the cells of z₂ − b times `singles`
    stuck: Array  # scratch: the values of one state without a single slot
    sums: Array  # one row, in which the rows of `cells` are added up


@inline
def _find_stuck(frame: Frame, row: int, users: int) -> None:
    """The row's state without a single slot, where the new user covered all that there were.

    Decoding cannot start there, so every user is lost.
    """
    empty = frame.slots - row
    for value in range(frame.depth):
        probability = 0.0
        for b in range(min(frame.degree, row) + 1):
            source = row - b
            ways = frame.singles[b * frame.width + frame.depth * (frame.slots - b)]
            mix = frame.mixes[(value * (frame.slots + 1) + source) * (frame.degree + 1) + b]
            probability += ways * mix * frame.cells[source * frame.width + frame.depth * empty]
        frame.stuck[value] = probability if value == 0 else users * probability


@inline
def _gather_sources(frame: Frame, row: int, first: int, end: int) -> None:
    """Copy the rows that lead to this one, each times its factor C(z₁, b)."""
    for b in range(min(frame.degree - 1, row) + 1):
        source = row - b
        for i in range(frame.depth * first, frame.depth * (end + frame.degree) + LANES, LANES):
            ways = load(frame.singles, b * frame.width + frame.depth * source + i)
            cells = load(frame.cells, source * frame.width + i)
            store(frame.sources, b * frame.width + i, cells * ways)


@inline
def _replace_decodable(frame: Frame, row: int, first: int, end: int, users: int) -> None:
    """Replace the row's states that have a single slot, whose user is taken for the new one."""
    degree = frame.degree
    width = frame.width
    zeros = load(frame.inverses, width - LANES)
    start = frame.depth * first
    for i in range(start, frame.depth * end, LANES):
        total = zeros
        for a in range(1, degree + 1):
            place = i + frame.depth * a
            mix = row * (degree + 1) + a
            over_b = load(frame.sources, place) * frame.mixes[mix]
            for b in range(1, min(degree - a, row) + 1):
                # The factor of row − b and a + b lies b × degree places back.
                factor = frame.mixes[mix - b * degree]
                over_b = over_b + load(frame.sources, b * width + place) * factor
            total = total + over_b * load(frame.empties, a * width + i)
        total = total * load(frame.inverses, frame.depth * row + i) * users
        store(frame.cells, row * width + i, total)
        store(frame.sums, i - start, load(frame.sums, i - start) + total)


@inline
def _drop_if_negligible(frame: Frame, row: int, empty: int, users: int, least: float) -> bool:
    """Clear a state if its probability, and each of its losses per user, is under `least`."""
    place = row * frame.width + frame.depth * empty
    if frame.cells[place] >= least:
        return False
    for value in range(1, frame.depth):
        if frame.cells[place + value] >= least * users:
            return False
    for value in range(frame.depth):
        frame.cells[place + value] = 0.0
    return True


@inline
def _trim(frame: Frame, row: int, first: int, end: int, users: int, least: float) -> None:
    """Drop the negligible states at both ends of a row, and note what is left of it."""
    while first < end and _drop_if_negligible(frame, row, first, users, least):
        first += 1
    while first < end and _drop_if_negligible(frame, row, end - 1, users, least):
        end -= 1
    if first < end:
        frame.firsts[row] = first
        frame.ends[row] = end
    else:
        frame.firsts[row] = frame.slots + 1
        frame.ends[row] = 0


@entry
def add_user(frame: Frame, users: int, least: float) -> None:
    """Go on to `users`, and leave Σ W and each Σ g in the first `depth` places of `sums`.

    States under `least` are dropped from the ends of the rows. A row depends only on itself and on
    those below it, so the rows are replaced from the top down.
    """
    for i in range(frame.width):
        frame.sums[i] = 0.0
    for row in range(frame.slots, -1, -1):
        first = frame.slots + 1
        end = 0
        for source in range(max(row - frame.degree, 0), row + 1):
            first = min(first, frame.firsts[source])
            end = max(end, frame.ends[source])
        if first >= end:
            continue
        most_empty = frame.slots - row
        first = max(first - frame.degree, 0)
        end = min(end, most_empty + 1)

        _find_stuck(frame, row, users)
        _gather_sources(frame, row, first, end)
        _replace_decodable(frame, row, first, end, users)
        for value in range(frame.depth):
            frame.cells[row * frame.width + frame.depth * most_empty + value] = frame.stuck[value]
            frame.sums[value] += frame.stuck[value]
        _trim(frame, row, first, end, users, least)
    for i in range(frame.width - 1, frame.depth - 1, -1):
        frame.sums[i - frame.depth] += frame.sums[i]
