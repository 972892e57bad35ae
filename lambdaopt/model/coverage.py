"""The three ways to say how many stations hear a user, and the paper's default network."""

import math

from lambdaopt.common import checks

DEFAULT_STATIONS = 40
DEFAULT_SLOTS = 40
MIN_DELTA = 1e-9
MAX_DELTA = 1e9


def checked_delta(delta: float) -> float:
    return checks.between("delta", checks.positive("delta", delta), MIN_DELTA, MAX_DELTA)


def resolve_delta(
    delta: float | None,
    radius: float | None = None,
    single_station: bool = False,
    stations: int = DEFAULT_STATIONS,
) -> float | None:
    """δ = m π r² from whichever one was given; None stands for a single station."""
    if (delta is not None) + (radius is not None) + bool(single_station) != 1:
        raise ValueError("give exactly one of --delta, --radius and --single-station")
    stations = checks.whole("stations", stations)
    if radius is not None:
        radius = checks.positive("radius", radius)
        if not MIN_DELTA <= (delta := stations * math.pi * radius * radius) <= MAX_DELTA:
            raise ValueError(
                f"radius {radius:g} gives delta {delta:g}, outside {MIN_DELTA:g} to "
                f"{MAX_DELTA:g}; the radius is a share of the unit square's side"
            )
    return None if delta is None else checked_delta(delta)


def radius_of(delta: float, stations: int) -> float:
    return math.sqrt(delta / (math.pi * stations))


def describe_delta(delta: float | None) -> str:
    return "a single station" if delta is None else f"delta = {delta:.6g}"
