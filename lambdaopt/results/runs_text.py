"""The contents of a store as text."""

from typing import TYPE_CHECKING

from lambdaopt.common import text
from lambdaopt.model.printing import printed
from lambdaopt.results.curve_text import age_remarks, curve_text
from lambdaopt.results.run_text import describe_setting, setting_sentences

if TYPE_CHECKING:
    from lambdaopt.results.runs import RunEntry, RunList, StoredRun, StoredRuns


def run_list_text(listed: "RunList") -> str:
    """What `runs list` and `runs merge` print."""
    return text.blocks(*(_entry_text(run) for run in listed.runs), totals_sentence(listed))


def totals_sentence(listed: "RunList") -> str:
    """How many jobs of each kind a store holds."""
    return f"Curves: {len(listed.runs)}. Pilot, search and map jobs: {listed.auxiliary_jobs}."


def stored_runs_text(exported: "StoredRuns") -> str:
    """What `runs export` prints."""
    if not exported.runs:
        return "The store holds no curves."
    return text.blocks(*(stored_run_text(run) for run in exported.runs))


def stored_run_text(run: "StoredRun") -> str:
    """One exported curve."""
    return text.blocks(curve_text(run), text.paragraph(" ".join([*age_remarks(run), _ending(run)])))


def stored_run_remarks(run: "StoredRun") -> tuple[str, ...]:
    """What stands beside an exported curve's table in a notebook."""
    setting = setting_sentences(run, f"Simulated: {printed(run.distribution)} with ")
    return (*setting, *age_remarks(run), _ending(run))


def describe_classes(run: "RunEntry") -> str | None:
    """Such as "alarms=0.1 with x^8, meters=0.9 with x^2", or None without classes."""
    if not run.classes:
        return None
    return ", ".join(
        f"{each.name}={each.share:.6g} with {printed(each.distribution)}" for each in run.classes
    )


def _entry_text(run: "RunEntry") -> str:
    heading = (
        f"Job {run.job}: {run.frames:,} frames of {run.fewest_users} to {run.most_users} users, "
        f"{_describe_seeds(run.seeds)}."
    )
    if run.classes:
        heading += f" Classes: {describe_classes(run)}."
    setting = describe_setting(run, f"{printed(run.distribution)} with ")
    return f"{text.paragraph(heading)}\n{setting}"


def _ending(run: "StoredRun") -> str:
    return f"Job {run.job}: {run.frames:,} frames, {_describe_seeds(run.seeds)}. Intervals are 95%."


def _describe_seeds(seeds: tuple[int, ...]) -> str:
    noun = "seeds" if len(seeds) > 1 else "seed"
    return f"{noun} {', '.join(str(seed) for seed in seeds)}"
