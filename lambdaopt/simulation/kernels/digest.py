"""A name for the exact source of a kernel, by which its compiled code is found again."""

import hashlib
import sys
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

_KERNELS_PACKAGE = __name__.rpartition(".")[0]


def source_digest(function: Callable[..., object]) -> str:
    """A digest of all that the function's compiled code can depend on.

    That is the source of its module and of the kernel modules behind it, and the values of their
    constants, which are compiled in wherever they were imported from.
    """
    namespaces = {function.__module__: function.__globals__}
    _add_imported_kernels(function.__globals__, namespaces)
    digest = hashlib.sha256()
    for _, namespace in sorted(namespaces.items()):
        digest.update(Path(namespace["__file__"]).read_bytes())
        for name, value in namespace.items():
            if isinstance(value, int | float | np.number | np.ndarray):
                digest.update(name.encode() + np.asarray(value).tobytes())
    return digest.hexdigest()[:10]


def _add_imported_kernels(namespace: Mapping[str, Any], found: dict[str, dict[str, Any]]) -> None:
    for value in namespace.values():
        module = str(getattr(value, "__module__", ""))
        if module.startswith(_KERNELS_PACKAGE) and module not in found:
            found[module] = vars(sys.modules[module])
            _add_imported_kernels(found[module], found)
