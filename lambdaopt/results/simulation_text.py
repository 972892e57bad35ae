"""The results of `simulate` and `verify` as text."""

from typing import TYPE_CHECKING

from lambdaopt.common import text
from lambdaopt.model.printing import printed
from lambdaopt.results.curve_text import age_remarks, curve_text, findings_text
from lambdaopt.results.hearing import hearing_text
from lambdaopt.results.run_text import describe_setting, ending_sentence, setting_sentences
from lambdaopt.results.threshold_text import optimum_summary

if TYPE_CHECKING:
    from lambdaopt.results.simulation import Candidate, Simulation, Verification, VerifiedOptimum


def simulation_text(curve: "Simulation") -> str:
    """What `simulate` prints."""
    ending = ending_sentence(curve, f"{curve.frames:,} frames")
    return text.blocks(curve_text(curve), hearing_text(curve.by_hearing), text.paragraph(ending))


def simulation_remarks(curve: "Simulation") -> tuple[str, ...]:
    """What stands beside a simulation's table in a notebook."""
    return (
        *setting_sentences(curve, f"Simulated: {printed(curve.distribution)} with "),
        *age_remarks(curve),
        ending_sentence(curve, f"{curve.frames:,} frames"),
    )


def verification_text(checked: "Verification") -> str:
    """What `verify` prints."""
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


def verification_remarks(checked: "Verification") -> tuple[str, ...]:
    """What stands beside a verification's table in a notebook."""
    verdicts = [
        f"{place}. {_title(candidate)}. {_verdict_sentence(candidate)}"
        for place, candidate in enumerate(checked.candidates, start=1)
    ]
    setting = setting_sentences(checked, "Simulated with ")
    return (*setting, *verdicts, *_notes(checked), _ending(checked))


def verified_optimum_text(optimum: "VerifiedOptimum") -> str:
    """What `optimize --verify` prints."""
    return text.blocks(optimum_summary(optimum), verification_text(optimum))


def _candidate_text(candidate: "Candidate", at_plr: float | None) -> str:
    lines = [
        _title(candidate),
        *_threshold_lines(candidate, at_plr),
        findings_text(candidate),
        text.paragraph(_verdict_sentence(candidate)),
    ]
    return text.blocks("\n".join(lines), hearing_text(candidate.by_hearing))


def _title(candidate: "Candidate") -> str:
    if candidate.names:
        return f"{printed(candidate.distribution)} ({', '.join(candidate.names)})"
    return printed(candidate.distribution)


def _threshold_lines(candidate: "Candidate", at_plr: float | None) -> list[str]:
    at = f" at PLR {at_plr:g}" if at_plr else ""
    threshold = f"Threshold estimate{at}: {candidate.threshold:.6g}"
    if candidate.simulated_plr_at_threshold is None:
        if candidate.threshold > 0:
            return [f"{threshold}, more than this population can send"]
        why_zero = "every load loses more" if at_plr else "degree 1 has weight"
        return [f"{threshold}, because {why_zero}"]

    interval = text.interval(
        candidate.simulated_plr_at_threshold_low, candidate.simulated_plr_at_threshold_high, ".3g"
    )
    lines = [
        threshold,
        f"PLR there: predicted {candidate.predicted_plr_at_threshold:.3g}, "
        f"simulated {candidate.simulated_plr_at_threshold:.3g} ({interval})",
    ]
    if candidate.finite_plr_at_threshold is not None:
        lines.append(f"Exact PLR there, in this frame: {candidate.finite_plr_at_threshold:.3g}")
    return lines


def _verdict_sentence(candidate: "Candidate") -> str:
    if candidate.verdict == "unclear":
        opening = "There are too few frames to judge the estimate"
    else:
        opening = f"The estimate is {candidate.verdict} here"
    return f"{opening}: it predicts a peak of {candidate.predicted_peak_throughput:.3g}."


def _notes(checked: "Verification") -> list[str]:
    """How the candidates were ranked, and what their estimates assume."""
    network = checked.network
    notes = []
    if len(checked.candidates) > 1:
        notes.append(f"Ranked by {checked.ranked_by}.")
    for better, worse in checked.inseparable:
        notes.append(f"The data cannot separate {better + 1} and {worse + 1}.")
    if network.placement.is_deployment:
        notes.append(f"The estimate takes the mean hearing, {network.delta:.3g}, as delta.")
    notes += checked.estimate.sentences("The estimate", network)
    assumed = _assumptions(checked)
    if assumed:
        notes.append(f"The estimate assumes {' and '.join(assumed)}.")
    return notes


def _assumptions(checked: "Verification") -> list[str]:
    """Where the and-or tree is not what was simulated."""
    network = checked.network
    assumed = []
    if not network.summary.cancels_everywhere(checked.decoder):
        assumed.append("spatio-temporal decoding")
    if checked.max_rounds is not None:
        assumed.append("no cap on rounds")
    if network.traffic_law.random_counts:
        traffic = "Poisson traffic" if network.population is None else "a population's traffic"
        assumed.append(f"endless frames, in which {traffic} is as even as fixed")
    return assumed


def _ending(checked: "Verification") -> str:
    frames = [point.frames for candidate in checked.candidates for point in candidate.points]
    if min(frames) == max(frames):
        return ending_sentence(checked, f"{frames[0]:,} frames each")
    return ending_sentence(checked, f"{min(frames):,} to {max(frames):,} frames a point")
