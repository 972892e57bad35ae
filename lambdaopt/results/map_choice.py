"""Which map of losses goes with a result. A result gives it from a method `_map_choice`."""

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
