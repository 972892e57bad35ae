"""A job: everything that decides the counts of a simulation, and its division into batches."""

import dataclasses
import functools
import hashlib
import json
from collections.abc import Iterator
from typing import Any, NamedTuple

from lambdaopt.common.records import plain
from lambdaopt.model.cost import MAX_COUNT, MEMORY_LIMIT, Shape, Sizes
from lambdaopt.model.decoders import reach_of
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.model.network import Network, network_identity

# Raise this with any change to the random draws, the decoders or the lengths of the batches.
# Stored batches of another version stay readable, but are never added to new ones.
STREAM_VERSION = 1

MEASURE = "measure"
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
    """

    network: Network
    distribution: DegreeDistribution
    decoder: str
    fewest: int
    most: int
    seed: int
    stream: str = MEASURE
    map_bins: int = 0

    def __post_init__(self) -> None:
        reach_of(self.decoder)
        degree, slots = self.distribution.max_degree, self.network.slots
        if degree > slots:
            raise ValueError(
                f"degree {degree} does not fit in {slots} slots; lower it or raise --slots"
            )
        self.sizes()

    def sizes(self, slack: float = 1.0) -> Sizes:
        """The room for one frame. Raises ValueError if that is over a limit."""
        network = self.network
        size = network.stations, network.slots, self.most, network.hearing
        sizes = network.receiver.sizes(Shape(*size, self.distribution, self.decoder, slack))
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

    @property
    def levels(self) -> int:
        return self.most - self.fewest + 1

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
