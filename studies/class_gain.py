"""How many more users do two classes carry than one distribution for all, by the alarms' share?

One distribution must give everyone the alarms' strict target. With classes, only the alarms pay
for it.
"""

import math
from typing import Any

from common import Study, main
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

import lambdaopt as lo


def draw_gains(
    ax: Axes, network: lo.Network, shares: list[float], targets: list[float], **effort: Any
) -> list[dict[str, Any]]:
    """Design for each share of alarms, and return the rows with the gain over one distribution."""
    classes = {share: {"alarms": share, "meters": round(1 - share, 6)} for share in shares}
    designs = lo.sweep(
        lo.design, over={"classes": classes}, network=network, target_plr=targets, **effort
    )
    # This does not depend on the shares, so it is designed once.
    one_for_all = lo.design(network, target_plr=min(targets), **effort).max_users

    ax.axhline(one_for_all, color="0.3", linestyle="--", label="one distribution for all")
    lo.plot_sweep(designs, ax, y="max_users", label="two classes")
    ax.set(xlabel="The alarms' share of the users", ylabel="Most users per frame", xlim=(0, 1))
    gain_axis = ax.secondary_yaxis(
        "right", (lambda users: users / one_for_all - 1, lambda gain: (gain + 1) * one_for_all)
    )
    gain_axis.set_ylabel("Gain")
    gain_axis.yaxis.set_major_formatter(PercentFormatter(1))

    about = {"stations": network.stations, "one_for_all": one_for_all}
    return [about | row | {"gain": row["max_users"] / one_for_all - 1} for row in designs.rows]


def run(study: Study) -> list[dict[str, Any]]:
    """Return the designs of both networks, with a row for each class and one for all users."""
    figure, (left, right) = study.figure()
    one_station = draw_gains(
        left,
        lo.Network(single_station=True, slots=study.size(50, 20)),
        shares=study.size([0.02, 0.1, 0.2, 0.3, 0.5, 0.7, 0.9], [0.1, 0.9]),
        targets=[1e-4, 0.1],
        **study.size({}, {"degrees": [1, 2, 6]}),
    )
    left.set_title("One station, exact; targets 0.0001 and 0.1")
    paper = draw_gains(
        right,
        lo.Network(stations=40, slots=40, delta=9),
        shares=study.size([0.02, 0.1, 0.3, 0.6], [0.1]),
        targets=[0.005, 0.05],
        max_time=math.inf,
        **study.size({}, {"frames": 100, "budget": 5, "degrees": [2, 3]}),
    )
    right.set_title("40 stations, simulated; targets 0.005 and 0.05")

    rows = one_station + paper
    study.save("class_gain", figure, rows)
    return rows


if __name__ == "__main__":
    main(run, __doc__)
