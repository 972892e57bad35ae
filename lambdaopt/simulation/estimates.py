"""From counts to loss rates, intervals, the peak and the loads that meet targets."""

import bisect
import dataclasses
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from lambdaopt.common.checks import Floats
from lambdaopt.simulation.counts import (
    LOST,
    LOST_SQUARED,
    LOST_TIMES_OFFERED,
    OFFERED,
    OFFERED_SQUARED,
    Counts,
    Sums,
)
from lambdaopt.simulation.intervals import Sample, equal_frames, unequal_frames
from lambdaopt.simulation.weights import FULL_WEIGHT, coarse_shift

# One of a job's tallied user counts, or several. An answer has the same shape.
UserCounts: TypeAlias = int | Sequence[int] | NDArray[np.int64]
_Levels: TypeAlias = NDArray[np.intp] | slice


@dataclasses.dataclass(frozen=True)
class Point:
    """The loss and the throughput at one load.

    Attributes
    ----------
    load : float
        The users over the product of slots and stations.
    users : int
        The users of a frame, of all classes. If their number varies, this is its mean.
    frames : int
        The frames that were simulated; 0 for an exact point.
    lost : int or None
        The users lost in all those frames; None for an exact point and for one class.
    plr : float
        The packet loss rate: the users lost over the users offered.
    plr_low, plr_high : float
        The ends of its 95% interval.
    plr_stderr : float or None
        Its standard error over frames; None after a single frame.
    throughput : float
        The users collected for each slot and station. A class's point counts only its own.
    uncovered : float
        The share of the users whom no station hears.
    update_rate : float or None
        With a finite population, each device's probability of a new reading in a slot.
    mean_age : float or None
        With a finite population, the mean age of information in slots, where it is defined.
    mean_age_low, mean_age_high : float or None
        The ends of its 95% interval.
    error_floor : float or None
        A lower bound on the loss rate, from stopping sets among users whom the same stations hear;
        see `predict`. Only `simulate` and `verify` give it, where it holds and is quick.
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
    update_rate: float | None = None
    mean_age: float | None = None
    mean_age_low: float | None = None
    mean_age_high: float | None = None
    # It is theory and not a count, so a stored run's points equal those that were simulated.
    error_floor: float | None = dataclasses.field(default=None, compare=False)


@dataclasses.dataclass(frozen=True)
class MaxLoad:
    """The largest load that meets a target.

    Attributes
    ----------
    target_plr : float
        The packet loss rate that must not be exceeded.
    load : float or None
        The largest load whose simulated loss rate meets the target; None if there is none.
    load_low, load_high : float or None
        The ends of its 95% interval. An end is None if it lies outside the loads simulated.
    users, users_low, users_high : int or None
        The same three, as users of a frame.
    reason : str or None
        Why `load` is None.
    """

    target_plr: float
    load: float | None = None
    load_low: float | None = None
    load_high: float | None = None
    users: int | None = None
    users_low: int | None = None
    users_high: int | None = None
    reason: str | None = None


class Estimates:
    """The curve of one job, for all of its users together.

    Parameters
    ----------
    counts : Counts
        The sums over the job's frames.
    users : sequence of int
        The user count of each level, in rising order.
    checks : int
        The product of slots and stations, which is the number of users at load 1.
    """

    def __init__(
        self, counts: Counts, users: Sequence[int] | NDArray[np.int64], checks: int
    ) -> None:
        self.counts = counts
        self.users = np.asarray(users)
        self.checks = checks
        self.fewest = int(users[0])
        self.most = int(users[-1])
        self.share = 1.0  # of the traffic that this curve is about

    def of_class(self, index: int, share: float) -> "ClassEstimates":
        """The curve of one of the job's classes or, if it tallies by degree, of one degree."""
        return ClassEstimates(self, index, share)

    def plr(self, users: UserCounts) -> Floats:
        """The users lost over the users offered."""
        levels = self._levels(users)
        return self._lost(levels) / self._offered(levels)

    def interval(self, users: UserCounts) -> tuple[Floats, Floats]:
        """The lower and the upper end of the loss rate's 95% interval."""
        return self._sample(users).interval()

    def stderr(self, users: UserCounts) -> Floats:
        """The loss rate's standard error over frames; 0 after a single frame."""
        frames = self.counts.frames
        return np.sqrt(self._sample(users).variance * frames / max(frames - 1, 1))

    def uncovered(self, users: int) -> float:
        """The share of the users whom no station hears. It is the same in every class."""
        level = self._levels(users)
        return float(self.counts.uncovered[level] / self._users_offered(level))

    def users_by_degree(self, users: UserCounts) -> Floats:
        """For a job that tallies by degree: the users of all frames, with a row for each degree."""
        return _class_sums(self.counts)[OFFERED][:, self._levels(users)] / FULL_WEIGHT

    def plr_by_degree(self, users: UserCounts) -> Floats:
        """For a job that tallies by degree: L_s, the loss rate of users of degree s, in rows.

        It is 0 for a degree that no user drew.
        """
        lost = _class_sums(self.counts)[LOST][:, self._levels(users)] / FULL_WEIGHT
        return lost / np.maximum(self.users_by_degree(users), 1)

    def relative_half_width(self, users: UserCounts, floor: float = 0.0) -> float:
        """The widest among the points, relative to the loss rate or to `floor` if that is more."""
        low, high = self.interval(users)
        with np.errstate(divide="ignore"):
            return float(np.max((high - low) / 2 / np.maximum(self.plr(users), floor)))

    def point(self, users: int) -> Point:
        """All values at one of the tallied user counts."""
        load = users / self.checks
        plr = float(self.plr(users))
        low, high = self.interval(users)
        return Point(
            load=load,
            users=users,
            frames=self.counts.frames,
            lost=self._users_lost(users),
            plr=plr,
            plr_low=float(low),
            plr_high=float(high),
            plr_stderr=float(self.stderr(users)) if self.counts.frames > 1 else None,
            throughput=self.share * load * (1 - plr),
            uncovered=self.uncovered(users),
        )

    def collected(self) -> Floats:
        """The mean number of users collected in a frame, at each level."""
        return self.share * self.users * (1 - self.plr(self.users))

    def peak_users(self) -> int | None:
        """Where the throughput peaks, unless that cannot be told from an end of the span."""
        ends = [self.most]
        # Nothing lies below one user, so the peak may be there.
        if self.fewest > 1:
            ends.append(self.fewest)
        collected = self.collected()
        noise = self.share * np.array(ends) * self.stderr(ends)
        if np.all(collected.max() > collected[self._levels(ends)] + noise):
            return int(self.users[collected.argmax()])
        return None

    def last_within(self, target: float) -> int | None:
        """The largest user count whose simulated loss rate is at most the target."""
        every = slice(None)
        within = self.users[self._lost(every) <= target * self._offered(every)]
        return int(within[-1]) if len(within) else None

    def max_load(self, target: float) -> MaxLoad:
        """The largest load that meets the target, or the reason why none was found."""
        uncovered = self.uncovered(self.most)
        if uncovered > target:
            reason = f"out of reach: a share of {uncovered:.3g} of the users is uncovered"
            return MaxLoad(target, reason=reason)
        users = self.last_within(target)
        if users is None:
            where = "even with one user" if self.fewest == 1 else "at any load simulated; go lower"
            return MaxLoad(target, reason=f"not met {where}")
        if users == self.most:
            return MaxLoad(target, reason="still met at the highest load simulated; go higher")

        low = self._last_surely_within(target, users)
        high = self._last_maybe_within(target, users)
        return MaxLoad(
            target_plr=target,
            load=users / self.checks,
            load_low=None if low is None else low / self.checks,
            load_high=None if high is None else high / self.checks,
            users=users,
            users_low=low,
            users_high=high,
        )

    def _last_surely_within(self, target: float, users: int) -> int | None:
        """The last count up to `users` at which the interval's upper end meets the target."""
        below = self.users[self.users <= users]
        met = bisect.bisect(below, target, key=lambda count: float(self.interval(count)[1]))
        return int(below[met - 1]) if met > 0 else None

    def _last_maybe_within(self, target: float, users: int) -> int | None:
        """The last count from `users` on before the interval's lower end misses the target."""
        above = self.users[self.users > users]
        met = bisect.bisect(above, target, key=lambda count: float(self.interval(count)[0]))
        return int(above[met]) - 1 if met < len(above) else None

    def _levels(self, users: UserCounts) -> NDArray[np.intp]:
        levels = np.minimum(np.searchsorted(self.users, users), len(self.users) - 1)
        assert np.array_equal(self.users[levels], users), "these user counts were not tallied"
        return levels

    def _users_offered(self, levels: _Levels) -> Floats:
        """The users of all frames and classes, or 1 if there were none."""
        if self.counts.offered is None:
            return self.users[levels] * float(self.counts.frames)
        return np.maximum(self.counts.offered[0, levels], 1.0)

    # The curve of a class replaces the four methods below, and nothing else.

    def _users_lost(self, users: int) -> int | None:
        return int(self.counts.lost[self._levels(users)])

    def _lost(self, levels: _Levels) -> Sums:
        return self.counts.lost[levels]

    def _offered(self, levels: _Levels) -> Floats:
        return self._users_offered(levels)

    def _sample(self, users: UserCounts) -> Sample:
        levels = self._levels(users)
        plr = self.plr(users)
        offered = self._offered(levels)
        lost_squared = self.counts.squares[levels].astype(float)
        if self.counts.offered is None:
            return equal_frames(self.counts.frames, plr, offered, lost_squared)
        _, offered_squared, products = self.counts.offered[:, levels]
        return unequal_frames(plr, offered, lost_squared, offered_squared, products)


class ClassEstimates(Estimates):
    """The curve of one class: its weight lost over its weight offered, at the load of all users.

    Parameters
    ----------
    everyone : Estimates
        The curve of a job with classes.
    index : int
        The class's place among them.
    share : float
        Its share of the traffic.
    """

    def __init__(self, everyone: Estimates, index: int, share: float) -> None:
        super().__init__(everyone.counts, everyone.users, everyone.checks)
        self.share = share
        self._sums = _class_sums(everyone.counts)[:, index].astype(float)

    def _users_lost(self, users: int) -> None:
        """No user is of one class alone, so none can be counted."""

    def _lost(self, levels: _Levels) -> Floats:
        return self._sums[LOST, levels]

    def _offered(self, levels: _Levels) -> Floats:
        return np.maximum(self._sums[OFFERED, levels], 1.0)

    def _sample(self, users: UserCounts) -> Sample:
        levels = self._levels(users)
        coarse_unit = 2 ** coarse_shift(self.most)
        return unequal_frames(
            plr=self.plr(users),
            offered=self._offered(levels) / coarse_unit,
            lost_squared=self._sums[LOST_SQUARED, levels],
            offered_squared=self._sums[OFFERED_SQUARED, levels],
            lost_times_offered=self._sums[LOST_TIMES_OFFERED, levels],
            heaviest_user=FULL_WEIGHT / coarse_unit,
        )


def _class_sums(counts: Counts) -> Sums:
    assert counts.by_class is not None, "the job tallied neither classes nor degrees"
    return counts.by_class
