"""Episodes with retries in plain Python, from the same random numbers as the kernels.

The two starts are run apart and to the end, with a dictionary for the packets that wait.
"""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from lambdaopt.simulation.kernels.randomness import (
    ARRIVALS,
    DEGREES,
    FRAMES,
    POSITIONS,
    SLOTS,
    STATIONS,
    WAITS,
)
from tests.simulation import plain
from tests.simulation.test_carriers import slots_on_a_grid
from tests.simulation.test_draws import first_distinct_slots, splitmix

POISSON_OF_ONE = np.cumsum([math.exp(-1) / math.factorial(count) for count in range(16)])


class Packet(NamedTuple):
    serial: int
    birth: int
    heard: frozenset
    attempt: int = 1


class Run:
    """One start of one episode. `sent` holds each attempt as (frame, birth, index, attempt)."""

    def __init__(self, job, episode, jam):
        self.job, rule = job, job.rule
        episode_key = splitmix(job.random_key, episode)
        self.stations = [
            point(splitmix(splitmix(episode_key, STATIONS), station))
            for station in range(job.network.stations)
        ]
        counted = range(rule.episode_frames // 2, rule.episode_frames)
        self.sent = set()
        self.packets = self.lost = self.attempts = self.delay = 0
        due = defaultdict(list)
        first_serials = {}
        serial = 0
        lifetime = (rule.attempts - 1) * rule.backoff
        for frame in range(-lifetime if jam else 0, rule.episode_frames + lifetime):
            key = splitmix(splitmix(episode_key, FRAMES), frame)
            first_serials[frame] = serial
            born = range(self.arrivals(key))
            senders = [Packet(serial + i, frame, self.heard(key, i)) for i in born]
            senders += due.pop(frame, [])
            numbers = [(packet.serial - serial) % 2**32 for packet in senders]
            serial += len(born)
            collected = self.decode(key, senders, numbers) if frame >= 0 else set()
            for user, packet in enumerate(senders):
                index = packet.serial - first_serials[packet.birth]
                self.sent.add((frame, packet.birth, index, packet.attempt))
                if user not in collected and packet.attempt < rule.attempts:
                    bits = splitmix(splitmix(key, WAITS), numbers[user]) % 2**32
                    again = packet._replace(attempt=packet.attempt + 1)
                    due[frame + 1 + (bits * rule.backoff >> 32)].append(again)
                elif packet.birth in counted:
                    self.packets += 1
                    self.attempts += packet.attempt
                    self.lost += user not in collected
                    self.delay += frame - packet.birth if user in collected else 0

    def arrivals(self, key):
        if self.job.network.traffic == "fixed":
            return self.job.most
        draws = [splitmix(splitmix(key, ARRIVALS), unit) for unit in range(self.job.most)]
        return int(np.searchsorted(POISSON_OF_ONE, [bits % 2**63 / 2**63 for bits in draws]).sum())

    def heard(self, key, index):
        network = self.job.network
        bits = splitmix(splitmix(key, POSITIONS), index)
        if network.single_station:
            return frozenset({0})
        if (log := network.layout) is not None:
            chosen = np.searchsorted(np.cumsum(log.weights) / log.weights.sum(), bits / 2**64)
            return frozenset(log.members[log.first[chosen] : log.first[chosen + 1]].tolist())
        place = point(bits)
        near = [math.dist(place, station) <= network.radius for station in self.stations]
        return frozenset(np.flatnonzero(near).tolist())

    def decode(self, key, senders, numbers):
        reached = []
        for packet, number in zip(senders, numbers, strict=True):
            slots = self.slots(key, number)
            reached.append([(station, slot) for station in packet.heard for slot in slots])
        multipacket = self.job.network.receiver.multipacket
        return plain.in_rounds(reached, self.job.decoder, multipacket, self.job.max_rounds)

    def slots(self, key, number):
        network, distribution = self.job.network, self.job.distribution
        share = splitmix(splitmix(key, DEGREES), number) % 2**63 / 2**63
        degree = int(distribution.degrees[np.searchsorted(np.cumsum(distribution.weights), share)])
        key = splitmix(key, SLOTS)
        if network.carriers > 1:
            return slots_on_a_grid(key, number, degree, network.max_degree, network.carriers)
        return first_distinct_slots(key, number, degree, network.slots)


def point(bits):
    """A place in the unit square."""
    return bits % 2**31 / 2**31, (bits >> 32) % 2**31 / 2**31
