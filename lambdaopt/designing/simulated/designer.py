"""A design by simulation: search, measure afresh, and recommend the winner or a baseline."""

import contextlib
import dataclasses
import math
from collections.abc import Mapping, Sequence

from lambdaopt.common.checks import Floats
from lambdaopt.common.errors import UnreachableTargetError
from lambdaopt.designing.findings import Findings
from lambdaopt.designing.flow import find_design
from lambdaopt.designing.goals.base import Goal, Miss
from lambdaopt.designing.plan import Plan
from lambdaopt.designing.request import Request
from lambdaopt.designing.rounding import printable
from lambdaopt.designing.simulated.measurement import Measurement
from lambdaopt.designing.simulated.search import Search
from lambdaopt.measuring.by_hearing import losses_by_hearing_at
from lambdaopt.measuring.pilot import pilot_job, users_past_peak
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.results.design import Design
from lambdaopt.running.runner import Runner, open_runner

# The share of its time after which a search gives way to the measurement.
_SEARCH_SHARE = 0.75
_SECONDS_AFTER_INTERRUPT = 0.3
_FINISHED = ("precision", "frames")


def check_simulated(request: Request) -> None:
    """Raise what a simulated design would for a frame past a limit, or a target out of reach."""
    network = request.network
    space = request.space
    heaviest = printable(space, space.weights({space.degrees[-1]: 1.0}))
    job = pilot_job(network, heaviest, request.settings)
    for users in request.goal.given_users:
        # Making the job checks its size. A curve ends at a round load, up to a tenth further on.
        most = math.ceil(1.1 * request.goal.curve_reach * users)
        dataclasses.replace(job, most=network.traffic_law.capped(most))
    request.goal.check_network(network)


def simulated_design(request: Request) -> Design:
    """Find the best plan for the request's goal by simulation."""
    with open_runner(request.settings) as runner:
        return find_design(request, _SimulatedDesigner(runner, request))


class _SimulatedDesigner:
    """See `Designer`."""

    def __init__(self, runner: Runner, request: Request) -> None:
        self._runner = runner
        self._request = request
        self._measurement = Measurement(runner, request)
        lowest = DegreeDistribution({request.space.degrees[0]: 1})
        self._job = pilot_job(request.network, lowest, request.settings)
        self._evaluated = 0
        self._cut_by: str | None = None

    def prepare(self, baselines: dict[str, Plan]) -> dict[str, Plan]:
        """Find a span that passes the peak of the first baseline, and every target."""
        request = self._request
        job = self._job
        if baselines:
            job = dataclasses.replace(job, distribution=next(iter(baselines.values())).mixture)
        top = users_past_peak(self._runner, job, request.goal.targets.asked)
        self._job = request.settings.job(request.network, job.distribution, [1, top])
        return baselines

    def best(
        self, goal: Goal, starts: Sequence[Floats], rivals: Sequence[Plan], time_share: float
    ) -> Plan:
        if self._cut_by not in (None, "time") or self._runner.interrupted:
            return rivals[0]  # No further frames can be had for the classes.
        now = self._runner.elapsed
        seconds = time_share * max(self._request.settings.max_time - now, 0.0)

        job = self._job
        for users in goal.given_users:
            job = dataclasses.replace(job, fewest=users, most=users)
        search = Search(self._runner, self._request, goal, job, starts)
        search.run(until=now + _SEARCH_SHARE * seconds)
        self._evaluated += len(search.trials.tried)
        self._cut_by = search.cut_by or self._cut_by

        until = now + seconds
        if self._cut_by == "interrupt":
            until = self._runner.elapsed + _SECONDS_AFTER_INTERRUPT
        try:
            return self._measure_and_choose(search, rivals, until)
        except KeyboardInterrupt:
            if goal.targets.has_classes:
                return rivals[0]  # The one for all has been measured.
            if search.reading is None:
                raise
            message = f"the best so far is {search.leader}, but it was not measured yet"
            raise KeyboardInterrupt(message) from None

    def _measure_and_choose(self, search: Search, rivals: Sequence[Plan], until: float) -> Plan:
        goal = self._request.goal
        measurement = self._measurement
        winner = search.leader
        users = max(goal.given_users, default=search.reading.users if search.reading else 0)
        top = max(self._job.most, math.ceil(goal.curve_reach * users) + 2)
        self._job = dataclasses.replace(self._job, most=self._job.network.traffic_law.capped(top))

        new = [plan for plan in dict.fromkeys([winner, *rivals]) if plan not in measurement.curves]
        if new:
            self._note_stop(measurement.run(new, self._job, until))
        rival = max(rivals, key=lambda each: goal.rank(measurement.closest(each)), default=winner)
        if rival == winner or goal.beats(measurement.closest(winner), measurement.closest(rival)):
            return winner
        if goal.saves_energy and self._cut_by is None:
            # The rival was picked because its frames met the targets, so their loss leans low.
            again = dataclasses.replace(self._job, stream="measure again")
            with contextlib.suppress(KeyboardInterrupt):  # It then keeps the frames that it has.
                self._note_stop(measurement.run([rival], again, until))
        return rival

    def _note_stop(self, stopped_by: str) -> None:
        if stopped_by not in _FINISHED and self._cut_by in (None, "time"):
            self._cut_by = stopped_by

    def findings(self, chosen: Plan, baselines: Mapping[str, Plan]) -> Findings:
        measurement = self._measurement
        closest = measurement.closest(chosen)
        if self._request.goal.is_missed(closest):
            raise self._refusal()
        curves = measurement.report(chosen)
        users = closest.job.most if curves.found is None else curves.found.users
        by_hearing = losses_by_hearing_at(self._runner, closest, users)
        stopped_by = self._cut_by or closest.stopped_by
        return Findings(
            chosen=curves,
            baselines={name: measurement.report(plan) for name, plan in baselines.items()},
            evaluation="simulation",
            evaluated=self._evaluated,
            stopped_by="interrupt" if self._runner.interrupted else stopped_by,
            by_hearing=by_hearing,
        )

    def _refusal(self) -> BaseException:
        """Name the class that is worst off under the measured plan that comes nearest."""
        if self._cut_by == "interrupt" or self._runner.interrupted:
            return KeyboardInterrupt("nothing that was measured so far meets the target")
        goal = self._request.goal
        users = min(goal.given_users, default=1)

        def excess(miss: Miss) -> float:
            return miss.plr / goal.targets.rates[miss.class_index]

        worst_of_each = []
        for curve in self._measurement.curves.values():
            misses = []
            for each in goal.targets.judged(curve.finest(lambda run: users in run.job.users)):
                point = each.curve.point(users)
                interval = (point.plr_low, point.plr_high)
                misses.append(Miss(each.class_index, each.distribution, point.plr, interval))
            worst_of_each.append(max(misses, key=excess))

        message = goal.refusal(min(worst_of_each, key=excess), self._request.network)
        if self._cut_by == "time":
            message += "; or raise --max-time, which cut the search short"
        return UnreachableTargetError(message)
