"""Numbering rows by group, for millions of rows at a time."""

import numpy as np
from numpy.typing import NDArray

from lambdaopt.common.checks import Floats
from lambdaopt.files.logs.cells import Flags, Indices

# A minute, and a little for the rounding of times.
SAME_TIME = 60.0005


def run_starts(values: NDArray[np.integer]) -> Flags:
    """Return for each value whether it differs from the one before."""
    starts = np.ones(len(values), bool)
    np.not_equal(values[1:], values[:-1], out=starts[1:])
    return starts


def count_distinct(keys: NDArray[np.integer]) -> int:
    return int(run_starts(np.sort(keys)).sum())


def numbered(keys: NDArray[np.integer]) -> Indices:
    """Return equal numbers for equal keys, from 0 and with no gaps, in the keys' order."""
    order = np.argsort(keys)
    starts = run_starts(keys[order])
    starts[:1] = False
    numbers = np.empty(len(keys), np.int64)
    numbers[order] = np.cumsum(starts)
    return numbers


def lasting_over(limit: float, keys: Indices, seconds: Floats) -> Flags:
    """Return for each row whether the times of its key span more than so many seconds.

    >>> lasting_over(10, np.array([7, 9, 9, 7]), np.array([0, 0, np.nan, 11])).tolist()
    [True, False, False, True]
    """
    if np.isnan(seconds).all():
        return np.zeros(len(keys), bool)
    # The rows of one key mostly follow each other, so there are fewer runs to sort.
    runs = np.flatnonzero(run_starts(keys))
    group = numbered(keys[runs])
    first = np.full(group.max() + 1, np.nan)
    last = first.copy()
    np.fmin.at(first, group, np.fmin.reduceat(seconds, runs))
    np.fmax.at(last, group, np.fmax.reduceat(seconds, runs))
    return np.repeat((last - first > limit)[group], np.diff(runs, append=len(keys)))


def split_by_time(keys: Indices, seconds: Floats) -> Indices:
    """Number the rows by key and then by time, such that no group lasts over a minute.

    A row with no time stays with its key, or gets -1 if that key has several groups.

    >>> split_by_time(np.array([7, 7, 7, 9, 7]), np.array([5, 65, 66, np.nan, np.nan])).tolist()
    [0, 0, 1, 2, -1]
    """
    order = np.lexsort((seconds, keys))
    is_new_key = run_starts(keys[order])
    time = seconds[order]
    starts = is_new_key.copy()
    starts[1:] |= np.diff(time) > SAME_TIME
    _end_by_age(starts, time)
    numbers = np.cumsum(starts) - 1
    is_untimed = np.isnan(time)
    del time
    if is_untimed.any():
        # Such rows are sorted last, so they are in the key's first group only if it has no other.
        first_of_key = np.maximum.accumulate(np.where(is_new_key, numbers, 0))
        numbers[is_untimed & (numbers != first_of_key)] = -1
    found = np.empty_like(numbers)
    found[order] = numbers
    return found


def _end_by_age(starts: Flags, time: Floats) -> None:
    """A device that restarts every few seconds leaves no gap, so a group also ends by its age."""
    firsts = np.flatnonzero(starts)
    if not len(firsts):
        return
    is_long = np.fmax.reduceat(time, firsts) - time[firsts] > SAME_TIME
    ends = np.append(firsts[1:], len(time))
    for first, end in zip(firsts[is_long].tolist(), ends[is_long].tolist(), strict=True):
        began = time[first]
        for row, moment in enumerate(time[first:end].tolist(), start=first):
            if moment - began > SAME_TIME:
                starts[row] = True
                began = moment


def linked(first: Indices, second: Indices) -> Indices:
    """Join the groups in `first` that share a group in `second`, directly or through others.

    Both number the same rows from 0. Each row gets the least such group that it is joined to.

    >>> linked(np.array([0, 1, 1, 2, 3]), np.array([0, 0, 1, 1, 2])).tolist()
    [0, 0, 0, 0, 3]
    """
    count = int(first.max()) + 1
    parent = np.arange(count)
    root = first
    while True:
        least = np.full(int(second.max()) + 1, count)
        np.minimum.at(least, second, root)
        target = least[second]
        if np.array_equal(target, root):
            return root
        np.minimum.at(parent, root, target)
        while not np.array_equal(parent[parent], parent):
            parent = parent[parent]
        root = parent[first]
