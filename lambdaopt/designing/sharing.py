"""Sharing one mixture of degrees out among classes of users, so that each meets its target.

The network sees only the mixture Λ = Σ π_c Λ^c. Given that, a user's chance L_s of being lost
depends on its degree s alone, and class c loses Σ Λ^c_s L_s. So a design can search over mixtures,
and decide afterwards which class sends with which degree.

Line the users up from the lowest L_s to the highest, and let F(m) be the loss that the first share
m of them contributes. Sort the classes by their targets P_c. The k strictest classes can do no
better than to take the head of the line, so they need

    F(π_1 + … + π_k) ≤ π_1 P_1 + … + π_k P_k.

If that holds for every k, it is also enough: `share_out` constructs the distributions.
"""

import numpy as np
from numpy.typing import ArrayLike

from lambdaopt.common.checks import Floats

# A smaller part of a class is only the rounding of sums.
_DUST = 1e-13


def worst_ratio(
    weights: ArrayLike, losses: ArrayLike, shares: ArrayLike, targets: ArrayLike
) -> Floats:
    """The highest ratio of a class's loss rate to its target, when the mixture is shared out best.

    All targets can be met if and only if it is at most 1.

    Parameters
    ----------
    weights
        The mixture's weight Λ_s of each degree.
    losses
        L_s of the same degrees, on the last axis. Any other axes, such as one for the number of
        users, are those of the result. The loss of a degree without weight may be NaN.
    shares, targets
        The share of the users and the target loss rate of each class, in any order.

    Examples
    --------
    >>> float(worst_ratio([0.75, 0.25], [0.04, 0.001], shares=[0.25, 0.75], targets=[0.002, 0.1]))
    0.5
    """
    weights = np.asarray(weights, dtype=float)
    in_use = weights > 0
    losses = np.asarray(losses, dtype=float)[..., in_use]
    line = np.argsort(losses, axis=-1)
    losses = np.take_along_axis(losses, line, axis=-1)
    weights = weights[in_use][line]

    strictest_first = np.argsort(targets)
    shares = np.asarray(shares, dtype=float)[strictest_first]
    targets = np.asarray(targets, dtype=float)[strictest_first]
    ratios = [
        np.sum(_stretch(weights, 0.0, head) * losses, axis=-1) / allowed
        for head, allowed in zip(np.cumsum(shares), np.cumsum(shares * targets), strict=True)
    ]
    return np.asarray(np.max(ratios, axis=0))


def share_out(
    weights: ArrayLike, losses: ArrayLike, shares: ArrayLike, targets: ArrayLike
) -> Floats:
    """Each class's own weights, as one row for each class, such that `worst_ratio` is reached.

    The arguments are those of `worst_ratio`, with one loss for each degree.

    This is a linear programme, which is solved here directly, since its coefficients span more
    decades than a solver's tolerance allows. The strictest class takes the unbroken stretch of the
    line that just uses up what the ratio allows it. Users ahead of that stretch lose less than any
    other class may, and for a head that reaches past it, both sides of the test fall by the same
    amount. So the test still holds for the other classes, and they go on in the same way.

    Examples
    --------
    >>> share_out([0.75, 0.25], [0.04, 0.001], shares=[0.25, 0.75], targets=[0.002, 0.1]).tolist()
    [[0.0, 1.0], [1.0, 0.0]]
    """
    weights = np.asarray(weights, dtype=float)
    losses = np.where(weights > 0, np.asarray(losses, dtype=float), 1.0)
    shares = np.asarray(shares, dtype=float)
    targets = np.asarray(targets, dtype=float)

    line = np.argsort(losses, kind="stable")
    losses = losses[line]
    left = weights[line]
    rows = np.zeros((len(shares), len(weights)))
    strictest_first = np.argsort(targets, kind="stable")
    for place, own in enumerate(strictest_first):
        waiting = strictest_first[place:]
        ratio = float(worst_ratio(left, losses, shares[waiting], targets[waiting]))
        taken = _stretch_that_loses(left, losses, shares[own], ratio * targets[own])
        rows[own, line] = taken / taken.sum()
        left = left - taken
    return rows


def _stretch(weights: Floats, start: float, share: float) -> Floats:
    """How much of each degree lies in the stretch of the line from `start` to `start + share`."""
    ends = np.cumsum(weights, axis=-1)
    inside = np.minimum(ends, start + share) - np.maximum(ends - weights, start)
    return np.where(inside > _DUST * share, np.minimum(inside, weights), 0.0)


def _stretch_that_loses(weights: Floats, losses: Floats, share: float, plr: float) -> Floats:
    """The stretch with this share whose loss rate is `plr`, or the last one if all lose less."""
    # The rate rises with the start, and is linear until either end passes on to another degree.
    ends = np.cumsum(weights)
    last_start = max(ends[-1] - share, 0.0)
    starts = np.unique(np.clip([0.0, *ends, *(ends - share)], 0.0, last_start))
    rates = [_stretch(weights, start, share) @ losses / share for start in starts]
    start = float(np.interp(plr, np.maximum.accumulate(rates), starts))
    return _stretch(weights, start, share)
