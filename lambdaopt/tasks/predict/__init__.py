"""What theory says of a network: `predict`.

`task` checks the arguments into a `request`, gathers the formulas for `endless` frames and the
exact values of a `finite` one, and gives `advice` wherever neither has an answer.
"""

from lambdaopt.tasks.predict.task import predict

__all__ = ["predict"]
