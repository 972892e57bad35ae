"""Erasures, in the layout of `columns`: each bit of each cell is cleared with one probability.

Few of a cell's 64 bits are set. So only as many outcomes are drawn as it has stations, and they are
then moved to those stations' places. 32 random bits give eight outcomes at once, as one of 256
patterns, by Walker's alias method. Each pattern's probability is right to within 2⁻³².
"""

import functools
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from lambdaopt.simulation.kernels.bits import count_bits, deposit
from lambdaopt.simulation.kernels.collision.columns import Columns
from lambdaopt.simulation.kernels.collision.segments import Segments
from lambdaopt.simulation.kernels.jit import Array, inline, kernel
from lambdaopt.simulation.kernels.randomness import LOW_32_BITS, draw
from lambdaopt.simulation.kernels.users import Users
from lambdaopt.simulation.widths import FIELD_MASK, OWNER, ROW

_PATTERN_BITS = 8
_PATTERNS = 2**_PATTERN_BITS
_PATTERN_MASK = _PATTERNS - 1
# How many of the 2³² draws fall on each entry of the table.
_DRAWS_PER_ENTRY = 2**32 // _PATTERNS
_OUTCOMES_PER_DRAW = 2 * _PATTERN_BITS


@functools.lru_cache(maxsize=16)
def pattern_table(erasure: float) -> NDArray[np.uint32]:
    """The alias table for patterns whose set bits are the replicas kept; empty without erasures.

    Entry i is threshold << 8 | alias. A draw whose low 8 bits are i gives the pattern i if its
    other 24 bits are below the threshold, and otherwise the alias.
    """
    if erasure == 0:
        return np.zeros(0, np.uint32)
    draws = _draws_of_each_pattern(erasure)
    # An entry that is never filled below has a threshold of 0, and is its own alias.
    table = np.arange(_PATTERNS, dtype=np.uint32)
    rare = [pattern for pattern in range(_PATTERNS) if draws[pattern] < _DRAWS_PER_ENTRY]
    common = [pattern for pattern in range(_PATTERNS) if draws[pattern] >= _DRAWS_PER_ENTRY]
    while rare:
        pattern = rare.pop()
        alias = common[-1]
        table[pattern] = (draws[pattern] << _PATTERN_BITS) | alias
        draws[alias] -= _DRAWS_PER_ENTRY - draws[pattern]
        if draws[alias] < _DRAWS_PER_ENTRY:
            rare.append(common.pop())
    return table


def _draws_of_each_pattern(erasure: float) -> list[int]:
    """Share out the 2³² draws. Exact fractions make that the same on every machine."""
    erased = Fraction(erasure)
    probabilities = [
        (1 - erased) ** kept * erased ** (8 - kept) for kept in range(_PATTERN_BITS + 1)
    ]
    draws = []
    running = Fraction(0)
    given = 0
    for pattern in range(_PATTERNS):
        running += probabilities[pattern.bit_count()]
        draws.append(round(running * 2**32) - given)
        given += draws[-1]
    return draws


@inline
def _pattern(table: Array, bits: int) -> int:
    """Eight outcomes, from the low 32 of some random bits."""
    own = bits & _PATTERN_MASK
    entry = table[own]
    return own if ((bits & LOW_32_BITS) | _PATTERN_MASK) < entry else entry & _PATTERN_MASK


@inline
def _outcomes(table: Array, bits: int) -> int:
    """16 outcomes, from 64 random bits."""
    return _pattern(table, bits) | (_pattern(table, bits >> 32) << _PATTERN_BITS)


@kernel
def erase(columns: Columns, table: Array, segments: Segments, users: Users, key: int) -> None:
    """Erase replicas at stations. The draws depend only on the user's number and the column."""
    for link in range(columns.first_link[users.total[0]]):
        pair = columns.pairs[link]
        segment = (pair >> OWNER) & FIELD_MASK
        rank = (segments.records[segment] >> OWNER) & FIELD_MASK
        column = (pair >> ROW) & FIELD_MASK
        counter = (users.number[rank] << 32) | (column << 8)

        heard = segments.bits[segment]
        kept = _outcomes(table, draw(key, counter))
        drawn = _OUTCOMES_PER_DRAW
        while drawn < count_bits(heard):
            kept |= _outcomes(table, draw(key, counter + drawn)) << drawn
            drawn += _OUTCOMES_PER_DRAW
        columns.cells[columns.links[link]] = deposit(kept, heard)
