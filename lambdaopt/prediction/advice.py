"""The `simulate` command that measures what `predict` has no formula for."""

import itertools
import shlex

from lambdaopt.model.channels import CHANNELS, Receiver, checked_channel
from lambdaopt.model.classes import Classes
from lambdaopt.model.coverage import DEFAULT_SLOTS, DEFAULT_STATIONS
from lambdaopt.model.decoders import DEFAULT_DECODER
from lambdaopt.model.printing import printed_exactly
from lambdaopt.model.traffic import DEFAULT_TRAFFIC
from lambdaopt.prediction.request import PredictRequest

# Formulas take sizes that no simulation has room for. A command leaves those at their defaults.
_MOST_CHECKS = 10**6
_MOST_REPLICAS = 4 * 10**6
_MOST_LISTED_LOADS = 12


def simulation_advice(request: PredictRequest, with_coverage: bool = True) -> str:
    """Return a note that ends in a command to paste, if the channel can be simulated.

    Unless `with_coverage`, the command leaves it to the channel how far a station hears.
    """
    if request.setting.receiver.name not in CHANNELS:
        return "a slot curve of your own cannot be simulated either; Collision and Fading can"
    if request.setting.deployment is not None:
        return "to measure the loss rate, give the same network to `lambdaopt simulate`"
    return f"to measure it, run: {shlex.join(_simulate_command(request, with_coverage))}"


def _simulate_command(request: PredictRequest, with_coverage: bool) -> list[str]:
    setting = request.setting
    words = ["lambdaopt", "simulate"]
    words += map(printed_exactly, request.class_distributions or [request.distribution])
    if request.classes is not None:
        words.append(f"--classes={_classes_text(request.classes)}")

    stations = setting.stations
    slots = request.slots
    if stations * slots > _MOST_CHECKS:
        stations = min(stations, DEFAULT_STATIONS)
        slots = DEFAULT_SLOTS
    slots = max(slots, request.distribution.max_degree)
    if setting.delta is None:
        words.append("--single-station")
    else:
        if with_coverage:
            words += ["--delta", _number(setting.delta)]
        if stations != DEFAULT_STATIONS:
            words += ["--stations", str(stations)]
    if slots != DEFAULT_SLOTS:
        words += ["--slots", str(slots)]
    if request.carriers > 1 and slots == request.slots:
        words += ["--carriers", str(request.carriers)]
    if request.placement.summary.boundary != "square":
        words += ["--boundary", request.placement.summary.boundary]
    words += _channel_options(setting.receiver)

    if request.traffic.population is not None:
        words += ["--population", str(request.traffic.population)]
    elif request.traffic.name != DEFAULT_TRAFFIC:
        words += ["--traffic", request.traffic.name]
    if request.decoder != DEFAULT_DECODER:
        words += ["--decoder", request.decoder]
    if request.steps and setting.receiver.has_rounds:
        # A step of the tree is a round of the decoder.
        words += ["--max-rounds", str(request.steps)]
    return words + _load_options(request, stations * slots)


def _classes_text(classes: Classes) -> str:
    names = list(classes.names)
    if any("," in name or name != name.strip() for name in names):
        # The option cannot spell these.
        names = [f"class{number}" for number in range(1, len(names) + 1)]
    pairs = zip(names, classes.shares, strict=True)
    return ",".join(f"{name}={_number(share)}" for name, share in pairs)


def _channel_options(receiver: Receiver) -> list[str]:
    """The channel's name, and each of its parameters that is not at its default."""
    words = [] if receiver.name == "collision" else ["--channel", receiver.name]
    defaults = checked_channel(receiver.name).to_dict()
    for name, value in receiver.to_dict().items():
        if value != defaults[name]:
            words += [f"--{name.replace('_', '-')}", _number(value)]
    return words


def _load_options(request: PredictRequest, checks: int) -> list[str]:
    """Those of the given loads that a simulation with this many checks can take."""
    replicas_per_user = request.distribution.mean_degree * max(request.setting.delta or 1, 1)
    most_users = request.traffic.capped(int(_MOST_REPLICAS / replicas_per_user))
    loads = [load for load in request.loads or () if 1 <= round(load * checks) <= most_users]
    if not loads:
        return []
    if len(loads) > _MOST_LISTED_LOADS:
        loads.sort()
        steps = {_number(high - low, digits=6) for low, high in itertools.pairwise(loads)}
        if len(steps) == 1 and loads[0] < loads[-1]:
            step = (loads[-1] - loads[0]) / (len(loads) - 1)
            return ["--load", ":".join(map(_number, [loads[0], loads[-1], step]))]
        # A simulation resolves its values between the loads too, so a few of them will do.
        every = -(-len(loads) // _MOST_LISTED_LOADS)
        loads = [*loads[:-1:every], loads[-1]]
    return ["--load", ",".join(map(_number, loads))]


def _number(value: float, digits: int = 12) -> str:
    return f"{value:.{digits}g}"
