"""How often does the 95% interval hold the true loss rate, beside two simpler intervals?"""

import math

import numpy as np
from common import Study, main

import lambdaopt as lo

PAPER = lo.Network(delta=9)
POISSON = lo.Network(delta=9, traffic="poisson")
ALONE = lo.Network(single_station=True, slots=200, traffic="poisson")
# With two users on average, one frame in seven is empty.
SPARSE = lo.Network(single_station=True, slots=10, traffic="poisson")
CASES = [
    ("irsa, delta 9, load 0.24", "irsa", PAPER, 0.24, 30),
    ("irsa, delta 9, load 0.24", "irsa", PAPER, 0.24, 300),
    ("irsa, delta 9, load 0.24", "irsa", PAPER, 0.24, 3000),
    ("irsa, delta 9, load 0.24", "irsa", PAPER, 0.24, None),
    ("x^2, delta 9, load 0.3", "x^2", PAPER, 0.3, 300),
    ("x^2, delta 9, load 0.38", "x^2", PAPER, 0.38, 300),
    ("x^2, delta 9, load 0.38", "x^2", PAPER, 0.38, None),
    ("x^2, delta 9, load 0.45", "x^2", PAPER, 0.45, 30),
    ("x^2, delta 3, load 0.7", "x^2", lo.Network(delta=3), 0.7, 300),
    ("irsa, one station, load 0.7", "irsa", lo.Network(single_station=True, slots=200), 0.7, 300),
    ("Poisson, x^2, delta 9, load 0.33", "x^2", POISSON, 0.33, 300),
    ("Poisson, irsa, one station, load 0.7", "irsa", ALONE, 0.7, 300),
    ("Poisson, irsa, one station, load 0.7", "irsa", ALONE, 0.7, None),
    ("Poisson, irsa, one station, load 0.9", "irsa", ALONE, 0.9, 300),
    ("Poisson, x^2, 2 users in 10 slots", "x^2", SPARSE, 0.2, 30),
    ("Poisson, x^2, 2 users in 10 slots", "x^2", SPARSE, 0.2, 3000),
]


def holds(point: lo.Point, truth: float) -> tuple[bool, bool, bool]:
    """By a per-packet binomial interval, a normal one over frames, and ours."""
    binomial = math.sqrt(point.plr * (1 - point.plr) / (point.users * point.frames))
    error = abs(point.plr - truth)
    ours = point.plr_low <= truth <= point.plr_high
    return error <= 1.96 * binomial, error <= 1.96 * (point.plr_stderr or 0), ours


def run(study: Study) -> None:
    trials, long_run = study.size((1000, 3_000_000), (10, 10_000))
    rows, truths = [], {}
    print(f"Share of {trials} trials that hold the value from {long_run:,} frames:")
    for name, distribution, network, load, frames in study.size(CASES, [CASES[0], CASES[-1]]):
        if name not in truths:
            [truths[name]] = lo.simulate(distribution, network, loads=load, frames=long_run).plr
        stop: lo.RunOptions = {"frames": frames} if frames else {"precision": 0.2}
        points = [
            lo.simulate(distribution, network, loads=load, seed=1 + trial, **stop).points[0]
            for trial in range(trials)
        ]
        binomial, normal, ours = np.mean([holds(point, truths[name]) for point in points], axis=0)
        length = f"{frames} frames" if frames else "to 20%"
        rows.append(
            {"case": name, "run": length, "binomial": binomial, "normal": normal, "ours": ours}
        )
        print(
            f"{name:37} {length:12} binomial {binomial:.1%}  normal {normal:.1%}  ours {ours:.1%}"
        )

    def load_at_target(frames: int, seed: int) -> lo.MaxLoad:
        span = {"loads": [0.1, 0.3], "target_plr": 0.01}
        return lo.simulate("irsa", PAPER, **span, frames=frames, seed=seed).max_loads[0]

    truth = load_at_target(long_run, 0).users or 0
    found = [load_at_target(2000, 1 + trial) for trial in range(trials)]
    held = np.mean([(f.users_low or 0) <= truth <= (f.users_high or math.inf) for f in found])
    print(f"irsa's largest load at PLR 0.01, 2000 frames: ours {held:.1%}")
    rows.append({"case": "irsa, delta 9, load at PLR 0.01", "run": "2000 frames", "ours": held})

    widths = []
    for seed in range(study.size(20, 1)):
        [point] = lo.simulate("x^2", PAPER, loads=0.3, frames=20_000, seed=seed).points
        widths.append((point.plr_high - point.plr_low) / (2 * 1.96 * (point.plr_stderr or 0)))
    print(f"Width over the normal interval's, x^2 at 0.3, 20,000 frames: at most {max(widths):.2f}")
    study.save("intervals", None, rows)


if __name__ == "__main__":
    main(run, __doc__)
