"""What `design` was asked for, once it is validated."""

import dataclasses

from lambdaopt.designing.goals.base import Goal
from lambdaopt.model.network import Network
from lambdaopt.optimizers.protocol import Optimizer
from lambdaopt.optimizers.space import SearchSpace
from lambdaopt.running.options import Settings

DEFAULT_BUDGET = 600


@dataclasses.dataclass(frozen=True, kw_only=True)
class Request:
    """One design, to be found exactly or by simulation."""

    network: Network
    goal: Goal
    space: SearchSpace
    method: str  # the optimiser's name
    algorithm: str | None  # that of nevergrad, if the caller named one
    optimizer: Optimizer
    budget: int  # the most calls that the optimiser may make
    settings: Settings
    precision_named: bool  # Only the default precision gives way to a cap on work.
