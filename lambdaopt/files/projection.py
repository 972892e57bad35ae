"""Longitude and latitude to local metres."""

import numpy as np

from lambdaopt.common.checks import Floats
from lambdaopt.files.errors import geo_module

# The azimuthal equidistant projection stretches a distance by about (d / 6371 km)² / 6 at d from
# its centre, which is 1% here.
MAX_REACH = 1_550_000.0


def centre_of(degrees: Floats) -> tuple[float, float]:
    """Return the middle of the points' box in space, which neither a pole nor 180° disturbs."""
    longitude, latitude = np.radians(degrees).T
    around = np.cos(latitude) * np.exp(1j * longitude)
    space = np.column_stack([around.real, around.imag, np.sin(latitude)])
    x, y, z = (space.min(axis=0) + space.max(axis=0)) / 2
    east, north = np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]).round(3)
    return float(east), float(north)


def flattened(degrees: Floats, centre: tuple[float, float]) -> Floats:
    """Return metres east and north of the centre, on the WGS 84 ellipsoid."""
    local = geo_module("pyproj").Proj(proj="aeqd", lon_0=centre[0], lat_0=centre[1], ellps="WGS84")
    return np.column_stack(local(degrees[:, 0].tolist(), degrees[:, 1].tolist()))


def project(degrees: Floats, centre: tuple[float, float]) -> Floats:
    """Return `flattened` points, which must be near enough to the centre to stay true."""
    metres = flattened(degrees, centre)
    reach = np.hypot(*metres.T)
    if not reach.max() <= MAX_REACH:
        # An outlier pulls the centre towards itself, so look for it from the bulk.
        from_bulk = np.abs(degrees - np.median(degrees, axis=0)).sum(axis=1)
        longitude, latitude = degrees[from_bulk.argmax()]
        raise ValueError(
            f"the positions reach {reach.max() / 1000:,.0f} km from their centre, and one flat map "
            f"holds only {MAX_REACH / 1000:,.0f} km to within 1%; split the list, or check "
            f"latitude {latitude:g}, longitude {longitude:g}"
        )
    return metres
