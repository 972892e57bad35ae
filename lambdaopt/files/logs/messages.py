"""Which rows of a long table belong to one message."""

import numpy as np

from lambdaopt.common import checks
from lambdaopt.files.logs.heard import Indices

# A minute, and a little for the rounding of times.
_APART = 60.0005


def numbered(keys: Indices) -> Indices:
    """Equal keys get equal numbers, from 0 and with no gaps."""
    return np.unique(keys, return_inverse=True)[1]


def split_by_time(message: Indices, seconds: checks.Floats) -> Indices:
    """New numbers, so that no message lasts over a minute.

    A row with no time stays with its counter, or gets -1 if that names several messages.

    >>> split_by_time(np.array([0, 0, 0, 1, 0]), np.array([5, 65, 66, np.nan, np.nan])).tolist()
    [0, 0, 1, 2, -1]
    """
    order = np.lexsort((seconds, message))
    key, time = message[order], seconds[order]
    new_key = np.concatenate([[True], key[1:] != key[:-1]])
    starts = new_key | (np.diff(time, prepend=time[0]) > _APART)
    # A device that restarts every few seconds leaves no gap, so a message also ends by its age.
    first = np.maximum.accumulate(np.where(starts, np.arange(len(key)), 0))
    group, began = -1, 0.0
    for row in np.flatnonzero(time - time[first] > _APART):
        if first[row] != group or time[row] - began > _APART:
            group, began, starts[row] = first[row], time[row], True
    number = np.cumsum(starts) - 1
    number[np.isnan(time) & (number != number[new_key][key])] = -1
    found = np.empty_like(number)
    found[order] = number
    return found
