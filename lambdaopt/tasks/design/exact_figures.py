"""The figures that an exact design reports, in the form of simulated ones."""

import math

import numpy as np

from lambdaopt.common.checks import Floats
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.results.design import Measured
from lambdaopt.simulation.estimates import Point
from lambdaopt.tasks import load_grid
from lambdaopt.tasks.design.exact_score import ExactScore


def exact_figures(
    score: ExactScore, field: list[DegreeDistribution]
) -> dict[DegreeDistribution, Measured]:
    """The curves of `field`, the design first, over one span past every peak and the target."""
    frame, found = score.frame, {}
    top = max([1.1 * frame.slots + 2, *(score(each) + 1 for each in field)])
    while True:
        users = load_grid.even_users(math.ceil(top), frame.slots)
        counts = np.arange(1, max(math.ceil(top), users[-1]) + 1)
        curves = {each: frame.plr(each, counts) for each in field}
        peaks = {each: 1 + int(np.argmax(counts * (1 - plr))) for each, plr in curves.items()}
        if max(peaks.values()) < users[-1]:
            break
        top *= 1.5
    # A line drawn through the points must cross the target where the design does.
    users = sorted({*users, max(int(score(field[0])), 1)}) if score.target_plr else users
    for each, plr in curves.items():
        most = (int(score.figure(each)) or None) if score.target_plr else None
        load = most and most / frame.slots
        peak = _point(plr, peaks[each], frame.slots)
        found[each] = Measured(
            distribution=each,
            mean_degree=each.mean_degree,
            max_load=load,
            max_load_low=load,
            max_load_high=load,
            max_users=most,
            max_users_low=most,
            max_users_high=most,
            plr_at_max_users=most and float(plr[most - 1]),
            frames=0,
            points=tuple(_point(plr, count, frame.slots) for count in users),
            peak_throughput=peak.throughput,
            peak_throughput_low=peak.throughput,
            peak_throughput_high=peak.throughput,
            peak_load=peak.load,
            peak_users=peak.users,
        )
    return found


def _point(curve: Floats, users: int, slots: int) -> Point:
    plr, load = float(curve[users - 1]), users / slots
    return Point(
        load=load,
        users=users,
        frames=0,
        lost=None,
        plr=plr,
        plr_low=plr,
        plr_high=plr,
        plr_stderr=0.0,
        throughput=load * (1 - plr),
        uncovered=0.0,
    )
