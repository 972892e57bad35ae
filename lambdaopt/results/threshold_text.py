"""The printed form and the notes of the results of `threshold`, `optimize` and `table1`."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from lambdaopt.common import text
from lambdaopt.model.channels import checked_receiver
from lambdaopt.model.coverage import describe_delta
from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.model.printing import printed, printed_exactly, printed_table
from lambdaopt.optimizers.protocol import is_proved
from lambdaopt.results.receiver import DEGREE_ONE_WARNING

if TYPE_CHECKING:
    from lambdaopt.results.threshold import Optimum, Table1, Table1Row, Threshold

_TREE_ESTIMATE = "The threshold is an and-or tree estimate"
_ESTIMATE_NOTE = f"{_TREE_ESTIMATE}; check it with `lambdaopt verify`."
_SINGLE_STATION_NOTE = "The threshold is exact for endless frames, and an estimate for real ones."
_DEGREE_ONE_NOTE = (
    "The exact threshold is 0 because degree 1 has weight: two users who each send once can "
    "collide for good at any load. --at-plr P gives the threshold at a loss rate."
)


def threshold_text(found: "Threshold") -> str:
    """The figures of a threshold, and then its notes."""
    lines = _threshold_lines(found, printed(found.distribution))
    return text.blocks(_aligned(lines), _paragraphs(found.notes))


def optimum_text(best: "Optimum") -> str:
    """The figures of an optimum, and then its notes."""
    return text.blocks(_aligned(_optimum_lines(best)), _paragraphs(best.notes))


def optimum_summary(best: "Optimum") -> str:
    """The text of an optimum that a simulation follows."""
    return text.blocks(_aligned(_optimum_lines(best)), _paragraphs(summary_notes(best)))


def summary_notes(best: "Optimum") -> tuple[str, ...]:
    """The notes of an optimum that a simulation follows, and so without the advice to run one."""
    kind = _SINGLE_STATION_NOTE if best.delta is None else f"{_TREE_ESTIMATE}."
    if best.method != "lp":
        return (kind,)
    return (kind, *unproved_notes(best.threshold, best.upper_bound))


def setting_sentence(found: "Threshold") -> str:
    """The coverage, the receiver and the loss rate that a threshold is for."""
    parts = [describe_delta(found.delta)]
    receiver = checked_receiver(found.channel)
    if not receiver.plain:
        parts.append(str(receiver))
    if found.at_plr is not None:
        parts.append(f"at PLR {found.at_plr:g}")
    return f"For {', '.join(parts)}."


def threshold_notes(
    distribution: DegreeDistribution,
    *,
    delta: float | None,
    grid_points: int | None,
    at_plr: float | None,
    missed_alone: float,
    plr_floor: float,
) -> tuple[str, ...]:
    """What kind of figure a threshold is, and why it is 0 if it is.

    `missed_alone` is the chance that a replica alone in its slot is not decoded, and `plr_floor`
    the loss rate that this leaves at the lowest loads.
    """
    notes = [_SINGLE_STATION_NOTE if delta is None else _ESTIMATE_NOTE]
    hidden = "" if grid_points is None else " A finite grid can hide this."
    if at_plr is not None:
        if delta is not None:
            notes.append(DEGREE_ONE_WARNING)
        if plr_floor >= at_plr:
            notes.append(
                f"The threshold is 0 because the predicted PLR is at least {plr_floor:.3g} at any "
                "load; give an --at-plr above that."
            )
    elif missed_alone > 0:
        notes.append(
            f"The exact threshold is 0 because {why_zero(missed_alone)}.{hidden} For the threshold "
            f"at a loss rate, give --at-plr with a value above {plr_floor:.3g}."
        )
    elif 1 in distribution:
        notes.append(_DEGREE_ONE_NOTE + hidden)
    return tuple(notes)


def why_zero(missed_alone: float) -> str:
    """Why every threshold is 0, for a receiver that can miss a replica alone in its slot."""
    return (
        f"this receiver misses a share of {missed_alone:.3g} of the replicas even in an empty slot"
    )


def unproved_notes(threshold: float, upper_bound: float | None) -> tuple[str, ...]:
    """A note if the search for a proof ended before its bound came down to the threshold."""
    if upper_bound is None or is_proved(threshold, upper_bound):
        return ()
    return (
        "The search stopped at its cap on nodes, so this is the best distribution found, and not "
        f"a proved optimum: another may score up to {100 * (upper_bound / threshold - 1):.2g}% "
        "more. Fewer --degrees make the proof easier.",
    )


def _threshold_lines(found: "Threshold", distribution: str) -> list[tuple[str, str]]:
    receiver = checked_receiver(found.channel)
    lines = [("Network", describe_delta(found.delta))]
    if not receiver.plain:
        lines.append(("Receiver", str(receiver)))
    lines.append(("Distribution", distribution))
    if found.grid_points is not None:
        lines.append((f"Estimate on {found.grid_points} grid points", _load(found.threshold)))
        lines.append(("Exact threshold estimate", _load(found.exact_threshold)))
    elif found.at_plr is not None:
        lines.append((f"Threshold estimate at PLR {found.at_plr:g}", _load(found.threshold)))
    else:
        lines.append(("Threshold estimate", _load(found.threshold)))
    if found.converse_bound is not None:
        lines.append(("Converse bound", f"{_load(found.converse_bound)} at this mean degree"))
    if receiver.plain and found.at_plr is None:
        lines.append(("Stability bound", _load(found.stability_bound)))
        lines.append(("Bound from degree 2 alone", _load(found.degree_two_bound)))
    lines.append(("Mean degree", f"{found.mean_degree:.6g}"))
    lines.append(("Uncovered share", f"{found.uncovered:.3g}"))
    if found.plr_floor is not None and found.plr_floor > found.uncovered * (1 + 1e-9):
        lines.append(("Least predicted PLR", f"{found.plr_floor:.3g}"))
    return lines


def _optimum_lines(best: "Optimum") -> list[tuple[str, str]]:
    limits = []
    if best.max_terms is not None:
        limits.append(f"at most {text.counted(best.max_terms, 'term')}")
    if best.resolution is not None:
        limits.append(f"weights in steps of 1/{best.resolution}")

    if limits:
        lines = _threshold_lines(best, printed_exactly(best.distribution))
        lines.append(("Limits", ", ".join(limits)))
    else:
        lines = _threshold_lines(best, printed(best.distribution))
    if best.table is not None:
        lines.append(("Table of degrees", printed_table(best.table)))
    for constraint in best.constraints:
        lines.append(("Constraint", constraint))
    lines.append(("Method", best.method))
    if best.upper_bound is None:
        lines.append(("Proof", "none; this method proves nothing"))
    else:
        lines.append(("Proof", f"no allowed distribution scores above {best.upper_bound:.7g}"))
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


def _paragraphs(notes: Iterable[str]) -> str:
    return "\n".join(text.paragraph(note) for note in notes)


def table1_text(table: "Table1") -> str:
    """Two lines for each δ, and then what they show."""
    lines = [("delta", "source", "threshold", "distribution")]
    for row in table.rows:
        lines.append((f"{row.delta:g}", "ours", f"{row.threshold:.6f}", printed(row.distribution)))
        lines.append(("", "paper", f"{row.paper_threshold:.6f}", str(row.paper_distribution)))
    return text.blocks(text.table(lines), _paragraphs(table1_conclusions(table.rows)))


def table1_conclusions(rows: Sequence["Table1Row"]) -> tuple[str, ...]:
    """Where our optima are proved, and where the paper's columns match them or fall short."""
    proved = [row for row in rows if is_proved(row.threshold, row.upper_bound)]
    with_degree_one = [row for row in rows if 1 in row.paper_distribution]
    others = [row for row in rows if 1 not in row.paper_distribution]
    short = [row for row in others if _shortfall(row) > 1e-6]
    equal = [row for row in others if _shortfall(row) <= 1e-6]

    conclusions = []
    if proved:
        which = "Ours" if len(proved) == len(rows) else f"At delta {_deltas(proved)} ours"
        conclusions.append(f"{which} are proved to maximise the estimate over degrees up to 8.")
    if short:
        worst = max(_shortfall(row) for row in short)
        conclusions.append(
            f"At delta {_deltas(short)} the paper's printed columns are up to {worst:.1%} short "
            "of ours."
        )
    if equal:
        conclusions.append(f"At delta {_deltas(equal)} the paper's columns are as good as ours.")
    if with_degree_one:
        conclusions.append(
            f"At delta {_deltas(with_degree_one)} the paper gives weight to degree 1, which makes "
            "the exact threshold 0. Such a column passes only a finite grid test; see "
            "--grid-points."
        )
    return (*conclusions, _ESTIMATE_NOTE)


def _shortfall(row: "Table1Row") -> float:
    return 1 - row.paper_threshold / row.threshold


def _deltas(rows: Sequence["Table1Row"]) -> str:
    *first, last = (f"{row.delta:g}" for row in rows)
    return f"{', '.join(first)} and {last}" if first else last
