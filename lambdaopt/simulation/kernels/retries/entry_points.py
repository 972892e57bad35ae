"""The entry points for episodes: each joins the loop in `episodes` to one way of decoding."""

from collections.abc import Callable

from lambdaopt.simulation.episodes.counts import OUTCOMES, EpisodeCounts
from lambdaopt.simulation.episodes.job import EpisodeJob
from lambdaopt.simulation.kernels.collision.frames import decode_collisions
from lambdaopt.simulation.kernels.collision.single import decode_slots
from lambdaopt.simulation.kernels.entry_points import prepare
from lambdaopt.simulation.kernels.fading.frames import decode_fading
from lambdaopt.simulation.kernels.jit import Array, entry
from lambdaopt.simulation.kernels.placing import FrameArrays
from lambdaopt.simulation.kernels.retries.episodes import (
    Episodes,
    Scene,
    new_episodes,
    run_episodes,
)
from lambdaopt.simulation.sizes import Method, Sizes


@entry
def single_station_episodes(arrays: FrameArrays, episodes: Episodes) -> int:
    """Episodes of collisions at a single station."""
    scene = Scene(arrays, users=arrays[0], stations=None, area=None)
    return run_episodes(decode_slots, scene, episodes)


@entry
def collision_episodes(arrays: FrameArrays, episodes: Episodes) -> int:
    """Episodes of collisions among many stations."""
    scene = Scene(arrays, users=arrays[0], stations=arrays[2], area=arrays[3])
    return run_episodes(decode_collisions, scene, episodes)


@entry
def fading_episodes(arrays: FrameArrays, episodes: Episodes) -> int:
    """Episodes on the fading channel."""
    scene = Scene(arrays, stations=arrays[0], users=arrays[1], area=arrays[2])
    return run_episodes(decode_fading, scene, episodes)


ENTRY_POINTS: dict[Method, Callable[[FrameArrays, Episodes], int]] = {
    Method.SLOTS: single_station_episodes,
    Method.ROWS: collision_episodes,
    Method.COLUMNS: collision_episodes,
    Method.CAPTURE: fading_episodes,
}


def count_episodes(
    job: EpisodeJob, sizes: Sizes, first: int, end: int, stop: Array
) -> EpisodeCounts:
    """Simulate the episodes from `first` on, until `end`, a stop, or a frame that does not fit."""
    episodes = new_episodes(job, sizes, first, end, stop)
    reached = ENTRY_POINTS[sizes.method](prepare(job, sizes).arrays, episodes)
    return EpisodeCounts.of(episodes.outcomes.reshape(-1, OUTCOMES)[: reached - first])
