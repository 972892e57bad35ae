"""A loss rate and its 95% interval, from sums over frames.

Losses within a frame are strongly correlated, so the frame is the sample. Its loss rate lies in
[0, 1] and is often very skewed: in rare frames decoding stalls. Each end of the interval is a
quantile of the mean under a Bayesian bootstrap of the frames seen plus one extreme frame (all lost
for the upper end, none for the lower), taken from the beta distribution with the same two moments.
For frames that lose all or nothing this is the Clopper-Pearson interval, and for rare losses it is
the gamma interval with one worst-case frame added.

Where frames offer different amounts, as with Poisson traffic or for one class of users, the loss
rate is a ratio of two sums. Its variance comes from linearising it, and the same interval is taken
for as many equal frames as the unequal ones are worth.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from lambdaopt.common.checks import Floats

_TAIL = 0.025


class Sample(NamedTuple):
    """What some frames say about a loss rate."""

    frames: Floats | int  # how many equal frames they are worth
    plr: Floats
    variance: Floats  # of `plr`

    def interval(self, worst: float = 1) -> tuple[Floats, Floats]:
        """The 95% interval. `worst` is the rate of the extreme frame for its upper end."""
        squares = self.frames * (self.plr**2 + self.frames * self.variance)
        return loss_interval(self.frames, self.frames * self.plr, squares, worst)


def equal_frames(frames: int, plr: Floats, offered: Floats, lost_squared: Floats) -> Sample:
    """The sample of frames that all offer the same. The last two arguments are sums over them."""
    variance = lost_squared / offered**2 - plr**2 / frames
    return Sample(frames, plr, np.maximum(variance, 0))


def unequal_frames(
    plr: Floats,
    offered: Floats,
    lost_squared: Floats,
    offered_squared: Floats,
    lost_times_offered: Floats,
    heaviest_user: float = 1.0,
) -> Sample:
    """The sample of frames that offer different amounts.

    The four arguments after `plr` are sums over the frames, and the last is the most that one user
    adds to what a frame offers.
    """
    residuals = lost_squared - 2 * plr * lost_times_offered + plr**2 * offered_squared
    variance = np.maximum(residuals, 0) / offered**2
    worth = np.where(offered_squared > 0, offered**2 / np.maximum(offered_squared, 1), 0.0)
    # A small class may owe much of its loss to rare, heavy users, none of whom has been seen yet.
    # So the extreme frame must weigh at least as much as one of them.
    worth = np.minimum(worth, offered / heaviest_user)

    # A rate between 0 and 1 cannot vary more than one that is only ever 0 or 1.
    most_worth = np.divide(
        plr * (1 - plr),
        variance,
        out=np.full_like(variance, np.inf),
        where=variance * plr * (1 - plr) > 0,
    )
    return Sample(np.minimum(worth, most_worth), plr, variance)


def loss_interval(
    frames: Floats | int, total: ArrayLike, squares: ArrayLike, worst: float = 1
) -> tuple[Floats, Floats]:
    """The interval for the mean loss rate, from the sums of the frames' rates and their squares."""
    low = _quantile_with(0, _TAIL, frames, total, squares)
    high = _quantile_with(worst, 1 - _TAIL, frames, total, squares)
    return low, high


def _quantile_with(
    extreme: float, probability: float, frames: Floats | int, total: ArrayLike, squares: ArrayLike
) -> Floats:
    """A quantile of the mean rate, once a frame with the rate `extreme` has joined the others."""
    from scipy.special import betaincinv

    mean = (np.asarray(total) + extreme) / (frames + 1)
    variance = ((np.asarray(squares) + extreme**2) / (frames + 1) - mean**2) / (frames + 2)
    is_certain = (mean <= 0) | (mean >= 1) | (variance <= 0)
    divisor = np.where(is_certain, 1, variance)
    # The sum of the beta distribution's two parameters.
    size = np.where(is_certain, 1, mean * (1 - mean) / divisor - 1)
    return np.where(is_certain, mean, betaincinv(mean * size, (1 - mean) * size, probability))
