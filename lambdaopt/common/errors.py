"""Failures that are not bad input. Bad input raises ValueError."""


class RunError(RuntimeError):
    """The run failed: a solver, the disk or the cluster let it down."""


class UnreachableTargetError(RunError):
    """No allowed distribution meets the target loss rate in this network."""
