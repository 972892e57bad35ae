"""What theory says of a network, for `predict`.

A `request` is answered by the `asymptotic` formulas, the exact values of a `finite` frame and the
error `floor`, and gets `advice` wherever none has an answer. `gathering` makes the result.
"""
