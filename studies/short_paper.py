"""The results of a short paper: five tables for LaTeX, and five figures one column wide.

It asks which distribution is best as the stations' ranges overlap more, what a finite network then
loses, how long a frame should be, what alarms gain from a distribution of their own, and which
frame gives the freshest readings. `short_paper.tex` gathers the answers, and pdflatex compiles it.
"""

import shutil
from collections.abc import Callable
from typing import Any

import matplotlib
import numpy as np
from common import HERE, Study, main
from matplotlib.figure import Figure

import lambdaopt as lo

WIDTH = 3.5  # of a journal's column, in inches
# Type as small as a caption's, in fonts that publishers accept.
PRINT = {"font.size": 8, "pdf.fonttype": 42}
DISTRIBUTIONS = {"CRDSA": "x^2", "CRDSA-3": "x^3", "IRSA": "irsa"}


def optima(study: Study) -> None:
    """The distribution with the highest threshold estimate, against δ."""
    table = lo.sweep(lo.optimize, {"delta": study.size([0.1, 0.3, 0.5, 1, 2, 3, 5, 7], [0.5, 3])})
    table.to_latex(study.out / "short_optima.tex", columns=["delta", "distribution", "threshold"])
    finer = lo.sweep(lo.optimize, {"delta": np.linspace(0.1, 2.5, study.size(25, 3))})
    draw(study, "short_optima", lo.plot_sweep, finer, y="distribution")


def waterfall(study: Study) -> None:
    """The simulated loss rate of 40 stations, beside the and-or tree and the error floor."""
    curves = lo.sweep(
        lo.simulate,
        {"distribution": DISTRIBUTIONS},
        delta=9,
        boundary="torus",
        loads=np.linspace(0.04, 0.4, 19),
        target_plr=0.01,
        frames=study.size(20_000, 50),
    )
    curves.to_latex(study.out / "short_waterfall.tex")
    draw(study, "short_waterfall", lo.plot_plr, curves, height=3.2, bands=False)


def frame_length(study: Study) -> None:
    """The largest load at a loss rate of 0.02, against the slots of a frame."""
    loads = lo.sweep(
        lo.simulate,
        {"slots": study.size([10, 20, 40, 80], [10, 20]), "distribution": DISTRIBUTIONS},
        delta=9,
        target_plr=0.02,
        frames=study.size(4000, 50),
    )
    loads.to_latex(study.out / "short_frames.tex", columns=["slots", "distribution", "max_load"])
    draw(study, "short_frames", lo.plot_sweep, loads, y="max_load")


def two_classes(study: Study) -> None:
    """An exact design for one station, where a tenth of the users may lose only 1 in 10,000."""
    best = lo.design(
        lo.Network(single_station=True, slots=study.size(100, 16)),
        classes={"alarms": 0.1, "meters": 0.9},
        target_plr={"alarms": study.size(1e-4, 1e-2), "meters": 0.05},
        max_terms=3,
        resolution=10,
        budget=study.size(None, 1),
    )
    columns = ["name", "class", "distribution", "max_users"]
    best.to_latex(study.out / "short_classes.tex", columns=columns)
    draw(study, "short_classes", lo.plot_plr, best, height=3.2, prediction=False)


def age(study: Study) -> None:
    """The least mean age of information of 1,000 devices at one station, against the slots."""
    ages = lo.sweep(
        lo.predict,
        {"slots": study.size([15, 25, 50, 100, 200], [10, 20]), "distribution": DISTRIBUTIONS},
        single_station=True,
        population=1000,
        loads=[0.2, 1.3],  # The least age is sought between these, to one user.
    )
    ages.to_latex(study.out / "short_age.tex", columns=["slots", "distribution", "least_age"])
    draw(study, "short_age", lo.plot_sweep, ages, y="least_age")


def draw(
    study: Study,
    name: str,
    plot: Callable[..., object],
    result: object,
    height: float = 2.5,
    **options: Any,
) -> None:
    """Write one figure, for the paper and for a screen."""
    with matplotlib.rc_context(PRINT):
        figure = Figure(figsize=(WIDTH, height), layout=study.size("constrained", None))
        plot(result, figure.subplots(), **options)
        figure.savefig(study.out / f"{name}.pdf")
        if not study.quick:
            figure.savefig(study.out / f"{name}.png", dpi=200)


def run(study: Study) -> None:
    optima(study)
    waterfall(study)
    frame_length(study)
    two_classes(study)
    age(study)
    shutil.copy(HERE / "short_paper.tex", study.out)


if __name__ == "__main__":
    main(run, __doc__)
