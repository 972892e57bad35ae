"""The figures that a simulated design reports, from frames that its search never saw."""

import abc
import dataclasses
import math
from collections.abc import Sequence
from typing import NamedTuple

from lambdaopt.design.plans import Plan
from lambdaopt.design.request import Request
from lambdaopt.design.search import Outcome
from lambdaopt.measuring.curve_fields import point_at
from lambdaopt.results.curve import peak_of
from lambdaopt.results.design import ClassDesign, Measured
from lambdaopt.running.runner import Run, Runner
from lambdaopt.simulation.estimates import Estimates, Point
from lambdaopt.simulation.job import Job


class PlanRuns(NamedTuple):
    """A plan's whole curve, and the run that its figure comes from, which may be the same."""

    whole: Run
    closest: Run


class Measurement(abc.ABC):
    """Measures the winners of searches beside the baselines. Call `run`, and then read the rest.

    Parameters
    ----------
    runner : Runner
        Runs the jobs.
    request : Request
        The design that was asked for.
    job : Job
        Gives the network, the decoder, the seed, and a span past the peak of a typical plan.
    until : float
        The runner's time at which to stop.

    Attributes
    ----------
    runs : dict of Plan to PlanRuns
        The runs of each plan that was measured.
    users : list of int
        The numbers of users to report points at.
    stopped_by : str
        What ended the measurement.
    """

    def __init__(self, runner: Runner, request: Request, job: Job, until: float) -> None:
        self.runs: dict[Plan, PlanRuns] = {}
        self.users: list[int] = []
        self.stopped_by = ""
        self._runner = runner
        self._request = request
        self._job = job
        self._until = until

    @abc.abstractmethod
    def run(self, outcomes: Sequence[Outcome], baselines: Sequence[Plan]) -> list[Plan]:
        """Measure one contender of each search and all baselines, and return those contenders."""

    @abc.abstractmethod
    def users_of_figure(self, plan: Plan) -> int | None:
        """Return the number of users that the plan's figure is about, if it has one."""

    @abc.abstractmethod
    def _with_figure(self, measured: Measured, plan: Plan) -> Measured:
        """Fill in the fields that belong to the goal."""

    def measured(self, plan: Plan, also_at: int | None = None) -> Measured:
        """Return the plan's figures for all users together, with any further point named."""
        whole, closest = self.runs[plan]
        network = whole.job.network
        points = [
            point_at(self._estimates_at(plan, users), users, network.summary, plan.classes)
            for users in self._reported(also_at)
        ]
        curve = Measured(
            distribution=plan.distribution,
            mean_degree=plan.distribution.mean_degree,
            max_load=None,
            max_load_low=None,
            max_load_high=None,
            max_users=None,
            max_users_low=None,
            max_users_high=None,
            frames=closest.estimates.counts.frames,
            points=tuple(points),
            **dataclasses.asdict(peak_of(whole.estimates, network.population)),
        )
        return self._with_figure(curve, plan)

    def classes(self, plan: Plan) -> tuple[ClassDesign, ...] | None:
        """Return each class's figures under the plan, if the goal has classes."""
        goal = self._request.goal
        if goal.targets is None or not goal.has_classes:
            return None
        targets = goal.targets
        users_of_figure = self.users_of_figure(plan)
        found = []
        for index, (name, share) in enumerate(zip(targets.names, targets.shares, strict=True)):
            points = {
                users: self._class_point(plan, index, share, users)
                for users in self._reported(users_of_figure)
            }
            own = ClassDesign(
                name=name,
                share=share,
                distribution=plan.distribution_of(index),
                points=tuple(points.values()),
                target_plr=targets.rates[index],
            )
            assert users_of_figure is not None
            found.append(self._with_class_figure(own, points[users_of_figure]))
        return tuple(found)

    @abc.abstractmethod
    def _with_class_figure(self, own: ClassDesign, point: Point) -> ClassDesign:
        """Fill in a class's loss rate from its point at `users_of_figure`."""

    def _class_point(self, plan: Plan, index: int, share: float, users: int) -> Point:
        estimates = self._estimates_at(plan, users)
        network = self._job.network.summary
        if plan.classes is not None:
            return point_at(estimates.of_class(index, share), users, network)
        # With one distribution for all, every class loses what everyone does.
        point = point_at(estimates, users, network)
        return dataclasses.replace(point, lost=None, throughput=share * point.throughput)

    def _reported(self, also_at: int | None) -> list[int]:
        return self.users if also_at is None else sorted({*self.users, also_at})

    def _estimates_at(self, plan: Plan, users: int) -> Estimates:
        whole, closest = self.runs[plan]
        return closest.estimates if users in closest.job.users else whole.estimates

    def _job_of(self, plan: Plan) -> Job:
        return dataclasses.replace(self._job, distribution=plan.distribution, classes=plan.classes)

    def _most_frames(self, job: Job, work: float, needed: float) -> int | None:
        """Return the cap on a run's frames: this much work, but at least the frames `needed`.

        A flat curve or a rare loss could take minutes to pin down. So the default precision, unlike
        one that the caller names, gives way to this cap.
        """
        if self._request.precision_named:
            return None
        return max(int(work // job.sizes().work), math.ceil(needed))

    def _least_frames(self, job: Job, work: float) -> float:
        """Return the frames that make the default precision finer where they are cheap."""
        return 0.0 if self._request.precision_named else work / job.sizes().work

    def _target_rates(self) -> list[float]:
        targets = self._request.goal.targets
        return [] if targets is None else sorted(set(targets.rates))
