"""Failures that callers tell apart. Any other bad input raises a plain ValueError."""


class UnmetLimitsError(ValueError):
    """No distribution within the limits will do. In a sweep, that is a point with no answer."""


class RunError(RuntimeError):
    """The run failed: a solver, the disk or the cluster let it down."""


class UnreachableTargetError(RunError):
    """No allowed distribution meets the target loss rate in this network."""


class ClusterError(RunError):
    """The Dask cluster cannot go on: its scheduler is lost, or its workers cannot do the work."""
