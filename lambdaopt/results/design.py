"""The result of `design`."""

from typing import Any

from lambdaopt.common import text
from lambdaopt.common.records import Result, cells, result
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.results.curve import Columns, Peak, describe_peak, describe_setting
from lambdaopt.results.receiver import Basis
from lambdaopt.results.simulation import RunRecord
from lambdaopt.simulation.estimates import Point


@result
class Measured(Peak, Columns):
    """One distribution on fresh frames. The `max_...` values are None without a target met."""

    distribution: DegreeDistribution
    mean_degree: float
    max_load: float | None
    max_load_low: float | None
    max_load_high: float | None
    max_users: int | None
    max_users_low: int | None
    max_users_high: int | None
    frames: int
    points: tuple[Point, ...]


@result
class Baseline(Measured):
    """`gain` is the design's figure over this one's, less 1; None if this one has no figure."""

    name: str
    gain: float | None

    def __repr__(self) -> str:
        return f"<Baseline {self.name}: {self.distribution:.6g}>"


@result
class Design(Measured, RunRecord, Result):
    """The distribution to deploy. `improved` is False if it is simply the best baseline.

    `estimate` holds the channel and the loss rate that the analytic optimum was found for.
    """

    target_plr: float | None
    improved: bool
    baselines: tuple[Baseline, ...]
    method: str
    algorithm: str | None
    budget: int
    evaluated: int
    degrees: tuple[int, ...]
    max_mean_degree: float | None
    estimate: Basis | None = None

    def _rows(self) -> list[dict[str, Any]]:
        shared = Measured.__dataclass_fields__.keys()
        own = {key: value for key, value in cells(self).items() if key in shared}
        return [{"name": "design", **own}, *map(cells, self.baselines)]

    def _headline(self) -> str:
        if self.target_plr is None and self.peak_users is None:
            return "Peak throughput: not resolved by so few frames"
        if self.target_plr is None:
            return f"Peak throughput: {describe_peak(self)}, {self.peak_users} users per frame"
        parts = [
            f"load {self.max_load:.4g} ({text.interval(self.max_load_low, self.max_load_high)})",
            f"{self.max_users} users per frame "
            f"({text.interval(self.max_users_low, self.max_users_high, 'd')})",
        ]
        ordered = parts[::-1] if self.network.placement.real else parts
        return f"At PLR {self.target_plr:g}: {', '.join(ordered)}"

    def _line(self, name: str, each: Measured, gain: float | None) -> tuple[str, ...]:
        figure: tuple[float | None, ...] = (each.max_load, each.max_load_low, each.max_load_high)
        if self.target_plr is None:
            figure = (each.peak_throughput, each.peak_throughput_low, each.peak_throughput_high)
        elif self.network.placement.real:
            figure = (each.max_users, each.max_users_low, each.max_users_high)
        spec = "d" if isinstance(figure[0], int) else ".4g"
        missing = "not met" if self.target_plr else "not resolved"
        span = missing if figure[0] is None else text.interval(figure[1], figure[2], spec)
        value, mean = text.number(figure[0], spec), f"{each.mean_degree:.3g}"
        return name, value, span, text.number(gain, "+.1%"), mean

    def __str__(self) -> str:
        unit = "users" if self.network.placement.real else "load"
        title = "peak" if self.target_plr is None else unit
        rows = [
            ("", title, "95% interval", "design's gain", "mean degree"),
            self._line("design", self, None),
            *(self._line(each.name, each, each.gain) for each in self.baselines),
        ]
        notes = [
            f"The analytic optimum is {each.distribution:.4g}."
            for each in self.baselines
            if each.name == "analytic optimum"
        ]
        if notes and self.estimate:
            notes += self.estimate.sentences("It", self.network)
        if self.baselines and not self.improved:
            name = next(b.name for b in self.baselines if b.distribution == self.distribution)
            notes.append(f"Nothing found beats {name} beyond noise, so that is the recommendation.")
        return text.blocks(
            f"Deploy {self.distribution:.6g}\n{text.paragraph(self._headline())}",
            describe_setting(self),
            text.table(rows),
            text.paragraph(" ".join(notes)),
            self._ending(f"{self.evaluated} tried, then measured on {self.frames:,} fresh frames"),
        )
