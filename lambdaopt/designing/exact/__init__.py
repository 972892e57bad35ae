"""Designs for a single station, whose candidates are judged by their exact loss rate.

`designer` runs the steps, each of which has a file:

1. `search` lets the optimiser try mixtures of degrees, and `climb` follows the targets' limits.
2. `limits` finds the best plan with few terms, or with weights that fit a table.
3. `shortening` finds the shortest weights that give nothing away.
4. `curves` computes the curves that are reported.

They all hand a `Plan` to a `Judge`, which scores it for the goal, keeps the best, and holds to the
time cap (`clock`).
"""
