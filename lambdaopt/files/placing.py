"""Bringing devices and areas into the stations' metres, and checking that the result is plausible.

`what` names the points in messages, like "the devices". `radius` is the stations' largest.
"""

import logging

import numpy as np

from lambdaopt.common.checks import Floats
from lambdaopt.files import systems
from lambdaopt.files.positions.reading import Reading
from lambdaopt.files.projection import MAX_REACH, flattened
from lambdaopt.files.sites import Sites, reading_of, rounded

logger = logging.getLogger(__name__)


def check_spread(sites: Sites, least_radius: float) -> None:
    """Refuse or point out stations that are all but at one place, as in a wrong unit."""
    span = _span(sites.positions)
    if len(sites) < 2 or span / 2 >= least_radius / 100:
        return
    reading = reading_of(sites)
    fix = reading.other_units or "check the radius, and that the positions are in metres"
    if sites.centre:
        fix = "check the radius, and that the columns hold the whole coordinates"
    problem = (
        f"all {len(sites):,} stations lie within {span:.3g} m, "
        f"for a radius of {least_radius:,.6g} m"
    )
    if span / 2 < least_radius / 1000:
        raise ValueError(f"{problem}; {fix}")
    if not sites.centre and not reading.scale:
        logger.info("%s; %s", problem, fix)


def in_stations_metres(
    reading: Reading, sites: Sites, radius: float, what: str, columns_option: str
) -> Floats:
    """Return the points of another list, whatever its unit and grid."""
    points = rounded(reading)
    if reading.geographic:
        return from_degrees(points, sites, what)
    is_on_other_grid = reading_of(sites).crs not in (None, reading.crs)
    if reading.crs and (sites.centre or is_on_other_grid):
        return from_degrees(systems.metres_to_degrees(points, reading.crs), sites, what)
    if sites.centre:
        raise ValueError(
            f"{what} are in metres, and the stations in degrees; give both in one unit, or "
            f"add their grid to {columns_option}, like crs=EPSG:25832"
        )
    if reading.scale:
        return points
    return reading.points * unit_beside(points, sites, radius, what)


def from_degrees(degrees: Floats, sites: Sites, what: str) -> Floats:
    """Return longitudes and latitudes in the stations' metres."""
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
    grid = reading_of(sites).crs
    if grid is None:
        raise ValueError(
            f"{what} are in degrees, and the stations in metres; give both in one unit, or add the "
            "stations' grid to --columns, like crs=EPSG:25832"
        )
    return systems.converted(degrees, systems.WGS84, grid) * systems.metres_per_unit(grid)


def unit_beside(points: Floats, sites: Sites, radius: float, what: str) -> float:
    """Return the metres in a unit of plain coordinates: the stations', unless only metres fit."""
    stations_unit = reading_of(sites).scale or 1.0
    unit = stations_unit
    if _misfit(points, sites, radius) * 3 < _misfit(points * unit, sites, radius):
        unit = 1.0
    span = _span(points) * unit
    could_be_degrees = systems.in_degree_range(points).all()
    doubt = f"{what} span only {span:.3g} m"
    if 0 < span < max(radius, _span(sites.positions)) / 100:
        likely_units = []
        is_like_km = _misfit(points * 1000, sites, radius) < 8 or span < radius / 1000
        is_fine = _span(points) < radius / 100 and np.any(points % 1)
        if could_be_degrees and (is_like_km or is_fine):
            likely_units.append("degrees")
        if is_like_km:
            likely_units.append("kilometres")
        if likely_units:
            raise ValueError(
                f"{doubt}, so they seem to be in {' or '.join(likely_units)}; use the stations' "
                "unit and grid"
            )
    if stations_unit != 1:
        logger.info(
            "%s are taken to be in %s", what, "metres" if unit == 1 else "the stations' unit"
        )
    if could_be_degrees and 0 < span < radius / 10:
        logger.info("%s; if they are in degrees or kilometres, use the stations' unit", doubt)
    return unit


def check_near(points: Floats, sites: Sites, radius: float, what: str) -> None:
    """Refuse points that lie beyond the range of every station."""
    if _misfit(points, sites, radius) == np.inf:
        gap = np.hypot(*(np.median(points, axis=0) - np.median(sites.positions, axis=0)))
        raise ValueError(
            f"{what} lie {gap / 1000:,.4g} km from the stations, out of every station's range; "
            "check that both are in the same unit and grid, and the same way round"
        )


def _span(points: Floats) -> float:
    return float(np.ptp(points, axis=0).max())


def _misfit(points: Floats, sites: Sites, radius: float) -> float:
    """Return the factor between the points' width and the coverage's, or infinity if apart."""
    low = sites.positions.min(axis=0) - radius
    high = sites.positions.max(axis=0) + radius
    if np.any(points.max(axis=0) < low) or np.any(points.min(axis=0) > high):
        return np.inf
    ratio = (_span(points) or radius) / (high - low).max()
    return float(max(ratio, 1 / ratio))
