"""What carriers and retries cost, against plain frames.

These time the batches themselves. `simulate` also works out exact values and error floors, which
would flatter the ratios.
"""

import dataclasses

import lambdaopt as lo
from benchmarks.kernels import PAPER
from benchmarks.timing import Bench, Timer, peak_memory, timed
from lambdaopt.model.decoders import DEFAULT_DECODER
from lambdaopt.simulation.batch import run_batch
from lambdaopt.simulation.episodes.job import EpisodeJob, RetryRule
from lambdaopt.simulation.job import Job

# Of one timed run, in the unit of `Sizes.work`.
_WORK = 40_000_000


def station(slots: int) -> lo.Network:
    return lo.Network(single_station=True, slots=slots)


# The distribution, the network, its carriers and its users.
GRIDS = {
    "x^3, 4 times by 48": ("x^3", station(192), 48, 120),
    "x^4, 4 times by 6": ("x^4", station(24), 6, 8),
    "x, 2 times by 100": ("x", station(200), 100, 100),
    "irsa, 8 times by 25": ("irsa", station(200), 25, 160),
    "x^16, 16 times by 20": ("x^16", station(320), 20, 20),
    "x^64, 100 times by 10": ("x^64", station(1000), 10, 40),
    "x^2, 40 stations, 5 times by 8": ("x^2", PAPER, 8, 480),
}
# The distribution, the network, the new packets, the attempts and the back-off.
RETRIES = {
    "x^3, one station": ("x^3", station(100), 30, 4, 8),
    "x^3, one station, overloaded": ("x^3", station(100), 90, 4, 1),
    "x, one station, W = 20": ("x", station(100), 30, 5, 20),
    "x^2, 8 users": ("x^2", station(20), 8, 2, 1),
    "x^2, 40 stations": ("x^2", PAPER, 160, 3, 4),
    "x^2, 1,000 stations": ("x^2", lo.Network(stations=1000, slots=20, delta=5), 2000, 3, 4),
    "x^2, fading": ("x^2", lo.Network(stations=16, slots=20, channel="fading"), 40, 3, 4),
}


def _plain_frame(bench: Bench, distribution: str, network: lo.Network, users: int) -> Timer:
    job = Job(network, lo.DegreeDistribution(distribution), DEFAULT_DECODER, users, users, seed=0)
    frames = _frames(bench, job)
    run_batch(job, 0, 1)
    return timed(lambda: run_batch(job, 0, frames), frames)


def _frames(bench: Bench, job: Job) -> int:
    """Enough for about a tenth of a second."""
    return bench.frames(_WORK // job.sizes().work)


def carriers(bench: Bench) -> None:
    """A frame on a grid against one with as many slots on one carrier."""
    for name, (distribution, network, count, users) in GRIDS.items():
        grid = dataclasses.replace(network, carriers=count)
        timers = (_plain_frame(bench, distribution, each, users) for each in (grid, network))
        bench.ratio(f"carriers / one carrier: {name}", *timers)


def retries(bench: Bench) -> None:
    """A frame of a long episode, whose two starts soon agree, against one with as many senders."""
    for name in bench.size(list(RETRIES), list(RETRIES)[:2]):
        distribution, network, users, attempts, backoff = RETRIES[name]
        plain = Job(network, lo.DegreeDistribution(distribution), DEFAULT_DECODER, users, users, 0)
        frames = max(2 * (_frames(bench, plain) // 2), 2 * attempts * backoff)
        rule = RetryRule(attempts, backoff, frames)
        job = EpisodeJob(network, plain.distribution, plain.decoder, users, users, 0, rule=rule)
        [point] = lo.retries(
            distribution, network, users=users, episodes=1, **dataclasses.asdict(rule)
        ).points
        senders = round(users * point.mean_attempts)
        bench.ratio(
            f"frame with retries / plain: {name}",
            timed(lambda job=job: run_batch(job, 0, 1), frames),
            _plain_frame(bench, distribution, network, senders),
        )

    if not bench.quick:
        call = (
            "lo.retries('x^3', lo.Network(single_station=True, slots=100), attempts=4, backoff=8, "
            "users=90, episodes=1, episode_frames={})"
        )
        long, short = (peak_memory(call.format(frames)) for frames in (10**6, 200))
        bench.note("memory, episode of 1,000,000 frames / of 200", long / short, f"{short:.0f} MB")


PARTS = {"carriers": carriers, "retries": retries}
