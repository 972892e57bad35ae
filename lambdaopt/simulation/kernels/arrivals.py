"""How many users a frame has at each level, under each traffic law.

With every law, the counts rise with the level, so that one pass serves all levels. And the count at
one level does not depend on which other levels there are.
"""

import math
from typing import NamedTuple

import numpy as np

from lambdaopt.simulation.job import Job
from lambdaopt.simulation.kernels.bits import count_bits
from lambdaopt.simulation.kernels.jit import ZERO, Array, inline, kernel
from lambdaopt.simulation.kernels.randomness import ARRIVALS, LOW_63_BITS, draw, uniform
from lambdaopt.simulation.kernels.users import Users, set_total
from lambdaopt.simulation.kernels.vectors import at_least, load
from lambdaopt.simulation.widths import LANES

FIXED, _POISSON, _BINOMIAL = range(3)
_LAWS = {"fixed": FIXED, "poisson": _POISSON, "binomial": _BINOMIAL}

# 63 random bits above step i make a Poisson(1) number above i. There is a step for each of
# a vector's 16 lanes, and a number above 16 has a probability of 1e-15.
_POISSON_PROBABILITIES = [math.exp(-1) / math.factorial(count) for count in range(LANES)]
_POISSON_STEPS = (np.cumsum(_POISSON_PROBABILITIES) * 2.0**63).astype(np.int64)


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
    """Set the frame's users in `present`, by level, and their total. False if they do not fit.

    `present` starts as a copy of the means, which is all that fixed traffic needs.
    """
    if arrivals.law == _POISSON:
        _draw_poisson(arrivals.means, present, draw(frame_key, ARRIVALS))
    elif arrivals.law == _BINOMIAL:
        _draw_binomial(arrivals.means, arrivals.population, present, draw(frame_key, ARRIVALS))
    total = present[len(present) - 1]
    return set_total(users, total)


@kernel
def _draw_poisson(means: Array, present: Array, key: int) -> None:
    """Each unit of the mean brings Poisson(1) users."""
    mean = ZERO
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

    For a mean of n the deadline is −ln(1 − n/N), which a device meets with the probability n/N.
    With k awake, the next one wakes after Exp(1) / (N − k), so only those that send are ever drawn.
    """
    awake = ZERO
    next_waking = _time_to_next(key, awake, population)
    for level in range(len(means)):
        if means[level] == population:
            present[level] = population
            continue
        deadline = -math.log1p(-means[level] / population)
        while awake < population and next_waking < deadline:
            awake += 1
            next_waking += _time_to_next(key, awake, population)
        present[level] = awake


@inline
def _time_to_next(key: int, awake: int, population: int) -> float:
    """How long after the last one the next device wakes. It is not used once all are awake."""
    return -math.log(1 - uniform(draw(key, awake))) / (population - awake)
