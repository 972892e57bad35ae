"""Slots in a grid of times and carriers, where a user's replicas take distinct times.

A slot is carrier * times + time. With few times most users would draw one twice, so nothing is
drawn again here. The replica at turn j makes a *pick* among the times − j that its user has left.
Going back over the user's earlier picks, and stepping past each that is not above it, turns the
pick into a time. That is the decoding of a Lehmer code. It needs only picks, and no other replica's
time, so 16 replicas take each step together.
"""

from lambdaopt.model.distribution import MAX_DEGREE
from lambdaopt.simulation.kernels.jit import kernel
from lambdaopt.simulation.kernels.randomness import LOW_32_BITS, mix_each
from lambdaopt.simulation.kernels.users import Users
from lambdaopt.simulation.kernels.vectors import at_least, load, narrowed, store, where, widened
from lambdaopt.simulation.widths import FIELD_MASK, LANES, OWNER, ROW

# A replica's tag is turn << RANK_BITS | rank.
RANK_BITS = FIELD_MASK.bit_length()


@kernel
def draw_on_carriers(users: Users) -> None:
    """Turn each listed draw into a replica. Its low 32 bits pick, and the rest give the carrier."""
    times = users.slots // users.carriers
    replicas = users.first_replica[users.total[0]]
    for start in range(0, replicas, LANES):
        tags = load(users.tags, start)
        bits = mix_each(load(users.replicas, start))
        times_left = widened((tags & 0) + times - (tags >> RANK_BITS))
        store(users.picks, MAX_DEGREE + start, narrowed(((bits & LOW_32_BITS) * times_left) >> 32))
        # The masks change nothing, but let the compiler multiply 32 bits by 32.
        carriers = ((bits >> 32) * (users.carriers & FIELD_MASK)) >> 32
        first_slots = carriers * (times & FIELD_MASK)
        store(users.replicas, start, (widened(tags) << OWNER) | (first_slots << ROW))

    for start in range(0, replicas, LANES):
        turns = load(users.tags, start) >> RANK_BITS
        time = load(users.picks, MAX_DEGREE + start)
        back = 1
        while at_least(turns, back):
            earlier = load(users.picks, MAX_DEGREE + start - back)
            stepped = where(at_least(time, earlier), time + 1, time)
            time = where(at_least(turns, back), stepped, time)
            back += 1
        store(users.replicas, start, load(users.replicas, start) + (widened(time) << ROW))
