"""A `Network` from a station list."""

import logging
import os
import re

import numpy as np
from numpy.typing import ArrayLike

from lambdaopt.common import checks
from lambdaopt.common.checks import Floats
from lambdaopt.files.areas import box_triangles, polygon_triangles
from lambdaopt.files.devices import read_devices
from lambdaopt.files.sites import Sites, read_sites, sites_from_metres
from lambdaopt.model.channels import Channel
from lambdaopt.model.coverage import DEFAULT_SLOTS
from lambdaopt.model.network import Network
from lambdaopt.model.placements.sites import Layout
from lambdaopt.model.traffic import DEFAULT_TRAFFIC

_LENGTH = re.compile(r"\s*([+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?)\s*(km|m|)\s*")

logger = logging.getLogger(__name__)


def site_network(
    sites: Sites | str | os.PathLike[str] | ArrayLike,
    *,
    radius: float | str | None = None,
    slots: int = DEFAULT_SLOTS,
    area: str | os.PathLike[str] | None = None,
    channel: str | Channel = "collision",
    traffic: str = DEFAULT_TRAFFIC,
    columns: str | None = None,
    devices: str | os.PathLike[str] | ArrayLike | None = None,
    device_columns: str | None = None,
) -> Network:
    """A network whose stations stay put, and whose users are drawn anew over a service area.

    `sites` is a file, a `Sites`, or rows of x and y in metres; stations at one place count once.
    `radius` is in metres, or text with its unit such as ``"1.5km"``. `area` is ``"covered"``
    (within the radius of a station), ``"box"``, or a GeoJSON file of polygons. The network's
    `delta` is the mean number of stations that hear a user.

    >>> network = site_network([(0, 0), (1000, 0), (0, 1000)], radius="1km", slots=20)
    >>> network.stations, round(network.delta, 1)
    (3, 1.4)
    """
    if isinstance(sites, str | os.PathLike):
        sites = read_sites(sites, columns=columns)
    elif not isinstance(sites, Sites):
        sites = sites_from_metres(sites)
    logger.info("%s", sites)
    metres = _radii(sites, radius)
    if devices is not None:
        if area is not None:
            raise ValueError("--devices says where the users are; leave out --area")
        weighted = read_devices(devices, device_columns, sites)
        layout = Layout(sites.positions, metres, "devices", None, devices=weighted)
        return Network(slots=slots, channel=channel, layout=layout, traffic=traffic)
    if device_columns:
        raise ValueError("--device-columns needs --devices")
    if area is None or area == "covered":
        kind, triangles = "covered", None
    elif area == "box":
        kind, triangles = "box", box_triangles(sites.positions)
    else:
        kind, triangles = "polygons", polygon_triangles(area, sites.centre)
    layout = Layout(sites.positions, metres, kind, triangles)
    return Network(slots=slots, channel=channel, layout=layout, traffic=traffic)


def _radii(sites: Sites, radius: float | str | None) -> float | Floats:
    if radius is None:
        if sites.radii is None or np.isnan(sites.radii).any():
            raise ValueError("--sites needs a radius, such as --radius 1.5km")
        return sites.radii
    metres = _metres(radius, needs_unit=sites.centre is not None)
    return metres if sites.radii is None else np.nan_to_num(sites.radii, nan=metres)


def _metres(radius: float | str, needs_unit: bool) -> float:
    if isinstance(radius, str):
        length = _LENGTH.fullmatch(radius.lower())
        if not length or (needs_unit and not length[2]):
            problem = "has no unit" if length else "cannot be read"
            raise ValueError(
                f"the radius {checks.shown(radius)} {problem}; write --radius 1.5km or 1500m"
            )
        radius = round(float(length[1]) * (1000 if length[2] == "km" else 1), 9)
    return checks.between("the radius in metres", checks.positive("the radius", radius), 0.01, 1e7)
