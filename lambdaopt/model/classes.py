"""Classes of users, such as alarms and meters, each with its own distribution and target.

A user belongs to class c with the probability π_c, its share, and draws its degree from that
class's distribution Λ^c. The network sees only the mixture Λ = Σ π_c Λ^c. Given the mixture, a
user's probability L_s of being lost depends on its degree s alone, so class c loses Σ Λ^c_s L_s.
"""

import dataclasses
import fractions
import functools
import itertools
import math
from collections.abc import Iterable, Mapping
from typing import TypeAlias, cast

import numpy as np

from lambdaopt.common import checks, text
from lambdaopt.common.checks import Floats, shown
from lambdaopt.common.labels import by_label, by_name, refuse_set
from lambdaopt.model.distribution import (
    MAX_DEGREE,
    DegreeDistribution,
    DistributionLike,
    with_every_weight,
)
from lambdaopt.model.shares import scaled_to_one, without_rounding_noise
from lambdaopt.model.spelling import is_degree_label, matrix_rows

MIN_CLASSES = 2
MAX_CLASSES = 8
# Far below any real class, and far above where a class's weights would underflow.
MIN_SHARE = 1e-9
_EXAMPLE = "alarms=0.1,meters=0.9"

ClassesLike: TypeAlias = str | Mapping[str, float] | Iterable[tuple[str, float]]
"""Names with their shares: a mapping, pairs, or text such as ``alarms=0.1,meters=0.9``."""

DistributionsLike: TypeAlias = (
    DistributionLike | Mapping[str, DistributionLike] | Iterable[DistributionLike]
)
"""One distribution for all classes, or one for each: by name, or in their order."""

TargetsLike: TypeAlias = float | Mapping[str, float] | Iterable[float]
"""A target loss rate for each class: by name, or in their order."""


@dataclasses.dataclass(frozen=True)
class UserClass:
    """One class: its name, its share of the users, and the distribution of their degrees."""

    name: str
    share: float
    distribution: DegreeDistribution


@dataclasses.dataclass(frozen=True)
class Classes:
    """The names of the classes and their shares of the users. Make one with `checked_classes`.

    A name is the user's own text, and must stay text wherever it is shown.
    """

    names: tuple[str, ...]
    shares: tuple[float, ...]

    def __len__(self) -> int:
        return len(self.names)

    def with_distributions(self, given: object) -> "ClassDistributions":
        """Check one distribution for all classes or one for each, and give them out."""
        refuse_set("the classes' distributions", given)
        given = by_label("the classes' distributions", given)
        if isinstance(given, Iterable) and not isinstance(given, str | Mapping):
            given = _listed(given)
            # The command line gives one distribution for all as a list of one.
            if len(given) == 1 and not checks.is_number(given[0]):
                given = matrix_rows(given[0]) or _distribution(given[0])
        elif isinstance(given, str):
            given = matrix_rows(given) or given
        if is_one_distribution(given):
            return ClassDistributions(self.names, self.shares, (_distribution(given),) * len(self))

        distributions = []
        in_order = self._one_for_each("distribution", given, ", or one for all")
        for name, weights in zip(self.names, in_order, strict=True):
            try:
                distributions.append(_distribution(weights))
            except ValueError as error:
                raise ValueError(f"class {shown(name)}: {error}") from None
        return ClassDistributions(self.names, self.shares, tuple(distributions))

    def checked_targets(self, given: object) -> tuple[float, ...]:
        """Check one target loss rate for each class, and return them in the classes' order."""
        if given is None:
            raise ValueError(
                "--classes needs a --target-plr for each class, in the order "
                f"{self._quoted_names()}"
            )
        refuse_set("the classes' targets", given)
        in_order = self._one_for_each("target", by_name("the classes' targets", given))
        return tuple(
            checks.fraction(f"the target PLR of class {shown(name)}", target)
            for name, target in zip(self.names, in_order, strict=True)
        )

    def _one_for_each(self, noun: str, given: object, other_way: str = "") -> list[object]:
        """Return values that were given by name or in order, in the classes' order."""
        if not isinstance(given, Mapping):
            values = _listed(given)
            if len(values) != len(self):
                raise ValueError(
                    f"there are {len(self)} classes but {text.counted(len(values), noun)}; give "
                    f"one for each, in the order {self._quoted_names()}{other_way}"
                )
            return values

        unknown = [name for name in given if name not in self.names]
        if unknown:
            raise ValueError(
                f"a {noun} is given for {shown(unknown[0])}, which is no class; the classes are "
                f"{self._quoted_names()}"
            )
        missing = [name for name in self.names if name not in given]
        if missing:
            raise ValueError(f"class {shown(missing[0])} has no {noun}; give one for each class")
        return [given[name] for name in self.names]

    def _quoted_names(self) -> str:
        return ", ".join(shown(name) for name in self.names)


@dataclasses.dataclass(frozen=True)
class ClassDistributions(Classes):
    """Classes, each with the distribution from which its users draw their degrees."""

    distributions: tuple[DegreeDistribution, ...]

    @property
    def members(self) -> tuple[UserClass, ...]:
        """The classes one by one, in their order."""
        return tuple(
            UserClass(name, share, distribution)
            for name, share, distribution in zip(
                self.names, self.shares, self.distributions, strict=True
            )
        )

    @functools.cached_property
    def mixture(self) -> DegreeDistribution:
        """Λ = Σ π_c Λ^c, the distribution of all users together."""
        if len(set(self.distributions)) == 1:
            return self.distributions[0]
        weights = {}
        for degree in set().union(*self.distributions):
            parts = (
                share * distribution.get(degree, 0.0)
                for share, distribution in zip(self.shares, self.distributions, strict=True)
            )
            weights[degree] = without_rounding_noise(math.fsum(parts))
        return with_every_weight(weights)

    def degree_given_class(self) -> Floats:
        """Return Λ^c_s, with a row for each class and a column for each of the mixture's degrees.

        Its product with the loss rates L_s of the mixture's degrees gives those of the classes.
        """
        return np.array(
            [[own.get(degree, 0.0) for degree in self.mixture] for own in self.distributions]
        )


def checked_classes(given: object) -> Classes:
    """Check the names and shares of classes, given in any form of `ClassesLike`.

    Shares that sum to within 0.02 of 1 are scaled, like a distribution's weights.
    """
    if isinstance(given, Classes):
        return Classes(given.names, given.shares)
    refuse_set("the classes", given)
    pairs = _pairs(by_name("the classes", given))
    if not MIN_CLASSES <= len(pairs) <= MAX_CLASSES:
        raise ValueError(
            f"--classes takes from {MIN_CLASSES} to {MAX_CLASSES} classes, not {len(pairs)}; "
            f"give them like {_EXAMPLE}"
        )
    shares: dict[str, float] = {}
    for name, share in pairs:
        name = _checked_name(name)
        if name in shares:
            raise ValueError(f"class {shown(name)} is named twice; give each class its own name")
        shares[name] = _checked_share(name, share)
    shares = scaled_to_one(shares, "shares of the classes")
    return Classes(tuple(shares), tuple(shares.values()))


def is_one_distribution(given: object) -> bool:
    """Tell a distribution from a mapping or a list of them. A bare number is never one of them."""
    if isinstance(given, Mapping):
        are_degrees = all(map(is_degree_label, given))
        return are_degrees and all(checks.is_number(value) for value in given.values())
    if isinstance(given, list):
        return len(given) > 0 and all(checks.is_number(item) for item in given)
    return True


def _distribution(given: object) -> DegreeDistribution:
    """`DegreeDistribution` checks whatever it is given, of any type."""
    return DegreeDistribution(cast(DistributionLike, given))


def _listed(given: object) -> list[object]:
    """Return one value or many as a list, which ends early if it is longer than any valid one."""
    if isinstance(given, np.ndarray):
        given = given.tolist()
    if isinstance(given, str) or not isinstance(given, Iterable):
        return [given]
    return list(itertools.islice(given, MAX_DEGREE + 1))


def _pairs(given: object) -> list[tuple[object, object]]:
    if isinstance(given, str):
        return [_pair_from_text(item) for item in given.split(",")]
    if isinstance(given, Mapping):
        return list(given.items())
    pairs: list[tuple[object, object]] = []
    for item in _listed(given):
        if not isinstance(item, tuple | list) or len(item) != 2:
            raise ValueError(
                'classes are names with shares, like {"alarms": 0.1, "meters": 0.9}, '
                f"not {shown(given)}"
            )
        pairs.append((item[0], item[1]))
    return pairs


def _pair_from_text(item: str) -> tuple[object, object]:
    name, equals, share = item.rpartition("=")
    if not equals:
        raise ValueError(f"--classes has no share for {shown(item)}; write it like {_EXAMPLE}")
    try:
        value = float(fractions.Fraction(share)) if "/" in share else float(share)
    except (ValueError, ArithmeticError):
        return name.strip(), share  # `_checked_share` refuses it, by its class's name.
    return name.strip(), value


def _checked_name(name: object) -> str:
    if not isinstance(name, str) or not name.strip():
        raise ValueError(f"a class needs a name, such as 'alarms', not {shown(name)}")
    # Line breaks and other control characters would break tables, terminals and SVG files.
    if any(ord(character) < 0x20 or 0x7F <= ord(character) < 0xA0 for character in name):
        raise ValueError(f"the class name {shown(name)} holds a control character; leave that out")
    return str(name)


def _checked_share(name: str, share: object) -> float:
    if checks.is_number(share) and share == 0:
        raise ValueError(
            f"class {shown(name)} has a share of 0; give it a share above 0, or leave it out"
        )
    return checks.between(f"the share of class {shown(name)}", share, MIN_SHARE, 1)
