"""Compiling and caching kernels with numba's public interface alone.

This is the way back for when `short_way` does not work. Both give the same counts.
"""

import types
from collections.abc import Callable
from typing import Any, TypeVar

import numba
from numba.extending import register_jitable

from lambdaopt.simulation.kernels.bare_arrays import bare
from lambdaopt.simulation.kernels.digest import source_digest

Function = TypeVar("Function", bound=Callable[..., Any])

# There is no fastmath: a seed must give the same counts on every processor.
OPTIONS = {"error_model": "numpy"}


class StockWay:
    """Turns functions into kernels."""

    def part(self, function: Function, *, is_inline: bool, rewrites: bool = False) -> Function:
        """Make a kernel that only other kernels call. Without `rewrites`, numba may skip those."""
        return register_jitable(forceinline=is_inline, **OPTIONS)(function)

    def entry(self, function: Callable[..., Any]) -> Any:
        """Make a kernel that Python calls."""
        return numba.njit(nogil=True, **OPTIONS)(self._with_bare_arrays(function))

    def keep_on_disk(self, compiled: Any, function: Callable[..., Any]) -> None:
        """Cache the entry point of a function. Raises RuntimeError if no folder is writable."""
        compiled.enable_caching()

    def _with_bare_arrays(self, function: Callable[..., Any]) -> Callable[..., Any]:
        # This is no closure, since numba's cache would key on its contents, which differ by run.
        inner = self.part(function, is_inline=True, rewrites=True)
        call = types.FunctionType(_call.__code__, {**globals(), "_inner": inner})
        # numba names the machine code and its cache after the function, and two kinds of code
        # must not share a name.
        call.__qualname__ = f"{function.__qualname__}_{source_digest(function)}"
        return call


_inner: Callable[..., Any]  # Each copy of `_call` has its own.


def _call(*arguments: Any) -> Any:
    return _inner(*bare(arguments))  # noqa: F821
