"""The search for the best plan by simulation.

1. A race among the starts and the optimiser's proposals gives a leader. With classes, that mixture
   is then shared out among them.
2. In each of a few stages, the leader and its neighbours meet new frames. A response surface is
   fitted to all frames of these stages, and the neighbour that it favours takes the lead.
"""

import contextlib
import dataclasses
import math
from collections.abc import Iterator, Sequence

import numpy as np

from lambdaopt.common.checks import Floats
from lambdaopt.designing.goals.base import Goal, Reading
from lambdaopt.designing.plan import Plan
from lambdaopt.designing.request import DEFAULT_BUDGET, Request
from lambdaopt.designing.rounding import PARTS, deployable
from lambdaopt.designing.sharing import share_out
from lambdaopt.designing.simulated.neighbours import REACH, neighbours
from lambdaopt.designing.simulated.race import HEATS, AllowanceSpentError, Race
from lambdaopt.designing.simulated.surface import fitted_losses
from lambdaopt.designing.simulated.trials import SearchCutError, Trials, frame_work
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.running.runner import Run, Runner
from lambdaopt.simulation.job import Job

# Work is counted in *evaluations*: the frames that judge one plan well. At the default precision
# that is this much work, and however large the network or rare the losses, this many of each.
_WORK = 2**25
_LEAST_FRAMES = 64
_LEAST_LOSSES = 600
# The evaluations for the race, which a budget above the default lengthens, and for each stage.
_RACE = 10
_STAGE = 4
# A small class has few losses in a heat, so with classes the race's leader lies further off.
_STAGES = 6
_STAGES_WITH_CLASSES = 9
# The plans of a block meet the same frames, which sharpens their differences. Each block has frames
# of its own, so that all together see enough of the rare ones whose decoding stalls.
_BLOCKS = 6
_BLOCK_SIZE = 4
# The plans that are tried lie this many times further off than the leader may move. They then show
# the surface through the noise, and the leader stays where the fit has data all round.
_WIDER = 2


class Search:
    """One search within the span of `job`. However it is cut short, it has a `leader`."""

    def __init__(
        self, runner: Runner, request: Request, goal: Goal, job: Job, starts: Sequence[Floats]
    ) -> None:
        self._runner = runner
        self._request = request
        self._goal = goal
        self._space = request.space
        if goal.targets.has_classes:
            # A resolution holds for each class. Their mixture must be finer, to keep a small one's.
            parts = min(10 ** math.ceil(math.log10(PARTS / min(goal.targets.shares))), 10**4)
            terms = request.space.max_terms or len(request.space.degrees)
            self._space = dataclasses.replace(request.space, resolution=parts, max_terms=terms)
        self._starts = list(dict.fromkeys(map(self._mixture_at, starts)))

        frames = _WORK / frame_work(job)
        if job.max_rounds and job.levels > 1:
            frames /= 2  # A cap on rounds makes each of a window's levels cost a decoding.
        self.trials = Trials(runner, job, goal, math.ceil(max(frames, _LEAST_FRAMES)))
        self.leader = deployable(Plan.for_everyone(self._starts[0]), request.space)
        self.reading: Reading | None = None  # the leader's, once it has one
        self.cut_by: str | None = None
        self._stages = _STAGES_WITH_CLASSES if goal.targets.has_classes else _STAGES
        self._race_allowance = _RACE * max(request.budget / DEFAULT_BUDGET, 1)

    def run(self, until: float) -> None:
        """Search until the work is done, or the runner's time reaches `until`."""
        now = self._runner.elapsed
        race = Race(self.trials, self._race_allowance, lambda: self._report_race(race))
        with self._step((now + until) / 2):
            self.trials.frames = self._request.settings.frames or self._frames_for_precision()
            self._run_race(race)
        if not race.standings:
            return
        self.leader = self._shared_out(race.best.run, race.best.reading)
        self.reading = race.best.reading
        if self.cut_by in (None, "time") and not self._goal.is_hopeless(self.reading):
            with self._step(until):
                self._follow_surface(self.reading)

    def _run_race(self, race: Race) -> None:
        merits = {mixture: race.enter(mixture) for mixture in self._starts}
        best_first = sorted(merits, key=lambda mixture: -merits[mixture])
        if self._goal.is_hopeless(race.best.reading):
            return
        # The optimiser's own answer is not needed: the race has seen all that it has.
        self._request.optimizer.maximize(
            lambda weights: race.enter(self._mixture_at(weights)),
            self._space,
            starts=[self._space.weights(mixture) for mixture in best_first[:3]],
            budget=self._request.budget,
            seed=self._request.settings.seed,
        )

    def _shared_out(self, run: Run, reading: Reading) -> Plan:
        """Return the plan that gives each class its part of the run's mixture."""
        mixture = run.job.distribution
        targets = self._goal.targets
        if not targets.has_classes:
            return Plan.for_everyone(mixture)
        space = self._request.space
        level = min(run.job.users, key=lambda users: abs(users - reading.users))
        losses = space.weights(dict(zip(mixture, run.estimates.plr_by_degree(level), strict=True)))
        rows = share_out(space.weights(mixture), losses, targets.shares, targets.rates)
        return deployable(Plan.from_rows(targets.shares, space, rows), space)

    def _follow_surface(self, reading: Reading) -> None:
        space = self._request.space
        shares = self.leader.shares
        generator = np.random.default_rng(self._request.settings.seed)
        runs: list[Run] = []
        for stage in range(self._stages):
            nearby = neighbours(space, self.leader, _WIDER, generator)
            if len(nearby) == 1:
                return
            self.trials.focus((1 - REACH) * reading.value, (1 + REACH) * reading.users)
            entries = []
            for turn in range(_BLOCKS * _BLOCK_SIZE):
                plan = Plan.from_rows(shares, space, nearby[turn % len(nearby)])
                entries.append((plan.mixture, f"block {stage} {turn // _BLOCK_SIZE}"))
            runs += self.trials.run(entries, _STAGE / len(entries))

            candidates = neighbours(space, self.leader, 1, generator)
            self.leader, self.reading = self._favourite(runs, candidates)
            # The surface says little about users outside its window.
            window = self.trials.window
            reading = Reading(*np.clip(self.reading, window.fewest, window.most))
            self._report(self.leader, self.reading)

    def _favourite(self, runs: Sequence[Run], plans: Floats) -> tuple[Plan, Reading]:
        """Return the best of the plans by a surface through the runs. The first is the leader."""
        goal = self._goal
        space = self._request.space
        shares = np.array(self.leader.shares)
        users = np.array(self.trials.window.users, dtype=float)
        fitted = fitted_losses(space, runs, plans, shares, users)
        # A fit is least sure at the edge of its data, where its best value mostly lies by chance.
        # So a loss is raised by its standard error, and by two if a plan goes right up to a target.
        caution = 2 if goal.saves_energy else 1
        losses = fitted.plr * np.exp(np.minimum(caution * fitted.error / fitted.plr, 100))

        ratios = np.max(losses / np.array(goal.targets.rates)[:, None], axis=1)
        readings = [goal.read(users, each) for each in ratios]
        mean_degrees = plans @ space.degrees @ shares
        merits = [
            goal.merit(reading.value, mean_degree)
            for reading, mean_degree in zip(readings, mean_degrees, strict=True)
        ]
        best = int(np.argmax(merits))
        return Plan.from_rows(self.leader.shares, space, plans[best]), readings[best]

    def _frames_for_precision(self) -> int:
        """Return the frames of an evaluation: the usual ones, or more if losses are rare."""
        settings = self._request.settings
        job = self.trials.window
        usual = self.trials.frames
        rarest_loss = self._goal.targets.strictest
        if job.levels == 1 and usual < _LEAST_LOSSES / rarest_loss / job.most:
            # At a given load, the target may be far below any loss that can be had.
            runs = self.trials.run([(each, "look") for each in self._starts], HEATS[0].evaluations)
            rarest_loss = max(rarest_loss, min(float(run.estimates.plr(job.most)) for run in runs))
            self.trials.spent = 0.0  # The race counts in its own, longer evaluations.
        needed = _LEAST_LOSSES / rarest_loss / job.most

        # A finer precision takes its square in frames. A coarser one saves less than that, since
        # the search would then lose more than the precision gives away.
        assert settings.precision is not None
        finer = self._goal.precision / settings.precision
        return math.ceil(max(finer**2, finer) * max(usual, needed))

    @contextlib.contextmanager
    def _step(self, until: float) -> Iterator[None]:
        """Let a step run until this time, and note what cuts it short."""
        self.trials.until = until
        try:
            yield
        except AllowanceSpentError:
            pass
        except SearchCutError as cut:
            self.cut_by = cut.reason
        except KeyboardInterrupt:
            self.cut_by = "interrupt"

    def _mixture_at(self, weights: Floats) -> DegreeDistribution:
        space = self._space
        free = dataclasses.replace(space, resolution=None).project(weights)
        return deployable(Plan.for_everyone(space.distribution(free)), space).mixture

    def _report_race(self, race: Race) -> None:
        self._report(Plan.for_everyone(race.best.run.job.distribution), race.best.reading)

    def _report(self, leader: Plan, reading: Reading) -> None:
        done = min(self.trials.spent / (self._race_allowance + self._stages * _STAGE), 1.0)
        value = self._goal.describe(reading, self._request.network)
        self._runner.report(done, f"best so far {value} with {leader}")
