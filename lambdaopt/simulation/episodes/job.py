"""A job whose independent unit is an episode of frames with retries."""

import dataclasses
import math
from typing import Any, ClassVar, Self

from lambdaopt.common import checks
from lambdaopt.model.decoders import reach_of
from lambdaopt.simulation.job import Job
from lambdaopt.simulation.sizes import MAX_NODES, MEMORY_LIMIT, Shape, Sizes, sizes_of

MAX_ATTEMPTS = 32
MAX_BACKOFF = 1000
_MAX_EPISODE_FRAMES = 10**9
# By default an episode lasts this many lifetimes of a packet, and at least this many frames.
_LIFETIMES = 8
_FEWEST_FRAMES = 200
# A waiting packet is two 64-bit numbers, and each of the two starts has room for it.
_BYTES_PER_PACKET = 32
# What adding up an episode's outcome costs, in the unit of `Sizes.work`.
_WORK_OF_THE_SUMS = 2000


@dataclasses.dataclass(frozen=True)
class RetryRule:
    """How packets are sent again, and for how long that is watched."""

    attempts: int  # R, the most times that a packet is sent
    backoff: int  # W, the longest wait in frames
    episode_frames: int  # F

    @classmethod
    def checked(cls, attempts: object, backoff: object, episode_frames: object) -> Self:
        """Validate a user's values. None stands for the default length of an episode."""
        most = checks.whole("--attempts", attempts, 1, MAX_ATTEMPTS)
        wait = checks.whole("--backoff", backoff, 1, MAX_BACKOFF)
        lifetime = (most - 1) * wait
        if episode_frames is None:
            return cls(most, wait, max(_LIFETIMES * lifetime, _FEWEST_FRAMES))

        frames = checks.whole("--episode-frames", episode_frames, 2, _MAX_EPISODE_FRAMES)
        if frames < 2 * lifetime:
            raise ValueError(
                f"--episode-frames {frames} is too short: a packet can wait for {lifetime:,} "
                f"frames, which half an episode must cover; give at least {2 * lifetime}"
            )
        if frames % 2 != 0:
            raise ValueError(
                f"--episode-frames must be even, since the second half is counted; give "
                f"{frames + 1} in place of {frames}"
            )
        return cls(most, wait, frames)

    @property
    def lifetime(self) -> int:
        """The most frames, (R − 1) W, from a packet's first attempt to its last."""
        return (self.attempts - 1) * self.backoff

    @property
    def delay_in_a_jam(self) -> float:
        """The mean delay where successes are so rare that they fall evenly on the R attempts."""
        return (self.attempts - 1) / 2 * (self.backoff + 1) / 2

    @property
    def frames_to_recover(self) -> int:
        """The frames between the end of a jam and the first packet that is counted."""
        return self.episode_frames // 2


@dataclasses.dataclass(frozen=True)
class EpisodeJob(Job):
    """Episodes with `most` new packets in a frame, which is also `fewest`.

    To the runner and the store, an episode is what a frame is in other jobs: batches count
    episodes, and `sizes` gives the room for one thread and the work of a whole episode.
    """

    rule: RetryRule = dataclasses.field(kw_only=True)

    unit: ClassVar[str] = "episode"

    def _checked_sizes(self, slack: float) -> Sizes:
        # In a jam each new packet is sent R times. That count varies by no more than Poisson's.
        in_a_jam = self.most * self.rule.attempts
        shape = Shape(
            network=self.network,
            distribution=self.distribution,
            reach=reach_of(self.decoder),
            most=in_a_jam + int(6 * (math.sqrt(in_a_jam) + 1) * slack),
            levels=1,
            capped=bool(self.max_rounds),
            mapped=False,
            classes=0,
            slack=slack,
        )
        frame = sizes_of(shape)
        memory = frame.memory + _BYTES_PER_PACKET * frame.users * (self.rule.backoff + 1)
        if memory > MEMORY_LIMIT:
            reason = f"needs about {memory / 1e9:,.1f} GB, over the memory limit of 4 GB"
        elif max(frame.rows, frame.nodes) > MAX_NODES:
            reason = f"is over the limit of {MAX_NODES:,} graph nodes in a frame"
        else:
            frames = self.rule.episode_frames + self.rule.lifetime
            return frame._replace(memory=memory, work=frames * frame.work + _WORK_OF_THE_SUMS)
        raise ValueError(
            f"a jam with {self.most:,} new packets a frame, --attempts {self.rule.attempts} and "
            f"--backoff {self.rule.backoff} {reason}; lower one of the three, or use fewer "
            "stations or slots"
        )

    def description(self) -> dict[str, Any]:
        """The job without its seed, as plain data."""
        return super().description() | {"retries": dataclasses.asdict(self.rule)}
