"""The search for the best plan by simulation.

1. A race among the starts and the plans that the optimiser proposes.
2. A second opinion from new frames: a survey around the race's leader, or with classes a rematch.
3. Finals among a few of the best, on new frames.
4. With classes, the winning mixture is shared out among them and rounded.
"""

import contextlib
import dataclasses
import itertools
import math
from collections import ChainMap
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from lambdaopt.common.checks import Floats
from lambdaopt.design import class_plans
from lambdaopt.design.evaluation import frames_per_evaluation
from lambdaopt.design.finals import FINALS, play_finals
from lambdaopt.design.goals.base import Score
from lambdaopt.design.plans import Plan
from lambdaopt.design.race import AllowanceSpentError, Race
from lambdaopt.design.request import Request
from lambdaopt.design.rounding import PARTS, deployable
from lambdaopt.design.survey import survey
from lambdaopt.design.trials import SearchCutError, Trials
from lambdaopt.design.variants import stretched, variants
from lambdaopt.running.runner import Runner
from lambdaopt.simulation.estimates import Estimates
from lambdaopt.simulation.job import Job

DEFAULT_BUDGET = 600
# However small the budget, the race may spend as much as this many calls would.
_LEAST_BUDGET = 480
_STARTS_FOR_THE_OPTIMISER = 3
_DESCENTS = 4
_BISECTIONS = 5
_FINALISTS = 7
_FINALISTS_AFTER_A_SURVEY = 4
# The share of a search's time, and of its progress, at which the race gives way.
_RACE_ENDS = 0.75
# Where a target must hold, the best plan depends on how far the scores can be trusted. Those that
# would be best if all scores were this much of what they seem are tried in the finals, or are kept
# in reserve. For any other goal they are all one plan.
_TRUST_IN_FINALS = (1.0, 0.98, 0.95)
_TRUST_NEAR_THE_WINNER = (0.98, 0.95, 0.9)
_TRUST_IN_THE_LAST_RESORT = (0.75, 1e-9)
# The full evaluations for trying other roundings, when classes have a coarse resolution.
_CLIMB_ALLOWANCE = 8


class Stage(NamedTuple):
    """The part of the time cap and of the progress bar that a search has, as shares of them."""

    begins: float
    ends: float

    def at(self, done: float) -> float:
        """Return the share of the whole at which this much of the stage is done."""
        return self.begins + done * (self.ends - self.begins)


@dataclasses.dataclass(frozen=True)
class Outcome:
    """What a search found.

    Attributes
    ----------
    contenders : list of Plan
        The winner, and then safer plans for the case that fresh frames find it to miss a target.
        There are none if a search for classes was cut before it could share a mixture out.
    score : Score or None
        The leader's score in the race. It is None if the search was cut before it had one.
    evaluated : int
        How many plans were raced.
    cut_by : str or None
        What cut the search short, if anything did.
    """

    contenders: list[Plan]
    score: Score | None
    evaluated: int
    cut_by: str | None


def search(
    runner: Runner, request: Request, job: Job, starts: Sequence[Floats], stage: Stage
) -> Outcome:
    """Search from the `starts`, within the span of `job`. A cut leaves the best so far."""
    return _Search(runner, request, job, starts, stage).run()


class _Search:
    """The state of one search, which holds a best plan so far at every moment."""

    def __init__(
        self, runner: Runner, request: Request, job: Job, starts: Sequence[Floats], stage: Stage
    ) -> None:
        self._runner = runner
        self._request = request
        self._goal = request.goal
        self._stage = stage
        self._starts = starts
        self._budget = request.budget or DEFAULT_BUDGET
        self._space = request.space
        if self._goal.targets is not None and self._goal.has_classes:
            self._space = class_plans.mixture_space(request.space, self._goal.targets)

        first_plans = [self._plan_at(weights) for weights in starts]
        frames = frames_per_evaluation(runner, request, job, first_plans)
        self._trials = Trials(runner, job, self._goal, frames)
        effort = self._goal.effort
        allowance = effort.per_call * max(self._budget, _LEAST_BUDGET)
        self._races = [Race(self._trials, allowance, self._report_race)]  # the latest first
        self._racing_work = allowance + (effort.survey if self._goal.has_classes else 0.0)

        self._leader = first_plans[0]
        self._reserve: list[Plan] = []
        self._from_finals: dict[Plan, Estimates] = {}
        self._cut_by: str | None = None

    @property
    def _race(self) -> Race:
        """The latest race."""
        return self._races[0]

    def run(self) -> Outcome:
        with self._until(_RACE_ENDS):
            self._run_race(self._starts)
        if self._goal.has_classes and self._cut_by is None and self._may_go_on():
            with self._until(_RACE_ENDS):
                self._run_rematch()
        race = self._race
        self._leader = race.leader or self._leader
        if self._may_go_on():
            with self._until(1.0):
                self._run_finals()

        contenders = list(dict.fromkeys([self._leader, *self._reserve]))
        if self._goal.has_classes:
            contenders = self._shared_out(contenders)
        return Outcome(
            contenders=contenders,
            score=None if race.leader is None else race.best,
            evaluated=len({plan for each in self._races for plan in each.values}),
            cut_by=self._cut_by,
        )

    def _run_race(self, starts: Sequence[Floats]) -> None:
        race = self._race
        starts = sorted(starts, key=lambda each: -race.enter(self._plan_at(each)))
        if self._goal.is_hopeless(race.best):
            return
        self._descend_to_the_targets()
        assert race.leader is not None
        if race.leader not in [self._plan_at(each) for each in starts]:
            starts.insert(0, self._space.weights(race.leader.distribution))
        # The optimiser's own answer is not needed: the race has seen all that it has.
        self._request.optimizer.maximize(
            lambda weights: race.challenge(self._plan_at(weights)),
            self._space,
            starts=starts[:_STARTS_FOR_THE_OPTIMISER],
            budget=self._budget,
            seed=self._request.settings.seed,
        )

    def _run_rematch(self) -> None:
        """Race the starts again on new frames, against the leader.

        A small class has few losses in a heat. One bad frame can then hold all plans to the same
        poor score, and the best of them drop out by chance.
        """
        leader = self._race.leader
        assert leader is not None
        rematch = Race(self._trials, self._goal.effort.survey, self._report_race, stream="rematch")
        rematch.enter(leader)
        self._races.insert(0, rematch)
        self._run_race([self._space.weights(leader.distribution), *self._starts])

    def _descend_to_the_targets(self) -> None:
        """Bisect from the leader towards plans that would beat it if only they met the targets.

        An optimiser would creep there, and each of its small steps costs all of the heats. Only
        for a goal that saves energy are there such plans.
        """
        race = self._race
        assert race.leader is not None
        to_beat = self._goal.merit(race.leader, math.inf)
        cheaper = [plan for plan in race.values if self._goal.merit(plan, math.inf) > to_beat]
        cheaper.sort(key=lambda plan: -race.values[plan])
        for plan in cheaper[:_DESCENTS]:
            misses = self._space.weights(plan.distribution)
            for _ in range(_BISECTIONS):
                middle = (misses + self._space.weights(race.leader.distribution)) / 2
                race.challenge(self._plan_at(middle))
                if race.leader != self._plan_at(middle):
                    misses = middle

    def _run_finals(self) -> None:
        race = self._race
        self._trials.focus([race.best])
        predicted = self._surveyed()
        raced = [each.values for each in self._races]
        opinions = [predicted] if predicted else raced
        self._reserve = self._best_plans(opinions, _TRUST_NEAR_THE_WINNER)
        self._reserve += self._best_plans(raced, _TRUST_IN_THE_LAST_RESORT)

        favourites = self._best_plans(opinions, _TRUST_IN_FINALS)
        first = favourites[0].distribution
        if predicted:
            # The finals only guard against a poor fit, and against a better plan further off.
            others = [self._leader, Plan(stretched(self._space, first)), *race.ranking()]
            field = list(dict.fromkeys([*favourites, *others]))[:_FINALISTS_AFTER_A_SURVEY]
            challengers = set(field) - set(favourites)
        else:
            others = [*map(Plan, variants(self._space, first)), *race.ranking()]
            field = list(dict.fromkeys([*favourites, *others]))[:_FINALISTS]
            challengers = set()

        self._leader = field[0]
        for number, finalists in enumerate(play_finals(self._trials, field, challengers), start=1):
            self._leader = finalists[0].plan
            self._from_finals.update({each.plan: each.estimates for each in finalists})
            done = _RACE_ENDS + (1 - _RACE_ENDS) * number / len(FINALS)
            self._report(done, self._leader, finalists[0].score)

    def _surveyed(self) -> dict[Plan, float]:
        """Return the values that a survey predicts; with classes there are none.

        Their score has a kink where another class gets worst off, so no quadratic fits it, and the
        rematch has had the survey's work.
        """
        if self._goal.has_classes:
            return {}
        centre = self._leader.distribution
        seed = self._request.settings.seed
        return survey(self._trials, self._space, centre, self._goal.effort.survey, seed)

    def _best_plans(
        self, opinions: Sequence[Mapping[Plan, float]], trusts: Sequence[float]
    ) -> list[Plan]:
        """Return the plan of most merit by each set of values, for each factor on them."""
        found = []
        for trust, values in itertools.product(trusts, opinions):
            plans = list(values)
            merits = [self._goal.merit(plan, trust * values[plan]) for plan in plans]
            found.append(plans[merits.index(max(merits))])
        return found

    def _shared_out(self, mixtures: Sequence[Plan]) -> list[Plan]:
        """Return the mixtures that were simulated as rounded plans for the classes."""
        targets = self._goal.targets
        assert targets is not None
        space = self._request.space
        simulated = ChainMap(self._from_finals, *(race.estimates for race in self._races))
        plans = []
        for mixture in mixtures:
            if mixture in simulated:
                estimates = simulated[mixture]
                users = self._goal.score(mixture, estimates).users
                plans.append(
                    class_plans.shared_out(space, targets, mixture.distribution, estimates, users)
                )
        is_coarse = space.resolution is not None and space.resolution < PARTS
        if is_coarse and self._may_go_on():
            plans = [*self._climbed(plans), *plans]
        return list(dict.fromkeys(plans))

    def _climbed(self, plans: Sequence[Plan]) -> list[Plan]:
        """Race other roundings near these plans, as coarse weights move a mixture far."""
        targets = self._goal.targets
        assert targets is not None
        race = Race(self._trials, _CLIMB_ALLOWANCE, report=lambda race: None)
        with self._until(1.0):
            for plan in plans:
                race.enter(plan)
            explored = None
            while race.leader is not None and race.leader != explored:
                explored = race.leader
                for plan in class_plans.neighbours(self._request.space, targets, explored):
                    race.challenge(plan)
        if race.leader is None:
            return []
        return [race.leader, *self._best_plans([race.values], _TRUST_NEAR_THE_WINNER)]

    def _may_go_on(self) -> bool:
        """Return whether the race has left a leader to build on, and frames can still be had."""
        if self._race.leader is None or self._goal.is_hopeless(self._race.best):
            return False
        return self._cut_by in (None, "time")

    @contextlib.contextmanager
    def _until(self, done: float) -> Iterator[None]:
        """Let a step run until this share of the stage's time, and note what cuts it short."""
        self._trials.until = self._stage.at(done) * self._request.settings.max_time
        try:
            yield
        except AllowanceSpentError:
            pass
        except SearchCutError as cut:
            self._cut_by = cut.reason
        except KeyboardInterrupt:
            self._cut_by = "interrupt"

    def _plan_at(self, weights: Floats) -> Plan:
        return Plan(deployable(self._space, weights))

    def _report_race(self, race: Race) -> None:
        assert race.leader is not None
        done = min(self._trials.spent / self._racing_work, 1.0)
        self._report(_RACE_ENDS * done, race.leader, race.best)

    def _report(self, done: float, leader: Plan, score: Score) -> None:
        figure = self._goal.describe(score, self._request.network)
        self._runner.report(self._stage.at(done), f"best so far {figure} with {leader}")
