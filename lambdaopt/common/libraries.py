"""Importing a library that the user's surroundings would make fail."""

import contextlib
import importlib.util
import os
import sys
import threading

_lock = threading.Lock()


def survive_mplbackend() -> None:
    """Call this before anything imports matplotlib.

    Jupyter exports an MPLBACKEND that a program in another environment lacks, and matplotlib then
    refuses to be imported. So it is imported without the variable, which is put back at once, and
    is then given the backend, as it would have taken it, if that exists.
    """
    with _lock:
        if "matplotlib" in sys.modules or not os.environ.get("MPLBACKEND"):
            return
        backend = os.environ.pop("MPLBACKEND")
        try:
            import matplotlib
        finally:
            os.environ["MPLBACKEND"] = backend
        with contextlib.suppress(ImportError, ValueError):
            module = backend.removeprefix("module://")
            is_built_in = module == backend
            # Only the package is looked for. Looking for a module imports its package, and
            # Jupyter's shows no figures if it is imported before the backend is set.
            package = module.partition(".")[0]
            if is_built_in or importlib.util.find_spec(package) is not None:
                matplotlib.rcParams["backend"] = backend
