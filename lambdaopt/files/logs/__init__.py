"""From uplink logs to a network.

`reading` goes through the files. `long` and `wide` turn each table into `rows`, with the columns
that `columns` or `servers` name. `messages` then decides, for all files together, which rows are
one message, and `doubts` asks where the result cannot be right.
"""
