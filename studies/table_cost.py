"""How much threshold does a device's table of 4, 8, 16 or 256 degrees cost?"""

from typing import Any

from common import LINES, Study, decorate, main

import lambdaopt as lo

SETTINGS: dict[str, dict[str, Any]] = {
    "one station": {"single_station": True},
    "one station, degrees to 32": {"single_station": True, "max_degree": 32},
    "one station, 10% erased, PLR 0.01": {
        "single_station": True,
        "channel": lo.Collision(erasure=0.1),
        "at_plr": 0.01,
    },
    "δ = 0.5": {"delta": 0.5},
}


def costs(resolution: int, setting: dict[str, Any]) -> dict[str, object]:
    """The percentage of the free optimum's threshold that the best table loses, and a rounding."""
    free = lo.optimize(**setting)
    best = lo.optimize(**setting, resolution=resolution)

    space = lo.SearchSpace(free.degrees, resolution=resolution)
    nearest = space.distribution(space.project(space.weights(free.distribution)))
    network = {name: value for name, value in setting.items() if name != "max_degree"}
    rounded = lo.threshold(nearest, **network)
    return {
        "cost_percent": 100 * (1 - best.threshold / free.threshold),
        "rounding_cost_percent": 100 * (1 - rounded.threshold / free.threshold),
        "threshold": best.threshold,
        "free_threshold": free.threshold,
        "distribution": best.distribution,
    }


def run(study: Study) -> lo.Sweep:
    sizes = study.size([4, 8, 16, 32, 64, 128, 256], [4, 16])
    settings = study.size(SETTINGS, {"one station": SETTINGS["one station"]})
    tables = lo.sweep(costs, over={"setting": settings, "resolution": sizes})
    print(tables)

    figure, (left, right) = study.figure()
    right.sharey(left)
    panels = [
        (left, "cost_percent", "The best table"),
        (right, "rounding_cost_percent", "The free optimum, rounded"),
    ]
    for ax, column, title in panels:
        for name, style in zip(settings, LINES, strict=False):
            percentages = [row[column] for row in tables.rows if row["setting"] == name]
            ax.loglog(sizes, percentages, label=name, **style)
        ax.set_xticks(sizes, labels=[str(size) for size in sizes])
        ax.set_xticks([], minor=True)
        ax.yaxis.set_major_formatter("{x:g}")
        decorate(ax, "Entries of the table", "Threshold lost (%)", title=title)
    study.save("table_cost", figure, tables.rows)
    return tables


if __name__ == "__main__":
    main(run, __doc__)
