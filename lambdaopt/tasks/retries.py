"""The loss of packets that are sent again, from a quiet start and after a jam."""

import dataclasses
import math
from collections.abc import Iterable, Sequence
from typing import Unpack

from lambdaopt.common import checks, text
from lambdaopt.common.errors import RunError
from lambdaopt.common.task import task
from lambdaopt.measuring.loose_parts import refusing_loose_parts
from lambdaopt.measuring.run_record import checked_network, note_unused_run, record_fields
from lambdaopt.model import load_grid
from lambdaopt.model.distribution import DegreeDistribution, DistributionLike
from lambdaopt.model.network import Network
from lambdaopt.results.retries import Retries
from lambdaopt.results.retry_points import RetryMaxLoad, RetryPoint
from lambdaopt.running.options import MAX_FRAMES, RunOptions, Settings, settings_of
from lambdaopt.running.runner import Run, open_runner, overall_stop
from lambdaopt.simulation.episodes.counts import LOST, LOST_AFTER_JAM, PACKETS, EpisodeCounts
from lambdaopt.simulation.episodes.job import EpisodeJob, RetryRule

# How many seconds past the time cap a load's first episode is waited for.
_OVERTIME = 1.0


@dataclasses.dataclass(frozen=True)
class RetriesRequest:
    """The arguments of `retries`, validated."""

    distribution: DegreeDistribution
    network: Network
    rule: RetryRule
    users: list[int]
    targets: list[float]
    settings: Settings  # whose `frames` are episodes

    def job(self, users: int) -> EpisodeJob:
        """The job of one load. Making it refuses what does not fit in a frame, or in memory."""
        return EpisodeJob(
            self.network,
            self.distribution,
            self.settings.decoder,
            fewest=users,
            most=users,
            seed=self.settings.seed,
            max_rounds=self.settings.max_rounds,
            rule=self.rule,
        )


@dataclasses.dataclass(kw_only=True)
class _PreciseRun(Run):
    """A run that ends once each of its two loss rates is precise, or surely under the target."""

    precision: float
    lowest_target: float

    def _current_excess(self) -> float:
        assert isinstance(self.counts, EpisodeCounts)
        excesses = []
        for outcome in (LOST, LOST_AFTER_JAM):
            plr, low, high = self.counts.mean(outcome, per=PACKETS)
            of_the_width = (high - low) / 2 / (self.precision * plr) if plr > 0 else math.inf
            # An upper end with few losses falls as the episodes do, and not as their square root.
            of_the_upper_end = math.sqrt(high / self.lowest_target)
            excesses.append(min(of_the_width, of_the_upper_end))
        return max(excesses)


def _run_of(request: RetriesRequest, users: int) -> Run:
    job = request.job(users)
    precision = request.settings.precision
    if precision is None:
        return Run(job, request.settings.frames)
    return _PreciseRun(job, None, precision=precision, lowest_target=min(request.targets))


def _simulated(request: RetriesRequest) -> Retries:
    network, rule, settings = request.network, request.rule, request.settings
    note_unused_run(network, settings)
    if rule.attempts == 1 and rule.backoff > 1:
        checks.note_unused("backoff", "with one attempt no packet waits")

    runs = {users: _run_of(request, users) for users in sorted(set(request.users))}
    with open_runner(settings) as runner:
        if runner.store:
            for users, run in runs.items():
                runner.store.note_request(run.job, [users], request.targets)
        runner.run(list(runs.values()), settings.max_time, show=True, overtime=_OVERTIME)

    found = {
        users: RetryPoint.of(run.counts, rule, users, network.checks)
        for users, run in runs.items()
        if isinstance(run.counts, EpisodeCounts)
    }
    if not found:
        raise RunError(
            f"no episode of {rule.episode_frames:,} frames ended within the time cap of "
            f"{settings.max_time:g} s; raise --max-time, or shorten the episodes"
        )
    points = tuple(found[users] for users in request.users if users in found)
    return Retries(
        distribution=request.distribution,
        attempts=rule.attempts,
        backoff=rule.backoff,
        episode_frames=rule.episode_frames,
        points=points,
        max_loads=tuple(RetryMaxLoad.among(points, target) for target in request.targets),
        notes=_notes_on_missing([users for users in runs if users not in found]),
        **record_fields(network, settings, overall_stop(list(runs.values()))),
    )


def _notes_on_missing(users: Sequence[int]) -> tuple[str, ...]:
    if not users:
        return ()
    which = f"{users[0]} users" if len(users) == 1 else f"from {users[0]} to {users[-1]} users"
    return (
        f"There is no point for {text.counted(len(users), 'load')} ({which}): the run was cut "
        "short before an episode ended there.",
    )


@task(_simulated)
@refusing_loose_parts
def retries(
    distribution: DistributionLike,
    network: Network,
    *,
    attempts: int,
    backoff: int = 1,
    loads: load_grid.Loads = None,
    users: load_grid.UserCounts = None,
    target_plr: float | Iterable[float] = load_grid.DEFAULT_TARGETS,
    episode_frames: int | None = None,
    episodes: int | None = None,
    **options: Unpack[RunOptions],
) -> RetriesRequest:
    """Simulate packets that are sent again when they are lost, from a quiet start and after a jam.

    A sender learns at the end of a frame whether its packet was collected. If not, it sends it
    again from the same place, with a new degree and new slots. Ctrl-C and `max_time` return the
    episodes that were finished.

    Parameters
    ----------
    distribution : DegreeDistribution, str, mapping or sequence
        The degree distribution of every attempt.
    network : Network
        The network to simulate, with fixed or Poisson traffic.
    attempts : int
        The most times R that a packet is sent, from 1 to 32.
    backoff : int, default 1
        The longest wait W before a retry, up to 1,000. A wait is uniform on 1 to W frames.
    loads : float or iterable of float, optional
        The loads of new packets, each rounded to whole users. Give this or `users`.
    users : int or iterable of int, optional
        The new packets in a frame, or their mean.
    target_plr : float or iterable of float
        The loss rates for which to name the largest of those loads.
    episode_frames : int, optional
        The length F of an episode: even, and at least 2 (R − 1) W. By default it is 8 (R − 1) W or
        200, whichever is more.
    episodes : int, optional
        Simulate exactly this many episodes at each load. It takes the place of `frames`.
    **options
        See `RunOptions`. Without `episodes`, a load is simulated until each of its two loss rates
        has a relative half-width of `precision`, 0.05 by default, or an upper end under the lowest
        target.

    Returns
    -------
    Retries
        The final loss rate from both starts, the attempts and the delay, at each load.

    Raises
    ------
    ValueError
        If an argument is out of range, the network has a population, or a jam would not fit in
        memory.
    TypeError
        If an option is unknown.
    RunError
        If no episode ends within the time cap, or the cluster fails before one does.

    Notes
    -----
    Frames depend on each other, so the independent unit is an episode, in which the stations stay
    where they are. It counts the packets born in its second half, and goes on until they have
    ended. Each episode is run twice with the same draws: with no packet waiting at its start, and
    after (R − 1) W frames in which every attempt failed. On the collision channel the long-run
    loss rate lies between the two results.

    A whole episode can jam, so the upper end of a loss rate never falls under about 3.7 divided by
    the number of episodes.

    Examples
    --------
    >>> network = Network(single_station=True, slots=100, traffic="poisson")
    >>> result = retries("x^3", network, attempts=4, users=[25, 45], episodes=100)
    >>> [(round(point.plr_after_jam, 1), point.recovers) for point in result.points]
    [(0.0, True), (0.9, False)]
    """
    if checked_network(network).population is not None:
        raise ValueError(
            "retries takes no --population, whose devices send their newest reading in place of a "
            "lost one; use --traffic poisson"
        )
    counts = load_grid.checked_users(network, loads, users)
    if counts is None:
        raise ValueError("give the new packets in a frame, as --users 30:60:5 or as --load 0.3")
    request = RetriesRequest(
        distribution=DegreeDistribution(distribution),
        network=network,
        rule=RetryRule.checked(attempts, backoff, episode_frames),
        users=counts,
        targets=load_grid.checked_targets(target_plr),
        settings=_checked_settings(episodes, options),
    )
    request.job(max(counts))
    return request


def _checked_settings(episodes: object, options: RunOptions) -> Settings:
    if options.get("frames") is not None:
        raise ValueError("retries counts episodes, not frames; give episodes= or episode_frames=")
    if episodes is None:
        return settings_of(options)
    if options.get("precision") is not None:
        raise ValueError("give --episodes or --precision, not both")
    return settings_of(options | {"frames": checks.whole("--episodes", episodes, 1, MAX_FRAMES)})
