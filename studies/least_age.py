"""Which frame length gives the freshest information, for one station and for the paper's network?

A longer frame decodes more of its packets, but every reading waits longer for its frame to end.
"""

from common import Study, main

import lambdaopt as lo

DISTRIBUTIONS = {"x (aloha)": "x", "x² (crdsa)": "x^2", "x³": "x^3", "irsa": "irsa"}


def run(study: Study) -> dict[str, lo.Sweep]:
    """Return, for each network, the least age at each frame length and distribution."""
    distributions = study.size(DISTRIBUTIONS, {"x (aloha)": "x", "x² (crdsa)": "x^2"})
    # The least age is sought between the two loads, to one user.
    one_station = lo.sweep(
        lo.predict,
        over={
            "slots": study.size([15, 25, 50, 75, 100, 150, 200, 300, 400], [10, 40]),
            "distribution": distributions,
        },
        single_station=True,
        population=1000,
        loads=[0.2, 1.3],
    )
    paper = lo.sweep(
        lo.simulate,
        over={
            "slots": study.size([8, 12, 16, 24, 32, 40, 60, 80, 120], [10, 40]),
            "distribution": distributions,
        },
        stations=40,
        delta=9,
        population=4000,
        loads=[0.1, 0.6],
        frames=study.size(2000, 50),
    )
    sweeps = {
        "One station and 1,000 devices, exact": one_station,
        "40 stations, δ = 9 and 4,000 devices, simulated": paper,
    }

    figure, axes = study.figure()
    rows = []
    for ax, (network, sweep) in zip(axes, sweeps.items(), strict=True):
        lo.plot_sweep(sweep, ax, y="least_age")
        ax.set_title(network)
        rows += [{"network": network, **row} for row in sweep.rows]
    study.save("least_age", figure, rows)
    return sweeps


if __name__ == "__main__":
    main(run, __doc__)
