"""Degree distributions for cooperative slotted ALOHA: theory, search and simulation.

The names in ``__all__`` are public and are kept. Submodules are private and may change.
"""

import lazy_loader

# `__init__.pyi` lists the names. Each is imported on first use, so that a command starts quickly.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
