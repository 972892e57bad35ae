"""The commands that compute: optimize, threshold, table1 and predict."""

import sys
from typing import Annotated

from typer import Option

import lambdaopt as lo
from lambdaopt.cli import options
from lambdaopt.cli.deployment import Deployment
from lambdaopt.cli.options import Coverage, Running, Search, Sweep, option
from lambdaopt.cli.output import MapOutput, Output, TableOutput
from lambdaopt.cli.simulating import map_users
from lambdaopt.cli.values import numbers
from lambdaopt.model.channels import CHANNELS
from lambdaopt.model.coverage import DEFAULT_SLOTS
from lambdaopt.model.decoders import DEFAULT_DECODER


def optimize(
    *,
    setting: Deployment,
    method: Annotated[str, option("NAME", "lp (exact), random, nevergrad or grid.")] = "lp",
    search: Search,
    grid_points: options.GridPoints = None,
    verify: Annotated[
        bool,
        Option("--verify", help="Also simulate it beside crdsa and irsa, with the options below."),
    ] = False,
    target_plr: options.Targets = options.TARGETS,
    running: Running,
    output: MapOutput,
) -> None:
    """Find the proved best distribution for the threshold estimate.

    Example: lambdaopt optimize --delta 3
    """
    output.check(setting.sites, setting.area, running.store)
    targets = numbers("--target-plr", target_plr)
    if not verify:
        _refuse_simulation_options(setting, running, output, target_plr)
    network = setting.network() if verify or setting.sites else None
    coverage = setting.coverage() if network is None else {"delta": network.delta}
    best = lo.optimize(
        **coverage | {"single_station": setting.single_station},
        **search.arguments(),
        # Only a frame that is simulated, or named, limits the degrees.
        slots=setting.slots if verify or setting.slots != DEFAULT_SLOTS else None,
        method=method,
        grid_points=grid_points,
        seed=running.seed,
        progress=sys.stderr.isatty(),
    )
    if network is None or not verify:
        output.show(best)
        return
    checked = lo.verify_optimum(best, network, target_plr=targets, **running.arguments())
    output.show(checked)
    own = next(each for each in checked.candidates if each.distribution == best.distribution)
    output.draw_map(own, map_users(own), running.arguments())


def _refuse_simulation_options(
    setting: Deployment, running: Running, output: MapOutput, target_plr: str
) -> None:
    """An option that would change nothing must not seem to have been applied."""
    fading = [each.name for kind in CHANNELS.values() for each in kind.options]
    changed = [
        n for n in ("boundary", "channel", *fading) if getattr(setting, n) != getattr(Deployment, n)
    ]
    changed += [
        n for n, value in vars(running).items() if n != "seed" and value != getattr(Running, n)
    ]
    changed += ["map"] * bool(output.map) + ["target-plr"] * (target_plr != options.TARGETS)
    if changed:
        raise ValueError(
            f"--{changed[0].replace('_', '-')} applies only to a simulation; "
            "add --verify, or use `lambdaopt design`"
        )
    if not setting.sites and (setting.area or setting.columns):
        setting.network()


def threshold(
    *,
    distribution: options.Distribution,
    coverage: Coverage,
    grid_points: options.GridPoints = None,
    output: Output,
) -> None:
    """Compute a distribution's threshold estimate and bounds.

    Example: lambdaopt threshold irsa --delta 3
    """
    output.check()
    output.show(lo.threshold(distribution, **coverage.coverage(), grid_points=grid_points))


def table1(*, output: TableOutput) -> None:
    """Print the paper's Table 1 beside the proved optima."""
    output.check()
    output.show(lo.table1())


def predict(
    *,
    distribution: options.Distribution,
    coverage: Coverage,
    slots: options.Slots = DEFAULT_SLOTS,
    sweep: Sweep,
    decoder: options.Decoder = DEFAULT_DECODER,
    steps: Annotated[
        int | None, option("S", "Stop the and-or tree after S steps.", "its limit")
    ] = None,
    output: Output,
) -> None:
    """Compute analytic curves and bounds.

    Example: lambdaopt predict "x^2" --delta 9 --load 0.05:0.5:0.05
    """
    output.check()
    arguments = coverage.coverage() | sweep.arguments()
    output.show(lo.predict(distribution, **arguments, slots=slots, decoder=decoder, steps=steps))
