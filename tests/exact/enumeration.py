"""Loss rates of tiny frames, from every frame that can occur, each peeled by hand."""

import itertools
import math
from collections import Counter

import lambdaopt as lo


def heard_slots(distribution, slots, erasure):
    """The chance of each set of slots in which the station hears a user."""
    chances = Counter()
    for degree, weight in lo.DegreeDistribution(distribution).items():
        for sent in itertools.combinations(range(slots), degree):
            for kept in itertools.product((False, True), repeat=degree):
                chance = math.prod(1 - erasure if each else erasure for each in kept)
                heard = frozenset(itertools.compress(sent, kept))
                chances[heard] += weight * chance / math.comb(slots, degree)
    return +chances


def is_first_user_lost(frame):
    left = dict(enumerate(frame))
    for _ in frame:
        counts = Counter(slot for heard in left.values() for slot in heard)
        left = {user: heard for user, heard in left.items() if all(counts[s] > 1 for s in heard)}
    return 0 in left


def enumerated(distributions, shares, slots, users, erasure=0):
    """Each class's loss rate: that of one of its users, among others that draw their classes."""
    by_class = [heard_slots(each, slots, erasure) for each in distributions]
    anyone = Counter()
    for share, chances in zip(shares, by_class, strict=True):
        anyone.update({heard: share * chance for heard, chance in chances.items()})

    lost = Counter()
    for others in itertools.product(anyone, repeat=users - 1):
        chance = math.prod(anyone[heard] for heard in others)
        for own in anyone:
            if is_first_user_lost([own, *others]):
                lost[own] += chance
    return [sum(chance * lost[own] for own, chance in chances.items()) for chances in by_class]
