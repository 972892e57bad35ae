"""An episode: the same packets, run once from a quiet start and once after a jam.

The stations stay where they are, and a packet keeps its place. The jam is the (R − 1) W frames
before frame 0, in which only the second run has packets, and every attempt fails. From frame 0 on
the two runs go side by side, until each packet born in the episode's second half has ended.

Both runs make the same draws for an attempt (see `backlog`), and removing a sender never stops
another from being decoded. So the jammed run's attempts always include the quiet run's. Once both
wait for the same attempts they stay equal, and only the quiet one goes on.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lambdaopt.simulation.episodes.counts import LOST, LOST_AFTER_JAM, OUTCOMES
from lambdaopt.simulation.episodes.job import EpisodeJob
from lambdaopt.simulation.kernels.areas import Area
from lambdaopt.simulation.kernels.arrivals import Arrivals, draw_arrivals, new_arrivals
from lambdaopt.simulation.kernels.jit import Array, inline
from lambdaopt.simulation.kernels.one_pass import Levels
from lambdaopt.simulation.kernels.placing import (
    FrameArrays,
    order_users,
    place_stations,
    place_users,
)
from lambdaopt.simulation.kernels.randomness import FRAMES, draw
from lambdaopt.simulation.kernels.retries.backlog import (
    Backlog,
    Frame,
    add_new_packets,
    clear,
    end_or_retry,
    have_same_packets,
    new_backlog,
    number_senders,
    place_senders,
    unfinished,
)
from lambdaopt.simulation.kernels.stations import Stations
from lambdaopt.simulation.kernels.users import Users
from lambdaopt.simulation.sizes import Sizes


class Episodes(NamedTuple):
    """A range of episodes: the state of the current one, and the outcome of each."""

    key: int
    first: int
    end: int
    stop: Array  # as for any entry point
    arrivals: Arrivals
    born: Array  # one number: the new packets of this frame
    levels: Levels  # a single level, which holds all senders
    quiet: Backlog
    jammed: Backlog
    outcomes: Array  # [episode from the first, outcome]


class Scene(NamedTuple):
    """A decoder's arrays, and those among them that say where stations and users are."""

    arrays: FrameArrays
    users: Users
    stations: Stations | None
    area: Area | None


def new_episodes(job: EpisodeJob, sizes: Sizes, first: int, end: int, stop: Array) -> Episodes:
    """Room for the episodes from `first` to before `end`."""
    arrivals = new_arrivals(job)
    return Episodes(
        key=job.random_key,
        first=first,
        end=end,
        stop=stop,
        arrivals=arrivals,
        born=arrivals.means.copy(),
        levels=Levels(present=np.zeros(1, np.int64), lost=np.zeros(1, np.int64)),
        quiet=new_backlog(job.rule, sizes.users),
        jammed=new_backlog(job.rule, sizes.users),
        outcomes=np.zeros((end - first) * OUTCOMES, np.int64),
    )


@inline
def run_episodes(decode: Callable[..., bool], scene: Scene, episodes: Episodes) -> int:
    """Return the first episode not finished, as `stop` was set or a frame did not fit."""
    for episode in range(episodes.first, episodes.end):
        key = draw(episodes.key, episode)
        place_stations(scene.stations, scene.area, key, episode == episodes.first)
        if not _run_episode(decode, scene, episodes, draw(key, FRAMES)):
            return episode
        row = (episode - episodes.first) * OUTCOMES
        for index in range(OUTCOMES):
            episodes.outcomes[row + index] = episodes.quiet.outcome[index]
    return episodes.end


@inline
def _run_episode(decode: Callable[..., bool], scene: Scene, episodes: Episodes, key: int) -> bool:
    """Leave the outcome of both runs in the quiet one's. False if the episode was cut short."""
    quiet, jammed, users = episodes.quiet, episodes.jammed, scene.users
    clear(quiet)
    clear(jammed)
    number = -(quiet.attempts - 1) * quiet.backoff
    serial = 0
    ring_place = 0
    differ = True
    lost_to_the_jam = 0
    while number < quiet.episode_frames or unfinished(quiet) or (differ and unfinished(jammed)):
        frame = Frame(number, draw(key, number), ring_place, serial)
        if episodes.stop[0] or not draw_arrivals(
            episodes.arrivals, episodes.born, users, frame.key
        ):
            return False
        place_users(scene.stations, users, scene.area, frame.key)
        if number >= 0 and not add_new_packets(quiet, frame, users):
            return False
        if differ and not add_new_packets(jammed, frame, users):
            return False

        for run in range(2 if differ else 1):
            if not _send(decode, scene, episodes.levels, jammed if run else quiet, frame):
                return False
        if differ:
            lost_to_the_jam = jammed.outcome[LOST] - quiet.outcome[LOST]
            differ = number < 0 or not have_same_packets(quiet, jammed)

        number += 1
        serial += episodes.born[0]
        ring_place = 0 if ring_place == quiet.backoff else ring_place + 1
    quiet.outcome[LOST_AFTER_JAM] = quiet.outcome[LOST] + lost_to_the_jam
    return True


@inline
def _send(
    decode: Callable[..., bool], scene: Scene, levels: Levels, backlog: Backlog, frame: Frame
) -> bool:
    """One frame of one run. False if it does not fit."""
    users = scene.users
    if frame.number >= 0:
        place_senders(backlog, frame, users)
        order_users(scene.stations, users)
        number_senders(backlog, frame, users)
        levels.present[0] = users.total[0]
        if not decode(levels, frame.key, *scene.arrays):
            return False
    return end_or_retry(backlog, frame, users)
