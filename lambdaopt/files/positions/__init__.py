"""From lists to positions.

`lists` goes through the files, and `reading` reads one table: `sources` finds every column or pair
that could hold a position, `numbers` and `located` read each, and `agreement` sees that they agree.
"""
