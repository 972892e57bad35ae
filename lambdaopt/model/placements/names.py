"""What the stations of a list or a log are called."""

import functools
from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

Indices = NDArray[np.int64]


class Names:
    """Each name in `texts`, with the number of its station in `stations`.

    A station answers to all of its names, and is shown under the first. Several may share a name.
    """

    def __init__(self, texts: Sequence[str], stations: Indices | None = None) -> None:
        self.texts = texts
        self.stations = np.arange(len(texts)) if stations is None else stations

    def renumbered(self, new_numbers: Indices) -> "Names":
        """Return these names for the stations in another order, in which some may have merged."""
        return Names(self.texts, new_numbers[self.stations])

    def __add__(self, later: "Names") -> "Names":
        stations = np.append(self.stations, later.stations + len(self.shown))
        return Names([*self.texts, *later.texts], stations)

    @functools.cached_property
    def shown(self) -> tuple[str, ...]:
        """One name for each station, in their order."""
        _, firsts = np.unique(self.stations, return_index=True)
        return tuple(self.texts[index] for index in firsts.tolist())

    @functools.cached_property
    def stations_by_name(self) -> dict[str, set[int]]:
        """The stations that answer to each name."""
        found = defaultdict(set)
        for name, station in zip(self.texts, self.stations.tolist(), strict=True):
            found[name].add(station)
        return dict(found)
