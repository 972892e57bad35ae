"""Which threshold estimate stands for a network that is simulated."""

from collections.abc import Callable, Iterable

from lambdaopt.analysis.slot_curves import SlotCurve, slot_curve_of
from lambdaopt.asymptotic.problem import least_loss
from lambdaopt.model.channels.collision import Collision
from lambdaopt.model.network import Network
from lambdaopt.optimizers.constraints import Constraints
from lambdaopt.optimizers.space import SearchSpace
from lambdaopt.results.receiver import Basis


def basis_of(
    network: Network,
    targets: Iterable[float],
    within_reach: Callable[[SlotCurve, float], bool],
    at_plr: float | None = None,
) -> Basis:
    """The network's own threshold; if that is 0, the one at a target; else that of collisions.

    `within_reach(curve, plr)` says whether the distributions in question are predicted to lose
    less than `plr` at some load. A given `at_plr` is kept in place of any target.
    """
    receiver = network.receiver
    if receiver.without_slot_curve(network.single_station):
        return Basis(Collision(), at_plr)
    curve = slot_curve_of(receiver, network.delta)
    if at_plr is not None or curve.floor == 0:
        return Basis(receiver, at_plr)
    for target in targets:
        if within_reach(curve, target):
            return Basis(receiver, target)
    return Basis(Collision())


def optimum_basis(
    network: Network,
    space: SearchSpace,
    targets: Iterable[float],
    at_plr: float | None = None,
    constraints: Constraints | None = None,
) -> Basis:
    """The threshold to maximise over `space`, for a network that is to be simulated."""

    def within_reach(curve: SlotCurve, plr: float) -> bool:
        floor, _ = least_loss(space, constraints, network.delta, curve)
        return floor < plr

    return basis_of(network, targets, within_reach, at_plr)
