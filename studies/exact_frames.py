"""The best distribution and its load at each target, for a single station's finite frame."""

from collections.abc import Sequence

from common import LINES, Study, decorate, main
from matplotlib.axes import Axes

import lambdaopt as lo

POWERS = {1: "x", 2: "x²", 3: "x³", 4: "x⁴", 5: "x⁵", 6: "x⁶", 7: "x⁷", 8: "x⁸"}
LEAST_WEIGHT_NAMED = 0.04


def compared(best: lo.Design) -> dict[str, lo.Design | lo.Baseline]:
    baselines = {each.name: each for each in best.baselines}
    return {"design": best, "irsa": baselines["irsa"], "x³": baselines["x^3"]}


def draw_loads(ax: Axes, designs: Sequence[lo.Design]) -> None:
    targets = [best.target_plr for best in designs]
    for name, line in zip(compared(designs[0]), LINES, strict=False):
        loads = [compared(best)[name].max_load for best in designs]
        ax.plot(targets, loads, label=name, **line)
    decorate(ax, "Target PLR", "Largest load", title=f"{designs[0].network.slots} slots")


def draw_weights(ax: Axes, best: lo.Design) -> None:
    """Draw one design as a stack of bars above its target, on a logarithmic axis."""
    target = best.target_plr
    if best.max_users == 1:
        ax.text(target, 0.5, "one user: any will do", ha="center", va="center", rotation=90)
        return
    bottom = 0.0
    for degree, weight in best.distribution.items():
        look = {"color": str(1 - 0.07 * degree), "edgecolor": "black", "linewidth": 0.5}
        ax.bar(target / 2.2, weight, target * 1.75, bottom, align="edge", **look)
        if weight > LEAST_WEIGHT_NAMED:
            ax.text(target, bottom + weight / 2, POWERS[degree], ha="center", va="center")
        bottom += weight


def run(study: Study) -> None:
    targets = study.size([10.0**-k for k in range(1, 10)], [1e-1, 1e-9])
    figure, axes = study.figure(2, 2)
    rows = []
    for (upper, lower), slots in zip(axes.T, study.size([50, 200], [8, 10]), strict=True):
        designs = lo.sweep(
            lo.design,
            over={"target_plr": targets},
            single_station=True,
            slots=slots,
            budget=study.size(None, 9),
        ).results
        draw_loads(upper, designs)
        for best in designs:
            draw_weights(lower, best)
        lower.set(xlabel="Target PLR", ylabel="Weights of the design")
        for ax in (upper, lower):
            ax.set(xscale="log", xlim=(0.3, 1e-9 / 3), xticks=targets, ylim=(0, 1))
        rows += [
            {
                "slots": slots,
                "target_plr": best.target_plr,
                "name": name,
                "distribution": each.distribution,
                "users": each.max_users,
                "plr": each.plr_at_max_users,
            }
            for best in designs
            for name, each in compared(best).items()
        ]
    study.save("exact_frames", figure, rows)


if __name__ == "__main__":
    main(run, __doc__)
