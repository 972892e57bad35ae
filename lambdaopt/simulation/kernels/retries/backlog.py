"""The packets that wait for their next attempt, in one run of an episode.

A packet is the record retries << _RETRIES | age << _AGE | serial, beside its place. Its *serial*
counts the episode's packets in the order of their birth, and its *age* is the number of frames from
its birth to the attempt that it waits for.

A ring holds a list of packets for this frame, and for each of the W that follow. So the memory does
not depend on the length of an episode.

The draws of a frame follow from its key and from each sender's number, which here is the serial,
counted from that of the frame's first new packet. Waits are drawn in that way too. So the frame of
each attempt, and all that is drawn for it, depend on nothing but the packet and the attempt.
"""

from typing import NamedTuple

import numpy as np

from lambdaopt.simulation.episodes.counts import COLLECTED, DELAY, LOST, OUTCOMES, PACKETS, RETRIES
from lambdaopt.simulation.episodes.job import RetryRule
from lambdaopt.simulation.kernels.jit import Array, inline, kernel
from lambdaopt.simulation.kernels.randomness import LOW_32_BITS, WAITS, draw
from lambdaopt.simulation.kernels.users import Users, set_total

# Serials wrap at 2³², which is far more packets than the memory limit lets wait together.
_AGE = 32
_RETRIES = 48
_AGE_MASK = 2 ** (_RETRIES - _AGE) - 1


class Backlog(NamedTuple):
    """The waiting packets of one run, and what became of those that it counts."""

    attempts: int  # as in `RetryRule`
    backoff: int
    episode_frames: int
    room: int  # the most packets in one list
    lengths: Array  # by list
    records: Array  # [list, index, packet or place]; a place is as in `Users.drawn`
    waiting: Array  # one number: the packets in all lists
    outcome: Array  # as in `episodes.counts`, so far


class Frame(NamedTuple):
    """One frame of an episode, which is the same in both runs."""

    number: int  # negative during the jam
    key: int
    list: int  # its place in the ring
    first_serial: int  # of its new packets


def new_backlog(rule: RetryRule, room: int) -> Backlog:
    """Room for this many senders in each frame of the ring."""
    lists = rule.backoff + 1
    return Backlog(
        attempts=rule.attempts,
        backoff=rule.backoff,
        episode_frames=rule.episode_frames,
        room=room,
        lengths=np.zeros(lists, np.int64),
        records=np.empty(lists * room * 2, np.int64),
        waiting=np.zeros(1, np.int64),
        outcome=np.zeros(OUTCOMES, np.int64),
    )


@kernel
def clear(backlog: Backlog) -> None:
    """Begin an episode."""
    for index in range(len(backlog.lengths)):
        backlog.lengths[index] = 0
    for index in range(OUTCOMES):
        backlog.outcome[index] = 0
    backlog.waiting[0] = 0


@inline
def _is_counted(backlog: Backlog, birth: int) -> bool:
    """Whether a frame lies in the episode's second half."""
    return (2 * birth >= backlog.episode_frames) & (birth < backlog.episode_frames)


@inline
def _at(backlog: Backlog, which_list: int, index: int) -> int:
    """Where a packet's record is. Its place follows, so that a retry writes to one cache line."""
    return 2 * (which_list * backlog.room + index)


@inline
def _number(packet: int, frame: Frame) -> int:
    return (packet - frame.first_serial) & LOW_32_BITS


@inline
def unfinished(backlog: Backlog) -> int:
    """How many of the packets that are counted still wait."""
    return backlog.outcome[PACKETS] - backlog.outcome[COLLECTED] - backlog.outcome[LOST]


@kernel
def add_new_packets(backlog: Backlog, frame: Frame, users: Users) -> bool:
    """List a new packet at the place of each user. False if they do not fit."""
    born = users.total[0]
    length = backlog.lengths[frame.list]
    if length + born > backlog.room:
        return False
    for index in range(born):
        at = _at(backlog, frame.list, length + index)
        backlog.records[at] = (frame.first_serial + index) & LOW_32_BITS
        backlog.records[at + 1] = users.drawn[index]
    backlog.lengths[frame.list] = length + born
    backlog.waiting[0] += born
    if _is_counted(backlog, frame.number):
        backlog.outcome[PACKETS] += born
    return True


@kernel
def place_senders(backlog: Backlog, frame: Frame, users: Users) -> None:
    """Make the packets that are due the frame's users, each in its own place."""
    set_total(users, backlog.lengths[frame.list])
    for index in range(backlog.lengths[frame.list]):
        users.drawn[index] = backlog.records[_at(backlog, frame.list, index) + 1]


@kernel
def number_senders(backlog: Backlog, frame: Frame, users: Users) -> None:
    """Give the users, once they are ranked, the numbers that decide their draws."""
    for index in range(backlog.lengths[frame.list]):
        packet = backlog.records[_at(backlog, frame.list, index)]
        users.number[users.rank[index]] = _number(packet, frame)


@kernel
def end_or_retry(backlog: Backlog, frame: Frame, users: Users) -> bool:
    """End each packet that was due, or list it for a later frame. False if that has no room."""
    waits_key = draw(frame.key, WAITS)
    is_jammed = frame.number < 0
    ended = collected = lost = retries = delay = 0
    for index in range(backlog.lengths[frame.list]):
        at = _at(backlog, frame.list, index)
        packet = backlog.records[at]
        is_collected = 0 if is_jammed else users.done[users.rank[index]]
        if is_collected or (packet >> _RETRIES) + 1 == backlog.attempts:
            ended += 1
            age = (packet >> _AGE) & _AGE_MASK
            if _is_counted(backlog, frame.number - age):
                collected += is_collected
                lost += 1 - is_collected
                retries += packet >> _RETRIES
                delay += age * is_collected
            continue

        bits = draw(waits_key, _number(packet, frame)) & LOW_32_BITS
        wait = 1 + ((bits * backlog.backoff) >> 32)
        later = frame.list + wait
        if later > backlog.backoff:
            later -= backlog.backoff + 1
        length = backlog.lengths[later]
        if length == backlog.room:
            return False
        next_at = _at(backlog, later, length)
        backlog.records[next_at] = packet + (1 << _RETRIES) + (wait << _AGE)
        backlog.records[next_at + 1] = backlog.records[at + 1]
        backlog.lengths[later] = length + 1

    backlog.lengths[frame.list] = 0
    backlog.waiting[0] -= ended
    backlog.outcome[COLLECTED] += collected
    backlog.outcome[LOST] += lost
    backlog.outcome[RETRIES] += retries
    backlog.outcome[DELAY] += delay
    return True


@kernel
def have_same_packets(first: Backlog, second: Backlog) -> bool:
    """Whether two runs wait for the same attempts, which both then list in the same order."""
    if first.waiting[0] != second.waiting[0]:
        return False
    for each in range(len(first.lengths)):
        if first.lengths[each] != second.lengths[each]:
            return False
        for index in range(first.lengths[each]):
            at = _at(first, each, index)
            if first.records[at] != second.records[at]:
                return False
    return True
