"""The ways of writing a degree distribution, read into (degree, weight) terms."""

import re

from lambdaopt.common.checks import shown

Terms = list[tuple[float, float]]

NAMED = {
    "aloha": {1: 1.0},
    "crdsa": {2: 1.0},
    "irsa": {2: 0.5, 3: 0.28, 8: 0.22},
}

_MAX_LENGTH = 20_000
_NUMBER = r"(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?"
_SIGNED = rf"[+-]?{_NUMBER}"
_TERM = re.compile(
    rf"(?P<sign>[+-]?) ?(?P<weight>{_NUMBER})? ?"
    rf"(?P<x>(?:\* ?)?x(?: ?\^ ?(?:(?P<bare>-?{_NUMBER})|\{{ ?(?P<braced>-?{_NUMBER}) ?\}}))?)? ?"
)
_PAIR = re.compile(rf"""['"]?({_SIGNED})['"]?:({_SIGNED})""")
_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_PLAIN = str.maketrans(_SUPERSCRIPTS + "−·×", "0123456789-**")


def read_terms(text: str) -> Terms:
    """Read a name, a polynomial, degree:weight pairs or a vector that starts at degree 1."""
    plain = " ".join(text.lower().split()).replace("**", "^")
    plain = re.sub(f"[{_SUPERSCRIPTS}]+", r"^\g<0>", plain).translate(_PLAIN)
    if plain in NAMED:
        return list(NAMED[plain].items())
    reader = _polynomial if "x" in plain else _pairs if ":" in plain else _vector
    terms = reader(plain) if len(plain) <= _MAX_LENGTH else None
    if not terms:
        raise ValueError(
            f"cannot read {shown(text)} as a distribution; write it like 0.5x^2+0.5x^3, "
            f"2:0.5,3:0.5 or 0,0.5,0.5, or name one of {', '.join(NAMED)}"
        )
    return terms


def _polynomial(text: str) -> Terms | None:
    terms: Terms = []
    position = 0
    while position < len(text):
        term = _TERM.match(text, position)
        if not term or not (term["weight"] or term["x"]) or (terms and not term["sign"]):
            return None
        degree = float(term["bare"] or term["braced"] or 1) if term["x"] else 0.0
        terms.append((degree, float(term["sign"] + (term["weight"] or "1"))))
        position = term.end()
    return terms


def _items(text: str) -> list[str]:
    if text[:1] + text[-1:] in ("[]", "()", "{}"):
        text = text[1:-1].strip()
    return re.split(r" ?[,;] ?| ", text)


def _pairs(text: str) -> Terms | None:
    pairs = [_PAIR.fullmatch(item) for item in _items(re.sub(" ?: ?", ":", text))]
    return [(float(pair[1]), float(pair[2])) for pair in pairs if pair] if all(pairs) else None


def _vector(text: str) -> Terms | None:
    items = _items(text)
    if not all(re.fullmatch(_SIGNED, item) for item in items):
        return None
    return [(degree, float(item)) for degree, item in enumerate(items, start=1)]
