"""What every placement can be asked, so that no other code needs to test its kind.

A placement says who hears whom. Its summary is the part that a result's JSON and a store keep:
enough to describe it and to know which formulas hold, but not to simulate it.
"""

import abc
from typing import ClassVar, NamedTuple

from lambdaopt.common.checks import Floats
from lambdaopt.model.placements.cells import CellFinder
from lambdaopt.model.placements.names import Indices
from lambdaopt.model.placements.what_if import Changes


class Region(NamedTuple):
    """The square that holds a placement, in the unit of the radius."""

    corner: tuple[float, float]
    side: float


UNIT_SQUARE = Region((0, 0), 1)


class FixedStations(NamedTuple):
    """Stations that stay in their places: rows of x and y, and each one's radius, in metres."""

    positions: Floats
    radii: Floats


class Uncovered(NamedTuple):
    """The share of users whom no station hears, and advice on how to lower it."""

    share: float
    fix: str


class PlacementSummary(abc.ABC):
    """The values of a placement, and the words for it.

    Attributes
    ----------
    stations : int
        How many there are, or for a real network were listed. The load is per these.
    delta : float or None
        The mean number of stations that hear a user, or None for a single station.
    radius : float or None
        The stations' range, or None if they have no common one.
    boundary : str
        "square" or "torus".
    single_station : bool
        Whether one station hears everyone.
    is_deployment : bool
        Whether it is a real network, whose devices stay in their places and whose results are
        given in users per frame first.
    changes : Changes
        The stations of a real network that are down, are added, or cooperate in groups.
    """

    stations: int
    delta: float | None
    radius: float | None
    boundary: str

    single_station: ClassVar[bool] = False
    is_deployment: ClassVar[bool] = False
    changes = Changes()

    @abc.abstractmethod
    def describe(self, slots: str) -> str:
        """Return a phrase for the stations and their coverage, around the one for the `slots`."""

    def survey(self) -> str:
        """Return a sentence on what was found out about a real network, or nothing."""
        return ""

    def identity(self) -> dict[str, object]:
        """Return the keys that it adds to a network's JSON and to a job's identity."""
        return {}

    def why_no_age(self) -> str:
        """Return why the formula for the mean age fails here, or nothing if it holds."""
        return ""


class Placement(abc.ABC):
    """Who hears whom, in full. A placement is hashable, and equal to one with the same content.

    Attributes
    ----------
    is_deployment : bool
        As in `PlacementSummary`.
    has_distances : bool
        Whether users and stations have positions, as fading and maps need.
    groups : ndarray or None
        Unless all stations cooperate, a label for each, which is equal for those that do.
    """

    is_deployment: ClassVar[bool] = False
    has_distances: ClassVar[bool] = True
    groups: Indices | None = None

    @property
    @abc.abstractmethod
    def summary(self) -> PlacementSummary:
        """The part of it that results and stores keep."""

    @abc.abstractmethod
    def uncovered(self, target: float) -> Uncovered:
        """Return the share of users whom no station hears, and how to bring it below `target`."""

    @property
    def simulated_stations(self) -> int:
        """How many stations a frame has room for, which a what-if may change."""
        return self.summary.stations

    @abc.abstractmethod
    def cell_finder(self, most_users: int) -> CellFinder:
        """Return how to find its cells, for frames of at most this many users."""

    def region(self) -> Region:
        """Return the square that holds the stations and the users."""
        return UNIT_SQUARE

    def fixed_stations(self) -> FixedStations | None:
        """Return where the working stations are, or None if unknown or drawn for each frame."""
        return None

    def device_positions(self) -> Floats | None:
        """Return the places from which users are drawn, as rows of x and y, if it lists any."""
        return None
