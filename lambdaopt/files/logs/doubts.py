"""Signs that rows of different messages were joined, which would flatter the network.

A station hears a message once, and all stations hear it at one moment. Where the rows say
otherwise, the key or the path is wrong, and the user is asked.
"""

import numpy as np

from lambdaopt.common.text import counted
from lambdaopt.files.logs import titles
from lambdaopt.files.logs.cells import Flags, Indices, combined
from lambdaopt.files.logs.grouping import count_distinct, lasting_over, run_starts
from lambdaopt.files.logs.options import GivenColumns
from lambdaopt.files.logs.rows import UNNAMED, Part, Rows
from lambdaopt.files.tables.request import Notes

# The receptions of one transmission reach a server within so many seconds.
_ONE_MOMENT = 5
# The shares of rows that repeat a station, past which the user is told, and asked.
_TELL = 0.05
_ASK = 0.1


def check_pages(header: titles.Header, lists: tuple[str, ...], given: GivenColumns) -> None:
    """Of two lists on a path, the outer one holds messages if its items say who sent, or when."""
    if len(lists) < 2:
        return
    outer, inner = f"{lists[0]}.", f"{lists[-1]}."
    own = tuple(each for each in header if each.startswith(outer) and not each.startswith(inner))
    for role in ("counter", "device", "message", "time"):
        for index in titles.with_role(own, role):
            raise ValueError(
                "the station's path makes a whole page or a whole file one message, though it has "
                f"several {own[index]}; {_shorter_path(lists, given)}; if not, name a message "
                f"with {given.advice(message='PATH')}"
            )


def check_unnamed(rows: Rows, message: Indices, given: GivenColumns, notes: Notes) -> None:
    """Rows with a blank or all-zero key stay joined only if nothing shows several senders."""
    in_tables = rows.where(lambda part: not part.lists_whole_messages) & (message >= 0)
    chosen = in_tables & (rows.device == UNNAMED)
    if not chosen.any():
        return
    part = rows.part_of(int(chosen.argmax()))
    key = part.id_title or part.counter_title
    problem = f"{key} is blank or all zeros, or part of it is, in {counted(chosen.sum(), 'row')}"
    # A wrong clock, or a device that sends again, shows in the other rows as well.
    share = _share_at_odds(rows, message, chosen)
    if share and share > 2 * _share_at_odds(rows, message, in_tables & ~chosen):
        raise ValueError(
            f"{problem}, whose times or stations show different messages; fill it in, or name "
            f"columns that tell them apart with {given.advice(message='A+B')}"
        )
    notes.remark(f"{problem}, taken to be from one device; if they are not, fill it in.")


def _share_at_odds(rows: Rows, message: Indices, chosen: Flags) -> float:
    """Return the share of these rows that repeat a station, or whose message is spread in time."""
    is_spread = lasting_over(_ONE_MOMENT, message[chosen], rows.seconds[chosen])
    repeats = _unexplained_repeats(rows, message, chosen & (rows.station >= 0))
    return (int(is_spread.sum()) + len(repeats)) / max(len(is_spread), 1)


def check_repeats(rows: Rows, message: Indices, given: GivenColumns, notes: Notes) -> None:
    """Ask if stations keep repeating within messages, and remark on it if they may be copies."""
    if given.repeats == "copies":
        return
    chosen = rows.where(_has_doubtful_key) & (message >= 0) & (rows.station >= 0)
    count = int(chosen.sum())
    if not count:
        return
    repeats = count - count_distinct(_receptions(rows, message, chosen))
    if repeats <= max(1, _TELL * count):
        for part in rows.parts:
            if len(part.lists) > 1:
                notes.remark(
                    f"The station's path goes through {len(part.lists)} lists, and each record is "
                    f"one message; {_shorter_path(part.lists, given)}."
                )
        return
    problem = f"often repeat within a message ({repeats / count:.0%} of rows)"
    unexplained = _unexplained_repeats(rows, message, chosen)
    part = rows.part_of(int(unexplained[0] if len(unexplained) else chosen.argmax()))
    if part.lists_whole_messages:
        record = "a whole file" if part.records == 1 else "each record"
        fix = f"the station's path makes {record} one message; {_shorter_path(part.lists, given)}"
    else:
        fix = (
            f"if {part.id_title or part.counter_title} starts again or is shared by devices, add "
            "a column of times or of devices, or name it with --reception-columns time=NAME or "
            "message=DEVICE+COUNTER"
        )
    if len(unexplained) > max(1, _ASK * count):
        raise ValueError(
            f"stations {problem}, so different messages seem to be joined; {fix}; if the repeats "
            f"are antennas or copies, use {given.advice(repeats='copies')}"
        )
    notes.remark(f"Stations {problem}. Joining different messages flatters the network; {fix}.")


def _has_doubtful_key(part: Part) -> bool:
    """There is no doubt of a server's event, a wide table's row, or a device's timed counter."""
    if part.lists_whole_messages:
        return bool(part.lists)
    return not (part.has_time_of_day and part.has_devices)


def _shorter_path(lists: tuple[str, ...], given: GivenColumns) -> str:
    outer = lists[0]
    paths = {"station": given.station, "rssi": given.rssi}
    within = {key: path.removeprefix(f"{outer}.") for key, path in paths.items() if path}
    if within["station"] == given.station:
        return f"if {outer} lists the stations of several messages, give each a record of its own"
    return f"if each item of {outer} is a message, use {given.advice(**within)}"


def _receptions(rows: Rows, message: Indices, chosen: Flags) -> Indices:
    return combined(message[chosen], rows.station[chosen], rows.files()[chosen])


def _unexplained_repeats(rows: Rows, message: Indices, chosen: Flags) -> Indices:
    """Return the rows that repeat a station, and look neither like a copy nor like an antenna."""
    receptions = _receptions(rows, message, chosen)
    order = np.argsort(receptions, kind="stable")
    is_first = run_starts(receptions[order])
    places = np.flatnonzero(~is_first)
    in_order = np.flatnonzero(chosen)[order]
    earlier, later = in_order[places - 1], in_order[places]

    levels = rows.rssi[chosen & ~np.isnan(rows.rssi)]
    is_copy = (rows.rssi[earlier] == rows.rssi[later]) & (levels != levels[:1]).any()
    # With no times, two antennas show as two rows that follow each other.
    is_antenna = np.where(
        rows.where(lambda part: part.has_time_of_day)[later],
        abs(rows.seconds[later] - rows.seconds[earlier]) <= _ONE_MOMENT,
        (later == earlier + 1) & is_first[places - 1],
    )
    may_be_a_page = rows.where(lambda part: len(part.lists) > 1)[later]
    return later[may_be_a_page | ~(is_copy | is_antenna)]
