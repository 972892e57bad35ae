"""Checking a task's arguments without running it, so that a sweep can check every point first.

A task begins by calling its check, a function that takes the task's parameters by the same names.
The check raises ValueError for bad input, and otherwise returns the task's request: the arguments
as real types. It is quick, and it simulates and writes nothing.
"""

import functools
import inspect
from collections.abc import Callable, Mapping
from typing import TypeVar

Task = TypeVar("Task", bound=Callable[..., object])

_CHECKS: dict[Callable[..., object], Callable[..., object]] = {}


def checked_by(check: Callable[..., object]) -> Callable[[Task], Task]:
    """Name the function that checks the decorated task's arguments."""

    def register(task: Task) -> Task:
        _CHECKS[task] = check
        return task

    return register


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
        raise ValueError(f"{error}; give each argument by its keyword") from None
    call.apply_defaults()
    if inspect.isfunction(task) and task in _CHECKS:
        _CHECKS[task](*call.args, **call.kwargs)
