"""What every simulating task does with its network and its options: check, note and record them."""

import logging
import math
from typing import TypedDict

from lambdaopt.asymptotic.setting import checked_network as checked_network
from lambdaopt.asymptotic.setting import note_unused_at_one_station
from lambdaopt.common.checks import note_unused
from lambdaopt.model.decoders import reach_of
from lambdaopt.model.network import Network
from lambdaopt.running.options import Settings

logger = logging.getLogger(__name__)


class RecordFields(TypedDict):
    """The fields of `RunRecord`."""

    network: Network
    decoder: str
    seed: int
    precision: float | None
    max_time: float | None
    stopped_by: str
    max_rounds: int | None


def record_fields(network: Network, settings: Settings, stopped_by: str) -> RecordFields:
    """What a result keeps of how it was simulated."""
    return {
        "network": network,
        "decoder": settings.decoder,
        "seed": settings.seed,
        "precision": settings.precision,
        "max_time": settings.max_time if settings.max_time < math.inf else None,
        "stopped_by": stopped_by,
        "max_rounds": settings.max_rounds,
    }


def note_unused_run(network: Network, settings: Settings) -> None:
    """Name the options of a network and its decoder that no frame's outcome depends on."""
    if network.single_station:
        note_unused_at_one_station(network.receiver, settings.decoder)
        if network.boundary != "square":
            note_unused("boundary", "a single station hears everyone")
    if network.placement.groups is not None and not reach_of(settings.decoder).across_stations:
        note_unused("cooperate", f"with {settings.decoder} decoding each station works alone")
    if network.placement.is_deployment and network.receiver.hears_all:
        logger.info(
            "under fading each user's power makes up for the distance to its nearest station, so "
            "the radius matters little, and a shorter one is no pessimistic case"
        )
    if settings.max_rounds and network.summary.cancels_nowhere(settings.decoder):
        note_unused("max-rounds", f"{settings.decoder} decoding ends after its first round")
    if network.receiver.to_dict().get("residual") and never_cancels(settings.decoder):
        note_unused("residual", "non-cooperative decoding cancels nothing")


def never_cancels(decoder: str) -> bool:
    """Whether the decoder cancels a user neither in other slots nor at other stations."""
    reach = reach_of(decoder)
    return not reach.across_slots and not reach.across_stations
