"""Numbers, lists and ranges as they are typed."""

import contextlib
import math
import re
from typing import Any

from lambdaopt.common.checks import shown
from lambdaopt.tasks.load_grid import MAX_POINTS


def number(option: str, text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise ValueError(f"{option} takes numbers such as 0.5, not {shown(text)}") from None


def whole(option: str, text: str) -> int:
    """Also as 1e6, which is how large counts get typed."""
    with contextlib.suppress(ValueError):
        if text.strip().isdecimal():
            return int(text)
        if float(text).is_integer():
            return int(float(text))
    raise ValueError(f"{option} takes a whole number such as 40, not {shown(text)}")


def numbers(option: str, text: str | None) -> Any:
    """A list from a value, start:stop:step with the stop included, or a comma list of those."""
    if text is None:
        return None
    values: list[float] = []
    inner = text.strip("; ").removeprefix("[").removesuffix("]")
    for item in re.split(r",|(?<=\d) +(?=[\d.])" if "[" in text else ",", inner):
        parts = [number(option, part) for part in item.split(":")]
        values += parts if len(parts) == 1 else _range(option, item, parts)
        if len(values) > MAX_POINTS:
            raise ValueError(f"{option} has over {MAX_POINTS:,} values; take larger steps")
    return values


def _refuse_step_in_the_middle(option: str, item: str, parts: list[float]) -> None:
    """MATLAB and Julia write start:step:stop, which read as start:stop:step is one value."""
    start, step, stop = parts
    if step > 0 and start < stop < math.inf and (stop - start) / step + 1e-9 >= 1 and step < stop:
        first, middle, last = (part.strip() for part in item.split(":"))
        raise ValueError(
            f"{option} {shown(item)} has its step in the middle, as in MATLAB; "
            f"write start:stop:step, here {first}:{last}:{middle}"
        )


def _range(option: str, item: str, parts: list[float]) -> list[float]:
    if len(parts) == 3:
        _refuse_step_in_the_middle(option, item, parts)
    if (
        len(parts) != 3
        or not all(map(math.isfinite, parts))
        or parts[2] <= 0
        or parts[1] < parts[0]
    ):
        raise ValueError(
            f"{option} {shown(item)} is not a range; write start:stop:step, with a positive step "
            "and the stop after the start"
        )
    start, stop, step = parts
    steps = int(min((stop - start) / step + 1e-9, MAX_POINTS))
    return [float(f"{start + index * step:.12g}") for index in range(steps + 1)]
