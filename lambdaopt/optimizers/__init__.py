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
    own = hasattr(method, "maximize")
    name = type(method).__name__ if own else checks.one_of("method", method, METHODS)
    if algorithm is None:
        return name, METHODS[name]() if isinstance(method, str) else method
    if name != "nevergrad":
        raise ValueError("--algorithm chooses a nevergrad algorithm; add --method nevergrad")
    return name, NevergradSearch(algorithm)
