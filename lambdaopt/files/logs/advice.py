"""What to tell the user of a JSON log that is not recognised: its paths, and an option to try."""

import collections
import dataclasses
import itertools
import re
from collections.abc import Sequence

from lambdaopt.common.checks import shown
from lambdaopt.files.logs import titles
from lambdaopt.files.logs.cells import level_in
from lambdaopt.files.logs.options import GivenColumns
from lambdaopt.files.tables.json_lists import is_keyed
from lambdaopt.files.tables.json_records import embedded_json

_MAX_VALUES = 50_000
_MAX_DEPTH = 30
_MAX_PATHS = 12
_STATION_WORD = re.compile("gateway|gw|gtw|station|hotspot|receiver|lrr|^bs|bts")
_ID_WORD = re.compile("(id|eui|mac|addr|address|name)$")
_LEVEL_WORD = re.compile("rss|signal|level|dbm|power")


@dataclasses.dataclass
class _Field:
    """The values at one path of the sample.

    The path starts at the record. `values` pairs each with the number of its record, and
    `list_path` is the start of the path up to the list that it goes through, if any.
    """

    path: str
    list_path: str = ""
    values: list[tuple[int, str]] = dataclasses.field(default_factory=list)

    @property
    def key(self) -> str:
        return titles.plain(self.path.rpartition(".")[2])

    def holds_levels(self) -> bool:
        return 2 * sum(-170 < level_in(v) < -20 for _, v in self.values) > len(self.values)

    def repeats_in_records(self) -> bool:
        return 2 * len(set(self.values)) <= len(self.values)


def may_hold_receptions(sample: Sequence[object]) -> bool:
    """Say whether JSON has stations or levels in it, unlike a device's status or an error."""
    return bool(_likely_stations(_fields(sample)))


def unknown_json(sample: Sequence[object], given: GivenColumns) -> str:
    """Return the message for a file in which no record was found, from its first values."""
    fields = _fields(sample)
    if given.station:
        problem = f"no record has the path {shown(given.station)}"
    else:
        problem = "no record lists its receptions as a known server does"
    stations = _likely_stations(fields)
    if not stations:
        if not fields:
            return f"{problem}; export the uplinks with their gateway metadata"
        return (
            f"{problem}, and its paths are {_listed(fields)}; if one names a station, use "
            "--reception-columns station=PATH, or else export the uplinks with their gateways"
        )

    station = stations[0]
    if station.list_path and station.repeats_in_records():
        # The list holds the records themselves.
        fields = _fields(sample, wrapper=station.list_path)
        station = (_likely_stations(fields) or [station])[0]
    option = {"station": station.path}
    level = _level_beside(station, fields)
    if level:
        option["rssi"] = level.path
    if not station.list_path:
        problem += ", and each record is one reception, as from single gateways"
        option = {"message": given.message or _likely_message(station, level, fields)} | option
    likely = [station, *filter(None, [level])]
    others = [each for each in [*stations, *fields] if each.list_path == station.list_path]
    return (
        f"{problem}; its likely paths are {_listed([*likely, *others])}; "
        f"try {GivenColumns().advice(**option)}"
    )


def _listed(fields: Sequence[_Field]) -> str:
    paths = list(dict.fromkeys(field.path for field in fields))
    text = ", ".join(
        path[:100] if path.isprintable() else shown(path) for path in paths[:_MAX_PATHS]
    )
    return f"{text} and more" if len(paths) > _MAX_PATHS else text


def _fields(sample: Sequence[object], wrapper: str | None = None) -> list[_Field]:
    """Return the paths of the sample. The objects listed at `wrapper` are records."""
    fields: dict[str, _Field] = {}
    objects = itertools.count()
    values = itertools.count()

    def walk(node: object, path: str, record: int, inner: tuple[str, int], depth: int) -> None:
        """`inner` is the path of the list that the node is in, and the number of its element."""
        if depth > _MAX_DEPTH or next(values) > _MAX_VALUES:
            return
        if isinstance(node, str) and isinstance(embedded_json(node), dict | list):
            walk(embedded_json(node), "", next(objects), ("", 0), depth + 1)
        elif isinstance(node, dict) and is_keyed(node, 3) and not inner[0]:
            for member in node.values():
                walk(member, "", next(objects), ("", 0), depth + 1)
        elif isinstance(node, dict):
            for key, member in node.items():
                walk(member, f"{path}.{key}" if path else key, record, inner, depth + 1)
        elif isinstance(node, list):
            if inner[0] and any(isinstance(element, dict) for element in node):
                # Of two lists on one path, the outer one holds the records.
                path = path.removeprefix(f"{inner[0]}.")
                record = inner[1]
            for element in node:
                if not path or path == wrapper:
                    walk(element, "", next(objects), ("", 0), depth + 1)
                else:
                    walk(element, path, record, (path, next(objects)), depth + 1)
        elif node is not None and path:
            field = fields.setdefault(path, _Field(path))
            field.list_path = field.list_path or inner[0]
            field.values.append((record, str(node)[:100]))

    walk(list(sample), "", 0, ("", 0), 0)
    return list(fields.values())


def _level_beside(station: _Field, fields: Sequence[_Field]) -> _Field | None:
    levels = [
        field
        for field in fields
        if field.list_path == station.list_path
        if _LEVEL_WORD.search(field.key) and field.holds_levels()
    ]
    parent = station.path.rpartition(".")[0]
    levels.sort(key=lambda field: (not field.path.startswith(parent), "rss" not in field.key))
    return levels[0] if levels else None


def _likely_stations(fields: Sequence[_Field]) -> list[_Field]:
    """Return the fields that may name a station, the likeliest first."""
    levels = [field for field in fields if field.holds_levels() and _LEVEL_WORD.search(field.key)]
    level_parents = {field.path.rpartition(".")[0] for field in levels}
    level_lists = {field.list_path for field in levels} - {""}
    scores = {}
    for field in fields:
        words = [titles.plain(key) for key in field.path.split(".")[-2:]]
        parent = field.path.rpartition(".")[0]
        is_number = all(re.fullmatch(r"-\d+|-?\d+\.\d+|True|False", v) for _, v in field.values)
        is_id = bool(_ID_WORD.search(field.key) or titles.with_role((field.key,), "station"))
        is_named = is_id and any(_STATION_WORD.search(word) for word in words)
        if field.list_path == field.path and _STATION_WORD.search(field.key):
            is_named = True  # a list of names
        is_beside_level = field.list_path in level_lists or bool(parent and parent in level_parents)
        is_time = titles.with_role((field.key,), "time")
        if not is_number and not is_time and (is_named or is_beside_level):
            scores[field.path] = (
                field.list_path in level_lists,
                is_named,
                bool(field.list_path),
                is_id and not field.key.endswith("name"),
                bool(_STATION_WORD.search(field.key)),
                len(field.values),
            )
    found = [field for field in fields if field.path in scores]
    return sorted(found, key=lambda field: scores[field.path], reverse=True)


def _likely_message(station: _Field, level: _Field | None, fields: Sequence[_Field]) -> str:
    """Return the one or two paths that join the most records without repeating a station."""
    stations = dict(station.values)
    others = [f for f in fields if f is not station and f is not level and not f.list_path]
    cells = {field.path: dict(field.values) for field in others[:40]}
    paths = tuple(cells)
    named = [titles.with_role(paths, role)[:1] for role in ("device", "counter")]
    if all(named):
        return "+".join(paths[found[0]] for found in named)

    def merit(chosen: tuple[str, ...]) -> tuple[int, int, bool, int]:
        keys = [tuple(cells[path].get(record) for path in chosen) for record in stations]
        pairs = collections.Counter(zip(keys, stations.values(), strict=True))
        has_time = bool(titles.with_role(chosen, "time"))
        return -len(pairs), len(set(keys)), has_time, len(chosen)

    payloads = [path for path in paths if "payload" in path.lower()]
    choices: list[tuple[str, ...]] = [(path,) for path in payloads or paths]
    if not payloads:
        choices.extend(itertools.combinations(paths, 2))
    return "+".join(min(choices, key=merit)) if choices else "PATH"
