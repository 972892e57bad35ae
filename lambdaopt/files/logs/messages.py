"""The one rule for what a message is, for all tables, events and files together.

    Rows are one message if they have the same id, or the same device and counter within a minute.
    Rows that are far apart in time are never one message, whatever their id.

A record with neither is a message of its own, unless another file holds the very same record.
The rest of this file mends the rule's inputs where a log shows that they mislead: ids that come
round again, counters with no times to tell their rounds apart, and clocks that are wrong.

`Rows` has an array for each column, with text reduced to 64-bit keys:

    id       the key of the row's id; 0 for none; negative for the rows of one record without an id
    counter  the key of its device and frame counter together; 0 for none, which is not counter 0
    seconds  its time, or NaN

A *part* is the rows of one table, and a record's *labels* are a key of its other fields.
"""

from collections.abc import Sequence

import numpy as np

from lambdaopt.common.text import counted
from lambdaopt.files.logs.cells import Flags, Indices, combined
from lambdaopt.files.logs.clocks import Counted, split_with_right_clocks
from lambdaopt.files.logs.doubts import check_repeats, check_unnamed
from lambdaopt.files.logs.grouping import (
    SAME_TIME,
    count_distinct,
    lasting_over,
    linked,
    numbered,
    run_starts,
    split_by_time,
)
from lambdaopt.files.logs.options import GivenColumns
from lambdaopt.files.logs.rows import Rows
from lambdaopt.files.tables.request import Notes

# Something that happens in this share of the rows is no accident.
_OFTEN = 0.05
# No copy of a message comes so many seconds late. A UUID is given more credit than a number.
_FAR_FOR_SERIAL_IDS = 600
_FAR_FOR_UNIQUE_IDS = 3600
# A clock that is set to another zone, or to another day, is off by less than this.
_TWO_DAYS = 2 * 86_400


def number_messages(rows: Rows, names: Sequence[str], given: GivenColumns, notes: Notes) -> Indices:
    """Return each row's message, numbered from 0, or -1 if that cannot be told.

    `names` are the stations'. The rows' ids and counters are changed on the way.
    """
    _name_untimed_records(rows)
    _name_records_across_files(rows, notes)
    _take_returning_ids_for_counters(rows)
    _split_returning_unique_ids(rows, names, given, notes)
    _drop_counters_that_return_untimed(rows, given, notes)

    by_counter = _by_counter_and_time(rows, names, given, notes)
    has_id = rows.id != 0
    if not has_id.any() and by_counter is not None:
        message = by_counter
    elif by_counter is None:
        message = numbered(rows.id)
    else:
        message = _by_either(rows.id, by_counter, notes)
    notes.skip("row", "with no time and a counter that came round again", int((message < 0).sum()))

    _check_files_agree(rows, message, given, notes)
    check_unnamed(rows, message, given, notes)
    check_repeats(rows, message, given, notes)
    return message


def _by_counter_and_time(
    rows: Rows, names: Sequence[str], given: GivenColumns, notes: Notes
) -> Indices | None:
    """Return each row's message by its counter, -1 where that does not tell, or None for all."""
    has_counter = rows.counter != 0
    if not has_counter.any():
        return None
    kept: Flags | slice = slice(None) if has_counter.all() else has_counter
    with_counter = Counted(
        rows.counter[kept], rows.seconds[kept], rows.station[kept], rows.device[kept]
    )
    if given.clocks == "right":
        found, wrong_clock = split_by_time(with_counter.key, with_counter.seconds), None
    else:
        found, wrong_clock = split_with_right_clocks(with_counter, names, notes)
    # Rows with ids hold together whatever their times say.
    depends_on_times = not rows.id[kept].all()
    if wrong_clock and depends_on_times:
        raise ValueError(wrong_clock.question(given))
    more = int(found.max()) + 1 - count_distinct(with_counter.key)
    if more and depends_on_times:
        units = sorted({part.time_unit for part in rows.parts} - {""})
        how = f" (times read as {' and '.join(units)})" if units else ""
        notes.remark(
            f"Equal counters over a minute apart{how} gave {counted(more, 'more message')}."
        )
    if has_counter.all():
        return found
    message = np.full(len(has_counter), -1)
    message[has_counter] = found
    return message


def _by_either(ids: Indices, by_counter: Indices, notes: Notes) -> Indices:
    """Join the rows that share an id or a counter, also by way of other rows."""
    # The rows of one event are alike, so one of them can stand for all.
    is_first = run_starts(ids) | run_starts(by_counter)
    ids = ids[is_first]
    by_counter = by_counter[is_first]
    has_id = ids != 0
    has_counter = by_counter >= 0
    # What a row lacks, it gets a number of its own for.
    own = np.arange(len(ids))
    by_id = np.where(has_id, numbered(ids), len(ids) + own)
    root = linked(by_id, np.where(has_counter, by_counter, by_counter.max() + 1 + own))

    is_known = has_id | has_counter
    message = np.full(len(ids), -1)
    message[is_known] = numbered(root[is_known])
    joined = count_distinct(ids[has_id]) - count_distinct(message[has_id])
    if joined:
        notes.remark(
            f"Joined {counted(joined, 'repeated or late record')} to one with the same device and "
            "counter."
        )
    return message[np.cumsum(is_first) - 1]


def _name_untimed_records(rows: Rows) -> None:
    """Give a record with a counter, but no id and no time, an id that its exact copies share."""
    chosen = (rows.id < 0) & (rows.counter != 0) & np.isnan(rows.seconds)
    if chosen.any():
        record = numbered(rows.id[chosen])
        rows.id[chosen] = _content(rows, chosen, record, rows.counter[chosen])[record]


def _name_records_across_files(rows: Rows, notes: Notes) -> None:
    """Give a record with no id and no counter an id that its copies in other files share.

    Two messages may well look alike, so the second such record of one file matches only the second
    of another.
    """
    if rows.parts[0].file == rows.parts[-1].file:
        return
    chosen = (rows.id < 0) & (rows.counter == 0) & rows.where(lambda part: part.labels is not None)
    if not chosen.any():
        return
    files = rows.files()
    if not np.isin(files, files[chosen]).all():
        notes.remark(
            "Some files name their messages and others do not, so a message that is in both kinds "
            "counts twice; message= in --reception-columns would name them."
        )
    labels = np.concatenate(
        [np.zeros(p.size, np.int64) if p.labels is None else p.labels for p in rows.parts]
    )[chosen]
    record = numbered(rows.id[chosen])
    file_of_record = np.zeros(record.max() + 1, np.int64)
    file_of_record[record] = files[chosen]
    label_of_record = np.zeros_like(file_of_record)
    label_of_record[record] = labels
    distinct = count_distinct(combined(file_of_record, label_of_record))
    if not labels.all() or 2 * distinct <= len(label_of_record):
        notes.remark(
            "Little but their RSSI tells the messages apart, so one that is in two files counts "
            "twice."
        )
        return
    content = _content(rows, chosen, record, labels)
    rows.id[chosen] = combined(content, _occurrence(combined(content, file_of_record)))[record]


def _content(rows: Rows, chosen: Flags, record: Indices, labels: Indices) -> Indices:
    """Return a key of each record's labels and receptions, in any order."""
    levels = np.nan_to_num(rows.rssi[chosen]).view(np.int64)
    total = np.zeros(record.max() + 1, np.int64)
    np.add.at(total, record, combined(labels, rows.station[chosen], levels))
    return combined(total)


def _occurrence(keys: Indices) -> Indices:
    """Return for each key how many equal ones come before it."""
    order = np.argsort(keys, kind="stable")
    places = np.arange(len(keys))
    found = np.empty_like(places)
    found[order] = places - np.maximum.accumulate(np.where(run_starts(keys[order]), places, 0))
    return found


def _take_returning_ids_for_counters(rows: Rows) -> None:
    """Serial ids are only counters if they start anew.

    They do if a station hears one again over a minute later, or any station far later.
    """
    is_serial = rows.where(lambda part: part.is_serial) & (rows.id > 0)
    is_heard = is_serial & (rows.station >= 0) & ~np.isnan(rows.seconds)
    ids = rows.id[is_heard]
    seconds = rows.seconds[is_heard]
    lasts = lasting_over(SAME_TIME, ids, seconds)
    ids, seconds = ids[lasts], seconds[lasts]
    heard = combined(ids, rows.station[is_heard][lasts])
    comes_again = lasting_over(SAME_TIME, heard, seconds).any()
    if comes_again or lasting_over(_FAR_FOR_SERIAL_IDS, ids, seconds).any():
        rows.counter[is_serial] = np.where(rows.counter, rows.counter, rows.id)[is_serial]
        rows.id[is_serial] = 0


def _split_returning_unique_ids(
    rows: Rows, names: Sequence[str], given: GivenColumns, notes: Notes
) -> None:
    """Give new ids to rows that come far later than others of their id, unless a clock is wrong."""
    has_id = rows.where(lambda part: not part.is_serial) & (rows.id > 0)
    if not has_id.any():
        return
    seconds = rows.seconds_by_record()
    has_id &= ~np.isnan(seconds)
    kept: Flags | slice = slice(None) if has_id.all() else has_id
    timed = Counted(rows.id[kept], seconds[kept], rows.station[kept], rows.device[kept])
    is_far = lasting_over(_FAR_FOR_UNIQUE_IDS, timed.key, timed.seconds)
    if not is_far.any():
        return
    if given.clocks == "right" or all(part.lists_whole_messages for part in rows.parts):
        message = split_by_time(timed.key, timed.seconds)
    else:
        message, wrong_clock = split_with_right_clocks(timed, names, notes)
        if wrong_clock and wrong_clock.may_be_a_restart and abs(wrong_clock.offset) > _TWO_DAYS:
            raise ValueError(wrong_clock.question(given))
        if wrong_clock:
            return
    # Messages are numbered by their id and then by their time, and the first keeps the id.
    far = np.flatnonzero(has_id)[is_far]
    message = message[is_far]
    group = numbered(rows.id[far])
    first = np.full(group.max() + 1, message.max())
    np.minimum.at(first, group, message)
    is_later = message != first[group]
    rows.id[far[is_later]] = combined(rows.id[far], message)[is_later]
    if is_later.any():
        more = counted(count_distinct(message[is_later]), "more message")
        notes.remark(f"Equal ids over an hour apart gave {more}.")


def _drop_counters_that_return_untimed(rows: Rows, given: GivenColumns, notes: Notes) -> None:
    """With no times, go by the ids alone if a station hears one counter under two of them."""
    has_both = (rows.id != 0) & (rows.counter != 0) & np.isnan(rows.seconds) & (rows.station >= 0)
    if not has_both.any():
        return
    ids = rows.id[has_both]
    counters = combined(rows.counter[has_both], rows.files()[has_both])
    heard = combined(counters, rows.station[has_both])
    returning = count_distinct(combined(heard, ids)) - count_distinct(heard)
    if not returning:
        return
    sharing = len(ids) - count_distinct(counters)
    tables = [
        p for p in rows.parts if p.id_title and p.counter_title and not p.lists_whole_messages
    ]
    if (
        tables
        and count_distinct(ids) == len(ids)
        and sharing > max(_OFTEN * len(ids), 2 * returning)
    ):
        raise ValueError(
            f"every row has its own {tables[0].id_title}, but rows share a device and counter; "
            f"use {given.advice(message=tables[0].counter_title)}"
        )
    notes.remark(
        "With no times, a counter that comes again cannot be told from a late copy, so records "
        "with equal counters stay apart; a time column would join the copies."
    )
    rows.counter[(rows.id != 0) & np.isnan(rows.seconds)] = 0


def _check_files_agree(rows: Rows, message: Indices, given: GivenColumns, notes: Notes) -> None:
    """Count the messages in several files, and ask if each file seems to number its own."""
    if rows.parts[0].file == rows.parts[-1].file:
        return
    files = rows.files()
    is_known = message >= 0
    first_file = np.full(message.max() + 1, files.max())
    np.minimum.at(first_file, message[is_known], files[is_known])
    shared = count_distinct(message[is_known & (files != first_file[message])])
    if not shared:
        return
    notes.remark(f"Counted once, though in several files: {counted(shared, 'message')}.")

    # One reception has one level. Several antennas may give several, but the strongest is the same.
    chosen = is_known & (rows.station >= 0) & ~np.isnan(rows.rssi)
    chosen &= rows.where(lambda part: not part.has_time_of_day)
    reception = combined(message[chosen], rows.station[chosen])
    order = np.lexsort((-rows.rssi[chosen], files[chosen], reception))
    order = order[run_starts(reception[order]) | run_starts(files[chosen][order])]
    is_again = ~run_starts(reception[order])[1:]
    differing = np.count_nonzero(abs(np.diff(rows.rssi[chosen][order]))[is_again] > 1)
    if 2 * differing > np.count_nonzero(is_again):
        title = next(filter(None, (p.id_title or p.counter_title for p in rows.parts)), "NAME")
        raise ValueError(
            f"the files have the same {title} for different receptions; if each file numbers its "
            f"own messages, use {given.advice(message=f'file+{title}')}"
        )
