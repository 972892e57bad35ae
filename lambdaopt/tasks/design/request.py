"""What `design` was asked for, once it is checked."""

import dataclasses

from lambdaopt.model.network import Network
from lambdaopt.optimizers.protocol import Optimizer
from lambdaopt.optimizers.space import SearchSpace
from lambdaopt.running.options import Settings

DESIGN_PRECISION = 0.005


@dataclasses.dataclass(frozen=True, kw_only=True)
class Request:
    """`budget` is None for the search's own default. `method` is the optimiser's name."""

    network: Network
    target_plr: float | None
    space: SearchSpace
    method: str
    algorithm: str | None
    optimizer: Optimizer
    budget: int | None
    settings: Settings
    precision_named: bool
