"""The commands for stored simulations."""

import glob
import os
from pathlib import Path
from typing import Annotated

from typer import Argument

import lambdaopt as lo
from lambdaopt.cli.options import option
from lambdaopt.cli.output import Output, TableOutput
from lambdaopt.cli.values import numbers

File = Annotated[Path, Argument(metavar="FILE", help="A file written by --store.")]


def list_runs(*, file: File, output: TableOutput) -> None:
    """List the curves in a store."""
    output.check(file)
    output.show(lo.list_runs(file))


def merge(
    *,
    out: Annotated[Path, Argument(metavar="OUT", help="The store to add to, or to make.")],
    inputs: Annotated[list[Path], Argument(metavar="IN", help="The stores to read.")],
    output: TableOutput,
) -> None:
    """Add other stores' batches to one store. Safe to repeat."""
    inputs = [path for pattern in inputs for path in _matches(pattern)]
    output.check(out, *inputs)
    output.show(lo.merge_runs(out, inputs))


def _matches(pattern: Path) -> list[Path]:
    """Windows leaves * and ? to the program. A bracket is no wildcard there."""
    found = [] if os.path.exists(pattern) else glob.glob(str(pattern).replace("[", "[[]"))
    return [Path(name) for name in sorted(found)] or [pattern]


def export(
    *,
    file: File,
    job: Annotated[str | None, option("ID", "Only the job whose id starts with this.")] = None,
    target_plr: Annotated[
        str | None, option("LIST", "Loss rates at which to find the largest load.", "as stored")
    ] = None,
    output: Output,
) -> None:
    """Show the stored curves, with all the seeds of a job pooled."""
    output.check(file)
    output.show(lo.export_runs(file, job=job, target_plr=numbers("--target-plr", target_plr)))
