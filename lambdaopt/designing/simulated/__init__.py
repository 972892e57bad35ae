"""Designs whose candidates are judged by simulation.

`search` finds the best plan in two steps, both on the frames of `trials`: a `race` finds the right
region, and a response `surface` through the leader's `neighbours` finds the best place in it.
`measurement` then gives the reported values from fresh frames, and `designer` joins the two halves.
"""
