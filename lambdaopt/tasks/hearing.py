"""Which users of a real network lose most, by the number of stations that hear them."""

import contextlib
import dataclasses
from collections.abc import Sequence

from lambdaopt.results.hearing import HearingGroup, LossesByHearing
from lambdaopt.running.runner import Run, Runner

_WORK, _LEAST_FRAMES = 2**25, 500
_BINS = 8  # 64 groups, the last of them for 63 stations or more


def losses_by_hearing(
    runner: Runner, curve: Run, targets: Sequence[float], users: int
) -> LossesByHearing | None:
    """A short run at the first target that the curve meets, or at its peak, or else at `users`."""
    network, estimates = curve.job.network, curve.estimates
    if not network.placement.real or network.receiver.hears_all or runner.interrupted:
        return None
    met = [estimates.max_load(target).users for target in targets]
    users = next(filter(None, [*met, estimates.peak_users(), users]))
    job = dataclasses.replace(
        curve.job,
        stride=1,
        stream="hearing",
        grouping="hearing",
        fewest=users,
        most=users,
        map_bins=_BINS,
    )
    frames = estimates.counts.frames
    frames = min(frames, max(frames // 4, _LEAST_FRAMES), _WORK // job.sizes().work + 1)
    run, latest = Run(job, frames), runner.latest
    with contextlib.suppress(KeyboardInterrupt):
        runner.run([run])
    runner.latest = latest
    if runner.interrupted:
        curve.stopped_by = "interrupt"
        return None
    seen, lost = run.estimates.counts.cells.reshape(2, -1).tolist()
    groups = tuple(
        HearingGroup(stations, count, lost[stations], lost[stations] / count)
        for stations, count in enumerate(seen)
        if count
    )
    return LossesByHearing(users, run.estimates.counts.frames, groups)
