"""The commands for stored simulations."""

import dataclasses
import glob
import os
from pathlib import Path

import lambdaopt as lo
from lambdaopt.cli import options
from lambdaopt.cli.command import command
from lambdaopt.cli.declaring import TEXT, TEXTS, Option
from lambdaopt.cli.given_options import GivenOptions
from lambdaopt.cli.output import Output

_FILE = Option("file", TEXT, "FILE", "A file written by --store.", required=True)


@command({options.ARGUMENTS: [_FILE], options.OUTPUT: [options.JSON, options.CSV, options.LATEX]})
def list_runs(given: GivenOptions) -> None:
    """List the curves in a store."""
    output = Output.taken_from(given)
    [file] = given.texts("file")
    output.check([file])
    output.show(lo.list_runs(file))


@command(
    {
        options.ARGUMENTS: [
            Option("out", TEXT, "OUT", "The store to add to, or to make.", required=True),
            Option("inputs", TEXTS, "IN", "The stores to read.", required=True),
        ],
        options.OUTPUT: [options.JSON, options.CSV, options.LATEX],
    }
)
def merge(given: GivenOptions) -> None:
    """Add other stores' batches to one store. Safe to repeat."""
    output = Output.taken_from(given)
    [out] = given.texts("out")
    inputs = [name for pattern in given.texts("inputs") for name in _matches(pattern)]
    output.check([out, *inputs])
    output.show(lo.merge_runs(Path(out), [Path(name) for name in inputs]))


def _matches(pattern: str) -> list[str]:
    """The files that a pattern names, since Windows leaves * and ? to the program."""
    if os.path.exists(pattern):
        return [pattern]
    # A bracket is no wildcard on Windows.
    return sorted(glob.glob(pattern.replace("[", "[[]"))) or [pattern]


@command(
    {
        options.ARGUMENTS: [_FILE],
        options.GOAL: [
            Option("--job", TEXT, "ID", "Only the job whose id starts with this."),
            dataclasses.replace(options.TARGETS, default="as stored"),
        ],
        options.OUTPUT: [options.JSON, options.CSV, options.LATEX, options.PLOT],
    }
)
def export(given: GivenOptions) -> None:
    """Show the stored curves, with all the seeds of a job pooled."""
    output = Output.taken_from(given)
    file = str(given.take("file"))
    output.check([file])
    output.show(lo.export_runs(file, **given.keywords))
