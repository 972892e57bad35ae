"""Who the users of a sweep over a station list are: a what-if never changes them in silence."""

import logging
from collections.abc import Mapping, Sequence

from lambdaopt.calling.networks import Keywords
from lambdaopt.model.network import Network
from lambdaopt.model.placements.sites import Layout

logger = logging.getLogger(__name__)


def keeping_users(swept: Mapping[str, Sequence[object]], fixed: Keywords) -> dict[str, str]:
    """Return the keyword that keeps the users in place while the radius is swept, if one is needed.

    By default they are wherever a station hears them, so those who lose coverage would vanish.
    """
    given = {*swept, *(name for name, value in fixed.items() if value is not None)}
    if "radius" not in swept or given & {"area", "devices"}:
        return {}
    if "sites" not in given:
        networks = swept.get("network", [fixed.get("network")])
        if any(_area_of(network) is not None for network in networks):
            logger.info("at every radius, the users are those of the network that was given")
        return {}

    from lambdaopt.files.network import metres

    radii = [radius for radius in swept["radius"] if radius is not None]
    if not radii:
        return {}
    largest = max(radii, key=lambda radius: metres(radius, needs_unit=False))  # type: ignore[arg-type]
    area = f"covered:{largest}" if isinstance(largest, str) else f"covered:{largest}m"
    logger.info("at every radius, the users are those of --area %s, the largest", area)
    return {"area": area}


def differing_areas(networks: Sequence[object]) -> list[float | None] | None:
    """Return each network's area in km², or None unless two of them differ."""
    areas = [_area_of(network) for network in networks]
    return areas if len(set(areas) - {None}) > 1 else None


def _area_of(network: object) -> float | None:
    if isinstance(network, Network) and isinstance(network.layout, Layout):
        return network.layout.summary.area_km2
    return None
