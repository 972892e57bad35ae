"""`optimize` under limits and constraints, as whole processes, against the plain command."""

from benchmarks.timing import Bench, Timer, python, timed

LIMITS = [
    "--single-station --max-terms 2",
    "--single-station --max-degree 16 --max-terms 3",
    "--single-station --resolution 4",
    "--single-station --resolution 16",
    "--single-station --resolution 10 --max-mean-degree 3",
    "--delta 0.5 --max-terms 2",
    "--delta 0.5 --max-terms 3 --resolution 16",
    "--single-station --resolution 8 --at-plr 0.01 --erasure 0.1",
    "--single-station --max-degree 6 --max-terms 2 --at-plr 0.05",
]
CONSTRAINTS = [
    ("single_station=True", "weights[degrees == 2] <= 0.3"),
    ("single_station=True", "weights @ degrees**2 <= 12"),
    ("single_station=True", "cp.sum_squares(weights) <= 0.25"),
    ("delta=0.5", "cp.max(weights) <= 0.4"),
]
LARGE_TABLE = "--single-station --max-degree 32 --resolution 256"
ROUNDS = 3


def _command(options: str) -> Timer:
    return timed(lambda: python(["-m", "lambdaopt", "optimize", *options.split()]))


def _script(network: str, constraint: str) -> Timer:
    code = (
        "import cvxpy as cp, lambdaopt as lo\n"
        f"lo.optimize({network}, constraints=lambda weights, degrees: [{constraint}])"
    )
    return timed(lambda: python(["-c", code]))


def limits(bench: Bench) -> None:
    """The aim is at most 10 for each row, and at most 60 for the large table."""
    plain = _command("--delta 3")
    for options in bench.size([*LIMITS, LARGE_TABLE], LIMITS[:1]):
        bench.ratio(f"optimize {options} / --delta 3", _command(options), plain, ROUNDS)
    for network, constraint in bench.size(CONSTRAINTS, []):
        name = f"optimize with {constraint} / --delta 3"
        bench.ratio(name, _script(network, constraint), plain, ROUNDS)


PARTS = {"limits": limits}
