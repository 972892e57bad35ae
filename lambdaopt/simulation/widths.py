"""The widths of the kernels' vectors, and of the fields of their packed records.

They stand outside `kernels`, so that the room for a frame can be worked out without numba.
"""

# A long vector has one lane for each station of a block, and a mask has one bit for each lane.
LANES = 16
ALL_LANES = 2**LANES - 1
# A short vector copies this many records at once, or looks at this many slots.
SHORT_LANES = 8
# The stations whose bits share one integer.
WORD = 64

# A record is one 64-bit integer with three fields: owner << OWNER | row << ROW | lanes.
ROW = 16
OWNER = 40
# The owner and the row have 24 bits each.
FIELD_MASK = 2**24 - 1
