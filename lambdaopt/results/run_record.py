"""The record of how a result was simulated."""

from lambdaopt.common.records import result
from lambdaopt.model.network import Network


@result
class RunRecord:
    """The fields that say how a result was simulated, which each such result documents."""

    network: Network
    decoder: str
    seed: int
    precision: float | None
    max_time: float | None
    stopped_by: str
    max_rounds: int | None = None
