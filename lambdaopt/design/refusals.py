"""The errors of a design whose targets no distribution meets."""

from collections.abc import Iterable
from typing import NamedTuple

from lambdaopt.common import text
from lambdaopt.common.errors import UnreachableTargetError
from lambdaopt.design.plans import judged_curves
from lambdaopt.design.targets import Targets
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.model.network import Network
from lambdaopt.running.runner import Run
from lambdaopt.simulation.estimates import Point


class Miss(NamedTuple):
    """The class that is worst off under some plan: what it sends, and what it loses."""

    class_index: int
    distribution: DegreeDistribution
    point: Point


def check_coverage(network: Network, targets: Targets) -> None:
    """Refuse a target below the uncovered share, which no distribution changes."""
    reason = _lack_of_coverage(network, targets.strictest)
    if reason is not None:
        target = targets.describe(targets.rates.index(targets.strictest))
        raise UnreachableTargetError(f"{target} is out of reach: {reason}")


def nearest_miss(runs: Iterable[Run], targets: Targets, users: int) -> Miss:
    """Return the worst class of the simulated plan that comes nearest to the targets."""

    def excess(miss: Miss) -> float:
        return miss.point.plr / targets.rates[miss.class_index]

    worst_of_each = [max(_misses(run, targets, users), key=excess) for run in runs]
    return min(worst_of_each, key=excess)


def one_user_misses(
    targets: Targets, best: DegreeDistribution, loss: float, class_index: int = 0
) -> UnreachableTargetError:
    """Say that a class loses at the rate `loss` with `best`, even in a frame of one user."""
    return UnreachableTargetError(
        f"{targets.describe(class_index)} is out of reach: even one user alone is lost at a rate "
        f"of {loss:.3g} with the best distribution tried, {best:.4g}; loosen the target, allow "
        "higher degrees, or improve the coverage or the channel"
    )


def missed_at_load(
    targets: Targets,
    users: int,
    best: DegreeDistribution,
    least_loss: float,
    class_index: int = 0,
    interval: tuple[float, float] | None = None,
    network: Network | None = None,
) -> UnreachableTargetError:
    """Say that the nearest design, in which a class sends `best`, loses `least_loss` of it.

    A simulated loss comes with its `interval`. If the `network` leaves too many users uncovered,
    the error says so too.
    """
    loss = f"{least_loss:.4g}"
    if interval is not None:
        loss += f" (simulated, {text.interval(*interval, '.3g')})"
    load = text.counted(users, "user")
    target = targets.describe(class_index)
    uncovered = None if network is None else _lack_of_coverage(network, targets.rates[class_index])
    if not targets.has_classes:
        fix = uncovered or "loosen the target, or lower the load"
        return UnreachableTargetError(
            f"{target} is out of reach with {load}: the least loss found at that load is {loss}, "
            f"with {best:.4g}; {fix}"
        )
    # The classes compete, so the one that is worst off might meet its target at the others' cost.
    fix = uncovered or "loosen any of the targets, or lower the load"
    return UnreachableTargetError(
        f"the targets together are out of reach with {load}: the design that came nearest misses "
        f"{target} most, with a loss of {loss} from {best:.4g}; {fix}"
    )


def _lack_of_coverage(network: Network, target: float) -> str | None:
    """Return the uncovered share and its fix in words, if that share alone misses the target."""
    if network.receiver.hears_all:
        return None
    uncovered, fix = network.placement.uncovered(target)
    if uncovered < target:
        return None
    return f"a share of {uncovered:.3g} of the users is uncovered; {fix}"


def _misses(run: Run, targets: Targets, users: int) -> list[Miss]:
    job = run.job
    if job.classes is None:
        strictest = targets.rates.index(targets.strictest)
        return [Miss(strictest, job.distribution, run.estimates.point(users))]
    judged = judged_curves(job, run.estimates, targets)
    return [
        Miss(index, job.classes.distributions[index], each.curve.point(users))
        for index, each in enumerate(judged)
    ]
