"""The three ways to say how many stations hear a user, and the paper's default network."""

import math

from lambdaopt.common import checks

DEFAULT_STATIONS = 40
DEFAULT_SLOTS = 40
MAX_STATIONS = 16_000_000
MAX_SLOTS = 16_000_000
MIN_DELTA = 1e-9
MAX_DELTA = 1e9


def checked_delta(delta: object) -> float:
    """Check δ, the mean number of stations that hear a user far from the border."""
    return checks.between("delta", checks.positive("delta", delta), MIN_DELTA, MAX_DELTA)


def resolve_delta(
    delta: float | None,
    radius: float | None = None,
    single_station: bool = False,
    stations: int = DEFAULT_STATIONS,
) -> float | None:
    """Return δ from whichever of the three was given. None stands for a single station."""
    given = [delta is not None, radius is not None, bool(single_station)]
    if given.count(True) != 1:
        raise ValueError("give exactly one of --delta, --radius and --single-station")
    stations = checks.whole("stations", stations)
    if single_station:
        return None
    if radius is not None:
        return delta_of(radius, stations)
    return checked_delta(delta)


def delta_of(radius: float, stations: int) -> float:
    """Return δ = m π r², for a radius that has not been checked yet."""
    radius = checks.positive("radius", radius)
    delta = stations * math.pi * radius * radius
    if not MIN_DELTA <= delta <= MAX_DELTA:
        raise ValueError(
            f"radius {radius:g} gives delta {delta:g}, outside {MIN_DELTA:g} to "
            f"{MAX_DELTA:g}; the radius is a share of the unit square's side"
        )
    return delta


def radius_of(delta: float, stations: int) -> float:
    """Return the r for which m π r² is δ."""
    return math.sqrt(delta / (math.pi * stations))


def describe_delta(delta: float | None) -> str:
    """Return a phrase for what `resolve_delta` gives."""
    if delta is None:
        return "a single station"
    return f"delta = {delta:.6g}"
