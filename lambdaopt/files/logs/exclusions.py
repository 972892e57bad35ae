"""What a reception is not: a packet with a bad CRC, a downlink, or a simulated uplink."""

import functools
import re
from typing import NamedTuple

from lambdaopt.files.logs.columns import Choices, is_beside
from lambdaopt.files.logs.titles import Header, plain
from lambdaopt.files.tables.cells import narrowed
from lambdaopt.files.tables.request import Notes
from lambdaopt.files.tables.table import Batch, selected


class _Sign(NamedTuple):
    """Patterns for the letters and digits of a title, and of a cell under it."""

    title: str
    cell: str


_YES = "true|t|yes|y|1"
_NO = "false|f|no|n|0"
_BAD = "bad|error|err|fail|failed|failure|invalid|wrong|mismatch|nok|ko"
_DOWN = "down|downlink.*|dl|(un)?confirmed(data)?down(link)?|joinaccept"
_SIGNS = {
    "with a bad CRC": (
        _Sign(".*(crc|stat|result|error|outcome).*", f".*crc({_BAD})|({_BAD})crc"),
        # The packet forwarder's "stat" is 1 for a good CRC, -1 for a bad one, and 0 for none.
        _Sign("(rx|payload|phy)?crc(stat|status|state|result|check)?|stat", f"{_BAD}|-1|false|no"),
        _Sign("(is)?(crc(ok|valid|good|pass|passed)|(valid|good)crc)", f"{_NO}|-1"),
        _Sign(f"(is|has)?(crc({_BAD})|({_BAD})crc)", _YES),
    ),
    "of a downlink": (
        _Sign("(link|msg|message|frame|packet|traffic)?(direction|dir)|link|updown", f"{_DOWN}|tx"),
        _Sign("(m|msg|message|frame|packet|pkt|event|link)?(type|kind)|event|category", _DOWN),
        # The three bits of LoRaWAN's message type.
        _Sign("mtype", "001|011|101"),
        # Helium's event log also names the hotspot that sends an acknowledgement.
        _Sign("category", "ack"),
        _Sign("(is)?downlink", "true|yes"),
        _Sign("isdownlink", _YES),
        _Sign("(is)?uplink", "false|no"),
        _Sign("isuplink", _NO),
    ),
    "of a simulated uplink": (_Sign("(is)?simulated", _YES),),
}


@functools.lru_cache(maxsize=256)
def _telling_columns(header: Header, station: Choices) -> list[tuple[int, str, re.Pattern[str]]]:
    """Return each column that may rule a row out, with the reason and the cells that do."""
    station_title = header[station[0]] if station else ""
    found = []
    for index, title in enumerate(header):
        if is_beside(title, station_title):
            name = plain(title.rpartition(".")[2])
            for reason, signs in _SIGNS.items():
                cells = [sign.cell for sign in signs if re.fullmatch(sign.title, name)]
                if cells:
                    found.append((index, reason, re.compile("|".join(cells))))
    return found


def without_exclusions(batch: Batch, header: Header, station: Choices, notes: Notes) -> Batch:
    """Return the rows that may be receptions, and count the others in the notes."""
    for index, reason, pattern in _telling_columns(header, station):
        cells = batch.column(index)
        excluded = {cell for cell in set(cells) if pattern.fullmatch(_bare(cell))}
        if excluded:
            keep = [cell not in excluded for cell in cells]
            notes.skip("row", reason, keep.count(False))
            batch = selected(batch, keep)
    return batch


def _bare(cell: str) -> str:
    text = narrowed(cell[:100]).lower().strip().removesuffix(".0")
    return re.sub(r"(?!^-1$)[\W_]", "", text)
