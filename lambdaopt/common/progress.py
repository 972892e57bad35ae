"""Progress reports, which the library makes only when asked."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeAlias

Report: TypeAlias = Callable[[float, str], None]
"""Called with the share of the work that is done, and a short message."""

ProgressLike: TypeAlias = bool | Report


def silent(done: float, message: str) -> None:
    """The report that goes nowhere."""


@contextmanager
def reporting(progress: ProgressLike) -> Iterator[Report]:
    """Give the report for a block: the caller's own, none for False, or a bar for True."""
    if not isinstance(progress, bool):
        yield progress
        return
    if not progress:
        yield silent
        return

    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeRemainingColumn

    with Progress(
        BarColumn(bar_width=12),
        TimeRemainingColumn(compact=True),
        TextColumn("left  {task.description}", markup=False),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
        speed_estimate_period=10,
    ) as bar:
        task = bar.add_task("", total=1.0)

        def show(done: float, message: str) -> None:
            # A bar that is full counts as finished, and would stop its clock.
            bar.update(task, completed=min(done, 0.999), description=message)

        yield show
