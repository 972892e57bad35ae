"""`design`: the validation of its input, and the choice between exact and simulated evaluation."""

import dataclasses
import logging
from collections.abc import Iterable, Mapping
from typing import Unpack

from lambdaopt.asymptotic.setting import checked_network
from lambdaopt.common import checks
from lambdaopt.common.labels import by_name
from lambdaopt.common.task import task
from lambdaopt.designing.exact.designer import exact_design, exact_frame
from lambdaopt.designing.goals import goal_for
from lambdaopt.designing.request import DEFAULT_BUDGET, Request
from lambdaopt.designing.simulated.designer import check_simulated, simulated_design
from lambdaopt.designing.targets import Targets
from lambdaopt.exact.frame import ExactFrame
from lambdaopt.exact.recursion import DeclinedError
from lambdaopt.measuring.loose_parts import refusing_loose_parts
from lambdaopt.measuring.run_record import note_unused_run
from lambdaopt.model import load_grid
from lambdaopt.model.classes import ClassesLike, TargetsLike, checked_classes
from lambdaopt.model.network import Network
from lambdaopt.optimizers import choose_optimizer
from lambdaopt.optimizers.protocol import Optimizer
from lambdaopt.optimizers.space import DEFAULT_MAX_DEGREE, note_unused_limits, search_space
from lambdaopt.results.design import Design
from lambdaopt.running.options import RunOptions, settings_of

# Giving one of these options asks for a simulation.
_ONLY_FOR_SIMULATION = ("frames", "store", "scheduler")

logger = logging.getLogger(__name__)


@dataclasses.dataclass(frozen=True, kw_only=True)
class DesignRequest:
    """The arguments of `design` for either evaluation, and which one is to be used."""

    exact: Request
    simulated: Request  # It has another default method, and a precision.
    frame: ExactFrame | None  # that of an exact design; None if the design is simulated
    why_simulated: str | None  # a note for a single station, unless the caller asked for that
    # What the caller gave, for the notes on options that have no effect.
    evaluation: str | None
    max_degree: int | None
    degrees: Iterable[int] | None
    options: RunOptions


def _designed(request: DesignRequest) -> Design:
    simulated = request.simulated
    note_unused_limits(simulated.space, request.max_degree, request.degrees)
    note_unused_run(simulated.network, simulated.settings)
    if request.why_simulated is not None:
        logger.info("%s", request.why_simulated)
    try:
        return _design_exactly(request) or simulated_design(simulated)
    except KeyboardInterrupt as interrupt:
        logger.info("%s", str(interrupt) or "nothing was measured yet")
        raise


@task(_designed)
@refusing_loose_parts
def design(
    network: Network,
    *,
    target_plr: TargetsLike | None = None,
    users: int | None = None,
    load: float | None = None,
    classes: ClassesLike | None = None,
    max_degree: int | None = None,
    degrees: Iterable[int] | None = None,
    max_mean_degree: float | None = None,
    max_terms: int | None = None,
    resolution: int | None = None,
    evaluation: str | None = None,
    method: str | Optimizer | None = None,
    algorithm: str | None = None,
    budget: int | None = None,
    **options: Unpack[RunOptions],
) -> DesignRequest:
    """Find the distribution to deploy in a finite network.

    What is given decides the goal:

    ======================  =================  ===================================================
    Given                   Goal               Finds
    ======================  =================  ===================================================
    nothing                 peak_throughput    the highest peak throughput
    `target_plr`            max_load           the largest load that meets the target
    `users` or `load`       least_plr          the least loss rate at that load
    both                    least_energy       the least mean degree that meets the target there
    ======================  =================  ===================================================

    Simulated values come from fresh frames that the search never saw. Ctrl-C or `max_time`
    returns the best so far.

    Parameters
    ----------
    network : Network
        The network to design for.
    target_plr : float, or list or mapping of float, optional
        The highest packet loss rate allowed. With `classes`, one for each: by name, or in order.
    users : int, optional
        The users per frame to design for.
    load : float, optional
        The same as a load, which is rounded to whole users.
    classes : mapping of str to float, optional
        The names of 2 to 8 classes of users, and their shares. Each gets its own distribution.
    max_degree : int, optional
        The highest degree allowed: 8 by default, or as many as fit in a frame.
    degrees : iterable of int, optional
        The degrees allowed, in place of all from 1 to `max_degree`.
    max_mean_degree : float, optional
        A cap on the mean degree of all users.
    max_terms : int, optional
        The most degrees that may have weight among all users. Without it, a simulated design
        gives a distribution at most four.
    resolution : int, optional
        Every weight, of each class, is a multiple of 1 over this. Without it, a simulated design
        has weights in hundredths.
    evaluation : {"exact", "simulation"}, optional
        How distributions are judged. By default it is exact where `finite_plr` applies and is
        quick enough, unless `frames`, `store` or `scheduler` is given.
    method : str or Optimizer, optional
        gradient (the default if exact), random (the default if simulated), nevergrad, grid, or
        your own optimiser. Only an exact design can use gradient.
    algorithm : str, optional
        The algorithm of the method nevergrad.
    budget : int, optional
        The most calls that the optimiser may make; 600 by default.
    **options
        See `RunOptions`. `precision` is the relative half-width of the goal's value: by default
        0.005 of a load or a peak, and 0.025 of a loss rate. The search's frames grow with it.
        `frames` sets the frames of the measurement, and the search takes about 30 times as many.

    Returns
    -------
    Design
        The best that was found, beside the standard distributions. Nothing proves it the best.

    Raises
    ------
    ValueError
        If an argument is bad, or the frame is over a limit.
    UnreachableTargetError
        If no distribution that was tried meets the targets, at the given load or with one user.
    RunError
        If the store or the scheduler cannot be used.

    Notes
    -----
    A simulated design races the optimiser's proposals on common random numbers. It then fits a
    response surface to the loss rates of the leader's neighbours, and moves to the best of them, a
    few times over. An exact design follows the slopes of `finite_plr`.

    Examples
    --------
    >>> best = design(Network(delta=9), target_plr=0.01, degrees=[2, 3], budget=20, frames=4000)
    >>> list(best.distribution), round(best.max_load, 1)
    ([2, 3], 0.3)
    """
    network = checked_network(network)
    goal = goal_for(_checked_users(network, users, load), _checked_targets(target_plr, classes))
    settings = settings_of(options, goal.precision)
    highest = max_degree
    if max_degree is None and degrees is None:
        highest = min(DEFAULT_MAX_DEGREE, network.max_degree)
    space = search_space(
        highest, degrees, max_mean_degree, None, max_terms=max_terms, resolution=resolution
    )
    network.summary.check_degree(space.degrees[-1])
    calls = DEFAULT_BUDGET if budget is None else checks.whole("the budget", budget)
    if evaluation is not None:
        checks.one_of("evaluation", evaluation, ("exact", "simulation"))
    if method == "lp":
        raise ValueError(
            "method lp cannot search a simulation or a finite frame; use random, nevergrad or grid"
        )

    def request_with(default_method: str) -> Request:
        name, optimizer = choose_optimizer(default_method if method is None else method, algorithm)
        return Request(
            network=network,
            goal=goal,
            space=space,
            method=name,
            algorithm=algorithm,
            optimizer=optimizer,
            budget=calls,
            settings=settings,
            precision_named=options.get("precision") is not None,
        )

    without_precision = dataclasses.replace(settings, precision=None)
    exact = dataclasses.replace(request_with("gradient"), settings=without_precision)
    simulated = request_with("random")
    frame, why_simulated = _frame_if_exact(exact, evaluation, options)
    if frame is None:
        _check_simulation(simulated)
    return DesignRequest(
        exact=exact,
        simulated=simulated,
        frame=frame,
        why_simulated=why_simulated,
        evaluation=evaluation,
        max_degree=max_degree,
        degrees=degrees,
        options=options,
    )


def _checked_users(network: Network, users: object, load: object) -> int | None:
    """Return the one number of users that a load or a count gives, if either is given."""
    counts = load_grid.checked_users(network, load, users)  # type: ignore[arg-type]
    if counts is None:
        return None
    if len(counts) > 1:
        name = "users" if load is None else "load"
        raise ValueError(
            f"a design is for one load, not {len(counts)}; give one --{name}, or use "
            f"--sweep {name}=... for a design at each"
        )
    return counts[0]


def _checked_targets(target_plr: object, classes: object) -> Targets:
    if classes is not None:
        checked = checked_classes(classes)
        return Targets(checked.checked_targets(target_plr), checked.shares, checked.names)
    if target_plr is None:
        return Targets()
    target_plr = by_name("the target PLR", target_plr)
    given = checks.several("target_plr", target_plr, load_grid.MAX_POINTS)
    if len(given) > 1 or isinstance(target_plr, Mapping):
        raise ValueError(
            "a design without --classes has one --target-plr; add --classes for a target each, or "
            "use --sweep target-plr=... for a design at each"
        )
    return Targets((checks.fraction("the target PLR", given[0]),))


def _frame_if_exact(
    request: Request, evaluation: str | None, options: RunOptions
) -> tuple[ExactFrame | None, str | None]:
    """Return the frame of an exact design, or else None with any note on why it is simulated."""
    named = evaluation == "exact"
    for_simulation = [name for name in _ONLY_FOR_SIMULATION if options.get(name) is not None]
    if named and for_simulation:
        raise ValueError(
            f"--evaluation exact simulates nothing, so it has no --{for_simulation[0]}"
        )
    if not named and (evaluation == "simulation" or not request.network.single_station):
        return None, None

    try:
        frame = exact_frame(request, named)
    except DeclinedError as error:
        note = _declined(error, named)
        return None, None if for_simulation else note
    if for_simulation:
        return None, f"--{for_simulation[0]} makes design simulate; without it, design is exact"
    return frame, None


def _declined(error: DeclinedError, named: bool) -> str:
    """Return the note that a design simulates, or refuse if exact evaluation was `named`."""
    if named:
        raise ValueError(f"no exact loss rate, since {error}; drop --evaluation") from None
    return f"design simulates, and has no exact loss rate, since {error}"


def _check_simulation(request: Request) -> None:
    if request.method == "gradient":
        raise ValueError(
            "method gradient needs the exact loss rate, as a simulated one is too noisy; use "
            "random, nevergrad or grid"
        )
    check_simulated(request)


def _design_exactly(request: DesignRequest) -> Design | None:
    """Return the exact design, or None if it is left to simulation."""
    if request.frame is None:
        return None
    try:
        found = exact_design(request.exact, request.frame)
    except DeclinedError as error:
        # That the recursion underflows shows only while it runs.
        logger.info("%s", _declined(error, named=request.evaluation == "exact"))
        _check_simulation(request.simulated)
        return None

    for name in ("precision", "workers", *getattr(request.exact.optimizer, "ignores", ())):
        if request.options.get(name) is not None:
            checks.note_unused(name, "the search is exact; --evaluation simulation would use it")
    return found
