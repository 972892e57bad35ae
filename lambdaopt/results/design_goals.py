"""How a design shows the value that it was made for: one view for each goal."""

import abc
from typing import ClassVar

from lambdaopt.common import text
from lambdaopt.results.design_data import DesignData, Measured, is_too_rare

# A baseline that the design beats by this much carries almost nothing.
_FIVEFOLD = 4 - 1e-9


class GoalView(abc.ABC):
    """The words, the table cells and the keys that depend on a design's goal."""

    keys: ClassVar[tuple[str, ...]]  # the fields that answer its question, the main one first
    why_missing: ClassVar[str | None] = None  # for a design or a baseline without that value

    def __init__(self, design: DesignData) -> None:
        self.design = design
        self.is_exact = design.evaluation == "exact"

    @abc.abstractmethod
    def headline(self) -> str:
        """Return the answer in one line."""

    @abc.abstractmethod
    def titles(self) -> list[str]:
        """Return the titles of the table's columns for the value."""

    @abc.abstractmethod
    def cells(self, measured: Measured) -> list[str]:
        """Return what those columns hold for the design or a baseline."""

    def main_column(self) -> str:
        """Return the key of the value that a sweep draws."""
        return self.keys[0]

    def gain_cell(self, measured: Measured, gain: float | None) -> str:
        """Return the design's gain over a baseline."""
        if gain is not None and gain > _FIVEFOLD:
            return "fivefold or more"
        return text.number(gain, "+.1%")

    def notes(self) -> list[str]:
        """Return sentences that help to read the table."""
        hopeless = [each.name for each in self.design.baselines if (each.gain or 0) > _FIVEFOLD]
        if not hopeless:
            return []
        return [f"Next to the design, these carry almost nothing: {', '.join(hopeless)}."]

    def cautions(self) -> list[str]:
        """Return sentences without which the value could mislead."""
        return []

    def _interval(self, low: float | None, high: float | None, spec: str = ".4g") -> str:
        """Return an interval to put after its value, or nothing if that is exact."""
        return "" if self.is_exact else f" ({text.interval(low, high, spec)})"

    def _describe_targets(self) -> str:
        if self.design.classes:
            return "every class's target"
        return f"PLR {self.design.target_plr:g}"


class PeakView(GoalView):
    """The peak throughput, and the load at which it is reached."""

    keys = (
        "peak_throughput",
        "peak_throughput_low",
        "peak_throughput_high",
        "peak_load",
        "peak_users",
    )
    why_missing = "not resolved by so few frames"

    def headline(self) -> str:
        design = self.design
        if design.peak_throughput is None:
            return f"Peak throughput: {self.why_missing}"
        interval = self._interval(design.peak_throughput_low, design.peak_throughput_high)
        return (
            f"Peak throughput: {design.peak_throughput:.4g}{interval} at load "
            f"{design.peak_load:.4g}, {_users(design.peak_users)} per frame"
        )

    def titles(self) -> list[str]:
        return ["peak", "users" if self.is_exact else "95% interval"]

    def cells(self, measured: Measured) -> list[str]:
        if measured.peak_throughput is None:
            detail = "not resolved"
        elif self.is_exact:
            detail = str(measured.peak_users)
        else:
            detail = text.interval(measured.peak_throughput_low, measured.peak_throughput_high)
        return [text.number(measured.peak_throughput), detail]


class MaxLoadView(GoalView):
    """The largest load that meets the targets. A real network has it in users per frame first."""

    keys = (
        "max_load",
        "max_load_low",
        "max_load_high",
        "max_users",
        "max_users_low",
        "max_users_high",
        "plr_at_max_users",
    )
    why_missing = "misses the target"

    @property
    def _in_users(self) -> bool:
        return self.design.network.placement.is_deployment

    def main_column(self) -> str:
        return "max_users" if self._in_users else "max_load"

    def headline(self) -> str:
        design = self.design
        load = f"load {design.max_load:.4g}"
        load += self._interval(design.max_load_low, design.max_load_high)
        users = f"{_users(design.max_users)} per frame"
        users += self._interval(design.max_users_low, design.max_users_high, "d")
        parts = [users, load] if self._in_users else [load, users]
        if self.is_exact and not design.classes:
            parts.append(f"at a PLR of {design.plr_at_max_users:.4g}")
        return f"At {self._describe_targets()}: {', '.join(parts)}"

    def titles(self) -> list[str]:
        unit = "users" if self._in_users else "load"
        return [unit, "users" if self.is_exact else "95% interval"]

    def cells(self, measured: Measured) -> list[str]:
        if measured.max_load is None:
            return ["-", "not met"]
        if self.is_exact:
            return [f"{measured.max_load:.4g}", str(measured.max_users)]
        if self._in_users:
            interval = text.interval(measured.max_users_low, measured.max_users_high, "d")
            return [str(measured.max_users), interval]
        interval = text.interval(measured.max_load_low, measured.max_load_high)
        return [f"{measured.max_load:.4g}", interval]

    def cautions(self) -> list[str]:
        design = self.design
        found = []
        if design.max_load_low is None and design.stopped_by == "precision":
            found.append(
                "Even one user alone loses about as much as the target allows, so no load is "
                "confirmed; loosen the target, or improve the coverage or the channel."
            )
        elif design.max_load_low is None:
            found.append(
                "So few frames cannot confirm the target at any load; raise --max-time or --frames "
                "before you deploy this."
            )
        if design.max_users == design.network.population:
            found.append(
                "That is the whole population in every frame, so no design can carry more; add "
                f"--users {design.max_users} to find the least energy that does it."
            )
        return found


class GivenLoadView(GoalView):
    """What the two goals at a given load share: the loss rate there."""

    def titles(self) -> list[str]:
        return ["PLR"] if self.is_exact else ["PLR", "95% interval"]

    def cells(self, measured: Measured) -> list[str]:
        if self.is_exact:
            return [text.number(measured.plr_at_users)]
        interval = text.interval(measured.plr_at_users_low, measured.plr_at_users_high, ".3g")
        if self._has_only_a_bound(measured):
            return [f"< {measured.plr_at_users_high:.3g}", interval]
        return [text.number(measured.plr_at_users), interval]

    def _has_only_a_bound(self, measured: Measured) -> bool:
        """Return whether to show the upper end of the interval in place of the rate."""
        return not self.is_exact and measured.plr_at_users == 0

    def _describe_load(self) -> str:
        design = self.design
        assert design.users is not None
        return f"{_users(design.users)} per frame (load {design.users / design.network.checks:.4g})"

    def _describe_plr(self) -> str:
        design = self.design
        if self._has_only_a_bound(design):
            return f"below {design.plr_at_users_high:.3g}"
        interval = self._interval(design.plr_at_users_low, design.plr_at_users_high, ".3g")
        return f"{design.plr_at_users:.4g}{interval}"


class LeastPlrView(GivenLoadView):
    """The least loss at a given load."""

    keys = ("plr_at_users", "plr_at_users_low", "plr_at_users_high", "users")

    def headline(self) -> str:
        return f"With {self._describe_load()}: PLR {self._describe_plr()}"

    def _has_only_a_bound(self, measured: Measured) -> bool:
        # Rates from a few losses would invite a ranking by noise.
        return is_too_rare(measured)

    def gain_cell(self, measured: Measured, gain: float | None) -> str:
        if gain is not None and 0.999 < gain < 1:
            return "over 99.9%"
        return text.number(gain, "+.1%")

    def notes(self) -> list[str]:
        if all(each.gain is None for each in self.design.baselines):
            return []
        return ["The gain is the share of a baseline's loss that the design saves."]

    def cautions(self) -> list[str]:
        design = self.design
        if not is_too_rare(design):
            return []
        caution = (
            f"The least loss is too rare to measure in {text.counted(design.frames, 'frame')}, so "
            "no gain is given, and other distributions may lose less. Raise --frames, or give "
            "--precision and a longer --max-time"
        )
        if design.network.single_station:
            caution += ", or try --evaluation exact"
        return [caution + "."]


class LeastEnergyView(GivenLoadView):
    """The least mean degree that meets the targets at a given load."""

    keys = ("mean_degree", "plr_at_users", "plr_at_users_low", "plr_at_users_high", "users")

    def headline(self) -> str:
        design = self.design
        headline = (
            f"With {self._describe_load()}, at {self._describe_targets()}: mean degree "
            f"{design.mean_degree:.4g}"
        )
        if design.classes:
            return headline
        return f"{headline}, PLR {self._describe_plr()}"

    def gain_cell(self, measured: Measured, gain: float | None) -> str:
        return "misses the target" if gain is None else f"{gain:+.1%}"

    def notes(self) -> list[str]:
        if all(each.gain is None for each in self.design.baselines):
            return []
        return ["The gain is the share of a baseline's energy that the design saves."]

    def cautions(self) -> list[str]:
        design = self.design
        judged = design.classes or [design]
        if all((each.plr_at_users_high or 0) <= (each.target_plr or 1) for each in judged):
            return []
        if all((each.plr_at_users or 0) <= (each.target_plr or 1) for each in judged):
            finding = "The simulated loss rate meets the target, but its interval reaches above it"
        else:
            finding = "The simulated loss rate lies above the target, though within its interval"
        return [f"{finding}; for a margin, give a lower --target-plr."]


_VIEWS: dict[str, type[GoalView]] = {
    "peak_throughput": PeakView,
    "max_load": MaxLoadView,
    "least_plr": LeastPlrView,
    "least_energy": LeastEnergyView,
}


def view_of(design: DesignData) -> GoalView:
    """Return the view for the design's goal."""
    return _VIEWS[design.goal](design)


def _users(count: int | None) -> str:
    return "1 user" if count == 1 else f"{count} users"
