"""Python's own objects as input: one that has labels is read by its labels, or refused.

Iterating over a pandas Series or a NumPy polynomial gives its values without their labels, which
would then be paired with degrees or classes by position. So whatever takes several values first
passes them through `by_label` or `by_name`, and need know only mappings and sequences.
"""

import re
import sys
from collections.abc import Hashable
from typing import Any

import numpy as np

# The words in the titles of a position's two columns, as in x_m or utm_easting.
_X_AND_Y = ({"x", "east", "easting"}, {"y", "north", "northing"})
_DEGREES = {"lat", "latitude", "lon", "lng", "long", "longitude"}


class Coefficients(dict[int, Any]):
    """The coefficients of a polynomial, by their powers of x."""


def by_label(what: str, given: object) -> object:
    """Give an object with labels as a dict, and any other as it is. Messages call it `what`.

    A Series with the default index has no labels, and becomes a list.
    """
    if isinstance(given, np.poly1d):
        return Coefficients(enumerate(given.coefficients[::-1].tolist()))
    if _is_instance(given, "numpy.polynomial._polybase", "ABCPolyBase"):
        return _powers_of(given)
    if isinstance(given, tuple) and hasattr(given, "_asdict"):
        return given._asdict()
    series = _as_series(what, given)
    if series is None:
        return given
    return series.tolist() if _has_default_index(series) else _items_of(what, series)


def by_name(what: str, given: object) -> object:
    """As `by_label`, for values whose labels could only be their names.

    A column of a filtered table still has that table's row numbers, and those name nothing.
    """
    series = _as_series(what, given)
    if series is not None and series.index.name is None and series.index.dtype.kind in "iu":
        return series.tolist()
    return by_label(what, given)


def aligned(what: str, first: Any, second: Any) -> tuple[list[Any], list[Any]]:
    """Two sequences as lists that pair by position. Two Series pair by their labels."""
    refuse_set(what, first)
    refuse_set(what, second)
    if _as_series(what, first) is None or _as_series(what, second) is None:
        return list(first), list(second)
    firsts, seconds = _items_of(what, first), _items_of(what, second)
    if firsts.keys() != seconds.keys():
        raise ValueError(f"{what} have different labels; give them the same, or give two lists")
    return list(firsts.values()), [seconds[label] for label in firsts]


def x_and_y_first(what: str, given: Any) -> Any:
    """Give a data frame of positions with x and y as its first columns, and all else as it is.

    Titles that name no coordinate at all say nothing of the order, which then stays.
    """
    if not _is_instance(given, "pandas", "DataFrame"):
        return given
    titles = given.columns.tolist()
    words = {title: set(re.findall("[a-z]+", str(title).lower())) for title in titles}
    x, y = ([title for title in titles if words[title] & axis] for axis in _X_AND_Y)
    if not x and not y and not any(each & _DEGREES for each in words.values()):
        return given
    if len(x) != 1 or len(y) != 1 or x == y:
        raise ValueError(
            f"{what} must have columns x and y in metres, not {', '.join(map(str, titles[:6]))}; "
            "rename them, or for degrees write a CSV file and give that"
        )
    return given[[*x, *y, *(title for title in titles if title not in x + y)]]


def refuse_set(what: str, given: object) -> None:
    """Refuse a set where the order of the values matters."""
    if isinstance(given, set | frozenset) and len(given) > 1:
        raise ValueError(
            f"the order of {what} matters, and a set has none; give a list, or a dict with labels"
        )


def refuse_table(what: str, given: object) -> None:
    """Refuse a data frame, which would be read as the titles of its columns."""
    if _is_instance(given, "pandas", "DataFrame"):
        raise ValueError(
            f"{what} cannot be a whole DataFrame; give one column, as frame[values], or with its "
            "labels as frame.set_index(labels)[values]"
        )


def _is_instance(given: object, module: str, name: str) -> bool:
    """A module that nobody has imported can have made no object, so none is imported here."""
    return isinstance(given, getattr(sys.modules.get(module), name, ()))


def _powers_of(polynomial: Any) -> Coefficients:
    """A fit, or a series in another basis, has coefficients that are not those of x's powers."""
    return Coefficients(enumerate(polynomial.convert(kind=np.polynomial.Polynomial).coef.tolist()))


def _as_series(what: str, given: Any) -> Any:
    """The object as a pandas Series, or None if it is nothing of that kind."""
    refuse_table(what, given)
    if _is_instance(given, "xarray", "DataArray") and given.indexes:
        return given.to_series()
    return given if _is_instance(given, "pandas", "Series") else None


def _has_default_index(series: Any) -> bool:
    return series.index.name is None and series.index.tolist() == list(range(len(series)))


def _items_of(what: str, series: Any) -> dict[Hashable, object]:
    repeated = series.index[series.index.duplicated()].tolist()
    if repeated:
        raise ValueError(f"the label {repeated[0]!r} comes twice in {what}; give each label once")
    return dict(zip(series.index.tolist(), series.tolist(), strict=True))
