"""A task in two steps, so that a sweep can check every point before it runs the first.

The function with the public signature and docstring is the check. It raises ValueError for bad
input, and otherwise returns the task's request: the arguments as real types. It is quick, and it
simulates and writes nothing. `task` joins it to the work, which turns a request into a result::

    def _simulated(request: SimulationRequest) -> Simulation: ...

    @task(_simulated)
    def simulate(distribution, network, ...) -> SimulationRequest: ...

Users, and their editors, then see ``simulate(distribution, network, ...) -> Simulation``.
"""

import functools
import inspect
from collections.abc import Callable, Mapping
from typing import ParamSpec, TypeVar

Parameters = ParamSpec("Parameters")
Request = TypeVar("Request")
Answer = TypeVar("Answer")

_CHECKS: dict[Callable[..., object], Callable[..., object]] = {}


def task(
    work: Callable[[Request], Answer],
) -> Callable[[Callable[Parameters, Request]], Callable[Parameters, Answer]]:
    """Make the decorated check a function that also does the `work` on its request."""

    def join(check: Callable[Parameters, Request]) -> Callable[Parameters, Answer]:
        @functools.wraps(check)
        def check_and_work(*arguments: Parameters.args, **keywords: Parameters.kwargs) -> Answer:
            return work(check(*arguments, **keywords))

        answer = work.__annotations__["return"]
        signature = inspect.signature(check).replace(return_annotation=answer)
        check_and_work.__signature__ = signature  # type: ignore[attr-defined]
        check_and_work.__annotations__ = check.__annotations__ | {"return": answer}
        _CHECKS[check_and_work] = check
        return check_and_work

    return join


def is_task(function: Callable[..., object]) -> bool:
    """Whether it is a task, perhaps with some arguments bound, and not a function of the user's."""
    if isinstance(function, functools.partial):
        function = function.func
    return inspect.isfunction(function) and function in _CHECKS


def check_call(task: Callable[..., object], keywords: Mapping[str, object]) -> None:
    """Raise what `task(**keywords)` would raise for bad input, without doing its work."""
    if isinstance(task, functools.partial):
        positional = task.args
        keywords = {**task.keywords, **keywords}
        task = task.func
    else:
        positional = ()
    try:
        call = inspect.signature(task).bind(*positional, **keywords)
    except TypeError as error:
        raise ValueError(
            f"{error}; give each argument by its keyword, as the function spells it"
        ) from None
    call.apply_defaults()
    if inspect.isfunction(task) and task in _CHECKS:
        _CHECKS[task](*call.args, **call.kwargs)
