"""One function at every combination of some values. It knows nothing of what the function does."""

import contextlib
import dataclasses
import itertools
import logging
import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from lambdaopt.calling.keywords import FlatCaller
from lambdaopt.calling.swept_users import differing_areas, keeping_users
from lambdaopt.common import checks, text
from lambdaopt.common.errors import RunError, UnmetLimitsError, UnreachableTargetError
from lambdaopt.common.interrupts import noticing_ctrl_c
from lambdaopt.common.labels import Coefficients, by_label, by_name
from lambdaopt.common.notes_once import notes_once
from lambdaopt.common.progress import ProgressLike, Report, reporting, silent
from lambdaopt.common.records import Row
from lambdaopt.common.task import check_call
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.results.sweep import Sweep, sweep_of
from lambdaopt.results.sweep_notes import AREA, OWN_ERROR
from lambdaopt.results.swept_point import SweptPoint, clear_of_error, describe_labels
from lambdaopt.running.sharing import SharedResources, shared_resources

MAX_SWEEP_POINTS = 10_000

_FOR_THE_WHOLE_SWEEP = ("store", "scheduler", "progress")

logger = logging.getLogger(__name__)


@dataclasses.dataclass(frozen=True)
class _Choice:
    """One value of a swept keyword, and what the rows call it."""

    label: object
    value: object


@dataclasses.dataclass(frozen=True)
class _Call:
    """One point before it runs: its swept values, and the function's checked arguments."""

    labels: Row
    arguments: dict[str, Any]


def sweep(
    function: Callable[..., object],
    over: Mapping[str, Iterable[object]],
    *,
    progress: ProgressLike = False,
    **fixed: Any,
) -> Sweep:
    """Call a function at every combination of some values, and gather the results in one table.

    Each point is the call that you would make alone, with the same seed, so simulated points meet
    the same frames where they can. All points are validated before the first one runs. A point with
    no answer, such as a target or a limit that no distribution meets, gives a row with its
    ``error``, and the rest go on. Ctrl-C returns the points that were finished.

    A sweep over a station list's `radius` keeps its users: those of `network`, or else those who
    are covered at the largest radius. Where points differ in area, the rows have ``area_km2``.

    One `store` and one connection to a `scheduler` serve all points, and `max_time` is for each. A
    file is read once, unless a swept keyword changes how, and a note is logged once.

    Parameters
    ----------
    function : callable
        `threshold`, `optimize`, `predict`, `simulate`, `design`, `retries`, or any function of
        keywords. Your own may return a result, a number, or a dict of values whose first number is
        the main one; a value named ``error`` is kept as ``own_error``. Its ValueError or `RunError`
        becomes the point's error.
    over : mapping
        For each keyword to sweep, its values. The last keyword varies fastest. A value may be any
        object; give a mapping from labels to values, or such a Series, to name them in the rows.
    progress : bool or callable, default False
        True for one bar on standard error, or a function of the share done and a message.
    **fixed
        The keywords that all points share. Here and in `over`, a function's `network` or `channel`
        may be given as its parts: the keywords of `Network`, `Collision` and `Fading`, or ``sites``
        or ``receptions`` with the keywords of `site_network` or `measured_network`. Beside
        ``network=`` or ``channel=``, such a keyword replaces that part. If your function has a
        parameter of that name too, both get the value.

    Returns
    -------
    Sweep
        Each point's result, and their rows.

    Raises
    ------
    ValueError
        If any point's input is bad, a keyword is unknown or is both swept and fixed, or there are
        more than 10,000 points. Nothing has run then.
    RunError
        If the store or the scheduler cannot be opened.
    Exception
        Any other that your function raises, with a note that names the point. Its attribute
        ``sweep`` is the `Sweep` of the points that were finished.

    See Also
    --------
    plot_sweep : Draws a column against a swept keyword.

    Examples
    --------
    >>> from lambdaopt import optimize
    >>> study = sweep(optimize, over={"delta": [1, 3], "max_degree": [2, 8]})
    >>> [(row["delta"], row["max_degree"], round(row["threshold"], 3)) for row in study.rows]
    [(1, 2, 1.359), (1, 8, 1.478), (3, 2, 0.704), (3, 8, 0.704)]
    >>> print(study.results[-1].distribution)
    x^2
    """
    if not callable(function):
        raise ValueError(f"sweep takes a function such as lo.design, not {checks.shown(function)}")
    choices = _checked_choices(over, fixed)
    fixed = {name: _reusable(value) for name, value in fixed.items()}
    caller = FlatCaller(function)
    points: list[SweptPoint] = []

    def gathered(stopped_by: str | None) -> Sweep:
        labels = {name: [choice.label for choice in values] for name, values in choices.items()}
        given = [*choices, *(name for name, value in fixed.items() if value is not None)]
        study = sweep_of(caller.name, labels, given, points, stopped_by)
        if OWN_ERROR in study.notes:
            logger.info("a value of yours is named error, like a sweep's own; it is in own_error")
        return study

    with notes_once():
        calls = _checked_calls(function, caller, choices, fixed)
        stopped_by = None
        try:
            with (
                shared_resources(fixed.get("store"), fixed.get("scheduler")) as shared,
                reporting(progress) as report,
            ):
                for call in calls:
                    report_point = _point_report(report, call, len(points), len(calls))
                    report_point(0.0, "")
                    arguments = _sharing(call.arguments, shared)
                    if "progress" in caller.parameters and report is not silent:
                        arguments["progress"] = report_point
                    try:
                        points.append(_run(function, call.labels, arguments))
                    except Exception as error:
                        _keep_on(error, gathered("exception"), call.labels)
                        raise
                    if shared.failure is not None:
                        logger.error("%s", shared.failure)
                        stopped_by = "failure"
                        break
                report(1.0, "done")
        except KeyboardInterrupt:
            stopped_by = "interrupt"
    return gathered(stopped_by)


def _checked_choices(over: object, fixed: Mapping[str, object]) -> dict[str, list[_Choice]]:
    if not isinstance(over, Mapping) or not over or not all(isinstance(name, str) for name in over):
        raise ValueError(
            f'over must give keywords their values, as in {{"slots": [20, 40]}}, '
            f"not {checks.shown(over)}"
        )
    for name in over:
        if name in fixed:
            raise ValueError(f"{name} is both swept and given; drop one of the two")
        if name in _FOR_THE_WHOLE_SWEEP:
            raise ValueError(f"one {name} serves the whole sweep; give it, and do not sweep it")

    choices = {name: _choices(name, values) for name, values in over.items()}
    if math.prod(len(values) for values in choices.values()) > MAX_SWEEP_POINTS:
        raise ValueError(
            f"the sweep has over {MAX_SWEEP_POINTS:,} points; take fewer values, or split it"
        )
    return choices


def _choices(name: str, values: object) -> list[_Choice]:
    """The keyword's values, but no more than it takes to see that there are too many."""
    values = by_name(f"the values of {name}", values)
    if isinstance(values, np.ndarray):
        values = values.tolist() if values.ndim == 0 else values[: MAX_SWEEP_POINTS + 1].tolist()
    is_one_value = isinstance(values, str | bytes | DegreeDistribution | Coefficients)
    if is_one_value or not isinstance(values, Iterable):
        raise ValueError(
            f"{name} needs a list of values to sweep, not {checks.shown(values)}; "
            f"for one value, give {name}= outside of over"
        )
    labelled = values.items() if isinstance(values, Mapping) else ((v, v) for v in values)
    choices = []
    for label, value in itertools.islice(labelled, MAX_SWEEP_POINTS + 1):
        reusable = _reusable(value)
        choices.append(_Choice(_label(reusable if label is value else label), reusable))
    if not choices:
        raise ValueError(f"{name} has no values to sweep; give at least one")
    return choices


def _label(value: object) -> object:
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    with contextlib.suppress(ValueError):
        labelled = by_label("a value", value)
        if labelled is not value:  # A Series or a polynomial prints on several lines.
            return labelled
    if value is not None and not isinstance(value, str) and not str(value):
        return repr(value)  # The plain collision channel describes itself with no words.
    return value


def _reusable(value: object) -> object:
    """A generator as a list, since the check and then every point go through it."""
    return list(value) if isinstance(value, Iterator) else value


def _checked_calls(
    function: Callable[..., object],
    caller: FlatCaller,
    choices: Mapping[str, list[_Choice]],
    fixed: Mapping[str, object],
) -> list[_Call]:
    """Every point, with the same users at each, or else with the area that it has."""
    if "network" in caller.parameters:
        swept = {name: [choice.value for choice in values] for name, values in choices.items()}
        fixed = {**fixed, **keeping_users(swept, fixed)}
    calls = [
        _checked_call(function, caller, dict(zip(choices, combination, strict=True)), fixed)
        for combination in itertools.product(*choices.values())
    ]
    areas = differing_areas([call.arguments.get("network") for call in calls])
    if areas is None:
        return calls
    return [
        _Call(call.labels | {AREA: area}, call.arguments)
        for call, area in zip(calls, areas, strict=True)
    ]


def _checked_call(
    function: Callable[..., object],
    caller: FlatCaller,
    chosen: Mapping[str, _Choice],
    fixed: Mapping[str, object],
) -> _Call:
    labels = {name: choice.label for name, choice in chosen.items()}
    values = {name: choice.value for name, choice in chosen.items()}
    try:
        arguments = caller.arguments({**fixed, **values})
        # A target or a limit out of reach is no bad input. The point raises it again, as its error.
        with contextlib.suppress(UnreachableTargetError, UnmetLimitsError):
            check_call(function, arguments)
    except ValueError as error:
        raise ValueError(f"at {describe_labels(labels)}: {error}") from error
    return _Call(clear_of_error(labels), arguments)


def _point_report(report: Report, call: _Call, finished: int, total: int) -> Report:
    """A report for one point, which moves the sweep's bar through that point's share."""
    place = f"point {finished + 1:,} of {total:,} ({describe_labels(call.labels)})"

    def report_point(done: float, message: str) -> None:
        report((finished + done) / total, f"{place}: {message}" if message else place)

    return report_point


def _sharing(arguments: Mapping[str, Any], shared: SharedResources) -> dict[str, Any]:
    """The arguments, with the open store and connection in place of their names."""
    opened = {"store": shared.store, "scheduler": shared.scheduler}
    return {name: opened.get(name, value) for name, value in arguments.items()}


def _run(function: Callable[..., object], labels: Row, arguments: Mapping[str, Any]) -> SweptPoint:
    """One point with its result or its error. Ctrl-C is raised, even if the function caught it."""
    with noticing_ctrl_c() as pressed:
        try:
            point = SweptPoint(labels, result=function(**arguments))
        except (RunError, ValueError) as error:
            point = SweptPoint(labels, error=str(error))
        except MemoryError:
            point = SweptPoint(
                labels, error="out of memory; use fewer --workers or a smaller network"
            )
    # A simulation answers Ctrl-C with its results so far, which are not those of the point.
    if pressed.is_set() or point.stopped_by == "interrupt":
        raise KeyboardInterrupt
    return point


def _keep_on(error: Exception, finished: Sweep, labels: Row) -> None:
    """Let an exception name its point, and carry the points before it to whoever catches it."""
    # An exception that is a frozen dataclass would refuse both.
    with contextlib.suppress(AttributeError):
        error.add_note(
            f"This is the sweep's point {describe_labels(labels)}. The exception's attribute "
            f"`sweep` holds the {text.counted(len(finished.results), 'point')} before it."
        )
        error.sweep = finished  # type: ignore[attr-defined]
