"""One frame as the kernels drew and decoded it, read back out of their workspace."""

import numpy as np

from lambdaopt.model.cost import ROW, ROW_MASK
from lambdaopt.simulation.kernels.placing import new_tally
from lambdaopt.simulation.kernels.table import Workspace


class Drawn:
    def __init__(self, job, frame=0):
        self.job, slack = job, 1.0
        while True:
            self.space, self.tally = Workspace(job, slack), new_tally(job)
            stop = np.zeros(1, np.uint8)
            if self.space.run(self.tally, job.random_key, frame, frame + 1, stop) > frame:
                break
            slack *= 1.3
        users = self.space.users
        self.ranks = users.rank.tolist()
        self.replicas = [range(*users.first_replica[r : r + 2]) for r in self.ranks]
        self.sends = [((users.replicas[r] >> ROW) & ROW_MASK).tolist() for r in self.replicas]
        self.collected = {user for user, rank in enumerate(self.ranks) if users.done[rank]}

    def positions(self):
        """Of the users and of the stations, as shares of the region's side."""
        stations, drawn = self.space.stations, self.space.users.drawn
        fixed = np.column_stack([stations.x, stations.y])[: stations.total]
        return drawn.view("<u4").reshape(-1, 2) / 2**stations.bits, fixed / 2**stations.bits

    def distances(self):
        users, stations = self.positions()
        gaps = np.abs(users[:, None] - stations)
        if self.job.network.boundary == "torus":
            gaps = np.minimum(gaps, 1 - gaps)
        return np.hypot(gaps[..., 0], gaps[..., 1])

    def heard(self):
        within = self.distances() <= self.job.network.unit_radius
        return [set(np.flatnonzero(row).tolist()) for row in within]
