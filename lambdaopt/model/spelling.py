"""The ways of writing a degree distribution, read into (degree, weight) terms.

The terms are not checked here, so a degree may still be 2.5 and a weight negative.
"""

import enum
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from lambdaopt.common.checks import is_number, shown
from lambdaopt.common.labels import Coefficients, aligned, by_label, refuse_set
from lambdaopt.model.pasted_text import NUMBER, WEIGHT, plain_form
from lambdaopt.model.shares import SUM_TOLERANCE

Terms: TypeAlias = Sequence[tuple[object, object]]

NAMED = {
    "aloha": {1: 1.0},
    "crdsa": {2: 1.0},
    "irsa": {2: 0.5, 3: 0.28, 8: 0.22},
}

_MAX_LENGTH = 20_000
# CRDSA with a number of replicas: CRDSA3, CRDSA-3 or 3-CRDSA.
_CRDSA = re.compile(r"crdsa ?[-_^]? ?(\d+)|(\d+) ?- ?crdsa")
_TERM = re.compile(
    rf"(?P<sign>[+-]?) ?(?P<weight>{WEIGHT})? ?"
    rf"(?P<x>(?:\* ?)?x(?: ?\^ ?(?P<degree>-?{NUMBER}))?(?P<divisor>/{NUMBER})?)? ?"
)
_PAIR = re.compile(rf"""['"]?([+-]?{NUMBER})['"]?:([+-]?{WEIGHT})""")
_SIGNED_WEIGHT = re.compile(f"[+-]?{WEIGHT}")
_LIST = r"[\[({][^][(){}]*[])}]"
# Two lists, perhaps within one more pair of brackets. The second may still have its name.
_TWO_LISTS = re.compile(rf"[\[({{]? ?({_LIST}) ?[,;]? ?(?:[^\W\d]\w* ?= ?)?({_LIST}) ?[])}}]?")
# What parts the rows of a matrix: MATLAB's semicolon, or the brackets of Python's inner lists.
_END_OF_ROW = re.compile(r"\] ?[,;]? ?\[|;")
# A degree as a label: JSON writes it as text, and a sweep's table as weight_2.
_DEGREE_LABEL = re.compile(r"(?:weight_)?(\d+)")
# λ(x) = …, \lambda_2 = … or lambda = …, but not Python's `lambda x:`.
_SMALL_LAMBDA = re.compile(r"[\s$]*(?:λ|\\?lambda)[^=:]*:?=|[\s$]*(?:λ|\\lambda)[^=(]*\(")


class Form(enum.Enum):
    """How a distribution was written."""

    NAME = enum.auto()
    POLYNOMIAL = enum.auto()  # Each term's degree is its power of x.
    PAIRS = enum.auto()  # Each weight came with its degree.
    VECTOR = enum.auto()  # Only weights came, and were numbered from degree 1.


class Reading(NamedTuple):
    """The terms that were read, and their form."""

    terms: Terms
    form: Form


def read(given: object) -> Reading:
    """Read text, anything with labels, a vector of weights, or two lists of degrees and weights."""
    rows = matrix_rows(given)
    if rows is not None:
        raise ValueError(
            f"this matrix has {len(rows)} rows, and a distribution is one row; give one row as "
            "each argument, or name a class for each row with --classes"
        )
    if isinstance(given, str):
        return _read_text(given)
    if isinstance(given, np.ndarray) and 1 in given.shape and given.size > 2:
        given = given.ravel()  # A solver's row or column. Two numbers may be a degree and a weight.
    if not _is_two_lists(given):
        given = by_label("a distribution", given)
    if isinstance(given, Mapping):
        terms = [(_degree_from_key(key), weight) for key, weight in given.items()]
        return Reading(terms, Form.POLYNOMIAL if isinstance(given, Coefficients) else Form.PAIRS)
    if not isinstance(given, Iterable):
        raise ValueError(f"a distribution is text, a mapping or a vector, not {shown(given)}")
    refuse_set("a distribution's weights", given)

    items = list(given)
    if _is_two_lists(items):
        paired = _paired(*aligned("the degrees and the weights", *items))
        if paired is not None:
            return Reading(paired, Form.PAIRS)
    return Reading(list(enumerate(items, start=1)), Form.VECTOR)


def matrix_rows(given: object) -> list[list[float]] | None:
    """The rows of a matrix of weights, such as ``[0 0 1; 0 .6 .4]``, or None for anything else."""
    if isinstance(given, np.ndarray) and given.ndim == 2:
        given = given.tolist()
    if isinstance(given, str):
        rows = _rows_of_text(given)
    elif isinstance(given, list | tuple) and all(map(_is_list, given)):
        rows = [list(row) for row in given]
    else:
        return None
    # A list of degrees has a number above 1, and a column of weights has one in each row.
    are_weights = all(is_number(item) and item <= 1 + SUM_TOLERANCE for row in rows for item in row)
    return rows if are_weights and len(rows) > 1 and min(map(len, rows)) > 1 else None


def _rows_of_text(text: str) -> list[list[float]]:
    """The numbers of each row, or no rows if the text holds anything else."""
    if len(text) > _MAX_LENGTH:
        return []
    # MATLAB also ends a row at a line break, but NumPy breaks a long vector into lines.
    for lines_are_rows in (False, True):
        plain = plain_form(re.sub(r"(?<=[\d.])\s*\n", ";", text) if lines_are_rows else text)
        rows = [_numbers(row.strip("[]() ")) for row in _END_OF_ROW.split(plain)]
        found = [row for row in rows if row is not None]
        if len(found) < len(rows) or len(found) < 2:
            continue
        has_brackets = plain.startswith("[") and not lines_are_rows
        if has_brackets or all(abs(sum(row) - 1) <= SUM_TOLERANCE for row in found):
            return found
    return []


def _is_two_lists(given: object) -> bool:
    return isinstance(given, list | tuple) and len(given) == 2 and all(map(_is_list, given))


def _is_list(given: object) -> bool:
    """Whether it holds values with no labels, or is a column of a table."""
    if isinstance(given, np.ndarray):
        return given.ndim == 1
    return isinstance(given, list | tuple | set | frozenset | range) or hasattr(given, "to_list")


def is_called_small_lambda(given: object) -> bool:
    """Say whether it is text that calls itself λ, which is the edge perspective in many papers."""
    return isinstance(given, str) and _SMALL_LAMBDA.match(given) is not None


def is_degree_label(key: object) -> bool:
    """Say whether a mapping's key names a degree, and not a class or a candidate."""
    return is_number(_degree_from_key(key))


def _degree_from_key(key: object) -> object:
    label = _DEGREE_LABEL.fullmatch(key) if isinstance(key, str) else None
    return key if label is None else int(label[1])


def _read_text(text: str) -> Reading:
    plain = plain_form(text) if len(text) <= _MAX_LENGTH else ""
    for reader, form in (
        (_name, Form.NAME),
        (_two_lists, Form.PAIRS),
        (_polynomial, Form.POLYNOMIAL),
        (_pairs, Form.PAIRS),
        (_vector, Form.VECTOR),
    ):
        terms = reader(plain)
        if terms:
            return Reading(terms, form)
    raise ValueError(
        f"cannot read {shown(text)} as a distribution; write it like 0.5x^2+0.5x^3, "
        f"2:0.5,3:0.5 or 0,0.5,0.5, or name one of {', '.join(NAMED)}"
    )


# Each reader takes text in the plain form, and returns None if it is not of its kind.


def _name(text: str) -> Terms | None:
    if text in NAMED:
        return list(NAMED[text].items())
    crdsa = _CRDSA.fullmatch(text)
    if crdsa is None:
        return None
    return [(float(crdsa[1] or crdsa[2]), 1.0)]


def _two_lists(text: str) -> Terms | None:
    lists = _TWO_LISTS.fullmatch(text)
    if lists is None:
        return None
    first = _numbers(lists[1])
    second = _numbers(lists[2])
    if first is None or second is None:
        return None
    return _paired(first, second)


def _polynomial(text: str) -> Terms | None:
    if "x" not in text:
        return None
    # Dots beside one sign continue a line. Between two signs they stand for missing terms.
    text = re.sub(r" ?(?:\.\.\.|…) ?(?=[+-])|(?<=[+-]) ?(?:\.\.\.|…)(?= ?[\d.x])", "", text)
    # Brackets around a single number or x mean nothing.
    text = re.sub(rf"[({{] ?(-?{WEIGHT}|x) ?[)}}](?!\d)", r" \1", text.removesuffix("."))
    text = " ".join(text.split())

    terms: list[tuple[float, float]] = []
    position = 0
    while position < len(text):
        term = _TERM.match(text, position)
        if term is None or not (term["weight"] or term["x"]):
            return None
        if terms and not term["sign"]:
            return None
        weight = _value(term["sign"] + (term["weight"] or "1") + (term["divisor"] or ""))
        power = float(term["degree"] or 1) if term["x"] else 0.0
        terms.append((power, weight))
        position = term.end()
    return terms


def _pairs(text: str) -> Terms | None:
    terms = []
    for item in _items(re.sub(" ?: ?", ":", text)):
        pair = _PAIR.fullmatch(item)
        if pair is None:
            return None
        terms.append((float(pair[1]), _value(pair[2])))
    return terms


def _vector(text: str) -> Terms | None:
    without_brackets = re.sub(r"[][()]", "", text).strip()
    _refuse_flat_pairs(_items(without_brackets))
    weights = _numbers(text)
    if weights is None:
        return None
    return list(enumerate(weights, start=1))


def _paired(first: Sequence[object], second: Sequence[object]) -> Terms | None:
    """Pair a list of degrees with one of weights, in either order. None if neither is degrees."""
    if _are_whole(first):
        degrees, weights = first, second
    elif _are_whole(second):
        degrees, weights = second, first
    else:
        return None
    if len(degrees) != len(weights):
        raise ValueError(
            f"the list of degrees has a length of {len(degrees)}, and that of weights "
            f"{len(weights)}; give one weight for each degree"
        )
    return list(zip(degrees, weights, strict=True))


def _are_whole(values: Sequence[object]) -> bool:
    return all(is_number(value) and float(value).is_integer() for value in values)


def _refuse_flat_pairs(items: list[str]) -> None:
    """Refuse degrees and weights in one list, in turns or one after the other."""
    if len(items) % 2 == 1 or not all(re.fullmatch(WEIGHT, item) for item in items):
        return
    half = len(items) // 2
    in_turns = (items[::2], items[1::2])
    in_halves = (items[:half], items[half:])
    for degrees, weights in (in_turns, in_turns[::-1], in_halves, in_halves[::-1]):
        are_degrees = all(degree.isdecimal() and float(degree) > 0 for degree in degrees)
        total = sum(_value(weight) for weight in weights)
        if are_degrees and abs(total - 1) <= SUM_TOLERANCE:
            pairs = ",".join(":".join(pair) for pair in zip(degrees, weights, strict=True))
            raise ValueError(
                f"these numbers look like degrees with their weights; write them as {pairs}"
            )


def _items(text: str) -> list[str]:
    """Split a list, within any number of brackets, at its commas, semicolons or spaces."""
    while text[:1] + text[-1:] in ("[]", "()", "{}"):
        text = text[1:-1].strip(" ").removesuffix(",")
    return re.split(r" ?[,;] ?| ", text)


def _numbers(text: str) -> list[float] | None:
    """Return the numbers of a list, or None if it holds anything else."""
    items = _items(text)
    if not all(_SIGNED_WEIGHT.fullmatch(item) for item in items):
        return None
    return [_value(item) for item in items]


def _value(text: str) -> float:
    """Return the value of a number or a fraction, which is NaN if it divides by 0."""
    numerator, *divisors = (float(part) for part in text.split("/"))
    divisor = math.prod(divisors)
    return math.nan if divisor == 0 else numerator / divisor
