"""More stations for a list, brought into its metres."""

import dataclasses
import logging
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from lambdaopt.common.checks import Floats, shown
from lambdaopt.files import placing
from lambdaopt.files.errors import MissingColumnError, about
from lambdaopt.files.paths import as_paths, in_words
from lambdaopt.files.positions.lists import read_lists
from lambdaopt.files.positions.options import ListOptions
from lambdaopt.files.sites import Sites, names_of, reading_of, sites_from_metres, sites_of
from lambdaopt.model.placements.base import Placement
from lambdaopt.model.placements.sites import Layout
from lambdaopt.model.placements.what_if import AddedSites

_WHAT = "the added sites"

logger = logging.getLogger(__name__)


@dataclasses.dataclass(frozen=True)
class ListSource:
    """The `source` of a `Layout`: its list, and the radius of a station that has none."""

    sites: Sites
    radius: float | None


def read_added_sites(given: object, layout: Placement) -> AddedSites:
    """Return the sites in files, in a `Sites`, or in rows of x and y in the list's metres."""
    if not isinstance(layout, Layout) or not isinstance(layout.source, ListSource):
        raise ValueError(
            "--add-sites needs --sites, since a log does not say whom a new station would hear"
        )
    listed = layout.source.sites
    reach = float(layout.radii.max())
    paths = as_paths(given)
    sites = _read(paths, listed) if paths else given
    with about(in_words(paths) if paths else "--add-sites"):
        if isinstance(sites, Sites):
            positions = placing.in_stations_metres(
                reading_of(sites), listed, reach, _WHAT, "a column of the file"
            )
        else:
            sites = sites_from_metres(sites)
            positions = sites.positions
        radii = np.full(len(sites), np.nan) if sites.radii is None else sites.radii
        if layout.listed_radius is None:
            radii = np.nan_to_num(radii, nan=layout.source.radius or np.nan)
            if np.isnan(radii).any():
                raise ValueError(
                    "the stations have radii of their own, and an added site has none; "
                    "give it the same column, or add --radius"
                )
    logger.info("--add-sites: %s", sites)
    _note_if_far(positions, float(np.nanmax([reach, *radii])), layout)

    added = AddedSites(positions, radii, names_of(sites, unnamed="+"))
    _note_repeated_places(added, layout)
    return added


def _read(paths: Sequence[Path], listed: Sites) -> Sites:
    """Read with the list's own --columns, or as much of them as fits these files."""
    options = dataclasses.replace(listed._options or ListOptions(), layer=None)
    kept = options.given.keys() - {"radius", "id"}
    attempts = [
        options,
        dataclasses.replace(options, given={role: options.given[role] for role in kept}),
        ListOptions(encoding=options.encoding),
    ]
    errors = []
    for attempt in attempts if options.given else attempts[:1]:
        try:
            return sites_of(read_lists(paths, attempt))
        except MissingColumnError as error:
            errors.append(error)
    raise errors[-1]


def _note_if_far(positions: Floats, reach: float, layout: Layout) -> None:
    beyond = np.maximum(layout.corner - positions, positions - layout.corner - layout.side)
    gap = float(beyond.max(axis=1).min())
    if gap > reach:
        logger.info(
            "%s lie at least %s km from every user, out of range; check that they are in the "
            "stations' unit and grid, and the same way round",
            _WHAT,
            f"{gap / 1000:,.4g}",
        )


def _note_repeated_places(added: AddedSites, layout: Layout) -> None:
    taken = set(map(tuple, layout.positions.tolist()))
    for name, place in zip(added.names.shown, added.positions.round(3).tolist(), strict=True):
        if tuple(place) in taken:
            logger.info("%s is at a listed station's place, where two count as one", shown(name))
