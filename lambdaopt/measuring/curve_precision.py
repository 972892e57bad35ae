"""Bringing every value of a curve to one precision, in spans that halve.

Low loads lose few packets, so they need the most frames, and their frames are the cheapest. A run
therefore ends once the upper half of its span is precise. What is still too rough then goes to a
new run, from one user to the highest of those values, and so on.
"""

import dataclasses
import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from lambdaopt.measuring.narrowing import NarrowedCurve
from lambdaopt.measuring.stopping import load_step
from lambdaopt.results.curve import max_load_of, peak_of
from lambdaopt.running.runner import Run
from lambdaopt.simulation.estimates import Estimates, MaxLoad
from lambdaopt.simulation.job import Job

# Where a curve is nearly flat, as just above the uncovered share, a load could take hours to pin
# down. It gives way once the loss rate there is this many times finer than the precision.
_FLAT_CURVE = 4
# A run that needs at most twice its frames goes on: a new one at half the span would cost more.
_NEARLY_DONE = math.sqrt(2)


class Need(NamedTuple):
    """One value: the users that a span must reach to show it, and its half-width over the aim."""

    users: int
    excess: float


@dataclasses.dataclass(frozen=True, kw_only=True)
class CurvePrecision:
    """The values that one curve reports, and the relative half-width that each is to have.

    Attributes
    ----------
    users : sequence of int
        The points whose loss rates are reported.
    targets : sequence of float
        The loss rates whose largest loads are reported.
    precision : float
        The relative half-width of those loss rates and loads, and of the peak throughput.
    floor : float
        A loss rate below this needs only the half-width that this one would.
    """

    users: Sequence[int]
    targets: Sequence[float]
    precision: float
    floor: float

    def first_run(self, job: Job) -> Run:
        """The run of the whole curve."""
        return self._run(job, least_frames=0)

    def next_run(self, curve: NarrowedCurve) -> Run | None:
        """A run over the values that the latest left too rough, or None if it left none."""
        job = curve.latest.job
        estimates = curve.latest.estimates
        rough = [need.users for need in self.needs(job, estimates) if need.excess > 1]
        if not rough:
            return None
        # With no fewer frames than the last, the new run is the finest for all of its span.
        return self._run(dataclasses.replace(job, most=max(rough)), estimates.counts.frames)

    def excess(self, job: Job, estimates: Estimates) -> float:
        """How far a run is from its end, which comes when this is at most 1."""
        half = job.most / 2
        points = self._point_needs(estimates)
        # The other values take longer to work out, and matter only once these are precise.
        upper_points = _worst(need for need in points if need.users > half)
        if upper_points > 1:
            return upper_points

        needs = self.needs(job, estimates)
        everything = _worst(needs)
        if everything <= _NEARLY_DONE:
            return everything
        return _worst(need for need in needs if need.users > half)

    def needs(self, job: Job, estimates: Estimates) -> list[Need]:
        """All values within the span of a run."""
        loads = self._load_needs(job, estimates)
        return [*self._point_needs(estimates), *loads, *self._peak_needs(job, estimates)]

    def _run(self, job: Job, least_frames: int) -> Run:
        def excess(estimates: Estimates) -> float:
            frames = estimates.counts.frames
            if frames < least_frames:
                points = _worst(self._point_needs(estimates))
                return max(points, math.sqrt(least_frames / frames))
            return self.excess(job, estimates)

        return Run(job, None, excess)

    def _point_needs(self, estimates: Estimates) -> list[Need]:
        users = [count for count in self.users if count <= estimates.most]
        low, high = estimates.interval(users)
        wanted = self.precision * estimates.plr(users).clip(min=self.floor)
        return list(itertools.starmap(Need, zip(users, (high - low) / 2 / wanted, strict=True)))

    def _load_needs(self, job: Job, estimates: Estimates) -> Iterator[Need]:
        for target in self.targets:
            found = max_load_of(estimates, target, job.network.population)
            if found.users is None or found.users_high is None:
                continue
            half_width = (found.users_high - (found.users_low or 0)) / 2
            wanted = max(self.precision * found.users, load_step(job) * job.network.checks)
            of_the_plr = estimates.relative_half_width([found.users], target) / self.precision
            # A span with twice the interval hardly ever loses the load from sight.
            reach = min(2 * found.users_high - found.users + 2, job.most)
            yield Need(reach, min(half_width / wanted, _FLAT_CURVE * of_the_plr))

    def _peak_needs(self, job: Job, estimates: Estimates) -> Iterator[Need]:
        """The peak is taken from the whole curve alone."""
        if job.most < max(self.users):
            return
        users = peak_of(estimates, job.network.population).peak_users
        if users is not None:
            point = estimates.point(users)
            half_width = (point.plr_high - point.plr_low) / 2
            yield Need(job.most, half_width / (self.precision * (1 - point.plr)))


def finest_max_load(curve: NarrowedCurve, target: float) -> MaxLoad:
    """The largest load at a target, from the finest run whose span reaches past its interval."""
    population = curve.whole.job.network.population

    def reaches_past_it(run: Run) -> bool:
        found = max_load_of(run.estimates, target, population)
        return found.users_high is not None or run.estimates.last_within(target) is None

    return max_load_of(curve.finest(reaches_past_it).estimates, target, population)


def _worst(needs: Iterable[Need]) -> float:
    return max((need.excess for need in needs), default=0.0)
