"""What theory says of a network, for `predict`.

A `request` is answered by the `asymptotic` formulas and the exact values of a `finite` frame, and
gets `advice` wherever neither has an answer.
"""
