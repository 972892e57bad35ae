"""The errors of a design whose targets no distribution meets."""

from lambdaopt.common import text
from lambdaopt.common.errors import UnreachableTargetError
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.model.network import Network
from lambdaopt.tasks.design.targets import Targets


def check_coverage(network: Network, targets: Targets) -> None:
    """Refuse a target below the uncovered share, which no distribution changes."""
    if network.receiver.hears_all:
        return
    uncovered, fix = network.placement.uncovered(targets.strictest)
    if uncovered >= targets.strictest:
        target = targets.describe(targets.rates.index(targets.strictest))
        raise UnreachableTargetError(
            f"{target} is out of reach: a share of {uncovered:.3g} of the users is uncovered; {fix}"
        )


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
) -> UnreachableTargetError:
    """Say that a class loses at least `least_loss` among `users` users, which `best` reaches.

    A simulated loss comes with its `interval`.
    """
    loss = f"{least_loss:.4g}"
    if interval is not None:
        loss += f" (simulated, {text.interval(*interval)})"
    if targets.has_classes:
        nearest = f"in the design that came nearest to all targets, its least loss is {loss}"
    else:
        nearest = f"the least loss found at that load is {loss}"
    return UnreachableTargetError(
        f"{targets.describe(class_index)} is out of reach with {text.counted(users, 'user')}: "
        f"{nearest}, with {best:.4g}; loosen the target, or lower the load"
    )
