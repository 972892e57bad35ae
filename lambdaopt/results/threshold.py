"""The result of `threshold`."""

from collections.abc import Sequence
from typing import Any, ClassVar

from lambdaopt.analysis.slot_curves import ChannelLike
from lambdaopt.common import text
from lambdaopt.common.records import Plot, Result, Row, cells, result
from lambdaopt.model.channels import checked_receiver
from lambdaopt.model.coverage import describe_delta
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.model.printing import printed
from lambdaopt.results.receiver import dict_with_channel
from lambdaopt.results.threshold_notes import random_network_note


@result
class Threshold(Result):
    """The threshold estimate G• of one distribution, and its bounds.

    Attributes
    ----------
    version : str
        The version of lambdaopt that computed it.
    channel : Collision, Fading or object with ``slot_curve``
        The receiver that was analysed.
    distribution : DegreeDistribution
        The distribution Λ.
    delta : float or None
        The mean number of stations that hear a user, or None for a single station.
    at_plr : float or None
        If set, both thresholds are the largest loads that are predicted to lose no more than this.
    grid_points : int or None
        The number of points of the paper's grid test, if that was asked for.
    threshold : float
        G•, in users per station per slot. With `grid_points` it is the grid test's, which can be
        above `exact_threshold`.
    exact_threshold : float
        G• with no grid.
    stability_bound : float or None
        e^δ / (δ (2Λ_2 + δΛ_1)), which G• never passes. It is given for plain collisions without
        `at_plr`, where it is finite.
    degree_two_bound : float or None
        The looser e^δ / (2δΛ_2), under the same conditions.
    converse_bound : float or None
        For a single station, the load that no distribution with this mean degree passes.
    mean_degree : float
        λ, the mean number of replicas of a packet.
    uncovered : float
        The share of users whom no station hears, far from the border. For a station list or a log,
        it is that network's own, while all other values are those of a random network.
    plr_floor : float or None
        The least predicted loss rate: that of the and-or tree as the load tends to 0.
    notes : tuple of str
        What kind of value the threshold is, and why it is 0 if it is.
    """

    channel: ChannelLike = "collision"
    distribution: DegreeDistribution
    delta: float | None
    at_plr: float | None = None
    grid_points: int | None
    threshold: float
    exact_threshold: float
    stability_bound: float | None
    degree_two_bound: float | None
    converse_bound: float | None = None
    mean_degree: float
    uncovered: float
    plr_floor: float | None = None
    notes: tuple[str, ...]
    _beside_deployment: bool = False

    _plot: ClassVar[Plot | None] = Plot.THRESHOLD

    def to_dict(self) -> dict[str, Any]:
        """Give the result as the plain data that ``--json`` prints.

        Returns
        -------
        dict
            The attributes, with the channel as its name and its parameters under that name.
        """
        return dict_with_channel(self, self.channel)

    def _rows(self) -> list[Row]:
        receiver = checked_receiver(self.channel)
        row: Row = {key: value for key, value in cells(self).items() if key != "channel"}
        row["channel"] = receiver.name
        row.update(receiver.to_dict())
        return [row]

    def _main_figures(self) -> Row:
        return {
            "distribution": self.distribution,
            "threshold": self.threshold,
            "exact_threshold": self.exact_threshold,
            "stability_bound": self.stability_bound,
            "converse_bound": self.converse_bound,
            "mean_degree": self.mean_degree,
            "plr_floor": self.plr_floor,
        }

    def _main_column(self) -> str | None:
        return "threshold"

    def _latex_columns(self) -> Sequence[str]:
        thresholds = ["threshold", "exact_threshold"] if self.grid_points else ["threshold"]
        of_distribution = ["mean_degree", "converse_bound", "table"]
        return ["delta", "at_plr", "distribution", *thresholds, *of_distribution]

    def _remarks(self) -> tuple[str, ...]:
        parts = [self._coverage()]
        receiver = checked_receiver(self.channel)
        if not receiver.plain:
            parts.append(str(receiver))
        if self.at_plr is not None:
            parts.append(f"at PLR {self.at_plr:g}")
        return (f"For {', '.join(parts)}.",)

    def __str__(self) -> str:
        return self._text(self.notes)

    def _text(self, notes: Sequence[str]) -> str:
        """Its values and then these notes, but for the one on whose values they are."""
        lead = random_network_note(self.delta) if self._beside_deployment else ""
        after = [text.paragraph(note) for note in notes if note != lead]
        return text.blocks(text.paragraph(lead), _aligned(self._lines()), "\n".join(after))

    def _coverage(self) -> str:
        coverage = describe_delta(self.delta)
        return f"a random network with {coverage}" if self._beside_deployment else coverage

    def _printed_distribution(self) -> str:
        return printed(self.distribution)

    def _lines(self) -> list[tuple[str, str]]:
        """The names and values that are printed."""
        receiver = checked_receiver(self.channel)
        lines = [("Network", self._coverage())]
        if not receiver.plain:
            lines.append(("Receiver", str(receiver)))
        lines.append(("Distribution", self._printed_distribution()))
        if self.grid_points is not None:
            lines.append((f"Estimate on {self.grid_points} grid points", _load(self.threshold)))
            lines.append(("Exact threshold estimate", _load(self.exact_threshold)))
        elif self.at_plr is not None:
            lines.append((f"Threshold estimate at PLR {self.at_plr:g}", _load(self.threshold)))
        else:
            lines.append(("Threshold estimate", _load(self.threshold)))
        if self.converse_bound is not None:
            lines.append(("Converse bound", f"{_load(self.converse_bound)} at this mean degree"))
        if receiver.plain and self.at_plr is None:
            lines.append(("Stability bound", _load(self.stability_bound)))
            lines.append(("Bound from degree 2 alone", _load(self.degree_two_bound)))
        lines.append(("Mean degree", f"{self.mean_degree:.6g}"))

        if self._beside_deployment:
            lines.append(("Least predicted PLR", f"{self.plr_floor:.3g} in the random network"))
            lines.append(("Uncovered share", f"{self.uncovered:.3g} in your network"))
            return lines
        where = "" if self.delta is None else " in a large network"
        lines.append(("Uncovered share", f"{self.uncovered:.3g}{where}"))
        if self.plr_floor is not None and self.plr_floor > self.uncovered * (1 + 1e-9):
            lines.append(("Least predicted PLR", f"{self.plr_floor:.3g}"))
        return lines


def _load(value: float | None) -> str:
    if value is None:
        return "none"
    return f"{value:.6f}" if 0.1 <= value < 1e4 else f"{value:.6g}"


def _aligned(lines: Sequence[tuple[str, str]]) -> str:
    """Names beside values. A long value gets a line of its own, so that it can still be pasted."""
    width = 2 + max(len(name) for name, _ in lines)
    rows = []
    for name, value in lines:
        if width + len(value) <= text.WIDTH:
            rows.append(name.ljust(width) + value)
        else:
            rows.append(f"{name}\n  {value}")
    return "\n".join(rows)
