"""The one library call that a command makes: its task, or a sweep of it."""

import dataclasses
import sys
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import lambdaopt as lo
from lambdaopt.calling.keywords import FlatCaller
from lambdaopt.cli.given_options import GivenOptions
from lambdaopt.cli.output import Output, writing
from lambdaopt.common.errors import RunError
from lambdaopt.common.records import Result

_INPUT_FILES = ("sites", "add_sites", "area", "devices", "receptions")


def answer(task: Callable[..., Result], given: GivenOptions) -> None:
    """Call the task with the options that were given, and show its result.

    First it refuses output files that cannot be written or would overwrite an input. A result that
    Ctrl-C cut short is still shown, and `Output.show` then raises KeyboardInterrupt.
    """
    output = Output.taken_from(given)
    inputs = [name for keyword in _INPUT_FILES for name in given.texts(keyword)]
    output.check(inputs, stores=given.texts("store"))
    if given.over:  # The options of --sweep
        _answer_sweep(task, given, output)
        return

    # Options such as --slots and --erasure become the task's network or channel.
    caller = FlatCaller(task)
    arguments = caller.arguments(given.keywords)
    if "progress" in caller.parameters:
        arguments["progress"] = sys.stderr.isatty()
    if output.map is not None:
        from lambdaopt.tasks.loss_map import check_mappable

        check_mappable(arguments["network"])
    result = task(**arguments)
    output.show(result)
    if output.map is not None:
        _draw_map(result, arguments, output.map)


def _draw_map(result: Any, arguments: Mapping[str, Any], path: Path) -> None:
    """Simulate where in the area the result's losses fall, run as its own task was."""
    from lambdaopt.tasks.loss_map import loss_map_of

    options = {name: arguments[name] for name in arguments if name in lo.RunOptions.__annotations__}
    found = loss_map_of(result, **options)
    with writing(path):
        lo.save_plot(found, path)
    if found.stopped_by == "interrupt":
        raise KeyboardInterrupt


def _answer_sweep(task: Callable[..., Result], given: GivenOptions, output: Output) -> None:
    if output.map is not None:
        raise ValueError("--map draws one point, and --sweep has several; drop one of the two")
    try:
        study = lo.sweep(task, given.over, progress=sys.stderr.isatty(), **given.keywords)
    except Exception as error:
        finished = getattr(error, "sweep", None)
        if finished is not None and finished.results:
            output.show(finished)
        raise
    if any(result is not None for result in study.results):
        output.show(study)
        return
    dataclasses.replace(output, plot=None).show(study)
    undrawn = "" if output.plot is None else f", so {output.plot} is not drawn"
    raise RunError(f"no point has an answer{undrawn}; the first: {study.rows[0]['error']}")
