"""A response surface: the loss rate near the leader, fitted to the frames of many plans.

Near the best plan, neighbours differ by less than the noise of any one of them, above all where the
loss comes from a few frames whose decoding stalls. A fit pools all of their frames.

The logarithm of the loss rate is taken as a quadratic in the logarithm of the users and in four
moments of the mixture. It is fitted to the counts of lost users by Poisson regression, in which a
run with few losses, or none, has its due weight. The fit is local: where the loss rate is above the
leader's, the weight falls steeply, as no quadratic holds from the error floor into the waterfall.

Runs that met the same frames form a *block*, with a term of its own for the luck of those frames.
With classes, each degree has a fit of its own, and a class loses what its degrees do.
"""

import itertools
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lambdaopt.common.checks import Floats
from lambdaopt.optimizers.space import SearchSpace
from lambdaopt.running.runner import Run

# The moments: the first two place the waterfall, and the others weigh the low degrees, which make
# the error floor.
_POWERS = (2, 1, -1, -2)
_ITERATIONS = 10
# A prior on each term, worth this many losses. Where losses are few, as in a small class with a
# strict target, it keeps the surface from following them one by one.
_RIDGE = 16
# Above the leader's loss rate, the weight falls with this power of the rate.
_FALL = 6


class Fitted(NamedTuple):
    """Loss rates, with an axis for the plans, one for the classes and one for the levels."""

    plr: Floats
    error: Floats  # the standard error


class _Tally(NamedTuple):
    """The users of one degree, or of all, at one level of one run."""

    run: int
    users: int
    lost: float
    offered: float


def fitted_losses(
    space: SearchSpace, runs: Sequence[Run], plans: Floats, shares: Floats, users: Floats
) -> Fitted:
    """Fit the runs, and predict at `users` for plans that have a row of weights for each class.

    The first plan is the leader, and the fit is surest near its loss at the middle of `users`.
    """
    moments = np.power.outer(np.array(space.degrees, dtype=float), _POWERS)
    tried = np.array([space.weights(run.job.distribution) for run in runs]) @ moments
    tried, wanted = _standardised(tried, shares @ plans @ moments)
    centre = np.log(users).mean()
    spread = np.log(users).std() or 1.0

    def terms(shapes: Floats, counts: Floats) -> Floats:
        return _quadratic(np.column_stack([shapes, (np.log(counts) - centre) / spread]))

    wanted_terms = terms(np.repeat(wanted, len(users), axis=0), np.tile(users, len(plans)))
    wanted_terms = wanted_terms.reshape(len(plans), len(users), -1)
    _, blocks = np.unique([run.job.stream for run in runs], return_inverse=True)

    fits = {}
    for degree, tallies in _tallies(runs).items():
        numbers, counts, lost, offered = map(np.array, zip(*tallies, strict=True))
        seen_terms = terms(tried[numbers], counts)
        fits[degree] = _fit(seen_terms, blocks[numbers], numbers, lost, offered, wanted_terms)
    if None in fits:
        return Fitted(*(each[:, None] for each in fits[None]))

    # A degree that no run has drawn counts as lost.
    unknown = np.ones((2, len(plans), len(users)))
    by_degree = np.stack([fits.get(degree, unknown) for degree in space.degrees], axis=2)
    return Fitted(*(plans @ by_degree))


def _tallies(runs: Sequence[Run]) -> dict[int | None, list[_Tally]]:
    """Return the tallies of each degree, or, without classes, those of all users under None."""
    found = defaultdict(list)
    for number, run in enumerate(runs):
        estimates = run.estimates
        users = estimates.users
        degrees: Sequence[int | None]
        if run.job.by_degree:
            degrees = list(run.job.distribution)
            plr = estimates.plr_by_degree(users)
            offered = estimates.users_by_degree(users)
        else:
            degrees = [None]
            plr = estimates.plr(users)[None]
            offered = users[None] * float(estimates.counts.frames)
        for (row, level), count in np.ndenumerate(offered):
            if count > 0:
                tally = _Tally(number, users[level], float(plr[row, level] * count), count)
                found[degrees[row]].append(tally)
    return found


def _standardised(tried: Floats, wanted: Floats) -> tuple[Floats, Floats]:
    """Return both in coordinates in which all together are uncorrelated, with a variance of 1."""
    both = np.vstack([tried, wanted])
    directions, sizes, _ = np.linalg.svd(both - both.mean(axis=0), full_matrices=False)
    coordinates = directions[:, sizes > 1e-9] * np.sqrt(len(both))
    return coordinates[: len(tried)], coordinates[len(tried) :]


def _quadratic(coordinates: Floats) -> Floats:
    """Return the constant, each coordinate, and the product of each pair, for each row."""
    factors = [np.ones(len(coordinates)), *coordinates.T]
    pairs = itertools.combinations_with_replacement(factors, 2)
    return np.column_stack([first * second for first, second in pairs])


def _fit(
    terms: Floats, blocks: Floats, runs: Floats, lost: Floats, offered: Floats, wanted: Floats
) -> Floats:
    """Return the two arrays of `Fitted` at the `wanted` terms, by reweighted least squares."""
    size = terms.shape[1]
    in_block = np.equal.outer(blocks, np.unique(blocks)).astype(float)
    design = np.hstack([terms, in_block])
    leader = wanted[0, wanted.shape[1] // 2]
    # The surface is that of the logarithm over the mean, which half a loss keeps finite.
    mean = (lost.sum() + 0.5) / offered.sum()
    log_plr = np.zeros(len(lost))
    of_leader = 0.0
    for _ in range(_ITERATIONS):
        expected = offered * mean * np.exp(log_plr)
        weights = expected * np.exp(-(1 + _FALL) * np.maximum(log_plr - of_leader, 0))
        working = log_plr + lost / expected - 1
        information = design.T * weights @ design
        covariance = np.linalg.inv(information + _RIDGE * np.eye(len(information)))
        coefficients = covariance @ (design.T * weights @ working)
        # A prediction has average luck.
        surface, luck = np.split(coefficients.copy(), [size])
        block_shares = weights @ in_block / weights.sum()
        surface[0] += block_shares @ luck
        log_plr = np.clip(terms @ surface, log_plr - 1, log_plr + 1)
        # However low the leader's fit lies, a quarter of the data keeps its full weight.
        of_leader = max(leader @ surface, np.quantile(log_plr, 0.25))

    # The levels of a run share its frames, so only whole runs count as evidence.
    _, first_of_run = np.unique(runs, return_index=True)
    spare = len(first_of_run) - np.linalg.matrix_rank(design[first_of_run])
    residuals = working - design @ coefficients
    dispersion = max(weights @ residuals**2 / max(spare, 1), 1.0)

    offsets = wanted - weights @ terms / weights.sum()
    leverage = np.sum(offsets @ covariance[:size, :size] * offsets, axis=-1)
    of_luck = block_shares**2 @ (luck - block_shares @ luck) ** 2 + 1 / weights.sum()
    plr = np.exp(np.clip(np.log(mean) + wanted @ surface, -100, 0))
    return np.array([plr, plr * np.sqrt(dispersion * np.abs(leverage) + of_luck)])
