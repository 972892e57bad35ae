"""Other receivers: our values beside other people's, and the best threshold for each energy."""

import numpy as np
from common import LINES, Study, decorate, main

import lambdaopt as lo

# The test results recorded in mvilgelm/irsa_python: 200 slots, 20 rounds, 100,000 frames.
LOADS = [0.3, 0.5, 0.7, 0.8]
VILGELM = {
    "x^2": [0.00672, 0.03746, 0.2528, 0.4076],
    "0.5x^2+0.28x^3+0.22x^8": [0.001076, 0.002683, 0.00914, 0.0435],
    "0.25x^2+0.6x^3+0.15x^8": [0.000268, 0.000565, 0.001734, 0.0672],
}
# A. Vem's thesis proposal: the slots per user that x² needs, by K.
VEM = {2: 0.5975, 4: 0.2949}
# Y. Takahashi's slides for Globecom 2023: the converse at 20 dB and θ = 1, by mean degree.
TAKAHASHI = {4 / 3: 2.4063, 2: 3.1315, 3: 3.2934, 4: 3.3139}

RECEIVERS = {
    "collisions": lo.Collision(),
    "erasure 0.1": lo.Collision(erasure=0.1),
    "3-packet reception": lo.Collision(multipacket=3),
    "Rayleigh, SNR 20 dB, SINR 3 dB": lo.Fading(shadowing=0, snr="20dB", sinr="3dB"),
}
AT_PLR = 0.01


def beside_others(study: Study) -> None:
    found = []
    network = lo.Network(single_station=True, slots=200)
    for distribution, theirs in VILGELM.items():
        frames = study.size(100_000, 200)
        curve = lo.simulate(distribution, network, loads=LOADS, max_rounds=20, frames=frames)
        for p, value in zip(curve.points, theirs, strict=True):
            case = f"PLR of {distribution} at load {p.load:g}"
            found.append(("Vilgelm", case, value, p.plr, p.plr_low, p.plr_high))
    for k, value in VEM.items():
        ours = lo.threshold("x^2", single_station=True, channel=lo.Collision(multipacket=k))
        found.append(("Vem", f"slots per user, K = {k}", value, 1 / ours.threshold, None, None))
    for mean, value in TAKAHASHI.items():
        bound = lo.converse_bound(mean, channel=lo.Fading(shadowing=0, snr="20dB", sinr=1))
        found.append(("Takahashi", f"converse at mean degree {mean:.3g}", value, bound, None, None))
    for source, case, theirs, value, low, high in found:
        span = "" if low is None else f"({low:.4g} to {high:.4g})"
        print(f"{source:10} {case:42} {theirs:<9g} {value:.5g} {span}")
    keys = "source", "case", "theirs", "ours", "ours_low", "ours_high"
    study.save("receivers_compared", None, (dict(zip(keys, row, strict=True)) for row in found))


def best_thresholds(study: Study) -> None:
    caps = study.size(np.arange(1, 5.01, 0.125), np.array([1.5, 3]))
    figure, ax = study.figure(1)
    figure.set_size_inches(7, 5)
    rows = []
    for (name, channel), line in zip(RECEIVERS.items(), LINES, strict=True):
        optima = lo.sweep(
            lo.optimize,
            over={"max_mean_degree": caps},
            single_station=True,
            channel=channel,
            at_plr=AT_PLR,
            max_degree=16,
        )
        # Where the loss rate is out of reach at any load, the threshold is 0.
        best = [0.0 if found is None else found.threshold for found in optima.results]
        converse = [lo.converse_bound(cap, channel=channel, at_plr=AT_PLR) for cap in caps]
        ax.plot(caps, best, label=name, markevery=4, markersize=4, **line)
        ax.plot(caps, converse, color=line["color"], linewidth=0.7)
        ax.fill_between(caps, best, converse, color=line["color"], alpha=0.08, linewidth=0)
        rows += [
            {"receiver": name, "max_mean_degree": cap, "threshold": value, "converse_bound": bound}
            for cap, value, bound in zip(caps, best, converse, strict=True)
        ]
    ax.plot([], [], color="0.3", linewidth=0.7, label="converse bound of each")
    decorate(ax, "Cap on the mean degree", f"Best threshold at PLR {AT_PLR:g}", ylim=(0, 4))
    ax.legend(fontsize="small", handlelength=3, ncols=2, loc="upper left")
    study.save("receivers", figure, rows)


def run(study: Study) -> None:
    best_thresholds(study)
    beside_others(study)


if __name__ == "__main__":
    main(run, __doc__)
