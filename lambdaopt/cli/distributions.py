"""The distribution that a command takes as its argument, or one for each class."""

import re
import shlex

from lambdaopt.cli.given_options import GivenOptions
from lambdaopt.common.checks import shown

# Such as crdsa,irsa or x^2,x^3, none of which is a way to write one distribution.
_SEVERAL = re.compile(r"[a-z][\w^-]*(,[a-z][\w^-]*)+", re.IGNORECASE)
_PART_OF_PAIRS = re.compile(r"\d+:0?\.\d+")


def settle_distribution(given: GivenOptions) -> None:
    """Leave one distribution among the keywords, or with --classes a list of several."""
    texts = given.texts("distribution")
    if "distribution" in given.over:
        for text in texts:
            if _PART_OF_PAIRS.fullmatch(text):
                raise ValueError(
                    f"--sweep cuts its values at commas, which leaves {shown(text)}; "
                    "write each distribution as a polynomial, such as 0.5x^2+0.5x^3"
                )
        return
    if not texts:
        raise ValueError(
            "the argument DISTRIBUTION is missing; give one, such as irsa or 0.5x^2+0.5x^3"
        )
    if len(texts) > 1 and "classes" not in given:
        raise ValueError(
            f"{len(texts)} distributions need --classes; put one that has spaces in quotes, "
            f"or compare several with {_as_sweep(','.join(texts))}"
        )
    if len(texts) > 1:
        return
    if _SEVERAL.fullmatch(texts[0]):
        fix = f"to try each, write {_as_sweep(texts[0])}"
        if "classes" in given:
            fix = "put a space between those of the classes"
        raise ValueError(f"{shown(texts[0])} is several distributions; {fix}")
    given.keywords["distribution"] = texts[0]


def _as_sweep(distributions: str) -> str:
    return f"--sweep {shlex.quote(f'distribution={distributions}')}"
