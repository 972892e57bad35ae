"""What `design` was asked for, once it is checked."""

import dataclasses

from lambdaopt.design.goals.base import Goal
from lambdaopt.model.network import Network
from lambdaopt.optimizers.protocol import Optimizer
from lambdaopt.optimizers.space import SearchSpace
from lambdaopt.running.options import Settings


@dataclasses.dataclass(frozen=True, kw_only=True)
class Request:
    """One search, to be done exactly or by simulation.

    Attributes
    ----------
    network : Network
        The network to design for.
    goal : Goal
        What makes one distribution better than another.
    space : SearchSpace
        The distributions that may be recommended.
    method : str
        The optimiser's name.
    algorithm : str or None
        The nevergrad algorithm, if the caller named one.
    optimizer : Optimizer
        What proposes the candidates.
    budget : int or None
        The most calls that the optimiser may make; None for the search's own default.
    settings : Settings
        The decoder, and how to run simulations.
    precision_named : bool
        Whether the caller gave the precision. Only the default one gives way to a cap on work.
    """

    network: Network
    goal: Goal
    space: SearchSpace
    method: str
    algorithm: str | None
    optimizer: Optimizer
    budget: int | None
    settings: Settings
    precision_named: bool
