"""The time that an exact design may take, and what it has done so far."""

import contextlib
import time
from collections.abc import Iterator

from lambdaopt.common.progress import Report

# A guess, until a curve has been timed.
_WORK_PER_SECOND = 2.5e10
# Curves take this much longer than foreseen now and then.
_SAFETY = 1.2
# The share of the progress bar that the search fills.
_SEARCH_SHARE = 0.9


class OutOfTimeError(Exception):
    """The work that was asked for would end after the deadline, or Ctrl-C was pressed."""


class Clock:
    """A clock that refuses work before it starts, so that the time cap is not overrun.

    Attributes
    ----------
    evaluated : int
        The number of curves that have been computed for scores.
    stopped_by : str
        "precision", until the time cap ("time") or Ctrl-C ("interrupt") cuts something short.
    """

    def __init__(self, max_time: float, expected_evaluations: int, report: Report) -> None:
        self.evaluated = 0
        self.stopped_by = "precision"
        self.report = report
        self._max_time = max_time
        self._expected_evaluations = expected_evaluations
        self._began = time.monotonic()
        self._deadline = self._began + max_time
        self._work_per_second = _WORK_PER_SECOND
        self._is_reserved = False

    @property
    def elapsed(self) -> float:
        """The seconds since the design began."""
        return time.monotonic() - self._began

    @contextlib.contextmanager
    def stage(self, share: float, at_least: float = 0.0) -> Iterator[None]:
        """Give a block a share of the time that is left, and `at_least` some seconds.

        The block ends quietly when that is used up, or at Ctrl-C.
        """
        outer_deadline = self._deadline
        now = time.monotonic()
        self._deadline = now + max(share * (outer_deadline - now), at_least)
        try:
            yield
        except OutOfTimeError:
            pass
        except KeyboardInterrupt:
            self.stopped_by = "interrupt"
        finally:
            self._deadline = outer_deadline

    @contextlib.contextmanager
    def reserved(self) -> Iterator[None]:
        """Let a block use time that was set aside for it, even after a first Ctrl-C."""
        self._is_reserved = True
        try:
            yield
        finally:
            self._is_reserved = False

    def require_time_for(self, work: float) -> None:
        """Raise `OutOfTimeError` unless this much work can be done within the present stage."""
        if self._is_reserved:
            return
        if self.stopped_by == "interrupt":
            raise OutOfTimeError
        if time.monotonic() + _SAFETY * work / self._work_per_second > self._deadline:
            self.stopped_by = "time"
            raise OutOfTimeError

    def note_speed(self, work: float, seconds: float) -> None:
        """Foresee later work at the speed of a whole curve that has just been computed."""
        if seconds > 0:
            self._work_per_second = work / seconds

    def show(self, message: str) -> None:
        """Report the progress: by the evaluations or by the clock, whichever is further."""
        done = max(self.evaluated / self._expected_evaluations, self.elapsed / self._max_time)
        self.report(_SEARCH_SHARE * min(done, 1.0), message)
