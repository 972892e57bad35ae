"""A `Network` from a station list."""

import logging
import re

import numpy as np
from numpy.typing import ArrayLike

from lambdaopt.common import checks
from lambdaopt.common.checks import Floats
from lambdaopt.common.text import counted
from lambdaopt.files.added_sites import ListSource
from lambdaopt.files.areas import box_triangles, polygon_triangles
from lambdaopt.files.devices import device_options, read_devices
from lambdaopt.files.paths import FilePath, FilePaths, as_paths
from lambdaopt.files.placing import check_spread
from lambdaopt.files.positions.options import ListOptions
from lambdaopt.files.positions.values import MAX_RADIUS, MIN_RADIUS
from lambdaopt.files.sites import Sites, names_of, read_sites, sites_from_metres
from lambdaopt.files.what_ifs import Groups, StationNames, with_what_ifs
from lambdaopt.model.channels import Channel
from lambdaopt.model.coverage import DEFAULT_SLOTS
from lambdaopt.model.network import Network
from lambdaopt.model.placements.sites import Layout

_LENGTH = re.compile(
    r"\s*(?P<number>[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?)\s*(?P<unit>k?m|)\s*"
)
# Stations on a map that all reach less than this many metres were probably given in kilometres.
_SHORT_RANGE = 50
_COVERED_WITHIN = "covered:"

logger = logging.getLogger(__name__)


def site_network(
    sites: Sites | FilePaths | ArrayLike,
    *,
    radius: float | str | None = None,
    slots: int = DEFAULT_SLOTS,
    carriers: int = 1,
    area: FilePath | None = None,
    channel: str | Channel = "collision",
    traffic: str | None = None,
    columns: str | None = None,
    layer: str | None = None,
    encoding: str | None = None,
    area_layer: str | None = None,
    devices: FilePaths | ArrayLike | None = None,
    device_columns: str | None = None,
    device_layer: str | None = None,
    population: int | None = None,
    without: StationNames | None = None,
    add_sites: Sites | FilePaths | ArrayLike | None = None,
    cooperate: Groups | None = None,
) -> Network:
    """Return a network whose stations stay put, and whose users are drawn anew for each frame.

    What was read and what was skipped is logged at the level INFO.

    Parameters
    ----------
    sites
        A file, a list of files that add up, a `Sites`, or rows of x and y in metres. Stations at
        one place count once.
    radius
        How far a station hears: in metres, or as text with its unit such as ``"1.5km"``. With
        ``columns="radius=NAME"`` it only fills the empty cells.
    slots
        The number of slots in a frame.
    area
        Where users are drawn: ``"covered"`` (the default: within the radius of a station),
        ``"covered:2km"`` (within 2 km of one, whatever the radius), ``"box"``, a file of polygons,
        or WKT.
    channel, carriers, traffic, population
        As for `Network`.
    columns, layer
        As for `read_sites`.
    encoding
        The encoding of any of the files that is not Unicode, such as ``"cp1251"``.
    area_layer
        The layer of the area's file, if several hold polygons.
    devices
        In place of an area, the positions from which users are drawn: a file, a list of files that
        add up, or rows of x, y and perhaps a weight, in the stations' metres.
    device_columns, device_layer
        As `columns` and `layer`, for the devices. ``"weight=NAME"`` gives their shares of the
        traffic.
    without
        The names of stations that are down. Like the next two, it changes the stations and never
        the users, and the load stays per listed station.
    add_sites
        More stations, in any form that `sites` takes. One with no name is ``"+1"``, ``"+2"`` and
        so on.
    cooperate
        Groups of names, as in ``[["G01", "G02"], ["G03", "G04"]]``. A decoded user is then
        cancelled only within the group that decoded it, and a station in no group decodes alone.
        It needs the collision channel.

    Returns
    -------
    Network
        Its `delta` is the mean number of stations that hear a user.

    Raises
    ------
    ValueError
        If a file cannot be read, is unclear or is past the limits, or if the radius, the area or
        the devices do not fit the stations. The message names the fix.
    RunError
        If a file needs the ``geo`` extra, and that is not installed.

    Examples
    --------
    >>> network = site_network([(0, 0), (1000, 0), (0, 1000)], radius="1km", slots=20)
    >>> network.stations, round(network.delta, 1)
    (3, 1.4)
    """
    if devices is not None and area is not None:
        raise ValueError("--devices says where the users are; leave out --area")
    if devices is None and (device_columns or device_layer):
        raise ValueError(f"--device-{'columns' if device_columns else 'layer'} needs --devices")
    if area_layer and (area in (None, "covered", "box") or str(area).startswith(_COVERED_WITHIN)):
        raise ValueError("--area-layer needs a file as --area")
    stations = _stations(sites, columns, layer, encoding)
    logger.info("%s", stations)
    given_radius = None if radius is None else metres(radius, stations.centre is not None)
    radii = _radii(stations, given_radius)
    check_spread(stations, float(np.min(radii)))

    positions = stations.positions
    reach = float(np.max(radii))
    kind = "covered"
    triangles = weighted = covered_radius = None
    if devices is not None:
        kind = "devices"
        options = device_options(device_columns, device_layer, encoding)
        weighted = read_devices(devices, options, stations, reach)
    elif isinstance(area, str) and area.startswith(_COVERED_WITHIN):
        distance = area.removeprefix(_COVERED_WITHIN)
        covered_radius = metres(distance, stations.centre is not None, f"--area {_COVERED_WITHIN}")
    elif area == "box":
        kind = "box"
        triangles = box_triangles(positions)
    elif area not in (None, "covered"):
        kind = "polygons"
        options = ListOptions(layer=area_layer, encoding=encoding, prefix="--area-")
        triangles = polygon_triangles(area, options, stations, reach)
    layout = Layout(
        positions,
        radii,
        kind,
        triangles,
        weighted,
        covered_radius=covered_radius,
        names=names_of(stations),
        source=ListSource(stations, given_radius),
    )
    return Network(
        slots=slots,
        carriers=carriers,
        channel=channel,
        layout=with_what_ifs(layout, without=without, add_sites=add_sites, cooperate=cooperate),
        traffic=traffic,
        population=population,
    )


def with_radius(layout: Layout, radius: float | str) -> Layout:
    """Return the layout with one new radius for all stations, and the same users and what-if."""
    if layout.listed_radius is None:
        raise ValueError("the stations have radii of their own; give site_network one for all")
    ground = layout.ground
    resized = Layout(
        ground.listed.positions,
        metres(radius, needs_unit=False),
        layout.kind,
        layout.triangles,
        layout.devices,
        covered_radius=ground.covered_radius or layout.listed_radius,
        names=layout.names,
        source=layout.source,
    )
    return resized.changed(layout.what_if)


def _stations(sites: object, columns: str | None, layer: str | None, encoding: str | None) -> Sites:
    paths = as_paths(sites)
    if paths:
        return read_sites(paths, columns=columns, layer=layer, encoding=encoding)
    if columns or layer:
        raise ValueError("columns and layer are for a file of stations; give them to read_sites")
    return sites if isinstance(sites, Sites) else sites_from_metres(sites)


def _radii(sites: Sites, given: float | None) -> float | Floats:
    """Return one radius for each station, or one for all if they are the same."""
    radii = sites.radii
    if radii is None:
        if given is None:
            raise ValueError(
                "--sites needs a radius, such as --radius 1.5km or --columns radius=NAME"
            )
        return given
    empty = int(np.isnan(radii).sum())
    if empty and given is None:
        raise ValueError(
            f"the radius is empty for {counted(empty, 'station')}; add one, like --radius 1km"
        )
    if sites.centre and empty < len(sites) and np.nanmax(radii) < _SHORT_RANGE:
        logger.info(
            "no radius is over %g m; if they are kilometres, put km in the column's title",
            np.nanmax(radii),
        )
    if given is not None and empty:
        radii = np.nan_to_num(radii, nan=given)
        logger.info("--radius is used for %s without one of their own", counted(empty, "station"))
    elif given is not None:
        logger.info("--radius is not used for the list, since every station has its own")
    return radii if np.ptp(radii) > 0 else float(radii[0])


def metres(radius: float | str, needs_unit: bool, option: str = "--radius ") -> float:
    """Read a radius, which as text may have its unit."""
    if isinstance(radius, str):
        length = _LENGTH.fullmatch(radius.lower())
        if not length or (needs_unit and not length["unit"]):
            problem = "has no unit" if length else "cannot be read"
            raise ValueError(
                f"the radius {checks.shown(radius)} {problem}; write {option}1.5km or 1500m"
            )
        radius = round(float(length["number"]) * (1000 if length["unit"] == "km" else 1), 9)
    radius = checks.positive("the radius", radius)
    return checks.between("the radius in metres", radius, MIN_RADIUS, MAX_RADIUS)
