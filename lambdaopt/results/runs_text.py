"""The contents of a store as text."""

from typing import TYPE_CHECKING

from lambdaopt.common import text
from lambdaopt.model.printing import printed
from lambdaopt.results.curve_text import curve_text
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
    return text.blocks(curve_text(run), text.paragraph(_ending(run)))


def stored_run_remarks(run: "StoredRun") -> tuple[str, ...]:
    """What stands beside an exported curve's table in a notebook."""
    return (*setting_sentences(run, f"Simulated: {printed(run.distribution)} with "), _ending(run))


def _entry_text(run: "RunEntry") -> str:
    heading = (
        f"Job {run.job}: {run.frames:,} frames of {run.fewest_users} to {run.most_users} users, "
        f"{_describe_seeds(run.seeds)}."
    )
    setting = describe_setting(run, f"{printed(run.distribution)} with ")
    return f"{text.paragraph(heading)}\n{setting}"


def _ending(run: "StoredRun") -> str:
    return f"Job {run.job}: {run.frames:,} frames, {_describe_seeds(run.seeds)}. Intervals are 95%."


def _describe_seeds(seeds: tuple[int, ...]) -> str:
    noun = "seeds" if len(seeds) > 1 else "seed"
    return f"{noun} {', '.join(str(seed) for seed in seeds)}"
