"""A simulated curve as a result: its points, its peak and the loads that meet targets."""

from collections.abc import Iterable, Sequence
from typing import Any

from lambdaopt.common import text
from lambdaopt.common.checks import Floats
from lambdaopt.common.records import Result, cells, column, plain, result
from lambdaopt.model.channels import CHANNELS
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.model.network import describe_network
from lambdaopt.model.placements import placement_in
from lambdaopt.simulation.estimates import Estimates, MaxLoad, Point


class Columns:
    """The fields of `points` as arrays, with NaN where a value is None."""

    points: tuple[Any, ...]

    @property
    def load(self) -> Floats:
        return column(self.points, "load")

    @property
    def plr(self) -> Floats:
        return column(self.points, "plr")

    @property
    def throughput(self) -> Floats:
        return column(self.points, "throughput")


@result
class Peak:
    """The highest throughput with its 95% interval; all None if it is outside the span."""

    peak_throughput: float | None = None
    peak_throughput_low: float | None = None
    peak_throughput_high: float | None = None
    peak_load: float | None = None
    peak_users: int | None = None


def peak_of(estimates: Estimates) -> Peak:
    if (users := estimates.peak_users()) is None:
        return Peak()
    point = estimates.point(users)
    return Peak(
        peak_throughput=point.throughput,
        peak_throughput_low=point.load * (1 - point.plr_high),
        peak_throughput_high=point.load * (1 - point.plr_low),
        peak_load=point.load,
        peak_users=users,
    )


@result
class Curve(Peak, Columns, Result):
    """What `Simulation` and `StoredRun` share.

    `finite_plr` is the exact loss rate of each point, for a single station where that is cheap.
    """

    distribution: DegreeDistribution
    network: Any
    decoder: str
    frames: int
    points: tuple[Point, ...]
    max_loads: tuple[MaxLoad, ...]
    max_rounds: int | None = None
    finite_plr: tuple[float, ...] | None = None

    @property
    def users(self) -> Any:
        return column(self.points, "users").astype(int)

    @property
    def plr_low(self) -> Floats:
        return column(self.points, "plr_low")

    @property
    def plr_high(self) -> Floats:
        return column(self.points, "plr_high")

    @property
    def uncovered(self) -> Floats:
        return column(self.points, "uncovered")

    def _rows(self) -> list[dict[str, Any]]:
        rows = [{"distribution": self.distribution, **cells(point)} for point in self.points]
        for row, exact in zip(rows, self.finite_plr or (), strict=False):
            row["finite_plr"] = exact
        return rows

    def _body(self) -> str:
        network = plain(self.network)
        # A single station leaves nobody uncovered.
        last = "exact PLR" if self.finite_plr else "uncovered"
        rows = [("load", "users", "PLR", "95% interval", "throughput", last)]
        for i, p in enumerate(self.points):
            plr = f"{p.plr:.4g}" if p.lost else f"< {p.plr_high:.3g}"
            span = text.interval(p.plr_low, p.plr_high)
            rest = (
                f"{p.throughput:.4g}",
                f"{self.finite_plr[i]:.4g}" if self.finite_plr else f"{p.uncovered:.3g}",
            )
            rows.append((f"{p.load:.4g}", str(p.users), plr, span, *rest))
        parts = [text.table(rows), self._findings()]
        heading = describe_setting(self, f"{self.distribution:.6g} with ")
        return text.blocks(heading, *(parts[::-1] if placement_in(network).real else parts))

    def _findings(self) -> str:
        if len({point.users for point in self.points}) == 1 and self.peak_load is None:
            return ""
        by_users = placement_in(plain(self.network)).real
        lines = [
            f"At PLR {found.target_plr:g}: {describe_max_load(found, by_users)}"
            for found in self.max_loads
        ]
        return "\n".join(map(text.paragraph, [*lines, f"Peak throughput: {describe_peak(self)}"]))


def curve_fields(
    estimates: Estimates, users: Iterable[int], targets: Sequence[float]
) -> dict[str, Any]:
    """The fields of `Curve` that come from the counts."""
    return {
        "frames": estimates.counts.frames,
        "points": tuple(estimates.point(count) for count in users),
        "max_loads": tuple(estimates.max_load(target) for target in targets),
        **vars(peak_of(estimates)),
    }


def describe_setting(run: Any, lead: str = "With ") -> str:
    """From the `network`, `decoder` and `max_rounds` of a result."""
    network = plain(run.network)
    rounds = f" in at most {text.counted(run.max_rounds, 'round')}" if run.max_rounds else ""
    survey = placement_in(network).survey(network)
    if survey and CHANNELS[network["channel"]].hears_all:
        survey += " That is within the radius; on this channel, stations also hear beyond it."
    lines = f"{lead}{run.decoder} decoding{rounds}; {describe_network(network)}.", survey
    return "\n".join(text.paragraph(line) for line in lines if line)


def describe_max_load(found: MaxLoad, by_users: bool) -> str:
    if found.load is None:
        return str(found.reason)
    if by_users:
        span = text.interval(found.users_low, found.users_high, "d")
        return f"{found.users} users per frame ({span}), load {found.load:.4g}"
    span = text.interval(found.load_low, found.load_high)
    return f"load {found.load:.4g} ({span}), {found.users} users per frame"


def describe_peak(peak: Peak) -> str:
    if peak.peak_throughput is None:
        return "outside the loads simulated"
    span = text.interval(peak.peak_throughput_low, peak.peak_throughput_high)
    return f"{peak.peak_throughput:.4g} ({span}) at load {peak.peak_load:.4g}"
