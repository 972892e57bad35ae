"""Stored jobs that a user would take for the one now running, but which it cannot resume."""

import json
import logging
import math
from collections.abc import Mapping
from typing import Any

from lambdaopt.simulation.job import Job

# What follows from how a polygon was cut into triangles. Its figures are good to about 0.1%.
_SURVEY = ("area_km2", "covered_share", "mean_hearing")
_TOLERANCE = 0.01

logger = logging.getLogger(__name__)


class Earlier:
    """The descriptions of a store's jobs, by their identities."""

    def __init__(self, descriptions: Mapping[str, dict[str, Any]]) -> None:
        self._known, self._said = set(descriptions), False
        self._alike: dict[str, list[dict[str, Any]]] = {}
        for description in descriptions.values():
            self._alike.setdefault(_outline(description), []).append(description)

    def note_if_passed_over(self, job: Job) -> None:
        """Say, once in a run, why it starts afresh beside what looks like its own frames."""
        if self._said or job.identity in self._known:
            return
        ours = job.description()
        reasons = [_obstacle(ours, theirs) for theirs in self._alike.get(_outline(ours), ())]
        # The search of version 0.1.0 had heats too, but no scout before them.
        first_heat = _outline(ours | {"stream": "heat 0"})
        if job.stream == "scout" and not reasons and first_heat in self._alike:
            reasons = ["version 0.1.0 searched for a design in another way"]
        if reason := next(filter(None, reasons), None):
            self._said = True
            logger.info(
                "the store holds what looks like this run, but %s. It cannot be resumed, so "
                "this run starts afresh; `lambdaopt runs export` still shows the old one.",
                reason,
            )


def _polygon(description: Mapping[str, Any]) -> dict[str, Any] | None:
    sites = description["network"].get("sites")
    return sites if sites and sites["area"] == "polygons" and sites["area_km2"] else None


def _outline(description: Mapping[str, Any]) -> str:
    """What the user asked for. The span is left out, since a pilot's frames may have chosen it."""
    network = description["network"]
    if sites := _polygon(description):
        kept = {key: value for key, value in sites.items() if key not in ("digest", *_SURVEY)}
        network = network | {"delta": None, "sites": kept}
    left_out = dict.fromkeys(("stream_version", "fewest", "most", "users"))
    return json.dumps({**description, **left_out, "network": network}, sort_keys=True)


def _obstacle(ours: Mapping[str, Any], theirs: Mapping[str, Any]) -> str | None:
    new, old = _polygon(ours), _polygon(theirs)
    if new and old and not all(math.isclose(new[k], old[k], rel_tol=_TOLERANCE) for k in _SURVEY):
        return None
    if ours["stream_version"] != theirs["stream_version"]:
        return (
            "another release drew its frames in another way "
            f"(stream version {theirs['stream_version']}, now {ours['stream_version']})"
        )
    if new != old:
        return (
            "its users were drawn differently: an earlier release cut the polygon into other "
            "triangles, or the polygon or the stations have changed a little"
        )
    return None
