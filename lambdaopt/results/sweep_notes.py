"""The sentences beside a sweep's table: what its points say, and which have no answer."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from lambdaopt.common.records import Result
from lambdaopt.results.swept_point import ERROR, SweptPoint, describe_labels

OWN_ERROR = "The column error says why a point has no answer, so your own error is in own_error."

AREA = "area_km2"

_MOST_POINTS_NAMED = 3
_CUT_SHORT: dict[str | None, str] = {
    "time": "The time cap stopped the run short of its goal; --max-time is for each point.",
    "store": "The store failed, which stopped the run short of its goal.",
    "scheduler": "The scheduler was lost, which stopped the run short of its goal.",
}
_ENDINGS = {
    "interrupt": "Interrupted",
    "failure": "The store or the scheduler failed",
    "exception": "An exception was raised",
}


def sweep_notes(
    over: Mapping[str, Sequence[object]], points: Sequence[SweptPoint], stopped_by: str | None
) -> tuple[str, ...]:
    """The remarks that all points share, each caution with its points, and an early end."""
    answered = [point for point in points if point.error is None]
    results = [point.result for point in answered if isinstance(point.result, Result)]
    notes = []
    if results:
        remarks = [result._remarks() for result in results]
        notes += [remark for remark in remarks[0] if all(remark in each for each in remarks)]

    is_simulated = any(getattr(result, "frames", 0) for result in results)
    if is_simulated and not any("95%" in note for note in notes):
        notes.append("Simulated values have 95% intervals.")

    cautioned = defaultdict(list)
    for point in answered:
        if isinstance(point.result, Result):
            for caution in point.result._cautions():
                cautioned[caution].append(point)
        if point.stopped_by in _CUT_SHORT:
            cautioned[_CUT_SHORT[point.stopped_by]].append(point)
    for caution, where in cautioned.items():
        notes.append(caution if len(where) == len(answered) else f"At {_places(where)}: {caution}")

    if AREA not in over and any(AREA in point.labels for point in points):
        notes.append(f"The points differ in their area ({AREA}), and so in their users.")
    if ERROR in over or any(ERROR in point.own_values for point in points):
        notes.append(OWN_ERROR)
    if stopped_by is not None:
        planned = math.prod(len(values) for values in over.values())
        notes.append(f"{_ENDINGS[stopped_by]} after {len(points):,} of {planned:,} points.")
    return tuple(dict.fromkeys(notes))


def error_sentences(points: Iterable[SweptPoint]) -> list[str]:
    """Each error once, with the points that it left with no answer."""
    failed = defaultdict(list)
    for point in points:
        if point.error is not None:
            failed[point.error].append(point)
    return [f"No answer at {_places(where)}: {error}" for error, where in failed.items()]


def _places(points: Sequence[SweptPoint]) -> str:
    named = "; ".join(describe_labels(point.labels) for point in points[:_MOST_POINTS_NAMED])
    unnamed = len(points) - _MOST_POINTS_NAMED
    return f"{named} and {unnamed:,} more" if unnamed > 0 else named
