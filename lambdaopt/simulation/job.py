"""A job: everything that decides the counts of a simulation, and its division into batches."""

import dataclasses
import functools
import hashlib
import json
import math
from collections.abc import Iterator, Sequence
from typing import Any, ClassVar, NamedTuple

from lambdaopt.common.records import plain
from lambdaopt.model.classes import ClassDistributions
from lambdaopt.model.decoders import reach_of
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.model.network import Network
from lambdaopt.simulation.sizes import MAX_NODES, MEMORY_LIMIT, Shape, Sizes, sizes_of

# Raise this with any change to the random draws, the decoders or the lengths of the batches.
# Stored batches of another version stay readable, but are never added to new ones.
STREAM_VERSION = 1
# The same for the draws of erasures alone, so that jobs without any keep their identities.
_ERASURE_DRAWS = 2

MEASURE = "measure"
GROUPINGS = ("place", "device", "hearing")
_DEFAULT_GROUPING = GROUPINGS[0]
# With a cap on rounds each level costs a decoding of its own, so a wide span gets about this many.
_CAPPED_LEVELS = 128
_FIRST_BATCH_WORK = 2**19
_DOUBLINGS = 9
_BATCHES_PER_DOUBLING = 4


class Batch(NamedTuple):
    """A range of a job's frames, which is simulated, sent and stored as one."""

    number: int
    first: int
    frames: int


def identity_of(description: object) -> str:
    """A digest of plain data."""
    return hashlib.sha256(json.dumps(description, sort_keys=True).encode()).hexdigest()


@dataclasses.dataclass(frozen=True)
class Job:
    """Frames of `most` users, tallied at every user count down to `fewest`.

    That range is the job's span, and a user count at which frames are tallied is a level.

    Attributes
    ----------
    network, distribution, decoder
        What is simulated. With `classes`, the distribution is their mixture.
    fewest, most : int
        The ends of the span. If the number of users varies between frames, they are means.
    seed : int
    stream : str
        Jobs with the same seed and stream share their random numbers, and others are independent.
        Values that are reported come from the stream `MEASURE`.
    map_bins : int
        If not 0, users and losses at the highest level are also counted in this many groups
        squared.
    grouping : str
        What those groups are: cells of the region, devices, or numbers of stations that hear.
    max_rounds : int or None
        A cap on the rounds of decoding. With one, a wide span gets only evenly spaced levels.
    asked : tuple of int
        User counts that are levels even where the others are spaced out.
    stride : int
        The least distance between the evenly spaced levels.
    classes : ClassDistributions or None
        Classes of users, each of which gets sums of its own.
    by_degree : bool
        Whether the users of each degree get sums of their own, as if they were a class.

    Raises
    ------
    ValueError
        If the parts do not go together, or a frame is over a limit.
    """

    network: Network
    distribution: DegreeDistribution
    decoder: str
    fewest: int
    most: int
    seed: int
    stream: str = MEASURE
    map_bins: int = 0
    grouping: str = _DEFAULT_GROUPING
    max_rounds: int | None = None
    asked: tuple[int, ...] = ()
    stride: int = 1
    classes: ClassDistributions | None = None
    by_degree: bool = False

    unit: ClassVar[str] = "frame"  # what its batches count

    def __post_init__(self) -> None:
        reach_of(self.decoder)  # Refuses an unknown decoder.
        self.network.summary.check_degree(self.distribution.max_degree)
        if self.max_rounds and not self.network.receiver.has_rounds:
            raise ValueError(
                f"--max-rounds counts the rounds of the collision channel, and --channel "
                f"{self.network.receiver.name} has none; drop one of the two"
            )
        if self.classes is not None:
            assert self.distribution == self.classes.mixture, "a job draws the classes' mixture"
            assert not self.by_degree, "a job tallies either classes or degrees"
        self.network.traffic_law.check_users([self.most])
        self.sizes()  # Refuses a frame that is over a limit.

    def sizes(self, slack: float = 1.0) -> Sizes:
        """The room and work for one frame. `slack` scales the room for what varies."""
        if slack == 1:
            return self._usual_sizes
        return self._checked_sizes(slack)

    @functools.cached_property
    def _usual_sizes(self) -> Sizes:
        return self._checked_sizes(1.0)

    def _checked_sizes(self, slack: float) -> Sizes:
        network = self.network
        shape = Shape(
            network=network,
            distribution=self.distribution,
            reach=reach_of(self.decoder),
            most=self.most,
            levels=self.levels,
            capped=bool(self.max_rounds),
            mapped=self.map_bins > 0,
            classes=len(self.class_distributions),
            slack=slack,
        )
        sizes = sizes_of(shape)
        if sizes.memory > MEMORY_LIMIT:
            reason = f"needs about {sizes.memory / 1e9:,.1f} GB, over the memory limit of 4 GB"
        elif max(sizes.rows, sizes.nodes) > MAX_NODES:
            reason = f"is over the limit of {MAX_NODES:,} graph nodes"
        else:
            return sizes
        raise ValueError(
            f"a frame of {network.stations:,} stations, {network.slots:,} slots and "
            f"{self.most:,} users {reason}; use fewer stations, slots or users"
        )

    @functools.cached_property
    def users(self) -> Sequence[int]:
        """The user count of each level, in rising order."""
        span = range(self.fewest, self.most + 1)
        if not self._is_spaced_out:
            return span
        stride = self.stride
        if self.max_rounds:
            stride = max(stride, math.ceil(len(span) / _CAPPED_LEVELS))
        asked = [count for count in self.asked if count in span]
        return sorted({*span[::stride], self.most, *asked})

    @property
    def _is_spaced_out(self) -> bool:
        return bool(self.max_rounds) or self.stride > 1

    @property
    def levels(self) -> int:
        """How many user counts are tallied."""
        return len(self.users)

    @property
    def class_distributions(self) -> Sequence[DegreeDistribution]:
        """The distribution of each class that gets sums of its own."""
        if self.by_degree:
            return [DegreeDistribution({degree: 1.0}) for degree in self.distribution]
        if self.classes is not None:
            return self.classes.distributions
        return []

    @property
    def random_counts(self) -> bool:
        """Whether the number of users varies between frames."""
        return self.network.traffic_law.random_counts

    @property
    def random_key(self) -> int:
        """The 64 bits from which all of the job's random numbers follow."""
        digest = hashlib.sha256(f"{self.stream} {self.seed}".encode()).digest()
        return int.from_bytes(digest[:8], "little", signed=True)

    def description(self) -> dict[str, Any]:
        """The job without its seed, as plain data."""
        description = {
            "stream_version": STREAM_VERSION,
            "stream": self.stream,
            "network": self.network.summary.identity(),
            "distribution": plain(self.distribution),
            "decoder": self.decoder,
            "fewest": self.fewest,
            "most": self.most,
            "map_bins": self.map_bins,
        }
        # Further keys are left out at their defaults, so that stored jobs keep their identities.
        if self.grouping != _DEFAULT_GROUPING:
            description["grouping"] = self.grouping
        if self.max_rounds:
            description["max_rounds"] = self.max_rounds
        if self._is_spaced_out:
            description["users"] = self.users
        if self.network.receiver.identity().get("erasure"):
            description["erasure_draws"] = _ERASURE_DRAWS
        if self.classes is not None:
            description["classes"] = _described(self.classes)
        if self.by_degree:
            description["by_degree"] = True
        return description

    @functools.cached_property
    def identity(self) -> str:
        """A digest of the description, shared by all seeds."""
        return identity_of(self.description())

    def batches(self, frames: int | None) -> Iterator[Batch]:
        """The batches that make up exactly `frames` frames, or an endless run of them.

        They start at about a millisecond, so that an easy job stops early, and grow to a second
        or two, so that a long one costs little to store or to send.
        """
        work = self.sizes().work
        number = 0
        first = 0
        while frames is None or first < frames:
            doublings = min(number // _BATCHES_PER_DOUBLING, _DOUBLINGS)
            length = max(1, (_FIRST_BATCH_WORK << doublings) // work)
            if frames is not None:
                length = min(length, frames - first)
            yield Batch(number, first, length)
            number += 1
            first += length


def _described(classes: ClassDistributions) -> list[dict[str, object]]:
    each = zip(classes.names, classes.shares, classes.distributions, strict=True)
    return [
        {"name": name, "share": share, "distribution": plain(distribution)}
        for name, share, distribution in each
    ]
