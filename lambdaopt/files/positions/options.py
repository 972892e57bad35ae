"""What the user has said about a list, and how to advise them to say more."""

import dataclasses
import re
import shlex
from collections.abc import Mapping, Sequence

from lambdaopt.common.checks import shown
from lambdaopt.files.tables.cells import tidy

# The kinds of position in two columns, with their roles. East comes first, here and everywhere.
PAIRS = {"degrees": ("lon", "lat"), "metres": ("x", "y")}
# The roles that say what the coordinates mean. Each takes a column, or one value for all rows.
SETTINGS = ("crs", "zone", "ns", "ew", "unit", "decimal")

_KINDS: dict[str, Sequence[str]] = {
    **PAIRS,
    "latlon": ["latlon"],
    "lonlat": ["lonlat"],
    "xy": ["xy"],
}
_POSITION_ROLES = {role for roles in _KINDS.values() for role in roles}
_ALIASES = {"latitude": "lat", "longitude": "lon", "lng": "lon", "long": "lon", "epsg": "crs"}


@dataclasses.dataclass(frozen=True)
class ListOptions:
    """The options for one kind of list.

    Attributes
    ----------
    given
        The roles of --columns, each with a column's name or number, or with a value.
    prefix
        How the options for this kind of list start, such as "--device-".
    items, value_role
        What the list holds, and the role of the number that each may have beside its position.
    """

    given: Mapping[str, str] = dataclasses.field(default_factory=dict)
    layer: str | None = None
    encoding: str | None = None
    prefix: str = "--"
    items: str = "stations"
    value_role: str = "radius"

    def with_columns(self, columns: str | None) -> "ListOptions":
        """Return these options with the text of --columns."""
        entries = columns.split(",") if columns else []
        given = {}
        for entry in entries:
            role, _, name = entry.partition("=")
            role = role.strip().lower()
            given[_ALIASES.get(role, role)] = name.strip()
        options = dataclasses.replace(self, given=given)
        others = given.keys() & {*SETTINGS, "id", self.value_role}
        if "" in given.values() or len(set(options.position_names)) + len(others) != len(entries):
            raise ValueError(
                f"cannot read the columns {shown(columns)}; {self.fix}, and perhaps "
                f"{self.value_role}=NAME; the other roles are xy, id, {', '.join(SETTINGS)}"
            )
        return options

    def without_position(self) -> "ListOptions":
        """Return these options with the position's columns left to be recognised."""
        given = {role: name for role, name in self.given.items() if role not in _POSITION_ROLES}
        return dataclasses.replace(self, given=given)

    @property
    def position_kind(self) -> str | None:
        """The kind of position whose columns were given: degrees, metres, latlon, lonlat or xy."""
        return next((kind for kind, roles in _KINDS.items() if set(roles) <= set(self.given)), None)

    @property
    def position_names(self) -> list[str]:
        """The columns that were given for the position, east first."""
        kind = self.position_kind
        return [self.given[role] for role in _KINDS[kind]] if kind else []

    @property
    def layer_option(self) -> str:
        return f"{self.prefix}layer"

    @property
    def fix(self) -> str:
        """The advice for a table whose positions are not found."""
        return (
            f"name them, like {self.prefix}columns lat=NAME,lon=NAME or x=2,y=3, or for a pair in "
            "one column latlon=NAME or lonlat=NAME"
        )

    def advice(self, **roles: str) -> str:
        """Return the whole option to type: what was given, changed by `roles`."""
        kept = self if _POSITION_ROLES.isdisjoint(roles) else self.without_position()
        text = ",".join(f"{role}={name}" for role, name in {**kept.given, **roles}.items())
        return f"{self.prefix}columns {shlex.quote(text)}"


def find_column(header: Sequence[str], wanted: str) -> int | None:
    """Return the one column with a number from 1, a title, or a title's last part or letters."""
    if wanted.isdecimal() and len(wanted) < 9 and 1 <= int(wanted) <= len(header):
        return int(wanted) - 1
    wanted = tidy(wanted)
    titles = list(enumerate(tidy(title[:200]) for title in header))
    found = [index for index, title in titles if wanted in (title, title.lstrip("#% "))]
    if not found:
        found = [index for index, title in titles if title.endswith(f".{wanted}")]
    if not found and _letters(wanted):
        found = [index for index, title in titles if _letters(title) == _letters(wanted)]
    return found[0] if len(found) == 1 else None


def _letters(title: str) -> str:
    return re.sub(r"[\W_]", "", title)


def typed_name(header: Sequence[str], index: int) -> str:
    """Return a column as advice names it: by its title if that is easy to type, or by number."""
    title = header[index].strip()
    is_easy = re.fullmatch(r"[a-zA-Z_][\w.]{0,30}", title, re.ASCII)
    return title if is_easy and find_column(header, title) == index else str(index + 1)
