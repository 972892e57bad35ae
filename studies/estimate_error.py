"""Where is the and-or estimate optimistic, and where pessimistic?"""

import numpy as np
from common import Study, main

import lambdaopt as lo


def peak_error(
    size: tuple[int, int], delta: float, boundary: str, effort: int
) -> dict[str, float | None]:
    """Compare the predicted peak of x² with that simulated on about `effort` check nodes."""
    stations, slots = size
    network = lo.Network(stations=stations, slots=slots, delta=delta, boundary=boundary)
    [found] = lo.verify("x^2", network, frames=max(12, effort // network.checks)).candidates
    simulated = found.peak_throughput or np.nan
    return {
        "error_percent": 100 * (found.predicted_peak_throughput / simulated - 1),
        "predicted_peak": found.predicted_peak_throughput,
        "simulated_peak": found.peak_throughput,
        "predicted_plr_at_threshold": found.predicted_plr_at_threshold,
        "simulated_plr_at_threshold": found.simulated_plr_at_threshold,
    }


def run(study: Study) -> None:
    boundaries = ["square", "torus"]
    deltas = study.size([1, 2, 3, 5, 7, 9, 12, 16], [3, 9])
    pairs = study.size(
        [(40, 10), (40, 40), (40, 400), (200, 40), (1000, 40), (1000, 400)], [(40, 40)]
    )
    sizes = {f"{stations} × {slots}": (stations, slots) for stations, slots in pairs}
    over = {"boundary": boundaries, "size": sizes, "delta": deltas}
    found = lo.sweep(peak_error, over, effort=study.size(4_000_000, 100_000))
    grids = np.reshape([row["error_percent"] for row in found.rows], (2, len(sizes), len(deltas)))

    figure, axes = study.figure()
    for ax, boundary, errors in zip(axes, boundaries, grids, strict=True):
        image = ax.imshow(errors, cmap="RdBu_r", vmin=-55, vmax=55, aspect="auto")
        for (row, column), error in np.ndenumerate(errors):
            colour = "white" if abs(error) > 35 else "black"
            ax.text(column, row, f"{error:+.0f}", ha="center", va="center", color=colour)
        ax.set_xticks(range(len(deltas)), [str(delta) for delta in deltas])
        ax.set_yticks(range(len(sizes)), list(sizes))
        ax.set(xlabel="δ", ylabel="Stations × slots", title=f"x² on the {boundary}")
    label = "Error of the predicted peak throughput (%)\n− pessimistic, + optimistic"
    figure.colorbar(image, ax=axes, label=label, extend="max")
    study.save("estimate_error", figure, found.rows)


if __name__ == "__main__":
    main(run, __doc__)
