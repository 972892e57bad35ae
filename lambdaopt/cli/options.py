"""The options that commands share, and their translation into library arguments."""

import dataclasses
import sys
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import lambdaopt as lo
from lambdaopt.cli.values import number, numbers
from lambdaopt.model.channels import CHANNELS, Channel, checked_channel
from lambdaopt.model.coverage import DEFAULT_SLOTS
from lambdaopt.model.decoders import DECODERS, DEFAULT_DECODER
from lambdaopt.model.options import Option as Described
from lambdaopt.model.placements.scattered import Scattered
from lambdaopt.model.placements.single import SingleStation
from lambdaopt.model.traffic import TRAFFIC_OPTION
from lambdaopt.optimizers.nevergrad_search import ALGORITHMS
from lambdaopt.optimizers.space import DEFAULT_MAX_DEGREE


def option(metavar: str, words: str, default: object = None) -> Any:
    """`default` is only shown: the library, which knows if a value was given, applies it."""
    note = "" if default is None else f"  [default: {default}]"
    return Option(metavar=metavar, help=words + note)


SPELLINGS = (
    "A polynomial (0.5x^2+0.5x^3), pairs (2:0.5,3:0.5), weights from degree 1 (0,0.5,0.5), "
    "or aloha, crdsa or irsa."
)
Distribution = Annotated[str, Argument(metavar="DISTRIBUTION", help=SPELLINGS)]
Slots = Annotated[int, option("N", "Slots per frame.")]
Decoder = Annotated[str, option("NAME", f"One of {', '.join(DECODERS)}.")]
GridPoints = Annotated[int | None, option("J", "Use the paper's grid test on J points.")]
Targets = Annotated[str, option("LIST", "Loss rates at which to find the largest load.")]
TARGETS = "0.01,0.02,0.1"
AtPlr = Annotated[float | None, option("P", "Take the threshold at this predicted loss rate.")]


def described(*options: Described) -> Any:
    """A group of options, from the descriptions that placements and channels give."""
    fields = []
    for name, metavar, words, kind, default, shown in options:
        flag = Option(f"--{name.replace('_', '-')}", help=words)
        fields.append(
            (
                name,
                Annotated[kind, flag if kind is bool else option(metavar, words, shown)],
                default,
            )
        )
    return dataclasses.make_dataclass("Group", fields)


CHANNEL_OPTIONS = (
    Described("channel", "NAME", f"{' or '.join(CHANNELS)}; fading has capture.", str, "collision"),
    *(each for kind in CHANNELS.values() for each in kind.options),
)


@dataclasses.dataclass
class Coverage(described(*Scattered.options, *SingleStation.options)):  # type: ignore[misc]
    def _radius(self) -> float | None:
        if self.radius is not None and self.radius.lower().endswith("m"):
            raise ValueError(f"--radius {self.radius} has a unit, which needs --sites")
        return None if self.radius is None else number("--radius", self.radius)

    def coverage(self) -> dict[str, Any]:
        given = {"delta": self.delta, "radius": self._radius(), "stations": self.stations}
        chosen = {name: value for name, value in given.items() if value is not None}
        return chosen | {"single_station": self.single_station}


@dataclasses.dataclass
class Reception(described(*CHANNEL_OPTIONS), Coverage):  # type: ignore[misc]
    """A coverage and a channel, which is all that a threshold depends on."""

    def _channel(self) -> Channel:
        return checked_channel(**vars(self))

    def analysed(self) -> dict[str, Any]:
        return self.coverage() | {"channel": self._channel()}


Traffic = described(TRAFFIC_OPTION)


@dataclasses.dataclass
class Setting(Traffic, Reception):  # type: ignore[misc, valid-type]
    """A network to simulate."""

    slots: Slots = DEFAULT_SLOTS
    boundary: Annotated[str, option("NAME", "square or torus.")] = "square"

    def network(self) -> lo.Network:
        channel = self._channel()
        return lo.Network(
            **self.coverage(),
            slots=self.slots,
            boundary=self.boundary,
            channel=channel,
            traffic=self.traffic,
        )


@dataclasses.dataclass
class Sweep:
    load: Annotated[
        str | None,
        option("LIST", "Users per station per slot: 0.3 or 0.1,0.2 or start:stop:step.", "a sweep"),
    ] = None
    users: Annotated[str | None, option("LIST", "Users per frame, in place of --load.")] = None

    def arguments(self) -> dict[str, Any]:
        return {"loads": numbers("--load", self.load), "users": numbers("--users", self.users)}


@dataclasses.dataclass
class Search:
    max_degree: Annotated[
        int | None, option("S", "Largest degree.", f"{DEFAULT_MAX_DEGREE}, or the slots if fewer")
    ] = None
    degrees: Annotated[str | None, option("LIST", "Allow only these degrees, such as 2,3,8.")] = (
        None
    )
    max_mean_degree: Annotated[
        float | None, option("L", "Cap on the mean replicas per packet.")
    ] = None
    algorithm: Annotated[
        str | None, option("NAME", f"For nevergrad: {', '.join(ALGORITHMS)}.", ALGORITHMS[0])
    ] = None
    budget: Annotated[int | None, option("N", "Most evaluations that a search may make.")] = None

    def arguments(self) -> dict[str, Any]:
        return vars(self) | {"degrees": numbers("--degrees", self.degrees)}


@dataclasses.dataclass
class Running:
    decoder: Decoder = DEFAULT_DECODER
    max_rounds: Annotated[int | None, option("N", "Collision: rounds of decoding.", "no cap")] = (
        None
    )
    frames: Annotated[int | None, option("N", "Simulate exactly this many frames.")] = None
    precision: Annotated[
        float | None,
        option(
            "X",
            "Or stop at this relative half-width of the 95% intervals.",
            "0.05; for design, 0.005 of the load",
        ),
    ] = None
    max_time: Annotated[
        float | None, option("SECONDS", "Time cap; inf for none.", "60; none with --frames")
    ] = None
    seed: Annotated[int | None, option("N", "The same seed gives the same result.", 0)] = None
    workers: Annotated[int | None, option("N", "Threads.", "all usable cores")] = None
    scheduler: Annotated[
        str | None, option("ADDRESS", "Run on a Dask cluster, such as tcp://host:8786.")
    ] = None
    store: Annotated[
        Path | None, option("FILE", "Save progress here; the same command again resumes.")
    ] = None

    def arguments(self) -> dict[str, Any]:
        return vars(self) | {"seed": self.seed or 0, "progress": sys.stderr.isatty()}
