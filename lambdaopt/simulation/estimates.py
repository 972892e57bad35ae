"""From counts to loss rates, intervals, the peak and the loads that meet targets.

Losses within a frame are strongly correlated, so the frame is the sample. Its loss rate lies in
[0, 1] and is often very skewed: rare frames collapse. Each end of the 95% interval is a quantile
of the mean under a Bayesian bootstrap of the frames seen plus one extreme frame (all lost for the
upper end, none for the lower), taken from the beta distribution with the same two moments. For
frames that lose all or nothing this is the Clopper-Pearson interval, and for rare losses it is
the gamma interval with one worst-case frame added.

With Poisson traffic the loss rate is a ratio of two sums. Its variance comes from linearising it,
and the same interval is taken for as many equal frames as the unequal ones are worth.
"""

import bisect
import dataclasses
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lambdaopt.common.checks import Floats
from lambdaopt.simulation.counts import Counts

_TAIL = 0.025


@dataclasses.dataclass(frozen=True)
class Point:
    """One load. `load` is users / (slots × stations), and `plr_low` to `plr_high` is 95%.

    With Poisson traffic, `users` is the mean of a frame. An exact point has no frames, and `lost`
    is None.
    """

    load: float
    users: int
    frames: int
    lost: int | None
    plr: float
    plr_low: float
    plr_high: float
    plr_stderr: float | None
    throughput: float
    uncovered: float


@dataclasses.dataclass(frozen=True)
class MaxLoad:
    """The largest load that meets a target. Where `load` is None, `reason` says why.

    An end of the interval is None where it lies outside the loads simulated.
    """

    target_plr: float
    load: float | None = None
    load_low: float | None = None
    load_high: float | None = None
    users: int | None = None
    users_low: int | None = None
    users_high: int | None = None
    reason: str | None = None


def loss_interval(frames: Any, total: ArrayLike, squares: ArrayLike) -> tuple[Floats, Floats]:
    """The interval for the mean loss rate, from the sums of the frames' rates and their squares."""
    from scipy.special import betaincinv

    ends = []
    for extreme, level in ((0, _TAIL), (1, 1 - _TAIL)):
        mean = (np.asarray(total) + extreme) / (frames + 1)
        variance = ((np.asarray(squares) + extreme) / (frames + 1) - mean**2) / (frames + 2)
        certain = (mean <= 0) | (mean >= 1) | (variance <= 0)
        size = np.where(certain, 1, mean * (1 - mean) / np.where(certain, 1, variance) - 1)
        ends.append(np.where(certain, mean, betaincinv(mean * size, (1 - mean) * size, level)))
    return ends[0], ends[1]


class Estimates:
    """The curve of one job at its user counts, in a network of `checks` = τ m checks."""

    def __init__(self, counts: Counts, users: Sequence[int], checks: int) -> None:
        self.counts, self.users, self.checks = counts, np.asarray(users), checks
        self.fewest, self.most = users[0], users[-1]

    def _offered(self, index: Any) -> Floats:
        if self.counts.offered is None:
            return self.users[index] * float(self.counts.frames)
        return np.maximum(self.counts.offered[0, index], 1.0)

    def _index(self, users: Any) -> Any:
        index = np.minimum(np.searchsorted(self.users, users), len(self.users) - 1)
        assert np.array_equal(self.users[index], users), "these user counts were not tallied"
        return index

    def _moments(self, users: Any) -> tuple[Any, Floats, Floats]:
        """How many equal frames the sample is worth, the loss rate, and that rate's variance."""
        index, counts = self._index(users), self.counts
        offered, plr = self._offered(index), self.plr(users)
        if counts.offered is None:
            spread = counts.squares[index] / offered**2 - plr**2 / counts.frames
            return counts.frames, plr, np.maximum(spread, 0)
        _, squares, products = counts.offered[:, index]
        spread = (
            np.maximum(counts.squares[index] - 2 * plr * products + plr**2 * squares, 0)
            / offered**2
        )
        # A rate between 0 and 1 cannot vary more than one that is only ever 0 or 1.
        bounded = np.divide(
            plr * (1 - plr),
            spread,
            out=np.full_like(spread, np.inf),
            where=spread * plr * (1 - plr) > 0,
        )
        return np.minimum((squares > 0) * offered**2 / np.maximum(squares, 1), bounded), plr, spread

    def plr(self, users: Any) -> Floats:
        index = self._index(users)
        return self.counts.lost[index] / self._offered(index)

    def interval(self, users: Any) -> tuple[Floats, Floats]:
        frames, plr, spread = self._moments(users)
        return loss_interval(frames, frames * plr, frames * (plr**2 + frames * spread))

    def stderr(self, users: Any) -> Floats:
        """The standard error over frames; 0 after a single frame."""
        return np.sqrt(
            self._moments(users)[2] * self.counts.frames / max(self.counts.frames - 1, 1)
        )

    def uncovered(self, users: int) -> float:
        index = self._index(users)
        return float(self.counts.uncovered[index] / self._offered(index))

    def relative_half_width(self, users: Sequence[int], floor: float = 0.0) -> float:
        """The widest among the points, relative to the loss rate or to `floor` if that is more."""
        low, high = self.interval(users)
        with np.errstate(divide="ignore"):
            return float(np.max((high - low) / 2 / np.maximum(self.plr(users), floor)))

    def point(self, users: int) -> Point:
        plr, (low, high) = float(self.plr(users)), self.interval(users)
        return Point(
            load=users / self.checks,
            users=users,
            frames=self.counts.frames,
            lost=int(self.counts.lost[self._index(users)]),
            plr=plr,
            plr_low=float(low),
            plr_high=float(high),
            plr_stderr=float(self.stderr(users)) if self.counts.frames > 1 else None,
            throughput=users / self.checks * (1 - plr),
            uncovered=self.uncovered(users),
        )

    def collected(self) -> Floats:
        """The mean number of users collected in a frame, at each user count."""
        return self.users * (1 - self.plr(self.users))

    def peak_users(self) -> int | None:
        """Where the throughput peaks, unless that cannot be told from an end of the span."""
        collected = self.collected()
        # Nothing lies below one user, so the peak may be there.
        ends = np.array([self.most] + [self.fewest] * (self.fewest > 1))
        if np.all(collected.max() > collected[self._index(ends)] + ends * self.stderr(ends)):
            return int(self.users[collected.argmax()])
        return None

    def last_within(self, target: float) -> int | None:
        """The largest user count whose estimated loss rate is at most the target."""
        within = self.users[self.counts.lost <= target * self._offered(slice(None))]
        return int(within[-1]) if len(within) else None

    def max_load(self, target: float) -> MaxLoad:
        users, uncovered = self.last_within(target), self.uncovered(self.most)
        if uncovered > target:
            reason = f"out of reach: a share of {uncovered:.3g} of the users is uncovered"
            return MaxLoad(target, reason=reason)
        if users is None:
            where = "even with one user" if self.fewest == 1 else "at any load simulated; go lower"
            return MaxLoad(target, reason=f"not met {where}")
        if users == self.most:
            return MaxLoad(target, reason="still met at the highest load simulated; go higher")

        # The last counts at which the upper end, and then the lower one, meets the target.
        below, above = self.users[self.users <= users], self.users[self.users > users]
        sure = bisect.bisect(below, target, key=lambda count: float(self.interval(count)[1]))
        maybe = bisect.bisect(above, target, key=lambda count: float(self.interval(count)[0]))
        low = int(below[sure - 1]) if sure else None
        high = int(above[maybe]) - 1 if maybe < len(above) else None
        load, load_low, load_high = (n and n / self.checks for n in (users, low, high))
        return MaxLoad(target, load, load_low, load_high, users, low, high)
