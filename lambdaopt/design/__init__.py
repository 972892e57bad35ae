"""The search behind `design`.

`task` checks the input, and makes a `Request` with one of the `goals`. Either `exact` or
`simulated` answers it with `Findings`, from which `findings` builds the result.

A simulated design has two halves. `search` finds the best `Plan` by a `race`, a `survey` and the
`finals`, all on the frames of `trials`. `measure` then gives its figures from fresh frames.
"""
