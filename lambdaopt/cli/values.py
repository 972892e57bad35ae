"""Numbers, lists and ranges as they are typed. Each reader takes an option's flag and its text."""

import csv
import math
import re

from lambdaopt.common.checks import shown

MAX_VALUES = 10_000

# MATLAB and NumPy print a list as [0.1 0.2], with spaces in place of commas.
_COMMA_OR_SPACE = re.compile(r",|(?<=\d) +(?=[\d.])")
_UNIT = re.compile(r"(?<=[\d.]) *(km|m|db) *(?=:|$)", re.IGNORECASE)
# The rounding error, in steps, up to which a range still includes its stop.
_SLACK = 1e-9


def number(flag: str, text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise ValueError(f"{flag} takes numbers such as 0.5, not {shown(text)}") from None


def whole(flag: str, text: str) -> int:
    """A whole number, also as 1e6, which is how large counts get typed."""
    try:
        if text.strip().isdecimal():
            return int(text)
        if float(text).is_integer():
            return int(float(text))
    except ValueError:
        pass
    raise ValueError(f"{flag} takes a whole number such as 40, not {shown(text)}")


def quantity(flag: str, text: str) -> float | str:
    """A number, or text such as 3dB or 1.5km, which the library reads."""
    try:
        return float(text)
    except ValueError:
        return text.strip()


def word(flag: str, text: str) -> str:
    return text


def numbers(flag: str, text: str) -> list[float]:
    """A value, start:stop:step with the stop included, or a comma list of those."""
    return [number(flag, each) for each in expanded(flag, text)]


def listed(flag: str, text: str) -> list[str]:
    """The items of a comma list of words."""
    items = [item.strip() for item in text.split(",")]
    if "" in items:
        raise ValueError(f"{flag} has an empty value in {shown(text)}; drop the spare comma")
    return items


def names(flag: str, text: str) -> list[str]:
    """The items of a comma list of names. One that holds a comma stands in double quotes."""
    [items] = csv.reader([" ".join(text.splitlines())], skipinitialspace=True)
    if not items or not all(item.strip() for item in items):
        raise ValueError(f"{flag} has an empty name in {shown(text)}; drop the spare comma")
    return [item.strip() for item in items]


def expanded(flag: str, text: str) -> list[str]:
    """The items of a comma list of numbers, with each range replaced by its values."""
    inner = text.strip("; ").removeprefix("[").removesuffix("]")
    items = _COMMA_OR_SPACE.split(inner) if "[" in text else inner.split(",")
    found: list[str] = []
    for item in items:
        found += _range(flag, item) if ":" in item else [item]
        if len(found) > MAX_VALUES:
            raise ValueError(f"{flag} has over {MAX_VALUES:,} values; take larger steps")
    return found


def _range(flag: str, item: str) -> list[str]:
    """The values of start:stop:step. If its parts have a unit, so have the values."""
    units = _UNIT.findall(item)
    if len({unit.lower() for unit in units}) > 1:
        raise ValueError(f"{flag} {shown(item)} mixes units; write all three parts in {units[0]}")
    unit = units[0] if units else ""
    parts = [number(flag, part) for part in _UNIT.sub("", item).split(":")]
    is_three_numbers = len(parts) == 3 and all(map(math.isfinite, parts))
    if is_three_numbers:
        _refuse_step_in_the_middle(flag, item, parts)
    if not is_three_numbers or parts[2] <= 0 or parts[1] < parts[0]:
        raise ValueError(
            f"{flag} {shown(item)} is not a range; write start:stop:step, with a positive step "
            "and the stop after the start"
        )
    start, stop, step = parts
    steps = int(min((stop - start) / step + _SLACK, MAX_VALUES))
    if start.is_integer() and step.is_integer() and max(abs(start), abs(stop)) < 2**53:
        return [f"{int(start) + index * int(step)}{unit}" for index in range(steps + 1)]
    values = [start + index * step for index in range(steps + 1)]
    # Twelve digits drop the rounding errors, except where a range passes through 0.
    return [f"{0 if abs(value) < _SLACK * step else value:.12g}{unit}" for value in values]


def _refuse_step_in_the_middle(flag: str, item: str, parts: list[float]) -> None:
    """MATLAB and Julia write start:step:stop, which read as start:stop:step is one value."""
    start, step, stop = parts
    if 0 < step < stop and (stop - start) / step + _SLACK >= 1:
        first, middle, last = (part.strip() for part in item.split(":"))
        raise ValueError(
            f"{flag} {shown(item)} has its step in the middle, as in MATLAB; "
            f"write start:stop:step, here {first}:{last}:{middle}"
        )
