"""How much load does `design` gain over the analytic optimum, across δ and frame length?"""

from common import Study, main
from matplotlib.ticker import PercentFormatter

import lambdaopt as lo


def gain_over_optimum(network: lo.Network, **options: object) -> dict[str, object]:
    best = lo.design(network, **options)
    analytic = next(each for each in best.baselines if each.name == "analytic optimum")
    return {
        "gain": analytic.gain,
        "distribution": best.distribution,
        "max_load": best.max_load,
        "analytic_max_load": analytic.max_load,
    }


def run(study: Study) -> None:
    figure, axes = study.figure()
    effort = study.size({}, {"frames": 300, "budget": 5})
    slots = study.size([10, 20, 40, 160], [20])
    deltas_by_target = {0.1: study.size([4, 6, 9, 14], [6]), 0.01: study.size([8, 9, 11, 14], [9])}

    rows = []
    for ax, (target, deltas) in zip(axes, deltas_by_target.items(), strict=True):
        over = {"delta": deltas, "slots": slots}
        gains = lo.sweep(gain_over_optimum, over, target_plr=target, **effort)
        print(f"At PLR {target}:\n{gains}\n", flush=True)
        rows += [{"target_plr": target, **row} for row in gains.rows]

        lo.plot_sweep(gains, ax)
        ax.set_title(f"40 stations, target PLR {target}")
        ax.set(ylabel="Gain in load over the analytic optimum", ylim=(0, None))
        ax.yaxis.set_major_formatter(PercentFormatter(1))
    study.save("design_gain", figure, rows)


if __name__ == "__main__":
    main(run, __doc__)
