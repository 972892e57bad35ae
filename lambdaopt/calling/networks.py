"""A network from flat keywords, such as ``delta=9, erasure=0.1`` or ``sites=..., radius=...``.

The command line and `sweep` both build their networks here. An option ``--path-loss`` is the
keyword ``path_loss``, and goes to whichever of `Network`, a channel, `site_network` and
`measured_network` has a parameter of that name. The readers of files are slow to import, so that
waits until a file is named.
"""

import inspect
from collections.abc import Callable, Collection, Mapping
from typing import Any, TypeAlias, TypeVar

from lambdaopt.common import checks
from lambdaopt.files.paths import as_paths
from lambdaopt.model.channels import CHANNELS
from lambdaopt.model.network import Network, keywords_of

T = TypeVar("T")

Keywords: TypeAlias = Mapping[str, Any]
"""Unchecked values by name. The function that gets one checks it."""

# What says how the stations and users are placed, unless a file does.
_COVERAGE = ("delta", "radius", "single_station")
_PLACEMENT = (*_COVERAGE, "stations", "boundary", "layout")

_STATION_LIST = ("columns", "layer", "encoding")
_USERS_AMONG_SITES = ("area", "area_layer", "devices", "device_columns", "device_layer")
_LOG = ("reception_columns", "min_rssi", "layer", "encoding")
# Each source of a real network, with the keywords that say how to read it.
_SOURCES = {"sites": (*_STATION_LIST, *_USERS_AMONG_SITES), "receptions": _LOG}
WHAT_IFS = ("without", "add_sites", "cooperate")


def _parameters(function: Callable[..., object]) -> tuple[str, ...]:
    return tuple(inspect.signature(function).parameters)


_CHANNEL_PARAMETERS = {name: _parameters(kind) for name, kind in CHANNELS.items()}

CHANNEL_KEYWORDS = frozenset({"channel"}.union(*_CHANNEL_PARAMETERS.values()))
FILE_KEYWORDS = frozenset(_SOURCES).union(*_SOURCES.values(), WHAT_IFS)
NETWORK_KEYWORDS = frozenset({"network", *_parameters(Network)}) | CHANNEL_KEYWORDS | FILE_KEYWORDS


class FileCache:
    """Remembers what was read, so that the points of a sweep share it."""

    def __init__(self) -> None:
        self._found: dict[object, tuple[Keywords, Any]] = {}

    def read(self, reader: Callable[..., T], source: object, keywords: Keywords) -> T:
        """Call ``reader(source, **keywords)``, unless it was called with these very objects."""
        arguments = {"source": source, **keywords}
        # Arrays and lists cannot be hashed. The arguments are kept, so that no id is reused.
        key = (reader, *((name, id(value)) for name, value in arguments.items()))
        if key not in self._found:
            self._found[key] = (arguments, reader(source, **keywords))
        return self._found[key][1]


def network_from(keywords: Keywords, files: FileCache) -> Network:
    """Build the network that the keywords describe. With `network`, they replace parts of that."""
    if keywords.get("network") is not None:
        keywords = _replacing_parts(keywords["network"], keywords)
    given = {name: value for name, value in keywords.items() if value is not None}
    channel = channel_from(given)
    _refuse_details_without_their_file(given)

    arguments = _chosen(given, _parameters(Network))
    arguments["channel"] = channel
    if "receptions" in given:
        _refuse_beside("receptions", given, ("sites", *_PLACEMENT))
        arguments["layout"] = _network_of_log(given, files).layout
    elif "sites" in given:
        _refuse_beside("sites", given, [name for name in _PLACEMENT if name != "radius"])
        arguments["layout"] = _network_of_sites(given, files).layout
        arguments.pop("radius", None)
    elif "layout" in given and "radius" in given:
        from lambdaopt.files.network import with_radius

        arguments["layout"] = with_radius(given["layout"], arguments.pop("radius"))
    what_ifs = _chosen(given, WHAT_IFS)
    if what_ifs:
        arguments["layout"] = _with_what_ifs(arguments.get("layout"), what_ifs, files)
    return Network(**arguments)


def channel_from(keywords: Keywords) -> object:
    """Give `channel`, a name or an object, with parameters such as `erasure` set in it."""
    given = {name: value for name, value in keywords.items() if value is not None}
    channel = given.pop("channel", "collision")
    changes = _chosen(given, CHANNEL_KEYWORDS)
    if not changes:
        return channel

    if isinstance(channel, str):
        name = checks.one_of("channel", channel, CHANNELS)
        parameters = {}
    elif type(channel) in CHANNELS.values():
        name = channel.name
        parameters = channel.to_dict()
    else:
        raise ValueError(
            f"{min(changes)} is no parameter of the channel {checks.shown(channel)}; "
            "drop it, or give a Collision or a Fading"
        )
    for keyword in changes:
        if keyword not in _CHANNEL_PARAMETERS[name]:
            owner = next(other for other in CHANNELS if keyword in _CHANNEL_PARAMETERS[other])
            raise ValueError(
                f"{_flag(keyword)} needs --channel {owner}, not {name}; "
                "drop it or change the channel"
            )
    if "snr" in changes:
        parameters.pop("noise", None)  # It is another way to give the noise.
    return CHANNELS[name](**(parameters | changes))


def _replacing_parts(network: object, changes: Keywords) -> Keywords:
    """The keywords that make the network again, with the changes in place of its own."""
    if not isinstance(network, Network):
        raise ValueError(f"the network must be a Network, not {type(network).__name__}")
    replaced: list[str] = []
    if any(changes.get(source) is not None for source in _SOURCES):
        replaced += _PLACEMENT
    if any(changes.get(name) for name in _COVERAGE):
        replaced += _COVERAGE
    if changes.get("single_station"):
        replaced += ["stations", "boundary"]
    kept = {name: value for name, value in keywords_of(network).items() if name not in replaced}
    return kept | dict(changes)


def _network_of_log(given: Keywords, files: FileCache) -> Network:
    from lambdaopt.files.logs.network import measured_network

    return files.read(measured_network, given["receptions"], _chosen(given, _LOG))


def _network_of_sites(given: Keywords, files: FileCache) -> Network:
    from lambdaopt.files.network import site_network
    from lambdaopt.files.sites import read_sites

    sites = given["sites"]
    details = _chosen(given, ("radius", *_SOURCES["sites"]))
    if as_paths(sites) is not None:
        # The list is read apart from the rest, so that a new radius does not read it again.
        sites = files.read(read_sites, sites, _chosen(given, _STATION_LIST))
        details = _chosen(given, ("radius", "encoding", *_USERS_AMONG_SITES))
    return files.read(site_network, sites, details)


def _with_what_ifs(layout: object, what_ifs: Keywords, files: FileCache) -> object:
    from lambdaopt.files.what_ifs import with_what_ifs

    if layout is None:
        sources = "--sites" if min(what_ifs) == "add_sites" else "--sites or --receptions"
        raise ValueError(f"{_flag(min(what_ifs))} needs {sources}")
    return files.read(with_what_ifs, layout, what_ifs)


def _refuse_details_without_their_file(given: Keywords) -> None:
    for name in given:
        sources = [source for source, details in _SOURCES.items() if name in details]
        if sources and not any(source in given for source in sources):
            raise ValueError(f"{_flag(name)} needs {' or '.join(map(_flag, sources))}")


def _refuse_beside(source: str, given: Keywords, replaced: Collection[str]) -> None:
    harmless = {"boundary": "square", "single_station": False}
    for name, value in _chosen(given, replaced).items():
        if name not in harmless or value != harmless[name]:
            raise ValueError(f"{_flag(source)} replaces {_flag(name)}; drop one of the two")


def _chosen(keywords: Keywords, names: Collection[str]) -> dict[str, Any]:
    return {name: value for name, value in keywords.items() if name in names}


def _flag(keyword: str) -> str:
    return "--" + keyword.replace("_", "-")
