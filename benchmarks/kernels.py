"""The simulator against the C baseline, and against itself as jobs grow."""

import dataclasses
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import lambdaopt as lo
from benchmarks.timing import HERE, Bench, Timer, peak_memory, timed

PAPER = lo.Network(delta=9)
# Ours runs this many times the frames of the baseline, so that both take about as long.
_MORE_FRAMES = 6


def ours(
    distribution: Any, network: lo.Network, frames: int, per: float = 1, **given: Any
) -> Timer:
    """Seconds for each frame over `per`, for the whole public call, once it is compiled."""
    options = {"workers": 1} | given
    lo.simulate(distribution, network, frames=1, **options)
    return timed(lambda: lo.simulate(distribution, network, frames=frames, **options), frames * per)


@dataclasses.dataclass(frozen=True)
class Baseline:
    """The compiled `peel.c`."""

    bench: Bench
    program: Path

    def timer(
        self, distribution: str, network: lo.Network, frames: int, users: Sequence[int]
    ) -> Timer:
        """Seconds for one frame at each user count, by the program's own clock."""
        weights = lo.DegreeDistribution(distribution)
        vector = [weights.get(degree, 0) for degree in range(1, weights.max_degree + 1)]
        seed = 1

        def seconds(count: int) -> float:
            size = [network.stations, network.slots, count, network.delta or 0]
            command = [self.program, *size, self.bench.frames(frames), seed, *vector]
            output = subprocess.check_output([str(word) for word in command], text=True)
            frames_per_second = float(output.split()[-1])
            return 1 / frames_per_second

        return lambda: sum(seconds(count) for count in users)

    def compare(
        self,
        name: str,
        distribution: str,
        network: lo.Network,
        frames: int,
        users: Sequence[int],
        **options: Any,
    ) -> None:
        """Note how many times as long the baseline takes for the same points."""
        own_frames = self.bench.frames(_MORE_FRAMES * frames * len(users))
        own = ours(distribution, network, own_frames, users=users, **options)
        self.bench.ratio(f"C / ours: {name}", self.timer(distribution, network, frames, users), own)


def against_c(bench: Bench) -> None:
    """Everything that is measured against the baseline, and the gain from a second thread."""
    with tempfile.TemporaryDirectory() as folder:
        program = Path(folder) / "peel"
        subprocess.run(
            ["cc", "-O3", "-march=native", "-o", program, HERE / "peel.c", "-lm"], check=True
        )
        baseline = Baseline(bench, program)
        _usual_networks(baseline)
        _large_network(bench, baseline)
        _fading(bench, baseline)
    one_thread = ours("x^2", PAPER, bench.frames(200_000), loads=0.3, workers=1)
    two_threads = ours("x^2", PAPER, bench.frames(200_000), loads=0.3, workers=2)
    bench.ratio("one thread / two threads", one_thread, two_threads)


def _usual_networks(baseline: Baseline) -> None:
    compare = baseline.compare
    single = lo.Network(single_station=True, slots=200)
    compare("40 stations, x^2, load 0.3", "x^2", PAPER, 6000, [480])
    compare("40 stations, x^2, 25 loads", "x^2", PAPER, 200, range(32, 801, 32))
    compare("40 stations, x^2, 450 to 530 users", "x^2", PAPER, 600, range(450, 531, 10))
    compare("single station, irsa", "irsa", single, 40_000, [160])
    compare("40 stations, irsa, load 0.25", "irsa", PAPER, 3000, [400])
    compare("temporal decoder, load 0.12", "x^2", PAPER, 8000, [192], decoder="temporal")
    for stations in (64, 65, 128, 256, 1000):
        network = lo.Network(stations=stations, delta=9)
        name = f"{stations} stations, x^2, load 0.3"
        compare(name, "x^2", network, 120_000 // stations, [12 * stations])


def _large_network(bench: Bench, baseline: Baseline) -> None:
    def per_station(stations: int) -> Timer:
        network = lo.Network(stations=stations, delta=9)
        return ours("x^2", network, bench.frames(600_000 // stations), stations, loads=0.3)

    stations = bench.size(100_000, 2000)
    large = lo.Network(stations=stations, delta=9)
    baseline.compare(f"{stations:,} stations, load 0.3", "x^2", large, 1, [12 * stations])
    name = "time per user, against a tenth of the stations"
    bench.ratio(name, per_station(stations), per_station(stations // 10))
    if sys.platform == "linux":
        network = f"lo.Network(stations={stations}, delta=9)"
        call = f"lo.simulate('x^2', {network}, loads=0.3, frames=4, workers=1)"
        bench.note("its peak memory, MB", peak_memory(call))


def _fading(bench: Bench, baseline: Baseline) -> None:
    """The baseline has no fading, so it runs collisions in the same network."""
    for name, path_loss in (("a fading frame", 2), ("a fading frame, path loss 3.5", 3.5)):
        network = lo.Network(slots=20, radius=0.39, channel=lo.Fading(path_loss=path_loss))
        own = ours("x^2", network, bench.frames(3000), users=272)
        bench.ratio(f"ours / C: {name}", own, baseline.timer("x^2", network, 6000, [272]))


def growth(bench: Bench) -> None:
    """Ten times the job should take about ten times the time, and no more than that in memory."""
    usual = {"stations": 40, "slots": 40, "frames": bench.frames(8000), "degree": 3}

    def call(stations: int, slots: int, frames: int, degree: int) -> str:
        network = f"lo.Network(stations={stations}, slots={slots}, delta=9)"
        return f"lo.simulate('x^{degree}', {network}, loads=0.25, frames={frames}, workers=1)"

    def timer(stations: int, slots: int, frames: int, degree: int) -> Timer:
        network = lo.Network(stations=stations, slots=slots, delta=9)
        return ours(f"x^{degree}", network, frames, per=1 / frames, loads=0.25)

    memory = peak_memory(call(**usual)) if sys.platform == "linux" else None
    for name in bench.size(list(usual), ["frames"]):
        larger = usual | {name: 10 * usual[name]}
        bench.ratio(f"time at ten times the {name}", timer(**larger), timer(**usual), rounds=3)
        if memory is not None:
            bench.note(f"memory at ten times the {name}", peak_memory(call(**larger)) / memory)


PARTS = {"kernels": against_c, "growth": growth}
