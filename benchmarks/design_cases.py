"""The questions on which `design` is benchmarked, and the judge of its answers."""

import dataclasses
import functools
import math
from typing import Any

import numpy as np

import lambdaopt as lo

SHARES = {"alarms": 0.1, "meters": 0.9}
# No design of the benchmark has this seed, so the judge's frames are fresh. All answers meet the
# same ones, which makes their differences far surer than their values.
_JUDGE_SEED = 10**6

# The best answer of many searches, by this judge.
BEST_KNOWN = {
    "fading, classes": ["x^4", "0.14x+0.86x^2"],
    "fading, least energy": ["0.17x+0.83x^2"],
    "fading, least loss": ["x^3"],
    "fading, max load": ["x^3"],
    "fading, peak": ["x"],
    "log, classes": ["0.98x^7+0.02x^8", "0.31x+0.69x^2"],
    "log, least energy": ["0.08x+0.49x^2+0.43x^3"],
    "log, least loss": ["0.03x+0.14x^2+0.46x^3+0.37x^4"],
    "log, max load": ["0.05x+0.21x^2+0.62x^3+0.12x^4"],
    "log, peak": ["0.24x+0.51x^2+0.16x^3+0.09x^6"],
    "paper, classes": ["0.71x^6+0.07x^7+0.22x^8", "0.39x+0.61x^2"],
    "paper, classes at a precision of 1.5%": ["0.71x^6+0.07x^7+0.22x^8", "0.39x+0.61x^2"],
    "paper, least energy": ["0.08x+0.76x^2+0.16x^3"],
    "paper, least loss": ["0.03x+0.26x^2+0.71x^3"],
    "paper, max load": ["0.02x+0.23x^2+0.75x^3"],
    "paper, max load at 1%": ["0.06x+0.56x^2+0.38x^3"],
    "paper, peak": ["0.31x+0.65x^2+0.04x^8"],
    "single, classes": ["x^8", "0.19x+0.32x^2+0.45x^3+0.04x^8"],
    "single, classes at least energy": ["0.33x^4+0.67x^5", "0.12x+0.87x^2+0.01x^3"],
    "single, classes in quarters": ["x^8", "0.25x+0.25x^2+0.25x^3+0.25x^4"],
    "single, least energy": ["0.03x+0.28x^2+0.69x^3"],
    "single, least loss": ["0.12x^2+0.44x^3+0.35x^4+0.09x^8"],
    "single, max load": ["0.01x+0.04x^2+0.72x^3+0.23x^6"],
    "single, peak": ["0.07x+0.24x^2+0.53x^3+0.16x^8"],
    "small, classes": ["x^6", "0.48x+0.51x^2+0.01x^3"],
    "small, least energy": ["0.13x+0.61x^2+0.26x^3"],
    "small, least loss": ["0.06x+0.17x^2+0.7x^3+0.07x^4"],
    "small, max load": ["0.14x+0.39x^2+0.47x^3"],
    "small, peak": ["0.26x+0.57x^2+0.13x^3+0.04x^7"],
}


@dataclasses.dataclass(frozen=True)
class Case:
    """A question for `design`. An answer is a distribution, or with classes one for each."""

    network: lo.Network
    options: dict[str, Any]
    # The users among which the judge looks for the peak or for the load at a target.
    span: range
    # The judge's frames; None for the exact loss rates of a single station.
    frames: int | None

    def value(self, answer: list[str]) -> float:
        """The answer's users at the targets, collected at the peak, loss rate or mean degree."""
        if "users" not in self.options:
            if "target_plr" in self.options:
                return self._users_at_targets(answer)
            return float(np.max(self.span * (1 - self._losses(answer, self.span)[0])))
        if "target_plr" not in self.options:
            return float(self._losses(answer, [self.options["users"]])[0, 0])
        shares = SHARES.values() if "classes" in self.options else [1.0]
        means = [lo.DegreeDistribution(each).mean_degree for each in answer]
        return float(np.dot(list(shares), means))

    def shortfall(self, value: float, best: float) -> float:
        """The share by which a value is worse than the best. At a given load, less is better."""
        return value / best - 1 if "users" in self.options else 1 - value / best

    def overshoot(self, answer: list[str]) -> float:
        """The share by which an answer for a given load loses more than its target, or 0."""
        if not {"users", "target_plr"} <= set(self.options):
            return 0.0
        return max(float(self._ratios(answer, [self.options["users"]])[0]) - 1, 0.0)

    def _users_at_targets(self, answer: list[str]) -> float:
        ratios = np.maximum.accumulate(self._ratios(answer, self.span))
        if ratios[0] > 1:
            return float(self.span[0] / ratios[0])
        return float(np.interp(0.0, np.log(np.maximum(ratios, 1e-9)), self.span))

    def _ratios(self, answer: list[str], users: range | list[int]) -> np.ndarray:
        targets = np.reshape(self.options["target_plr"], (-1, 1))
        return np.max(self._losses(answer, users) / targets, axis=0)

    def _losses(self, answer: list[str], users: range | list[int]) -> np.ndarray:
        """The loss rates, with a row for each class."""
        asked = {"users": list(users), "classes": self.options.get("classes")}
        sent = answer if asked["classes"] else answer[0]
        if self.frames is None:
            key = "finite_plr"
            found = lo.predict(sent, single_station=True, slots=self.network.slots, **asked)
        else:
            key = "plr"
            run = {"frames": self.frames, "seed": _JUDGE_SEED, "max_time": math.inf, "workers": 1}
            found = lo.simulate(sent, self.network, **asked, **run)
        curves = found.classes or [found]
        return np.array([[getattr(point, key) for point in each.points] for each in curves])


def _log() -> lo.Network:
    """A made-up log of 12 stations, whose devices crowd towards the middle."""
    generator = np.random.default_rng(0)
    sites = generator.uniform(0, 1, (12, 2))
    devices = generator.beta(2, 2, (500, 2))
    near = np.linalg.norm(devices[:, None] - sites, axis=2) < 0.35
    messages = [{f"G{site}" for site in np.flatnonzero(row)} for row in near if row.any()]
    return lo.measured_network(messages, slots=20)


def _goals(
    network: lo.Network,
    frames: int | None,
    targets: list[float],
    users: int,
    target_at_users: float,
    spans: list[range],
) -> dict[str, Case]:
    """Every goal on one network. The spans are for the target, the classes and the peak."""
    at_target, for_classes, at_peak = spans
    at_users = range(users, users + 1)
    fewer = frames and frames // 5  # A peak needs fewer frames than a rare loss.
    return {
        "peak": Case(network, {}, at_peak, fewer),
        "max load": Case(network, {"target_plr": targets[0]}, at_target, frames),
        "least loss": Case(network, {"users": users}, at_users, frames),
        "least energy": Case(
            network, {"users": users, "target_plr": target_at_users}, at_users, frames
        ),
        "classes": Case(network, {"classes": SHARES, "target_plr": targets}, for_classes, frames),
    }


@functools.cache
def all_cases() -> dict[str, Case]:
    """Every goal, and classes, on five networks; and a few more questions."""
    networks = {
        "paper": _goals(
            lo.Network(delta=9),
            frames=100_000,
            targets=[0.005, 0.05],
            users=440,
            target_at_users=0.01,
            spans=[range(412, 437, 4), range(544, 581, 4), range(600, 721, 4)],
        ),
        "small": _goals(
            lo.Network(stations=20, slots=20, delta=6),
            frames=100_000,
            targets=[0.05, 0.2],
            users=120,
            target_at_users=0.035,
            spans=[range(138, 157, 2), range(160, 201, 2), range(170, 251, 2)],
        ),
        "log": _goals(
            _log(),
            frames=200_000,
            targets=[0.01, 0.1],
            users=60,
            target_at_users=0.01,
            spans=[range(60, 73), range(70, 91), range(80, 131)],
        ),
        "fading": _goals(
            lo.Network(stations=12, slots=8, channel="fading", radius=0.39),
            frames=40_000,
            targets=[0.05, 0.2],
            users=25,
            target_at_users=0.05,
            spans=[range(24, 35), range(38, 59), range(60, 161, 2)],
        ),
        "single": _goals(
            lo.Network(single_station=True, slots=50),
            frames=None,
            targets=[0.01, 0.1],
            users=30,
            target_at_users=0.03,
            spans=[range(20, 40), range(20, 45), range(20, 55)],
        ),
    }
    cases = {
        f"{network}, {goal}": case
        for network, goals in networks.items()
        for goal, case in goals.items()
    }

    def with_options(name: str, **options: object) -> Case:
        return dataclasses.replace(cases[name], options=cases[name].options | options)

    cases["paper, max load at 1%"] = dataclasses.replace(
        with_options("paper, max load", target_plr=0.01), span=range(476, 505, 4)
    )
    cases["paper, classes at a precision of 1.5%"] = with_options("paper, classes", precision=0.015)
    cases["single, classes in quarters"] = with_options("single, classes", resolution=4)
    cases["single, classes at least energy"] = with_options("single, classes", users=28)
    return cases
