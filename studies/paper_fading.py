"""The paper's fading curves: x² against irsa."""

from claims import Claim, claims_of, loads_to, rows_of
from common import Study, main

import lambdaopt as lo

# The label, the distribution, and the paper's peak throughput and load at each loss rate.
CURVES = [
    ("x²", "x^2", 0.35, {0.01: 0.11, 0.02: 0.16, 0.1: 0.34}),
    ("irsa", "irsa", 0.28, {0.01: 0.09, 0.02: 0.12, 0.1: 0.26}),
]


def run(study: Study) -> list[Claim]:
    figure, (left, right) = study.figure()
    network, rows = lo.Network(slots=20, radius=0.39, channel="fading"), []
    claims = [Claim("fading", "radius", 0.39, lo.Network(channel="fading").radius)]
    for label, distribution, peak, loads in CURVES:
        curve = lo.simulate(
            distribution, network, loads=loads_to(0.7), frames=study.size(15_000, 30)
        )
        lo.plot_throughput(curve, left, label=label)
        lo.plot_plr(curve, right, label=label)
        rows += rows_of(label, curve)
        claims += claims_of(f"fading, {label}", curve, peak, loads)
    study.save("paper_fading", figure, rows)
    return claims


if __name__ == "__main__":
    main(run, __doc__)
