"""A list of stations, read from a file or given as coordinates."""

import dataclasses
import os

import numpy as np
from numpy.typing import ArrayLike

from lambdaopt.common.checks import Floats
from lambdaopt.common.text import counted
from lambdaopt.files import geojson
from lambdaopt.files.opening import check_count, read_text
from lambdaopt.files.projection import centre_of, project
from lambdaopt.files.reading import Reading
from lambdaopt.files.table import read_table

_ROWS_NAMED = 8
_MAX_METRES = 1e9


@dataclasses.dataclass(frozen=True, eq=False)
class Sites:
    """Distinct stations in metres, in a fixed order. Printing it tells what was read.

    `centre` is the longitude and latitude of (0, 0), or None if the input was in metres.
    `skipped` maps each reason to the lines, or GeoJSON features, that it left out.
    """

    positions: Floats = dataclasses.field(repr=False)
    centre: tuple[float, float] | None
    source: str
    merged: int
    skipped: dict[str, tuple[int, ...]]
    unit: str
    radii: Floats | None = dataclasses.field(default=None, repr=False)

    def __len__(self) -> int:
        return len(self.positions)

    def __str__(self) -> str:
        parts = [f"read {counted(len(self), 'station')} from {self.source}"]
        if self.merged:
            parts.append(f"merged {counted(self.merged, 'repeated position')}")
        for reason, numbers in self.skipped.items():
            more = f" and {len(numbers) - _ROWS_NAMED:,} more" if numbers[_ROWS_NAMED:] else ""
            named = ", ".join(map(str, numbers[:_ROWS_NAMED]))
            parts.append(f"skipped {self.unit}{'s' * (len(numbers) > 1)} {named}{more} ({reason})")
        return "; ".join(parts)


def read_sites(path: str | os.PathLike[str], *, columns: str | None = None) -> Sites:
    """Read a station list from CSV or GeoJSON, whichever the content is.

    `columns` settles an unclear table: ``"lat=NAME,lon=NAME"``, ``"x=NAME,y=NAME"``,
    ``"latlon=NAME"`` or ``"lonlat=NAME"``, with names or numbers that start at 1.
    """
    reading = read_points(path, columns, "radius")
    try:
        return _sites(np.array(reading.positions), reading)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


def read_points(path: str | os.PathLike[str], columns: str | None, role: str) -> Reading:
    text = read_text(path)
    try:
        if not geojson.looks_like_json(text):
            reading = read_table(text, columns, role)
        elif columns:
            raise ValueError("--columns is for tables, and this is GeoJSON")
        else:
            reading = geojson.read_points(text)
        if not reading.positions:
            raise ValueError(f"no {reading.unit} holds a position in {reading.source}")
        if not columns:
            _refuse_degrees_as_metres(reading)
        return reading
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


def sites_from_degrees(*, latitudes: ArrayLike, longitudes: ArrayLike) -> Sites:
    """Stations from WGS 84 coordinates, with the checks of `read_sites`.

    >>> sites = sites_from_degrees(latitudes=[0.5, 0.5], longitudes=[179.99, -179.99])
    >>> sites.positions[:, 0].round().tolist()
    [1113.0, -1113.0]
    """
    reading = Reading(True, "the coordinates given", "row")
    if np.ndim(latitudes) != 1 or np.shape(latitudes) != np.shape(longitudes):
        raise ValueError("latitudes and longitudes must be two lists of the same length")
    for number, (east, north) in enumerate(_pairs(np.transpose([longitudes, latitudes])), start=1):
        reading.add(number, east, north)
    return _sites(_pairs(reading.positions), reading)


def sites_from_metres(positions: ArrayLike) -> Sites:
    return _sites(_pairs(positions), Reading(False, "the positions given", "row"))


def _pairs(values: ArrayLike) -> Floats:
    pairs = np.asarray(values, dtype=float)
    if pairs.ndim != 2 or pairs.shape[1] != 2 or not len(pairs):
        raise ValueError(f"the sites must be one or more rows of two numbers, not {pairs.shape}")
    check_count(len(pairs), "stations")
    return pairs


def _refuse_degrees_as_metres(reading: Reading) -> None:
    """GIS tools also write longitude and latitude under the names X and Y."""
    if reading.geographic:
        return
    points = np.array(reading.positions)
    if np.all(np.abs(points) <= (180, 90)) and np.any(points != points.round(2)):
        raise ValueError(
            f"{reading.source} look like degrees; add --columns lon=x,lat=y if they are, "
            "or --columns x=x,y=y if they are metres"
        )


def _sites(points: Floats, reading: Reading) -> Sites:
    if not np.all(np.abs(points) <= _MAX_METRES):
        raise ValueError(f"positions must be finite and within {_MAX_METRES:g} m of the origin")
    if reading.geographic:
        points = np.column_stack([(points[:, 0] + 180) % 360 - 180, points[:, 1]])
    rounded = points.round(9 if reading.geographic else 3) + 0.0
    distinct, place = np.unique(rounded, axis=0, return_inverse=True)
    radii = None
    if not np.isnan(reading.values).all():
        radii = np.full(len(distinct), np.nan)
        np.fmax.at(radii, place.ravel(), reading.values)
    centre = centre_of(distinct) if reading.geographic else None
    positions = project(distinct, centre) if centre else distinct
    positions.flags.writeable = False
    skipped = {reason: tuple(numbers) for reason, numbers in reading.skipped.items()}
    return Sites(
        positions, centre, reading.source, len(points) - len(distinct), skipped, reading.unit, radii
    )
