"""A single station's exact loss rates beside a simulation, where they are cheap."""

from collections.abc import Sequence

from lambdaopt.exact.frame import plr_if_cheap
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.model.network import Network
from lambdaopt.running.options import Settings


def beside_simulation(
    distribution: DegreeDistribution, network: Network, settings: Settings, users: Sequence[int]
) -> tuple[float, ...] | None:
    """Return the exact loss rate at each of `users`, or None unless it exists and is cheap."""
    rates = classes_beside_simulation(distribution, [distribution], network, settings, users)
    return None if rates is None else rates[0]


def classes_beside_simulation(
    mixture: DegreeDistribution,
    classes: Sequence[DegreeDistribution],
    network: Network,
    settings: Settings,
    users: Sequence[int],
) -> tuple[tuple[float, ...], ...] | None:
    """Return such rates for each class. Ctrl-C skips them, and keeps what was simulated."""
    try:
        rates = plr_if_cheap(
            mixture, network.summary, settings.decoder, settings.max_rounds, users, classes
        )
    except KeyboardInterrupt:
        return None
    if rates is None:
        return None
    return tuple(tuple(of_class) for of_class in rates.T.tolist())
