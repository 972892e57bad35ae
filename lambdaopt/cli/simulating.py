"""The commands that simulate: simulate, verify, design and rank-stations."""

import shlex

import lambdaopt as lo
from lambdaopt.cli import options
from lambdaopt.cli.calling import answer
from lambdaopt.cli.command import command
from lambdaopt.cli.declaring import NAMES, NUMBER, NUMBERS, QUANTITY, WHOLE, WORD, Option
from lambdaopt.cli.distributions import settle_distribution
from lambdaopt.cli.given_options import GivenOptions


@command(
    {
        options.ARGUMENTS: [options.DISTRIBUTION_OF_EACH_CLASS],
        options.GOAL: [
            options.TARGETS,
            options.LOADS,
            options.USERS,
            options.UPDATE_RATES,
            options.CLASSES,
        ],
        options.NETWORK: options.SIMULATED_NETWORK,
        options.REAL_NETWORK: options.FILES_OF_A_NETWORK,
        options.CHANNEL_AND_DECODER: options.SIMULATED_CHANNEL,
        options.RUN: options.RUNNING,
        options.STUDY: [options.SWEEP],
        options.OUTPUT: [options.JSON, options.CSV, options.LATEX, options.PLOT, options.MAP],
    }
)
def simulate(given: GivenOptions) -> None:
    """Simulate loss rate and throughput, with 95% intervals.

    Example: lambdaopt simulate "x^2" --delta 9 --load 0.05:0.5:0.05
    """
    settle_distribution(given)
    answer(lo.simulate, given)


_CANDIDATES = Option(
    "distributions", NAMES, "DISTRIBUTION", options.SPELLINGS, renamed="candidates", required=True
)


@command(
    {
        options.ARGUMENTS: [_CANDIDATES],
        options.GOAL: [options.TARGETS],
        options.NETWORK: options.SIMULATED_NETWORK,
        options.REAL_NETWORK: options.FILES_OF_A_NETWORK,
        options.CHANNEL_AND_DECODER: options.SIMULATED_CHANNEL,
        options.RUN: options.RUNNING,
        options.OUTPUT: [options.JSON, options.CSV, options.LATEX, options.PLOT, options.MAP],
    }
)
def verify(given: GivenOptions) -> None:
    """Check the estimate against simulation, and rank candidates.

    Example: lambdaopt verify crdsa irsa --delta 9

    Under capture: lambdaopt verify crdsa irsa --channel fading --plot both.pdf
    """
    answer(lo.verify, given)


_DESIGN_GOAL = [
    Option(
        "--target-plr",
        NUMBERS,
        "P",
        "Maximise the load at this loss rate. With --classes, one for each in their order.",
        default="maximise peak throughput",
    ),
    Option(
        "--users",
        WHOLE,
        "N",
        "Minimise the loss at this many users per frame, or with --target-plr the energy.",
    ),
    Option("--load", NUMBER, "G", "Users per station per slot, in place of --users."),
    options.CLASSES,
]
_DESIGN_METHOD = [
    Option(
        "--evaluation", WORD, "NAME", "exact (single station) or simulation.", "exact if it applies"
    ),
    Option(
        "--method",
        WORD,
        "NAME",
        "random, nevergrad, grid or gradient.",
        "random; gradient if exact",
    ),
]


@command(
    {
        options.GOAL: _DESIGN_GOAL,
        options.NETWORK: options.SIMULATED_NETWORK,
        options.REAL_NETWORK: options.FILES_OF_A_NETWORK,
        options.CHANNEL_AND_DECODER: options.SIMULATED_CHANNEL,
        options.SEARCH: [*options.LIMITS, *_DESIGN_METHOD, *options.EFFORT],
        options.RUN: options.RUNNING,
        options.STUDY: [options.SWEEP],
        options.OUTPUT: [options.JSON, options.CSV, options.LATEX, options.PLOT, options.MAP],
    }
)
def design(given: GivenOptions) -> None:
    """Find the best distribution for a finite network.

    Example: lambdaopt design --delta 9 --target-plr 0.01

    Exact: lambdaopt design --single-station --slots 100 --target-plr 1e-6

    The least loss at a given load: lambdaopt design --delta 9 --users 440
    """
    targets = given.keywords.get("target_plr")
    if isinstance(targets, list) and "classes" not in given:
        if len(targets) > 1:
            sweep = shlex.quote(f"target-plr={','.join(map(str, targets))}")
            raise ValueError(
                f"{len(targets)} values of --target-plr need --classes; "
                f"to design for each in turn, write --sweep {sweep}"
            )
        given.keywords["target_plr"] = targets[0]
    answer(lo.design, given)


_ONE_LOAD = [
    Option("--users", WHOLE, "N", "Users per frame."),
    Option("--load", NUMBER, "G", "Users per station per slot, in place of --users."),
]
_RADIUS = Option("--radius", QUANTITY, "R", "Range of a station, such as 1.5km or 1500m.")
_CANDIDATE_SITES = Option("--add-sites", NAMES, "FILE", "Candidate sites, tried one at a time.")


@command(
    {
        options.ARGUMENTS: [options.DISTRIBUTION],
        options.GOAL: [*_ONE_LOAD, _CANDIDATE_SITES],
        "Network, from files": [
            *(each for each in options.FILES_OF_A_NETWORK if each.flag != _CANDIDATE_SITES.flag),
            _RADIUS,
            options.SLOTS,
            options.CARRIERS,
            *options.TRAFFIC,
        ],
        options.CHANNEL_AND_DECODER: options.SIMULATED_CHANNEL,
        options.RUN: options.RUNNING,
        options.OUTPUT: [options.JSON, options.CSV, options.LATEX, options.PLOT],
    }
)
def rank_stations(given: GivenOptions) -> None:
    """Find the costliest failure of a station, and the best new site.

    Example: lambdaopt rank-stations "x^3" --sites gateways.csv --radius 2km --users 78
    """
    settle_distribution(given)
    if "sites" not in given and "receptions" not in given:
        raise ValueError("only real stations can be ranked; give --sites or --receptions")
    answer(lo.rank_stations, given)
