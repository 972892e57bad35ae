"""The advice for a call such as ``simulate("x^2", delta=9)``, which `threshold` would take."""

import functools
import inspect
from collections.abc import Callable
from typing import ParamSpec, TypeVar

from lambdaopt.common.checks import shown
from lambdaopt.model.network import Network

Parameters = ParamSpec("Parameters")
Request = TypeVar("Request")

_PARTS = tuple(inspect.signature(Network).parameters)
_READERS = {"sites": "site_network", "receptions": "measured_network"}


def refusing_loose_parts(check: Callable[Parameters, Request]) -> Callable[Parameters, Request]:
    """Make a function of a `Network` say how to make one, if it is given the parts of one."""

    @functools.wraps(check)
    def checked(*arguments: Parameters.args, **keywords: Parameters.kwargs) -> Request:
        readers = [reader for source, reader in _READERS.items() if source in keywords]
        parts = [f"{name}={shown(value)}" for name, value in keywords.items() if name in _PARTS]
        if readers or parts:
            maker = f"{readers[0]}(...)" if readers else f"Network({', '.join(parts)})"
            raise TypeError(
                f"{check.__name__} takes a network as one object; use network={maker} in place "
                "of its parts"
            )
        return check(*arguments, **keywords)

    return checked
