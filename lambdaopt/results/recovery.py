"""At which loads a network recovers from a jam, in words.

That the two starts agree is not always good news. At a high load the quiet start jams by itself,
and after few episodes any two intervals overlap. Neither is called a recovery here.
"""

import math
from collections.abc import Iterable, Sequence

from lambdaopt.common import text
from lambdaopt.results.retry_points import NOT_RECOVERED, RetryPoint
from lambdaopt.simulation.episodes.job import RetryRule

_OVERLOADED = 0.5  # a loss rate
_MOST_NAMED = 6


def recovery_sentences(
    points: Iterable[RetryPoint], rule: RetryRule, lowest_target: float
) -> list[str]:
    """Where it has not recovered, where it has, and where the episodes do not show that."""
    if rule.attempts == 1:
        return ["With one attempt no packet waits, so a jam leaves no trace."]
    rising = sorted(set(points), key=lambda point: point.users)
    failed = [point for point in rising if not point.recovers]
    first_failure = failed[0].users if failed else math.inf

    recovered, undecided, overloaded = [], [], []
    for point in rising:
        if not point.recovers:
            continue
        if point.plr_after_jam > max(NOT_RECOVERED * point.plr, lowest_target):
            undecided.append(point)
        elif point.plr > _OVERLOADED or point.users > first_failure:
            overloaded.append(point)
        else:
            recovered.append(point)

    frames = text.counted(rule.frames_to_recover, "frame")
    if len(recovered) == len(rising):
        return [
            f"At {_at(rising)} the network recovers from a jam within {frames}: it then loses "
            "about as much as from a quiet start."
        ]
    sentences = []
    if failed:
        sentences.append(
            f"At {_at(failed)} the network has not recovered from a jam after {frames}. It is "
            "bistable, or slow: a larger --episode-frames tells which."
        )
    if recovered:
        largest = _at(recovered[-1:])
        sentences.append(f"The largest load asked for at which the network recovers is {largest}.")
    elif failed:
        sentences.append("It is seen to recover at none of the loads asked for; try lower ones.")
    if undecided:
        sentences.append(
            f"At {_at(undecided)} the loss after a jam is higher, but there are too few episodes "
            "to tell whether the network recovers."
        )
    if overloaded:
        least = min(point.plr for point in overloaded)
        or_more = " or more" if len(overloaded) > 1 else ""
        sentences.append(
            f"At {_at(overloaded)} the two starts are close, but the quiet start itself loses "
            f"{100 * least:.3g}%{or_more} of the packets."
        )
    return sentences


def _at(points: Sequence[RetryPoint]) -> str:
    """Such as "40 users (load 0.4)" or "40, 45 and 50 users (loads 0.4 to 0.5)"."""
    first, last = points[0], points[-1]
    if len(points) == 1:
        return f"{text.counted(first.users, 'user')} (load {first.load:.4g})"
    loads = f"loads {first.load:.4g} to {last.load:.4g}"
    if len(points) > _MOST_NAMED:
        return f"{len(points):,} points from {first.users} to {last.users} users ({loads})"
    lower = ", ".join(str(point.users) for point in points[:-1])
    return f"{lower} and {last.users} users ({loads})"
