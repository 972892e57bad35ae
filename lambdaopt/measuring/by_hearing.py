"""Which users of a real network lose most, by the number of stations that hear them."""

import contextlib
import dataclasses
from collections.abc import Sequence

from lambdaopt.results.curve import max_load_of, peak_of, users_to_look_at
from lambdaopt.results.hearing import HearingGroup, LossesByHearing
from lambdaopt.running.runner import Run, Runner

# The run gets a quarter of its curve's frames, but at least this many, and at most this much work.
_LEAST_FRAMES = 500
_MOST_WORK = 2**25
# A job counts in `map_bins` squared groups: here 64, the last of them for 63 stations or more.
_BINS = 8


def losses_by_hearing(
    runner: Runner, curve: Run, targets: Sequence[float], users: int
) -> LossesByHearing | None:
    """`losses_by_hearing_at` the first target that the curve meets, its peak, or else `users`."""
    population = curve.job.network.population
    max_loads = (max_load_of(curve.estimates, target, population) for target in targets)
    peak = peak_of(curve.estimates, population)
    return losses_by_hearing_at(runner, curve, users_to_look_at(max_loads, peak.peak_users, users))


def losses_by_hearing_at(runner: Runner, curve: Run, users: int) -> LossesByHearing | None:
    """Make a short run like the curve's at `users`, if the network is a real one with a range.

    Ctrl-C gives None, and marks the curve as interrupted.
    """
    network = curve.job.network
    if not network.placement.is_deployment or network.receiver.hears_all:
        return None
    if runner.interrupted or runner.cluster_failure is not None:
        return None
    job = dataclasses.replace(
        curve.job,
        fewest=users,
        most=users,
        stride=1,
        stream="hearing",
        grouping="hearing",
        map_bins=_BINS,
        classes=None,
        by_degree=False,
    )
    curve_frames = curve.estimates.counts.frames
    wanted = max(curve_frames // 4, _LEAST_FRAMES)
    run = Run(job, min(curve_frames, wanted, _MOST_WORK // job.sizes().work + 1))

    # The runner's latest runs are those of the result, which a late Ctrl-C marks as interrupted.
    latest = runner.latest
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
        if count > 0
    )
    return LossesByHearing(users, run.estimates.counts.frames, groups)
