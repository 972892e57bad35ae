"""Which objects of a JSON log are its records."""

import functools
import re
from collections.abc import Mapping

from lambdaopt.files.logs import servers, titles
from lambdaopt.files.logs.options import GivenColumns
from lambdaopt.files.logs.servers import Server
from lambdaopt.files.tables.json_records import has_path
from lambdaopt.files.tables.table import Route

_MAX_KEYS = 200


class Routes:
    """Finds the records: the objects with the station's path, if the user gave one.

    If not, they are the events of known servers, and the rows of a long table with known titles.

    Attributes
    ----------
    mark
        What shows that a text holds such records, whatever stands before each.
    """

    def __init__(self, given: GivenColumns) -> None:
        self._given = given
        self._station_path = given.station
        self._own_route = Route(
            given.station or "", unpaired=tuple((given.message or "").split("+"))
        )
        self._routes: dict[Server, Route] = {}
        self._servers: dict[Route, Server] = {}
        keys = list(servers.LIST_KEYS)
        if given.station and "." in given.station:
            keys.append(re.escape(given.station.partition(".")[0]))
        self.mark = re.compile(rf'(?<!")"({"|".join(keys)})\\?"\s*:')

    def route_of(self, node: Mapping[str, object]) -> Route | None:
        """Return the way to an object's rows, or None if it is no record."""
        if self._station_path:
            return self._own_route if has_path(node, self._station_path) else None
        server = servers.server_of(node)
        if server is not None:
            return self._routes.get(server) or self._new_route(server)
        if not 1 < len(node) <= _MAX_KEYS:
            return None
        key = _station_key(tuple(node), bool(self._given.message))
        return None if key is None or isinstance(node[key], dict | list) else self._own_route

    def server_on(self, route: Route | None) -> Server | None:
        """Return the server whose events take a route."""
        return self._servers.get(route) if route else None

    def _new_route(self, server: Server) -> Route:
        route = server.route(more_columns=tuple(self._given.paths()))
        self._routes[server] = route
        self._servers[route] = server
        return route


@functools.lru_cache(maxsize=1024)
def _station_key(keys: tuple[str, ...], is_message_given: bool) -> str | None:
    """Return the station's key, if these are the titles of a long table."""
    stations = titles.with_role(keys, "station")
    if not stations:
        return None
    has_counter = titles.with_role(keys, "device") and titles.with_role(keys, "counter")
    ids = titles.with_role(keys, "message") or titles.with_role(keys, "bare message")
    # ChirpStack gives each reception an "uplinkId" of its own.
    has_id = any(titles.plain(keys[index].rpartition(".")[2]) != "uplinkid" for index in ids)
    return keys[stations[0]] if is_message_given or has_counter or has_id else None
