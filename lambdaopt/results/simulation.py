"""The results of `simulate` and `verify`, and how any result was simulated."""

from typing import Any

from lambdaopt.common import text
from lambdaopt.common.records import Result, result
from lambdaopt.model.channels.collision import Collision
from lambdaopt.model.decoders import reach_of
from lambdaopt.model.network import Network
from lambdaopt.model.traffic import DEFAULT_TRAFFIC
from lambdaopt.results.curve import Curve, describe_setting
from lambdaopt.results.hearing import LossesByHearing
from lambdaopt.results.receiver import Basis
from lambdaopt.results.threshold import Optimum
from lambdaopt.results.threshold_text import optimum_summary


@result
class RunRecord:
    """How a result was simulated. `stopped_by` is frames, precision, time, interrupt or store."""

    network: Network
    decoder: str
    seed: int
    precision: float | None
    max_time: float | None
    stopped_by: str
    max_rounds: int | None = None

    def _ending(self, frames: str) -> str:
        stop = describe_stop(self.stopped_by, self.precision, self.max_time)
        return text.paragraph(f"{frames}, seed {self.seed}; {stop}. Intervals are 95%.")


def describe_stop(stopped_by: str, precision: float | None, max_time: float | None) -> str:
    if stopped_by == "precision":
        return f"stopped at the precision of {100 * (precision or 0):g}%"
    if stopped_by == "time":
        return f"stopped by the time cap of {max_time:g} s, short of the goal (see --max-time)"
    if stopped_by == "interrupt":
        return "interrupted"
    if stopped_by == "store":
        return "stopped short of the goal, because the store failed"
    if precision is None:
        return "stopped at the frames asked for"
    return f"stopped at a limit on frames, short of {100 * precision:g}% (--precision lifts it)"


@result
class Simulation(RunRecord, Curve):
    """The curve of one distribution. All points share their frames, so their errors correlate."""

    by_hearing: LossesByHearing | None = None

    def __str__(self) -> str:
        return text.blocks(
            self._body(), str(self.by_hearing or ""), self._ending(f"{self.frames:,} frames")
        )


@result
class Candidate(Simulation):
    """A simulated curve beside its estimate. The `..._at_threshold` values are None if G• is 0.

    `verdict` compares the peak throughput that the and-or tree predicts with the simulated one. It
    is close (within 3%), optimistic, pessimistic, or unclear if the gap is within the noise.
    `names` says if it is a standard distribution, or the optimum of `verify_optimum`.
    """

    threshold: float
    predicted_plr_at_threshold: float | None
    simulated_plr_at_threshold: float | None
    simulated_plr_at_threshold_low: float | None
    simulated_plr_at_threshold_high: float | None
    finite_plr_at_threshold: float | None = None
    predicted_peak_throughput: float
    verdict: str
    names: tuple[str, ...] = ()

    def _summary(self, at_plr: float | None) -> str:
        names = f" ({', '.join(self.names)})" * bool(self.names)
        at = f" at PLR {at_plr:g}" if at_plr else ""
        lines = [f"{self.distribution:.6g}{names}", f"Threshold estimate{at}: {self.threshold:.6g}"]
        if self.simulated_plr_at_threshold is None:
            lines[1] += f", because {'every load loses more' if at else 'degree 1 has weight'}"
        else:
            low, high = self.simulated_plr_at_threshold_low, self.simulated_plr_at_threshold_high
            lines.append(
                f"PLR there: predicted {self.predicted_plr_at_threshold:.3g}, "
                f"simulated {self.simulated_plr_at_threshold:.3g} "
                f"({text.interval(low, high, '.3g')})"
            )
        if self.finite_plr_at_threshold is not None:
            lines.append(f"Exact PLR there, in this frame: {self.finite_plr_at_threshold:.3g}")
        opening = f"The estimate is {self.verdict} here"
        if self.verdict == "unclear":
            opening = "There are too few frames to judge the estimate"
        verdict = f"{opening}: it predicts a peak of {self.predicted_peak_throughput:.3g}."
        findings = self._findings()
        return text.blocks(
            "\n".join([*lines, findings, text.paragraph(verdict)]), str(self.by_hearing or "")
        )


@result
class Verification(RunRecord, Result):
    """`candidates` come best first. `inseparable` lists pairs of their indices within noise.

    `estimate` holds the channel and the loss rate of the candidates' thresholds.
    """

    candidates: tuple[Candidate, ...]
    ranked_by: str
    inseparable: tuple[tuple[int, int], ...]
    estimate: Basis = Basis(Collision())

    def _rows(self) -> list[dict[str, Any]]:
        return [row for candidate in self.candidates for row in candidate._rows()]

    def _assumptions(self) -> list[str]:
        """Where the tree is not what was simulated."""
        reach, alone = reach_of(self.decoder), self.network.single_station
        differs = {
            "spatio-temporal decoding": not reach.across_slots
            or not (reach.across_stations or alone),
            "no cap on rounds": self.max_rounds is not None,
            "endless frames, in which Poisson traffic is as even as fixed": self.network.traffic
            != DEFAULT_TRAFFIC,
        }
        return [words for words, unlike in differs.items() if unlike]

    def __str__(self) -> str:
        notes = [f"Ranked by {self.ranked_by}."] if len(self.candidates) > 1 else []
        notes += [f"The data cannot separate {a + 1} and {b + 1}." for a, b in self.inseparable]
        if self.network.placement.real:
            notes.append(
                f"The estimate takes the mean hearing, {self.network.delta:.3g}, as delta."
            )
        notes += self.estimate.sentences("The estimate", self.network)
        if assumed := self._assumptions():
            notes.append(f"The estimate assumes {' and '.join(assumed)}.")
        frames = [candidate.frames for candidate in self.candidates]
        span = " to ".join(f"{count:,}" for count in sorted({min(frames), max(frames)}))
        return text.blocks(
            describe_setting(self),
            *(
                f"{place}. {candidate._summary(self.estimate.at_plr)}"
                for place, candidate in enumerate(self.candidates, start=1)
            ),
            text.paragraph(" ".join(notes)),
            self._ending(f"{span} frames each"),
        )


@result
class VerifiedOptimum(Verification, Optimum):
    """The keys of `Optimum` and of `Verification` together; `seed` is the simulation's."""

    def __str__(self) -> str:
        return text.blocks(optimum_summary(self), super().__str__())
