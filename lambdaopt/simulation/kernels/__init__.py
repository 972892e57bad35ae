"""The compiled loops of the simulator. This is the only place that uses numba.

An *entry point* simulates a range of frames, and `entry_points` picks the one for a job. Each frame
goes through the same steps:

    arrivals           how many users the frame has at each level
    stations, areas,   where the stations and users are, and in which slots each user sends;
    users, replicas    `placing` puts these together
    collision, fading  a decoder, which `one_pass` runs at each level while it deletes users
    tally, classes     the sums that the frame adds to

`retries` runs the same steps in episodes, where a lost user is back in a later frame.

A *level* is a user count at which a frame is tallied, and a *check* is a station in a slot.

Kernels allocate nothing. Python makes their arrays once for a batch, and groups them in named
tuples, each of which is explained in the module that defines it. A comment such as "by rank" says
what indexes an array. A number that a kernel changes is kept in an array of length 1.

Their innermost loops avoid branches that cannot be predicted, which cost as much as ten plain
steps. So a list often grows by writing every candidate at its top, and adding 1 or 0 to the top.

`jit`, `pipeline`, `cache`, `bare_arrays` and `vectors` extend numba, and know nothing of networks.
"""
