"""The kernels' random draws, against plain integer arithmetic."""

from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lambdaopt as lo
from lambdaopt.simulation.job import Job
from lambdaopt.simulation.kernels.bits import deposit, deposit_by_loop
from lambdaopt.simulation.kernels.collision.erasures import pattern_table
from lambdaopt.simulation.kernels.jit import entry
from lambdaopt.simulation.kernels.randomness import SLOTS
from tests.simulation.drawn import Drawn

WORDS = st.integers(-(2**63), 2**63 - 1)


def splitmix(key, counter):
    z = (key + (int(counter) + 1) * 0x9E3779B97F4A7C15) % 2**64
    z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9 % 2**64
    z = (z ^ (z >> 27)) * 0x94D049BB133111EB % 2**64
    return z ^ (z >> 31)


def first_distinct_slots(key, number, degree, slots):
    found = []
    attempt = 0
    while len(found) < degree:
        slot = splitmix(key, (number << 20) + attempt) % 2**32 * slots >> 32
        if slot not in found:
            found.append(slot)
        attempt += 1
    return found


# Either side of one vector of attempts, and of the degrees whose slots are compared.
@given(
    degrees=st.sets(st.sampled_from([1, 2, 3, 8, 9, 16, 17, 40]), min_size=1, max_size=4),
    spare_slots=st.sampled_from([0, 5, 200]),
    users=st.sampled_from([1, 15, 16, 17, 300]),
    stations=st.sampled_from([1, 200]),
    seed=st.integers(0, 1000),
)
def test_a_user_sends_in_the_first_distinct_slots_that_it_draws(
    degrees, spare_slots, users, stations, seed
):
    slots = max(degrees) + spare_slots
    network = lo.Network(stations=stations, slots=slots, delta=1)
    distribution = lo.DegreeDistribution(dict.fromkeys(degrees, 1 / len(degrees)))
    job = Job(network, distribution, "spatial", users, users, seed)
    key = splitmix(splitmix(job.random_key, 0), SLOTS)
    for number, sends in enumerate(Drawn(job).sends):
        assert len(sends) in degrees
        assert sends == first_distinct_slots(key, number, len(sends), slots)


@entry
def both_deposits(bits, mask):
    return deposit(bits, mask), deposit_by_loop(bits, mask)


@given(WORDS, WORDS)
def test_bits_are_deposited_alike_on_every_processor(bits, mask):
    places = [place for place in range(64) if mask >> place & 1]
    expected = sum((bits >> index & 1) << place for index, place in enumerate(places))
    assert [found % 2**64 for found in both_deposits(bits, mask)] == [expected, expected]


@pytest.mark.parametrize("erasure", [1e-12, 1e-6, 0.2, 0.5, 0.77, 1 - 1e-9])
def test_each_pattern_of_erasures_has_its_chance(erasure):
    draws = Counter()
    for own, packed in enumerate(pattern_table(erasure).tolist()):
        threshold, alias = divmod(packed, 256)
        draws[own] += threshold
        draws[alias] += 2**24 - threshold
    kept = np.array([pattern.bit_count() for pattern in range(256)])
    chances = (1 - erasure) ** kept * erasure ** (8 - kept)
    assert [draws[pattern] for pattern in range(256)] == pytest.approx(chances * 2**32, abs=1.001)
