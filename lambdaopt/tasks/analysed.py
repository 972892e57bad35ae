"""What `threshold`, `optimize` and `predict` analyse, and what stands for a simulated network."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from lambdaopt.analysis.slot_curves import SlotCurve, slot_curve_of
from lambdaopt.common import checks
from lambdaopt.common.checks import note_idle
from lambdaopt.model.channels import Receiver, checked_receiver
from lambdaopt.model.channels.collision import Collision
from lambdaopt.model.coverage import DEFAULT_STATIONS, resolve_delta
from lambdaopt.model.decoders import DEFAULT_DECODER
from lambdaopt.model.network import Network
from lambdaopt.results.receiver import Basis


class Subject(NamedTuple):
    """`channel` is the object that a result holds: the caller's own, if it gave one."""

    delta: float | None
    stations: int
    channel: Any
    receiver: Receiver
    curve: SlotCurve


def subject_of(
    delta: float | None,
    radius: float | None,
    single_station: bool,
    stations: int | None,
    channel: Any,
) -> Subject:
    receiver = checked_receiver(channel)
    # A channel without a formula comes first, as its network needs no coverage option.
    curve = slot_curve_of(receiver, None if single_station else 1.0)
    stations = DEFAULT_STATIONS if stations is None else stations
    delta = resolve_delta(delta, radius, single_station, stations)
    held = receiver if isinstance(channel, str) else channel
    return Subject(delta, 1 if delta is None else int(stations), held, receiver, curve)


def checked_at_plr(at_plr: float | None, grid_points: int | None) -> float | None:
    if at_plr is None:
        return None
    if grid_points is not None:
        raise ValueError("--grid-points is the paper's test, which has no --at-plr; drop one")
    return checks.between("--at-plr", checks.fraction("--at-plr", at_plr), 1e-30, 1)


def note_idle_network(
    subject: Subject, idle_stations: bool, decoder: str = DEFAULT_DECODER
) -> None:
    if idle_stations and subject.delta is None:
        note_idle("stations", "--single-station has one station")
    elif idle_stations:
        note_idle("stations", "the formulas are for a large network, and depend on delta alone")
    if subject.delta is None:
        note_idle_at_one_station(subject.receiver, decoder)


def note_idle_at_one_station(receiver: Receiver, decoder: str) -> None:
    if option := receiver.idle_in_analysis():
        note_idle(option, "power control makes up for it at a single station")
    if decoder == "temporal":
        note_idle("decoder", "at a single station, temporal decoding is spatio-temporal")


def basis_of(
    network: Network,
    targets: Iterable[float],
    within_reach: Callable[[SlotCurve, float], bool],
    at_plr: float | None = None,
) -> Basis:
    """The network's own threshold; if that is 0, the one at a target; else that of collisions."""
    receiver = network.receiver
    if receiver.without_slot_curve(network.single_station):
        return Basis(Collision(), at_plr)
    curve = slot_curve_of(receiver, network.delta)
    if at_plr is not None or curve.floor == 0:
        return Basis(receiver, at_plr)
    target = next((each for each in targets if within_reach(curve, each)), None)
    return Basis(Collision()) if target is None else Basis(receiver, target)
