"""Search methods behind one protocol. None knows what the objective computes."""

from collections.abc import Callable

from lambdaopt.common import checks
from lambdaopt.optimizers.gradient import GradientSearch
from lambdaopt.optimizers.grid import GridSearch
from lambdaopt.optimizers.linear import LinearProgramme
from lambdaopt.optimizers.nevergrad_search import NevergradSearch
from lambdaopt.optimizers.protocol import Optimizer
from lambdaopt.optimizers.random_search import RandomSearch

METHODS: dict[str, Callable[[], Optimizer]] = {
    "lp": LinearProgramme,
    "random": RandomSearch,
    "nevergrad": NevergradSearch,
    "grid": GridSearch,
    "gradient": GradientSearch,
}


def choose_optimizer(method: str | Optimizer, algorithm: str | None) -> tuple[str, Optimizer]:
    """The name to report, and the optimiser: a built-in one or the caller's own."""
    if isinstance(method, str) or not hasattr(method, "maximize"):
        name = checks.one_of("method", method, METHODS)
        optimizer = METHODS[name]()
    else:
        name = type(method).__name__
        optimizer = method
    if algorithm is None:
        return name, optimizer
    if name != "nevergrad":
        raise ValueError("--algorithm chooses a nevergrad algorithm; add --method nevergrad")
    return name, NevergradSearch(algorithm)


def ignored_options(optimizer: Optimizer) -> tuple[str, ...]:
    """Which of budget and seed the optimiser makes no use of. A caller's own may use both."""
    return getattr(optimizer, "ignores", ())
