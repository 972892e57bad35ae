"""A job: everything that decides the counts of a simulation, and its division into batches."""

import dataclasses
import functools
import hashlib
import json
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from lambdaopt.common.records import plain
from lambdaopt.model.cost import MAX_COUNT, MEMORY_LIMIT, Shape, Sizes
from lambdaopt.model.decoders import reach_of
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.model.network import Network, network_identity
from lambdaopt.model.traffic import traffic_of

# Raise this with any change to the random draws, the decoders or the lengths of the batches.
# Stored batches of another version stay readable, but are never added to new ones.
STREAM_VERSION = 1

MEASURE = "measure"
GROUPINGS = ("place", "device", "hearing")
# With a cap on rounds each level costs a decoding of its own, so a wide span gets about this many.
_CAPPED_LEVELS = 128
_FIRST_BATCH_WORK = 2**19
_DOUBLINGS = 9
_BATCHES_PER_DOUBLING = 4


class Batch(NamedTuple):
    number: int
    first: int
    frames: int


def identity_of(description: Any) -> str:
    return hashlib.sha256(json.dumps(description, sort_keys=True).encode()).hexdigest()


@dataclasses.dataclass(frozen=True)
class Job:
    """Frames of `most` users, tallied at every user count down to `fewest`.

    Jobs with the same seed and `stream` share their random numbers, and other streams are
    independent. Figures that are reported come from the stream `MEASURE`.

    With a `stride` or `max_rounds`, only evenly spaced counts and those `asked` for are tallied.
    With `map_bins`, users and losses are also counted in that many groups squared, by `grouping`.
    """

    network: Network
    distribution: DegreeDistribution
    decoder: str
    fewest: int
    most: int
    seed: int
    stream: str = MEASURE
    map_bins: int = 0
    grouping: str = GROUPINGS[0]
    max_rounds: int | None = None
    asked: tuple[int, ...] = ()
    stride: int = 1

    def __post_init__(self) -> None:
        reach_of(self.decoder)
        degree, slots = self.distribution.max_degree, self.network.slots
        if degree > slots:
            raise ValueError(
                f"degree {degree} does not fit in {slots} slots; lower it or raise --slots"
            )
        if self.max_rounds and not self.network.receiver.has_rounds:
            raise ValueError(
                f"--max-rounds counts the rounds of the collision channel, and --channel "
                f"{self.network.receiver.name} has none; drop one of the two"
            )
        self.sizes()

    def sizes(self, slack: float = 1.0) -> Sizes:
        """The room for one frame. Raises ValueError if that is over a limit."""
        return self._usual_sizes if slack == 1 else self._sizes(slack)

    @functools.cached_property
    def _usual_sizes(self) -> Sizes:
        return self._sizes(1.0)

    def _sizes(self, slack: float) -> Sizes:
        network = self.network
        size = (
            network.stations,
            network.slots,
            traffic_of(network.traffic).room(self.most, slack),
            network.hearing,
        )
        sizes = network.receiver.sizes(
            Shape(*size, self.distribution, self.decoder, slack, self.levels, bool(self.max_rounds))
        )
        if sizes.memory > MEMORY_LIMIT:
            reason = f"needs about {sizes.memory / 1e9:,.1f} GB, over the memory limit of 4 GB"
        elif max(sizes.rows, sizes.nodes) > MAX_COUNT:
            reason = f"is over the limit of {MAX_COUNT:,} graph nodes"
        else:
            return sizes
        raise ValueError(
            f"a frame of {network.stations:,} stations, {network.slots:,} slots and "
            f"{self.most:,} users {reason}; use fewer stations, slots or users"
        )

    @functools.cached_property
    def users(self) -> Sequence[int]:
        """The user counts that are tallied, in rising order."""
        every = range(self.fewest, self.most + 1)
        if not self.max_rounds and self.stride == 1:
            return every
        even = every[
            :: max(self.stride, -(-len(every) // _CAPPED_LEVELS) if self.max_rounds else 1)
        ]
        return sorted({*even, self.most, *(count for count in self.asked if count in every)})

    @property
    def levels(self) -> int:
        return len(self.users)

    @property
    def random_counts(self) -> bool:
        return traffic_of(self.network.traffic).spread > 0

    @property
    def random_key(self) -> int:
        digest = hashlib.sha256(f"{self.stream} {self.seed}".encode()).digest()
        return int.from_bytes(digest[:8], "little", signed=True)

    def description(self) -> dict[str, Any]:
        """The job without its seed, as plain data."""
        return {
            "stream_version": STREAM_VERSION,
            "stream": self.stream,
            "network": network_identity(self.network),
            "distribution": plain(self.distribution),
            "decoder": self.decoder,
            "fewest": self.fewest,
            "most": self.most,
            "map_bins": self.map_bins,
            **({"grouping": self.grouping} if self.grouping != GROUPINGS[0] else {}),
            **({"max_rounds": self.max_rounds} if self.max_rounds else {}),
            **({"users": self.users} if self.max_rounds or self.stride > 1 else {}),
        }

    @functools.cached_property
    def identity(self) -> str:
        """A digest of the description, shared by all seeds."""
        return identity_of(self.description())

    def batches(self, frames: int | None) -> Iterator[Batch]:
        """The batches that make up exactly `frames` frames, or an endless run of them.

        They start at about a millisecond, so that an easy job stops early, and grow to a second
        or two, so that a long one costs little to store or to send.
        """
        work, number, first = self.sizes().work, 0, 0
        while frames is None or first < frames:
            doublings = min(number // _BATCHES_PER_DOUBLING, _DOUBLINGS)
            length = max(1, (_FIRST_BATCH_WORK << doublings) // work)
            yield Batch(number, first, length if frames is None else min(length, frames - first))
            number, first = number + 1, first + length
