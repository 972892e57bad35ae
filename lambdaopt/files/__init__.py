"""Station lists, service areas and uplink logs, read from the files that users have.

`tables` turns any file into rows under named columns. `positions`, `areas` and `logs` are the
readers of such rows.
"""
