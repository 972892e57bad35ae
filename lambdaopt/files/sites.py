"""A list of stations, read from a file or given as coordinates."""

import dataclasses
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from lambdaopt.common import checks
from lambdaopt.common.checks import Floats
from lambdaopt.common.text import counted
from lambdaopt.files.choice import Choice
from lambdaopt.files.layers import read_points
from lambdaopt.files.opening import about, check_count
from lambdaopt.files.paths import FilePaths, as_paths
from lambdaopt.files.positions.reading import Reading
from lambdaopt.files.projection import centre_of, project
from lambdaopt.files.systems import in_degree_range

MAX_METRES = 1e9

_ROWS_NAMED = 8


@dataclasses.dataclass(frozen=True, eq=False)
class Sites:
    """Distinct stations in metres, in a fixed order. Printing it tells what was read.

    `centre` is the longitude and latitude of (0, 0), or None if the input was in metres.
    `skipped` maps each reason to the lines, rows, records or features that it left out.
    `radii` is each station's own radius in metres, with NaN for an empty cell, if a column gave it.
    """

    positions: Floats = dataclasses.field(repr=False)
    centre: tuple[float, float] | None
    source: str
    merged: int
    skipped: dict[str, tuple[int, ...]]
    unit: str
    radii: Floats | None = dataclasses.field(default=None, repr=False)
    _reading: Reading | None = dataclasses.field(default=None, repr=False)

    def __len__(self) -> int:
        return len(self.positions)

    def __str__(self) -> str:
        parts = [f"read {counted(len(self), 'station')} from {self.source}"]
        if self.merged:
            parts.append(f"merged {counted(self.merged, 'repeated position')}")
        return "; ".join([*parts, *skips(self.skipped, self.unit), *origin(self).notes])


def origin(sites: Sites) -> Reading:
    """What the stations' file said of their grid and unit, which other files are taken to share."""
    return sites._reading or Reading(sites.positions, sites.centre is not None, sites.source)


def skips(skipped: Mapping[str, Sequence[int]], unit: str) -> list[str]:
    parts = []
    for reason, numbers in skipped.items():
        more = f" and {len(numbers) - _ROWS_NAMED:,} more" if numbers[_ROWS_NAMED:] else ""
        named = ", ".join(map(str, numbers[:_ROWS_NAMED]))
        parts.append(f"skipped {unit}{'s' * (len(numbers) > 1)} {named}{more} ({reason})")
    return parts


def read_sites(
    path: FilePaths,
    *,
    columns: str | None = None,
    layer: str | None = None,
    encoding: str | None = None,
) -> Sites:
    """Read a station list: CSV, xlsx, JSON, GeoJSON, KML, KMZ, GPX, GeoPackage or a shapefile.

    `columns` settles an unclear table: ``"lat=NAME,lon=NAME"``, ``"x=NAME,y=NAME"``,
    ``"latlon=NAME"`` or ``"lonlat=NAME"``, with names or numbers that start at 1. It also takes
    ``radius=NAME`` and ``crs=EPSG:25832``. `layer` chooses among a file's layers, sheets or lists,
    and `encoding` is for text that is not Unicode.
    """
    paths = as_paths(path)
    if paths is None:
        raise ValueError(f"cannot read {checks.shown(path)}; give a path, or a list of paths")
    reading = read_points(paths, Choice(layer=layer, encoding=encoding).reading(columns))
    with about(paths[0]):
        return _sites(reading)


def sites_from_degrees(*, latitudes: ArrayLike, longitudes: ArrayLike) -> Sites:
    """Stations from WGS 84 coordinates, with the checks of `read_sites`.

    >>> sites = sites_from_degrees(latitudes=[0.5, 0.5], longitudes=[179.99, -179.99])
    >>> sites.positions[:, 0].round().tolist()
    [1113.0, -1113.0]
    """
    if np.ndim(latitudes) != 1 or np.shape(latitudes) != np.shape(longitudes):
        raise ValueError("latitudes and longitudes must be two lists of the same length")
    points = _pairs(np.transpose([longitudes, latitudes]))
    for east, north in points[~in_degree_range(points)][:1]:
        checks.between("a latitude", north, -90, 90)
        checks.between("a longitude", east, -180, 360)
    kept = points.any(axis=1)
    reading = Reading(
        _pairs(points[kept]).clip((-180, -90), (360, 90)), True, "the coordinates given"
    )
    if not kept.all():
        reading.skipped = {"position 0, 0": tuple((np.flatnonzero(~kept) + 1).tolist())}
    return _sites(reading)


def sites_from_metres(positions: object) -> Sites:
    return _sites(Reading(_pairs(positions), False, "the positions given"))


def _pairs(values: object) -> Floats:
    pairs = np.asarray(values, dtype=float)
    if pairs.ndim != 2 or pairs.shape[1] != 2 or not len(pairs):
        raise ValueError(f"the sites must be one or more rows of two numbers, not {pairs.shape}")
    check_count(len(pairs), "stations")
    return pairs


def rounded(reading: Reading) -> Floats:
    """The points, such that two at one place are equal."""
    points = reading.points
    if not np.all(np.abs(points) <= MAX_METRES):
        raise ValueError(f"positions must be finite and within {MAX_METRES:g} m of the origin")
    if reading.geographic:
        points = np.column_stack([(points[:, 0] + 180) % 360 - 180, points[:, 1]])
    return points.round(9 if reading.geographic else 3) + 0.0


def _sites(reading: Reading) -> Sites:
    distinct, place = np.unique(rounded(reading), axis=0, return_inverse=True)
    centre = centre_of(distinct) if reading.geographic else None
    positions = project(distinct, centre) if centre else distinct
    positions.flags.writeable = False
    radii, place = None, place.ravel()
    if reading.amounts is not None:
        radii = np.full(len(distinct), np.nan)
        np.fmax.at(radii, place, reading.amounts)
        radii.flags.writeable = False
        if differing := len(set(place[reading.amounts < radii[place]])):
            reading.notes += (f"kept the largest of the radii at {counted(differing, 'place')}",)
    merged = len(place) - len(distinct)
    reading = dataclasses.replace(reading, points=positions, amounts=None)
    return Sites(
        positions, centre, reading.source, merged, reading.skipped, reading.unit, radii, reading
    )
