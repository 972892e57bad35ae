"""The ids of a list, and stations whose own GPS reports each at many places a few metres apart."""

import collections
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lambdaopt.common.checks import Floats
from lambdaopt.files.positions import titles
from lambdaopt.files.positions.points import is_missing
from lambdaopt.files.positions.sheet import Sheet
from lambdaopt.files.projection import centre_of, flattened

# The positions of one id within so many metres of their middle are one site.
WANDER = 100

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


class Wandering(NamedTuple):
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
            raise ValueError(f"found no column {given}; give its title or number, or id=none")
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
    settled = points.copy()
    count = 0
    moved = 0
    plainest = (0, "")
    for name, listed in rows_of_id.items():
        if not name or len(listed) == 1 or (points[listed] == points[listed[0]]).all():
            continue
        # In order of place, so that the result does not depend on the order of the rows.
        rows = np.array(listed)[np.lexsort(metres[listed].T)]
        most = 0
        for site in range(_MAX_SITES_OF_ONE_ID):
            middle = rows[np.hypot(*(metres[rows] - np.median(metres[rows], axis=0)).T).argmin()]
            is_near = np.hypot(*(metres[rows] - metres[middle]).T) <= WANDER
            positions = len(np.unique(points[rows[is_near]], axis=0))
            settled[rows[is_near]] = points[middle]
            most = max(most, positions)
            if is_near.sum() >= 0.8 * len(listed):
                plainest = max(plainest, (positions, name))
            rows = rows[~is_near]
            if not len(rows):
                break
            if site == 0:
                moved += 1
        if most > 1:
            count += 1
    return Wandering(settled, count, plainest[1], plainest[0], moved)
