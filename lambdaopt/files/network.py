"""A `Network` from a station list."""

import logging
import re

import numpy as np
from numpy.typing import ArrayLike

from lambdaopt.common import checks
from lambdaopt.common.checks import Floats
from lambdaopt.common.text import counted
from lambdaopt.files.areas import box_triangles, polygon_triangles
from lambdaopt.files.choice import Choice
from lambdaopt.files.devices import read_devices
from lambdaopt.files.paths import FilePath, FilePaths, as_paths
from lambdaopt.files.positions.amounts import MAX_RADIUS, MIN_RADIUS
from lambdaopt.files.sense import check_spread
from lambdaopt.files.sites import Sites, read_sites, sites_from_metres
from lambdaopt.model.channels import Channel
from lambdaopt.model.coverage import DEFAULT_SLOTS
from lambdaopt.model.network import Network
from lambdaopt.model.placements.sites import Layout
from lambdaopt.model.traffic import DEFAULT_TRAFFIC

_LENGTH = re.compile(r"\s*([+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?)\s*(km|m|)\s*")
# Stations on a map that all reach less than this many metres were probably given in kilometres.
_SHORT_RANGE = 50

logger = logging.getLogger(__name__)


def site_network(
    sites: Sites | FilePaths | ArrayLike,
    *,
    radius: float | str | None = None,
    slots: int = DEFAULT_SLOTS,
    area: FilePath | None = None,
    channel: str | Channel = "collision",
    traffic: str = DEFAULT_TRAFFIC,
    columns: str | None = None,
    layer: str | None = None,
    encoding: str | None = None,
    area_layer: str | None = None,
    devices: FilePaths | ArrayLike | None = None,
    device_columns: str | None = None,
    device_layer: str | None = None,
) -> Network:
    """A network whose stations stay put, and whose users are drawn anew for each frame.

    `sites` is a file, a `Sites`, or rows of x and y in metres; stations at one place count once.
    `columns`, `layer` and `encoding` are those of `read_sites`. `radius` is in metres, or text with
    its unit such as ``"1.5km"``; with ``columns="radius=NAME"`` it only fills empty cells.

    Users are drawn over `area`: ``"covered"`` (the default: within the radius of a station),
    ``"box"``, a file of polygons, or WKT. Or they are drawn from `devices`: a file, with its shares
    of the traffic in ``device_columns="weight=NAME"``, or rows of x, y and perhaps a weight, in the
    stations' metres. The network's `delta` is the mean number of stations that hear a user.

    >>> network = site_network([(0, 0), (1000, 0), (0, 1000)], radius="1km", slots=20)
    >>> network.stations, round(network.delta, 1)
    (3, 1.4)
    """
    if devices is not None and area is not None:
        raise ValueError("--devices says where the users are; leave out --area")
    if devices is None and (device_columns or device_layer):
        raise ValueError(f"--device-{'columns' if device_columns else 'layer'} needs --devices")
    if area_layer and area in (None, "covered", "box"):
        raise ValueError("--area-layer needs a file as --area")
    paths = as_paths(sites)
    if paths:
        sites = read_sites(paths, columns=columns, layer=layer, encoding=encoding)
    elif columns or layer:
        raise ValueError("columns and layer are for a file of stations; give them to read_sites")
    elif not isinstance(sites, Sites):
        sites = sites_from_metres(sites)
    logger.info("%s", sites)
    radii = _radii(sites, radius)
    check_spread(sites, float(np.min(radii)))
    reach, triangles, weighted = float(np.max(radii)), None, None
    if devices is not None:
        choice = Choice({}, device_layer, encoding, "--device-", "weight").reading(device_columns)
        kind, weighted = "devices", read_devices(devices, choice, sites, reach)
    elif area is None or area == "covered":
        kind = "covered"
    elif area == "box":
        kind, triangles = "box", box_triangles(sites.positions)
    else:
        choice = Choice({}, area_layer, encoding, "--area-")
        kind, triangles = "polygons", polygon_triangles(area, choice, sites, reach)
    layout = Layout(sites.positions, radii, kind, triangles, devices=weighted)
    return Network(slots=slots, channel=channel, layout=layout, traffic=traffic)


def _radii(sites: Sites, radius: float | str | None) -> float | Floats:
    """One radius for each station, or one for all if they are the same."""
    given = None if radius is None else _metres(radius, needs_unit=sites.centre is not None)
    if sites.radii is None:
        if given is None:
            raise ValueError(
                "--sites needs a radius, such as --radius 1.5km or --columns radius=NAME"
            )
        return given
    radii, empty = sites.radii, int(np.isnan(sites.radii).sum())
    if empty and given is None:
        raise ValueError(
            f"the radius is empty for {counted(empty, 'station')}; add one, like --radius 1km"
        )
    if sites.centre and empty < len(sites) and np.nanmax(radii) < _SHORT_RANGE:
        logger.info(
            "no radius is over %g m; if they are kilometres, put km in the column's title",
            np.nanmax(radii),
        )
    if given is not None:
        radii = np.nan_to_num(radii, nan=given)
        logger.info(
            "--radius %s",
            f"is used for {counted(empty, 'station')} without one of their own"
            if empty
            else "is not used, since every station has its own",
        )
    return radii if np.ptp(radii) else float(radii[0])


def _metres(radius: float | str, needs_unit: bool) -> float:
    if isinstance(radius, str):
        length = _LENGTH.fullmatch(radius.lower())
        if not length or (needs_unit and not length[2]):
            problem = "has no unit" if length else "cannot be read"
            raise ValueError(
                f"the radius {checks.shown(radius)} {problem}; write --radius 1.5km or 1500m"
            )
        radius = round(float(length[1]) * (1000 if length[2] == "km" else 1), 9)
    metres = checks.positive("the radius", radius)
    return checks.between("the radius in metres", metres, MIN_RADIUS, MAX_RADIUS)


def with_radius(layout: Layout, radius: float | str) -> Layout:
    """Return the layout with one new radius for all stations, and the same area or devices."""
    if layout.radius is None:
        raise ValueError("the stations have radii of their own; give site_network one for all")
    metres = _metres(radius, needs_unit=False)
    return Layout(layout.positions, metres, layout.kind, layout.triangles, devices=layout.devices)
