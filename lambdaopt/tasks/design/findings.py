"""What a search hands back, whether it judged its candidates exactly or by simulation."""

import dataclasses
from collections.abc import Mapping

from lambdaopt.results.design import ClassDesign, Measured
from lambdaopt.results.hearing import LossesByHearing


@dataclasses.dataclass(frozen=True, kw_only=True)
class Findings:
    """The recommendation and the baselines with their figures, and how the search went.

    Attributes
    ----------
    chosen : Measured
        The recommended distribution. With classes, it is their mixture.
    baselines : mapping of str to Measured
        The distributions that it is compared with, by name.
    improved : bool
        False if the recommendation is simply the best baseline.
    evaluated : int
        How many distributions were tried.
    budget : int
        The most calls that the optimiser was allowed.
    stopped_by : str
        What ended the work: frames, precision, time, interrupt or store.
    classes : tuple of ClassDesign or None
        What each class is to send, if the users have classes.
    by_hearing : LossesByHearing or None
        Who loses most in a real network.
    """

    chosen: Measured
    baselines: Mapping[str, Measured]
    improved: bool
    evaluated: int
    budget: int
    stopped_by: str
    classes: tuple[ClassDesign, ...] | None = None
    by_hearing: LossesByHearing | None = None
