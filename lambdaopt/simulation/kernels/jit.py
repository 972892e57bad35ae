"""The decorators that make a function a kernel, and the arrays that kernels take."""

import logging
from typing import Any, TypeAlias, cast

import numba
import numpy as np
from numba.core import event
from numpy.typing import DTypeLike, NDArray

from lambdaopt.common.errors import RunError
from lambdaopt.simulation.kernels.stock_way import Function, StockWay

# A kernel reads the integers of every array as plain ints, so their widths are no part of its type.
Array: TypeAlias = NDArray[Any]

# The start of a count that is passed to another kernel. numba would compile that kernel once for
# Python's literal 0, and again for any other integer.
ZERO = cast(int, np.int64(0))

_CACHE_LINE = 64

logger = logging.getLogger(__name__)
_entry_points: list[object] = []


def _choose_way() -> StockWay:
    """The short way rests on private parts of numba, which any release may change."""
    if numba.config.DISABLE_JIT:
        return StockWay()
    try:
        from lambdaopt.simulation.kernels.short_way import ShortWay, run_trial

        run_trial()
    except Exception as error:
        logger.info(
            "the quick way to compile does not work with numba %s (%s), so numba's own is used; "
            "the results are the same, and a first run takes longer",
            numba.__version__,
            type(error).__name__,
        )
        logger.debug("the trial of the quick way failed", exc_info=True)
        return StockWay()
    return ShortWay()


_way = _choose_way()


def kernel(function: Function) -> Function:
    """Make a compiled function that only other kernels call."""
    return _way.part(function, is_inline=False)


def inline(function: Function) -> Function:
    """Make a kernel that is merged into its callers."""
    return _way.part(function, is_inline=True)


def with_optional_parts(function: Function) -> Function:
    """Make an inline kernel whose branches for an argument that is None are never compiled.

    That takes numba's rewriting passes, which the other kernels save the time of.
    """
    return _way.part(function, is_inline=True, rewrites=True)


def entry(function: Function) -> Function:
    """Make a kernel that Python calls. It sees bare arrays, releases the GIL, and is cached."""
    if numba.config.DISABLE_JIT:
        return cast(Function, _refuse)
    compiled = _way.entry(function)
    try:
        _way.keep_on_disk(compiled, function)
    except (RuntimeError, OSError):
        if not _entry_points:
            logger.info("no writable cache folder, so every run compiles; set NUMBA_CACHE_DIR")
    _entry_points.append(compiled)
    return compiled


def _refuse(*arguments: object) -> None:
    raise RunError("the simulator only runs compiled; unset NUMBA_DISABLE_JIT")


class _CompileNotice(event.Listener):  # type: ignore[misc]
    """Tells the user why a first run has to wait."""

    def on_start(self, started: Any) -> None:
        if started.data["dispatcher"] in _entry_points:
            logger.info("compiling for this machine; a first run takes some seconds")

    def on_end(self, ended: Any) -> None:
        """There is nothing to add."""


event.register("numba:compile", _CompileNotice())


def aligned(size: int, dtype: DTypeLike) -> Array:
    """Zeros that start on a cache line, so that no vector straddles two."""
    length = size * np.dtype(dtype).itemsize
    raw = np.zeros(length + _CACHE_LINE, np.uint8)
    skip = -raw.ctypes.data % _CACHE_LINE
    return raw[skip : skip + length].view(dtype)
