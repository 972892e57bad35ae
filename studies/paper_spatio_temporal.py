"""The paper's spatio-temporal curves: x² at δ = 9 and 11, and irsa at δ = 9."""

from claims import Claim, claims_of, loads_to, rows_of
from common import Study, main

import lambdaopt as lo

# The label, the distribution, δ, and the paper's peak throughput and load at each loss rate.
CURVES = [
    ("x², δ = 9", "x^2", 9, 0.34, {0.01: 0.24, 0.02: 0.32, 0.1: 0.37}),
    ("x², δ = 11", "x^2", 11, None, {0.01: 0.27}),
    ("irsa, δ = 9", "irsa", 9, 0.24, {0.01: 0.25, 0.02: 0.26, 0.1: 0.28}),
]
THROUGHPUT_AT_LOAD_027 = {"x², δ = 11": 0.27, "irsa, δ = 9": 0.22}


def run(study: Study) -> list[Claim]:
    figure, (left, right) = study.figure()
    frames, rows = study.size(100_000, 300), []
    least_plr = lo.threshold("x^2", delta=9).uncovered
    claims = [Claim("δ = 9, far from the border", "least PLR", 0.00012, least_plr)]
    for label, distribution, delta, peak, loads in CURVES:
        curve = lo.simulate(
            distribution, lo.Network(delta=delta), loads=loads_to(0.5), frames=frames
        )
        lo.plot_throughput(curve, left, label=label, prediction=False)
        lo.plot_plr(curve, right, label=label, prediction=False, uncovered=False)
        rows += rows_of(label, curve)
        claims += claims_of(label, curve, peak, loads)
        if label in THROUGHPUT_AT_LOAD_027:
            [at] = lo.simulate(distribution, curve.network, loads=0.27, frames=frames).points
            ours = at.throughput, at.load * (1 - at.plr_high), at.load * (1 - at.plr_low)
            paper = THROUGHPUT_AT_LOAD_027[label]
            claims.append(Claim(label, "throughput at load 0.27", paper, *ours))
    study.save("paper_spatio_temporal", figure, rows)
    return claims


if __name__ == "__main__":
    main(run, __doc__)
