"""The paper's four decoders at δ = 9, and each beside its formulas and bounds."""

import numpy as np
from claims import Claim, claims_of, loads_to, rows_of
from common import Study, main

import lambdaopt as lo

# The decoder, the distribution, and the paper's peak throughput and load at each loss rate.
DECODERS = [
    ("non-cooperative", "x", 0.11, {0.02: "under 0.05"}),
    ("spatial", "x", 0.24, {0.02: 0.06}),
    ("temporal", "x^2", 0.11, {0.02: 0.08}),
    ("spatio-temporal", "x^2", 0.34, {}),
]


def run(study: Study) -> list[Claim]:
    figure, (left, right) = study.figure()
    theory, panels = study.figure(rows=2)
    rows, claims = [], []
    for ax, (decoder, distribution, peak, loads) in zip(panels.flat, DECODERS, strict=True):
        name = distribution.replace("^2", "²")
        label, frames = f"{decoder}, {name}", study.size(50_000, 200)
        curve = lo.simulate(
            distribution, lo.Network(delta=9), loads=loads_to(0.6), decoder=decoder, frames=frames
        )
        lo.plot_throughput(curve, left, label=label, prediction=False)
        lo.plot_plr(curve, right, label=label, prediction=False)

        fine = np.linspace(0.002, 0.6, study.size(300, 10))
        formulas = lo.predict(distribution, delta=9, loads=fine, decoder=decoder)
        lo.plot_plr(curve, ax, label="simulated, 40 stations", prediction=False, uncovered=False)
        lo.plot_plr(formulas, ax, label="large network")
        ax.set_title(label)
        rows += rows_of(label, curve) + rows_of(f"{label}, theory", formulas)
        if loads:
            claims += claims_of(f"{label}, δ = 9", curve, peak, loads)
    study.save("paper_decoders", figure, [row for row in rows if "frames" in row])
    study.save("paper_formulas", theory, rows)
    return claims


if __name__ == "__main__":
    main(run, __doc__)
