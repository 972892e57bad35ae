"""Where on a curve the information is freshest."""

import dataclasses
from collections.abc import Sequence

import numpy as np

from lambdaopt.common import text
from lambdaopt.common.records import Row


@dataclasses.dataclass(frozen=True)
class LeastAge:
    """The update rate at which a finite population's mean age of information is least.

    Attributes
    ----------
    users : int
        The mean number of users in a frame there.
    update_rate : float
        Each device's probability of a new reading in a slot.
    mean_age : float
        The mean age there, in slots.
    mean_age_low, mean_age_high : float or None
        The 95% interval of a simulated age. An exact age has none.
    """

    users: int
    update_rate: float
    mean_age: float
    mean_age_low: float | None = None
    mean_age_high: float | None = None


def exact_least_age(
    users: Sequence[int], update_rates: Sequence[float], mean_ages: Sequence[float]
) -> LeastAge | None:
    """The least of exact ages at rising numbers of users, or None if it lies at an end of them."""
    best = int(np.argmin(mean_ages))
    if best in (0, len(users) - 1):
        return None
    return LeastAge(int(users[best]), float(update_rates[best]), float(mean_ages[best]))


def least_age_row(least: LeastAge | None, has_ages: bool = False) -> Row:
    """A least age as columns of a table, which are empty if there is none."""
    fields = {
        "least_age": "mean_age",
        "least_age_low": "mean_age_low",
        "least_age_high": "mean_age_high",
        "least_age_users": "users",
        "least_age_update_rate": "update_rate",
    }
    row: Row = {column: getattr(least, field, None) for column, field in fields.items()}
    if has_ages:
        row["least_age_reason"] = "at an end of the loads, or beyond"
    return row


def describe_least_age(least: LeastAge) -> str:
    """Such as "116.4 slots (116.1 to 116.7) at update rate 0.01818, 520 users per frame"."""
    age = f"{format_age(least.mean_age)} slots"
    if least.mean_age_low is not None:
        age += f" ({describe_age_interval(least.mean_age_low, least.mean_age_high)})"
    users = text.counted(least.users, "user")
    return f"{age} at update rate {least.update_rate:.4g}, {users} per frame"


def describe_age_interval(low: float, high: float | None) -> str:
    """The upper end is None where every packet may be lost, so that the age has no bound."""
    if high is None:
        return f"at least {format_age(low)}"
    return f"{format_age(low)} to {format_age(high)}"


def format_age(slots: float | None) -> str:
    """An age to four digits, or in whole slots where those would need an exponent."""
    if slots is not None and 1000 <= slots < 1e9:
        return f"{slots:.0f}"
    return text.number(slots)
