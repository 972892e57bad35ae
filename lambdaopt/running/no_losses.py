"""A point with no losses has no relative precision, so a run that waits for one says so."""

import logging
import math
from collections.abc import Sequence

from lambdaopt.common import text
from lambdaopt.running.runner import Runner
from lambdaopt.simulation.estimates import Estimates

# Most points have no losses in their first few frames.
_QUIET_SECONDS = 1.0

logger = logging.getLogger(__name__)


class NoLossesNote:
    """Looks once, early in a run, for any of the `users` counts at which nothing was lost yet."""

    def __init__(self, runner: Runner, users: Sequence[int], max_time: float) -> None:
        self._runner = runner
        self._users = users
        self._max_time = max_time
        self._due = runner.elapsed + min(_QUIET_SECONDS, max_time / 4)

    def look_at(self, curve: Estimates, whose: str = "") -> None:
        """Give the note if it is due and applies. `whose` names a class, as in " of 'alarms'"."""
        if self._runner.elapsed < self._due:
            return
        self._due = math.inf
        without_losses = [count for count in self._users if curve.plr(count) == 0]
        if not without_losses:
            return

        point = curve.point(max(without_losses))
        where = f"load {point.load:.4g} ({text.counted(point.users, 'user')})"
        if len(without_losses) > 1:
            where += " and below"
        if self._max_time < math.inf:
            ending = f"the time cap of {self._max_time:g} s or Ctrl-C may have to end the run"
            time_option = "a shorter --max-time"
        else:
            ending = "Ctrl-C may be all that can end the run"
            time_option = "--max-time"
        logger.info(
            "no losses%s in %s at %s, so its loss rate is only a bound so far: below %.2g. "
            "--precision cannot be met without losses, so %s, with the results so far. To end "
            "sooner, give --frames or %s, or leave out the lowest loads.",
            whose,
            text.counted(point.frames, "frame"),
            where,
            point.plr_high,
            ending,
            time_option,
        )
