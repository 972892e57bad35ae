"""Slots in a grid of times and carriers, where a user's replicas take distinct times.

A slot is carrier * times + time. With few times most users would draw one twice, so nothing is
drawn again here. The replica at turn j makes a *pick* among the times − j that its user has left.
Going back over the user's earlier picks, and stepping past each that is not above it, turns the
pick into a time. That is the decoding of a Lehmer code. It needs only picks, and no other replica's
time, so 16 replicas take each step together.

Those steps grow as the square of the degree. A user of a high degree turns the same picks into
times by Floyd's algorithm, one replica after another.
"""

from lambdaopt.simulation.kernels.jit import inline, kernel
from lambdaopt.simulation.kernels.randomness import LOW_32_BITS, mix_each
from lambdaopt.simulation.kernels.users import PICKS_PADDING, Users, highest_degree_up_to
from lambdaopt.simulation.kernels.vectors import at_least, load, narrowed, store, where, widened
from lambdaopt.simulation.widths import FIELD_MASK, LANES, OWNER, ROW

# A replica's tag is turn << RANK_BITS | rank.
RANK_BITS = FIELD_MASK.bit_length()
# Beyond this degree the steps cost more than Floyd's algorithm. It must not pass `PICKS_PADDING`.
_HIGHEST_BY_STEPS = 12


@kernel
def draw_on_carriers(users: Users) -> None:
    """Turn each listed draw into a replica. Its low 32 bits pick, and the rest give the carrier."""
    times = users.slots // users.carriers
    replicas = users.first_replica[users.total[0]]
    for start in range(0, replicas, LANES):
        tags = load(users.tags, start)
        bits = mix_each(load(users.replicas, start))
        times_left = widened((tags & 0) + times - (tags >> RANK_BITS))
        store(
            users.picks, PICKS_PADDING + start, narrowed(((bits & LOW_32_BITS) * times_left) >> 32)
        )
        # The masks change nothing, but let the compiler multiply 32 bits by 32.
        carriers = ((bits >> 32) * (users.carriers & FIELD_MASK)) >> 32
        first_slots = carriers * (times & FIELD_MASK)
        store(users.replicas, start, (widened(tags) << OWNER) | (first_slots << ROW))

    if users.degrees[len(users.degrees) - 1] > _HIGHEST_BY_STEPS:
        _choose_for_high_degrees(users, times)

    degree = highest_degree_up_to(users, _HIGHEST_BY_STEPS)
    # This stands for the pick of another user, since no time steps past it.
    beyond = (load(users.tags, 0) & 0) + times
    for start in range(0, replicas, LANES):
        turns = load(users.tags, start) >> RANK_BITS
        time = load(users.picks, PICKS_PADDING + start)
        for back in range(1, degree):
            earlier = load(users.picks, PICKS_PADDING + start - back)
            earlier = where(at_least(turns, back), earlier, beyond)
            time = where(at_least(time, earlier), time + 1, time)
        store(users.replicas, start, load(users.replicas, start) + (widened(time) << ROW))


@inline
def _choose_for_high_degrees(users: Users, times: int) -> None:
    """Replace such users' picks by their times, and their turns by 0, so that no step follows.

    From the last turn back, each pick is among one time more. If its time is taken it gets that
    new one, which cannot be.
    """
    for time in range(times):
        users.latest[time] = -1
    for rank in range(users.total[0]):
        if users.degree[rank] > _HIGHEST_BY_STEPS:
            first = users.first_replica[rank]
            for turn in range(users.degree[rank] - 1, -1, -1):
                pick = users.picks[PICKS_PADDING + first + turn]
                newest = times - 1 - turn
                holder = users.latest[pick]
                # Both are written whoever holds the pick, so that no address waits for a load.
                users.latest[newest] = holder
                users.latest[pick] = rank
                users.picks[PICKS_PADDING + first + turn] = newest if holder == rank else pick
                users.tags[first + turn] = rank
