"""Calling a task with flat keywords, as the command line and `sweep` do.

A task takes a `network` or a `channel` as one object. Its caller may give their parts instead, such
as ``slots=20, erasure=0.1``. All other keywords reach the task as they are.
"""

import difflib
import inspect
import typing
from collections.abc import Callable
from typing import Any

from lambdaopt.calling.networks import (
    CHANNEL_KEYWORDS,
    NETWORK_KEYWORDS,
    FileCache,
    Keywords,
    channel_from,
    network_from,
)


class FlatCaller:
    """Turns flat keywords into the arguments of one function, and reads each file once."""

    def __init__(self, function: Callable[..., object]) -> None:
        self.name: str = getattr(function, "__name__", "the function")
        self.parameters: set[str] = set()
        self._takes_any_keyword = False
        self._files = FileCache()
        for parameter in inspect.signature(function).parameters.values():
            if parameter.kind is not parameter.VAR_KEYWORD:
                self.parameters.add(parameter.name)
            elif typing.get_origin(parameter.annotation) is typing.Unpack:
                [typed_dict] = typing.get_args(parameter.annotation)
                self.parameters.update(typed_dict.__annotations__)
            else:
                self._takes_any_keyword = True

    def arguments(self, keywords: Keywords) -> dict[str, Any]:
        """The function's own arguments, with its network or channel built from their parts."""
        known_parts = self._known_parts()
        arguments = {}
        parts = {}
        for name, value in keywords.items():
            if name in known_parts:
                parts[name] = value
            elif name in self.parameters or self._takes_any_keyword:
                arguments[name] = value
            else:
                raise ValueError(self._unknown(name))

        if "network" in self.parameters:
            arguments["network"] = self._network(parts)
        elif parts:
            arguments["channel"] = channel_from(parts)
        return arguments

    def _known_parts(self) -> frozenset[str]:
        """The keywords from which an argument is built, unless the function has them itself."""
        if "network" in self.parameters:
            return NETWORK_KEYWORDS - (self.parameters - {"network"})
        if "channel" in self.parameters:
            return CHANNEL_KEYWORDS - (self.parameters - {"channel"})
        return frozenset()

    def _network(self, parts: Keywords) -> object:
        if parts.keys() == {"network"}:
            return parts["network"]
        return network_from(parts, self._files)

    def _unknown(self, name: str) -> str:
        known = sorted(self.parameters | self._known_parts())
        alike = difflib.get_close_matches(name, known, n=1)
        advice = f"did you mean {alike[0]}?" if alike else f"it takes {', '.join(known)}"
        return f"{self.name} has no keyword {name!r}; {advice}"
