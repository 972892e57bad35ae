"""How many frames a simulated design gives to the full evaluation of one plan."""

import dataclasses
import math
from collections.abc import Sequence

from lambdaopt.design.plans import Plan
from lambdaopt.design.race import HEATS
from lambdaopt.design.request import Request
from lambdaopt.design.trials import frame_work
from lambdaopt.running.runner import Run, Runner
from lambdaopt.simulation.job import Job

# However large the network or rare the losses, a full evaluation sees this many of each.
_LEAST_FRAMES = 64
_LEAST_LOSSES = 600


def frames_per_evaluation(
    runner: Runner, request: Request, job: Job, starts: Sequence[Plan]
) -> int:
    """Return the frames for a search within the span of `job`, from these starts."""
    goal = request.goal
    settings = request.settings
    if settings.frames is not None:
        return settings.frames

    usual = goal.effort.work / frame_work(job)
    if settings.max_rounds and goal.users is None:
        usual /= 2  # A cap on rounds makes each of a window's levels cost a decoding.
    usual = max(usual, _LEAST_FRAMES)

    rarest_loss = goal.strictest_target or 1.0
    if goal.users is not None and usual < _LEAST_LOSSES / rarest_loss / job.most:
        # At a given load, the target may be far below any loss that can be had.
        seen = _least_loss(runner, job, starts, frames=math.ceil(HEATS[0].share * usual))
        rarest_loss = max(rarest_loss, seen)
    needed = _LEAST_LOSSES / rarest_loss / job.most

    assert settings.precision is not None
    finer = (goal.effort.precision / settings.precision) ** 2
    return math.ceil(finer * max(usual, needed))


def _least_loss(runner: Runner, job: Job, plans: Sequence[Plan], frames: int) -> float:
    """Return the least loss rate that a short look at the plans finds."""
    runs = [
        Run(dataclasses.replace(job, distribution=plan.distribution, stream="look"), frames)
        for plan in dict.fromkeys(plans)
    ]
    runner.run(runs)
    if runner.interrupted:
        raise KeyboardInterrupt
    return min(float(run.estimates.plr(job.most)) for run in runs)
