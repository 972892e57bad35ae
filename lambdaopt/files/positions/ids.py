"""The ids of a list, and stations whose own GPS reports each at many places a few metres apart."""

import collections
import dataclasses
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lambdaopt.common.checks import Floats
from lambdaopt.files.errors import MissingColumnError
from lambdaopt.files.positions import titles
from lambdaopt.files.positions.points import is_missing
from lambdaopt.files.positions.sheet import Sheet
from lambdaopt.files.projection import centre_of, flattened

# The positions of one id within so many metres of their middle are one site.
WANDER = 100
# So many of them are no coincidence.
MANY = 3

_MAX_SITES_OF_ONE_ID = 5
_ADDRESS = re.compile("[0-9a-f]{2}(?:[:-][0-9a-f]{2}){5,7}")
_THING = {
    "stations": "(gateway|gw|gtw|(base)?station|bs|hotspot|receiver)",
    "devices": "((end)?dev(ice)?|node|sensor|meter)",
}
_SURE_TITLES = ("{0}s?(id|eui|mac|uuid)", "{0}(name)?|eui|mac")
# These may also name a kind, an owner, or a place with several stations.
_UNSURE_TITLES = ("(site|mast|tower)?(id|uuid)", "(site|mast|tower)(name)?|name|label")


class IdColumn(NamedTuple):
    """A column of ids. It is sure if the user or its title says that it names each item."""

    column: int
    is_sure: bool


class _Site(NamedTuple):
    """The rows of one id at one site.

    Attributes
    ----------
    middle
        The row nearest to their middle.
    positions, spread
        How many distinct positions they have, and within how many metres of that row most lie.
    """

    rows: NDArray[np.int64]
    middle: int
    positions: int
    spread: float


@dataclasses.dataclass
class Wandering:
    """The ids that stand at several positions close together.

    Attributes
    ----------
    points
        All points, with each such group moved to the one nearest its middle.
    settled
        How many ids have such a group.
    plainest
        The id with the most positions in one group, among those that are nearly all in it.
    positions
        How many that is.
    moved
        How many ids stand at several sites.
    """

    points: Floats
    settled: int = 0
    plainest: str = ""
    positions: int = 0
    moved: int = 0


def id_column(sheet: Sheet) -> IdColumn | None:
    """Return the column that the user named with id=, or else the likeliest by its title."""
    given = sheet.options.given.get("id")
    if given is not None:
        index = sheet.given_column("id")
        if index is None and given.lower() != "none":
            raise MissingColumnError(
                f"found no column {given}; give its title or number, or id=none"
            )
        return None if index is None else IdColumn(index, True)
    names = ["".join(titles.words(title.rpartition(".")[2])) for title in sheet.header]
    for pattern in (*_SURE_TITLES, *_UNSURE_TITLES):
        for index, name in enumerate(names):
            if re.fullmatch(pattern.format(_THING[sheet.options.items]), name):
                return IdColumn(index, pattern in _SURE_TITLES)
    return None


def read_ids(cells: Sequence[str], rows: Sequence[int]) -> list[str]:
    """Return the id in each of these rows, with "" for none and no separators in an address."""
    ids = ["" if is_missing(cells[row]) else cells[row] for row in rows]
    return [re.sub("[:-]", "", each) if _ADDRESS.fullmatch(each) else each for each in ids]


def find_wandering(points: Floats, ids: Sequence[str], geographic: bool) -> Wandering:
    """Find the ids whose positions wander. `points` are degrees if `geographic`, or else metres."""
    if len(set(ids)) == len(ids):
        return Wandering(points)
    rows_of_id = collections.defaultdict(list)
    for row, name in enumerate(ids):
        rows_of_id[name].append(row)
    metres = flattened(points, centre_of(points)) if geographic else points
    found = Wandering(points.copy())
    clouds: list[_Site] = []
    for name, rows in rows_of_id.items():
        if not name or len(rows) == 1 or (points[rows] == points[rows[0]]).all():
            continue
        sites = _sites(np.array(rows), metres)
        for site in sites:
            found.points[site.rows] = points[site.middle]
            if len(site.rows) >= 0.8 * len(rows) and site.positions > found.positions:
                found.plainest = name
                found.positions = site.positions
        clouds.extend(site for site in sites if site.positions >= MANY)
        if any(site.positions > 1 for site in sites):
            found.settled += 1
        if len(sites) > 1:
            found.moved += 1
    if clouds:
        _join_fixed_positions(clouds, metres, found.points)
    return found


def _sites(rows: NDArray[np.int64], metres: Floats) -> list[_Site]:
    """Group the rows of one id, each time around the position nearest the middle of the rest."""
    # In order of place, so that the result does not depend on the order of the rows.
    rows = rows[np.lexsort(metres[rows].T)]
    sites: list[_Site] = []
    while len(rows) and len(sites) < _MAX_SITES_OF_ONE_ID:
        middle = rows[np.hypot(*(metres[rows] - np.median(metres[rows], axis=0)).T).argmin()]
        distances = np.hypot(*(metres[rows] - metres[middle]).T)
        is_near = distances <= WANDER
        positions = len(np.unique(metres[rows[is_near]], axis=0))
        sites.append(
            _Site(rows[is_near], middle, positions, 2 * float(np.median(distances[is_near])))
        )
        rows = rows[~is_near]
    return sites


def _join_fixed_positions(clouds: Sequence[_Site], metres: Floats, points: Floats) -> None:
    """A fixed position amid those of a wandering station is that station, from another list."""
    from scipy.spatial import KDTree

    middles = np.array([cloud.middle for cloud in clouds])
    distances, nearest = KDTree(metres[middles]).query(metres)
    is_amid = distances <= np.array([cloud.spread for cloud in clouds])[nearest]
    for cloud in clouds:
        is_amid[cloud.rows] = False
    points[is_amid] = points[middles[nearest[is_amid]]]
