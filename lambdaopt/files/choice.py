"""What the user has said about a file, and how to advise them to say more."""

import dataclasses
import re
import shlex
from collections.abc import Mapping, Sequence

from lambdaopt.common.checks import shown
from lambdaopt.files.positions.cells import tidy

# East comes first in a pair of columns, here and everywhere.
KINDS = {("lon", "lat"): "degrees", ("x", "y"): "metres"}
KINDS_OF_ONE = ("latlon", "lonlat", "xy")
SETTINGS = ("crs", "zone", "ns", "ew", "unit", "decimal")
_PLACES = {*(role for roles in KINDS for role in roles), *KINDS_OF_ONE}
_ALIASES = {"latitude": "lat", "longitude": "lon", "lng": "lon", "long": "lon", "epsg": "crs"}


@dataclasses.dataclass(frozen=True)
class Choice:
    """`given` maps the roles of --columns to columns' names or numbers, or to values."""

    given: Mapping[str, str] = dataclasses.field(default_factory=dict)
    layer: str | None = None
    encoding: str | None = None
    prefix: str = "--"  # of the options for this file, such as --device-
    amount: str = "radius"  # the role of the number beside a position

    def reading(self, columns: str | None) -> "Choice":
        """This choice with the text of --columns."""
        items = [item.partition("=") for item in columns.split(",")] if columns else []
        roles = (role.strip().lower() for role, _, _ in items)
        given = {_ALIASES.get(r, r): item[2].strip() for r, item in zip(roles, items, strict=True)}
        choice = dataclasses.replace(self, given=given)
        places = choice.places[1] if choice.places else []
        others = given.keys() & {*SETTINGS, self.amount}
        if "" in given.values() or len(set(places)) + len(others) != len(items):
            raise ValueError(
                f"cannot read the columns {shown(columns)}; {self.fix}, and perhaps "
                f"{self.amount}=NAME; the other roles are lonlat, xy, {', '.join(SETTINGS)}"
            )
        return choice

    @property
    def places(self) -> tuple[str, list[str]] | None:
        """The kind of position that was chosen, and its columns."""
        for roles, kind in (*KINDS.items(), *(((role,), role) for role in KINDS_OF_ONE)):
            if self.given.keys() >= set(roles):
                return kind, [self.given[role] for role in roles]
        return None

    @property
    def fix(self) -> str:
        return f"name them, like {self.prefix}columns lat=NAME,lon=NAME or x=2,y=3 or latlon=NAME"

    def advice(self, **roles: str) -> str:
        """The whole option to type: what was given, changed by `roles`."""
        replaced = _PLACES if roles.keys() & _PLACES else set()
        kept = {role: name for role, name in self.given.items() if role not in replaced}
        items = ",".join(f"{role}={name}" for role, name in (kept | roles).items())
        return f"{self.prefix}columns {shlex.quote(items)}"


def find_column(header: Sequence[str], wanted: str) -> int | None:
    """By its number from 1, its title, or the last part of a nested name."""
    if wanted.isdecimal() and len(wanted) < 9 and 1 <= int(wanted) <= len(header):
        return int(wanted) - 1
    wanted, titles = tidy(wanted), [tidy(title[:200]) for title in header]
    found = [i for i, title in enumerate(titles) if wanted in (title, title.lstrip("#% "))]
    found = found or [i for i, title in enumerate(titles) if title.endswith(f".{wanted}")]
    bare = [re.sub(r"[\W_]", "", title) for title in (wanted, *titles)]
    found = found or [i for i, title in enumerate(bare[1:]) if title and title == bare[0]]
    return found[0] if len(found) == 1 else None


def typed_name(header: Sequence[str], index: int) -> str:
    """A column as advice names it: by its title if that is easy to type, or else by number."""
    title = header[index].strip()
    easy = re.fullmatch(r"[a-zA-Z_][\w.]{0,30}", title, re.ASCII)
    return title if easy and find_column(header, title) == index else str(index + 1)
