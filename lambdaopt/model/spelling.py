"""The ways of writing a degree distribution, read into (degree, weight) terms.

Text from LaTeX, MATLAB or Python is first rewritten to one plain form. Nothing is evaluated.
"""

import logging
import math
import numbers
import re

from lambdaopt.common.checks import shown

Terms = list[tuple[float, float]]

NAMED = {
    "aloha": {1: 1.0},
    "crdsa": {2: 1.0},
    "irsa": {2: 0.5, 3: 0.28, 8: 0.22},
}

_MAX_LENGTH = 20_000
_NUMBER = r"(?:\d++(?:\.\d*+)?|\.\d++)(?:e[+-]?\d+)?"
_WEIGHT = rf"{_NUMBER}(?:/{_NUMBER})?"
_TERM = re.compile(
    rf"(?P<sign>[+-]?) ?(?P<weight>{_WEIGHT})? ?"
    rf"(?P<x>(?:\* ?)?x(?: ?\^ ?(?P<degree>-?{_NUMBER}))?(?P<divisor>/{_NUMBER})?)? ?"
)
_PAIR = re.compile(rf"""['"]?([+-]?{_NUMBER})['"]?:([+-]?{_WEIGHT})""")
_SUPERSCRIPTS, _SUBSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹", "₀₁₂₃₄₅₆₇₈₉"
_PLAIN = str.maketrans(_SUPERSCRIPTS + _SUBSCRIPTS + "−–·×⋅∗𝑥≜", "0123456789" * 2 + "--****x=")
_COEFFICIENT = re.compile(rf"(?:\\?lambda|λ|l)_?\{{?(\d+)\}}? ?= ?({_WEIGHT})(?:[ ,;]+|$)")
_NAME = re.compile(r"(?:\\?[^\W\d]|\{\\)[\w\\{}()^*'.,★⋆ -]{0,60}?(?:\(([^()=]{1,12})\))? ?:?= ?")
_FUNCTION = re.compile(r"@ ?\( ?([a-z]) ?\) ?|lambda ([a-z]) ?: ?|([a-z]) ?-> ?")
_REWRITES = (
    # Comments, but not a percentage; then a continued line.
    (r"(?:(?<=[;\])}])|(?<=\s))[%#] ?[^\W\d].*", ""),
    (r"(?:\.\.\.|\\)[ \t]*\r?\n", " "),
    # LaTeX that only lays out.
    (r"\\(?:begin|end|label|tag)\{[^{}]*\}|\\(?:left|right|nonumber|displaystyle)\b", " "),
    (r"\\q?quad|\\[,;:! ()\[\]\\]|[$&~`\u200b]", " "),
    (r"\\(?=[{}])", ""),
    (r"\\(?:triangleq|coloneqq|equiv|approx)", "="),
    (r"\s+", " "),
    (r"\\[dt]?frac ?(?:\{([^{}]*)\}|(\d)) ?(?:\{([^{}]*)\}|(\d))", r"\1\2/\3\4"),
    (r"\\cdot(?!s)|\\times", "*"),
    (r"\*\*|(?<=[a-z ])\.\^", "^"),
    (r"\.\*", "*"),
    (r" ?//? ?", "/"),
    (r"\b(?:np|numpy)\.float\d+\(([^()]*)\)", r"\1"),
    (r"\b(?:(?:np|numpy)\.)?(?:as)?array\((.*)\)", r"\1"),
    (r"^ |(?<![ ;,])[ ;,]+$", ""),
    (r"(?<=[\])])(?:'|\^\{?(?:t|\\top)\}?)$|(?<=[\])}]) ?\.$", ""),
)

logger = logging.getLogger(__name__)


def read_terms(text: str) -> Terms:
    """Read a name, a polynomial, degree:weight pairs or a vector that starts at degree 1."""
    plain = _plain(text) if len(text) <= _MAX_LENGTH else ""
    if plain in NAMED:
        return list(NAMED[plain].items())
    reader = _polynomial if "x" in plain else _pairs if ":" in plain else _vector
    if not (terms := reader(plain)):
        raise ValueError(
            f"cannot read {shown(text)} as a distribution; write it like 0.5x^2+0.5x^3, "
            f"2:0.5,3:0.5 or 0,0.5,0.5, or name one of {', '.join(NAMED)}"
        )
    if re.match(r"[\s$]*(?:λ|\\lambda)[^=(]*\(", text):
        logger.info(
            "the weight of x^s is read as the share of users that send s replicas; in many "
            "papers a small lambda(x) is the edge perspective, which must be converted first"
        )
    return terms


def _plain(text: str) -> str:
    text = re.sub(f"[{_SUPERSCRIPTS}]+", r"^\g<0>", text.lower()).translate(_PLAIN)
    for pattern, replacement in _REWRITES:
        text = re.sub(pattern, replacement, text)
    if text and not _COEFFICIENT.sub("", text):
        return ",".join(map(":".join, _COEFFICIENT.findall(text)))
    for heading in (_NAME, _FUNCTION):
        if found := heading.match(text):
            text, variable = text[found.end() :], "".join(found.groups("")).strip()
            if variable.isdecimal():
                return ""  # One element of a vector, whose first index is not known.
            if re.fullmatch("[a-df-z]", variable):
                text = text.replace(variable, "x")
    return text


def _weight(text: str) -> float:
    weight, *divisors = map(float, text.split("/"))
    return weight / math.prod(divisors) if all(divisors) else math.nan


def _polynomial(text: str) -> Terms | None:
    # Dots beside one sign continue a line. Between two signs they stand for missing terms.
    text = re.sub(r" ?(?:\.\.\.|…) ?(?=[+-])|(?<=[+-]) ?(?:\.\.\.|…)(?= ?[\d.x])", "", text)
    text = re.sub(rf"[({{] ?(-?{_WEIGHT}|x) ?[)}}](?!\d)", r" \1", text.removesuffix("."))
    text = " ".join(text.split())
    terms: Terms = []
    position = 0
    while position < len(text):
        term = _TERM.match(text, position)
        if not term or not (term["weight"] or term["x"]) or (terms and not term["sign"]):
            return None
        weight = _weight(term["sign"] + (term["weight"] or "1") + (term["divisor"] or ""))
        terms.append((float(term["degree"] or 1) if term["x"] else 0.0, weight))
        position = term.end()
    return terms


def _items(text: str) -> list[str]:
    while text[:1] + text[-1:] in ("[]", "()", "{}"):
        text = text[1:-1].strip(" ").removesuffix(",")
    return re.split(r" ?[,;] ?| ", text)


def _pairs(text: str) -> Terms | None:
    pairs = [_PAIR.fullmatch(item) for item in _items(re.sub(" ?: ?", ":", text))]
    return [(float(pair[1]), _weight(pair[2])) for pair in pairs if pair] if all(pairs) else None


def _vector(text: str) -> Terms | None:
    items = _items(text)
    _refuse_flat_pairs(_items(re.sub(r"[][()]", "", text).strip()))
    if not all(re.fullmatch(f"[+-]?{_WEIGHT}", item) for item in items):
        return None
    return vector_terms([*map(_weight, items)])


def vector_terms(weights: list[float]) -> Terms:
    """Two leading zeros are what a vector that starts at degree 0 usually has."""
    if all(isinstance(w, numbers.Real) for w in weights) and weights[:2] == [0, 0] and any(weights):
        logger.info(
            "the first weight is that of degree 1, so the lowest degree here is %d; if the "
            "vector starts at degree 0, leave out its first 0",
            next(degree for degree, weight in enumerate(weights, start=1) if weight),
        )
    return list(enumerate(weights, start=1))


def _refuse_flat_pairs(items: list[str]) -> None:
    """Degrees and weights in one list, in turns or one after the other."""
    if len(items) % 2 or not all(re.fullmatch(_WEIGHT, item) for item in items):
        return
    half = len(items) // 2
    for one, other in ((items[::2], items[1::2]), (items[:half], items[half:])):
        for degrees, weights in ((one, other), (other, one)):
            whole = all(degree.isdecimal() and float(degree) for degree in degrees)
            if whole and abs(sum(map(_weight, weights)) - 1) <= 0.02:
                pairs = ",".join(map(":".join, zip(degrees, weights, strict=True)))
                raise ValueError(
                    f"these numbers look like degrees with their weights; write them as {pairs}"
                )
