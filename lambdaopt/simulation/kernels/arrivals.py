"""How many users a frame has at each level, under each traffic law.

With every law, the counts rise with the level, so that one pass serves all levels. And the count at
one level does not depend on which other levels there are.
"""

import math
from typing import NamedTuple

import numpy as np

from lambdaopt.simulation.job import Job
from lambdaopt.simulation.kernels.bits import count_bits
from lambdaopt.simulation.kernels.jit import Array, inline, kernel
from lambdaopt.simulation.kernels.randomness import ARRIVALS, LOW_63_BITS, draw, uniform
from lambdaopt.simulation.kernels.users import Users
from lambdaopt.simulation.kernels.vectors import at_least, load
from lambdaopt.simulation.widths import LANES

FIXED, _POISSON, _BINOMIAL = range(3)
_LAWS = {"fixed": FIXED, "poisson": _POISSON, "binomial": _BINOMIAL}

# 63 random bits above step i make a Poisson(1) number above i. More than 16 has a chance of 1e-15.
_POISSON_CHANCES = [math.exp(-1) / math.factorial(count) for count in range(LANES)]
_POISSON_STEPS = (np.cumsum(_POISSON_CHANCES) * 2.0**63).astype(np.int64)


class Arrivals(NamedTuple):
    """A traffic law, and the mean number of users that each level asks of it."""

    law: int
    population: int  # 0 unless the law is binomial
    means: Array  # by level


def new_arrivals(job: Job) -> Arrivals:
    """The job's traffic, for a kernel."""
    network = job.network
    return Arrivals(_LAWS[network.traffic], network.population or 0, np.array(job.users, np.int64))


@inline
def draw_arrivals(arrivals: Arrivals, present: Array, users: Users, frame_key: int) -> bool:
    """Set the frame's users in `present`, by level, and their total. False if they do not fit."""
    if arrivals.law == _POISSON:
        _draw_poisson(arrivals.means, present, draw(frame_key, ARRIVALS))
    elif arrivals.law == _BINOMIAL:
        _draw_binomial(arrivals.means, arrivals.population, present, draw(frame_key, ARRIVALS))
    total = present[len(present) - 1]
    users.total[0] = total
    # A grid of one cell is never sorted, so its end is set here.
    users.cell_end[len(users.cell_end) - 1] = total
    return total <= len(users.done)


@kernel
def _draw_poisson(means: Array, present: Array, key: int) -> None:
    """Each unit of the mean brings Poisson(1) users."""
    mean = 0
    count = 0
    for level in range(len(means)):
        while mean < means[level]:
            bits = draw(key, mean) & LOW_63_BITS
            count += LANES - count_bits(at_least(load(_POISSON_STEPS, 0), bits))
            mean += 1
        present[level] = count


@kernel
def _draw_binomial(means: Array, population: int, present: Array, key: int) -> None:
    """Each of N devices wakes after a time that is Exp(1), and those awake at a deadline send.

    For a mean of n the deadline is −ln(1 − n/N), which a device meets with the chance n/N. With k
    awake, the next one wakes after Exp(1) / (N − k), so only those that send are ever drawn.
    """
    awake = -1
    clock = 0.0  # When the next device wakes. Before the first draw, it stands for no device.
    for level in range(len(means)):
        if means[level] == population:
            present[level] = population
            continue
        deadline = -math.log1p(-means[level] / population)
        while clock < deadline and awake < population:
            awake += 1
            clock -= math.log(1 - uniform(draw(key, awake))) / max(population - awake, 1)
        present[level] = awake
