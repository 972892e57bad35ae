"""The search behind `design`.

A `Request` holds one of the `goals`, and `flow` answers it with the best `Plan`. It hands the
search itself to one of two designers: `exact` for a single station's smooth loss rate, and
`simulated` for the noisy one of any network.
"""
