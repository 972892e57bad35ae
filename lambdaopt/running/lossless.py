"""A point with no losses has no relative precision, so a run that waits for it says so."""

import logging
import math
from collections.abc import Sequence

from lambdaopt.common import text
from lambdaopt.running.runner import Runner
from lambdaopt.simulation.estimates import Estimates

# Most points have no losses in their first few frames.
_QUIET_SECONDS = 1.0

logger = logging.getLogger(__name__)


class LosslessWatch:
    def __init__(self, runner: Runner, users: Sequence[int], max_time: float) -> None:
        self._runner, self._users, self._max_time = runner, users, max_time
        self._due = runner.elapsed + min(_QUIET_SECONDS, max_time / 4)

    def look_at(self, curve: Estimates) -> None:
        """Give the note, once and early."""
        if self._runner.elapsed < self._due:
            return
        self._due = math.inf
        lossless = [count for count in self._users if not curve.plr(count)]
        if not lossless:
            return
        point, capped = curve.point(max(lossless)), self._max_time < math.inf
        logger.info(
            "no losses in %s at load %.4g (%s)%s, so its loss rate is only a bound so far: below "
            "%.2g. --precision cannot be met without losses, so %s, with the results so far. To "
            "end sooner, give --frames or %s--max-time, or leave out the lowest loads.",
            text.counted(point.frames, "frame"),
            point.load,
            text.counted(point.users, "user"),
            " and below" * (len(lossless) > 1),
            point.plr_high,
            f"the time cap of {self._max_time:g} s or Ctrl-C may have to end the run"
            if capped
            else "Ctrl-C may be all that can end the run",
            "a shorter " * capped,
        )
