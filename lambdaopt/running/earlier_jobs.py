"""Stored jobs that a user would take for the one now running, but which it cannot resume."""

import json
import logging
import math
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from lambdaopt.running.packing import Description
from lambdaopt.simulation.job import Job

# These values depend on how a polygon was cut into triangles, and are good to about 0.1%.
_POLYGON_VALUES = ("area_km2", "covered_share", "mean_hearing")
_POLYGON_TOLERANCE = 0.01
# A pilot's frames may have chosen the span, so the user did not ask for it.
_SPAN_KEYS = ("fewest", "most", "users")

logger = logging.getLogger(__name__)


class EarlierJobs:
    """The jobs that a store held when it was opened, from their descriptions by identity."""

    def __init__(self, descriptions: Mapping[str, Description]) -> None:
        self._identities = set(descriptions)
        self._has_noted = False
        self._by_request: dict[str, list[Description]] = defaultdict(list)
        for description in descriptions.values():
            self._by_request[_request(description)].append(description)

    def note_if_passed_over(self, job: Job) -> None:
        """Say, once in a run, why it starts afresh beside what looks like its own frames."""
        if self._has_noted or job.identity in self._identities:
            return
        reason = self._why_not_resumed(job)
        if reason is not None:
            self._has_noted = True
            logger.info(
                "the store holds what looks like this run, but %s. It cannot be resumed, so "
                "this run starts afresh; `lambdaopt runs export` still shows the old one.",
                reason,
            )

    def _why_not_resumed(self, job: Job) -> str | None:
        ours = job.description()
        lookalikes = self._by_request.get(_request(ours), [])
        for theirs in lookalikes:
            obstacle = _obstacle(ours, theirs)
            if obstacle is not None:
                return obstacle
        # The search of version 0.1.0 had heats too, but no scout before them.
        if job.stream == "scout" and not lookalikes:
            first_heat = _request({**ours, "stream": "heat 0"})
            if first_heat in self._by_request:
                return "version 0.1.0 searched for a design in another way"
        return None


def _polygon_sites(description: Description) -> Mapping[str, Any] | None:
    """Return the `sites` of a job whose users are on polygons."""
    sites = description["network"].get("sites")
    if sites and sites["area"] == "polygons" and sites["area_km2"]:
        return sites
    return None


def _draw_versions(description: Description) -> dict[str, object]:
    """Return the keys, such as `erasure_draws`, that tell a release's random draws for a job."""
    return {key: value for key, value in description.items() if key.endswith("_draws")}


def _request(description: Description) -> str:
    """Return what the user asked for, as text that is the same for jobs that look alike."""
    not_asked_for = {"stream_version", *_draw_versions(description), *_SPAN_KEYS}
    request = {key: value for key, value in description.items() if key not in not_asked_for}
    sites = _polygon_sites(description)
    if sites is not None:
        from_triangles = {"digest", *_POLYGON_VALUES}
        asked_sites = {key: value for key, value in sites.items() if key not in from_triangles}
        request["network"] = {**description["network"], "delta": None, "sites": asked_sites}
    return json.dumps(request, sort_keys=True)


def _obstacle(ours: Description, theirs: Description) -> str | None:
    """Return why a stored job with the same request cannot be resumed, if that needs a note."""
    our_sites = _polygon_sites(ours)
    their_sites = _polygon_sites(theirs)
    if our_sites is not None and their_sites is not None:
        is_same_polygon = all(
            math.isclose(our_sites[key], their_sites[key], rel_tol=_POLYGON_TOLERANCE)
            for key in _POLYGON_VALUES
        )
        if not is_same_polygon:
            return None
    if ours["stream_version"] != theirs["stream_version"]:
        return (
            "another release drew its frames in another way "
            f"(stream version {theirs['stream_version']}, now {ours['stream_version']})"
        )
    if _draw_versions(ours) != _draw_versions(theirs):
        return "another release drew the frames of such a network in another way"
    if our_sites != their_sites:
        return (
            "its users were drawn differently: an earlier release cut the polygon into other "
            "triangles, or the polygon or the stations have changed a little"
        )
    return None
