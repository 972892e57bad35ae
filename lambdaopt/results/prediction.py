"""The result of `predict`."""

import dataclasses
from typing import Any

from lambdaopt.common import text
from lambdaopt.common.checks import Floats
from lambdaopt.common.records import cells, column, result
from lambdaopt.model.coverage import describe_delta
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.model.traffic import DEFAULT_TRAFFIC, TRAFFIC
from lambdaopt.results.curve import Columns
from lambdaopt.results.receiver import Analysed

_FIGURES = {
    "threshold": "Threshold",
    "threshold_lower_bound": "True threshold, at least",
    "slope": "Slope of the PLR at load 0",
    "slope_lower_bound": "Slope of the PLR at load 0, at least",
}
TITLES = {
    "plr": "PLR",
    "throughput": "throughput",
    "plr_lower_bound": "at least",
    "plr_upper_bound": "at most",
    "plr_mean_area": "mean-area",
    "finite_plr": "finite",
    "finite_plr_lower_bound": "finite min",
    "finite_plr_upper_bound": "finite max",
}
_BOTH_FRAMES = {"plr": "endless PLR", "throughput": "its throughput", "finite_plr": "finite PLR"}


@dataclasses.dataclass(frozen=True)
class PredictedPoint:
    """None stands where theory gives nothing.

    `finite_plr` is a single station's exact loss rate with `users`, or with many stations, like the
    other `finite_...` values and `plr_mean_area`, a formula for non-cooperative decoding.
    """

    load: float
    plr: float | None = None
    throughput: float | None = None
    plr_lower_bound: float | None = None
    plr_upper_bound: float | None = None
    plr_mean_area: float | None = None
    finite_plr: float | None = None
    finite_plr_lower_bound: float | None = None
    finite_plr_upper_bound: float | None = None
    users: int | None = None


@result
class Prediction(Columns, Analysed):
    """`kinds` labels each key that has a value as exact, an approximation or a bound."""

    distribution: DegreeDistribution
    delta: float | None
    stations: int
    slots: int
    traffic: str = DEFAULT_TRAFFIC
    decoder: str
    steps: int | None
    threshold: float | None = None
    threshold_lower_bound: float | None = None
    slope: float | None = None
    slope_lower_bound: float | None = None
    points: tuple[PredictedPoint, ...]
    notes: tuple[str, ...] = ()
    kinds: dict[str, str]
    meanings: dict[str, str]

    @property
    def plr_lower_bound(self) -> Floats:
        return column(self.points, "plr_lower_bound")

    @property
    def plr_upper_bound(self) -> Floats:
        return column(self.points, "plr_upper_bound")

    @property
    def finite_plr(self) -> Floats:
        return column(self.points, "finite_plr")

    def _rows(self) -> list[dict[str, Any]]:
        return [cells(point) for point in self.points]

    def __str__(self) -> str:
        parts = describe_delta(self.delta), str(self._receiver), TRAFFIC[self.traffic].words
        where = ", ".join(filter(None, parts))
        setting = f"{self.distribution:.6g} with {self.decoder} decoding; {where}."
        if not self.kinds:
            needed = "the distribution x (aloha)" if self._receiver.plain else "plain collisions"
            return text.paragraph(f"{setting} The formulas here need {needed}.")
        keys = [key for key in TITLES if key in self.kinds]
        # The finite network's columns would not fit beside the others.
        tables = [self._table([k for k in keys if k.startswith("finite") == f]) for f in (0, 1)]
        if self.delta is None and "finite_plr" in keys:
            tables = [self._table([*keys[:-1], "users", "finite_plr"])]
        legend = [
            f"{self._title(key)}: {self.kinds[key]}; {meaning}."
            if key in TITLES
            else f"{_FIGURES[key]}: {getattr(self, key):.6g} ({self.kinds[key]})."
            for key, meaning in self.meanings.items()
        ]
        if self.threshold == 0 and not self._receiver.plain:
            legend.append(
                "Some users are lost at any load, so the threshold is 0; `lambdaopt threshold "
                "--at-plr P` gives it at a loss rate."
            )
        return text.blocks(text.paragraph(setting), *tables, "\n".join(map(text.paragraph, legend)))

    def _title(self, key: str) -> str:
        both = self.delta is None and "finite_plr" in self.kinds
        return (_BOTH_FRAMES if both else {}).get(key) or TITLES.get(key, key)

    def _table(self, keys: list[str]) -> str:
        columns = [(key, "d" if key == "users" else ".4g") for key in ("load", *keys)]
        rows = [[text.number(getattr(p, key), spec) for key, spec in columns] for p in self.points]
        return text.table([["load", *map(self._title, keys)], *rows]) if keys else ""
