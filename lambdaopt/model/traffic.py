"""How many users a frame has, given the number that the load asks for."""

import math
from typing import NamedTuple

from lambdaopt.common import checks
from lambdaopt.model.options import Option


class Traffic(NamedTuple):
    """`spread` is the variance of a frame's count over its mean."""

    name: str
    words: str
    spread: int

    def room(self, users: int, slack: float = 1.0) -> int:
        """A count that hardly any frame exceeds."""
        return users + self.spread * int((5 * math.sqrt(users) + 5) * slack)


TRAFFIC = {
    law.name: law for law in (Traffic("fixed", "", 0), Traffic("poisson", "Poisson traffic", 1))
}
DEFAULT_TRAFFIC = "fixed"
TRAFFIC_OPTION = Option(
    "traffic", "NAME", "Users per frame: fixed, or poisson with that mean.", str, DEFAULT_TRAFFIC
)


def traffic_of(name: str) -> Traffic:
    return TRAFFIC[checks.one_of("traffic", name, TRAFFIC)]
