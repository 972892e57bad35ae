"""The simulator against the C baseline, and against itself as jobs grow."""

import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import lambdaopt as lo
from benchmarks.timing import HERE, Bench, Timer, peak_memory, timed

PAPER = lo.Network(delta=9)


def ours(
    distribution: str, network: lo.Network, frames: int, per: float = 1, **given: Any
) -> Timer:
    """Seconds per frame, for the whole public call."""
    options = {"workers": 1} | given
    lo.simulate(distribution, network, frames=1, **options)
    return timed(lambda: lo.simulate(distribution, network, frames=frames, **options), frames * per)


def against_c(bench: Bench) -> None:
    with tempfile.TemporaryDirectory() as folder:
        program = Path(folder) / "peel"
        subprocess.run(
            ["cc", "-O3", "-march=native", "-o", program, HERE / "peel.c", "-lm"], check=True
        )
        _against(bench, program)


def _against(bench: Bench, program: Path) -> None:
    def c(distribution: str, network: lo.Network, frames: int, *users: int) -> Timer:
        """Seconds for one frame at each user count, by the program's own clock."""
        weights = lo.DegreeDistribution(distribution)
        vector = [weights.get(degree, 0) for degree in range(1, weights.max_degree + 1)]

        def one(count: int) -> float:
            size = network.stations, network.slots, count, network.delta or 0
            command = map(str, (program, *size, bench.frames(frames), 1, *vector))
            return 1 / float(subprocess.check_output([*command], text=True).split()[-1])

        return lambda: sum(map(one, users))

    def compare(
        name: str, spelled: str, network: lo.Network, frames: int, *users: int, **more: Any
    ) -> None:
        own = ours(spelled, network, bench.frames(6 * frames * len(users)), users=users, **more)
        bench.ratio(f"C / ours: {name}", c(spelled, network, frames, *users), own)

    compare("40 stations, x^2, load 0.3", "x^2", PAPER, 6000, 480)
    compare("40 stations, x^2, 25 loads", "x^2", PAPER, 200, *range(32, 801, 32))
    compare("40 stations, x^2, 450 to 530 users", "x^2", PAPER, 600, *range(450, 531, 10))
    compare("single station, irsa", "irsa", lo.Network(single_station=True, slots=200), 40_000, 160)
    compare("40 stations, irsa, load 0.25", "irsa", PAPER, 3000, 400)
    compare("temporal decoder, load 0.12", "x^2", PAPER, 8000, 192, decoder="temporal")
    for m in (64, 65, 128, 256, 1000):
        compare(
            f"{m} stations, x^2, load 0.3",
            "x^2",
            lo.Network(stations=m, delta=9),
            120_000 // m,
            12 * m,
        )

    large = bench.size(100_000, 2000)
    huge, tenth = (lo.Network(stations=m, delta=9) for m in (large, large // 10))
    compare(f"{large:,} stations, load 0.3", "x^2", huge, 1, 12 * large)
    per_user = [
        ours("x^2", n, bench.frames(600_000 // n.stations), n.stations, loads=0.3)
        for n in (huge, tenth)
    ]
    bench.ratio("time per user, against a tenth of the stations", *per_user)
    if sys.platform == "linux":
        network = f"lo.Network(stations={large}, delta=9)"
        call = f"lo.simulate('x^2', {network}, loads=0.3, frames=4, workers=1)"
        bench.note("its peak memory, MB", peak_memory(call))

    for name, path_loss in (("", 2), (", path loss 3.5", 3.5)):
        fading = lo.Network(slots=20, radius=0.39, channel=lo.Fading(path_loss=path_loss))
        own = ours("x^2", fading, bench.frames(3000), users=272)
        bench.ratio(f"ours / C: a fading frame{name}", own, c("x^2", fading, 6000, 272))
    one, two = (ours("x^2", PAPER, bench.frames(200_000), loads=0.3, workers=w) for w in (1, 2))
    bench.ratio("one thread / two threads", one, two)


def growth(bench: Bench) -> None:
    """Ten times the job should take about ten times the time, and no more than that in memory."""
    usual = {"stations": 40, "slots": 40, "frames": bench.frames(8000), "degree": 3}

    def call(stations: int, slots: int, frames: int, degree: int) -> str:
        network = f"lo.Network(stations={stations}, slots={slots}, delta=9)"
        return f"lo.simulate('x^{degree}', {network}, loads=0.25, frames={frames}, workers=1)"

    def timer(stations: int, slots: int, frames: int, degree: int) -> Timer:
        network = lo.Network(stations=stations, slots=slots, delta=9)
        return ours(f"x^{degree}", network, frames, 1 / frames, loads=0.25)

    memory = peak_memory(call(**usual)) if sys.platform == "linux" else None
    for name in bench.size([*usual], ["frames"]):
        larger = usual | {name: 10 * usual[name]}
        bench.ratio(f"time at ten times the {name}", timer(**larger), timer(**usual), rounds=3)
        if memory:
            bench.note(f"memory at ten times the {name}", peak_memory(call(**larger)) / memory)


PARTS = {"kernels": against_c, "growth": growth}
