"""The decorators that make a function a kernel, and the arrays that kernels take."""

import logging
from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numpy.typing import DTypeLike, NDArray

from lambdaopt.common.errors import RunError
from lambdaopt.simulation.kernels.bare_arrays import bare
from lambdaopt.simulation.kernels.cache import KernelCache, source_digest
from lambdaopt.simulation.kernels.pipeline import PartCompiler, WholeCompiler

# A kernel reads the integers of every array as plain ints, so their widths are no part of its type.
Array: TypeAlias = NDArray[Any]
Function = TypeVar("Function", bound=Callable[..., Any])

# The start of a count that is passed to another kernel. numba would compile that kernel once for
# Python's literal 0, and again for any other integer.
ZERO = cast(int, np.int64(0))

_CACHE_LINE = 64
# Kernels allocate nothing, so they go without numba's reference counting. There is no fastmath:
# a seed must give the same counts on every processor.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_PART_OPTIONS = {**_OPTIONS, "no_cpython_wrapper": True, "pipeline_class": PartCompiler}

logger = logging.getLogger(__name__)
_entry_points: list[object] = []


def kernel(function: Function) -> Function:
    """Make a compiled function that only other kernels call."""
    return numba.njit(forceinline=False, no_rewrites=True, **_PART_OPTIONS)(function)


def inline(function: Function) -> Function:
    """Make a kernel that is merged into its callers."""
    return numba.njit(forceinline=True, no_rewrites=True, **_PART_OPTIONS)(function)


def with_optional_parts(function: Function) -> Function:
    """Make an inline kernel whose branches for an argument that is None are never compiled.

    That takes numba's rewriting passes, which the other kernels save the time of.
    """
    return numba.njit(forceinline=True, **_PART_OPTIONS)(function)


def entry(function: Function) -> Function:
    """Make a kernel that Python calls. It sees bare arrays, releases the GIL, and is cached."""
    if numba.config.DISABLE_JIT:
        return cast(Function, _refuse)
    inner = with_optional_parts(function)

    def call(*arguments: Any) -> Any:
        return inner(*bare(arguments))

    digest = source_digest(function)
    # numba names the machine code after the function, and two kinds of code must not share a name.
    call.__qualname__ = f"{function.__qualname__}_{digest}"
    compiled = numba.njit(nogil=True, pipeline_class=WholeCompiler, **_OPTIONS)(call)
    try:
        compiled._cache = KernelCache(function, digest)  # As `cache=True` does with numba's own.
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
