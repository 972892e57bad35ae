"""The four decoders, which differ in where a decoded user is cancelled."""

from typing import NamedTuple

from lambdaopt.common import checks


class Reach(NamedTuple):
    """How far a cancellation spreads from the check that decoded the user."""

    across_stations: bool
    across_slots: bool


DECODERS = {
    "non-cooperative": Reach(False, False),
    "spatial": Reach(True, False),
    "temporal": Reach(False, True),
    "spatio-temporal": Reach(True, True),
}
DEFAULT_DECODER = "spatio-temporal"


def reach_of(decoder: str) -> Reach:
    return DECODERS[checks.one_of("decoder", decoder, DECODERS)]
