"""What retries give at one load, and at one target, from the sums over episodes."""

import dataclasses
from collections.abc import Sequence
from typing import Self

from lambdaopt.simulation.episodes.counts import (
    COLLECTED,
    DELAY,
    LOST,
    LOST_AFTER_JAM,
    PACKETS,
    RETRIES,
    EpisodeCounts,
)
from lambdaopt.simulation.episodes.job import RetryRule

# A loss after a jam that is at least this many times the other is a difference that matters.
NOT_RECOVERED = 1.25


@dataclasses.dataclass(frozen=True, kw_only=True)
class RetryPoint:
    """One load of new packets. `Retries` documents the fields."""

    load: float
    users: int
    episodes: int
    plr: float
    plr_low: float
    plr_high: float
    throughput: float
    mean_attempts: float
    mean_attempts_low: float
    mean_attempts_high: float
    mean_delay: float | None
    mean_delay_low: float | None
    mean_delay_high: float | None
    plr_after_jam: float
    plr_after_jam_low: float
    plr_after_jam_high: float
    recovers: bool

    @classmethod
    def of(cls, counts: EpisodeCounts, rule: RetryRule, users: int, checks: int) -> Self:
        """The point with `users` new packets in a frame of `checks` check nodes."""
        quiet = counts.mean(LOST, per=PACKETS)
        jammed = counts.mean(LOST_AFTER_JAM, per=PACKETS)
        retries = counts.mean(RETRIES, per=PACKETS, most=rule.attempts - 1)
        delay = counts.mean(DELAY, per=COLLECTED, most=rule.lifetime, in_a_jam=rule.delay_in_a_jam)
        has_delay = counts.sums[COLLECTED] > 0
        differ = jammed.low > quiet.high and jammed.value >= NOT_RECOVERED * quiet.value
        return cls(
            load=users / checks,
            users=users,
            episodes=counts.frames,
            plr=quiet.value,
            plr_low=quiet.low,
            plr_high=quiet.high,
            throughput=users / checks * (1 - quiet.value),
            mean_attempts=1 + retries.value,
            mean_attempts_low=1 + retries.low,
            mean_attempts_high=1 + retries.high,
            mean_delay=delay.value if has_delay else None,
            mean_delay_low=delay.low if has_delay else None,
            mean_delay_high=delay.high if has_delay else None,
            plr_after_jam=jammed.value,
            plr_after_jam_low=jammed.low,
            plr_after_jam_high=jammed.high,
            recovers=not differ,
        )


@dataclasses.dataclass(frozen=True, kw_only=True)
class RetryMaxLoad:
    """The largest of the loads asked for that meets a target, from each start, if any does."""

    target_plr: float
    load: float | None
    users: int | None
    load_after_jam: float | None
    users_after_jam: int | None

    @classmethod
    def among(cls, points: Sequence[RetryPoint], target: float) -> Self:
        """Judge each point by its simulated loss rates."""
        quiet = [point for point in points if point.plr <= target]
        jammed = [point for point in points if point.plr_after_jam <= target]
        return cls(
            target_plr=target,
            load=max((point.load for point in quiet), default=None),
            users=max((point.users for point in quiet), default=None),
            load_after_jam=max((point.load for point in jammed), default=None),
            users_after_jam=max((point.users for point in jammed), default=None),
        )
