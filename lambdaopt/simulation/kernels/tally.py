"""The sums that frames add to. Index i of each stands for a frame of fewest + i users."""

from typing import NamedTuple

from lambdaopt.model.cost import LANES
from lambdaopt.simulation.kernels.jit import Array, inline, kernel
from lambdaopt.simulation.kernels.randomness import LOW
from lambdaopt.simulation.kernels.users import Users
from lambdaopt.simulation.kernels.vectors import equal, load, lowest_lane


class Tally(NamedTuple):
    fewest: int
    lost: Array
    squares: Array
    uncovered: Array  # as steps: the running sum gives the count
    cells: Array  # for a map: [users or losses, row, column]
    cell_size: int


@inline
def record(tally: Tally, present: int, lost: int) -> None:
    tally.lost[present - tally.fewest] += lost
    tally.squares[present - tally.fewest] += lost * lost


@kernel
def record_places(tally: Tally, users: Users) -> None:
    """Count the users whom no station hears and, for a map, the users and losses in each cell."""
    for start in range(0, len(users.done), LANES):
        unheard = equal(load(users.unheard, start), 1)
        while unheard:
            number = users.number[start + lowest_lane(unheard)]
            tally.uncovered[max(number + 1 - tally.fewest, 0)] += 1
            unheard &= unheard - 1
    if tally.cell_size:
        for rank in range(len(users.done)):
            position = users.position[rank]
            row = ((position >> 32) & LOW) // tally.cell_size
            column = (position & LOW) // tally.cell_size
            tally.cells[0, row, column] += 1
            tally.cells[1, row, column] += 1 - users.done[rank]
