"""One frame as the kernels drew and decoded it, read back out of their workspace."""

import dataclasses
import itertools
from types import SimpleNamespace

import numpy as np

from lambdaopt.simulation.kernels.entry_points import prepare
from lambdaopt.simulation.kernels.tally import counts_in, new_tally
from lambdaopt.simulation.widths import FIELD_MASK, ROW


class Drawn:
    def __init__(self, job, frame=0):
        self.job = job
        stop = np.zeros(1, np.uint8)
        slack = 1.0
        while True:
            sizes = job.sizes(slack)
            entry_point, arrays = prepare(job, sizes)
            self.tally = new_tally(job, sizes)
            if entry_point(arrays, self.tally, job.random_key, frame, frame + 1, stop) > frame:
                break
            slack *= 1.3
        self.space = SimpleNamespace(**{type(part).__name__.lower(): part for part in arrays})
        self.counts = counts_in(self.tally, job, 1)
        self.present = self.tally.levels.present.tolist()
        self.lost = self.counts.lost.tolist()
        self.squares = self.counts.squares.tolist()
        self.uncovered = self.counts.uncovered.tolist()
        users, self.frame = self.space.users, frame
        self.ranks = users.rank[: users.total[0]].tolist()
        self.replicas = [range(*users.first_replica[r : r + 2]) for r in self.ranks]
        self.sends = [((users.replicas[r] >> ROW) & FIELD_MASK).tolist() for r in self.replicas]
        self.collected = {user for user, rank in enumerate(self.ranks) if users.done[rank]}

    def positions(self):
        """Of the users and of the stations, as shares of the region's side."""
        stations, drawn = self.space.stations, self.space.users.drawn[: len(self.ranks)]
        fixed = np.column_stack([stations.x, stations.y])[: stations.total]
        return drawn.view("<u4").reshape(-1, 2) / 2**stations.bits, fixed / 2**stations.bits

    def distances(self):
        users, stations = self.positions()
        gaps = np.abs(users[:, None] - stations)
        if self.job.network.boundary == "torus":
            gaps = np.minimum(gaps, 1 - gaps)
        return np.hypot(gaps[..., 0], gaps[..., 1])

    def heard(self):
        network, layout = self.job.network, self.job.network.layout
        if network.single_station:
            return [{0} for _ in self.ranks]
        if not network.placement.has_distances:
            spots = self.space.users.spot[: len(self.ranks)]
            return [
                set(layout.members[layout.first[s] : layout.first[s + 1]].tolist()) for s in spots
            ]
        within = self.distances() <= (layout.radii / layout.side if layout else network.unit_radius)
        return [set(np.flatnonzero(row).tolist()) for row in within]

    def checks(self):
        """For each user, the pairs of a station and a slot that it reaches and is not erased at."""
        if not self.job.network.receiver.erasure:
            return [
                set(itertools.product(*each)) for each in zip(self.heard(), self.sends, strict=True)
            ]
        # Without cancellation and deletions, the cells stay as they were drawn.
        job = dataclasses.replace(self.job, decoder="non-cooperative", fewest=self.job.most)
        columns, found = Drawn(job, self.frame).space.columns, []
        for rank in self.ranks:
            found.append(set())
            for cell in columns.links[slice(*columns.first_link[rank : rank + 2])].tolist():
                word, slot = divmod(8 * int(columns.group[cell // 8]) + cell % 8, job.network.slots)
                found[-1] |= {
                    (64 * word + b, slot) for b in range(64) if int(columns.cells[cell]) >> b & 1
                }
        return found
