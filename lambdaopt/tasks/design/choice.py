"""`design`: the checks of its input, and the choice of how candidates are judged."""

import dataclasses
from collections.abc import Iterable
from typing import Unpack

from lambdaopt.common import checks
from lambdaopt.model.network import Network
from lambdaopt.optimizers import choose_optimizer
from lambdaopt.optimizers.protocol import Optimizer
from lambdaopt.optimizers.space import search_space
from lambdaopt.results.design import Design
from lambdaopt.running.options import RunOptions, settings_of
from lambdaopt.tasks.design.candidates import analytic_basis
from lambdaopt.tasks.design.request import DESIGN_PRECISION, Request
from lambdaopt.tasks.design.search import simulated_design
from lambdaopt.tasks.simulate import checked_network


def design(
    network: Network,
    *,
    target_plr: float | None = None,
    max_degree: int | None = None,
    degrees: Iterable[int] | None = None,
    max_mean_degree: float | None = None,
    method: str | Optimizer = "random",
    algorithm: str | None = None,
    budget: int | None = None,
    **options: Unpack[RunOptions],
) -> Design:
    """Find the distribution with the largest load at `target_plr`, or else the highest peak.

    The constraints and methods are those of `optimize`, without lp and with degree 1 allowed.
    The figures come from fresh frames. `precision` (0.005) is the relative half-width of the load
    or peak reported, and the search's frames grow with it; `frames` sets the frames of both a full
    evaluation and the measurement. Ctrl-C or `max_time` returns the best so far. See `RunOptions`.

    Raises `UnreachableTargetError` if no distribution meets the target even with one user.

    >>> best = design(Network(delta=9), target_plr=0.01, degrees=[2, 3], budget=20, frames=1000)
    >>> list(best.distribution), round(best.max_load, 1)
    ([2, 3], 0.3)
    """
    checked_network(network)
    settings = settings_of(options, DESIGN_PRECISION)
    target = None if target_plr is None else checks.fraction("the target PLR", target_plr)
    space = search_space(max_degree, degrees, max_mean_degree, network.slots)
    if method == "lp":
        raise ValueError("method lp cannot search a simulation; use random, nevergrad or grid")
    name, optimizer = choose_optimizer(method, algorithm)
    request = Request(
        network=network,
        target_plr=target,
        space=space,
        method=name,
        algorithm=algorithm,
        optimizer=optimizer,
        budget=None if budget is None else checks.whole("the budget", budget),
        settings=settings,
        precision_named=options.get("precision") is not None,
    )
    found = simulated_design(request)
    return dataclasses.replace(found, estimate=analytic_basis(network, space, target))
