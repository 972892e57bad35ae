"""The sentences that open and close every simulated result: the setting, and how the run ended."""

from collections.abc import Mapping
from typing import Any, Protocol

from lambdaopt.common import text
from lambdaopt.model.network import Network, summary_of
from lambdaopt.results.run_record import RunRecord


class HasSetting(Protocol):
    """A result that says what was simulated. A stored run has its network as a dictionary."""

    @property
    def network(self) -> Network | Mapping[str, Any]: ...

    @property
    def decoder(self) -> str: ...

    @property
    def max_rounds(self) -> int | None: ...


def setting_sentences(run: HasSetting, lead: str = "With ") -> tuple[str, ...]:
    """The decoder and the network after the words `lead`, and what is known of a real network."""
    network = summary_of(run.network)
    decoding = f"{run.decoder} decoding"
    if run.max_rounds:
        decoding += f" in at most {text.counted(run.max_rounds, 'round')}"
    setting = f"{lead}{decoding}; {network}."
    survey = network.survey()
    return (setting, survey) if survey else (setting,)


def describe_setting(run: HasSetting, lead: str = "With ") -> str:
    """`setting_sentences` as lines for a terminal."""
    return "\n".join(text.paragraph(sentence) for sentence in setting_sentences(run, lead))


def ending_sentence(record: RunRecord, frames: str) -> str:
    """The seed and why the run stopped, after words on its frames such as "4,000 frames"."""
    stop = describe_stop(record.stopped_by, record.precision, record.max_time)
    return f"{frames}, seed {record.seed}; {stop}. Intervals are 95%."


def describe_stop(stopped_by: str, precision: float | None, max_time: float | None) -> str:
    """Why a run stopped, as a phrase."""
    if stopped_by == "time":
        return f"stopped by the time cap of {max_time:g} s, short of the goal (see --max-time)"
    if stopped_by == "interrupt":
        return "interrupted"
    if stopped_by == "store":
        return "stopped short of the goal, because the store failed"
    if stopped_by == "scheduler":
        return "stopped short of the goal, because the cluster failed"
    if stopped_by == "precision":
        return f"stopped at the precision of {100 * (precision or 0):g}%"
    if precision is None:
        return "stopped at the frames asked for"
    return f"stopped at a limit on frames, short of {100 * precision:g}% (--precision lifts it)"
