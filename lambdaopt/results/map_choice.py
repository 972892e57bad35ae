"""Which spatial map of the loss rate goes with a result, for ``--map``.

A result gives its choice from a method `_map_choice`, and `loss_map_of` then simulates that map.
"""

from typing import NamedTuple, Protocol

from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.model.network import Network


class MapChoice(NamedTuple):
    """The distribution and the users per frame to map, and the precision if not the default."""

    distribution: DegreeDistribution
    users: int
    precision: float | None = None


class Mappable(Protocol):
    """A result of `simulate`, `verify` or `design`."""

    @property
    def network(self) -> Network: ...

    def _map_choice(self) -> MapChoice: ...
