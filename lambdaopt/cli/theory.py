"""The commands that compute: optimize, threshold, table1 and predict."""

import dataclasses
import sys
from typing import Annotated, Any

from typer import Option

import lambdaopt as lo
from lambdaopt.cli import options
from lambdaopt.cli.deployment import Deployment
from lambdaopt.cli.options import Reception, Running, Search, Setting, Sweep, Traffic, option
from lambdaopt.cli.output import MapOutput, Output, TableOutput
from lambdaopt.cli.simulating import map_users
from lambdaopt.cli.values import numbers
from lambdaopt.model.coverage import DEFAULT_SLOTS
from lambdaopt.model.decoders import DEFAULT_DECODER
from lambdaopt.optimizers import METHODS
from lambdaopt.optimizers.space import search_space
from lambdaopt.tasks.load_grid import checked_targets
from lambdaopt.tasks.optimize import optimum_basis


@dataclasses.dataclass
class Optimized(Deployment):
    """Only a frame that is simulated, or named, limits the degrees."""

    slots: Annotated[int | None, option("N", "Slots per frame.", DEFAULT_SLOTS)] = None  # type: ignore[assignment]

    def network(self) -> lo.Network:
        slots = DEFAULT_SLOTS if self.slots is None else self.slots
        return Deployment.network(dataclasses.replace(self, slots=slots))


def optimize(
    *,
    setting: Optimized,
    at_plr: options.AtPlr = None,
    method: Annotated[
        str, option("NAME", "lp (exact), random, nevergrad, grid or gradient.")
    ] = "lp",
    search: Search,
    grid_points: options.GridPoints = None,
    verify: Annotated[
        bool,
        Option("--verify", help="Also simulate it beside crdsa and irsa, as Run below says."),
    ] = False,
    target_plr: Annotated[
        str, option("LIST", "With --verify: loss rates at which to find the largest load.")
    ] = options.TARGETS,
    running: Running,
    output: MapOutput,
) -> None:
    """Find the proved best distribution for the threshold estimate.

    Example: lambdaopt optimize --delta 3
    """
    output.check(*setting.inputs(), running.store)
    arguments: dict[str, Any] = search.arguments() | {
        "method": method,
        "at_plr": at_plr,
        "grid_points": grid_points,
        "seed": running.seed,
        "single_station": setting.single_station,
        "progress": sys.stderr.isatty(),
    }
    if not verify:
        _refuse_simulation_options(setting, running, output, target_plr)
        output.show(lo.optimize(**arguments | _unsimulated(setting)))
        return
    network, targets = (
        output.mappable(setting.network()),
        checked_targets(numbers("--target-plr", target_plr)),
    )
    best = lo.optimize(**arguments | _fitted(arguments, network, targets))
    checked = lo.verify_optimum(best, network, target_plr=targets, **running.arguments())
    output.show(checked)
    own = next(each for each in checked.candidates if each.distribution == best.distribution)
    output.draw_map(own, map_users(own), running.arguments())


def _unsimulated(setting: Optimized) -> dict[str, Any]:
    if any(getattr(setting, n) is not None for n in vars(setting).keys() - vars(Setting()).keys()):
        network = setting.network()
        return {"delta": network.delta, "channel": network.receiver, "slots": setting.slots}
    return setting.analysed() | {"slots": setting.slots}


def _fitted(arguments: dict[str, Any], network: lo.Network, targets: list[float]) -> dict[str, Any]:
    """The arguments of `optimize` that follow from the network to be simulated."""
    limits = {name: arguments[name] for name in ("max_degree", "degrees", "max_mean_degree")}
    space = search_space(**limits, slots=network.slots)
    basis = optimum_basis(network, space, targets, arguments["at_plr"])
    unseeded = "seed" in getattr(METHODS.get(arguments["method"]), "ignores", ())
    return {
        "delta": network.delta,
        "channel": basis.channel,
        "at_plr": arguments["at_plr"] if arguments["grid_points"] else basis.at_plr,
        "degrees": space.degrees,
        "max_degree": arguments["degrees"] and arguments["max_degree"],
        "seed": None if unseeded else arguments["seed"],
    }


def _refuse_simulation_options(
    setting: Deployment, running: Running, output: MapOutput, target_plr: str
) -> None:
    """An option that would change nothing must not seem to have been applied."""
    changed = [n for n in ("boundary", "traffic") if getattr(setting, n) != getattr(Deployment, n)]
    changed += [
        n for n, value in vars(running).items() if n != "seed" and value != getattr(Running, n)
    ]
    changed += ["map"] * bool(output.map) + ["target-plr"] * (target_plr != options.TARGETS)
    if changed:
        raise ValueError(
            f"--{changed[0].replace('_', '-')} applies only to a simulation; "
            "add --verify, or use `lambdaopt design`"
            + "; for the estimate, use --at-plr"
            * (changed[0] == "target-plr")
        )


def threshold(
    *,
    distribution: options.Distribution,
    reception: Reception,
    at_plr: options.AtPlr = None,
    grid_points: options.GridPoints = None,
    output: Output,
) -> None:
    """Compute a distribution's threshold estimate and bounds.

    Example: lambdaopt threshold irsa --delta 3
    """
    output.check()
    arguments = reception.analysed()
    output.show(lo.threshold(distribution, **arguments, at_plr=at_plr, grid_points=grid_points))


def table1(*, output: TableOutput) -> None:
    """Print the paper's Table 1 beside the proved optima."""
    output.check()
    output.show(lo.table1())


def predict(
    *,
    distribution: options.Distribution,
    reception: Reception,
    traffic: Traffic,
    slots: Annotated[
        int | None,
        option("N", "Slots per frame; with --single-station, adds its exact PLR.", DEFAULT_SLOTS),
    ] = None,
    sweep: Sweep,
    decoder: options.Decoder = DEFAULT_DECODER,
    steps: Annotated[
        int | None, option("S", "Stop the and-or tree after S steps.", "its limit")
    ] = None,
    output: Output,
) -> None:
    """Compute analytic curves, bounds and exact loss rates.

    Example: lambdaopt predict "x^2" --delta 9 --load 0.05:0.5:0.05

    Exact, for one station: lambdaopt predict irsa --single-station --slots 200
    """
    output.check()
    arguments = reception.analysed() | vars(traffic) | sweep.arguments()
    arguments |= {"slots": slots, "steps": steps, "progress": sys.stderr.isatty()}
    output.show(lo.predict(distribution, **arguments, decoder=decoder))
