"""The results of `verify` and `verify_optimum`."""

from collections.abc import Sequence
from typing import ClassVar

from lambdaopt.common import text
from lambdaopt.common.records import Plot, Result, Row, result
from lambdaopt.model.channels.collision import Collision
from lambdaopt.model.printing import printed
from lambdaopt.results.chart import Chart
from lambdaopt.results.curve import series_of
from lambdaopt.results.curve_text import findings_text
from lambdaopt.results.hearing import hearing_text
from lambdaopt.results.map_choice import MapChoice
from lambdaopt.results.optimum import Optimum
from lambdaopt.results.receiver import Basis
from lambdaopt.results.run_record import RunRecord
from lambdaopt.results.run_text import describe_setting, ending_sentence, setting_sentences
from lambdaopt.results.simulation import Simulation
from lambdaopt.results.threshold_notes import (
    SINGLE_STATION_NOTE,
    TREE_ESTIMATE,
    random_network_note,
    unproved_notes,
)


@result
class Candidate(Simulation):
    """A simulated curve beside its and-or tree estimate. It has all fields of a `Simulation`.

    At a precision, each point has the frames that it needed, and `frames` is the most of them.

    Attributes
    ----------
    threshold : float
        The threshold estimate G•.
    predicted_plr_at_threshold : float or None
        The tree's loss rate just below G•. Like all values at the threshold, it is None if G• is 0
        or beyond a finite population.
    simulated_plr_at_threshold : float or None
        The simulated loss rate at the number of users nearest to G•.
    simulated_plr_at_threshold_low, simulated_plr_at_threshold_high : float or None
        Its 95% interval.
    finite_plr_at_threshold : float or None
        The exact loss rate there, for a single station where that is cheap.
    predicted_peak_throughput : float
        The peak throughput that the tree predicts.
    verdict : str
        How that compares with the simulated peak: close (within 3%), optimistic, pessimistic, or
        unclear if the gap is within the noise.
    names : tuple of str
        Its labels, and its names if it is a standard distribution or the optimum of
        `verify_optimum`.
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

    def _main_figures(self) -> Row:
        estimate: Row = {
            "threshold": self.threshold,
            "predicted_peak_throughput": self.predicted_peak_throughput,
            "verdict": self.verdict,
        }
        return estimate | super()._main_figures()


@result
class Verification(RunRecord, Result):
    """Distributions that were simulated side by side, each beside its estimate.

    Attributes
    ----------
    candidates : tuple of Candidate
        The distributions' curves, the best first.
    ranked_by : str
        The value that put them in order: the load at a target, or the peak throughput.
    inseparable : tuple of (int, int)
        The pairs of indices into `candidates` whose values differ by no more than noise.
    estimate : Basis
        The `channel` and the loss rate `at_plr` that the candidates' thresholds are for.
    network : Network
        The network that was simulated.
    decoder : str
        The decoder's name.
    max_rounds : int or None
        The cap on the decoder's rounds.
    seed : int
        The seed of the random numbers.
    precision : float or None
        The relative half-width that was asked for, or None if a number of frames was.
    max_time : float or None
        The time cap in seconds.
    stopped_by : str
        What ended the run: frames, precision, time, interrupt, store or scheduler.
    version : str
        The version of lambdaopt.
    """

    candidates: tuple[Candidate, ...]
    ranked_by: str
    inseparable: tuple[tuple[int, int], ...]
    estimate: Basis = Basis(Collision())

    _plot: ClassVar[Plot | None] = Plot.CURVES

    def __str__(self) -> str:
        return text.blocks(*map(text.paragraph, self._whose_estimate()), _text(self))

    def _whose_estimate(self) -> tuple[str, ...]:
        if self.network.placement.is_deployment:
            return (random_network_note(self.network.delta),)
        return ()

    def _rows(self) -> list[Row]:
        return [row | _name_of(each) for each in self.candidates for row in each._rows()]

    def _latex_rows(self) -> list[Row]:
        return [
            {**_name_of(each), "distribution": each.distribution, **each._main_figures()}
            for each in self.candidates
        ]

    def _latex_columns(self) -> Sequence[str]:
        return ["name", "distribution", "threshold", *self._answer_columns()[:3], "peak_throughput"]

    def _answer_columns(self) -> Sequence[str]:
        return self.candidates[0]._answer_columns()

    def _cautions(self) -> tuple[str, ...]:
        return self._whose_estimate()

    def _main_figures(self) -> Row:
        """Those of the best candidate."""
        best = self.candidates[0]
        return {"distribution": best.distribution, **best._main_figures()}

    def _main_column(self) -> str | None:
        return "peak_throughput"

    def _remarks(self) -> tuple[str, ...]:
        verdicts = [
            f"{place}. {_title(candidate)}. {_verdict_sentence(candidate)}"
            for place, candidate in enumerate(self.candidates, start=1)
        ]
        setting = setting_sentences(self, "Simulated with ")
        return (*self._whose_estimate(), *setting, *verdicts, *_notes(self), _ending(self))

    def _chart(self) -> Chart:
        series = [
            each
            for candidate in self.candidates
            for each in series_of(candidate, ", ".join(candidate.names))
        ]
        return Chart(series=tuple(series))

    def _map_choice(self) -> MapChoice:
        return self.candidates[0]._map_choice()


@result
class VerifiedOptimum(Verification, Optimum):
    """An `Optimum` and its `Verification` beside the standard distributions, in one result.

    It has the fields of both. `seed` is the simulation's.
    """

    def __str__(self) -> str:
        return text.blocks(self._text(self._cautions()), _text(self))

    def _main_figures(self) -> Row:
        """Those of the optimum, also if a standard distribution did better in the simulation."""
        own = next(each for each in self.candidates if each.distribution == self.distribution)
        values = Optimum._main_figures(self)
        for key, value in own._main_figures().items():
            values.setdefault(key, value)
        values["best_simulated"] = self.candidates[0].distribution
        return values

    def _cautions(self) -> tuple[str, ...]:
        """The optimum's notes, without the advice to run a simulation."""
        kind = SINGLE_STATION_NOTE if self.delta is None else f"{TREE_ESTIMATE}."
        unproved = unproved_notes(self.threshold, self.upper_bound) if self.method == "lp" else ()
        return (*self._whose_estimate(), kind, *unproved)


def _name_of(candidate: Candidate) -> Row:
    return {"name": ", ".join(candidate.names) or None}


def _text(checked: Verification) -> str:
    summaries = [
        f"{place}. {_candidate_text(candidate, checked.estimate.at_plr)}"
        for place, candidate in enumerate(checked.candidates, start=1)
    ]
    return text.blocks(
        describe_setting(checked),
        *summaries,
        text.paragraph(" ".join(_notes(checked))),
        text.paragraph(_ending(checked)),
    )


def _candidate_text(candidate: Candidate, at_plr: float | None) -> str:
    lines = [
        _title(candidate),
        *_threshold_lines(candidate, at_plr),
        findings_text(candidate),
        text.paragraph(_verdict_sentence(candidate)),
    ]
    return text.blocks("\n".join(lines), hearing_text(candidate.by_hearing))


def _title(candidate: Candidate) -> str:
    if candidate.names:
        return f"{printed(candidate.distribution)} ({', '.join(candidate.names)})"
    return printed(candidate.distribution)


def _threshold_lines(candidate: Candidate, at_plr: float | None) -> list[str]:
    at = f" at PLR {at_plr:g}" if at_plr else ""
    whose = " for a random network" if candidate.network.placement.is_deployment else ""
    threshold = f"Threshold estimate{at}{whose}: {candidate.threshold:.6g}"
    if candidate.simulated_plr_at_threshold is None:
        if candidate.threshold > 0:
            return [f"{threshold}, more than this population can send"]
        why_zero = "every load loses more" if at_plr else "degree 1 has weight"
        return [f"{threshold}, because {why_zero}"]

    interval = text.interval(
        candidate.simulated_plr_at_threshold_low, candidate.simulated_plr_at_threshold_high, ".3g"
    )
    predicted = "random network" if whose else "predicted"
    lines = [
        threshold,
        f"PLR there: {predicted} {candidate.predicted_plr_at_threshold:.3g}, "
        f"simulated {candidate.simulated_plr_at_threshold:.3g} ({interval})",
    ]
    if candidate.finite_plr_at_threshold is not None:
        lines.append(f"Exact PLR there, in this frame: {candidate.finite_plr_at_threshold:.3g}")
    return lines


def _verdict_sentence(candidate: Candidate) -> str:
    if candidate.verdict == "unclear":
        opening = "There are too few frames to judge the estimate"
    else:
        opening = f"The estimate is {candidate.verdict} here"
    whose = " for a random network" if candidate.network.placement.is_deployment else ""
    return f"{opening}: it predicts a peak of {candidate.predicted_peak_throughput:.3g}{whose}."


def _notes(checked: Verification) -> list[str]:
    """How the candidates were ranked, and what their estimates assume."""
    network = checked.network
    notes = []
    if len(checked.candidates) > 1:
        notes.append(f"Ranked by {checked.ranked_by}.")
    for better, worse in checked.inseparable:
        notes.append(f"The data cannot separate {better + 1} and {worse + 1}.")
    notes += checked.estimate.sentences("The estimate", network)
    assumed = _assumptions(checked)
    if assumed:
        notes.append(f"The estimate assumes {' and '.join(assumed)}.")
    return notes


def _assumptions(checked: Verification) -> list[str]:
    """Where the and-or tree is not what was simulated."""
    network = checked.network
    assumed = []
    if not network.summary.cancels_everywhere(checked.decoder):
        assumed.append("spatio-temporal decoding")
    if checked.max_rounds is not None:
        assumed.append("no cap on rounds")
    if network.traffic_law.random_counts:
        traffic = "Poisson traffic" if network.population is None else "a population's traffic"
        assumed.append(f"asymptotically long frames, in which {traffic} is as even as fixed")
    return assumed


def _ending(checked: Verification) -> str:
    frames = [point.frames for candidate in checked.candidates for point in candidate.points]
    if min(frames) == max(frames):
        return ending_sentence(checked, f"{frames[0]:,} frames each")
    return ending_sentence(checked, f"{min(frames):,} to {max(frames):,} frames a point")
