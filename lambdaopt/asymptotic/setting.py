"""The coverage and the receiver, which are all that the and-or tree knows of a network."""

from typing import NamedTuple

from lambdaopt.analysis.slot_curves import ChannelLike, SlotCurve, slot_curve_of
from lambdaopt.common import checks
from lambdaopt.model.channels import Receiver, checked_receiver
from lambdaopt.model.coverage import DEFAULT_STATIONS, resolve_delta
from lambdaopt.model.decoders import DEFAULT_DECODER
from lambdaopt.model.network import Network
from lambdaopt.model.summary import NetworkSummary

_LEAST_PLR = 1e-30


class AnalysisSetting(NamedTuple):
    """The checked network arguments of `threshold`, `optimize` and `predict`."""

    delta: float | None  # None for a single station
    stations: int
    channel: ChannelLike  # what a result holds: the caller's own object, if it gave one
    receiver: Receiver
    curve: SlotCurve
    deployment: Network | None = None  # the list or log for which a random network stands


def checked_setting(
    delta: float | None,
    radius: float | None,
    single_station: bool,
    stations: int | None,
    channel: ChannelLike,
) -> AnalysisSetting:
    """Check a coverage, given in exactly one of its three ways, and a channel with a slot curve."""
    receiver = checked_receiver(channel)
    # A channel without a formula is refused first, as its network needs no coverage option.
    curve = slot_curve_of(receiver, None if single_station else 1.0)
    stations = DEFAULT_STATIONS if stations is None else stations
    delta = resolve_delta(delta, radius, single_station, stations)
    return AnalysisSetting(
        delta=delta,
        stations=1 if delta is None else int(stations),
        channel=receiver if isinstance(channel, str) else channel,
        receiver=receiver,
        curve=curve,
    )


def setting_of(network: Network, channel: ChannelLike | None = None) -> AnalysisSetting:
    """Return what the tree takes from a network, with `channel` in place of its own if given."""
    if network.delta == 0:
        raise ValueError("no station that works hears any user, so there is nothing to estimate")
    setting = checked_setting(
        network.delta, None, network.single_station, network.stations, channel or network.receiver
    )
    return setting._replace(deployment=network) if network.placement.is_deployment else setting


def checked_network(network: object, **parts: object) -> Network:
    """Refuse anything but a `Network`, and any of these `parts` of one that was given beside it."""
    if not isinstance(network, Network):
        raise ValueError(f"the network must be a Network, not {type(network).__name__}")
    for name, value in parts.items():
        is_default = value is None or value is False or (name, value) == ("channel", "collision")
        if not is_default:
            raise ValueError(f"the network has its own {name}; set it there, and drop {name}=")
    return network


def uncovered_share_of(network: Network) -> float:
    """Return the share of a network's users whom no station hears. Under fading there are none."""
    return 0.0 if network.receiver.hears_all else network.placement.uncovered(1.0).share


def checked_grid(slots: int | None, carriers: int | None) -> NetworkSummary | None:
    """Check the `carriers` of a frame. Return one station with that grid, if there are several."""
    if carriers is None:
        return None
    if slots is None:
        raise ValueError("--carriers splits the slots of a frame; give --slots too")
    grid = Network(single_station=True, slots=slots, carriers=carriers).summary
    return grid if grid.carriers > 1 else None


def checked_at_plr(at_plr: float | None, grid_points: int | None) -> float | None:
    """Check the loss rate at which a threshold is taken, which the grid test cannot have."""
    if at_plr is None:
        return None
    if grid_points is not None:
        raise ValueError("--grid-points is the paper's test, which has no --at-plr; drop one")
    return checks.between("--at-plr", checks.fraction("--at-plr", at_plr), _LEAST_PLR, 1)


def note_unused_network(
    setting: AnalysisSetting, unused_stations: bool, decoder: str = DEFAULT_DECODER
) -> None:
    """Log the network's options that change nothing; with `unused_stations`, --stations too."""
    if unused_stations and setting.delta is None:
        checks.note_unused("stations", "--single-station has one station")
    elif unused_stations:
        reason = "the formulas are for a large network, and depend on delta alone"
        checks.note_unused("stations", reason)
    if setting.delta is None:
        note_unused_at_one_station(setting.receiver, decoder)


def note_unused_at_one_station(receiver: Receiver, decoder: str) -> None:
    """Log the options that matter only with several stations."""
    option = receiver.unused_in_analysis()
    if option:
        checks.note_unused(option, "power control makes up for it at a single station")
    if decoder == "temporal":
        checks.note_unused("decoder", "at a single station, temporal decoding is spatio-temporal")
