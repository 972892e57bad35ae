"""The result of `design`."""

from typing import Any

from lambdaopt.common import text
from lambdaopt.common.records import Result, cells, result
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.results.curve import Columns, Peak, describe_setting
from lambdaopt.results.hearing import LossesByHearing
from lambdaopt.results.receiver import Basis
from lambdaopt.results.simulation import RunRecord, describe_stop
from lambdaopt.simulation.estimates import Point

ONE_FOR_ALL = "one for all"
ANALYTIC_OPTIMUM = "analytic optimum"
# A baseline that the design beats by this much carries almost nothing.
_ABSURD_GAIN = 4 - 1e-9


@result
class Measured(Peak, Columns):
    """One distribution, exactly or on fresh frames. `max_...` is None without a target met."""

    distribution: DegreeDistribution
    mean_degree: float
    max_load: float | None
    max_load_low: float | None
    max_load_high: float | None
    max_users: int | None
    max_users_low: int | None
    max_users_high: int | None
    plr_at_max_users: float | None = None
    plr_at_users: float | None = None
    plr_at_users_low: float | None = None
    plr_at_users_high: float | None = None
    frames: int
    points: tuple[Point, ...]


@result
class ClassDesign:
    """What one class of users is to send, and what it then loses."""

    name: str
    share: float
    distribution: DegreeDistribution
    points: tuple[Point, ...]
    target_plr: float
    plr_at_max_users: float | None = None
    plr_at_users: float | None = None
    plr_at_users_low: float | None = None
    plr_at_users_high: float | None = None
    table: tuple[int, ...] | None = None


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

    `estimate` holds the channel and the loss rate that the analytic optimum was found for. If
    `evaluation` is exact, intervals have no width and `frames` is 0.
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
    evaluation: str = "simulation"
    by_hearing: LossesByHearing | None = None
    goal: str = "peak_throughput"
    users: int | None = None
    max_terms: int | None = None
    resolution: int | None = None
    table: tuple[int, ...] | None = None
    classes: tuple[ClassDesign, ...] | None = None

    def _rows(self) -> list[dict[str, Any]]:
        shared = Measured.__dataclass_fields__.keys()
        own = {key: value for key, value in cells(self).items() if key in shared}
        return [{"name": "design", **own}, *map(cells, self.baselines)]

    def _figure(self, value: float | None, low: float | None, high: float | None) -> str:
        spec = "d" if isinstance(value, int) else ".4g"
        span = f" ({text.interval(low, high, spec)})"
        return format(value, spec) + span * (self.evaluation != "exact")

    def _headline(self) -> str:
        if self.target_plr is None and self.peak_users is None:
            return "Peak throughput: not resolved by so few frames"
        if self.target_plr is None:
            ends = self.peak_throughput_low, self.peak_throughput_high
            peak = f"{self._figure(self.peak_throughput, *ends)} at load {self.peak_load:.4g}"
            return f"Peak throughput: {peak}, {self.peak_users} users per frame"
        users = self._figure(self.max_users, self.max_users_low, self.max_users_high)
        count, space, span = users.partition(" ")
        parts = [
            f"load {self._figure(self.max_load, self.max_load_low, self.max_load_high)}",
            f"{count} user{'s' * (self.max_users != 1)} per frame{space}{span}",
        ]
        ordered = parts[::-1] if self.network.placement.real else parts
        if self.evaluation == "exact":
            ordered.append(f"at a PLR of {self.plr_at_max_users:.4g}")
        return f"At PLR {self.target_plr:g}: {', '.join(ordered)}"

    def _line(self, name: str, each: Measured, gain: float | None) -> tuple[str, ...]:
        figure: tuple[float | None, ...] = (each.max_load, each.max_load_low, each.max_load_high)
        if self.target_plr is None:
            figure = (each.peak_throughput, each.peak_throughput_low, each.peak_throughput_high)
        elif self.network.placement.real:
            figure = (each.max_users, each.max_users_low, each.max_users_high)
        spec = "d" if isinstance(figure[0], int) else ".4g"
        if figure[0] is None:
            detail = "not met" if self.target_plr else "not resolved"
        elif self.evaluation == "exact":
            detail = str(each.max_users or each.peak_users)
        else:
            detail = text.interval(figure[1], figure[2], spec)
        lead = "fivefold or more" if (gain or 0) > _ABSURD_GAIN else text.number(gain, "+.1%")
        return name, text.number(figure[0], spec), detail, lead, f"{each.mean_degree:.3g}"

    def _notes(self) -> list[str]:
        notes = [
            f"The analytic optimum is {each.distribution:.4g}."
            for each in self.baselines
            if each.name == "analytic optimum"
        ]
        if notes and self.estimate:
            notes += self.estimate.sentences("It", self.network, warn=False)
        if hopeless := [each.name for each in self.baselines if (each.gain or 0) > _ABSURD_GAIN]:
            notes.append(f"Next to the design, these carry almost nothing: {', '.join(hopeless)}.")
        if self.baselines and not self.improved:
            name = next(b.name for b in self.baselines if b.distribution == self.distribution)
            noise = " beyond noise" * (self.evaluation != "exact")
            notes.append(f"Nothing found beats {name}{noise}, so that is the recommendation.")
        if self.target_plr and self.max_load_low is None:
            notes.append(
                "So few frames cannot confirm the target at any load; raise --max-time or --frames "
                "before you deploy this."
            )
        return notes

    def _provenance(self) -> str:
        if self.evaluation != "exact":
            tried = f"{self.evaluated} tried, then measured on {self.frames:,} fresh frames"
            return self._ending(tried)
        stop = describe_stop(self.stopped_by, None, self.max_time)
        cut = f"; {stop}" * (self.stopped_by != "precision")
        return text.paragraph(
            f"{self.evaluated} tried by method {self.method}{cut}. Every figure is exact. The "
            "distribution is the best found, with no proof that none is better."
        )

    def __str__(self) -> str:
        unit = "users" if self.network.placement.real else "load"
        title = "peak" if self.target_plr is None else unit
        detail = "users" if self.evaluation == "exact" else "95% interval"
        rows = [
            ("", title, detail, "design's gain", "mean degree"),
            self._line("design", self, None),
            *(self._line(each.name, each, each.gain) for each in self.baselines),
        ]
        return text.blocks(
            f"Deploy {self.distribution:.6g}\n{text.paragraph(self._headline())}",
            describe_setting(self),
            text.table(rows),
            text.paragraph(" ".join(self._notes())),
            str(self.by_hearing or ""),
            self._provenance(),
        )
