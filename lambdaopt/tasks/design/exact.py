"""The best distribution for a single station, found on the exact loss rate."""

import logging
import math
import time

import numpy as np

from lambdaopt.common.checks import Floats
from lambdaopt.common.errors import UnreachableTargetError
from lambdaopt.common.progress import Report, reporting
from lambdaopt.exact.frame import MAX_WORK, ExactFrame, frame_in
from lambdaopt.exact.recursion import DeclinedError
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.optimizers.space import SearchSpace
from lambdaopt.tasks.design.candidates import baselines, starting_points
from lambdaopt.tasks.design.exact_figures import exact_figures
from lambdaopt.tasks.design.exact_score import ExactScore
from lambdaopt.tasks.design.findings import Findings
from lambdaopt.tasks.design.request import Request
from lambdaopt.tasks.design.rounding import deployable

DEFAULT_BUDGET = 600
_STARTS = 3
# By default, a frame is too large if this many evaluations for each degree pass the limit on work.
_EVALUATIONS_PER_DEGREE = 8
# The share of the time cap at which the search gives way to rounding and to the figures.
_SEARCH_ENDS = 0.85

logger = logging.getLogger(__name__)


class _OutOfTimeError(Exception):
    """Ends the optimiser's search."""


def check_size(frame: ExactFrame, space: SearchSpace, target: float | None, named: bool) -> None:
    """Decline a frame past the limit. One that the caller `named` need only fit one evaluation."""
    limit = MAX_WORK / (1 if named else _EVALUATIONS_PER_DEGREE * len(space.degrees))
    frame.check(DegreeDistribution({space.degrees[-1]: 1}), ExactScore(frame, target).span, limit)


def exact_frame(request: Request, named: bool) -> ExactFrame:
    goal, settings = request.goal, request.settings
    frame = frame_in(request.network.to_dict(), settings.decoder, settings.max_rounds)
    if goal.users or goal.has_classes or request.space.resolution or request.space.max_terms:
        raise DeclinedError("this design has no exact search")
    check_size(frame, request.space, goal.strictest_target, named)
    return frame


def exact_design(request: Request, frame: ExactFrame) -> Findings:
    space, target, settings = request.space, request.goal.strictest_target, request.settings
    score, budget = ExactScore(frame, target), request.budget or DEFAULT_BUDGET
    known = {
        name: _printed(space, each)
        for name, each in baselines(request.network, space, target).items()
    }
    with reporting(settings.progress) as report:
        frame.plr(
            DegreeDistribution("x"), 1
        )  # This may compile, which the time cap does not count.
        deadline = time.monotonic() + settings.max_time
        stopped_by = _search(request, score, known, budget, report)
        found, evaluated = score.best, len(score.scores)
        report(0.9, f"rounding {found:.3g}")
        winner = _printed(space, found)
        try:
            winner = winner if stopped_by == "interrupt" else score.shortest(space, found, deadline)
        except KeyboardInterrupt:
            stopped_by = "interrupt"
        rival = max(known.values(), key=score.figure, default=None)
        improved = rival is None or not score.matches(rival, winner)
        chosen = winner if improved or rival is None else rival
        if score.figure(chosen) == 0 and target:
            raise UnreachableTargetError(
                f"PLR {target:g} is out of reach: even one user alone is lost at a rate of "
                f"{score.curve(found)[0]:.3g} with the best distribution tried, {found:.4g}; "
                "loosen the target, allow higher degrees, or improve the channel"
            )
        report(0.95, f"the curves of {chosen:.3g} and the baselines")
        try:
            figures = exact_figures(score, [*dict.fromkeys([chosen, *known.values()])])
        except KeyboardInterrupt:
            words = f"the best found is {chosen:.6g}, but its curves were cut short"
            raise KeyboardInterrupt(words) from None
    if target and (top := space.degrees[-1]) < frame.slots:
        if score.figure(chosen) == 1:
            logger.info(
                "even two users miss the target; raise --max-degree from %d, or --slots", top
            )
        elif top > 1 and found.get(top, 0) > 0.5:
            logger.info("the best leans on degree %d; a higher --max-degree may carry more", top)

    return Findings(
        chosen=figures[chosen],
        baselines={name: figures[each] for name, each in known.items()},
        improved=improved,
        evaluated=evaluated,
        budget=budget,
        stopped_by=stopped_by,
    )


def _printed(space: SearchSpace, distribution: DegreeDistribution) -> DegreeDistribution:
    """With four decimals, so that the figures are those of what is printed."""
    return deployable(space, space.weights(distribution), len(distribution), 10**4, least_weight=0)


def _search(
    request: Request,
    score: ExactScore,
    known: dict[str, DegreeDistribution],
    budget: int,
    report: Report,
) -> str:
    """Fill the score's table, and return what stopped the search."""
    space, calls = request.space, 0
    # At a strict target the best is close to one high degree.
    pure = map(space.project, np.eye(len(space.degrees))[:16])
    starts = [*{tuple(w): w for w in (*starting_points(space, known), *pure)}.values()]
    began, allowed = time.monotonic(), _SEARCH_ENDS * request.settings.max_time
    score(space.distribution(starts[0]))

    def objective(weights: Floats) -> float:
        nonlocal calls
        if (spent := (time.monotonic() - began) / allowed) > 1:
            raise _OutOfTimeError
        calls, best = calls + 1, score.best
        done = 0.9 * min(max(spent, calls / (budget + len(starts))), 1)
        report(done, f"best so far {score(best):.5g} users with {best:.3g}")
        # A finite difference may step over the cap on the mean degree, by a hair.
        mean = weights @ space.degrees / np.sum(weights)
        within = np.min(weights) >= 0 and mean <= (space.max_mean_degree or math.inf) + 1e-4
        usable = within and abs(np.sum(weights) - 1) < 1e-9
        return score(space.distribution(weights if usable else space.project(weights)))

    try:
        best_first = sorted(starts, key=objective, reverse=True)[:_STARTS]
        seed = request.settings.seed
        solution = request.optimizer.maximize(
            objective, space, starts=best_first, budget=budget, seed=seed
        )
        objective(np.asarray(solution.weights, dtype=float))
    except _OutOfTimeError:
        return "time"
    except KeyboardInterrupt:
        return "interrupt"
    return "precision"
