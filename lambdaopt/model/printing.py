"""A distribution as results show it: as text to paste, and as a table for a device."""

import contextlib
import math

from lambdaopt.common.latex.table import latex_of
from lambdaopt.common.tables import brief
from lambdaopt.model import spelling
from lambdaopt.model.distribution import DegreeDistribution

MAX_RESOLUTION = 65_536


def printed(distribution: DegreeDistribution) -> str:
    """Short text for a result. It reads back exactly if the weights are round.

    Round weights are decimals of up to six digits, or multiples of one over a resolution. Others
    are cut to six digits.

    >>> printed(DegreeDistribution("irsa"))
    '0.5x^2+0.28x^3+0.22x^8'
    >>> printed(DegreeDistribution({2: 7 / 12, 3: 1 / 4, 8: 1 / 6}))
    '7/12x^2+3/12x^3+2/12x^8'
    """
    return _round_text(distribution) or f"{distribution:.6g}"


brief.register(DegreeDistribution, printed)  # for HTML tables and reprs
latex_of.register(DegreeDistribution, lambda distribution: f"${distribution:latex}$")


def printed_exactly(distribution: DegreeDistribution) -> str:
    """The same text as `printed`, but with every digit of weights that are not round."""
    return _round_text(distribution) or str(distribution)


def spelled_out(label: object) -> object:
    """The distribution that a swept value spells out. A name, or a user's own label, stays as is.

    >>> spelled_out("x^2"), spelled_out({3: 1}), spelled_out("irsa"), spelled_out("1")
    (DegreeDistribution('x^2'), DegreeDistribution('x^3'), 'irsa', '1')
    """
    with contextlib.suppress(ValueError):
        form = spelling.read(label).form
        if not isinstance(label, str) or form in (spelling.Form.POLYNOMIAL, spelling.Form.PAIRS):
            return DegreeDistribution(label)  # type: ignore[arg-type]
    return label


def degree_table(
    distribution: DegreeDistribution, resolution: int | None
) -> tuple[int, ...] | None:
    """`resolution` degrees in rising order, from which a device picks one uniformly.

    It is None without a resolution. Every weight must be a multiple of 1 / `resolution`.

    >>> degree_table(DegreeDistribution("0.5x^2+0.25x^3+0.25x^8"), 4)
    (2, 2, 3, 8)
    """
    if resolution is None:
        return None
    table: list[int] = []
    for degree, weight in distribution.items():
        count = round(weight * resolution)
        if abs(weight - count / resolution) > 1e-9:
            raise ValueError(f"{distribution:.6g} does not fit a table of {resolution} entries")
        table.extend([degree] * count)
    return tuple(table)


def printed_table(table: tuple[int, ...]) -> str:
    """A short table in full, and a long one as the range of entries that each degree takes.

    >>> printed_table((2, 2, 3, 8))
    '2 2 3 8'
    >>> printed_table((2,) * 40 + (3,) * 23 + (8,))
    'entries 0 to 39: 2; 40 to 62: 3; 63: 8'
    """
    if len(table) <= 32:
        return " ".join(str(degree) for degree in table)
    ranges = []
    for degree in sorted(set(table)):
        first = table.index(degree)
        last = first + table.count(degree) - 1
        entries = str(first) if first == last else f"{first} to {last}"
        ranges.append(f"{entries}: {degree}")
    return "entries " + "; ".join(ranges)


def _round_text(distribution: DegreeDistribution) -> str | None:
    """Exact text in short decimals, or else in fractions. None if neither is exact."""
    weights = list(distribution.values())
    if all(float(f"{weight:.6g}") == weight for weight in weights):
        return f"{distribution:.6g}"

    from fractions import Fraction

    fractions = [Fraction(weight).limit_denominator(MAX_RESOLUTION) for weight in weights]
    denominator = math.lcm(*(fraction.denominator for fraction in fractions))
    if denominator > MAX_RESOLUTION or [float(fraction) for fraction in fractions] != weights:
        return None
    terms = []
    for degree, fraction in zip(distribution, fractions, strict=True):
        power = "x" if degree == 1 else f"x^{degree}"
        terms.append(f"{fraction * denominator}/{denominator}{power}")
    return "+".join(terms)
