"""The commands that compute: optimize, threshold, table1 and predict."""

import dataclasses

import lambdaopt as lo
from lambdaopt.calling.networks import FILE_KEYWORDS
from lambdaopt.cli import options
from lambdaopt.cli.calling import answer
from lambdaopt.cli.command import command
from lambdaopt.cli.declaring import SWITCH, WHOLE, WORD, Option
from lambdaopt.cli.distributions import settle_distribution
from lambdaopt.cli.given_options import GivenOptions
from lambdaopt.common.checks import note_unused
from lambdaopt.model.coverage import MAX_SLOTS

_VERIFY = Option(
    "--verify", SWITCH, "", "Also simulate it beside crdsa and irsa, as Run below says."
)
_TARGETS_TO_VERIFY = dataclasses.replace(
    options.TARGETS, help="With --verify: loss rates at which to find the largest load."
)
_METHOD = Option("--method", WORD, "NAME", "lp (exact), random, nevergrad, grid or gradient.", "lp")
_ONLY_WITH_VERIFY = [
    options.BOUNDARY,
    *options.TRAFFIC,
    options.DECODER,
    options.MAX_ROUNDS,
    *(option for option in options.RUNNING if option.flag != "--seed"),
    options.MAP,
    _TARGETS_TO_VERIFY,
]


@command(
    {
        options.GOAL: [options.AT_PLR, options.GRID_POINTS, _VERIFY, _TARGETS_TO_VERIFY],
        options.NETWORK: options.SIMULATED_NETWORK,
        options.REAL_NETWORK: options.FILES_OF_A_NETWORK,
        options.CHANNEL_AND_DECODER: options.SIMULATED_CHANNEL,
        options.SEARCH: [*options.LIMITS, _METHOD, *options.EFFORT],
        options.RUN: options.RUNNING,
        options.STUDY: [options.SWEEP],
        options.OUTPUT: [options.JSON, options.CSV, options.LATEX, options.PLOT, options.MAP],
    }
)
def optimize(given: GivenOptions) -> None:
    """Find the proved best distribution for the threshold estimate.

    Example: lambdaopt optimize --delta 3

    A study: lambdaopt optimize --sweep delta=0.5:3:0.5 --plot optima.pdf
    """
    if given.take("verify"):
        answer(lo.optimize_and_verify, given)
        return
    _refuse_simulation_options(given)
    if any(keyword in given for keyword in FILE_KEYWORDS):
        _settle_frame(given)
    answer(lo.optimize, given)


def _settle_frame(given: GivenOptions) -> None:
    """A network from files always has slots, but only those that are named limit the degrees."""
    from lambdaopt.asymptotic.optimum import note_unused_slots

    keywords = given.keywords
    if not any(name in given or name in given.over for name in ("slots", "carriers")):
        keywords["slots"] = MAX_SLOTS
    elif "slots" in keywords and "carriers" not in given:
        note_unused_slots(keywords["slots"], keywords.get("max_degree"), keywords.get("degrees"))


def _refuse_simulation_options(given: GivenOptions) -> None:
    """An option that would change nothing must not seem to have been applied."""
    for option in _ONLY_WITH_VERIFY:
        if option.keyword not in given:
            continue
        value = given.take(option.keyword)
        text = ",".join(map(str, value)) if isinstance(value, list) else value
        if text is not None and text == option.default:
            note_unused(option.flag.removeprefix("--"), "without --verify, nothing is simulated")
            continue
        fix = "add --verify, or use `lambdaopt design`"
        if option is _TARGETS_TO_VERIFY:
            fix += "; for the estimate, use --at-plr"
        raise ValueError(f"{option.flag} applies only to a simulation; {fix}")


@command(
    {
        options.ARGUMENTS: [options.DISTRIBUTION],
        options.GOAL: [options.AT_PLR, options.GRID_POINTS],
        options.NETWORK: options.COVERAGE,
        options.CHANNEL_AND_DECODER: options.CHANNEL,
        options.STUDY: [options.SWEEP],
        options.OUTPUT: [options.JSON, options.CSV, options.LATEX, options.PLOT],
    }
)
def threshold(given: GivenOptions) -> None:
    """Compute a distribution's threshold estimate and bounds.

    Example: lambdaopt threshold irsa --delta 3
    """
    settle_distribution(given)
    answer(lo.threshold, given)


@command({options.OUTPUT: [options.JSON, options.CSV, options.LATEX]})
def table1(given: GivenOptions) -> None:
    """Print the paper's Table 1 beside the proved optima."""
    answer(lo.table1, given)


_STEPS = Option("--steps", WHOLE, "S", "Stop the and-or tree after S steps.", "its limit")
_SLOTS_TO_PREDICT = dataclasses.replace(
    options.SLOTS, help="Slots per frame; adds the error floor, or one station's exact PLR."
)


@command(
    {
        options.ARGUMENTS: [options.DISTRIBUTION_OF_EACH_CLASS],
        options.GOAL: [
            options.LOADS,
            options.USERS,
            options.UPDATE_RATES,
            options.CLASSES,
            _STEPS,
        ],
        options.NETWORK: [
            _SLOTS_TO_PREDICT if option is options.SLOTS else option
            for option in options.SIMULATED_NETWORK
        ],
        options.REAL_NETWORK: options.FILES_OF_A_NETWORK,
        options.CHANNEL_AND_DECODER: [options.DECODER, *options.CHANNEL],
        options.STUDY: [options.SWEEP],
        options.OUTPUT: [options.JSON, options.CSV, options.LATEX, options.PLOT],
    }
)
def predict(given: GivenOptions) -> None:
    """Compute analytic curves, error floors and exact loss rates.

    Example: lambdaopt predict "x^2" --delta 9 --load 0.05:0.5:0.05

    With the error floor: lambdaopt predict "x^2" --delta 9 --slots 40

    Exact, for one station: lambdaopt predict irsa --single-station --slots 200
    """
    settle_distribution(given)
    answer(lo.predict, given)
