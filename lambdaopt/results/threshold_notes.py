"""The sentences that say what kind of value a threshold is, and for which network."""

from lambdaopt.model.distribution import DegreeDistribution
from lambdaopt.optimizers.protocol import is_proved
from lambdaopt.results.receiver import DEGREE_ONE_WARNING

TREE_ESTIMATE = "The threshold is an and-or tree estimate"
ESTIMATE_NOTE = f"{TREE_ESTIMATE}; verify it by simulation with `lambdaopt verify`."
SINGLE_STATION_NOTE = "The threshold is exact asymptotically, and an estimate for finite frames."
_DEGREE_ONE_NOTE = (
    "The exact threshold is 0 because degree 1 has weight: two users who each send once can "
    "collide for good at any load. --at-plr PLR gives the threshold at a loss rate."
)


def random_network_note(delta: float | None) -> str:
    """What must be said first of an estimate that stands beside a station list or a log."""
    return (
        f"The estimate is for a random network with as many stations in range ({delta:.3g} on "
        "average), and can be far off for this one. Use `lambdaopt design` for this network."
    )


def threshold_notes(
    distribution: DegreeDistribution,
    *,
    delta: float | None,
    grid_points: int | None,
    at_plr: float | None,
    missed_alone: float,
    plr_floor: float,
) -> tuple[str, ...]:
    """What kind of value a threshold is, and why it is 0 if it is.

    `missed_alone` is the probability that a replica alone in its slot is not decoded, and
    `plr_floor` the loss rate that this leaves at the lowest loads.
    """
    notes = [SINGLE_STATION_NOTE if delta is None else ESTIMATE_NOTE]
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
