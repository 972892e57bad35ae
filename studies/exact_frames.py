"""The best distribution and its load at each target, for a single station's finite frame."""

import numpy as np
from common import LINES, Study, decorate, main

import lambdaopt as lo

RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


def run(study: Study) -> None:
    targets = study.size([10.0**-k for k in range(1, 10)], [1e-1, 1e-9])
    figure, axes = study.figure(2, 2)
    rows = []
    for (loads, shares), slots in zip(axes.T, study.size([50, 200], [8, 10]), strict=True):
        network = lo.Network(single_station=True, slots=slots)
        designs = [lo.design(network, target_plr=t, budget=study.size(None, 9)) for t in targets]
        found = {"design": designs}
        for name in ("irsa", "x^3"):
            found[name] = [next(b for b in each.baselines if b.name == name) for each in designs]
        for (name, results), line in zip(found.items(), LINES, strict=False):
            label = name.replace("^3", "³")
            loads.plot(targets, [each.max_load for each in results], label=label, **line)
            rows += [
                {
                    "slots": slots,
                    "target_plr": target,
                    "name": name,
                    "distribution": each.distribution,
                    "users": each.max_users,
                    "plr": each.plr_at_max_users,
                }
                for target, each in zip(targets, results, strict=True)
            ]
        span = {"xscale": "log", "xlim": (0.3, 1e-9 / 3), "xticks": targets, "ylim": (0, 1)}
        decorate(loads, "Target PLR", "Largest load", title=f"{slots} slots", **span)
        below, edges = np.zeros(len(targets)), np.array(targets)
        crowded = np.array([each.max_users > 1 for each in designs])
        for target in edges[~crowded]:
            shares.text(target, 0.5, "one user: any will do", ha="center", va="center", rotation=90)
        for degree in range(1, 9):
            weights = crowded * [each.distribution.get(degree, 0) for each in designs]
            look = {"color": str(1 - 0.07 * degree), "edgecolor": "black", "linewidth": 0.5}
            shares.bar(edges / 2.2, weights, edges * 1.75, below, align="edge", **look)
            for target, weight, start in zip(targets, weights, below, strict=True):
                words = f"x{str(degree).translate(RAISED) * (degree > 1)}" * bool(weight > 0.04)
                shares.text(target, start + weight / 2, words, ha="center", va="center")
            below = below + weights
        shares.set(xlabel="Target PLR", ylabel="Weights of the design", **span)
    study.save("exact_frames", figure, rows)


if __name__ == "__main__":
    main(run, __doc__)
