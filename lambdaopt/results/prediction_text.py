"""The tables that `lambdaopt predict` prints, and what their columns mean."""

from collections.abc import Mapping, Sequence

from lambdaopt.common import text
from lambdaopt.model.printing import printed
from lambdaopt.results.age import describe_least_age, format_age
from lambdaopt.results.predicted_points import PredictedClass, PredictedPoint

# The columns after the load, the most useful first. Those of each tuple make one table.
_TABLES_OF_MANY_STATIONS = (
    ("users", "update_rate", "error_floor", "plr", "throughput"),
    ("finite_plr", "finite_plr_lower_bound", "finite_plr_upper_bound"),
)
_OF_A_LARGE_NETWORK = ("plr_lower_bound", "plr_upper_bound", "plr_mean_area")
_TABLE_OF_ONE_STATION = ("users", "update_rate", "finite_plr", "mean_age", "error_floor")
_TITLES = {
    "load": "load",
    "plr": "PLR",
    "throughput": "throughput",
    "plr_lower_bound": "at least",
    "plr_upper_bound": "at most",
    "plr_mean_area": "mean-area",
    "users": "users",
    "update_rate": "update rate",
    "finite_plr": "finite PLR",
    "finite_plr_lower_bound": "finite min",
    "finite_plr_upper_bound": "finite max",
    "mean_age": "mean age",
    "error_floor": "error floor",
}
# A bound on a loss rate says nothing outside this range.
_LEAST_USEFUL_BOUND = 0.0
_MOST_USEFUL_BOUND = 0.9


class PredictionTables:
    """Which columns a prediction prints. `kinds` names the values that it has."""

    def __init__(self, kinds: Mapping[str, str], single_station: bool, is_finite: bool) -> None:
        self._titles = dict(_TITLES)
        self._kinds = kinds
        self._tables: Sequence[Sequence[str]]
        if single_station:
            # Its floor is its exact loss rate, wherever both are known.
            finite = _TABLE_OF_ONE_STATION[:-1] if "finite_plr" in kinds else _TABLE_OF_ONE_STATION
            self._tables = [(*finite, "plr", "throughput")]
        else:
            # A finite network can lose less, or more, than the bounds of a large one say.
            large = ("plr_mean_area",) if is_finite else _OF_A_LARGE_NETWORK
            first, second = _TABLES_OF_MANY_STATIONS
            self._tables = [(*first, *large), second]
        if "error_floor" in kinds or (single_station and "finite_plr" in kinds):
            self._titles["plr"] = "asymptotic PLR" if single_station else "tree's PLR"
            self._titles["throughput"] = "its throughput"

    def of_group(self, group: PredictedClass) -> str:
        """The tables of one class, or of all users, and their least age."""
        parts = [self._table(group.points, keys) for keys in self._filled(group.points)]
        if group.name and parts:
            heading = f"{group.name}: {group.share * 100:.4g}% of the users"
            heading += f", with {printed(group.distribution)}"
            parts[0] = f"{text.paragraph(heading)}\n{parts[0]}"
        has_ages = any(point.mean_age is not None for point in group.points)
        if group.least_age is not None:
            parts.append(text.paragraph(f"Least age: {describe_least_age(group.least_age)}"))
        elif has_ages and len({point.users for point in group.points}) > 1:
            parts.append("Least age: at an end of these loads, or beyond it")
        return text.blocks(*parts)

    def legend(self, points: Sequence[PredictedPoint], meanings: Mapping[str, str]) -> list[str]:
        """A sentence for each column that is printed, which says how far it can be trusted."""
        return [
            f"{self._titles[key]}: {self._kinds[key]}; {meanings[key]}."
            for keys in self._filled(points)
            for key in keys
            if key in meanings
        ]

    def _filled(self, points: Sequence[PredictedPoint]) -> list[list[str]]:
        tables = [
            [key for key in keys if any(_value(point, key) is not None for point in points)]
            for keys in self._tables
        ]
        return [keys for keys in tables if keys]

    def _table(self, points: Sequence[PredictedPoint], keys: Sequence[str]) -> str:
        keys = ["load", *keys]
        rows = [[self._titles[key] for key in keys]]
        rows += [[_cell(key, _value(point, key)) for key in keys] for point in points]
        return text.table(rows)


def _value(point: PredictedPoint, key: str) -> float | None:
    value: float | None = getattr(point, key)
    if value is None:
        return None
    if key.endswith("_lower_bound") and value <= _LEAST_USEFUL_BOUND:
        return None
    if key.endswith("_upper_bound") and value > _MOST_USEFUL_BOUND:
        return None
    return value


def _cell(key: str, value: float | None) -> str:
    if key == "mean_age":
        return format_age(value)
    return text.number(value, "d" if key == "users" else ".4g")
