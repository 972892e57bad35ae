"""The four decoders, which differ in where a decoded user is cancelled."""

from typing import NamedTuple

from lambdaopt.common import checks


class Reach(NamedTuple):
    """How far a cancellation spreads from the station and slot in which the user was decoded."""

    across_stations: bool
    across_slots: bool


DECODERS = {
    "non-cooperative": Reach(across_stations=False, across_slots=False),
    "spatial": Reach(across_stations=True, across_slots=False),
    "temporal": Reach(across_stations=False, across_slots=True),
    "spatio-temporal": Reach(across_stations=True, across_slots=True),
}
DEFAULT_DECODER = "spatio-temporal"


def reach_of(decoder: str) -> Reach:
    """Check a decoder's name, and return how far it cancels."""
    return DECODERS[checks.one_of("decoder", decoder, DECODERS)]
