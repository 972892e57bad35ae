"""How kernels are compiled and cached."""

import hashlib
import logging
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeAlias, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numpy.typing import NDArray

from lambdaopt.common.errors import RunError
from lambdaopt.simulation.kernels.cache import ForgivingCache
from lambdaopt.simulation.kernels.pipeline import PartCompiler, WholeCompiler
from lambdaopt.simulation.kernels.spans import bare

Array: TypeAlias = NDArray[Any]
F = TypeVar("F", bound=Callable[..., Any])

# Kernels allocate nothing, so they go without numba's reference counting. There is no fastmath:
# a seed must give the same counts on every processor.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_PART = {**_OPTIONS, "no_cpython_wrapper": True, "pipeline_class": PartCompiler}

# numba only notices a change in the file of the cached function itself, so the cache's name
# carries a digest of every kernel file.
_DIGEST = hashlib.sha256(
    b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.rglob("*.py")))
).hexdigest()[:10]

logger = logging.getLogger(__name__)
_entries: list[Any] = []


def kernel(function: F) -> F:
    """A compiled function that only other kernels call."""
    return numba.njit(forceinline=False, **_PART)(function)


def inline(function: F) -> F:
    """A kernel that is merged into its callers."""
    return numba.njit(forceinline=True, **_PART)(function)


def entry(function: F) -> F:
    """A kernel that Python calls. It sees arrays as `spans`, releases the GIL, and is cached."""
    if numba.config.DISABLE_JIT:
        return cast(F, _refuse)
    inner = inline(function)

    def call(*arguments: Any) -> Any:
        return inner(*bare(arguments))

    call.__qualname__ = function.__qualname__ = f"{function.__qualname__}_{_DIGEST}"
    compiled = numba.njit(nogil=True, pipeline_class=WholeCompiler, **_OPTIONS)(call)
    try:
        compiled._cache = ForgivingCache(function)  # As `cache=True` does with numba's own.
    except (RuntimeError, OSError):
        if not _entries:
            logger.info("no writable cache folder, so every run compiles; set NUMBA_CACHE_DIR")
    _entries.append(compiled)
    return compiled


def _refuse(*arguments: Any) -> None:
    raise RunError("the simulator only runs compiled; unset NUMBA_DISABLE_JIT")


class _CompileNotice(event.Listener):  # type: ignore[misc]
    def on_start(self, started: Any) -> None:
        if started.data["dispatcher"] in _entries:
            logger.info("compiling for this machine; a first run takes some seconds")

    def on_end(self, ended: Any) -> None:
        """There is nothing to add."""


event.register("numba:compile", _CompileNotice())


def aligned(size: int, dtype: Any) -> Array:
    """Zeros that start on a cache line, so that no vector straddles two."""
    length = size * np.dtype(dtype).itemsize
    raw = np.zeros(length + 64, np.uint8)
    skip = -raw.ctypes.data % 64
    return raw[skip : skip + length].view(dtype)
