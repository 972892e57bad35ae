"""The loss against the load of new packets, from two starts: its text, rows and chart."""

from collections.abc import Sequence
from typing import Any, ClassVar

from lambdaopt.common import text
from lambdaopt.common.records import Plot, Result, Row, cells, result
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.model.network import Network
from lambdaopt.model.printing import printed
from lambdaopt.results.chart import Chart, Series
from lambdaopt.results.recovery import recovery_sentences
from lambdaopt.results.retry_points import RetryMaxLoad, RetryPoint
from lambdaopt.results.run_text import describe_setting, setting_sentences
from lambdaopt.simulation.episodes.job import RetryRule
from lambdaopt.simulation.estimates import Point

_NOT_MET = "not met at any load simulated; go lower"


@result
class RetryCurve(Result):
    """What a new simulation of retries and a stored one share. `Retries` documents the fields."""

    distribution: DegreeDistribution
    network: Network | dict[str, Any]
    decoder: str
    max_rounds: int | None = None
    attempts: int
    backoff: int
    episode_frames: int
    points: tuple[RetryPoint, ...]
    max_loads: tuple[RetryMaxLoad, ...]

    _plot: ClassVar[Plot | None] = Plot.RETRIES

    def __str__(self) -> str:
        setting = describe_setting(self, f"{printed(self.distribution)} with ")
        return text.blocks(
            f"{setting}\n{text.paragraph(rule_sentence(self._rule))}",
            text.table([_LOSS_TITLES, *map(_loss_cells, self.points)]),
            text.paragraph(" ".join(self._cautions())),
            "\n".join(text.paragraph(_target_line(found)) for found in self.max_loads),
            "From the quiet start, with the delay of the collected packets in frames:\n"
            + text.table([_COST_TITLES, *map(_cost_cells, self.points)]),
            text.paragraph(self._ending()),
        )

    @property
    def _rule(self) -> RetryRule:
        return RetryRule(self.attempts, self.backoff, self.episode_frames)

    def _ending(self) -> str:
        """The episodes, and in a subclass also where they came from."""
        fewest = min(point.episodes for point in self.points)
        most = max(point.episodes for point in self.points)
        episodes = text.counted(most, "episode")
        if fewest < most:
            episodes = f"{fewest:,} to {episodes}"
        each = " a point" if len(self.points) > 1 else ""
        return f"{episodes} of {self.episode_frames:,} frames{each}"

    def _rows(self) -> list[Row]:
        about: Row = {"distribution": self.distribution, **cells(self._rule)}
        return [about | cells(point) for point in self.points]

    def _main_figures(self) -> Row:
        """`max_users` and so on for one target; for several, `max_users_at_0.01` and so on."""
        row: Row = {}
        if len(self.points) == 1:
            return row  # One load is no curve to search.
        for found in self.max_loads:
            at = f"_at_{found.target_plr:g}" if len(self.max_loads) > 1 else ""
            for key, value in [
                (f"max_users{at}", found.users),
                (f"max_users_after_jam{at}", found.users_after_jam),
                (f"max_load{at}", found.load),
                (f"max_load_after_jam{at}", found.load_after_jam),
            ]:
                row[key] = value
                row[f"{key}_reason"] = _NOT_MET if value is None else None
        return row

    def _main_column(self) -> str | None:
        return "plr"

    def _answer_columns(self) -> Sequence[str]:
        most_users = [
            key
            for key in self._main_figures()
            if key.startswith("max_users") and "reason" not in key
        ]
        return ["plr", "plr_after_jam", *most_users]

    def _latex_columns(self) -> Sequence[str]:
        return ["load", "users", *self._answer_columns(), "mean_attempts", "mean_delay"]

    def _sweep_rows(self) -> list[Row]:
        of_the_curve = self._main_figures()
        return [cells(point) | of_the_curve for point in self.points]

    def _remarks(self) -> tuple[str, ...]:
        setting = setting_sentences(self, f"Simulated: {printed(self.distribution)} with ")
        return (*setting, rule_sentence(self._rule), self._ending())

    def _cautions(self) -> tuple[str, ...]:
        lowest_target = min((found.target_plr for found in self.max_loads), default=0.0)
        return (" ".join(recovery_sentences(self.points, self._rule, lowest_target)),)

    def _chart(self) -> Chart:
        quiet = [_drawn(each, each.plr, each.plr_low, each.plr_high) for each in self.points]
        jammed = [
            _drawn(each, each.plr_after_jam, each.plr_after_jam_low, each.plr_after_jam_high)
            for each in self.points
        ]
        series = tuple(
            Series(
                name=name,
                distribution=self.distribution,
                points=tuple(points),
                network=self.network,
                decoder=self.decoder,
                max_rounds=self.max_rounds,
                with_theory=False,
            )
            for name, points in [("quiet start", quiet), ("after a jam", jammed)]
        )
        return Chart(series=series)


def rule_sentence(rule: RetryRule) -> str:
    """How packets are sent again."""
    if rule.attempts == 1:
        return "Each packet is sent once."
    wait = "in the next frame" if rule.backoff == 1 else f"after 1 to {rule.backoff:,} frames"
    return (
        f"A packet is sent up to {rule.attempts} times from one place, each retry {wait}. Users "
        "and loads count the new packets of a frame."
    )


_LOSS_TITLES = ["users", "PLR", "95% interval", "after a jam", "95% interval", "episodes"]
_COST_TITLES = ["users", "load", "throughput", "attempts", "95% interval", "delay", "95% interval"]


def _loss_cells(point: RetryPoint) -> list[str]:
    return [
        str(point.users),
        *_rate_cells(point.plr, point.plr_low, point.plr_high),
        *_rate_cells(point.plr_after_jam, point.plr_after_jam_low, point.plr_after_jam_high),
        f"{point.episodes:,}",
    ]


def _rate_cells(plr: float, low: float, high: float) -> list[str]:
    return [f"{plr:.3g}" if plr > 0 else f"< {high:.2g}", text.interval(low, high, ".3g")]


def _cost_cells(point: RetryPoint) -> list[str]:
    delay_interval = text.interval(point.mean_delay_low, point.mean_delay_high, ".3g")
    return [
        str(point.users),
        f"{point.load:.4g}",
        f"{point.throughput:.3g}",
        f"{point.mean_attempts:.3f}",
        text.interval(point.mean_attempts_low, point.mean_attempts_high, ".3f"),
        text.number(point.mean_delay, ".3g"),
        "-" if point.mean_delay is None else delay_interval,
    ]


def _target_line(found: RetryMaxLoad) -> str:
    quiet = "none" if found.users is None else found.users
    jammed = "none" if found.users_after_jam is None else found.users_after_jam
    return (
        f"Most users tried that meet PLR {found.target_plr:g}: {quiet} from a quiet start, "
        f"{jammed} after a jam"
    )


def _drawn(point: RetryPoint, plr: float, low: float, high: float) -> Point:
    """One start's loss rate, in the form that a chart takes."""
    return Point(
        load=point.load,
        users=point.users,
        frames=point.episodes,
        lost=None,
        plr=plr,
        plr_low=low,
        plr_high=high,
        plr_stderr=None,
        throughput=point.load * (1 - plr),
        uncovered=0.0,
    )
