"""`design`: the checks of its input, and the choice of how candidates are judged."""

import dataclasses
import logging
from collections.abc import Iterable
from typing import Unpack

from lambdaopt.common import checks
from lambdaopt.exact.frame import frame_in
from lambdaopt.exact.recursion import DeclinedError
from lambdaopt.model.network import Network
from lambdaopt.optimizers import choose_optimizer
from lambdaopt.optimizers.protocol import Optimizer
from lambdaopt.optimizers.space import note_idle_limits, search_space
from lambdaopt.results.design import Design
from lambdaopt.running.options import RunOptions, settings_of
from lambdaopt.tasks.design.candidates import analytic_basis
from lambdaopt.tasks.design.exact import check_size, exact_design
from lambdaopt.tasks.design.goals import goal_for
from lambdaopt.tasks.design.request import DESIGN_PRECISION, Request
from lambdaopt.tasks.design.search import simulated_design
from lambdaopt.tasks.design.targets import Targets
from lambdaopt.tasks.simulate import checked_network, note_idle_run

logger = logging.getLogger(__name__)


def design(
    network: Network,
    *,
    target_plr: float | None = None,
    max_degree: int | None = None,
    degrees: Iterable[int] | None = None,
    max_mean_degree: float | None = None,
    evaluation: str | None = None,
    method: str | Optimizer | None = None,
    algorithm: str | None = None,
    budget: int | None = None,
    **options: Unpack[RunOptions],
) -> Design:
    """Find the distribution with the largest load at `target_plr`, or else the highest peak.

    The constraints and methods are those of `optimize`, without lp and with degree 1 allowed.
    `evaluation` is exact where `finite_plr` applies and is quick enough, unless `frames`, `store`
    or `scheduler` is given; the default method is then gradient. Otherwise it is simulation, and
    the default method is random.

    Simulated figures come from fresh frames. `precision` (0.005) is the relative half-width of
    the load or peak reported, and the search's frames grow with it; `frames` sets the frames of
    both a full evaluation and the measurement. Ctrl-C or `max_time` returns the best so far. See
    `RunOptions`.

    Raises `UnreachableTargetError` if no distribution meets the target even with one user.

    >>> best = design(Network(delta=9), target_plr=0.01, degrees=[2, 3], budget=20, frames=1000)
    >>> list(best.distribution), round(best.max_load, 1)
    ([2, 3], 0.3)
    """
    checked_network(network)
    settings = settings_of(options, DESIGN_PRECISION)
    target = None if target_plr is None else checks.fraction("the target PLR", target_plr)
    space = search_space(max_degree, degrees, max_mean_degree, network.slots)
    budget = None if budget is None else checks.whole("the budget", budget)
    if evaluation is not None:
        checks.one_of("evaluation", evaluation, ("exact", "simulation"))
    if method == "lp":
        raise ValueError(
            "method lp cannot search a simulation or a finite frame; use random, nevergrad or grid"
        )

    def request(default_method: str) -> Request:
        name, optimizer = choose_optimizer(default_method if method is None else method, algorithm)
        return Request(
            network=network,
            goal=goal_for(None, None if target is None else Targets((target,))),
            space=space,
            method=name,
            algorithm=algorithm,
            optimizer=optimizer,
            budget=budget,
            settings=settings,
            precision_named=options.get("precision") is not None,
        )

    note_idle_limits(space, max_degree, degrees)
    note_idle_run(network, settings)
    try:
        found = None
        if evaluation != "simulation":
            found = _exact(request("gradient"), options, named=evaluation == "exact")
        if found is None and method == "gradient":
            raise ValueError(
                "method gradient needs the exact loss rate, as a simulated one is too noisy; use "
                "random, nevergrad or grid"
            )
        found = found or simulated_design(request("random"))
    except KeyboardInterrupt as interrupt:
        logger.info("%s", str(interrupt) or "nothing was measured yet")
        raise
    return dataclasses.replace(found, estimate=analytic_basis(network, space, target))


def _exact(request: Request, options: RunOptions, named: bool) -> Design | None:
    """The exact design, or None if it is left to simulation."""
    network, settings = request.network, request.settings
    simulating = [
        name for name in ("frames", "store", "scheduler") if options.get(name) is not None
    ]
    if simulating and named:
        raise ValueError(f"--evaluation exact simulates nothing, so it has no --{simulating[0]}")
    if not named and not network.single_station:
        return None
    try:
        frame = frame_in(network.to_dict(), settings.decoder, settings.max_rounds)
        check_size(frame, request.space, request.target_plr, named)
        if simulating:
            logger.info("--%s makes design simulate; without it, design is exact", simulating[0])
            return None
        found = exact_design(request, frame)
    except DeclinedError as error:
        if named:
            raise ValueError(f"no exact loss rate, since {error}; drop --evaluation") from None
        if not simulating:
            logger.info("design simulates, and has no exact loss rate, since %s", error)
        return None
    for name in ("precision", "workers", *getattr(request.optimizer, "ignores", ())):
        if options.get(name) is not None:
            checks.note_idle(name, "the search is exact; --evaluation simulation would use it")
    return found
