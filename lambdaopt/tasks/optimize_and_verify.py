"""`optimize` for a whole network, verified by simulating it."""

from collections.abc import Iterable
from typing import NamedTuple, Unpack

from lambdaopt.asymptotic.for_network import optimum_basis
from lambdaopt.asymptotic.optimum import (
    OptimizeRequest,
    note_unused_method,
    note_unused_space,
    optimum_of,
    search_request,
    space_in_frame,
)
from lambdaopt.asymptotic.setting import checked_at_plr, checked_network, setting_of
from lambdaopt.common.task import check_call, task
from lambdaopt.measuring.loose_parts import refusing_loose_parts
from lambdaopt.model.load_grid import DEFAULT_TARGETS, checked_targets
from lambdaopt.model.network import Network
from lambdaopt.optimizers.constraints import ConstraintsFunction, checked_constraints
from lambdaopt.optimizers.protocol import Optimizer
from lambdaopt.results.verification import VerifiedOptimum
from lambdaopt.running.options import RunOptions
from lambdaopt.tasks.verify import verify, verify_optimum


class VerifiedOptimizeRequest(NamedTuple):
    """The checked arguments of `optimize_and_verify`."""

    search: OptimizeRequest
    network: Network
    targets: list[float]
    options: RunOptions


def _verified(request: VerifiedOptimizeRequest) -> VerifiedOptimum:
    best = optimum_of(request.search)
    return verify_optimum(best, request.network, target_plr=request.targets, **request.options)


@task(_verified)
@refusing_loose_parts
def optimize_and_verify(
    network: Network,
    *,
    target_plr: float | Iterable[float] = DEFAULT_TARGETS,
    at_plr: float | None = None,
    max_degree: int | None = None,
    degrees: Iterable[int] | None = None,
    max_mean_degree: float | None = None,
    max_terms: int | None = None,
    resolution: int | None = None,
    constraints: ConstraintsFunction | None = None,
    method: str | Optimizer = "lp",
    algorithm: str | None = None,
    budget: int | None = None,
    grid_points: int | None = None,
    **options: Unpack[RunOptions],
) -> VerifiedOptimizeRequest:
    """Maximise a network's threshold estimate, and simulate the optimum beside crdsa and irsa.

    This is ``lambdaopt optimize --verify``. Where the network's channel makes every threshold 0,
    it maximises the threshold at the first target that can be met. If there is none, or the
    channel has no slot curve, it maximises that of plain collisions. The result says which.

    Parameters
    ----------
    network : Network
        The network to simulate. Its δ, channel and slots are those of the search.
    target_plr : float or iterable of float, default (0.01, 0.02, 0.1)
        The loss rates at which to find each candidate's largest load.
    at_plr : float, optional
        Maximise the largest load that is predicted to lose no more than this.
    max_degree : int, optional
        The largest degree. It is 8 by default, or the slots if they are fewer.
    degrees : iterable of int, optional
        Allow only these degrees.
    max_mean_degree : float, optional
        A cap on the mean number of replicas of a packet.
    max_terms : int, optional
        At most this many degrees have weight.
    resolution : int, optional
        Every weight is a multiple of 1 / `resolution`.
    constraints : callable, optional
        Convex constraints in cvxpy, as in `optimize`.
    method : str or Optimizer, default "lp"
        The search method, as in `optimize`.
    algorithm : str, optional
        The algorithm of the method nevergrad.
    budget : int, optional
        The most evaluations for any method but lp.
    grid_points : int, optional
        Maximise the threshold under the source paper's test on a grid of this many points.
    **options
        How to simulate; see `RunOptions`. A random search takes the same `seed`.

    Returns
    -------
    VerifiedOptimum
        The optimum, and the simulated candidates with the best first.

    Raises
    ------
    ValueError
        If `optimize` or `verify` would refuse an argument.
    UnreachableTargetError
        If every allowed distribution is predicted to lose more than `at_plr`.
    RunError
        If a solver, the store or the cluster fails.

    Examples
    --------
    >>> checked = optimize_and_verify(Network(stations=8, slots=8, delta=6), frames=50)
    >>> [candidate.names for candidate in checked.candidates]
    [('the optimum', 'crdsa'), ('irsa',)]
    """
    checked_network(network)
    targets = checked_targets(target_plr)
    at_plr = checked_at_plr(at_plr, grid_points)
    space = space_in_frame(
        network.summary, max_degree, degrees, max_mean_degree, max_terms, resolution
    )
    own = None if constraints is None else checked_constraints(constraints, space.degrees)
    # The channel and the loss rate of the threshold that will stand for this network.
    basis = optimum_basis(network, space, targets, at_plr, own)
    search = search_request(
        setting_of(network, basis.channel),
        space,
        basis.at_plr if grid_points is None else None,
        constraints=constraints,
        method=method,
        algorithm=algorithm,
        budget=budget,
        grid_points=grid_points,
        seed=options.get("seed"),
        progress=options.get("progress", False),
    )
    # The optimum is not known yet, so the search's start stands in for it.
    start = search.problem.space.distribution(search.problem.starts[0])
    check_call(verify, {"candidates": start, "network": network, "target_plr": targets, **options})
    # The simulation uses the seed, whatever the method.
    note_unused_method(search, budget=budget, seed=None)
    note_unused_space(search, max_degree, degrees)
    return VerifiedOptimizeRequest(search, network, targets, options)
