"""What the user has said about a log's columns."""

import dataclasses
import re
import shlex
from collections.abc import Mapping

from lambdaopt.common.checks import shown

LONG_FIX = "--reception-columns message=A+B,station=C"
WIDE_FIX = f"{LONG_FIX}, or if each station has a column, stations=FIRST:LAST"

_LONG_KEYS = {"message", "time", "clocks", "repeats", "station", "rssi"}
_WIDE_KEYS = {"message", "time", "clocks", "repeats", "stations", "unheard"}


@dataclasses.dataclass(frozen=True)
class GivenColumns:
    """The keys of --reception-columns, each None if it is left to be recognised.

    Two name no column, and answer a question. `clocks` is "right" if the user vouches for every
    station's clock, and `repeats` is "copies" if a station may well hear one message twice.
    """

    message: str | None = None
    station: str | None = None
    rssi: str | None = None
    time: str | None = None
    stations: str | None = None
    unheard: str | None = None
    clocks: str | None = None
    repeats: str | None = None

    def __bool__(self) -> bool:
        """Say whether anything was said about the columns."""
        return bool(self.names())

    def items(self) -> dict[str, str]:
        """Return the keys that were given, with their values."""
        pairs = ((field.name, getattr(self, field.name)) for field in dataclasses.fields(self))
        return {key: value for key, value in pairs if value is not None}

    def names(self) -> list[str]:
        """Return the single names and numbers that were given for the columns."""
        values = [value for key, value in self.items().items() if key not in ("clocks", "repeats")]
        return [part.strip() for value in values for part in re.split("[+:]", value)]

    def paths(self) -> list[str]:
        """Return the JSON paths that were given beside the station's."""
        message = (self.message or "").removeprefix("file+")
        names = [*message.split("+"), self.rssi or "", *(self.time or "").split("+")]
        return [name.strip() for name in names if name and name.lower() != "none"]

    def advice(self, **changes: str) -> str:
        """Return the whole option to type: what was given, with these changes."""
        text = ",".join(f"{key}={value}" for key, value in (self.items() | changes).items())
        return f"--reception-columns {shlex.quote(text)}"


def given_columns(columns: str | Mapping[str, str] | None) -> GivenColumns:
    """Read --reception-columns, or a mapping with the same keys."""
    if columns is None:
        return GivenColumns()
    if isinstance(columns, Mapping):
        pairs = [(str(key), str(value)) for key, value in columns.items()]
    else:
        # A comma within a column's name is not followed by a key.
        items = [item.partition("=") for item in re.split(r",(?=\s*\w+\s*=)", str(columns))]
        pairs = [(key, value) for key, _, value in items]
    given = {key.strip().lower(): value.strip().rstrip(",") for key, value in pairs}
    is_one_form = given.keys() <= _LONG_KEYS or given.keys() <= _WIDE_KEYS
    if not is_one_form or not all(given.values()) or len(given) != len(pairs):
        raise ValueError(
            f"cannot read --reception-columns {shown(columns)}; write "
            "message=A+B,station=C,rssi=D,time=E, or stations=FIRST:LAST,unheard=-200"
        )
    if given.get("clocks", "right") != "right":
        raise ValueError(
            f"--reception-columns cannot take clocks={shown(given['clocks'])}; write clocks=right "
            "to trust every station's clock, or time=none to ignore the times"
        )
    if given.get("repeats", "copies") != "copies":
        raise ValueError(
            f"--reception-columns cannot take repeats={shown(given['repeats'])}; write "
            "repeats=copies if a station that repeats within a message heard it only once"
        )
    return GivenColumns(**given)
