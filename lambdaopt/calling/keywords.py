"""Calling a function with flat keywords, as the command line and `sweep` do.

A function takes a `network` or a `channel` as one object. Its caller may give their parts instead,
such as ``slots=20, erasure=0.1``. All other keywords reach the function as they are, and a part
that is also one of its parameters reaches both.

`threshold`, `optimize` and `predict` take a network or its parts, but not both. They get the parts,
unless the keywords hold a network or name a file.
"""

import difflib
import inspect
import typing
from collections.abc import Callable
from typing import Any

from lambdaopt.calling.networks import (
    CHANNEL_KEYWORDS,
    FILE_KEYWORDS,
    NETWORK_KEYWORDS,
    WHAT_IFS,
    FileCache,
    Keywords,
    channel_from,
    network_from,
)
from lambdaopt.common.task import is_task
from lambdaopt.model.channels import CHANNELS
from lambdaopt.model.network import Network

_WHOLE_NETWORK = frozenset({"network", "layout", *FILE_KEYWORDS})
_FILES = frozenset({"sites", "receptions"})


class FlatCaller:
    """Turns flat keywords into the arguments of one function, and reads each file once."""

    def __init__(self, function: Callable[..., object]) -> None:
        self.name: str = getattr(function, "__name__", "the function")
        self.parameters: set[str] = set()
        self._takes_any_keyword = False
        self._files = FileCache()
        signature = inspect.signature(function).parameters
        for parameter in signature.values():
            if parameter.kind is not parameter.VAR_KEYWORD:
                self.parameters.add(parameter.name)
            elif typing.get_origin(parameter.annotation) is typing.Unpack:
                [typed_dict] = typing.get_args(parameter.annotation)
                self.parameters.update(typed_dict.__annotations__)
            else:
                self._takes_any_keyword = True
        self._is_task = is_task(function)
        # functools.partial leaves a network that it has bound as the default.
        self._default_network = signature["network"].default if "network" in signature else None

    def arguments(self, keywords: Keywords) -> dict[str, Any]:
        """The function's own arguments, with its network or channel built from their parts."""
        if isinstance(self._default_network, Network):
            keywords = {"network": self._default_network, **keywords}
        built, known_parts = self._what_to_build(keywords)
        arguments = {}
        parts = {}
        for name, value in keywords.items():
            if name not in known_parts:
                if name not in self.parameters and not self._takes_any_keyword:
                    raise ValueError(self._unknown(name))
                arguments[name] = value
            elif name in self.parameters and name != built and not self._is_task:
                arguments[name] = value
                if _is_a_part_here(name, keywords):
                    parts[name] = value
            else:
                parts[name] = value

        if built == "network":
            arguments["network"] = self._network(parts)
        elif parts:
            arguments["channel"] = channel_from(parts)
        return arguments

    def _what_to_build(self, keywords: Keywords) -> tuple[str | None, frozenset[str]]:
        """The parameter that is built from parts, if there is one, and the keywords of those."""
        if "network" in self.parameters:
            takes_parts = self._is_task and self._default_network is None
            if not takes_parts or any(keywords.get(name) is not None for name in _WHOLE_NETWORK):
                # The added sites of `rank_stations` are its candidates, and no part of its network.
                own_files = FILE_KEYWORDS & self.parameters if self._is_task else frozenset()
                return "network", NETWORK_KEYWORDS - own_files
        if "channel" in self.parameters:
            return "channel", CHANNEL_KEYWORDS
        return None, frozenset()

    def _network(self, parts: Keywords) -> object:
        if parts.keys() == {"network"}:
            return parts["network"]
        return network_from(parts, self._files)

    def _unknown(self, name: str) -> str:
        _, parts = self._what_to_build({})
        known = sorted(self.parameters | parts)
        alike = difflib.get_close_matches(name, known, n=1)
        advice = f"did you mean {alike[0]}?" if alike else f"it takes {', '.join(known)}"
        return f"{self.name} has no keyword {name!r}; {advice}"


def _is_a_part_here(name: str, keywords: Keywords) -> bool:
    """Whether this network has such a part. If not, `noise` or `area` is the function's own."""
    if name in FILE_KEYWORDS - _FILES - set(WHAT_IFS):
        return any(keywords.get(source) is not None for source in _FILES)
    if name in CHANNEL_KEYWORDS - {"channel"}:
        channel = keywords.get("channel") or getattr(keywords.get("network"), "channel", None)
        kind = CHANNELS.get(getattr(channel, "name", channel) or "collision")
        return kind is not None and name in inspect.signature(kind).parameters
    return True
