"""A design as text: what to deploy, how it compares with the baselines, and how it was found."""

from lambdaopt.common import text
from lambdaopt.model.printing import printed, printed_table
from lambdaopt.results.design_data import ANALYTIC_OPTIMUM, ONE_FOR_ALL, DesignData, fallback
from lambdaopt.results.design_goals import view_of
from lambdaopt.results.hearing import hearing_text
from lambdaopt.results.run_text import (
    describe_setting,
    describe_stop,
    ending_sentence,
    setting_sentences,
)


def design_text(design: DesignData) -> str:
    """Return what the command prints."""
    return text.blocks(
        "\n".join([*_deploy_lines(design), text.paragraph(view_of(design).headline())]),
        describe_setting(design),
        _classes_table(design),
        _comparison_table(design),
        text.paragraph(" ".join([*_notes(design), *cautions(design)])),
        hearing_text(design.by_hearing),
        text.paragraph(_provenance(design)),
    )


def remarks(design: DesignData) -> tuple[str, ...]:
    """Return the sentences that belong beside a table of the design."""
    if design.evaluation == "exact":
        kind = "Every value is exact."
    else:
        kind = "Values are simulated on fresh frames, and intervals are 95%."
    proof = "A design is the best found, with no proof that none is better."
    return (*setting_sentences(design), kind, proof)


def cautions(design: DesignData) -> tuple[str, ...]:
    """Return the sentences without which the design's values could mislead."""
    found = view_of(design).cautions()
    name = fallback(design)
    if name is None:
        return tuple(found)
    if design.evaluated == 0:
        return (*found, f"The search was cut before it tried anything, so {name} stands in.")
    beaten = name if design.evaluation == "exact" else f"{name} beyond noise"
    return (*found, f"Nothing found beats {beaten}, so that is the recommendation.")


def _deploy_lines(design: DesignData) -> list[str]:
    if not design.classes:
        return [f"Deploy {printed(design.distribution)}", *_table_lines(design.table)]
    lines = []
    for each in design.classes:
        lines.append(f"Deploy {printed(each.distribution)} for {each.name}")
        lines += _table_lines(each.table)
    return lines


def _table_lines(table: tuple[int, ...] | None) -> list[str]:
    if table is None:
        return []
    return [text.paragraph(f"Table of degrees: {printed_table(table)}")]


def _classes_table(design: DesignData) -> str:
    """Return each class's loss rate beside its target, at the design's number of users."""
    if not design.classes:
        return ""
    is_simulated = design.evaluation != "exact"
    users = design.users or design.max_users
    titles = ["class", "share", "target", "PLR"]
    if is_simulated:
        titles.append("95% interval")
    rows = [[*titles, "mean degree"]]
    for each in design.classes:
        point = next(point for point in each.points if point.users == users)
        row = [each.name, f"{each.share:.4g}", f"{each.target_plr:g}", f"{point.plr:.4g}"]
        if is_simulated:
            row.append(text.interval(point.plr_low, point.plr_high, ".3g"))
        rows.append([*row, f"{each.distribution.mean_degree:.3g}"])
    return text.table(rows)


def _comparison_table(design: DesignData) -> str:
    view = view_of(design)
    rows = [
        ["", *view.titles(), "design's gain", "mean degree"],
        ["design", *view.cells(design), "-", f"{design.mean_degree:.3g}"],
    ]
    for each in design.baselines:
        gain = view.gain_cell(each, each.gain)
        rows.append([each.name, *view.cells(each), gain, f"{each.mean_degree:.3g}"])
    return text.table(rows)


def _notes(design: DesignData) -> list[str]:
    known = {each.name: each.distribution for each in design.baselines}
    notes = []
    if design.classes:
        strictest = min(each.target_plr for each in design.classes)
        notes.append(
            f"The classes mix to {design.distribution:.4g}. A baseline gives everyone one "
            f"distribution, which must meet PLR {strictest:g}."
        )
    if ONE_FOR_ALL in known:
        # There is no gain over a baseline that misses its target.
        is_met = any(each.gain is not None for each in design.baselines)
        opening = "The best such design" if is_met else "None that was tried does. The nearest"
        notes.append(f"{opening}, {ONE_FOR_ALL}, is {printed(known[ONE_FOR_ALL])}.")
    if ANALYTIC_OPTIMUM in known:
        notes.append(f"The analytic optimum is {known[ANALYTIC_OPTIMUM]:.4g}.")
        if design.estimate is not None:
            notes += design.estimate.sentences("It", design.network, warn=False)
    return notes + view_of(design).notes()


def _provenance(design: DesignData) -> str:
    if design.evaluation != "exact":
        tried = f"{design.evaluated} tried, then measured on {design.frames:,} fresh frames"
        return ending_sentence(design, tried)
    tried = f"{design.evaluated} tried by method {design.method}"
    if design.stopped_by != "precision":
        tried += f"; {describe_stop(design.stopped_by, None, design.max_time)}"
    return (
        f"{tried}. Every value is exact. The distribution is the best found, with no proof that "
        "none is better."
    )
