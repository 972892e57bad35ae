"""The commands that simulate: simulate, verify and design."""

from typing import Annotated

from typer import Argument

import lambdaopt as lo
from lambdaopt.cli import options
from lambdaopt.cli.deployment import Deployment
from lambdaopt.cli.options import Running, Search, Sweep, option
from lambdaopt.cli.output import MapOutput
from lambdaopt.cli.values import numbers
from lambdaopt.common.checks import note_idle


def map_users(curve: lo.Simulation) -> int:
    """Where a curve is mapped: at the first target met, else its peak, else its last point."""
    met = [found.users for found in curve.max_loads if found.users]
    return met[0] if met else curve.peak_users or curve.points[-1].users


def simulate(
    *,
    distribution: options.Distribution,
    setting: Deployment,
    sweep: Sweep,
    target_plr: options.Targets = options.TARGETS,
    running: Running,
    output: MapOutput,
) -> None:
    """Simulate loss rate and throughput, with 95% intervals.

    Example: lambdaopt simulate "x^2" --delta 9 --load 0.05:0.5:0.05
    """
    output.check(*setting.inputs(), running.store)
    arguments = sweep.arguments() | {"target_plr": numbers("--target-plr", target_plr)}
    network = output.mappable(setting.network())
    # Only here is it known that a radius was given, since a network with fading computes its own.
    if (
        network.receiver.hears_all
        and network.layout is None
        and running.decoder == "non-cooperative"
    ):
        for name in setting.coverage().keys() & {"delta", "radius"}:
            note_idle(name, "under fading it only limits cancellation, and this decoder has none")
    curve = lo.simulate(distribution, network, **arguments, **running.arguments())
    output.show(curve)
    output.draw_map(curve, map_users(curve), running.arguments())


def verify(
    *,
    distributions: Annotated[list[str], Argument(metavar="DISTRIBUTION", help=options.SPELLINGS)],
    setting: Deployment,
    target_plr: options.Targets = options.TARGETS,
    running: Running,
    output: MapOutput,
) -> None:
    """Check the estimate against simulation, and rank candidates.

    Example: lambdaopt verify crdsa irsa --delta 9

    Under capture: lambdaopt verify crdsa irsa --channel fading --plot both.pdf
    """
    output.check(*setting.inputs(), running.store)
    targets = numbers("--target-plr", target_plr)
    checked = lo.verify(
        distributions, output.mappable(setting.network()), target_plr=targets, **running.arguments()
    )
    output.show(checked)
    output.draw_map(checked.candidates[0], map_users(checked.candidates[0]), running.arguments())


def design(
    *,
    setting: Deployment,
    target_plr: Annotated[
        float | None,
        option("P", "Maximise the load at this loss rate.", "maximise peak throughput"),
    ] = None,
    evaluation: Annotated[
        str | None, option("NAME", "exact (single station) or simulation.", "exact if it applies")
    ] = None,
    method: Annotated[
        str | None,
        option("NAME", "random, nevergrad, grid or gradient.", "random; gradient if exact"),
    ] = None,
    search: Search,
    running: Running,
    output: MapOutput,
) -> None:
    """Find the best distribution for a finite network.

    Example: lambdaopt design --delta 9 --target-plr 0.01

    Exact: lambdaopt design --single-station --slots 100 --target-plr 1e-6
    """
    output.check(*setting.inputs(), running.store)
    arguments = search.arguments() | running.arguments()
    if running.seed is None:
        del arguments["seed"]
    network = output.mappable(setting.network())
    best = lo.design(
        network, target_plr=target_plr, evaluation=evaluation, method=method, **arguments
    )
    output.show(best)
    # Design's precision is that of a load, and would ask far too much of each cell.
    users = best.max_users or best.peak_users or best.points[-1].users
    output.draw_map(best, users, running.arguments() | {"precision": None})
