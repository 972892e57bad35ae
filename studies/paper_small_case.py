"""The paper's appendix: 2 stations that both hear all of 4 users, against the number of slots."""

from claims import Claim
from common import Study, decorate, main

import lambdaopt as lo

CASES = [("spatial, x", "spatial", "x"), ("spatio-temporal, x²", "spatio-temporal", "x^2")]


def run(study: Study) -> list[Claim]:
    figure, ax = study.figure(1)
    frame_lengths = study.size([*range(2, 21), 25, 30, 35, 40], [3, 8])
    rows = []
    for label, decoder, distribution in CASES:
        losses = lo.sweep(
            lo.simulate,
            over={"slots": frame_lengths},
            distribution=distribution,
            decoder=decoder,
            stations=2,
            radius=1.5,
            users=4,
            frames=study.size(400_000, 2000),
        )
        lo.plot_sweep(losses, ax, y="plr", label=label)
        rows += [{"curve": label, **row} for row in losses.rows]

    exact = [1 - (1 - 1 / slots) ** 3 for slots in frame_lengths]
    ax.semilogy(frame_lengths, exact, "k.", markersize=3, label="exact for spatial: 1 − (1 − 1/τ)³")
    decorate(ax, "Slots per frame τ", "Packet loss rate")
    study.save("paper_small_case", figure, rows)
    return []


if __name__ == "__main__":
    main(run, __doc__)
