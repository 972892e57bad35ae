"""One step of the exact recursion for a single station (see `lambdaopt.exact.recursion`).

A state is (z₀, z₁, z₂): the slots with no replica, with one, and with more. `cells` has a row for
each z₂. In a row, place 2 z₀ holds W, the state's chance, and place 2 z₀ + 1 holds g, that chance
times the mean number of users lost. Both follow one recursion, so the tables hold each factor
twice, and a vector serves both. `spans` has each row's first z₀ and the one past its last; all
other cells are 0. Every table has rows of `width` places, which end in zeros.
"""

from typing import NamedTuple

import numpy as np

from lambdaopt.model.cost import LANES
from lambdaopt.simulation.kernels.jit import Array, entry, inline
from lambdaopt.simulation.kernels.vectors import load, store


class Frame(NamedTuple):
    """The factors of a user who puts a replicas into empty slots and b into single ones."""

    slots: int
    degree: int
    width: int
    empties: Array  # row a, by the new z₀: a C(z₀ + a, a)
    singles: Array  # row b, by z₀ + z₂: C(z₁, b)
    inverses: Array  # by z₀ + z₂: 1 / z₁, or 0 where there is no single slot
    mixes: Array  # row z₂ of degree + 1 places, by a + b: Σ Λ_s C(z₂, s − a − b) / C(τ, s)
    cells: Array
    spans: Array
    sources: Array  # scratch, row b: the cells of z₂ − b times `singles`
    sums: Array  # scratch, one vector


@inline
def _stopped(frame: Frame, row: int) -> float:
    """W of the row's state with no single slot: the new user covered all that there were."""
    chance, empty = 0.0, frame.slots - row
    for b in range(min(frame.degree, row) + 1):
        factor = frame.singles[b * frame.width + 2 * (frame.slots - b)]
        factor *= frame.mixes[(row - b) * (frame.degree + 1) + b]
        chance += factor * frame.cells[(row - b) * frame.width + 2 * empty]
    return chance


@inline
def _gather(frame: Frame, row: int, first: int, end: int) -> None:
    for b in range(min(frame.degree - 1, row) + 1):
        own, source = b * frame.width, (row - b) * frame.width
        for i in range(2 * first, 2 * (end + frame.degree) + LANES, LANES):
            factors = load(frame.singles, own + 2 * (row - b) + i)
            store(frame.sources, own + i, load(frame.cells, source + i) * factors)


@inline
def _peelable(frame: Frame, row: int, first: int, end: int, users: int) -> None:
    """The row's states with a single slot, whose user is taken for the new one."""
    degree, width, mixes = frame.degree, frame.width, frame.mixes
    sums = load(frame.sums, 0)
    for i in range(2 * first, 2 * end, LANES):
        total = load(frame.inverses, width - LANES)
        for a in range(1, degree + 1):
            source, mix = i + 2 * a, row * (degree + 1) + a
            inner = load(frame.sources, source) * mixes[mix]
            for b in range(1, min(degree - a, row) + 1):
                inner = inner + load(frame.sources, source + b * width) * mixes[mix - b * degree]
            total = total + inner * load(frame.empties, a * width + i)
        total = total * load(frame.inverses, 2 * row + i) * users
        store(frame.cells, row * width + i, total)
        sums = sums + total
    store(frame.sums, 0, sums)


@inline
def _trim(frame: Frame, row: int, first: int, end: int, least: float) -> None:
    cells, start = frame.cells, row * frame.width
    while first < end and cells[start + 2 * first] < least:
        cells[start + 2 * first] = cells[start + 2 * first + 1] = 0.0
        first += 1
    while first < end and cells[start + 2 * end - 2] < least:
        cells[start + 2 * end - 2] = cells[start + 2 * end - 1] = 0.0
        end -= 1
    frame.spans[2 * row] = first if first < end else frame.slots + 1
    frame.spans[2 * row + 1] = end if first < end else 0


@entry
def add_user(frame: Frame, users: int, least: float) -> tuple[float, float]:
    """Go on to `users`, and return Σ W and Σ g. States at a row's ends under `least` are dropped.

    A row depends only on itself and on those below it, so it is replaced from the top down.
    """
    chance = lost = 0.0
    for lane in range(LANES):
        frame.sums[lane] = 0.0
    for row in range(frame.slots, -1, -1):
        first, end, last = frame.slots + 1, 0, frame.slots - row
        for source in range(max(row - frame.degree, 0), row + 1):
            first, end = min(first, frame.spans[2 * source]), max(end, frame.spans[2 * source + 1])
        if first >= end:
            continue
        first, end, stopped = max(first - frame.degree, 0), min(end, last + 1), _stopped(frame, row)
        _gather(frame, row, first, end)
        _peelable(frame, row, first, end, users)
        frame.cells[row * frame.width + 2 * last] = stopped
        frame.cells[row * frame.width + 2 * last + 1] = users * stopped
        chance, lost = chance + stopped, lost + users * stopped
        _trim(frame, row, first, end, least)
    for lane in range(0, LANES, 2):
        chance, lost = chance + frame.sums[lane], lost + frame.sums[lane + 1]
    return chance, lost


def table(rows: Array, width: int) -> Array:
    """Each value twice, in rows of `width`, as one flat array."""
    padded = np.zeros((len(rows), width))
    padded[:, : 2 * rows.shape[1]] = np.repeat(rows, 2, axis=1)
    return padded.ravel()
