"""The command for packets that are sent again."""

import dataclasses

import lambdaopt as lo
from lambdaopt.cli import options
from lambdaopt.cli.calling import answer
from lambdaopt.cli.command import command
from lambdaopt.cli.declaring import WHOLE, Option
from lambdaopt.cli.distributions import settle_distribution
from lambdaopt.cli.given_options import GivenOptions

_RETRIES = [
    Option("--attempts", WHOLE, "R", "Most times that a packet is sent, up to 32. Required."),
    Option("--backoff", WHOLE, "W", "A retry waits 1 to W frames, uniformly; up to 1,000.", 1),
    Option(
        "--episode-frames",
        WHOLE,
        "F",
        "Frames in an episode, whose second half is counted.",
        "8 (R - 1) W, and at least 200",
    ),
]
_GOAL = [
    dataclasses.replace(
        options.LOADS,
        help="New packets per station per slot: 0.3 or 0.1,0.2 or start:stop:step.",
        default=None,
    ),
    dataclasses.replace(options.USERS, help="New packets per frame, in place of --load."),
    dataclasses.replace(options.TARGETS, help="Loss rates at which to name the largest load."),
]
_RUNNING = [
    Option("--episodes", WHOLE, "N", "Simulate exactly this many episodes at each load."),
    dataclasses.replace(
        options.PRECISION,
        help="Or stop once each loss rate has this relative half-width, or is surely under the "
        "lowest target.",
        default=0.05,
    ),
    dataclasses.replace(options.MAX_TIME, default="60; none with --episodes"),
    *options.SEED_AND_RESOURCES,
]


@command(
    {
        options.ARGUMENTS: [options.DISTRIBUTION],
        "Retries": _RETRIES,
        options.GOAL: _GOAL,
        options.NETWORK: [each for each in options.SIMULATED_NETWORK if each != options.POPULATION],
        options.REAL_NETWORK: options.FILES_OF_A_NETWORK,
        options.CHANNEL_AND_DECODER: options.SIMULATED_CHANNEL,
        options.RUN: _RUNNING,
        options.STUDY: [options.SWEEP],
        options.OUTPUT: [options.JSON, options.CSV, options.LATEX, options.PLOT],
    }
)
def retries(given: GivenOptions) -> None:
    """Simulate retries: loss, delay, and recovery from a jam.

    Example: lambdaopt retries "x^3" --single-station --slots 100 --users 30:60:5 --attempts 4

    To compare back-offs, add: --sweep backoff=1,8,64
    """
    settle_distribution(given)
    if "attempts" not in given:
        raise ValueError("--attempts is missing; give the most times that a packet is sent, as 4")
    answer(lo.retries, given)
