"""The exact loss rate of a finite frame: against the C baseline, and in a design."""

import subprocess
import tempfile
import time
from pathlib import Path

import lambdaopt as lo
from benchmarks.timing import HERE, Bench, timed

# Slots, target, erasure, and the most users that an independent search found.
OPTIMA = [
    (50, 1e-2, 0, 30),
    (50, 1e-4, 0, 21),
    (100, 1e-6, 0, 46),
    (200, 1e-2, 0, 152),
    (200, 1e-3, 0, 142),
    (200, 1e-5, 0, 124),
    (200, 1e-9, 0, 89),
    (100, 1e-4, 0.03, 56),
]


def exact(bench: Bench) -> None:
    lo.finite_plr("irsa", slots=8)  # This may compile.
    _against_c(bench)

    slots = bench.size(1000, 50)
    predict = timed(lambda: lo.predict("irsa", single_station=True, slots=slots))
    bench.note(f"predict with {slots:,} slots, s", predict())

    for slots, target, erasure, users in bench.size(OPTIMA, OPTIMA[1:2]):
        channel = lo.Collision(erasure=erasure)
        network = lo.Network(single_station=True, slots=slots, channel=channel)
        began = time.perf_counter()
        best = lo.design(network, target_plr=target)
        name = f"exact design, {slots} slots, PLR {target:g}, erasure {erasure:g}, s"
        bench.note(name, time.perf_counter() - began, f"{best.max_users} users; {users} known")


def _against_c(bench: Bench) -> None:
    with tempfile.TemporaryDirectory() as folder:
        program = Path(folder) / "peel"
        subprocess.run(
            ["cc", "-O3", "-march=native", "-o", program, HERE / "peel.c", "-lm"], check=True
        )
        irsa = [lo.DegreeDistribution("irsa").get(degree, 0) for degree in range(1, 9)]
        # One station, 200 slots and 160 users; see peel.c for the order of its arguments.
        arguments = [program, 1, 200, 160, 0, bench.frames(10_000), 1, *irsa]

        def simulated() -> float:
            printed = subprocess.check_output([str(each) for each in arguments], text=True)
            frames_per_second = float(printed.split()[-1])
            return 10_000 / frames_per_second

        curve = timed(lambda: lo.finite_plr("irsa", slots=200))
        bench.ratio("exact curve of 200 slots / 10,000 frames of C", curve, simulated)


def branch_and_bound(bench: Bench) -> None:
    rayleigh = lo.Fading(shadowing=0, snr="20dB", sinr="3dB")
    options = {"channel": rayleigh, "at_plr": 0.01, "max_degree": 16, "max_mean_degree": 4}
    proof = timed(lambda: lo.optimize(single_station=True, **options))
    bench.note("optimize --at-plr under Rayleigh fading, s", proof())


PARTS = {"exact": exact, "proof": branch_and_bound}
