"""Compiling through `pipeline` and caching in `cache`, both of which use private parts of numba.

`run_trial` shows whether the installed numba still has those parts as they are expected.
"""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np

from lambdaopt.simulation.kernels import stock_way
from lambdaopt.simulation.kernels.cache import KernelCache
from lambdaopt.simulation.kernels.digest import source_digest
from lambdaopt.simulation.kernels.pipeline import PartCompiler, WholeCompiler
from lambdaopt.simulation.kernels.stock_way import Function, StockWay

# Kernels allocate nothing, so they go without numba's reference counting.
_OPTIONS = {**stock_way.OPTIONS, "_nrt": False, "no_cfunc_wrapper": True}
_PART_OPTIONS = {**_OPTIONS, "no_cpython_wrapper": True, "pipeline_class": PartCompiler}


class ShortWay(StockWay):
    """Turns functions into kernels sooner, and caches them more safely."""

    def part(self, function: Function, *, is_inline: bool, rewrites: bool = False) -> Function:
        decorate = numba.njit(forceinline=is_inline, no_rewrites=not rewrites, **_PART_OPTIONS)
        return decorate(function)

    def entry(self, function: Callable[..., Any]) -> Any:
        decorate = numba.njit(nogil=True, pipeline_class=WholeCompiler, **_OPTIONS)
        return decorate(self._with_bare_arrays(function))

    def keep_on_disk(self, compiled: Any, function: Callable[..., Any]) -> None:
        # As `cache=True` does with numba's own.
        compiled._cache = KernelCache(function, source_digest(function))


class _TrialCache(KernelCache):
    """Lets numba's failures through. Those of the disk would be no better the stock way."""

    is_writable = True

    def _not_loaded(self, error: Exception) -> None:
        if not isinstance(error, OSError):
            raise error

    def _not_saved(self, error: Exception) -> None:
        if not isinstance(error, OSError):
            raise error
        self.is_writable = False


def run_trial() -> None:
    """Compile, save, load and run a tiny kernel, and raise whatever goes wrong.

    Once that has worked with a release of numba, it only takes the loading.
    """
    way = ShortWay()
    last = way.part(_last, is_inline=False)

    def trial(values: Any) -> Any:
        return last(values) + 1

    try:
        cache = _TrialCache(trial, source_digest(trial))
    except (RuntimeError, OSError):
        cache = None
    for _ in ("compiled", "loaded"):
        compiled = way.entry(trial)
        if cache is not None:
            compiled._cache = cache
        if compiled(np.array([3, 5], np.uint8)) != 6:
            raise ArithmeticError("the trial kernel gave a wrong result")
        if cache is None or not cache.is_writable or compiled.stats.cache_hits:
            return
    raise LookupError("numba did not use the cache")


def _last(values: Any) -> Any:
    return values[len(values) - 1]
