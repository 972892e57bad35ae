"""Bringing devices and areas into the stations' metres, and checking the result for sense."""

import logging

import numpy as np

from lambdaopt.common.checks import Floats
from lambdaopt.files import systems
from lambdaopt.files.projection import MAX_REACH, flattened
from lambdaopt.files.sites import Sites, origin

logger = logging.getLogger(__name__)


def check_spread(sites: Sites, radius: float) -> None:
    """Stations that are all but at one place are nearly always in another unit."""
    span, reading = _span(sites.positions), origin(sites)
    if len(sites) < 2 or span / 2 >= radius / 100:
        return
    cause = reading.other_units or "check the radius, and that the positions are in metres"
    if sites.centre:
        cause = "check the radius, and that the columns hold the whole coordinates"
    problem = (
        f"all {len(sites):,} stations lie within {span:.3g} m, for a radius of {radius:,.6g} m"
    )
    if span / 2 < radius / 1000:
        raise ValueError(f"{problem}; {cause}")
    if not (sites.centre or reading.scale):
        logger.info("%s; %s", problem, cause)


def from_degrees(degrees: Floats, sites: Sites, what: str) -> Floats:
    if sites.centre:
        metres = flattened(degrees, sites.centre)
        reach = np.hypot(*metres.T)
        if not reach.max() <= MAX_REACH:
            east, north = degrees[reach.argmax()]
            raise ValueError(
                f"latitude {north:g}, longitude {east:g} is {reach.max() / 1000:,.0f} km from the "
                f"stations, and the limit is {MAX_REACH / 1000:,.0f} km; check that {what} are in "
                "degrees, the right way round, and of the same region"
            )
        return metres
    if crs := origin(sites).crs:
        return systems.converted(degrees, systems.WGS84, crs) * systems.metres_per_unit(crs)
    raise ValueError(
        f"{what} are in degrees, and the stations in metres; give both in one unit, or add the "
        "stations' grid to --columns, like crs=EPSG:25832"
    )


def unit_beside(points: Floats, sites: Sites, radius: float, what: str) -> float:
    """The metres in a unit of plain coordinates: the stations' unit, unless only metres fit."""
    scale = stations = origin(sites).scale or 1.0
    if _misfit(points, sites, radius) * 3 < _misfit(points * scale, sites, radius):
        scale = 1.0
    span, like_degrees = _span(points) * scale, systems.in_degree_range(points).all()
    doubt = f"{what} span only {span:.3g} m"
    if 0 < span < max(radius, _span(sites.positions)) / 100:
        in_km = _misfit(points * 1000, sites, radius) < 8 or span < radius / 1000
        if in_km or (like_degrees and _span(points) < radius / 100 and np.any(points % 1)):
            units = " or ".join(["degrees"] * bool(like_degrees) + ["kilometres"] * bool(in_km))
            raise ValueError(
                f"{doubt}, so they seem to be in {units}; use the stations' unit and grid"
            )
    if stations != 1:
        unit = "metres" if scale == 1 else "the stations' unit"
        logger.info("%s are taken to be in %s", what, unit)
    if like_degrees and 0 < span < radius / 10:
        logger.info("%s; if they are in degrees or kilometres, use the stations' unit", doubt)
    return scale


def _span(points: Floats) -> float:
    return float(np.ptp(points, axis=0).max())


def _misfit(points: Floats, sites: Sites, radius: float) -> float:
    """The factor between the points' width and the coverage's, or infinity if they are apart."""
    low, high = sites.positions.min(axis=0) - radius, sites.positions.max(axis=0) + radius
    if np.any(points.max(axis=0) < low) or np.any(points.min(axis=0) > high):
        return np.inf
    ratio = (_span(points) or radius) / (high - low).max()
    return float(max(ratio, 1 / ratio))


def check_near(points: Floats, sites: Sites, radius: float, what: str) -> None:
    if _misfit(points, sites, radius) == np.inf:
        gap = np.hypot(*(np.median(points, axis=0) - np.median(sites.positions, axis=0)))
        raise ValueError(
            f"{what} lie {gap / 1000:,.4g} km from the stations, out of every station's range; "
            "check that both are in the same unit and grid, and the same way round"
        )
