"""Fading with x²: total peak throughput against the stations, and the effect of the radius."""

from claims import Claim, loads_to
from common import Study, main

import lambdaopt as lo


def total_peak(network: lo.Network, frames: int) -> dict[str, float | None]:
    """The peak throughput of all stations together."""
    curve = lo.simulate("x^2", network, frames=frames)
    if curve.peak_throughput is None:
        raise ValueError("too few frames to resolve the peak")
    return {
        "total": network.stations * curve.peak_throughput,
        "total_low": network.stations * curve.peak_throughput_low,
        "total_high": network.stations * curve.peak_throughput_high,
        "radius": network.radius,
    }


def run(study: Study) -> list[Claim]:
    figure, (left, right) = study.figure()
    fading = {"channel": "fading", "slots": 20}

    stations = study.size([5, 10, 20, 30, 40, 60, 80, 100], [5, 20])
    peaks = lo.sweep(total_peak, {"stations": stations}, frames=study.size(1500, 20), **fading)
    lo.plot_sweep(peaks, left, label="x², radius computed for each")
    left.set(ylabel="Total peak throughput (packets per slot)", xlim=(0, None), ylim=(0, None))

    curves = lo.sweep(
        lo.simulate,
        over={"radius": [0.39, 0.59, 0.78]},
        distribution="x^2",
        loads=loads_to(0.7),
        frames=study.size(10_000, 20),
        **fading,
    )
    lo.plot_sweep(curves, right)

    study.save("paper_fading_scale", figure, peaks.rows)
    study.save("paper_fading_radius", None, curves.rows)
    return []


if __name__ == "__main__":
    main(run, __doc__)
