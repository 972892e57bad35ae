"""The paper's Table 1: how good are its columns, and where does its degree 1 come from?"""

import numpy as np
from common import LINES, Study, decorate, main

import lambdaopt as lo


def best_under_grid_test(grid_points: int, delta: float) -> dict[str, float]:
    best = lo.optimize(delta=delta, degrees=[1, 2], method="grid", grid_points=grid_points)
    return {"weight_of_degree_1": best.distribution.get(1, 0.0), "threshold": best.threshold}


def run(study: Study) -> None:
    table = lo.table1()
    print(table)
    table.to_csv(study.out / "table1.csv")
    figure, (left, middle, right) = study.figure(3)

    deltas = np.geomspace(0.05, 12, study.size(60, 4))
    optima = lo.sweep(lo.optimize, over={"delta": deltas})
    thresholds = [best.threshold for best in optima.results]
    left.loglog(deltas, thresholds, color="0.2", label="proved optimum")
    positive = [row for row in table.rows if row.paper_threshold > 0]
    left.loglog(
        [row.delta for row in positive],
        [row.paper_threshold for row in positive],
        "o",
        label="paper's columns (0 at δ = 5 and 7)",
    )
    decorate(left, "δ", "Threshold estimate G•")

    used = sorted({degree for best in optima.results for degree in best.distribution})
    for degree, style in zip(used, LINES, strict=False):
        weights = [best.distribution.get(degree, 0) for best in optima.results]
        middle.semilogx(deltas, weights, label=f"degree {degree}", markevery=5, **style)
    decorate(middle, "δ", "Weight in the optimum")

    grids = study.size([10, 20, 50, 100, 200, 500, 1000, 2000, 10_000], [100, 1000])
    tested = lo.sweep(best_under_grid_test, over={"grid_points": grids, "delta": [3, 5, 7]})
    print(f"\nThe best weight of degree 1 under a grid test:\n{tested}")
    lo.plot_sweep(tested, right)
    right.set(xlabel="Grid points J", ylabel="Best weight of degree 1")

    study.save("optima", figure, optima.rows)
    study.save("grid_test", None, tested.rows)


if __name__ == "__main__":
    main(run, __doc__)
