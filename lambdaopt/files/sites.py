"""A list of stations, read from files or given as coordinates."""

import dataclasses
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from lambdaopt.common import checks
from lambdaopt.common.checks import Floats
from lambdaopt.common.labels import x_and_y_first
from lambdaopt.common.text import counted
from lambdaopt.files.errors import about
from lambdaopt.files.paths import FilePaths, as_paths, in_words
from lambdaopt.files.positions.labels import Labels
from lambdaopt.files.positions.lists import new_budget, read_lists
from lambdaopt.files.positions.options import ListOptions
from lambdaopt.files.positions.reading import Reading
from lambdaopt.files.projection import centre_of, project
from lambdaopt.files.systems import in_degree_range
from lambdaopt.model.placements.names import Indices, Names

MAX_METRES = 1e9

_MAX_ROWS_NAMED = 8


@dataclasses.dataclass(frozen=True, eq=False)
class Sites:
    """Distinct stations in metres, in a fixed order. Printing it tells what was read.

    Attributes
    ----------
    positions : numpy.ndarray
        A row of x and y for each station.
    centre : tuple of float or None
        The longitude and latitude of (0, 0), or None if the input was in metres.
    source : str
        Where the positions came from, in words.
    merged : int
        How many positions repeated another.
    skipped : dict
        For each reason, the numbers of the lines, rows, records or features that it left out. With
        several files, a reason also names its file.
    unit : str
        Which of those the numbers count.
    radii : numpy.ndarray or None
        Each station's own radius in metres, with NaN for an empty cell, if a column gave them.
    """

    positions: Floats = dataclasses.field(repr=False)
    centre: tuple[float, float] | None
    source: str
    merged: int
    skipped: dict[str, tuple[int, ...]]
    unit: str
    radii: Floats | None = dataclasses.field(default=None, repr=False)
    _reading: Reading | None = dataclasses.field(default=None, repr=False)
    _station_of_row: Indices | None = dataclasses.field(default=None, repr=False)
    _options: ListOptions | None = dataclasses.field(default=None, repr=False)

    @property
    def names(self) -> tuple[str, ...]:
        """A name for each of `positions`: the list's name or id, or else its row's number."""
        return names_of(self).shown

    def __len__(self) -> int:
        return len(self.positions)

    def __str__(self) -> str:
        parts = [f"read {counted(len(self), 'station')} from {self.source}"]
        if self.merged:
            parts.append(f"merged {counted(self.merged, 'repeated position')}")
        parts.extend(skipped_in_words(self.skipped, self.unit))
        parts.extend(reading_of(self).notes)
        return "; ".join(parts)


def reading_of(sites: Sites) -> Reading:
    """Return what the stations' file said of their grid and unit, which other files may share."""
    return sites._reading or Reading(sites.positions, sites.centre is not None, sites.source)


def names_of(sites: Sites, unnamed: str = "") -> Names:
    """Return all that each station is called. `unnamed` comes before the number of a row."""
    labels = reading_of(sites).labels
    stations = np.arange(len(sites)) if sites._station_of_row is None else sites._station_of_row
    if labels is None:
        labels = Labels.numbered(len(stations))
    rows = zip(labels.names, labels.ids, labels.rows, strict=True)
    texts = [name or own_id or f"{unnamed}{row}" for name, own_id, row in rows]
    with_both = [row for row, own_id in enumerate(labels.ids) if own_id and labels.names[row]]
    texts += [labels.ids[row] for row in with_both]
    return Names(texts, np.append(stations, stations[with_both]))


def skipped_in_words(skipped: Mapping[str, Sequence[int]], unit: str) -> list[str]:
    """Return a phrase for each reason, like "skipped lines 3, 7 (no position)"."""
    phrases = []
    for reason, numbers in skipped.items():
        named = ", ".join(map(str, numbers[:_MAX_ROWS_NAMED]))
        if len(numbers) > _MAX_ROWS_NAMED:
            named += f" and {len(numbers) - _MAX_ROWS_NAMED:,} more"
        noun = unit if len(numbers) == 1 else f"{unit}s"
        phrases.append(f"skipped {noun} {named} ({reason})")
    return phrases


def read_sites(
    path: FilePaths,
    *,
    columns: str | None = None,
    layer: str | None = None,
    encoding: str | None = None,
) -> Sites:
    """Read a station list: CSV, xlsx, JSON, GeoJSON, KML, KMZ, GPX, GeoPackage or a shapefile.

    Parameters
    ----------
    path
        A file, or a list of files that add up. Stations at one place count once.
    columns
        The columns of a table that is unclear, by name or by number from 1:
        ``"lat=NAME,lon=NAME"``, ``"x=NAME,y=NAME"``, ``"latlon=NAME"`` or ``"lonlat=NAME"``. It
        also takes ``radius=NAME``, ``id=NAME``, and settings such as ``crs=EPSG:25832``.
    layer
        One of a file's layers, sheets or lists: its name, or its number from 1.
    encoding
        The encoding of text that is not Unicode, such as ``"cp1251"``.

    Returns
    -------
    Sites
        The stations in metres, with an account of what was read.

    Raises
    ------
    ValueError
        If a file cannot be read, is unclear or is past the limits. The message names the fix.
    RunError
        If the file needs the ``geo`` extra, and that is not installed.
    """
    paths = as_paths(path)
    if paths is None:
        raise ValueError(f"cannot read {checks.shown(path)}; give a path, or a list of paths")
    options = ListOptions(layer=layer, encoding=encoding).with_columns(columns)
    reading = read_lists(paths, options)
    with about(in_words(paths)):
        return dataclasses.replace(sites_of(reading), _options=options)


def sites_from_degrees(*, latitudes: ArrayLike, longitudes: ArrayLike) -> Sites:
    """Return stations from WGS 84 coordinates, with the checks of `read_sites`.

    Parameters
    ----------
    latitudes, longitudes
        One of each for every station, in degrees. A station at 0, 0 is left out.

    Returns
    -------
    Sites
        The stations in metres about their centre.

    Raises
    ------
    ValueError
        If the lists differ in length, a coordinate is out of range, or the stations are too many or
        too far apart for one flat map.
    RunError
        If the ``geo`` extra is not installed.

    Examples
    --------
    >>> sites = sites_from_degrees(latitudes=[0.5, 0.5], longitudes=[179.99, -179.99])
    >>> sites.positions[:, 0].round().tolist()
    [1113.0, -1113.0]
    """
    if np.ndim(latitudes) != 1 or np.shape(latitudes) != np.shape(longitudes):
        raise ValueError("latitudes and longitudes must be two lists of the same length")
    points = _pairs(np.transpose([longitudes, latitudes]))
    outside = points[~in_degree_range(points)]
    if len(outside):
        checks.between("a latitude", outside[0, 1], -90, 90)
        checks.between("a longitude", outside[0, 0], -180, 360)
    is_zero = ~points.any(axis=1)
    degrees = _pairs(points[~is_zero]).clip((-180, -90), (360, 90))
    reading = Reading(degrees, True, "the coordinates given")
    if is_zero.any():
        blank = [""] * len(degrees)
        reading.labels = Labels(blank, blank, (np.flatnonzero(~is_zero) + 1).tolist(), len(points))
        reading.skipped = {"position 0, 0": tuple((np.flatnonzero(is_zero) + 1).tolist())}
    return sites_of(reading)


def sites_from_metres(positions: object) -> Sites:
    """Return stations from rows of x and y."""
    points = _pairs(x_and_y_first("the sites", positions))
    return sites_of(Reading(points, False, "the positions given"))


def _pairs(values: object) -> Floats:
    pairs = np.asarray(values, dtype=float)
    if pairs.ndim != 2 or pairs.shape[1] != 2 or not len(pairs):
        raise ValueError(f"the sites must be one or more rows of two numbers, not {pairs.shape}")
    new_budget().check(len(pairs), "stations")
    return pairs


def rounded(reading: Reading) -> Floats:
    """Return the points, such that two at one place are equal."""
    points = reading.points
    if not np.all(np.abs(points) <= MAX_METRES):
        raise ValueError(f"positions must be finite and within {MAX_METRES:g} m of the origin")
    if reading.geographic:
        points = np.column_stack([(points[:, 0] + 180) % 360 - 180, points[:, 1]])
    # Adding zero turns -0.0 into 0.0.
    return points.round(9 if reading.geographic else 3) + 0.0


def sites_of(reading: Reading) -> Sites:
    """Return each place of a list once, in metres."""
    distinct, place = np.unique(rounded(reading), axis=0, return_inverse=True)
    place = place.ravel()
    centre = centre_of(distinct) if reading.geographic else None
    positions = project(distinct, centre) if centre else distinct
    positions.flags.writeable = False
    radii = None
    if reading.values is not None:
        radii = np.full(len(distinct), np.nan)
        np.fmax.at(radii, place, reading.values)
        radii.flags.writeable = False
        differing = len(set(place[reading.values < radii[place]]))
        if differing:
            reading.notes.append(f"kept the largest of the radii at {counted(differing, 'place')}")
    return Sites(
        positions,
        centre,
        reading.source,
        merged=len(place) - len(distinct),
        skipped=reading.skipped,
        unit=reading.unit,
        radii=radii,
        _reading=dataclasses.replace(reading, points=distinct, values=None, ids=None),
        _station_of_row=place,
    )
