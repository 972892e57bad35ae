"""The loss rate of a cell on its own: a single station's, averaged over the others in the cell.

With n users in a frame, a cell with the share Pr(S) holds Binomial(n − 1, Pr(S)) others. With
Poisson traffic they are Poisson(n Pr(S)), and with N devices, each active with probability a,
Binomial(N − 1, a Pr(S)).

Putting a counted share into those laws would overstate the loss. If j of J sampled others share a
user's cell, the unbiased form takes the frame's n − 1 others from those J, which gives
Hypergeometric(J, j, n − 1). For a random n, that is averaged over n.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from lambdaopt.common.checks import Floats
from lambdaopt.exact.recursion import DeclinedError
from lambdaopt.model.traffic import Traffic

_SECONDS_PER_TERM = 2e-8
# A load takes as long as this many terms, however few it has.
_TERMS_OF_A_STEP = 3000
_TERMS_AT_ONCE = 2**20
# A missing probability below this may be the rounding of the others' sum.
_LEAST_TAIL = 1e-6
# Where very many counts of users are needed, each that is computed is this far above the last.
_GRID_RATIO = 1.01


def most_in_a_frame(traffic: Traffic, users: int) -> int:
    """Return a count that a frame with this mean next to never passes."""
    if not traffic.random_counts:
        return users
    return traffic.capped(users + math.ceil(6 * math.sqrt(users)) + 10)


def cell_losses(
    shares: Floats,
    counted_among: int | None,
    traffic: Traffic,
    users: Sequence[int],
    rates: Floats,
    most_seconds: float,
) -> Floats:
    """Return the loss rates, indexed by number of users, cell and group of users.

    Row k of `rates` is a single station's loss with k others. With more others than it has rows,
    the last row is used, which can only lower the result. `counted_among` is as in `CellFinder`.
    """
    if counted_among is None:
        _check_cost(len(users) * (len(shares) * len(rates) + _TERMS_OF_A_STEP), most_seconds)
        blocks = np.array_split(shares, 1 + len(shares) * len(rates) // _TERMS_AT_ONCE)
        return np.array(
            [
                np.concatenate(
                    [_mean_loss(_thinned(traffic, n, part, len(rates)), rates) for part in blocks]
                )
                for n in users
            ]
        )

    from scipy.special import gammaln

    in_cell = np.rint(shares * counted_among).astype(np.int64)
    rates = rates[: in_cell.max(initial=0) + 1]
    grid = _counts_of_others(traffic, users)
    to_mix = sum(users) + len(users) * _TERMS_OF_A_STEP
    _check_cost(len(grid) * len(shares) * len(rates) + to_mix, most_seconds)
    log_factorials = gammaln(np.arange(counted_among + 1) + 1)
    on_grid = [
        _mean_loss(_hypergeometric(log_factorials, in_cell, others, len(rates)), rates)
        for others in grid.tolist()
    ]
    mixing = [_weights_on_grid(traffic, count, grid) for count in users]
    return np.tensordot(mixing, on_grid, axes=1)


def _check_cost(terms: int, most_seconds: float) -> None:
    if terms * _SECONDS_PER_TERM > most_seconds:
        raise DeclinedError("summing its cells at so many loads would take too long; take fewer")


def _mean_loss(probabilities: Floats, rates: Floats) -> Floats:
    tail = 1 - probabilities.sum(axis=1, keepdims=True)
    return probabilities @ rates + np.where(tail > _LEAST_TAIL, tail, 0) * rates[-1]


def _thinned(traffic: Traffic, users: int, shares: Floats, length: int) -> Floats:
    """For each cell, the probabilities of 0 to `length` − 1 others in it."""
    from scipy.special import gammaln, xlog1py, xlogy

    counts = np.arange(length)
    means = users * shares[:, None]
    if traffic.random_counts and traffic.population is None:
        return np.exp(xlogy(counts, means) - means - gammaln(counts + 1))

    # A fixed number of users is a population in which every device is active.
    devices = traffic.population or users
    counts = counts[:devices]
    in_cell = np.minimum(means / devices, 1)
    # A running sum, since two log-gammas of a large number would cancel badly.
    log_choices = np.append(0.0, np.cumsum(np.log((devices - counts[1:]) / counts[1:])))
    probabilities = np.zeros((len(shares), length))
    probabilities[:, : len(counts)] = np.exp(
        log_choices + xlogy(counts, in_cell) + xlog1py(devices - 1 - counts, -in_cell)
    )
    return probabilities


def _hypergeometric(
    log_factorials: Floats, in_cell: NDArray[np.int64], others: int, length: int
) -> Floats:
    """For each cell, the probabilities that 0 to `length` − 1 of a frame's `others` are in it."""

    def log_choices(n: NDArray[np.int64], k: NDArray[np.int64]) -> Floats:
        ways = log_factorials.take(k, mode="clip") + log_factorials.take(n - k, mode="clip")
        return np.where((k >= 0) & (k <= n), log_factorials[n] - ways, -np.inf)

    sampled = len(log_factorials) - 1
    counts = np.arange(length)
    inside = log_choices(in_cell[:, None], counts)
    outside = log_choices(sampled - in_cell[:, None], others - counts)
    return np.exp(inside + outside - log_choices(np.array(sampled), np.array(others)))


def _counts_of_others(traffic: Traffic, users: Sequence[int]) -> NDArray[np.int64]:
    """The counts of a frame's other users to compute at: those needed, or a fine grid of them."""
    most = most_in_a_frame(traffic, max(users))
    steps = math.ceil(math.log(most) / math.log(_GRID_RATIO)) + 1
    grid = np.unique(np.rint(np.geomspace(1, most, steps)).astype(np.int64))
    if traffic.random_counts or len(users) > len(grid):
        return grid - 1
    return np.unique(users) - 1


def _weights_on_grid(traffic: Traffic, users: int, grid: NDArray[np.int64]) -> Floats:
    """The law of a frame's other users, with each count shared between its neighbours in `grid`."""
    probabilities, _ = traffic.others(users, most_in_a_frame(traffic, users))
    counts = np.flatnonzero(probabilities)
    beyond, below = np.modf(np.interp(counts, grid, np.arange(len(grid))))
    weights = np.zeros(len(grid) + 1)
    np.add.at(weights, below.astype(np.int64), probabilities[counts] * (1 - beyond))
    np.add.at(weights, below.astype(np.int64) + 1, probabilities[counts] * beyond)
    return weights[:-1]
